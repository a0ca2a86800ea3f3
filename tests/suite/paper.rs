//! The examples of Cao and Chen, on both engines. Every expected number is the paper's.

use fuzzy_petri_tools::{ErrorKind, Model, Options, reference};

use crate::support::engines::{accepted, accepted_by_reference, fire};
use crate::support::{BIT, assert_near, compile, example, inputs, load, model, read};

const INITIAL: [f64; 5] = [0.9, 1.0, 0.0, 0.0, 0.0];
const AFTER: [[f64; 5]; 3] =
    [[0.0, 0.0, 0.9, 0.2, 0.0], [0.0, 0.0, 0.1, 0.9, 0.1], [0.0, 0.0, 0.0, 0.2, 0.9]];
const TRANSITIONS: [&str; 3] = ["open_hot", "open_half", "open_cold"];
/// The paper rounds square roots to two places.
const TWO_PLACES: f64 = 0.005;

fn valve() -> Model {
    load(&example("water-valve"))
}

/// The net of Examples 1 to 4, which has no new words.
fn valve_before_extension() -> Model {
    let text = read(example("water-valve"));
    model(&text.lines().filter(|line| !line.starts_with("almost")).collect::<Vec<_>>().join("\n"))
}

fn assert_fires_as_in_example_2(model: &Model) {
    for (index, expected) in AFTER.iter().enumerate() {
        assert_near(&reference::fire(model, &[TRANSITIONS[index]]).unwrap(), expected, 1e-12);
        assert_near(&fire(compile(model).net(), &[index]).unwrap(), expected, BIT);
    }
}

/// L(S), then the marking, by each engine.
fn by_both(model: &Model, string: &[&str]) -> [Vec<f64>; 2] {
    [
        accepted_by_reference(model, &inputs(model, string)),
        accepted(compile(model).net(), &inputs(model, string)),
    ]
}

#[test]
fn examples_1_and_2_firing() {
    let valve = valve();
    assert_near(&fire(compile(&valve).net(), &[]).unwrap(), &INITIAL, BIT);
    assert_fires_as_in_example_2(&valve);
    assert_eq!(
        reference::fire(&valve, &["open_half", "open_hot"]).unwrap_err().kind(),
        ErrorKind::Refused
    );
    assert_eq!(fire(compile(&valve).net(), &[1, 0]), None);
    let reach = valve_before_extension().reach(&Options::default()).unwrap();
    assert_eq!((reach.markings, reach.edges, reach.deadlocks), (4, 3, 3));
}

#[test]
fn example_3_weights_fold_into_the_output_arcs() {
    let mut text = read(example("water-valve"));
    for weights in [
        "{ hot_in = 0.98, cold_in = 0.9 }",
        "{ hot_in = 0.9, cold_in = 0.9 }",
        "{ hot_in = 0.9, cold_in = 0.97 }",
    ] {
        text = text.replacen(r#"["hot_in", "cold_in"]"#, weights, 1);
    }
    let weighted = model(
        &text
            .replace("high = 0.9", "high = 0.95")
            .replace("medium = 0.9", "medium = 0.92")
            .replace("low = 0.9", "low = 0.94"),
    );
    assert_eq!(weighted.to_toml(), valve().to_toml());
    assert_fires_as_in_example_2(&weighted);
}

#[test]
fn example_4_language() {
    for (string, degree) in
        [(&["flux.medium"][..], 0.9), (&["flux.medium", "flux.small"], 0.0), (&[], 0.0)]
    {
        by_both(&valve(), string)
            .iter()
            .for_each(|result| assert_near(&result[..1], &[degree], BIT));
    }
}

#[test]
fn examples_5_and_6_inference_and_extension() {
    let (valve, concluded) = (valve(), [[0.9, 0.32, 0.1], [0.45, 0.9, 0.45], [0.1, 0.32, 0.9]]);
    let extended = valve.extend().unwrap();
    assert_eq!((valve.rules().len(), extended.transitions().len()), (1, 6));
    assert_eq!(extended.to_toml().matches("threshold = 0.8").count(), 4);
    for (word, concluded) in
        ["flux.almost_large", "flux.almost_medium", "flux.almost_small"].into_iter().zip(concluded)
    {
        assert_near(
            &valve.rules()[0].infer(&valve.input(word).unwrap())[2..],
            &concluded,
            TWO_PLACES,
        );
        for model in [&valve, &extended] {
            by_both(model, &[word])
                .iter()
                .for_each(|result| assert_near(&result[3..], &concluded, TWO_PLACES));
        }
    }
}

#[test]
fn example_9_automaton() {
    let net = valve_before_extension();
    let automaton = net.to_automaton(&Options::default()).unwrap();
    assert_eq!(automaton.places().len(), 4);
    for (string, degree) in
        [(&[][..], 0.0), (&["flux.large"], 0.2), (&["flux.medium"], 0.9), (&["flux.small"], 0.4)]
    {
        by_both(&automaton, string)
            .iter()
            .for_each(|result| assert_near(&result[..1], &[degree], BIT));
    }
    assert!(net.difference(&automaton, &Options::default()).unwrap().is_none());
}

#[test]
fn ethanol_gives_both_products_in_between() {
    let ethanol = load(&example("ethanol"));
    // At 155 °C, `about_140` is 10/25 and `about_170` is 10/25.
    for (reading, products) in
        [("temp=140", [0.9, 0.1]), ("temp=170", [0.1, 0.9]), ("temp=155", [0.4, 0.4])]
    {
        by_both(&ethanol, &[reading])
            .iter()
            .for_each(|result| assert_near(&result[3..5], &products, 1e-4));
    }
}
