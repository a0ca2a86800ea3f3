//! An output's value. The centroid is integrated numerically, unlike the device's.

use crate::model::{Output, Terms, degree};

pub(super) fn value(output: &Output, degrees: &[f64]) -> f64 {
    if !degrees.iter().copied().any(degree::is_positive) {
        return output.default;
    }
    let words = match &output.terms {
        Terms::Levels(levels) => {
            let weighted: f64 =
                levels.iter().zip(degrees).map(|(level, degree)| level * degree).sum();
            return weighted / degrees.iter().sum::<f64>();
        }
        Terms::Words(words) => words,
    };
    let active: Vec<_> =
        words.iter().zip(degrees).filter(|&(_, &cut)| degree::is_positive(cut)).collect();
    let [low, high] = output.range;
    let union = |x: f64| {
        let height =
            active.iter().map(|((curve, _), cut)| curve.degree(x).min(**cut)).fold(0.0, f64::max);
        [height, height * (x - low) / (high - low)]
    };
    let mut knots: Vec<f64> =
        active.iter().flat_map(|((curve, _), _)| curve.knots_within(output.range)).collect();
    knots.sort_by(f64::total_cmp);
    knots.dedup();
    let tolerance = 1e-7 * degrees.iter().copied().fold(0.0, f64::max);
    let pieces = knots.windows(2).map(|ends| integrate(&union, ends[0], ends[1], tolerance, 0));
    let [area, moment] = pieces.fold([0.0; 2], add);
    low + (high - low) * moment / area
}

fn add(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

/// Simpson's rule, halving until the halves agree with the whole.
fn integrate(f: &impl Fn(f64) -> [f64; 2], a: f64, b: f64, tolerance: f64, depth: u32) -> [f64; 2] {
    // A few halvings come first, so that no kink hides between the samples.
    const DEPTHS: std::ops::Range<u32> = 3..24;
    let simpson = |a: f64, b: f64| {
        let (left, middle, right) = (f(a), f(a.midpoint(b)), f(b));
        [0, 1].map(|at| (b - a) * (left[at] + 4.0 * middle[at] + right[at]) / 6.0)
    };
    let middle = a.midpoint(b);
    if depth >= DEPTHS.start {
        let halves = add(simpson(a, middle), simpson(middle, b));
        if depth == DEPTHS.end || (halves[0] - simpson(a, b)[0]).abs() <= tolerance * (b - a) {
            return halves;
        }
    }
    add(
        integrate(f, a, middle, tolerance, depth + 1),
        integrate(f, middle, b, tolerance, depth + 1),
    )
}
