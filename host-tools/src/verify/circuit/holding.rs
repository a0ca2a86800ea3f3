//! Waits in which sensors repeat themselves. A goal often lies minutes away, and a timeout a second.

use num_integer::Integer;

use super::Circuit;
use super::run::{Move, Runner, Script};
use crate::base::cut_off::CutOff;
use crate::program::ClockId;
use crate::solve::{Budget, State};

impl Circuit {
    /// The clock that a move starts afresh, and its length.
    pub(super) fn timeout_of(&self, made: &Move) -> Option<(ClockId, u64)> {
        if let Move::Give(channel, _) = made { self.channels[*channel].timeout } else { None }
    }

    /// A wait that repeats the latest of some moves for each of the timeouts that `is_wanted`.
    pub(super) fn holding(
        &self,
        ms: u64,
        earlier: &[Move],
        is_wanted: impl Fn(ClockId) -> bool,
    ) -> Move {
        let mut readings: Vec<Move> = Vec::new();
        for made in earlier.iter().rev() {
            let timeout = self.timeout_of(made).filter(|&(clock, _)| is_wanted(clock));
            if timeout.is_some()
                && readings.iter().all(|reading| self.timeout_of(reading) != timeout)
            {
                readings.push(made.clone());
            }
        }
        readings.reverse();
        if readings.is_empty() { Move::Wait(ms) } else { Move::Hold(ms, readings) }
    }

    /// The moves of a script that follows some others, with real readings for the sensors that it keeps alive.
    pub(in crate::verify) fn with_readings(&self, earlier: &[Move], script: Script) -> Vec<Move> {
        let mut moves = earlier.to_vec();
        for run in script.moves.chunk_by(|a, b| matches!((a, b), (Move::Wait(_), Move::Wait(_)))) {
            moves.push(match run[0] {
                Move::Wait(_) => self.holding(run.iter().map(Move::ms).sum(), &moves, |clock| {
                    script.kept_alive.contains(&clock)
                }),
                ref made => made.clone(),
            });
        }
        moves.split_off(earlier.len())
    }

    /// The time between repeats, and a time after which both they and the ticks are as they were.
    fn pace(&self, readings: &[Move]) -> [u64; 2] {
        const MOST_PARTS: u64 = 1_000;
        let lengths = readings.iter().filter_map(|made| self.timeout_of(made));
        let most = lengths.map(|(_, ms)| ms - 1).min().unwrap_or(u32::MAX.into());
        let periods = self.clocks.iter().filter_map(|clock| clock.period);
        let cycle = periods.fold(1, |cycle: u64, period| cycle.lcm(&period).min(u32::MAX.into()));
        if cycle <= most {
            return [most - most % cycle; 2];
        }
        let parts =
            (cycle.div_ceil(most)..).take(MOST_PARTS as usize).find(|parts| cycle % parts == 0);
        parts.map_or([most; 2], |parts| [cycle / parts, cycle])
    }

    /// A move as readings and plain waits.
    pub(super) fn spelt_out<'m>(&self, made: &'m Move) -> Box<dyn Iterator<Item = Move> + 'm> {
        let Move::Hold(ms, readings) = made else { return Box::new([made.clone()].into_iter()) };
        let [pace, _] = self.pace(readings);
        let waits = (0..u64::div_ceil(*ms, pace)).map(move |round| pace.min(ms - round * pace));
        Box::new(waits.flat_map(|ms| readings.iter().cloned().chain([Move::Wait(ms)])))
    }
}

impl Runner<'_> {
    /// Says whether all of it was taken.
    pub(super) fn hold(
        &mut self,
        mut left: u64,
        readings: &[Move],
        script: &Script,
        budget: &mut Budget<'_>,
    ) -> Result<bool, CutOff> {
        let ([pace, cycle], whole) = (self.circuit.pace(readings), left);
        // States are compared just after the readings, so a clock that these restart does not seem to count.
        let (mut at_round, mut at_cycle) = (None, None);
        while left > 0 && !self.has_arrived() {
            for made in readings {
                if self.try_to_make(made, script, budget)?.is_none() {
                    return Ok(false);
                } else if self.has_arrived() {
                    return Ok(true);
                }
            }
            let to_cycle = (cycle - (whole - left) % cycle) % cycle;
            left -= self.skip_rounds(at_round, readings, pace, to_cycle.min(left - 1));
            if (whole - left).is_multiple_of(cycle) {
                left -= self.skip_rounds(at_cycle, readings, cycle, left - 1);
                at_cycle = Some(self.state());
            }
            at_round = Some(self.state());
            if self.try_to_make(&Move::Wait(pace.min(left)), script, budget)?.is_none() {
                return Ok(false);
            }
            left -= pace.min(left);
        }
        Ok(true)
    }

    /// If a round has only counted clocks down, lets all the like rounds pass that fit into `most` milliseconds.
    fn skip_rounds(
        &mut self,
        before: Option<State>,
        readings: &[Move],
        pace: u64,
        most: u64,
    ) -> u64 {
        let Some(mut before) = before else { return 0 };
        let mut state = self.state();
        let is_fed = |index: ClockId| {
            readings
                .iter()
                .any(|made| self.circuit.timeout_of(made).is_some_and(|timeout| timeout.0 == index))
        };
        let clocks = self.circuit.clocks.iter().filter(|clock| !is_fed(clock.index));
        let counting: Vec<usize> = clocks
            .map(|clock| clock.latch)
            .filter(|&at| before[at] - state[at] == i128::from(pace))
            .collect();
        counting.iter().for_each(|&at| before[at] = state[at]);
        if before != state {
            return 0;
        }
        let free = counting.iter().map(|&at| state[at] as u64 - 1).fold(most, u64::min);
        let ms = free - free % pace;
        counting.iter().for_each(|&at| state[at] -= i128::from(ms));
        self.simulator.enter(&self.circuit.system, &state);
        ms
    }
}
