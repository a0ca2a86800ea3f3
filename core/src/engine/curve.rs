//! Curves: a weight at each position, in pieces that are parabolas, or 2 to the power of one.

use super::weight::Weight;
use crate::tables::join;

/// Its first position, a shift and a flag, and three coefficients. A curve's first piece starts at 0,
/// and has the number of its pieces instead.
pub type Piece = [u16; 8];

/// The flag of a piece that gives a logarithm.
pub const LOGARITHMIC: u16 = 0x100;
/// The fraction bits of a piece's value, and of its logarithm.
pub const PIECE_BITS: [i32; 2] = [29, 20];

/// The weight at a position, on the curve that starts at a row. It is 0 if there is no such curve.
#[inline(never)]
pub fn curve(rows: &[Piece], row: u16, position: u16) -> Weight {
    let find = || {
        let pieces = rows.get(row.into()..)?;
        let (first, rest) = pieces.get(..pieces.first()?[0].into())?.split_first()?;
        let started = rest.get(..rest.partition_point(|piece| piece[0] <= position))?;
        Some(started.last().map_or((first, position), |own| (own, position.wrapping_sub(own[0]))))
    };
    find().map_or(Weight::ZERO, |(piece, distance)| along(piece, distance))
}

/// A piece's weight, some positions from its start.
pub fn along(&[_, kind, a0, a1, b0, b1, c0, c1]: &Piece, distance: u16) -> Weight {
    let [a, b, c] = [[a0, a1], [b0, b1], [c0, c1]].map(|halves| join(halves) as i32);
    let share = distance << (kind & 0xf);
    let value = horner(a, horner(b, c, share), share);
    if kind & LOGARITHMIC == 0 {
        return Weight::scaled(value.max(0) as u32, -PIECE_BITS[0]);
    }
    // 2 to the power of the fraction, with 29 fraction bits.
    let fraction = (value >> (PIECE_BITS[1] - 16)) as u16;
    let terms = [27_923_440, 129_623_595, 372_053_598, 536_872_302];
    let power = terms.into_iter().fold(7_266_102, |inner, term| horner(term, inner, fraction));
    Weight::scaled(power as u32, (value >> PIECE_BITS[1]) - 29)
}

/// `share` has 16 fraction bits.
fn horner(constant: i32, slope: i32, share: u16) -> i32 {
    let low = (u32::from(slope as u16) * u32::from(share)) >> 16;
    constant.wrapping_add((slope >> 16) * i32::from(share)).wrapping_add(low as i32)
}
