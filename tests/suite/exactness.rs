//! Where the device's integers could part from the reference by more than its tolerance.

use fastrand::Rng;
use fuzzy_petri::{Input, OutputId, PlaceId, VariableId};
use fuzzy_petri_tools::{Options, Search, Verdict};
use serde_json::Value;

use crate::c_files::put_by;
use crate::cases::case;
use crate::support::engines::device;
use crate::support::{
    DEVICES, Folder, assert_has, assert_near, compile, example, fpn, model, read, seeds,
};

const ENGINES: [&str; 3] = ["reference", "device", "c"];

fn file(name: &str) -> String {
    case(&format!("models/{name}.toml"))
}

fn run(model: &str, engine: &str, inputs: &str) -> Vec<Value> {
    let arguments = ["run", model, "--json", "--engine", engine];
    fpn(&arguments.into_iter().chain(inputs.split(' ')).collect::<Vec<_>>()).exits(0).lines()
}

/// The first output, after each input.
fn outputs(model: &str, engine: &str, inputs: &str) -> Vec<f64> {
    let first = |line: Value| {
        line["outputs"].as_object().unwrap().values().next().unwrap().as_f64().unwrap()
    };
    run(model, engine, inputs).into_iter().map(first).collect()
}

fn verdicts(text: &str) -> [Verdict; 3] {
    let options = [None, Some(Search::Explicit), Some(Search::Symbolic)];
    let options =
        options.map(|search| search.into_iter().fold(Options::default(), Options::search));
    options.map(|options| model(text).check(&options).unwrap().requirements.remove(0).verdict)
}

#[test]
fn every_engine_is_on_the_same_side_of_each_cliff() {
    for engine in ENGINES {
        assert_near(
            &outputs(&file("cutoff"), engine, "temp=49 temp=50 temp=51"),
            &[0.0, 0.0, 100.0],
            0.1,
        );
        let found = outputs(&file("bounded"), engine, "a=5 b=5 b=6 a=2 b=8 b=9 a=1");
        assert_near(&found, &[0.0, 0.0, 100.0, 0.0, 0.0, 100.0, 0.0], 0.1);
        assert_near(
            &outputs(&file("tied-maximum"), engine, "x=49.9 x=50 x=50.1"),
            &[29.95, 90.0, 89.95],
            0.5,
        );
    }
}

/// The bell's tail tilts the plateau so slowly that rounding crosses its edge more than once.
#[test]
fn a_plateau_that_the_outline_creeps_into_stays_whole() {
    let folder = Folder::new();
    let model = folder.write(
        "creep.toml",
        "variables.a = { range = [0, 10], step = 1, words.up = 'rising(0, 10)' }
        transitions.r = { when = 'a.up', to = { 'y.low' = 1, 'y.high' = 0.0003 } }
        [outputs.y]
        range = [0, 10]
        default = 1
        method = 'middle_of_first_max'
        implication = 'product'
        aggregation = 'einstein'
        words = { low = 'concave(6, 5)', high = 'bell(8, 1.5, 2)' }",
    );
    let [reference, device, c] = ENGINES.map(|engine| outputs(&model, engine, "a=7"));
    assert_near(&device, &reference, 0.05);
    assert_eq!(c, device);
}

#[test]
fn cliffs_are_exact_at_every_reading() {
    let folder = Folder::new();
    let sweep = |name: &str, last: u32, step: f64| {
        (0..=last)
            .map(|at| format!("{name}={}", f64::from(at) * step))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let pairs =
        (0..=10).map(|a| format!("a={a} {}", sweep("b", 10, 1.0))).collect::<Vec<_>>().join(" ");
    let (cutoff, bounded, tied) =
        (read(file("cutoff")), read(file("bounded")), read(file("tied-maximum")));
    for (text, inputs) in [
        (
            cutoff.replace("0.5", "0.3").replace("step = 1", "step = 0.1\nscale = 10"),
            sweep("temp", 1_000, 0.1),
        ),
        (cutoff.replace("rising(0, 100)", "s_curve(0, 100)"), sweep("temp", 100, 1.0)),
        (
            cutoff.replace("0.5", "0.35").replace("[\"heater.on\"]", "{ 'heater.on' = 0.7 }"),
            sweep("temp", 100, 1.0),
        ),
        (bounded.clone(), pairs.clone()),
        (bounded.replace("and = \"bounded\"", "and = 'product'\ncutoff = 0.24"), pairs),
        (tied.replace("largest", "smallest"), sweep("x", 1_000, 0.1)),
        (
            tied.replace("z_curve(10, 90)", "falling(5, 55)")
                .replace("s_curve(10, 90)", "rising(45, 95)"),
            sweep("x", 100, 1.0),
        ),
    ] {
        let model = folder.write("model.toml", &text);
        let [reference, device, c] = ENGINES.map(|engine| outputs(&model, engine, &inputs));
        for (at, input) in inputs.split(' ').enumerate() {
            let errors = [device[at], c[at]].map(|own| (own - reference[at]).abs());
            assert!(errors.iter().all(|&error| error <= 0.5), "{input}: {errors:?}\n{text}");
        }
    }
}

#[test]
fn a_proof_that_faint_rules_break_on_the_device_is_unknown_and_names_the_reading() {
    let text = read(file("faint-rules"));
    for verdict in verdicts(&text) {
        assert!(
            matches!(&verdict, Verdict::Unknown(why) if why.contains("too faint") && why.contains("x=")),
            "{verdict:?}"
        );
    }
    assert_has(
        &fpn(&["check", &file("faint-rules")]).exits(2).stderr,
        &["faint_rules", "around x=50"],
    );
    // Wider words are weighed well, and what the bounds prove needs no weighing.
    let wider = text.replace(", 11)", ", 30)");
    let report = model(&wider).check(&Options::default()).unwrap();
    assert_eq!((&report.requirements[0].verdict, report.warnings.len()), (&Verdict::Proved, 0));
    let bounded = model(&text.replace("x <= 50.5", "x <= 20")).check(&Options::default()).unwrap();
    assert_eq!(bounded.requirements[0].verdict, Verdict::Proved);
    // The listing counts each millisecond of the timeout, at each value.
    let small = text.replace("\"1s\"", "\"5ms\"").replace("step = 0.1", "step = 0.5");
    assert!(
        verdicts(&small.replace("x <= 50.5", "x <= 53"))
            .iter()
            .all(|verdict| matches!(verdict, Verdict::Violated(_)))
    );
}

#[test]
fn a_proof_that_rests_on_endless_feedback_is_unknown() {
    let text = read(file("drift"));
    for verdict in verdicts(&text) {
        assert!(
            matches!(&verdict, Verdict::Unknown(why) if why.contains("`duty` can feed on itself")),
            "{verdict:?}"
        );
    }
    let afresh = text
        .replace("[\"a\", \"duty.down\"]", "['a', 'duty.rest']")
        .replace("{ up", "{ rest = 100, up");
    assert_eq!(verdicts(&afresh), [const { Verdict::Proved }; 3]);
}

/// Each requirement is as tight as the reference allows, so any error past the tolerance would break it.
#[test]
fn no_proved_bound_is_passed_on_the_device_by_more_than_the_tolerance() {
    let mut seen = [0; 2];
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let (is_curved, width) = (rng.bool(), 8.0 + 30.0 * rng.f64() * rng.f64());
        let overlap = 0.1_f64.powf(3.0 * rng.f64());
        let words = match is_curved {
            true => format!(
                "lo = 'gaussian(0, {width})', hi = 'gaussian(100, {})'",
                width * (0.9 + 0.2 * rng.f64())
            ),
            false => {
                format!("lo = '{overlap} * falling(0, 70)', hi = '{overlap} * rising(30, 100)'")
            }
        };
        let terms = match rng.u8(..3) {
            0 => "words = { lo = 'triangle(0, 10, 40)', hi = 'triangle(50, 90, 100)' }",
            1 => "levels = { lo = 0, hi = 100 }",
            _ => "levels = { lo = '0.01 * x', hi = 100 }",
        };
        let plant = format!(
            "variables.x = {{ range = [0, 100], step = 1, numeric = true, words = {{ {words} }} }}
            outputs.y = {{ range = [0, 100], default = 0, hold = false, {terms} }}
            transitions = {{ a = {{ when = 'x.lo', to = ['y.lo'] }}, b = {{ when = 'x.hi', to = ['y.hi'] }} }}\n"
        );
        let (plain, reading) = (model(&plant), rng.i32(44..57));
        let mut oracle = fuzzy_petri_tools::reference::Controller::new(&plain);
        oracle.step(&plain.input(&format!("x={reading}")).unwrap());
        let value = oracle.outputs()[0];
        let text = format!(
            "{plant}requirements.r.never = 'x == {reading} and (y > {} or y < {})'",
            value + 0.01,
            value - 0.01
        );
        let compiled = compile(&plain);
        let mut core = device(compiled.net());
        core.step(Input::Reading(VariableId::new(0), reading)).unwrap();
        let error = (f64::from(core.output(OutputId::new(0)).to_bits()) / 655.35 - value).abs();
        for verdict in verdicts(&text) {
            assert!(!matches!(verdict, Verdict::Violated(_)), "{text}");
            let tolerance = if is_curved { 0.5 } else { 0.1 };
            assert!(
                verdict != Verdict::Proved || error <= 0.01 + tolerance,
                "off by {error}:\n{text}"
            );
            seen[usize::from(verdict == Verdict::Proved)] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count >= 15), "{seen:?}");
}

#[test]
fn a_level_of_zero_is_zero() {
    let (folder, text) = (Folder::new(), read(file("zero-in-the-middle")));
    let more: String = (1..14).map(|at| format!("l{at} = {at}, ")).collect();
    for text in [
        text.clone(),
        text.replace("{ off", &format!("{{ {more}off")),
        text.replace("[-100, 100]", "[-7.3, 80]"),
    ] {
        let model = folder.write("model.toml", &text);
        for engine in ENGINES {
            assert_eq!(
                outputs(&model, engine, "stop go stop")[..].iter().step_by(2).collect::<Vec<_>>(),
                [&0.0; 2],
                "{engine}"
            );
        }
    }
    let body = "m_event(&s, M_EVENT_GO); m_event(&s, M_EVENT_STOP); put_number((uint32_t)m_output_motor(&s, -1000000, 1000000));";
    assert_eq!(put_by(&file("zero-in-the-middle"), &[], body), [0]);
}

#[test]
fn a_reading_finds_its_position_however_long_the_steps_of_its_grid() {
    let lines = run(&file("wide-grid"), "c", "hz=1899499995 hz=1899499999 hz=1899500000");
    assert_eq!(
        lines.iter().map(|line| line["fired"].as_array().unwrap().len()).collect::<Vec<_>>(),
        [0, 0, 1]
    );
    for (step, numeric) in
        [(1_000_000, true), (100_000_000, true), (40_000, true), (1_000_000, false)]
    {
        let words = format!("words.odd = 'rectangle({0}, {0})'", 2_000_000_000 - step);
        let text = format!(
            "variables.hz = {{ range = [0, 2000000000], step = {step}, numeric = {numeric}, {words} }}
            places.seen.crisp = true
            transitions.t = {{ on = 'hz.odd', to = ['seen'] }}"
        );
        let compiled = compile(&model(&text));
        let edge = 2_000_000_000 - step - step / 2;
        for (reading, is_there) in
            [(edge - 1, false), (edge, true), (edge + step - 1, true), (edge + step, false)]
        {
            let mut core = device(compiled.net());
            core.step(Input::Reading(VariableId::new(0), reading)).unwrap();
            assert_eq!(core.is_marked(PlaceId::new(0)), is_there, "{step}: {reading}");
        }
    }
}

#[test]
fn a_variable_past_32_bits_is_refused_for_c_with_a_scale_that_fits() {
    let (folder, huge) = (Folder::new(), file("past-32-bits"));
    fpn(&["compile", &huge, "-o", &folder.path("m.c")])
        .fails(2, &["`v`", "32 bits", "`scale = 0.001`"]);
    let body = "m_read_v(&s, 600000000); put_number((uint32_t)m_value_v(&s, 0));";
    assert_eq!(put_by(&huge, &["--scale", "v=0.001"], body), [600_000_000]);
}

#[test]
fn the_c_engine_takes_the_steps_that_the_core_takes() {
    let runs = [
        "target=200 temp=20 +1s temp=190 +3s",
        "temp=8 +10min temp=2 +1h",
        "+1s",
        "button temp=20 +1s",
        "speed=0 start tick tick +3s",
    ];
    let supervised = [
        ("dosing-tank", "large_dose small_dose small_dose"),
        ("water-heater", "start temp.cold temp=120 +30s"),
    ];
    for (name, inputs) in DEVICES.into_iter().zip(runs).chain(supervised) {
        assert_eq!(
            run(&example(name), "c", inputs),
            run(&example(name), "device", inputs),
            "{name}"
        );
    }
    let mut without = std::process::Command::new(crate::support::FPN);
    without.args(["run", &example("fridge"), "--engine", "c", "+1s"]).env("CC", "no-such-compiler");
    crate::support::Run::of(&mut without, b"").fails(2, &["`no-such-compiler`", "`CC`"]);
}
