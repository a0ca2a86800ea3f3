//! Questions about every run of a model. [`inductive`] answers them on a [`circuit`] of what a claim
//! depends on, one breadth-first [`Search`] by listing states, and [`symbolic`] on sets of them.
//!
//! A state packs the class of each degree into a few bits. [`TokenGame`] gives its successors by
//! the paper's firing rule, and [`Machine`] by a controller's step.

mod automaton;
mod check;
mod circuit;
mod classes;
mod equivalence;
mod execute;
mod explicit;
mod fidelity;
mod goals;
mod inductive;
mod language;
mod layout;
mod lints;
mod machine;
mod outputs;
mod prover;
mod reach;
mod relevance;
mod schedule;
mod search;
mod space;
mod stimuli;
pub(crate) mod story;
pub(crate) mod supervisor;
mod symbolic;
mod timers;
mod token_game;
mod trace;
mod values;

pub(crate) use automaton::to_automaton;
pub use check::{Finding, Report, Verdict};
pub(crate) use check::{
    check, export, lint, moment, require_proved, state_graph, verdicts, ways_to_fire,
};
pub(crate) use equivalence::difference;
pub(crate) use goals::Predecessors;
pub use language::Difference;
pub(crate) use language::widest_antichain;
pub(crate) use machine::{Machine, Outcome, Timing};
pub(crate) use reach::{reach, require_safe};
pub(crate) use relevance::Focus;
pub(crate) use search::Search;
pub(crate) use space::{Edge, Expansion, Space};
pub(crate) use stimuli::Stimulus;
pub(crate) use token_game::TokenGame;
