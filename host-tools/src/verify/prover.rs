//! Decides claims by whichever search suits them.

use super::supervisor::Supervisor;
use super::symbolic::Proof;
use super::{Focus, Machine, Space, Timing, Verdict};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::base::options::{Options, Search};
use crate::program::{Claim, Program};

#[derive(Clone, Copy)]
pub(super) struct Prover<'m, 'a> {
    pub(super) program: &'m Program<'m>,
    pub(super) supervisor: Option<&'a Supervisor>,
    pub(super) claims: &'a [Claim],
    pub(super) level: f64,
    pub(super) options: &'a Options,
}

impl<'m: 'a, 'a> Prover<'m, 'a> {
    /// For the model's requirements.
    pub(super) fn new(
        program: &'m Program<'m>,
        supervisor: Option<&'a Supervisor>,
        options: &'a Options,
    ) -> Result<Self> {
        let level = options.level_or(program.model.level)?;
        Ok(Self { program, supervisor, claims: &program.claims, level, options })
    }

    /// Adds to a focus the level, and all that the supervisor looks at.
    pub(super) fn machine(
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

    /// A verdict for each claim, and how many states were explored.
    pub(super) fn decide(&self) -> (Vec<Verdict>, Count) {
        /// Some tens of milliseconds.
        const FIRST_TRY: usize = 50_000;
        let list = |prover: Prover<'m, '_>| -> Space<'m> {
            prover.explore(Timing::AnyOrder, false, None, prover.options)
        };
        let first = Prover { options: &self.options.for_first_try(FIRST_TRY), ..*self };
        let space = self.options.allows(Search::Explicit).then(|| list(first));
        let space =
            space.filter(|space| space.cut_off.is_none() || !self.options.allows(Search::Symbolic));
        let mut states = space.as_ref().map(|space| Count::from(space.states.len()));
        let mut verdicts = space.map_or_else(
            || vec![Proof::in_doubt(); self.claims.len()],
            |space| first.verdicts(&space),
        );
        let is_open = |verdict: &Verdict| matches!(verdict, Verdict::Unknown(_));
        if states.is_some()
            && !(self.options.allows(Search::Symbolic) && verdicts.iter().any(is_open))
        {
            return (verdicts, states.unwrap_or_default());
        }

        let proof = self.prove_on_sets(|index| is_open(&verdicts[index]));
        for ((verdict, found), claim) in verdicts.iter_mut().zip(proof.verdicts).zip(self.claims) {
            if is_open(verdict) {
                // Only listed states hold the value of an output with sums.
                *verdict = found.unwrap_or_else(|| match self.watch(claim) {
                    Verdict::Unknown(why) => also(Proof::in_doubt(), &why),
                    found => found,
                });
            }
        }
        states = states.or(proof.states);
        if states.is_none() && self.options.allows(Search::Explicit) {
            let space = list(*self);
            for (verdict, found) in verdicts.iter_mut().zip(self.verdicts(&space)) {
                *verdict = match found {
                    Verdict::Unknown(why) => also(verdict.clone(), &why),
                    found => found,
                };
            }
            states = Some(space.states.len().into());
        }
        (verdicts, states.unwrap_or_default())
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
