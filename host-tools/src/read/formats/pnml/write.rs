use super::{TOOL, VERSION};
use crate::base::text::{format_duration, xml_text};
use crate::model::{Label, Model, Place, Transition, Trigger};
use crate::read::formats::toml::write_without_net;

pub(crate) fn to_pnml(model: &Model) -> String {
    let positions = super::positions::all(model);
    let places = model
        .places
        .iter()
        .enumerate()
        .map(|(index, place)| place_element(index, place, positions[index]));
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
        own_data("model", [], &xml_text(&write_without_net(model))),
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
    let trigger = match transition.trigger {
        Trigger::On(label) => ("on", Some(model.label_name(label))),
        Trigger::After(ms) => ("after", Some(format_duration(ms))),
    };
    let number = |key, degree: Option<f64>| (key, degree.map(|degree| degree.to_string()));
    let when = |&word: &usize| {
        format!(r#"<when word="{}"/>"#, xml_text(&model.label_name(Label::Word(word))))
    };
    let attributes = [
        trigger,
        number("threshold", transition.threshold),
        number("min_match", transition.min_match),
    ];
    let data =
        own_data("transition", attributes, &transition.when.iter().map(when).collect::<String>());

    let arc = |from: String, to: String, data: String| {
        format!("      <arc id=\"{from}-{to}\" source=\"{from}\" target=\"{to}\">{data}</arc>\n")
    };
    let inputs = transition
        .inputs
        .iter()
        .map(|place| arc(format!("p{place}"), format!("t{index}"), String::new()));
    let outputs = transition.arcs.iter().map(|&(place, beta)| {
        let data = if beta < 1.0 {
            own_data("arc", [number("degree", Some(beta))], "")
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

fn place_element(index: usize, place: &Place, position: [usize; 2]) -> String {
    let degree = |key, degree: f64| (key, (degree > 0.0).then(|| degree.to_string()));
    let flag = |key, set: bool| (key, set.then(|| "true".to_owned()));
    let attributes = [
        degree("initial", place.initial),
        degree("final", place.final_degree),
        flag("crisp", place.crisp),
        flag("output", place.output.is_some()),
    ];
    let marking =
        if place.initial > 0.0 { "<initialMarking><text>1</text></initialMarking>" } else { "" };
    format!(
        "      <place id=\"p{index}\">{}{marking}{}</place>\n",
        name(&place.name.value) + &graphics(position),
        own_data("place", attributes, "")
    )
}

fn name(text: &str) -> String {
    format!("<name><text>{}</text></name>", xml_text(text))
}

fn graphics([x, y]: [usize; 2]) -> String {
    format!(r#"<graphics><position x="{x}" y="{y}"/></graphics>"#)
}

fn own_data<const N: usize>(
    element: &str,
    attributes: [(&str, Option<String>); N],
    content: &str,
) -> String {
    let attribute =
        |(key, value): (&str, Option<String>)| Some(format!(r#" {key}="{}""#, xml_text(&value?)));
    let attributes: String = attributes.into_iter().filter_map(attribute).collect();
    format!(
        r#"<toolspecific tool="{TOOL}" version="{VERSION}"><{element}{attributes}>{content}</{element}></toolspecific>"#
    )
}
