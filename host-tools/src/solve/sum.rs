//! Linear sums of numbers.

use std::ops::{Add, Mul, Neg, Sub};

use num_integer::Integer;

use super::terms::Id;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Sum {
    /// In order of id, each with a factor that is not 0.
    pub(super) terms: Vec<(Id, i128)>,
    pub(super) constant: i128,
}

impl Sum {
    pub(crate) fn number(constant: impl Into<i128>) -> Self {
        Self { terms: Vec::new(), constant: constant.into() }
    }

    pub(crate) fn of(leaf: Id) -> Self {
        Self { terms: vec![(leaf, 1)], constant: 0 }
    }

    pub(crate) fn as_number(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub(super) fn leaves(&self) -> impl Iterator<Item = Id> {
        self.terms.iter().map(|&(leaf, _)| leaf)
    }

    pub(super) fn factor(&self, leaf: Id) -> i128 {
        self.terms.iter().find(|&&(own, _)| own == leaf).map_or(0, |&(_, factor)| factor)
    }

    pub(super) fn value(&self, of_leaf: impl Fn(Id) -> i128) -> i128 {
        self.terms.iter().fold(self.constant, |total, &(leaf, by)| total + by * of_leaf(leaf))
    }

    pub(super) fn replaced(&self, leaf: Id, by: &Self) -> Self {
        let factor = self.factor(leaf);
        self.plus_times(&Self::of(leaf), -factor).plus_times(by, factor)
    }

    pub(crate) fn plus_times(&self, other: &Self, times: i128) -> Self {
        let scaled = other.terms.iter().map(|&(leaf, factor)| (leaf, factor * times));
        let mut terms: Vec<(Id, i128)> = self.terms.iter().copied().chain(scaled).collect();
        terms.sort_by_key(|&(leaf, _)| leaf);
        terms.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            kept.1 += if is_same { later.1 } else { 0 };
            is_same
        });
        terms.retain(|&(_, factor)| factor != 0);
        Self { terms, constant: self.constant + other.constant * times }
    }

    pub(super) fn common_factor(&self) -> i128 {
        self.terms.iter().fold(0, |common: i128, (_, factor)| common.gcd(factor))
    }

    /// Divided by what divides every factor, and rounded down.
    pub(super) fn divided(mut self, common: i128) -> Self {
        if common > 1 {
            self.terms.iter_mut().for_each(|(_, factor)| *factor /= common);
            self.constant = self.constant.div_euclid(common);
        }
        self
    }

    /// The simplest sum that is negative exactly where this one is.
    pub(super) fn reduced(self) -> Self {
        let common = self.common_factor();
        self.divided(common)
    }

    /// What is negative exactly where this is not.
    pub(super) fn opposite(&self) -> Self {
        -self + -1
    }

    /// Whether two such sums can be crossed with no fear of overflow.
    pub(super) fn is_small(&self) -> bool {
        self.constant.abs() < 1 << 84 && self.terms.iter().all(|(_, by)| by.abs() < 1 << 40)
    }
}

impl Add for &Sum {
    type Output = Sum;

    fn add(self, other: Self) -> Sum {
        self.plus_times(other, 1)
    }
}

impl Sub for &Sum {
    type Output = Sum;

    fn sub(self, other: Self) -> Sum {
        self.plus_times(other, -1)
    }
}

impl Add<i128> for Sum {
    type Output = Self;

    fn add(self, number: i128) -> Self {
        Self { constant: self.constant + number, ..self }
    }
}

impl Mul<i128> for &Sum {
    type Output = Sum;

    fn mul(self, factor: i128) -> Sum {
        Sum::default().plus_times(self, factor)
    }
}

impl Neg for &Sum {
    type Output = Sum;

    fn neg(self) -> Sum {
        self * -1
    }
}
