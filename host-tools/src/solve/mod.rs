//! Decides whether a transition system over bounded integers can reach a bad state.
//!
//! Nothing here knows of models. Numbers stay numbers, so the size of a constant costs nothing.

pub(crate) mod aiger;
mod atoms;
mod budget;
pub(crate) mod certificate;
pub(crate) mod engine;
mod evaluate;
mod frames;
mod gaps;
mod ic3;
mod induction;
mod numbers;
mod project;
mod sat;
mod simplex;
pub(crate) mod smtlib;
mod solver;
mod substitute;
mod sum;
mod system;
mod tangents;
mod terms;
#[cfg(test)]
mod tests;
mod widen;

pub(crate) use budget::Budget;
pub(crate) use evaluate::Values;
pub(crate) use sum::Sum;
pub(crate) use system::{Latch, Simulator, State, System};
pub(crate) use terms::{Bit, Id, Origin, Term, Terms};
