//! A plant's rounds of readings.

use std::cell::RefCell;

use super::term::{Scene, Term};
use crate::model::input::InputKind;
use crate::model::sample::Latest;
use crate::model::world::Plant;
use crate::model::{Label, Model};

pub(super) struct Sensors<'m> {
    model: &'m Model,
    plant: &'m Plant,
    pub(super) readings: Vec<Term>,
    /// For each variable, and for each sample.
    unplugged: Vec<bool>,
    unplugged_samples: Vec<bool>,
    /// What a sample repeats.
    pub(super) latest: Latest,
    noise: RefCell<fastrand::Rng>,
}

impl<'m> Sensors<'m> {
    pub(super) fn new(model: &'m Model, plant: &'m Plant) -> Self {
        Self {
            model,
            plant,
            readings: plant.readings.iter().map(|(_, sum)| Term::of_sum(model, sum)).collect(),
            unplugged: vec![false; model.variables.len()],
            unplugged_samples: vec![false; model.samples.len()],
            latest: Latest::default(),
            noise: fastrand::Rng::with_seed(1).into(),
        }
    }

    pub(super) fn plug(&mut self, variables: &[usize], sample: Option<usize>, is_plugged: bool) {
        variables.iter().for_each(|&at| self.unplugged[at] = !is_plugged);
        sample.into_iter().for_each(|at| self.unplugged_samples[at] = !is_plugged);
    }

    fn reading(&self, variable: usize, value: f64) -> Result<InputKind, String> {
        let of = &self.model.variables[variable];
        match value.is_nan() {
            true if of.may_fail => Ok(InputKind::Failure(variable)),
            true => Err(format!(
                "the plant's reading of `{}` has no value, and it has no `may_fail`",
                of.name
            )),
            false if of.universe.is_of_numbers() => Ok(InputKind::Reading {
                variable,
                position: of.universe.nearest(value),
                clamped: false,
                given: Some(value),
            }),
            false => Ok(InputKind::at(variable, value as usize)),
        }
    }

    /// The inputs of a round, in order. All are worked out before any is given.
    pub(super) fn round(&mut self, scene: &Scene<'_>) -> Result<Vec<InputKind>, String> {
        let scene = Scene { noise: Some(&self.noise), ..*scene };
        let mut given: Vec<(Option<usize>, Vec<InputKind>)> = Vec::new();
        for (&(variable, _), term) in self.plant.readings.iter().zip(&self.readings) {
            // It is worked out in any case, so that the noise of the others stays what it was.
            let (value, sample) = (term.value(&scene), self.model.variables[variable].sample);
            if sample.is_some_and(|at| self.unplugged_samples[at]) {
                continue;
            }
            let reading =
                (!self.unplugged[variable]).then(|| self.reading(variable, value)).transpose()?;
            match given.iter_mut().find(|(other, _)| sample.is_some() && *other == sample) {
                Some((_, readings)) => readings.extend(reading),
                None => given.push((sample, reading.into_iter().collect())),
            }
        }
        let mut inputs = Vec::new();
        for (sample, readings) in given {
            match sample {
                Some(sample) => inputs.push(
                    self.model
                        .vocabulary()
                        .sample(sample, readings, &mut self.latest)
                        .map_err(|error| error.to_string())?,
                ),
                None => inputs.extend(readings),
            }
        }
        inputs.extend(self.plant.events.iter().map(|&event| InputKind::Label(Label::Event(event))));
        Ok(inputs)
    }
}
