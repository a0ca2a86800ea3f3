//! The most work that one step can take on a device.

use super::Program;
use super::ops::{Linear, Op, Test};

fn sum_cost(sum: &Linear) -> u64 {
    let (cells, tests) = sum.reads();
    1 + cells.len() as u64 + tests.into_iter().map(test_cost).sum::<u64>()
}

fn test_cost(test: &Test) -> u64 {
    let mut cost = 0;
    test.for_each_atom(&mut |atom| {
        cost += if let Test::NotNegative(sum) = atom { sum_cost(sum) } else { 1 }
    });
    cost
}

impl Program<'_> {
    /// The tests, terms and stores on the longest way through any input or instant, with its settling.
    /// It takes every test to go the dearer way, so no run need reach it.
    pub(crate) fn most_operations(&self) -> u64 {
        let routines = &self.routines;
        let settling = self.cost(&routines.settle);
        let settled = |ops: &Vec<Op>| self.cost(ops) + settling;
        let instant: u64 = [&routines.due].into_iter().chain(&routines.ticks).map(settled).sum();
        let inputs = routines.events.iter().chain(&routines.variables).chain(&routines.samples);
        inputs.map(settled).fold(instant + self.clocks.on_device().len() as u64, u64::max)
    }

    fn cost(&self, ops: &[Op]) -> u64 {
        let one = |op: &Op| match op {
            Op::If(test, then, otherwise) => {
                test_cost(test) + self.cost(then).max(self.cost(otherwise))
            }
            Op::Repeat(body) => {
                // It goes round again once at most for each transition in it.
                let mut rounds = 1;
                Op::for_each(body, &mut |op| rounds += u64::from(matches!(op, Op::Fire(_))));
                rounds * self.cost(body)
            }
            Op::Empty(_, count) => *count as u64,
            Op::Keep(_, grade) | Op::Raise(_, grade) => 1 + grade.sources().len() as u64,
            Op::Round(_, sum, _) => sum_cost(sum),
            Op::Match(variable) | Op::Unmatch(variable) => {
                self.model.variables[*variable].words.len() as u64
            }
            Op::Shortcut(_, plain) => self.cost(plain),
            Op::Blend(output) => self.model.outputs[*output].places.len() as u64,
            Op::Number(..)
            | Op::Copy { .. }
            | Op::Start(_)
            | Op::Stop(_)
            | Op::Weigh { .. }
            | Op::Default(_) => 1,
            Op::Again | Op::Fire(_) | Op::Signal => 0,
        };
        ops.iter().map(one).sum()
    }
}
