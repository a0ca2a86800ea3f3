//! The prover. It decides claims about every run of a program: [`inductive`] on a [`circuit`] of what
//! a claim depends on, one breadth-first [`Search`] by listing states, and [`symbolic`] on sets of them.
//!
//! A state packs the class of each degree into a few bits, and [`Machine`] gives its successors.

pub(crate) mod circuit;
pub(crate) mod classes;
mod execute;
mod explicit;
mod fidelity;
mod goals;
mod inductive;
pub(crate) mod layout;
mod machine;

pub(crate) mod outputs;
pub(crate) mod prover;
mod relevance;
mod schedule;
mod search;
mod space;
pub(crate) mod stimuli;
pub(crate) mod supervisor;
pub(crate) mod symbolic;
mod timers;
mod trace;
mod values;
mod verdict;

pub(crate) use goals::Predecessors;
pub(crate) use machine::{Machine, Outcome, Timing};
pub(crate) use relevance::Focus;
pub(crate) use search::Search;
pub(crate) use space::{Edge, Expansion, Space};
pub(crate) use stimuli::Stimulus;
pub use verdict::Verdict;
pub(crate) use verdict::moment;
