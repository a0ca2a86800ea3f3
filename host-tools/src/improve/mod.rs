//! What runs a model's tests many times over: mutants, tuning, and new tests from the prover.

#[cfg(feature = "cli")]
pub(crate) mod generate;
#[cfg(feature = "cli")]
pub(crate) mod mutants;
mod search;
#[cfg(feature = "cli")]
mod slips;
pub(crate) mod targets;
pub(crate) mod tune;
