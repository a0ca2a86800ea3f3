//! The reference engine: the definitions, followed literally in `f64`.
//!
//! It is the oracle that the device's engine is tested against, so it shares no code with that
//! engine or with the compiler, and it is not fast. A marking is a degree for each of
//! [`Model::places`].
//!
//! ```
//! use fuzzy_petri_tools::{Model, Options, reference};
//!
//! let model = Model::from_toml(r#"
//!     events = ["go"]
//!     places = { here = { initial = 1 }, there = { final = 1 } }
//!     transitions.walk = { from = ["here"], on = "go", to = { there = 0.8 } }
//! "#)?;
//! assert_eq!(reference::fire(&model, &["walk"])?, [0.0, 0.8]);
//!
//! let accepted = reference::accept(&model, &[model.input("go")?], &Options::default())?;
//! assert_eq!(accepted.degree, 0.8);
//! # Ok::<(), fuzzy_petri_tools::Error>(())
//! ```

mod controller;
pub(crate) mod exported;
mod formula;
mod inference;
mod language;
mod output;
mod step;
mod watch;

pub use controller::Controller;
pub use language::{Acceptance, accept};
pub(crate) use output::value as output_value;
pub use watch::Watch;
pub(crate) use watch::check_start;

use crate::base::degree;
use crate::base::error::{Error, ErrorKind, Result};
use crate::model::input::{Input, InputKind};
use crate::model::{Label, Model, Transition, Trigger};
use crate::paper::{self, RuleGroup};

/// The marking after firing the named transitions of the extended net in turn (Definition 3).
///
/// If one is not enabled, the error's kind is [`ErrorKind::Refused`].
pub fn fire(model: &Model, transitions: &[impl AsRef<str>]) -> Result<Vec<f64>> {
    model.require_plain("firing by name")?;
    let net = paper::extend(model)?;
    let named = net.vocabulary().names.find_transitions(transitions)?;
    named.into_iter().try_fold(initial_marking(&net), |marking, index| {
        let transition = &net.transitions[index];
        fire_as_one(&[(transition, 1.0)], &marking)
            .ok_or_else(|| not_enabled(&transition.name.value))
    })
}

pub(crate) fn not_enabled(transition: &str) -> Error {
    Error::new(format!("`{transition}` is not enabled")).with_kind(ErrorKind::Refused)
}

fn initial_marking(model: &Model) -> Vec<f64> {
    model.places.iter().map(|place| place.initial).collect()
}

/// μ: the least degree among a transition's input places.
fn strength(transition: &Transition, marking: &[f64]) -> f64 {
    transition.inputs.iter().map(|&place| marking[place]).fold(1.0, f64::min)
}

/// Definition 2.
fn is_enabled(transition: &Transition, marking: &[f64]) -> bool {
    let strength = strength(transition, marking);
    degree::is_positive(strength) && degree::at_least(strength, transition.threshold.unwrap_or(0.0))
}

/// Theorem 1, for transitions with the same input places, each with its match. For one transition
/// with the match 1 this is Definition 3.
fn fire_as_one(members: &[(&Transition, f64)], marking: &[f64]) -> Option<Vec<f64>> {
    if members.is_empty() || !members.iter().all(|(member, _)| is_enabled(member, marking)) {
        return None;
    }
    let mut next = marking.to_vec();
    members[0].0.inputs.iter().for_each(|&place| next[place] = 0.0);
    for &(member, matched) in members {
        for &(place, beta) in &member.arcs {
            next[place] = next[place].max(strength(member, marking).min(matched).min(beta));
        }
    }
    Some(next)
}

/// An input's match with a word, or `None` if the input is not about the word's variable.
pub(crate) fn word_match(model: &Model, input: &InputKind, word: usize) -> Option<f64> {
    let target = &model.words[word];
    let (variable, matched) = match *input {
        InputKind::Label(label) => match model.canonical(label) {
            Label::Word(offered) => {
                let offered_word = &model.words[offered];
                let matched = match offered_word.role {
                    crate::model::Role::New => {
                        degree::overlap(&target.degrees, &offered_word.degrees)
                    }
                    _ => f64::from(offered == word),
                };
                (offered_word.variable, matched)
            }
            Label::Event(_) => return None,
        },
        InputKind::Reading { variable, position, .. } => (variable, *target.degrees.get(position)?),
        InputKind::Fuzzy { variable, ref degrees } => {
            (variable, degree::overlap(&target.degrees, degrees))
        }
        InputKind::Failure(_) | InputKind::Sample { .. } | InputKind::Elapsed(_) => return None,
    };
    (variable == target.variable).then_some(matched)
}

/// An input's match with a transition's `on`.
fn label_match(model: &Model, input: &InputKind, transition: &Transition) -> f64 {
    match (transition.trigger, input) {
        (Trigger::On(Label::Word(word)), _) => word_match(model, input, word).unwrap_or(0.0),
        (Trigger::On(label), InputKind::Label(offered)) => f64::from(label == *offered),
        _ => 0.0,
    }
}

impl RuleGroup<'_> {
    /// Mamdani inference: the degree in each place that the rules conclude from an input's match
    /// with their labels.
    pub fn infer(&self, input: &Input) -> Vec<f64> {
        let concluded = self.conclude(|transition| label_match(self.model, &input.0, transition));
        (0..self.model.places.len())
            .map(|place| concluded.get(&place).copied().unwrap_or(0.0))
            .collect()
    }
}
