//! Enabling and firing (Definitions 2 and 3), and a group that fires as one (Theorem 1).

use super::{ONE, get, least, lesser, raise, set};
use crate::net::view;
use crate::tables::{Body, Group, Member, Run};
use crate::{Linked, Net, Tables, TransitionId};

/// Definition 3, for a plain net. Says whether the transition was enabled.
#[inline(always)]
pub(crate) fn fire(body: &Body<'_>, marking: &mut [u16]) -> Option<bool> {
    let strength = least(marking, body.inputs)?;
    if strength < body.threshold().into() {
        return Some(false);
    }
    take(marking, body.inputs)?;
    put(marking, body.arcs()?, strength).map(|()| true)
}

/// As [`fire`], with no loops for one or two input places and up to four arcs, as there mostly are.
#[inline(always)]
pub(crate) fn fire_by_id(
    tables: &impl Tables,
    id: TransitionId,
    marking: &mut [u16],
) -> Option<bool> {
    #[cold]
    #[inline(never)]
    fn in_general(tables: &impl Tables, id: TransitionId, marking: &mut [u16]) -> Option<bool> {
        fire(&view(tables).body(id)?, marking)
    }
    match view(tables).body_words(id) {
        Some(&[threshold, 1, count @ ..=4, only, ref arcs @ .., _]) => {
            fire_few(marking, threshold, [only; 2], count, arcs)
        }
        Some(&[threshold, 2, count @ ..=4, first, second, ref arcs @ ..]) => {
            fire_few(marking, threshold, [first, second], count, arcs)
        }
        _ => in_general(tables, id, marking),
    }
}

#[inline(always)]
fn fire_few(
    marking: &mut [u16],
    threshold: u16,
    [first, second]: [u16; 2],
    count: u16,
    arcs: &[u16; 8],
) -> Option<bool> {
    let strength = lesser(get(marking, first)?, get(marking, second)?);
    if strength < threshold.into() {
        return Some(false);
    }
    set(marking, first, 0).and(set(marking, second, 0))?;
    macro_rules! put {
        ($($arc:literal)*) => {$(
            if count == $arc {
                return Some(true);
            }
            raise(marking, arcs[2 * $arc], strength, arcs[2 * $arc + 1])?;
        )*};
    }
    put!(0 1 2 3);
    Some(true)
}

#[inline(always)]
fn put(marking: &mut [u16], arcs: &[[u16; 2]], strength: u32) -> Option<()> {
    arcs.iter().try_for_each(|&[place, beta]| raise(marking, place, strength, beta))
}

#[inline(always)]
pub(crate) fn take(cells: &mut [u16], places: &[u16]) -> Option<()> {
    places.iter().try_for_each(|&place| set(cells, place, 0))
}

/// Puts tokens of at most `strength` in a transition's output places, and 1 in the crisp ones.
#[inline(always)]
pub(crate) fn produce(cells: &mut [u16], body: &Body<'_>, strength: u32) -> Option<()> {
    body.arcs()?.iter().try_for_each(|&[place, beta]| {
        if beta == 0 { set(cells, place, ONE) } else { raise(cells, place, strength, beta) }
    })
}

/// Calls `visit` with each row of a group that matches: its run, the row, and the
/// lesser of its match and `cap`.
#[inline(always)]
pub(crate) fn for_each_match<C: AsRef<[u16]> + ?Sized>(
    group: &Group<'_>,
    state: &mut C,
    cap: u32,
    mut visit: impl FnMut(&mut C, &Run<'_>, Member<'_>, u32) -> Option<()>,
) -> Option<()> {
    let (mut runs, min_match) = (group.runs, u32::from(group.min_match()));
    while !runs.is_empty() {
        let run = runs.run()?;
        let shared = least(state.as_ref(), run.shared)?;
        if shared < min_match {
            continue;
        }
        let cap = lesser(shared, cap);
        for member in run.members.iter().map(Member) {
            let own = get(state.as_ref(), member.condition())?;
            if own >= min_match {
                visit(state, &run, member, lesser(own, cap))?;
            }
        }
    }
    Some(())
}

/// As [`for_each_match`], with only the transition and the strength of each member.
pub(crate) fn for_each_member(
    group: &Group<'_>,
    cells: &mut [u16],
    cap: u32,
    mut visit: impl FnMut(&mut [u16], TransitionId, u32) -> Option<()>,
) -> Option<()> {
    for_each_match(group, cells, cap, |cells, _, member, strength| {
        member.transition().map_or(Some(()), |id| visit(cells, id, strength))
    })
}

/// The group's μ if it reaches the threshold of every member that matches, and otherwise 0.
#[inline(always)]
pub(crate) fn group_strength(
    net: Net<'_, impl Linked>,
    group: &Group<'_>,
    cells: &mut [u16],
) -> Option<u32> {
    let strength = least(cells, group.inputs)?;
    if strength == 0 || strength >= group.top_threshold().into() {
        return Some(strength);
    }
    Some(if strength >= matching_threshold(net, *group, cells)?.into() { strength } else { 0 })
}

/// Step 6 of the extension: the largest threshold among the members that match.
#[inline(never)]
fn matching_threshold(
    net: Net<'_, impl Linked>,
    group: Group<'_>,
    cells: &mut [u16],
) -> Option<u16> {
    let mut threshold = 0;
    for_each_member(&group, cells, 0, |_, transition, _| {
        threshold = threshold.max(net.body(transition)?.threshold());
        Some(())
    })?;
    Some(threshold)
}
