//! Between nets and fuzzy automata (Section IV).

use indexmap::IndexMap;

use crate::Options;
use crate::analysis::TokenGame;
use crate::builder::Name;
use crate::builder::automaton::{Automaton, Move};
use crate::error::Result;
use crate::formats::without_net;
use crate::limits;
use crate::model::Model;
use crate::text::{Located, Span};

impl Model {
    /// The net that accepts an automaton's language (Proposition 1). A net is returned as it is.
    pub fn to_net(&self) -> Self {
        Self { automaton: None, ..self.clone() }
    }

    /// The automaton that accepts the extended net's language (Proposition 2). Its states are the
    /// reachable markings, so requirements, which name places, are left out.
    pub fn to_automaton(&self, options: &Options) -> Result<Self> {
        self.require_plain("converting to an automaton")?;
        let net = self.extend()?;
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
        let finals = markings
            .ids()
            .map(|id| (state(id), Located::nowhere(game.acceptance(markings.state(id)))));
        let automaton =
            Automaton { initial: state(0), finals: finals.collect(), moves: moves.collect() };
        let words =
            Self { requirements: Vec::new(), controllable: Vec::new(), level: 1.0, ..net.clone() };
        without_net(&words)?.with_automaton(automaton)?.build()
    }
}
