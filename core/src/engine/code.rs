//! Runs format 2's instructions.

use super::{ONE, centroid, get, lesser, matching, raise, set};
use crate::tables::{FINE_BITS, Instruction, LEVEL_BITS, Opcode, join};
use crate::{Net, OutputId, TransitionId, VariableId};

/// The registers of sums. They live in memory, which leaves the processor's own to the tests.
#[derive(Default)]
struct Sums {
    sum: i64,
    /// The levels so far, each times its weight, and those weights.
    weighted: i64,
    weights: i64,
}

/// Runs from an instruction to the next `End`, and says whether anything fired.
#[inline(never)]
pub(crate) fn run(
    net: &Net<'_>,
    code: &[Instruction],
    entry: u16,
    cells: &mut [u16],
    on_fire: &mut dyn FnMut(TransitionId),
) -> Option<bool> {
    let (mut sums, mut degree, mut fired) = (Sums::default(), 0, false);
    // The compiler's loops go round less often than they have instructions.
    let mut rounds = code.len();
    let mut rest = code.get(entry.into()..)?;
    loop {
        let (instruction @ &[word, a, b, c], next) = rest.split_first()?;
        rest = next;
        // Most instructions are tests, so they come before the table of the others.
        if word == Opcode::Below as u16 || word == Opcode::AtLeast as u16 {
            if (get(cells, a)? < b.into()) == (word == Opcode::Below as u16) {
                rest = rest.get(c.into()..)?;
            }
            continue;
        }
        match Opcode::of(word)? {
            Opcode::End => return Some(fired),
            Opcode::Sign if (sums.sum < 0) == (a > 0) => rest = rest.get(c.into()..)?,
            Opcode::Again => (rounds, rest) = (rounds.checked_sub(1)?, code.get(a.into()..)?),
            Opcode::Fire => {
                fired = true;
                on_fire(TransitionId::new(a));
            }
            Opcode::Fill => {
                // A value that the optimiser can see makes this a call of `memset`.
                let filled = cells.get_mut(a.into()..crate::size::sum(a, b))?;
                filled.iter_mut().for_each(|cell| *cell = core::hint::black_box(c));
            }
            Opcode::Least => {
                let own = lesser(lesser(get(cells, a)?, get(cells, b)?), c.into());
                degree = if word > 0xff { lesser(own, degree) } else { own };
            }
            Opcode::Higher => degree = degree.max(get(cells, a)?),
            Opcode::Store => set(cells, a, degree as u16)?,
            Opcode::Raise => {
                let own = get(cells, b)?;
                raise(cells, a, if word > 0xff { lesser(own, degree) } else { own }, c)?;
            }
            Opcode::Complement => set(cells, a, ONE - get(cells, b)? as u16)?,
            Opcode::Match => {
                let position = get(cells, b)? as u16;
                matching::write_matches(cells, &net.variable(VariableId::new(a))?, position)?;
            }
            Opcode::Start => {
                if let clock @ [0, 0, 0] = cells.get_mut(a.into()..)?.first_chunk_mut()? {
                    *clock = [b, c, 0];
                }
            }
            Opcode::Output => {
                let value = centroid::outlined(net, cells, OutputId::new(a))?;
                set(cells, b, value)?;
            }
            opcode => sums.take(opcode, instruction, cells)?,
        }
    }
}

impl Sums {
    /// The compiler keeps every sum in range. Forged code only wraps.
    #[inline(never)]
    fn take(
        &mut self,
        opcode: Opcode,
        &[word, a, b, c]: &Instruction,
        cells: &mut [u16],
    ) -> Option<()> {
        let wide = || i64::from(a) | i64::from(join([b, c]) as i32) << 16;
        let shifted = |number: i64| {
            if word > 0xff { number.wrapping_shl((word >> 8 & 0x3f).into()) } else { number }
        };
        match opcode {
            Opcode::Sum => {
                self.sum =
                    shifted(wide()).wrapping_add(if word & 0x8000 == 0 { 0 } else { self.sum })
            }
            Opcode::Add => {
                let (cell, factor) = (get(cells, a)? as i32, join([b, c]) as i32);
                // Most factors are small, and then the product needs no 64-bit multiplication.
                let product = match i16::try_from(factor) {
                    Ok(_) => i64::from(cell.wrapping_mul(factor)),
                    Err(_) => i64::from(cell) * i64::from(factor),
                };
                self.sum = self.sum.wrapping_add(shifted(product));
            }
            Opcode::Divide => self.sum = quotient(self.sum, wide()),
            Opcode::Clamp => set(cells, a, self.sum.max(0).min(b.into()) as u16)?,
            Opcode::Weigh => {
                let weight = i64::from(get(cells, a)?);
                self.weighted =
                    self.weighted.wrapping_add((self.sum >> LEVEL_BITS).wrapping_mul(weight));
                self.weights = self.weights.wrapping_add(weight);
            }
            Opcode::Blend => {
                let Self { weighted, weights, .. } = core::mem::take(self);
                let value = quotient(weighted.wrapping_add(weights >> 1), weights)
                    .min(i64::from(ONE) << FINE_BITS);
                let kept = [(value & ((1 << FINE_BITS) - 1)) as u16, (value >> FINE_BITS) as u16];
                *cells.get_mut(a.into()..)?.first_chunk_mut()? = kept;
            }
            _ => {}
        }
        Some(())
    }
}

/// Rounded down, and 0 unless both are above 0. It takes a round for each bit of the result, and
/// spares a small processor the library's much larger division.
fn quotient(dividend: i64, divisor: i64) -> i64 {
    if dividend <= 0 || divisor <= 0 {
        return 0;
    }
    let (mut left, mut part, mut rounds, mut result) = (dividend, divisor, 1_u32, 0);
    while part <= left >> 1 {
        (part, rounds) = (part << 1, rounds + 1);
    }
    for _ in 0..rounds {
        result <<= 1;
        if left >= part {
            (left, result) = (left - part, result | 1);
        }
        part >>= 1;
    }
    result
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quotient_is_a_division() {
        let numbers = [1, 2, 3, 7, 8, 65_535, 65_536, 1 << 40, i64::MAX - 1, i64::MAX];
        for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
            assert_eq!([super::quotient(a, b), super::quotient(-a, b)], [a / b, 0]);
        }
    }
}
