//! A replayed log: its readings, modes and outputs over time.

use super::chart::{self, Axis, Panel, colour, simplified, thinned};
use crate::base::error::{Error, Result};
use crate::model::Model;
use crate::model::input::{Input, InputKind};

pub(crate) struct Timeline<'m> {
    model: &'m Model,
    /// Without times, rows are counted.
    has_times: bool,
    readings: Vec<Trace>,
    /// For the model's own places: 1 while it is marked.
    modes: Vec<Trace>,
    outputs: Vec<Trace>,
    end: Option<f64>,
}

/// A value over time. It is thinned as it grows, so a long log takes no more memory.
#[derive(Clone, Default)]
struct Trace(Vec<(f64, f64)>);

impl Trace {
    const MOST_POINTS: usize = 1 << 14;

    fn add(&mut self, time: f64, value: f64) {
        self.0.push((time, value));
        if self.0.len() > Self::MOST_POINTS {
            self.0 = thinned(&self.0);
        }
    }

    /// For a value that holds until it changes.
    fn hold(&mut self, time: f64, value: f64) {
        match self.0.last().copied() {
            Some((_, held)) if held == value => return,
            // What lasted no time is not drawn.
            Some((since, _)) if since == time => drop(self.0.pop()),
            Some((_, held)) => self.add(time, held),
            None => {}
        }
        self.add(time, value);
    }

    fn until(&self, end: f64) -> Vec<(f64, f64)> {
        self.0.iter().copied().chain(self.0.last().map(|&(_, held)| (end, held))).collect()
    }
}

impl<'m> Timeline<'m> {
    pub(crate) fn new(model: &'m Model, has_times: bool) -> Self {
        let traces = |count| vec![Trace::default(); count];
        let modes = traces(model.vocabulary().names.own_places().len());
        Self {
            model,
            has_times,
            readings: traces(model.variables.len()),
            modes,
            outputs: traces(model.outputs.len()),
            end: None,
        }
    }

    /// Notes an input, and the state after it.
    pub(crate) fn record(&mut self, time: f64, input: &Input, marking: &[f64], outputs: &[f64]) {
        if let InputKind::Reading { variable, position, .. } = input.0 {
            self.readings[variable]
                .add(time, self.model.variables[variable].universe.value(position));
        }
        self.modes
            .iter_mut()
            .zip(marking)
            .for_each(|(mode, &degree)| mode.hold(time, f64::from(degree > 0.0)));
        self.outputs.iter_mut().zip(outputs).for_each(|(output, &value)| output.hold(time, value));
        self.end = Some(time);
    }

    pub(crate) fn to_svg(&self) -> Result<String> {
        let end = self.end.ok_or_else(|| Error::new("the log has no rows to plot"))?;
        let time = if self.has_times {
            Axis::numbers("time", "s", [0.0, end])
        } else {
            Axis::numbers("row", "", [0.0, end])
        };
        let line = |y: Axis, index, points: &[(f64, f64)]| Panel {
            lines: vec![(colour(index), simplified(points))],
            ..Panel::new(time.clone(), y.padded(), 120)
        };
        let mut panels: Vec<Panel> = self
            .model
            .variables
            .iter()
            .zip(&self.readings)
            .map(|(variable, trace)| line(Axis::of(variable), 0, &trace.0))
            .collect();

        let names: Vec<String> =
            self.model.place_names().take(self.modes.len()).map(str::to_owned).collect();
        let mut modes = Panel::new(
            time.clone(),
            Axis::named("marked places", names.into_iter().rev().collect()),
            24 * self.modes.len() as u32 + 8,
        );
        for (row, trace) in self.modes.iter().rev().enumerate() {
            let y = row as f64;
            let points = trace.until(end);
            let marked =
                points.array_windows().filter(|[(_, before), (_, after)]| before + after == 2.0);
            modes.tiles.extend(
                marked.map(|&[(from, _), (to, _)]| (colour(2), [(from, y + 0.32), (to, y - 0.32)])),
            );
        }
        panels.extend((!self.modes.is_empty()).then_some(modes));
        let outputs = self.model.outputs.iter().zip(&self.outputs);
        panels.extend(outputs.map(|(output, trace)| {
            line(
                Axis::numbers(&output.name.value, &output.unit, output.range),
                1,
                &trace.until(end),
            )
        }));
        chart::to_svg(&panels)
    }
}
