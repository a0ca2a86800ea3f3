//! The questions that people ask of a model. Each puts claims to the prover, or steers its searches,
//! and words the answer in the model's own terms.

mod check;
mod equivalence;
mod lints;
mod nets;
pub(crate) mod story;
pub(crate) mod supervisor;

pub use check::{Finding, Report};
pub(crate) use check::{check, export, lint, require_proved, state_graph, verdicts, ways_to_fire};
pub(crate) use equivalence::difference;
pub(crate) use nets::automaton::to_automaton;
pub use nets::language::Difference;
pub(crate) use nets::language::widest_antichain;
pub(crate) use nets::reach::{reach, require_safe};
pub(crate) use nets::token_game::TokenGame;
