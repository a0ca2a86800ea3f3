//! Cuts a variable's grid into zones in which every word is a line.
//!
//! At each grid value a word may take any `u16` that is near its degree and that compares as the
//! degree does. A zone goes on for as long as some slope keeps each word within those values.

use std::sync::Arc;

use fuzzy_petri::internal::segment_degree;

use super::cells::Cells;
use super::cliffs::Cliffs;
use super::scale::Scale;
use super::{grid, halves};
use crate::base::degree::{self, FULL_SCALE};
use crate::base::error::Result;
use crate::base::limits;
use crate::model::sum::Sum;
use crate::model::universe::Universe;
use crate::model::{Output, Terms, Variable};
use crate::program::accuracy::{CURVE_ERROR, RELATIVE_CURVE_ERROR};
use crate::program::{Action, Program};

/// Weights multiply, so their errors add up.
const WEIGHT_ERROR: f64 = 0.000_5;

/// A stretch of the grid from a position on, with a segment for each word that is not 0 throughout.
pub(crate) type StraightZone = (usize, Vec<Segment>);

/// A cell, its degree at the zone's start, and its slope with 16 fraction bits.
pub(crate) type Segment = (u16, u16, i64);

/// What the zones of all a program's variables have in common.
pub(super) struct Zoning<'a> {
    program: &'a Program<'a>,
    cells: &'a Cells,
    scale: &'a Scale,
    needs_code: bool,
    /// The rules of the outputs with operators.
    weighed: Vec<&'a Action<'a>>,
    /// An output that feeds on itself adds up the errors of many steps.
    feeds_back: bool,
    /// The error that a curved word may have, as a share of its degree: without tails, and with them.
    relative_errors: [f64; 2],
}

impl<'a> Zoning<'a> {
    pub(super) fn new(program: &'a Program<'a>, cells: &'a Cells, scale: &'a Scale) -> Self {
        let outputs = &program.model.outputs;
        let feeds_back = (0..).zip(outputs).any(|(index, output)| {
            matches!(&output.terms, Terms::Sums(sums) if sums.iter().flat_map(Sum::outputs).any(|named| named == index))
        });
        let has_operators = |output: &Output| output.inference.is_some();
        let usual = match outputs.iter().any(has_operators) {
            true => WEIGHT_ERROR,
            false if outputs.is_empty() => f64::MAX,
            false => RELATIVE_CURVE_ERROR,
        };
        // Weights then come from the curves, and matches only say what fires.
        let only_decide = outputs.iter().all(has_operators) && !program.mismatched.contains(&true);
        let relative_errors = [usual, if only_decide { f64::MAX } else { usual }];
        let is_weighed =
            |rule: &&Action<'_>| rule.outputs.iter().any(|&at| has_operators(&outputs[at]));
        let weighed = program.actions.iter().filter(is_weighed).collect();
        Self {
            program,
            cells,
            scale,
            weighed,
            needs_code: program.model.is_wide(),
            feeds_back,
            relative_errors,
        }
    }

    fn targets(&self, variable: &Variable) -> Vec<Target> {
        let (model, cells) = (self.program.model, self.cells);
        // Listed degrees are few, and are worth rounding to nearest.
        let is_fine = matches!(variable.universe, Universe::Range { .. })
            || self.needs_code && grid::pieces(variable).is_some();
        let least_error = if is_fine { 1.0 } else { 0.5001 };
        let relative_error = self.relative_errors[usize::from(variable.has_tails)];
        let plain = (variable.words.clone())
            .filter_map(|word| Some((cells.words[word]?, word, model.words[word].degrees.clone())));
        let negated = variable.words.clone().filter_map(|word| {
            let degrees = model.words[word].degrees.iter();
            Some((cells.negated[word]?, word, degrees.map(|degree| 1.0 - degree).collect()))
        });
        let words: Vec<(u16, usize, Arc<[f64]>)> = plain.chain(negated).collect();
        let cliffs = Cliffs::new(self.program, &self.weighed, variable.words.clone());
        let target = |&(cell, word, ref degrees): &(u16, usize, Arc<[f64]>)| {
            let may_stray = model.words[word].curved && is_fine && !self.feeds_back;
            let most_error = if may_stray { CURVE_ERROR * FULL_SCALE } else { least_error };
            let allowed = |(position, &matched): (usize, &f64)| {
                let (least, greatest) = self.scale.equivalents(matched).into_inner();
                if least == greatest {
                    return [least; 2];
                }
                let others = words.iter().filter(|other| other.0 != cell);
                let exact = matched * FULL_SCALE;
                let error = (exact * relative_error).clamp(least_error, most_error);
                let near =
                    match cliffs.needs_nearest(matched, others.map(|other| other.2[position])) {
                        true => [degree::to_bits(matched); 2],
                        false => [rounded_up(exact - error), (exact + error) as u16],
                    };
                let [above, below] = cliffs.sides(matched);
                near.map(|bound| bound.clamp(above, below).clamp(least, greatest))
            };
            let allowed = degrees.iter().enumerate().map(allowed).collect();
            Target { cell, degrees: degrees.clone(), allowed }
        };
        words.iter().map(target).collect()
    }

    pub(super) fn zones(&self, variable: &Variable) -> Result<Vec<StraightZone>> {
        let Some(word) = self.program.model.words[variable.words.clone()].first() else {
            return Ok(vec![(0, Vec::new())]);
        };
        let (words, tail) = (self.targets(variable), self.cells.tails[word.variable]);
        let (mut zones, mut segments) = (Vec::new(), 0);
        let (mut start, end) = (0, variable.universe.len());
        while start < end {
            // Tried in ever longer stretches, so that one short line spares the others a long search.
            let (mut most, mut length) = (0, 0);
            while length == most && most < end - start {
                most = (8 * most).max(64).min(end - start);
                length = words.iter().fold(most, |length, word| word.line(start, length).1);
            }
            let lines = words.iter().filter_map(|word| word.segment(start, length));
            let zone: Vec<Segment> =
                lines.chain(tail.map(|cell| (cell, start as u16 + 1, 1 << 16))).collect();
            segments += zone.len();
            limits::TABLE_WORDS.check(segments * 4, &variable.name.span)?;
            zones.push((start, zone));
            start += length;
        }
        Ok(zones)
    }
}

/// As `ceil`, which most processors do in software.
fn rounded_up(number: f64) -> u16 {
    let below = number as u16;
    below.saturating_add(u16::from(f64::from(below) < number))
}

/// The part of a variable's record from its number of zones on.
pub(crate) fn record(readings: [i32; 2], zones: &[StraightZone]) -> Vec<u16> {
    let mut record = vec![(zones.len() - 1) as u16];
    record.extend(readings.into_iter().flat_map(|reading| halves(reading as u32)));
    let mut rows = zones.len();
    for (start, lines) in zones {
        record
            .extend([*start as u16, lines.len() as u16].into_iter().chain(halves(4 * rows as u32)));
        rows += lines.len();
    }
    for &(cell, degree, slope) in zones.iter().flat_map(|(_, lines)| lines) {
        record.extend([cell, degree].into_iter().chain(halves(slope as u32)));
    }
    record
}

/// A word, and the least and the greatest bits that it may have at each position.
struct Target {
    cell: u16,
    degrees: Arc<[f64]>,
    allowed: Vec<[u16; 2]>,
}

impl Target {
    /// The line from a position, and for how many of `most` positions it keeps within bounds.
    fn line(&self, first: usize, most: usize) -> (Line, usize) {
        let [least, greatest] = self.allowed[first];
        let start = degree::to_bits(self.degrees[first]).clamp(least, greatest);
        let mut line = Line { start, slopes: [-STEEPEST, STEEPEST] };
        for (distance, &allowed) in (1..).zip(&self.allowed[first + 1..first + most]) {
            match line.through(allowed, distance) {
                Some(narrower) => line = narrower,
                None => return (line, distance as usize),
            }
        }
        (line, most)
    }

    /// The word's row in a zone, or `None` if it is 0 throughout.
    fn segment(&self, first: usize, length: usize) -> Option<Segment> {
        let (degrees, allowed) =
            (&self.degrees[first..][..length], &self.allowed[first..][..length]);
        if allowed.iter().all(|&[_, greatest]| greatest == 0) {
            return None;
        }
        let (line, _) = self.line(first, length);
        let rise = degrees[length - 1] * FULL_SCALE - f64::from(line.start);
        let chord =
            if length == 1 { 0 } else { libm::round(rise * 65_536.0 / (length - 1) as f64) as i64 };
        let slope = chord.clamp(line.slopes[0], line.slopes[1]);
        // The device's own arithmetic, at every grid value.
        for (distance, &[least, greatest]) in allowed.iter().enumerate() {
            let value = segment_degree(line.start, slope as u32, distance as u16);
            assert!((least..=greatest).contains(&value), "a segment leaves its bounds");
        }
        Some((self.cell, line.start, slope))
    }
}

/// More than any slope between two neighbours.
const STEEPEST: i64 = 1 << 33;

/// A starting value, and the least and greatest slope so far, with 16 fraction bits.
#[derive(Clone, Copy)]
struct Line {
    start: u16,
    slopes: [i64; 2],
}

impl Line {
    fn through(self, [least, greatest]: [u16; 2], distance: i64) -> Option<Self> {
        let (origin, [mut shallowest, mut steepest]) =
            (i64::from(self.start) << 16 | 0x8000, self.slopes);
        let [low, high] =
            [i64::from(least) << 16, i64::from(greatest) << 16 | 0xffff].map(|end| end - origin);
        // Dividing is slow, and is needed only where a bound bites.
        if shallowest * distance < low {
            shallowest = -(-low).div_euclid(distance);
        }
        if steepest * distance > high {
            steepest = high.div_euclid(distance);
        }
        (shallowest <= steepest).then_some(Self { slopes: [shallowest, steepest], ..self })
    }
}
