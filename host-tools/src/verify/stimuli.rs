//! The inputs that a search tries: every event and named word, and one reading of each kind.

use std::ops::Range;

use hashbrown::HashSet;

use super::classes::Classes;
use crate::model::input::InputKind;
use crate::model::{Label, Model, Role};
use crate::program::Program;

pub(crate) struct Stimulus {
    pub(crate) input: InputKind,
    /// The variable that it is about, and the class of its match with each of that one's words.
    pub(super) variable: Option<usize>,
    pub(super) matches: Vec<u32>,
    pub(crate) controllable: bool,
}

impl Stimulus {
    pub(crate) fn label(&self) -> Option<Label> {
        if let InputKind::Label(label) = self.input { Some(label) } else { None }
    }
}

/// Events, readings, then words: of two equally short traces, the one with readings is found.
pub(super) fn all(program: &Program<'_>, classes: &Classes) -> Vec<Stimulus> {
    let (model, used) = (program.model, &program.matched);
    let named = |label, variable, matches| {
        let controllable = model.controllable.binary_search(&label).is_ok();
        Stimulus { input: InputKind::Label(label), variable, matches, controllable }
    };
    let mut stimuli: Vec<_> =
        (0..model.events.len()).map(|event| named(Label::Event(event), None, Vec::new())).collect();
    for variable in 0..model.variables.len() {
        let mut seen = HashSet::new();
        for (positions, matches) in runs(model, classes, used, variable) {
            if seen.insert(matches.clone()) {
                // The middle of a run still replays after a small change to the words.
                let position = positions.start.midpoint(positions.end - 1);
                let input = InputKind::Reading { variable, position, clamped: false };
                stimuli.push(Stimulus {
                    input,
                    variable: Some(variable),
                    matches,
                    controllable: false,
                });
            }
        }
    }
    for (index, word) in
        model.words.iter().enumerate().filter(|(_, word)| !matches!(word.role, Role::Alias(_)))
    {
        let words = &model.variables[word.variable].words;
        let mut matches = vec![0; words.len()];
        for (label, height) in model.matches_of(index).into_iter().filter(|&(label, _)| used[label])
        {
            matches[label - words.start] = classes.of(height);
        }
        stimuli.push(named(Label::Word(index), Some(word.variable), matches));
    }
    stimuli
}

/// The stretches of a variable's grid over which no used word changes class, with those classes.
pub(super) fn runs(
    model: &Model,
    classes: &Classes,
    used: &[bool],
    variable: usize,
) -> Vec<(Range<usize>, Vec<u32>)> {
    let variable = &model.variables[variable];
    let mut runs: Vec<(Range<usize>, Vec<u32>)> = Vec::new();
    for position in 0..variable.universe.len() {
        let class = |word: usize| {
            if used[word] { classes.of(model.words[word].degrees[position]) } else { 0 }
        };
        let matches = variable.words.clone().map(class);
        match runs.last_mut() {
            Some((positions, same)) if matches.clone().eq(same.iter().copied()) => {
                positions.end += 1
            }
            _ => runs.push((position..position + 1, matches.collect())),
        }
    }
    runs
}
