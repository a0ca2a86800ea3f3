//! The whole numbers of a program: sums of positions, and of operations on such sums.

use super::ops::{Cell, Test};
use crate::model::Model;

/// No part of it, and no part of the adding, reaches 2 to the power 63.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Linear {
    pub(crate) terms: Vec<(usize, Weights)>,
    /// Each with its weight.
    pub(crate) parts: Vec<(i64, Part)>,
    pub(crate) constant: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub(crate) operator: Operator,
    pub(crate) arguments: Vec<Linear>,
    pub(crate) range: [i64; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Operator {
    Product,
    Least,
    Greatest,
    /// The first argument if the test holds, and otherwise the second.
    Choice(Test),
    /// Rounded down, and 0 if the dividend is negative. It is of no use unless the divisor is positive.
    Quotient,
    /// As the previous settling left it. Only requirements have these.
    Earlier,
}

/// What a variable adds to a sum. It is 0 at position 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Weights {
    /// This much for each position.
    Even(i64),
    Listed(Vec<i64>),
}

impl Weights {
    pub(crate) fn at(&self, position: usize) -> i64 {
        match self {
            Self::Even(weight) => weight * position as i64,
            Self::Listed(weights) => weights[position],
        }
    }
}

impl Linear {
    pub(crate) fn number(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    pub(crate) fn as_number(&self) -> Option<i64> {
        (self.terms.is_empty() && self.parts.is_empty()).then_some(self.constant)
    }

    /// For the searches of states, which meet no sum that has parts.
    pub(crate) fn value(&self, position: impl Fn(usize) -> usize) -> i64 {
        debug_assert!(self.parts.is_empty());
        self.terms
            .iter()
            .fold(self.constant, |sum, (variable, weights)| sum + weights.at(position(*variable)))
    }

    /// The two ends of what each term and part adds.
    fn ends(&self, model: &Model) -> impl Iterator<Item = [i128; 2]> {
        let last = |variable: usize| model.variables[variable].universe.len() - 1;
        let terms = self
            .terms
            .iter()
            .map(move |(variable, weights)| [0, weights.at(last(*variable)).into()]);
        terms.chain(
            self.parts
                .iter()
                .map(|(weight, part)| part.range.map(|end| i128::from(end) * i128::from(*weight))),
        )
    }

    pub(crate) fn range(&self, model: &Model) -> [i128; 2] {
        let add = |[least, greatest]: [i128; 2], [a, b]: [i128; 2]| {
            [least + a.min(b), greatest + a.max(b)]
        };
        self.ends(model).fold([self.constant.into(); 2], add)
    }

    /// The positions that it adds, and the tests that it makes.
    pub(crate) fn reads(&self) -> (Vec<Cell>, Vec<&Test>) {
        let (mut cells, mut tests) = (Vec::new(), Vec::new());
        let mut open = vec![self];
        while let Some(sum) = open.pop() {
            cells.extend(sum.terms.iter().map(|&(variable, _)| Cell::Position(variable)));
            for (_, part) in &sum.parts {
                tests.extend(if let Operator::Choice(test) = &part.operator {
                    Some(test)
                } else {
                    None
                });
                open.extend(&part.arguments);
            }
        }
        (cells, tests)
    }
}

/// How a sum becomes a position on a grid.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rounding {
    /// The quotient, rounded down and kept from 0 to `last`.
    Divide { by: i64, last: u32 },
    /// How many of these rising bounds the sum reaches.
    Count(Vec<i64>),
}

impl Rounding {
    pub(crate) fn apply(&self, sum: i64) -> u32 {
        match self {
            Self::Divide { by, last } => (sum / by).clamp(0, (*last).into()) as u32,
            Self::Count(bounds) => bounds.partition_point(|&bound| bound <= sum) as u32,
        }
    }
}
