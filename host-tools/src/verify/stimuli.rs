//! The inputs that a search tries: every event and named word, and one reading of each kind.

use std::ops::Range;

use hashbrown::HashSet;

use super::classes::Classes;
use crate::model::input::InputKind;
use crate::model::{Label, Role};
use crate::program::Program;
use crate::program::ops::Cell;

#[derive(Clone)]
pub(crate) struct Stimulus {
    pub(crate) input: InputKind,
    /// The variable that it is about.
    pub(crate) variable: Option<usize>,
    /// That variable's position, or the classes of its words' matches.
    pub(crate) writes: Vec<(Cell, u32)>,
    pub(crate) controllable: bool,
}

impl Stimulus {
    /// Whether it is a named word where a device's sensor would give a reading.
    pub(super) fn is_stand_in(&self) -> bool {
        matches!(self.label(), Some(Label::Word(_))) && !self.controllable
    }

    pub(crate) fn label(&self) -> Option<Label> {
        if let InputKind::Label(label) = self.input { Some(label) } else { None }
    }
}

/// Events, readings, then words: of two equally short traces, the one with readings is found.
pub(crate) fn all(
    program: &Program<'_>,
    classes: &Classes,
    numeric_runs: &[Vec<Range<usize>>],
) -> Vec<Stimulus> {
    let declared = program.declared;
    let named = |label, variable, writes| {
        let controllable = declared.controllable.binary_search(&label).is_ok();
        Stimulus { input: InputKind::Label(label), variable, writes, controllable }
    };
    let mut stimuli: Vec<_> = (0..declared.events.len())
        .map(|event| named(Label::Event(event), None, Vec::new()))
        .collect();
    for (variable, declaration) in
        declared.variables.iter().enumerate().filter(|(_, declaration)| declaration.is_input())
    {
        let mut kinds = match declaration.is_numeric {
            true => numeric_runs[variable]
                .iter()
                .cloned()
                .zip((0..).map(|run| vec![(Cell::Position(variable), run)]))
                .collect(),
            false => runs(program, classes, variable),
        };
        let mut seen = HashSet::new();
        kinds.retain(|(_, writes)| seen.insert(writes.clone()));
        stimuli.extend(kinds.into_iter().map(|(positions, writes)| {
            // The middle of a run still replays after a small change to the words.
            let position = positions.start.midpoint(positions.end - 1);
            let input = InputKind::at(variable, position);
            Stimulus { input, variable: Some(variable), writes, controllable: false }
        }));
    }
    for (index, word) in declared.words.iter().enumerate() {
        let variable = &declared.variables[word.variable];
        if matches!(word.role, Role::Alias(_)) || variable.is_numeric {
            continue;
        }
        let mut heights = vec![0.0; variable.words.len()];
        declared
            .matches_of(index)
            .into_iter()
            .for_each(|(label, height)| heights[label - variable.words.start] = height);
        let cells = variable
            .words
            .clone()
            .zip(heights)
            .flat_map(|(label, height)| program.cells_of(label, height));
        let writes = cells.map(|(cell, degree)| (cell, classes.class_of(degree))).collect();
        stimuli.push(named(Label::Word(index), Some(word.variable), writes));
    }
    stimuli
}

/// Some positions, and the class that each of them gives each cell.
pub(crate) type Run = (Range<usize>, Vec<(Cell, u32)>);

/// The stretches of a variable's grid over which no used word changes class.
pub(crate) fn runs(program: &Program<'_>, classes: &Classes, variable: usize) -> Vec<Run> {
    let (declared, mut runs) = (program.declared, Vec::<Run>::new());
    for position in 0..declared.variables[variable].universe.len() {
        let cells = declared.variables[variable]
            .words
            .clone()
            .flat_map(|word| program.cells_of(word, declared.words[word].degrees[position]));
        let writes: Vec<_> = cells.map(|(cell, degree)| (cell, classes.class_of(degree))).collect();
        match runs.last_mut() {
            Some((positions, same)) if *same == writes => positions.end += 1,
            _ => runs.push((position..position + 1, writes)),
        }
    }
    runs
}
