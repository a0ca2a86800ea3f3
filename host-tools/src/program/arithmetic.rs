//! From sums in decimal to sums of whole numbers, with nothing lost.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::grades::Grades;
use super::ops::{Cell, Linear, Op, Operator, Part, Rounding, Test, Weights};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::exact::{self, Exact};
use crate::model::Model;
use crate::model::operation::Kind;
use crate::model::sum::{Comparison, Quantity, Relation, Sum};
use crate::model::universe::Grid;

pub(crate) fn is_known(model: &Model, variable: usize) -> Test {
    let declaration = &model.variables[variable];
    // The variables of a sample that cannot fail get and lose their values together, so one stands for all.
    let is_alike = |&at: &usize| {
        let other = &model.variables[at];
        !declaration.may_fail
            && !other.may_fail
            && other.initial.is_some() == declaration.initial.is_some()
    };
    let first = declaration
        .sample
        .and_then(|at| model.samples[at].variables.iter().copied().find(is_alike));
    if declaration.is_always_known {
        Test::TRUE
    } else {
        Test::is_set(Cell::Known(first.unwrap_or(variable)))
    }
}

/// Whether a sum has a value.
pub(crate) fn all_known(grades: &Grades<'_>, sum: &Sum) -> Result<Test> {
    let variables = sum.own_variables().map(|variable| Ok(is_known(grades.model, variable)));
    let tests =
        variables.chain(sum.operations.iter().map(|(_, operation)| grades.has_value(operation)));
    tests.collect::<Result<Vec<_>>>().map(Test::all)
}

pub(super) fn compare(grades: &Grades<'_>, comparison: &Comparison) -> Result<Test> {
    let difference = comparison.difference();
    let known = all_known(grades, &difference)?;
    if difference.outputs().next().is_some() {
        return Ok(Test::all([known, Test::Outputs(Box::new(comparison.clone()))]));
    }
    let test = order(grades, comparison)?;
    // A variable with no value is at position 0, so one that is further on has a value.
    let is_implied = |known: &&Test| {
        test.conjuncts().iter().any(|term| matches!(term, Test::From(Cell::Position(at), _) if is_known(grades.model, *at) == **known))
    };
    let known: Vec<Test> =
        known.conjuncts().iter().filter(|known| !is_implied(known)).cloned().collect();
    Ok(Test::all(known.into_iter().chain([test])))
}

/// A comparison of variables that have values.
pub(crate) fn order(grades: &Grades<'_>, comparison: &Comparison) -> Result<Test> {
    let difference = comparison.difference();
    let at_least = || not_negative(grades, &difference);
    let at_most = || not_negative(grades, &Sum::default().minus(&difference));
    Ok(match comparison.relation {
        Relation::AtLeast => at_least()?,
        Relation::AtMost => at_most()?,
        Relation::Below => at_least()?.negated(),
        Relation::Above => at_most()?.negated(),
        Relation::Equal => Test::all([at_least()?, at_most()?]),
        Relation::Unequal => Test::all([at_least()?, at_most()?]).negated(),
    })
}

fn not_negative(grades: &Grades<'_>, sum: &Sum) -> Result<Test> {
    let form = Form::lowered(grades, sum)?;
    let [least, greatest] = form.extremes();
    if !least.is_negative() || greatest.is_negative() {
        return Ok(Test::constant(!least.is_negative()));
    }
    let term = match &form.terms[..] {
        [term] if form.parts.is_empty() && !grades.model.variables[term.variable].is_wide() => term,
        _ => return Ok(Test::NotNegative(form.whole(&[])?.0)),
    };
    let holds = |position| !(&form.constant + term.at(position)).is_negative();
    let (at_first, [mut same, mut change]) = (holds(0), [0, term.last]);
    while change - same > 1 {
        let middle = same.midpoint(change);
        *(if holds(middle) == at_first { &mut same } else { &mut change }) = middle;
    }
    let test = Test::From(Cell::Position(term.variable), change as u32);
    Ok(if at_first { test.negated() } else { test })
}

/// Writes the position on a variable's grid that is nearest to a sum.
pub(super) fn round(grades: &Grades<'_>, sum: &Sum, variable: usize, into: Cell) -> Result<Op> {
    let (mut form, declaration) = (Form::lowered(grades, sum)?, &grades.model.variables[variable]);
    let divides = sum
        .as_operation()
        .is_some_and(|operation| matches!(operation.kind, Kind::Quotient | Kind::Interpolate));
    if form.terms.is_empty() && form.parts.is_empty() && !divides {
        let position = declaration.grid().nearest(&form.constant) as u32;
        let whole = Rounding::Divide { by: 1, last: (declaration.universe.len() - 1) as u32 };
        return Ok(if declaration.is_wide() {
            Op::Round(into, Linear::number(position.into()), whole)
        } else {
            Op::Number(into, position)
        });
    }
    let (sum, rounding) = match declaration.grid() {
        Grid::Even { first, step, last } => {
            let (origin, last) = (first - step / exact::whole(2), *last as u32);
            form.constant -= &origin;
            match divides {
                true => (grades.steps(sum, &origin, step)?, Rounding::Divide { by: 1, last }),
                false => form
                    .whole(std::slice::from_ref(step))
                    .map(|(sum, by)| (sum, Rounding::Divide { by: by[0], last }))?,
            }
        }
        Grid::Listed(values) => {
            let middles = values.array_windows().map(|[a, b]| (a + b) / exact::whole(2));
            if divides {
                let above: Vec<Exact> = middles.map(|middle| middle - &values[0]).collect();
                let step = common_unit(above.iter());
                let bounds =
                    above.iter().map(|bound| in_unit(bound, &step)).collect::<Result<_>>()?;
                (grades.steps(sum, &values[0], &step)?, Rounding::Count(bounds))
            } else {
                form.whole(&middles.collect::<Vec<_>>())
                    .map(|(sum, bounds)| (sum, Rounding::Count(bounds)))?
            }
        }
    };
    Ok(Op::Round(into, sum, rounding))
}

/// The largest number of which each of these is a whole multiple.
pub(crate) fn common_unit<'a>(numbers: impl Iterator<Item = &'a Exact>) -> Exact {
    let (common, parts) = numbers
        .fold((BigInt::zero(), BigInt::from(1)), |(common, parts), number| {
            (common.gcd(number.numer()), parts.lcm(number.denom()))
        });
    Exact::new(common.max(1.into()), parts)
}

/// Rounded down.
fn in_unit(number: &Exact, unit: &Exact) -> Result<i64> {
    (number / unit).floor().to_i64().filter(|&units| units > i64::MIN).ok_or_else(overflow)
}

/// A sum's number and variables, by their positions.
pub(crate) struct Form {
    pub(crate) terms: Vec<Term>,
    /// Each with what one of its units is worth.
    pub(crate) parts: Vec<(Exact, Part)>,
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
    pub(crate) fn lowered(grades: &Grades<'_>, sum: &Sum) -> Result<Self> {
        let mut form = Self::new(grades.model, sum);
        for (factor, operation) in sum.operations.iter().filter(|(factor, _)| !factor.is_zero()) {
            let (mut whole, unit) = grades.operation(operation)?;
            match (whole.as_number(), whole.parts.len(), whole.constant) {
                (Some(number), ..) => form.constant += factor * unit * exact::whole(number),
                (_, 1, 0) if whole.terms.is_empty() => {
                    form.parts.extend(
                        whole
                            .parts
                            .pop()
                            .map(|(weight, part)| (factor * unit * exact::whole(weight), part)),
                    );
                }
                _ => {
                    form.parts.push((factor * unit, grades.part(Operator::Greatest, vec![whole])?))
                }
            }
        }
        Ok(form)
    }

    /// Without the sum's operations.
    pub(crate) fn new(model: &Model, sum: &Sum) -> Self {
        let mut form =
            Self { terms: Vec::new(), parts: Vec::new(), constant: sum.constant.clone() };
        for variable in sum.own_variables().collect::<BTreeSet<_>>() {
            let (factor, declaration) =
                (sum.factor(Quantity::Variable(variable)), &model.variables[variable]);
            let (first, last) = (declaration.grid().value(0), declaration.universe.len() - 1);
            form.constant += &factor * &first;
            let weights = match declaration.grid() {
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

    /// The two ends of what each term and part adds.
    fn ends(&self) -> impl Iterator<Item = [Exact; 2]> {
        let terms = self.terms.iter().map(|term| [Exact::zero(), term.at(term.last)]);
        terms.chain(
            self.parts
                .iter()
                .map(|(factor, part)| part.range.map(|end| factor * exact::whole(end))),
        )
    }

    /// The least and the greatest that it can be.
    pub(crate) fn extremes(&self) -> [Exact; 2] {
        [Exact::min, Exact::max]
            .map(|pick| &self.constant + self.ends().map(|[a, b]| pick(a, b)).sum::<Exact>())
    }

    /// All that its terms and parts can add, with no sign.
    pub(crate) fn size(&self) -> Exact {
        self.ends().map(|[a, b]| a.abs().max(b.abs())).sum()
    }

    pub(crate) fn factors(&self) -> impl Iterator<Item = &Exact> {
        self.terms
            .iter()
            .flat_map(|term| &term.weights)
            .chain(self.parts.iter().map(|(factor, _)| factor))
    }

    /// The sum and some bounds in the largest unit that makes the weights and the bounds whole.
    /// The constant is rounded down, which changes no comparison with a whole number.
    fn whole(&self, bounds: &[Exact]) -> Result<(Linear, Vec<i64>)> {
        let unit = common_unit(self.factors().chain(bounds));
        // A device may take a bound from the sum.
        in_unit(
            &(self.size()
                + self.constant.abs()
                + bounds.iter().map(Signed::abs).max().unwrap_or_default()),
            &unit,
        )?;
        Ok((
            self.in_unit(&unit)?,
            bounds.iter().map(|bound| in_unit(bound, &unit)).collect::<Result<_>>()?,
        ))
    }

    pub(crate) fn in_unit(&self, unit: &Exact) -> Result<Linear> {
        in_unit(&(self.size() + self.constant.abs() + unit), unit)?;
        self.weighed(|number| in_unit(number, unit))
    }

    /// With each of its numbers as `whole` makes it.
    pub(crate) fn weighed(&self, whole: impl Fn(&Exact) -> Result<i64>) -> Result<Linear> {
        let term = |term: &Term| {
            let weights: Vec<i64> = term.weights.iter().map(&whole).collect::<Result<_>>()?;
            Ok((
                term.variable,
                if let [each] = weights[..] {
                    Weights::Even(each)
                } else {
                    Weights::Listed(weights)
                },
            ))
        };
        Ok(Linear {
            terms: self.terms.iter().map(term).collect::<Result<_>>()?,
            parts: self
                .parts
                .iter()
                .map(|(factor, part)| Ok((whole(factor)?, part.clone())))
                .collect::<Result<_>>()?,
            constant: whole(&self.constant)?,
        })
    }
}

pub(crate) fn overflow() -> Error {
    Error::new("an expression could overflow the device's integers, which have 63 bits and a sign")
        .with_kind(ErrorKind::Limit)
        .with_help("write its factors with fewer digits, or give its variables rounder steps")
}
