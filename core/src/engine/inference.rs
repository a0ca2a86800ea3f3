//! The value of an output that has operators of its own, from the weights of its rules.

use super::centroid::share;
use super::curve::{Piece, curve};
use super::weight::{Method, Operator, Weight};
use crate::tables::{FINE_BITS, LEVEL_BITS};

/// Three weights: those of the rules so far, and each times its level, if that is above 0 and if below.
pub(crate) type Tally = [[u16; 2]; 3];

/// Adds a level of 0 or more, where an output's high end is 65535 with `FINE_BITS` more bits.
#[inline]
pub(crate) fn pour(tally: &mut Tally, weight: Weight, level: Weight) {
    tally[0] = Weight::held(tally[0]).plus(weight).cells();
    tally[1] = Weight::held(tally[1]).plus(weight.times(level)).cells();
}

/// Adds a level that has `LEVEL_BITS` more bits again, and a sign.
pub(crate) fn pour_sum(tally: &mut Tally, weight: Weight, level: i64) {
    let share = weight.times(Weight::wide(level.unsigned_abs() >> LEVEL_BITS));
    let [total, above, below] = tally;
    for (cells, added) in [(total, weight), (if level < 0 { below } else { above }, share)] {
        *cells = Weight::held(*cells).plus(added).cells();
    }
}

/// Empties a tally, and gives the output's two cells.
#[inline]
pub(crate) fn average(tally: &mut Tally, method: Method) -> [u16; 2] {
    let [total, above, below] = core::mem::take(tally);
    let sum = Weight::held(above).minus(Weight::held(below));
    kept(if method == Method::WeightedSum { sum } else { sum.over(Weight::held(total)) }.whole())
}

/// A weight times a level, with no multiplication of 64 bits.
#[inline]
pub fn weighted(weight: u32, level: u16) -> i64 {
    let (low, high) = ((weight & 0xffff) * u32::from(level), (weight >> 16) * u32::from(level));
    i64::from(low) + (i64::from(high) << 16)
}

/// The high 32 bits of the product of three degrees, but never 0.
#[inline]
pub fn triple_product(a: u16, b: u16, c: u16) -> u32 {
    let (two, c) = (u32::from(a) * u32::from(b), u32::from(c));
    ((two >> 16) * c + (((two & 0xffff) * c) >> 16)) | 1
}

/// Adds to the number in four cells.
#[inline(never)]
pub(crate) fn add_wide(cells: &mut [u16; 4], mut number: i64) {
    for cell in cells {
        number = number.wrapping_add((*cell).into());
        (*cell, number) = (number as u16, number >> 16);
    }
}

/// The mean of some weighted levels, kept from 0 to 65535, for a total weight above 0.
#[inline]
pub fn mean(moment: i64, total: i64) -> u16 {
    let mut whole = ((total as u64) << 16).wrapping_sub(total as u64);
    let mut part = (moment.max(0) as u64).min(whole);
    while whole >> 31 != 0 {
        (part, whole) = (part >> 8, whole >> 8);
    }
    share(part as i32, whole as i32)
}

/// A tally in whole numbers, for weights that are products of two degrees.
#[derive(Default)]
pub(crate) struct Count {
    total: i64,
    /// Each weight times its level, from 0 to 65535.
    moment: i64,
}

impl Count {
    /// Takes over the tally in eight cells, and empties them.
    #[inline(always)]
    pub(crate) fn load(&mut self, cells: &mut [[u16; 4]; 2]) {
        for (number, cells) in [&mut self.total, &mut self.moment].into_iter().zip(cells) {
            *number = cells
                .iter_mut()
                .rfold(0, |high, cell| high << 16 | i64::from(core::mem::take(cell)));
        }
    }

    #[inline(never)]
    pub(crate) fn add(&mut self, weight: u32, level: u16) {
        self.total = self.total.wrapping_add(weight.into());
        self.moment = self.moment.wrapping_add(weighted(weight, level));
    }

    /// Empties it, and gives the average unless it was empty.
    #[inline(never)]
    pub(crate) fn take_mean(&mut self) -> Option<u16> {
        let (moment, total) = (self.moment, self.total);
        (self.total, self.moment) = (0, 0);
        (total != 0).then(|| mean(moment, total))
    }
}

fn kept(value: u32) -> [u16; 2] {
    let value = value.min(0xffff << FINE_BITS);
    [(value & ((1 << FINE_BITS) - 1)) as u16, (value >> FINE_BITS) as u16]
}

/// The words of an output, each under its weight, joined into one outline over positions 0 to 65535.
struct Outline<'a> {
    rows: &'a [Piece],
    implication: Operator,
    aggregation: Operator,
    /// For each weight, the row of its word's curve.
    curves: &'a [u16],
    weights: &'a [[u16; 2]],
    /// Rising, up to 65535. The words have no corner or peak between them.
    knots: &'a [u16],
}

/// A position, and the outline's height there.
type Point = (u32, Weight);

/// The two cells of an output with words, or `None` if they have no height. It empties the weights.
#[inline(never)]
pub(crate) fn defuzzify(rows: &[Piece], row: u16, cells: &mut [u16]) -> Option<[u16; 2]> {
    let table = rows.get(row.into()..)?.as_flattened();
    let (&[method, implication, aggregation, slots, knots], lists) = table.split_first_chunk()?;
    let (curves, rest) = lists.split_at_checked(slots.into())?;
    let weights = cells.as_chunks_mut().0.get_mut(..slots.into())?;
    // Rounding must not break a tie for the maximum.
    let greatest = weights.iter().fold(Weight::ZERO, |most, &own| most.max(Weight::held(own)));
    let tied = greatest.minus(greatest.times(Weight::power(-13)));
    weights
        .iter_mut()
        .filter(|own| Weight::held(**own) > tied)
        .for_each(|own| *own = greatest.cells());

    let (implication, aggregation) = (Operator::of(implication)?, Operator::of(aggregation)?);
    let (knots, rest) = rest.split_at_checked(knots.into())?;
    let outline = Outline { rows, implication, aggregation, curves, weights, knots };
    let value = match Method::of(method)? {
        _ if greatest == Weight::ZERO => None,
        Method::Centroid => outline.centroid(),
        Method::Bisector => outline.bisector(),
        method @ (Method::NearestOfMax | Method::FarthestOfMax) => {
            outline.maximum(method, (*rest.first()?).into())
        }
        method => outline.maximum(method, 0),
    };
    weights.fill([0; 2]);
    Some(kept(value?.times(Weight::power(FINE_BITS as i32)).whole()))
}

/// The least and the greatest height that count as the same, and as above 0.
#[inline(never)]
fn around(height: Weight) -> [Weight; 2] {
    let margin = height.times(Weight::power(-18));
    [height.minus(margin).max(Weight(1)), height.plus(margin)]
}

fn number(number: u32) -> Weight {
    Weight::scaled(number, 0)
}

/// Twice the area under a strip.
fn area((left, a): Point, (right, b): Point) -> Weight {
    a.plus(b).times(number(right.wrapping_sub(left)))
}

impl Outline<'_> {
    #[inline(never)]
    fn at(&self, position: u32) -> Point {
        let mut height = Weight::ZERO;
        for (&row, &weight) in self.curves.iter().zip(self.weights).filter(|(_, own)| own[1] > 0) {
            let degree = curve(self.rows, row, position as u16);
            height = height.with_any(
                self.aggregation,
                Weight::held(weight).with_any(self.implication, degree),
            );
        }
        (position, height)
    }

    /// Visits strips from left to right, halving each pair until it is nearly straight.
    #[inline(never)]
    fn strips(&self, widest: u32, visit: &mut dyn FnMut(Point, Point)) {
        let allowed = self.highest_knot().times(Weight::power(-10));
        let mut left = self.at(0);
        for knot in self.knots.iter().copied().map(u32::from) {
            let mut width = widest;
            while left.0 < knot {
                let mut right = self.at(knot.min(left.0.wrapping_add(width)));
                let middle = loop {
                    let middle = self.at(left.0.midpoint(right.0));
                    let (ends, twice) = (left.1.plus(right.1), middle.1.plus(middle.1));
                    if middle.0 == left.0 || ends.max(twice).minus(ends.min(twice)) <= allowed {
                        break middle;
                    }
                    right = middle;
                };
                visit(left, middle);
                visit(middle, right);
                (width, left) = (widest.min(right.0.wrapping_sub(left.0) << 2), right);
            }
        }
    }

    fn centroid(&self) -> Option<Weight> {
        let (mut total, mut moment) = (Weight::ZERO, Weight::ZERO);
        self.strips(1 << 12, &mut |left, right| {
            let both = left.0.wrapping_add(right.0);
            let [a, b] =
                [left, right].map(|(at, height)| (at, height.times(number(both.wrapping_add(at)))));
            (total, moment) = (total.plus(area(left, right)), moment.plus(area(a, b)));
        });
        (total > Weight::ZERO).then(|| moment.over(total.times(number(3))))
    }

    fn bisector(&self) -> Option<Weight> {
        const WIDEST: u32 = 1 << 10;
        let (mut total, mut passed, mut found) = (Weight::ZERO, Weight::ZERO, None);
        self.strips(WIDEST, &mut |left, right| total = total.plus(area(left, right)));
        let half = total.times(Weight::power(-1));
        self.strips(WIDEST, &mut |left, right| {
            let own = area(left, right);
            if passed < half {
                let share = half.minus(passed).over(own);
                found =
                    Some(number(left.0).plus(share.times(number(right.0.wrapping_sub(left.0)))));
            }
            passed = passed.plus(own);
        });
        found
    }

    #[inline(never)]
    fn highest_knot(&self) -> Weight {
        self.knots.iter().map(|&knot| self.at(knot.into()).1).fold(Weight::ZERO, Weight::max)
    }

    /// `zero` is the position that the nearest and the farthest are measured from. It is 0 for the
    /// smallest and the largest, which are then the same.
    fn maximum(&self, method: Method, zero: u32) -> Option<Weight> {
        // A tie goes to the negative side, whatever the error in finding the ends of a plateau.
        const TIE: u32 = 256;
        let turn =
            if matches!(method, Method::LargestOfMax | Method::FarthestOfMax) { !0 } else { 0 };
        let rank = |at: u32| {
            let rank = (at.abs_diff(zero) ^ turn) & 0xffff;
            if at >= zero { rank.wrapping_add(TIE) } else { rank }
        };
        let mut best = 0;
        // The heights that count as the maximum so far; where it is first reached, first left and
        // last reached; and the length of those stretches, with twice their moment.
        // Starting from the highest knot finds the start of a plateau that the outline creeps up to.
        let [mut least, mut most] = around(self.highest_knot());
        let (mut first, mut first_end, mut last, mut length, mut moment) =
            (0, 0, 0, 0_u32, Weight::ZERO);
        let mut has_fallen = false;
        let mut take = |before: u32, (at, height): Point| {
            if height > most {
                ([least, most], length, moment) = (around(height), 0, Weight::ZERO);
            }
            if length == 0 {
                (first, first_end, last, best, has_fallen) = (at, at, at, at, false);
            } else if height.plus(height.times(Weight::power(-19))) < least {
                // A lesser dip is only rounding, where the outline creeps into the plateau.
                has_fallen = true;
            }
            if height >= least {
                let from = if last == before { before } else { at };
                let own = at.wrapping_sub(from).max(1);
                (length, moment) = (
                    length.wrapping_add(own),
                    moment.plus(number(own.wrapping_mul(at.wrapping_add(from)))),
                );
                (first_end, last) = (if has_fallen { first_end } else { at }, at);
                if rank(at) < rank(best) {
                    best = at;
                }
            }
        };
        take(0, self.at(0));
        self.strips(1 << 8, &mut |left, right| {
            if left.0 < right.0 {
                take(left.0, right);
            }
        });
        (length > 0).then(|| match method {
            Method::MiddleOfFirstMax => number(first.midpoint(first_end)),
            Method::MeanOfMax => moment.over(Weight::scaled(length, 1)),
            _ => number(best),
        })
    }
}
