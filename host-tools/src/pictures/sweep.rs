//! Outputs against one variable as curves, or against two as maps.

use plotters::style::RGBColor;

use super::chart::{self, Axis, Panel, colour, simplified, spread};
use crate::base::error::{Error, Result};
use crate::base::text::short;
use crate::model::{Model, Output, Variable};

const CURVE_POINTS: usize = 700;
const MAP_POINTS: usize = 61;

pub(crate) struct Sweep<'m> {
    /// Each variable, with the positions that were tried.
    axes: Vec<(&'m Variable, Vec<usize>)>,
    /// Each output, with its value at each point. The last variable changes fastest.
    outputs: Vec<(&'m Output, Vec<f64>)>,
}

impl<'m> Sweep<'m> {
    /// `outputs_at` gives every output's value for a position of each variable.
    pub(crate) fn new(
        model: &'m Model,
        against: &[usize],
        only: Option<usize>,
        mut outputs_at: impl FnMut(&[usize]) -> Result<Vec<f64>>,
    ) -> Result<Self> {
        if model.outputs.is_empty() {
            return Err(Error::new("the model has no outputs to plot"));
        }
        let axis = |variable: usize, most| {
            (&model.variables[variable], spread(model.variables[variable].universe.len(), most))
        };
        let axes = match *against {
            [x] => vec![axis(x, CURVE_POINTS)],
            [x, y] if x != y => vec![axis(x, MAP_POINTS), axis(y, MAP_POINTS)],
            _ => return Err(Error::new("`--against` takes one variable, or two different ones")),
        };
        let points =
            axes.iter().fold(vec![Vec::new()], |points: Vec<Vec<usize>>, (_, positions)| {
                points
                    .iter()
                    .flat_map(|point| {
                        positions.iter().map(move |&position| [&point[..], &[position]].concat())
                    })
                    .collect()
            });
        let values = points.iter().map(|point| outputs_at(point)).collect::<Result<Vec<_>>>()?;
        let shown =
            (0..model.outputs.len()).filter(|&output| only.is_none_or(|only| only == output));
        Ok(Self {
            axes,
            outputs: shown
                .map(|output| {
                    (&model.outputs[output], values.iter().map(|all| all[output]).collect())
                })
                .collect(),
        })
    }

    pub(crate) fn to_svg(&self, width: Option<u32>) -> Result<String> {
        let panel = |(output, values): &(&Output, Vec<f64>)| match &self.axes[..] {
            [x, y] => map(output, [x, y], values),
            axes => curve(output, &axes[0], values),
        };
        chart::to_svg(&self.outputs.iter().map(panel).collect::<Vec<_>>(), width)
    }
}

fn curve(
    output: &Output,
    (variable, positions): &(&Variable, Vec<usize>),
    values: &[f64],
) -> Panel {
    let points: Vec<_> = positions
        .iter()
        .map(|&at| variable.universe.value(at))
        .zip(values.iter().copied())
        .collect();
    let y = Axis::numbers(&output.name.value, &output.unit, output.range).padded();
    Panel {
        lines: vec![(colour(0), simplified(&points))],
        ..Panel::new(Axis::of(variable), y, 260)
    }
}

fn map(output: &Output, axes: [&(&Variable, Vec<usize>); 2], values: &[f64]) -> Panel {
    const KEY_STEPS: u32 = 10;
    let [x, mut y] = axes.map(|(variable, _)| Axis::of(variable));
    let [columns, rows] = axes.map(|(variable, positions)| {
        let centres: Vec<f64> = positions.iter().map(|&at| variable.universe.value(at)).collect();
        let [low, high] = Axis::of(variable).range;
        [low]
            .into_iter()
            .chain(centres.array_windows().map(|&[a, b]| a.midpoint(b)))
            .chain([high])
            .collect::<Vec<_>>()
    });
    y.title = format!(
        "{}, against {} (across) and {} (up)",
        Axis::numbers(&output.name.value, &output.unit, output.range).title,
        x.title,
        y.title
    );

    let [low, high] = output.range;
    let tiles = columns.array_windows().flat_map(|&[left, right]| {
        rows.array_windows().map(move |&[bottom, top]| [(left, top), (right, bottom)])
    });
    let key = (0..=KEY_STEPS).rev().map(|step| f64::from(step) / f64::from(KEY_STEPS));
    Panel {
        tiles: values.iter().map(|value| shade((value - low) / (high - low))).zip(tiles).collect(),
        legend: key.map(|share| (shade(share), short(low + share * (high - low)))).collect(),
        ..Panel::new(x, y, 420)
    }
}

/// From dark blue through green to yellow, so that it is ordered in grey too.
fn shade(share: f64) -> RGBColor {
    const STOPS: [[f64; 3]; 4] =
        [[45.0, 25.0, 100.0], [40.0, 110.0, 150.0], [60.0, 185.0, 115.0], [250.0, 230.0, 50.0]];
    let position = share.clamp(0.0, 1.0) * 3.0;
    let stop = (position as usize).min(2);
    let [red, green, blue] = [0, 1, 2].map(|at| {
        (STOPS[stop][at] + (STOPS[stop + 1][at] - STOPS[stop][at]) * (position - stop as f64)) as u8
    });
    RGBColor(red, green, blue)
}
