//! The values of formulas and sums in a state.

use std::cmp::Ordering;

use super::Controller;
use crate::base::degree;
use crate::base::exact::{self, Exact};
use crate::model::formula::Formula;
use crate::model::sum::{Comparison, Quantity, Sum};

impl Controller<'_> {
    /// `helds` has the milliseconds that each `held` still lacks, if it is counting.
    pub(super) fn degree(&self, formula: &Formula, helds: &[Option<u32>]) -> f64 {
        let degree = |term| self.degree(term, helds);
        match formula {
            Formula::Place(place) => self.marking[*place],
            Formula::Group(group) => self.model.groups[*group]
                .members
                .iter()
                .map(|&place| self.marking[place])
                .fold(0.0, f64::max),
            Formula::Word(word) => self.latest[*word],
            Formula::Compare(comparison) => {
                self.order(comparison).is_some_and(|order| comparison.relation.holds(order)).into()
            }
            Formula::Known(variable) => self.positions[*variable].is_some().into(),
            Formula::Held(held) => f64::from(
                helds[*held] == Some(0)
                    && degree::at_least(degree(&self.model.helds[*held].formula), 0.5),
            ),
            Formula::Not(inner) => 1.0 - degree(inner),
            Formula::And(terms) => terms.iter().map(degree).fold(1.0, f64::min),
            Formula::Or(terms) => terms.iter().map(degree).fold(0.0, f64::max),
        }
    }

    fn order(&self, comparison: &Comparison) -> Option<Ordering> {
        let Comparison { left, right, .. } = comparison;
        let outputs = left.outputs().chain(right.outputs());
        let spans =
            outputs.map(|output| self.model.outputs[output].range).map(|[low, high]| high - low);
        let Some(span) = spans.reduce(f64::max) else {
            return Some(self.exact(left)?.cmp(&self.exact(right)?));
        };
        let difference = self.float(&comparison.difference())?;
        Some(if difference.abs() <= span * 1e-9 {
            Ordering::Equal
        } else {
            difference.total_cmp(&0.0)
        })
    }

    /// A sum's number and variables.
    pub(super) fn exact(&self, sum: &Sum) -> Option<Exact> {
        sum.terms.iter().try_fold(sum.constant.clone(), |total, (factor, name)| match *name {
            Quantity::Variable(at) => {
                Some(total + factor * self.model.variables[at].grid().value(self.positions[at]?))
            }
            Quantity::Output(_) => Some(total),
        })
    }

    /// A sum with its outputs.
    pub(super) fn float(&self, sum: &Sum) -> Option<f64> {
        let outputs = sum.terms.iter().map(|(factor, name)| match *name {
            Quantity::Output(output) => exact::float(factor) * self.output(output),
            Quantity::Variable(_) => 0.0,
        });
        Some(exact::float(&self.exact(sum)?) + outputs.sum::<f64>())
    }
}
