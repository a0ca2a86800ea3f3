//! Sums of positions, in the narrowest integers that hold them.

use super::Writer;
use super::code::{Expr, Type, degree, helper, number};
use super::loops::Fold;
use super::routines::balanced;
use crate::program::evaluate::{Arithmetic, Ranges};
use crate::program::ops::{Cell, Linear, Operator, Part, Rounding, Weights};
use crate::quantise::notes;

impl Writer<'_> {
    pub(super) fn kind_of(&self, sum: &Linear) -> Type {
        if sum.fits_32_bits(&self.program.lasts) { Type::I32 } else { Type::I64 }
    }

    fn part(&mut self, part: &Part, kind: Type) -> Expr {
        // It is worked out in 32 bits where it can be, though the rest of the sum cannot.
        let part_kind =
            self.kind_of(&Linear { parts: vec![(1, part.clone())], ..Linear::default() });
        let each: Vec<Expr> = part.arguments.iter().map(|sum| self.sum(sum, part_kind)).collect();
        let value = match (&part.operator, part_kind) {
            (Operator::Product, _) => balanced(each, |a, b| a.with("*", b)),
            (Operator::Least | Operator::Greatest, _) => {
                let names = if part_kind == Type::I32 {
                    ["least", "greatest"]
                } else {
                    ["least_wide", "greatest_wide"]
                };
                let name = names[usize::from(part.operator == Operator::Greatest)];
                balanced(self.folded(each, Fold::Extreme(name)), |a, b| {
                    helper(name, [a, b], part_kind)
                })
            }
            (Operator::Quotient, _) => balanced(each, |a, b| {
                helper("quotient", [a.to(Type::I64), b.to(Type::I64)], Type::I64)
            })
            .to(part_kind),
            (Operator::Choice(test), _) => self.test(test).choose(each[0].clone(), each[1].clone()),
            (Operator::Earlier, _) => unreachable!("only requirements look back"),
        };
        value.to(kind)
    }

    /// What a sum adds, and what it takes away.
    fn sides(&mut self, sum: &Linear, kind: Type) -> [Expr; 2] {
        let mut sides = [Vec::new(), Vec::new()];
        let mut add = |is_taken: bool, term: Expr| sides[usize::from(is_taken)].push(term);
        for (variable, weights) in &sum.terms {
            let (position, name) = (
                self.cell(Cell::Position(*variable)),
                &self.device.variables[*variable].name.value,
            );
            match weights {
                Weights::Even(weight) => add(*weight < 0, position.to(kind).by("*", weight.abs())),
                Weights::Listed(weights) => {
                    let table = self.wide_table(
                        "TERMS",
                        name,
                        format!("What each value of {name} adds to a sum."),
                        weights,
                    );
                    add(false, helper("entry", [table, position], Type::I64));
                }
            }
        }
        for (weight, part) in &sum.parts {
            add(*weight < 0, self.part(part, kind).by("*", weight.abs()));
        }
        add(sum.constant < 0, number(sum.constant.abs(), kind));
        sides.map(|terms| {
            self.folded(terms, Fold::Sum)
                .into_iter()
                .fold(number(0, kind), |side, term| side.with("+", term))
        })
    }

    pub(super) fn sum(&mut self, sum: &Linear, kind: Type) -> Expr {
        let [added, taken] = self.sides(sum, kind);
        added.with("-", taken)
    }

    pub(super) fn is_not_negative(&mut self, sum: &Linear) -> Expr {
        let [added, taken] = self.sides(sum, self.kind_of(sum));
        match (added, taken) {
            (Expr::Number(added, _), Expr::Number(taken, _)) => number(added >= taken, Type::Bool),
            (added, taken) => added.with(">=", taken.noted(notes::edge(self.program, sum))),
        }
    }

    pub(super) fn round(&mut self, sum: &Linear, rounding: &Rounding) -> Expr {
        match *rounding {
            Rounding::Divide { last, .. } if sum.as_number().is_some() => {
                let [position, _] = Ranges(&[]).round(sum, rounding);
                number(position as u32, if last > 0xffff { Type::U32 } else { Type::U16 })
            }
            Rounding::Divide { by, last }
                if self.kind_of(sum) == Type::I32 && by < 1 << 31 && last <= 0xffff =>
            {
                // A quotient below 0 becomes 0, however it is rounded.
                let (operator, by) =
                    if by.count_ones() == 1 { (">>", by.ilog2().into()) } else { ("/", by) };
                helper(
                    "limit",
                    [self.sum(sum, Type::I32).by(operator, by), degree(last as u16)],
                    Type::U16,
                )
            }
            Rounding::Divide { by, last } => helper(
                "limit_quotient",
                [self.sum(sum, Type::I64), number(by, Type::I64), number(last, Type::U32)],
                Type::U32,
            )
            .to(if last > 0xffff { Type::U32 } else { Type::U16 }),
            Rounding::Count(ref bounds) if bounds.is_empty() => degree(0),
            Rounding::Count(ref bounds) => {
                let table = self.wide_table(
                    "BOUNDS",
                    "sum",
                    "The least sum that goes to each next value of a variable.".to_owned(),
                    bounds,
                );
                helper(
                    "reached",
                    [table, degree(bounds.len() as u16), self.sum(sum, Type::I64)],
                    Type::U16,
                )
            }
        }
    }
}
