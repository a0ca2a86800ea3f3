//! The logic, on a view of the tables and a slice of cells. It knows no capacities.
//!
//! Degrees are bare numbers here, in a `u32` while in a register, which spares a small processor
//! from cutting each one down to 16 bits. A function gives `None` only for an unknown id, before
//! it has changed anything, or for tables that would not pass validation.

use crate::Linked;

pub(crate) mod centroid;
pub(crate) mod code;
pub(crate) mod curve;
pub(crate) mod firing;
pub(crate) mod fuzzy;
pub(crate) mod inference;
pub(crate) mod matching;
pub(crate) mod routines;
pub(crate) mod samples;
pub(crate) mod step;
pub(crate) mod supervisor;
pub(crate) mod timers;
pub(crate) mod weight;

/// The degree 1.
pub(crate) const ONE: u16 = u16::MAX;

#[inline(always)]
pub(crate) fn get(cells: &[u16], cell: u16) -> Option<u32> {
    Some((*cells.get(usize::from(cell))?).into())
}

#[inline(always)]
pub(crate) fn set(cells: &mut [u16], cell: u16, value: u16) -> Option<()> {
    *cells.get_mut(usize::from(cell))? = value;
    Some(())
}

/// Raises a cell to the lesser of a degree and a cap, unless it holds more.
#[inline(always)]
pub(crate) fn raise(cells: &mut [u16], cell: u16, degree: u32, cap: u16) -> Option<()> {
    let (held, degree) = (cells.get_mut(usize::from(cell))?, lesser(degree, cap.into()));
    if u32::from(*held) < degree {
        *held = degree as u16;
    }
    Some(())
}

#[inline(always)]
pub(crate) fn lesser(a: u32, b: u32) -> u32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn clear(cells: &mut [u16], first: u16, count: u16) -> Option<()> {
    let cleared = first.into()..crate::size::sum(first, count);
    // A 0 that the optimiser can see makes this a call of `memset`, which is slow on a few cells.
    let zero = core::hint::black_box(0);
    cells.get_mut(cleared)?.iter_mut().for_each(|cell| *cell = zero);
    Some(())
}

/// The least degree in the listed cells, or 1 if there are none. For input places this is μ.
#[inline(always)]
pub(crate) fn least(cells: &[u16], listed: &[u16]) -> Option<u32> {
    listed.iter().try_fold(ONE.into(), |least, &cell| Some(lesser(get(cells, cell)?, least)))
}

/// Writes the initial marking, and the constant 1 after it if there is room, and clears the rest.
pub(crate) fn start(net: crate::Net<'_, impl Linked>, cells: &mut [u16]) -> Option<()> {
    cells.fill(0);
    set(cells, net.header().places, ONE);
    let initial = net.sparse_marking(net.header().initial)?;
    initial.iter().try_for_each(|&[place, degree]| set(cells, place, degree))
}
