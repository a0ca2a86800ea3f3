//! The whole numbers of a program: sums of positions, and of operations on such sums.

use super::ops::{Cell, Test};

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

impl Linear {
    pub(crate) fn number(constant: i64) -> Self {
        Self { constant, ..Self::default() }
    }

    pub(crate) fn as_number(&self) -> Option<i64> {
        (self.terms.is_empty() && self.parts.is_empty()).then_some(self.constant)
    }

    /// Times a power of two.
    pub(crate) fn shifted_up(&self, bits: u32) -> Self {
        let mut sum = self.clone();
        for (_, weights) in &mut sum.terms {
            match weights {
                Weights::Even(weight) => *weight <<= bits,
                Weights::Listed(table) => table.iter_mut().for_each(|entry| *entry <<= bits),
            }
        }
        sum.parts.iter_mut().for_each(|(weight, _)| *weight <<= bits);
        Self { constant: self.constant << bits, ..sum }
    }

    /// Whether no part of it, and no part of the adding, needs more. `lasts` has each variable's last position.
    pub(crate) fn fits_32_bits(&self, lasts: &[u32]) -> bool {
        let term = |(variable, weights): &(usize, Weights)| match weights {
            Weights::Even(weight) => {
                weight.unsigned_abs().checked_mul(u64::from(lasts[*variable]) + 1)
            }
            // Tables hold 64 bits.
            Weights::Listed(_) => None,
        };
        let part = |(weight, Part { arguments, range, .. }): &(i64, Part)| {
            let reach = range[0].unsigned_abs().max(range[1].unsigned_abs()).max(1);
            let fits = arguments.iter().all(|sum| sum.fits_32_bits(lasts));
            reach.checked_mul(weight.unsigned_abs()).filter(|_| fits)
        };
        let mut sizes = self.terms.iter().map(term).chain(self.parts.iter().map(part));
        let size =
            sizes.try_fold(self.constant.unsigned_abs(), |total, size| total.checked_add(size?));
        size.is_some_and(|size| size < 1 << 31)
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
