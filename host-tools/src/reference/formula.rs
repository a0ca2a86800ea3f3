//! The values of formulas and sums in a state.

use std::cmp::Ordering;

use num_traits::Zero;

use super::Controller;
use crate::base::degree;
use crate::base::exact::{self, Exact};
use crate::model::formula::Formula;
use crate::model::operation::{DEGREE_PARTS, Kind, Operation, degree_parts};
use crate::model::sum::{Comparison, Quantity, Sum};

/// What a formula may ask of earlier states.
#[derive(Clone, Copy, Default)]
pub(super) struct Past<'a> {
    /// The milliseconds that each `held` still lacks, if it is counting.
    pub(super) helds: &'a [Option<u32>],
    /// As the previous settling left it.
    pub(super) before: Option<&'a Controller<'a>>,
}

impl Controller<'_> {
    /// What a device knows of the past.
    pub(super) fn past(&self) -> Past<'_> {
        Past { helds: &self.helds, before: None }
    }

    pub(super) fn holds(&self, formula: &Formula, past: Past<'_>) -> bool {
        degree::at_least(self.degree(formula, past), 0.5)
    }

    /// The length of a clock that starts now.
    pub(super) fn length(&self, ms: u32, length: &Option<Sum>) -> u32 {
        let exact = length.as_ref().and_then(|length| self.exact(length, Past::default()));
        exact.map_or(ms, |exact| (exact::float(&exact.ceil()) as u32).max(1))
    }

    pub(super) fn degree(&self, formula: &Formula, past: Past<'_>) -> f64 {
        let degree = |term| self.degree(term, past);
        match formula {
            Formula::Place(place) => self.marking[*place],
            Formula::Group(group) => self.model.groups[*group]
                .members
                .iter()
                .map(|&place| self.marking[place])
                .fold(0.0, f64::max),
            Formula::Word(word) => self.latest[*word],
            Formula::Compare(comparison) => self
                .order(comparison, past)
                .is_some_and(|order| comparison.relation.holds(order))
                .into(),
            Formula::Known(variable) => self.positions[*variable].is_some().into(),
            Formula::HasValue(sum) => self.exact(sum, past).is_some().into(),
            Formula::Before(inner) => {
                past.before.map_or(0.0, |then| then.degree(inner, Past::default()))
            }
            Formula::Held(held) => f64::from(
                past.helds[*held] == Some(0) && self.holds(&self.model.helds[*held].formula, past),
            ),
            Formula::Not(inner) => 1.0 - degree(inner),
            Formula::And(terms) => terms.iter().map(degree).fold(1.0, f64::min),
            Formula::Or(terms) => terms.iter().map(degree).fold(0.0, f64::max),
        }
    }

    fn order(&self, comparison: &Comparison, past: Past<'_>) -> Option<Ordering> {
        let Comparison { left, right, .. } = comparison;
        let outputs = left.outputs().chain(right.outputs());
        let spans =
            outputs.map(|output| self.model.outputs[output].range).map(|[low, high]| high - low);
        let Some(span) = spans.reduce(f64::max) else {
            return Some(self.exact(left, past)?.cmp(&self.exact(right, past)?));
        };
        let difference = self.float(&comparison.difference(), past)?;
        Some(if difference.abs() <= span * 1e-9 {
            Ordering::Equal
        } else {
            difference.total_cmp(&0.0)
        })
    }

    /// A sum without its outputs.
    pub(super) fn exact(&self, sum: &Sum, past: Past<'_>) -> Option<Exact> {
        let mut total = sum.constant.clone();
        for (factor, name) in &sum.terms {
            if let Quantity::Variable(at) = *name {
                let value = self.model.variables[at].grid().value(self.positions[at]?);
                total = exact::plus_product(&total, factor, &value);
            }
        }
        for (factor, operation) in &sum.operations {
            total = exact::plus_product(&total, factor, &self.operate(operation, past)?);
        }
        Some(total)
    }

    fn operate(&self, operation: &Operation, past: Past<'_>) -> Option<Exact> {
        let argument = |at: usize| self.exact(&operation.arguments[at], past);
        let all =
            |sums: &[Sum]| sums.iter().map(|sum| self.exact(sum, past)).collect::<Option<Vec<_>>>();
        match &operation.kind {
            Kind::Product => Some(argument(0)? * argument(1)?),
            Kind::Quotient => {
                Some(argument(0)? / argument(1).filter(|divisor| !divisor.is_zero())?)
            }
            Kind::Least => all(&operation.arguments)?.into_iter().min(),
            Kind::Greatest => all(&operation.arguments)?.into_iter().max(),
            Kind::If(condition, _) => argument(if self.holds(condition, past) { 0 } else { 1 }),
            Kind::Interpolate => {
                let (x, xs, ys) =
                    (argument(0)?, all(operation.points().1)?, all(operation.points().2)?);
                match xs.iter().position(|own| x < *own) {
                    Some(0) => ys.first().cloned(),
                    Some(k) => Some(
                        &ys[k - 1]
                            + (&ys[k] - &ys[k - 1]) * (x - &xs[k - 1]) / (&xs[k] - &xs[k - 1]),
                    ),
                    None => ys.last().cloned(),
                }
            }
            Kind::Degree { word, .. } => {
                Some(exact::whole(degree_parts(self.latest[*word])) / exact::whole(DEGREE_PARTS))
            }
            Kind::Before => past.before?.exact(&operation.arguments[0], Past::default()),
            Kind::Nothing | Kind::Outer(_) => None,
        }
    }

    /// A sum with its outputs.
    pub(super) fn float(&self, sum: &Sum, past: Past<'_>) -> Option<f64> {
        let outputs = sum.terms.iter().map(|(factor, name)| match *name {
            Quantity::Output(output) => exact::float(factor) * self.output(output),
            Quantity::Variable(_) => 0.0,
        });
        Some(exact::float(&self.exact(sum, past)?) + outputs.sum::<f64>())
    }
}
