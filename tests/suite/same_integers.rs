//! The evaluator, the core, the Rust and the C give the same integers. `Case::rows_of_the_core` is the
//! heart of it, and the tests of generated code hold their own rows to those.

use std::time::Duration;

use fuzzy_petri::internal::{Hint, Opcode};
use fuzzy_petri::{ImageInfo, Input, Net, OutputId, VariableId};
use fuzzy_petri_tools::{Options, Verdict, reference};
use proptest::prelude::*;
use xtask::c::Machine;

use crate::generated_c::assert_follows;
use crate::support::edges::{Edge, config, edges};
use crate::support::engines::device;
use crate::support::generated::Case;
use crate::support::{BIT, assert_near, compile, inputs, model, seeds};

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn the_core_gives_the_bits_of_the_evaluator(edge in edges()) {
        Case::of_edge(&edge).rows_of_the_core();
    }
}

/// After each input: the values of the inputs, and the reference's `y`.
fn by_the_reference(edge: &Edge) -> Vec<(Vec<Option<f64>>, f64)> {
    let plant = model(&edge.text);
    let mut oracle = reference::Controller::new(&plant);
    let step = |input| {
        oracle.step(&input);
        (oracle.values(), oracle.outputs()[0])
    };
    inputs(&plant, &edge.run()).into_iter().map(step).collect()
}

/// Each bound is as tight as a run of the reference allows, while the inputs are as that run leaves them.
#[test]
fn the_c_passes_no_proved_bound_by_more_than_the_tolerance() {
    let (mut proved, all) = (Vec::new(), Edge::seeded(seeds(40).end));
    for edge in &all {
        let states = by_the_reference(edge);
        let last = &states.last().unwrap().0;
        let values = || states.iter().filter(|state| state.0 == *last).map(|state| state.1);
        let [low, high] =
            [values().fold(f64::MAX, f64::min) - 0.01, values().fold(f64::MIN, f64::max) + 0.01];
        let [a, b, c] = [0, 1, 2].map(|input| last[input].unwrap());
        // Conditions follow the inputs at once, which lets most such bounds hold.
        let is_steady = ["'y + ", "'z + "].iter().all(|feedback| !edge.text.contains(feedback));
        let plant =
            if is_steady { edge.text.replace("on = 'go', ", "") } else { edge.text.clone() };
        let text = format!(
            "{plant}requirements.r.never = 'a == {a} and b == {b} and c == {c} and (y < {low:.3} or y > {high:.3})'"
        );
        let options = Options::default().max_states(20_000).time_limit(Duration::from_secs(1));
        let edge = Edge { text, ..edge.clone() };
        if model(&edge.text).check(&options).unwrap().requirements[0].verdict != Verdict::Proved {
            continue;
        }
        let (case, is_exact) = (
            Case::of_edge(&edge),
            !["gaussian", "', levels", "', words"].iter().any(|form| edge.text.contains(form)),
        );
        let (compiled, tolerance) = (compile(&case.model), if is_exact { 0.1 } else { 0.5 });
        let mut core = device(compiled.net());
        for (&input, (values, _)) in case.run.iter().zip(&states) {
            core.step(input).unwrap();
            let y = f64::from(core.output(OutputId::new(0)).to_bits()) * BIT * 100.0 - 40.0;
            assert!(
                values != last || (low - tolerance..=high + tolerance).contains(&y),
                "{y}: {edge:?}"
            );
        }
        proved.push(case);
    }
    assert!(5 * proved.len() >= all.len() && proved.len() < all.len(), "{}", proved.len());
    assert_follows(Machine::Host, &proved, 32);
}

/// Such a runtime sees each hint as a `Count` with no modifier, which does nothing.
#[test]
fn a_runtime_that_knows_no_hints_gives_nearly_the_same() {
    let variable = |name: &str| {
        format!(
            "variables.{name} = {{ range = [0, 10], step = 1, initial = 0, words = {{ lo = 'falling(0, 10)', hi = 'rising(0, 10)' }} }}\n"
        )
    };
    let rules = "outputs.y = { range = [0, 100], default = 0, aggregation = 'sum', levels = { lo = '2 * a', hi = '90 - b' } }
        transitions.low = { when = 'a.lo and b.lo', to = ['y.lo'] }
        transitions.high = { when = 'a.hi and b.lo', to = ['y.hi'] }";
    let compiled = compile(&model(&(variable("a") + &variable("b") + rules)));
    let mut tables = vec![0; ImageInfo::read(compiled.image()).unwrap().table_words];
    Net::load(compiled.image(), &mut tables).unwrap();
    let hints = [Hint::Product, Hint::Vote, Hint::Load]
        .map(|hint| Opcode::Count as u16 | (hint as u16) << 8);
    let plain = |&word: &u16| if hints.contains(&word) { Opcode::Count as u16 } else { word };
    let stripped: Vec<u16> = tables.iter().map(plain).collect();
    assert_eq!(stripped.iter().zip(&tables).filter(|(a, b)| a != b).count(), 5);
    for tables in [&tables, &stripped] {
        let mut core = device(Net::from_tables(tables).unwrap());
        for (variable, reading) in [(0, 2), (1, 5)] {
            core.step(Input::Reading(VariableId::new(variable), reading)).unwrap();
        }
        // The weights are 0.5 and 0.2, and the levels 4 and 85.
        assert_near(
            &[f64::from(core.output(OutputId::new(0)).to_bits()) * BIT],
            &[0.19 / 0.7],
            1e-4,
        );
    }
}
