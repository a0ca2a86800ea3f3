//! A slice of a program as one transition system, for [`crate::solve`].
//!
//! A step takes one input, or lets any length of time pass up to the next thing that is due. A loop
//! goes round once in each step, as does a tick that is due after something else, and the controller takes no input
//! until it is idle again.

mod arithmetic;
mod channels;
mod counters;
mod earlier;
mod execute;
mod hints;
mod holding;
pub(super) mod homing;
mod idling;
mod latches;
pub(super) mod listing;
pub(super) mod milestones;
mod outputs;
pub(super) mod run;
mod slice;
mod slots;
mod time;
pub(super) mod walk;

pub(crate) use slice::Slice;

use crate::base::cut_off::CutOff;
use crate::model::Demand;
use crate::program::ops::{Cell, Op};
use crate::program::{Claim, ClockId, Program};
use crate::solve::{Bit, Budget, Id, Latch, Origin, Sum, System, Term};
use crate::verify::supervisor::Supervisor;
use channels::Channel;
use execute::Executor;
use slots::Slot;

/// What a circuit is made from.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) supervisor: Option<&'a Supervisor>,
    pub(super) claim: &'a Claim,
    pub(super) level: f64,
    pub(super) slice: &'a Slice,
    /// Whether named words may stand in for a sensor's readings.
    pub(super) takes_words: bool,
}

#[derive(Clone)]
pub(super) struct Clock {
    /// In the program.
    pub(super) index: ClockId,
    pub(super) is_running: Bit,
    left: Id,
    /// Where that is in a state.
    latch: usize,
    /// For a tick.
    period: Option<u64>,
    /// An input. Until the clock is counted it is free, which allows more than can happen.
    runs_out: Bit,
    pub(super) is_counted: bool,
}

/// Its bad states break the claim, or for `can_always_reach` are goals.
#[derive(Clone)]
pub(crate) struct Circuit {
    pub(crate) system: System,
    pub(super) is_idle: Bit,
    /// A step is allowed if it is possible, and breaks no assumption.
    is_possible: Bit,
    is_assumed: Bit,
    is_about_time: bool,
    /// Whether the inputs are still anyone's choice.
    is_free: Bit,
    channels: Vec<Channel>,
    is_waiting: Bit,
    delay: Id,
    pub(super) clocks: Vec<Clock>,
    /// Hints that are worth trying once two clocks are both counted.
    timed_hints: Vec<([ClockId; 2], Bit)>,
    /// The inputs that answer comparisons of outputs.
    guesses: Vec<Bit>,
    /// For each transition that the claim takes to be idle, whether it has just fired.
    fired: Vec<Bit>,
    /// Where the positions of the stored variables are in a state.
    stored: Vec<usize>,
}

impl Circuit {
    /// No clock is counted yet.
    pub(crate) fn new(problem: Problem<'_>, budget: &mut Budget<'_>) -> Result<Self, CutOff> {
        let Problem { program, claim, slice, .. } = problem;
        let (mut executor, variables) = Executor::new(problem);
        let flag = |branch: &mut Executor<'_>, name: &str| {
            Bit::of(branch.terms.variable(name, Origin::State, None))
        };
        let [is_new, is_busy] = ["starting", "busy"].map(|name| flag(&mut executor, name));
        let mut clocks = executor.clocks(&variables);
        let longest = clocks.iter().map(|clock| program.clocks[clock.index].ms).max().unwrap_or(1);
        let delay = executor.terms.variable("delay", Origin::Input, Some([1, longest.into()]));

        let mut channels = executor.channels(problem);
        let mut is_waiting = !is_busy;
        for (channel, _) in &mut channels {
            channel.is_taken = executor.terms.all([is_waiting, channel.flag]);
            is_waiting = executor.terms.all([is_waiting, !channel.flag]);
        }
        budget.spend(40 * channels.iter().map(|(_, changes)| changes.len()).sum::<usize>())?;
        let is_permitted = executor.permitted(problem, channels.iter().map(|(channel, _)| channel));
        let is_ticking =
            if program.ticks.is_empty() { Bit::FALSE } else { flag(&mut executor, "ticking") };
        let (is_quiet, has_waited) =
            executor.wait(&clocks, Sum::of(delay), [is_waiting, is_ticking]);
        let (mut settles, mut is_still) = (vec![is_new, has_waited], is_quiet);
        for (channel, changes) in &mut channels {
            let [is_accepted, is_refused] = [true, false]
                .map(|valid| executor.terms.all([channel.is_taken, channel.is_valid.is(valid)]));
            executor.apply_if(is_accepted, std::mem::take(changes));
            settles.push(is_accepted);
            is_still = executor.terms.any([is_still, is_refused]);
        }
        executor.path = executor.terms.any(settles);
        let settled = executor.changes(|branch| branch.run(&slice.settle));
        let has_settled = executor.path;
        // Nothing settles while time only passes.
        executor.apply_if(!is_still, settled);
        let (mut latches, guesses) = executor.guess_again(has_settled);

        let is_looked_at = executor.terms.any([has_settled, is_quiet]);
        let mut watch = |claim: &Claim, ops: &[Op]| {
            executor.signals(ops, if claim.looks_back { has_settled } else { is_looked_at })
        };
        let broken: Vec<Bit> = program
            .assumptions
            .iter()
            .zip(&slice.assumed)
            .map(|(assumption, ops)| watch(assumption, ops))
            .collect();
        let (signal, is_assumed) = (watch(claim, &slice.watch), !executor.terms.any(broken));
        latches.extend(executor.remember(has_settled));
        let mut go_on = Vec::new();
        slice.carried.iter().for_each(|&slot| executor.put(slot, execute::constant(slot, 0)));
        for repeat in std::mem::take(&mut executor.loops) {
            let again =
                executor.terms.any(repeat.exits.iter().map(|exit| exit.0).collect::<Vec<_>>());
            repeat.exits.into_iter().for_each(|(path, store)| executor.apply_if(path, store));
            latches.push(flag_latch(repeat.is_resumed, false, again));
            go_on.push((repeat.is_resumed, again));
        }
        let goes_round = executor.terms.any(go_on.iter().map(|&(_, again)| again));
        let waiting: Vec<Bit> =
            program.clocks.ticks().map(|clock| executor.is_set(Cell::Expired(clock))).collect();
        let has_tick = executor.terms.any(waiting);
        if is_ticking != Bit::FALSE {
            latches.push(flag_latch(
                is_ticking,
                false,
                executor.terms.all([has_tick, !goes_round]),
            ));
        }
        let stays_busy = executor.terms.any([goes_round, has_tick]);
        latches
            .extend([flag_latch(is_new, true, Bit::FALSE), flag_latch(is_busy, true, stays_busy)]);
        latches.extend(executor.latches(&variables));

        let latch_of = |id: Id| latches.iter().position(|latch| latch.variable == id);
        clocks.iter_mut().for_each(|clock| clock.latch = latch_of(clock.left).unwrap_or_default());
        let stored = executor
            .stored()
            .into_iter()
            .filter_map(|at| latch_of(variables.get(&Slot::number(Cell::Position(at)))?.0))
            .collect();

        executor.return_to_start(&latches);
        let has_settled = executor.terms.any([!is_busy, is_ticking]);
        let is_goal = claim.demand == Demand::CanAlwaysReach;
        let is_of_state = !matches!(claim.demand, Demand::AtLeast(_))
            && !claim.looks_back
            && (program.ticks.is_empty() || program.assumptions.is_empty());
        let bad = if is_goal && !claim.is_about_time || !is_goal && is_of_state {
            // A formula of the state itself helps an induction more than a latch would.
            let mut bad = Bit::FALSE;
            executor.changes(|branch| {
                bad = branch.signals(&slice.watch, if is_goal { !is_busy } else { has_settled })
            });
            bad
        } else {
            // It counts once the input is over, since the rest of that may still break an assumption.
            let has_happened =
                flag(&mut executor, if is_goal { "time has passed" } else { "broken" });
            let is_kept = executor.terms.all([has_happened, is_busy]);
            let next = executor.terms.any([is_kept, if is_goal { is_waiting } else { signal }]);
            latches.push(flag_latch(has_happened, false, next));
            let may_be_undone = is_goal || !program.assumptions.is_empty();
            executor.terms.all([has_happened, if may_be_undone { !is_busy } else { Bit::TRUE }])
        };
        let fired: Vec<Bit> =
            claim.idle.iter().map(|&at| Bit::of(variables[&Slot::Fired(at)].0)).collect();
        let bad = executor.terms.any(fired.iter().copied().chain([bad]));
        let mut hints = executor.hints(problem, &clocks, has_settled);
        // A tick is only ever waiting within an instant.
        let ticks = clocks.iter().filter(|clock| clock.period.is_some());
        hints.extend(ticks.map(|clock| executor.terms.any([is_busy, clock.is_running])));
        let mut timed_hints = executor.between_clocks(problem, &clocks, has_settled);
        timed_hints.extend(executor.hints_from_counted_ticks(problem, &clocks));
        let phases: Vec<Bit> =
            go_on.iter().map(|round| round.0).chain([is_new, is_ticking, !is_busy]).collect();
        let is_in_phase = executor.exactly_one(&phases);
        let is_possible = executor.terms.all([is_permitted, is_in_phase]);
        let allowed = executor.terms.all([is_possible, is_assumed]);
        if executor.has_overflowed {
            return Err(CutOff::Arithmetic);
        }
        let mut system = System::new(executor.terms, latches, allowed, bad);
        system.hints = hints;
        budget.spend(60 * system.size())?;
        let channels = channels.into_iter().map(|(channel, _)| channel).collect();
        Ok(Self {
            system,
            is_idle: !is_busy,
            is_possible,
            is_assumed,
            is_about_time: claim.is_about_time,
            is_free: Bit::TRUE,
            channels,
            is_waiting,
            delay,
            clocks,
            timed_hints,
            guesses,
            fired,
            stored,
        })
    }

    /// Makes some clocks run out when their time is up, and only then.
    pub(crate) fn count(&mut self, is_wanted: impl Fn(ClockId) -> bool) {
        let (system, delay) = (&mut self.system, Sum::of(self.delay));
        let (terms, mut needed) = (&mut system.terms, vec![system.allowed]);
        for clock in
            self.clocks.iter_mut().filter(|clock| !clock.is_counted && is_wanted(clock.index))
        {
            clock.is_counted = true;
            let left = Sum::of(clock.left);
            let (is_reached, is_within) =
                (terms.at_least(&delay, &left), terms.at_least(&left, &delay));
            let is_on_time = terms.all([is_reached, is_within]);
            let is_kept = terms.either(clock.runs_out, is_on_time, !is_reached);
            needed.push(terms.any([!self.is_waiting, !clock.is_running, is_kept]));
        }
        system.allowed = terms.all(needed);
        let is_counted = |index: &ClockId| {
            self.clocks.iter().any(|clock| clock.index == *index && clock.is_counted)
        };
        let ready = self.timed_hints.extract_if(.., |(clocks, _)| clocks.iter().all(is_counted));
        system.hints.extend(ready.map(|(_, hint)| hint));
    }

    pub(super) fn starting_in(mut self, state: &[i128]) -> Self {
        self.system.latches.iter_mut().zip(state).for_each(|(latch, &value)| latch.initial = value);
        self
    }

    pub(super) fn has_guesses(&self) -> bool {
        !self.guesses.is_empty()
    }
}

fn flag_latch(flag: Bit, initial: bool, next: Bit) -> Latch {
    Latch { variable: flag.node(), initial: initial.into(), next: Term::Bit(next) }
}

impl Executor<'_> {
    /// When some operations that watch, run at this time, signal.
    fn signals(&mut self, ops: &[Op], when: Bit) -> Bit {
        self.path = when;
        self.run(ops);
        std::mem::replace(&mut self.signal, Bit::FALSE)
    }

    /// A guess at a comparison stands until the controller next settles.
    fn guess_again(&mut self, has_settled: Bit) -> (Vec<Latch>, Vec<Bit>) {
        let count = self.guesses.len();
        let renew = |index: usize| {
            let (old, new) = (self.guesses[index].1, self.terms.input_flag("new guess"));
            self.guesses[index].1 = self.terms.either(has_settled, new, old);
            (flag_latch(old, false, self.guesses[index].1), new)
        };
        (0..count).map(renew).unzip()
    }

    /// Goes back to the state before the step. The first latches are the guesses.
    fn return_to_start(&mut self, latches: &[Latch]) {
        self.store = self.before.clone();
        for ((_, guess), latch) in self.guesses.iter_mut().zip(latches) {
            *guess = Bit::of(latch.variable);
        }
    }

    fn exactly_one(&mut self, bits: &[Bit]) -> Bit {
        let pairs = (0..bits.len()).flat_map(|a| (0..a).map(move |b| [bits[a], bits[b]]));
        let mut needed: Vec<Bit> = pairs.map(|pair| !self.terms.all(pair)).collect();
        needed.push(self.terms.any(bits.iter().copied()));
        self.terms.all(needed)
    }
}
