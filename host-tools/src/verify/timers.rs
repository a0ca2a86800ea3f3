//! What time can do to a state.

use super::layout::{Field, Layout};
use super::machine::{Machine, Outcome, Timing};
use crate::base::cut_off::CutOff;
use crate::program::{self, Group, Program};

/// Each subset of the running timers is a move, so their number is bounded.
const MOST_RUNNING: usize = 12;

pub(super) struct Timer {
    pub(super) group: Group,
    pub(super) ms: u32,
    /// The ticks left, or 0 while it is stopped.
    clock: Field,
}

/// The timers, without those that a quicker one always stops first.
pub(super) fn all(program: &Program<'_>, timing: Timing, layout: &mut Layout) -> Vec<Timer> {
    let mut takers: hashbrown::HashMap<usize, Vec<&program::Timer>> = hashbrown::HashMap::new();
    for timer in &program.timers {
        timer.group.taken.iter().for_each(|&place| takers.entry(place).or_default().push(timer));
    }
    let is_outrun = |program::Timer { ms, group }: &program::Timer| {
        let mut rivals = group.inputs().filter_map(|place| takers.get(&place)).flatten();
        rivals.any(|program::Timer { ms: rival_ms, group: rival }| {
            // The rival's clock has then run for at least as long.
            (rival_ms, &rival.members) < (ms, &group.members)
                && rival.inputs().all(|place| group.inputs().any(|own| own == place))
        })
    };
    let timer = |program::Timer { ms, group }: &program::Timer| {
        let clock = layout.field(if let Timing::Ticks(tick) = timing { ms / tick } else { 0 });
        Timer { group: group.clone(), ms: *ms, clock }
    };
    program.timers.iter().filter(|timer| !is_outrun(timer)).map(timer).collect()
}

impl Machine<'_> {
    pub(super) fn running(&self, state: &[u64]) -> impl Iterator<Item = &Timer> {
        self.timers.iter().filter(|timer| self.strength(&timer.group, state) > 0)
    }

    /// How many different moves time can make from a state.
    pub(super) fn waits(&self, state: &[u64]) -> Result<u32, CutOff> {
        match (self.timing, self.running(state).count()) {
            (Timing::Ticks(_), running) => Ok((running > 0).into()),
            (Timing::AnyOrder, running @ ..=MOST_RUNNING) => Ok((1 << running) - 1),
            (Timing::AnyOrder, _) => Err(CutOff::Timers(MOST_RUNNING)),
        }
    }

    /// Makes one of those moves: a tick, or the firing of the timers in the bits of `choice + 1`.
    pub(super) fn wait(&self, state: &[u64], choice: u32, outcome: &mut Outcome) {
        outcome.begin(state);
        for (index, timer) in self.running(state).enumerate() {
            let left = timer.clock.get(state);
            timer.clock.set(&mut outcome.state, left.saturating_sub(1));
            let is_due = if self.timing == Timing::AnyOrder {
                (choice + 1) >> index & 1 == 1
            } else {
                left == 1
            };
            if is_due {
                self.try_group(&timer.group, |_| 0, outcome);
            }
        }
        self.finish(outcome);
    }

    pub(super) fn stop_clocks(&self, state: &mut [u64]) {
        for timer in self.timers.iter().take_while(|timer| timer.clock.is_stored()) {
            if self.strength(&timer.group, state) == 0 {
                timer.clock.set(state, 0);
            }
        }
    }

    pub(super) fn start_clocks(&self, state: &mut [u64]) {
        let Timing::Ticks(tick) = self.timing else { return };
        for timer in &self.timers {
            if timer.clock.get(state) == 0 && self.strength(&timer.group, state) > 0 {
                timer.clock.set(state, timer.ms / tick);
            }
        }
    }

    /// A state of a machine that counts ticks, as this machine would hold it.
    pub(super) fn without_clocks(&self, counted: &[u64]) -> Vec<u64> {
        let mut state = vec![0; self.initial.len()];
        self.cells.iter().for_each(|cell| cell.set(&mut state, cell.get(counted)));
        state
    }

    /// Lengths of tick to try, from the longest that divides every timer down to 1 ms.
    pub(super) fn tick_lengths(&self) -> Vec<u32> {
        fn gcd(a: u32, b: u32) -> u32 {
            if b == 0 { a } else { gcd(b, a % b) }
        }
        let longest = self.timers.iter().map(|timer| timer.ms).fold(0, gcd).max(1);
        // Shorter ticks let inputs come between two timers' instants.
        let shorter =
            (3..=10).find(|&parts| longest.is_multiple_of(parts)).map(|parts| longest / parts);
        let mut lengths: Vec<u32> = [longest].into_iter().chain(shorter).chain([1]).collect();
        lengths.dedup();
        lengths
    }
}
