//! From sums in decimal to sums of whole numbers, with nothing lost.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::ops::{Cell, Linear, Op, Rounding, Test, Weights};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::exact::{self, Exact};
use crate::model::Model;
use crate::model::sum::{Comparison, Quantity, Relation, Sum};
use crate::model::universe::Grid;

/// No sum, or part of one, reaches 2 to this power.
pub(crate) const SUM_BITS: u64 = 46;

pub(crate) fn is_known(model: &Model, variable: usize) -> Test {
    if model.variables[variable].is_always_known {
        Test::TRUE
    } else {
        Test::is_set(Cell::Known(variable))
    }
}

pub(super) fn all_known(model: &Model, sum: &Sum) -> Test {
    Test::all(sum.variables().map(|variable| is_known(model, variable)))
}

pub(super) fn compare(model: &Model, comparison: &Comparison) -> Result<Test> {
    let difference = comparison.difference();
    let known = all_known(model, &difference);
    if difference.outputs().next().is_some() {
        return Ok(Test::all([known, Test::Outputs(Box::new(comparison.clone()))]));
    }
    let test = order(model, comparison)?;
    // A variable with no value is at position 0, so one that is further on has a value.
    let is_implied = |known: &&Test| {
        let Test::From(Cell::Known(variable), _) = known else { return false };
        test.conjuncts()
            .iter()
            .any(|term| matches!(term, Test::From(Cell::Position(at), _) if at == variable))
    };
    let known: Vec<Test> =
        known.conjuncts().iter().filter(|known| !is_implied(known)).cloned().collect();
    Ok(Test::all(known.into_iter().chain([test])))
}

/// A comparison of variables that have values.
pub(crate) fn order(model: &Model, comparison: &Comparison) -> Result<Test> {
    let difference = comparison.difference();
    let at_least = || not_negative(model, &difference);
    let at_most = || not_negative(model, &Sum::default().minus(&difference));
    Ok(match comparison.relation {
        Relation::AtLeast => at_least()?,
        Relation::AtMost => at_most()?,
        Relation::Below => at_least()?.negated(),
        Relation::Above => at_most()?.negated(),
        Relation::Equal => Test::all([at_least()?, at_most()?]),
        Relation::Unequal => Test::all([at_least()?, at_most()?]).negated(),
    })
}

fn not_negative(model: &Model, sum: &Sum) -> Result<Test> {
    let form = Form::new(model, sum);
    let [least, greatest] = form.extremes();
    if !least.is_negative() || greatest.is_negative() {
        return Ok(Test::constant(!least.is_negative()));
    }
    let [term] = &form.terms[..] else { return Ok(Test::NotNegative(form.whole(&[])?.0)) };
    let holds = |position| !(&form.constant + term.at(position)).is_negative();
    let positions: Vec<usize> = (0..=term.last).collect();
    let at_first = holds(0);
    let change = positions.partition_point(|&position| holds(position) == at_first);
    let test = Test::From(Cell::Position(term.variable), change as u32);
    Ok(if at_first { test.negated() } else { test })
}

/// Writes the position on a variable's grid that is nearest to a sum.
pub(super) fn round(model: &Model, sum: &Sum, variable: usize, into: Cell) -> Result<Op> {
    let (mut form, grid) = (Form::new(model, sum), model.variables[variable].grid());
    if form.terms.is_empty() {
        return Ok(Op::Number(into, grid.nearest(&form.constant) as u32));
    }
    match grid {
        Grid::Even { first, step, last } => {
            form.constant += step / exact::whole(2) - first;
            let (sum, by) = form.whole(std::slice::from_ref(step))?;
            Ok(Op::Round(into, sum, Rounding::Divide { by: by[0], last: *last as u32 }))
        }
        Grid::Listed(values) => {
            let middles: Vec<Exact> =
                values.array_windows().map(|[a, b]| (a + b) / exact::whole(2)).collect();
            form.whole(&middles).map(|(sum, bounds)| Op::Round(into, sum, Rounding::Count(bounds)))
        }
    }
}

/// A sum's number and variables, by their positions.
pub(crate) struct Form {
    pub(crate) terms: Vec<Term>,
    pub(crate) constant: Exact,
}

pub(crate) struct Term {
    pub(crate) variable: usize,
    pub(crate) last: usize,
    /// One for each position, or one for each step of an even grid.
    pub(crate) weights: Vec<Exact>,
}

impl Term {
    pub(crate) fn at(&self, position: usize) -> Exact {
        match &self.weights[..] {
            [each] => each * exact::whole(position),
            listed => listed[position].clone(),
        }
    }
}

impl Form {
    pub(crate) fn new(model: &Model, sum: &Sum) -> Self {
        let mut form = Self { terms: Vec::new(), constant: sum.constant.clone() };
        for variable in sum.variables().collect::<BTreeSet<_>>() {
            let (factor, of) =
                (sum.factor(Quantity::Variable(variable)), &model.variables[variable]);
            let (first, last) = (of.grid().value(0), of.universe.len() - 1);
            form.constant += &factor * &first;
            let weights = match of.grid() {
                _ if factor.is_zero() || last == 0 => continue,
                Grid::Even { step, .. } => vec![&factor * step],
                Grid::Listed(values) => {
                    values.iter().map(|value| &factor * (value - &first)).collect()
                }
            };
            form.terms.push(Term { variable, last, weights });
        }
        form
    }

    /// The least and the greatest that it can be.
    pub(crate) fn extremes(&self) -> [Exact; 2] {
        let ends = || self.terms.iter().map(|term| term.at(term.last));
        [Signed::is_negative, Signed::is_positive]
            .map(|adds| &self.constant + ends().filter(adds).sum::<Exact>())
    }

    /// The sum and some bounds in the largest unit that makes the weights and the bounds whole.
    /// The constant is rounded down, which changes no comparison with a whole number.
    fn whole(&self, bounds: &[Exact]) -> Result<(Linear, Vec<i64>)> {
        let numbers = || self.terms.iter().flat_map(|term| &term.weights).chain(bounds);
        let common = numbers().fold(BigInt::zero(), |common, number| common.gcd(number.numer()));
        let unit = Exact::new(
            common,
            numbers().fold(1.into(), |parts: BigInt, number| parts.lcm(number.denom())),
        );
        let whole = |number: &Exact| {
            let units = (number / &unit).floor().to_integer();
            units.to_i64().filter(|_| units.bits() <= SUM_BITS).ok_or_else(overflow)
        };
        whole(
            &self
                .terms
                .iter()
                .fold(self.constant.abs(), |size, term| size + term.at(term.last).abs()),
        )?;
        let term = |term: &Term| {
            let weights: Vec<i64> = term.weights.iter().map(whole).collect::<Result<_>>()?;
            Ok((
                term.variable,
                if let [each] = weights[..] {
                    Weights::Even(each)
                } else {
                    Weights::Listed(weights)
                },
            ))
        };
        let sum = Linear {
            terms: self.terms.iter().map(term).collect::<Result<_>>()?,
            constant: whole(&self.constant)?,
        };
        Ok((sum, bounds.iter().map(whole).collect::<Result<_>>()?))
    }
}

pub(crate) fn overflow() -> Error {
    Error::new(format!(
        "a sum could overflow the device's integers, of which it may use {SUM_BITS} bits"
    ))
    .with_kind(ErrorKind::Limit)
    .with_help("write its factors with fewer digits, or give its variables rounder steps")
}
