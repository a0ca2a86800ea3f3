//! Makes the numbers that are not linear, each with its range.

use std::sync::Arc;

use num_integer::Integer;

use super::sum::Sum;
use super::terms::{Bit, Id, Node, Terms};

/// A factor, a divisor or a table with so few values is written out case by case, and so is exact.
const FEW_VALUES: i128 = 16;
/// The greatest of more sums than these is one number wherever it is compared with another.
pub(super) const FEW_SUMS: usize = 8;
const MOST_OPAQUE_CASES: u32 = 1_024;

impl Terms {
    pub(crate) fn range(&self, sum: &Sum) -> [i128; 2] {
        sum.terms.iter().fold([sum.constant; 2], |[least, greatest], &(leaf, factor)| {
            let [a, b] = self.facts(leaf).range.map(|end| end.saturating_mul(factor));
            [least.saturating_add(a.min(b)), greatest.saturating_add(a.max(b))]
        })
    }

    pub(super) fn cases(&self, sum: &Sum) -> u32 {
        sum.leaves().fold(1, |cases, leaf| cases.saturating_mul(self.facts(leaf).cases))
    }

    fn leaf(&mut self, node: Node, range: [i128; 2]) -> Sum {
        if range[0] == range[1] {
            return Sum::number(range[0]);
        }
        let each = node.sums().iter().map(|sum| self.cases(sum));
        let cases = match node {
            // The two sides of a choice mostly share their own choices.
            Node::Choice(..) => each.max().unwrap_or(0).saturating_add(1),
            _ if node.is_opaque() => 1,
            _ => each.fold(0, u32::saturating_add),
        };
        Sum::of(self.add(node, range, cases))
    }

    pub(crate) fn choice(&mut self, test: Bit, then: Sum, otherwise: Sum) -> Sum {
        if test.is_negated() {
            return self.choice(!test, otherwise, then);
        }
        let sums = [self.given(&then, test), self.given(&otherwise, !test)];
        if test == Bit::TRUE || sums[0] == sums[1] {
            return sums[0].clone();
        }
        let [[a, b], [c, d]] = sums.each_ref().map(|sum| self.range(sum));
        self.leaf(Node::Choice(test, sums), [a.min(c), b.max(d)])
    }

    /// A sum in which the choices on a test are made, since it is known to hold.
    pub(super) fn given(&self, sum: &Sum, known: Bit) -> Sum {
        sum.leaves().fold(sum.clone(), |sum, leaf| match self.node(leaf) {
            Node::Choice(test, sums) if test.node() == known.node() => {
                sum.replaced(leaf, &sums[usize::from(known.is_negated())])
            }
            _ => sum,
        })
    }

    /// Of at least one sum.
    pub(crate) fn greatest(&mut self, mut sums: Vec<Sum>) -> Sum {
        sums.sort_unstable();
        sums.dedup();
        let ranges: Vec<[i128; 2]> = sums.iter().map(|sum| self.range(sum)).collect();
        let highest = (0..sums.len()).max_by_key(|&at| ranges[at]).unwrap_or_default();
        let least = ranges[highest][0];
        let greatest = ranges.iter().map(|range| range[1]).fold(least, i128::max);
        let mut may_win = (0..ranges.len()).map(|at| at == highest || ranges[at][1] > least);
        sums.retain(|_| may_win.next() == Some(true));
        if sums.len() == 1 {
            return sums.remove(0);
        }
        // Readings that arrive together share a choice. With that outside, the number is the same node in the next state.
        if let Some(test) = self.shared_test(&sums).filter(|_| sums.len() > FEW_SUMS) {
            let [then, otherwise] = [test, !test].map(|known| {
                self.greatest(sums.iter().map(|sum| self.given(sum, known)).collect())
            });
            return self.choice(test, then, otherwise);
        }
        self.leaf(Node::Greatest(sums), [least, greatest])
    }

    fn tests_in(&self, sum: &Sum) -> impl Iterator<Item = Bit> {
        let test =
            |leaf: Id| if let Node::Choice(test, _) = *self.node(leaf) { Some(test) } else { None };
        sum.leaves().filter_map(test)
    }

    fn shared_test(&self, sums: &[Sum]) -> Option<Bit> {
        let is_shared =
            |test: &Bit| sums.iter().all(|sum| self.tests_in(sum).any(|own| own == *test));
        self.tests_in(sums.first()?).find(is_shared)
    }

    pub(crate) fn least(&mut self, sums: Vec<Sum>) -> Sum {
        -&self.greatest(sums.iter().map(|sum| -sum).collect())
    }

    pub(crate) fn clamped(&mut self, sum: Sum, [low, high]: [i128; 2]) -> Sum {
        let raised = self.greatest(vec![sum, Sum::number(low)]);
        self.least(vec![raised, Sum::number(high)])
    }

    /// Divides by a positive number, and rounds down.
    pub(crate) fn floor(&mut self, sum: Sum, divisor: i128) -> Sum {
        let common = sum.common_factor().gcd(&divisor);
        let (sum, divisor) = (sum.divided(common), divisor / common);
        if divisor == 1 {
            return sum;
        }
        let range = self.range(&sum).map(|end| end.div_euclid(divisor));
        self.leaf(Node::Floor(sum, divisor), range)
    }

    pub(crate) fn product(&mut self, mut factors: [Sum; 2]) -> Sum {
        factors.sort_by_cached_key(|sum| (self.span(sum), sum.clone()));
        if self.span(&factors[0]) < FEW_VALUES {
            return self.by_value(&factors[0], |_, value| &factors[1] * value);
        }
        self.by_choice(&factors, Self::product).unwrap_or_else(|| {
            let [[a, b], [c, d]] = factors.each_ref().map(|sum| self.range(sum));
            let mut corners = [[a, c], [a, d], [b, c], [b, d]].map(|[x, y]| x.saturating_mul(y));
            corners.sort_unstable();
            self.leaf(Node::Product(factors), [corners[0], corners[3]])
        })
    }

    /// Rounded down. A dividend below 0 counts as 0, and a divisor below 1 as 1.
    pub(crate) fn quotient(&mut self, sums: [Sum; 2]) -> Sum {
        if let Some(split) = self.by_choice(&sums, Self::quotient) {
            return split;
        }
        let [dividend, divisor] = sums;
        let dividend = self.greatest(vec![dividend, Sum::number(0)]);
        let divisor = self.greatest(vec![divisor, Sum::number(1)]);
        if self.span(&divisor) < FEW_VALUES {
            return self.by_value(&divisor, |terms, value| terms.floor(dividend.clone(), value));
        }
        let ([a, b], [c, d]) = (self.range(&dividend), self.range(&divisor));
        self.leaf(Node::Quotient([dividend, divisor]), [a / d, b / c])
    }

    /// An index past an end of the table counts as that end.
    pub(crate) fn lookup(&mut self, index: Sum, table: &Arc<[i64]>) -> Sum {
        let last = table.len() as i128 - 1;
        let [from, to] = self.range(&index).map(|end| end.clamp(0, last) as usize);
        let changes = (from + 1..=to).filter(|&at| table[at] != table[at - 1]);
        if changes.clone().nth(FEW_VALUES as usize).is_none() {
            return changes.fold(Sum::number(table[from]), |below, at| {
                let is_reached = self.at_least(&index, &Sum::number(at as i128));
                self.choice(is_reached, Sum::number(table[at]), below)
            });
        }
        let sums = [index];
        self.by_choice(&sums, |terms, [index]| terms.lookup(index, table)).unwrap_or_else(|| {
            let widen = |[least, greatest]: [i128; 2], &value: &i64| {
                [least.min(value.into()), greatest.max(value.into())]
            };
            let range = table[from..=to].iter().fold([i128::MAX, i128::MIN], widen);
            let [index] = sums;
            self.leaf(Node::Lookup(index, table.clone()), range)
        })
    }

    fn span(&self, sum: &Sum) -> i128 {
        let [least, greatest] = self.range(sum);
        greatest.saturating_sub(least)
    }

    fn by_value(&mut self, sum: &Sum, make: impl Fn(&mut Self, i128) -> Sum) -> Sum {
        let [least, greatest] = self.range(sum);
        (least + 1..=greatest).fold(make(self, least), |below, value| {
            let (is_reached, own) = (self.at_least(sum, &Sum::number(value)), make(self, value));
            self.choice(is_reached, own, below)
        })
    }

    /// Moves a choice out of an opaque number, so that the same number is the same node in the next state.
    fn by_choice<const N: usize>(
        &mut self,
        sums: &[Sum; N],
        make: impl Fn(&mut Self, [Sum; N]) -> Sum,
    ) -> Option<Sum> {
        let cases = sums.iter().map(|sum| self.cases(sum)).fold(1, u32::saturating_mul);
        let tests = sums.iter().flat_map(|sum| self.tests_in(sum));
        let test = tests.max().filter(|_| cases <= MOST_OPAQUE_CASES)?;
        let [then, otherwise] = [test, !test].map(|known| {
            let chosen = sums.each_ref().map(|sum| self.given(sum, known));
            make(self, chosen)
        });
        Some(self.choice(test, then, otherwise))
    }
}
