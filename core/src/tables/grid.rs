//! A variable's grid: between the units that readings come in, and positions.

use super::reader::{join, join_wide};
use super::{Variable, flag};
use crate::size::area;
use crate::{Form, Linked, Net};

/// The fraction bits of the positions that convert an integer reading.
pub const STEP_BITS: u32 = 47;

/// How a grid other than the whole numbers is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GridKind {
    /// Evenly spaced values.
    Even = 1,
    /// Any rising values.
    Listed = 2,
    /// Stretches of evenly spaced values. Only in format 2.
    Pieces = 3,
    /// More than 65,536 evenly spaced values. Only in format 3.
    Wide = 4,
}

#[derive(Clone, Copy)]
pub(crate) struct Grid<'a> {
    /// The least and greatest integer readings within the range.
    least: i32,
    greatest: i32,
    last: u16,
    spacing: Spacing<'a>,
}

#[derive(Clone, Copy)]
enum Spacing<'a> {
    Whole,
    /// For integers: the positions per unit, and the position of the least reading plus a half.
    /// Then the first value and the step, as integer readings with 32 fraction bits.
    /// Then the `f64` ends of the range and step.
    Even(&'a [[u16; 4]; 7]),
    /// For each value: the integer reading with 32 fraction bits, then the `f64`.
    Listed(&'a [[[u16; 4]; 2]]),
    /// For each: its first position, its steps and its least integer reading, then as for `Even`.
    Pieces(&'a [[[u16; 4]; 8]]),
}

#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub(crate) index: u16,
    pub(crate) clamped: bool,
}

impl<'a, L: Linked> Net<'a, L> {
    #[inline(always)]
    pub(crate) fn grid(self, variable: &Variable<'_>) -> Option<Grid<'a>> {
        const EVEN: u16 = GridKind::Even as u16;
        const LISTED: u16 = GridKind::Listed as u16;
        const PIECES: u16 = GridKind::Pieces as u16;

        let mut spacing = Spacing::Whole;
        if (self.links(Form::Scales) || self.links(Form::Lists))
            && self.header().flags & flag::SCALED != 0
            && variable.grid() != 0
        {
            let (kind, mut reader) = self.record(variable.grid())?;
            spacing = match kind {
                [EVEN] if self.links(Form::Scales) => Spacing::Even(reader.rows(7)?.first_chunk()?),
                [LISTED] if self.links(Form::Lists) => Spacing::Listed(
                    reader
                        .words(area(u32::from(variable.last()) + 1, 8))?
                        .as_chunks()
                        .0
                        .as_chunks()
                        .0,
                ),
                [PIECES] if self.links(Form::Lists) && self.header().format > super::FORMAT => {
                    Spacing::Pieces(reader.list::<32>()?.as_flattened().as_chunks().0.as_chunks().0)
                }
                _ => return None,
            };
        }
        let [least, greatest] = variable.readings();
        Some(Grid { least, greatest, last: variable.last(), spacing })
    }
}

impl Grid<'_> {
    /// The grid value nearest to an integer reading. Halfway goes up.
    #[inline(always)]
    pub(crate) fn position(&self, reading: i32) -> Position {
        if reading < self.least {
            return Position { index: 0, clamped: true };
        }
        if reading > self.greatest {
            return Position { index: self.last, clamped: true };
        }
        let distance = reading.wrapping_sub(self.least) as u32;
        let index = match self.spacing {
            Spacing::Whole => distance,
            Spacing::Even(&[rate, start, ..]) => steps(distance, rate, start),
            Spacing::Listed(values) => nearest(values, |[below, _], [above, _]| {
                let midpoint = (join_wide(below) as i64).midpoint(join_wide(above) as i64);
                // Rounding the two values may have lifted an exact tie.
                i64::from(reading) << 32 >= midpoint.saturating_sub(2)
            }),
            Spacing::Pieces(pieces) => position_in_pieces(pieces, reading),
        };
        Position { index: index.min(self.last.into()) as u16, clamped: false }
    }

    /// The value at a position, as an integer reading with 32 fraction bits.
    pub(crate) fn value(&self, index: u16) -> Option<i64> {
        let (index, &[_, _, first, step, ..]) = match self.spacing {
            Spacing::Whole => return Some((i64::from(self.least) + i64::from(index)) << 32),
            Spacing::Listed(values) => {
                return Some(join_wide(values.get(usize::from(index))?[0]) as i64);
            }
            Spacing::Even(even) => (index, even),
            Spacing::Pieces(pieces) => piece_at(pieces, index)?,
        };
        Some(join_wide(first).wrapping_add(join_wide(step).wrapping_mul(index.into())) as i64)
    }
}

#[inline(always)]
fn steps(distance: u32, rate: [u16; 4], start: [u16; 4]) -> u32 {
    // Most grids have a value for each integer, which spares a small processor the long product.
    if matches!(rate, [0, 0, 0x8000, 0]) {
        return distance.wrapping_add((join_wide(start) >> STEP_BITS) as u32);
    }
    let travelled = u64::from(distance).wrapping_mul(join_wide(rate));
    (travelled.wrapping_add(join_wide(start)) >> STEP_BITS) as u32
}

#[inline(never)]
fn position_in_pieces(pieces: &[[[u16; 4]; 8]], reading: i32) -> u32 {
    let within = pieces.iter().rev().find_map(|&[[first, _, low, high], rate, start, ..]| {
        let least = join([low, high]) as i32;
        (least <= reading).then(|| u32::from(first) + steps(reading.abs_diff(least), rate, start))
    });
    within.unwrap_or(0)
}

/// How far a position is into its piece, and that piece as an even grid.
fn piece_at(pieces: &[[[u16; 4]; 8]], index: u16) -> Option<(u16, &[[u16; 4]; 7])> {
    pieces
        .iter()
        .rev()
        .find_map(|[[first, ..], even @ ..]| Some((index.checked_sub(*first)?, even)))
}

#[cfg(feature = "libm")]
impl Grid<'_> {
    /// The grid value nearest to a reading that is not NaN. Halfway goes up.
    pub(crate) fn float_position(&self, reading: f64) -> Option<Position> {
        // As on the host: a tie survives the rounding of the subtraction and division.
        const HALF: f64 = 0.5 + 1e-9;
        let low = self.float_value(0)?;
        let (high, index) = match self.spacing {
            Spacing::Whole => (self.greatest.into(), (reading - low + HALF) as u32),
            Spacing::Even(&[.., high, step]) => {
                (float(high), ((reading - low) / float(step) + HALF) as u32)
            }
            Spacing::Listed(values) => {
                let index = nearest(values, |[_, below], [_, above]| {
                    (reading - float(below)) / (float(above) - float(below)) + HALF >= 1.0
                });
                (self.float_value(self.last)?, index)
            }
            Spacing::Pieces(pieces) => {
                let within = pieces.iter().rfind(|&&[.., low, _, _]| float(low) <= reading);
                let index = within.map_or(0, |&[[first, steps, ..], .., low, _, step]| {
                    let into = ((reading - float(low)) / float(step) + HALF) as u16;
                    u32::from(first) + u32::from(into.min(steps))
                });
                (self.float_value(self.last)?, index)
            }
        };
        // An end of the range, written as an `f32`, is not past it.
        let clamped = (reading as f32) < low as f32 || reading as f32 > high as f32;
        Some(Position { index: index.min(self.last.into()) as u16, clamped })
    }

    /// The value at a position, in the variable's own unit.
    pub(crate) fn float_value(&self, index: u16) -> Option<f64> {
        Some(match self.spacing {
            Spacing::Whole => f64::from(self.least) + f64::from(index),
            Spacing::Even(&[.., low, _, step]) => float(low) + f64::from(index) * float(step),
            Spacing::Listed(values) => float(values.get(usize::from(index))?[1]),
            Spacing::Pieces(pieces) => {
                let (index, &[.., low, _, step]) = piece_at(pieces, index)?;
                float(low) + f64::from(index) * float(step)
            }
        })
    }
}

#[cfg(feature = "libm")]
fn float(words: [u16; 4]) -> f64 {
    f64::from_bits(join_wide(words))
}

/// Bisects for the first value that the reading is nearer to than to the next.
fn nearest<T: Copy>(values: &[T], is_nearer_above: impl Fn(T, T) -> bool) -> u32 {
    let (mut low, mut high) = (0, values.len());
    while low < high {
        let middle = low.midpoint(high);
        match values.get(middle..) {
            Some(&[below, above, ..]) if is_nearer_above(below, above) => low = middle + 1,
            _ => high = middle,
        }
    }
    low as u32
}
