//! Permits, from the decision diagram that the compiler synthesised.

use super::{ONE, get};
use crate::{Linked, Net};

/// The permit of the input with this guard. It visits each node at most once.
#[inline]
pub(crate) fn permit(net: Net<'_, impl Linked>, cells: &[u16], guard: u16) -> Option<u16> {
    let Some(root) = guard.checked_sub(1) else { return Some(ONE) };
    follow(net.diagram()?, cells, root)
}

#[inline(always)]
pub(crate) fn follow(mut nodes: &[[u16; 4]], cells: &[u16], mut next: u16) -> Option<u16> {
    loop {
        let (earlier, rest) = nodes.split_at_checked(next.into())?;
        let &[cell, degree, below, above] = rest.first()?;
        if below == above {
            return Some(degree);
        }
        next = if get(cells, cell)? < degree.into() { below } else { above };
        nodes = earlier;
    }
}
