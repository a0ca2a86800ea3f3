//! The five devices are proved, and a slip in any of them is found.

use fuzzy_petri_tools::{Options, Verdict};
use serde_json::json;
use xtask::bench::mutants::{MUTANTS, mutant};

use crate::support::{DEVICES, Folder, assert_has, example, fpn, load, model, read};

#[test]
fn every_requirement_of_the_devices_is_proved() {
    for name in DEVICES {
        let report = load(&example(name)).check(&Options::default()).unwrap();
        assert!(
            report.requirements.iter().all(|finding| finding.verdict == Verdict::Proved),
            "{report:?}"
        );
    }
}

#[test]
fn each_mutant_breaks_what_it_should_with_a_trace_that_replays() {
    let folder = Folder::new();
    for (device, from, to, broken) in MUTANTS {
        let (file, trace) = (
            folder.write("mutant.toml", mutant(device, from, to).unwrap()),
            folder.path("trace.txt"),
        );
        let run =
            fpn(&["check", &file, "--json", "--trace", &trace]).exits((!broken.is_empty()).into());
        let findings = run.lines().remove(0)["requirements"].take();
        let failed: Vec<_> = findings
            .as_array()
            .unwrap()
            .iter()
            .filter(|finding| finding["verdict"] != "proved")
            .collect();
        assert!(
            failed.iter().map(|finding| &finding["name"]).eq(broken.iter()),
            "{device}, {to}: {findings}"
        );
        assert!(
            failed.iter().all(|finding| finding["verdict"] == "violated"),
            "{device}, {to}: {findings}"
        );
        if let Some(first) = broken.first().filter(|&&name| name != "recovers") {
            let last = fpn(&["run", &file, "--json", "--engine", "reference", "--inputs", &trace])
                .exits(0)
                .lines()
                .pop()
                .unwrap();
            assert!(
                last["broken"].as_array().unwrap().contains(&json!(first)),
                "{device}, {to}: {last}"
            );
        }
    }
}

#[test]
fn time_is_exact_however_long() {
    let verdict = |limit: &str| {
        let text = format!(
            r#"places = {{ a = {{ crisp = true, initial = 1 }}, b = {{ crisp = true }} }}
            transitions.first = {{ from = ["a"], after = "300s", to = ["b"] }}
            transitions.second = {{ from = ["b"], after = "300s" }}
            requirements.ends = {{ lasts = "a or b", at_most = "{limit}" }}"#
        );
        model(&text).check(&Options::default()).unwrap().requirements.remove(0).verdict
    };
    assert_eq!(verdict("600s"), Verdict::Proved);
    assert_eq!(verdict("599999ms"), Verdict::Violated(vec!["+10min".to_owned()]));
}

#[test]
fn any_number_of_timers_may_run_at_once() {
    let timer = |at| {
        format!(
            "places.p{at} = {{ crisp = true, initial = 1 }}\ntransitions.t{at} = {{ from = ['p{at}'], after = '{at}s' }}\n"
        )
    };
    let text = (1..=30).map(timer).collect::<String>()
        + "requirements = { fine.never = 'p3 and not p20', wrong.never = 'p20 and not p3' }";
    let report = model(&text).check(&Options::default()).unwrap();
    assert_eq!(report.requirements[0].verdict, Verdict::Proved);
    assert_eq!(report.requirements[1].verdict, Verdict::Violated(vec!["+3s".to_owned()]));
}

#[test]
fn a_counterexample_is_told_with_its_repeats_folded() {
    let folder = Folder::new();
    let file = folder.write("reflow.toml", mutant("reflow", "\ntoo_long =", "\n#").unwrap());
    let told = fpn(&["check", &file]).exits(1).stdout;
    assert_has(
        &told,
        &[
            "starts in idle",
            "start → preheat",
            "more times, until",
            "broken: `heating` has lasted more than 10min",
        ],
    );
    assert!(told.lines().count() < 30, "{told}");
}

#[test]
fn a_proof_about_a_mode_that_is_never_reached_is_flagged() {
    let text =
        mutant("reflow", "when = \"temp >= 150\"", "when = \"temp >= 150 and setpoint < 100\"")
            .unwrap();
    let warnings = model(&text).check(&Options::default()).unwrap().warnings;
    let all = warnings.iter().map(ToString::to_string).collect::<String>();
    assert_has(&all, &["`soak_is_short` proves nothing about `soak`", "`warmed` can never fire"]);
}

#[test]
fn a_limit_gives_unknown_and_says_which() {
    let motor = example("motor");
    assert_has(
        &fpn(&["check", &motor, "--time-limit", "1ms"]).exits(2).stdout,
        &["unknown", "--time-limit"],
    );
    assert_has(
        &fpn(&["check", &motor, "--memory-limit", "1MiB"]).exits(2).stdout,
        &["unknown", "--memory-limit"],
    );
    fpn(&["check", &motor, "--memory-limit", "lots"]).fails(2, &["MiB"]);
    fpn(&["check", &example("water-heater"), "--search", "symbolic", "--max-states", "5"]).exits(0);
}

#[test]
fn a_refactored_device_is_equal_and_a_changed_one_is_not() {
    let folder = Folder::new();
    let equiv = |device: &str, from: &str, to: &str| {
        let text = read(example(device));
        assert!(text.contains(from));
        fpn(&[
            "equiv",
            "--json",
            &example(device),
            &folder.write("new.toml", text.replace(from, to)),
        ])
    };
    equiv("hotend", "not known(temp) or temp < 5", "not temp >= 5").exits(0);
    equiv("hotend", "checking", "judging").exits(0);
    equiv("motor", "running and error.fast and change.up", "change.up and error.fast and running")
        .exits(0);
    equiv("fridge", "temp > setting + 1 and held", "temp - 1 > setting and held").exits(0);
    for (device, from, to, subject) in [
        ("charger", "after = \"5min\"", "after = \"300001ms\"", "plugged"),
        ("hotend", "rising(0, 5)", "rising(0, 6)", "heater"),
        ("motor", "duty + 4", "duty + 5", "duty"),
    ] {
        assert_eq!(equiv(device, from, to).exits(1).lines()[0]["subject"], subject);
    }
}

#[test]
fn a_bound_that_rests_on_a_product_or_a_quotient_is_proved_and_a_tighter_one_is_broken() {
    let verdict = |formula: &str| {
        let text = format!(
            "variables.volts = {{ range = [0, 60], step = 0.1, scale = 10 }}
            variables.amps = {{ range = [0, 40], step = 0.1, scale = 10 }}
            variables.ohms = {{ is = 'volts / amps', range = [0, 100], step = 0.01, scale = 100 }}
            modes.state = ['off', 'on']
            transitions.trip = {{ from = ['on'], when = 'volts > 32 or amps > 20 or amps < 2', to = ['off'] }}
            transitions.start = {{ from = ['off'], when = 'volts <= 30 and amps <= 18 and amps >= 3', to = ['on'] }}
            requirements.bounded = {{ never = 'on and {formula}' }}"
        );
        model(&text).check(&Options::default()).unwrap().requirements.remove(0).verdict
    };
    // 32 V and 20 A are 640 W, and 32 V and 2 A are 16 ohms.
    for (formula, bound) in [("volts * amps", 640), ("ohms", 16)] {
        assert_eq!(verdict(&format!("{formula} > {bound}")), Verdict::Proved, "{formula}");
        assert!(matches!(verdict(&format!("{formula} >= {bound}")), Verdict::Violated(_)));
    }
}

#[test]
fn a_battery_with_96_cells_is_proved() {
    let report = model(&mutant("battery", "cells = 15", "cells = 96").unwrap())
        .check(&Options::default())
        .unwrap();
    assert_eq!(report.requirements.len(), 8 + 95);
    assert!(report.requirements.iter().all(|own| own.verdict == Verdict::Proved));
}
