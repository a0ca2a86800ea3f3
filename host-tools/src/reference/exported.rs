//! What a model loses when it is written for another tool, found by running both.

use super::Controller;
use crate::base::error::Diagnostic;
use crate::base::text::{shell_words, short};
use crate::model::inference::{Method, Operator};
use crate::model::input::{Input, InputKind};
use crate::model::universe::tidy;
use crate::model::{Label, Model, Output, Variable};

/// The share of its range by which an output may move.
const TOLERANCE: f64 = 0.005;

/// `copy` is the file with this `ending`, read back. It has the same variables and outputs, in order.
pub(crate) fn changes(model: &Model, copy: &Model, ending: &str) -> Vec<Diagnostic> {
    let scaled = model.variables.iter().filter(|of| (of.scale, of.offset) != (1.0, 0.0));
    let scales = scaled.map(|Variable { name, .. }| {
        let message =
            format!("a `.{ending}` file has no place for the scale and offset of `{name}`");
        Diagnostic::new(message, &name.span)
    });
    let outputs = model.outputs.iter().zip(&copy.outputs).zip(first_differences([model, copy]));
    let results = outputs.flat_map(|((own, other), found)| {
        let moved = found.map(|Moved { readings, values: [before, after], has_no_rule }| {
            let default = format!("its default of {} becomes {}", own.default, other.default);
            let causes = [
                (own.default != other.default).then_some(default.as_str()),
                (own.holds && !other.holds)
                    .then_some("it no longer holds its value while no rule fires"),
            ];
            let causes: Vec<&str> = causes.into_iter().flatten().filter(|_| has_no_rule).collect();
            let cause =
                if causes.is_empty() { String::new() } else { causes.join(", and ") + ": " };
            let [before, after] = [before, after].map(short);
            format!(
                "{cause}at {} it is {after}, where the model gives {before}",
                shell_words(&readings)
            )
        });
        moved.into_iter().chain(in_operators(own, other, ending)).map(move |change| {
            Diagnostic::new(
                format!("as `.{ending}`, `{}` changes: {change}", own.name),
                &own.name.span,
            )
        })
    });
    results.chain(scales).collect()
}

/// What shows only at some readings, or only in one tool.
fn in_operators(own: &Output, other: &Output, ending: &str) -> Option<String> {
    let own = own.inference?;
    let is_negative = other.range[0] < 0.0;
    let change = match (own.method, ending) {
        (Method::MeanOfMax, "fll") => {
            "fuzzylite takes the first plateau, though pyfuzzylite averages all"
        }
        (Method::MiddleOfFirstMax, "fis") => "MATLAB and Octave average all the maxima",
        (Method::SmallestOfMax | Method::LargestOfMax, "fis") if is_negative => {
            "MATLAB takes the maximum by its absolute value, though Octave does not"
        }
        _ if own.measures_from_zero() && is_negative => {
            "only MATLAB takes a maximum by its absolute value"
        }
        (_, "fis") if [own.or, own.aggregation].contains(&Operator::ProbabilisticSum) => {
            "Octave needs `algebraic_sum` where this has MATLAB's `probor`"
        }
        _ => return None,
    };
    Some(change.to_owned())
}

struct Moved {
    readings: Vec<String>,
    values: [f64; 2],
    has_no_rule: bool,
}

/// For each output. The readings are seeded, and many are where a word begins or ends.
fn first_differences(models @ [model, _]: [&Model; 2]) -> Vec<Option<Moved>> {
    const WORK: usize = 100_000;
    let edges = |variable: &Variable| {
        let last = variable.universe.len() - 1;
        let words = model.words[variable.words.clone()].iter();
        let edges = words.flat_map(|word| {
            let changes =
                (0..last).filter(|&at| (word.degrees[at] > 0.0) != (word.degrees[at + 1] > 0.0));
            changes.map(|at| if word.degrees[at] > 0.0 { at + 1 } else { at })
        });
        edges.chain([0, last]).map(|at| variable.universe.value(at)).collect()
    };
    let edges: Vec<Vec<f64>> = model.variables.iter().map(edges).collect();
    let (mut sides, mut rng) = (models.map(Controller::new), fastrand::Rng::with_seed(0));
    let mut found: Vec<Option<Moved>> = model.outputs.iter().map(|_| None).collect();
    for _ in 0..(WORK / model.transitions.len().max(1)).clamp(10, 200) {
        let reading = |(variable, edges): (&Variable, &Vec<f64>)| {
            let [low, high] = variable.universe.ends();
            let between = low + (high - low) * f64::from(2 * rng.u32(..500) + 1) / 1e3;
            let between = tidy(between, low.abs().max(high.abs()) * 1e4);
            if rng.u8(..3) == 0 { edges[rng.usize(..edges.len())] } else { between }
        };
        let point: Vec<f64> = model.variables.iter().zip(&edges).map(reading).collect();
        let [_, fired] = sides.each_mut().map(|side| sample(side, &point));
        let values = sides.each_ref().map(Controller::outputs);
        for (index, output) in model.outputs.iter().enumerate() {
            let values = [values[0][index], values[1][index]];
            if (values[0] - values[1]).abs() > TOLERANCE * (output.range[1] - output.range[0]) {
                let marks = |&rule: &usize| {
                    let mut places = models[1].outputs[index].places.clone();
                    places.any(|place| models[1].transitions[rule].marks(place))
                };
                let named = model.variables.iter().zip(&point);
                let readings = named.map(|(of, value)| format!("{}={value}", of.name)).collect();
                found[index].get_or_insert(Moved {
                    readings,
                    values,
                    has_no_rule: !fired.iter().any(marks),
                });
            }
        }
    }
    found
}

/// Gives a reading of each variable, and then the event that the rules wait for. Says what that fires.
fn sample(side: &mut Controller<'_>, point: &[f64]) -> Vec<usize> {
    let model = side.model;
    let readings = model
        .variables
        .iter()
        .zip(point)
        .enumerate()
        .map(|(variable, (of, &value))| InputKind::at(variable, of.universe.nearest(value)));
    let event = model.transitions.first().and_then(|rule| rule.label());
    let event = event.filter(|label| matches!(label, Label::Event(_))).map(InputKind::Label);
    readings.chain(event).fold(Vec::new(), |_, input| side.step(&Input(input)))
}
