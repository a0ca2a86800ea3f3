//! Enabling and firing (Definitions 2 and 3), and a group that fires as one (Theorem 1).

use super::{ONE, get, least, raise, set};
use crate::tables::{Body, Group};
use crate::{Net, TransitionId};

/// Definition 3, for a plain net. Says whether the transition was enabled.
#[inline(always)]
pub(crate) fn fire(body: &Body<'_>, marking: &mut [u16]) -> Option<bool> {
    let strength = least(marking, body.inputs)?;
    if strength < body.threshold {
        return Some(false);
    }
    take(marking, body.inputs)?;
    body.arcs.iter().try_for_each(|&[place, beta]| raise(marking, place, strength.min(beta)))?;
    Some(true)
}

#[inline(always)]
pub(crate) fn take(cells: &mut [u16], places: &[u16]) -> Option<()> {
    places.iter().try_for_each(|&place| set(cells, place, 0))
}

/// Puts tokens of at most `strength` in a transition's output places, and 1 in the crisp ones.
#[inline(always)]
pub(crate) fn produce(cells: &mut [u16], body: &Body<'_>, strength: u16) -> Option<()> {
    body.arcs.iter().try_for_each(|&[place, beta]| {
        raise(cells, place, if beta == 0 { ONE } else { strength.min(beta) })
    })
}

/// Calls `visit` with each member of a group that matches, and with its match.
#[inline(always)]
pub(crate) fn for_each_match<C: AsRef<[u16]> + ?Sized>(
    group: &Group<'_>,
    state: &mut C,
    mut visit: impl FnMut(&mut C, TransitionId, u16) -> Option<()>,
) -> Option<()> {
    let mut runs = group.runs;
    while !runs.is_empty() {
        let run = runs.run()?;
        let shared = least(state.as_ref(), run.shared)?;
        if shared < group.min_match {
            continue;
        }
        for &[cell, transition] in run.members {
            let own = get(state.as_ref(), cell)?;
            if own >= group.min_match {
                visit(state, TransitionId::new(transition), shared.min(own))?;
            }
        }
    }
    Some(())
}

/// The group's μ if it reaches the threshold of every member that matches, and otherwise 0.
#[inline(always)]
pub(crate) fn group_strength(net: Net<'_>, group: &Group<'_>, cells: &mut [u16]) -> Option<u16> {
    let strength = least(cells, group.inputs)?;
    if strength == 0 || strength >= group.top_threshold {
        return Some(strength);
    }
    Some(if strength >= matching_threshold(net, *group, cells)? { strength } else { 0 })
}

/// Step 6 of the extension: the largest threshold among the members that match.
#[inline(never)]
fn matching_threshold(net: Net<'_>, group: Group<'_>, cells: &mut [u16]) -> Option<u16> {
    let mut threshold = 0;
    for_each_match(&group, cells, |_, transition, _| {
        threshold = threshold.max(net.body(transition)?.threshold);
        Some(())
    })?;
    Some(threshold)
}
