use embedded_hal::digital::InputPin;

use crate::{EventId, Input};

/// Turns the debounced edges of a pin into events.
///
/// The level at the first poll is the starting level, not an edge.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Button<P> {
    pin: P,
    debounce_ms: u32,
    on_rise: Option<EventId>,
    on_fall: Option<EventId>,
    settled_high: Option<bool>,
    /// When the pin was first seen to differ from its settled level.
    changed_at_ms: Option<u32>,
}

impl<P: InputPin> Button<P> {
    /// A new level counts once every poll for `debounce_ms` has seen it.
    pub const fn new(pin: P, debounce_ms: u32) -> Self {
        Self {
            pin,
            debounce_ms,
            on_rise: None,
            on_fall: None,
            settled_high: None,
            changed_at_ms: None,
        }
    }

    /// Gives `event` when the pin goes high.
    #[must_use]
    pub const fn on_rise(mut self, event: EventId) -> Self {
        self.on_rise = Some(event);
        self
    }

    /// Gives `event` when the pin goes low.
    #[must_use]
    pub const fn on_fall(mut self, event: EventId) -> Self {
        self.on_fall = Some(event);
        self
    }

    /// Samples the pin. `now_ms` may wrap.
    pub fn poll(&mut self, now_ms: u32) -> Result<Option<Input<'static>>, P::Error> {
        let high = self.pin.is_high()?;
        if high == *self.settled_high.get_or_insert(high) {
            self.changed_at_ms = None;
            return Ok(None);
        }
        if now_ms.wrapping_sub(*self.changed_at_ms.get_or_insert(now_ms)) < self.debounce_ms {
            return Ok(None);
        }
        (self.settled_high, self.changed_at_ms) = (Some(high), None);
        Ok(if high { self.on_rise } else { self.on_fall }.map(Input::Event))
    }

    /// Gives the pin back.
    pub fn release(self) -> P {
        self.pin
    }
}
