//! Comparisons. One of choices, maxima or roundings is split into comparisons of plain variables,
//! which the SAT solver can then settle mostly by itself.

use super::numbers::FEW_SUMS;
use super::sum::Sum;
use super::terms::{Bit, Id, Node, Terms};

const MOST_CASES: u32 = 20_000;

impl Terms {
    pub(crate) fn at_least(&mut self, left: &Sum, right: &Sum) -> Bit {
        self.not_negative(left - right)
    }

    pub(crate) fn equal(&mut self, left: &Sum, right: &Sum) -> Bit {
        let both = [self.at_least(left, right), self.at_least(right, left)];
        self.all(both)
    }

    pub(crate) fn not_negative(&mut self, sum: Sum) -> Bit {
        let sum = sum.reduced();
        if let Some(decided) = self.decided(&sum) {
            return decided;
        }
        if let Some(&split) = self.split.get(&sum) {
            return split;
        }
        let Some(split) = self.split_up(&sum) else { return self.atom(sum) };
        self.split.insert(sum, split);
        split
    }

    fn decided(&self, sum: &Sum) -> Option<Bit> {
        let [least, greatest] = self.range(sum);
        (least >= 0 || greatest < 0).then_some(Bit::TRUE.is(least >= 0))
    }

    fn split_up(&mut self, sum: &Sum) -> Option<Bit> {
        let can_split = |&&(leaf, factor): &&(Id, i128)| match self.node(leaf) {
            Node::Choice(..) => true,
            Node::Greatest(sums) => sums.len() <= FEW_SUMS || sum.terms.len() == 1,
            Node::Floor(..) => factor.abs() == 1 && sum.is_small(),
            _ => false,
        };
        let found = sum.terms.iter().rfind(can_split);
        let &(leaf, factor) = found.filter(|_| self.cases(sum) <= MOST_CASES)?;
        Some(match self.node(leaf).clone() {
            Node::Choice(test, _) => {
                let [then, otherwise] =
                    [test, !test].map(|known| self.not_negative(self.given(sum, known)));
                self.either(test, then, otherwise)
            }
            Node::Greatest(sums) => {
                let each: Vec<Bit> =
                    sums.iter().map(|own| self.not_negative(sum.replaced(leaf, own))).collect();
                if factor > 0 { self.any(each) } else { self.all(each) }
            }
            Node::Floor(dividend, divisor) => {
                let rest = &sum.replaced(leaf, &Sum::default()) * divisor;
                let slack = if factor > 0 { 0 } else { divisor - 1 };
                self.not_negative(rest.plus_times(&dividend, factor) + slack)
            }
            _ => return None,
        })
    }

    /// One comparison, as it stands.
    pub(super) fn atom(&mut self, sum: Sum) -> Bit {
        let sum = sum.reduced();
        self.decided(&sum).unwrap_or_else(|| {
            let is_upright = sum.terms[0].1 > 0;
            let sum = if is_upright { sum } else { sum.opposite() };
            Bit::of(self.add(Node::NotNegative(sum), [0, 1], 1)).is(is_upright)
        })
    }

    /// What a bit says is not negative, if it is a comparison.
    pub(super) fn compared(&self, bit: Bit) -> Option<Sum> {
        let Node::NotNegative(sum) = self.node(bit.node()) else { return None };
        Some(if bit.is_negated() { sum.opposite() } else { sum.clone() })
    }

    /// Whether one bit plainly implies another.
    pub(super) fn implies(&self, strong: Bit, weak: Bit) -> bool {
        match (self.node(strong.node()), self.node(weak.node())) {
            _ if strong == weak => true,
            (Node::NotNegative(a), Node::NotNegative(b)) => {
                strong.is_negated() == weak.is_negated()
                    && (a.constant < b.constant) != strong.is_negated()
                    && a.terms == b.terms
            }
            _ => false,
        }
    }

    /// What ties a number to its parts, for a comparison that was not split.
    pub(super) fn definition(&mut self, leaf: Id) -> Bit {
        let own = Sum::of(leaf);
        match self.node(leaf).clone() {
            Node::Choice(test, sums) => {
                let [then, otherwise] = sums.map(|sum| {
                    let both = [self.atom(&own - &sum), self.atom(&sum - &own)];
                    self.all(both)
                });
                self.either(test, then, otherwise)
            }
            Node::Greatest(sums) => {
                let reached: Vec<Bit> = sums.iter().map(|sum| self.atom(sum - &own)).collect();
                let mut needed = vec![self.any(reached)];
                needed.extend(sums.iter().map(|sum| self.atom(&own - sum)));
                self.all(needed)
            }
            Node::Floor(dividend, divisor) => {
                let remainder = dividend.plus_times(&own, -divisor);
                let both = [self.atom(-&remainder + (divisor - 1)), self.atom(remainder)];
                self.all(both)
            }
            _ => Bit::TRUE,
        }
    }
}
