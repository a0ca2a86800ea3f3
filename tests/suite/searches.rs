//! Each search against brute force on the reference, a millisecond at a time, with every form.

use std::collections::HashMap;

use fuzzy_petri_tools::reference::{Controller, Watch};
use fuzzy_petri_tools::{Input, Model, Options, Search, Verdict};

use crate::support::wide::{FOR_PROOFS, Size, Wide};
use crate::support::{inputs, model, seeds};

/// Every state, and where each input leads from it. `None` if they are too many.
fn explore<S: Clone + std::fmt::Debug>(
    start: S,
    inputs: usize,
    step: impl Fn(&mut S, usize),
) -> Option<(Vec<S>, Vec<Vec<usize>>)> {
    let mut ids = HashMap::from([(format!("{start:?}"), 0)]);
    let (mut states, mut moves) = (vec![start], Vec::new());
    while let Some(state) = states.get(moves.len()).cloned() {
        let successor = |input| {
            let mut next = state.clone();
            step(&mut next, input);
            let id = *ids.entry(format!("{next:?}")).or_insert(states.len());
            states.extend((id == states.len()).then_some(next));
            id
        };
        moves.push((0..inputs).map(successor).collect());
        if states.len() > 3_000 {
            return None;
        }
    }
    Some((states, moves))
}

fn alphabet(wide: &Wide) -> Vec<String> {
    [&wide.inputs[..], &["+1ms".to_owned()]].concat()
}

/// Whether the model's one requirement is broken in each state, given that state's watch.
fn breaks<'m>(
    model: &'m Model,
    alphabet: &[Input],
    is_goal: bool,
) -> Option<(bool, impl Fn(&Watch<'m>) -> bool + use<'m>)> {
    let start = Watch::new(model, &Options::default()).unwrap();
    let (states, moves) =
        explore(start, alphabet.len(), |watch, input| drop(watch.step(&alphabet[input])))?;
    let mut is_fine: Vec<bool> = states
        .iter()
        .map(|watch| if is_goal { watch.reaches(0) } else { watch.broken().count() == 0 })
        .collect();
    let mut grew = is_goal;
    while std::mem::take(&mut grew) {
        for state in (0..states.len()).rev() {
            if !is_fine[state] && moves[state].iter().any(|&next| is_fine[next]) {
                (is_fine[state], grew) = (true, true);
            }
        }
    }
    let by_state: HashMap<String, bool> =
        states.iter().map(|watch| format!("{watch:?}")).zip(is_fine.clone()).collect();
    let is_broken = move |watch: &Watch<'m>| {
        if is_goal { !by_state[&format!("{watch:?}")] } else { watch.broken().count() > 0 }
    };
    Some((is_fine.contains(&false), is_broken))
}

#[test]
fn verdicts_are_those_of_brute_force() {
    compare_verdicts(Wide::seeds(seeds(120), FOR_PROOFS));
}

/// With few transitions, the searches take long stretches of a grid as one value.
#[test]
fn verdicts_are_those_of_brute_force_on_finer_grids() {
    let size = Size { values: 5, transitions: 2, ..FOR_PROOFS };
    compare_verdicts(Wide::seeds(seeds(120), size));
}

fn compare_verdicts(models: impl Iterator<Item = Wide>) {
    let (mut seen, mut left_open) = ([[0; 2]; 4], 0);
    for wide in models {
        let (plant, requirements) = wide.text.split_once("[requirements]\n").unwrap();
        for (kind, requirement) in requirements.lines().enumerate() {
            let model = model(&format!("{plant}[requirements]\n{requirement}"));
            let Some((is_violated, is_broken)) =
                breaks(&model, &inputs(&model, &alphabet(&wide)), kind == 1)
            else {
                continue;
            };
            seen[kind][usize::from(is_violated)] += 1;
            for search in [Search::Symbolic, Search::Explicit, Search::Induction] {
                match model
                    .check(&Options::default().search(search))
                    .unwrap()
                    .requirements
                    .remove(0)
                    .verdict
                {
                    Verdict::Proved => assert!(!is_violated, "{search:?} proves {requirement}"),
                    // An induction knows only the bounds of outputs, and seeks one way to a goal from all states.
                    Verdict::Unknown(_)
                        if search == Search::Induction
                            && (kind == 1
                                || model.outputs().any(|(name, _)| {
                                    requirement.contains(&format!("{name} "))
                                })) =>
                    {
                        left_open += 1
                    }
                    Verdict::Unknown(why) => panic!("{search:?}, {requirement}: {why}"),
                    Verdict::Violated(trace) => {
                        let mut watch = Watch::new(&model, &Options::default()).unwrap();
                        inputs(&model, &trace).iter().for_each(|input| drop(watch.step(input)));
                        assert!(
                            is_broken(&watch),
                            "{search:?}, {requirement}: {trace:?} shows nothing"
                        );
                    }
                }
            }
        }
    }
    println!("proved and violated, by kind: {seen:?}; left open by induction: {left_open}");
    assert!(20 * left_open < seen.as_flattened().iter().sum::<i32>(), "{left_open}");
    assert!(seen.as_flattened().iter().all(|&count| count >= 8), "{seen:?}");
}

#[test]
fn controllers_are_equal_exactly_when_brute_force_finds_no_difference() {
    let mut seen = [0; 3];
    for (seed, wide) in Wide::seeds(seeds(150), FOR_PROOFS).enumerate() {
        let plant = wide.text.split_once("[requirements]").unwrap().0;
        let edits = [
            ("'2ms'", "'3ms'"),
            (" <= ", " < "),
            ("b = 4", "b = 5"),
            ("= 0.5", "= 0.25"),
            ("\nt3 = ", "\n# "),
            ("\nt1 = ", "\nrenamed = "),
        ];
        let (from, to) =
            edits.into_iter().cycle().skip(seed).find(|(from, _)| plant.contains(from)).unwrap();
        let (first, Ok(second)) = (model(plant), Model::from_toml(&plant.replacen(from, to, 1)))
        else {
            continue;
        };
        let (models, alphabet) = ([&first, &second], alphabet(&wide));
        let take = |sides: &mut [Controller<'_>; 2], text: &str| {
            (0..2).for_each(|side| drop(sides[side].step(&models[side].input(text).unwrap())))
        };
        let Some((states, _)) =
            explore(models.map(Controller::new), alphabet.len(), |sides, input| {
                take(sides, &alphabet[input])
            })
        else {
            continue;
        };
        let differ = |sides: &[Controller<'_>; 2]| {
            let own = first.places().filter(|place| !place.contains('.')).count();
            let [a, b] =
                sides.each_ref().map(|side| [&side.marking()[..own], &side.outputs()].concat());
            a.iter().zip(b).any(|(a, b)| (a - b).abs() > 1e-6)
        };
        match first.difference(&second, &Options::default()) {
            Ok(None) => {
                assert!(!states.iter().any(differ), "not equal after {from} → {to}");
                seen[0] += 1;
            }
            Ok(Some(found)) => {
                let mut sides = models.map(Controller::new);
                found.trace.iter().for_each(|text| take(&mut sides, text));
                assert!(differ(&sides), "{found:?}");
                seen[1] += 1;
            }
            // Only outputs with sums can be left in doubt.
            Err(error) => {
                assert!(plant.contains("[outputs.m]"), "{error}");
                seen[2] += 1;
            }
        }
    }
    assert!(seen[0] > 30 && seen[1] > 20 && 20 * seen[2] < seen[0], "{seen:?}");
}

#[test]
fn a_word_beside_a_comparison_that_is_never_true_decides_nothing() {
    let model = model(
        "variables.x = { range = [0, 1], step = 1, initial = 0 }
        variables.u = { range = [0, 1], step = 0.5, words.low = 'falling(0, 1)' }
        places.on = { crisp = true, initial = 1 }
        requirements.goal = { can_always_reach = 'not on or x != x and u.low' }
        requirements.safe = { never = 'not on or x != x and u.low' }",
    );
    for search in [Search::Explicit, Search::Symbolic, Search::Induction] {
        let found = model.check(&Options::default().search(search)).unwrap().requirements;
        assert_eq!(
            [&found[0].verdict, &found[1].verdict],
            [&Verdict::Violated(vec![]), &Verdict::Proved]
        );
    }
}

#[test]
fn a_value_that_is_set_past_the_last_threshold_is_past_it() {
    for (threshold, value) in [(1, 2), (1, 4), (2, 4), (2, 5)] {
        let model = model(&format!(
            "events = ['go']
            variables.n = {{ range = [0, 5], step = 1, initial = 0 }}
            transitions.jump = {{ on = 'go', set = {{ n = {value} }} }}
            transitions.rest = {{ on = 'go', when = 'n == 0' }}
            requirements.low = {{ never = 'n >= {threshold}' }}"
        ));
        for search in [Search::Explicit, Search::Symbolic, Search::Induction] {
            let found = model.check(&Options::default().search(search)).unwrap().requirements;
            assert_eq!(found[0].verdict, Verdict::Violated(vec!["go".to_owned()]), "{search:?}");
        }
    }
}
