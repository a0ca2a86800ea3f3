//! Each lint, with its place in the file, and none on the examples.

use fuzzy_petri_tools::{Model, Options};

use crate::support::{example, load, model};

fn warnings(model: &Model) -> Vec<String> {
    model.check(&Options::default()).unwrap().warnings.iter().map(ToString::to_string).collect()
}

const CLEAN: &str = r#"events = ["go", "halt"]
[variables.x]
range = [0, 10]
step = 1
words.low = "falling(3, 7)"
words.high = "rising(3, 7)"
[outputs.y]
range = [0, 1]
default = 0
levels = { off = 0, on = 1 }
[places]
idle = { crisp = true, initial = 1 }
busy = { crisp = true }
[transitions]
go = { from = ["idle"], on = "go", to = ["busy"] }
halt = { from = ["busy"], on = "halt", to = ["idle"] }
up = { from = ["busy"], on = "x.low", to = ["busy", "y.on"] }
down = { from = ["busy"], on = "x.high", to = ["busy", "y.off"] }
"#;

#[test]
fn each_fault_gets_its_warning_at_its_line() {
    assert_eq!(warnings(&model(CLEAN)), [""; 0]);
    let cases: [(&str, &str, usize, &str); 12] = [
        (
            "halt = { from = [\"busy\"]",
            "halt = { from = [\"busy\", \"idle\"]",
            16,
            "`halt` can never fire",
        ),
        (
            "on = \"x.low\",",
            "on = \"x.low\", when = [\"x.high\"], min_match = 0.9, to = [\"idle\"] } #",
            17,
            "fire",
        ),
        (
            "\"halt\", to = [\"idle\"]",
            "\"halt\"",
            16,
            "nothing leaves the state that follows: go halt",
        ),
        ("rising(3, 7)", "rising(8, 9)", 2, "no word covers x from 7 to 8"),
        (
            "on = \"x.high\", to = [\"busy\", \"y.off\"]",
            "on = \"halt\", to = [\"busy\", \"y.off\"]",
            17,
            "no rule answers x from 7 to 10",
        ),
        ("falling(3, 7)", "falling(-3, 7)", 5, "not normal"),
        ("falling(3, 7)", "polyline(1/0, 0.2/2, 0.8/4, 0/7)", 5, "not convex"),
        (
            "words.high = \"rising(3, 7)\"",
            "words.high = \"triangle(3, 7, 8)\"\nmore_words.top = \"rising(8, 9)\"",
            7,
            "overlaps none",
        ),
        (
            "up = {",
            "late = { from = [\"idle\"], on = \"go\" }\nup = {",
            17,
            "`go` comes earlier and always beats it",
        ),
        (
            "[transitions]",
            "t = { initial = 1 }\n[transitions]\nspin = { from = [\"t\"], on = \"x.low\", threshold = 0.6, to = [\"t\"] }",
            16,
            "decays until it starves",
        ),
        (
            "on = \"go\", to = [\"busy\"] }\nhalt = { from = [\"busy\"], on = \"halt\"",
            "on = \"x.low\", to = [\"busy\"] }\nhalt = { from = [\"busy\"], on = \"x.high\"",
            15,
            "flip modes back and forth on the steady reading x=5",
        ),
        ("[transitions]", "alone = {}\n[transitions]", 14, "`alone` is isolated"),
    ];
    for (from, to, line, cause) in cases {
        assert!(CLEAN.contains(from), "{from}");
        let warnings = warnings(&model(&CLEAN.replace(from, to)));
        assert!(
            warnings
                .iter()
                .any(|warning| warning.contains(cause) && warning.contains(&format!(":{line}:"))),
            "{cause}: {warnings:#?}"
        );
    }
}

#[test]
fn the_examples_earn_no_warning_but_the_paper_s_dead_ends() {
    for name in
        ["water-heater", "two-pumps", "dosing-tank", "factory/factory", "bench-small", "bench-5x5"]
    {
        assert_eq!(warnings(&load(&example(name))), [""; 0], "{name}");
    }
    for name in ["water-valve", "ethanol"] {
        assert!(
            matches!(&warnings(&load(&example(name)))[..], [only] if only.contains("nothing leaves")),
            "{name}"
        );
    }
}
