//! Everything that counts time: timers, timeouts, `held`s, ticks, and the clocks of `lasts`.

use std::ops::{Index, Range};

use crate::model::{Model, Trigger};

/// Timers, ticks and `held`s each have numbers of their own, which are easily mistaken for this one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ClockId(usize);

impl ClockId {
    pub(crate) fn new(index: usize) -> Self {
        Self(index)
    }

    pub(crate) fn for_timer(timer: usize) -> Self {
        Self(timer)
    }

    pub(crate) fn index(self) -> usize {
        self.0
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub(crate) ms: u64,
    pub(crate) owner: Owner,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Owner {
    Transition(usize),
    Timeout(usize),
    Held(usize),
    Tick(usize),
    /// Or past the requirements, an assumption.
    Requirement(usize),
}

/// The timers', in their order; those of timeouts and of `held`s in a `when`; the ticks'; those that only watch.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clocks {
    all: Vec<Clock>,
    ticks: Range<usize>,
}

impl Clocks {
    /// Every clock but those of `lasts`, and which is each `held`'s.
    pub(super) fn new(model: &Model) -> (Self, Vec<ClockId>) {
        let mut clocks = Self::default();
        for (index, transition) in model.transitions.iter().enumerate() {
            if let Trigger::After(ms) = transition.trigger {
                clocks.add(ms.into(), Owner::Transition(index));
            }
        }
        for (index, variable) in model.variables.iter().enumerate() {
            if let Some(ms) = variable.timeout
                && !model.timed_out_with(index).is_empty()
            {
                clocks.add(ms.into(), Owner::Timeout(index));
            }
        }
        let mut held_clocks = vec![ClockId::default(); model.helds.len()];
        let mut add_helds = |clocks: &mut Self, can_be_due: bool| {
            for (index, held) in model.helds.iter().enumerate() {
                if held.can_be_due == can_be_due {
                    held_clocks[index] = clocks.add(held.ms.into(), Owner::Held(index));
                }
            }
        };
        add_helds(&mut clocks, true);
        clocks.ticks = clocks.all.len()..clocks.all.len() + model.ticks.len();
        for (index, &(_, ms)) in model.ticks.iter().enumerate() {
            clocks.add(ms.into(), Owner::Tick(index));
        }
        add_helds(&mut clocks, false);
        (clocks, held_clocks)
    }

    pub(super) fn add(&mut self, ms: u64, owner: Owner) -> ClockId {
        self.all.push(Clock { ms, owner });
        ClockId(self.all.len() - 1)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (ClockId, Clock)> {
        (0..).map(ClockId).zip(self.all.iter().copied())
    }

    pub(crate) fn find(&self, owner: Owner) -> Option<ClockId> {
        self.all.iter().position(|clock| clock.owner == owner).map(ClockId)
    }

    pub(crate) fn on_device(&self) -> impl ExactSizeIterator<Item = ClockId> + Clone + use<> {
        (0..self.ticks.end).map(ClockId)
    }

    pub(crate) fn is_on_device(&self, clock: ClockId) -> bool {
        clock.0 < self.ticks.end
    }

    /// The clock of each tick.
    pub(crate) fn ticks(&self) -> impl Iterator<Item = ClockId> + use<> {
        self.ticks.clone().map(ClockId)
    }

    pub(crate) fn is_tick(&self, clock: ClockId) -> bool {
        self.ticks.contains(&clock.0)
    }
}

impl Index<ClockId> for Clocks {
    type Output = Clock;

    fn index(&self, clock: ClockId) -> &Clock {
        &self.all[clock.0]
    }
}

#[cfg(test)]
mod tests {
    use super::{ClockId, Owner};
    use crate::model::Model;
    use crate::program::Program;

    #[test]
    fn a_device_has_every_clock_but_those_that_only_watch() {
        let text = "
            variables.level = { range = [0, 9], step = 1, timeout = '2s' }
            places = { idle = { crisp = true, initial = 1 }, busy = { crisp = true } }
            ticks.beat = '4s'
            [transitions]
            start = { from = ['idle'], when = 'held(level > 5, 3s)', to = ['busy'] }
            rest = { from = ['busy'], after = '1s', to = ['idle'] }
            stay = { from = ['idle'], on = 'beat', to = ['idle'] }
            [requirements]
            calm = { never = 'held(busy, 5s)' }";
        let model = Model::from_toml(text).unwrap();
        let clocks = Program::lower(&model).unwrap().clocks;
        let lengths: Vec<u64> = clocks.on_device().map(|clock| clocks[clock].ms).collect();
        assert_eq!(lengths, [1_000, 2_000, 3_000, 4_000]);
        assert_eq!(clocks[ClockId::for_timer(0)].owner, Owner::Transition(1));
        assert!(clocks.ticks().eq(clocks.find(Owner::Tick(0))));
        let (watching, last) = clocks.iter().last().unwrap();
        assert_eq!(last.ms, 5_000);
        assert!(!clocks.is_on_device(watching) && !clocks.is_tick(watching));
    }
}
