//! Finds the rules that source code can look up in a table, and the outputs that it can count.

use std::ops::Range;

use super::ops::{Bound, Cell, Grade, Test};
use super::{Action, Group, Program};
use crate::base::degree::{self, FULL_SCALE};
use crate::base::exact;
use crate::model::inference::{Method, Operator};
use crate::model::sum::Sum;
use crate::model::{Terms, Trigger};

/// Fewer rules than these are smaller written out.
const FEWEST_RULES: usize = 9;
const MOST_AXES: usize = 3;
const MOST_WORDS: usize = 15;

/// A rule for every combination of some variables' words, in order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RuleTable {
    /// The transition of the first rule. The others follow it.
    pub(crate) first: usize,
    /// The words of each variable, from the one that changes least often.
    pub(crate) axes: Vec<Range<usize>>,
    pub(crate) output: usize,
    /// What each rule marks.
    pub(crate) places: Vec<usize>,
}

/// A rule that only marks one place, as strongly as the least of some words matches.
struct Entry {
    words: Vec<usize>,
    place: usize,
    /// What else must hold.
    guard: Test,
}

impl Entry {
    fn new(rule: &Action<'_>) -> Option<Self> {
        let (Grade::Least(parts), &[(place, 1.0)]) = (&rule.strength, &rule.drives[..]) else {
            return None;
        };
        let word =
            |part: &Grade| if let Grade::Of(Cell::Match(word)) = *part { Some(word) } else { None };
        let words = super::sorted(parts.iter().map(word).collect::<Option<Vec<_>>>()?);
        let is_own = |atom: &Test| {
            matches!(atom, Test::Reaches(Cell::Match(word), Bound::POSITIVE) if words.contains(word)).then_some(true)
        };
        let guard = rule.matches().given(&is_own);
        let is_plain =
            rule.puts.is_empty() && rule.threshold.is_none() && words.len() == parts.len();
        is_plain.then_some(Self { words, place, guard })
    }
}

impl Program<'_> {
    /// The table that starts at the first of some members of a group, and the test that its rules share.
    pub(super) fn rule_table(&self, group: &Group, members: &[usize]) -> Option<(RuleTable, Test)> {
        let (model, first) = (self.model, Entry::new(&self.actions[*members.first()?])?);
        let axis = |&word: &usize| {
            let siblings = model.variables[model.words[word].variable].words.clone();
            word..(word..siblings.end).find(|&next| !self.matched[next]).unwrap_or(siblings.end)
        };
        let mut axes: Vec<Range<usize>> = first.words.iter().map(axis).collect();
        if !group.taken.is_empty()
            || axes.len() > MOST_AXES
            || axes.iter().any(|axis| axis.len() > MOST_WORDS)
        {
            return None;
        }
        let count: usize = axes.iter().map(Range::len).product();
        let members = members.get(..count).filter(|_| count >= FEWEST_RULES)?;
        let entries: Vec<Entry> =
            members.iter().map(|&at| Entry::new(&self.actions[at])).collect::<Option<_>>()?;
        let first_change = |words: &Range<usize>| {
            entries.iter().position(|entry| !entry.words.contains(&words.start))
        };
        axes.sort_by_key(|words| std::cmp::Reverse(first_change(words)));

        let output = model.places[first.place].output?;
        let is_in_order = |(index, entry): (usize, &Entry)| {
            let digit = |rest: &mut usize, words: &Range<usize>| {
                let word = words.start + *rest % words.len();
                *rest /= words.len();
                Some(word)
            };
            super::sorted(axes.iter().rev().scan(index, digit)) == entry.words
                && members[index] == members[0] + index
                && (&entry.guard, model.places[entry.place].output) == (&first.guard, Some(output))
        };
        let is_table = entries.iter().enumerate().all(is_in_order)
            && (model.outputs[output].inference.is_none() || self.is_countable(output))
            && axes.iter().all(|words| self.are_neighbours(words.clone()));
        let places = entries.iter().map(|entry| entry.place).collect();
        is_table.then_some((RuleTable { first: members[0], axes, output, places }, first.guard))
    }

    /// Whether no reading matches any of some words but two that are next to each other.
    fn are_neighbours(&self, words: Range<usize>) -> bool {
        let words = &self.model.words[words];
        let is_narrow = |position: usize| {
            let mut matched =
                (0..words.len()).filter(|&at| degree::is_positive(words[at].degrees[position]));
            matched.next().zip(matched.next_back()).is_none_or(|(first, last)| last == first + 1)
        };
        words.len() > 1 && (0..words[0].degrees.len()).all(is_narrow)
    }

    /// Whether an output is an average whose weights and moments fit whole numbers of 32 and 64 bits.
    pub(crate) fn is_countable(&self, output: usize) -> bool {
        const MOST_RULES: usize = 1_024;
        const FURTHEST_LEVEL: f64 = 8.0;
        let (model, declaration) = (self.model, &self.model.outputs[output]);
        let Some(inference) = declaration.inference else { return false };
        let rules: Vec<&Action<'_>> =
            self.actions.iter().filter(|rule| rule.outputs.contains(&output)).collect();
        let is_plain = |part: &Grade| matches!(part, Grade::Of(cell) if self.variable_of(*cell).is_none_or(|at| !model.variables[at].has_tails));
        let fits = |rule: &&Action<'_>| {
            let parts = if let Grade::Least(parts) = &rule.strength {
                parts
            } else {
                std::slice::from_ref(&rule.strength)
            };
            let is_exact = match inference.and {
                Operator::Product => {
                    parts.len() <= 2 || parts.len() == 3 && self.is_never_faint(&rules)
                }
                and => and == Operator::Min || parts.len() == 1,
            };
            is_exact
                && parts.iter().all(is_plain)
                && rule.transition.hedges.is_empty()
                && rule.drives.iter().all(|&(_, beta)| beta == 1.0)
        };
        let [low, high] = declaration.range;
        let is_near = |level: f64| (level - low).abs() <= FURTHEST_LEVEL * (high - low);
        let has_near_levels = match &declaration.terms {
            Terms::Levels(levels) => levels.iter().copied().all(is_near),
            Terms::Sums(sums) => sums.iter().all(|sum| {
                sum.outputs().next().is_none()
                    && sum.conditions().into_iter().next().is_none()
                    && sum.extremes(model).iter().map(exact::float).all(is_near)
            }),
            Terms::Words(_) => false,
        };
        // A sum that names an output needs the finer value that weights give.
        let names_it = |terms: &Terms| matches!(terms, Terms::Sums(sums) if sums.iter().flat_map(Sum::outputs).any(|at| at == output));
        (inference.method, inference.aggregation) == (Method::WeightedAverage, Operator::Sum)
            && inference.cutoff * FULL_SCALE <= 1.0
            && rules.iter().map(|rule| rule.drives.len()).sum::<usize>() <= MOST_RULES
            && has_near_levels
            && rules.iter().all(fits)
            && !model.outputs.iter().any(|other| names_it(&other.terms))
    }

    /// Whether some rules always have one with a large weight, because they fire together, have every
    /// combination of their words, and some word of each variable matches any reading well.
    fn is_never_faint(&self, rules: &[&Action<'_>]) -> bool {
        const STRONG: f64 = 0.1;
        let (model, entries) = (self.model, rules.iter().map(|rule| Entry::new(rule)));
        let Some(entries) = entries.collect::<Option<Vec<Entry>>>() else { return false };
        let setting = |at: usize| -> (Trigger, _, _) {
            (rules[at].transition.trigger, &rules[at].enabled, &entries[at].guard)
        };
        let words = super::sorted(entries.iter().flat_map(|entry| &entry.words).copied());
        let axes = || words.chunk_by(|&a, &b| model.words[a].variable == model.words[b].variable);
        let covers = |axis: &[usize]| {
            let is_matched =
                |at: usize| axis.iter().any(|&word| model.words[word].degrees[at] >= STRONG);
            (0..model.words[axis[0]].degrees.len()).all(is_matched)
        };
        let has_each = |entry: &Entry| {
            entry.words.len() == axes().count()
                && entry.words.iter().zip(axes()).all(|(word, axis)| axis.contains(word))
        };
        (0..rules.len()).all(|at| setting(at) == setting(0) && has_each(&entries[at]))
            && super::sorted(entries.iter().map(|entry| &entry.words)).len()
                == axes().map(<[usize]>::len).product::<usize>()
            && axes().all(covers)
    }
}
