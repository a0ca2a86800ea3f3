//! Plants and tests.

use super::expression::{self, Site};
use super::scope::Scope;
use super::{Scopes, constants::Constants};
use crate::base::error::{Errors, Result};
use crate::model::input::InputKind;
use crate::model::sample::Latest;
use crate::model::universe::check_range;
use crate::model::world::{Plant, State, Step, Test, Window};
use crate::model::{Label, Model};
use crate::read::builder::{Amount, Expression, ModelBuilder, Name, world};

pub(super) fn add_all(model: &mut Model, scopes: &Scopes, written: &ModelBuilder) -> Result<()> {
    let (mut errors, mut within) = (Errors::default(), Vec::new());
    let names = Scope::new("plant", written.plants.iter().map(|own| own.name.clone()))?;
    Scope::new("test", written.tests.iter().map(|own| own.name.clone()))?;
    errors.each(&written.plants, |own| {
        within.push(inside(scopes, own)?);
        plant(model, &within[within.len() - 1], own).map(|own| model.plants.push(own))
    });
    errors.finish()?;
    errors.each(&written.tests, |own| {
        let plant = own.plant.as_ref().map(|name| names.find(name)).transpose()?;
        test(model, plant.map_or(scopes, |at| &within[at]), plant, own)
            .map(|own| model.tests.push(own))
    });
    errors.finish()
}

/// The model's names, and the plant's.
fn inside(scopes: &Scopes, plant: &world::Plant) -> Result<Scopes> {
    let mut own = scopes.clone();
    let states = plant.states.iter().map(|state| (&state.name, None));
    for (name, text) in
        states.chain(plant.definitions.iter().map(|(name, text)| (name, Some(text))))
    {
        if let Some(kind) = own.kind_of(&name.value) {
            return Err(name
                .span
                .error(format!("the plant's `{name}` would hide the {kind} `{name}`"))
                .with_help("rename it"));
        }
        (if text.is_some() { &mut own.definitions } else { &mut own.states }).add(name.clone())?;
        own.texts.extend(text.cloned());
        own.longest_name = own.longest_name.max(name.value.len());
    }
    Ok(own)
}

/// A variable, or each member of an array with its index.
fn variables(model: &Model, scopes: &Scopes, name: &Name) -> Result<Vec<(usize, Option<usize>)>> {
    if let Some(array) = scopes.variable_arrays.get(&name.value) {
        return Ok(model.variable_arrays[array].members.clone().zip((0..).map(Some)).collect());
    }
    let name = Constants(scopes.clone()).member(name, &Expression::default())?;
    let variable = scopes.variables.find(&name)?;
    let array = model.variable_arrays.iter().find(|array| array.members.contains(&variable));
    Ok(vec![(variable, array.map(|array| variable - array.members.start))])
}

fn plant(model: &mut Model, scopes: &Scopes, written: &world::Plant) -> Result<Plant> {
    let (mut plant, mut errors) =
        (Plant { name: written.name.clone(), ..Plant::default() }, Errors::default());
    errors.each(&written.states, |world::State { name, initial, rate, range }| {
        if let Some(range) = range {
            check_range(range.value, &range.span)?;
            if !(range.value[0]..=range.value[1]).contains(&initial.value) {
                return Err(initial.span.error(format!("`{name}` starts outside its range")));
            }
        }
        let rate = rate
            .as_ref()
            .map(|rate| expression::amount(model, scopes, rate, Site::Plant, None))
            .transpose()?;
        plant.states.push(State {
            name: name.clone(),
            initial: initial.value,
            rate: rate.unwrap_or_default(),
            range: range.as_ref().map(|own| own.value),
        });
        Ok(())
    });
    errors.each(&written.readings, |(name, amount)| {
        for (variable, index) in variables(model, scopes, name)? {
            if !model.variables[variable].is_input() {
                return Err(name
                    .span
                    .error(format!("`{name}` is no input: the model gives it its value")));
            }
            let amount = if let Amount::Sum(text) = amount {
                &Amount::Sum(Expression { index, ..text.clone() })
            } else {
                amount
            };
            let sum = expression::amount(model, scopes, amount, Site::Reading, Some(variable))?;
            // A member may have a reading of its own, after that of its array.
            plant.readings.retain(|(earlier, _)| *earlier != variable);
            plant.readings.push((variable, sum));
        }
        Ok(())
    });
    errors.each(&written.events, |name| match scopes.input(name)? {
        Label::Event(event) => {
            plant.events.push(event);
            Ok(())
        }
        Label::Word(_) => {
            Err(name.span.error(format!("`{name}` is a word, where an event belongs")))
        }
    });
    errors.finish()?;
    plant.every =
        written.every.as_ref().map(|text| scopes.fixed_time(text, "`every`")).transpose()?;
    if plant.every.is_none() && !(plant.readings.is_empty() && plant.events.is_empty()) {
        return Err(plant.name.span.error(format!(
            "the plant `{}` needs `every`, the time between its readings",
            plant.name
        )));
    }
    first_round(model, &plant).map(|_| plant)
}

/// What a plant's first round leaves for a later sample to repeat. The values do not matter.
fn first_round(model: &Model, plant: &Plant) -> Result<Latest> {
    let mut latest = Latest::default();
    for (sample, of) in model.samples.iter().enumerate() {
        let read = plant.readings.iter().filter(|(variable, _)| of.variables.contains(variable));
        let given: Vec<InputKind> = read.map(|&(variable, _)| InputKind::at(variable, 0)).collect();
        if !given.is_empty() {
            let help = "give it a reading in the plant, or an `initial`";
            model
                .vocabulary()
                .sample(sample, given, &mut latest)
                .map_err(|error| error.or_at(&plant.name.span).with_help(help))?;
        }
    }
    Ok(latest)
}

fn test(
    model: &mut Model,
    scopes: &Scopes,
    plant: Option<usize>,
    written: &world::Test,
) -> Result<Test> {
    let mut number = |amount: &Amount| expression::amount(model, scopes, amount, Site::Plant, None);
    let cost = written.cost.as_ref().map(&mut number).transpose()?;
    let response = match &written.response {
        Some([of, to]) => Some([number(of)?, number(to)?]),
        None => None,
    };
    let own = plant.map(|at| model.plants[at].clone()).unwrap_or_default();
    let (mut latest, mut steps, mut errors) =
        (first_round(model, &own)?, Vec::new(), Errors::default());
    errors.each(&written.steps, |text| {
        step(model, scopes, &own, text, &mut latest).map(|step| steps.push((text.clone(), step)))
    });
    errors.finish().map(|()| Test { name: written.name.clone(), plant, cost, response, steps })
}

fn step(
    model: &mut Model,
    scopes: &Scopes,
    plant: &Plant,
    text: &Name,
    latest: &mut Latest,
) -> Result<Step> {
    let (line, part) =
        (text.value.trim(), |own: &str| text.span_of(own.trim()).holding(own.trim().to_owned()));
    let state = line
        .split_once('=')
        .and_then(|(name, value)| Some((scopes.states.get(name.trim())?, part(value))));
    match (line.split_once(' ').filter(|_| model.vocabulary().label(line).is_none()), state) {
        (Some(("expect", rest)), _) => {
            let windows =
                [(" within ", Window::Within as fn(u32) -> Window), (" for ", Window::For)];
            let timed = windows
                .into_iter()
                .filter_map(|(word, window)| Some((rest.rsplit_once(word)?, window)));
            let (formula, window) = match timed.min_by_key(|((_, time), _)| time.len()) {
                Some(((formula, time), window)) => {
                    (formula, window(scopes.fixed_time(&part(time), "the time of an `expect`")?))
                }
                None => (rest, Window::Now),
            };
            Ok(Step::Expect(
                expression::formula(model, scopes, &part(formula).into(), Site::Expect)?,
                window,
            ))
        }
        (Some((verb @ ("plug" | "unplug"), name)), _) => {
            let (name, sample) = (part(name), scopes.samples.get(name.trim()));
            let variables = match sample {
                Some(sample) => model.samples[sample].variables.clone(),
                None => variables(model, scopes, &name)?
                    .into_iter()
                    .map(|(variable, _)| variable)
                    .collect(),
            };
            if !plant.readings.iter().any(|(read, _)| variables.contains(read)) {
                return Err(name
                    .span
                    .error(format!("the test's plant gives `{name}` no readings to {verb}")));
            }
            Ok(Step::Plug {
                variables: if sample.is_some() { Vec::new() } else { variables },
                sample,
                is_plugged: verb == "plug",
            })
        }
        (_, Some((state, value))) => {
            let (number, of) =
                (Constants(scopes.clone()).number(&value)?.value, &plant.states[state]);
            match of.range.is_none_or(|[low, high]| (low..=high).contains(&number)) {
                true => Ok(Step::Set(state, number)),
                false => {
                    Err(value.span.error(format!("{number} is outside the range of `{}`", of.name)))
                }
            }
        }
        _ => model
            .vocabulary()
            .parse_next(line, latest)
            .map(|_| Step::Give)
            .map_err(|error| error.or_at(&text.span)),
    }
}
