//! The parts of an expression that are not linear. Constant ones are worked out as they are made.

use num_traits::{Signed, Zero};

use super::Model;
use super::formula::Formula;
use super::sum::{Quantity, Sum};
use crate::base::exact::{self, Exact};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operation {
    pub(crate) kind: Kind,
    pub(crate) arguments: Vec<Sum>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Product,
    Least,
    Greatest,
    /// With the variables that the condition names.
    If(Formula, Vec<usize>),
    /// This and the next are only ever the whole of a sum.
    Quotient,
    /// Its arguments are x, each of the xs, and each of the ys.
    Interpolate,
    Degree {
        word: usize,
        variable: usize,
    },
    Before,
    /// It has no value.
    Nothing,
    Outer(super::world::Outer),
}

/// How many parts of 1 a `degree` counts in.
pub(crate) const DEGREE_PARTS: i64 = 1_000;

/// To the nearest, with a tie going up, whatever the rounding of the shape's own arithmetic.
pub(crate) fn degree_parts(degree: f64) -> i64 {
    libm::floor(degree * DEGREE_PARTS as f64 + 0.5 + 1e-9) as i64
}

impl Operation {
    /// For `Interpolate`: x, the xs and the ys.
    pub(crate) fn points(&self) -> (&Sum, &[Sum], &[Sum]) {
        let (xs, ys) = self.arguments[1..].split_at(self.arguments.len() / 2);
        (&self.arguments[0], xs, ys)
    }

    fn extremes(&self, model: &Model) -> [Exact; 2] {
        let each: Vec<[Exact; 2]> = self.arguments.iter().map(|sum| sum.extremes(model)).collect();
        let ends = |end: usize| each.iter().map(move |own| own[end].clone());
        let hull = |all: Vec<Exact>| {
            [all.iter().min(), all.iter().max()].map(|end| end.cloned().unwrap_or_default())
        };
        let crossed = |join: fn(&Exact, &Exact) -> Exact| {
            hull(each[0].iter().flat_map(|a| each[1].iter().map(move |b| join(a, b))).collect())
        };
        match self.kind {
            Kind::Product => crossed(|a, b| a * b),
            Kind::Least => [0, 1].map(|end| ends(end).min().unwrap_or_default()),
            Kind::Greatest => [0, 1].map(|end| ends(end).max().unwrap_or_default()),
            Kind::Degree { .. } => [0, 1].map(exact::whole),
            Kind::Quotient if !self.may_divide_by_0(model) => crossed(|a, b| a / b),
            Kind::Quotient | Kind::Outer(_) => [-f64::MAX, f64::MAX].map(exact::decimal),
            Kind::If(..) | Kind::Interpolate | Kind::Before | Kind::Nothing => hull(each.concat()),
        }
    }

    fn may_divide_by_0(&self, model: &Model) -> bool {
        let [least, greatest] = self.arguments[1].extremes(model);
        !least.is_positive() && !greatest.is_negative()
    }
}

impl Sum {
    pub(crate) fn operation(kind: Kind, arguments: Vec<Self>) -> Self {
        Self {
            operations: vec![(exact::whole(1), Operation { kind, arguments })],
            ..Self::default()
        }
    }

    pub(crate) fn nothing() -> Self {
        Self::operation(Kind::Nothing, Vec::new())
    }

    /// The operation that is all of it, if one is.
    pub(crate) fn as_operation(&self) -> Option<&Operation> {
        let [(factor, operation)] = &self.operations[..] else { return None };
        (self.terms.is_empty() && self.constant.is_zero() && *factor == exact::whole(1))
            .then_some(operation)
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        match (self.as_number(), other.as_number()) {
            (Some(factor), _) => other.scaled(factor),
            (_, Some(factor)) => self.scaled(factor),
            _ => Self::operation(Kind::Product, vec![self.clone(), other.clone()]),
        }
    }

    pub(crate) fn over(&self, divisor: &Self) -> Self {
        match divisor.as_number() {
            Some(number) if number.is_zero() => Self::nothing().plus(&self.scaled(number)),
            Some(number) => self.scaled(&number.recip()),
            None => Self::operation(Kind::Quotient, vec![self.clone(), divisor.clone()]),
        }
    }

    /// `kind` is `Least` or `Greatest`, of at least one sum.
    pub(crate) fn extreme(kind: Kind, mut sums: Vec<Self>) -> Self {
        let numbers: Option<Vec<&Exact>> = sums.iter().map(Self::as_number).collect();
        let found = numbers.and_then(|all| {
            if kind == Kind::Least { all.into_iter().min() } else { all.into_iter().max() }
        });
        match found {
            Some(number) => Self::number(number.clone()),
            None if sums.len() == 1 => sums.remove(0),
            None => Self::operation(kind, sums),
        }
    }

    /// Visits its operations, and those within their arguments.
    pub(crate) fn for_each_operation<'a>(&'a self, visit: &mut impl FnMut(&'a Operation)) {
        for (_, operation) in &self.operations {
            visit(operation);
            operation.arguments.iter().for_each(|sum| sum.for_each_operation(visit));
        }
    }

    /// The condition of each `if` in it.
    pub(crate) fn conditions(&self) -> Vec<&Formula> {
        let mut conditions = Vec::new();
        self.for_each_operation(&mut |own| {
            conditions.extend(if let Kind::If(condition, _) = &own.kind {
                Some(condition)
            } else {
                None
            });
        });
        conditions
    }

    /// Bounds on its value, with each name anywhere in its range.
    pub(crate) fn extremes(&self, model: &Model) -> [Exact; 2] {
        let of_name = |name: &Quantity| match *name {
            Quantity::Variable(at) => {
                let variable = &model.variables[at];
                [0, variable.universe.len() - 1].map(|position| variable.grid().value(position))
            }
            Quantity::Output(at) => model.outputs[at].range.map(exact::decimal),
        };
        let terms = self.terms.iter().map(|(factor, name)| (factor, of_name(name)));
        let operations = self.operations.iter().map(|(factor, own)| (factor, own.extremes(model)));
        let start = [self.constant.clone(), self.constant.clone()];
        terms.chain(operations).fold(start, |[least, greatest], (factor, ends)| {
            let [a, b] = ends.map(|end| end * factor);
            if a < b { [least + a, greatest + b] } else { [least + b, greatest + a] }
        })
    }

    /// Whether it can have no value, though the variables that are `known` always have one.
    pub(crate) fn may_lack(&self, model: &Model, known: &impl Fn(usize) -> bool) -> bool {
        let lacks = |Operation { kind, arguments }: &Operation| {
            let is_sure = |term: &&Formula| matches!(term, Formula::Known(at) if known(*at));
            let taken = match kind {
                Kind::If(condition, _) if condition.conjuncts().iter().all(is_sure) => {
                    &arguments[..1]
                }
                _ => arguments,
            };
            matches!(kind, Kind::Before | Kind::Nothing)
                || taken.iter().any(|sum| sum.may_lack(model, known))
        };
        let divides_by_0 =
            |own: &Operation| own.kind == Kind::Quotient && own.may_divide_by_0(model);
        self.own_variables().any(|at| !known(at))
            || self.operations.iter().any(|(_, own)| lacks(own) || divides_by_0(own))
    }
}

impl Model {
    pub(crate) fn choice(&self, condition: Formula, then: Sum, otherwise: Sum) -> Sum {
        match condition.as_constant() {
            Some(holds) => {
                if holds {
                    then
                } else {
                    otherwise
                }
            }
            None => {
                let named = self.named_by(&condition);
                Sum::operation(Kind::If(condition, named), vec![then, otherwise])
            }
        }
    }

    /// 1 if a formula is at least 0.5, and otherwise 0.
    pub(crate) fn indicator(&self, formula: Formula) -> Sum {
        self.choice(formula, Sum::whole(1), Sum::whole(0))
    }

    /// The variables that a formula names, by themselves or by their words.
    pub(crate) fn named_by(&self, formula: &Formula) -> Vec<usize> {
        let of_atom = |atom: &Formula| match atom {
            Formula::Word(word) => vec![self.words[*word].variable],
            Formula::Known(variable) => vec![*variable],
            _ => atom.sums().into_iter().flat_map(Sum::variables).collect(),
        };
        let mut named: Vec<usize> = self.atoms(formula).into_iter().flat_map(of_atom).collect();
        named.sort_unstable();
        named.dedup();
        named
    }
}
