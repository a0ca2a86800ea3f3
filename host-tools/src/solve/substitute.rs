//! Puts terms in the place of state variables.

use hashbrown::HashMap;

use super::sum::Sum;
use super::terms::{Bit, Id, Node, Term, Terms};

/// What each node that it has met becomes.
#[derive(Clone, Default)]
pub(super) struct Substitution(HashMap<Id, Term>);

impl Substitution {
    pub(super) fn new(variables: impl IntoIterator<Item = (Id, Term)>) -> Self {
        Self(variables.into_iter().collect())
    }

    pub(super) fn apply(&mut self, terms: &mut Terms, bit: Bit) -> Bit {
        if !self.0.contains_key(&bit.node()) {
            let is_done = |id: Id| self.0.contains_key(&id) || !terms.facts(id).has_state;
            for id in terms.cone([bit.node()], is_done) {
                let made = self.remade(terms, id);
                self.0.insert(id, made);
            }
        }
        self.bit(bit)
    }

    fn remade(&self, terms: &mut Terms, id: Id) -> Term {
        Term::Sum(match terms.node(id).clone() {
            Node::Flag(_) | Node::Integer(_) => return terms.term(id),
            Node::All(bits) => return Term::Bit(terms.all(bits.iter().map(|&bit| self.bit(bit)))),
            Node::NotNegative(sum) => return Term::Bit(terms.not_negative(self.sum(&sum))),
            Node::Choice(test, [then, otherwise]) => {
                terms.choice(self.bit(test), self.sum(&then), self.sum(&otherwise))
            }
            Node::Greatest(sums) => terms.greatest(sums.iter().map(|sum| self.sum(sum)).collect()),
            Node::Floor(sum, divisor) => terms.floor(self.sum(&sum), divisor),
            Node::Product(sums) => terms.product(sums.map(|sum| self.sum(&sum))),
            Node::Quotient(sums) => terms.quotient(sums.map(|sum| self.sum(&sum))),
            Node::Lookup(index, table) => terms.lookup(self.sum(&index), &table),
        })
    }

    fn bit(&self, bit: Bit) -> Bit {
        match self.0.get(&bit.node()) {
            Some(Term::Bit(made)) => made.is(!bit.is_negated()),
            _ => bit,
        }
    }

    fn sum(&self, sum: &Sum) -> Sum {
        sum.terms.iter().fold(Sum::number(sum.constant), |total, &(leaf, factor)| {
            match self.0.get(&leaf) {
                Some(Term::Sum(made)) => total.plus_times(made, factor),
                _ => total.plus_times(&Sum::of(leaf), factor),
            }
        })
    }
}
