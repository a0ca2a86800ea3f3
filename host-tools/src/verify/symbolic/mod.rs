//! Searches on sets of states, which are binary decision diagrams.
//!
//! [`execute`] runs the program on all states at once, which gives a [`system`] of relations.
//! [`moves`] searches those, [`timed`] makes time exact, and [`prover`] decides claims.

pub(crate) mod bits;
mod diagram;
pub(crate) mod encoding;
pub(crate) mod execute;
mod goals;
pub(crate) mod moves;
pub(crate) mod order;
mod outputs;
pub(crate) mod prover;
pub(crate) mod saturation;
pub(crate) mod schedule;
pub(crate) mod set;
pub(crate) mod system;
pub(crate) mod timed;

pub(crate) use execute::Judged;
pub(crate) use prover::Proof;
