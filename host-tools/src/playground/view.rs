//! What the page shows of a model and of its run. `playground/src/protocol.ts` has the same shapes.

use serde_json::{Value, json};

use super::bench::Bench;
use super::sensors::readings;
use super::source::Source;
use super::{refusal, trials};
use crate::base::error::{Error, Result};
use crate::base::text::{format_moment, short};
use crate::emit::Compiled;
use crate::model::input::{Input, InputKind};
use crate::model::names::{OutputNames, output_text};
use crate::model::{Array, Label, Model, Transition, Trigger, Variable};
use crate::pictures::{self, Drawing, Statechart, Sweep};
use crate::simulation::outputs;

fn rules(model: &Model) -> impl Iterator<Item = (usize, &Transition)> {
    model.transitions.iter().enumerate().filter(|(_, of)| !model.is_switch(of))
}

/// The events, and the words that somebody gives: those of a plain net, or that a transition is `on`.
fn labels(model: &Model) -> impl Iterator<Item = Label> {
    model.vocabulary().labels().filter(|&label| match label {
        Label::Event(_) => true,
        Label::Word(_) => {
            model.is_plain() && model.vocabulary().end_of_row().is_none()
                || model.controllable.contains(&label)
        }
    })
}

fn net_picture(model: &Model, marking: &[f64]) -> Result<String> {
    Drawing::of_net(model)?.with_marking(marking).to_svg()
}

pub(super) fn of_model(source: &Source, model: &Model, compiled: &Compiled) -> Value {
    let picture = match model.is_plain() {
        true => net_picture(model, &[]),
        false => Statechart::new(model).map(|chart| chart.to_svg()),
    };
    let variable = |of: &Variable| {
        let words = model.words[of.words.clone()].iter().map(|word| word.name.value.as_str());
        let kind = match (of.is_input(), of.initial) {
            (true, None) => "sensor",
            (true, Some(_)) => "setting",
            (false, _) => "value",
        };
        json!({
            "name": of.name.value, "unit": of.unit, "kind": kind, "last": of.universe.len() - 1,
            "can_be_lost": of.timeout.is_some() || of.may_fail, "words": words.collect::<Value>(),
        })
    };
    let array = |of: &Array| json!({ "name": of.name.value, "members": of.members.clone().collect::<Value>() });
    let warnings = model.warnings().iter().chain(picture.as_ref().err().map(Error::diagnostic));
    let warnings = warnings.map(|own| source.remark("warning", own));
    let remarks: Value =
        warnings.chain(compiled.notes().iter().map(|own| source.remark("info", own))).collect();
    let plants = model.plants.iter().map(|of| {
        json!({ "name": of.name.value, "states": of.states.iter().map(|own| &*own.name.value).collect::<Value>() })
    });
    json!({
        "remarks": remarks,
        "picture": picture.ok(),
        "variables": model.variables.iter().map(variable).collect::<Value>(),
        "arrays": model.variable_arrays.iter().map(array).collect::<Value>(),
        "events": labels(model).map(|label| model.label_name(label)).collect::<Value>(),
        "rules": rules(model).map(|(_, of)| &*of.name.value).collect::<Value>(),
        "outputs": model.outputs().map(|(name, _)| name).collect::<Value>(),
        "requirements": model.requirements.iter().map(|of| &*of.name.value).collect::<Value>(),
        "plants": plants.collect::<Value>(),
        "tests": model.tests.iter().map(|of| &*of.name.value).collect::<Value>(),
        "constants": trials::constants(source),
        "with_parts": (model.files.len() > 1).then(|| model.to_toml()),
        "ram_bytes": 2 * compiled.net().cells(),
        "image_bytes": compiled.image_without_names().len(),
    })
}

pub(super) fn of_run(bench: &mut Bench<'_>) -> Result<Value> {
    let states: Value =
        bench.plant.iter_mut().flat_map(|own| own.states()).map(|own| short(*own)).collect();
    let Bench { model, run, sliders, .. } = &*bench;
    let (state, reference) = (run.snapshot(), run.watch.as_ref().map(|watch| watch.controller()));
    let variable = |(index, of): (usize, &Variable)| {
        json!({
            "text": state.positions[index].map(|at| of.universe.text(at)),
            "position": state.positions[index].unwrap_or(sliders[index].position),
            "is_plugged": sliders[index].is_plugged,
            "is_driven": bench.is_driven(index),
            "matches": reference.map(|own| &own.latest[of.words.clone()]).unwrap_or_default(),
        })
    };
    let output = |(of, value): (&OutputNames, &f64)| json!({ "text": output_text(of, *value), "share": (value - of.range[0]) / (of.range[1] - of.range[0]) });
    // A rule with no trigger is in force for as long as it holds. Any other acts only when it fires.
    let strength = |(id, rule): (usize, &Transition)| match reference {
        Some(own) if matches!(rule.trigger, Trigger::Settling) => own.rule_strength(rule),
        _ => run.strengths.get(&id).filter(|_| run.fired.contains(&id)).copied().unwrap_or(0.0),
    };
    let is_lit = |&id: &usize| match &model.transitions[id] {
        of if model.is_switch(of) || !matches!(of.trigger, Trigger::Settling) => {
            run.fired.contains(&id)
        }
        of => strength((id, of)) > 0.0,
    };
    let permit = |label: Label| {
        let is_guarded = model.controllable.contains(&model.canonical(label));
        is_guarded.then(|| refusal::permit(run, &Input(InputKind::Label(label))))
    };
    let switches =
        run.fired.iter().map(|&at| &model.transitions[at]).filter(|of| model.is_switch(of));
    let broken =
        model.requirements.iter().enumerate().filter(|&(index, _)| run.timeline.has_broken(index));
    let is_flag = |place: usize| model.flags.iter().any(|flag| flag.place == place);
    let is_mode = |place: usize| model.places[place].output.is_none() && !is_flag(place);
    let raised = model.flags.iter().filter(|flag| state.marking[flag.place] > 0.0);
    let timeline = if bench.is_by_step || run.now_ms == 0 { &run.steps } else { &run.timeline };
    Ok(json!({
        "time": format_moment(run.now_ms),
        "modes": model.marking_text(|place| if is_mode(place) { state.marking[place] } else { 0.0 }),
        "flags": raised.map(|flag| &*model.places[flag.place].name.value).collect::<Value>(),
        "marking": state.marking,
        "net": model.is_plain().then(|| net_picture(model, &state.marking).ok()),
        "variables": model.variables.iter().enumerate().map(variable).collect::<Value>(),
        "permits": labels(model).map(permit).collect::<Value>(),
        "strengths": rules(model).map(strength).collect::<Value>(),
        "outputs": model.vocabulary().names.outputs.iter().zip(&state.outputs).map(output).collect::<Value>(),
        "lit": (0..model.transitions.len()).filter(is_lit).collect::<Value>(),
        "switches": switches.map(|of| &*of.name.value).collect::<Value>(),
        "commands": run.fired.iter().flat_map(|&at| model.commands_of(at)).collect::<Value>(),
        "broken": broken.map(|(_, of)| &*of.name.value).collect::<Value>(),
        "plant": bench.plant.as_ref().map(|own| &own.plant.name.value),
        "states": states,
        "timeline": timeline.to_svg(Some(bench.width))?,
        "remark": bench.remark,
    }))
}

/// The words, or the outputs that readings of some variables would give from the present state.
pub(super) fn plot(bench: &Bench<'_>, against: &[usize]) -> Result<Value> {
    let (model, width) = (bench.model, Some(bench.width));
    if against.is_empty() {
        return Ok(json!({ "picture": pictures::words(model, width)? }));
    }
    if !against.iter().all(|&at| model.variables.get(at).is_some_and(Variable::is_input)) {
        return Err(Error::new("there is no such input"));
    }
    let sweep = Sweep::new(model, against, None, |positions| {
        let (mut core, mut sliders) = (bench.run.core.clone(), bench.sliders.clone());
        for (&at, &position) in against.iter().zip(positions) {
            (sliders[at].position, sliders[at].is_plugged) = (position, true);
        }
        let inputs = readings(model, &sliders, |at| against.contains(&at));
        // A refused reading leaves the outputs as they are.
        inputs
            .into_iter()
            .chain(model.vocabulary().end_of_row())
            .for_each(|own| _ = Input(own).lend(|own| core.step(own)));
        Ok(outputs(model, &core))
    })?;
    Ok(json!({ "picture": sweep.to_svg(width)? }))
}
