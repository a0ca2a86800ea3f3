//! A controller on a bench, with sensors that go on reporting until they are unplugged.

use std::io::Cursor;

use fuzzy_petri::Net;
use serde::Deserialize;
use serde_json::Value;

use super::{options, view};
use crate::base::error::{Error, Result};
use crate::base::text::count;
use crate::logs::{Lines, Log};
use crate::model::input::{Input, InputKind};
use crate::model::{Model, SAMPLE};
use crate::simulation::Simulation;

/// A wait ends early once its sensors have reported this often.
const MOST_REPORTS: usize = 20_000;

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
pub(super) enum Action {
    Slide {
        variable: usize,
        position: usize,
    },
    Plug {
        variable: usize,
        is_plugged: bool,
    },
    Input {
        text: String,
    },
    Wait {
        ms: u32,
    },
    Restart,
    /// Starts again, and takes only these inputs.
    Replay {
        inputs: Vec<String>,
    },
    /// The same for the log that comes with the request.
    Log {
        name: String,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Slider {
    pub(super) position: usize,
    pub(super) is_plugged: bool,
}

pub(super) struct Bench<'m> {
    pub(super) model: &'m Model,
    net: Net<'m>,
    pub(super) run: Simulation<'m>,
    /// One for each variable. Only those of inputs are ever plugged in.
    pub(super) sliders: Vec<Slider>,
    /// When the sensors last reported.
    reported_ms: u64,
}

impl<'m> Bench<'m> {
    /// `settings` are readings, of which it takes those that the model understands.
    pub(super) fn new(model: &'m Model, net: Net<'m>, settings: &[String]) -> Result<Self> {
        let slider = |of: &crate::model::Variable| Slider {
            position: of.initial.unwrap_or(of.universe.len() / 2),
            is_plugged: false,
        };
        let (run, sliders) = (
            Simulation::new(model, net, None, &options())?,
            model.variables.iter().map(slider).collect(),
        );
        let mut bench = Self { model, net, run, sliders, reported_ms: 0 };
        for input in settings.iter().filter_map(|text| model.input(text).ok()) {
            if let InputKind::Reading { variable, position, clamped: false, .. } = input.0 {
                bench.sliders[variable].position = position;
            }
        }
        bench.restart().map(|()| bench)
    }

    /// Where the sliders are that someone has moved.
    pub(super) fn settings(&self) -> Vec<String> {
        let is_moved = |&at: &usize| {
            let of = &self.model.variables[at];
            self.sliders[at].position != of.initial.unwrap_or(of.universe.len() / 2)
        };
        (0..self.sliders.len())
            .filter(is_moved)
            .map(|at| self.model.vocabulary().text(&self.reading(at).0))
            .collect()
    }

    fn reading(&self, variable: usize) -> Input {
        Input(InputKind::at(variable, self.sliders[variable].position))
    }

    fn restart(&mut self) -> Result<()> {
        (self.run, self.reported_ms) =
            (Simulation::of_inputs(self.model, self.net, &[], &options())?, 0);
        self.sliders
            .iter_mut()
            .zip(&self.model.variables)
            .for_each(|(slider, of)| slider.is_plugged = of.is_input());
        self.report(|_| true)?;
        self.sample()
    }

    fn report(&mut self, is_wanted: impl Fn(usize) -> bool) -> Result<()> {
        let model = self.model;
        for (variable, of) in model
            .variables
            .iter()
            .enumerate()
            .filter(|&(at, of)| of.sample.is_none() && is_wanted(at))
        {
            if self.sliders[variable].is_plugged {
                self.run.step(&self.reading(variable))?;
            } else if of.may_fail {
                self.run.step(&Input(InputKind::Failure(variable)))?;
            }
        }
        // One sensor that is unplugged silences its sample, unless it may fail.
        for (sample, of) in model
            .samples
            .iter()
            .enumerate()
            .filter(|(_, of)| of.variables.iter().any(|&at| is_wanted(at)))
        {
            let reading = |&at: &usize| match self.sliders[at].is_plugged {
                true => Some(self.reading(at).0),
                false => model.variables[at].may_fail.then_some(InputKind::Failure(at)),
            };
            if let Some(readings) = of.variables.iter().map(reading).collect() {
                self.run.step(&Input(InputKind::Sample { sample, readings }))?;
            }
        }
        Ok(())
    }

    /// Imported rules fire on this event, which also ends each row of a log.
    fn sample(&mut self) -> Result<()> {
        let sample = self.model.vocabulary().label(SAMPLE).map(InputKind::Label);
        sample.into_iter().try_for_each(|sample| self.run.step(&Input(sample)).map(drop))
    }

    fn wait(&mut self, ms: u32) -> Result<()> {
        let (model, end) = (self.model, self.run.now_ms + u64::from(ms));
        let plugged =
            model.variables.iter().zip(&self.sliders).filter(|(_, slider)| slider.is_plugged);
        let period = plugged
            .filter_map(|(of, _)| of.timeout)
            .min()
            .map_or(u64::from(u32::MAX), |ms| (ms / 2).max(1).into());
        for _ in 0..MOST_REPORTS {
            let next = (self.reported_ms + period).max(self.run.now_ms);
            self.run.step(&Input(InputKind::Elapsed((next.min(end) - self.run.now_ms) as u32)))?;
            if next > end {
                break;
            }
            self.reported_ms = next;
            self.report(|variable| model.variables[variable].timeout.is_some())?;
        }
        Ok(())
    }

    /// A recorded run has its own readings.
    fn show(&mut self, run: Simulation<'m>) {
        for (slider, position) in self.sliders.iter_mut().zip(run.snapshot().positions) {
            *slider = Slider { position: position.unwrap_or(slider.position), is_plugged: false };
        }
        (self.run, self.reported_ms) = (run, 0);
    }

    fn plug(&mut self, variable: usize, position: Option<usize>, is_plugged: bool) -> Result<()> {
        let of = self.model.variables.get(variable).filter(|of| of.is_input());
        let last = of.ok_or_else(|| Error::new("there is no such input"))?.universe.len() - 1;
        let position = position.unwrap_or(self.sliders[variable].position).min(last);
        self.sliders[variable] = Slider { position, is_plugged };
        self.report(|own| own == variable)?;
        self.sample()
    }

    pub(super) fn act(&mut self, action: Action, file: &[u8]) -> Result<Value> {
        let (model, mut remark) = (self.model, String::new());
        self.run.fired.clear();
        match action {
            Action::Slide { variable, position } => self.plug(variable, Some(position), true)?,
            Action::Plug { variable, is_plugged } => self.plug(variable, None, is_plugged)?,
            Action::Input { text } => {
                if !self.run.step(&model.input(&text)?)? {
                    remark = format!("The supervisor refuses {text}.");
                }
            }
            Action::Wait { ms } => self.wait(ms)?,
            Action::Restart => self.restart()?,
            Action::Replay { inputs } => {
                let inputs = model.inputs(&inputs)?;
                self.show(Simulation::of_inputs(model, self.net, &inputs, &options())?);
            }
            Action::Log { name } => {
                let mut log = Log::new(
                    Lines::new(name.clone(), Box::new(Cursor::new(file.to_vec())))?,
                    model.vocabulary(),
                    model.has_clocks(),
                    &Default::default(),
                )?;
                let run = Simulation::of_log(model, self.net, &mut log, &options())?;
                run.timeline.to_svg()?;
                self.show(run);
                let warnings: Vec<String> =
                    log.take_warnings().iter().map(ToString::to_string).collect();
                remark = format!(
                    "Replayed {name}, with {}. {}. {}",
                    count(warnings.len(), "warning"),
                    log.summary(),
                    warnings.join("; ")
                );
            }
        }
        view::of_run(self, remark.trim_end())
    }
}
