//! The words of each variable and output.

use super::chart::{self, Axis, Panel, colour, simplified};
use crate::base::error::{Error, Result};
use crate::base::exact;
use crate::model::sum::Sum;
use crate::model::{Model, Output, Terms, Variable};

const HEIGHT: u32 = 150;

pub(crate) fn words(model: &Model, width: Option<u32>) -> Result<String> {
    let variables = model.variables.iter().map(|variable| variable_panel(model, variable));
    let panels: Vec<Panel> =
        variables.chain(model.outputs.iter().map(|output| output_panel(model, output))).collect();
    if panels.is_empty() {
        return Err(Error::new("the model has no variables or outputs to plot")
            .with_help("`fpn graph` draws its net"));
    }
    chart::to_svg(&panels, width)
}

fn panel(title: &str, x: Axis, words: impl Iterator<Item = (String, Vec<(f64, f64)>)>) -> Panel {
    let mut panel = Panel::new(x, Axis::numbers(title, "", [0.0, 1.0]).padded(), HEIGHT);
    for (index, (name, points)) in words.enumerate() {
        panel.lines.push((colour(index), simplified(&points)));
        panel.legend.push((colour(index), name));
    }
    panel
}

fn variable_panel(model: &Model, variable: &Variable) -> Panel {
    let words = model.words[variable.words.clone()].iter().map(|word| {
        (
            word.name.value.clone(),
            word.degrees
                .iter()
                .enumerate()
                .map(|(at, &degree)| (variable.universe.value(at), degree))
                .collect(),
        )
    });
    panel(&format!("words of {}", variable.name), Axis::of(variable), words)
}

fn output_panel(model: &Model, output: &Output) -> Panel {
    const SAMPLES: u32 = 2_000;
    let (name, [low, high]) = (&output.name.value, output.range);
    let axis = Axis::numbers(name, &output.unit, output.range);
    let names = model.places[output.places.clone()]
        .iter()
        .map(|place| place.name.value[name.len() + 1..].to_owned());
    match &output.terms {
        Terms::Levels(levels) => panel(
            &format!("levels of {name}"),
            axis.padded(),
            names.zip(levels.iter().map(|&x| vec![(x, 0.0), (x, 1.0)])),
        ),
        Terms::Sums(sums) => {
            // Only a plain number has a place on the axis, so the others are named in the key.
            let level = |(name, sum): (String, &Sum)| match sum.terms[..] {
                [] => (name, [0.0, 1.0].map(|y| (exact::float(&sum.constant), y)).to_vec()),
                _ => (format!("{name} = {}", model.sum_text(sum)), Vec::new()),
            };
            panel(&format!("levels of {name}"), axis.padded(), names.zip(sums).map(level))
        }
        Terms::Words(words) => {
            let xs =
                (0..=SAMPLES).map(|at| low + (high - low) * f64::from(at) / f64::from(SAMPLES));
            panel(
                &format!("words of {name}"),
                axis,
                names.zip(
                    words
                        .iter()
                        .map(|(curve, _)| xs.clone().map(|x| (x, curve.degree(x))).collect()),
                ),
            )
        }
    }
}
