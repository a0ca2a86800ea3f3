//! The paper's constructions on plain nets.

pub(super) mod automaton;
pub(super) mod language;
mod on_sets;
pub(super) mod reach;
pub(super) mod token_game;
