//! The eight steps of Section III-B, from an FPNCW to an FPNCMW.

use std::sync::OnceLock;

use crate::error::Result;
use crate::limits;
use crate::model::{Label, Model, Role, Transition, Trigger};
use crate::text::UniqueNames;

impl Model {
    /// The plain net extended for its `more_words`, which become labels. A word with the same set
    /// as a label needs no transition, and stays another name for that label.
    pub fn extend(&self) -> Result<Self> {
        self.require_plain("extending")?;
        let added = self.extension()?;
        let mut extended = Self { vocabulary: OnceLock::new(), ..self.clone() };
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
    pub(crate) fn extension(&self) -> Result<Vec<Transition>> {
        let mut added = Vec::new();
        let new_words = (0..self.words.len())
            .filter(|&word| self.words[word].role == Role::New && self.is_plain());
        let groups = self.rules();
        let mut names: UniqueNames = self.transitions().collect();
        for word in new_words {
            let mut heights = vec![0.0; self.words.len()];
            self.matches_of(word).into_iter().for_each(|(label, height)| heights[label] = height);
            let height =
                |transition: &Transition| transition.word().map_or(0.0, |label| heights[label]);
            let (label, span) = (Label::Word(word), &self.words[word].name.span);
            for group in &groups {
                let touched: Vec<_> =
                    group.members.iter().filter(|member| height(member) > 0.0).collect();
                let Some(first) = touched.first() else { continue };
                added.push(Transition {
                    name: span.holding(names.claim(&self.label_name(label).replace('.', "_"))),
                    inputs: first.inputs.clone(),
                    arcs: group.conclude(height).into_iter().collect(),
                    trigger: Trigger::On(label),
                    when: Vec::new(),
                    threshold: touched
                        .iter()
                        .filter_map(|member| member.threshold)
                        .reduce(f64::max),
                    min_match: None,
                });
                limits::EXTENDED_TRANSITIONS.check(self.transitions.len() + added.len(), span)?;
            }
        }
        Ok(added)
    }
}
