//! What a graph shows, before it is laid out.

use indexmap::{IndexMap, IndexSet};

use crate::analyse::{self, TokenGame};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::options::Options;
use crate::base::text::short;
use crate::model::formula::Formula;
use crate::model::{Model, Transition, Trigger};
use crate::paper;
use crate::program::{Action, Program, sorted};

#[derive(Default)]
pub(crate) struct Drawing {
    pub(super) title: String,
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
}

pub(super) struct Node {
    pub(super) shape: Shape,
    /// Lines above a place or a transition, and inside a state.
    pub(super) title: Vec<String>,
    /// Lines below.
    pub(super) details: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Place { token: f64, is_final: bool, is_output: bool },
    Transition { is_extended: bool },
    State { is_initial: bool, is_final: bool },
}

pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) label: Vec<String>,
    /// The place is only read, so the arc has two heads.
    pub(super) both_ways: bool,
    pub(super) is_extended: bool,
}

impl Drawing {
    /// The extended net.
    pub(crate) fn of_net(model: &Model) -> Result<Self> {
        let mut drawing = Self { title: model.name.clone(), ..Self::default() };
        for place in &model.places {
            let shape = Shape::Place {
                token: place.initial,
                is_final: place.final_degree > 0.0,
                is_output: place.output.is_some(),
            };
            let details =
                (place.final_degree > 0.0).then(|| format!("final {}", short(place.final_degree)));
            drawing.nodes.push(Node {
                shape,
                title: vec![place.name.value.clone()],
                details: details.into_iter().collect(),
            });
        }
        let extension = paper::extension(model)?;
        for (index, transition) in model.transitions.iter().chain(&extension).enumerate() {
            let (node, is_extended) = (drawing.nodes.len(), index >= model.transitions.len());
            let title = vec![transition.name.value.clone()];
            drawing.nodes.push(Node {
                shape: Shape::Transition { is_extended },
                title,
                details: details(model, transition),
            });
            let action = Action::lower(model, transition);
            for from in sorted(action.inputs()) {
                drawing.edges.push(Edge {
                    from,
                    to: node,
                    label: Vec::new(),
                    both_ways: action.read.contains(&from),
                    is_extended,
                });
            }
            for (to, beta) in action.arcs() {
                let label = (beta < 1.0).then(|| short(beta)).into_iter().collect();
                drawing.edges.push(Edge { from: node, to, label, both_ways: false, is_extended });
            }
        }
        Ok(drawing)
    }

    /// With these tokens in its first places.
    pub(crate) fn with_marking(mut self, marking: &[f64]) -> Self {
        for (node, &degree) in self.nodes.iter_mut().zip(marking) {
            if let Shape::Place { token, .. } = &mut node.shape {
                *token = degree;
            }
        }
        self
    }

    /// A plain net's reachability graph, or the markings that a controller can step through.
    pub(crate) fn of_states(model: &Model, options: &Options) -> Result<Self> {
        let mut moves: IndexMap<(u32, u32), IndexSet<String>> = IndexMap::new();
        let bounded = |states: usize| limits::PICTURE_STATES.check(states, &Default::default());
        let states: Vec<(String, bool)> = if model.is_plain() && model.controllable.is_empty() {
            let net = paper::extend(model)?;
            let game = TokenGame::new(&net);
            let markings = game.explore(options, |from, transition, to| {
                moves
                    .entry((from, to))
                    .or_default()
                    .insert(net.transitions[transition].name.value.clone());
                bounded(to as usize + 1)
            })?;
            let state = |marking| {
                (
                    net.marking_text(|place| game.degree(marking, place)),
                    game.acceptance(marking) > 0.0,
                )
            };
            markings.ids().map(|id| state(markings.state(id))).collect()
        } else {
            let program = Program::lower(model)?;
            let space = analyse::state_graph(&program, options)?;
            // States that differ only in their outputs or latest readings are drawn as one.
            let own_places = model.vocabulary().names.own_places().len();
            let mut markings = IndexSet::new();
            let marking = |id| {
                let degree = |place| {
                    if place < own_places {
                        space.machine.degree(space.states.state(id), place)
                    } else {
                        0.0
                    }
                };
                markings.insert_full(model.marking_text(degree)).0 as u32
            };
            let drawn_as: Vec<u32> = space.states.ids().map(marking).collect();
            bounded(markings.len())?;
            for from in space.states.ids() {
                for &edge in space.edges(from).iter().filter(|edge| edge.fires()) {
                    let names = space
                        .fired(from, edge)
                        .into_iter()
                        .map(|fired| model.transitions[fired].name.value.clone());
                    moves
                        .entry((drawn_as[from as usize], drawn_as[edge.to as usize]))
                        .or_default()
                        .extend(names);
                }
            }
            markings.into_iter().map(|marking| (marking, false)).collect()
        };

        let node = |(id, (marking, is_final)): (usize, (String, bool))| Node {
            shape: Shape::State { is_initial: id == 0, is_final },
            title: marking.split(", ").map(str::to_owned).collect(),
            details: Vec::new(),
        };
        let mut drawing = Self {
            title: model.name.clone(),
            nodes: states.into_iter().enumerate().map(node).collect(),
            edges: Vec::new(),
        };
        for ((from, to), inputs) in moves {
            let (from, to, label) =
                (from as usize, to as usize, abridged(inputs.into_iter().collect()));
            match from == to {
                true => {
                    drawing.nodes[from].details =
                        label.iter().map(|name| format!("stays by {name}")).collect()
                }
                false => drawing.edges.push(Edge {
                    from,
                    to,
                    label,
                    both_ways: false,
                    is_extended: false,
                }),
            }
        }
        Ok(drawing)
    }
}

fn details(model: &Model, transition: &Transition) -> Vec<String> {
    let trigger = match transition.trigger {
        Trigger::After(_) => model.after_text(transition).map(|time| format!("after {time}")),
        _ => model.on_text(transition).map(|on| format!("on {on}")),
    };
    let guard = transition.guard();
    let conditions = guard
        .iter()
        .flat_map(Formula::conjuncts)
        .map(|term| format!("when {}", model.formula_text(term)));
    let sets = transition
        .sets
        .iter()
        .map(|(at, sum)| format!("{} := {}", model.variables[*at].name, model.sum_text(sum)));
    let bounds = [("α =", transition.threshold), ("match ≥", transition.min_match)];
    let bounds =
        bounds.into_iter().filter_map(|(name, bound)| Some(format!("{name} {}", short(bound?))));
    trigger.into_iter().chain(conditions).chain(bounds).chain(sets).collect()
}

fn abridged(mut inputs: Vec<String>) -> Vec<String> {
    const SHOWN: usize = 3;
    if inputs.len() > SHOWN + 1 {
        let more = format!("{} more", inputs.len() - SHOWN);
        inputs.splice(SHOWN.., [more]);
    }
    inputs
}
