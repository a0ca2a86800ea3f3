//! The forms in which firmware passes a reading, against the reference's reading of the same value.

use fuzzy_petri::{EventId, FuzzyReading, Input, StepError, VariableId, WordId};
use fuzzy_petri_tools::{Model, reference};

use crate::support::engines::{device, fractions};
use crate::support::{assert_near, compile, model};

const X: VariableId = VariableId::new(0);

/// Each place shows a word's match with the latest reading.
fn mirror(universe: &str) -> Model {
    model(&format!(
        r#"variables.x = {{ {universe}, words = {{ up = "rising(-21, 51)", hump = "triangle(-5, 10, 30)" }} }}
        outputs.y = {{ range = [0, 1], default = 0, levels = {{ up = 0, hump = 1 }} }}
        transitions.up = {{ on = "x.up", to = ["y.up"] }}
        transitions.hump = {{ on = "x.hump", to = ["y.hump"] }}"#
    ))
}

#[track_caller]
fn assert_reads_as(model: &Model, net: fuzzy_petri::Net<'_>, input: Input<'_>, text: &str) {
    let (mut device, mut oracle, expected) =
        (device(net), reference::Controller::new(model), model.input(text).unwrap());
    oracle.step(&expected);
    assert_eq!(device.step(input).unwrap().clamped(), expected.is_clamped(), "{text}");
    assert_near(
        &fractions(device.marking().map(|degree| degree.to_bits())),
        oracle.marking(),
        1e-4,
    );
}

const UNIVERSES: [(&str, f64, f64); 5] = [
    ("range = [-20, 50], step = 1", 1.0, 0.0),
    ("range = [-20, 50], step = 4", 1.0, 0.0),
    ("range = [-20, 50], step = 0.5, scale = 100", 100.0, 0.0),
    ("range = [-20, 50], step = 0.1, scale = 40, offset = 2048", 40.0, 2_048.0),
    ("values = [-20, -3, 0, 0.5, 7, 50], scale = 20", 20.0, 0.0),
];

#[test]
fn integers_and_floats_land_on_the_nearest_grid_value_or_are_clamped() {
    for (universe, scale, offset) in UNIVERSES {
        let model = mirror(universe);
        let compiled = compile(&model);
        for reading in ((-22.0 * scale + offset) as i32..(52.0 * scale + offset) as i32)
            .chain([i32::MIN, i32::MAX])
        {
            assert_reads_as(
                &model,
                compiled.net(),
                Input::Reading(X, reading),
                &format!("x={}", (f64::from(reading) - offset) / scale),
            );
        }
        for value in (-180..420)
            .map(|eighths| eighths as f32 / 8.0)
            .chain([f32::INFINITY, f32::NEG_INFINITY])
        {
            assert_reads_as(
                &model,
                compiled.net(),
                Input::FloatReading(X, value),
                &format!("x={value}"),
            );
        }
    }
}

#[test]
fn fuzzy_readings_made_on_the_device_match_the_reference() {
    for (universe, scale, offset) in UNIVERSES {
        let model = mirror(universe);
        let compiled = compile(&model);
        for corners @ [a, b, c, d] in [[-30, -10, -8, 5], [0, 0, 7, 7], [20, 35, 35, 60]] {
            let shape = FuzzyReading::Trapezoid(
                corners.map(|corner| (f64::from(corner) * scale + offset) as i32),
            );
            assert_reads_as(
                &model,
                compiled.net(),
                Input::FuzzyReading(X, shape),
                &format!("x~trapezoid({a}, {b}, {c}, {d})"),
            );
        }
        let bell = FuzzyReading::Gaussian { mean: 18.0, sd: 6.0 };
        assert_reads_as(&model, compiled.net(), Input::FuzzyReading(X, bell), "x~gaussian(18, 6)");
    }
}

#[test]
fn a_refused_input_changes_nothing() {
    let compiled = compile(&mirror(UNIVERSES[0].0));
    let mut device = device(compiled.net());
    device.step(Input::Reading(X, 12)).unwrap();
    let before = format!("{device:?}");
    for (input, error) in [
        (Input::FloatReading(X, f32::NAN), StepError::BadReading),
        (Input::FuzzyReading(X, FuzzyReading::Trapezoid([36, 36, 36, 0])), StepError::BadReading),
        (
            Input::FuzzyReading(X, FuzzyReading::Gaussian { mean: 1.0, sd: 0.0 }),
            StepError::BadReading,
        ),
        (Input::Reading(VariableId::new(1), 0), StepError::UnknownId),
        (Input::Event(EventId::new(0)), StepError::UnknownId),
        (Input::Word(WordId::new(2)), StepError::UnknownId),
    ] {
        assert_eq!((device.step(input), format!("{device:?}")), (Err(error), before.clone()));
    }
}
