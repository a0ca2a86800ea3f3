//! Seeded random fuzzy systems in fuzzylite's language, and what Debian's `fuzzylite` makes of them.

use std::process::Command;

use fastrand::Rng;

use super::{Folder, Run, read};

/// None is tiny, because fuzzylite takes numbers within 10⁻⁶ of each other to be equal.
pub const RANGES: [[f64; 2]; 6] = [
    [0.0, 3.0],
    [-3.241_592_653_589_79, 2.618_281_828_459_04],
    [0.0, 100_000.0],
    [-0.7, 1.3],
    [1_000.1, 1_013.7],
    [-40.0, 125.0],
];

const ANDS: [&str; 4] = ["Minimum", "AlgebraicProduct", "BoundedDifference", "EinsteinProduct"];
const ORS: [&str; 5] = ["Maximum", "AlgebraicSum", "BoundedSum", "EinsteinSum", "UnboundedSum"];
pub const METHODS: [&str; 7] = [
    "WeightedAverage",
    "Centroid",
    "WeightedSum",
    "Bisector",
    "MeanOfMaximum",
    "SmallestOfMaximum",
    "LargestOfMaximum",
];
const HEDGES: [&str; 5] = ["very ", "somewhat ", "not ", "extremely ", "seldom "];

pub struct System {
    pub text: String,
    pub inputs: Vec<[f64; 2]>,
}

fn shape(rng: &mut Rng, [low, high]: [f64; 2], width: f64) -> String {
    let w = (high - low) * width * (0.5 + rng.f64());
    let c = low + (high - low) * rng.f64();
    let (a, d, e) = (c - w * (0.5 + rng.f64()), c + w / 3.0, c + w);
    let shape = match rng.u8(..17) {
        0 => format!("Triangle {a} {c} {e}"),
        1 => format!("Trapezoid {a} {c} {d} {e}"),
        2 => format!("Rectangle {a} {e}"),
        3 => format!("Ramp {a} {e}"),
        4 => format!("Discrete {a} 0 {c} 1 {d} 0.4 {e} 0"),
        5 => format!("Gaussian {c} {}", w / 3.0),
        6 => format!("GaussianProduct {c} {} {d} {}", w / 4.0, w / 2.0),
        7 => format!("Bell {c} {} {}", w / 2.0, 1.0 + rng.f64()),
        8 => format!("Sigmoid {c} {}", rng.choice([5.0, -5.0]).unwrap() / w),
        9 => format!("SigmoidDifference {a} {} {} {e}", 7.0 / w, 7.0 / w),
        10 => format!("SigmoidProduct {a} {} {} {e}", 7.0 / w, -4.0 / w),
        11 => format!("SShape {a} {e}"),
        12 => format!("ZShape {a} {e}"),
        13 => format!("PiShape {a} {c} {d} {e}"),
        14 => format!("Cosine {c} {}", 2.0 * w),
        15 => format!("Concave {} {c}", rng.choice([a, e]).unwrap()),
        _ => format!("Spike {c} {}", 3.0 * w),
    };
    shape + rng.choice(["", "", "", " 0.8"]).unwrap()
}

/// The seed picks the method, so that a few seeds have them all.
pub fn system(seed: u64) -> System {
    let rng = &mut Rng::with_seed(seed);
    let inputs: Vec<[f64; 2]> =
        (0..rng.usize(1..=6)).map(|_| rng.choice(RANGES).unwrap()).collect();
    let mut text = String::from("Engine: random\n");
    for (input, &range @ [low, high]) in inputs.iter().enumerate() {
        text += &format!("InputVariable: x{input}\n  enabled: true\n  range: {low} {high}\n");
        text.extend((0..3).map(|term| format!("  term: t{term} {}\n", shape(rng, range, 0.4))));
    }
    let (method, range @ [low, high]) =
        (METHODS[seed as usize % METHODS.len()], rng.choice(RANGES).unwrap());
    let is_sugeno = method.starts_with("Weighted");
    text += &format!(
        "OutputVariable: y\n  enabled: true\n  range: {low} {high}\n  aggregation: {}\n  defuzzifier: {method} {}\n  default: nan\n",
        rng.choice(ORS).unwrap(),
        if is_sugeno { "TakagiSugeno" } else { "4000" },
    );
    for term in 0..3 {
        let factors: Vec<f64> =
            inputs.iter().map(|[a, b]| (rng.f64() - 0.5) * (high - low) / (b - a)).collect();
        let at_low: f64 =
            factors.iter().zip(&inputs).map(|(factor, range)| factor * range[0]).sum();
        let level = low + (high - low) * rng.f64();
        let own = match (is_sugeno, rng.bool()) {
            (false, _) => shape(rng, range, 0.2),
            (true, true) => format!("Constant {level}"),
            (true, false) => format!(
                "Linear {}{}",
                factors.iter().map(|factor| format!("{factor} ")).collect::<String>(),
                level - at_low
            ),
        };
        text += &format!("  term: t{term} {own}\n");
    }
    let or = rng.choice(ORS).unwrap();
    text += &format!(
        "RuleBlock: rules\n  enabled: true\n  conjunction: {}\n  disjunction: {}\n  implication: {}\n  activation: General\n",
        rng.choice(ANDS).unwrap(),
        or,
        rng.choice(ANDS).unwrap(),
    );
    let hedge =
        |rng: &mut Rng, odds: usize| HEDGES.get(rng.usize(..odds)).copied().unwrap_or_default();
    for _ in 0..rng.usize(3..8) {
        let is = |rng: &mut Rng| {
            format!("x{} is {}t{}", rng.usize(..inputs.len()), hedge(rng, 20), rng.u8(..3))
        };
        let premise = match rng.u8(..5) {
            0 => is(rng),
            1 => format!("{} or {}", is(rng), is(rng)),
            2 => format!("{} and ({} or {})", is(rng), is(rng), is(rng)),
            _ => (0..rng.usize(2..=inputs.len().max(2)))
                .map(|_| is(rng))
                .collect::<Vec<_>>()
                .join(" and "),
        };
        // A hedge means nothing on a weight above 1.
        let outer = if or == "UnboundedSum" { "" } else { hedge(rng, 40) };
        text += &format!(
            "  rule: if {premise} then y is {outer}t{}{}\n",
            rng.u8(..3),
            rng.choice(["", "", " with 0.7"]).unwrap()
        );
    }
    System { text, inputs }
}

impl System {
    /// What the weights of the rules add up to, or 0 where the outline has no area, by fuzzylite.
    pub fn weights(&self, folder: &Folder, rows: &[Vec<f64>]) -> Vec<f64> {
        let (inputs, output) = self.text.split_once("OutputVariable").unwrap();
        let with = |method: &str, term: Option<&str>| {
            let lines = output.lines().map(|line| match (line.trim().split(':').next(), term) {
                (Some("defuzzifier"), _) => format!("  defuzzifier: {method}\n"),
                (Some("term"), Some(term)) => format!("{} {term}\n", &line[.."  term: t0".len()]),
                _ => format!("{line}\n"),
            });
            fuzzylite(
                &folder.write(
                    "other.fll",
                    format!("{inputs}OutputVariable{}", lines.collect::<String>()),
                ),
                rows,
            )
        };
        let both =
            with("WeightedSum", Some("Constant 1")).into_iter().zip(with("Centroid 200", None));
        both.map(|(weight, centroid)| if centroid.is_nan() { 0.0 } else { weight }).collect()
    }

    pub fn readings(&self, seed: u64, count: usize) -> Vec<Vec<f64>> {
        let mut rng = Rng::with_seed(seed);
        (0..count)
            .map(|_| self.inputs.iter().map(|[low, high]| low + (high - low) * rng.f64()).collect())
            .collect()
    }
}

/// The inputs that give a system some readings, and make it answer.
pub fn sample(readings: &[f64]) -> Vec<String> {
    readings
        .iter()
        .enumerate()
        .map(|(input, value)| format!("x{input}={value}"))
        .chain(["sample".to_owned()])
        .collect()
}

/// The last output of a file for each row of readings.
pub fn fuzzylite(file: &str, rows: &[Vec<f64>]) -> Vec<f64> {
    xtask::toolchain::require("fuzzylite", &["fuzzylite"]).unwrap();
    let folder = Folder::new();
    let table: String = rows
        .iter()
        .map(|row| row.iter().map(|value| format!("{value} ")).collect::<String>() + "\n")
        .collect();
    let (table, answers) = (folder.write("in.fld", table), folder.path("answers.fld"));
    let flags = ["-i", file, "-o", &answers, "-of", "fld", "-d", &table, "-decimals", "12"];
    Run::of(Command::new("fuzzylite").args(flags), b"").exits(0);
    let answers: Vec<f64> = read(answers)
        .lines()
        .skip(1)
        .map(|line| line.rsplit(' ').next().unwrap().parse().unwrap())
        .collect();
    assert_eq!(answers.len(), rows.len(), "{}", read(file));
    answers
}
