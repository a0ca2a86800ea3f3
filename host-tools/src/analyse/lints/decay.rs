//! Cycles of fuzzy places, round which a degree can only fall.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::base::degree;
use crate::base::error::Diagnostic;
use crate::base::lint::{Lint, Subject};
use crate::base::text::short;
use crate::model::Transition;
use crate::program::Program;

pub(super) fn cycles(program: &Program<'_>) -> Vec<Diagnostic> {
    let model = program.model;
    // The places, then the transitions.
    let places = model.places.len();
    let mut graph = DiGraph::<(), ()>::new();
    (0..places + model.transitions.len()).for_each(|_| _ = graph.add_node(()));
    let is_fuzzy = |&place: &usize| !model.places[place].crisp;
    for (node, transition) in (places..).map(NodeIndex::new).zip(&model.transitions) {
        let inputs = transition
            .inputs
            .iter()
            .copied()
            .filter(is_fuzzy)
            .map(|place| (NodeIndex::new(place), node));
        let outputs = transition
            .arcs
            .iter()
            .map(|&(place, _)| place)
            .filter(is_fuzzy)
            .map(|place| (node, NodeIndex::new(place)));
        graph.extend_with_edges(inputs.chain(outputs));
    }
    let weakest_match: Vec<f64> = model
        .words
        .iter()
        .map(|word| {
            word.degrees
                .iter()
                .copied()
                .filter(|&matched| degree::is_positive(matched))
                .fold(1.0, f64::min)
        })
        .collect();
    let mut refilled = vec![false; places];
    let rules = program.actions.iter().filter(|source| !source.is_switch());
    for source in rules.filter(|source| !source.inputs().any(|place| is_fuzzy(&place))) {
        source.arcs().for_each(|(place, _)| refilled[place] = true);
    }

    let warn = |mut cycle: Vec<NodeIndex>| {
        cycle.sort();
        let (cycle_places, members) =
            cycle.split_at(cycle.partition_point(|node| node.index() < places));
        let indices = members.iter().map(|node| node.index() - places);
        let members: Vec<&Transition> =
            members.iter().map(|node| &model.transitions[node.index() - places]).collect();
        let place =
            &model.places[cycle_places.first().filter(|_| !members.is_empty())?.index()].name;
        if cycle_places.iter().any(|place| refilled[place.index()]) {
            return None;
        }
        let threshold = members.iter().filter_map(|member| member.threshold).fold(0.0, f64::max);
        members.iter().zip(indices).find_map(|(member, index)| {
            let within = member
                .arcs
                .iter()
                .filter(|&&(place, _)| cycle_places.binary_search(&NodeIndex::new(place)).is_ok());
            let beta = within.map(|&(_, beta)| beta).fold(0.0, f64::max);
            let cause = if !degree::at_least(beta, threshold) {
                format!(
                    "`{}` lowers it to {}, below the threshold {}",
                    member.name,
                    short(beta),
                    short(threshold)
                )
            } else if member.conditions().any(|word| weakest_match[word] < beta) {
                format!("each weak match of `{}` lowers it for good", member.name)
            } else {
                return None;
            };
            let message = format!(
                "the degree in the cycle through `{place}` decays until it starves: {cause}"
            );
            Some(
                Diagnostic::new(message, &member.name.span)
                    .with_help("make the places of a mode `crisp`")
                    .about(Lint::Decay, Subject::Transition(index)),
            )
        })
    };
    kosaraju_scc(&graph).into_iter().filter_map(warn).collect()
}
