//! The record that takes a device from a reading to a position on the grid.

use fuzzy_petri::internal::{GridKind, STEP_BITS};

use super::halves;
use crate::model::Variable;
use crate::model::universe::{HALF, Universe};

pub(super) fn kind(variable: &Variable) -> GridKind {
    let universe = &variable.universe;
    let [low, high] = universe.ends();
    let is_whole = (variable.scale, variable.offset) == (1.0, 0.0)
        && [low, high].into_iter().all(|end| f64::from(end as i32) == end)
        && high - low == (universe.len() - 1) as f64
        && (0..universe.len()).all(|position| universe.value(position) == low + position as f64);
    match universe {
        _ if is_whole => GridKind::Whole,
        Universe::Range { .. } => GridKind::Even,
        _ => GridKind::Listed,
    }
}

pub(super) fn record(variable: &Variable) -> Vec<u16> {
    // What the product with the scale may be off by.
    const SLACK: f64 = 1e-6;
    let universe = &variable.universe;
    let reading = |value: f64| value * variable.scale + variable.offset;
    let fixed = |reading: f64| libm::round(libm::ldexp(reading, 32)) as i64 as u64;
    // Rounded up, as a tie goes.
    let positions =
        |count: f64| libm::ldexp(count.clamp(0.0, 65_536.0), STEP_BITS as i32).ceil() as u64;

    let [low, high] = universe.ends();
    let (least, greatest) =
        ((reading(low) - SLACK).ceil() as i32, (reading(high) + SLACK).floor() as i32);
    let kind = kind(variable);
    let numbers = match (kind, universe) {
        (GridKind::Whole, _) => Vec::new(),
        (_, &Universe::Range { step, .. }) => {
            let stride = step * variable.scale;
            let start = (f64::from(least) - reading(low)) / stride + HALF;
            let floats = [low, high, step].map(f64::to_bits);
            [
                &[positions(1.0 / stride), positions(start), fixed(reading(low)), fixed(stride)],
                &floats[..],
            ]
            .concat()
        }
        _ => (0..universe.len())
            .map(|at| universe.value(at))
            .flat_map(|value| [fixed(reading(value)), value.to_bits()])
            .collect(),
    };
    let numbers = numbers.into_iter().flat_map(|number| [number as u32, (number >> 32) as u32]);
    [kind as u16]
        .into_iter()
        .chain([least as u32, greatest as u32].into_iter().chain(numbers).flat_map(halves))
        .collect()
}
