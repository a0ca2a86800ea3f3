//! Seeded random fuzzy systems, against Debian's `fuzzylite`.

use fastrand::Rng;
use fuzzy_petri_tools::{Model, Options, reference};

use crate::support::engines::{assert_same_run, device, step};
use crate::support::systems::{self, RANGES, fuzzylite, sample};
use crate::support::{BIT, Folder, compile, inputs, load, seeds};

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
fn narrow_terms_and_gaps_agree_with_fuzzylite() {
    let (folder, mut compared, mut in_gaps) = (Folder::new(), 0, 0);
    for seed in 0..40 {
        let (text, readings) = system(&mut Rng::with_seed(seed));
        let file = folder.write("system.fll", &text);
        let answers =
            fuzzylite(&file, &readings.iter().map(|row| row.to_vec()).collect::<Vec<_>>());

        let model = Model::load(&file, &Options::default()).unwrap();
        let (compiled, (_, [low, high])) = (compile(&model), model.outputs().next().unwrap());
        let (mut device, mut oracle) = (device(compiled.net()), reference::Controller::new(&model));
        let has_tails = text.split("OutputVariable").next().unwrap().contains("Gaussian");
        let holds = text.contains("lock-previous: true");
        let run = readings
            .iter()
            .flat_map(|[a, b]| [format!("a={a}"), format!("b={b}"), "sample".to_owned()]);
        assert_same_run(
            &model,
            compiled.net(),
            &inputs(&model, &run.collect::<Vec<_>>()),
            [1e-3, 5e-3],
        );
        let mut is_comparable = true;
        for ([a, b], answer) in readings.iter().zip(answers) {
            let inputs = [format!("a={a}"), format!("b={b}"), "sample".to_owned()]
                .map(|text| model.input(&text).unwrap());
            let seen = inputs
                .each_ref()
                .map(|input| (step(&mut device, &model, input), oracle.step(input)));
            let (seen, fired) = &seen[2];
            // Below 1/65535 a degree is 0 for us and not for fuzzylite, so there the reference is the judge.
            is_comparable = match fired.is_empty() {
                true => !has_tails && (is_comparable || !holds),
                false => oracle.marking().iter().any(|&degree| degree >= 0.1),
            };
            if is_comparable {
                let expected = (answer - low) / (high - low);
                let error = (f64::from(seen.outputs[0]) * BIT - expected).abs();
                assert!(error <= 0.005, "seed {seed}: off by {error} at {a}, {b}\n{text}");
                (compared, in_gaps) = (compared + 1, in_gaps + usize::from(fired.is_empty()));
            }
        }
    }
    assert!(compared > 1_000 && in_gaps > 50, "{compared}, {in_gaps}");
}

/// fuzzylite's answer to each row, or `None` where it has none or is on a cliff: where it moves by more than
/// 0.25 % of the span if the readings move by a grid step, or if it takes more samples.
fn settled_answers(
    folder: &Folder,
    system: &systems::System,
    rows: &[Vec<f64>],
    span: f64,
) -> Vec<Option<f64>> {
    let nudged = |by: f64| {
        let nudge = |row: &Vec<f64>| {
            row.iter().zip(&system.inputs).map(|(at, [low, high])| at + by * (high - low)).collect()
        };
        rows.iter().map(nudge).collect::<Vec<_>>()
    };
    let near = fuzzylite(
        &folder.write("coarse.fll", &system.text),
        &[nudged(2e-5), nudged(-2e-5)].concat(),
    );
    let answers =
        fuzzylite(&folder.write("fine.fll", system.text.replace(" 4000\n", " 9001\n")), rows);
    // It takes heights within 10⁻⁶ to be equal, so it finds maxima that are not there in a faint outline.
    let weights = system.text.contains("OfMaximum").then(|| system.weights(folder, rows));
    let is_settled = |at: usize| {
        weights.as_ref().is_none_or(|weights| weights[at] > 0.02)
            && [at, at + rows.len()]
                .iter()
                .all(|&other| (near[other] - answers[at]).abs() <= 0.002_5 * span)
    };
    (0..rows.len()).map(|at| is_settled(at).then_some(answers[at])).collect()
}

#[test]
fn every_operator_shape_and_method_agrees_with_fuzzylite() {
    let (folder, mut compared, mut all, mut wrong) = (Folder::new(), 0, 0, Vec::new());
    for seed in seeds(56) {
        let system = systems::system(seed);
        let model = load(&folder.write("system.fll", &system.text));
        let (compiled, (_, [low, high])) = (compile(&model), model.outputs().next().unwrap());
        let (mut device, mut oracle) = (device(compiled.net()), reference::Controller::new(&model));
        let rows = system.readings(seed, 25);
        // Where fuzzylite has no settled answer, the reference still has.
        let run: Vec<String> = rows.iter().flat_map(|row| sample(row)).collect();
        assert_same_run(&model, compiled.net(), &inputs(&model, &run), [1e-3, 5e-3]);
        for (row, answer) in rows.iter().zip(settled_answers(&folder, &system, &rows, high - low)) {
            let mut found = [0.0; 2];
            for input in inputs(&model, &sample(row)) {
                let (seen, fired) = (step(&mut device, &model, &input), oracle.step(&input));
                assert!(seen.fired.iter().map(|&id| usize::from(id)).eq(fired), "seed {seed}");
                found =
                    [low + f64::from(seen.outputs[0]) * BIT * (high - low), oracle.outputs()[0]];
            }
            (all, compared) = (all + 1, compared + usize::from(answer.is_some()));
            if answer.is_some_and(|answer| {
                found.iter().any(|own| (own - answer).abs() > 0.005 * (high - low))
            }) {
                let shares =
                    [found[0], found[1], answer.unwrap()].map(|own| (own - low) / (high - low));
                wrong.push(format!(
                    "seed {seed}, {}: {shares:.4?} at {}",
                    systems::METHODS[seed as usize % 7],
                    sample(row).join(" ")
                ));
            }
        }
    }
    println!("{compared} of {all} readings compared, and {} differ", wrong.len());
    // Where an outline is flat to a few millionths, its maximum is a matter of each tool's rounding.
    let are_flat_tops =
        wrong.iter().all(|line| line.contains("OfMaximum")) && wrong.len() * 100 < compared;
    assert!(
        are_flat_tops && compared * 10 > all * 9,
        "device, reference, fuzzylite:\n{}",
        wrong.join("\n")
    );
}

#[test]
fn a_system_goes_back_to_its_tool_with_the_same_surface() {
    let (folder, mut written) = (Folder::new(), [0; 2]);
    for seed in seeds(42) {
        let system = systems::system(seed);
        let source = folder.write("system.fll", &system.text);
        let model = Model::from_toml(&load(&source).to_toml()).unwrap();
        let (rows, (_, [low, high])) = (system.readings(seed, 10), model.outputs().next().unwrap());
        for (at, (name, text)) in
            [("back.fll", model.to_fll()), ("back.fis", model.to_fis())].into_iter().enumerate()
        {
            let Ok(text) = text else { continue };
            let answers = fuzzylite(&source, &rows)
                .into_iter()
                .zip(fuzzylite(&folder.write(name, text.replace(" 1000\n", " 4000\n")), &rows));
            // A `.fis` file cannot tell fuzzylite how many samples to take.
            for (before, after) in answers.filter(|(before, _)| !before.is_nan()) {
                assert!(
                    (before - after).abs() <= [1e-6, 0.02][at] * (high - low),
                    "seed {seed}: {before}, {after}\n{text}"
                );
            }
            written[at] += 1;
        }
    }
    assert_eq!(written[0], seeds(42).count());
}
