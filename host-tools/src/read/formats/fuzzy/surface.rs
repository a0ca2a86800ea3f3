//! A search of an imported output's values, for its extremes and for readings that fire no rule.

use super::{Premise, System};
use crate::base::error::Result;
use crate::model::inference::{Inference, Method, Operator, apply};
use crate::model::shape::{Curve, Hedge};
use crate::model::universe::tidy;

pub(super) struct Survey {
    /// The least and greatest values that were found, and what no value can pass.
    found: [f64; 2],
    bounds: [f64; 2],
    pub(super) has_gaps: bool,
}

pub(super) struct Surface<'a> {
    system: &'a System,
    output: usize,
    own: &'a Inference,
    /// For each input: its terms, its range and its corners.
    curves: Vec<Vec<Curve>>,
    ranges: Vec<[f64; 2]>,
    knots: Vec<Vec<f64>>,
}

fn level((factors, constant): &(Vec<f64>, f64), point: impl Fn(usize, f64) -> f64) -> f64 {
    constant
        + factors
            .iter()
            .enumerate()
            .map(|(input, &factor)| factor * point(input, factor))
            .sum::<f64>()
}

fn hull([least, greatest]: [f64; 2], value: f64) -> [f64; 2] {
    [least.min(value), greatest.max(value)]
}

impl<'a> Surface<'a> {
    pub(super) fn new(system: &'a System, output: usize, own: &'a Inference) -> Result<Self> {
        let curves = system
            .inputs
            .iter()
            .map(|input| input.terms.iter().map(|term| super::curve(&term.text)).collect());
        let curves: Vec<Vec<Curve>> = curves.collect::<Result<_>>()?;
        let ranges = system
            .inputs
            .iter()
            .map(|input| Ok(input.range()?.value))
            .collect::<Result<Vec<_>>>()?;
        let knots = (curves.iter().zip(&ranges))
            .map(|(curves, &range)| {
                curves.iter().flat_map(|curve| curve.knots_within(range)).chain(range).collect()
            })
            .collect();
        Ok(Self { system, output, own, curves, ranges, knots })
    }

    /// Seeded readings of few digits. They are odd thousandths of a range, so that rules seldom tie.
    pub(super) fn round_readings(&self) -> impl Iterator<Item = Vec<f64>> {
        let mut rng = fastrand::Rng::with_seed(0);
        let mut reading = move |&[low, high]: &[f64; 2]| {
            let share = f64::from(2 * rng.u32(..500) + 1) / 1e3;
            tidy(low + (high - low) * share, low.abs().max(high.abs()) * 1e4)
        };
        std::iter::repeat_with(move || self.ranges.iter().map(&mut reading).collect())
    }

    fn strength(&self, premise: &Premise, point: &[f64]) -> f64 {
        let (operator, parts, empty) = match premise {
            Premise::Is(own) => {
                let degree = own.term.map_or(1.0, |term| {
                    self.curves[own.variable][term].weight(point[own.variable])
                });
                return Hedge::apply_finely(&own.hedges, degree);
            }
            Premise::And(parts) => (self.own.and, parts, 1.0),
            Premise::Or(parts) => (self.own.or, parts, 0.0),
        };
        parts
            .iter()
            .map(|part| self.strength(part, point))
            .reduce(|a, b| apply(operator, a, b))
            .unwrap_or(empty)
    }

    /// For each rule that counts: its term of the output, its weight, and whether the term is complemented.
    pub(super) fn votes(&self, point: &[f64]) -> Vec<(usize, f64, bool)> {
        let mut votes = Vec::new();
        for rule in &self.system.rules {
            let mut weight = apply(
                Operator::Cutoff,
                self.strength(&rule.premise, point) * rule.weight,
                self.own.cutoff,
            );
            for (index, conclusion) in
                rule.conclusions.iter().enumerate().take(if weight > 0.0 { usize::MAX } else { 0 })
            {
                weight = conclusion
                    .hedges
                    .iter()
                    .fold(weight, |weight, hedge| hedge.apply(weight).max(0.0));
                let term = conclusion.term.filter(|_| conclusion.variable == self.output);
                votes.extend(term.map(|term| (term, weight, rule.complemented.contains(&index))));
            }
        }
        votes
    }

    /// An output with words is 0 here, wherever it has a value.
    fn at(&self, point: &[f64]) -> Option<f64> {
        let terms = &self.system.outputs[self.output].terms;
        let mut weights = vec![0.0; terms.len()];
        for (term, weight, _) in self.votes(point) {
            weights[term] = apply(self.own.aggregation, weights[term], weight);
        }
        let levels = terms
            .iter()
            .map(|term| term.level.as_ref().map_or(0.0, |own| level(own, |input, _| point[input])));
        let (weighted, total): (f64, f64) = (
            levels.zip(&weights).map(|(level, weight)| level * weight).sum(),
            weights.iter().sum(),
        );
        (total > 0.0).then(|| {
            if self.own.method == Method::WeightedSum { weighted } else { weighted / total }
        })
    }
}

/// Tries seeded readings, many of them at corners, and then climbs from the best.
pub(super) fn survey(system: &System, output: usize, own: &Inference) -> Result<Survey> {
    const WORK: usize = 2_000_000;
    let surface @ Surface { ranges, knots, .. } = &Surface::new(system, output, own)?;
    let tries = (WORK / (system.rules.len() * system.outputs.len()).max(1)).clamp(20, 10_000);
    let (mut rng, mut has_gaps, mut samples) = (fastrand::Rng::with_seed(0), false, Vec::new());
    for _ in 0..tries {
        let reading = |(&[low, high], knots): (&[f64; 2], &Vec<f64>)| match rng.u8(..4) {
            0 => [low, high][rng.usize(..2)],
            1 => knots[rng.usize(..knots.len())],
            _ => low + (high - low) * rng.f64(),
        };
        let point: Vec<f64> = ranges.iter().zip(knots).map(reading).collect();
        match surface.at(&point) {
            Some(value) => samples.push((value, point)),
            None => has_gaps = true,
        }
    }
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut found = [f64::INFINITY, f64::NEG_INFINITY];
    let starts = samples
        .iter()
        .take(8)
        .map(|start| (start, -1.0))
        .chain(samples.iter().rev().take(8).map(|start| (start, 1.0)));
    for (start, direction) in starts.filter(|_| !own.has_words()) {
        let (mut best, mut point) = start.clone();
        for _ in 0..tries / 20 {
            let reach = libm::exp2(-12.0 * rng.f64());
            let nudged = |(&at, &[low, high]): (&f64, &[f64; 2])| {
                (at + (high - low) * reach * f64::from(rng.i8(-1..=1)) * rng.f64()).clamp(low, high)
            };
            let near: Vec<f64> = point.iter().zip(ranges).map(nudged).collect();
            if let Some(value) = surface.at(&near).filter(|value| (value - best) * direction > 0.0)
            {
                (best, point) = (value, near);
            }
        }
        found = hull(found, best);
    }
    let levels = system.outputs[output].terms.iter().filter_map(|term| term.level.as_ref());
    let ends = levels.flat_map(|of| {
        [true, false]
            .map(|up| level(of, |input, factor| ranges[input][usize::from((factor > 0.0) == up)]))
    });
    let bounds = match own.method {
        Method::WeightedSum => [f64::NEG_INFINITY, f64::INFINITY],
        _ => ends.fold([f64::INFINITY, f64::NEG_INFINITY], hull),
    };
    Ok(Survey { found, bounds, has_gaps })
}

impl Survey {
    /// The declared range if the output keeps to it, and else one with room to spare.
    pub(super) fn range(&self, declared: Option<[f64; 2]>, is_clamped: bool) -> [f64; 2] {
        let declared = declared.filter(|[low, high]| low <= high && (high - low).is_finite());
        if let Some(range @ [low, high]) = declared.filter(|[low, high]| low < high) {
            let slack = (high - low) * 1e-6;
            if is_clamped || low - slack <= self.found[0] && self.found[1] <= high + slack {
                return range;
            }
        }
        let all = self
            .found
            .into_iter()
            .filter(|end| end.is_finite())
            .chain(declared.into_iter().flatten());
        let [low, high] = all
            .fold(None, |so_far, end| Some(hull(so_far.unwrap_or([end; 2]), end)))
            .unwrap_or_default();
        let width = if high > low { high - low } else { low.abs().max(1.0) };
        let unit = libm::exp10(libm::floor(libm::log10(width)) - 2.0);
        let widened = |end: usize, sign: f64| {
            let own = [low, high][end];
            if high > low
                && declared.is_some_and(|declared| (self.found[end] - declared[end]) * sign <= 0.0)
            {
                return own;
            }
            let room = if high > low {
                (0.05 * width).min((self.bounds[end] - own) * sign).max(0.0)
            } else {
                width
            };
            tidy(
                sign * libm::ceil((sign * own + room) / unit) * unit,
                low.abs().max(high.abs()) + 2.0 * width,
            )
        };
        [widened(0, -1.0), widened(1, 1.0)]
    }
}
