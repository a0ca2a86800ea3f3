//! Passes over ticks that change nothing, so that a long wait costs no more than a short one.

use num_integer::Integer;

use super::Clock;
use super::run::Runner;
use crate::program::ClockId;
use crate::solve::State;

/// The ticks that have left the state as it was, since it last changed.
#[derive(Default)]
pub(super) struct Idling(Vec<ClockId>);

impl Idling {
    /// Notes a step of a wait. `running` has the clocks that ran in it, and `ending` those that ran out.
    pub(super) fn note(
        &mut self,
        runner: &Runner<'_>,
        mut before: State,
        running: &[&Clock],
        ending: &[ClockId],
        delay: u64,
    ) {
        let after = runner.state();
        for clock in runner.circuit.clocks.iter() {
            let is_counting =
                clock.period.is_none() && running.iter().any(|other| other.index == clock.index);
            before[clock.latch] = if is_counting {
                before[clock.latch] - i128::from(delay)
            } else {
                after[clock.latch]
            };
        }
        if before == after { self.0.extend(ending) } else { self.0.clear() }
    }

    /// Lets as many whole rounds of the ticks pass as it can, and less than `most` milliseconds.
    pub(super) fn skip(&mut self, runner: &mut Runner<'_>, running: &[&Clock], most: u64) -> u64 {
        let (ticks, others): (Vec<&Clock>, Vec<&Clock>) =
            running.iter().partition(|clock| clock.period.is_some());
        if ticks.is_empty() || !ticks.iter().all(|tick| self.0.contains(&tick.index)) {
            return 0;
        }
        self.0.clear();
        let mut state = runner.state();
        let round = ticks
            .iter()
            .filter_map(|tick| tick.period)
            .fold(1_u128, |round, period| round.lcm(&period.into()).min(u64::MAX.into()));
        let free = others
            .iter()
            .map(|clock| state[clock.latch] as u64)
            .fold(most, u64::min)
            .saturating_sub(1);
        let ms = free - free % round as u64;
        others.iter().for_each(|clock| state[clock.latch] -= i128::from(ms));
        runner.simulator.enter(&runner.circuit.system, &state);
        ms
    }
}
