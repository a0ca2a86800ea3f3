//! Runs a circuit as the controller would run, with every clock counted.

use std::collections::BTreeSet;

use super::idling::Idling;
use super::{Circuit, Clock};
use crate::base::cut_off::CutOff;
use crate::model::input::{Input, InputKind};
use crate::program::{ClockId, Owner, Program};
use crate::reference::Controller;
use crate::solve::{Bit, Budget, Simulator, State, Values};

#[derive(Clone, Debug, PartialEq)]
pub(in crate::verify) enum Move {
    /// A channel, and its values.
    Give(usize, Vec<i128>),
    Wait(u64),
    /// Waits, while these moves are made again and again, so that their sensors never time out.
    Hold(u64, Vec<Self>),
}

/// How long a wait is, if the solver lets clocks run out in it.
#[derive(Clone, Copy)]
pub(in crate::verify) enum Waiting {
    AsFound,
    UntilDue,
    /// This serves however far they had come.
    WholeTimers,
}

impl Move {
    pub(super) fn ms(&self) -> u64 {
        if let Self::Wait(ms) | Self::Hold(ms, _) = self { *ms } else { 0 }
    }
}

#[derive(Clone, Default)]
pub(in crate::verify) struct Script {
    pub(in crate::verify) moves: Vec<Move>,
    /// The timeouts that never pass, because their sensors repeat themselves in time.
    pub(super) kept_alive: BTreeSet<ClockId>,
    /// The answer to each comparison of outputs that bounds leave open.
    pub(super) guesses: Vec<bool>,
}

impl Script {
    pub(in crate::verify) fn from_moves(moves: Vec<Move>) -> Self {
        Self { moves, ..Self::default() }
    }
}

pub(in crate::verify) struct Runner<'c> {
    pub(super) circuit: &'c Circuit,
    pub(super) simulator: Simulator,
    /// A run ends in a state in which this holds.
    target: Bit,
    /// Which of the circuit's transitions have fired in any run.
    pub(in crate::verify) has_fired: Vec<bool>,
}

impl<'c> Runner<'c> {
    pub(in crate::verify) fn new(circuit: &'c Circuit, target: Bit) -> Self {
        let simulator = Simulator::new(&circuit.system, &[target, circuit.is_idle]);
        Self { circuit, simulator, target, has_fired: vec![false; circuit.fired.len()] }
    }

    pub(in crate::verify) fn state(&self) -> State {
        self.simulator.state(&self.circuit.system)
    }

    pub(in crate::verify) fn has_arrived(&self) -> bool {
        self.simulator.values.holds(self.target)
    }

    /// Goes to a state, and on until it is idle.
    pub(super) fn enter(
        &mut self,
        state: &[i128],
        script: &Script,
        budget: &mut Budget<'_>,
    ) -> Result<(), CutOff> {
        for (index, guess) in self.circuit.guesses.iter().enumerate() {
            self.simulator
                .values
                .set(guess.node(), (script.guesses.get(index) == Some(&true)).into());
        }
        self.simulator.enter(&self.circuit.system, state);
        if self.simulator.values.holds(self.circuit.is_idle) {
            Ok(())
        } else {
            self.step(budget).map(drop)
        }
    }

    /// Says whether the inputs that are set were taken.
    fn step(&mut self, budget: &mut Budget<'_>) -> Result<bool, CutOff> {
        let (system, simulator) = (&self.circuit.system, &mut self.simulator);
        loop {
            budget.spend(20 + simulator.size() / 2)?;
            let Some(next) = simulator.successor(system) else { return Ok(false) };
            simulator.enter(system, &next);
            for (has_fired, &fired) in self.has_fired.iter_mut().zip(&self.circuit.fired) {
                *has_fired |= simulator.values.holds(fired);
            }
            if simulator.values.holds(self.circuit.is_idle) || simulator.values.holds(self.target) {
                return Ok(true);
            }
        }
    }

    /// The clocks that are running, and will run out.
    fn running<'a>(&'a self, script: &'a Script) -> impl Iterator<Item = &'c Clock> + 'a {
        let is_kept = |clock: &Clock| !clock.is_counted && script.kept_alive.contains(&clock.index);
        let clocks = self.circuit.clocks.iter();
        clocks.filter(move |clock| self.simulator.values.holds(clock.is_running) && !is_kept(clock))
    }

    pub(super) fn next_due(&self, script: &Script) -> Option<u64> {
        self.running(script).map(|clock| self.simulator.values.get(clock.left) as u64).min()
    }

    /// Makes a move, and gives as much of it as was made before the target, unless it is refused.
    pub(super) fn make(
        &mut self,
        made: &Move,
        script: &Script,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Move>, CutOff> {
        // An assumption may forbid a move when it is half made.
        let before = (self.circuit.is_assumed != Bit::TRUE).then(|| self.state());
        let result = self.try_to_make(made, script, budget)?;
        if let (None, Some(before)) = (&result, before) {
            self.simulator.enter(&self.circuit.system, &before);
        }
        Ok(result)
    }

    pub(super) fn try_to_make(
        &mut self,
        made: &Move,
        script: &Script,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Move>, CutOff> {
        let circuit = self.circuit;
        for (index, channel) in circuit.channels.iter().enumerate() {
            let is_given = matches!(made, Move::Give(given, _) if *given == index);
            self.simulator.values.set(channel.flag.node(), is_given.into());
        }
        if let Move::Hold(ms, readings) = made {
            return Ok(self.hold(*ms, readings, script, budget)?.then(|| made.clone()));
        }
        let &Move::Wait(ms) = made else {
            if let Move::Give(channel, values) = made {
                let pairs = circuit.channels[*channel].values.iter().zip(values);
                pairs.for_each(|(&id, &value)| self.simulator.values.set(id, value));
            }
            return self.step(budget).map(|is_taken| is_taken.then(|| made.clone()));
        };
        let (mut passed, mut idling) = (0, Idling::default());
        let has_ticks = circuit.clocks.iter().any(|clock| clock.period.is_some());
        let idle = |passed: u64| (circuit.is_about_time && passed == 0).then_some(1);
        while let Some(due) =
            self.next_due(script).or(idle(passed)).filter(|_| passed < ms && !self.has_arrived())
        {
            let delay = due.min(ms - passed);
            let ends = |clock: &&Clock| self.simulator.values.get(clock.left) == delay.into();
            let ending: Vec<ClockId> =
                self.running(script).filter(ends).map(|clock| clock.index).collect();
            for clock in &circuit.clocks {
                self.simulator
                    .values
                    .set(clock.runs_out.node(), ending.contains(&clock.index).into());
            }
            self.simulator.values.set(circuit.delay, delay.into());
            let before =
                has_ticks.then(|| (self.state(), self.running(script).collect::<Vec<_>>()));
            if !self.step(budget)? {
                return Ok(None);
            }
            passed += delay;
            if let Some((state, running)) = before.filter(|_| !self.has_arrived()) {
                idling.note(self, state, &running, &ending, delay);
                passed += idling.skip(self, &running, ms - passed);
            }
        }
        Ok(Some(Move::Wait(if self.has_arrived() { passed } else { ms })))
    }

    /// The moves of a script up to the target, if it gets there from a state.
    pub(in crate::verify) fn play(
        &mut self,
        from: &[i128],
        script: &Script,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Vec<Move>>, CutOff> {
        self.enter(from, script, budget)?;
        let mut made = Vec::new();
        for next in &script.moves {
            if self.has_arrived() {
                break;
            }
            let Some(taken) = self.make(next, script, budget)? else { return Ok(None) };
            made.push(taken);
        }
        Ok(self.has_arrived().then_some(made))
    }

    /// Leaves out what a script does not need to reach the target, for as long as `budget` lasts.
    pub(in crate::verify) fn shorten(
        &mut self,
        from: &[i128],
        script: &mut Script,
        budget: &mut Budget<'_>,
    ) {
        let mut try_instead = |script: &mut Script, mut shorter: Script| {
            let Some(made) = self.play(from, &shorter, budget)? else { return Ok(false) };
            shorter.moves.truncate(made.len());
            *script = shorter;
            Ok::<bool, CutOff>(true)
        };
        let mut shorten = || {
            let mut length = script.moves.len().div_ceil(2);
            while length > 0 {
                let before = script.moves.len();
                for first in (0..before).step_by(length).rev() {
                    let mut shorter = script.clone();
                    let last = shorter.moves.len().min(first + length);
                    if shorter.moves.drain(first.min(last)..last).count() > 0 {
                        try_instead(script, shorter)?;
                    }
                }
                length = if length == 1 && script.moves.len() < before { 1 } else { length / 2 };
            }
            for clock in script.kept_alive.clone() {
                let mut quieter = script.clone();
                quieter.kept_alive.remove(&clock);
                try_instead(script, quieter)?;
            }
            Ok::<(), CutOff>(())
        };
        // Whatever stops it, the script still gets there.
        _ = shorten();
    }
}

impl Circuit {
    /// The moves of some steps, and the clocks that these did not keep to.
    pub(in crate::verify) fn script(
        &self,
        program: &Program<'_>,
        steps: &[Values],
        waiting: Waiting,
    ) -> (Script, Vec<ClockId>) {
        let (mut script, mut strayed) = (Script::default(), BTreeSet::new());
        for values in steps.iter().filter(|values| values.holds(self.is_idle)) {
            if let Some(index) = self.channels.iter().position(|channel| values.holds(channel.flag))
            {
                let given = self.channels[index].values.iter().map(|&id| values.get(id));
                script
                    .moves
                    .extend(values.holds(self.is_free).then(|| Move::Give(index, given.collect())));
                continue;
            }
            // It has no value if no step reads it, as when every clock is of 1 ms.
            let delay = values.get(self.delay).max(1);
            let ending = self
                .clocks
                .iter()
                .filter(|clock| values.holds(clock.is_running) && values.holds(clock.runs_out));
            let length = |clock: &Clock| match waiting {
                Waiting::AsFound => delay,
                Waiting::UntilDue => values.get(clock.left),
                Waiting::WholeTimers => program.clocks[clock.index].ms.into(),
            };
            let ms = ending.map(length).max().unwrap_or(delay);
            script.moves.extend(values.holds(self.is_free).then_some(Move::Wait(ms as u64)));
            for clock in self.clocks.iter().filter(|clock| values.holds(clock.is_running)) {
                let (runs_out, left) = (values.holds(clock.runs_out), values.get(clock.left));
                if delay > left || runs_out != (delay == left) {
                    strayed.insert(clock.index);
                    let is_timeout = matches!(program.clocks[clock.index].owner, Owner::Timeout(_));
                    script.kept_alive.extend((is_timeout && !runs_out).then_some(clock.index));
                }
            }
        }
        let last = steps.last().cloned().unwrap_or_default();
        script.guesses = self.guesses.iter().map(|&guess| last.holds(guess)).collect();
        (script, strayed.into_iter().collect())
    }

    /// A script's inputs, with the readings that keep its sensors alive.
    pub(in crate::verify) fn inputs(
        &self,
        program: &Program<'_>,
        script: &Script,
    ) -> Result<Vec<InputKind>, CutOff> {
        const MOST_INPUTS: usize = 1 << 20;
        let sensor = |&clock: &ClockId| match program.clocks[clock].owner {
            Owner::Timeout(variable) if program.clocks[clock].ms > 1 => Some(variable),
            _ => None,
        };
        let sensors: Vec<usize> = script.kept_alive.iter().filter_map(sensor).collect();
        let (mut controller, mut inputs) = (program.declared.reference(), Vec::new());
        let mut give = |controller: &mut Controller<'_>, input: InputKind| {
            if !sensors.is_empty() {
                controller.step(&Input(input.clone()));
            }
            match (inputs.last_mut(), input) {
                (Some(InputKind::Elapsed(sum)), InputKind::Elapsed(ms))
                    if sum.checked_add(ms).is_some() =>
                {
                    *sum += ms
                }
                (_, input) => inputs.push(input),
            }
            if inputs.len() > MOST_INPUTS { Err(CutOff::Inputs(MOST_INPUTS)) } else { Ok(()) }
        };
        for made in script.moves.iter().flat_map(|made| self.spelt_out(made)) {
            let mut left = match &made {
                Move::Give(channel, values) => {
                    give(&mut controller, self.channels[*channel].input(values))?;
                    continue;
                }
                Move::Wait(ms) | Move::Hold(ms, _) => *ms,
            };
            while left > 0 {
                let spare = |at: &usize| Some(controller.timeouts[*at]? - 1);
                let most = sensors.iter().filter_map(spare).fold(u32::MAX, u32::min);
                let ms = u64::from(most).min(left) as u32;
                if ms > 0 {
                    give(&mut controller, InputKind::Elapsed(ms))?;
                    left -= u64::from(ms);
                    continue;
                }
                // All at once, so that the repeats of a story fold.
                for &variable in &sensors {
                    let again = |&at: &usize| match (
                        controller.positions[at],
                        &program.declared.variables[at],
                    ) {
                        (None, declaration) if !declaration.may_fail => InputKind::at(at, 0),
                        (position, _) => InputKind::at_or_failure(at, position),
                    };
                    let input = match program.declared.variables[variable].sample {
                        Some(sample) => InputKind::Sample {
                            sample,
                            readings: program.declared.samples[sample]
                                .variables
                                .iter()
                                .map(again)
                                .collect(),
                        },
                        None => again(&variable),
                    };
                    if controller.timeouts[variable].is_some() {
                        // Time could never pass otherwise.
                        if controller.refuses(&Input(input.clone())) {
                            return Err(CutOff::Inputs(MOST_INPUTS));
                        }
                        give(&mut controller, input)?;
                    }
                }
            }
        }
        Ok(inputs)
    }
}
