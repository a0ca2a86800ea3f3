use crate::Input;

/// Turns a wrapping 32-bit millisecond counter into [`Input::Elapsed`].
///
/// It must see the counter at least once in each wrap, which is every 49 days.
///
/// ```
/// use fuzzy_petri::{Clock, Input};
///
/// let mut clock = Clock::new(u32::MAX - 4);
/// assert!(matches!(clock.tick(5), Input::Elapsed(10)));
/// ```
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Clock {
    last_ms: u32,
}

impl Clock {
    /// Starts counting from `now_ms`.
    pub const fn new(now_ms: u32) -> Self {
        Self { last_ms: now_ms }
    }

    /// The time since the last tick, as an input.
    #[inline]
    pub const fn tick(&mut self, now_ms: u32) -> Input<'static> {
        let elapsed = now_ms.wrapping_sub(self.last_ms);
        self.last_ms = now_ms;
        Input::Elapsed(elapsed)
    }
}
