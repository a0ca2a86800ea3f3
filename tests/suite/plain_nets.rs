//! Random plain nets: fixed point against the reference, and the paper's theorems.

use fuzzy_petri::{OfferError, Recognizer};
use fuzzy_petri_tools::builder::{ModelBuilder, Place, Transition};
use fuzzy_petri_tools::reference;

use crate::support::engines::{accepted, accepted_by_reference, fire};
use crate::support::random::{PLAIN, Random, Recipe};
use crate::support::{BIT, assert_near, compile, inputs, model};

/// A stored degree's error, with the moves that these nets' close degrees need.
const STORED: f64 = 3.0 * BIT;

#[test]
fn the_core_enables_and_fires_as_the_reference_does() {
    let (mut enabled, mut disabled, mut moved) = (0, 0, 0);
    for mut random in Random::seeds(400, PLAIN) {
        let model = random.model();
        let (compiled, extended) = (compile(&model), model.extend().unwrap());
        let names: Vec<&str> = extended.transitions().collect();
        moved += compiled.notes().len();
        let mut path = Vec::new();
        for _ in 0..25 {
            path.push(random.rng.usize(..names.len()));
            let expected =
                reference::fire(&model, &path.iter().map(|&id| names[id]).collect::<Vec<_>>()).ok();
            let marking = fire(compiled.net(), &path);
            assert_eq!(marking.is_some(), expected.is_some());
            match marking.zip(expected) {
                Some((marking, expected)) => {
                    assert_near(
                        &marking,
                        &expected,
                        if compiled.notes().is_empty() { BIT } else { STORED },
                    );
                    enabled += 1;
                }
                None => disabled += path.pop().map_or(0, |_| 1),
            }
        }
    }
    assert!(enabled > 1_000 && disabled > 1_000 && moved > 100);
}

#[test]
fn the_core_accepts_to_the_reference_s_degree() {
    let mut positive = 0;
    for mut random in Random::seeds(400, PLAIN) {
        let model = random.model();
        let compiled = compile(&model);
        for alphabet in [random.named_inputs(), [random.named_inputs(), random.readings()].concat()]
            .iter()
            .cycle()
            .take(16)
        {
            let string = inputs(&model, &random.string(alphabet, 5));
            let expected = accepted_by_reference(&model, &string);
            assert_near(&accepted(compiled.net(), &string), &expected, 1e-4);
            positive += usize::from(string.len() > 2 && expected[0] > 0.0);
        }
    }
    assert!(positive > 200);
}

#[test]
fn the_compiler_s_width_is_enough_and_overflow_changes_nothing() {
    let mut overflows = 0;
    for mut random in Random::seeds(300, Recipe { transitions: 14, ..PLAIN }) {
        let model = random.model();
        let compiled = compile(&model);
        let net = compiled.net();
        let Some(width) = net.recognizer_width() else { continue };
        let recognizer =
            |width| Recognizer::new(net, vec![0; net.recognizer_cells(width)]).unwrap();
        let (mut wide, mut narrow) = (recognizer(width), recognizer(1));
        for input in inputs(&model, &random.string(&random.named_inputs(), 8)) {
            input.lend(|input| wide.offer(input)).unwrap();
            let state = |recognizer: &Recognizer<_, _>| {
                (0..4)
                    .map(|place| recognizer.degree(fuzzy_petri::PlaceId::new(place)))
                    .collect::<Vec<_>>()
            };
            let before = state(&narrow);
            if input.lend(|input| narrow.offer(input)) == Err(OfferError::Overflow) {
                assert_eq!(state(&narrow), before);
                overflows += 1;
            }
        }
    }
    assert!(overflows > 10);
}

#[test]
fn runs_are_neither_picked_nor_merged() {
    let fork = model(
        r#"events = ["go", "join", "finish"]
        places = { start = { initial = 1 }, left = {}, right = {}, end = { final = 1 } }
        transitions.a = { from = ["start"], on = "go", to = ["left"] }
        transitions.b = { from = ["start"], on = "go", to = { right = 0.5 } }
        transitions.both = { from = ["left", "right"], on = "join", to = ["end"] }
        transitions.second = { from = ["right"], on = "finish", to = ["end"] }"#,
    );
    for (string, degree) in [(["go", "join"], 0.0), (["go", "finish"], 0.5)] {
        assert_near(&accepted(compile(&fork).net(), &inputs(&fork, &string))[..1], &[degree], BIT);
    }
}

#[test]
fn theorem_1_a_new_word_s_transition_gives_what_inference_does() {
    let mut compared = 0;
    for mut random in Random::seeds(300, PLAIN) {
        // From full places, so that the marking after a firing shows the transition's own degrees.
        let text = random.model().to_toml();
        let (head, rest) = text.split_once("[places]").unwrap();
        let transitions = &rest[rest.find("[transitions").unwrap()..];
        let full: String = (0..4)
            .map(|place| format!("p{place} = {{ initial = 1 }}\nq{place} = {{}}\n"))
            .collect();
        let redirect = |line: &str| {
            if line.starts_with("to =") { line.replace('p', "q") } else { line.to_owned() }
        };
        let net = model(&format!(
            "{head}[places]\n{full}{}",
            transitions.lines().map(redirect).collect::<Vec<_>>().join("\n")
        ));

        let new_word = net.input("v0.new").unwrap();
        let extended = net.extend().unwrap();
        let inferred = net
            .rules()
            .iter()
            .map(|group| group.infer(&new_word))
            .filter(|degrees| degrees.iter().any(|&degree| degree > 0.0))
            .collect::<Vec<_>>();
        let outputs =
            |marking: &[f64]| marking.iter().skip(1).step_by(2).copied().collect::<Vec<_>>();
        let fired = extended
            .transitions()
            .skip(net.transitions().len())
            .map(|name| outputs(&reference::fire(&net, &[name]).unwrap()));
        let fired: Vec<_> =
            fired.filter(|degrees| degrees.iter().any(|&degree| degree > 0.0)).collect();
        // A new word with a label's own set is that label, and adds nothing.
        if extended.transitions().len() > net.transitions().len() {
            assert_eq!(fired, inferred.iter().map(|degrees| outputs(degrees)).collect::<Vec<_>>());
            compared += fired.len();
        }
    }
    assert!(compared > 300);
}

#[test]
fn corollary_1_and_offering_a_word_equals_extending_for_it() {
    for mut random in Random::seeds(300, PLAIN) {
        let net = random.model();
        let extended = model(&net.extend().unwrap().to_toml());
        let text = net.to_toml();
        let shape =
            text.lines().find_map(|line| line.strip_prefix("new = ")).unwrap().trim_matches('"');
        let is_new = extended.transitions().len() > net.transitions().len();
        for alphabet in [random.old_words(), random.named_inputs()].iter().cycle().take(10) {
            let string = random.string(alphabet, 4);
            let expected = accepted_by_reference(&extended, &inputs(&extended, &string));
            assert_near(&accepted_by_reference(&net, &inputs(&net, &string)), &expected, 1e-12);
            assert_near(&accepted(compile(&net).net(), &inputs(&net, &string)), &expected, STORED);
            if is_new {
                let offered: Vec<String> = string
                    .iter()
                    .map(|word| word.replace("v0.new", &format!("v0~{shape}")))
                    .collect();
                assert_near(
                    &accepted_by_reference(&net, &inputs(&net, &offered)),
                    &expected,
                    1e-12,
                );
            }
        }
    }
}

#[test]
fn remark_2_a_weight_caps_what_flows_through_its_arc() {
    for mut random in Random::seeds(300, PLAIN) {
        let [held, weights] = [(); 2].map(|()| [random.degree(), random.degree()]);
        let beta = random.degree();
        let net = ModelBuilder::new("")
            .event("go")
            .place(Place::new("a").initial(held[0]))
            .place(Place::new("b").initial(held[1]))
            .place(Place::new("c"))
            .transition(
                Transition::on("t", "go")
                    .weighted_from("a", weights[0])
                    .weighted_from("b", weights[1])
                    .to("c", beta),
            )
            .build()
            .unwrap();
        let expected = [0.0, 0.0, held[0].min(weights[0]).min(held[1].min(weights[1])).min(beta)];
        assert_eq!(reference::fire(&net, &["t"]).unwrap(), expected);
        assert_near(&fire(compile(&net).net(), &[0]).unwrap(), &expected, STORED);
    }
}

#[test]
fn a_degree_just_under_a_threshold_does_not_pass_it() {
    let net = model(
        r#"events = ["go"]
        places = { a = { initial = 0.500001 }, b = {} }
        transitions.above = { from = ["a"], on = "go", threshold = 0.500002, to = ["b"] }
        transitions.equal = { from = ["a"], on = "go", threshold = 0.500001, to = ["b"] }"#,
    );
    let compiled = compile(&net);
    assert!(fire(compiled.net(), &[0]).is_none() && fire(compiled.net(), &[1]).is_some());
    assert!(compiled.notes()[0].message().contains("moved apart"));
}
