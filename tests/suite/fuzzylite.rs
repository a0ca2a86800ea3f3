//! Seeded random Mamdani systems, against Debian's `fuzzylite`.

use std::process::Command;

use fastrand::Rng;
use fuzzy_petri_tools::{Model, Options, reference};

use crate::support::engines::{device, step};
use crate::support::{BIT, Folder, Run, compile, read};

/// None is tiny, because fuzzylite takes numbers within 10⁻⁶ of each other to be equal.
const RANGES: [[f64; 2]; 6] = [
    [0.0, 3.0],
    [-3.241_592_653_589_79, 2.618_281_828_459_04],
    [0.0, 100_000.0],
    [-0.7, 1.3],
    [1_000.1, 1_013.7],
    [-40.0, 125.0],
];

/// A term, and the stretch in which it changes.
fn term(rng: &mut Rng, [low, high]: [f64; 2], widths: &[f64]) -> (String, [f64; 2]) {
    let width = (high - low) * rng.choice(widths).unwrap() * (0.5 + rng.f64());
    let peak = low + (high - low) * rng.f64();
    let (left, right) = (peak - width * (0.3 + rng.f64()), peak + width);
    let text = match rng.u8(..6) {
        0 | 1 => format!("Triangle {left} {peak} {right}"),
        2 => format!("Trapezoid {left} {left} {peak} {right}"),
        3 => format!("Trapezoid {left} {peak} {} {right} 0.8", peak + width / 3.0),
        4 => format!("Ramp {right} {left}"),
        _ => format!("Gaussian {peak} {}", width / 3.0),
    };
    (text, [left.max(low), right.min(high)])
}

/// The system, and readings of its two inputs: mostly where its terms change.
fn system(rng: &mut Rng) -> (String, Vec<[f64; 2]>) {
    let (mut text, mut stretches) = (String::from("Engine: random\n"), [Vec::new(), Vec::new()]);
    for (name, stretches) in ["a", "b"].into_iter().zip(&mut stretches) {
        let range @ [low, high] = rng.choice(RANGES).unwrap();
        text += &format!("InputVariable: {name}\n  enabled: true\n  range: {low} {high}\n");
        stretches.push(range);
        for index in 0..3 {
            let (term, stretch) = term(rng, range, &[0.5, 0.2, 0.02, 0.000_3]);
            text += &format!("  term: t{index} {term}\n");
            stretches.push(stretch);
        }
    }
    let range @ [low, high] = rng.choice(RANGES).unwrap();
    text += &format!(
        "OutputVariable: y\n  enabled: true\n  range: {low} {high}\n  aggregation: Maximum\n  \
         defuzzifier: Centroid 20000\n  default: {}\n  lock-previous: {}\n",
        low + (high - low) * rng.f64(),
        rng.u8(..4) == 0
    );
    text.extend(
        (0..3).map(|index| format!("  term: t{index} {}\n", term(rng, range, &[0.3, 0.1, 0.03]).0)),
    );
    text += "RuleBlock: rules\n  enabled: true\n  conjunction: Minimum\n  disjunction: Maximum\n  \
             implication: Minimum\n  activation: General\n";
    for _ in 0..4 {
        let [a, b, y] = [(); 3].map(|()| rng.u8(..3));
        let hedge = rng.choice(["", "", "", "very "]).unwrap();
        let more = rng
            .choice([String::new(), format!(" and b is t{b}"), format!(" or b is t{b}")])
            .unwrap();
        text += &format!(
            "  rule: if a is {hedge}t{a}{more} then y is t{y}{}\n",
            rng.choice(["", " with 0.7"]).unwrap()
        );
    }
    let mut reading = |stretches: &Vec<[f64; 2]>| {
        let [left, right] = rng.choice(stretches).unwrap();
        left + (right - left) * rng.f64()
    };
    (text, (0..40).map(|_| stretches.each_ref().map(&mut reading)).collect())
}

#[test]
fn random_systems_agree_with_fuzzylite() {
    if Command::new("fuzzylite").arg("--version").output().is_err() {
        xtask::toolchain::install_packages(&["fuzzylite"]).unwrap();
    }
    let (folder, mut compared, mut in_gaps) = (Folder::new(), 0, 0);
    for seed in 0..40 {
        let (text, readings) = system(&mut Rng::with_seed(seed));
        let table: String = readings.iter().map(|[a, b]| format!("{a} {b}\n")).collect();
        let (file, answers) = (folder.write("system.fll", &text), folder.path("answers.fld"));
        let flags = [
            "-i",
            &file,
            "-o",
            &answers,
            "-of",
            "fld",
            "-d",
            &folder.write("in.fld", table),
            "-decimals",
            "12",
        ];
        Run::of(Command::new("fuzzylite").args(flags), b"").exits(0);
        let answers = read(answers);
        assert_eq!(answers.lines().count(), readings.len() + 1, "{text}");

        let model = Model::load(&file, &Options::default()).unwrap();
        let (compiled, (_, [low, high])) = (compile(&model), model.outputs().next().unwrap());
        let (mut device, mut oracle) = (device(compiled.net()), reference::Controller::new(&model));
        let has_tails = text.split("OutputVariable").next().unwrap().contains("Gaussian");
        let holds = text.contains("lock-previous: true");
        let mut is_comparable = true;
        for ([a, b], answer) in readings.iter().zip(answers.lines().skip(1)) {
            let inputs = [format!("a={a}"), format!("b={b}"), "sample".to_owned()]
                .map(|text| model.input(&text).unwrap());
            let seen = inputs
                .each_ref()
                .map(|input| (step(&mut device, &model, input), oracle.step(input)));
            let (seen, fired) = &seen[2];
            // The manual's promise leaves out faint rules, and the far tails of curves.
            is_comparable = match fired.is_empty() {
                true => !has_tails && (is_comparable || !holds),
                false => oracle.marking().iter().any(|&degree| degree >= 0.1),
            };
            if is_comparable {
                let expected = (answer.rsplit(' ').next().unwrap().parse::<f64>().unwrap() - low)
                    / (high - low);
                let error = (f64::from(seen.outputs[0]) * BIT - expected).abs();
                assert!(error <= 0.005, "seed {seed}: off by {error} at {a}, {b}\n{text}");
                (compared, in_gaps) = (compared + 1, in_gaps + usize::from(fired.is_empty()));
            }
        }
    }
    assert!(compared > 1_000 && in_gaps > 50, "{compared}, {in_gaps}");
}
