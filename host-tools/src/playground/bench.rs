//! A controller on a bench, with sensors that go on reporting until they are unplugged.

use std::io::Cursor;

use fuzzy_petri::Net;
use serde::Deserialize;

use super::sensors::{Slider, readings};
use super::source::KINDS;
use super::{options, refusal};
use crate::base::error::{Error, Result};
use crate::base::text::count;
use crate::logs::{Lines, Log};
use crate::model::Model;
use crate::model::input::{Input, InputKind};
use crate::simulation::Simulation;
use crate::testing::LivePlant;

/// A wait ends early once its sensors have reported this often.
const MOST_REPORTS: usize = 20_000;

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
pub(super) enum Action {
    Slide {
        variables: Vec<usize>,
        position: usize,
    },
    Type {
        variables: Vec<usize>,
        text: String,
    },
    Plug {
        variables: Vec<usize>,
        is_plugged: bool,
    },
    Input {
        text: String,
    },
    Wait {
        ms: u32,
    },
    Restart,
    /// Starts again, with this plant in place of the sliders that it reads.
    Attach {
        plant: Option<usize>,
    },
    SetState {
        state: usize,
        value: f64,
    },
    /// Starts again, takes only these inputs, and waits until a time.
    Replay {
        inputs: Vec<String>,
        until_ms: u64,
    },
    /// Starts again, and takes the log that comes with the request.
    Log {
        name: String,
    },
    /// Changes only how the run is drawn.
    Draw {
        width: u32,
        is_by_step: bool,
    },
}

pub(super) struct Bench<'m> {
    pub(super) model: &'m Model,
    net: Net<'m>,
    pub(super) run: Simulation<'m>,
    /// One for each variable. Only those of inputs are ever plugged in.
    pub(super) sliders: Vec<Slider>,
    pub(super) plant: Option<LivePlant<'m>>,
    /// When the sensors last reported.
    reported_ms: u64,
    /// What the latest action has to say.
    pub(super) remark: String,
    pub(super) width: u32,
    pub(super) is_by_step: bool,
}

impl<'m> Bench<'m> {
    /// It takes over what it can of the bench of an earlier text.
    pub(super) fn new(model: &'m Model, net: Net<'m>, earlier: Option<&Bench<'_>>) -> Result<Self> {
        let plant = earlier.and_then(|own| own.plant.as_ref()).map(|own| &own.plant.name.value);
        let plant = model.plants.iter().find(|own| Some(&own.name.value) == plant);
        let mut bench = Self {
            model,
            net,
            run: Simulation::new(model, net, None, &options())?,
            sliders: model.variables.iter().map(Slider::new).collect(),
            plant: plant.map(|plant| LivePlant::new(model, plant)),
            reported_ms: 0,
            remark: String::new(),
            width: 0,
            is_by_step: false,
        };
        let settings = earlier.into_iter().flat_map(|old| {
            let pairs = old.model.variables.iter().zip(&old.sliders);
            pairs.filter(|(_, slider)| slider.is_moved)
        });
        for (old, slider) in settings {
            let same = model
                .variables
                .iter()
                .position(|of| of.name.value == old.name.value && of.is_input());
            let text = old.universe.text(slider.position);
            if let Some(at) = same
                && let Ok((position, false)) = model.variables[at].universe.locate(&text)
            {
                bench.sliders[at] = Slider { position, is_plugged: true, is_moved: true };
            }
        }
        bench.restart().map(|()| bench)
    }

    pub(super) fn is_driven(&self, variable: usize) -> bool {
        self.plant.as_ref().is_some_and(|plant| plant.reads(variable))
    }

    fn restart(&mut self) -> Result<()> {
        let model = self.model;
        (self.run, self.reported_ms) = (Simulation::new(model, self.net, None, &options())?, 0);
        self.run.step(&Input(InputKind::Elapsed(0)))?;
        self.plant = self.plant.take().map(|old| LivePlant::new(model, old.plant));
        for (slider, of) in self.sliders.iter_mut().zip(&model.variables) {
            slider.is_plugged = of.is_input();
        }
        // In a plain net a reading moves tokens, so it waits for one that somebody gives.
        let has_sensors = !model.is_plain() || model.vocabulary().end_of_row().is_some();
        let sliders = self.sliders.clone();
        self.report(|at| {
            has_sensors && (sliders[at].is_moved || model.variables[at].initial.is_none())
        })?;
        self.read_plant()?;
        model.vocabulary().end_of_row().into_iter().try_for_each(|input| self.give(input))
    }

    fn give(&mut self, input: InputKind) -> Result<()> {
        let input = Input(input);
        if !self.run.step(&input)? {
            self.remark = refusal::reason(self.model, &self.run, &input);
        }
        Ok(())
    }

    fn report(&mut self, is_wanted: impl Fn(usize) -> bool) -> Result<()> {
        let inputs = readings(self.model, &self.sliders, |at| is_wanted(at) && !self.is_driven(at));
        inputs.into_iter().try_for_each(|input| self.give(input))
    }

    fn read_plant(&mut self) -> Result<()> {
        let Some(plant) = &mut self.plant else { return Ok(()) };
        let seconds = self.run.now_ms as f64 / 1e3;
        self.run.record_states(plant.plant, plant.states());
        for input in plant.round(&self.run.core, seconds)? {
            let is_plugged = |&(at, _): &(usize, _)| self.sliders[at].is_plugged;
            if input.readings().iter().all(is_plugged) {
                self.give(input)?;
            }
        }
        Ok(())
    }

    fn wait(&mut self, ms: u32) -> Result<()> {
        let (model, end) = (self.model, self.run.now_ms + u64::from(ms));
        let plugged = model.variables.iter().zip(&self.sliders).filter(|(_, own)| own.is_plugged);
        let period =
            plugged.filter_map(|(of, _)| of.timeout).min().map(|ms| u64::from(ms / 2).max(1));
        let every = self.plant.as_ref().and_then(|own| own.plant.every).map(u64::from);
        for _ in 0..MOST_REPORTS {
            let now = self.run.now_ms;
            let report = period.map(|period| (self.reported_ms + period).max(now));
            let round = every.map(|every| now + every - now % every);
            let timer =
                self.plant.as_ref().and(self.run.core.next_timer()).map(|ms| now + u64::from(ms));
            let next = [report, round, timer].into_iter().flatten().fold(end, u64::min);
            if let Some(plant) = &mut self.plant {
                plant.advance(&self.run.core, [now, next].map(|ms| ms as f64 / 1e3))?;
            }
            self.run.step(&Input(InputKind::Elapsed((next - now) as u32)))?;
            if round == Some(next) {
                self.read_plant()?;
            }
            if report == Some(next) {
                self.reported_ms = next;
                self.report(|variable| model.variables[variable].timeout.is_some())?;
            }
            if next == end {
                return Ok(());
            }
        }
        self.remark = format!("The wait ended early, after {MOST_REPORTS} readings.");
        Ok(())
    }

    /// A recorded run has its own readings.
    fn show(&mut self, run: Simulation<'m>) {
        (self.reported_ms, self.run, self.plant) = (run.now_ms, run, None);
        for (at, position) in self.run.snapshot().positions.into_iter().enumerate() {
            self.sliders[at].is_plugged = position.is_some() && self.model.variables[at].is_input();
        }
    }

    fn change(&mut self, variables: &[usize], change: impl Fn(&mut Slider)) -> Result<()> {
        for &variable in variables {
            let of = self.model.variables.get(variable).filter(|of| of.is_input());
            let last = of.ok_or_else(|| Error::new("there is no such input"))?.universe.len() - 1;
            let slider = &mut self.sliders[variable];
            change(slider);
            slider.position = slider.position.min(last);
        }
        self.report(|own| variables.contains(&own))?;
        self.model.vocabulary().end_of_row().into_iter().try_for_each(|input| self.give(input))
    }

    fn slide(&mut self, variables: &[usize], position: usize) -> Result<()> {
        self.change(variables, |own| *own = Slider { position, is_plugged: true, is_moved: true })
    }

    fn replay_log(&mut self, name: &str, file: &[u8]) -> Result<()> {
        let model = self.model;
        let lines = Lines::new(name.to_owned(), Box::new(Cursor::new(file.to_vec())))?;
        let mut log = Log::new(lines, model.vocabulary(), model.has_clocks(), &Default::default())
            .map_err(|error| error.context(format!("{name} is no log of this model ({KINDS})")))?;
        let run = Simulation::of_log(model, self.net, &mut log, &options())?;
        run.timeline.to_svg(None)?;
        let lines: Vec<String> =
            run.refused_lines.iter().take(20).map(ToString::to_string).collect();
        let refused = (!lines.is_empty()).then(|| {
            let rows = count(run.refused_lines.len(), "row");
            format!("The controller refused {rows}, at line {}", lines.join(", "))
        });
        let warnings = log.take_warnings();
        let sentences = [format!("Replayed {name}"), log.summary().to_string()].into_iter();
        let sentences = sentences.chain(refused).chain(warnings.iter().map(ToString::to_string));
        self.remark = sentences.map(|sentence| sentence + ".").collect::<Vec<_>>().join(" ");
        self.show(run);
        Ok(())
    }

    pub(super) fn act(&mut self, action: Action, file: &[u8]) -> Result<()> {
        let (model, earlier) = (self.model, std::mem::take(&mut self.run.fired));
        let is_passive = matches!(action, Action::Wait { .. } | Action::Draw { .. });
        self.remark.clear();
        match action {
            Action::Slide { variables, position } => self.slide(&variables, position)?,
            Action::Type { variables, text } => {
                let of = variables.first().and_then(|&at| model.variables.get(at));
                let universe = &of.ok_or_else(|| Error::new("there is no such input"))?.universe;
                match universe.locate(text.trim())? {
                    (position, false) => self.slide(&variables, position)?,
                    (_, true) => return Err(universe.outside(&text)),
                }
            }
            Action::Plug { variables, is_plugged } => {
                self.change(&variables, |own| own.is_plugged = is_plugged)?
            }
            Action::Input { text } => self.give(model.input(&text)?.0)?,
            Action::Wait { ms } => self.wait(ms)?,
            Action::Restart => self.restart()?,
            Action::Attach { plant } => {
                self.plant =
                    plant.and_then(|at| model.plants.get(at)).map(|own| LivePlant::new(model, own));
                self.restart()?
            }
            Action::SetState { state, value } => {
                let found = self.plant.as_mut().and_then(|plant| plant.states().get_mut(state));
                *found.ok_or_else(|| Error::new("the plant has no such state"))? = value
            }
            Action::Replay { inputs, until_ms } => {
                let mut inputs = model.inputs(&inputs)?;
                let time =
                    |own: &Input| if let InputKind::Elapsed(ms) = own.0 { ms.into() } else { 0 };
                let left = until_ms.saturating_sub(inputs.iter().map(time).sum());
                inputs.extend((left > 0).then_some(Input(InputKind::Elapsed(left as u32))));
                self.show(Simulation::of_inputs(model, self.net, &inputs, &options())?);
            }
            Action::Log { name } => self.replay_log(&name, file)?,
            Action::Draw { width, is_by_step } => {
                (self.width, self.is_by_step) = (width, is_by_step)
            }
        }
        if is_passive && self.run.fired.is_empty() {
            self.run.fired = earlier;
        }
        // The model may have refused a setting, or changed it.
        for (slider, position) in self.sliders.iter_mut().zip(self.run.snapshot().positions) {
            slider.position = position.unwrap_or(slider.position);
        }
        self.run.timeline.keep_latest();
        Ok(())
    }
}
