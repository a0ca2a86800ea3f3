//! Seeded random walks. They find what lies behind thousands of steps, where a solver would not look.

use fastrand::Rng;

use super::run::{Move, Runner, Script};
use crate::base::cut_off::CutOff;
use crate::program::{ClockId, Owner, Program};
use crate::solve::{Bit, Budget, State, Sum};

pub(in crate::verify) struct Walker<'c> {
    pub(in crate::verify) runner: Runner<'c>,
    pub(super) random: Rng,
    /// For each value of each channel, the comparisons that it is in.
    comparisons: Vec<Vec<Vec<(i128, Sum)>>>,
    lengths: Vec<u64>,
    timeouts: Vec<ClockId>,
    /// Whether its scripts should work from other states too, and so spell out their readings.
    pub(super) is_portable: bool,
    /// Whether it may repeat its latest moves many times over.
    pub(in crate::verify) may_repeat: bool,
    /// Whether it keeps to moves that take few steps.
    pub(super) is_brief: bool,
    /// Some of the states that it has met.
    samples: Vec<State>,
}

impl<'c> Walker<'c> {
    pub(in crate::verify) fn new(program: &Program<'_>, runner: Runner<'c>, seed: u64) -> Self {
        let circuit = runner.circuit;
        let of_channel = |channel: &super::Channel| circuit.system.comparisons_of(&channel.values);
        let clocks =
            || circuit.clocks.iter().map(|clock| (clock.index, &program.clocks[clock.index]));
        let timeouts = clocks().filter(|(_, clock)| matches!(clock.owner, Owner::Timeout(_)));
        Self {
            runner,
            random: Rng::with_seed(seed),
            comparisons: circuit.channels.iter().map(of_channel).collect(),
            lengths: crate::program::sorted(clocks().map(|(_, clock)| clock.ms)),
            timeouts: timeouts.map(|(index, _)| index).collect(),
            is_portable: false,
            may_repeat: true,
            is_brief: false,
            samples: Vec::new(),
        }
    }

    /// A walk from a state, which ends at the target or after about so much work.
    pub(in crate::verify) fn walk(&mut self, from: &[i128], budget: &mut Budget<'_>) -> Script {
        let script = self.empty_script();
        self.go_on(from, script, &mut |_, _| {}, budget)
    }

    pub(super) fn empty_script(&mut self) -> Script {
        let is_alive = !self.is_portable && self.random.u8(..4) > 0;
        let is_kept = |_: &ClockId| is_alive && self.random.u8(..16) > 0;
        let kept_alive = self.timeouts.iter().copied().filter(is_kept).collect();
        let guesses = self
            .runner
            .circuit
            .guesses
            .iter()
            .map(|_| !self.is_portable && self.random.bool())
            .collect();
        Script { moves: Vec::new(), kept_alive, guesses }
    }

    /// Adds moves to a script. `visit` sees some of the states on the way, and how many moves led to each.
    pub(super) fn go_on(
        &mut self,
        from: &[i128],
        mut script: Script,
        visit: &mut dyn FnMut(&State, usize),
        budget: &mut Budget<'_>,
    ) -> Script {
        const MOST_MOVES: usize = 48;
        const MOST_SAMPLES: usize = 64;
        // A walk that lacks the inputs which undo things gets further.
        let leaves_out = self.random.u8(..3);
        let channels: Vec<usize> =
            (0..self.comparisons.len()).filter(|_| self.random.u8(..4) >= leaves_out).collect();
        let mut walk = || {
            self.runner.enter(from, &script, budget)?;
            for _ in 0..self.random.usize(1..=MOST_MOVES) {
                let may_repeat = self.may_repeat && !self.is_portable && !self.is_brief;
                let is_repeat = may_repeat && self.random.u8(..12) == 0;
                let stretch = match is_repeat && !script.moves.is_empty() {
                    true => script.moves
                        [script.moves.len().saturating_sub(self.random.usize(1..4))..]
                        .to_vec(),
                    false => vec![self.choose(&channels, &script)],
                };
                for _ in 0..if is_repeat { 1_u32 << self.random.u8(..18) } else { 1 } {
                    let before = self.runner.state();
                    for made in &stretch {
                        if self.runner.has_arrived() {
                            return Ok(());
                        }
                        if self.runner.make(made, &script, budget)?.is_some() {
                            script.moves.push(made.clone());
                        }
                    }
                    if self.runner.state() == before {
                        break;
                    }
                }
                let state = self.runner.state();
                visit(&state, script.moves.len());
                self.samples.extend((self.samples.len() < MOST_SAMPLES).then_some(state));
            }
            Ok::<(), CutOff>(())
        };
        // A walk that is cut off is just a shorter one.
        _ = walk();
        script
    }

    /// A script that nearly reached the target, with a few changes, and as far as it then goes.
    pub(in crate::verify) fn vary(
        &mut self,
        from: &[i128],
        pattern: &Script,
        budget: &mut Budget<'_>,
    ) -> Script {
        let mut script = Script { moves: Vec::new(), ..pattern.clone() };
        if self.random.bool() {
            script.kept_alive.extend(&self.timeouts);
        }
        let all: Vec<usize> = (0..self.comparisons.len()).collect();
        let mut vary = || {
            self.runner.enter(from, &script, budget)?;
            for old in &pattern.moves {
                let new = match (self.random.usize(..2 * pattern.moves.len() + 2), old) {
                    (0, _) => vec![self.choose(&all, &script), old.clone()],
                    (1, Move::Give(channel, _)) => vec![self.give(*channel)],
                    (1, Move::Wait(ms)) => vec![Move::Wait(ms << self.random.u8(..12))],
                    (2, _) => Vec::new(),
                    _ => vec![old.clone()],
                };
                for made in new {
                    if !self.runner.has_arrived()
                        && self.runner.make(&made, &script, budget)?.is_some()
                    {
                        script.moves.push(made);
                    }
                }
            }
            Ok::<(), CutOff>(())
        };
        _ = vary();
        script
    }

    fn choose(&mut self, channels: &[usize], script: &Script) -> Move {
        let due = self.runner.next_due(script);
        if let Some(&channel) =
            self.random.choice(channels).filter(|_| due.is_none() || self.random.u8(..3) > 0)
        {
            return self.give(channel);
        }
        let length = self.random.choice(&self.lengths).copied().unwrap_or(1);
        let ms = match (self.random.u8(..6), due.filter(|_| !self.is_portable)) {
            (0 | 1, Some(due)) => due,
            (2, Some(due)) => self.random.u64(1..=due),
            (3, Some(_)) if !self.is_brief => length << self.random.u8(..12),
            _ => length,
        };
        const BRIEF_TICKS: u64 = 16;
        let periods = self.runner.circuit.clocks.iter().filter_map(|clock| clock.period);
        let longest = periods.min().filter(|_| self.is_brief).map(|period| BRIEF_TICKS * period);
        let (ms, is_fed) =
            (ms.min(longest.unwrap_or(u64::MAX)), self.is_portable && self.random.u8(..4) > 0);
        self.runner.circuit.holding(ms, if is_fed { &script.moves } else { &[] }, |_| true)
    }

    fn give(&mut self, channel: usize) -> Move {
        // Readings that arrive together are often alike.
        let (is_even, mut values) = (self.random.bool(), Vec::<i128>::new());
        let range = |at: usize| self.runner.circuit.range(channel, at);
        let ranges: Vec<[i128; 2]> = (0..self.comparisons[channel].len()).map(range).collect();
        for at in 0..ranges.len() {
            let is_same = is_even
                && at > 0
                && ranges[at] == ranges[at - 1]
                && self.random.usize(..ranges.len()) > 0;
            values.push(if is_same { values[at - 1] } else { self.value(channel, at) });
            let id = self.runner.circuit.channels[channel].values[at];
            self.runner.simulator.values.set(id, values[at]);
        }
        Move::Give(channel, values)
    }

    /// Mostly one at the edge of a comparison.
    fn value(&mut self, channel: usize, at: usize) -> i128 {
        let [low, high] = self.runner.circuit.range(channel, at);
        let value = match (self.random.u8(..8), self.random.choice(&self.comparisons[channel][at]))
        {
            (0..4, Some((factor, rest))) => {
                -self.runner.simulator.values.sum(rest) / factor + self.random.i128(-1..=1)
            }
            (4, _) => {
                if self.random.bool() {
                    low
                } else {
                    high
                }
            }
            _ => self.random.i128(low..=high),
        };
        value.clamp(low, high)
    }
}

impl super::Circuit {
    /// States that can be reached, which spare the solver from refuting most of the wrong hints.
    pub(in crate::verify) fn samples(
        &self,
        program: &Program<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<State>, CutOff> {
        const WALKS: usize = 3;
        let mut walker = Walker::new(program, Runner::new(self, Bit::FALSE), 0);
        walker.is_portable = true;
        for _ in 0..WALKS {
            let share = 40 * walker.runner.simulator.size() as u64;
            budget.lend(share, |lent| walker.walk(&self.system.initial(), lent))?;
        }
        Ok(walker.samples)
    }

    pub(super) fn range(&self, channel: usize, at: usize) -> [i128; 2] {
        self.system.terms.range(&Sum::of(self.channels[channel].values[at]))
    }
}
