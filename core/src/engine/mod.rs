//! The logic, on a view of the tables and a slice of cells. It knows no capacities.
//!
//! Degrees are bare `u16`s here. A function gives `None` only for an unknown id, before it has
//! changed anything, or for tables that would not pass validation.

pub(crate) mod centroid;
pub(crate) mod firing;
pub(crate) mod fuzzy;
pub(crate) mod matching;
pub(crate) mod step;
pub(crate) mod supervisor;
pub(crate) mod timers;

/// The degree 1.
pub(crate) const ONE: u16 = u16::MAX;

#[inline(always)]
pub(crate) fn get(cells: &[u16], cell: u16) -> Option<u16> {
    cells.get(usize::from(cell)).copied()
}

#[inline(always)]
pub(crate) fn set(cells: &mut [u16], cell: u16, value: u16) -> Option<()> {
    *cells.get_mut(usize::from(cell))? = value;
    Some(())
}

/// Raises a cell to `degree`, unless it holds more.
#[inline(always)]
pub(crate) fn raise(cells: &mut [u16], cell: u16, degree: u16) -> Option<()> {
    let held = cells.get_mut(usize::from(cell))?;
    if *held < degree {
        *held = degree;
    }
    Some(())
}

#[inline(always)]
pub(crate) fn clear(cells: &mut [u16], first: u16, count: u16) -> Option<()> {
    cells.get_mut(first.into()..)?.get_mut(..count.into())?.fill(0);
    Some(())
}

/// The least degree in the listed cells, or 1 if there are none. For input places this is μ.
#[inline(always)]
pub(crate) fn least(cells: &[u16], listed: &[u16]) -> Option<u16> {
    listed.iter().try_fold(ONE, |least, &cell| Some(least.min(get(cells, cell)?)))
}

/// Writes the initial marking, and the constant 1 after it if there is room, and clears the rest.
pub(crate) fn start(net: crate::Net<'_>, cells: &mut [u16]) -> Option<()> {
    cells.fill(0);
    set(cells, net.header().places, ONE);
    let initial = net.sparse_marking(net.header().initial)?;
    initial.iter().try_for_each(|&[place, degree]| set(cells, place, degree))
}
