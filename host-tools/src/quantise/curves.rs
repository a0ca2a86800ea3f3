//! Fits a curve with the device's pieces, each as long as it can be.

use fuzzy_petri::internal::{LOGARITHMIC, PIECE_BITS, Piece, Weight, along};

use super::halves;

/// The nearest weight below a number of 0 or more.
pub(super) fn weight(number: f64) -> Weight {
    let (fraction, power) = libm::frexp(number);
    Weight::scaled(libm::ldexp(fraction, 32) as u32, power - 32)
}

/// `error` is a share of each value. Near the top it is a share of the way left to it, because maxima
/// are looked for there, and 1 less a degree is a degree too.
pub(super) fn fit(values: &[f64], error: f64) -> Vec<Piece> {
    let top = values.iter().copied().fold(0.0, f64::max);
    let allowed = |value: f64| match value {
        _ if value < 0.01 => error * value,
        _ if value == top => 1e-7 * top,
        _ => error * value.min(top - value) + 5e-7 * top,
    };
    let bounds: Vec<[Weight; 2]> = values
        .iter()
        .map(|&value| {
            [value - allowed(value), value + allowed(value)].map(|end| weight(end.max(0.0)))
        })
        .collect();
    let (mut pieces, mut start) = (Vec::new(), 0);
    while start < values.len() {
        let longest = |is_logarithmic: bool| {
            let fitted = |length: usize| {
                let fit = piece(&values[start..start + length], is_logarithmic);
                let is_near = |(distance, &[least, most]): (usize, &[Weight; 2])| {
                    (least..=most).contains(&along(&fit, distance as u16))
                };
                bounds[start..start + length].iter().enumerate().all(is_near).then_some(fit)
            };
            // Doubles the piece while it fits, and then halves the step.
            let (mut best, mut step, mut is_growing) = (fitted(1).map(|fit| (1, fit))?, 1, true);
            while step > 0 && start + best.0 < values.len() {
                let length = (best.0 + step).min(values.len() - start);
                match fitted(length) {
                    Some(fit) => best = (length, fit),
                    None => is_growing = false,
                }
                step = if is_growing { 2 * step } else { step / 2 };
            }
            Some(best)
        };
        let nearest = || (1, piece(&values[start..=start], values[start] < 1e-3));
        let (length, mut fit) = [true, false]
            .into_iter()
            .filter_map(longest)
            .max_by_key(|&(length, _)| length)
            .unwrap_or_else(nearest);
        fit[0] = start as u16;
        pieces.push(fit);
        start += length;
    }
    pieces[0][0] = pieces.len() as u16;
    pieces
}

/// The parabola through the first, the middle and the last of some values.
fn piece(values: &[f64], is_logarithmic: bool) -> Piece {
    let last = values.len() - 1;
    let shift = (last.max(1) as u16).leading_zeros();
    let [(_, a), (p, b), (q, c)] = [0, last / 2, last].map(|at| {
        let value = if is_logarithmic { libm::log2(values[at]) } else { values[at] };
        (
            libm::ldexp(at as f64, shift as i32 - 16),
            libm::ldexp(value, PIECE_BITS[usize::from(is_logarithmic)]),
        )
    });
    let chord = if last > 0 { (c - a) / q } else { 0.0 };
    let bend = if last > 1 { (chord - (b - a) / p) / (q - p) } else { 0.0 };
    let [[a0, a1], [b0, b1], [c0, c1]] =
        [a, chord - bend * q, bend].map(|term| halves(libm::round(term) as i32 as u32));
    [0, shift as u16 | if is_logarithmic { LOGARITHMIC } else { 0 }, a0, a1, b0, b1, c0, c1]
}
