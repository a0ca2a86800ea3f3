//! Searches on sets of states, which are binary decision diagrams.
//!
//! [`execute`] runs the program on all states at once, which gives a [`system`] of relations.
//! [`moves`] searches those, [`timed`] makes time exact, and [`prover`] decides claims.

mod bits;
mod diagram;
mod encoding;
pub(super) mod equivalence;
mod execute;
mod forms;
mod goals;
pub(super) mod moves;
pub(super) mod net;
mod order;
mod outputs;
mod prover;
mod saturation;
mod schedule;
pub(super) mod set;
pub(super) mod system;
pub(super) mod timed;

pub(super) use execute::Judged;
pub(super) use prover::Proof;
