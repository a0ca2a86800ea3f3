//! A decision that compares two sensors, of which one is always read a moment before the other.

use crate::base::error::Diagnostic;
use crate::base::lint::{Lint, Subject};
use crate::model::formula::Formula;
use crate::model::{Model, Trigger};

/// The sensors behind a comparison, if they do not all arrive in one sample.
fn apart(model: &Model, formula: &Formula) -> Option<(String, Vec<String>)> {
    let is_sensor = |&at: &usize| {
        let of = &model.variables[at];
        of.is_input() && of.initial.is_none()
    };
    formula.atoms().into_iter().find_map(|atom| {
        let Formula::Compare(comparison) = atom else { return None };
        let named: Vec<usize> = comparison.difference().variables().collect();
        let is_behind =
            |&at: &usize| model.followers([at]).iter().any(|follower| named.contains(follower));
        let sensors: Vec<_> = (0..model.variables.len())
            .filter(is_sensor)
            .filter(is_behind)
            .map(|at| &model.variables[at])
            .collect();
        let is_torn =
            sensors.array_windows().any(|[a, b]| a.sample.is_none() || a.sample != b.sample);
        is_torn.then(|| {
            (
                model.comparison_text(comparison),
                sensors.iter().map(|of| of.name.value.clone()).collect(),
            )
        })
    })
}

/// A switch or a flag that keeps what it decides. One that waits sees both readings first.
pub(super) fn all(model: &Model) -> Vec<Diagnostic> {
    const MOST_SHOWN: usize = 5;
    let switches = model.transitions.iter().enumerate().filter_map(|(index, of)| {
        let is_prompt = matches!(of.trigger, Trigger::Settling | Trigger::Input(_));
        let moves = model.entries(of).flatten().any(|&place| !of.marks(place));
        (is_prompt && moves && model.is_switch(of)).then_some((
            &of.name,
            of.condition.as_ref()?,
            Subject::Transition(index),
        ))
    });
    let flags = model.flags.iter().filter(|flag| !flag.is_derived);
    let flags =
        flags.map(|flag| (&model.places[flag.place].name, &flag.raise, Subject::Place(flag.place)));
    let mut seen = Vec::new();
    let warnings = switches.chain(flags).filter_map(|(name, formula, subject)| {
  let (comparison, sensors) = apart(model, formula).filter(|(_, sensors)| !seen.contains(sensors))?;
  let message = format!("`{name}` decides on `{comparison}`, but `{}` arrive one by one: it can act on one new reading and one old", sensors.join("` and `"));
  let help = format!("if they are measured together, make them a sample: `samples.adc = {{ reads = {sensors:?} }}`");
  seen.push(sensors);
  Some(Diagnostic::new(message, &name.span).with_help(help).about(Lint::TornReadings, subject))
 });
    warnings.take(MOST_SHOWN).collect()
}
