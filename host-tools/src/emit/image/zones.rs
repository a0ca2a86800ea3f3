//! Cuts a variable's grid into zones in which every word is a line.
//!
//! At each grid value a word may take any `u16` that is near its degree and that compares as the
//! degree does. A zone goes on for as long as some slope keeps each word within those values.

use fuzzy_petri::internal::segment_degree;

use super::cells::Cells;
use super::scale::Scale;
use super::{grid, halves};
use crate::base::degree::{self, FULL_SCALE};
use crate::base::error::Result;
use crate::base::limits;
use crate::emit::cliffs::Cliffs;
use crate::model::sum::Sum;
use crate::model::universe::Universe;
use crate::model::{Terms, Variable};
use crate::program::Program;
use crate::program::accuracy::{CURVE_ERROR, RELATIVE_CURVE_ERROR};

/// Weights multiply, so their errors add up.
const WEIGHT_ERROR: f64 = 0.000_5;

/// A stretch of the grid from a position on, with a segment for each word that is not 0 throughout.
pub(crate) type Zone = (usize, Vec<Segment>);

/// A cell, its degree at the zone's start, and its slope with 16 fraction bits.
pub(crate) type Segment = (u16, u16, i64);

pub(crate) fn of(
    program: &Program<'_>,
    variable: &Variable,
    cells: &Cells,
    scale: &Scale,
    is_wide: bool,
) -> Result<Vec<Zone>> {
    if variable.words.is_empty() {
        return Ok(vec![(0, Vec::new())]);
    }
    let model = program.model;
    // Listed degrees are few, and are worth rounding to nearest.
    let is_fine = matches!(variable.universe, Universe::Range { .. })
        || is_wide && grid::pieces(variable).is_some();
    let least_error = if is_fine { 1.0 } else { 0.5001 };
    let plain = variable.words.clone().filter_map(|word| Some((cells.words[word]?, word, false)));
    let negated =
        variable.words.clone().filter_map(|word| Some((cells.negated[word]?, word, true)));
    // An output that feeds on itself adds up the errors of many steps.
    let feeds_back = (0..).zip(&model.outputs).any(|(index, output)| {
        matches!(&output.terms, Terms::Sums(sums) if sums.iter().flat_map(Sum::outputs).any(|named| named == index))
    });
    let tail =
        variable.words.clone().next().and_then(|word| cells.tails[model.words[word].variable]);
    let has_operators = |output: &crate::model::Output| output.inference.is_some();
    let relative_error = match variable.has_tails {
        true if model.outputs.iter().all(has_operators) && !program.mismatched.contains(&true) => {
            f64::MAX
        }
        _ if model.outputs.iter().any(has_operators) => WEIGHT_ERROR,
        _ if model.outputs.is_empty() => f64::MAX,
        _ => RELATIVE_CURVE_ERROR,
    };
    let cliffs = &Cliffs::of(program, variable.words.clone());
    let mut words: Vec<Target<'_>> = plain
        .chain(negated)
        .map(|(cell, word, is_negated)| (cell, &model.words[word], is_negated))
        .map(|(cell, word, is_negated)| Target {
            cell,
            degrees: if is_negated {
                word.degrees.iter().map(|degree| 1.0 - degree).collect()
            } else {
                word.degrees.clone()
            },
            scale,
            least_error,
            most_error: if word.curved && least_error == 1.0 && !feeds_back {
                CURVE_ERROR * FULL_SCALE
            } else {
                least_error
            },
            relative_error,
            cliffs,
            is_pinned: Vec::new(),
        })
        .collect();
    for index in 0..words.len() {
        let is_pinned = |(position, &matched): (usize, &f64)| {
            let others = words.iter().enumerate().filter(|&(other, _)| other != index);
            cliffs.needs_nearest(matched, others.map(|(_, other)| other.degrees[position]))
        };
        words[index].is_pinned = words[index].degrees.iter().enumerate().map(is_pinned).collect();
    }

    let (mut zones, mut segments) = (Vec::new(), 0);
    let mut start = 0;
    while start < variable.universe.len() {
        let mut lines: Vec<Line> = words.iter().map(|word| word.line_from(start)).collect();
        let mut length = 1;
        while start + length < variable.universe.len() {
            let longer = words
                .iter()
                .zip(&lines)
                .map(|(word, line)| line.through(word.allowed(start + length), length));
            let Some(longer) = longer.collect::<Option<_>>() else { break };
            (lines, length) = (longer, length + 1);
        }
        let own =
            words.iter().zip(lines).filter_map(|(word, line)| word.segment(line, start, length));
        let own: Vec<Segment> =
            own.chain(tail.map(|cell| (cell, start as u16 + 1, 1 << 16))).collect();
        segments += own.len();
        limits::TABLE_WORDS.check(segments * 4, &variable.name.span)?;
        zones.push((start, own));
        start += length;
    }
    Ok(zones)
}

/// The part of a variable's record from its number of zones on.
pub(crate) fn record(variable: &Variable, zones: &[Zone]) -> Vec<u16> {
    let mut record = vec![(zones.len() - 1) as u16];
    record.extend(grid::readings(variable).into_iter().flat_map(|reading| halves(reading as u32)));
    let mut rows = zones.len();
    for (start, own) in zones {
        record.extend([*start as u16, own.len() as u16].into_iter().chain(halves(4 * rows as u32)));
        rows += own.len();
    }
    for &(cell, degree, slope) in zones.iter().flat_map(|(_, own)| own) {
        record.extend([cell, degree].into_iter().chain(halves(slope as u32)));
    }
    record
}

/// A word, and how closely its segments must follow it, in 65535ths.
struct Target<'a> {
    cell: u16,
    degrees: std::sync::Arc<[f64]>,
    scale: &'a Scale,
    least_error: f64,
    most_error: f64,
    relative_error: f64,
    cliffs: &'a Cliffs,
    /// For each position, whether only the nearest value will do.
    is_pinned: Vec<bool>,
}

impl Target<'_> {
    /// The least and greatest value that the word may take at a position.
    fn allowed(&self, position: usize) -> [u16; 2] {
        let exact = self.degrees[position] * FULL_SCALE;
        let error = (exact * self.relative_error).clamp(self.least_error, self.most_error);
        let (least, greatest) = self.scale.equivalents(self.degrees[position]).into_inner();
        let near = match self.is_pinned[position] {
            true => [degree::to_bits(self.degrees[position]); 2],
            false => [(exact - error).ceil() as u16, (exact + error) as u16],
        };
        let [above, below] = self.cliffs.sides(self.degrees[position]);
        near.map(|bound| bound.clamp(above, below).clamp(least, greatest))
    }

    fn line_from(&self, position: usize) -> Line {
        let [least, greatest] = self.allowed(position);
        Line {
            start: degree::to_bits(self.degrees[position]).clamp(least, greatest),
            slopes: [i64::MIN, i64::MAX],
        }
    }

    /// The word's row in a zone, or `None` if it is 0 throughout.
    fn segment(&self, line: Line, first: usize, length: usize) -> Option<Segment> {
        let degrees = &self.degrees[first..first + length];
        let rise = degrees[length - 1] * FULL_SCALE - f64::from(line.start);
        let chord =
            if length == 1 { 0 } else { libm::round(rise * 65_536.0 / (length - 1) as f64) as i64 };
        let slope = chord.clamp(line.slopes[0], line.slopes[1]);
        // The device's own arithmetic, at every grid value.
        for distance in 0..length {
            let ([least, greatest], value) = (
                self.allowed(first + distance),
                segment_degree(line.start, slope as u32, distance as u16),
            );
            assert!((least..=greatest).contains(&value), "a segment leaves its bounds");
        }
        degrees.iter().copied().any(degree::is_positive).then_some((self.cell, line.start, slope))
    }
}

/// A starting value, and the least and greatest slope so far, with 16 fraction bits.
#[derive(Clone, Copy)]
struct Line {
    start: u16,
    slopes: [i64; 2],
}

impl Line {
    fn through(self, [least, greatest]: [u16; 2], distance: usize) -> Option<Self> {
        let (origin, distance) = (i64::from(self.start) << 16 | 0x8000, distance as i64);
        let shallowest = -(origin - (i64::from(least) << 16)).div_euclid(distance);
        let steepest = ((i64::from(greatest) << 16 | 0xffff) - origin).div_euclid(distance);
        let slopes = [self.slopes[0].max(shallowest), self.slopes[1].min(steepest)];
        (slopes[0] <= slopes[1]).then_some(Self { slopes, ..self })
    }
}
