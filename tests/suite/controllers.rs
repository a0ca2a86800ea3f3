//! Steps, timers and outputs: the core against the reference.

use fuzzy_petri::{Clock, Input, OutputId};
use fuzzy_petri_tools::builder::{ModelBuilder, Output, Transition};
use fuzzy_petri_tools::reference;

use crate::support::engines::{assert_same_run, device, fractions, step};
use crate::support::random::{CONTROLLER, Random, Recipe};
use crate::support::{assert_near, compile, example, inputs, load, model};

const STRAIGHT: [f64; 2] = [0.000_1, 0.001];
const CURVED: [f64; 2] = [0.001, 0.005];

#[test]
fn random_controllers_keep_the_promise() {
    // The corners are whole numbers, so many readings match a threshold exactly.
    for recipe in [CONTROLLER, Recipe { last_value: 400, ..CONTROLLER }] {
        for mut random in Random::seeds(200, recipe) {
            let model = random.model();
            assert_same_run(
                &model,
                compile(&model).net(),
                &inputs(&model, &random.run(40)),
                STRAIGHT,
            );
        }
    }
}

#[test]
fn random_controllers_with_curves_keep_the_promise() {
    for mut random in Random::seeds(100, Recipe { last_value: 400, curves: true, ..CONTROLLER }) {
        let model = random.model();

        assert_same_run(&model, compile(&model).net(), &inputs(&model, &random.run(30)), CURVED);
    }
}

#[test]
fn every_reading_of_a_fine_grid_falls_on_the_right_side() {
    for (shape, errors) in [
        ("triangle(0, 0.7, 1)", STRAIGHT),
        ("gaussian(0.4, 0.1)", CURVED),
        ("somewhat rising(0.2, 0.9)", CURVED),
    ] {
        let model = model(&format!(
            r#"variables.x = {{ range = [0, 1], words = {{ w = "{shape}", rest = "not w" }} }}
            outputs.y = {{ range = [0, 1], default = 0, levels = {{ low = 0, high = 1 }} }}
            places = {{ a = {{ crisp = true }}, b = {{ crisp = true }} }}
            transitions.half = {{ on = "x.w", to = ["a"] }}
            transitions.nearly = {{ on = "x.w", min_match = 0.500002, to = ["b"] }}
            transitions.any = {{ on = "x.w", to = ["y.high"] }}
            transitions.other = {{ on = "x.rest", to = ["y.low"] }}"#
        ));
        let readings: Vec<String> =
            (0..=10_000).map(|at| format!("x={}", f64::from(at) / 1e4)).collect();
        assert_same_run(&model, compile(&model).net(), &inputs(&model, &readings), errors);
    }
}

#[test]
fn slicing_time_differently_changes_nothing() {
    let mut firings = 0;
    for mut random in Random::seeds(300, Recipe { timers: 4, ..CONTROLLER }) {
        let model = random.model();
        let compiled = compile(&model);
        let (mut whole, mut sliced) = (device(compiled.net()), device(compiled.net()));
        for input in inputs(&model, &random.run(10)) {
            step(&mut whole, &model, &input);
            step(&mut sliced, &model, &input);
            let slices = [(); 3].map(|()| random.rng.u32(..4));
            let wait = |ms: u32| model.input(&format!("+{ms}ms")).unwrap();
            let expected = step(&mut whole, &model, &wait(slices.iter().sum()));
            let seen = slices.map(|ms| step(&mut sliced, &model, &wait(ms)));
            assert_eq!(
                seen.iter().flat_map(|seen| seen.fired.clone()).collect::<Vec<_>>(),
                expected.fired
            );
            assert_eq!(
                (&seen[2].marking, sliced.next_timer()),
                (&expected.marking, whole.next_timer())
            );
            firings += expected.fired.len();
        }
    }
    assert!(firings > 1_000);
}

#[test]
fn a_timer_is_due_across_the_wrap_of_the_clock() {
    let heater = load(&example("water-heater"));
    let compiled = compile(&heater);
    let (mut device, start) = (device(compiled.net()), u32::MAX - 10_000);
    inputs(&heater, &["start", "temp=90"])
        .iter()
        .for_each(|input| drop(step(&mut device, &heater, input)));
    let mut clock = Clock::new(start);
    assert!(!device.step(clock.tick(start.wrapping_add(29_999))).unwrap().fired());
    assert_eq!(device.next_timer(), Some(1));
    assert!(device.step(clock.tick(start.wrapping_add(30_000))).unwrap().fired());
    assert_eq!(device.next_timer(), None);
}

#[test]
fn a_million_steps_leave_the_heater_as_strong_as_at_first() {
    let heater = load(&example("water-heater"));
    let compiled = compile(&heater);
    let mut device = device(compiled.net());
    let cycle = inputs(
        &heater,
        &[
            "start", "temp=45", "temp=58", "temp=90", "+30s", "temp=30", "reset", "start",
            "temp=20", "stop",
        ],
    );
    let first: Vec<_> = cycle.iter().map(|input| step(&mut device, &heater, input)).collect();
    cycle
        .iter()
        .cycle()
        .take(1_000_000)
        .for_each(|input| assert!(input.lend(|input| device.step(input)).is_ok()));
    let last: Vec<_> = cycle.iter().map(|input| step(&mut device, &heater, input)).collect();
    assert_eq!((&last[1..], last[8].outputs[0]), (&first[1..], u16::MAX));
}

/// The device's value and the reference's, of an output over 0 to 100 whose words are cut at degrees.
fn centroids(words: &[(String, f64)]) -> [f64; 2] {
    let named = || (0..).map(|at| format!("w{at}")).zip(words);
    let output = named().fold(Output::new("y", 0.0, 100.0, 0.0), |output, (name, (shape, _))| {
        output.word(&name, shape)
    });
    let rule = named()
        .filter(|(_, (_, cut))| *cut > 0.0)
        .fold(Transition::on("rule", "go"), |rule, (name, (_, cut))| {
            rule.to(&format!("y.{name}"), *cut)
        });
    let model = ModelBuilder::new("").event("go").output(output).transition(rule).build().unwrap();
    let (mut oracle, go) = (reference::Controller::new(&model), model.input("go").unwrap());
    oracle.step(&go);
    [
        100.0 * fractions(step(&mut device(compile(&model).net()), &model, &go).outputs)[0],
        oracle.outputs()[0],
    ]
}

#[test]
fn a_word_inside_another_does_not_upset_the_centroid() {
    assert_near(
        &centroids(&[("triangle(0, 50, 100)".into(), 1.0), ("triangle(10, 20, 30)".into(), 1.0)]),
        &[47.85; 2],
        0.01,
    );
}

#[test]
fn centroids_are_right_however_words_overlap() {
    for (curves, error) in [(false, 0.03), (true, 0.3)] {
        for mut random in Random::seeds(300, Recipe { curves, ..Recipe::default() }) {
            // Degrees that a `u16` holds exactly, down to the least, so that only the centroid is judged.
            let most = random.pick(&[3, 200, u16::MAX, u16::MAX]);
            let word = |_| (random.shape(100), f64::from(random.rng.u16(..=most)) / 65_535.0);
            let words: Vec<_> = (0..6).map(word).collect();
            let [device, oracle] = centroids(&words[..random.rng.usize(1..=6)]);
            assert_near(&[device], &[oracle], error);
        }
    }
}

#[test]
fn a_faint_narrow_word_still_has_its_centroid() {
    let words = [
        ("triangle(0, 50, 100)".into(), 0.0),
        ("triangle(79.999, 80, 80.001)".into(), 1.0 / 65_535.0),
    ];
    assert_near(&centroids(&words), &[80.0; 2], 0.02);
}

#[test]
fn a_reading_that_no_rule_covers_holds_the_output_and_says_so() {
    let model = model(
        r#"variables.x = { range = [0, 10], step = 1, words = { low = "falling(2, 4)" } }
        outputs.y = { range = [0, 100], default = 25, levels = { on = 80 } }
        transitions.rule = { on = "x.low", to = ["y.on"] }"#,
    );
    let compiled = compile(&model);
    let mut device = device(compiled.net());
    for (reading, fired, output) in [(9, false, 25), (3, true, 80), (9, false, 80)] {
        let step = device.step(Input::Reading(fuzzy_petri::VariableId::new(0), reading)).unwrap();
        assert_eq!((step.fired(), device.output(OutputId::new(0)).scale(0, 100)), (fired, output));
    }
}

#[test]
fn a_shared_resource_goes_to_the_first_in_the_file() {
    let pumps = load(&example("two-pumps"));
    let (compiled, names) = (compile(&pumps), pumps.transitions().collect::<Vec<_>>());
    let mut device = device(compiled.net());
    let run = inputs(&pumps, &["north=10", "south=10", "sample", "north=95", "sample", "sample"]);
    let fired: Vec<_> = run
        .iter()
        .flat_map(|input| step(&mut device, &pumps, input).fired)
        .map(|id| names[usize::from(id)])
        .collect();
    assert_eq!(fired, ["north_start", "north_stop", "south_start"]);
}

#[test]
fn a_notch_beside_a_vertical_edge_counts() {
    // A strip from 0 to 100, less a triangle that ends at 95.
    let (notch, words) =
        (0.03 * 85.0, [("falling(10, 95)".into(), 0.03), ("rising(95, 95)".into(), 0.03)]);
    let expected = (100.0 * 50.0 - notch / 2.0 * (95.0 - notch / 3.0)) / (100.0 - notch / 2.0);
    assert_near(&centroids(&words), &[expected; 2], 0.01);
}
