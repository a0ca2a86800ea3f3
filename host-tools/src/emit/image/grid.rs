//! The record that takes a device from a reading to a position on the grid.

use fuzzy_petri::internal::{GridKind, STEP_BITS};

use super::halves;
use crate::model::Variable;
use crate::model::universe::{HALF, Universe};

/// What the product of a value and the scale may be off by.
const SLACK: f64 = 1e-6;

/// Whether the grid is the whole numbers in the variable's own unit, which need no record.
pub(crate) fn is_whole(variable: &Variable) -> bool {
    let universe = &variable.universe;
    let [low, high] = universe.ends();
    (variable.scale, variable.offset) == (1.0, 0.0)
        && [low, high].into_iter().all(|end| f64::from(end as i32) == end)
        && high - low == (universe.len() - 1) as f64
        && (0..universe.len()).all(|position| universe.value(position) == low + position as f64)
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

pub(crate) fn record(variable: &Variable, is_format_2: bool) -> Option<Vec<u16>> {
    let universe = &variable.universe;
    let (head, numbers) = match (universe, pieces(variable).filter(|_| is_format_2)) {
        _ if is_whole(variable) => return None,
        (&Universe::Range { low, high, step }, _) => {
            (vec![GridKind::Even as u16], even(variable, [low, high], step).to_vec())
        }
        (_, Some(pieces)) => {
            let piece = |&[first, last]: &[usize; 2]| {
                let ends @ [low, high] = [first, last].map(|at| universe.value(at));
                let least = least_reading(variable, low) as u32;
                let head = first as u64 | ((last - first) as u64) << 16 | u64::from(least) << 32;
                [head].into_iter().chain(even(variable, ends, (high - low) / (last - first) as f64))
            };
            (
                vec![GridKind::Pieces as u16, pieces.len() as u16],
                pieces.iter().flat_map(piece).collect(),
            )
        }
        (_, None) => {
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

/// `None` for a short list.
pub(crate) fn stretches(variable: &Variable) -> Option<Vec<Stretch>> {
    let universe = &variable.universe;
    let stretch = |first: usize, ends: [f64; 2], step: f64| {
        let [rate, start, ..] = even(variable, ends, step);
        Stretch { least: least_reading(variable, ends[0]), first, rate, start }
    };
    let piece = |[first, last]: [usize; 2]| {
        let ends @ [low, high] = [first, last].map(|at| universe.value(at));
        stretch(first, ends, (high - low) / (last - first) as f64)
    };
    match *universe {
        _ if is_whole(variable) => Some(vec![stretch(0, universe.ends(), 1.0)]),
        Universe::Range { low, high, step } => Some(vec![stretch(0, [low, high], step)]),
        _ => pieces(variable).map(|pieces| pieces.into_iter().map(piece).collect()),
    }
}

/// For each position of a list but the first, the least integer reading that goes to it.
pub(crate) fn thresholds(variable: &Variable) -> Vec<i64> {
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
