//! What every reader of a routine relies on. The tests ask it after each pass.

use std::collections::BTreeSet;

use super::Program;
use super::evaluate::{Arithmetic, Numbers, Ranges};
use super::ops::{Cell, Linear, Op, Part, Rounding, Test, Weights};

/// Says what is wrong.
type Checked<T = ()> = Result<T, String>;

/// The scratch cells that have been written at some point of a routine.
#[derive(Clone, Default)]
struct Written {
    always: BTreeSet<Cell>,
    /// Those that have been if a test held, as long as nothing that it reads has changed.
    if_so: Vec<(Test, BTreeSet<Cell>)>,
}

impl Written {
    fn given(&self, test: &Test) -> Self {
        let cases = if let Test::Any(cases) = test { cases } else { std::slice::from_ref(test) };
        let in_case = |case: &Test| -> BTreeSet<Cell> {
            self.if_so
                .iter()
                .filter(|(held, _)| held == case)
                .flat_map(|(_, cells)| cells)
                .copied()
                .collect()
        };
        let more = cases.iter().map(in_case).reduce(|a, b| &a & &b).unwrap_or_default();
        Self { always: &self.always | &more, ..self.clone() }
    }
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(fault()) }
}

impl Program<'_> {
    /// For a routine that a device runs.
    pub(super) fn check(&self, routine: &[Op]) -> Checked {
        self.check_block(routine, Some(Written::default()), false).map(drop)
    }

    /// Nothing is reached past an `Again`.
    fn check_block(
        &self,
        ops: &[Op],
        mut written: Option<Written>,
        is_in_loop: bool,
    ) -> Checked<Option<Written>> {
        for op in ops {
            let before = written.ok_or("an operation follows `Again`")?;
            for test in op.tests() {
                self.check_test(&test, &before)?;
            }
            written = self.check_one(op, before, is_in_loop)?;
        }
        Ok(written)
    }

    fn check_one(
        &self,
        op: &Op,
        mut written: Written,
        is_in_loop: bool,
    ) -> Checked<Option<Written>> {
        let is_among =
            |index: usize, count: usize| require(index < count, || format!("{op:?} names nothing"));
        match *op {
            Op::If(ref test, ref then, ref otherwise) => {
                let then = self.check_block(then, Some(written.given(test)), is_in_loop)?;
                return Ok(match (then, self.check_block(otherwise, Some(written), is_in_loop)?) {
                    (Some(then), Some(Written { always, mut if_so })) => {
                        if_so.retain(|fact| then.if_so.contains(fact));
                        let more = &then.always - &always;
                        if_so.extend((!more.is_empty()).then(|| (test.clone(), more)));
                        Some(Written { always: &then.always & &always, if_so })
                    }
                    (then, otherwise) => then.or(otherwise),
                });
            }
            Op::Repeat(ref body) => return self.check_block(body, Some(written), true),
            Op::Shortcut(_, ref plain) => return self.check_block(plain, Some(written), false),
            Op::Again => {
                return require(is_in_loop, || "`Again` is in no loop".to_owned()).map(|()| None);
            }
            Op::Signal => return Err("a device runs no requirement".to_owned()),
            Op::Fire(transition) | Op::Weigh { transition, .. } => {
                is_among(transition, self.actions.len())?
            }
            Op::Match(variable) | Op::Unmatch(variable) => is_among(variable, self.lasts.len())?,
            Op::Start(clock) | Op::Stop(clock) => {
                is_among(clock.index(), self.clocks.on_device().len())?;
                self.lengths.get(&clock).map_or(Ok(()), |length| self.check_sum(length))?;
            }
            Op::Blend(output) | Op::Default(output) => {
                let is_kept = self.model.outputs.get(output).is_some_and(|output| output.is_kept());
                require(is_kept, || format!("{op:?} is of no output that keeps its value"))?;
            }
            Op::Raise(cell, _) | Op::Copy { from: cell, .. } => self.check_read(cell, &written)?,
            Op::Number(cell, number) => self.check_position(cell, number.into())?,
            Op::Round(cell, ref sum, ref rounding) => {
                self.check_sum(sum)?;
                let is_sound = match rounding {
                    Rounding::Divide { by, .. } => *by > 0,
                    Rounding::Count(bounds) => bounds.is_sorted(),
                };
                require(is_sound, || format!("{rounding:?} is no rounding"))?;
                self.check_position(cell, Ranges(&self.lasts).round(sum, rounding)[1])?;
            }
            Op::Empty(..) | Op::Keep(..) => {}
        }
        let mut cells = Vec::new();
        self.for_each_written(std::slice::from_ref(op), &mut |cell| cells.push(cell));
        written.if_so.retain(|(test, _)| test.cells().iter().all(|read| !cells.contains(read)));
        written.always.extend(cells.into_iter().filter(|cell| matches!(cell, Cell::Scratch(_))));
        Ok(Some(written))
    }

    fn check_position(&self, cell: Cell, most: i128) -> Checked {
        let fits = !matches!(cell, Cell::Position(variable) if most > self.lasts[variable].into());
        require(fits, || format!("{} may get {most}, which is off its grid", self.cell_name(cell)))
    }

    fn check_read(&self, cell: Cell, written: &Written) -> Checked {
        let is_there = match cell {
            Cell::Scratch(_) => written.always.contains(&cell),
            Cell::Place(place) => place < self.model.places.len(),
            Cell::Match(word) => self.matched[word],
            Cell::Mismatch(word) => self.mismatched[word],
            Cell::Known(variable) | Cell::Position(variable) => {
                self.model.variables[variable].is_numeric
            }
            Cell::Expired(clock) => self.clocks.is_on_device(clock),
            Cell::Running(_) => false,
        };
        require(is_there, || format!("{cell:?} is read where a device may not have it"))
    }

    fn check_test(&self, test: &Test, written: &Written) -> Checked {
        test.cells().into_iter().try_for_each(|cell| self.check_read(cell, written))?;
        let mut atoms = Vec::new();
        test.for_each_inner_atom(&mut |atom| atoms.push(atom));
        atoms.into_iter().try_for_each(|atom| match atom {
            Test::NotNegative(sum) => self.check_sum(sum),
            Test::Outputs(_) | Test::Earlier(_) => {
                Err("only requirements look at outputs, or back".to_owned())
            }
            Test::Reaches(..) | Test::From(..) | Test::Not(_) | Test::All(_) | Test::Any(_) => {
                Ok(())
            }
        })
    }

    /// No part of the adding overflows, in whatever order it is done, and each part keeps to its range.
    fn check_sum(&self, sum: &Linear) -> Checked {
        let size = |alone: Linear| {
            Ranges(&self.lasts).evaluate(&alone).map(i128::abs).into_iter().fold(0, i128::max)
        };
        let mut total = i128::from(sum.constant).abs();
        for term @ (variable, weights) in &sum.terms {
            let is_whole = !matches!(weights, Weights::Listed(table) if table.len() <= self.lasts[*variable] as usize);
            require(is_whole, || "a table lacks a position".to_owned())?;
            total += size(Linear { terms: vec![term.clone()], ..Linear::default() });
        }
        for (weight, part) in &sum.parts {
            part.arguments.iter().try_for_each(|argument| self.check_sum(argument))?;
            require(self.keeps_to_its_range(part), || format!("{part:?} may leave its range"))?;
            total += size(Linear { parts: vec![(*weight, part.clone())], ..Linear::default() });
        }
        require(total <= i64::MAX.into(), || format!("{sum:?} may overflow"))
    }

    /// A word's degree is narrower than its lines tell. It reads one variable, so each position is tried.
    fn keeps_to_its_range(&self, Part { operator, arguments, range }: &Part) -> bool {
        let is_within = |value: i128| (i128::from(range[0])..=range[1].into()).contains(&value);
        if Ranges(&self.lasts).operate(operator, arguments).into_iter().all(is_within) {
            return true;
        }
        let read = arguments.iter().flat_map(|sum| {
            let (cells, tests) = sum.reads();
            cells.into_iter().chain(tests.into_iter().flat_map(Test::cells))
        });
        let [Cell::Position(variable)] = super::sorted(read)[..] else { return false };
        (0..=self.lasts[variable]).all(|position| {
            let holds = |test: &Test| !matches!(*test, Test::From(Cell::Position(_), least) if position < least);
            is_within(Numbers { position: |_| position, holds }.operate(operator, arguments).into())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{Cell, Linear, Op, Part, Program, Rounding, Test, Weights};
    use crate::model::Model;
    use crate::program::ClockId;
    use crate::program::ops::Operator;

    #[test]
    fn each_kind_of_fault_is_found() {
        let text = "variables.x = { range = [0, 9], step = 1 }\nplaces.high = { crisp = true }
            transitions.rise = { when = 'x > 4', to = ['high'] }";
        let model = Model::from_toml(text).unwrap();
        let program = Program::lower_and_check(&model).unwrap();
        let (flag, position) = (Cell::Scratch(0), Cell::Position(0));
        let times =
            |weight| Linear { terms: vec![(0, Weights::Even(weight))], ..Linear::default() };
        let narrow = Part {
            operator: Operator::Product,
            arguments: vec![times(1), times(1)],
            range: [0, 80],
        };
        let reads = |test| Op::If(test, vec![Op::Fire(0)], Vec::new());
        let sometimes = Op::If(Test::is_marked(0), vec![Op::Number(flag, 1)], Vec::new());
        for (routine, fault) in [
            (vec![Op::Again], "no loop"),
            (vec![Op::Repeat(vec![Op::Again, Op::Fire(0)])], "follows"),
            (vec![Op::Fire(1)], "names nothing"),
            (vec![Op::Start(ClockId::new(0))], "names nothing"),
            (vec![sometimes, reads(Test::is_set(flag))], "may not have it"),
            (
                vec![Op::Round(position, times(2), Rounding::Divide { by: 1, last: 10 })],
                "off its grid",
            ),
            (vec![reads(Test::NotNegative(times(i64::MAX / 8)))], "overflow"),
            (
                vec![reads(Test::NotNegative(Linear { parts: vec![(1, narrow)], ..times(0) }))],
                "its range",
            ),
        ] {
            assert!(program.check(&routine).is_err_and(|found| found.contains(fault)), "{fault}");
        }
        assert_eq!(program.check(&[Op::Number(flag, 1), reads(Test::is_set(flag))]), Ok(()));
    }
}
