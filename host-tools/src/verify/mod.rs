//! Questions about every run of a model, all answered by one breadth-first [`Search`].
//!
//! A state packs the class of each degree into a few bits. [`TokenGame`] gives its successors by
//! the paper's firing rule, and [`Machine`] by a controller's step.

mod automaton;
mod check;
mod classes;
mod execute;
mod explicit;
mod goals;
mod language;
mod layout;
mod lints;
mod machine;
mod outputs;
mod relevance;
mod search;
mod space;
mod stimuli;
pub(crate) mod supervisor;
mod timers;
mod token_game;
mod trace;

pub(crate) use automaton::to_automaton;
pub use check::{Finding, Report, Verdict};
pub(crate) use check::{check, lint, require_proved, state_graph};
pub(crate) use goals::Predecessors;
pub use language::Difference;
pub(crate) use language::{difference, widest_antichain};
pub(crate) use machine::{Machine, Outcome, Timing};
pub(crate) use relevance::Focus;
pub(crate) use search::Search;
pub(crate) use space::{Edge, Expansion, Space};
pub(crate) use stimuli::Stimulus;
pub(crate) use token_game::{TokenGame, reach, require_safe};
