//! Models that are legal and wrong: each gets its lint, and its mended form gets none.

use fuzzy_petri_tools::Options;

use crate::cases::case;
use crate::support::{Folder, assert_has, fpn, model, read};

/// The warnings of one lint.
fn found(text: &str, lint: &str) -> String {
    let warnings = model(text).check(&Options::default()).unwrap().warnings;
    let all = warnings.iter().map(|warning| format!("{warning:#}"));
    all.filter(|warning| warning.contains(&format!("allow = [\"{lint}\"]"))).collect()
}

#[test]
fn each_case_gets_its_lint_and_its_cures_get_none() {
    let cases: [(&str, &str, &str, &[[&str; 2]]); 6] = [
        (
            "torn-readings",
            "torn_readings",
            "make them a sample",
            &[["[places]", "[samples]\nadc = { reads = ['v', 'amps'] }\n[places]"]],
        ),
        (
            "counter-with-no-step",
            "rounded_count",
            "steps of 0.9999, not of 1",
            &[["initial = 0", "step = 1, initial = 0"], ["[0, 3]", "[0, 10]"]],
        ),
        (
            "stalled-filter",
            "stalled_filter",
            "less than 0.5 in `v`",
            &[
                ["0.99 * f + 0.01 * v", "0.5 * f + 0.5 * v"],
                ["f = { range = [8, 17], step = 0.01", "f = { range = [8, 17], step = 0.0002"],
            ],
        ),
        (
            "unguarded-sensor",
            "disarmed_trip",
            "disarms `hot`",
            &[
                ["\"temp > 45\", to", "\"temp > 45 or not known(temp)\", to"],
                ["\"temp > 45\", to", "\"not temp <= 45\", to"],
                [
                    "[requirements]",
                    "lost = { from = ['charging'], when = 'held(not known(temp), 1s)', to = ['off'] }\n[requirements]",
                ],
            ],
        ),
        (
            "group-restarts-timer",
            "restarted_timer",
            "restarts the timer of `limit`",
            &[
                ["on = \"close\"", "on = 'close', when = 'not closing'"],
                ["on = \"close\"", "on = 'close', restart = true"],
            ],
        ),
        (
            "automaton-readings",
            "cut_readings",
            "a threshold of 1",
            &[["s2 = 1 } },\n]", "s2 = 0.1 } },\n]"]],
        ),
    ];
    for (file, lint, cause, cures) in cases {
        let text = read(case(&format!("models/{file}.toml")));
        assert_has(&found(&text, lint), &[cause]);
        assert_eq!(found(&format!("allow = ['{lint}']\n{text}"), lint), "");
        for [from, to] in cures {
            assert!(text.contains(from), "{from}");
            let cured = found(&text.replace(from, to), lint);
            assert_eq!(cured, "", "{to}");
        }
    }
}

#[test]
fn a_trip_is_told_from_a_start_by_what_its_mode_drives() {
    let text = "variables.temp = { range = [0, 100], step = 1, timeout = '2s' }
        outputs.heat = { range = [0, 1], default = 0, levels = { off = 0, on = 1 } }
        places = { on = { crisp = true }, off = { crisp = true, initial = 1 } }
        transitions.start = { from = ['off'], when = 'temp < 40', to = ['on', 'heat.on'] }
        transitions.stop = { from = ['on'], when = 'temp > 45', to = ['off', 'heat.off'] }";
    assert_has(&found(text, "disarmed_trip"), &["disarms `stop`", "stays in `on`"]);
    assert_eq!(found(&text.replace("'temp > 45'", "'not temp < 45'"), "disarmed_trip"), "");
}

#[test]
fn a_transition_that_never_fires_is_told_why() {
    let base = "events = ['go', 'poke']
        variables.x = { range = [0, 10], step = 1 }
        [places]
        a = { crisp = true, initial = 1 }
        b.crisp = true
        c.crisp = true
        [transitions]
        go = { from = ['a'], on = 'go', to = ['b'] }
        back = { from = ['b'], after = '1s', to = ['a'] }\n";
    for (more, cause) in [
        ("t = { from = ['c'], on = 'poke' }", "`c` is never marked"),
        ("t = { from = ['a', 'b'], on = 'poke' }", "`a` and `b` are never marked together"),
        (
            "t = { from = ['a'], on = 'poke', when = 'x > 6 and x < 3' }",
            "`x > 6 and x < 3` never holds",
        ),
        ("t = { from = ['a'], on = 'poke', when = 'b' }", "`b` never holds in `a`"),
        ("t = { from = ['b'], after = '2s' }", "whole 2s, as `back` is due first"),
        ("t = { from = ['a'], on = 'go' }", "`go` comes earlier"),
        (
            "u = { from = ['b'], to = ['a'] }\nt = { from = ['b'], on = 'poke' }",
            "`u` always leaves `b` first",
        ),
        (
            "u = { from = ['a'], when = 'x > 2', to = ['c'] }\nt = { from = ['a'], when = 'x > 5' }",
            "`u` has left it first",
        ),
    ] {
        let warnings = found(&format!("{base}{more}"), "never_fires");
        let own = warnings.lines().find(|line| line.contains("`t` can never fire"));
        assert_has(own.unwrap_or(&warnings), &[cause]);
    }
}

#[test]
fn only_what_follows_a_sensor_chatters() {
    let text = |level: &str| {
        format!(
            "events = ['up']
            variables.knob = {{ range = [0, 9], step = 1, initial = 0 }}
            variables.probe = {{ range = [0, 9], step = 1 }}
            variables.level = {{ range = [0, 9], step = 1, {level} }}
            places = {{ off = {{ crisp = true, initial = 1 }}, on.crisp = true }}
            transitions.start = {{ from = ['off'], when = 'level >= 5', to = ['on'] }}
            transitions.stop = {{ from = ['on'], when = 'level < 5', to = ['off'] }}\n"
        )
    };
    let stored = |sum: &str| {
        text("initial = 0") + &format!("transitions.up = {{ on = 'up', set.level = '{sum}' }}")
    };
    for (text, chatters) in [
        (text("initial = 0"), false),
        (text("is = 'knob'"), false),
        (stored("level + 1"), false),
        (text("unit = 'V'"), true),
        (text("initial = 0, timeout = '1s'"), true),
        (text("is = 'probe - knob'"), true),
        (stored("probe"), true),
    ] {
        assert_eq!(!found(&text, "chatter").is_empty(), chatters, "{text}");
    }
}

#[test]
fn compiling_says_what_a_wait_can_cost() {
    let compile =
        |model: &str| fpn(&["compile", model, "-o", &Folder::new().path("m.c")]).exits(0).stderr;
    assert_has(
        &compile(&case("models/quick-timer.toml")),
        &["every 1ms", "4294967295 steps", "`elapse_bounded`"],
    );
    assert_eq!(compile(&case("models/group-restarts-timer.toml")), "");
}
