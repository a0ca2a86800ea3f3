//! A slice of a program as one transition system, for [`crate::solve`].
//!
//! A step takes one input, or lets any length of time pass up to the next thing that is due. A loop
//! goes round once in each step, and the controller takes no input until it is idle again.

mod channels;
mod execute;
mod hints;
pub(super) mod homing;
mod latches;
mod outputs;
pub(super) mod run;
mod slice;
mod slots;
pub(super) mod walk;

pub(super) use slice::Slice;

use crate::base::cut_off::CutOff;
use crate::model::Demand;
use crate::program::ops::Cell;
use crate::program::{Claim, Program};
use crate::solve::{Bit, Budget, Id, Latch, Origin, Sum, System, Term};
use crate::verify::supervisor::Supervisor;
use channels::Channel;
use execute::{Executor, Store};
use slots::Slot;

/// What a circuit is made from.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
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
    pub(super) index: usize,
    pub(super) is_running: Bit,
    left: Id,
    /// An input. Until the clock is counted it is free, which allows more than can happen.
    runs_out: Bit,
    pub(super) is_counted: bool,
}

/// Its bad states break the claim, or for `can_always_reach` are goals.
#[derive(Clone)]
pub(super) struct Circuit {
    pub(super) system: System,
    pub(super) is_idle: Bit,
    /// Whether the inputs are still anyone's choice.
    is_free: Bit,
    channels: Vec<Channel>,
    is_waiting: Bit,
    delay: Id,
    pub(super) clocks: Vec<Clock>,
    /// Hints that are worth trying once two clocks are both counted.
    timed_hints: Vec<([usize; 2], Bit)>,
    /// The inputs that answer comparisons of outputs.
    guesses: Vec<Bit>,
    /// For each transition that the claim takes to be idle, whether it has just fired.
    fired: Vec<Bit>,
}

impl Circuit {
    /// No clock is counted yet.
    pub(super) fn new(problem: Problem<'_>, budget: &mut Budget<'_>) -> Result<Self, CutOff> {
        let Problem { program, claim, slice, .. } = problem;
        let (mut executor, variables) = Executor::new(problem);
        let flag = |own: &mut Executor<'_>, name: &str| {
            Bit::of(own.terms.variable(name, Origin::State, None))
        };
        let [is_new, is_busy] = ["starting", "busy"].map(|name| flag(&mut executor, name));
        let clocks = executor.clocks(&variables);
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
        let (is_quiet, has_waited) = executor.wait(&clocks, Sum::of(delay), is_waiting);
        let mut settles = vec![is_new, has_waited];
        for (channel, changes) in &mut channels {
            executor.apply_if(channel.is_taken, std::mem::take(changes));
            settles.push(channel.is_taken);
        }
        executor.path = executor.terms.any(settles);
        let settled = executor.changes(|own| own.run(&slice.settle));
        let has_settled = executor.path;
        // Nothing settles while time only passes.
        executor.apply_if(!is_quiet, settled);

        let (mut latches, guesses) = executor.guess_again(has_settled);
        executor.path = executor.terms.any([has_settled, is_quiet]);
        executor.run(&slice.watch);
        let signal = std::mem::replace(&mut executor.signal, Bit::FALSE);
        let mut go_on = Vec::new();
        slice.carried.iter().for_each(|&slot| executor.put(slot, execute::constant(slot, 0)));
        for own in std::mem::take(&mut executor.loops) {
            let again = executor.terms.any(own.exits.iter().map(|exit| exit.0).collect::<Vec<_>>());
            own.exits.into_iter().for_each(|(path, store)| executor.apply_if(path, store));
            latches.push(flag_latch(own.is_resumed, false, again));
            go_on.push((own.is_resumed, again));
        }
        let stays_busy = executor.terms.any(go_on.iter().map(|&(_, again)| again));
        latches
            .extend([flag_latch(is_new, true, Bit::FALSE), flag_latch(is_busy, true, stays_busy)]);
        latches.extend(executor.latches(&variables));

        executor.return_to_start(&latches);
        let bad = if matches!(claim.demand, Demand::AtLeast(_)) {
            let is_broken = flag(&mut executor, "broken");
            latches.push(flag_latch(is_broken, false, signal));
            is_broken
        } else {
            // A formula of the state itself helps an induction more than a latch would.
            executor.path = !is_busy;
            executor.changes(|own| own.run(&slice.watch));
            executor.signal
        };
        let fired: Vec<Bit> =
            claim.idle.iter().map(|&at| Bit::of(variables[&Slot::Fired(at)].0)).collect();
        let bad = executor.terms.any(fired.iter().copied().chain([bad]));
        let hints = executor.hints(problem, &clocks, !is_busy);
        let timed_hints = executor.between_clocks(problem, &clocks, !is_busy);
        let phases: Vec<Bit> = go_on.iter().map(|own| own.0).chain([is_new, !is_busy]).collect();
        let allowed = [is_permitted, executor.exactly_one(&phases)];
        let allowed = executor.terms.all(allowed);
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
            is_free: Bit::TRUE,
            channels,
            is_waiting,
            delay,
            clocks,
            timed_hints,
            guesses,
            fired,
        })
    }

    /// Makes some clocks run out when their time is up, and only then.
    pub(super) fn count(&mut self, is_wanted: impl Fn(usize) -> bool) {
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
        let is_counted =
            |index: &usize| self.clocks.iter().any(|own| own.index == *index && own.is_counted);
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
    fn clocks(&mut self, variables: &latches::Variables) -> Vec<Clock> {
        let slice = self.slice;
        let clock = |index: usize| {
            let name = format!("{} runs out", self.program.clock_name(index));
            Clock {
                index,
                is_running: self.is_set(Cell::Running(index)),
                left: variables[&Slot::Left(index)].0,
                runs_out: self.terms.input_flag(&name),
                is_counted: false,
            }
        };
        slice.clocks().map(clock).collect()
    }

    /// Lets time pass, and does what is then due. It says when nothing is due, and when all that is
    /// due is done.
    fn wait(&mut self, clocks: &[Clock], delay: Sum, is_waiting: Bit) -> (Bit, Bit) {
        let (mut due, mut passed) = (Vec::new(), Store::new());
        for &Clock { index, is_running, left, runs_out, .. } in clocks {
            let left = Sum::of(left);
            let (is_reached, ends) =
                (self.terms.at_least(&delay, &left), self.terms.all([is_running, runs_out]));
            due.extend((index < self.program.due_clocks).then_some(ends));
            let goes_on = self.terms.all([is_running, !ends]);
            let counts = self.terms.all([is_running, !is_reached]);
            let has_expired = self.terms.any([self.is_set(Cell::Expired(index)), ends]);
            passed.extend([
                (Slot::is_set(Cell::Running(index)), Term::Bit(goes_on)),
                (Slot::is_set(Cell::Expired(index)), Term::Bit(has_expired)),
                (Slot::Left(index), Term::Sum(self.terms.choice(counts, &left - &delay, left))),
            ]);
        }
        if due.len() < self.program.due_clocks {
            due.push(self.terms.input_flag("something else is due"));
        }
        let is_due = self.terms.any(due);
        let is_quiet = self.terms.all([is_waiting, !is_due]);
        self.path = self.terms.all([is_waiting, is_due]);
        let handled = self.changes(|own| {
            own.apply_if(Bit::TRUE, passed.clone());
            own.run(&own.slice.due);
        });
        self.apply_if(is_quiet, passed);
        self.apply_if(self.path, handled);
        (is_quiet, self.path)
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
