//! A plant that runs beside a controller for as long as someone watches.

use super::dynamics::{Dynamics, LEAN};
use super::sensors::Sensors;
use super::term::{Scene, Term};
use super::view::{Core, View};
use crate::base::error::{Error, Result};
use crate::model::Model;
use crate::model::input::InputKind;
use crate::model::world::Plant;

pub(crate) struct LivePlant<'m> {
    model: &'m Model,
    pub(crate) plant: &'m Plant,
    dynamics: Dynamics<'m>,
    sensors: Sensors<'m>,
    view: View,
}

impl<'m> LivePlant<'m> {
    pub(crate) fn new(model: &'m Model, plant: &'m Plant) -> Self {
        let sensors = Sensors::new(model, plant);
        let longest_delay = sensors.readings.iter().flat_map(Term::delays).fold(0.0, f64::max);
        let dynamics = Dynamics::new(model, plant, None, longest_delay);
        Self { model, plant, dynamics, sensors, view: View::new(model) }
    }

    pub(crate) fn states(&mut self) -> &mut [f64] {
        &mut self.dynamics.values[..self.plant.states.len()]
    }

    pub(crate) fn reads(&self, variable: usize) -> bool {
        self.plant.readings.iter().any(|&(own, _)| own == variable)
    }

    /// The controller must not change within these seconds.
    pub(crate) fn advance(&mut self, core: &Core<'_>, seconds: [f64; 2]) -> Result<()> {
        self.view.read(self.model, core);
        self.dynamics.advance(&self.view, seconds, None).map_err(|(why, _)| Error::new(why))
    }

    /// The inputs of a round of readings.
    pub(crate) fn round(&mut self, core: &Core<'_>, seconds: f64) -> Result<Vec<InputKind>> {
        self.view.read(self.model, core);
        let scene = Scene::of(&self.view, &self.dynamics.history);
        let scene = Scene { states: &self.dynamics.values, seconds, lean: LEAN, ..scene };
        let inputs = self.sensors.round(&scene).map_err(Error::new)?;
        inputs.iter().for_each(|input| self.view.note(self.model, input));
        Ok(inputs)
    }
}
