//! Runs a program's operations on a packed state.

use std::ops::ControlFlow;

use super::layout::Field;
use super::machine::{Machine, Outcome};
use crate::program::evaluate::{Arithmetic, Numbers};
use crate::program::ops::{Bound, Cell, Grade, Op, Test};

impl Machine<'_> {
    pub(crate) fn run(&self, ops: &[Op], outcome: &mut Outcome) {
        while self.run_once(ops, outcome).is_break() {}
    }

    /// Breaks at an `Again`.
    fn run_once(&self, ops: &[Op], outcome: &mut Outcome) -> ControlFlow<()> {
        for op in ops {
            let state = &mut outcome.state;
            match *op {
                Op::If(ref test, ref then, ref otherwise) => {
                    let branch = if self.holds(test, state, false) { then } else { otherwise };
                    if !branch.is_empty() {
                        self.run_once(branch, outcome)?;
                    }
                }
                Op::Repeat(ref body) => self.run(body, outcome),
                Op::Again => return ControlFlow::Break(()),
                Op::Fire(transition) => outcome.fired.push(transition),
                Op::Empty(first, count) => {
                    first.run(count).for_each(|cell| self.field(cell).set(state, 0))
                }
                Op::Keep(cell, ref grade) | Op::Raise(cell, ref grade)
                    if self.field(cell).is_stored() =>
                {
                    let class = self.class(grade, state);
                    let write = if matches!(op, Op::Keep(..)) { Field::set } else { Field::raise };
                    write(self.field(cell), state, class);
                }
                Op::Keep(..) | Op::Raise(..) => {}
                Op::Number(cell, number) => self.write(cell, number, state),
                Op::Copy { into, from } => self.write(into, self.field(from).get(state), state),
                Op::Round(cell, ref sum, ref rounding) => {
                    let position = self.numbers(state).round(sum, rounding);
                    self.write(cell, position as u32, state);
                }
                Op::Match(variable) => {
                    self.write_matches(variable, Some(self.position(state, variable)), state)
                }
                Op::Unmatch(variable) => self.write_matches(variable, None, state),
                Op::Start(clock) if self.field(Cell::Expired(clock)).get(state) == 0 => {
                    if self.field(Cell::Running(clock)).get(state) == 0 {
                        self.field(Cell::Running(clock))
                            .set(state, self.timing.ticks(self.program.clocks[clock].ms));
                    }
                }
                Op::Start(_) => {}
                Op::Stop(clock) => {
                    [Cell::Running(clock), Cell::Expired(clock)]
                        .into_iter()
                        .for_each(|cell| self.field(cell).set(state, 0));
                    outcome.stopped.push(clock);
                }
                Op::Blend(output) if self.fields.kept[output][0].is_stored() => {
                    self.blend(output, state)
                }
                Op::Blend(_) | Op::Weigh { .. } => {}
                Op::Default(output) => {
                    self.keep(output, self.declared.outputs[output].default, false, state)
                }
                Op::Shortcut(_, ref plain) => self.run_once(plain, outcome)?,
                Op::Signal => self.fields.signal.set(state, 1),
            }
        }
        ControlFlow::Continue(())
    }

    fn numbers(&self, state: &[u64]) -> impl Arithmetic<Value = i64> {
        Numbers {
            position: move |variable: usize| self.position(state, variable) as u32,
            holds: move |test: &Test| self.holds(test, state, false),
        }
    }

    fn write(&self, cell: Cell, number: u32, state: &mut [u64]) {
        let stored = match cell {
            Cell::Position(variable) => {
                self.runs[variable].partition_point(|run| run.end <= number as usize) as u32
            }
            _ => number,
        };
        self.field(cell).set(state, stored);
    }

    pub(crate) fn position(&self, state: &[u64], variable: usize) -> usize {
        self.runs[variable][self.field(Cell::Position(variable)).get(state) as usize].start
    }

    fn write_matches(&self, variable: usize, position: Option<usize>, state: &mut [u64]) {
        for word in self.declared.variables[variable].words.clone() {
            for (cell, degree) in self
                .program
                .cells_of(word, position.map_or(0.0, |at| self.declared.words[word].degrees[at]))
            {
                self.field(cell).set(state, self.classes.class_of(degree));
            }
        }
    }

    /// `doubt` is the answer where the state does not tell.
    #[inline]
    pub(crate) fn holds(&self, test: &Test, state: &[u64], doubt: bool) -> bool {
        match *test {
            Test::Reaches(cell, Bound::POSITIVE) => self.field(cell).get(state) > 0,
            Test::All(ref tests) => {
                tests.iter().all(|test| self.holds_outlined(test, state, doubt))
            }
            _ => self.holds_outlined(test, state, doubt),
        }
    }

    fn holds_outlined(&self, test: &Test, state: &[u64], doubt: bool) -> bool {
        match *test {
            Test::Reaches(cell, bound) => bound.admits(self.number(state, cell)),
            Test::From(Cell::Position(variable), position) => {
                self.position(state, variable) >= position as usize
            }
            Test::From(Cell::Expired(clock), _)
                if !self.program.clocks.is_on_device(clock) && !self.clocks.contains(&clock) =>
            {
                doubt
            }
            Test::From(cell, number) => self.field(cell).get(state) >= number,
            Test::NotNegative(ref sum) => self.numbers(state).evaluate(sum) >= 0,
            Test::Earlier(_) => unreachable!("no model with `before` is searched by its states"),
            Test::Outputs(ref comparison) => self.compare(comparison, state).unwrap_or_else(|| {
                self.has_guessed.set(true);
                doubt
            }),
            Test::Not(ref inner) => !self.holds(inner, state, !doubt),
            Test::All(ref tests) => tests.iter().all(|test| self.holds(test, state, doubt)),
            Test::Any(ref tests) => tests.iter().any(|test| self.holds(test, state, doubt)),
        }
    }

    fn class(&self, grade: &Grade, state: &[u64]) -> u32 {
        match grade {
            Grade::Of(cell) => self.field(*cell).get(state),
            Grade::Least(grades) => {
                grades.iter().map(|grade| self.class(grade, state)).min().unwrap_or(0)
            }
            Grade::Greatest(grades) => {
                grades.iter().map(|grade| self.class(grade, state)).max().unwrap_or(0)
            }
            _ => self.classes.class_of(self.grade(grade, state, false)),
        }
    }

    pub(crate) fn grade(&self, grade: &Grade, state: &[u64], doubt: bool) -> f64 {
        let each = |grade| self.grade(grade, state, doubt);
        match grade {
            Grade::Constant(degree) => *degree,
            Grade::Of(cell) => self.number(state, *cell),
            Grade::Earlier(_) => {
                unreachable!("no model with `before` is searched by its states")
            }
            Grade::Inverse(cell) => 1.0 - self.number(state, *cell),
            Grade::Crisp(test) => self.holds(test, state, doubt).into(),
            Grade::Least(grades) => grades.iter().map(each).fold(1.0, f64::min),
            Grade::Greatest(grades) => grades.iter().map(each).fold(0.0, f64::max),
        }
    }
}
