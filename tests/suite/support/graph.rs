//! Every state of a controller, found by trying every input on the reference engine.

use std::collections::HashMap;

use fuzzy_petri_tools::reference::Controller;
use fuzzy_petri_tools::{Input, Model};

pub struct Graph<'m> {
    pub states: Vec<Controller<'m>>,
    /// For each state and each input: where it leads, and whether it fires.
    pub moves: Vec<Vec<(usize, bool)>>,
    /// The fewest inputs that lead to each state.
    pub depths: Vec<usize>,
    ids: HashMap<String, usize>,
}

impl<'m> Graph<'m> {
    /// `None` if there are too many states for a quick test.
    pub fn new(model: &'m Model, inputs: &[Input]) -> Option<Self> {
        let start = Controller::new(model);
        let mut graph = Self {
            ids: [(format!("{start:?}"), 0)].into(),
            states: vec![start],
            moves: Vec::new(),
            depths: vec![0],
        };
        while let Some(state) = graph.states.get(graph.moves.len()).cloned() {
            let depth = graph.depths[graph.moves.len()];
            let moves = inputs.iter().map(|input| {
                let mut next = state.clone();
                let fires = !next.step(input).is_empty();
                let id = *graph.ids.entry(format!("{next:?}")).or_insert(graph.states.len());
                if id == graph.states.len() {
                    graph.states.push(next);
                    graph.depths.push(depth + 1);
                }
                (id, fires)
            });
            let moves = moves.collect();
            graph.moves.push(moves);
            if graph.states.len() > 600 {
                return None;
            }
        }
        Some(graph)
    }

    pub fn id(&self, state: &Controller<'_>) -> usize {
        self.ids[&format!("{state:?}")]
    }

    /// The states of a set with a path, within it and by usable moves, to a goal.
    pub fn can_reach(
        &self,
        set: &[bool],
        is_goal: impl Fn(usize) -> bool,
        is_usable: impl Fn(usize, bool) -> bool,
    ) -> Vec<bool> {
        let mut reaches: Vec<bool> =
            (0..set.len()).map(|state| set[state] && is_goal(state)).collect();
        loop {
            let leads_on = |state: usize| {
                self.moves[state]
                    .iter()
                    .enumerate()
                    .any(|(input, &(to, fires))| reaches[to] && is_usable(input, fires))
            };
            let next: Vec<bool> = (0..set.len())
                .map(|state| reaches[state] || set[state] && leads_on(state))
                .collect();
            if next == reaches {
                return reaches;
            }
            reaches = next;
        }
    }
}
