use super::{TOOL, VERSION, WIDE_VERSION};
use crate::base::lint::Subject;
use crate::base::text::xml_text;
use crate::model::shape::Hedge;
use crate::model::{Label, Model, Place, Transition, Trigger};
use crate::read::formats::toml::write_without_net;

pub(crate) fn to_pnml(model: &Model) -> String {
    let model = &*model.written_out();
    let positions = super::positions::all(model);
    let places = model
        .places
        .iter()
        .enumerate()
        .map(|(index, place)| place_element(model, index, place, positions[index]));
    let transitions = model.transitions.iter().enumerate().map(|(index, transition)| {
        transition_element(model, index, transition, positions[model.places.len() + index])
    });
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
  <net id="net" type="http://www.pnml.org/version-2009/grammar/ptnet">
{}
{}
<page id="page">
{}    </page>
  </net>
</pnml>
"#,
        name(&model.name),
        own_data("model", VERSION, [], &xml_text(&write_without_net(model))),
        places.chain(transitions).collect::<String>(),
    )
}

/// The transition, then its arcs.
fn transition_element(
    model: &Model,
    index: usize,
    transition: &Transition,
    position: [usize; 2],
) -> String {
    let number = |key, degree: Option<f64>| (key, degree.map(|degree| degree.to_string()));
    let attributes = [
        ("on", model.on_text(transition)),
        ("after", model.after_text(transition)),
        ("condition", (transition.trigger == Trigger::Settling).then(|| "true".to_owned())),
        (
            "hedge",
            transition
                .hedges
                .first()
                .map(|_| Hedge::prefix(&transition.hedges).trim_end().to_owned()),
        ),
        ("restart", transition.restarts.then(|| "true".to_owned())),
        number("threshold", transition.threshold),
        number("min_match", transition.min_match),
    ];
    let words = transition
        .when
        .iter()
        .map(|&word| element("when", [("word", &model.label_name(Label::Word(word)))]));
    let rest = transition
        .condition
        .iter()
        .map(|rest| element("when", [("formula", &model.formula_text(rest))]));
    let groups = transition
        .groups
        .iter()
        .map(|&at| element("from", [("group", &model.groups[at].name.value)]));
    let sets = transition.sets.iter().map(|(variable, sum)| {
        element(
            "set",
            [
                ("variable", &model.variables[*variable].name.value),
                ("to", &model.value_text(sum, Some(&model.variables[*variable].universe))),
            ],
        )
    });
    let emits = transition
        .emits
        .iter()
        .map(|&at| element("emit", [("command", &model.commands[at].value)]));
    let content: String = words.chain(rest).chain(groups).chain(sets).chain(emits).collect();
    let version = if model.is_wide_transition(transition) { WIDE_VERSION } else { VERSION };
    let data = own_data(
        "transition",
        version,
        attributes,
        &(content + &allowed(model, Subject::Transition(index))),
    );

    let arc = |from: String, to: String, data: String| {
        format!("      <arc id=\"{from}-{to}\" source=\"{from}\" target=\"{to}\">{data}</arc>\n")
    };
    let inputs = transition
        .inputs
        .iter()
        .map(|place| arc(format!("p{place}"), format!("t{index}"), String::new()));
    let outputs = transition.arcs.iter().map(|&(place, beta)| {
        let data = if beta < 1.0 {
            own_data("arc", VERSION, [number("degree", Some(beta))], "")
        } else {
            String::new()
        };
        arc(format!("t{index}"), format!("p{place}"), data)
    });
    let arcs: String = inputs.chain(outputs).collect();
    format!(
        "      <transition id=\"t{index}\">{}{data}</transition>\n{arcs}",
        name(&transition.name.value) + &graphics(position)
    )
}

fn place_element(model: &Model, index: usize, place: &Place, position: [usize; 2]) -> String {
    let degree = |key, degree: f64| (key, (degree > 0.0).then(|| degree.to_string()));
    let flag = |key, set: bool| (key, set.then(|| "true".to_owned()));
    let attributes = [
        degree("initial", place.initial),
        degree("final", place.final_degree),
        flag("crisp", place.crisp),
        // The model's own data declares both kinds.
        flag("output", place.output.is_some() || model.flags.iter().any(|own| own.place == index)),
    ];
    let marking =
        if place.initial > 0.0 { "<initialMarking><text>1</text></initialMarking>" } else { "" };
    format!(
        "      <place id=\"p{index}\">{}{marking}{}</place>\n",
        name(&place.name.value) + &graphics(position),
        own_data("place", VERSION, attributes, &allowed(model, Subject::Place(index)))
    )
}

fn allowed(model: &Model, subject: Subject) -> String {
    model.allowed_at(subject).map(|lint| element("allow", [("lint", lint)])).collect()
}

fn element<const N: usize>(name: &str, attributes: [(&str, &str); N]) -> String {
    format!("<{name}{}/>", attributes.map(|(key, value)| attribute(key, value)).concat())
}

fn attribute(key: &str, value: &str) -> String {
    format!(r#" {key}="{}""#, xml_text(value))
}

fn name(text: &str) -> String {
    format!("<name><text>{}</text></name>", xml_text(text))
}

fn graphics([x, y]: [usize; 2]) -> String {
    format!(r#"<graphics><position x="{x}" y="{y}"/></graphics>"#)
}

fn own_data<const N: usize>(
    element: &str,
    version: &str,
    attributes: [(&str, Option<String>); N],
    content: &str,
) -> String {
    let attributes: String =
        attributes.into_iter().filter_map(|(key, value)| Some(attribute(key, &value?))).collect();
    format!(
        r#"<toolspecific tool="{TOOL}" version="{version}"><{element}{attributes}>{content}</{element}></toolspecific>"#
    )
}
