//! The value of an output, in 32-bit integers.
//!
//! The compiler cuts the area under the output's words into regions, each filled to a height that
//! depends on the degrees in a simple way. It slices each region into slabs, in which area and
//! moment are polynomials of the height. So the centroid is a sum and one division, however the
//! words overlap. A level is a region whose area is its degree, which gives the weighted average.
//!
//! Where all slabs can have one scale, the output is in closed form. Generated code then has the same
//! arithmetic with its numbers written in, and gives the same bits.

use super::{get, lesser};
use crate::tables::{FINE_BITS, Output, Slab};
use crate::{Form, Linked, Net, OutputId};

/// A smaller area has lost too many bits to rounding, so it is summed again with a gain.
const PRECISE_AREA: i32 = 1 << 22;
const GAIN_STEP: i32 = 7;
/// Enough for the least degree in the narrowest word.
const MOST_GAIN: i32 = 7 * GAIN_STEP;

#[inline(always)]
pub(crate) fn value(net: Net<'_, impl Linked>, cells: &[u16], id: OutputId) -> Option<u16> {
    // Where the code may ask for a value too, one copy serves both.
    if net.links(Form::LargeSums) { outlined(&net, cells, id) } else { inlined(net, cells, id) }
}

#[inline(always)]
fn inlined(net: Net<'_, impl Linked>, cells: &[u16], id: OutputId) -> Option<u16> {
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
    if !output.is_closed_form() {
        return with_exponents(output, cells);
    }
    let [area, moment] = add_up(output, cells, closed_form_sums)?;
    Some(if area > 0 { share(moment, area) } else { output.default })
}

#[inline(never)]
fn with_exponents(output: &Output<'_>, cells: &[u16]) -> Option<u16> {
    let (mut gain, mut is_marked) = (0, false);
    loop {
        let [area, moment] = add_up(output, cells, |slab, filled| {
            is_marked = true;
            scaled_sums(slab, filled, gain)
        })?;
        if area >= PRECISE_AREA {
            return Some(ratio(moment.max(0).min(area) as u32, area as u32));
        }
        if !is_marked || gain == MOST_GAIN {
            return Some(output.default);
        }
        gain += GAIN_STEP;
    }
}

#[inline(never)]
pub(super) fn outlined(net: &Net<'_, impl Linked>, cells: &[u16], id: OutputId) -> Option<u16> {
    inlined(*net, cells, id)
}

/// The area, and the moment about the low end of the range, which is 1 wide. `sums` gives those of a
/// slab that is filled so high.
#[inline(always)]
fn add_up(
    output: &Output<'_>,
    cells: &[u16],
    mut sums: impl FnMut(&Slab, u32) -> [i32; 2],
) -> Option<[i32; 2]> {
    let (mut area, mut moment, mut handed_on) = (0_i32, 0_i32, 0);
    for region in output.regions {
        let first = get(cells, region[0])?;
        if first | handed_on == 0 {
            continue;
        }
        let &[_, second, first_slab, top] = region;
        let height = lesser(first, get(cells, second)?).max(core::mem::take(&mut handed_on));
        if top == 0 {
            handed_on = height;
            continue;
        }
        let (mut left, mut next) = (lesser(height, top.into()), usize::from(first_slab));
        while left > 0 {
            let slab = output.slabs.get(next)?;
            let filled = lesser(left, slab[0].into());
            let added = sums(slab, filled);
            (area, moment) = (area.wrapping_add(added[0]), moment.wrapping_add(added[1]));
            (left, next) = (left - filled, next + 1);
        }
    }
    Some([area, moment])
}

/// Both sums are multiplied by 2 to the power `gain`.
#[inline(always)]
fn scaled_sums(
    &[_, stretch, exponent, a0, a1, m0, m1, m2]: &Slab,
    filled: u32,
    gain: i32,
) -> [i32; 2] {
    // Stretched to use all 16 bits, so that a thin slab needs no huge coefficients.
    let x = (filled * u32::from(stretch)) as i32;
    let horner = |constant: u16, slope: i32| signed(constant) + (slope.wrapping_mul(x) >> 16);
    let area = horner(a0, signed(a1)).wrapping_mul(filled as i32);
    let moment = horner(m0, horner(m1, signed(m2))).wrapping_mul(filled as i32);
    match i32::from(exponent) - gain {
        down @ 0.. => [area.wrapping_shr(down as u32), moment.wrapping_shr(down as u32)],
        up => [area.wrapping_shl(-up as u32), moment.wrapping_shl(-up as u32)],
    }
}

/// Only the powers of the height are rounded. So a symmetric word's centre does not move with its
/// degree, and generated code may take moments about another point.
#[inline(always)]
pub fn closed_form_sums(&[_, stretch, _, a0, a1, m0, m1, m2]: &[u16; 8], filled: u32) -> [i32; 2] {
    let x = filled.wrapping_mul(stretch.into());
    let square = x.wrapping_mul(filled) >> 16;
    let times = |coefficient: u16, power: u32| signed(coefficient).wrapping_mul(power as i32);
    let moment = times(m0, filled).wrapping_add(times(m1, square));
    [
        times(a0, filled).wrapping_add(times(a1, square)),
        moment.wrapping_add(times(m2, x.wrapping_mul(square) >> 16)),
    ]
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
