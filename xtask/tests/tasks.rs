//! The tasks that the README names, run as a person would.

use std::process::Command;

use xtask::process::read;

fn xtask(arguments: &[&str]) -> String {
    read(Command::new(env!("CARGO_BIN_EXE_xtask")).args(arguments).current_dir(xtask::root()))
        .unwrap()
}

#[test]
fn the_demo_shows_the_valve_and_the_heater() {
    let shown = xtask(&["demo"]);
    let valve = [
        "L(flux.medium) = 0.9\n",
        "L(flux.medium flux.small) = 0\n",
        "high     0.9\n  medium   0.3162\n  low      0.1",
    ];
    for expected in valve.into_iter().chain(["heating, heater 100 %", "tripped", "resettable"]) {
        assert!(shown.contains(expected), "`{expected}` is not in:\n{shown}");
    }
}

#[test]
fn emulate_prints_what_fpn_does_on_each_board() {
    for board in ["microbit", "lm3s6965evb", "sifive_e"] {
        let printed = xtask(&[
            "emulate",
            "--board",
            board,
            "run",
            "examples/dosing-tank.toml",
            "large_dose",
            "--level",
            "0.6",
            "--json",
        ]);
        let line: serde_json::Value = serde_json::from_str(&printed).unwrap();
        assert_eq!(
            (&line["fired"][0], &line["marking"]["overshoot"]),
            (&"large_from_empty".into(), &0.4.into())
        );
    }
}

#[test]
fn an_import_and_a_monitor_s_log_run_on_the_cortex_m0_with_their_known_answers() {
    let last = |arguments: &str| -> serde_json::Value {
        let arguments =
            format!("emulate run --json {}", arguments.replace('@', "tests/data/cases"));
        let printed = xtask(&arguments.split(' ').collect::<Vec<_>>());
        serde_json::from_str(printed.lines().last().unwrap()).unwrap()
    };
    for (arguments, y) in [
        ("@/fuzzy/narrow-term-in-wide-range.fis x=2.5 sample", 60.909),
        ("@/fuzzy/no-rule-fires.fis x=1 sample x=5 sample", 50.0),
    ] {
        assert!((last(arguments)["outputs"]["y"].as_f64().unwrap() - y).abs() < 0.02);
    }
    assert_eq!(
        last("examples/water-heater.toml --csv @/logs/serial-monitor.txt")["marking"]["idle"],
        1.0
    );
}
