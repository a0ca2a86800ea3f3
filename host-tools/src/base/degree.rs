//! How degrees compare on the host.

use crate::base::error::Result;
use crate::base::text::Located;

/// Degrees this close are equal.
pub(crate) const EPSILON: f64 = 1e-9;

/// The `u16` that stands for 1 on the device.
pub(crate) const FULL_SCALE: f64 = 65_535.0;

pub(crate) fn at_least(degree: f64, bound: f64) -> bool {
    degree >= bound - EPSILON
}

pub(crate) fn equal(a: f64, b: f64) -> bool {
    (a - b).abs() <= EPSILON
}

pub(crate) fn is_positive(degree: f64) -> bool {
    degree > EPSILON
}

/// A computed degree below 1/65535 is 0.
pub(crate) fn floor(degree: f64) -> f64 {
    if at_least(degree, 1.0 / FULL_SCALE) { degree } else { 0.0 }
}

/// The nearest `u16`. Halves go up whichever way the `f64` was rounded, so that 0.7 and 1 − 0.3
/// agree with each other and with `Degree::from_ratio(7, 10)`.
pub(crate) fn to_bits(degree: f64) -> u16 {
    ((degree + EPSILON) * FULL_SCALE + 0.5) as u16
}

/// The height of the intersection of two fuzzy sets.
pub(crate) fn overlap(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.min(*b)).fold(0.0, f64::max)
}

/// Sorts degrees, and keeps one of each.
pub(crate) fn distinct(mut degrees: Vec<f64>) -> Vec<f64> {
    degrees.sort_by(f64::total_cmp);
    degrees.dedup_by(|later, kept| equal(*later, *kept));
    degrees
}

/// A degree as written, which must be from 0 to 1.
pub(crate) fn checked(degree: &Located<f64>, what: &str) -> Result<f64> {
    match degree.value {
        value if equal(value, 0.0) => Ok(0.0),
        value if equal(value, 1.0) => Ok(1.0),
        value if (0.0..=1.0).contains(&value) => Ok(value),
        value if (2.0..=100.0).contains(&value) => {
            Err(outside(degree, what).with_help(format!("for {value} %, write {}", value / 100.0)))
        }
        _ => Err(outside(degree, what)),
    }
}

/// A degree as written, which must be above 0 too.
pub(crate) fn checked_positive(degree: &Located<f64>, what: &str) -> Result<f64> {
    match checked(degree, what)? {
        0.0 => Err(degree
            .span
            .error(format!("{what} must be above 0"))
            .with_help("raise it, or leave it out")),
        value => Ok(value),
    }
}

fn outside(degree: &Located<f64>, what: &str) -> crate::base::error::Error {
    degree.span.error(format!("{what} is {}, but a degree is from 0 to 1", degree.value))
}

/// The value that a device's output stands for. As in `Fraction::scale`, next to 0 within a range it is 0.
pub(crate) fn within([low, high]: [f64; 2], bits: u16) -> f64 {
    let share = f64::from(bits) / FULL_SCALE;
    let value = low * (1.0 - share) + high * share;
    let is_inner = low < 0.0 && 0.0 < high && low < value && value < high;
    if is_inner && value.abs() <= (high - low) / 16_384.0 { 0.0 } else { value }
}
