//! From formulas to degrees, with each `not` pushed down to an atom.

use super::ClockId;
use super::arithmetic;
use super::ops::{Bound, Cell, Grade, Test};
use crate::base::error::Result;
use crate::model::Model;
use crate::model::formula::Formula;

#[derive(Clone, Copy)]
pub(crate) struct Grades<'a> {
    pub(super) model: &'a Model,
    /// Each variable's last position.
    pub(super) lasts: &'a [u32],
    /// The clock of each `held`.
    pub(super) clocks: &'a [ClockId],
    pub(super) words: Words,
}

/// Where a formula finds the degrees of words.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Words {
    /// In their cells. A device computes these, so a word under `not` has a cell of its own.
    OnDevice,
    /// The same, but for that.
    Watched,
    /// By their variables' positions, as far as reaching 0.5 goes. `valid` is asked before any is matched.
    ByPosition,
}

impl Grades<'_> {
    pub(super) fn grade(&self, formula: &Formula) -> Result<Grade> {
        self.signed(formula, false)
    }

    /// Whether a `held`'s formula holds now.
    pub(super) fn counts(&self, held: usize) -> Result<Test> {
        Ok(self.grade(&self.model.helds[held].formula)?.reaches(Bound::AtLeast(0.5)))
    }

    fn reaches_half(&self, word: usize, is_negated: bool) -> Test {
        let declaration = &self.model.words[word];
        let reaches = |at: usize| {
            Bound::AtLeast(0.5).admits(if is_negated {
                1.0 - declaration.degrees[at]
            } else {
                declaration.degrees[at]
            })
        };
        let changes = (1..declaration.degrees.len()).filter(|&at| reaches(at) != reaches(at - 1));
        changes.fold(Test::constant(reaches(0)), |below, at| {
            let is_past = Test::From(Cell::Position(declaration.variable), at as u32);
            if reaches(at) {
                Test::any([below, is_past])
            } else {
                Test::all([below, is_past.negated()])
            }
        })
    }

    fn signed(&self, formula: &Formula, is_negated: bool) -> Result<Grade> {
        let graded = |cell| if is_negated { Grade::Inverse(cell) } else { Grade::Of(cell) };
        let test = match *formula {
            Formula::Not(ref inner) => return self.signed(inner, !is_negated),
            Formula::And(ref none) | Formula::Or(ref none) if none.is_empty() => {
                Test::constant(matches!(formula, Formula::And(_)))
            }
            Formula::And(ref terms) | Formula::Or(ref terms) => {
                let terms = terms
                    .iter()
                    .map(|term| self.signed(term, is_negated))
                    .collect::<Result<Vec<_>>>()?;
                let is_least = matches!(formula, Formula::And(_)) != is_negated;
                return Ok(if is_least { Grade::least(terms) } else { Grade::greatest(terms) });
            }
            Formula::Word(word) if self.words == Words::ByPosition => {
                return Ok(Grade::Crisp(self.reaches_half(word, is_negated)));
            }
            Formula::Before(ref inner) => {
                let is_first = Grade::Crisp(Test::Earlier(Box::new(Test::TRUE)).negated());
                let earlier = Grade::Earlier(Box::new(self.signed(inner, is_negated)?));
                return Ok(if is_negated { Grade::greatest([is_first, earlier]) } else { earlier });
            }
            Formula::HasValue(ref sum) => arithmetic::all_known(self, sum)?,
            Formula::Word(word) if is_negated && self.words == Words::OnDevice => {
                return Ok(Grade::Of(Cell::Mismatch(word)));
            }
            Formula::Word(word) => return Ok(graded(Cell::Match(word))),
            Formula::Place(place) if !self.model.places[place].crisp => {
                return Ok(graded(Cell::Place(place)));
            }
            Formula::Place(place) => Test::is_marked(place),
            Formula::Group(group) => {
                Test::any(self.model.groups[group].members.iter().copied().map(Test::is_marked))
            }
            Formula::Compare(ref comparison) => arithmetic::compare(self, comparison)?,
            Formula::Known(variable) => arithmetic::is_known(self.model, variable),
            Formula::Held(held) => {
                Test::all([Test::is_set(Cell::Expired(self.clocks[held])), self.counts(held)?])
            }
        };
        Ok(Grade::Crisp(if is_negated { test.negated() } else { test }))
    }
}
