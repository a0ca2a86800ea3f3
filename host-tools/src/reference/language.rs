use hashbrown::HashSet;

use super::{fire_as_one, initial_marking, label_match};
use crate::base::cut_off::CutOff;
use crate::base::degree;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::model::input::{Input, InputKind};
use crate::model::{Automaton, Label, Model, Role, Transition};

/// What a string of inputs leads to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Acceptance {
    /// L(S): the degree to which the string is accepted.
    pub degree: f64,
    /// The union of the markings reached.
    pub marking: Vec<f64>,
}

/// Follows every firing sequence that a string of inputs labels (Definition 5). An automaton
/// reads a string of its own labels by Definition 7.
pub fn accept(model: &Model, inputs: &[Input], options: &Options) -> Result<Acceptance> {
    model.require_plain("accepting a string")?;
    let labels: Option<Vec<Label>> =
        inputs.iter().map(|input| own_label(model, &input.0)).collect();
    let marking = match (&model.automaton, labels) {
        (Some(automaton), Some(labels)) => possible_states(automaton, model.places.len(), &labels),
        _ => union_of_runs(model, inputs, options)?,
    };
    let finals: Vec<f64> = model.places.iter().map(|place| place.final_degree).collect();
    Ok(Acceptance { degree: degree::overlap(&marking, &finals), marking })
}

/// The event, or the word from `words`, that an input is.
fn own_label(model: &Model, input: &InputKind) -> Option<Label> {
    let &InputKind::Label(label) = input else { return None };
    Some(model.canonical(label))
        .filter(|&label| !matches!(label, Label::Word(word) if model.words[word].role == Role::New))
}

fn possible_states(automaton: &Automaton, states: usize, labels: &[Label]) -> Vec<f64> {
    let start = (0..states).map(|state| f64::from(state == automaton.initial)).collect();
    labels.iter().fold(start, |now: Vec<f64>, &label| {
        let mut next = vec![0.0_f64; states];
        for step in automaton.moves.iter().filter(|step| step.on == label) {
            for &(state, possibility) in &step.to {
                next[state] = next[state].max(now[step.from].min(possibility));
            }
        }
        next
    })
}

fn union_of_runs(model: &Model, inputs: &[Input], options: &Options) -> Result<Vec<f64>> {
    let mut markings = vec![initial_marking(model)];
    for Input(input) in inputs.iter().filter(|input| !matches!(input.0, InputKind::Elapsed(_))) {
        let choices = choices(model, input);
        let mut seen = HashSet::new();
        let mut next = Vec::new();
        for marking in &markings {
            let reached = choices.iter().filter_map(|members| fire_as_one(members, marking));
            next.extend(reached.filter(|reached| {
                seen.insert(reached.iter().map(|degree| degree.to_bits()).collect::<Vec<_>>())
            }));
            CutOff::check(next.len(), 16 * (next.len() * model.places.len()) as u64, options)?;
        }
        markings = next;
    }
    Ok((0..model.places.len())
        .map(|place| markings.iter().map(|marking| marking[place]).fold(0.0, f64::max))
        .collect())
}

/// What an input may fire: a label, any one of its transitions; anything else, any one group.
fn choices<'m>(model: &'m Model, input: &InputKind) -> Vec<Vec<(&'m Transition, f64)>> {
    let is_label = own_label(model, input).is_some();
    let mut choices: Vec<Vec<(&Transition, f64)>> = Vec::new();
    for transition in &model.transitions {
        let matched = label_match(model, input, transition);
        if degree::is_positive(matched) {
            match choices
                .iter_mut()
                .find(|group| !is_label && group[0].0.inputs == transition.inputs)
            {
                Some(group) => group.push((transition, matched)),
                None => choices.push(vec![(transition, matched)]),
            }
        }
    }
    choices
}
