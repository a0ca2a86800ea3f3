//! From a net to a fuzzy automaton (Section IV).

use indexmap::IndexMap;

use super::token_game::TokenGame;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::options::Options;
use crate::base::text::{Located, Span};
use crate::model::Model;
use crate::read::builder::Name;
use crate::read::builder::automaton::{Automaton, Move};
use crate::read::formats::without_net;

/// Proposition 2.
pub(crate) fn to_automaton(model: &Model, options: &Options) -> Result<Model> {
    model.require_plain("converting to an automaton")?;
    let net = crate::paper::extend(model)?;
    let game = TokenGame::new(&net);
    let state = |id: u32| Name::nowhere(format!("m{id}"));
    let mut targets: IndexMap<_, Vec<u32>> = IndexMap::new();
    let markings = game.explore(options, |from, transition, to| {
        targets.entry((from, net.transitions[transition].label())).or_default().push(to);
        limits::PLACES
            .check(to as usize + 1, &Span::default())
            .map_err(|error| error.context("the automaton needs a place for each marking"))
    })?;

    let moves = targets.into_iter().filter_map(|((from, label), mut to)| {
        to.sort_unstable();
        to.dedup();
        let to = to.into_iter().map(|id| (state(id), Located::nowhere(1.0))).collect();
        Some(Move { from: state(from), on: Name::nowhere(net.label_name(label?)), to })
    });
    let finals =
        markings.ids().map(|id| (state(id), Located::nowhere(game.acceptance(markings.state(id)))));
    let automaton =
        Automaton { initial: state(0), finals: finals.collect(), moves: moves.collect() };
    let words =
        Model { requirements: Vec::new(), controllable: Vec::new(), level: 1.0, ..net.clone() };
    without_net(&words)?.with_automaton(automaton)?.build()
}
