//! Seeded models with a full table of rules, which generated code looks up.

use std::fmt::Write;

use fastrand::Rng;

/// Its text, and a run. The seed picks the variables, the order of the rules, a guard and the kind of output.
pub fn rule_table(seed: u64) -> (String, Vec<String>) {
    let mut rng = Rng::with_seed(seed);
    let (names, kind) = (&["x", "y", "z"][..2 + usize::from(seed % 6 >= 3)], seed % 3);
    let mut text = "events = ['sample', 'toggle']\nmodes.m = ['on', 'off']\n".to_owned();
    let mut rules = vec![Vec::new()];
    for name in names {
        let count = rng.i32(3..6);
        let word =
            |k: i32| format!("w{k} = 'triangle({}, {}, {})'", 20 * k - 20, 20 * k, 20 * k + 20);
        let words: Vec<String> = (0..count).map(word).collect();
        // A word that is wider than any reading, unless the levels need the value.
        let wide =
            if kind == 2 { "" } else { ", more_words = { wide = 'trapezoid(0, 20, 30, 200)' }" };
        let range = format!("range = [0, {}], step = 1", 20 * count - 20);
        writeln!(
            text,
            "variables.{name} = {{ {range}, words = {{ {} }}{wide} }}",
            words.join(", ")
        )
        .unwrap();
        let longer = |k: i32| {
            rules.iter().map(move |rule| [rule.clone(), vec![format!("{name}.w{k}")]].concat())
        };
        rules = (0..count).flat_map(longer).collect();
    }
    let terms = [
        "words = { a = 'triangle(-80, -50, 0)', b = 'triangle(-50, 0, 50)', c = 'trapezoid(0, 50, 60, 90)' }",
        "and = 'product', aggregation = 'sum', levels = { a = -70, b = 0, c = 55 }",
        "and = 'product', aggregation = 'sum', levels = { a = 'x - 2 * y', b = '0.3 * y', c = '150 - x' }",
    ];
    let (hold, guard) = (rng.bool(), if rng.bool() { "on and " } else { "" });
    let terms = terms[kind as usize];
    writeln!(text, "outputs.u = {{ range = [-100, 100], default = 7, hold = {hold}, {terms} }}")
        .unwrap();
    text += "transitions.stop = { from = ['on'], on = 'toggle', to = ['off'] }
transitions.go = { from = ['off'], on = 'toggle', to = ['on'] }\n";
    for (index, words) in rules.iter().enumerate() {
        let (when, to) = (words.join(" and "), rng.choice(["a", "b", "c"]).unwrap());
        writeln!(
            text,
            "transitions.r{index} = {{ on = 'sample', when = '{guard}{when}', to = ['u.{to}'] }}"
        )
        .unwrap();
    }
    let input = |index: usize| match (index % 2, rng.u8(..12), rng.choice(names).unwrap()) {
        (0, ..) => "sample".to_owned(),
        (_, 0, _) => "toggle".to_owned(),
        (_, 1 | 2, name) if kind < 2 => format!("{name}.wide"),
        (_, _, name) => format!("{name}={}", rng.i32(-3..85)),
    };
    (text, (0..100).map(input).collect())
}
