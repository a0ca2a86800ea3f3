//! The record that takes a device from a reading to a position on the grid.

use fuzzy_petri::internal::{GridKind, STEP_BITS};

use super::halves;
use crate::model::Variable;
use crate::model::universe::{HALF, Universe};

/// What the product of a value and the scale may be off by.
const SLACK: f64 = 1e-6;

/// Whether the grid is the whole numbers in the variable's own unit, which need no record.
pub(super) fn is_whole(variable: &Variable) -> bool {
    let universe = &variable.universe;
    let [low, high] = universe.ends();
    (variable.scale, variable.offset) == (1.0, 0.0)
        && [low, high].into_iter().all(|end| f64::from(end as i32) == end)
        && high - low == (universe.len() - 1) as f64
        && (0..universe.len()).all(|position| universe.value(position) == low + position as f64)
}

/// The least and greatest integer readings within the range.
pub(super) fn readings(variable: &Variable) -> [i32; 2] {
    let [low, high] = variable.universe.ends().map(|end| end * variable.scale + variable.offset);
    [(low - SLACK).ceil() as i32, (high + SLACK).floor() as i32]
}

pub(super) fn record(variable: &Variable) -> Option<Vec<u16>> {
    let reading = |value: f64| value * variable.scale + variable.offset;
    let fixed = |reading: f64| libm::round(libm::ldexp(reading, 32)) as i64 as u64;
    // Rounded up, as a tie goes.
    let positions =
        |count: f64| libm::ldexp(count.clamp(0.0, 65_536.0), STEP_BITS as i32).ceil() as u64;
    let (kind, numbers) = match variable.universe {
        _ if is_whole(variable) => return None,
        Universe::Range { low, high, step } => {
            let stride = step * variable.scale;
            let start = (f64::from(readings(variable)[0]) - reading(low)) / stride + HALF;
            let integers =
                [positions(1.0 / stride), positions(start), fixed(reading(low)), fixed(stride)];
            (GridKind::Even, [&integers[..], &[low, high, step].map(f64::to_bits)].concat())
        }
        ref listed => {
            let values = (0..listed.len()).map(|position| listed.value(position));
            (
                GridKind::Listed,
                values.flat_map(|value| [fixed(reading(value)), value.to_bits()]).collect(),
            )
        }
    };
    let numbers = numbers.into_iter().flat_map(|number| [number as u32, (number >> 32) as u32]);
    Some([kind as u16].into_iter().chain(numbers.flat_map(halves)).collect())
}
