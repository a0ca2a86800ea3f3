//! From a routine's operations to statements.

use std::collections::BTreeSet;

use super::Writer;
use super::code::{Expr, Stmt, Type, act, degree, flag, helper, local, number, when};
use super::loops::Fold;
use crate::base::error::Result;
use crate::program::ops::{Cell, Grade, Op, Test};

/// More cells than these in a row are emptied by a loop.
const MOST_STORES: usize = 12;

pub(super) fn fired() -> Expr {
    local("fired", Type::Flags)
}

impl Writer<'_> {
    /// Its statements, after those that declare its scratch cells.
    pub(super) fn routine(&mut self, ops: &[Op]) -> Result<Vec<Stmt>> {
        let mut body = self.block(ops)?;
        let mut locals = BTreeSet::new();
        let mut note = |own: &Expr| {
            if let Expr::Local(name, _) = own
                && let Some(Ok(index)) = name.strip_prefix('t').map(str::parse::<usize>)
            {
                locals.insert(index);
            }
        };
        Stmt::for_each_expr(&body, &mut note);
        let (mut declared, mut written) = (Vec::new(), BTreeSet::new());
        // It is pruned if nothing reads it.
        declared.push(Stmt::Let("whole".to_owned(), number(0, Type::U32)));
        for index in locals {
            declared.push(Stmt::Let(format!("t{index}"), degree(0)));
        }
        // They are 0 already when the routine first empties them.
        body.retain(|statement| {
            let is_idle = matches!(statement, Stmt::Set(Expr::Local(name, _), Expr::Number(0, _)) if !written.contains(name));
            Stmt::for_each(std::slice::from_ref(statement), &mut |own| {
                written.extend(if let Stmt::Set(Expr::Local(name, _), _) = own { Some(name.clone()) } else { None });
            });
            !is_idle
        });
        Ok([declared, body].concat())
    }

    fn block(&mut self, mut ops: &[Op]) -> Result<Vec<Stmt>> {
        let mut block = Vec::new();
        loop {
            ops = match ops {
                [] => return Ok(self.looped(block)),
                [Op::Stop(stopped), Op::Start(started), rest @ ..] if stopped == started => {
                    let ms = self.length(*started);
                    block.extend(self.set_clock(*started, ms));
                    rest
                }
                // The report comes last, because what follows it reads the cells afresh.
                [Op::Fire(transition), rest @ ..] => {
                    let (raises, rest) = rest
                        .split_at(rest.iter().take_while(|op| matches!(op, Op::Raise(..))).count());
                    block.extend([
                        Stmt::Comment(self.describe(*transition)),
                        Stmt::Set(fired(), flag("FIRED")),
                    ]);
                    block.extend(
                        self.block(raises)?
                            .into_iter()
                            .chain([Stmt::Report(Expr::Transition(*transition))]),
                    );
                    block.extend(
                        self.program.actions[*transition]
                            .transition
                            .emits
                            .iter()
                            .copied()
                            .map(Stmt::Command),
                    );
                    rest
                }
                [op, rest @ ..] => {
                    block.extend(self.op(op)?);
                    rest
                }
            };
        }
    }

    /// `None` where it is always 0.
    pub(super) fn place_of(&self, cell: Cell) -> Option<Expr> {
        Some(match cell {
            Cell::Scratch(index) => local(&format!("t{index}"), Type::U16),
            Cell::Expired(clock) if self.is_format_1 => {
                self.is_passing_time.then(|| local(&format!("due{clock}"), Type::U16))?
            }
            Cell::Position(variable) if let Some(staged) = self.staged.get(&variable) => {
                staged.clone()
            }
            _ if self.program.width(cell) > 1 => {
                helper("pair", [Expr::Cells, self.constants.index(self.cells.of(cell))], Type::U32)
            }
            _ => self.constants.cell(self.cells.of(cell)),
        })
    }

    pub(super) fn cell(&self, cell: Cell) -> Expr {
        self.place_of(cell).unwrap_or(degree(0))
    }

    fn set(&self, cell: Cell, value: Expr) -> Vec<Stmt> {
        self.place_of(cell).map(|target| Stmt::Set(target, value)).into_iter().collect()
    }

    pub(super) fn position_type(&self, variable: usize) -> Type {
        if self.program.model.variables[variable].is_wide() { Type::U32 } else { Type::U16 }
    }

    /// A wide position takes two cells.
    pub(super) fn write_position(&self, cell: Cell, position: Expr) -> Vec<Stmt> {
        match (cell, position.kind()) {
            (Cell::Scratch(index), Type::U32) => {
                let whole = local("whole", Type::U32);
                let halves = [
                    self.set(cell, whole.clone().to(Type::U16)),
                    self.set(Cell::Scratch(index + 1), whole.clone().by(">>", 16).to(Type::U16)),
                ];
                [vec![Stmt::Set(whole, position)], halves.concat()].concat()
            }
            _ if self.program.width(cell) > 1 => vec![act(
                "set_pair",
                [self.constants.index(self.cells.of(cell)), position.to(Type::U32)],
            )],
            _ => self.set(cell, position),
        }
    }

    fn length(&mut self, clock: usize) -> Expr {
        match self.program.lengths.get(&clock) {
            Some(ms) => self.sum(ms, self.kind_of(ms)).to(Type::U32),
            None => number(self.program.clocks[clock].ms as u32, Type::U32),
        }
    }

    fn set_clock(&self, clock: usize, ms: Expr) -> Vec<Stmt> {
        let set = act("set_pair", [self.constants.clock(clock), ms]);
        [vec![set], self.set(Cell::Expired(clock), degree(0))].concat()
    }

    /// Writes one value to some cells in a row.
    pub(super) fn fill(&self, cells: std::ops::Range<u16>, value: u16) -> Vec<Stmt> {
        if value == 0 && cells.len() > MOST_STORES {
            return vec![act(
                "empty",
                [self.constants.index(cells.start), degree(cells.len() as u16)],
            )];
        }
        cells.map(|cell| Stmt::Set(self.constants.cell(cell), degree(value))).collect()
    }

    fn op(&mut self, op: &Op) -> Result<Vec<Stmt>> {
        Ok(match *op {
            Op::If(ref test, ref then, ref otherwise) => match self.test(test) {
                Expr::Number(holds, _) => self.block(if holds == 1 { then } else { otherwise })?,
                test => vec![Stmt::If(test, self.block(then)?, self.block(otherwise)?)],
            },
            Op::Repeat(ref body) => {
                let (mut goes_back, block) = (false, self.block(body)?);
                Op::for_each(body, &mut |op| goes_back |= *op == Op::Again);
                if goes_back {
                    vec![Stmt::Loop([block, vec![Stmt::Break]].concat())]
                } else {
                    block
                }
            }
            Op::Again => vec![Stmt::Continue],
            Op::Fire(_) => self.block(std::slice::from_ref(op))?,
            Op::Empty(Cell::Place(first), count) => {
                self.fill(first as u16..(first + count) as u16, 0)
            }
            Op::Empty(first, count) => {
                first.run(count).flat_map(|cell| self.set(cell, degree(0))).collect()
            }
            Op::Keep(cell, ref grade) | Op::Raise(cell, ref grade) => {
                let value = self.grade(grade);
                let is_whole = matches!(op, Op::Keep(..)) || value == degree(u16::MAX);
                self.set(cell, if is_whole { value } else { self.cell(cell).greater(value) })
            }
            Op::Number(cell, value) => self.write_position(cell, number(value, Type::U16)),
            Op::Copy { into, from: from @ Cell::Scratch(index) }
                if self.program.width(into) > 1 =>
            {
                let high = self.cell(Cell::Scratch(index + 1)).to(Type::U32).by("<<", 16);
                self.write_position(into, high.with("|", self.cell(from).to(Type::U32)))
            }
            Op::Copy { into, from } => self.set(into, self.cell(from)),
            Op::Round(cell, ref sum, ref rounding) => {
                let position = self.round(sum, rounding);
                self.write_position(cell, position)
            }
            Op::Match(variable) => self.match_at(variable, self.cell(Cell::Position(variable))),
            Op::Unmatch(at) => {
                let (negated, end) = (
                    self.cells.mismatches(self.program.model.variables[at].words.clone()),
                    self.cells.bounds[at + 1],
                );
                [
                    self.fill(self.cells.bounds[at]..end - negated.len() as u16, 0),
                    self.fill(negated, u16::MAX),
                ]
                .concat()
            }
            Op::Start(clock) => {
                let run = act("keep_running", [self.constants.clock(clock), self.length(clock)]);
                vec![
                    self.place_of(Cell::Expired(clock))
                        .map_or(run.clone(), |due| when(due.by("==", 0), vec![run])),
                ]
            }
            Op::Stop(clock) => self.set_clock(clock, number(0, Type::U32)),
            Op::Weigh { transition, output } => self.weigh(transition, output),
            Op::Blend(output) if self.program.model.outputs[output].inference.is_some() => {
                self.infer(output)?
            }
            Op::Blend(output) => self.blend(output)?,
            Op::Default(output) => {
                [self.write_default(output), self.empty_weights(output)].concat()
            }
            Op::Signal => unreachable!("a device runs no requirement"),
        })
    }

    pub(super) fn test(&mut self, test: &Test) -> Expr {
        let at_least = |value: Expr, least: u32| match least {
            0 => number(1, Type::Bool),
            1 => value.by("!=", 0),
            65_535 => value.by("==", least),
            65_536.. => number(0, Type::Bool),
            _ => value.by(">=", least),
        };
        match test {
            Test::Reaches(cell, bound) => {
                at_least(self.cell(*cell), self.scale.least(*bound).into())
            }
            Test::From(cell, least) => at_least(self.cell(*cell), *least),
            Test::NotNegative(sum) => self.is_not_negative(sum),
            Test::Not(inner) => self.test(inner).negated(),
            Test::All(tests) => self.join(tests, true),
            Test::Any(tests) => self.join(tests, false),
            Test::Outputs(_) | Test::Earlier(_) => unreachable!("only requirements have these"),
        }
    }

    /// The cell that a test compares, the bound, and whether it asks to reach that.
    fn bound(&self, test: &Test) -> Option<(Cell, u32, bool)> {
        match test {
            Test::Reaches(cell, bound) => Some((*cell, self.scale.least(*bound).into(), true)),
            Test::From(cell, least) => Some((*cell, *least, true)),
            Test::Not(inner) => {
                self.bound(inner).map(|(cell, least, reaches)| (cell, least, !reaches))
            }
            _ => None,
        }
    }

    /// Compilers warn of a test that cannot vary, so it is left out.
    fn join(&mut self, tests: &[Test], are_all: bool) -> Expr {
        let mut open: hashbrown::HashMap<Cell, [u32; 2]> = Default::default();
        for (cell, bound, reaches) in tests.iter().filter_map(|test| self.bound(test)) {
            let [low, high] = open.entry(cell).or_insert([0, u32::MAX]);
            if reaches == are_all { *low = bound.max(*low) } else { *high = bound.min(*high) }
        }
        let (idle, decisive) = (number(are_all, Type::Bool), number(!are_all, Type::Bool));
        let parts = tests.iter().map(|own| self.test(own)).filter(|own| *own != idle).collect();
        let mut parts = self.folded(parts, if are_all { Fold::All } else { Fold::Any });
        match parts.len() {
            _ if parts.contains(&decisive) || open.values().any(|[low, high]| low >= high) => {
                decisive
            }
            0 | 1 => parts.pop().unwrap_or(idle),
            _ if are_all => Expr::All(parts),
            _ => Expr::Any(parts),
        }
    }

    pub(super) fn grade(&mut self, grade: &Grade) -> Expr {
        match grade {
            Grade::Constant(value) => degree(self.scale.bits(*value)),
            Grade::Of(cell) => self.cell(*cell),
            Grade::Crisp(test) => self.test(test).choose(degree(u16::MAX), degree(0)),
            Grade::Least(parts) => {
                balanced(parts.iter().map(|part| self.grade(part)).collect(), Expr::lesser)
            }
            Grade::Greatest(parts) => {
                balanced(parts.iter().map(|part| self.grade(part)).collect(), Expr::greater)
            }
            Grade::Inverse(_) | Grade::Earlier(_) => unreachable!("only requirements have these"),
        }
    }

    /// The transition, much as its model has it.
    pub(super) fn describe(&self, transition: usize) -> String {
        let (model, of) = (self.program.model, self.program.actions[transition].transition);
        let groups = of.groups.iter().map(|&group| model.groups[group].name.value.as_str());
        let from: Vec<&str> = of
            .inputs
            .iter()
            .map(|&place| model.places[place].name.value.as_str())
            .chain(groups)
            .collect();
        let to: Vec<&str> =
            of.arcs.iter().map(|&(place, _)| model.places[place].name.value.as_str()).collect();
        let after = model.after_text(of).unwrap_or_default();
        let guard = of.guard().map(|guard| model.formula_text(&guard)).unwrap_or_default();
        let parts = [
            ("from", from.join(", ")),
            ("on", model.on_text(of).unwrap_or_default()),
            ("when", guard),
            ("after", after),
            ("to", to.join(", ")),
        ];
        let parts = parts
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(key, text)| format!(" {key} {text}"));
        format!("{}:{}", of.name, parts.collect::<String>())
    }
}

/// A long chain would nest deeper than compilers allow.
pub(super) fn balanced(mut parts: Vec<Expr>, join: impl Fn(Expr, Expr) -> Expr + Copy) -> Expr {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let later = parts.split_off(parts.len().div_ceil(2));
    join(balanced(parts, join), balanced(later, join))
}
