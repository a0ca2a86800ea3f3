//! Decides claims by whichever search of states suits them.

use std::time::Duration;

use super::supervisor::Supervisor;
use super::symbolic::Proof;
use super::{Focus, Machine, Space, Timing, Verdict};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::base::options::{Options, Search};
use crate::base::stack::timed;
use crate::program::{Claim, Program};

pub(super) const LISTING: &str = "listed states";
const DIAGRAMS: &str = "decision diagrams";

#[derive(Clone)]
pub(crate) struct Decision {
    pub(crate) verdict: Verdict,
    pub(crate) method: &'static str,
    pub(crate) time: Duration,
    pub(crate) certificate: Option<String>,
}

impl Decision {
    pub(crate) fn new(verdict: Verdict, method: &'static str) -> Self {
        Self { verdict, method, time: Duration::ZERO, certificate: None }
    }

    fn is_open(&self) -> bool {
        matches!(self.verdict, Verdict::Unknown(_))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Prover<'m, 'a> {
    pub(crate) program: &'m Program<'m>,
    pub(crate) supervisor: Option<&'a Supervisor>,
    pub(crate) claims: &'a [Claim],
    pub(crate) level: f64,
    pub(crate) options: &'a Options,
}

impl<'m: 'a, 'a> Prover<'m, 'a> {
    /// For the model's requirements.
    pub(crate) fn new(
        program: &'m Program<'m>,
        supervisor: Option<&'a Supervisor>,
        options: &'a Options,
    ) -> Result<Self> {
        let level = options.level_or(program.declared.level)?;
        Ok(Self { program, supervisor, claims: &program.claims, level, options })
    }

    /// Whether listing the model's states, and decision diagrams, know all of its forms.
    pub(super) fn can_search_states(&self) -> bool {
        self.program.declared.can_be_listed
    }

    /// Adds to a focus the level, and all that the supervisor looks at.
    pub(crate) fn machine(
        &self,
        focus: Focus<'_>,
        timing: Timing,
        watched: Option<&Claim>,
    ) -> Machine<'m> {
        let (mut levels, mut claims) = (vec![self.level], focus.claims.to_vec());
        if let Some(supervisor) = self.supervisor {
            levels.clone_from(&supervisor.levels);
            claims.extend_from_slice(&self.program.claims);
        }
        let focus = Focus {
            claims: &claims,
            levels: &levels,
            whole: focus.whole || self.supervisor.is_some(),
            ..focus
        };
        Machine::new(self.program, focus, timing, watched.map(|claim| (claim, self.level)))
    }

    /// Listing is the quickest search of a small model, and gives the shortest traces. This gives up
    /// on any other after some milliseconds. The states are counted if they are all listed.
    pub(super) fn list_a_few_states(&self) -> (Vec<Decision>, Option<Count>) {
        const FIRST_TRY: usize = 50_000;
        let first = Prover { options: &self.options.for_first_try(FIRST_TRY), ..*self };
        let is_only_hope = !self.options.allows(Search::Symbolic);
        let (found, time) = timed(|| {
            let is_tried = is_only_hope
                || self.options.allows(Search::Explicit) && self.may_list_in(FIRST_TRY);
            let space = is_tried.then(|| first.list())?;
            (space.cut_off.is_none() || is_only_hope)
                .then(|| (first.verdicts(&space), space.states.len()))
        });
        let states = found.as_ref().map(|&(_, states)| states.into());
        let verdicts =
            found.map_or_else(|| vec![Proof::in_doubt(); self.claims.len()], |found| found.0);
        let decision = |verdict| Decision { time, ..Decision::new(verdict, LISTING) };
        (verdicts.into_iter().map(decision).collect(), states)
    }

    /// Each mix of readings is a state, and each reading is a move from it.
    fn may_list_in(&self, moves: usize) -> bool {
        let numeric = || {
            (0..).zip(self.program.declared.variables).filter(|(_, variable)| variable.is_numeric)
        };
        if numeric().any(|(_, variable)| variable.universe.len() > moves) {
            return false;
        }
        let focus = Focus { claims: self.claims, ..Focus::NOTHING };
        let runs = focus.runs(self.program, &focus.classes(self.program, false));
        let kinds = numeric()
            .filter(|(_, variable)| variable.is_input())
            .map(|(at, _): (usize, _)| runs[at].len());
        kinds.clone().fold(kinds.sum(), usize::saturating_mul) < moves
    }

    fn list(&self) -> Space<'m> {
        self.explore(Timing::AnyOrder, false, None, self.options)
    }

    /// A decision for each claim, and how many states were explored.
    pub(super) fn decide_on_states(&self) -> (Vec<Decision>, Option<Count>) {
        let (mut decisions, mut states) = self.list_a_few_states();
        if states.is_some()
            && !(self.options.allows(Search::Symbolic) && decisions.iter().any(Decision::is_open))
        {
            return (decisions, states);
        }

        let (proof, time) = timed(|| self.prove_on_sets(|index| decisions[index].is_open()));
        for ((decision, found), claim) in decisions.iter_mut().zip(proof.verdicts).zip(self.claims)
        {
            if decision.is_open() {
                decision.method = if found.is_some() { DIAGRAMS } else { LISTING };
                // Only listed states hold the value of an output with sums.
                let (verdict, watching_time) = timed(|| {
                    found.unwrap_or_else(|| match self.watch(claim) {
                        Verdict::Unknown(why) => also(Proof::in_doubt(), &why),
                        found => found,
                    })
                });
                (decision.verdict, decision.time) = (verdict, decision.time + time + watching_time);
            }
        }
        states = states.or(proof.states);
        if states.is_none() && self.options.allows(Search::Explicit) {
            let ((verdicts, listed), time) = timed(|| {
                let space = self.list();
                (self.verdicts(&space), space.states.len())
            });
            for (decision, found) in decisions.iter_mut().zip(verdicts) {
                let verdict = match found {
                    Verdict::Unknown(why) => also(decision.verdict.clone(), &why),
                    found => found,
                };
                *decision =
                    Decision { time: decision.time + time, ..Decision::new(verdict, LISTING) };
            }
            states = Some(listed.into());
        }
        (decisions, states)
    }
}

/// Adds to an open verdict why listing states failed too, since raising either limit may help.
fn also(verdict: Verdict, why: &str) -> Verdict {
    match verdict {
        Verdict::Unknown(first) if !first.contains(why) => {
            Verdict::Unknown(format!("{first}; on listing states one by one, {why}"))
        }
        verdict => verdict,
    }
}
