//! Between integer readings and the positions of a grid that has more than 65,536 values.

use fuzzy_petri::internal::GridKind;
use num_traits::ToPrimitive;

use super::{grid, halves};
use crate::base::exact::{self, Exact};
use crate::model::Variable;
use crate::program::arithmetic::common_unit;

/// A factor, what is added, and a divisor.
pub(crate) type Mapping = [i64; 3];

/// For `number * slope + start`, rounded down. It is exact if that fits 63 bits.
fn mapping(slope: &Exact, start: &Exact, most: u64) -> Mapping {
    let room = exact::whole(i64::MAX) / (slope * exact::whole(most) + start + exact::whole(1));
    let divisor = common_unit([slope, &exact::whole(1)].into_iter()).recip().min(room.floor());
    [slope * &divisor, start * &divisor, divisor].map(|ratio| ratio.floor().to_i64().unwrap_or(0))
}

/// The first value and the step, as readings.
fn in_readings(variable: &Variable) -> [Exact; 2] {
    let [first, second] =
        [0, 1].map(|at| variable.grid().value(at) * exact::decimal(variable.scale));
    [&first + exact::decimal(variable.offset), second - first]
}

/// From a reading's distance above the least.
pub(crate) fn to_position(variable: &Variable) -> Mapping {
    let ([first, step], [least, greatest]) = (in_readings(variable), grid::readings(variable));
    let start = (exact::whole(least) - first) / &step + exact::decimal(0.5);
    mapping(&step.recip(), &start, greatest.abs_diff(least).into())
}

/// With what is then added.
pub(crate) fn to_reading(variable: &Variable) -> (Mapping, i64) {
    let [first, step] = in_readings(variable);
    let rounded = first + exact::decimal(0.5);
    let base = rounded.floor();
    (mapping(&step, &(rounded - &base), variable.universe.len() as u64), base.to_i64().unwrap_or(0))
}

pub(super) fn record(variable: &Variable) -> Vec<u16> {
    let (back, base) = to_reading(variable);
    let numbers = to_position(variable).into_iter().chain(back).chain([base]);
    let words = numbers.flat_map(|number| [0, 16, 32, 48].map(|shift| (number >> shift) as u16));
    [GridKind::Wide as u16]
        .into_iter()
        .chain(halves((variable.universe.len() - 1) as u32))
        .chain(words)
        .collect()
}
