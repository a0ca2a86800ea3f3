//! Where an export's nodes stand: in columns, by their distance from the initial marking.

use std::collections::VecDeque;

use crate::model::Model;

const SPACING: [usize; 2] = [120, 90];

/// The places' positions, then the transitions'. No two are the same.
pub(super) fn all(model: &Model) -> Vec<[usize; 2]> {
    let places = model.places.len();
    let mut successors = vec![Vec::new(); places + model.transitions.len()];
    for (node, transition) in (places..).zip(&model.transitions) {
        transition.inputs.iter().for_each(|&place| successors[place].push(node));
        successors[node].extend(transition.arcs.iter().map(|&(place, _)| place));
    }
    let marked =
        (0..places).filter(|&place| model.places[place].initial > 0.0).map(|place| (place, 0));
    let unreached =
        (places..successors.len()).map(|node| (node, 1)).chain((0..places).map(|place| (place, 0)));
    let (mut open, mut unreached): (VecDeque<(usize, usize)>, _) = (marked.collect(), unreached);
    let (mut positions, mut heights) =
        (vec![None; successors.len()], vec![0; successors.len() + 2]);
    while let Some((node, column)) = open.pop_front().or_else(|| unreached.next()) {
        if positions[node].is_none() {
            heights[column] += 1;
            positions[node] = Some([(column + 1) * SPACING[0], heights[column] * SPACING[1]]);
            open.extend(successors[node].iter().map(|&next| (next, column + 1)));
        }
    }
    positions.into_iter().flatten().collect()
}
