//! The paper's constructions: the rule base and the extension.

mod extension;
mod rules;

pub(crate) use extension::{extend, extension};
pub use rules::RuleGroup;
pub(crate) use rules::{rule_text, rules};
