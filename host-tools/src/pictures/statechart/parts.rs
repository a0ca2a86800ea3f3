//! Which modes belong together, because a token moves among them.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;

use super::movement;
use crate::model::Model;

/// The part of each of the model's own places, numbered in order.
pub(super) fn of_places(model: &Model) -> Vec<usize> {
    let count = model.vocabulary().names.own_places().len();
    let mut parts = UnionFind::new(count);
    let ends = |transition| {
        let (left, entered) = movement(model, transition);
        [left.into_iter().map(|source| source.first_place(model)).collect(), entered]
    };
    let moves: Vec<[Vec<usize>; 2]> = model.transitions.iter().map(ends).collect();
    // The places that a transition leaves or enters, where it does not do both in one part.
    let unpaired = |parts: &UnionFind<usize>, [left, entered]: &[Vec<usize>; 2]| {
        [[left, entered], [entered, left]].map(|[own, others]| {
            own.iter()
                .copied()
                .filter(|&place| !others.iter().any(|&other| parts.equiv(place, other)))
                .collect::<Vec<_>>()
        })
    };
    // Plain moves say the most. Each makes a part, and so may leave another move plain.
    let is_plain = |ends: &[Vec<usize>; 2]| ends.iter().all(|own| own.len() == 1);
    let is_open = |ends: &[Vec<usize>; 2]| ends.iter().all(|own| !own.is_empty());
    loop {
        let all = || moves.iter().map(|own| unpaired(&parts, own));
        let Some(ends) = all().find(is_plain).or_else(|| all().find(is_open)) else { break };
        ends.concat().array_windows().for_each(|&[a, b]| _ = parts.union(a, b));
    }
    let mut firsts = IndexSet::new();
    (0..count).map(|place| firsts.insert_full(parts.find(place)).0).collect()
}
