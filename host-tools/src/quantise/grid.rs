//! The record that takes a device from a reading to a position on the grid.

use fuzzy_petri::internal::{GridKind, STEP_BITS};

use super::halves;
use super::variables::Locator;
use crate::model::Variable;
use crate::model::universe::{HALF, Universe};

/// What the product of a value and the scale may be off by.
const SLACK: f64 = 1e-6;

/// Whether the grid is the whole numbers in the variable's own unit, which need no record.
fn is_whole(variable: &Variable) -> bool {
    let universe = &variable.universe;
    let [low, high] = universe.ends();
    !variable.is_wide()
        && (variable.scale, variable.offset) == (1.0, 0.0)
        && [low, high].into_iter().all(|end| f64::from(end as i32) == end)
        && high - low == (universe.len() - 1) as f64
        && match universe {
            Universe::Range { step, .. } if *step == 1.0 => true,
            _ => (0..universe.len())
                .all(|position| universe.value(position) == low + position as f64),
        }
}

/// The least and greatest integer readings within the range.
pub(crate) fn readings(variable: &Variable) -> [i32; 2] {
    let [low, high] = variable.universe.ends();
    [least_reading(variable, low), (variable.reading(high) + SLACK).floor() as i32]
}

fn least_reading(variable: &Variable, from: f64) -> i32 {
    (variable.reading(from) - SLACK).ceil() as i32
}

/// The first and last position of each evenly spaced stretch of a list, if those are smaller to store.
pub(crate) fn pieces(variable: &Variable) -> Option<Vec<[usize; 2]>> {
    const VALUES_A_PIECE: usize = 8;
    let Universe::Numbers(values) = &variable.universe else { return None };
    let (mut pieces, mut first) = (Vec::new(), 0);
    while let Some(&[start, second, ..]) = values.get(first..) {
        let step = second - start;
        let is_even = |&at: &usize| (values[at] - values[at - 1] - step).abs() <= step * 1e-7;
        let last = (first + 1..values.len()).take_while(is_even).last().unwrap_or(first + 1);
        pieces.push([first, last]);
        first = last;
    }
    (pieces.len().max(1) * VALUES_A_PIECE < values.len()).then_some(pieces)
}

/// How integer readings find their positions.
enum Layout {
    Whole,
    Even {
        step: f64,
    },
    /// The first and last position of each.
    Pieces(Vec<[usize; 2]>),
    Listed,
}

fn layout(variable: &Variable) -> Layout {
    /// Up to here a list is no more than 16 KB.
    const MOST_LISTED: usize = 1_024;
    match variable.universe {
        _ if is_whole(variable) => Layout::Whole,
        Universe::Range { step, .. } => match exact_pieces(variable, step) {
            Some(pieces) if pieces.len() > 1 => Layout::Pieces(pieces),
            None if variable.has_long_steps() && variable.universe.len() <= MOST_LISTED => {
                Layout::Listed
            }
            _ => Layout::Even { step },
        },
        _ => pieces(variable).map_or(Layout::Listed, Layout::Pieces),
    }
}

/// The error in a stretch's rate grows along it. This starts a new one wherever that would send a
/// reading to another position than the reference does, and gives `None` if that is no cure.
fn exact_pieces(variable: &Variable, step: f64) -> Option<Vec<[usize; 2]>> {
    const MOST_PIECES: usize = 512;
    let (universe, [least, greatest]) = (&variable.universe, readings(variable).map(i64::from));
    let last = universe.len() - 1;
    let stretch_from = |first: usize| Stretch::new(variable, first, universe.value(last), step);
    let (mut stretch, mut pieces) = (stretch_from(0), vec![[0, last]]);
    let origin = variable.reading(universe.value(0));
    let mut position = 1;
    while position <= last {
        let edge = (origin + (position as f64 - HALF) * step * variable.scale).ceil() as i64;
        let is_exact = |stretch: &Stretch| {
            let readings = [edge.saturating_sub(1), edge].into_iter();
            readings
                .filter(|reading| (least.max(stretch.least.into())..=greatest).contains(reading))
                .all(|reading| {
                    let value = (reading as f64 - variable.offset) / variable.scale;
                    stretch.position(reading).min(last) == universe.nearest(value)
                })
        };
        if !is_exact(&stretch) {
            stretch = stretch_from(position - 1);
            if !is_exact(&stretch) || pieces.len() == MOST_PIECES {
                return None;
            }
            pieces.last_mut()?[1] = position - 1;
            pieces.push([position - 1, last]);
        }
        // On a fine grid, the positions up to that reading's own have the same edge.
        position =
            universe.nearest((edge as f64 - variable.offset) / variable.scale).max(position) + 1;
    }
    Some(pieces)
}

/// The distance between the values of a piece.
fn step_of(variable: &Variable, [first, last]: [usize; 2]) -> f64 {
    match &variable.universe {
        Universe::Range { step, .. } => *step,
        universe => (universe.value(last) - universe.value(first)) / (last - first) as f64,
    }
}

/// The two ways to a position: for source code, and for an image. Format 1 has no pieces.
pub(super) fn locator_and_record(
    variable: &Variable,
    has_pieces: bool,
) -> (Locator, Option<Vec<u16>>) {
    let (layout, [_, high]) = (layout(variable), variable.universe.ends());
    let piece = |&ends: &[usize; 2]| Stretch::new(variable, ends[0], high, step_of(variable, ends));
    let locator = match layout {
        Layout::Whole => Locator::Stretches(vec![Stretch::new(variable, 0, high, 1.0)]),
        Layout::Even { step } => Locator::Stretches(vec![Stretch::new(variable, 0, high, step)]),
        Layout::Pieces(ref pieces) => Locator::Stretches(pieces.iter().map(piece).collect()),
        Layout::Listed => Locator::Thresholds(thresholds(variable)),
    };
    let layout = match (layout, &variable.universe) {
        (Layout::Pieces(_), &Universe::Range { step, .. }) if !has_pieces => Layout::Even { step },
        (Layout::Pieces(_), _) if !has_pieces => Layout::Listed,
        (layout, _) => layout,
    };
    (locator, record(variable, layout))
}

fn record(variable: &Variable, layout: Layout) -> Option<Vec<u16>> {
    let universe = &variable.universe;
    let (head, numbers) = match layout {
        Layout::Whole => return None,
        Layout::Even { step } => {
            (vec![GridKind::Even as u16], even(variable, universe.ends(), step).to_vec())
        }
        Layout::Pieces(pieces) => {
            let piece = |&[first, last]: &[usize; 2]| {
                let ends @ [low, _] = [first, last].map(|at| universe.value(at));
                let least = least_reading(variable, low) as u32;
                let head = first as u64 | ((last - first) as u64) << 16 | u64::from(least) << 32;
                [head].into_iter().chain(even(variable, ends, step_of(variable, [first, last])))
            };
            (
                vec![GridKind::Pieces as u16, pieces.len() as u16],
                pieces.iter().flat_map(piece).collect(),
            )
        }
        Layout::Listed => {
            let values = (0..universe.len()).map(|position| universe.value(position));
            let pair = |value: f64| [fixed(variable.reading(value)), value.to_bits()];
            (vec![GridKind::Listed as u16], values.flat_map(pair).collect())
        }
    };
    let numbers = numbers.into_iter().flat_map(|number| [number as u32, (number >> 32) as u32]);
    Some(head.into_iter().chain(numbers.flat_map(halves)).collect())
}

/// Evenly spaced values, as integer readings find them.
pub(crate) struct Stretch {
    pub(crate) least: i32,
    pub(crate) first: usize,
    /// The positions per unit, and the position of the least reading plus a half, with `STEP_BITS`.
    pub(crate) rate: u64,
    pub(crate) start: u64,
}

impl Stretch {
    fn new(variable: &Variable, first: usize, high: f64, step: f64) -> Self {
        let low = variable.universe.value(first);
        let [rate, start, ..] = even(variable, [low, high], step);
        Self { least: least_reading(variable, low), first, rate, start }
    }

    /// For a reading from its least on.
    pub(super) fn position(&self, reading: i64) -> usize {
        let travelled = u128::from(reading.abs_diff(self.least.into())) * u128::from(self.rate);
        self.first + ((travelled + u128::from(self.start)) >> STEP_BITS) as usize
    }
}

/// For each position of a list but the first, the least integer reading that goes to it.
fn thresholds(variable: &Variable) -> Vec<i64> {
    let value = |at: usize| fixed(variable.reading(variable.universe.value(at))) as i64;
    // Rounding the two values may have lifted an exact tie.
    let least =
        |at: usize| -(value(at - 1).midpoint(value(at)).saturating_sub(2).saturating_neg() >> 32);
    (1..variable.universe.len()).map(least).collect()
}

pub(crate) fn fixed(reading: f64) -> u64 {
    libm::round(libm::ldexp(reading, 32)) as i64 as u64
}

fn even(variable: &Variable, [low, high]: [f64; 2], step: f64) -> [u64; 7] {
    // Rounded up, as a tie goes.
    let positions =
        |count: f64| libm::ldexp(count.clamp(0.0, 65_536.0), STEP_BITS as i32).ceil() as u64;
    let (stride, first) = (step * variable.scale, variable.reading(low));
    let start = (f64::from(least_reading(variable, low)) - first) / stride + HALF;
    let [low, high, step] = [low, high, step].map(f64::to_bits);
    [positions(1.0 / stride), positions(start), fixed(first), fixed(stride), low, high, step]
}
