//! The value of each node, given those of the variables.

use super::sum::Sum;
use super::terms::{Bit, Id, Node, Term, Terms};

/// Truth values are 0 and 1.
#[derive(Clone, Default)]
pub(crate) struct Values(Vec<i128>);

impl Values {
    pub(crate) fn get(&self, id: Id) -> i128 {
        self.0.get(id.index()).copied().unwrap_or(0)
    }

    pub(crate) fn set(&mut self, id: Id, value: i128) {
        if self.0.len() <= id.index() {
            self.0.resize(id.index() + 1, 0);
        }
        self.0[id.index()] = value;
    }

    pub(crate) fn holds(&self, bit: Bit) -> bool {
        (bit.node() == Bit::TRUE.node() || self.get(bit.node()) != 0) != bit.is_negated()
    }

    pub(crate) fn sum(&self, sum: &Sum) -> i128 {
        sum.value(|leaf| self.get(leaf))
    }

    pub(crate) fn term(&self, term: &Term) -> i128 {
        match term {
            Term::Bit(bit) => self.holds(*bit).into(),
            Term::Sum(sum) => self.sum(sum),
        }
    }

    /// Works out the nodes of a cone.
    pub(super) fn evaluate(&mut self, terms: &Terms, cone: &[Id]) {
        for &id in cone {
            let value = match terms.node(id) {
                Node::Flag(_) | Node::Integer(_) => continue,
                Node::All(bits) => bits.iter().all(|&bit| self.holds(bit)).into(),
                Node::NotNegative(sum) => (self.sum(sum) >= 0).into(),
                Node::Choice(test, sums) => self.sum(&sums[usize::from(!self.holds(*test))]),
                Node::Greatest(sums) => sums.iter().map(|sum| self.sum(sum)).max().unwrap_or(0),
                Node::Floor(sum, divisor) => self.sum(sum).div_euclid(*divisor),
                Node::Product([left, right]) => self.sum(left) * self.sum(right),
                Node::Quotient([dividend, divisor]) => {
                    self.sum(dividend) / self.sum(divisor).max(1)
                }
                Node::Lookup(index, table) => {
                    table[self.sum(index).clamp(0, table.len() as i128 - 1) as usize].into()
                }
            };
            self.set(id, value);
        }
    }

    /// Works out some bits that no cone is kept for.
    pub(crate) fn work_out(&mut self, terms: &Terms, bits: &[Bit]) {
        self.evaluate(terms, &terms.cone(bits.iter().map(|bit| bit.node()), |_| false));
    }
}
