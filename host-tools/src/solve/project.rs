//! From one step that the solver found, to all the states that can take a like step.

use std::collections::BTreeMap;

use super::sum::Sum;
use super::terms::{Bit, Id, Node, Terms};

/// Past this many pairs of bounds, a variable keeps the value that it has.
const MOST_PAIRS: usize = 400;

/// A cube of states in which some inputs make every reason hold. It holds for the `value`s.
pub(super) fn project(
    terms: &mut Terms,
    reasons: &[Bit],
    value: impl Fn(&Terms, Id) -> i128,
) -> Vec<Bit> {
    let pinned = if terms.is_exact { pins(terms, reasons, &value) } else { Vec::new() };
    let reasons = &[reasons, &pinned].concat();
    let is_flag = |bit: &Bit| matches!(terms.node(bit.node()), Node::Flag(_));
    let of_state = |bit: &Bit| terms.facts(bit.node()).has_state;
    let mut cube: Vec<Bit> = reasons.iter().copied().filter(is_flag).filter(of_state).collect();
    let mut sums = strongest(terms, reasons.iter().filter_map(|&bit| terms.compared(bit)));
    let must_go = |&leaf: &Id| {
        let node = terms.node(leaf);
        terms.facts(leaf).has_input || !(matches!(node, Node::Integer(_)) || node.is_opaque())
    };
    while let Some(leaf) = sums.iter().flat_map(Sum::leaves).filter(must_go).max() {
        let (mut bounds, others): (Vec<Sum>, Vec<Sum>) =
            sums.into_iter().partition(|sum| sum.factor(leaf) != 0);
        let [low, high] = terms.facts(leaf).range;
        bounds.extend([Sum::of(leaf) + -low, -&Sum::of(leaf) + high]);
        let freed = eliminate(&bounds, leaf, |id| value(terms, id));
        sums = strongest(terms, others.into_iter().chain(freed));
    }
    cube.extend(sums.into_iter().map(|sum| terms.atom(sum)));
    cube.sort_unstable();
    cube
}

/// An opaque number that an input goes into is taken to be free. It is so only as long as the state's
/// part in it stays as it is.
fn pins(terms: &mut Terms, reasons: &[Bit], value: impl Fn(&Terms, Id) -> i128) -> Vec<Bit> {
    let leaves = reasons.iter().flat_map(|bit| terms.node(bit.node()).parts());
    let opaque = leaves.filter(|&id| terms.node(id).is_opaque() && terms.facts(id).has_input);
    let mut pins = Vec::new();
    for id in terms.cone(opaque, |id| !terms.facts(id).has_state) {
        let (own, value) = (Sum::of(id), value(terms, id));
        match terms.node(id) {
            Node::Flag(_) => pins.push(Bit::of(id).is(value != 0)),
            Node::Integer(_) => {
                pins.extend([-&own + value, own + -value].map(|sum| terms.atom(sum)))
            }
            _ => {}
        }
    }
    pins
}

/// Leaves out what the ranges or another of the sums already say.
fn strongest(terms: &Terms, sums: impl Iterator<Item = Sum>) -> Vec<Sum> {
    let mut constants = BTreeMap::new();
    for sum in sums.map(Sum::reduced).filter(|sum| terms.range(sum)[0] < 0) {
        let least = constants.entry(sum.terms).or_insert(sum.constant);
        *least = sum.constant.min(*least);
    }
    constants.into_iter().map(|(terms, constant)| Sum { terms, constant }).collect()
}

/// Sums without a leaf which, if none is negative, leave it a whole value within its bounds.
fn eliminate(bounds: &[Sum], leaf: Id, value: impl Fn(Id) -> i128) -> Vec<Sum> {
    let put = |by: &Sum| bounds.iter().map(|sum| sum.replaced(leaf, by)).collect();
    let (lower, upper): (Vec<&Sum>, Vec<&Sum>) =
        bounds.iter().partition(|sum| sum.factor(leaf) > 0);
    if !bounds.iter().all(Sum::is_small) {
        return put(&Sum::number(value(leaf)));
    }
    if let Some(equal) = lower.iter().find(|&&sum| sum.factor(leaf) == 1 && upper.contains(&&-sum))
    {
        return put(&(&Sum::of(leaf) - equal));
    }
    if lower.len() * upper.len() > MOST_PAIRS {
        return put(&Sum::number(value(leaf)));
    }
    // Pugh's dark shadow, which is exact if either factor is 1.
    let shadow = |low: &Sum, high: &Sum| {
        let (rise, fall) = (low.factor(leaf), -high.factor(leaf));
        (low * fall).plus_times(high, rise) + -((rise - 1) * (fall - 1))
    };
    let shadows: Vec<Sum> =
        lower.iter().flat_map(|low| upper.iter().map(|high| shadow(low, high))).collect();
    match shadows.iter().all(|sum| sum.value(&value) >= 0) {
        true => shadows,
        false => put(&Sum::number(value(leaf))),
    }
}
