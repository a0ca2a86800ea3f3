//! Lets walks go on from where earlier ones got somewhere new. A bug behind ten rounds of a counter
//! then costs ten lucky walks, and not one that is lucky ten times in a row.

use std::cmp::Reverse;
use std::sync::Arc;

use hashbrown::HashSet;

use super::Circuit;
use super::run::{Runner, Script};
use super::walk::Walker;
use crate::solve::{Budget, State, Sum, Term};

/// A stored value's range counts as this many stages.
const STAGES: i128 = 32;
const MOST_MILESTONES: usize = 4_000;
const MOST_IDLE_WALKS: usize = 200;
const MOST_MOVES: usize = 5_000;

struct Milestone {
    /// Its first moves lead here.
    script: Arc<Script>,
    moves: usize,
    state: State,
    progress: i128,
    walks: usize,
}

#[derive(Default)]
pub(in crate::verify) struct Milestones {
    kept: Vec<Milestone>,
    /// A latch, its value or stage, and the progress with which it has had that.
    met: HashSet<(usize, i128, i128)>,
}

impl Milestones {
    /// Takes brief walks until one leaves the runner as it is wanted, or they have long met nothing new.
    pub(in crate::verify) fn search(
        &mut self,
        walker: &mut Walker<'_>,
        budget: &mut Budget<'_>,
        is_wanted: impl Fn(&Runner<'_>) -> bool,
    ) -> Option<Script> {
        let (mut idle_walks, mut found) = (0, None);
        walker.is_brief = true;
        while found.is_none() && idle_walks < MOST_IDLE_WALKS && budget.spend(1).is_ok() {
            let before = self.kept.len();
            found = Some(self.walk_on(walker, budget)).filter(|_| is_wanted(&walker.runner));
            idle_walks = if self.kept.len() > before { 0 } else { idle_walks + 1 };
        }
        walker.is_brief = false;
        found
    }

    /// A walk from the start, which may first go the way to a milestone.
    fn walk_on(&mut self, walker: &mut Walker<'_>, budget: &mut Budget<'_>) -> Script {
        let (circuit, mut found) = (walker.runner.circuit, Vec::new());
        let (from, script) = self
            .choose(walker.random.u8(..8))
            .unwrap_or_else(|| (circuit.system.initial(), walker.empty_script()));
        let has_room = self.kept.len() < MOST_MILESTONES;
        let mut visit = |state: &State, moves: usize| {
            if has_room && moves <= MOST_MOVES {
                found.extend(self.meet(circuit, state).map(|far| (state.clone(), moves, far)));
            }
        };
        let script = Arc::new(walker.go_on(&from, script, &mut visit, budget));
        self.kept.extend(found.into_iter().map(|(state, moves, progress)| Milestone {
            script: script.clone(),
            moves,
            state,
            progress,
            walks: 0,
        }));
        Arc::unwrap_or_clone(script)
    }

    /// By a lot from 0 to 7: none, the one that is least tried, or the furthest that is not worn out.
    fn choose(&mut self, lot: u8) -> Option<(State, Script)> {
        let all = self.kept.iter_mut().rev();
        let chosen = match lot {
            0 | 1 => None,
            2 | 3 => all.min_by_key(|milestone| milestone.walks),
            _ => all.min_by_key(|milestone| {
                (Reverse(milestone.progress - milestone.walks as i128 / 8), milestone.walks)
            }),
        }?;
        chosen.walks += 1;
        let Script { moves, kept_alive, guesses } = &*chosen.script;
        let (moves, kept_alive) = (moves[..chosen.moves].to_vec(), kept_alive.clone());
        Some((chosen.state.clone(), Script { moves, kept_alive, guesses: guesses.clone() }))
    }

    /// How far a state's stored values have come, if there is anything new about it.
    fn meet(&mut self, circuit: &Circuit, state: &State) -> Option<i128> {
        let latches = &circuit.system.latches;
        let stage = |&at: &usize| {
            let [low, high] = circuit.system.terms.range(&Sum::of(latches[at].variable));
            (at, (state[at] - latches[at].initial) * STAGES / (high - low).max(1))
        };
        let progress = circuit.stored.iter().map(stage).map(|(_, stage)| stage.abs()).sum();
        let flags = (0..latches.len()).filter(|&at| matches!(latches[at].next, Term::Bit(_)));
        let before = self.met.len();
        let features = flags.map(|at| (at, state[at])).chain(circuit.stored.iter().map(stage));
        self.met.extend(features.map(|(latch, value)| (latch, value, progress)));
        (self.met.len() > before).then_some(progress)
    }
}
