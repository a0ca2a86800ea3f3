//! From formulas to degrees, with each `not` pushed down to an atom.

use super::arithmetic;
use super::ops::{Bound, Cell, Grade, Test};
use crate::base::error::Result;
use crate::model::Model;
use crate::model::formula::Formula;

pub(super) struct Grades<'a> {
    pub(super) model: &'a Model,
    /// The clock of each `held`.
    pub(super) clocks: &'a [usize],
    /// A device computes these, so a word under `not` has a cell of its own.
    pub(super) is_for_device: bool,
}

impl Grades<'_> {
    pub(super) fn of(&self, formula: &Formula) -> Result<Grade> {
        self.signed(formula, false)
    }

    /// Whether a `held`'s formula holds now.
    pub(super) fn counts(&self, held: usize) -> Result<Test> {
        Ok(self.of(&self.model.helds[held].formula)?.reaches(Bound::AtLeast(0.5)))
    }

    fn signed(&self, formula: &Formula, is_negated: bool) -> Result<Grade> {
        let graded = |cell| if is_negated { Grade::Inverse(cell) } else { Grade::Of(cell) };
        let test = match *formula {
            Formula::Not(ref inner) => return self.signed(inner, !is_negated),
            Formula::And(ref terms) | Formula::Or(ref terms) => {
                let terms = terms
                    .iter()
                    .map(|term| self.signed(term, is_negated))
                    .collect::<Result<Vec<_>>>()?;
                let is_least = matches!(formula, Formula::And(_)) != is_negated;
                return Ok(if is_least { Grade::least(terms) } else { Grade::greatest(terms) });
            }
            Formula::Word(word) if is_negated && self.is_for_device => {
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
            Formula::Compare(ref comparison) => arithmetic::compare(self.model, comparison)?,
            Formula::Known(variable) => arithmetic::is_known(self.model, variable),
            Formula::Held(held) => {
                Test::all([Test::is_set(Cell::Expired(self.clocks[held])), self.counts(held)?])
            }
        };
        Ok(Grade::Crisp(if is_negated { test.negated() } else { test }))
    }
}
