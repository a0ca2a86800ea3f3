//! The program's arithmetic on terms.

use super::earlier::Asked;
use super::execute::Executor;

use crate::program::evaluate::{Arithmetic, Ranges};
use crate::program::ops::{Linear, Test};
use crate::solve::Sum;

impl Arithmetic for Executor<'_> {
    type Value = Sum;

    fn constant(&mut self, number: i64) -> Sum {
        Sum::number(number)
    }

    fn position(&mut self, variable: usize) -> Sum {
        self.position_of(variable)
    }

    fn plus_times(&mut self, total: Sum, added: Sum, weight: i64) -> Sum {
        total.plus_times(&added, weight.into())
    }

    fn look_up(&mut self, index: Sum, table: &[i64]) -> Sum {
        self.terms.lookup(index, &table.into())
    }

    fn product(&mut self, factors: [Sum; 2]) -> Sum {
        self.terms.product(factors)
    }

    fn quotient(&mut self, operands: [Sum; 2]) -> Sum {
        self.terms.quotient(operands)
    }

    fn least(&mut self, values: Vec<Sum>) -> Sum {
        self.terms.least(values)
    }

    fn greatest(&mut self, values: Vec<Sum>) -> Sum {
        self.terms.greatest(values)
    }

    fn choice(&mut self, test: &Test, [then, otherwise]: [Sum; 2]) -> Sum {
        let holds = self.test(test);
        self.terms.choice(holds, then, otherwise)
    }

    fn earlier(&mut self, sum: &Linear) -> Sum {
        let range = Ranges(&self.program.lasts).evaluate(sum);
        Sum::of(self.recall(Asked::Number(sum.clone()), Some(range)))
    }

    fn floor(&mut self, value: Sum, divisor: i64) -> Sum {
        self.terms.floor(value, divisor.into())
    }

    fn clamped(&mut self, value: Sum, range: [i64; 2]) -> Sum {
        self.terms.clamped(value, range.map(i128::from))
    }

    fn reached(&mut self, value: Sum, bounds: &[i64]) -> Sum {
        bounds.iter().zip(1_i128..).fold(Sum::default(), |below, (&bound, count)| {
            let is_reached = self.terms.at_least(&value, &Sum::number(bound));
            self.terms.choice(is_reached, Sum::number(count), below)
        })
    }
}
