//! Tests against plants: the integrator against known solutions, the steps, and what a failure says.

use fuzzy_petri_tools::{Options, TestResult};

use crate::support::{DEVICES, Folder, assert_has, example, fpn, load, model, read};

const SWITCH: &str = "events = ['go']
commands = ['beep']
variables.x = { range = [0, 100], step = 1, timeout = '3s' }
modes.m = ['off', 'on']
transitions.start = { from = ['off'], on = 'go', to = ['on'], emit = ['beep'] }
transitions.stop = { from = ['on'], when = 'not x < 10', to = ['off'] }
";

fn result(plant: &str, test: &str) -> TestResult {
    let text = format!("{SWITCH}[plants.p]\n{plant}\n[tests.t]\nplant = 'p'\n{test}");
    model(&text).test(&Options::default()).unwrap().tests.remove(0)
}

#[test]
fn plants_with_known_solutions_are_right_to_a_millionth() {
    let decay = (-2.0_f64).exp();
    let cases: [(&str, &str, &[f64]); 8] = [
        // It only just reaches its limit.
        ("a = { initial = 0, range = [0, 1.99], rate = '2 - time' }", "+3s", &[1.49]),
        ("a = { initial = 1, rate = '-a' }", "+2s", &[decay]),
        (
            "a = { initial = 0, rate = 'b' }\nb = { initial = 1, rate = '-a' }",
            "+10s",
            &[10_f64.sin(), 10_f64.cos()],
        ),
        ("a = { initial = 0, rate = 'cos(time)' }", "+2s", &[2_f64.sin()]),
        // By steps: 1 - t, then with (t - 1)² / 2 more, then with (t - 2)³ / 6 less.
        ("a = { initial = 1, rate = '-delay(a, 1s)' }", "+3s", &[-1.0 / 6.0]),
        // Its time constants are a million apart.
        (
            "a = { initial = 1, rate = '-a' }\nb = { initial = 0, rate = '1000000 * (a - b)' }",
            "+2s",
            &[decay, decay / (1.0 - 1e-6)],
        ),
        // It stays at its limit until its rate turns, at 2 s.
        ("a = { initial = 0, range = [-9, 1], rate = '2 - time' }", "+3s", &[0.5]),
        (
            "a = { initial = 0, range = [0, 2], rate = '1' }\nb = { initial = 0, rate = 'a' }",
            "+5s",
            &[2.0, 8.0],
        ),
    ];
    for (states, wait, expected) in cases {
        for every in ["", "every = '70ms'\nreadings.x = '1'\n"] {
            let found = result(
                &format!("{every}[plants.p.states]\n{states}"),
                &format!("steps = ['{wait}']"),
            );
            assert!(found.failure.is_none() && found.states.len() == expected.len(), "{found:?}");
            for ((_, value), expected) in found.states.iter().zip(expected) {
                assert!(
                    (value / expected - 1.0).abs() <= 1e-6,
                    "{states}: {value}, not {expected}"
                );
            }
        }
    }
}

#[test]
fn the_cost_and_the_response_of_a_lag_are_those_of_its_formula() {
    let found = result(
        "states.a = { initial = 0, rate = '(goal - a) / 2' }\nstates.goal = { initial = 0 }",
        "cost = 'goal - a'\nresponse = { of = 'a', to = 'goal' }\nsteps = ['+1s', 'goal=10', '+20s']",
    );
    let (response, left) = (&found.responses[0], (-10.0_f64).exp());
    assert!((found.cost / (20.0 * (1.0 - left)) - 1.0).abs() < 1e-6, "{}", found.cost);
    assert!((response.rise_seconds.unwrap() - 2.0 * 9_f64.ln()).abs() < 0.05, "{response:?}");
    assert!((response.settling_seconds.unwrap() - 2.0 * 50_f64.ln()).abs() < 0.05, "{response:?}");
    assert_eq!(response.overshoot_percent, 0.0);
}

#[test]
fn each_kind_of_step_passes_and_fails_at_its_instant() {
    let ramp = "every = '1s'\nreadings.x = 'a'\nstates.a = { initial = 0, rate = '1' }";
    for (steps, failure) in [
        ("'go', 'expect on and emitted(beep) and fired(start)', 'expect not fired(start)'", None),
        ("'go', 'expect off'", Some((1, 0.0))),
        ("'go', 'expect off within 10s'", None),
        ("'go', 'expect off within 9999ms'", Some((1, 9.999))),
        ("'go', 'expect on for 9999ms'", None),
        ("'go', 'expect on for 1min'", Some((1, 10.0))),
        ("'go', 'a=50', 'expect on for 1min'", Some((2, 1.0))),
        ("'go', 'unplug x', 'expect on for 1min'", Some((2, 3.0))),
        ("'go', 'unplug x', '+2s', 'plug x', '+500ms', 'a=0', 'expect x == 0'", None),
    ] {
        let found = result(ramp, &format!("steps = [{steps}]")).failure;
        assert_eq!(found.map(|own| (own.step, own.seconds)), failure, "{steps}");
    }
}

#[test]
fn a_state_that_runs_away_or_has_no_rate_fails_by_its_name() {
    for rate in ["heat * heat", "sqrt(0 - heat)"] {
        let found =
            result(&format!("states.heat = {{ initial = 1, rate = '{rate}' }}"), "steps = ['+5s']");
        let failure = found.failure.unwrap();
        assert_has(&failure.message, &["`heat`"]);
        assert!(failure.seconds <= 1.001, "{failure:?}");
    }
}

#[test]
fn every_device_passes_its_tests_and_its_c_does_too() {
    for name in DEVICES {
        let report = load(&example(name)).test(&Options::default()).unwrap();
        assert!(report.passed() && !report.tests.is_empty(), "{name}: {report}");
        let in_c = fpn(&["test", &example(name), "--engine", "c", "--json"]).json();
        assert_eq!(in_c["tests"].as_array().unwrap().len(), report.tests.len());
    }
}

#[test]
fn a_tracker_that_climbs_the_wrong_way_is_proved_and_fails_its_test() {
    let folder = Folder::new();
    let file = folder.write("t.toml", read(example("tracker")).replace("slope < 0", "slope > 0"));
    fpn(&["check", &file]).exits(0);
    let run = fpn(&["test", &file, "--junit", &folder.path("t.xml")]).exits(1);
    assert_has(
        &run.stdout,
        &["FAILED  finds_the_top", "expect watts > 186 within 5s", "with duty", "climb"],
    );
    assert_has(&read(folder.path("t.xml")), &["failures=\"1\"", "<failure message="]);
}
