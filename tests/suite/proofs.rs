//! `check`, against a search that tries every input on the reference engine.

use fuzzy_petri_tools::{Model, Options, Verdict, reference};

use crate::support::graph::Graph;
use crate::support::random::{Random, Recipe};
use crate::support::{Folder, example, fpn, inputs, load, model, read};

fn verdicts(model: &Model, options: &Options) -> Vec<Verdict> {
    model.check(options).unwrap().requirements.into_iter().map(|finding| finding.verdict).collect()
}

#[test]
fn check_agrees_with_brute_force() {
    let (mut proved, mut violated) = (0, 0);
    for timers in 0..3 {
        let recipe = Recipe {
            crisp_places: 3,
            fuzzy_places: 1,
            variables: 1,
            last_value: 6,
            transitions: 5,
            timers,
            ..Recipe::default()
        };
        for mut random in Random::seeds(150, recipe) {
            let (never, goal, level) =
                (random.formula(2), random.formula(3), random.pick(&[1.0, 0.75, 0.5, 0.3]));
            let model = random
                .builder()
                .never("safe", &never.text)
                .can_always_reach("live", &goal.text)
                .level(level)
                .build()
                .unwrap();
            let alphabet =
                [random.named_inputs(), random.readings(), vec!["+1ms".to_owned()]].concat();
            let Some(graph) = Graph::new(&model, &inputs(&model, &alphabet)) else { continue };
            let reaches = |degree: f64| degree >= level - 1e-9;
            let is_safe = graph
                .states
                .iter()
                .map(|state| reaches(1.0 - never.value(state.marking())))
                .collect();
            let is_live = graph.can_reach(
                &vec![true; graph.states.len()],
                |state| reaches(goal.value(graph.states[state].marking())),
                |_, _| true,
            );

            for (verdict, is_fine) in verdicts(&model, &Options::default())
                .into_iter()
                .zip::<[Vec<bool>; 2]>([is_safe, is_live])
            {
                let nearest = (0..is_fine.len())
                    .filter(|&state| !is_fine[state])
                    .map(|state| graph.depths[state])
                    .min();
                match verdict {
                    Verdict::Proved => proved += nearest.map_or(1, |_| panic!("a false proof")),
                    Verdict::Unknown(why) => panic!("{why}"),
                    Verdict::Violated(trace) => {
                        let mut replay = reference::Controller::new(&model);
                        inputs(&model, &trace).iter().for_each(|input| drop(replay.step(input)));
                        assert!(!is_fine[graph.id(&replay)], "{trace:?} shows nothing");
                        // One wait in a trace is several of the brute force's.
                        assert!(
                            trace.len() == nearest.unwrap()
                                || timers > 0 && trace.len() < nearest.unwrap(),
                            "{trace:?}"
                        );
                        violated += 1;
                    }
                }
            }
        }
    }
    assert!(proved > 150 && violated > 150, "{proved} and {violated}");
}

#[test]
fn the_heater_is_proved_and_a_broken_one_gives_a_trace_that_replays() {
    assert_eq!(
        verdicts(&load(&example("water-heater")), &Options::default()),
        [Verdict::Proved, Verdict::Proved]
    );
    let folder = Folder::new();
    let broken = folder.write(
        "broken.toml",
        read(example("water-heater")).replace(r#"["idle", "heater.off"]"#, r#"["idle"]"#),
    );
    let finding = fpn(&["check", &broken, "--json"]).exits(1).lines()[0]["requirements"][0].clone();
    let trace: Vec<&str> =
        finding["trace"].as_array().unwrap().iter().map(|input| input.as_str().unwrap()).collect();
    assert_eq!((finding["verdict"].as_str(), trace.len()), (Some("violated"), 3));

    let last =
        fpn(&[&["run", &broken, "--json"], &trace[..]].concat()).exits(0).lines().pop().unwrap();
    assert!(last["marking"]["idle"] == 1.0 && last["outputs"]["heater"].as_f64() > Some(0.0));
    fpn(&["compile", &broken, "-o", &folder.path("out.fpn")])
        .fails(1, &["heats_only_when_on", "violated after: start"]);
    assert!(!folder.root().join("out.fpn").exists());
    fpn(&["compile", &broken, "-o", &folder.path("out.fpn"), "--unchecked"]).exits(0);
}

#[test]
fn a_finer_grid_costs_no_states() {
    let states = |step| {
        model(&read(example("water-heater")).replace("step = 0.5", step))
            .check(&Options::default())
            .unwrap()
            .states
    };
    assert_eq!(states("step = 0.01"), states("step = 0.5"));
}

#[test]
fn a_search_that_is_cut_off_proves_nothing() {
    let heater = example("water-heater");
    let report = fpn(&["check", &heater, "--json", "--max-states", "5"]).exits(2).lines().remove(0);
    assert!(
        report["requirements"]
            .as_array()
            .unwrap()
            .iter()
            .all(|finding| finding["verdict"] == "unknown")
    );
    fpn(&["compile", &heater, "-o", &Folder::new().path("out.fpn"), "--max-states", "5"])
        .fails(1, &["not proved", "--max-states"]);
    fpn(&["reach", &example("water-valve"), "--max-states", "3"]).fails(2, &["limit of 3 states"]);
}

#[test]
fn a_race_between_timers_is_decided_by_their_lengths() {
    let race = |first: &str| {
        model(&format!(
            r#"places = {{ a = {{ crisp = true, initial = 1 }}, b = {{ crisp = true, initial = 1 }}, late = {{ crisp = true }} }}
            transitions.quick = {{ from = ["a"], after = "{first}" }}
            transitions.slow = {{ from = ["b"], after = "2s", to = ["late"] }}
            requirements.in_order = {{ never = "a and late" }}"#
        ))
    };
    assert_eq!(verdicts(&race("1s"), &Options::default()), [Verdict::Proved]);
    assert_eq!(
        verdicts(&race("3s"), &Options::default()),
        [Verdict::Violated(vec!["+2s".to_owned()])]
    );
    assert!(matches!(
        verdicts(&race("1s"), &Options::default().max_states(100))[0],
        Verdict::Unknown(_)
    ));
}

#[test]
fn a_goal_that_the_timers_always_miss_is_lost_from_the_start() {
    let model = model(
        r#"places = { a = { crisp = true, initial = 1 }, b = { crisp = true, initial = 1 }, late = { crisp = true } }
        transitions.quick = { from = ["a"], after = "2ms" }
        transitions.slow = { from = ["b"], after = "4ms", to = ["late"] }
        requirements.both = { can_always_reach = "a and late" }"#,
    );
    assert_eq!(verdicts(&model, &Options::default()), [Verdict::Violated(Vec::new())]);
}
