//! The degrees that a program stores, and those that it compares with.

use super::Program;
use crate::base::degree;

impl Program<'_> {
    /// Every degree that a marking can hold without a reading: 0, 1, the initial degrees, each β,
    /// and the matches of new words.
    pub(crate) fn stored_degrees(&self) -> Vec<f64> {
        let model = self.model;
        let initial = model.places.iter().map(|place| place.initial);
        let betas = self.actions.iter().flat_map(|action| action.arcs()).map(|(_, beta)| beta);
        let matches = (0..model.words.len()).flat_map(|word| model.matches_of(word));
        let heights = matches.filter(|&(label, _)| self.matched[label]).map(|(_, height)| height);
        degree::distinct(initial.chain(betas).chain(heights).chain([0.0, 1.0]).collect())
    }

    /// Every threshold and `min_match`: the degrees that decide what fires.
    pub(crate) fn deciding_degrees(&self) -> Vec<f64> {
        let bounds = self.actions.iter().flat_map(|action| [action.threshold, action.min_match]);
        degree::distinct(bounds.flatten().collect())
    }
}
