//! A controller and its plant, as time passes.

use std::collections::VecDeque;
use std::sync::LazyLock;

use fuzzy_petri::{Controller, Net, StepError};

use super::dynamics::{Dynamics, LEAN};
use super::history::History;
use super::monitor::Monitor;
use super::response::Responses;
use super::sensors::Sensors;
use super::term::{Scene, Term};
use super::view::{Core, View};
use crate::base::cut_off::CutOff;
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::model::input::{Input, InputKind};
use crate::model::world::{Plant, Step, Test};
use crate::model::{Model, Requirement};

/// Another engine that takes each input too, and whose state is then the one that a test sees.
pub(crate) trait Mirror {
    /// It may move a reading to where firmware's integer would put it.
    fn take(&mut self, input: &mut InputKind) -> Result<()>;

    fn show(&mut self, view: &mut View) -> Result<()>;
}

/// Is told the seconds, the controller's state and the plant's, whenever they may have changed.
pub(crate) type Recorder<'a> = &'a mut dyn FnMut(f64, &View, &[f64]);

/// Why a run cannot go on.
pub(super) enum Stop<'m> {
    Broken(&'m Requirement),
    /// With the formula that it is about, and its seconds if those are not the run's.
    Failed(String, Option<&'m crate::model::formula::Formula>, Option<f64>),
    Error(Error),
}

impl From<Error> for Stop<'_> {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub(crate) struct Run<'m, 'a> {
    pub(super) model: &'m Model,
    pub(super) test: &'m Test,
    pub(super) plant: &'m Plant,
    options: &'a Options,
    core: Core<'m>,
    pub(super) view: View,
    monitor: Monitor<'m>,
    pub(super) dynamics: Dynamics<'m>,
    pub(super) sensors: Sensors<'m>,
    signals: Option<[Term; 2]>,
    pub(super) responses: Responses,
    pub(super) now_ms: u64,
    pub(super) log: Log,
    pub(crate) mirror: Option<&'a mut dyn Mirror>,
    pub(crate) recorder: Option<Recorder<'a>>,
}

/// What has fired.
pub(super) struct Log {
    pub(super) ever: Vec<bool>,
    pub(super) since_expect: Vec<bool>,
    /// The latest different ones, each with when it last did.
    pub(super) latest: VecDeque<(u64, usize)>,
}

impl Log {
    fn note(&mut self, ms: u64, transition: fuzzy_petri::TransitionId) {
        const KEPT: usize = 6;
        let index = usize::from(transition.index());
        (self.ever[index], self.since_expect[index]) = (true, true);
        self.latest.retain(|&(_, earlier)| earlier != index);
        self.latest.drain(..(self.latest.len() + 1).saturating_sub(KEPT));
        self.latest.push_back((ms, index));
    }
}

impl<'m, 'a> Run<'m, 'a> {
    pub(crate) fn new(
        model: &'m Model,
        net: Net<'m>,
        test: &'m Test,
        options: &'a Options,
    ) -> Result<Self> {
        static NO_PLANT: LazyLock<Plant> = LazyLock::new(Plant::default);
        let plant = test.plant.map_or(&*NO_PLANT, |at| &model.plants[at]);
        let (sensors, none) = (Sensors::new(model, plant), vec![false; model.transitions.len()]);
        let signals =
            test.response.as_ref().map(|sums| sums.each_ref().map(|sum| Term::of_sum(model, sum)));
        let expected = test.steps.iter().filter_map(|(_, step)| {
            if let Step::Expect(formula, _) = step {
                Some(Term::of_formula(model, formula))
            } else {
                None
            }
        });
        let delays = sensors
            .readings
            .iter()
            .chain(signals.iter().flatten())
            .flat_map(Term::delays)
            .chain(expected.flat_map(|own| own.delays()));
        Ok(Self {
            dynamics: Dynamics::new(model, plant, test.cost.as_ref(), delays.fold(0.0, f64::max)),
            core: Controller::new(net, vec![0; net.cells()])
                .map_err(|error| Error::new(error.to_string()))?,
            view: View::new(model),
            monitor: Monitor::new(model, options.level_or(model.level)?),
            responses: Responses::default(),
            now_ms: 0,
            log: Log { ever: none.clone(), since_expect: none, latest: VecDeque::new() },
            mirror: None,
            recorder: None,
            model,
            test,
            plant,
            options,
            sensors,
            signals,
        })
    }

    pub(super) fn seconds(&self) -> f64 {
        self.now_ms as f64 / 1e3
    }

    pub(super) fn scene(&self) -> Scene<'_> {
        Scene {
            states: &self.dynamics.values,
            seconds: self.seconds(),
            lean: LEAN,
            fired: &self.log.since_expect,
            ..Scene::of(&self.view, &self.dynamics.history)
        }
    }

    pub(super) fn start(&mut self) -> Result<(), Stop<'m>> {
        self.core.reset_with(|fired| self.log.note(0, fired));
        self.look(true)?;
        self.read_plant()
    }

    /// Reads the controller once it has settled. Only at the end of an input does a mirror show the same.
    fn look(&mut self, is_at_end: bool) -> Result<(), Stop<'m>> {
        self.view.read(self.model, &self.core);
        self.mirror
            .iter_mut()
            .filter(|_| is_at_end)
            .try_for_each(|mirror| mirror.show(&mut self.view))?;
        self.monitor.observe(&self.view, true);
        self.record();
        self.monitor.broken.map_or(Ok(()), |broken| Err(Stop::Broken(broken)))
    }

    pub(super) fn record(&mut self) {
        let seconds = self.seconds();
        if let Some(signals) = self
            .signals
            .as_ref()
            .map(|terms| terms.each_ref().map(|term| term.value(&self.scene())))
        {
            self.responses.note(seconds, signals);
        }
        self.recorder
            .iter_mut()
            .for_each(|record| record(seconds, &self.view, &self.dynamics.values));
    }

    pub(super) fn give(&mut self, mut input: InputKind) -> Result<(), Stop<'m>> {
        self.mirror.iter_mut().try_for_each(|mirror| mirror.take(&mut input))?;
        let input = Input(input);
        match input.lend(|own| self.core.step_with(own, |fired| self.log.note(self.now_ms, fired)))
        {
            Ok(_) => self.view.note(self.model, &input.0),
            Err(StepError::Refused(_) | StepError::Invalid) => return Ok(()),
            Err(error) => return Err(Error::new(error.to_string()).into()),
        }
        self.look(true)
    }

    fn read_plant(&mut self) -> Result<(), Stop<'m>> {
        let scene = Scene {
            states: &self.dynamics.values,
            seconds: self.seconds(),
            lean: LEAN,
            ..Scene::of(&self.view, &self.dynamics.history)
        };
        let inputs = self.sensors.round(&scene).map_err(|why| Stop::Failed(why, None, None))?;
        inputs.into_iter().try_for_each(|input| self.give(input))
    }

    fn integrate(&mut self, ms: u32) -> Result<(), Stop<'m>> {
        let span = [self.seconds(), (self.now_ms + u64::from(ms)) as f64 / 1e3];
        let Self { view, signals, responses, recorder, dynamics, .. } = self;
        let is_observed = signals.is_some() || recorder.is_some();
        let mut observe = |seconds: f64, states: &[f64], history: &History| {
            let scene = Scene { states, seconds, ..Scene::of(view, history) };
            signals.iter().for_each(|terms| {
                responses.note(seconds, terms.each_ref().map(|term| term.value(&scene)))
            });
            recorder.iter_mut().for_each(|record| record(seconds, view, states));
        };
        let result = dynamics.advance(view, span, is_observed.then_some(&mut observe as _));
        result.map_err(|(why, seconds)| Stop::Failed(why, None, Some(seconds)))
    }

    /// Lets time pass, until `is_done` says so at the end of an instant or of the time, and says whether it did.
    pub(super) fn pass(
        &mut self,
        mut left: u32,
        is_done: impl Fn(&Self) -> bool,
    ) -> Result<bool, Stop<'m>> {
        const INSTANTS_BETWEEN_CHECKS: u64 = 4_096;
        for instant in 1_u64.. {
            if left == 0 {
                break;
            }
            if instant.is_multiple_of(INSTANTS_BETWEEN_CHECKS) {
                CutOff::check_time(self.options).map_err(Error::from)?;
            }
            let (due, round) = (
                self.core.next_timer().map(u64::from),
                self.plant.every.map(|every| u64::from(every) - self.now_ms % u64::from(every)),
            );
            let ms = [due, round, self.monitor.next_due()]
                .into_iter()
                .flatten()
                .fold(left.into(), u64::min);
            let (is_due, is_round, ms) = (due == Some(ms), round == Some(ms), ms as u32);
            self.integrate(ms)?;
            (self.now_ms, left) = (self.now_ms + u64::from(ms), left - ms);
            self.monitor.pass(ms);
            self.mirror
                .iter_mut()
                .try_for_each(|mirror| mirror.take(&mut InputKind::Elapsed(ms)))?;
            let mut passing = ms;
            while self.core.settle_once(std::mem::take(&mut passing), |fired| {
                self.log.note(self.now_ms, fired)
            }) {
                self.look(false)?;
            }
            if is_due {
                self.look(true)?
            } else {
                self.monitor.observe(&self.view, false)
            }
            self.monitor.broken.map_or(Ok(()), |broken| Err(Stop::Broken(broken)))?;
            if is_round {
                self.read_plant()?;
            }
            if (is_due || is_round || left == 0) && is_done(self) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
