//! The rule base and Mamdani inference (Section III-A).

use std::collections::BTreeMap;
use std::fmt;

use indexmap::IndexMap;

use crate::base::degree;
use crate::base::text::short;
use crate::model::{Label, Model, Transition, Trigger};

/// The IF-THEN rules of transitions with the same input places. It prints as a line for each rule.
#[derive(Clone, Debug)]
pub struct RuleGroup<'m> {
    pub(crate) model: &'m Model,
    pub(crate) members: Vec<&'m Transition>,
}

pub(crate) fn rules(model: &Model) -> Vec<RuleGroup<'_>> {
    let mut groups: IndexMap<&[usize], Vec<&Transition>> = IndexMap::new();
    model
        .transitions
        .iter()
        .for_each(|transition| groups.entry(&transition.inputs).or_default().push(transition));
    groups.into_values().map(|members| RuleGroup { model, members }).collect()
}

pub(crate) fn rule_text(model: &Model, transition: &Transition) -> String {
    let is = |word: usize| {
        format!(
            "{} is {}",
            model.variables[model.words[word].variable].name, model.words[word].name
        )
    };
    let trigger = match transition.trigger {
        Trigger::On(Label::Event(event)) => Some(model.events[event].value.clone()),
        Trigger::On(Label::Word(word)) => Some(is(word)),
        Trigger::Input(variable) => Some(format!("{} is read", model.variables[variable].name)),
        Trigger::Sample(sample) => Some(format!("{} is read", model.samples[sample].name)),
        Trigger::Tick(tick) => Some(model.ticks[tick].0.value.clone()),
        Trigger::After(_) => model.after_text(transition).map(|time| format!("{time} have passed")),
        Trigger::Settling => None,
    };
    let places = transition.inputs.iter().map(|&place| model.places[place].name.value.clone());
    let groups = transition.groups.iter().map(|&group| model.groups[group].name.value.clone());
    let rest = transition.condition.iter().map(|rest| format!("({})", model.formula_text(rest)));
    let words = transition.when.iter().copied().map(is);
    let mut premises: Vec<String> =
        places.chain(groups).chain(trigger).chain(rest).chain(words).collect();
    premises.extend(premises.is_empty().then(|| "always".to_owned()));
    let terms: Vec<String> = transition
        .arcs
        .iter()
        .map(|&(place, beta)| format!("{}/{}", short(beta), model.places[place].name))
        .collect();
    let conclusion = if terms.is_empty() { "nothing".to_owned() } else { terms.join(" + ") };
    let sets = transition.sets.iter().map(|(variable, sum)| {
        format!(", {} := {}", model.variables[*variable].name, model.sum_text(sum))
    });
    let conclusion: String = [conclusion].into_iter().chain(sets).collect();
    format!("IF {} THEN {conclusion}", premises.join(" AND "))
}

impl RuleGroup<'_> {
    /// The union of the rules' conclusions, each cut at its match.
    pub(crate) fn conclude(&self, matched: impl Fn(&Transition) -> f64) -> BTreeMap<usize, f64> {
        let mut union = BTreeMap::new();
        for (member, matched) in self.members.iter().map(|member| (member, matched(member))) {
            for &(place, beta) in member.arcs.iter().filter(|_| degree::is_positive(matched)) {
                let degree: &mut f64 = union.entry(place).or_default();
                *degree = degree.max(beta.min(matched));
            }
        }
        union
    }
}

impl fmt::Display for RuleGroup<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.members.iter().try_for_each(|member| writeln!(f, "{}", rule_text(self.model, member)))
    }
}
