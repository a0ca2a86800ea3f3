//! Shortest traces, as inputs that replay.

use std::collections::VecDeque;

use super::machine::Timing;
use super::{Edge, Machine, Space, Stimulus};
use crate::model::input::{Input, InputKind};

impl Space<'_> {
    /// The nearest state that is `wanted`, and the edges to it. One wait can pass any number of
    /// timers, so a series of moves of time counts as one input.
    pub(crate) fn nearest(
        &self,
        wanted: impl Fn(u32) -> bool,
        follows: impl Fn(Edge) -> bool,
    ) -> Option<(u32, Vec<Edge>)> {
        // A node is a state, then a bit for whether the last move was time.
        let mut came_from: Vec<Option<(u32, Edge)>> = vec![None; self.states.len() * 2];
        let mut done = vec![false; came_from.len()];
        let mut open = VecDeque::from([(0_u32, None)]);
        while let Some((node, parent)) = open.pop_front() {
            if std::mem::replace(&mut done[node as usize], true) {
                continue;
            }
            came_from[node as usize] = parent;
            if wanted(node >> 1) {
                let steps =
                    std::iter::successors(parent, |&(before, _)| came_from[before as usize]);
                let mut edges: Vec<Edge> = steps.map(|(_, edge)| edge).collect();
                edges.reverse();
                return Some((node >> 1, edges));
            }
            for &edge in self.edges(node >> 1).iter().filter(|&&edge| follows(edge)) {
                let is_time = u32::from(self.stimulus(edge).is_none());
                let next = edge.to << 1 | is_time;
                match done[next as usize] {
                    true => {}
                    false if node & is_time == 1 => open.push_front((next, Some((node, edge)))),
                    false => open.push_back((next, Some((node, edge)))),
                }
            }
        }
        None
    }

    /// The inputs along edges from the first state, leaving out the first `skipped` edges.
    pub(crate) fn trace(&self, edges: &[Edge], skipped: usize) -> Vec<String> {
        self.machine.trace(edges.iter().map(|&edge| self.stimulus(edge)), skipped)
    }
}

impl Machine<'_> {
    /// The inputs that make some moves from the start, less the first `skipped`. Time has no stimulus.
    pub(crate) fn trace<'s>(
        &self,
        moves: impl Iterator<Item = Option<&'s Stimulus>>,
        skipped: usize,
    ) -> Vec<String> {
        let declared = self.declared;
        let mut replay = declared.reference();
        let mut inputs: Vec<InputKind> = Vec::new();
        for (index, stimulus) in moves.enumerate() {
            let input = match (stimulus, self.timing) {
                (Some(stimulus), _) => stimulus.input.clone(),
                (None, Timing::Ticks(ms)) => InputKind::Elapsed(ms),
                (None, Timing::AnyOrder) => InputKind::Elapsed(replay.next_timer().unwrap_or(0)),
            };
            if self.timing == Timing::AnyOrder && !self.clocks.is_empty() {
                replay.step(&Input(input.clone()));
            }
            match (inputs.last_mut(), &input) {
                _ if index < skipped => {}
                (Some(InputKind::Elapsed(sum)), &InputKind::Elapsed(ms))
                    if sum.checked_add(ms).is_some() =>
                {
                    *sum += ms
                }
                _ => inputs.push(input),
            }
        }
        inputs.iter().map(|input| declared.input_text(input)).collect()
    }
}
