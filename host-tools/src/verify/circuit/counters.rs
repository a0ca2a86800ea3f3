//! Guesses at invariants of stored values: where they are at rest, and how they keep step with time.

use super::execute::Executor;
use super::slots::Slot;
use super::{Clock, Problem};
use crate::model::Source;
use crate::program::evaluate::{Arithmetic, Ranges};
use crate::program::ops::{Cell, Linear, Op, Weights};
use crate::program::{ClockId, Owner, sorted};
use crate::solve::{Bit, Sum};

impl<'a> Executor<'a> {
    /// The stored variables of the slice.
    pub(super) fn stored(&self) -> Vec<usize> {
        let variables = self.program.declared.variables.iter().enumerate();
        let is_in_slice = |at: usize| self.slice.slots.contains(&Slot::number(Cell::Position(at)));
        let stored = variables
            .filter(|&(at, variable)| variable.source == Source::Stored && is_in_slice(at));
        stored.map(|(at, _)| at).collect()
    }

    /// How far a stored value is from where it starts.
    fn travel(&self, variable: usize) -> Sum {
        self.position_of(variable)
            + -(self.program.declared.variables[variable].initial.unwrap_or(0) as i128)
    }

    /// A value is often set back when a mode is left. Each guess is some bits that never all hold.
    pub(super) fn hints_from_resting_values(&mut self) -> Vec<Vec<Bit>> {
        const MOST_GUESSES: usize = 400;
        let places = (0..self.program.declared.places.len()).map(|at| self.is_set(Cell::Place(at)));
        let marked: Vec<Bit> = places.filter(|&bit| bit != Bit::FALSE).collect();
        let mut hints = Vec::new();
        for variable in self.stored() {
            let has_moved = !self.terms.equal(&self.travel(variable), &Sum::default());
            hints.extend(
                marked.iter().flat_map(|&bit| [vec![has_moved, bit], vec![has_moved, !bit]]),
            );
        }
        hints.truncate(MOST_GUESSES);
        hints
    }

    /// A stored value that moves at each tick, or each time a timer runs out, often bounds the time on a claim's clock, or is bounded by it.
    pub(super) fn hints_from_counted_ticks(
        &mut self,
        problem: Problem<'_>,
        clocks: &[Clock],
    ) -> Vec<([ClockId; 2], Bit)> {
        let mut hints = Vec::new();
        for watching in clocks.iter().filter(|clock| problem.claim.clocks.contains(&clock.index)) {
            for tick in clocks {
                let (period, (ops, counters)) =
                    (self.program.clocks[tick.index].ms, self.counted_by(tick));
                let [time, since_tick] = [watching, tick].map(|clock| {
                    let whole = Sum::number(self.program.clocks[clock.index].ms);
                    self.terms.choice(clock.is_running, &whole - &Sum::of(clock.left), whole)
                });
                let has_run_out = self.is_set(Cell::Expired(watching.index));
                let has_begun = self.terms.any([watching.is_running, has_run_out]);
                let mut guess = |this: &mut Self, when: Bit, more: Sum, less: &Sum| {
                    let holds = this.terms.at_least(&more, less);
                    hints.push(([watching.index, tick.index], this.terms.any([!when, holds])));
                };
                for variable in counters {
                    let last = self.program.declared.variables[variable].universe.len() as i128 - 1;
                    // A step of its grid is a tick, or one of the usual units of time.
                    let units =
                        [period, 1, 10, 100, 1_000, 60_000].into_iter().filter(|&ms| ms <= period);
                    for unit in sorted(units).into_iter().map(i128::from) {
                        for count in
                            [self.position_of(variable), -&self.position_of(variable) + last]
                        {
                            guess(self, has_begun, &(&count * unit) + &since_tick, &time);
                        }
                    }
                    let so_far =
                        self.terms.choice(watching.is_running, time.clone(), Sum::default());
                    let ticked = (&so_far - &since_tick) + i128::from(period);
                    for stride in self.strides(ops, variable) {
                        let moved = &self.travel(variable) * (stride.signum() * i128::from(period));
                        guess(self, !has_run_out, &ticked * stride.abs(), &moved);
                    }
                }
            }
        }
        hints
    }

    /// What runs when a tick or a timer is due, and the stored variables that this may move.
    fn counted_by(&self, clock: &Clock) -> (&'a [Op], Vec<usize>) {
        let (program, mut stored) = (self.program, self.stored());
        match program.clocks[clock.index].owner {
            Owner::Tick(tick) => (&self.slice.ticks[tick], stored),
            Owner::Transition(at) => {
                stored.retain(|&variable| program.moves_on(at, variable));
                (&self.slice.due, stored)
            }
            Owner::Timeout(_) | Owner::Held(_) | Owner::Requirement(_) => (&[], Vec::new()),
        }
    }

    /// The most that some operations seem to add to a variable's position, or to take from it.
    fn strides(&self, ops: &[Op], variable: usize) -> Vec<i128> {
        let (mut open, mut strides): (Vec<&Linear>, _) = (Vec::new(), Vec::new());
        Op::for_each(ops, &mut |op| {
            open.extend(if let Op::Round(_, sum, _) = op { Some(sum) } else { None })
        });
        while let Some(sum) = open.pop() {
            open.extend(sum.parts.iter().flat_map(|(_, part)| &part.arguments));
            let mut rest = sum.clone();
            let itself = rest.terms.extract_if(.., |term| term.0 == variable).next();
            if let Some((_, Weights::Even(weight @ 1..))) = itself {
                strides.extend(
                    Ranges(&self.program.lasts)
                        .evaluate(&rest)
                        .map(|end| end.div_euclid(weight.into())),
                );
            }
        }
        sorted(strides.into_iter().filter(|stride| (1..1 << 32).contains(&stride.abs())))
    }
}
