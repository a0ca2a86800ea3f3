//! Small models at the edges of the device's integers: faint words, cutoffs, ties, every operator,
//! and outputs that feed on themselves. They come from `proptest`, so one that fails shrinks.

use std::fmt;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

const INPUTS: [&str; 3] = ["a", "b", "c"];
const WORDS: [&str; 3] = ["lo", "mid", "hi"];

/// The same cases in every run, unless `FPN_SEEDS` asks for more.
pub fn config(usual: u64) -> Config {
    let cases = super::seeds(usual).end as u32;
    Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}

#[derive(Clone)]
pub struct Edge {
    pub text: String,
    /// Each step gives an input a value, and is followed by the event `go`.
    pub steps: Vec<(usize, u8)>,
}

impl fmt::Debug for Edge {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}\n{}", self.text, self.run().join(" "))
    }
}

impl Edge {
    pub fn run(&self) -> Vec<String> {
        let step =
            |&(input, value): &(usize, u8)| [format!("{}={value}", INPUTS[input]), "go".to_owned()];
        self.steps.iter().flat_map(step).collect()
    }

    pub fn seeded(count: u64) -> Vec<Self> {
        let mut runner = TestRunner::new(config(count));
        (0..count).map(|_| edges().new_tree(&mut runner).unwrap().current()).collect()
    }
}

fn words() -> impl Strategy<Value = String> {
    let height = select(vec!["", "", "0.5 * ", "0.01 * ", "0.0003 * "]);
    let shapes = select(vec![
        ["falling(0, 5)", "triangle(0, 5, 10)", "rising(5, 10)"],
        ["falling(0, 10)", "trapezoid(1, 4, 5, 8)", "rising(0, 10)"],
        ["falling(1, 3)", "triangle(2.9, 6, 7.1)", "rising(6.99, 9)"],
        ["gaussian(0, 1.1)", "gaussian(5, 0.6)", "gaussian(10, 1.2)"],
    ]);
    (height, shapes).prop_map(|(height, shapes)| {
        let word = |(name, shape)| format!("{name} = '{height}{shape}'");
        WORDS.into_iter().zip(shapes).map(word).collect::<Vec<_>>().join(", ")
    })
}

/// `@` stands for the output's own name.
fn output() -> impl Strategy<Value = String> {
    let levels = select(vec![
        "lo = -40, mid = 0, hi = 60",
        "lo = -33.3, mid = 7.77, hi = 41.9",
        "lo = '2 * a - 30', mid = 'b - c', hi = '3 * a + 2.5 * b + 10'",
        "lo = '@ - 1.3', mid = '0.5 * @', hi = '@ + 2'",
        "lo = 'min(a, b) - 20', mid = 0, hi = 'a * c'",
    ]);
    let shapes = select(vec![
        "lo = 'triangle(-40, -20, 0)', mid = 'triangle(-20, 0, 20)', hi = 'triangle(0, 20, 40)'",
        "lo = 'falling(-30, 5)', mid = 'trapezoid(-25, -4, 9, 31)', hi = 'rising(3, 47)'",
        "lo = 'triangle(-40, -39, -37)', mid = 'triangle(-40, 10, 60)', hi = 'rectangle(20, 30)'",
    ]);
    let and = select(vec!["", "and = 'product',", "and = 'bounded',", "and = 'einstein',"]);
    let or = select(vec!["", "", "or = 'probabilistic',", "or = 'bounded',", "or = 'einstein',"]);
    let cutoff = select(vec!["", "", "", "cutoff = 0.5,", "cutoff = 0.2,", "cutoff = 1e-6,"]);
    let operators = (and, or, cutoff).prop_map(|(and, or, cutoff)| [and, or, cutoff].concat());
    let of_levels = select(vec!["", "aggregation = 'sum',", "method = 'weighted_sum',"]);
    let of_words =
        select(vec!["implication = 'product',", "method = 'mean_of_max',", "method = 'bisector',"]);
    let sugeno = select(vec!["aggregation = 'sum',", "aggregation = 'sum', and = 'product',"]);
    let keys = prop_oneof![
        3 => levels.clone().prop_map(|levels| format!("levels = {{ {levels} }}")),
        3 => shapes.clone().prop_map(|words| format!("words = {{ {words} }}")),
        3 => (sugeno, levels.clone()).prop_map(|(keys, levels)| format!("{keys} levels = {{ {levels} }}")),
        3 => (operators.clone(), of_levels, levels)
            .prop_map(|(operators, method, levels)| format!("{operators}{method} levels = {{ {levels} }}")),
        1 => (operators, of_words, shapes)
            .prop_map(|(operators, method, words)| format!("{operators}{method} words = {{ {words} }}")),
    ];
    (any::<bool>(), keys)
        .prop_map(|(holds, keys)| format!("range = [-40, 60], default = 0, hold = {holds}, {keys}"))
}

/// Without its name. It marks the term of the first output, of the second, or of both.
fn rule() -> impl Strategy<Value = String> {
    let condition = prop_oneof![
        8 => select(vec!["a.1", "b.1", "a.1 and b.2", "b.1 and c.2", "a.1 and b.2 and c.3"]),
        1 => select(vec!["a.1 or c.2", "a.1 and not b.2", "c.3 and (a.1 or b > a)", "a > 4 and b.2"]),
    ];
    let targets =
        select(vec!["'y.4' = 1", "'y.4' = 1, 'z.3' = 1", "'z.4' = 1", "'y.4' = 1, 'z.2' = 0.7"]);
    (condition, targets, [0..3_usize, 0..3, 0..3, 0..3]).prop_map(|(condition, targets, picks)| {
        let rule = format!("{{ on = 'go', when = '{condition}', to = {{ {targets} }} }}");
        (1..).zip(picks).fold(rule, |rule, (mark, word)| {
            rule.replace(&format!(".{mark}"), &format!(".{}", WORDS[word]))
        })
    })
}

pub fn edges() -> impl Strategy<Value = Edge> {
    let rules = prop::collection::vec(rule(), 1..7);
    let steps = prop::collection::vec((0..INPUTS.len(), 0..=10_u8), 1..40);
    ([words(), words(), words()], [output(), output()], rules, steps).prop_map(|(words, outputs, rules, steps)| {
        let mut text = "events = ['go']\n".to_owned();
        for (name, words) in INPUTS.into_iter().zip(words) {
            text += &format!("variables.{name} = {{ range = [0, 10], step = 1, initial = 4, words = {{ {words} }} }}\n");
        }
        for (name, keys) in ["y", "z"].into_iter().zip(outputs) {
            text += &format!("outputs.{name} = {{ {} }}\n", keys.replace('@', name));
        }
        text.extend(rules.iter().enumerate().map(|(index, rule)| format!("transitions.r{index} = {rule}\n")));
        Edge { text, steps }
    })
}
