//! Decides claims by listing states one by one.

use std::rc::Rc;

use super::machine::{Machine, Outcome, Timing};
use super::prover::Prover;
use super::relevance::Focus;
use super::stimuli::Stimulus;
use super::supervisor::Supervisor;
use super::symbolic::Proof;
use super::{Expansion, Predecessors, Space, Verdict, fidelity, timers};
use crate::base::cut_off::CutOff;
use crate::base::degree;
use crate::base::options::Options;
use crate::model::Demand;
use crate::program::Claim;

const NEEDS_TICKS: &str = "it may depend on which of the timers that run together is due first, \
                           so every millisecond must be counted";

fn out_of_ticks(cut_off: CutOff) -> Verdict {
    Verdict::Unknown(format!("{NEEDS_TICKS}, and {cut_off}"))
}

/// Leaves out what the supervisor refuses, judged by the same diagram that the device runs.
struct ClosedLoop<'a> {
    supervisor: Option<(&'a Supervisor, &'a Machine<'a>)>,
}

impl Expansion for ClosedLoop<'_> {
    fn takes(&mut self, state: &[u64], stimulus: Option<&Stimulus>, _: &Outcome) -> bool {
        let (Some((supervisor, machine)), Some(label)) =
            (&self.supervisor, stimulus.and_then(Stimulus::label))
        else {
            return true;
        };
        supervisor.allows(supervisor.permit_of(label, |cell| machine.number(state, cell)))
    }
}

impl<'m, 'a> Prover<'m, 'a> {
    /// With `whole`, states keep even the degrees that decide nothing.
    pub(crate) fn explore(
        &self,
        timing: Timing,
        whole: bool,
        watched: Option<&Claim>,
        options: &Options,
    ) -> Space<'m> {
        let claims = watched.map_or(self.claims, std::slice::from_ref);
        let focus = Focus { claims, whole, ..Focus::NOTHING };
        let machine = Rc::new(self.machine(focus, timing, watched));
        let mut closed_loop =
            ClosedLoop { supervisor: self.supervisor.map(|supervisor| (supervisor, &*machine)) };
        Space::explore(machine.clone(), options, &mut closed_loop)
    }

    /// `space` is the graph with timers in any order.
    pub(crate) fn verdicts(&self, space: &Space<'_>) -> Vec<Verdict> {
        let predecessors = std::cell::LazyCell::new(|| Predecessors::new(space));
        let mut verdicts = Vec::new();
        // The requirements that hang on the order of timers, each with the states that break it.
        let mut doubtful = Vec::new();
        for requirement in self.claims {
            if !requirement.is_plain() {
                let options = &self.options.beside(space.states.bytes());
                verdicts.push(Prover { options, ..*self }.watch(requirement));
                continue;
            }
            let broken = self.broken(space, requirement, || &predecessors);
            let found =
                if space.guesses_order { None } else { violation(space, |id| broken[id as usize]) };
            let is_certain = || match requirement.demand {
                Demand::CanAlwaysReach => !predecessors
                    .can_reach(self.satisfied(space, requirement), |_| true)
                    .contains(&false),
                _ => !broken.contains(&true),
            };
            verdicts.push(match (found, space.cut_off) {
                (Some(violated), _) => violated,
                (None, None) if !space.guesses_order || is_certain() => Verdict::Proved,
                (None, cut_off) => {
                    let why = cut_off.map_or(NEEDS_TICKS.to_owned(), |cut_off| cut_off.to_string());
                    doubtful.extend(space.guesses_order.then_some((verdicts.len(), broken)));
                    Verdict::Unknown(why)
                }
            });
        }
        self.count_ticks(space, doubtful, &mut verdicts);
        verdicts
    }

    /// Settles what it can with real clocks. Long ticks find most violations in few states, and
    /// ticks of 1 ms prove the rest.
    fn count_ticks(
        &self,
        unclocked: &Space<'_>,
        mut doubtful: Vec<(usize, Vec<bool>)>,
        verdicts: &mut [Verdict],
    ) {
        for tick in timers::tick_lengths(self.program, &[]) {
            if doubtful.is_empty() {
                return;
            }
            let options = self.options.for_side_search().beside(unclocked.states.bytes());
            let space = self.explore(Timing::Ticks(tick), false, None, &options);
            let predecessors = std::cell::LazyCell::new(|| Predecessors::new(&space));
            doubtful.retain(|(index, broken_unclocked)| {
                let requirement = &self.claims[*index];
                let verdict = if space.is_exact() || requirement.demand == Demand::Never {
                    let broken = self.broken(&space, requirement, || &predecessors);
                    violation(&space, |id| broken[id as usize])
                        .or(space.is_exact().then_some(Verdict::Proved))
                } else {
                    let unclocked_id = |id| {
                        unclocked.states.find(
                            &unclocked
                                .machine
                                .without_clocks(&space.machine, space.states.state(id)),
                        )
                    };
                    violation(&space, |id| {
                        unclocked_id(id).is_some_and(|id| broken_unclocked[id as usize])
                    })
                };
                let length = |verdict: &Verdict| {
                    if let Verdict::Violated(trace) = verdict { trace.len() } else { usize::MAX }
                };
                if let Some(verdict) = verdict
                    .filter(|new| space.is_exact() || length(new) < length(&verdicts[*index]))
                {
                    verdicts[*index] = verdict;
                }
                if let (Verdict::Unknown(_), None, Some(cut_off)) =
                    (&verdicts[*index], unclocked.cut_off, space.cut_off)
                {
                    verdicts[*index] = out_of_ticks(cut_off);
                }
                // Shorter ticks may still find a shorter trace.
                !space.is_exact() && length(&verdicts[*index]) > 0
            });
        }
    }

    /// Decides a claim that needs clocks of its own, or exact outputs.
    pub(crate) fn watch(&self, claim: &Claim) -> Verdict {
        let mut verdict = Verdict::Unknown(NEEDS_TICKS.to_owned());
        for tick in timers::tick_lengths(self.program, &claim.clocks) {
            let space = self.explore(
                Timing::Ticks(tick),
                false,
                Some(claim),
                &self.options.for_side_search(),
            );
            if space.machine.has_guessed.get() {
                return if let Verdict::Violated(_) = verdict {
                    verdict
                } else {
                    Proof::in_doubt()
                };
            }
            if space.is_exact() || claim.demand != Demand::CanAlwaysReach {
                let predecessors = std::cell::LazyCell::new(|| Predecessors::new(&space));
                let broken = self.broken(&space, claim, || &predecessors);
                let proved = || match space.machine.strayed.get() {
                    Some(_) => Verdict::Unknown(String::new()),
                    None => {
                        fidelity::drift(&space, claim).map_or(Verdict::Proved, Verdict::Unknown)
                    }
                };
                verdict = violation(&space, |id| broken[id as usize])
                    .or_else(|| space.is_exact().then(proved))
                    .unwrap_or(verdict);
            }
            // Shorter ticks only add states. One that the device may take differently is among them.
            if let (Verdict::Unknown(_), Some(why)) = (&verdict, fidelity::stray(&space)) {
                return Verdict::Unknown(why);
            }
            if let Some(cut_off) = space.cut_off {
                return if let Verdict::Unknown(_) = verdict {
                    Verdict::Unknown(cut_off.to_string())
                } else {
                    verdict
                };
            }
        }
        verdict
    }

    fn satisfied(&self, space: &Space<'_>, requirement: &Claim) -> Vec<bool> {
        let machine = &space.machine;
        let is_fine = |state: &[u64]| match machine.watch {
            Some(_) => {
                (machine.fields.signal.get(state) > 0)
                    == (requirement.demand == Demand::CanAlwaysReach)
            }
            None => degree::at_least(machine.merit(state, requirement), self.level),
        };
        space.states.ids().map(|id| is_fine(space.states.state(id))).collect()
    }

    /// The states that are known to break a requirement.
    fn broken<'p>(
        &self,
        space: &Space<'_>,
        requirement: &Claim,
        predecessors: impl FnOnce() -> &'p Predecessors<'p, 'p>,
    ) -> Vec<bool> {
        let mut fine = self.satisfied(space, requirement);
        if requirement.demand == Demand::CanAlwaysReach {
            // Anything may lie beyond a state that the search did not finish.
            fine[space.finished()..].fill(true);
            fine = predecessors().may_reach(fine, |_| true);
        }
        fine.into_iter().map(|fine| !fine).collect()
    }
}

/// Its trace has named words only if no readings would do.
fn violation(space: &Space<'_>, is_broken: impl Fn(u32) -> bool) -> Option<Verdict> {
    space.states.ids().find(|&id| is_broken(id))?;
    let is_real = |edge| !space.stimulus(edge).is_some_and(Stimulus::is_stand_in);
    let (_, edges) =
        space.nearest(&is_broken, is_real).or_else(|| space.nearest(&is_broken, |_| true))?;
    Some(Verdict::Violated(space.trace(&edges, 0)))
}
