//! Synthesis, against its definition followed literally.

use fuzzy_petri::Degree;
use fuzzy_petri_tools::{ErrorKind, Options, Search, Verdict};
use serde_json::json;

use crate::support::engines::{device, fractions};
use crate::support::graph::Graph;
use crate::support::random::{Formula, Random, Recipe};
use crate::support::{BIT, Folder, assert_has, assert_near, example, fpn, inputs, read};

/// Each state's grade: the largest λ with the state in W(λ).
fn grades(
    graph: &Graph<'_>,
    never: &Formula,
    goal: &Formula,
    is_controllable: &[bool],
) -> Vec<f64> {
    let merits = |state: usize| {
        [
            1.0 - never.value(graph.states[state].marking()),
            goal.value(graph.states[state].marking()),
        ]
    };
    let mut levels: Vec<f64> =
        (0..graph.states.len()).flat_map(merits).filter(|&level| level > 1e-9).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup_by(|a, b| *a - *b < 1e-9);
    let mut grades = vec![0.0; graph.states.len()];
    for level in levels {
        let mut set: Vec<bool> =
            (0..grades.len()).map(|state| merits(state)[0] >= level - 1e-9).collect();
        loop {
            let is_live = graph.can_reach(
                &set,
                |state| merits(state)[1] >= level - 1e-9,
                |input, fires| fires || !is_controllable[input],
            );
            let stays = |state: usize| {
                graph.moves[state]
                    .iter()
                    .zip(is_controllable)
                    .all(|(&(to, _), &controllable)| controllable || set[to])
            };
            let smaller: Vec<bool> =
                (0..set.len()).map(|state| is_live[state] && stays(state)).collect();
            if smaller == set {
                break;
            }
            set = smaller;
        }
        (0..set.len()).filter(|&state| set[state]).for_each(|state| grades[state] = level);
    }
    grades
}

/// The definition makes W(λ) safe, closed, nonblocking and maximal, so equal permits show them all.
#[test]
fn the_device_s_permit_is_the_definition_s_in_every_reachable_state() {
    let (mut supervised, mut impossible, mut graded, mut refused) = (0, 0, 0, 0);
    for (variables, timers) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let recipe = Recipe {
            crisp_places: 3,
            fuzzy_places: 2,
            variables,
            last_value: 4,
            transitions: 6,
            timers,
            ..Recipe::default()
        };
        for mut random in Random::seeds(if variables == 0 { 600 } else { 250 }, recipe) {
            let (never, goal, level) =
                (random.formula(1), random.formula(5), random.pick(&[0.2, 0.25, 0.5]));
            // The new word may be another name for any of the others, so they go together.
            let controllable = if variables == 0 {
                &["a", "b"][..]
            } else {
                &["a", "v0.w0", "v0.w1", "v0.w2", "v0.new"]
            };
            let plant = random
                .builder()
                .never("safe", &never.text)
                .can_always_reach("live", &goal.text)
                .level(level);
            let model = controllable
                .iter()
                .fold(plant, |plant, input| plant.controllable(input))
                .build()
                .unwrap();
            let alphabet =
                [random.named_inputs(), random.readings(), vec!["+1ms".to_owned()]].concat();
            let (is_controllable, alphabet): (Vec<bool>, _) = (
                alphabet.iter().map(|input| controllable.contains(&input.as_str())).collect(),
                inputs(&model, &alphabet),
            );
            let Some(graph) = Graph::new(&model, &alphabet) else { continue };
            let grades = grades(&graph, &never, &goal, &is_controllable);

            let options = &Options::default()
                .search([Search::Explicit, Search::Symbolic][(supervised + impossible) % 2]);
            let compiled = match model.compile(options) {
                Ok(compiled) => compiled,
                Err(error) => {
                    assert!(
                        error.kind() == ErrorKind::Refused
                            && error.to_string().contains("no supervisor"),
                        "{error}"
                    );
                    assert!(grades[0] < level - 1e-9);
                    impossible += 1;
                    continue;
                }
            };
            assert!(grades[0] >= level - 1e-9);
            supervised += 1;
            let supervisor = model.supervise(options).unwrap();
            let other = model.supervise(&Options::default()).unwrap();
            assert_eq!((supervisor.states(), supervisor.edges()), (other.states(), other.edges()));
            let mut start = device(compiled.net());
            start.set_level(Degree::ZERO);
            let (mut open, mut seen) = (vec![(0, start)], vec![false; grades.len()]);
            while let Some((state, device)) = open.pop() {
                for ((input, &controllable), &(to, fires)) in
                    alphabet.iter().zip(&is_controllable).zip(&graph.moves[state])
                {
                    let expected = if controllable { f64::from(fires) * grades[to] } else { 1.0 };
                    assert_near(
                        &fractions([input.lend(|input| device.permit(input)).to_bits()]),
                        &[expected],
                        BIT,
                    );
                    assert_near(
                        &[supervisor.permit(&graph.states[state], input)],
                        &[expected],
                        1e-9,
                    );
                    graded += usize::from(0.0 < expected && expected < 1.0);
                    refused += usize::from(fires && expected == 0.0);

                    let mut next = device.clone();
                    assert_eq!(input.lend(|input| next.step(input)).is_ok(), expected > 0.0);
                    if expected == 0.0 {
                        assert_eq!(format!("{next:?}"), format!("{device:?}"));
                    } else if !std::mem::replace(&mut seen[to], true) {
                        open.push((to, next));
                    }
                }
            }
        }
    }
    assert!(
        supervised > 200 && impossible > 200 && graded > 500 && refused > 100,
        "{supervised} {impossible} {graded} {refused}"
    );
}

#[test]
fn with_timers_that_run_together_the_closed_loop_is_still_safe() {
    let mut checked = 0;
    for mut random in Random::seeds(
        500,
        Recipe { crisp_places: 4, fuzzy_places: 1, transitions: 5, timers: 3, ..Recipe::default() },
    ) {
        let never = random.formula(1);
        let model = random
            .builder()
            .never("safe", &never.text)
            .controllable("a")
            .controllable("b")
            .build()
            .unwrap();
        let options = Options::default().search([Search::Explicit, Search::Symbolic][checked % 2]);
        let Ok(compiled) = model.compile(&options) else { continue };
        checked += compiled.notes().len();
        let mut device = device(compiled.net());
        for input in inputs(&model, &random.run(200)) {
            let _ = input.lend(|input| device.step(input));
            assert_eq!(never.value(&fractions(device.marking().map(Degree::to_bits))), 0.0);
        }
    }
    assert!(checked > 20);
}

#[test]
fn the_dosing_tank_s_permits_and_sizes() {
    let tank = example("dosing-tank");
    for engine in ["device", "reference"] {
        let lines = fpn(&["run", &tank, "--json", "--engine", engine, "large_dose", "small_dose"])
            .exits(0)
            .lines();
        assert_eq!(
            (&lines[0]["refused"], &lines[0]["marking"], &lines[1]["refused"]),
            (&json!(true), &json!({ "empty": 1.0 }), &json!(false))
        );
        assert_near(
            &["small_dose", "large_dose", "drain"]
                .map(|input| lines[0]["permits"][input].as_f64().unwrap()),
            &[0.8, 0.6, 0.0],
            BIT,
        );
    }
    for (level, states) in [("0.7", 6), ("0.6", 8)] {
        assert_eq!(fpn(&["supervise", &tank, "--json", "--level", level]).json()["states"], states);
    }
    assert_eq!(
        fpn(&["run", &tank, "--json", "--level", "0.6", "large_dose"]).json()["refused"],
        false
    );
    assert_has(
        &fpn(&["supervise", &tank]).stdout,
        &["large_dose is refused", "nothing can stop `surge`", "`overflow` is 0.4"],
    );
    fpn(&["run", &tank, "--level", "0"]).fails(2, &["level"]);
}

#[test]
fn without_its_supervisor_the_factory_goes_wrong() {
    let factory = crate::support::load(&example("factory/factory"));
    let is_proved = |options| {
        factory
            .check(&options)
            .unwrap()
            .requirements
            .iter()
            .map(|finding| finding.verdict == Verdict::Proved)
            .collect::<Vec<_>>()
    };
    assert_eq!(is_proved(Options::default()), [true; 3]);
    assert_eq!(is_proved(Options::default().supervised(false)), [false, false, true]);
}

#[test]
fn with_no_supervisor_it_says_why_and_gives_the_best_level() {
    let folder = Folder::new();
    let tank = folder.write(
        "tank.toml",
        read(example("dosing-tank"))
            .replace(r#"controllable = ["small_dose", "#, "controllable = [")
            .replace("level = 0.7", "level = 0.9"),
    );
    fpn(&["supervise", &tank]).fails(
        1,
        &["no supervisor exists at level 0.9", "small_dose settle small_dose surge", "is 0.8"],
    );
    fpn(&["compile", &tank, "-o", &folder.path("tank.fpn"), "--unchecked"])
        .fails(1, &["no supervisor"]);
    assert!(!folder.root().join("tank.fpn").exists());
    fpn(&["supervise", &tank, "--level", "0.8"]).exits(0);
    fpn(&["run", &crate::support::data("everything.toml"), "temp~triangle(1,2,3)"])
        .fails(2, &["refuses fuzzy readings"]);
}
