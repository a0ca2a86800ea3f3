//! Whether a proof that followed the reference's outputs holds for the device's too.

use super::{Edge, Outcome, Space, moment};
use crate::model::Terms;
use crate::program::Claim;
use crate::program::accuracy::MOST_FEEDBACK_STEPS;

/// Why it may not, if the search met rules that are too faint.
pub(super) fn stray(space: &Space<'_>) -> Option<String> {
    let name = &space.machine.declared.outputs[space.machine.strayed.get()?].name;
    let when = moment(&first_stray(space).unwrap_or_default());
    Some(format!(
        "the rules of `{name}` can be too faint for the device's 16 bits to keep to it, {when}"
    ))
}

/// Why it may not, if an output feeds on itself. `space` is the whole graph.
pub(super) fn drift(space: &Space<'_>, claim: &Claim) -> Option<String> {
    let machine = &space.machine;
    let name = |output: usize| &machine.declared.outputs[output].name;
    let sources = super::outputs::with_sources(machine.declared, claim.outputs());
    let drifting = sources
        .into_iter()
        .find(|&output| machine.has_followed.get() && may_drift(space, output))?;
    Some(format!(
        "it holds in the reference, but `{}` can feed on itself for more than {MOST_FEEDBACK_STEPS} steps in a row, \
         and then the device's rounding adds up",
        name(drifting)
    ))
}

/// The inputs up to the first move that the device may take differently.
fn first_stray(space: &Space<'_>) -> Option<Vec<String>> {
    let (machine, mut outcome) = (&space.machine, Outcome::default());
    let moves =
        space.states.ids().flat_map(|from| space.edges(from).iter().map(move |&edge| (from, edge)));
    let (from, edge) = moves.into_iter().find(|&(from, edge)| {
        machine.strayed.set(None);
        machine.make_move(space.states.state(from), edge.via() as u32, &mut outcome);
        machine.strayed.get().is_some()
    })?;
    let (_, mut edges) = space.nearest(|state| state == from, |_| true)?;
    edges.push(edge);
    Some(space.trace(&edges, 0))
}

/// Whether an output can take too many steps from its own value, with no fresh start between.
fn may_drift(space: &Space<'_>, index: usize) -> bool {
    let (machine, output) = (&space.machine, &space.machine.declared.outputs[index]);
    let Terms::Sums(sums) = &output.terms else { return false };
    let feeding: Vec<usize> = output
        .places
        .clone()
        .zip(sums)
        .filter(|(_, sum)| sum.outputs().any(|named| named == index))
        .map(|(place, _)| place)
        .collect();
    // `Some(true)` for a step from its own value, and `Some(false)` for a fresh start.
    let feeds = |from: u32, edge: Edge| {
        let after = space.states.state(edge.to);
        let [value, _] = machine.output(index, after);
        let fired = space.fired(from, edge);
        let marked = fired.iter().flat_map(|&rule| &machine.program.actions[rule].drives);
        let mut marked = marked
            .map(|&(place, _)| place)
            .filter(|place| output.places.contains(place))
            .peekable();
        marked.peek()?;
        // Pushing on against an end of the range leaves no error.
        let is_clamped = output.range.contains(&value)
            && machine.output(index, space.states.state(from))[0] == value;
        Some(!is_clamped && marked.any(|place| feeding.contains(&place)))
    };
    let mut steps = vec![0_u8; space.states.len()];
    let mut open: Vec<u32> = space.states.ids().filter(|_| !feeding.is_empty()).collect();
    while let Some(from) = open.pop() {
        for &edge in space.edges(from) {
            let so_far = steps[from as usize];
            let next = feeds(from, edge).map_or(so_far, |feeds| if feeds { so_far + 1 } else { 0 });
            if next > MOST_FEEDBACK_STEPS {
                return true;
            }
            if next > steps[edge.to as usize] {
                steps[edge.to as usize] = next;
                open.push(edge.to);
            }
        }
    }
    false
}
