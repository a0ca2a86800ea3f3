//! The core's engine, driven by a model's inputs.

use fuzzy_petri::{
    Controller, Degree, Marking, Net, OutputId, PlaceId, Recognizer, StepError, TransitionId,
    VariableId,
};
use fuzzy_petri_tools::cli::Observation;
use fuzzy_petri_tools::{Input, Model, reference};

use super::{BIT, assert_near};

/// Below this, an output may also be off by as much as the rounding of its degrees explains.
const FAINT: f64 = 0.02;

pub type Device<'a> = Controller<Net<'a>, Vec<u16>>;

pub fn device(net: Net<'_>) -> Device<'_> {
    Controller::new(net, vec![0; net.cells()]).unwrap()
}

pub fn fractions(bits: impl IntoIterator<Item = u16>) -> Vec<f64> {
    bits.into_iter().map(|bits| f64::from(bits) * BIT).collect()
}

pub fn step(device: &mut Device<'_>, model: &Model, input: &Input) -> Observation {
    let mut fired = Vec::new();
    let result = input.lend(|input| device.step_with(input, |id| fired.push(id.index())));
    let refused = matches!(result, Err(StepError::Refused(_) | StepError::Invalid));
    assert!(refused || result.unwrap().fired() != fired.is_empty());
    Observation {
        fired,
        refused,
        marking: device.marking().map(Degree::to_bits).collect(),
        outputs: (0..model.outputs().len() as u16)
            .map(|id| device.output(OutputId::new(id)).to_bits())
            .collect(),
        values: (0..model.variables().len() as u16)
            .map(|id| device.wide_position(VariableId::new(id)))
            .collect(),
        permits: device.permits().map(|(_, permit)| permit.to_bits()).collect(),
    }
}

/// The reference's outputs, each as a share of its range.
pub fn output_shares(model: &Model, oracle: &reference::Controller<'_>) -> Vec<f64> {
    model
        .outputs()
        .zip(oracle.outputs())
        .map(|((_, [low, high]), value)| (value - low) / (high - low))
        .collect()
}

/// Steps both engines, and requires the same firings and near enough the same state.
#[track_caller]
pub fn assert_same_run(
    model: &Model,
    net: Net<'_>,
    inputs: &[Input],
    [degree_error, output_error]: [f64; 2],
) {
    let (mut device, mut oracle) = (device(net), reference::Controller::new(model));
    for (index, input) in inputs.iter().enumerate() {
        let seen = step(&mut device, model, input);
        assert!(seen.refused || !oracle.refuses(input));
        let expected = if seen.refused { Vec::new() } else { oracle.step(input) };
        assert_eq!(seen.fired.iter().map(|&id| usize::from(id)).collect::<Vec<_>>(), expected);
        let marking = fractions(seen.marking);
        assert_near(&marking, oracle.marking(), degree_error);
        for (((name, _), value), expected) in
            model.outputs().zip(fractions(seen.outputs)).zip(output_shares(model, &oracle))
        {
            let terms = model.places().zip(marking.iter().zip(oracle.marking()));
            let terms = terms.filter(|(place, _)| place.starts_with(&format!("{name}.")));
            let (strongest, rounding) = terms
                .fold((0.0, 0.0), |(most, all), (_, (held, &exact))| {
                    (exact.max(most), all + (held - exact).abs())
                });
            let explained =
                if 0.0 < strongest && strongest < FAINT { rounding / strongest } else { 0.0 };
            assert!(
                (value - expected).abs() <= output_error + explained,
                "`{name}` is {value}, not {expected}, after input {index}, {input:?}:\n{}",
                model.to_toml()
            );
        }
    }
}

/// The marking after firing some transitions, or `None` if one is not enabled.
pub fn fire(net: Net<'_>, transitions: &[usize]) -> Option<Vec<f64>> {
    let mut marking = Marking::new(net, vec![0; net.places()]).unwrap();
    for &transition in transitions {
        let (id, before) =
            (TransitionId::new(transition as u16), marking.degrees().collect::<Vec<_>>());
        let is_enabled = marking.is_enabled(id);
        assert_eq!(marking.fire(id).is_ok(), is_enabled);
        if !is_enabled {
            assert!(marking.degrees().eq(before));
            return None;
        }
    }
    Some(fractions(marking.degrees().map(Degree::to_bits)))
}

pub fn accept(net: Net<'_>, inputs: &[Input]) -> Observation {
    let mut recognizer = Recognizer::new(net, vec![0; net.recognizer_cells(64)]).unwrap();
    inputs.iter().for_each(|input| input.lend(|input| recognizer.offer(input)).unwrap());
    let marking = (0..net.places() as u16)
        .map(|place| recognizer.degree(PlaceId::new(place)).to_bits())
        .collect();
    Observation {
        marking,
        outputs: vec![recognizer.acceptance().to_bits()],
        ..Observation::default()
    }
}

/// L(S), then the union of the markings, by the core.
pub fn accepted(net: Net<'_>, inputs: &[Input]) -> Vec<f64> {
    let seen = accept(net, inputs);
    fractions(seen.outputs.into_iter().chain(seen.marking))
}

/// The same, by the reference.
pub fn accepted_by_reference(model: &Model, inputs: &[Input]) -> Vec<f64> {
    let accepted = reference::accept(model, inputs, &Default::default()).unwrap();
    [vec![accepted.degree], accepted.marking].concat()
}
