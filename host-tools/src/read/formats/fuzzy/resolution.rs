//! The sources sample an output's outline, and we integrate it. This says when that shows.

use super::System;
use super::surface::Surface;
use crate::base::error::{Diagnostic, Result};
use crate::base::text::{shell_words, short};
use crate::model::inference::{Inference, Method, apply};
use crate::model::shape::{Curve, Hedge};

/// The share of its range within which an output is said to be the source's.
const TOLERANCE: f64 = 0.005;

/// Where a source looks at an outline.
#[derive(Clone, Copy)]
pub(super) enum Sampling {
    /// In the middle of each of this many strips, as fuzzylite does.
    Middles(usize),
    /// At this many points from end to end, as MATLAB, Octave and jFuzzyLogic do.
    Points(usize),
}

/// Positions, each with the width that it stands for, and each term's degree at them.
struct Samples {
    positions: Vec<[f64; 2]>,
    degrees: Vec<Vec<f64>>,
}

fn strips([left, right]: [f64; 2], count: usize) -> impl Iterator<Item = [f64; 2]> {
    let width = (right - left) / count as f64;
    (0..count).map(move |at| [left + width * (at as f64 + 0.5), width])
}

impl Samples {
    fn new(curves: &[Curve], positions: Vec<[f64; 2]>) -> Self {
        let degrees = |curve: &Curve| positions.iter().map(|&[x, _]| curve.weight(x)).collect();
        Self { degrees: curves.iter().map(degrees).collect(), positions }
    }

    /// Each vote is a term, its weight, and whether the term is complemented.
    fn value(&self, votes: &[(usize, f64, bool)], own: &Inference) -> Option<f64> {
        let mut heights = vec![0.0; self.positions.len()];
        for &(term, weight, is_complemented) in votes {
            for (height, &degree) in heights.iter_mut().zip(&self.degrees[term]) {
                let degree = if is_complemented { Hedge::Not.apply(degree) } else { degree };
                *height = apply(own.aggregation, *height, apply(own.implication, weight, degree));
            }
        }
        let top = heights.iter().copied().reduce(f64::max).filter(|&top| top > 0.0)?;
        let points = || self.positions.iter().zip(&heights).map(|(&[x, width], &y)| (x, width, y));
        let is_top = |&(.., y): &(f64, f64, f64)| y >= top * (1.0 - 1e-6);
        let tops = || points().filter(is_top).map(|(x, ..)| x);
        let mean = |parts: &mut dyn Iterator<Item = (f64, f64, f64)>| {
            let add = |[moment, total]: [f64; 2], (x, width, y)| {
                [moment + x * width * y, total + width * y]
            };
            let [moment, total] = parts.fold([0.0; 2], add);
            Some(moment / total)
        };
        match own.method {
            Method::Bisector => {
                let mut left = points().map(|(_, width, y)| width * y).sum::<f64>() / 2.0;
                points().find_map(|(x, width, y)| {
                    left -= width * y;
                    (left <= 0.0).then_some(x)
                })
            }
            Method::SmallestOfMax => tops().next(),
            Method::LargestOfMax => tops().next_back(),
            Method::NearestOfMax => tops().min_by(|a, b| a.abs().total_cmp(&b.abs())),
            Method::FarthestOfMax => tops().max_by(|a, b| a.abs().total_cmp(&b.abs())),
            Method::MiddleOfFirstMax => {
                mean(&mut points().skip_while(|own| !is_top(own)).take_while(is_top))
            }
            Method::MeanOfMax => mean(&mut points().filter(is_top)),
            Method::Centroid | Method::WeightedAverage | Method::WeightedSum => mean(&mut points()),
        }
    }
}

/// A warning with the seeded readings at which the two differ most, if that is past the tolerance.
pub(super) fn check(system: &System, output: usize, own: &Inference) -> Result<Option<Diagnostic>> {
    const FINE_STRIPS: usize = 2_000;
    const WORK: usize = 4_000_000;
    let variable = &system.outputs[output];
    let has_shapes =
        own.has_words() && variable.terms.iter().all(|term| !term.text.value.is_empty());
    let (Some(sampling), true) = (variable.sampling, has_shapes) else { return Ok(None) };
    let range @ [low, high] = variable.range()?.value;
    let curves =
        variable.terms.iter().map(|term| super::curve(&term.text)).collect::<Result<Vec<_>>>()?;
    let mut knots: Vec<f64> = curves.iter().flat_map(|curve| curve.knots_within(range)).collect();
    knots.sort_by(f64::total_cmp);
    knots.dedup();
    let (Sampling::Middles(count) | Sampling::Points(count)) = sampling;
    if !(2..=5 * FINE_STRIPS).contains(&count)
        || curves.len() * (knots.len() * 9 + FINE_STRIPS) > WORK
    {
        return Ok(None);
    }
    let coarse = match sampling {
        Sampling::Middles(_) => strips(range, count).collect(),
        Sampling::Points(_) => (0..count)
            .map(|at| [low + (high - low) * at as f64 / (count - 1) as f64, 1.0])
            .collect(),
    };
    // A peak is at a knot, which has next to no width.
    let fine = knots.array_windows().flat_map(|&ends @ [left, right]| {
        let parts = ((right - left) / (high - low) * FINE_STRIPS as f64) as usize + 8;
        [[left, (high - low) * 1e-12]].into_iter().chain(strips(ends, parts))
    });
    let fine = fine.chain([[high, (high - low) * 1e-12]]).collect();
    let [coarse, fine] = [coarse, fine].map(|positions| Samples::new(&curves, positions));

    let (surface, mut work) = (Surface::new(system, output, own)?, 0);
    let mut worst = (TOLERANCE * (high - low), None);
    for point in surface.round_readings().take(200) {
        let votes = surface.votes(&point);
        work += system.rules.len() + (votes.len() + 4) * (count + fine.positions.len());
        if let (Some(sampled), Some(exact)) = (coarse.value(&votes, own), fine.value(&votes, own))
            && (sampled - exact).abs() > worst.0
        {
            worst = ((sampled - exact).abs(), Some((point, sampled, exact)));
        }
        if work > WORK {
            break;
        }
    }
    Ok(worst.1.map(|(point, sampled, exact)| {
        let inputs = system.inputs.iter().zip(point);
        let readings: Vec<String> = inputs.map(|(input, x)| format!("{}={x}", input.name)).collect();
        let message = format!(
            "the source's resolution of {count} samples moves `{}` by more than {} % of its range: at {} it gives {}, and the integral, which is used here, is {}",
            variable.name,
            100.0 * TOLERANCE,
            shell_words(&readings),
            short(sampled),
            short(exact),
        );
        Diagnostic::new(message, &variable.method.span).with_help("with more samples, the source agrees")
    }))
}
