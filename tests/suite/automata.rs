//! Automata, equivalence and composition (Section IV and Remark 3).

use fuzzy_petri_tools::{ErrorKind, Model, Options};

use crate::support::engines::{accepted, accepted_by_reference};
use crate::support::random::{EVENTS, PLAIN, Random, Recipe};
use crate::support::{BIT, Folder, assert_near, compile, example, fpn, inputs, load, model};

fn degree(model: &Model, string: &[String]) -> f64 {
    accepted_by_reference(model, &inputs(model, string))[0]
}

#[test]
fn proposition_1_an_automaton_s_net_has_its_language() {
    for mut random in Random::seeds(200, Recipe::default()) {
        let moves = (0..3).flat_map(|state| EVENTS.map(|event| (state, event))).map(|(state, event)| {
            let (first, [a, b]) = (random.rng.usize(..3), [random.degree(), random.degree()]);
            format!("{{ from = 'q{state}', on = '{event}', to = {{ q{first} = {a}, q{} = {b} }} }},", (first + 1) % 3)
        });
        let moves: String = moves.collect();
        let automaton = model(&format!(
            "events = {EVENTS:?}\n[automaton]\ninitial = 'q0'\nfinal = {{ q1 = 0.7, q2 = {} }}\nmoves = [{moves}]",
            random.degree()
        ));
        let net = model(&automaton.to_net().to_toml());
        assert!(
            net.to_toml().contains("[transitions") && automaton.to_toml().contains("[automaton]")
        );
        for _ in 0..10 {
            let string = random.string(&random.old_words(), 5);
            assert_eq!(degree(&net, &string), degree(&automaton, &string));
            assert_near(
                &accepted(compile(&automaton).net(), &inputs(&automaton, &string))[..1],
                &[degree(&automaton, &string)],
                BIT,
            );
        }
    }
}

#[test]
fn proposition_2_a_net_s_automaton_has_its_language() {
    for mut random in Random::seeds(150, PLAIN) {
        let net = random.model();
        let automaton = model(&net.to_automaton(&Options::default()).unwrap().to_toml());
        for _ in 0..10 {
            let string = random.string(&random.named_inputs(), 4);
            assert_near(&[degree(&automaton, &string)], &[degree(&net, &string)], 1e-9);
        }
    }
}

#[test]
fn a_difference_is_real_and_shortest() {
    let (mut equal, mut deep) = (0, 0);
    for mut random in Random::seeds(300, Recipe { variables: 0, close_degrees: false, ..PLAIN }) {
        let a = random.model();
        let b = model(
            &a.to_toml()
                .replacen(&format!("on = \"{}\"", random.pick(&EVENTS)), "on = \"c\"", 1)
                .replacen("0.6", "0.5", random.rng.usize(..2)),
        );
        let mut strings = vec![Vec::new()];
        for index in 0..40 {
            strings.extend(
                EVENTS.map(|event| [strings[index].clone(), vec![event.to_owned()]].concat()),
            );
        }
        let shortest =
            strings.iter().find(|string| degree(&a, string) != degree(&b, string)).map(Vec::len);
        match a.difference(&b, &Options::default()).unwrap() {
            None => equal += shortest.map_or(1, |_| panic!("a difference was missed")),
            Some(found) => {
                assert_eq!(found.degrees, [degree(&a, &found.trace), degree(&b, &found.trace)]);
                assert!(
                    found.degrees[0] != found.degrees[1]
                        && shortest
                            .map_or(found.trace.len() > 4, |length| length == found.trace.len())
                );
                deep += usize::from(found.trace.len() > 1);
            }
        }
    }
    assert!(equal > 20 && deep > 10, "{equal} and {deep}");
}

#[test]
fn parts_are_prefixed_but_for_what_they_share() {
    let factory = load(&example("factory/factory"));
    let places: Vec<&str> = factory.places().collect();
    assert_eq!(
        places[..5],
        ["tray_empty", "tray_full", "part_dropped", "lathe_idle", "lathe_working"]
    );
    assert!(
        places.len() == 11
            && factory.transitions().any(|name| name == "mill_start")
            && factory.events().len() == 10
    );
}

#[test]
fn parts_that_cycle_or_disagree_are_refused() {
    let folder = Folder::new();
    folder.write("b.toml", "parts.a = { file = 'a.toml' }");
    fpn(&["check", &folder.write("a.toml", "parts.b = { file = 'b.toml' }")])
        .fails(2, &["cycle: a.toml → b.toml → a.toml"]);
    folder.write("part.toml", "variables.x = { range = [0, 2] }");
    let whole = folder
        .write("whole.toml", "variables.x = { range = [0, 1] }\nparts.p = { file = 'part.toml' }");
    fpn(&["check", &whole]).fails(2, &["part.toml:1:", "must agree", "whole.toml:1"]);
    let missing = folder.write("missing.toml", "parts.p = { file = 'gone.toml' }");
    assert_eq!(Model::load(missing, &Options::default()).unwrap_err().kind(), ErrorKind::Invalid);
}
