//! Which cell of a controller's state holds what.

use crate::program::Program;

pub(super) struct Cells {
    /// It always holds 1, and follows the places.
    pub(super) one: u16,
    /// For each word, the cell of its match. A word that no transition names has none.
    pub(super) words: Vec<Option<u16>>,
    /// Where each variable's cells start, and where the last one's end.
    pub(super) bounds: Vec<u16>,
}

impl Cells {
    pub(super) fn new(program: &Program<'_>) -> Self {
        let (model, used) = (program.model, &program.matched);
        let one = model.places.len() as u16;
        let (mut words, mut bounds, mut last) = (Vec::new(), vec![one + 1], one);
        for variable in &model.variables {
            for word in variable.words.clone() {
                last += u16::from(used[word]);
                words.push(used[word].then_some(last));
            }
            bounds.push(last + 1);
        }
        Self { one, words, bounds }
    }

    /// The first cell after the matches.
    pub(super) fn end(&self) -> u16 {
        self.bounds[self.bounds.len() - 1]
    }

    /// The cell of a place, or past the places of a word.
    pub(super) fn of(&self, index: usize) -> u16 {
        index
            .checked_sub(self.one.into())
            .map_or(index as u16, |word| self.words[word].unwrap_or(self.one))
    }
}
