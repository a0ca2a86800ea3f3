//! Which states can reach a goal.

use super::{Edge, Outcome, Space};
use crate::program::ClockId;
use crate::program::ops::Cell;

/// A graph's edges, by the state that they lead to.
pub(crate) struct Predecessors<'s, 'm> {
    space: &'s Space<'m>,
    /// Each edge, with its `to` replaced by the state that it leaves.
    edges: Vec<Edge>,
    bounds: Vec<u32>,
}

impl<'s, 'm> Predecessors<'s, 'm> {
    pub(crate) fn new(space: &'s Space<'m>) -> Self {
        let all = || {
            space
                .states
                .ids()
                .flat_map(|from| space.edges(from).iter().map(move |&edge| (from, edge)))
        };
        let mut bounds = vec![0_u32; space.states.len() + 1];
        all().for_each(|(_, edge)| bounds[edge.to as usize] += 1);
        (1..bounds.len()).for_each(|at| bounds[at] += bounds[at - 1]);
        let mut edges: Vec<Edge> = all().map(|(_, edge)| edge).collect();
        for (from, mut edge) in all() {
            let slot = &mut bounds[std::mem::replace(&mut edge.to, from) as usize];
            *slot -= 1;
            edges[*slot as usize] = edge;
        }
        Self { space, edges, bounds }
    }

    /// The edges into a state, reversed.
    pub(crate) fn leading_to(&self, state: u32) -> &[Edge] {
        &self.edges[self.bounds[state as usize] as usize..self.bounds[state as usize + 1] as usize]
    }

    /// Widens `reached` to the `allowed` states with a path into it, if timers fall as one likes.
    pub(crate) fn may_reach(
        &self,
        mut reached: Vec<bool>,
        allowed: impl Fn(u32) -> bool,
    ) -> Vec<bool> {
        self.spread(&mut reached, |from, _| allowed(from));
        reached
    }

    /// As [`may_reach`](Self::may_reach), whatever the order in which running timers fall due.
    pub(crate) fn can_reach(
        &self,
        mut reached: Vec<bool>,
        allowed: impl Fn(u32) -> bool,
    ) -> Vec<bool> {
        let space = self.space;
        if !space.guesses_order {
            return self.may_reach(reached, allowed);
        }
        let waits =
            |from: u32| space.edges(from).iter().filter(|&&edge| space.stimulus(edge).is_none());
        loop {
            self.spread(&mut reached, |from, edge| {
                allowed(from) && (space.stimulus(edge).is_some() || waits(from).count() == 1)
            });
            let mut grew = false;
            for &timer in &space.machine.clocks {
                for state in self.waiting_for(timer, &reached, &allowed) {
                    grew = true;
                    reached[state as usize] = true;
                }
            }
            if !grew {
                return reached;
            }
        }
    }

    fn spread(&self, reached: &mut [bool], follows: impl Fn(u32, Edge) -> bool) {
        let mut open: Vec<u32> =
            self.space.states.ids().filter(|&id| reached[id as usize]).collect();
        while let Some(state) = open.pop() {
            for &edge in self.leading_to(state) {
                if !reached[edge.to as usize] && follows(edge.to, edge) {
                    reached[edge.to as usize] = true;
                    open.push(edge.to);
                }
            }
        }
    }

    /// The new states from which waiting must end in `reached`: one timer runs, and every move of
    /// time either gets there, or leaves that timer's clock running in another such state.
    fn waiting_for(
        &self,
        timer: ClockId,
        reached: &[bool],
        allowed: impl Fn(u32) -> bool,
    ) -> Vec<u32> {
        let (space, machine) = (self.space, &self.space.machine);
        let runs = |id: u32| {
            !reached[id as usize]
                && allowed(id)
                && machine.field(Cell::Running(timer)).get(space.states.state(id)) > 0
        };
        let mut waiting: Vec<bool> = space.states.ids().map(runs).collect();
        let mut open: Vec<u32> = space.states.ids().filter(|&id| waiting[id as usize]).collect();
        while let Some(state) = open.pop() {
            let holds = |edge: &Edge| {
                if space.stimulus(*edge).is_some() || reached[edge.to as usize] {
                    return true;
                }
                let mut outcome = Outcome::default();
                machine.make_move(space.states.state(state), edge.via() as u32, &mut outcome);
                !outcome.stopped.contains(&timer) && waiting[edge.to as usize]
            };
            if waiting[state as usize] && !space.edges(state).iter().all(holds) {
                waiting[state as usize] = false;
                open.extend(self.leading_to(state).iter().map(|edge| edge.to));
            }
        }
        space.states.ids().filter(|&id| waiting[id as usize]).collect()
    }
}
