//! Decides one claim on its slice, by the cheapest engine that can.
//!
//! At first only the claim's own clocks are counted, and any other may run out at any time. A way to
//! a bad state that the real clocks forbid shows which clocks must be counted too.

mod goal;
mod replay;
mod wander;

use std::collections::BTreeSet;

use super::Verdict;
use super::circuit::homing::Homing;
use super::circuit::milestones::Milestones;
use super::circuit::run::{Script, Waiting};
use super::circuit::{Circuit, Problem, Slice};
use super::prover::{Decision, Prover};
use crate::base::cut_off::CutOff;
use crate::base::text::count;
use crate::model::input::InputKind;
use crate::model::{Demand, Label};
use crate::program::{Claim, Clock, ClockId, Owner};
use crate::solve::engine::{Answer, Engine, Ic3, Induction, Invariant, Knowledge, Ranges};
use crate::solve::{Budget, certificate, smtlib};

/// What one round of work on a claim leaves to the next.
#[derive(Default)]
pub(super) struct Attempt {
    counted: BTreeSet<ClockId>,
    /// Whether the slice has every clock, because what is due elsewhere has proved to matter.
    has_all_clocks: bool,
    has_tried_timers: bool,
    has_tried_exactly: bool,
    homing: Homing,
    /// The search that the last round had to leave.
    paused: Option<(Circuit, Knowledge)>,
    /// Ways to a bad state that the real clocks forbade.
    near_misses: Vec<Script>,
    milestones: Milestones,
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

/// What comes of a way to a bad state, if the real clocks allow it.
type IsReal<'f, T> = &'f dyn Fn(&Circuit, Script, &mut Budget<'_>) -> Result<Option<T>, CutOff>;

/// Of the clocks that are not counted, the one whose time is nearest to that of the claim's own.
fn likeliest(problem: Problem<'_>, circuit: &Circuit) -> Option<ClockId> {
    let length = |clock: ClockId| problem.program.clocks[clock].ms;
    let watched_length = problem.claim.clocks.last().map_or(u64::MAX, |&clock| length(clock));
    let free = circuit.clocks.iter().filter(|clock| !clock.is_counted).map(|clock| clock.index);
    free.min_by_key(|&clock| length(clock).abs_diff(watched_length))
}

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
            (self.homing, self.paused, self.milestones) = Default::default();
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
                let mut found = None;
                for (share, may_repeat) in [(work / 3, true), (work.min(2 * MOST_WORK), false)] {
                    if found.is_none() {
                        found = self.wander(prover, problem, share, may_repeat)?;
                    }
                }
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
                let is_stand_in = |input: &InputKind| matches!(input, InputKind::Label(label @ Label::Word(_)) if !prover.program.declared.controllable.contains(label));
                let by_readings = Problem { takes_words: false, ..problem };
                self.paused = None;
                if inputs.iter().any(is_stand_in)
                    && let Ok(Found::Reached(run, _)) = self.search(prover, by_readings, budget)
                {
                    inputs = run;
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
            &|circuit| circuit,
            &|circuit, script, _| prover.replayed(problem, circuit, script),
            budget,
        )
    }

    /// Products and their like are worked out only once a way has rested on one, and not for long.
    fn refine_exactly<T>(
        &mut self,
        problem: Problem<'_>,
        (circuit, known): (&Circuit, &Knowledge),
        is_real: IsReal<'_, T>,
        budget: &Budget<'_>,
    ) -> Result<Option<Found<T>>, CutOff> {
        const WORK: u64 = 60_000_000;
        if std::mem::replace(&mut self.has_tried_exactly, true)
            || !circuit.system.terms.has_opaque_numbers()
        {
            return Ok(None);
        }
        let mut circuit = circuit.clone();
        circuit.system.terms.is_exact = true;
        let (counted, paused) = (self.counted.clone(), Some((circuit, known.for_another_try())));
        let mut attempt = Self { counted, paused, has_tried_exactly: true, ..Self::default() };
        match attempt.refine(problem, &|circuit| circuit, is_real, &mut budget.beside(WORK)) {
            Ok(Found::InDoubt) | Err(CutOff::Share | CutOff::Arithmetic) => Ok(None),
            found => found.map(Some),
        }
    }

    /// Solves the circuit as `adapt` makes it, counting more clocks until the answer is a real one.
    fn refine<T>(
        &mut self,
        problem: Problem<'_>,
        adapt: &dyn Fn(Circuit) -> Circuit,
        is_real: IsReal<'_, T>,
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
                (Answer::Open, _)
                    if let Some(found) =
                        self.refine_exactly(problem, (&circuit, &known), is_real, budget)? =>
                {
                    return Ok(found);
                }
                // The way rests on a product, so it does not tell which clock it cheats.
                (Answer::Open, _) if let Some(next) = likeliest(problem, &circuit) => {
                    self.counted.insert(next);
                    known.has_tried_hints = false;
                    continue;
                }
                (Answer::Safe | Answer::Open, _) => return Ok(Found::InDoubt),
            };
            let (script, strayed) = circuit.script(program, &steps, Waiting::AsFound);
            let is_goal = problem.claim.demand == Demand::CanAlwaysReach;
            let ways = [Waiting::WholeTimers, Waiting::AsFound, Waiting::UntilDue];
            let mut scripts: Vec<Script> = ways[usize::from(!is_goal)..]
                .iter()
                .map(|&way| circuit.script(program, &steps, way).0)
                .collect();
            scripts.dedup_by(|a, b| a.moves == b.moves);
            for script in scripts {
                if let Some(real) = is_real(&circuit, script, budget)? {
                    return Ok(Found::Reached(real, method));
                }
            }
            self.near_misses.push(script);
            known.has_tried_hints = false;
            // A quick timer beside a slow one is costly to count, and seldom what a proof rests on.
            let rank = |&clock: &ClockId| match program.clocks[clock] {
                Clock { ms, owner: Owner::Timeout(_) } => (1, ms),
                Clock { ms, owner: Owner::Tick(_) } if is_goal => (0, ms),
                Clock { ms, .. } => (2, ms),
            };
            let Some(first) =
                strayed.iter().filter(|at| !self.counted.contains(at)).map(rank).max()
            else {
                return Ok(Found::InDoubt);
            };
            // Timers of one length are often one idea, written for each part.
            let alike = circuit.clocks.iter().map(|clock| clock.index).filter(|_| first.0 != 1);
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
        let (mut circuit, clocks) = (circuit.clone(), &problem.program.clocks);
        let mut known = known.for_another_try();
        self.has_tried_timers = true;
        for counts_ticks in [false].into_iter().chain(clocks.ticks().next().map(|_| true)) {
            circuit.count(|clock| counts_ticks || !clocks.is_tick(clock));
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
}

impl<'m: 'a, 'a> Prover<'m, 'a> {
    pub(crate) fn slice(
        &self,
        claim: &Claim,
        has_all_clocks: bool,
        budget: &mut Budget<'_>,
    ) -> Result<Slice, CutOff> {
        let clocks = self.program.clocks.on_device().filter(|_| has_all_clocks);
        let guards = self.supervisor.into_iter().flat_map(|supervisor| supervisor.diagram.tests());
        Slice::new(self.program, claim, self.level, clocks, guards, budget)
    }

    pub(crate) fn problem<'p>(&'p self, claim: &'p Claim, slice: &'p Slice) -> Problem<'p> {
        let Self { program, supervisor, level, .. } = *self;
        Problem { program, supervisor, claim, level, slice, takes_words: true }
    }

    fn heading(&self, requirement: usize) -> String {
        let declared = self.program.declared;
        format!(
            "A proof of `{}` in the model `{}`. A solver answers unsat to each of the three checks.\n\
             A variable is its position on its grid, from 0, and is 0 while it has no value.\n\
             A clock with an input that says when it runs out may do so at any time.",
            declared.requirement_name(requirement).escape_debug(),
            declared.name.escape_debug()
        )
    }
}
