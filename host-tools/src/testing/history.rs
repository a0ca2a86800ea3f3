//! As much of the past as a `delay` can ask for.

use std::collections::VecDeque;
use std::rc::Rc;

use ivp::dense::DenseSegment;

use super::term::Scene;
use super::view::View;

/// One step of the integrator. Its curve counts the seconds from `origin`.
pub(super) struct Piece {
    pub(super) origin: f64,
    pub(super) curve: DenseSegment,
    pub(super) view: Rc<View>,
}

#[derive(Default)]
pub(super) struct History {
    pub(super) pieces: VecDeque<Piece>,
    /// The range of each state, and so how many they are.
    pub(super) ranges: Vec<[f64; 2]>,
}

impl Piece {
    fn end(&self) -> f64 {
        self.origin + self.curve.bounds().1
    }
}

impl History {
    pub(super) fn forget_before(&mut self, seconds: f64) {
        while self.pieces.front().is_some_and(|piece| piece.end() < seconds) {
            self.pieces.pop_front();
        }
    }

    /// Works something out as things stood a while ago, or at the start if that is later.
    pub(super) fn look(
        &self,
        now: &Scene<'_>,
        ago: f64,
        work: impl FnOnce(&Scene<'_>) -> f64,
    ) -> f64 {
        let seconds = (now.seconds - ago).max(0.0);
        let index = self.pieces.partition_point(|piece| piece.end() <= seconds + now.lean);
        let Some(piece) = self.pieces.get(index).or(self.pieces.back()) else {
            // No time has been integrated yet, so the states are still those of the start.
            return work(&Scene { seconds, ..*now });
        };
        // The cost is integrated beside the states.
        let mut states = vec![0.0; self.ranges.len() + 1];
        piece.curve.interpolate(seconds - piece.origin, &mut states);
        states
            .iter_mut()
            .zip(&self.ranges)
            .for_each(|(state, &[low, high])| *state = state.clamp(low, high));
        work(&Scene { view: &piece.view, states: &states, seconds, ..*now })
    }
}
