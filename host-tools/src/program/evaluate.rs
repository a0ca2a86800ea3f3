//! What a program's arithmetic means, written once over any kind of value: [`Numbers`] for a run,
//! [`Ranges`] for bounds, and the prover's terms.

use super::ops::{Linear, Operator, Part, Rounding, Test, Weights};

/// A kind of value, and the few things that can be done with one.
pub(crate) trait Arithmetic {
    type Value;

    fn constant(&mut self, number: i64) -> Self::Value;
    fn position(&mut self, variable: usize) -> Self::Value;
    fn plus_times(&mut self, total: Self::Value, added: Self::Value, weight: i64) -> Self::Value;
    fn look_up(&mut self, index: Self::Value, table: &[i64]) -> Self::Value;
    fn product(&mut self, factors: [Self::Value; 2]) -> Self::Value;
    /// Rounded down, and 0 unless both are above 0.
    fn quotient(&mut self, operands: [Self::Value; 2]) -> Self::Value;
    fn least(&mut self, values: Vec<Self::Value>) -> Self::Value;
    fn greatest(&mut self, values: Vec<Self::Value>) -> Self::Value;
    /// The first if the test holds, and otherwise the second.
    fn choice(&mut self, test: &Test, values: [Self::Value; 2]) -> Self::Value;
    /// A sum as the previous settling left it.
    fn earlier(&mut self, sum: &Linear) -> Self::Value;
    /// Rounded down, for a divisor above 0.
    fn floor(&mut self, value: Self::Value, divisor: i64) -> Self::Value;
    fn clamped(&mut self, value: Self::Value, range: [i64; 2]) -> Self::Value;
    /// How many of some rising bounds a value reaches.
    fn reached(&mut self, value: Self::Value, bounds: &[i64]) -> Self::Value;

    fn evaluate(&mut self, sum: &Linear) -> Self::Value {
        let mut total = self.constant(sum.constant);
        for (weight, part) in &sum.parts {
            let value = self.part(part);
            total = self.plus_times(total, value, *weight);
        }
        for (variable, weights) in &sum.terms {
            let position = self.position(*variable);
            let (added, weight) = match weights {
                Weights::Even(weight) => (position, *weight),
                Weights::Listed(table) => (self.look_up(position, table), 1),
            };
            total = self.plus_times(total, added, weight);
        }
        total
    }

    fn part(&mut self, part: &Part) -> Self::Value {
        // The program may know a narrower range than the arguments tell.
        let value = self.operate(&part.operator, &part.arguments);
        self.clamped(value, part.range)
    }

    fn operate(&mut self, operator: &Operator, arguments: &[Linear]) -> Self::Value {
        let pair = |this: &mut Self| [0, 1].map(|at| this.evaluate(&arguments[at]));
        let each = |this: &mut Self| arguments.iter().map(|sum| this.evaluate(sum)).collect();
        match operator {
            Operator::Product => {
                let factors = pair(self);
                self.product(factors)
            }
            Operator::Quotient => {
                let operands = pair(self);
                self.quotient(operands)
            }
            Operator::Least => {
                let values = each(self);
                self.least(values)
            }
            Operator::Greatest => {
                let values = each(self);
                self.greatest(values)
            }
            Operator::Choice(test) => {
                let values = pair(self);
                self.choice(test, values)
            }
            Operator::Earlier => self.earlier(&arguments[0]),
        }
    }

    /// The position on a grid that a sum goes to.
    fn round(&mut self, sum: &Linear, rounding: &Rounding) -> Self::Value {
        let value = self.evaluate(sum);
        match rounding {
            Rounding::Divide { by, last } => {
                let quotient = self.floor(value, *by);
                self.clamped(quotient, [0, (*last).into()])
            }
            Rounding::Count(bounds) => self.reached(value, bounds),
        }
    }
}

/// One state: where each variable is, and whether a test holds.
pub(crate) struct Numbers<P, T> {
    pub(crate) position: P,
    pub(crate) holds: T,
}

impl<P: Fn(usize) -> u32, T: Fn(&Test) -> bool> Arithmetic for Numbers<P, T> {
    type Value = i64;

    fn constant(&mut self, number: i64) -> i64 {
        number
    }

    fn position(&mut self, variable: usize) -> i64 {
        (self.position)(variable).into()
    }

    fn plus_times(&mut self, total: i64, added: i64, weight: i64) -> i64 {
        total + added * weight
    }

    fn look_up(&mut self, index: i64, table: &[i64]) -> i64 {
        table[index as usize]
    }

    fn product(&mut self, [a, b]: [i64; 2]) -> i64 {
        a * b
    }

    fn quotient(&mut self, [dividend, divisor]: [i64; 2]) -> i64 {
        if divisor > 0 { dividend.max(0) / divisor } else { 0 }
    }

    fn least(&mut self, values: Vec<i64>) -> i64 {
        values.into_iter().fold(i64::MAX, i64::min)
    }

    fn greatest(&mut self, values: Vec<i64>) -> i64 {
        values.into_iter().fold(i64::MIN, i64::max)
    }

    fn choice(&mut self, test: &Test, [then, otherwise]: [i64; 2]) -> i64 {
        if (self.holds)(test) { then } else { otherwise }
    }

    fn earlier(&mut self, _: &Linear) -> i64 {
        unreachable!("one state has no past")
    }

    fn floor(&mut self, value: i64, divisor: i64) -> i64 {
        value.div_euclid(divisor)
    }

    fn clamped(&mut self, value: i64, [least, greatest]: [i64; 2]) -> i64 {
        value.clamp(least, greatest)
    }

    fn reached(&mut self, value: i64, bounds: &[i64]) -> i64 {
        bounds.partition_point(|&bound| bound <= value) as i64
    }
}

/// The least and the greatest that something can be.
pub(crate) type Range = [i128; 2];

/// Every state, given each variable's last position.
#[derive(Clone, Copy)]
pub(crate) struct Ranges<'a>(pub(crate) &'a [u32]);

fn hull(values: impl IntoIterator<Item = i128>) -> Range {
    let widen = |[least, greatest]: Range, value: i128| [least.min(value), greatest.max(value)];
    values.into_iter().fold([i128::MAX, i128::MIN], widen)
}

impl Arithmetic for Ranges<'_> {
    type Value = Range;

    fn constant(&mut self, number: i64) -> Range {
        [number.into(); 2]
    }

    fn position(&mut self, variable: usize) -> Range {
        [0, self.0[variable].into()]
    }

    fn plus_times(&mut self, total: Range, added: Range, weight: i64) -> Range {
        let added = self.product([added, [weight.into(); 2]]);
        [0, 1].map(|end| total[end].saturating_add(added[end]))
    }

    fn look_up(&mut self, _: Range, table: &[i64]) -> Range {
        hull(table.iter().map(|&entry| entry.into()))
    }

    fn product(&mut self, [left, right]: [Range; 2]) -> Range {
        hull(left.into_iter().flat_map(|a| right.map(|b| a.saturating_mul(b))))
    }

    fn quotient(&mut self, [[_, dividend], [divisor, _]]: [Range; 2]) -> Range {
        [0, dividend.max(0) / divisor.max(1)]
    }

    fn least(&mut self, values: Vec<Range>) -> Range {
        [0, 1].map(|end| hull(values.iter().map(|range| range[end]))[0])
    }

    fn greatest(&mut self, values: Vec<Range>) -> Range {
        [0, 1].map(|end| hull(values.iter().map(|range| range[end]))[1])
    }

    fn choice(&mut self, _: &Test, values: [Range; 2]) -> Range {
        hull(values.into_iter().flatten())
    }

    fn earlier(&mut self, sum: &Linear) -> Range {
        self.evaluate(sum)
    }

    fn floor(&mut self, value: Range, divisor: i64) -> Range {
        value.map(|end| end.div_euclid(divisor.into()))
    }

    fn clamped(&mut self, value: Range, [least, greatest]: [i64; 2]) -> Range {
        value.map(|end| end.clamp(least.into(), greatest.into()))
    }

    fn reached(&mut self, value: Range, bounds: &[i64]) -> Range {
        value.map(|end| bounds.partition_point(|&bound| i128::from(bound) <= end) as i128)
    }

    /// It was worked out when the part was made, and the checker confirms it.
    fn part(&mut self, part: &Part) -> Range {
        part.range.map(i128::from)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{Arithmetic, Linear, Numbers, Operator, Part, Ranges, Rounding, Test, Weights};
    use crate::program::ops::Cell;

    const LASTS: [u32; 2] = [9, 3];

    fn sums() -> impl Strategy<Value = Linear> {
        let leaf =
            (-9_i64..9, any::<[i8; 4]>(), -20_i64..20).prop_map(|(weight, table, constant)| {
                let listed = Weights::Listed(table.map(i64::from).to_vec());
                Linear {
                    terms: vec![(0, Weights::Even(weight)), (1, listed)],
                    parts: Vec::new(),
                    constant,
                }
            });
        leaf.prop_recursive(2, 8, 2, |inner| {
            let operator = prop::sample::select(vec![
                Operator::Product,
                Operator::Quotient,
                Operator::Least,
                Operator::Greatest,
                Operator::Choice(Test::From(Cell::Position(0), 5)),
            ]);
            (operator, inner.clone(), inner, -3_i64..3).prop_map(
                |(operator, left, right, weight)| {
                    let arguments = vec![left, right];
                    let range = Ranges(&LASTS).operate(&operator, &arguments).map(|end| end as i64);
                    Linear {
                        parts: vec![(weight, Part { operator, arguments, range })],
                        ..Linear::default()
                    }
                },
            )
        })
    }

    proptest! {
        #![proptest_config(crate::base::seeded())]

        #[test]
        fn every_number_lies_in_its_range(sum in sums(), x in 0..=LASTS[0], y in 0..=LASTS[1]) {
            let mut numbers = Numbers { position: |at: usize| [x, y][at], holds: |_: &Test| x >= 5 };
            for (_, Part { operator, arguments, range }) in &sum.parts {
                prop_assert!((range[0]..=range[1]).contains(&numbers.operate(operator, arguments)));
            }
            for rounding in [Rounding::Divide { by: 3, last: 40 }, Rounding::Count(vec![-7, 0, 30])] {
                let [least, greatest] = Ranges(&LASTS).round(&sum, &rounding);
                prop_assert!((least..=greatest).contains(&numbers.round(&sum, &rounding).into()));
            }
        }
    }
}
