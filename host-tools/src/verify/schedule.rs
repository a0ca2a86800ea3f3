//! Shares the work among claims, in rounds that grow, so that a hard one starves no other.
//!
//! Work is counted, not timed. So the verdicts do not depend on the machine or on its cores.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::Verdict;
use super::inductive::Attempt;
use super::prover::{Decision, Prover};
use super::symbolic::Proof;
use crate::base::count::Count;
use crate::base::cut_off::CutOff;
use crate::base::options::{Options, Search};
use crate::base::stack::{for_each_on_all_cores, timed};
use crate::model::Demand;
use crate::program::Claim;

/// About a fifth of a second.
const FIRST_ROUND: u64 = 16_000_000;
const GROWTH: u64 = 4;

/// Is told each claim's index and decision, as soon as the order of the output allows.
pub(super) type Listener<'l> = &'l (dyn Fn(usize, &Decision) + Sync);

#[derive(Default)]
struct Job {
    attempt: Attempt,
    decision: Option<Decision>,
    /// A proof by listing states, which has no certificate.
    in_reserve: Option<Decision>,
    /// Why induction will not be tried again, and why the searches of states will not.
    stopped: Option<CutOff>,
    why_not: Option<String>,
    time: Duration,
    round: usize,
    is_told: bool,
}

impl Job {
    fn can_advance(&self) -> bool {
        self.decision.is_none() && self.stopped.is_none() && !self.attempt.is_in_doubt
    }

    fn tell(&mut self, index: usize, listener: Listener<'_>) {
        if let Some(decision) = &mut self.decision
            && !std::mem::replace(&mut self.is_told, true)
        {
            decision.time = self.time;
            listener(index, decision);
        }
    }

    fn unknown(&self) -> Decision {
        let stopped = self.stopped.map(|cut_off| cut_off.to_string());
        let searched = self
            .why_not
            .clone()
            .filter(|why| stopped.as_ref().is_none_or(|reason| !why.contains(reason)));
        let reasons: Vec<String> =
            stopped.into_iter().chain(searched).chain(self.attempt.account()).collect();
        let verdict = if reasons.is_empty() {
            Proof::in_doubt()
        } else {
            Verdict::Unknown(reasons.join("; "))
        };
        Decision::new(verdict, "none")
    }
}

impl<'m: 'a, 'a> Prover<'m, 'a> {
    pub(crate) fn verdicts_alone(&self) -> Vec<Verdict> {
        self.decide(&|_, _| {}).0.into_iter().map(|decision| decision.verdict).collect()
    }

    /// A decision for each claim, and how many states or sets of them were explored.
    pub(crate) fn decide(&self, listener: Listener<'_>) -> (Vec<Decision>, Count) {
        let jobs: Vec<Mutex<Job>> = self.claims.iter().map(|_| Mutex::default()).collect();
        let job = |index: usize| jobs[index].lock().unwrap_or_else(PoisonError::into_inner);
        let (decisions, states) = match self.options.search {
            Some(Search::Induction) => (Vec::new(), None),
            _ if !self.can_search_states() => (Vec::new(), None),
            Some(_) => self.decide_on_states(),
            None => self.list_a_few_states(),
        };
        for (index, (decision, claim)) in decisions.into_iter().zip(self.claims).enumerate() {
            let mut job = job(index);
            job.time = decision.time;
            match decision.verdict {
                _ if self.options.search.is_some() => job.decision = Some(decision),
                Verdict::Proved if claim.has_certificate() => job.in_reserve = Some(decision),
                Verdict::Unknown(_) => {}
                _ => job.decision = Some(decision),
            }
        }
        // A lint gets one round, of which its questions each take a part.
        let is_lint = self.options.max_work < u64::MAX;
        let all = || 0..jobs.len();
        let open = all().filter(|&index| job(index).can_advance()).count().max(4) as u64;
        let mut work = if is_lint { self.options.max_work / open } else { FIRST_ROUND };
        for round in 1.. {
            let told = Mutex::new(0);
            for_each_on_all_cores(jobs.len(), |index| {
                self.advance(&mut job(index), &self.claims[index], work);
                job(index).round = round;
                let mut told = told.lock().unwrap_or_else(PoisonError::into_inner);
                while let Some(Ok(mut next)) = jobs.get(*told).map(Mutex::try_lock)
                    && next.round == round
                {
                    next.tell(*told, listener);
                    *told += 1;
                }
            });
            let is_last = is_lint || !all().any(|index| job(index).can_advance());
            if self.options.search.is_none() && self.can_search_states() {
                let is_wanted = |&index: &usize| {
                    let job = job(index);
                    // A goal is what diagrams are best at.
                    let is_its_turn =
                        is_last || round > 2 || self.claims[index].demand == Demand::CanAlwaysReach;
                    is_its_turn && job.decision.is_none() && job.why_not.is_none()
                };
                let wanted: Vec<usize> = all().filter(is_wanted).collect();
                let share = (!is_last).then_some(work);
                for (&index, decision) in wanted.iter().zip(self.search_states(&wanted, share)) {
                    let mut job = job(index);
                    job.time += decision.time;
                    match decision.verdict {
                        Verdict::Unknown(why)
                            if !is_last && why.contains(&CutOff::Share.to_string()) => {}
                        Verdict::Unknown(why) => job.why_not = Some(why),
                        _ => job.decision = Some(decision),
                    }
                }
            }
            all().for_each(|index| job(index).tell(index, listener));
            if is_last || all().all(|index| job(index).decision.is_some()) {
                break;
            }
            work = work.saturating_mul(GROWTH);
        }
        let explored: usize = all().map(|index| job(index).attempt.explored).sum();
        let finish = |index: usize| {
            let mut job = job(index);
            job.decision = job.decision.take().or_else(|| Some(job.unknown()));
            job.tell(index, listener);
            job.decision.take()
        };
        (all().filter_map(finish).collect(), states.unwrap_or(explored.into()))
    }

    fn advance(&self, job: &mut Job, claim: &Claim, work: u64) {
        if job.can_advance() {
            let (found, time) = timed(|| job.attempt.advance(self, claim, work));
            job.time += time;
            match found {
                Ok(decision) => job.decision = decision,
                Err(CutOff::Share) if self.options.max_work == u64::MAX => {}
                Err(cut_off) => job.stopped = Some(cut_off),
            }
        }
        if job.decision.is_none() && (work > FIRST_ROUND || !job.can_advance()) {
            job.decision = job.in_reserve.take();
        }
    }

    /// The searches of states, for some of the claims, with about as much work as one of them had.
    fn search_states(&self, wanted: &[usize], share: Option<u64>) -> Vec<Decision> {
        const WORK_OF_A_MOVE: u64 = 400;
        if wanted.is_empty() {
            return Vec::new();
        }
        let claims: Vec<Claim> = wanted.iter().map(|&index| self.claims[index].clone()).collect();
        let shared = |work: u64| Options {
            max_work: work / 2,
            max_moves: usize::try_from(work / WORK_OF_A_MOVE).unwrap_or(usize::MAX),
            ..self.options.clone()
        };
        let options = &share.map_or_else(|| self.options.clone(), shared);
        Prover { claims: &claims, options, ..*self }.decide_on_states().0
    }
}
