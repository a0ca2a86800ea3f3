//! Sizes that are right where `usize` has 16 bits: what does not fit is larger than any buffer.

/// A stored size or offset, as an index.
#[inline(always)]
pub(crate) fn size(stored: u32) -> usize {
    usize::try_from(stored).unwrap_or(usize::MAX)
}

#[inline(always)]
pub(crate) fn sum(a: u16, b: u16) -> usize {
    size(u32::from(a) + u32::from(b))
}

/// The words in `rows` rows of `width`, which is a small constant.
#[inline(always)]
pub(crate) fn area(rows: u32, width: usize) -> usize {
    size(rows * width as u32)
}
