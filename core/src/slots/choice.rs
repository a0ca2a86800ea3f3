//! Which slot holds the model, given that any read may be wrong.
//!
//! The preferred slot is believed as soon as it checks. The other is believed only if it checks before
//! and after another failure of the preferred one, which shows that reads were working in between.

use super::keeper::Slot;

const ROUNDS: u8 = 3;

/// What one check of a slot's image found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finding {
    Good,
    Bad,
    /// The slot may hold a good model all the same.
    Unreadable,
    TooLong,
}

pub(super) enum Choice {
    Check(Slot),
    /// It is the one that was just checked.
    Take(Slot),
    Neither,
}

pub(super) struct Chooser {
    preferred: Slot,
    rounds: u8,
    /// The latest of the preferred slot.
    pub(super) first: Finding,
    /// The latest of the other, unless an earlier one was good.
    second: Finding,
}

impl Chooser {
    pub(super) fn new(preferred: Slot) -> Self {
        Self { preferred, rounds: 0, first: Finding::Bad, second: Finding::Bad }
    }

    /// Counts a round, and says whether another may follow.
    pub(super) fn has_another_round(&mut self) -> bool {
        self.rounds = self.rounds.saturating_add(1);
        self.rounds < ROUNDS
    }

    pub(super) fn after(&mut self, slot: Slot, finding: Finding) -> Choice {
        if slot == self.preferred {
            self.first = finding;
            return if finding == Finding::Good {
                Choice::Take(slot)
            } else {
                Choice::Check(slot.other())
            };
        }
        let (was_good, goes_on) = (self.second == Finding::Good, self.has_another_round());
        if !was_good {
            self.second = finding;
        }
        match finding {
            Finding::Good if was_good => Choice::Take(slot),
            Finding::Good => Choice::Check(self.preferred),
            _ if goes_on => Choice::Check(self.preferred),
            _ => Choice::Neither,
        }
    }

    /// After [`Choice::Neither`], the slot that is likelier to hold a model.
    pub(super) fn likelier(&self, running: Option<Slot>) -> Slot {
        match (running, self.first, self.second) {
            (Some(running), ..) => running,
            (_, _, Finding::Good) => self.preferred.other(),
            (_, Finding::Bad, Finding::Bad) => Slot::Second,
            (_, Finding::Bad, _) => self.preferred.other(),
            _ => self.preferred,
        }
    }
}
