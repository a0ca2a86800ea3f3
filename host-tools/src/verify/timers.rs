//! What time can do to a state.

use num_integer::Integer;

use super::machine::{Machine, Outcome, Timing};
use crate::base::cut_off::CutOff;
use crate::model::Demand;
use crate::program::ops::Cell;
use crate::program::{ClockId, Owner, Program, Timer};

/// Each subset of the running clocks is a move, and an edge has 31 bits for its move.
const MOST_RUNNING: usize = 24;

/// A device's clocks, without the timers that a quicker one always stops first.
pub(crate) fn live<'p>(program: &'p Program<'_>) -> impl Iterator<Item = ClockId> + 'p {
    let is_simple = |timer: &&Timer| program.is_simple(timer.group.members[0]);
    let mut takers: hashbrown::HashMap<usize, Vec<&Timer>> = hashbrown::HashMap::new();
    for timer in program.timers.iter().filter(is_simple) {
        timer.group.taken.iter().for_each(|&place| takers.entry(place).or_default().push(timer));
    }
    let is_outrun = move |Timer { ms, group }: &Timer| {
        let mut rivals = group.inputs().filter_map(|place| takers.get(&place)).flatten();
        rivals.any(|Timer { ms: rival_ms, group: rival }| {
            // The rival's clock has then run for at least as long.
            (rival_ms, &rival.members) < (ms, &group.members)
                && rival.inputs().all(|place| group.inputs().any(|input| input == place))
        })
    };
    program.clocks.on_device().filter(move |&clock| {
        !program.timers.get(clock.index()).filter(is_simple).is_some_and(&is_outrun)
    })
}

impl Timing {
    /// What a clock starts from.
    pub(super) fn ticks(self, ms: u64) -> u32 {
        match self {
            Self::AnyOrder => 1,
            Self::Ticks(tick) => ms.div_ceil(tick.into()).try_into().unwrap_or(u32::MAX),
        }
    }
}

impl Machine<'_> {
    pub(super) fn running(&self, state: &[u64]) -> impl Iterator<Item = ClockId> {
        self.clocks.iter().copied().filter(|&clock| self.field(Cell::Running(clock)).get(state) > 0)
    }

    /// How many different moves time can make from a state.
    pub(crate) fn waits(&self, state: &[u64]) -> Result<u32, CutOff> {
        match (self.timing, self.running(state).count()) {
            (Timing::Ticks(_), running) => Ok((running > 0).into()),
            (Timing::AnyOrder, running @ ..=MOST_RUNNING) => Ok((1 << running) - 1),
            (Timing::AnyOrder, running) => Err(CutOff::Orders(running)),
        }
    }

    /// Makes one of those moves: a tick, or the end of the clocks in the bits of `choice + 1`.
    pub(crate) fn wait(&self, state: &[u64], choice: u32, outcome: &mut Outcome) {
        self.begin(state, outcome);
        let mut is_due = false;
        for (index, clock) in self.running(state).enumerate() {
            if self.timing == Timing::AnyOrder && (choice + 1) >> index & 1 == 0 {
                continue;
            }
            let left = self.field(Cell::Running(clock)).get(state) - 1;
            self.field(Cell::Running(clock)).set(&mut outcome.state, left);
            self.field(Cell::Expired(clock)).set(&mut outcome.state, (left == 0).into());
            is_due |= left == 0 && self.program.clocks.is_on_device(clock);
        }
        self.run_and_settle(is_due.then_some(&self.program.routines.due), outcome);
    }

    /// A state of a machine that counts ticks and is otherwise the same, as this one would hold it.
    pub(super) fn without_clocks(&self, other: &Self, counted: &[u64]) -> Vec<u64> {
        let mut state = vec![0; self.initial.len()];
        let words = (0..self.declared.words.len())
            .flat_map(|word| [Cell::Match(word), Cell::Mismatch(word)]);
        let cells = self
            .visible
            .iter()
            .copied()
            .chain(words)
            .chain(self.clocks.iter().copied().map(Cell::Running));
        for cell in cells.filter(|&cell| self.field(cell).is_within(&self.initial)) {
            self.field(cell).set(&mut state, other.field(cell).get(counted));
        }
        state
    }
}

/// Lengths of tick to try, from the longest that divides the time of every clock down to 1 ms.
pub(super) fn tick_lengths(program: &Program<'_>, watching: &[ClockId]) -> Vec<u32> {
    let written = |clock: ClockId| match program.clocks[clock].owner {
        Owner::Requirement(at) if let Demand::AtMost(ms) = program.claims[at].demand => ms,
        _ => program.clocks[clock].ms as u32,
    };
    let longest = live(program)
        .chain(watching.iter().copied())
        .map(written)
        .fold(0, |a: u32, b| a.gcd(&b))
        .max(1);
    // Shorter ticks let inputs come between two timers' instants.
    let shorter =
        (3..=10).find(|&parts| longest.is_multiple_of(parts)).map(|parts| longest / parts);
    let mut lengths: Vec<u32> = [longest].into_iter().chain(shorter).chain([1]).collect();
    lengths.dedup();
    lengths
}
