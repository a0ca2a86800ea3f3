//! The degrees that a program stores, and those that it compares with.

use super::Program;
use super::ops::Cell;
use crate::base::degree;

impl Program<'_> {
    /// Every degree that a marking can hold without a reading: 0, 1, the initial degrees, each β,
    /// and the matches of new words.
    pub(crate) fn stored_degrees(&self) -> Vec<f64> {
        let model = self.model;
        let initial = model.places.iter().map(|place| place.initial);
        let betas = self.actions.iter().flat_map(|action| action.arcs()).map(|(_, beta)| beta);
        let matches = (0..model.words.len()).flat_map(|word| model.matches_of(word));
        let heights = matches
            .flat_map(|(label, height)| self.cells_of(label, height))
            .map(|(_, degree)| degree);
        degree::distinct(initial.chain(betas).chain(heights).chain([0.0, 1.0]).collect())
    }

    /// The cells that a word's match is written to, each with what it gets.
    pub(crate) fn cells_of(
        &self,
        word: usize,
        matched: f64,
    ) -> impl Iterator<Item = (Cell, f64)> + use<> {
        let plain = self.watched[word].then_some((Cell::Match(word), matched));
        plain
            .into_iter()
            .chain(self.mismatched[word].then_some((Cell::Mismatch(word), 1.0 - matched)))
    }

    /// Every degree that a reading can write, with repeats.
    pub(crate) fn read_degrees(&self) -> impl Iterator<Item = f64> {
        let used =
            (0..self.watched.len()).filter(|&word| self.watched[word] || self.mismatched[word]);
        let cells = move |word: usize| {
            self.model.words[word].degrees.iter().flat_map(move |&at| self.cells_of(word, at))
        };
        used.flat_map(cells).map(|(_, degree)| degree)
    }

    /// Every threshold and `min_match`: the degrees that decide what fires.
    pub(crate) fn deciding_degrees(&self) -> Vec<f64> {
        let bounds = self.actions.iter().flat_map(|action| [action.threshold, action.min_match]);
        let model = self.model;
        let halves = model.helds.iter().any(|held| held.can_be_due)
            || !model.flags.is_empty()
            || model.unlisted_form.is_some();
        let held = halves.then_some(0.5);
        degree::distinct(bounds.flatten().chain(held).collect())
    }
}
