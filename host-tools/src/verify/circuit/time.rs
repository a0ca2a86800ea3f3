//! The part of a step in which time passes.

use super::execute::{Executor, Store};
use super::slots::Slot;
use super::{Clock, latches};
use crate::program::ClockId;
use crate::program::ops::Cell;
use crate::solve::{Bit, Sum, Term};

impl Executor<'_> {
    pub(super) fn clocks(&mut self, variables: &latches::Variables) -> Vec<Clock> {
        let slice = self.slice;
        let clock = |index: ClockId| {
            let name = format!("{} runs out", self.program.clock_name(index));
            Clock {
                index,
                is_running: self.is_set(Cell::Running(index)),
                left: variables[&Slot::Left(index)].0,
                runs_out: self.terms.input_flag(&name),
                is_counted: false,
                latch: 0,
                period: self.program.clocks.is_tick(index).then(|| self.program.clocks[index].ms),
            }
        };
        slice.clocks().map(clock).collect()
    }

    /// Lets time pass, and does what is then due. It says when nothing is due, and when all that is
    /// due is done.
    pub(super) fn wait(
        &mut self,
        clocks: &[Clock],
        delay: Sum,
        [is_waiting, is_ticking]: [Bit; 2],
    ) -> (Bit, Bit) {
        let all = &self.program.clocks;
        let (mut due, mut passed) = (Vec::new(), Store::new());
        for &Clock { index, is_running, left, runs_out, .. } in clocks {
            let left = Sum::of(left);
            let (is_reached, ends) =
                (self.terms.at_least(&delay, &left), self.terms.all([is_running, runs_out]));
            due.extend((all.is_on_device(index) && !all.is_tick(index)).then_some(ends));
            let goes_on = self.terms.all([is_running, !ends]);
            let counts = self.terms.all([is_running, !is_reached]);
            let has_expired = self.terms.any([self.is_set(Cell::Expired(index)), ends]);
            passed.extend([
                (Slot::is_set(Cell::Running(index)), Term::Bit(goes_on)),
                (Slot::is_set(Cell::Expired(index)), Term::Bit(has_expired)),
                (Slot::Left(index), Term::Sum(self.terms.choice(counts, &left - &delay, left))),
            ]);
        }
        if due.len() < all.on_device().len() - self.program.ticks.len() {
            due.push(self.terms.input_flag("something else is due"));
        }
        let is_due = self.terms.any(due);
        let only_passes = self.terms.all([is_waiting, !is_due]);
        self.path = self.terms.all([is_waiting, is_due]);
        let handled = self.changes(|branch| {
            branch.apply_if(Bit::TRUE, passed.clone());
            branch.run(&branch.slice.due);
        });
        self.apply_if(only_passes, passed);
        let is_handled = self.path;
        self.apply_if(is_handled, handled);

        // The first tick that has run out takes its step now, unless something else has just had one.
        let (mut is_free, mut done) =
            (self.terms.any([only_passes, is_ticking]), vec![is_handled, is_ticking]);
        for (clock, ops) in all.ticks().zip(&self.slice.ticks) {
            let has_run_out = self.is_set(Cell::Expired(clock));
            let (is_next, changes) =
                (self.terms.all([is_free, has_run_out]), self.changes(|branch| branch.run(ops)));
            self.apply_if(is_next, changes);
            done.push(is_next);
            is_free = self.terms.all([is_free, !has_run_out]);
        }
        (self.terms.all([is_free, !is_ticking]), self.terms.any(done))
    }
}
