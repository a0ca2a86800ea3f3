//! The value of an output, in 32-bit integers.
//!
//! The compiler cuts the area under the output's words into regions, each filled to a height that
//! depends on the degrees in a simple way. It slices each region into slabs, in which area and
//! moment are polynomials of the height. So the centroid is a sum and one division, however the
//! words overlap. A level is a region whose area is its degree, which gives the weighted average.

use super::{get, lesser};
use crate::tables::{FINE_BITS, Output, Slab};
use crate::{Linked, Net, OutputId};

/// A smaller area has lost too many bits to rounding, so it is summed again with a gain.
const PRECISE_AREA: i32 = 1 << 22;
const GAIN_STEP: i32 = 7;
/// Enough for the least degree in the narrowest word.
const MOST_GAIN: i32 = 7 * GAIN_STEP;

struct Sums {
    area: i32,
    /// About the low end of the range, which is 1 wide.
    moment: i32,
    /// Both are multiplied by 2 to this power.
    gain: i32,
    is_marked: bool,
}

#[inline(always)]
pub(crate) fn value(net: Net<'_, impl Linked>, cells: &[u16], id: OutputId) -> Option<u16> {
    let output = net.output(id)?;
    if net.has_code() && output.regions.is_empty() {
        // An output with sums has its first cell where another has its default.
        let &[fine, value] = cells.get(output.default.into()..)?.first_chunk()?;
        return Some(value.saturating_add(fine >> (FINE_BITS - 1)));
    }
    of_regions(&output, cells)
}

#[inline(always)]
pub(crate) fn of_regions(output: &Output<'_>, cells: &[u16]) -> Option<u16> {
    let mut sums = Sums { area: 0, moment: 0, gain: 0, is_marked: false };
    loop {
        sums.add_regions(output, cells)?;
        if sums.area >= PRECISE_AREA {
            return Some(ratio(sums.moment.max(0).min(sums.area) as u32, sums.area as u32));
        }
        if !sums.is_marked || sums.gain == MOST_GAIN {
            return Some(output.default);
        }
        sums = Sums { area: 0, moment: 0, gain: sums.gain + GAIN_STEP, ..sums };
    }
}

/// One copy for the code, which seldom needs it.
#[inline(never)]
pub(super) fn outlined(net: &Net<'_, impl Linked>, cells: &[u16], id: OutputId) -> Option<u16> {
    value(*net, cells, id)
}

impl Sums {
    #[inline(always)]
    fn add_regions(&mut self, output: &Output<'_>, cells: &[u16]) -> Option<()> {
        let mut handed_on = 0;
        for region in output.regions {
            let first = get(cells, region[0])?;
            if first | handed_on == 0 {
                continue;
            }
            let &[_, second, first_slab, top] = region;
            let height = lesser(first, get(cells, second)?).max(core::mem::take(&mut handed_on));
            if top == 0 {
                handed_on = height;
            } else {
                self.add(output.slabs, first_slab.into(), lesser(height, top.into()))?;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn add(&mut self, slabs: &[Slab], mut next: usize, mut height: u32) -> Option<()> {
        while height > 0 {
            let &[thickness, stretch, exponent, a0, a1, m0, m1, m2] = slabs.get(next)?;

            let filled = lesser(height, thickness.into());
            // Stretched to use all 16 bits, so that a thin slab needs no huge coefficients.
            let x = (filled * u32::from(stretch)) as i32;
            let horner =
                |constant: u16, slope: i32| signed(constant) + (slope.wrapping_mul(x) >> 16);
            let area = horner(a0, signed(a1)).wrapping_mul(filled as i32);
            let moment = horner(m0, horner(m1, signed(m2))).wrapping_mul(filled as i32);
            let [area, moment] = match i32::from(exponent) - self.gain {
                down @ 0.. => [area.wrapping_shr(down as u32), moment.wrapping_shr(down as u32)],
                up => [area.wrapping_shl(-up as u32), moment.wrapping_shl(-up as u32)],
            };
            (self.area, self.moment) =
                (self.area.wrapping_add(area), self.moment.wrapping_add(moment));
            (height, next, self.is_marked) = (height - filled, next + 1, true);
        }
        Some(())
    }
}

#[inline(always)]
fn signed(word: u16) -> i32 {
    word.cast_signed().into()
}

/// `moment / area` from 0 to 65535, for an area above 0. It is as `ratio`, but a third quicker, and
/// within about one unit where that is within a half. Each product is of two numbers of 16 bits.
#[inline]
pub fn share(moment: i32, area: i32) -> u16 {
    let (mut part, mut whole) = (moment as u32, area as u32);
    if part >= whole {
        return if moment < 0 { 0 } else { u16::MAX };
    }
    while whole >> 28 == 0 {
        (part, whole) = (part << 4, whole << 4);
        crate::generated::keep_apart();
    }
    if whole >> 30 == 0 {
        (part, whole) = (part << 2, whole << 2);
        crate::generated::keep_apart();
    }
    if whole >> 31 == 0 {
        (part, whole) = (part << 1, whole << 1);
        crate::generated::keep_apart();
    }
    let (part, whole) = (part >> 16, whole >> 16);
    // One step of Newton's method leaves the reciprocal a little low, so the remainder is never negative.
    let guess = 92_521 - ((whole * 61_681) >> 16);
    let reciprocal = ((guess * ((whole * guess).wrapping_neg() >> 16)) >> 16) << 1;
    let quotient = ((part * reciprocal) >> 16) << 1;
    let left = (part << 16) - quotient * whole + (whole - part);
    (quotient + (((left >> 8) * reciprocal) >> 23)) as u16
}

/// `part / whole` from 0 to 65535, for a whole from 2^15 to 2^31. Cortex-M0 cannot divide, so this
/// multiplies by a reciprocal from Newton's method.
#[inline(always)]
fn ratio(part: u32, whole: u32) -> u16 {
    let widen = |excess: u32, bits: u32| {
        if whole >> 15 >> (excess + bits) == 0 { excess } else { excess + bits }
    };
    let excess = widen(widen(widen(widen(0, 8), 4), 2), 1);
    let (part, whole) = (part >> excess, whole >> excess);
    // Now the whole has 16 bits. The first guess at 2^31 / whole is the best straight line.
    let refine = |guess: u32| (guess * ((whole * guess).wrapping_neg() >> 16)) >> 15;
    let reciprocal = refine(refine(92_521 - ((whole * 61_681) >> 16)));
    let quotient = (part * reciprocal) >> 15;
    let remainder = (part * 0xffff + whole / 2).wrapping_sub(quotient.wrapping_mul(whole)) as i32;
    quotient.wrapping_add_signed(((remainder >> 5) * reciprocal as i32) >> 26) as u16
}

#[cfg(test)]
mod tests {
    use super::{ratio, share};

    #[test]
    fn the_share_is_a_division_that_is_exact_at_both_ends() {
        for whole in 1_i32 << 15..1 << 16 {
            for shift in [0, 6, 15] {
                let of = |part: i32| share(part << shift, whole << shift);
                assert_eq!([of(-1), of(0), of(whole)], [0, 0, u16::MAX]);
                for part in [1, whole / 7, whole / 2, whole - 1] {
                    let exact = f64::from(part) / f64::from(whole) * 65_535.0;
                    assert!((f64::from(of(part)) - exact).abs() < 1.1);
                }
            }
        }
    }

    #[test]
    fn the_ratio_is_a_division() {
        for whole in 1_u32 << 15..1 << 16 {
            for shift in [7, 11, 15] {
                assert_eq!(
                    (ratio(0, whole << shift), ratio(whole << shift, whole << shift)),
                    (0, u16::MAX)
                );
                for part in [1, whole / 7, whole / 2, whole - 1] {
                    let exact = f64::from(part) / f64::from(whole) * 65_535.0;
                    assert!((f64::from(ratio(part << shift, whole << shift)) - exact).abs() < 0.51);
                }
            }
        }
    }
}
