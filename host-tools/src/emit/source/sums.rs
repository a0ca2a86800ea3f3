//! Sums of positions, in the narrowest integers that hold them.

use super::Writer;
use super::code::{Expr, Type, degree, helper, number};
use crate::program::ops::{Cell, Linear, Rounding, Weights};

impl Writer<'_> {
    fn kind_of(&self, sum: &Linear) -> Type {
        let reach = |(variable, weights): &(usize, Weights)| match weights {
            Weights::Even(_) => {
                weights.at(self.program.model.variables[*variable].universe.len()).unsigned_abs()
            }
            Weights::Listed(_) => u64::from(u32::MAX),
        };
        let size =
            sum.terms.iter().map(reach).fold(sum.constant.unsigned_abs(), u64::saturating_add);
        if size < 1 << 31 { Type::I32 } else { Type::I64 }
    }

    /// What a sum adds, and what it takes away.
    fn sides(&mut self, sum: &Linear, kind: Type) -> [Expr; 2] {
        let mut sides = [number(0, kind), number(0, kind)];
        let mut add = |is_taken: bool, term: Expr| {
            let side = &mut sides[usize::from(is_taken)];
            *side = side.clone().with("+", term);
        };
        for (variable, weights) in &sum.terms {
            let (position, name) = (
                self.cell(Cell::Position(*variable)),
                &self.program.model.variables[*variable].name.value,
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
        add(sum.constant < 0, number(sum.constant.abs(), kind));
        sides
    }

    pub(super) fn sum(&mut self, sum: &Linear, kind: Type) -> Expr {
        let [added, taken] = self.sides(sum, kind);
        added.with("-", taken)
    }

    pub(super) fn is_not_negative(&mut self, sum: &Linear) -> Expr {
        let [added, taken] = self.sides(sum, self.kind_of(sum));
        added.with(">=", taken)
    }

    pub(super) fn round(&mut self, sum: &Linear, rounding: &Rounding) -> Expr {
        match *rounding {
            Rounding::Divide { by, last } if self.kind_of(sum) == Type::I32 && by < 1 << 31 => {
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
            .to(Type::U16),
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
