//! A run: its values, modes and outputs over time, and where it breaks a requirement.

use super::chart::{self, Axis, Panel, colour, simplified, thinned};
use crate::base::error::{Error, Result};
use crate::base::text::format_moment;
use crate::model::Model;
use crate::model::world::Plant;

const HEIGHT: u32 = 80;

pub(crate) struct Timeline<'m> {
    model: &'m Model,
    /// What is counted along the axis, if that is not time.
    counted: Option<&'static str>,
    values: Vec<Trace>,
    /// For the model's own places: 1 while it is marked.
    modes: Vec<Trace>,
    outputs: Vec<Trace>,
    /// Those of a plant.
    states: Vec<(String, Trace)>,
    /// When each requirement first broke.
    breaks: Vec<Option<f64>>,
    end: Option<f64>,
}

/// What a controller shows after an input.
#[derive(PartialEq)]
pub(crate) struct Snapshot {
    pub(crate) marking: Vec<f64>,
    pub(crate) outputs: Vec<f64>,
    /// Of each variable that has a value. For one that is not numeric, it is of its latest reading.
    pub(crate) positions: Vec<Option<usize>>,
}

/// A value over time, in stretches with gaps between them. They are thinned as they grow, so a long
/// log takes little more memory.
#[derive(Clone, Default)]
struct Trace {
    ended: Vec<Vec<(f64, f64)>>,
    points: Vec<(f64, f64)>,
    /// The last point is drawn even if it lasts no time.
    is_latest_kept: bool,
}

impl Trace {
    const MOST_POINTS: usize = 1 << 14;

    fn add(&mut self, time: f64, value: f64) {
        self.points.push((time, value));
        self.is_latest_kept = false;
        if self.points.len() > Self::MOST_POINTS {
            self.points = thinned(&self.points);
        }
    }

    /// For a value that holds until it changes.
    fn hold(&mut self, time: f64, value: f64) {
        match self.points.last().copied() {
            Some((_, held)) if held == value => return,
            // What lasted no time is not drawn.
            Some((since, _)) if since == time && !self.is_latest_kept => drop(self.points.pop()),
            Some((_, held)) => self.add(time, held),
            None => {}
        }
        self.add(time, value);
    }

    fn lose(&mut self, time: f64) {
        if !self.points.is_empty() {
            self.ended.push(thinned(&self.until(time)));
            self.points.clear();
        }
    }

    fn until(&self, end: f64) -> Vec<(f64, f64)> {
        self.points
            .iter()
            .copied()
            .chain(self.points.last().map(|&(_, held)| (end, held)))
            .collect()
    }
}

/// The least and greatest value, with room between them.
fn extent(traces: &[Trace]) -> Option<[f64; 2]> {
    let values = traces
        .iter()
        .flat_map(|trace| trace.ended.iter().flatten().chain(&trace.points))
        .map(|point| point.1);
    let [low, high] = values
        .map(|value| [value; 2])
        .reduce(|[low, high], [value, _]| [low.min(value), high.max(value)])?;
    Some(if low < high { [low, high] } else { [low - 1.0, high + 1.0] })
}

impl<'m> Timeline<'m> {
    pub(crate) fn new(model: &'m Model, counted: Option<&'static str>) -> Self {
        let traces = |count| vec![Trace::default(); count];
        Self {
            model,
            counted,
            values: traces(model.variables.len()),
            modes: traces(model.vocabulary().names.own_places().len()),
            outputs: traces(model.outputs.len()),
            breaks: vec![None; model.requirements.len()],
            states: Vec::new(),
            end: None,
        }
    }

    /// Keeps the latest state in the picture, though the next may come at the same time.
    pub(crate) fn keep_latest(&mut self) {
        let traces = self.values.iter_mut().chain(&mut self.modes).chain(&mut self.outputs);
        traces.for_each(|trace| trace.is_latest_kept = true);
    }

    /// `time` is in seconds, or is the count.
    pub(crate) fn record(&mut self, time: f64, state: &Snapshot) {
        let variables = self.model.variables.iter().zip(&state.positions);
        for ((of, position), trace) in variables.zip(&mut self.values) {
            match *position {
                Some(position) => trace.hold(time, of.universe.value(position)),
                None => trace.lose(time),
            }
        }
        self.modes
            .iter_mut()
            .zip(&state.marking)
            .for_each(|(mode, &degree)| mode.hold(time, f64::from(degree > 0.0)));
        self.outputs
            .iter_mut()
            .zip(&state.outputs)
            .for_each(|(output, &value)| output.hold(time, value));
        self.end = Some(time);
    }

    pub(crate) fn record_states(&mut self, time: f64, plant: &Plant, values: &[f64]) {
        let new = plant.states.iter().skip(self.states.len());
        self.states.extend(new.map(|state| (state.name.value.clone(), Trace::default())));
        self.states.iter_mut().zip(values).for_each(|((_, trace), &value)| trace.add(time, value));
    }

    pub(crate) fn has_broken(&self, requirement: usize) -> bool {
        self.breaks[requirement].is_some()
    }

    pub(crate) fn mark_broken(&mut self, requirement: usize, time: f64) {
        self.breaks[requirement].get_or_insert(time);
    }

    pub(crate) fn to_svg(&self, width: Option<u32>) -> Result<String> {
        let last = self.end.ok_or_else(|| Error::new("the log has no rows to plot"))?;
        // A little longer, so that the last state shows.
        let end = if last > 0.0 { 1.05 * last } else { 1.0 };
        let time = Axis::numbers("", "", [0.0, end]);
        let line = |y: Axis, index, trace: &Trace| {
            let stretches = trace.ended.iter().cloned().chain([trace.until(end)]);
            let lines = stretches.map(|points| (colour(index), simplified(&points))).collect();
            Panel { lines, ..Panel::new(time.clone(), y.padded(), HEIGHT) }
        };
        // The members of an array share a panel.
        let values = self.model.variables.iter().enumerate().filter_map(|(index, of)| {
            let array =
                self.model.variable_arrays.iter().find(|array| array.members.contains(&index));
            let members = array.map_or(index..index + 1, |array| array.members.clone());
            let mut axis = Axis::of(of);
            if let Some(array) = array {
                axis.title = axis.title.replacen(&of.name.value, &array.name.value, 1);
            }
            let traces = &self.values[members.clone()];
            // In a test, what a variable did matters more than what it could do.
            axis.range = extent(traces)
                .filter(|_| !self.states.is_empty() && axis.names.is_empty())
                .unwrap_or(axis.range);
            let lines = (0..)
                .zip(traces)
                .flat_map(|(member, trace)| line(axis.clone(), member, trace).lines)
                .collect();
            (members.start == index).then(|| Panel { lines, ..line(axis, 0, &traces[0]) })
        });
        let states = self.states.iter().map(|(name, trace)| {
            line(
                Axis::numbers(
                    name,
                    "plant",
                    extent(std::slice::from_ref(trace)).unwrap_or([0.0, 1.0]),
                ),
                3,
                trace,
            )
        });
        let outputs = self.model.outputs.iter().zip(&self.outputs);
        let outputs = outputs
            .map(|(of, trace)| line(Axis::numbers(&of.name.value, &of.unit, of.range), 1, trace));
        let modes = (!self.modes.is_empty()).then(|| self.bands(&time, end));
        let mut panels: Vec<Panel> =
            modes.into_iter().chain(states).chain(values).chain(outputs).collect();

        for (requirement, &at) in self.model.requirements.iter().zip(&self.breaks) {
            let Some(at) = at else { continue };
            let moment = self.counted.map_or_else(
                || format_moment(libm::round(at * 1e3) as u64),
                |counted| format!("{counted} {at}"),
            );
            let mut text = format!("{} breaks at {moment}", requirement.name);
            panels.iter_mut().for_each(|panel| panel.marks.push((at, std::mem::take(&mut text))));
        }
        panels
            .last_mut()
            .into_iter()
            .for_each(|panel| panel.x.title = self.counted.unwrap_or("time (s)").to_owned());
        chart::to_svg(&panels, width)
    }

    fn bands(&self, time: &Axis, end: f64) -> Panel {
        let names: Vec<String> =
            self.model.place_names().take(self.modes.len()).map(str::to_owned).collect();
        let y = Axis::named("modes", names.into_iter().rev().collect());
        let mut panel = Panel::new(time.clone(), y, 20 * self.modes.len() as u32 + 8);
        // About a pixel, so that a brief mode shows.
        let least = end / 600.0;
        for (row, trace) in self.modes.iter().rev().enumerate() {
            let (y, points) = (row as f64, trace.until(end));
            let marked =
                points.array_windows().filter(|[(_, before), (_, after)]| before + after == 2.0);
            panel.tiles.extend(marked.map(|&[(from, _), (to, _)]| {
                (colour(2), [(from, y + 0.36), (to.max(from + least), y - 0.36)])
            }));
        }
        panel
    }
}
