//! What each operation does to the cells.

use std::ops::ControlFlow;

use fuzzy_petri::generated::{pair, set_pair};

use super::Run;
use crate::program::ClockId;
use crate::program::evaluate::{Arithmetic, Numbers};
use crate::program::ops::{Cell, Grade, Op, Rounding, Test};

impl Run<'_> {
    fn index(&self, cell: Cell) -> usize {
        self.device.cells.index(cell).into()
    }

    pub(super) fn read(&self, cell: Cell) -> u32 {
        match self.program.width(cell) {
            1 => self.cells[self.index(cell)].into(),
            _ => pair(&self.cells, self.index(cell)),
        }
    }

    pub(super) fn write(&mut self, cell: Cell, number: u32) {
        self.write_words(cell, number, self.program.width(cell).into());
    }

    fn write_words(&mut self, first: Cell, number: u32, count: usize) {
        let first = self.index(first);
        self.cells[first..first + count].copy_from_slice(&crate::quantise::halves(number)[..count]);
    }

    pub(super) fn time_left(&self, clock: ClockId) -> u32 {
        pair(&self.cells, self.device.cells.clock(clock).into())
    }

    pub(super) fn set_clock(&mut self, clock: ClockId, ms: u32, has_run_out: bool) {
        set_pair(&mut self.cells, self.device.cells.clock(clock).into(), ms);
        self.write(Cell::Expired(clock), has_run_out.into());
    }

    pub(super) fn numbers(&self) -> impl Arithmetic<Value = i64> {
        Numbers {
            position: |variable: usize| self.read(Cell::Position(variable)),
            holds: |test: &Test| self.holds(test),
        }
    }

    pub(super) fn run(&mut self, ops: &[Op]) {
        while self.run_once(ops).is_break() {}
    }

    /// Breaks at an `Again`.
    fn run_once(&mut self, ops: &[Op]) -> ControlFlow<()> {
        for op in ops {
            match *op {
                Op::If(ref test, ref then, ref otherwise) => {
                    self.run_once(if self.holds(test) { then } else { otherwise })?
                }
                Op::Repeat(ref body) => self.run(body),
                Op::Again => return ControlFlow::Break(()),
                Op::Shortcut(_, ref plain) => self.run_once(plain)?,
                Op::Fire(transition) => self.fired.push(transition),
                Op::Empty(first, count) => first.run(count).for_each(|cell| self.write(cell, 0)),
                Op::Keep(cell, ref grade) => self.write(cell, self.degree(grade)),
                Op::Raise(cell, ref grade) => {
                    self.write(cell, self.degree(grade).max(self.read(cell)))
                }
                Op::Number(cell, number) => self.write(cell, number),
                Op::Copy { into, from } => {
                    let (from, to) = (self.index(from), self.index(into));
                    self.cells.copy_within(from..from + usize::from(self.program.width(into)), to);
                }
                Op::Round(cell, ref sum, ref rounding) => {
                    let is_wide = matches!(rounding, Rounding::Divide { last: 0x1_0000.., .. });
                    let position = self.numbers().round(sum, rounding) as u32;
                    self.write_words(cell, position, 1 + usize::from(is_wide));
                }
                Op::Match(variable) => self.match_at(variable, self.read(Cell::Position(variable))),
                Op::Unmatch(variable) => {
                    let negated =
                        self.device.cells.mismatches(self.device.variables[variable].words.clone());
                    self.write_matches(variable, negated.map(|cell| [cell, u16::MAX]));
                }
                Op::Start(clock) => self.start(clock),
                Op::Stop(clock) => self.set_clock(clock, 0, false),
                Op::Weigh { transition, output } => self.vote(transition, output),
                Op::Blend(output) => self.conclude(output),
                Op::Default(output) => self.reset(output),
                Op::Signal => unreachable!("a device runs no requirement"),
            }
        }
        ControlFlow::Continue(())
    }

    fn start(&mut self, clock: ClockId) {
        if self.time_left(clock) == 0 && self.read(Cell::Expired(clock)) == 0 {
            let varying =
                self.program.lengths.get(&clock).map(|sum| self.numbers().evaluate(sum) as u64);
            self.set_clock(clock, varying.unwrap_or(self.program.clocks[clock].ms) as u32, false);
        }
    }

    /// Each row is a cell and its degree. The variable's other matches are 0.
    pub(super) fn write_matches(&mut self, variable: usize, rows: impl Iterator<Item = [u16; 2]>) {
        let bounds = &self.device.cells.bounds;
        self.cells[bounds[variable].into()..bounds[variable + 1].into()].fill(0);
        rows.for_each(|[cell, degree]| self.cells[usize::from(cell)] = degree);
    }

    pub(super) fn match_at(&mut self, variable: usize, position: u32) {
        self.write_matches(variable, self.device.variables[variable].matches_at(position as usize));
    }

    pub(super) fn holds(&self, test: &Test) -> bool {
        match test {
            Test::Reaches(cell, bound) => {
                self.read(*cell) >= self.device.scale.least(*bound).into()
            }
            Test::From(cell, least) => self.read(*cell) >= *least,
            Test::NotNegative(sum) => self.numbers().evaluate(sum) >= 0,
            Test::Not(inner) => !self.holds(inner),
            Test::All(tests) => tests.iter().all(|test| self.holds(test)),
            Test::Any(tests) => tests.iter().any(|test| self.holds(test)),
            Test::Outputs(_) | Test::Earlier(_) => unreachable!("only requirements have these"),
        }
    }

    fn degree(&self, grade: &Grade) -> u32 {
        const ONE: u32 = u16::MAX as u32;
        match grade {
            Grade::Constant(degree) => self.device.scale.bits(*degree).into(),
            Grade::Of(cell) => self.read(*cell),
            Grade::Crisp(test) => ONE * u32::from(self.holds(test)),
            Grade::Least(parts) => parts.iter().map(|part| self.degree(part)).fold(ONE, u32::min),
            Grade::Greatest(parts) => parts.iter().map(|part| self.degree(part)).fold(0, u32::max),
            Grade::Inverse(_) | Grade::Earlier(_) => unreachable!("only requirements have these"),
        }
    }
}
