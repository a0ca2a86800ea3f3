//! Averages whose weights are products of a few degrees. Those are added up in whole numbers, which
//! is several times quicker than weights with exponents.

use std::collections::BTreeMap;

use fuzzy_petri::internal::{FINE_BITS, LEVEL_BITS, Operator};

use super::cells::Cells;
use super::curves;
use super::inference::Gathering;
use super::levels::Level;
use super::weighing::Strength;
use crate::base::degree::FULL_SCALE;
use crate::base::error::Result;
use crate::program::Program;
use crate::program::ops::{Cell, Linear, Weights};

/// The bits of a [`Level`] below a 65535th of its output's range.
pub(crate) const EXTRA_BITS: u32 = FINE_BITS + LEVEL_BITS;

pub(crate) struct Counting {
    /// Whether a weight is the product of its degrees. If not, it is 65535 times the least of them.
    pub(crate) multiplies: bool,
    /// A vote counts only if its weight is above this.
    pub(crate) cutoff: u16,
    pub(crate) levels: Vec<CoarseLevel>,
    /// For each transition that votes: its degrees, and the levels that it votes for.
    pub(crate) votes: BTreeMap<usize, (Vec<Cell>, Vec<usize>)>,
}

/// Without its low bits, the sum is a level where 65535 is the top of the output's range.
pub(crate) struct CoarseLevel {
    pub(crate) sum: Linear,
    pub(crate) low_bits: u32,
}

impl Counting {
    pub(super) fn new(
        program: &Program<'_>,
        index: usize,
        cells: &Cells,
        gathering: &Gathering,
    ) -> Result<Self> {
        let output = &program.model.outputs[index];
        let level =
            |sum| Ok(CoarseLevel::new(program, Level::new(program, cells, output, sum)?.variables));
        let rules = (0..).zip(&program.actions).filter(|(_, rule)| rule.outputs.contains(&index));
        let votes = rules.map(|(transition, rule)| {
            let marked = rule.drives.iter().filter(|(place, _)| output.places.contains(place));
            let levels = marked.map(|(place, _)| place - output.places.start).collect();
            (transition, (rule.strength.sources(), levels))
        });
        Ok(Self {
            multiplies: gathering.inference.and == Operator::Product,
            cutoff: (gathering.inference.cutoff * FULL_SCALE * FULL_SCALE) as u16,
            levels: gathering.levels.iter().map(|(sum, _)| level(sum)).collect::<Result<_>>()?,
            votes: votes.collect(),
        })
    }

    /// A vote's weight with an exponent, for a runtime that cannot count it.
    pub(crate) fn strength(&self, degrees: &[Cell]) -> Strength {
        let operator = if self.multiplies { Operator::Product } else { Operator::Min };
        let (first, others) = match *degrees {
            [a, b, ref others @ ..] if self.multiplies => (Strength::Product([a, b]), others),
            _ => (Strength::Degree(degrees[0]), &degrees[1..]),
        };
        let weight =
            others.iter().fold(first, |all, &next| all.with(operator, Strength::Degree(next)));
        match f64::from(self.cutoff) / FULL_SCALE / FULL_SCALE {
            0.0 => weight,
            cutoff => weight.with(Operator::Cutoff, Strength::Constant(curves::weight(cutoff))),
        }
    }
}

impl CoarseLevel {
    /// It is worked out in 32 bits, if that keeps it within a few 65535ths.
    fn new(program: &Program<'_>, level: Linear) -> Self {
        const MOST_ERROR: u64 = 4 << EXTRA_BITS;
        let rounded = |number: i64, bits: u32| (number + (1 << bits >> 1)) >> bits;
        if let Some(constant) = level.as_number() {
            return Self { sum: Linear::number(rounded(constant, EXTRA_BITS)), low_bits: 0 };
        }
        let without = |bits: u32| {
            let (mut terms, mut error) = (Vec::new(), 0_u64);
            for (variable, weights) in &level.terms {
                let Weights::Even(weight) = *weights else { return None };
                let lost = (rounded(weight, bits) << bits).abs_diff(weight);
                let steps = u64::from(program.lasts[*variable]) + 1;
                error = error.saturating_add(lost.saturating_mul(steps));
                terms.push((*variable, Weights::Even(rounded(weight, bits))));
            }
            let sum = Linear { terms, parts: Vec::new(), constant: rounded(level.constant, bits) };
            (level.parts.is_empty() && error <= MOST_ERROR && sum.fits_32_bits(&program.lasts))
                .then_some(Self { sum, low_bits: EXTRA_BITS - bits })
        };
        (0..=EXTRA_BITS).find_map(without).unwrap_or(Self { sum: level, low_bits: EXTRA_BITS })
    }

    /// If it is a number within the output's range.
    pub(crate) fn as_word(&self) -> Option<u16> {
        (self.sum.as_number()? >> self.low_bits).try_into().ok()
    }
}
