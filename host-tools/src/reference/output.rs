//! An output's value. The centroid is integrated numerically, unlike the device's.

use crate::base::degree;
use crate::model::shape::Curve;
use crate::model::{Output, Terms};

/// For an output whose value is not kept.
pub(crate) fn value(output: &Output, degrees: &[f64]) -> f64 {
    if !degrees.iter().copied().any(degree::is_positive) {
        return output.default;
    }
    let words = match &output.terms {
        Terms::Levels(levels) => {
            let weighted: f64 =
                levels.iter().zip(degrees).map(|(level, degree)| level * degree).sum();
            return weighted / degrees.iter().sum::<f64>();
        }
        Terms::Sums(_) => return output.default,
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
    let mut knots: Vec<f64> = active
        .iter()
        .flat_map(|((curve, _), cut)| corners(curve, Curve::degree, **cut, output.range))
        .collect();
    knots.sort_by(f64::total_cmp);
    knots.dedup();
    let tolerance = 1e-7 * degrees.iter().copied().fold(0.0, f64::max);
    // Just inside each piece, because its end may be a vertical edge.
    let pieces = knots
        .windows(2)
        .map(|ends| integrate(&union, ends[0].next_up(), ends[1].next_down(), tolerance, 0));
    let [area, moment] = pieces.fold([0.0; 2], add);
    low + (high - low) * moment / area
}

/// A word's knots, and where it crosses its cut, so that no dip hides between two samples.
pub(super) fn corners(
    curve: &Curve,
    height: fn(&Curve, f64) -> f64,
    cut: f64,
    range: [f64; 2],
) -> Vec<f64> {
    let (knots, is_cut) = (curve.knots_within(range), |x: f64| height(curve, x) > cut);
    let crossings = knots.windows(2).filter_map(|ends| {
        let (mut left, mut right) = (ends[0].next_up(), ends[1].next_down());
        if is_cut(left) == is_cut(right) {
            return None;
        }
        for _ in 0..50 {
            let middle = left.midpoint(right);
            (left, right) =
                if is_cut(middle) == is_cut(left) { (middle, right) } else { (left, middle) };
        }
        Some(left)
    });
    crossings.chain(knots.iter().copied()).collect()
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
