//! Time-proportioning control of a plain pin, as a relay or a heating element wants it.

use core::convert::Infallible;

use embedded_hal::digital::OutputPin;
use embedded_hal::pwm::{ErrorType, SetDutyCycle};

/// The pin is set on each call of `set_duty_cycle`, so call it many times a period.
pub struct SlowPwm<P> {
    pub pin: P,
    pub period_ms: u16,
    pub now_ms: fn() -> u32,
}

impl<P> ErrorType for SlowPwm<P> {
    type Error = Infallible;
}

impl<P: OutputPin<Error = Infallible>> SetDutyCycle for SlowPwm<P> {
    fn max_duty_cycle(&self) -> u16 {
        self.period_ms
    }

    fn set_duty_cycle(&mut self, on_ms: u16) -> Result<(), Infallible> {
        let phase = (self.now_ms)().checked_rem(self.period_ms.into());
        self.pin.set_state(phase.is_some_and(|phase| phase < on_ms.into()).into())
    }
}
