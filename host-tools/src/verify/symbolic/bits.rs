//! Whole numbers that depend on the state: for each bit, the set of states in which it is 1.

use super::set::{Point, Set, Sets, Var};

/// The low bit comes first, and bits past the end are 0.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Bits(Vec<Set>);

/// The bits that a number needs.
pub(crate) fn width(largest: u64) -> usize {
    (u64::BITS - largest.leading_zeros()) as usize
}

impl Sets {
    pub(crate) fn number(&self, number: u64) -> Bits {
        Bits((0..width(number)).map(|bit| self.constant(number >> bit & 1 == 1)).collect())
    }

    pub(crate) fn bits(&self, vars: &[Var]) -> Bits {
        Bits(vars.iter().map(|&var| self.var(var)).collect())
    }

    pub(crate) fn bit(&self, number: &Bits, index: usize) -> Set {
        number.0.get(index).cloned().unwrap_or_else(|| self.constant(false))
    }

    /// The bits of two numbers side by side.
    fn pairs(&self, a: &Bits, b: &Bits) -> impl Iterator<Item = [Set; 2]> {
        (0..a.0.len().max(b.0.len())).map(|index| [self.bit(a, index), self.bit(b, index)])
    }

    pub(crate) fn equal(&self, a: &Bits, b: &Bits) -> Set {
        self.all(self.pairs(a, b).map(|[a, b]| a.iff(&b)))
    }

    pub(crate) fn at_least(&self, a: &Bits, b: &Bits) -> Set {
        self.pairs(a, b)
            .fold(self.constant(true), |below, [a, b]| b.choose(&(&a & &below), &(&a | &below)))
    }

    pub(crate) fn reaches(&self, a: &Bits, least: u64) -> Set {
        self.at_least(a, &self.number(least))
    }

    pub(crate) fn choose(&self, test: &Set, then: &Bits, otherwise: &Bits) -> Bits {
        Bits::new(
            self.pairs(then, otherwise).map(|[then, otherwise]| test.choose(&then, &otherwise)),
        )
    }

    pub(crate) fn lesser(&self, a: &Bits, b: &Bits) -> Bits {
        self.choose(&self.at_least(a, b), b, a)
    }

    pub(crate) fn greater(&self, a: &Bits, b: &Bits) -> Bits {
        self.choose(&self.at_least(a, b), a, b)
    }

    pub(crate) fn add(&self, a: &Bits, b: &Bits) -> Bits {
        let (mut sum, mut carry) = (Vec::new(), self.constant(false));
        for [a, b] in self.pairs(a, b) {
            let differ = &a ^ &b;
            sum.push(&differ ^ &carry);
            carry = differ.choose(&carry, &a);
        }
        Bits::new(sum.into_iter().chain([carry]))
    }

    /// Right where `a` is at least the number.
    pub(crate) fn subtract(&self, a: &Bits, number: u64) -> Bits {
        let bits = a.0.len().max(width(number));
        self.add(a, &self.number((1 << bits) - number)).low(bits)
    }

    pub(crate) fn multiply(&self, a: &Bits, factor: u64) -> Bits {
        let shifted = |by: usize| Bits([vec![self.constant(false); by], a.0.clone()].concat());
        let ones = (0..width(factor)).filter(|bit| factor >> bit & 1 == 1);
        ones.fold(Bits::default(), |sum, bit| self.add(&sum, &shifted(bit)))
    }

    /// Long division, rounded down.
    pub(crate) fn divide(&self, a: &Bits, by: u64) -> Bits {
        let twos = by.trailing_zeros();
        let (bits, by) = (a.0.get(twos as usize..).unwrap_or_default(), by >> twos);
        let (mut quotient, mut rest) = (Vec::new(), Bits::default());
        for bit in bits.iter().rev() {
            rest.0.insert(0, bit.clone());
            let fits = self.reaches(&rest, by);
            rest = self.choose(&fits, &self.subtract(&rest, by), &rest).low(width(by - 1));
            quotient.push(fits);
        }
        Bits::new(quotient.into_iter().rev())
    }

    /// A table's value at an index. The table has a value for every index that can occur.
    pub(crate) fn look_up(&self, index: &Bits, table: impl IntoIterator<Item = u64>) -> Bits {
        let mut rows: Vec<(u64, u64)> = (0..).zip(table).collect();
        if rows.len() > 1 && rows.iter().all(|(at, value)| at == value) {
            return index.clone();
        }
        rows.dedup_by_key(|&mut (_, value)| value);
        self.look_up_within(&index.0, 0, &rows)
    }

    /// For the indices from `first` that differ only in `bits`. A row holds from its index on, and the first covers `first`.
    fn look_up_within(&self, bits: &[Set], first: u64, rows: &[(u64, u64)]) -> Bits {
        let (Some((top, lower)), [_, _, ..]) = (bits.split_last(), rows) else {
            return self.number(rows.first().map_or(0, |&(_, value)| value));
        };
        let middle = first + (1 << lower.len());
        let (below, above) = (
            rows.partition_point(|row| row.0 < middle),
            rows.partition_point(|row| row.0 <= middle),
        );
        let high = self.look_up_within(lower, middle, &rows[above - 1..]);
        self.choose(top, &high, &self.look_up_within(lower, first, &rows[..below]))
    }
}

impl Bits {
    pub(crate) fn new(bits: impl IntoIterator<Item = Set>) -> Self {
        let mut bits: Vec<Set> = bits.into_iter().collect();
        while bits.pop_if(|bit| bit.is_empty()).is_some() {}
        Self(bits)
    }

    pub(crate) fn each(&self) -> &[Set] {
        &self.0
    }

    pub(crate) fn low(mut self, bits: usize) -> Self {
        self.0.truncate(bits);
        self
    }

    pub(crate) fn at(&self, point: &Point) -> u64 {
        self.0.iter().rev().fold(0, |number, bit| number << 1 | u64::from(bit.contains(point)))
    }
}
