//! Readings that no rule answers, in a mode that regulates.

use std::ops::Range;

use hashbrown::HashSet;
use indexmap::IndexMap;

use super::words::stretch_text;
use crate::base::error::Diagnostic;
use crate::base::lint::{Lint, Subject};
use crate::model::{Label, Model};
use crate::program::Action;
use crate::verify::{Space, stimuli};

/// How many rules the lint looks at in all, before it lets the rest of a large model be.
const WORK: usize = 50_000_000;

pub(super) fn unanswered(space: &Space<'_>) -> Vec<Diagnostic> {
    let (machine, model) = (&space.machine, space.machine.program.model);
    let actions = &machine.program.actions;
    let regulates =
        |rule: &Action<'_>| !rule.drives.is_empty() && !rule.words.is_empty() && !rule.is_switch();
    // The transitions that one event, or the readings of one variable, may fire.
    let mut sources: IndexMap<Label, Vec<usize>> = IndexMap::new();
    for (index, transition) in model.transitions.iter().enumerate() {
        let first_word = transition
            .word()
            .map(|word| Label::Word(model.variables[model.words[word].variable].words.start));
        first_word
            .or(transition.label())
            .into_iter()
            .for_each(|source| sources.entry(source).or_default().push(index));
    }
    sources.retain(|_, rules| rules.iter().any(|&rule| regulates(&actions[rule])));

    let runs = |variable| {
        stimuli::runs(machine.program, &machine.classes, variable)
            .into_iter()
            .map(|(run, _)| run)
            .collect()
    };
    let mut finder =
        GapFinder { model, runs: (0..model.variables.len()).map(runs).collect(), work_left: WORK };
    let (mut modes, mut warnings) = (HashSet::new(), IndexMap::new());
    for (id, rules) in
        space.states.ids().flat_map(|id| sources.values().map(move |rules| (id, rules)))
    {
        let is_marked = |place: usize| machine.degree(space.states.state(id), place) > 0.0;
        let enabled: Vec<usize> =
            rules.iter().copied().filter(|&rule| actions[rule].inputs().all(is_marked)).collect();
        if finder.spend(rules.len()).is_none() {
            break;
        }
        if !modes.insert(enabled.clone()) {
            continue;
        }
        let Some(&first) = enabled.iter().find(|&&rule| regulates(&actions[rule])) else {
            continue;
        };
        let enabled: Vec<&Action<'_>> = enabled.into_iter().map(|rule| &actions[rule]).collect();
        let rule = &actions[first];
        if let Some(gap) = finder.gap(&enabled, 0) {
            let mode: Vec<&str> =
                rule.inputs().map(|place| model.places[place].name.value.as_str()).collect();
            let mode = if mode.is_empty() {
                String::new()
            } else {
                format!("in `{}`, ", mode.join("`, `"))
            };
            let effect = if rule.outputs.iter().any(|&at| model.outputs[at].holds) {
                "hold"
            } else {
                "take their defaults"
            };
            let message =
                format!("{mode}no rule answers {}, so the outputs {effect}", gap.join(" with "));
            let warning = Diagnostic::new(message.clone(), &rule.transition.name.span);
            warnings.insert(message, warning.about(Lint::Unanswered, Subject::Transition(first)));
        }
    }
    warnings.into_values().collect()
}

struct GapFinder<'m> {
    model: &'m Model,
    /// For each variable, the stretches of its grid over which every rule behaves the same.
    runs: Vec<Vec<Range<usize>>>,
    work_left: usize,
}

impl GapFinder<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work_left = self.work_left.saturating_sub(work);
        (self.work_left > 0).then_some(())
    }

    /// Stretches of the variables from `first` on, in which none of the rules matches.
    fn gap(&mut self, rules: &[&Action<'_>], first: usize) -> Option<Vec<String>> {
        let model = self.model;
        let next_variable = |rule: &&Action<'_>| {
            rule.words
                .iter()
                .copied()
                .map(|word| model.words[word].variable)
                .filter(|&at| at >= first)
                .min()
        };
        // A rule with no conditions left answers everything here.
        let Some(variable) = rules.iter().map(next_variable).min() else { return Some(Vec::new()) };
        let variable = variable?;
        let matching = |position: usize| -> Vec<&Action<'_>> {
            let matches = |rule: &&Action<'_>| {
                let mut degrees = rule
                    .words
                    .iter()
                    .copied()
                    .map(|word| &model.words[word])
                    .filter(|word| word.variable == variable);
                degrees.all(|word| rule.is_enough(word.degrees[position]))
            };
            rules.iter().copied().filter(matches).collect()
        };
        let runs = self.runs[variable].clone();
        for (index, run) in runs.iter().enumerate() {
            self.spend(rules.len())?;
            let left = matching(run.start);
            if let Some(mut gap) = self.gap(&left, variable + 1) {
                let same = runs[index..].iter().take_while(|run| matching(run.start).is_empty());
                let end = same.last().map_or(run.end, |last| last.end);
                gap.insert(0, stretch_text(&model.variables[variable], &(run.start..end)));
                return Some(gap);
            }
        }
        None
    }
}
