//! The value of an output, in integers.
//!
//! The compiler cuts the area under the output's words into regions, each filled to a height that
//! depends on the degrees in a simple way. It slices each region into slabs, in which area and
//! moment are polynomials of the height. So the centroid is a sum and one division, however the
//! words overlap. A level is a region whose area is its degree, which gives the weighted average.

use super::get;
use crate::tables::Slab;
use crate::{Net, OutputId};

#[derive(Default)]
struct Sums {
    area: i64,
    /// About the low end of the range, which is 1 wide.
    moment: i64,
}

#[inline(always)]
pub(crate) fn value(net: Net<'_>, cells: &[u16], id: OutputId) -> Option<u16> {
    let mut output = net.output(id)?;
    let mut sums = Sums::default();
    for _ in 0..output.region_count {
        let region = output.regions.region()?;
        let mut height = get(cells, region.first)?.min(get(cells, region.second)?);
        for &place in region.others {
            height = height.max(get(cells, place)?);
        }
        if height > 0 {
            sums.add(region.slabs, height);
        }
    }
    Some(sums.centroid().unwrap_or(output.default))
}

impl Sums {
    #[inline(never)]
    fn add(&mut self, slabs: &[Slab], mut height: u16) {
        for &[thickness, shift, a0, a0_high, a1, a1_high, m0, m0_high, m1, m1_high, m2, m2_high] in
            slabs
        {
            let filled = height.min(thickness);
            // Scaled to use all 16 bits, so that a thin slab needs no huge coefficients.
            let x = u32::from(filled).wrapping_shl(shift.into()) & 0xffff;
            let width = signed(a0, a0_high).wrapping_add(scale(signed(a1, a1_high), x));
            self.area = self.area.wrapping_add(widening(width, filled));
            let lever = signed(m1, m1_high).wrapping_add(scale(signed(m2, m2_high), x));
            let lever = signed(m0, m0_high).wrapping_add(scale(lever, x));
            self.moment = self.moment.wrapping_add(widening(lever, filled));
            height -= filled;
            if height == 0 {
                break;
            }
        }
    }

    /// The moment over the area, from 0 to 65535, or `None` if there is no area.
    #[inline(always)]
    fn centroid(&self) -> Option<u16> {
        if self.area <= 0 {
            return None;
        }
        let (mut area, mut moment) = (self.area as u64, self.moment.max(0).min(self.area) as u64);
        while area >> 32 != 0 {
            (area, moment) = (area >> 8, moment >> 8);
        }
        let (mut area, mut moment) = (area as u32, moment as u32);
        for bits in [8, 4, 2, 1, 1] {
            if area >> (15 + bits) != 0 {
                (area, moment) = (area >> bits, moment >> bits);
            }
        }
        Some((moment * 0xffff + area / 2).checked_div(area)? as u16)
    }
}

#[inline(always)]
fn signed(low: u16, high: u16) -> i32 {
    crate::tables::join([low, high]) as i32
}

/// `value * fraction / 65536`, in halves: Cortex-M0 has no 64-bit multiply.
#[inline(always)]
fn scale(value: i32, fraction: u32) -> i32 {
    let low = (value as u32 & 0xffff) * fraction;
    ((value >> 16) * fraction as i32).wrapping_add((low >> 16) as i32)
}

/// `value * factor`, in halves.
#[inline(always)]
fn widening(value: i32, factor: u16) -> i64 {
    let low = (value as u32).wrapping_mul(factor.into());
    i64::from(scale(value, factor.into()) >> 16) << 32 | i64::from(low)
}
