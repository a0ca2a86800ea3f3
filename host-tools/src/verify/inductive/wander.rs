//! Looks for a way to a bad state by walking, where the solver finds none.

use crate::base::cut_off::CutOff;
use crate::base::options::Search;
use crate::model::input::InputKind;
use crate::program::Claim;
use crate::solve::{Bit, Budget};
use crate::verify::Verdict;
use crate::verify::circuit::milestones::Milestones;
use crate::verify::circuit::run::{Runner, Script};
use crate::verify::circuit::walk::Walker;
use crate::verify::circuit::{Circuit, Problem};
use crate::verify::prover::Prover;

use super::{Attempt, Found};

const WALK: &str = "random walk";

impl Attempt {
    pub(super) fn wander(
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
        let confirmed = |walker: &Walker<'_>, script: Script, replays: &mut usize| {
            if !walker.runner.has_arrived() {
                return Ok(None);
            }
            *replays += 1;
            match prover.replayed(problem, &circuit, script) {
                // Another walk may find a shorter way.
                Err(CutOff::Inputs(_)) => Ok(None),
                replayed => replayed,
            }
        };
        let stepping = &mut Budget::new(work, prover.options);
        // Walks from the start come first, since their ways are the plainer.
        while may_repeat
            && self.rounds > 1
            && replays < MOST_REPLAYS / 2
            && let Some(script) =
                self.milestones.search(&mut walker, stepping, |walked| walked.has_arrived())
        {
            if let Some(inputs) = confirmed(&walker, script, &mut replays)? {
                return Ok(Some(Found::Reached(inputs, WALK)));
            }
        }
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
            let next = |lent: &mut Budget<'_>| match near_miss {
                Some(script) => walker.vary(&start, script, lent),
                None => walker.walk(&start, lent),
            };
            let Ok(script) = budget.lend(share.min(work / 2), next) else { break };
            if let Some(inputs) = confirmed(&walker, script, &mut replays)? {
                return Ok(Some(Found::Reached(inputs, WALK)));
            }
            if replays == MOST_REPLAYS {
                break;
            }
        }
        CutOff::check_time(prover.options).map(|()| None)
    }
}

impl<'m: 'a, 'a> Prover<'m, 'a> {
    /// Those of some transitions that are proved never to fire. Walks spare most of them the proof.
    pub(crate) fn idle_among(&self, suspects: Vec<usize>) -> Vec<usize> {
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
            let is_done = |runner: &Runner<'_>| !runner.has_fired.contains(&false);
            budget.lend(self.options.max_work / 16, |lent| {
                Milestones::default().search(&mut walker, lent, is_done)
            })?;
            while !is_done(&walker.runner)
                && budget.lend(share, |lent| walker.walk(&start, lent)).is_ok()
            {}
            Ok(walker.runner.has_fired)
        };
        let unseen =
            walk().unwrap_or_default().into_iter().zip(&all.idle).filter(|(seen, _)| !seen);
        let claims: Vec<Claim> = unseen
            .take(MOST_PROOFS)
            .map(|(_, &at)| Claim::never_fired(vec![at]).without_trace())
            .collect();
        let options = &self.options.clone().search(Search::Induction);
        let verdicts = Prover { claims: &claims, options, ..*self }.verdicts_alone();
        let idle = claims.iter().zip(verdicts).filter(|(_, verdict)| *verdict == Verdict::Proved);
        idle.map(|(claim, _)| claim.idle[0]).collect()
    }
}
