//! Every state's grade: the largest level λ at which it lies in W(λ).

use std::collections::VecDeque;
use std::rc::Rc;

use super::{Problem, Size};
use crate::base::degree;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::model::{Demand, Label};
use crate::verify::{Edge, Expansion, Machine, Outcome, Predecessors, Space, Stimulus};

pub(super) struct Listed<'m> {
    pub(super) problem: &'m Problem<'m>,
    pub(super) space: Space<'m>,

    /// For each state, how many of `levels` its grade reaches.
    pub(super) ranks: Vec<u32>,
    /// For each state, why its grade is not higher.
    pub(super) flaws: Vec<Option<Flaw>>,
}

#[derive(Clone, Copy)]
pub(super) enum Flaw {
    /// It breaks this requirement, or cannot reach its goal without breaking another.
    Fails(u32),
    /// This move cannot be refused, and leads to a state with a flaw.
    LeadsOut(Edge),
}

/// Leaves out what lies beyond a state that no level allows.
struct Pruning<'m>(&'m Machine<'m>);

impl Expansion for Pruning<'_> {
    fn expands(&mut self, state: &[u64]) -> bool {
        let mut forbidding =
            self.0.program.claims.iter().filter(|requirement| requirement.demand == Demand::Never);
        forbidding.all(|requirement| degree::is_positive(self.0.merit(state, requirement)))
    }

    fn takes(&mut self, _: &[u64], stimulus: Option<&Stimulus>, outcome: &Outcome) -> bool {
        !is_controllable(stimulus) || !outcome.fired.is_empty()
    }

    fn settles(&mut self, stimulus: Option<&Stimulus>, outcome: &Outcome) -> bool {
        !is_controllable(stimulus) && !self.expands(&outcome.state)
    }
}

fn is_controllable(stimulus: Option<&Stimulus>) -> bool {
    stimulus.is_some_and(|stimulus| stimulus.controllable)
}

impl<'m> Listed<'m> {
    pub(super) fn new(problem: &'m Problem<'m>, options: &Options) -> Result<Self> {
        let machine = Rc::new(problem.machine());
        let space = Space::explore(machine.clone(), options, &mut Pruning(&machine));
        if let Some(cut_off) = space.cut_off {
            return Err(cut_off.into());
        }
        let (ranks, flaws) = grade(&space, &problem.levels);
        Ok(Self { problem, space, ranks, flaws })
    }

    pub(super) fn grade(&self, state: u32) -> f64 {
        self.problem.grade(self.ranks[state as usize] as usize)
    }

    pub(super) fn allows(&self, state: u32, level: f64) -> bool {
        self.ranks[state as usize] > 0 && degree::at_least(self.grade(state), level)
    }

    /// Each controllable input, with its index among the moves.
    pub(super) fn controllable(&self) -> impl Iterator<Item = (usize, Label)> {
        let stimuli = self.space.machine.stimuli.iter().enumerate();
        stimuli
            .filter(|(_, stimulus)| stimulus.controllable)
            .filter_map(|(via, stimulus)| Some((via, stimulus.label()?)))
    }

    /// Where a controllable input leads, if it fires.
    pub(super) fn successor(&self, state: u32, via: usize) -> Option<u32> {
        self.space.edges(state).iter().find(|edge| edge.via() == via).map(|edge| edge.to)
    }

    /// The states that the supervised model can reach at a level, and its edges that fire.
    pub(super) fn closed_loop(&self, level: f64) -> (Vec<u32>, usize) {
        let mut seen = vec![false; self.ranks.len()];
        seen[0] = true;
        let (mut states, mut edges, mut next) = (vec![0], 0, 0);
        while let Some(&state) = states.get(next) {
            next += 1;
            for edge in self.space.edges(state).iter().filter(|edge| self.allows(edge.to, level)) {
                edges += usize::from(edge.fires());
                states.extend(
                    (!std::mem::replace(&mut seen[edge.to as usize], true)).then_some(edge.to),
                );
            }
        }
        (states, edges)
    }

    pub(super) fn size(&self, level: f64) -> Size {
        let (states, edges) = self.closed_loop(level);
        Size { states: states.len().into(), edges: edges.into() }
    }
}

/// W(λ) shrinks as λ rises, so each level starts from what the one below it left.
fn grade(space: &Space<'_>, levels: &[f64]) -> (Vec<u32>, Vec<Option<Flaw>>) {
    let requirements = &space.machine.program.claims;
    let rank_of = |state: u32, requirement: usize| {
        let merit = space.machine.merit(space.states.state(state), &requirements[requirement]);
        levels.partition_point(|&level| degree::at_least(merit, level))
    };
    // W changes only at a level that some formula takes somewhere.
    let mut occurs = vec![false; levels.len() + 1];
    occurs[levels.len()] = true;
    for requirement in 0..requirements.len() {
        space.states.ids().for_each(|state| occurs[rank_of(state, requirement)] = true);
    }

    let mut set = Shrinking {
        space,
        predecessors: Predecessors::new(space),
        flaws: vec![None; space.states.len()],
    };
    let mut ranks = vec![0; space.states.len()];
    let demanding =
        |demand| (0..requirements.len()).filter(move |&index| requirements[index].demand == demand);
    for rank in (1..=levels.len()).filter(|&rank| occurs[rank]) {
        for requirement in demanding(Demand::Never) {
            set.remove(requirement, |state| rank_of(state, requirement) < rank);
        }
        let mut shrank = true;
        while std::mem::take(&mut shrank) {
            for requirement in demanding(Demand::CanAlwaysReach) {
                let goals = space
                    .states
                    .ids()
                    .map(|state| set.holds(state) && rank_of(state, requirement) >= rank);
                let reaches = set.predecessors.can_reach(goals.collect(), |state| set.holds(state));
                shrank |= set.remove(requirement, |state| !reaches[state as usize]);
            }
        }
        space
            .states
            .ids()
            .filter(|&state| set.holds(state))
            .for_each(|state| ranks[state as usize] = rank as u32);
    }
    (ranks, set.flaws)
}

/// The states that have no flaw yet.
struct Shrinking<'s, 'm> {
    space: &'s Space<'m>,
    predecessors: Predecessors<'s, 'm>,
    flaws: Vec<Option<Flaw>>,
}

impl Shrinking<'_, '_> {
    fn holds(&self, state: u32) -> bool {
        self.flaws[state as usize].is_none()
    }

    /// Removes the states that fail a requirement, and all that cannot be kept from reaching them.
    /// Says whether there were any.
    fn remove(&mut self, requirement: usize, fails: impl Fn(u32) -> bool) -> bool {
        let mut open: VecDeque<u32> =
            self.space.states.ids().filter(|&state| self.holds(state) && fails(state)).collect();
        open.iter()
            .for_each(|&state| self.flaws[state as usize] = Some(Flaw::Fails(requirement as u32)));
        let any = !open.is_empty();
        while let Some(state) = open.pop_front() {
            for &(mut edge) in self.predecessors.leading_to(state) {
                let from = std::mem::replace(&mut edge.to, state);
                if self.holds(from) && !is_controllable(self.space.stimulus(edge)) {
                    self.flaws[from as usize] = Some(Flaw::LeadsOut(edge));
                    open.push_back(from);
                }
            }
        }
        any
    }
}
