//! Decides one claim on its slice, by the cheapest engine that can.
//!
//! At first only the claim's own clocks are counted, and any other may run out at any time. A way to
//! a bad state that the real clocks forbid shows which clocks must be counted too.

use std::collections::BTreeSet;

use super::Verdict;
use super::circuit::homing::Homing;
use super::circuit::listing::Listed;
use super::circuit::run::{Runner, Script};
use super::circuit::walk::Walker;
use super::circuit::{Circuit, Problem, Slice};
use super::prover::{Decision, Prover};
use crate::base::cut_off::CutOff;
use crate::base::options::Search;
use crate::base::text::count;
use crate::model::input::{Input, InputKind};
use crate::model::{Demand, Label};
use crate::program::{Claim, Owner};
use crate::reference::Watch;
use crate::solve::engine::{Answer, Engine, Ic3, Induction, Invariant, Knowledge, Ranges};
use crate::solve::{Bit, Budget, certificate, smtlib};

/// What one round of work on a claim leaves to the next.
#[derive(Default)]
pub(super) struct Attempt {
    counted: BTreeSet<usize>,
    /// Whether the slice has every clock, because what is due elsewhere has proved to matter.
    has_all_clocks: bool,
    has_tried_timers: bool,
    homing: Homing,
    /// The search that the last round had to leave.
    paused: Option<(Circuit, Knowledge)>,
    /// Ways to a bad state that the real clocks forbade.
    near_misses: Vec<Script>,
    rounds: u64,
    /// Whether more work would be of no use.
    pub(super) is_in_doubt: bool,
    pub(super) explored: usize,
    depth: usize,
    hardest: Vec<String>,
}

enum Found<T> {
    Safe(Box<Circuit>, Invariant, &'static str),
    Reached(T, &'static str),
    InDoubt,
}

/// Of the clocks that are not counted, the one whose time is nearest to that of the claim's own.
fn likeliest(problem: Problem<'_>, circuit: &Circuit) -> Option<usize> {
    let length = |clock: usize| problem.program.clocks[clock].ms;
    let own = problem.claim.clocks.last().map_or(u64::MAX, |&clock| length(clock));
    let free = circuit.clocks.iter().filter(|clock| !clock.is_counted).map(|clock| clock.index);
    free.min_by_key(|&clock| length(clock).abs_diff(own))
}

const WALK: &str = "random walk";

impl Attempt {
    pub(super) fn advance(
        &mut self,
        prover: &Prover<'_, '_>,
        claim: &Claim,
        work: u64,
    ) -> Result<Option<Decision>, CutOff> {
        self.rounds += 1;
        self.counted.extend(&claim.clocks);
        let budget = &mut Budget::new(work, prover.options);
        loop {
            let had_all_clocks = self.has_all_clocks;
            let slice = prover.slice(claim, had_all_clocks, budget)?;
            let problem = prover.problem(claim, &slice);
            let decision = match claim.demand {
                Demand::CanAlwaysReach => match self.decide_goal(prover, problem, budget) {
                    Ok(None) if had_all_clocks => prover.list_circuit(problem, budget)?,
                    Err(CutOff::Share) => {
                        let budget = &mut Budget::new(work / 2, prover.options);
                        let whole = prover.slice(claim, true, budget)?;
                        Some(
                            prover
                                .list_circuit(prover.problem(claim, &whole), budget)?
                                .ok_or(CutOff::Share)?,
                        )
                    }
                    found => found?,
                },
                _ => self.decide_safety(prover, problem, work, budget)?,
            };
            // A wider slice numbers its channels afresh.
            (self.homing, self.paused) = Default::default();
            self.near_misses.clear();
            self.has_all_clocks |= decision.is_none();
            if decision.is_some() || had_all_clocks {
                self.is_in_doubt = decision.is_none();
                return Ok(decision);
            }
        }
    }

    /// What a person can make of a claim that stays open.
    pub(super) fn account(&self) -> Option<String> {
        let hardest = match self.hardest.join("`, `") {
            names if names.is_empty() => names,
            names => format!(
                "; the hard part is `{names}`: try coarser steps or shorter counts there, or a requirement that bounds it"
            ),
        };
        (self.depth > 0)
            .then(|| format!("no bug lies within {}{hardest}", count(self.depth, "step")))
    }

    fn decide_safety(
        &mut self,
        prover: &Prover<'_, '_>,
        problem: Problem<'_>,
        work: u64,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Decision>, CutOff> {
        let found = match self.search(prover, problem, budget) {
            Err(CutOff::Share) => {
                self.wander(prover, problem, work / 3, true)?.ok_or(CutOff::Share)?
            }
            given_up @ (Ok(Found::InDoubt) | Err(CutOff::Arithmetic)) => {
                // The solver's share goes to many short walks, which get some more rounds too.
                const MOST_WORK: u64 = 200_000_000;
                let found = match self.wander(prover, problem, work / 3, true)? {
                    None => self.wander(prover, problem, work.min(2 * MOST_WORK), false)?,
                    found => found,
                };
                match found {
                    Some(found) => found,
                    None if given_up.is_err() && work < MOST_WORK => return Err(CutOff::Share),
                    None => given_up?,
                }
            }
            found => found?,
        };
        Ok(match found {
            Found::InDoubt => None,
            Found::Safe(circuit, invariant, method) => {
                let wanted = problem.claim.requirement.filter(|_| prover.options.certifies);
                let text = |at: usize| {
                    smtlib::certificate(&circuit.system, &invariant, &prover.heading(at))
                };
                Some(Decision {
                    certificate: wanted.map(text),
                    ..Decision::new(Verdict::Proved, method)
                })
            }
            Found::Reached(mut inputs, method) => {
                let is_stand_in = |input: &InputKind| matches!(input, InputKind::Label(label @ Label::Word(_)) if !prover.program.model.controllable.contains(label));
                let by_readings = Problem { takes_words: false, ..problem };
                self.paused = None;
                if inputs.iter().any(is_stand_in)
                    && let Ok(Found::Reached(own, _)) = self.search(prover, by_readings, budget)
                {
                    inputs = own;
                }
                Some(Decision::new(prover.violated(&inputs), method))
            }
        })
    }

    fn search(
        &mut self,
        prover: &Prover<'_, '_>,
        problem: Problem<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Found<Vec<InputKind>>, CutOff> {
        self.refine(
            problem,
            |own| own,
            |circuit, script, _| prover.replayed(problem, circuit, script),
            budget,
        )
    }

    fn wander(
        &mut self,
        prover: &Prover<'_, '_>,
        problem: Problem<'_>,
        work: u64,
        may_repeat: bool,
    ) -> Result<Option<Found<Vec<InputKind>>>, CutOff> {
        const MOST_REPLAYS: usize = 8;
        let budget = &mut Budget::new(work, prover.options);
        let circuit = Circuit::new(problem, budget)?;
        let runner = Runner::new(&circuit, circuit.system.bad);
        let (mut walker, start) =
            (Walker::new(problem.program, runner, self.rounds), circuit.system.initial());
        walker.may_repeat = may_repeat;
        let mut replays = 0;
        for walk in 1_u64.. {
            // Most walks are short, and a few are long enough to run a counter to its end.
            let share = (200 * circuit.system.size() as u64) << (2 * walk.trailing_zeros()).min(12);
            let near_miss = self
                .near_misses
                .iter()
                .rev()
                .cycle()
                .nth(walk as usize / 3)
                .filter(|_| may_repeat && walk % 3 > 0);
            let next = |own: &mut Budget<'_>| match near_miss {
                Some(script) => walker.vary(&start, script, own),
                None => walker.walk(&start, own),
            };
            let Ok(script) = budget.lend(share.min(work / 2), next) else { break };
            if walker.runner.has_arrived() {
                if let Some(inputs) = prover.replayed(problem, &circuit, script)? {
                    return Ok(Some(Found::Reached(inputs, WALK)));
                }
                replays += 1;
            }
            if replays == MOST_REPLAYS {
                break;
            }
        }
        CutOff::check_time(prover.options).map(|()| None)
    }

    /// Solves the circuit as `adapt` makes it, counting more clocks until the answer is a real one.
    fn refine<T>(
        &mut self,
        problem: Problem<'_>,
        adapt: impl Fn(Circuit) -> Circuit,
        is_real: impl Fn(&Circuit, Script, &mut Budget<'_>) -> Result<Option<T>, CutOff>,
        budget: &mut Budget<'_>,
    ) -> Result<Found<T>, CutOff> {
        let (mut circuit, mut known) = match self.paused.take() {
            Some(paused) => paused,
            None => {
                let circuit = adapt(Circuit::new(problem, budget)?);
                let samples = circuit.samples(problem.program, budget)?;
                (circuit, Knowledge { samples, ..Knowledge::default() })
            }
        };
        let program = problem.program;
        loop {
            circuit.count(|clock| self.counted.contains(&clock));
            let mut found = Ok((Answer::Open, ""));
            for engine in [&Ranges as &dyn Engine, &Induction, &Ic3] {
                if let Ok((Answer::Open, _)) = found {
                    let is_last = engine.name() == Ic3.name();
                    if is_last
                        && let Some(proof) =
                            self.with_every_timer(problem, &circuit, &known, budget)?
                    {
                        return Ok(proof);
                    }
                    let answer = engine.decide(&mut circuit.system, &mut known, budget);
                    found = answer.map(|answer| (answer, engine.name()));
                }
            }
            self.explored += std::mem::take(&mut known.explored);
            if known.depth > self.depth {
                (self.depth, self.hardest) = (known.depth, known.hardest.clone());
            }
            if let Err(cut_off) = found {
                self.paused = Some((circuit, known));
                return Err(cut_off);
            }
            let (steps, method) = match found? {
                (Answer::Reached(steps), method) => (steps, method),
                (Answer::Safe, method)
                    if certificate::confirms(
                        &mut circuit.system,
                        &known.invariant,
                        &mut budget.unlimited(),
                    )? =>
                {
                    return Ok(Found::Safe(Box::new(circuit), known.invariant, method));
                }
                // The way rests on a product, so it does not tell which clock it cheats.
                (Answer::Open, _) if let Some(next) = likeliest(problem, &circuit) => {
                    self.counted.insert(next);
                    known.has_tried_hints = false;
                    continue;
                }
                (Answer::Safe | Answer::Open, _) => return Ok(Found::InDoubt),
            };
            let (script, strayed) = circuit.script(program, &steps);
            if let Some(real) = is_real(&circuit, script.clone(), budget)? {
                return Ok(Found::Reached(real, method));
            }
            self.near_misses.push(script);
            known.has_tried_hints = false;
            // A quick timer beside a slow one is costly to count, and seldom what a proof rests on.
            let rank = |&clock: &usize| {
                (
                    !matches!(program.clocks[clock].owner, Owner::Timeout(_)),
                    program.clocks[clock].ms,
                )
            };
            let Some(first) = strayed.iter().map(rank).max() else { return Ok(Found::InDoubt) };
            // Timers of one length are often one idea, written for each part.
            let alike = circuit.clocks.iter().map(|clock| clock.index).filter(|_| first.0);
            self.counted.extend(alike.chain(strayed).filter(|clock| rank(clock) == first));
        }
    }

    /// A `lasts` mostly rests on a timer, and the way that shows which one may be too long to find.
    /// So an induction is tried once with them all, and then with the ticks too.
    fn with_every_timer<T>(
        &mut self,
        problem: Problem<'_>,
        circuit: &Circuit,
        known: &Knowledge,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Found<T>>, CutOff> {
        if problem.claim.clocks.is_empty() || self.has_tried_timers {
            return Ok(None);
        }
        let (mut circuit, ticks) = (circuit.clone(), problem.program.tick_clocks());
        let mut known = Knowledge {
            invariant: known.invariant.clone(),
            samples: known.samples.clone(),
            ..Knowledge::default()
        };
        self.has_tried_timers = true;
        for counts_ticks in [false].into_iter().chain((!ticks.is_empty()).then_some(true)) {
            circuit.count(|clock| counts_ticks || !ticks.contains(&clock));
            known.has_tried_hints = false;
            let (system, budget) = (&mut circuit.system, &mut budget.unlimited());
            let answer = Induction.decide(system, &mut known, budget)?;
            self.explored += std::mem::take(&mut known.explored);
            if matches!(answer, Answer::Safe)
                && certificate::confirms(system, &known.invariant, budget)?
            {
                return Ok(Some(Found::Safe(Box::new(circuit), known.invariant, Induction.name())));
            }
        }
        Ok(None)
    }

    fn decide_goal(
        &mut self,
        prover: &Prover<'_, '_>,
        problem: Problem<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Decision>, CutOff> {
        const MOST_MOVES: usize = 128;
        // A supervisor may refuse one of the moves.
        if prover.supervisor.is_some() {
            return Ok(None);
        }
        let plain = Circuit::new(problem, budget)?;
        let start = plain.system.initial();
        let passes_goal = |from: &[i128], script: &Script, budget: &mut Budget<'_>| {
            Runner::new(&plain, plain.system.bad)
                .play(from, script, budget)
                .map(|made| made.is_some())
        };
        while self.homing.moves.len() + self.homing.trials.len() <= MOST_MOVES {
            if self.paused.is_none() {
                self.homing.extend(problem.program, &plain, budget)?;
            }
            if let Some((mut way, state)) = self.homing.stranded.clone() {
                let is_real = |_: &Circuit, script: Script, budget: &mut Budget<'_>| {
                    let script = Script::of(script.moves);
                    Ok(passes_goal(&state, &script, budget)?.then_some(script.moves))
                };
                match self.refine(problem, |own| own.starting_in(&state), is_real, budget)? {
                    Found::Reached(moves, _) => self.homing.moves.extend(moves),
                    Found::Safe(mut circuit, invariant, method)
                        if self.has_all_clocks && !plain.has_guesses() =>
                    {
                        let is_trapped = circuit
                            .system
                            .terms
                            .all(invariant.into_iter().chain([circuit.is_idle]));
                        Runner::new(&circuit, is_trapped).shorten(
                            &start,
                            &mut way,
                            &mut prover.for_shortening(),
                        );
                        let inputs = circuit.inputs(problem.program, &way)?;
                        return Ok(Some(Decision::new(prover.violated(&inputs), method)));
                    }
                    Found::Safe(..) | Found::InDoubt => break,
                }
                continue;
            }
            let home = Script::of(self.homing.moves.clone());
            let is_real = |_: &Circuit, script: Script, budget: &mut Budget<'_>| {
                let (mut runner, trial) =
                    (Runner::new(&plain, Bit::FALSE), Script::of(script.moves));
                runner.play(&start, &trial, budget)?;
                Ok((!passes_goal(&runner.state(), &home, budget)?).then_some(trial))
            };
            match self.refine(problem, |own| own.sent_home(&home.moves), is_real, budget)? {
                Found::Safe(..) => {
                    return Ok(Some(Decision::new(Verdict::Proved, "homing sequence")));
                }
                Found::Reached(trial, _) => self.homing.trials.push(trial),
                Found::InDoubt => break,
            }
        }
        Ok(None)
    }
}

impl<'m: 'a, 'a> Prover<'m, 'a> {
    pub(super) fn slice(
        &self,
        claim: &Claim,
        has_all_clocks: bool,
        budget: &mut Budget<'_>,
    ) -> Result<Slice, CutOff> {
        let clocks = (0..self.program.due_clocks).filter(|_| has_all_clocks);
        let guards = self.supervisor.into_iter().flat_map(|supervisor| supervisor.diagram.tests());
        Slice::new(self.program, claim, self.level, clocks, guards, budget)
    }

    pub(super) fn problem<'p>(&'p self, claim: &'p Claim, slice: &'p Slice) -> Problem<'p> {
        let Self { program, supervisor, level, .. } = *self;
        Problem { program, supervisor, claim, level, slice, takes_words: true }
    }

    /// Those of some transitions that are proved never to fire. Walks spare most of them the proof.
    pub(super) fn idle_among(&self, suspects: Vec<usize>) -> Vec<usize> {
        const MOST_PROOFS: usize = 40;
        let (all, budget) = (
            Claim::never_fired(suspects),
            &mut Budget::new(self.options.max_work / 8, self.options),
        );
        let mut walk = || -> Result<Vec<bool>, CutOff> {
            let slice = self.slice(&all, false, budget)?;
            let circuit = Circuit::new(self.problem(&all, &slice), budget)?;
            let mut walker = Walker::new(self.program, Runner::new(&circuit, Bit::FALSE), 0);
            let (start, share) = (circuit.system.initial(), self.options.max_work / 200);
            while walker.runner.has_fired.contains(&false)
                && budget.lend(share, |own| walker.walk(&start, own)).is_ok()
            {}
            Ok(walker.runner.has_fired)
        };
        let unseen =
            walk().unwrap_or_default().into_iter().zip(&all.idle).filter(|(seen, _)| !seen);
        let claims: Vec<Claim> =
            unseen.take(MOST_PROOFS).map(|(_, &at)| Claim::never_fired(vec![at])).collect();
        let options = &self.options.clone().search(Search::Induction);
        let verdicts = Prover { claims: &claims, options, ..*self }.verdicts_alone();
        let idle = claims.iter().zip(verdicts).filter(|(_, verdict)| *verdict == Verdict::Proved);
        idle.map(|(claim, _)| claim.idle[0]).collect()
    }

    /// The slice has every clock.
    fn list_circuit(
        &self,
        problem: Problem<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Decision>, CutOff> {
        if self.can_search_states() {
            return Ok(None);
        }
        let circuit = Circuit::new(problem, budget)?;
        let verdict = match circuit.list(budget)? {
            Listed::AlwaysReaches => Verdict::Proved,
            Listed::Trapped(way) => self.violated(&circuit.inputs(self.program, &way)?),
            Listed::TooLarge => return Ok(None),
        };
        Ok(Some(Decision::new(verdict, super::prover::LISTING)))
    }

    fn heading(&self, requirement: usize) -> String {
        let model = self.program.model;
        format!(
            "A proof of `{}` in the model `{}`. A solver answers unsat to each of the three checks.\n\
             A variable is its position on its grid, from 0, and is 0 while it has no value.\n\
             A clock with an input that says when it runs out may do so at any time.",
            model.requirements[requirement].name.value.escape_debug(),
            model.name.escape_debug()
        )
    }

    fn violated(&self, inputs: &[InputKind]) -> Verdict {
        Verdict::Violated(
            inputs.iter().map(|input| self.program.model.vocabulary().text(input)).collect(),
        )
    }

    fn for_shortening(&self) -> Budget<'_> {
        const WORK: u64 = 10_000_000;
        Budget::new(WORK.min(self.options.max_work / 50), self.options)
    }

    /// The inputs of a script, without those that it can spare, if they do break the claim.
    fn replayed(
        &self,
        problem: Problem<'_>,
        circuit: &Circuit,
        script: Script,
    ) -> Result<Option<Vec<InputKind>>, CutOff> {
        let (mut runner, start) =
            (Runner::new(circuit, circuit.system.bad), circuit.system.initial());
        let unlimited = &mut Budget::new(u64::MAX, self.options);
        if runner.play(&start, &script, unlimited)?.is_none() {
            return Ok(None);
        }
        let mut short = script.clone();
        runner.shorten(&start, &mut short, &mut self.for_shortening());
        for mut script in [short, script] {
            script.moves = runner.play(&start, &script, unlimited)?.unwrap_or_default();
            let mut inputs = circuit.inputs(self.program, &script)?;
            // The reference knows nothing of a lint's claim.
            let Some(requirement) = problem.claim.requirement else { return Ok(Some(inputs)) };
            let Ok(mut watch) = Watch::new(self.program.model, self.options) else { break };
            let mut taken = 0;
            let is_assumed = |watch: &Watch<'_>| watch.broken_assumptions().next().is_none();
            while !watch.has_broken(requirement) && is_assumed(&watch) && taken < inputs.len() {
                watch.step(&Input(inputs[taken].clone()));
                taken += 1;
            }
            if watch.has_broken(requirement) && is_assumed(&watch) {
                inputs.truncate(taken);
                return Ok(Some(inputs));
            }
        }
        Ok(None)
    }
}
