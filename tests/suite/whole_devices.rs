//! Models with arrays, samples, flags, ticks, settings and arithmetic: the core against the
//! reference, and the prover against brute force.

use std::collections::HashMap;

use fuzzy_petri_tools::reference::{Controller, Watch};
use fuzzy_petri_tools::{Format, Input, Model, Options, Verdict};

use crate::support::engines::{assert_same_run, device, step};
use crate::support::whole::{Whole, example_runs};
use crate::support::{compile, example, inputs, load, model, seeds};

/// The start of a random model may break its assumption, and that is an error.
pub fn read(whole: &Whole) -> Model {
    Model::from_toml(&whole.text).unwrap_or_else(|error| {
        assert!(error.to_string().contains("the start already breaks"), "{error}");
        model(whole.text.split("assumptions.").next().unwrap())
    })
}

#[test]
fn the_core_decides_and_computes_as_the_reference() {
    let examples = example_runs().map(|(name, run)| (load(&example(name)), run, None));
    let random = seeds(60).map(|seed| {
        let mut whole = Whole::new(seed, false);
        (read(&whole), whole.run(80), Some(whole))
    });
    let (mut fired, mut refused) = (0, 0);
    for (model, run, _told_on_failure) in examples.chain(random) {
        let (compiled, run) = (compile(&model), inputs(&model, &run));
        assert_same_run(&model, compiled.net(), &run, [1e-4, 1e-3]);
        let (mut device, mut oracle) = (device(compiled.net()), Controller::new(&model));
        let mut scales = HashMap::new();
        for input in &run {
            refused += usize::from(oracle.refuses(input));
            fired += oracle.step(input).len();
            let seen = step(&mut device, &model, input);
            for (id, (position, value)) in seen.values.into_iter().zip(oracle.values()).enumerate()
            {
                assert_eq!(position.is_some(), value.is_some());
                // A reading is the value times a scale that never changes.
                let reading =
                    device.value(fuzzy_petri::VariableId::new(id as u16)).map_or(0.0, f64::from);
                let value = value.unwrap_or(0.0);
                let scale = if value == 0.0 {
                    1.0
                } else {
                    *scales.entry(id).or_insert((reading / value).round())
                };
                assert!(
                    (reading - value * scale).abs() < 1e-3 && scale >= 1.0,
                    "variable {id}: {reading}, {value}"
                );
            }
            assert_eq!(device.next_timer(), oracle.next_timer());
        }
    }
    assert!(fired > 1_500 && refused > 20, "{fired}, {refused}");
}

#[test]
fn a_model_reads_back_from_toml_and_pnml_and_compiles_the_same() {
    for whole in seeds(30).map(|seed| Whole::new(seed, false)) {
        let model = read(&whole);
        let exported =
            Model::parse(model.to_pnml().as_bytes(), Format::Pnml, &Options::default()).unwrap();
        for copy in [Model::from_toml(&model.to_toml()).unwrap(), exported] {
            assert_eq!(copy.to_toml(), model.to_toml());
            assert!(compile(&copy).image() == compile(&model).image());
        }
    }
}

/// Whether each requirement holds, by every input in every state, unless those are too many.
fn brute_force(model: &Model, alphabet: &[Input], text: &str) -> Option<Vec<bool>> {
    const MOST_STATES: usize = 1_500;
    let start = Watch::new(model, &Options::default()).unwrap();
    let mut broken: Vec<&str> = start.broken().collect();
    let (mut ids, mut states, mut moves) = (HashMap::new(), vec![start], Vec::<Vec<usize>>::new());
    while let Some(state) = states.get(moves.len()).cloned() {
        let mut targets = Vec::new();
        for input in alphabet {
            let mut next = state.clone();
            next.step(input);
            if next.broken_assumptions().next().is_none() {
                broken.extend(next.broken());
                next.step(&model.input("+0ms").unwrap());
                let id = *ids.entry(format!("{next:?}")).or_insert(states.len());
                states.extend((id == states.len()).then_some(next));
                targets.push(id);
            }
        }
        moves.push(targets);
        if states.len() > MOST_STATES {
            return None;
        }
    }
    let holds = |index: usize| {
        if !text.contains(&format!("r{index} = {{ can_always")) {
            return !broken.contains(&format!("r{index}").as_str());
        }
        let mut reaches: Vec<bool> = states.iter().map(|state| state.reaches(index)).collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for state in (0..states.len()).rev() {
                if !reaches[state] && moves[state].iter().any(|&to| reaches[to]) {
                    (reaches[state], has_grown) = (true, true);
                }
            }
        }
        !reaches.contains(&false)
    };
    Some((0..4).map(holds).collect())
}

#[test]
fn verdicts_are_those_of_brute_force() {
    let mut counts = [0; 2];
    for whole in seeds(40).map(|seed| Whole::new(seed, true)) {
        let model = read(&whole);
        let mut alphabet = inputs(&model, &whole.alphabet());
        // Where no transition sets it, it is a setting.
        alphabet.extend((0..3).filter_map(|value| model.input(&format!("tally={value}")).ok()));
        let Some(expected) = brute_force(&model, &alphabet, &whole.text) else {
            continue;
        };
        for (finding, holds) in
            model.check(&Options::default()).unwrap().requirements.iter().zip(expected)
        {
            let found = match finding.verdict {
                Verdict::Proved => Some(true),
                Verdict::Violated(_) => Some(false),
                Verdict::Unknown(_) => None,
            };
            assert_eq!(found, Some(holds), "{finding:?}");
            counts[usize::from(holds)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count >= 20), "{counts:?}");
}
