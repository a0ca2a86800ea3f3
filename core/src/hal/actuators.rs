use embedded_hal::digital::OutputPin;
use embedded_hal::pwm::SetDutyCycle;

use crate::{Controller, Degree, OutputId, PlaceId, Tables};

/// Drives a pin high while a place is marked.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct PlacePin<P> {
    pin: P,
    place: PlaceId,
    at_least: Degree,
    active_high: bool,
}

impl<P: OutputPin> PlacePin<P> {
    /// Binds a pin to a place. Any degree above 0 counts as marked.
    pub const fn new(pin: P, place: PlaceId) -> Self {
        Self { pin, place, at_least: Degree::from_bits(1), active_high: true }
    }

    /// Counts the place as marked only from `degree` up.
    #[must_use]
    pub const fn at_least(mut self, degree: Degree) -> Self {
        self.at_least = degree;
        self
    }

    /// Drives the pin low while the place is marked, and high otherwise.
    #[must_use]
    pub const fn active_low(mut self) -> Self {
        self.active_high = false;
        self
    }

    /// Sets the pin from the controller's marking.
    pub fn update<T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
        &mut self,
        controller: &Controller<T, S>,
    ) -> Result<(), P::Error> {
        let marked = controller.degree(self.place) >= self.at_least;
        self.pin.set_state((marked == self.active_high).into())
    }

    /// Gives the pin back.
    pub fn release(self) -> P {
        self.pin
    }
}

/// Drives a PWM channel from an output: off at the low end of its range, fully on at the high end.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct OutputPwm<P> {
    channel: P,
    output: OutputId,
}

impl<P: SetDutyCycle> OutputPwm<P> {
    /// Binds a channel to an output.
    pub const fn new(channel: P, output: OutputId) -> Self {
        Self { channel, output }
    }

    /// Sets the duty cycle from the controller's output.
    pub fn update<T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
        &mut self,
        controller: &Controller<T, S>,
    ) -> Result<(), P::Error> {
        let duty = controller.output(self.output).scale(0, self.channel.max_duty_cycle().into());
        self.channel.set_duty_cycle(duty as u16)
    }

    /// Gives the channel back.
    pub fn release(self) -> P {
        self.channel
    }
}
