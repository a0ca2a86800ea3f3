//! Where the least error in a match would move an output by much of its range: at a cutoff, at the foot
//! of a bounded product, and at a tie for the maximum. There the device is made exact.

use crate::base::degree::{self, FULL_SCALE};
use crate::model::inference::{Inference, Operator, is_above};
use crate::program::ops::{Cell, Grade};
use crate::program::{Action, Program};

/// A smaller cutoff is too near 0 for matches of 16 bits to straddle.
const LEAST_CUTOFF: f64 = 1e-3;
/// In 65535ths: what rounding to nearest can add to the product of two matches, and a little more.
const CUTOFF_SLACK: f64 = 1.1;

/// The weight at or below which the device leaves out a rule's vote, on an arc of degree `beta`.
pub(super) fn cutoff(
    program: &Program<'_>,
    inference: &Inference,
    rule: &Action<'_>,
    beta: f64,
) -> f64 {
    let model = program.model;
    let slack =
        if inference.cutoff >= LEAST_CUTOFF { CUTOFF_SLACK * beta / FULL_SCALE } else { 0.0 };
    let sources = rule.strength.sources();
    let has_tails =
        |cell: &Cell| program.variable_of(*cell).is_some_and(|at| model.variables[at].has_tails);
    // Matches that add up to exactly 1 may each be a 65535th too high.
    let is_bounded = inference.and == Operator::BoundedProduct
        && has_and(&rule.strength)
        && !sources.iter().any(has_tails);
    let foot = if is_bounded { (sources.len() as f64 + 0.1) * beta / FULL_SCALE } else { 0.0 };
    foot.max(inference.cutoff + slack)
}

fn has_and(grade: &Grade) -> bool {
    match grade {
        Grade::Least(parts) => {
            parts.iter().filter(|part| !part.sources().is_empty()).count() > 1
                || parts.iter().any(has_and)
        }
        Grade::Greatest(parts) => parts.iter().any(has_and),
        Grade::Constant(_)
        | Grade::Of(_)
        | Grade::Inverse(_)
        | Grade::Earlier(_)
        | Grade::Crisp(_) => false,
    }
}

/// What one variable's matches must get right.
#[derive(Default)]
pub(super) struct Cliffs {
    /// The matches at which a rule passes its cutoff.
    cutoffs: Vec<f64>,
    has_coincidences: bool,
}

impl Cliffs {
    /// `weighed` has the rules of the outputs with operators.
    pub(super) fn new(
        program: &Program<'_>,
        weighed: &[&Action<'_>],
        words: std::ops::Range<usize>,
    ) -> Self {
        let (model, mut cliffs) = (program.model, Self::default());
        let is_own = |cell: &Cell| matches!(cell, Cell::Match(word) | Cell::Mismatch(word) if words.contains(word));
        for rule in weighed {
            for &(place, beta) in &rule.drives {
                let inference =
                    model.places[place].output.and_then(|output| model.outputs[output].inference);
                let Some(inference) =
                    inference.filter(|_| rule.strength.sources().iter().any(is_own))
                else {
                    continue;
                };
                let has_cutoff = inference.cutoff >= LEAST_CUTOFF;
                cliffs.cutoffs.extend(has_cutoff.then_some(inference.cutoff / beta));
                cliffs.has_coincidences |= has_cutoff
                    || inference.seeks_maximum()
                    || inference.and == Operator::BoundedProduct;
            }
        }
        cliffs.cutoffs = degree::distinct(cliffs.cutoffs);
        cliffs
    }

    /// Whether a match must be the nearest 65535th: a round one may meet another variable's, and any
    /// may tie with one of the `others` at its position.
    pub(super) fn needs_nearest(
        &self,
        matched: f64,
        mut others: impl Iterator<Item = f64>,
    ) -> bool {
        self.has_coincidences
            && (degree::equal(matched, libm::round(matched * 100.0) / 100.0)
                || others.any(|other| (other - matched).abs() <= matched / 8_192.0))
    }

    /// The least and greatest bits that are on a match's own side of every cutoff.
    pub(super) fn sides(&self, matched: f64) -> [u16; 2] {
        let last_cut = |cutoff: &f64| (cutoff * FULL_SCALE + CUTOFF_SLACK) as u16;
        let (passed, missed) = self
            .cutoffs
            .split_at(self.cutoffs.partition_point(|&cutoff| is_above(matched, cutoff)));
        let least = passed.last().map_or(0, |cutoff| last_cut(cutoff).saturating_add(1));
        [least, missed.first().map_or(u16::MAX, last_cut).max(least)]
    }
}
