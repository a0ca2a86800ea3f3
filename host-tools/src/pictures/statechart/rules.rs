//! Rules that differ only in the words of two variables, as a table.

use indexmap::IndexMap;

use super::{Caption, Source};
use crate::model::formula::Formula;
use crate::model::{Model, Transition};
use crate::program::sorted;

/// Fewer rules read better as a list.
const LEAST_RULES: usize = 4;

pub(super) struct RuleTable {
    pub(super) heading: String,
    /// The first row and the first column have the words. Any other cell may have a rule.
    pub(super) rows: Vec<Vec<(String, Option<usize>)>>,
    /// The same rules as a list, for formats that have no tables.
    pub(super) captions: Vec<Caption>,
}

/// The two words of a rule that asks for nothing else and marks one place.
fn words(model: &Model, rule: &Transition, shown: &[Source]) -> Option<([usize; 2], usize)> {
    let guard = rule.guard()?;
    let is_shown = |term: &Formula| Source::of(model, term).is_some_and(|own| shown.contains(&own));
    let asked: Vec<&Formula> =
        guard.conjuncts().into_iter().filter(|term| !is_shown(term)).collect();
    let marked: Vec<_> = rule.arcs.iter().filter(|&&(place, _)| !rule.reads(place)).collect();
    let is_plain = Source::all(rule).all(|own| shown.contains(&own))
        && !model.is_switch(rule)
        && rule.threshold.is_none()
        && rule.hedges.is_empty();
    match (&asked[..], &marked[..]) {
        (&[&Formula::Word(a), &Formula::Word(b)], &[&(place, 1.0)]) if is_plain => {
            Some(([a.min(b), a.max(b)], place))
        }
        _ => None,
    }
}

impl RuleTable {
    /// Takes the largest table out of some transitions.
    pub(super) fn take_from(
        model: &Model,
        transitions: &mut Vec<usize>,
        shown: &[Source],
    ) -> Option<Self> {
        let mut tables: IndexMap<_, IndexMap<[usize; 2], (usize, usize)>> = IndexMap::new();
        for &index in transitions.iter() {
            let rule = &model.transitions[index];
            let Some((words, place)) = words(model, rule, shown) else { continue };
            let Some(output) = model.places[place].output else { continue };
            let key = (words.map(|word| model.words[word].variable), output, model.on_text(rule));
            tables.entry(key).or_default().entry(words).or_insert((index, place));
        }
        let largest = tables.into_iter().max_by_key(|(_, cells)| cells.len());
        let ((variables, output, event), cells) =
            largest.filter(|(_, cells)| cells.len() >= LEAST_RULES)?;
        transitions.retain(|index| cells.values().all(|(own, _)| own != index));

        let output = &model.outputs[output].name.value;
        let [down, across] = [0, 1].map(|axis| sorted(cells.keys().map(|words| words[axis])));
        let word = |&word: &usize| (model.words[word].name.value.clone(), None);
        let cell = |words: [usize; 2]| {
            let own = |&(index, place): &(usize, usize)| {
                (model.places[place].name.value[output.len() + 1..].to_owned(), Some(index))
            };
            cells.get(&words).map(own).unwrap_or_default()
        };
        let [first, second] = variables.map(|variable| &model.variables[variable].name);
        let head =
            [(format!("{first} ↓  {second} →"), None)].into_iter().chain(across.iter().map(word));
        let row = |first: &usize| {
            [word(first)]
                .into_iter()
                .chain(across.iter().map(|&second| cell([*first, second])))
                .collect()
        };
        Some(Self {
            heading: format!("{} / {output}", event.unwrap_or_default()).trim_start().to_owned(),
            rows: [head.collect()].into_iter().chain(down.iter().map(row)).collect(),
            captions: cells.values().map(|&(index, _)| Caption::new(model, index, shown)).collect(),
        })
    }
}
