use crate::{EventId, Input, VariableId};

/// A source of readings. embedded-hal 1.0 has no trait for this.
pub trait Sensor {
    /// Why a reading failed.
    type Error;

    /// A reading in the unit of [`Input::Reading`].
    fn read(&mut self) -> Result<i32, Self::Error>;
}

/// Turns a sensor into readings of a variable, and its failures into an event, so that the model
/// decides what a failure means.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SensorInput<S> {
    sensor: S,
    variable: VariableId,
    on_failure: EventId,
}

impl<S: Sensor> SensorInput<S> {
    /// Binds a sensor to a variable.
    pub const fn new(sensor: S, variable: VariableId, on_failure: EventId) -> Self {
        Self { sensor, variable, on_failure }
    }

    /// Reads the sensor once.
    #[inline(always)]
    pub fn poll(&mut self) -> Input<'static> {
        match self.sensor.read() {
            Ok(value) => Input::Reading(self.variable, value),
            Err(_) => Input::Event(self.on_failure),
        }
    }

    /// Gives the sensor back.
    pub fn release(self) -> S {
        self.sensor
    }
}
