//! The lints of values, conditions and timers, allowing them, and the errors in formulas.

use fuzzy_petri_tools::{Model, Options};

use crate::support::{assert_has, model};

const CLEAN: &str = r#"events = ["go", "poke"]
groups.running = ["busy"]
[variables]
x = { range = [0, 10], step = 1, timeout = "1s", words = { low = "falling(0, 10)" } }
count = { range = [0, 3], step = 1, initial = 0 }
[outputs.y]
range = [0, 1]
default = 0
hold = false
levels = { on = 1 }
[places]
idle = { crisp = true, initial = 1 }
busy = { crisp = true }
[transitions]
go = { from = ["idle"], when = "x < 4", to = ["busy"] }
trip = { from = ["running"], when = "not x < 8", to = ["idle"] }
rest = { from = ["busy"], after = "5s", to = ["idle"] }
poke = { on = "poke", set = { count = "count + 1" } }
heat = { when = "busy and x.low", to = ["y.on"] }
"#;

fn warnings(text: &str) -> Vec<String> {
    model(text)
        .check(&Options::default())
        .unwrap()
        .warnings
        .iter()
        .map(|warning| format!("{warning:#}"))
        .collect()
}

#[test]
fn each_trap_gets_its_warning_at_its_line_and_can_be_allowed_there() {
    assert_eq!(warnings(CLEAN), [""; 0]);
    let go = r#"go = { from = ["idle"], when = "x < 4", to = ["busy"] }"#;
    let cases = [
        (
            "still_enabled",
            go,
            r#"go = { from = ["idle"], when = "x < 9", to = ["busy"] }"#,
            15,
            "already fired, after: x=8",
        ),
        (
            "stale_output",
            r#"when = "busy and x.low""#,
            r#"on = "x.low", when = "busy""#,
            6,
            "keeps its last value",
        ),
        (
            "wiped_output",
            r#"after = "5s", to = ["idle"]"#,
            r#"after = "5s", to = ["idle", "y.on"]"#,
            17,
            "is wiped",
        ),
        (
            "emptied_group",
            r#""not x < 8", to = ["idle"]"#,
            r#""not x < 8""#,
            16,
            "when = \"running\"",
        ),
        ("lost_count", "count + 1", "count + x", 18, "none for good"),
        ("no_timeout", r#" timeout = "1s","#, "", 4, "goes silent"),
        (
            "no_restart",
            r#"set = { count = "count + 1" }"#,
            r#"from = ["busy"], to = ["busy"]"#,
            18,
            "restart = true",
        ),
        ("chatter", "not x < 8", "x >= 4", 15, "one threshold, `x < 4`"),
        ("constant_comparison", "not x < 8", "not x < 8 or x > 10", 16, "`x > 10` is never true"),
        ("constant_comparison", "x < 4", "x < 4 and x != 2.5", 15, "`x != 2.5` is always true"),
    ];
    for (lint, from, to, line, cause) in cases {
        assert!(CLEAN.contains(from), "{from}");
        let text = CLEAN.replace(from, to);
        let is_it = |warning: &String| warning.contains(&format!("allow = [\"{lint}\"]"));
        let found = warnings(&text);
        assert_has(
            found
                .iter()
                .find(|warning| is_it(warning))
                .unwrap_or_else(|| panic!("{lint}: {found:#?}")),
            &[cause, &format!(":{line}:")],
        );

        let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
        let allow = format!("allow = [\"{lint}\"]");
        lines[line - 1] = match lines[line - 1].split_once("{ ") {
            Some((name, keys)) => format!("{name}{{ {allow}, {keys}"),
            None => format!("{}\n{allow}", lines[line - 1]),
        };
        let count = |text: &str| warnings(&model(text).to_toml()).into_iter().filter(is_it).count();
        assert_eq!(
            [count(&lines.join("\n")), count(&format!("{allow}\n{text}"))],
            [count(&text) - 1, 0],
            "{lint}"
        );
        // Allowing it somewhere else changes nothing.
        assert!(
            warnings(&text.replace("idle = { ", &format!("idle = {{ {allow}, "))).iter().any(is_it),
            "{lint}"
        );
    }
    assert_has(
        &Model::from_toml(&format!("allow = ['no_timout']\n{CLEAN}")).unwrap_err().to_string(),
        &["did you mean `no_timeout`"],
    );
}

#[test]
fn a_missing_timeout_is_only_a_note_in_a_model_without_values() {
    let report = crate::support::load(&crate::support::example("water-heater"))
        .check(&Options::default())
        .unwrap();
    assert!(report.warnings.is_empty());
    assert_has(&report.notes[0].to_string(), &["`temp`, which has no `timeout`"]);
}

#[test]
fn an_error_points_into_the_formula_and_says_what_to_write() {
    // The formula, the text that the error points at, and its advice.
    for (formula, at, help) in [
        ("idle && busy", "&&", "write `and`"),
        ("idle||busy", "||", "write `or`"),
        ("x > 1 AND idle", "AND", "write `and`"),
        ("idle and !busy", "!", "write `not`"),
        ("x = 5", "=", "write `==`"),
        ("x => 5", "=>", "write `>=`"),
        ("x > 75°C", "°C", "write `75`"),
        ("x > 7,5", ",", "use a point"),
        ("held(idle, 5)", "5", "such as `30s`"),
        ("held(idle)", ")", "held(formula, 5s)"),
        ("2 x > 1", "x", "write `2 * x`"),
        ("1 < x < 3", "< 3", "two numbers at a time"),
        ("x > x.low", "x.low", "is a word, where a number belongs"),
        ("x.low > 0.5", "x.low", "is a word, where a number belongs"),
        ("x == low", "low", "write `x.low` alone"),
        ("busy > 0", "busy", "is a place"),
        ("idle and x", "x", "as in `x > 0`"),
        ("cont > 1", "cont", "did you mean `count`"),
        ("idle and x.lwo", "x.lwo", "did you mean `x.low`"),
    ] {
        let error = Model::from_toml(&CLEAN.replace("x < 4", formula)).unwrap_err();
        let column = r#"go = { from = ["idle"], when = ""#.len()
            + formula[..formula.find(at).unwrap()].chars().count()
            + 1;
        assert_has(&error.to_string(), &[&format!(":15:{column}: "), help]);
    }
    let error = Model::from_toml("places.tokens = { initial = 6 }").unwrap_err().to_string();
    assert!(error.contains("to count, use a variable") && !error.contains("0.06"), "{error}");
}
