//! The value of an output with operators, from the weights of the rules that fired.

use super::Controller;
use super::output::corners;
use crate::base::degree;
use crate::model::formula::Formula;
use crate::model::inference::{Inference, Method, Operator, apply};
use crate::model::shape::{Curve, Hedge};
use crate::model::{Terms, Transition};

/// A level or a word of an output, by its position, with one rule's weight.
pub(super) type Vote = (usize, f64);

/// What a part of a condition is, to a weight.
#[derive(Clone, Copy)]
enum Part {
    Crisp(bool),
    Graded(f64),
}

/// Crisp parts join as logic does. Under `and` they only let the others through.
fn join(operator: Operator, is_and: bool, parts: impl Iterator<Item = Part>) -> Part {
    let (mut crisp, mut graded) = (None, None);
    for part in parts {
        match part {
            Part::Crisp(holds) => {
                crisp =
                    Some(crisp.map_or(
                        holds,
                        |so_far| if is_and { so_far & holds } else { so_far | holds },
                    ))
            }
            Part::Graded(own) => {
                graded = Some(graded.map_or(own, |so_far| apply(operator, so_far, own)))
            }
        }
    }
    match (graded, crisp) {
        (None, crisp) => Part::Crisp(crisp.unwrap_or(is_and)),
        (Some(_), Some(false)) if is_and => Part::Graded(0.0),
        (Some(graded), Some(true)) if !is_and => Part::Graded(apply(operator, graded, 1.0)),
        (Some(graded), _) => Part::Graded(graded),
    }
}

impl Controller<'_> {
    /// The weight of a rule that fires, on an arc of degree `beta`.
    pub(super) fn weight(&self, rule: &Transition, beta: f64, own: &Inference) -> f64 {
        let places = rule.inputs.iter().copied().map(Formula::Place);
        let words =
            std::collections::BTreeSet::from_iter(rule.conditions()).into_iter().map(Formula::Word);
        let all = Formula::And(places.chain(words).chain(rule.condition.clone()).collect());
        let strength = match self.part(&all, false, own) {
            Part::Crisp(_) => 1.0,
            Part::Graded(strength) => strength,
        };
        let weight = apply(Operator::Cutoff, apply(Operator::Product, strength, beta), own.cutoff);
        let under = |weight: f64, hedge: &Hedge| {
            if weight > 0.0 { hedge.apply(weight).max(0.0) } else { 0.0 }
        };
        rule.hedges.iter().fold(weight, under)
    }

    fn part(&self, formula: &Formula, is_negated: bool, own: &Inference) -> Part {
        let degree = || {
            let degree = self.degree(formula, self.past());
            Some(if is_negated { 1.0 - degree } else { degree })
                .filter(|&own| degree::is_positive(own))
                .unwrap_or(0.0)
        };
        match *formula {
            Formula::Not(ref inner) => self.part(inner, !is_negated, own),
            Formula::And(_) | Formula::Or(_) => {
                let is_and = matches!(formula, Formula::And(_)) != is_negated;
                let terms = flattened(formula, is_negated, is_and).into_iter();
                join(
                    if is_and { own.and } else { own.or },
                    is_and,
                    terms.map(|(term, is_negated)| self.part(term, is_negated, own)),
                )
            }
            Formula::Word(word)
                if !is_negated && let Some(at) = self.tails[self.model.words[word].variable] =>
            {
                Part::Graded(self.model.words[word].weights[at])
            }
            Formula::Word(_) => Part::Graded(degree()),
            Formula::Place(place) if !self.model.places[place].crisp => Part::Graded(degree()),
            _ => Part::Crisp(degree() > 0.0),
        }
    }

    /// The output's new value, given the votes of one step, or `None` for its default.
    pub(super) fn infer(&self, index: usize, own: &Inference, votes: &[Vote]) -> Option<f64> {
        let output = &self.model.outputs[index];
        let [low, high] = output.range;
        let unchanged = output.holds.then_some(self.kept[index]);
        let level = |term: usize| match &output.terms {
            Terms::Levels(levels) => Some(levels[term]),
            Terms::Sums(sums) => self.float(&sums[term], self.past()),
            Terms::Words(_) => None,
        };
        if let Terms::Words(words) = &output.terms {
            let greatest = votes.iter().map(|vote| vote.1).fold(0.0, f64::max);
            let tied = |weight: f64| {
                if weight > greatest * (1.0 - 1.0 / 8_192.0) { greatest } else { weight }
            };
            let active = votes
                .iter()
                .filter(|vote| vote.1 > 0.0)
                .map(|&(term, weight)| (&words[term].0, tied(weight)));
            return defuzzify(&outline(&active.collect::<Vec<_>>(), own, output.range), own.method)
                .or(unchanged);
        }
        let (mut weighted, mut total) = (0.0, 0.0);
        for term in std::collections::BTreeSet::from_iter(votes.iter().map(|vote| vote.0)) {
            let weights = votes.iter().filter(|vote| vote.0 == term);
            let weight = weights.fold(0.0, |so_far, vote| apply(own.aggregation, so_far, vote.1));
            (weighted, total) = (weighted + weight * level(term)?, total + weight);
        }
        let value = if own.method == Method::WeightedSum { weighted } else { weighted / total };
        (total > 0.0).then(|| value.clamp(low, high)).or(unchanged)
    }
}

/// The terms of a chain of `and`s or of `or`s, through parentheses and `not`s.
fn flattened(formula: &Formula, is_negated: bool, is_and: bool) -> Vec<(&Formula, bool)> {
    match formula {
        Formula::Not(inner) => flattened(inner, !is_negated, is_and),
        Formula::And(terms) | Formula::Or(terms)
            if (matches!(formula, Formula::And(_)) != is_negated) == is_and =>
        {
            terms.iter().flat_map(|term| flattened(term, is_negated, is_and)).collect()
        }
        _ => vec![(formula, is_negated)],
    }
}

/// Points of x and height, close enough together to be joined by lines.
fn outline(
    active: &[(&Curve, f64)],
    own: &Inference,
    range @ [low, high]: [f64; 2],
) -> Vec<[f64; 2]> {
    let cut = |weight: f64| {
        if own.implication == Operator::BoundedProduct { 1.0 - weight } else { weight }
    };
    let mut knots: Vec<f64> = active
        .iter()
        .flat_map(|&(curve, weight)| corners(curve, Curve::weight, cut(weight), range))
        .collect();
    knots.sort_by(f64::total_cmp);
    knots.dedup();
    let between = knots.array_windows().flat_map(|&[left, right]| {
        let parts = ((right - left) / (high - low) * 2_000.0) as u32 + 16;
        let inner =
            (1..parts).map(move |part| left + (right - left) * f64::from(part) / f64::from(parts));
        // Just inside too, because a knot may be a vertical edge.
        [left, left.next_up()].into_iter().chain(inner).chain([right.next_down()])
    });
    let height = |x: f64| {
        let shaped =
            active.iter().map(|(curve, weight)| apply(own.implication, *weight, curve.weight(x)));
        shaped.fold(0.0, |so_far, height| apply(own.aggregation, so_far, height))
    };
    between.chain([high]).map(|x| [x, height(x)]).collect()
}

fn defuzzify(outline: &[[f64; 2]], method: Method) -> Option<f64> {
    let top = outline.iter().map(|point| point[1]).reduce(f64::max).filter(|&top| top > 0.0)?;
    let areas = || {
        outline
            .array_windows()
            .map(|&[[a, p], [b, q]]| ([a, b], (b - a) * (p / top + q / top) / 2.0))
    };
    let total: f64 = areas().map(|(_, area)| area).sum();
    let is_top = |point: &[f64; 2]| point[1] >= top * (1.0 - 1.0 / 262_144.0);
    let stretches = outline.split(|point| !is_top(point));
    let tops: Vec<[f64; 2]> =
        stretches.filter_map(|run| Some([run.first()?[0], run.last()?[0]])).collect();
    let mean = |parts: &mut dyn Iterator<Item = ([f64; 2], f64)>| {
        let [moment, total] = parts.fold([0.0; 2], |[moment, total], ([a, b], weight)| {
            [moment + a.midpoint(b) * weight, total + weight]
        });
        moment / total
    };
    let point = (outline[outline.len() - 1][0] - outline[0][0]) / degree::FULL_SCALE;
    Some(match method {
        Method::Bisector => {
            let mut left = total / 2.0;
            areas().find_map(|([a, b], area)| {
                left -= area;
                (left <= 0.0).then(|| b + (b - a) * left / area)
            })?
        }
        Method::SmallestOfMax => tops[0][0],
        Method::LargestOfMax => tops[tops.len() - 1][1],
        // Of two that are as far from 0, the negative one counts.
        Method::NearestOfMax => (tops.iter().map(|&[a, b]| 0_f64.clamp(a, b)))
            .reduce(|best, own| if own.abs() < best.abs() - point { own } else { best })?,
        Method::FarthestOfMax => match [tops[0][0], tops[tops.len() - 1][1]] {
            [first, last] if last.abs() > first.abs() + point => last,
            [first, _] => first,
        },
        Method::MiddleOfFirstMax => tops[0][0].midpoint(tops[0][1]),
        Method::MeanOfMax => mean(&mut tops.iter().map(|&[a, b]| ([a, b], b - a + point))),
        _ => mean(&mut areas()),
    })
}
