//! Glue between a controller and embedded-hal 1.0.
//!
//! [`Button`] and [`SensorInput`] make inputs. [`PlacePin`] and [`OutputPwm`] follow the state.
//!
//! ```
//! # mod heater { include!("../../samples/heater.rs"); }
//! use embedded_hal::{digital::InputPin, pwm::SetDutyCycle};
//! use fuzzy_petri::hal::{Button, OutputPwm, Sensor, SensorInput};
//! use fuzzy_petri::Controller;
//! use heater::{event, output, variable};
//!
//! fn run(pin: impl InputPin, probe: impl Sensor, pwm: impl SetDutyCycle, now: fn() -> u32) -> Option<()> {
//!     let mut controller = Controller::new(heater::Model, [0; heater::CELLS]).ok()?;
//!     let mut switch = Button::new(pin, 20).on_rise(event::START).on_fall(event::STOP);
//!     let mut probe = SensorInput::new(probe, variable::TEMP, event::SENSOR_FAULT);
//!     let mut element = OutputPwm::new(pwm, output::HEATER);
//!     loop {
//!         if let Some(edge) = switch.poll(now()).ok()? {
//!             controller.step(edge).ok()?;
//!         }
//!         controller.step(probe.poll()).ok()?;
//!         element.update(&controller).ok()?;
//!     }
//! }
//! ```

mod actuators;
mod button;
mod sensor;

pub use actuators::{OutputPwm, PlacePin};
pub use button::Button;
pub use sensor::{Sensor, SensorInput};
