//! Rounds all of a model's degrees together, keeping 0, 1 and strict order.

use std::ops::RangeInclusive;

use crate::base::degree::{self, FULL_SCALE};
use crate::base::error::{Diagnostic, Result};
use crate::base::limits;
use crate::base::text::{Span, count};
use crate::program::Program;
use crate::program::ops::Bound;
use crate::verify::supervisor::Supervisor;
use crate::verify::supervisor::diagram::Node;

pub(crate) struct Scale {
    /// In rising order.
    degrees: Vec<f64>,
    bits: Vec<u16>,
    /// The degrees that the device compares a match with.
    cuts: Vec<(f64, u16)>,
}

impl Scale {
    /// The scale, and a note if degrees had to be moved apart.
    pub(crate) fn new(
        program: &Program<'_>,
        supervisor: Option<&Supervisor>,
    ) -> Result<(Self, Option<Diagnostic>)> {
        let model = program.model;
        let mut cuts = program.deciding_degrees();
        let mut degrees = program.stored_degrees();
        degrees.extend(model.places.iter().map(|place| place.final_degree));
        degrees.extend(supervisor.map(|supervisor| supervisor.level));
        for node in supervisor.iter().flat_map(|supervisor| &supervisor.diagram.nodes) {
            match node {
                Node::Leaf(permit) => degrees.push(*permit),
                Node::Branch { test, .. } => cuts.extend(test.degree()),
            }
        }
        let cuts = degree::distinct(cuts);
        // A faint reading needs room between 0 and a cut that is itself next to 0.
        if let Some(&least) = cuts.first().filter(|&&least| least < 2.0 / FULL_SCALE) {
            let matches = model.words.iter().flat_map(|word| word.degrees.iter().copied());
            let matches = matches.chain(program.read_degrees());
            degrees.extend(
                matches
                    .filter(|&matched| degree::is_positive(matched) && matched < least)
                    .reduce(f64::min),
            );
        }
        let degrees = degree::distinct([degrees, cuts.clone()].concat());
        limits::DEGREES.check(degrees.len(), &Span::default())?;

        let mut scale = Self { bits: spread(&degrees), degrees, cuts: Vec::new() };
        scale.cuts = cuts.into_iter().map(|cut| (cut, scale.bits(cut))).collect();
        let note = scale.note();
        Ok((scale, note))
    }

    /// One of the model's degrees.
    pub(crate) fn bits(&self, degree: f64) -> u16 {
        self.bits[self.degrees.partition_point(|&known| degree::at_least(degree, known)) - 1]
    }

    /// The least degree that reaches a bound, or that is above 0 if there is none.
    pub(crate) fn bound(&self, bound: Option<f64>) -> u16 {
        bound.map_or(1, |bound| self.bits(bound))
    }

    pub(crate) fn least(&self, bound: Bound) -> u16 {
        self.bound(if let Bound::AtLeast(least) = bound { Some(least) } else { None })
    }

    /// The values that compare as a reading's match does, with 0 and with every cut.
    pub(crate) fn equivalents(&self, matched: f64) -> RangeInclusive<u16> {
        if !degree::is_positive(matched) {
            return 0..=0;
        }
        if degree::equal(matched, 1.0) {
            return u16::MAX..=u16::MAX;
        }
        let (reached, missed) = self
            .cuts
            .split_at(self.cuts.partition_point(|&(cut, _)| degree::at_least(matched, cut)));
        let least = reached.last().map_or(1, |&(_, bits)| bits);
        least..=missed.first().map_or(u16::MAX, |&(_, bits)| least.max(bits - 1))
    }

    fn note(&self) -> Option<Diagnostic> {
        let moves = self
            .degrees
            .iter()
            .zip(&self.bits)
            .map(|(&degree, &bits)| (bits.abs_diff(degree::to_bits(degree)), degree));
        let moved: Vec<(u16, f64)> = moves.filter(|&(distance, _)| distance > 0).collect();
        let (distance, degree) = moved.iter().max_by_key(|(distance, _)| distance)?;
        let message = format!(
            "{} closer than 1/65535 to another moved apart, to keep their order; the furthest, {degree}, by {distance}/65535",
            count(moved.len(), "degree"),
        );
        Some(Diagnostic::new(message, &Span::default()))
    }
}

/// The strictly rising `u16`s nearest to rising degrees. Less its index, each must not fall, so
/// this pools neighbours that do and gives each pool its mean.
fn spread(degrees: &[f64]) -> Vec<u16> {
    let mut pools: Vec<(i64, i64)> = Vec::new();
    for (index, &degree) in (0..).zip(degrees) {
        let (mut sum, mut size) = (i64::from(degree::to_bits(degree)) - index, 1);
        while let Some((lower_sum, lower_size)) =
            pools.pop_if(|&mut (lower_sum, lower_size)| lower_sum * size > sum * lower_size)
        {
            (sum, size) = (sum + lower_sum, size + lower_size);
        }
        pools.push((sum, size));
    }
    let highest = i64::from(u16::MAX) + 1 - degrees.len() as i64;
    let means = pools.into_iter().flat_map(|(sum, size)| {
        std::iter::repeat_n((2 * sum + size).div_euclid(2 * size), size as usize)
    });
    (0..).zip(means).map(|(index, mean)| (mean.clamp(0, highest) + index) as u16).collect()
}
