//! Questions about every run of a model, all answered by one breadth-first [`Search`].
//!
//! A state packs the class of each degree into a few bits. [`TokenGame`] gives its successors by
//! the paper's firing rule, and [`Machine`] by a controller's step.

mod check;
mod classes;
mod goals;
mod language;
mod layout;
mod lints;
mod machine;
mod search;
mod space;
mod stimuli;
mod timers;
mod token_game;
mod trace;

pub use check::{Finding, Report, Verdict};
pub(crate) use goals::Predecessors;
pub use language::Difference;
pub(crate) use machine::{Machine, Outcome, Timing};
pub(crate) use search::{CutOff, Search};
pub(crate) use space::{Edge, Expansion, Space};
pub(crate) use stimuli::Stimulus;
pub use token_game::Reachability;
pub(crate) use token_game::TokenGame;
