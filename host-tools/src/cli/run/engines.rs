//! What `fpn run` steps, and the two engines that run on the desktop.

use fuzzy_petri::{Controller, Degree, Net, OutputId, StepError, VariableId};

use crate::base::degree;
use crate::base::error::{Error, ErrorKind, Result};
use crate::cli::emulator::{Observation, degrees};
use crate::model::input::{Input, InputKind, Vocabulary};
use crate::model::names::Names;
use crate::model::{Label, Model};
use crate::reference;
use crate::verify::supervisor::Supervisor;

#[derive(Default)]
pub(crate) struct Step {
    pub(crate) fired: Vec<usize>,
    pub(crate) refused: bool,
}

impl Step {
    pub(super) fn seen(seen: &Observation) -> Self {
        Self { fired: seen.fired.iter().copied().map(usize::from).collect(), refused: seen.refused }
    }
}

pub(crate) struct State {
    pub(crate) marking: Vec<f64>,
    pub(crate) outputs: Vec<f64>,
    pub(crate) permits: Vec<f64>,
    /// The position of each variable that has a value.
    pub(crate) values: Vec<Option<usize>>,
}

/// What the numbers in a state stand for.
#[derive(Clone)]
pub(crate) struct Legend {
    pub(super) is_supervised: bool,
    /// The inputs that have a permit.
    pub(super) controllable: Vec<Label>,
    ranges: Vec<[f64; 2]>,
    /// The size of each variable's grid.
    grids: Vec<usize>,
}

impl Legend {
    pub(crate) fn new(net: Net<'_>, names: &Names) -> Self {
        let label = |(input, _)| match input {
            fuzzy_petri::Input::Event(id) => Some(Label::Event(id.index().into())),
            fuzzy_petri::Input::Word(id) => Some(Label::Word(id.index().into())),
            _ => None,
        };
        let controller = Controller::new(net, vec![0; net.cells()]);
        Self {
            is_supervised: controller
                .as_ref()
                .is_ok_and(|controller| controller.level() > Degree::ZERO),
            controllable: controller
                .iter()
                .flat_map(Controller::permits)
                .filter_map(label)
                .collect(),
            grids: names.variables.iter().map(|variable| variable.universe.len()).collect(),
            ranges: names.outputs.iter().map(|output| output.range).collect(),
        }
    }

    pub(super) fn controllable_names(&self, vocabulary: &Vocabulary) -> Vec<String> {
        self.controllable.iter().map(|&label| vocabulary.text(&InputKind::Label(label))).collect()
    }

    pub(super) fn state(&self, seen: Observation) -> State {
        let value = |(&bits, &range): (&u16, &[f64; 2])| degree::within(range, bits);
        let outputs = seen.outputs.iter().zip(&self.ranges).map(value).collect();
        let position =
            |(at, &size): (usize, &usize)| Some(((*seen.values.get(at)?)? as usize).min(size - 1));
        let values = self.grids.iter().enumerate().map(position).collect();
        State { marking: degrees(seen.marking), outputs, permits: degrees(seen.permits), values }
    }
}

pub(crate) trait Engine {
    fn legend(&self) -> &Legend;

    fn step_once(&mut self, input: &Input) -> Result<Step>;

    fn state(&mut self) -> Result<State>;

    /// The milliseconds until a timer is due, if one runs and the engine can tell.
    fn next_timer(&self) -> Option<u32> {
        None
    }

    /// A copy to try inputs on, if the engine can make one.
    fn fork(&self) -> Option<Box<dyn Engine + '_>> {
        None
    }

    /// Takes time a timer at a time, so that a huge wait is refused instead of filling the memory.
    fn step(&mut self, input: &Input) -> Result<Step> {
        const MOST_FIRINGS: usize = 1_000_000;
        let InputKind::Elapsed(mut left) = input.0 else { return self.step_once(input) };
        let mut step = Step::default();
        loop {
            let ms = self.next_timer().map_or(left, |due| due.min(left));
            step.fired.extend(self.step_once(&Input(InputKind::Elapsed(ms)))?.fired);
            left -= ms;
            if left == 0 {
                return Ok(step);
            }
            if step.fired.len() > MOST_FIRINGS {
                let error =
                    Error::new(format!("one wait is past the limit of {MOST_FIRINGS} firings"));
                return Err(error.with_kind(ErrorKind::Limit));
            }
        }
    }
}

/// The core's engine.
#[derive(Clone)]
pub(crate) struct Device<'a> {
    controller: Controller<Net<'a>, Vec<u16>>,
    legend: Legend,
}

impl<'a> Device<'a> {
    pub(crate) fn new(net: Net<'a>, legend: Legend) -> Result<Self> {
        Ok(Self {
            controller: Controller::new(net, vec![0; net.cells()])
                .map_err(|error| Error::new(error.to_string()))?,
            legend,
        })
    }

    pub(super) fn restart(&mut self) {
        self.controller.reset();
    }

    pub(super) fn set_level(&mut self, level: Degree) {
        self.controller.set_level(level);
    }
}

impl Engine for Device<'_> {
    fn legend(&self) -> &Legend {
        &self.legend
    }

    fn step_once(&mut self, input: &Input) -> Result<Step> {
        let mut fired = Vec::new();
        match input
            .lend(|input| self.controller.step_with(input, |id| fired.push(id.index().into())))
        {
            Ok(_) => Ok(Step { fired, refused: false }),
            Err(StepError::Refused(_) | StepError::Invalid) => Ok(Step { fired, refused: true }),
            Err(error) => Err(Error::new(error.to_string())),
        }
    }

    fn state(&mut self) -> Result<State> {
        let controller = &self.controller;
        Ok(self.legend.state(Observation {
            marking: controller.marking().map(Degree::to_bits).collect(),
            outputs: (0..self.legend.ranges.len() as u16)
                .map(|id| controller.output(OutputId::new(id)).to_bits())
                .collect(),
            permits: controller.permits().map(|(_, permit)| permit.to_bits()).collect(),
            values: (0..self.legend.grids.len() as u16)
                .map(|id| controller.wide_position(VariableId::new(id)))
                .collect(),
            ..Observation::default()
        }))
    }

    fn next_timer(&self) -> Option<u32> {
        self.controller.next_timer()
    }

    fn fork(&self) -> Option<Box<dyn Engine + '_>> {
        Some(Box::new(self.clone()))
    }
}

#[derive(Clone)]
pub(super) struct Reference<'m> {
    controller: reference::Controller<'m>,
    supervisor: Option<std::rc::Rc<Supervisor>>,
    legend: Legend,
}

impl<'m> Reference<'m> {
    pub(super) fn new(model: &'m Model, supervisor: Option<Supervisor>) -> Self {
        let is_supervised = supervisor.is_some();
        let controllable = model
            .labels()
            .filter(|&label| is_supervised && model.controllable.contains(&model.canonical(label)))
            .collect();
        let legend = Legend { is_supervised, controllable, ranges: Vec::new(), grids: Vec::new() };
        Self {
            controller: reference::Controller::new(model),
            supervisor: supervisor.map(Into::into),
            legend,
        }
    }
}

impl Engine for Reference<'_> {
    fn legend(&self) -> &Legend {
        &self.legend
    }

    fn step_once(&mut self, input: &Input) -> Result<Step> {
        let refused = self.controller.refuses(input)
            || self.supervisor.as_ref().is_some_and(|supervisor| {
                !supervisor.allows(supervisor.permit(&self.controller, input))
            });
        Ok(Step { fired: if refused { Vec::new() } else { self.controller.step(input) }, refused })
    }

    fn state(&mut self) -> Result<State> {
        let permit = |&label: &Label| {
            Some(
                self.supervisor.as_ref()?.permit(&self.controller, &Input(InputKind::Label(label))),
            )
        };
        let permits = self.legend.controllable.iter().filter_map(permit).collect();
        Ok(State {
            marking: self.controller.marking().to_vec(),
            outputs: self.controller.outputs(),
            permits,
            values: self.controller.positions.clone(),
        })
    }

    fn next_timer(&self) -> Option<u32> {
        self.controller.next_timer()
    }

    fn fork(&self) -> Option<Box<dyn Engine + '_>> {
        Some(Box::new(self.clone()))
    }
}
