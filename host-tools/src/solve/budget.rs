//! Work is counted rather than timed, so that a verdict is the same on every machine.

use crate::base::cut_off::CutOff;
use crate::base::options::Options;

/// A unit is about one visit to a node, of which a second has some fifty million.
pub(crate) struct Budget<'a> {
    left: u64,
    since_clock: u64,
    options: &'a Options,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(work: u64, options: &'a Options) -> Self {
        Self { left: work, since_clock: u64::MAX / 2, options }
    }

    /// With only the limits of time and memory.
    pub(crate) fn unlimited(&self) -> Self {
        Self::new(u64::MAX, self.options)
    }

    /// For a single try that costs this one nothing. A lint's is as short as its other work.
    pub(crate) fn beside(&self, work: u64) -> Self {
        Self::new(work.min(self.options.max_work / 50), self.options)
    }

    /// Gives some work a part of what is left.
    pub(crate) fn lend<T>(
        &mut self,
        most: u64,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Result<T, CutOff> {
        self.spend(1)?;
        let lent = most.min(self.left);
        let mut part = Self { left: lent, ..*self };
        let done = work(&mut part);
        (self.left, self.since_clock) = (self.left - (lent - part.left), part.since_clock);
        Ok(done)
    }

    pub(crate) fn spend(&mut self, work: usize) -> Result<(), CutOff> {
        const BETWEEN_CLOCKS: u64 = 100_000;
        self.since_clock += work as u64;
        if self.since_clock > BETWEEN_CLOCKS {
            CutOff::check_time(self.options)?;
            self.since_clock = 0;
        }
        let left = self.left.checked_sub(work as u64);
        self.left = left.unwrap_or(0);
        left.map(drop).ok_or(CutOff::Share)
    }

    pub(super) fn hold(&self, bytes: usize) -> Result<(), CutOff> {
        let most = self.options.max_bytes;
        if bytes as u64 > most { Err(CutOff::Clauses(most)) } else { Ok(()) }
    }
}
