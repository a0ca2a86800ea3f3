//! The eight steps of Section III-B, from an FPNCW to an FPNCMW.

use std::sync::OnceLock;

use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::UniqueNames;
use crate::model::{Label, Model, Role, Transition, Trigger};

pub(crate) fn extend(model: &Model) -> Result<Model> {
    model.require_plain("extending")?;
    let added = extension(model)?;
    let mut extended = Model { vocabulary: OnceLock::new(), ..model.clone() };
    extended.automaton.take_if(|_| !added.is_empty());
    extended.transitions.extend(added);
    extended
        .words
        .iter_mut()
        .filter(|word| word.role == Role::New)
        .for_each(|word| word.role = Role::Label);
    Ok(extended)
}

/// The transitions that extending adds: one for each new word and each group that it touches.
/// Places, the two markings and the old transitions stay as they are.
pub(crate) fn extension(model: &Model) -> Result<Vec<Transition>> {
    let mut added = Vec::new();
    let new_words = (0..model.words.len())
        .filter(|&word| model.words[word].role == Role::New && model.is_plain());
    let groups = super::rules(model);
    let mut names: UniqueNames = model.transition_names().collect();
    for word in new_words {
        let mut heights = vec![0.0; model.words.len()];
        model.matches_of(word).into_iter().for_each(|(label, height)| heights[label] = height);
        let height =
            |transition: &Transition| transition.word().map_or(0.0, |label| heights[label]);
        let (label, span) = (Label::Word(word), &model.words[word].name.span);
        for group in &groups {
            let touched: Vec<_> =
                group.members.iter().filter(|member| height(member) > 0.0).collect();
            let Some(first) = touched.first() else { continue };
            added.push(Transition {
                name: span.holding(names.claim(&model.label_name(label).replace('.', "_"))),
                inputs: first.inputs.clone(),
                arcs: group.conclude(height).into_iter().collect(),
                trigger: Trigger::On(label),
                threshold: touched.iter().filter_map(|member| member.threshold).reduce(f64::max),
                ..Transition::default()
            });
            limits::EXTENDED_TRANSITIONS.check(model.transitions.len() + added.len(), span)?;
        }
    }
    Ok(added)
}
