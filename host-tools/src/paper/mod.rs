//! The paper's constructions: the rule base, the extension, and automata.

mod automata;
mod extension;
mod rules;

pub use rules::RuleGroup;
