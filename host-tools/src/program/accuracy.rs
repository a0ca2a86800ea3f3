//! How far the device's degrees may be from the reference's, and so how far its outputs may be.
//!
//! The back ends keep to these errors, and the prover allows for them.

use super::Program;
use crate::base::degree::{self, FULL_SCALE};
use crate::model::{Output, Terms};
use crate::reference;

/// The error allowed in a curved word, a little under the promised 0.001.
pub(crate) const CURVE_ERROR: f64 = 0.0009;
/// An output is a ratio of degrees, so with outputs a curve's faint tail must be right as well.
pub(crate) const RELATIVE_CURVE_ERROR: f64 = 0.006;
/// The share of its range that an output's own arithmetic may lose.
pub(crate) const ARITHMETIC_ERROR: f64 = 0.000_2;
/// An output that feeds on itself keeps to its tolerance for this many steps in a row.
pub(crate) const MOST_FEEDBACK_STEPS: u8 = 100;

#[derive(Clone, Copy)]
pub(crate) struct Accuracy {
    has_curves: bool,
    /// What any degree may be off by: a 65535th, and as far as degrees are moved to keep their order.
    least_error: f64,
}

impl Accuracy {
    pub(crate) fn new(program: &Program<'_>) -> Self {
        let degrees =
            degree::distinct([program.stored_degrees(), program.deciding_degrees()].concat());
        let crowds = degrees.chunk_by(|lower, higher| (higher - lower) * FULL_SCALE < 2.0);
        Self {
            has_curves: program.model.words.iter().any(|word| word.curved),
            least_error: crowds.map(<[f64]>::len).max().unwrap_or(1) as f64 / FULL_SCALE,
        }
    }

    /// The error of a degree. 0 and 1 have none.
    fn error(self, degree: f64) -> f64 {
        let curved =
            if self.has_curves { (degree * RELATIVE_CURVE_ERROR).min(CURVE_ERROR) } else { 0.0 };
        let is_exact = !degree::is_positive(degree) || degree::equal(degree, 1.0);
        if is_exact { 0.0 } else { curved.max(self.least_error) }
    }

    /// What an error comes to beyond the output's stated tolerance.
    fn excess(self, output: &Output, error: f64) -> f64 {
        let has_curved_words = matches!(&output.terms, Terms::Words(words) if words.iter().any(|(curve, _)| !curve.is_straight()));
        let tolerance = if self.has_curves || has_curved_words { 0.005 } else { 0.001 };
        (error - (tolerance - ARITHMETIC_ERROR) * (output.range[1] - output.range[0])).max(0.0)
    }

    /// By how much more than its tolerance an average may be off. Each vote is a degree and a level.
    pub(crate) fn excess_of_average(self, output: &Output, votes: &[[f64; 2]]) -> f64 {
        let total: f64 = votes.iter().map(|[degree, _]| degree).sum();
        let average = votes.iter().map(|[degree, level]| degree * level).sum::<f64>() / total;
        let pull: f64 =
            votes.iter().map(|&[degree, level]| self.error(degree) * (level - average).abs()).sum();
        let least_total = total - votes.iter().map(|&[degree, _]| self.error(degree)).sum::<f64>();
        let furthest = votes.iter().map(|[_, level]| (level - average).abs()).fold(0.0, f64::max);
        self.excess(
            output,
            if least_total > 0.0 { furthest.min(pull / least_total) } else { furthest },
        )
    }

    /// The same for an output whose places hold these degrees, and tell its value.
    pub(crate) fn excess_of_places(self, output: &Output, degrees: &[f64]) -> f64 {
        let marked = || (0..degrees.len()).filter(|&term| degree::is_positive(degrees[term]));
        match &output.terms {
            _ if marked().count() < 2 => 0.0,
            Terms::Levels(levels) => {
                let votes: Vec<[f64; 2]> =
                    marked().map(|term| [degrees[term], levels[term]]).collect();
                self.excess_of_average(output, &votes)
            }
            Terms::Words(_) => {
                let centroid = reference::output_value(output, degrees);
                let shift = |term: usize| {
                    // A closed form rounds the square of a degree, which is as much again at most.
                    let error = self.error(degrees[term]) + 1.0 / FULL_SCALE;
                    let mut raised = degrees.to_vec();
                    raised[term] += error;
                    // Lowering a faint degree shifts it further than raising does, by up to this.
                    let leverage = raised[term] / (degrees[term] - error).max(1.0 / FULL_SCALE);
                    (reference::output_value(output, &raised) - centroid).abs() * leverage
                };
                self.excess(output, marked().map(shift).sum())
            }
            Terms::Sums(_) => 0.0,
        }
    }
}
