//! The instructions that add up sums, and that round them.

use fuzzy_petri::internal::{Join, Opcode};

use super::code::{Assembler, WITH_DEGREE};
use crate::program::ops::{Cell, Linear, Operator, Part, Rounding, Weights};
use crate::quantise::halves;

/// The modifier that adds to the sum, and does not replace it.
const WITH_SUM: u16 = 0x8000;

impl Assembler<'_> {
    /// Sets the sum to a number, or with `WITH_SUM` adds it.
    fn number(&mut self, mut modifier: u16, number: i64) {
        for (piece, shift) in pieces(number, 47) {
            self.emit_with(Opcode::Sum, modifier | shift << 8, wide(piece));
            modifier = WITH_SUM;
        }
    }

    pub(super) fn add(&mut self, cell: u16, factor: i64) {
        for (piece, shift) in pieces(factor, 31) {
            let [low, high] = halves(piece as u32);
            self.emit_with(Opcode::Add, shift << 8, [cell, low, high]);
        }
    }

    /// Loads a sum in place of a degree, if it is small enough for that.
    pub(super) fn small_sum(&mut self, sum: &Linear) -> bool {
        let is_wide = |&(at, _): &(usize, Weights)| self.device.variables[at].is_wide();
        if self.is_in_sum || !sum.parts.is_empty() || sum.terms.iter().any(is_wide) {
            return false;
        }
        let (mut constant, mut terms, mut size) = (sum.constant, Vec::new(), sum.constant.abs());
        for (variable, weights) in &sum.terms {
            let &Weights::Even(weight) = weights else { return false };
            size += (weight * i64::from(self.device.variables[*variable].last)).abs();
            let share = constant.clamp(i16::MIN.into(), i16::MAX.into());
            constant -= share;
            terms.extend(
                i16::try_from(weight).map(|weight| {
                    [self.cell(Cell::Position(*variable)), weight as u16, share as u16]
                }),
            );
        }
        let is_small = constant == 0 && terms.len() == sum.terms.len() && size <= i32::MAX.into();
        for (index, term) in terms.into_iter().enumerate().filter(|_| is_small) {
            self.emit_with(Opcode::Term, if index > 0 { WITH_DEGREE } else { 0 }, term);
        }
        is_small
    }

    /// Puts the sum aside, has `load` make another, and joins the two.
    fn join(&mut self, join: Join, load: impl FnOnce(&mut Self)) {
        self.with_spare_cells(4, |this, first| {
            this.emit(Opcode::Spill, [first, 0, 0]);
            load(this);
            this.emit_with(Opcode::Join, (join as u16) << 8, [first, 0, 0]);
        });
    }

    fn part(&mut self, weight: i64, Part { operator, arguments, .. }: &Part) {
        let mut fold = |join: Join| {
            self.sum(&arguments[0]);
            arguments[1..].iter().for_each(|next| self.join(join, |this| this.sum(next)));
        };
        match operator {
            Operator::Product => fold(Join::Product),
            Operator::Least => fold(Join::Least),
            Operator::Greatest => fold(Join::Greatest),
            Operator::Quotient => fold(Join::Quotient),
            Operator::Choice(test) => {
                let was_in_sum = std::mem::replace(&mut self.is_in_sum, true);
                let fails = self.jump_if(test, false);
                self.is_in_sum = was_in_sum;
                self.sum(&arguments[0]);
                let ends = self.always();
                self.land(fails);
                self.sum(&arguments[1]);
                self.land(ends);
            }
            Operator::Earlier => unreachable!("only requirements look back"),
        }
        if weight != 1 {
            self.join(Join::Product, |this| this.number(0, weight));
        }
    }

    pub(super) fn sum(&mut self, sum: &Linear) {
        match &sum.parts[..] {
            [] => self.number(0, sum.constant),
            [(weight, first), others @ ..] => {
                self.part(*weight, first);
                for (weight, part) in others {
                    self.join(Join::Sum, |this| this.part(*weight, part));
                }
                if sum.constant != 0 {
                    self.number(WITH_SUM, sum.constant);
                }
            }
        }
        for (variable, weights) in &sum.terms {
            let cell = self.cell(Cell::Position(*variable));
            match weights {
                Weights::Even(weight) => {
                    self.add(cell, *weight);
                    if self.device.variables[*variable].is_wide() {
                        self.add(cell + 1, weight << 16);
                    }
                }
                Weights::Listed(weights) => {
                    let mut ends = Vec::new();
                    for (position, [before, weight]) in (1..=u16::MAX).zip(weights.array_windows())
                    {
                        ends.extend(self.jump(Opcode::Below, cell, position));
                        self.number(WITH_SUM, weight - before);
                    }
                    self.land(ends);
                }
            }
        }
    }

    pub(super) fn round(&mut self, cell: u16, sum: &Linear, rounding: &Rounding) {
        if let Rounding::Divide { by: 1, last: last @ ..=0xffff } = *rounding
            && self.small_sum(sum)
        {
            return self.emit(Opcode::Limit, [cell, last as u16, cell]);
        }
        self.sum(sum);
        match *rounding {
            Rounding::Divide { by, last } => {
                match by {
                    ..=1 => {}
                    2..0x8000_0000_0000 => self.emit(Opcode::Divide, wide(by)),
                    _ => self.join(Join::Quotient, |this| this.number(0, by)),
                }
                match halves(last) {
                    [last, 0] => self.emit(Opcode::Clamp, [cell, last, 0]),
                    [low, high] => self.emit(Opcode::ClampWide, [cell, low, high]),
                }
            }
            Rounding::Count(ref bounds) => {
                let (mut ends, mut passed) = (Vec::new(), 0);
                self.fill(cell, 1, 0);
                for (position, &bound) in (1..=u16::MAX).zip(bounds) {
                    self.number(WITH_SUM, std::mem::replace(&mut passed, bound) - bound);
                    ends.extend(self.jump(Opcode::Sign, 1, 0));
                    self.fill(cell, 1, position);
                }
                self.land(ends);
            }
        }
    }
}

fn wide(number: i64) -> [u16; 3] {
    [0, 16, 32].map(|shift| (number >> shift) as u16)
}

/// A number as signed pieces of some bits, each with its shift.
fn pieces(mut number: i64, bits: u16) -> Vec<(i64, u16)> {
    let (mut pieces, mut shift) = (Vec::new(), 0);
    while number.unsigned_abs() >> bits > 0 {
        pieces.push((number & ((1 << bits) - 1), shift));
        (number, shift) = (number >> bits, shift + bits);
    }
    pieces.push((number, shift));
    pieces
}
