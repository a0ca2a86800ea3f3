//! How fast to send, so that a device that is busy with its control loop misses nothing.
//!
//! A frame that gets no answer is sent again more slowly, and later frames are made shorter. After
//! some answers in a row the faster pace is tried again, less often each time that it fails.

use std::time::Duration;

use fuzzy_petri::internal::message::MAX_BYTES;

/// Bytes in a burst, and the milliseconds of silence after each.
const PACES: [(usize, u64); 6] = [(usize::MAX, 0), (12, 3), (4, 2), (2, 3), (1, 6), (1, 25)];
const SHORTEST_CHUNK: usize = 16;

#[derive(Clone)]
pub(super) struct Pace {
    level: usize,
    chunk: usize,
    /// Answers in a row, and how many of them earn a faster pace.
    streak: u32,
    needed: u32,
    is_trial: bool,
}

impl Pace {
    pub(super) fn new() -> Self {
        Self { level: 0, chunk: MAX_BYTES, streak: 0, needed: 1, is_trial: false }
    }

    /// The bytes to send at once, and the silence after them.
    pub(super) fn burst(&self) -> (usize, Duration) {
        let (bytes, ms) = PACES[self.level];
        (bytes, Duration::from_millis(ms))
    }

    /// The bytes of an image to put in the next frame. A frame that is sent again must stay as it
    /// is, because the device may have taken it.
    pub(super) fn chunk(&self) -> usize {
        self.chunk
    }

    /// Past the slowest pace it starts over, because the silence then had another cause.
    pub(super) fn missed(&mut self, was_chunk: bool) {
        if std::mem::take(&mut self.is_trial) {
            self.needed = self.needed.saturating_mul(4);
        }
        if was_chunk {
            self.chunk = (self.chunk / 2).max(SHORTEST_CHUNK);
        }
        (self.level, self.streak) = ((self.level + 1) % PACES.len(), 0);
    }

    pub(super) fn answered(&mut self) {
        self.streak += 1;
        self.is_trial = self.level > 0 && self.streak >= self.needed;
        if self.is_trial {
            (self.level, self.streak) = (self.level - 1, 0);
        } else if self.level == 0 {
            self.chunk = (self.chunk + SHORTEST_CHUNK).min(MAX_BYTES);
        }
    }

    /// Failures after which every pace has been tried.
    pub(super) const ROUND: usize = PACES.len();
}
