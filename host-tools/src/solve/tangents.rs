//! Teaches the solver products, quotients and tables, at the points where it has them wrong. This is
//! the incremental linearisation of Cimatti, Griggio, Irfan, Roveri and Sebastiani.

use super::sum::Sum;
use super::terms::{Bit, Id, Node, Terms};

/// What a solution makes of a sum, and the bounds that it rests on.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub(super) value: i128,
    pub(super) bounds: [i128; 2],
}

impl Estimate {
    pub(super) fn of(value: i128) -> Self {
        Self { value, bounds: [value; 2] }
    }

    /// By a function that only rises, or only falls.
    pub(super) fn map(self, change: impl Fn(i128) -> i128) -> Self {
        let [a, b] = self.bounds.map(&change);
        Self { value: change(self.value), bounds: [a.min(b), a.max(b)] }
    }

    /// By a function that rises with both.
    pub(super) fn with(self, other: Self, join: fn(i128, i128) -> i128) -> Self {
        let bounds = [0, 1].map(|end| join(self.bounds[end], other.bounds[end]));
        Self { value: join(self.value, other.value), bounds }
    }

    fn middle(self) -> i128 {
        self.bounds[0].midpoint(self.bounds[1])
    }
}

pub(super) struct Correction {
    /// These always hold, and the solution breaks one.
    pub(super) clauses: Vec<Vec<Bit>>,
    /// Where this holds, they make the number exact.
    pub(super) pin: Bit,
}

impl Terms {
    /// `None` if a number is what its parts make it.
    pub(super) fn correction(
        &mut self,
        id: Id,
        claimed: i128,
        parts: &[Estimate],
    ) -> Option<Correction> {
        let own = Sum::of(id);
        let (clauses, pinned, value) = match (self.node(id).clone(), parts) {
            (Node::Product(factors), &[left, right]) if claimed != left.value * right.value => {
                // The corners bound the whole box, and its middle halves it for the next time.
                let corners = left.bounds.map(|x| right.bounds.map(|y| [x, y]));
                let inner = [[left.value, right.value], [left.middle(), right.middle()]];
                let points = corners.into_iter().flatten().chain(inner);
                let clauses = points.flat_map(|point| self.tangents(&own, &factors, point));
                (clauses.collect(), factors[0].clone(), left.value)
            }
            (Node::Quotient([dividend, divisor]), &[above, below])
                if claimed != above.value / below.value.max(1) =>
            {
                let mut clauses = Vec::new();
                for by in [below.value, below.middle(), below.bounds[0], below.bounds[1]] {
                    let [is_less, is_more] = self.sides(&divisor, by);
                    let remainder = dividend.plus_times(&own, -by);
                    clauses.push(vec![is_less, self.not_negative(remainder.clone())]);
                    clauses.push(vec![is_more, !self.not_negative(remainder + -by)]);
                }
                (clauses, divisor, below.value)
            }
            (Node::Lookup(index, table), &[at]) => {
                let entry = |at: i128| at.clamp(0, table.len() as i128 - 1) as usize;
                if claimed == table[entry(at.value)].into() {
                    return None;
                }
                let ([low, high], mut clauses) = (at.bounds, Vec::new());
                for [from, to] in [[at.value; 2], [low, at.middle()], [at.middle(), high]] {
                    let outside = [self.sides(&index, from)[0], self.sides(&index, to)[1]];
                    let entries = table[entry(from)..=entry(to)].iter().copied();
                    let (least, greatest) = (entries.clone().min()?, entries.max()?);
                    let beyond =
                        [self.sides(&own, least.into())[0], self.sides(&own, greatest.into())[1]];
                    clauses.extend(beyond.map(|bit| vec![outside[0], outside[1], !bit]));
                }
                (clauses, index, at.value)
            }
            _ => return None,
        };
        Some(Correction { clauses, pin: self.equal(&pinned, &Sum::number(value)) })
    }

    /// Whether a sum is less than a number, and whether it is more.
    fn sides(&mut self, sum: &Sum, number: i128) -> [Bit; 2] {
        let number = Sum::number(number);
        [!self.at_least(sum, &number), !self.at_least(&number, sum)]
    }

    /// A product less its tangent plane at a point is the product of the distances from that point.
    fn tangents(&mut self, product: &Sum, factors: &[Sum; 2], [x, y]: [i128; 2]) -> [Vec<Bit>; 4] {
        let excess = product.plus_times(&factors[0], -y).plus_times(&factors[1], -x) + x * y;
        let [left, right] = [self.sides(&factors[0], x), self.sides(&factors[1], y)];
        let [is_below, is_above] = self.sides(&excess, 0);
        [
            vec![left[0], right[0], !is_below],
            vec![left[1], right[1], !is_below],
            vec![left[0], right[1], !is_above],
            vec![left[1], right[0], !is_above],
        ]
    }
}
