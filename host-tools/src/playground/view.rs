//! What the page shows of a model and of its run. `playground/src/protocol.ts` has the same shapes.

use serde_json::{Value, json};

use super::bench::Bench;
use super::remark;
use crate::base::error::Result;
use crate::base::text::format_moment;
use crate::emit::Compiled;
use crate::model::names::{OutputNames, output_text};
use crate::model::{Model, Transition, Variable};
use crate::pictures::{Drawing, Statechart};

fn rules(model: &Model) -> impl Iterator<Item = (usize, &Transition)> {
    model.transitions.iter().enumerate().filter(|(_, of)| !model.is_switch(of))
}

fn with_unit(value: &str, unit: &str) -> String {
    format!("{value} {unit}").trim_end().to_owned()
}

pub(super) fn of_model(model: &Model, compiled: &Compiled) -> Value {
    let picture = match model.is_plain() {
        true => Drawing::of_net(model).and_then(|drawing| drawing.to_svg()),
        false => Statechart::new(model).map(|chart| chart.to_svg()),
    };
    let variable = |of: &Variable| {
        let words: Vec<&str> =
            model.words[of.words.clone()].iter().map(|word| word.name.value.as_str()).collect();
        json!({ "name": of.name.value, "is_input": of.is_input(), "is_sensor": of.timeout.is_some(), "last": of.universe.len() - 1, "words": words })
    };
    let warnings =
        model.warnings().iter().chain(picture.as_ref().err().map(|error| error.diagnostic()));
    let remarks = warnings
        .map(|own| remark("warning", own))
        .chain(compiled.notes().iter().map(|own| remark("info", own)));
    json!({
        "remarks": remarks.collect::<Vec<_>>(),
        "picture": picture.ok(),
        "variables": model.variables.iter().map(variable).collect::<Vec<_>>(),
        "events": model.events().collect::<Vec<_>>(),
        "rules": rules(model).map(|(id, of)| json!({ "id": id, "name": of.name.value })).collect::<Vec<_>>(),
        "outputs": model.outputs().map(|(name, _)| name).collect::<Vec<_>>(),
        "requirements": model.requirements.iter().map(|of| &of.name.value).collect::<Vec<_>>(),
        "ram_bytes": 2 * compiled.net().cells(),
        "image_bytes": compiled.image_without_names().len(),
    })
}

pub(super) fn of_run(Bench { model, run, sliders, .. }: &Bench<'_>, remark: &str) -> Result<Value> {
    let (state, reference) = (run.snapshot(), run.watch.as_ref().map(|watch| watch.controller()));
    let variable = |(index, of): (usize, &Variable)| {
        let slider = sliders[index];
        let shown = state.positions[index]
            .or((!of.is_numeric && slider.is_plugged).then_some(slider.position));
        let text = shown
            .map_or_else(|| "no value".to_owned(), |at| with_unit(&of.universe.text(at), &of.unit));
        let matches = reference.map(|own| &own.latest[of.words.clone()]).unwrap_or_default();
        json!({ "text": text, "position": slider.position, "is_plugged": slider.is_plugged, "matches": matches })
    };
    let output = |(of, value): (&OutputNames, &f64)| json!({ "text": output_text(of, *value), "share": (value - of.range[0]) / (of.range[1] - of.range[0]) });
    let switches =
        run.fired.iter().map(|&at| &model.transitions[at]).filter(|of| model.is_switch(of));
    let broken =
        model.requirements.iter().enumerate().filter(|&(index, _)| run.timeline.has_broken(index));
    let is_own = |place: usize| model.places[place].output.is_none();
    Ok(json!({
        "time": format_moment(run.now_ms),
        "modes": model.marking_text(|place| if is_own(place) { state.marking[place] } else { 0.0 }),
        "marking": state.marking,
        "variables": model.variables.iter().enumerate().map(variable).collect::<Vec<_>>(),
        "strengths": rules(model).map(|(_, rule)| reference.map_or(0.0, |own| own.rule_strength(rule))).collect::<Vec<_>>(),
        "outputs": model.vocabulary().names.outputs.iter().zip(&state.outputs).map(output).collect::<Vec<_>>(),
        "fired": run.fired.iter().collect::<Vec<_>>(),
        "switches": switches.map(|of| &of.name.value).collect::<Vec<_>>(),
        "broken": broken.map(|(_, of)| &of.name.value).collect::<Vec<_>>(),
        "timeline": run.timeline.to_svg()?,
        "remark": remark,
    }))
}
