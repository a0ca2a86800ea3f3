//! One step of a controller, without a copy of the marking.
//!
//! Every test must see the marking from before the step, and fail on a place that was taken. An
//! empty place enables nothing, so emptying a place as it is taken does both. Only new tokens have
//! to wait for the end of the step. Those for outputs need not, because no transition reads them.

use super::firing::{for_each_match, group_strength, produce, take};
use super::{ONE, clear, raise, timers};
use crate::tables::{Group, Program, flag};
use crate::{OutputId, Tables, TransitionId};

/// Ends the chain of output flags. No flag is in this cell, and a flag that holds it is set.
const CHAIN_END: u16 = u16::MAX;

/// A step in progress.
pub(crate) struct Pending<'a, T> {
    tables: &'a T,
    pub(crate) cells: &'a mut [u16],
    /// The next free cell for a firing whose tokens wait.
    next_deferred: u16,
    /// The flag of the output marked last. Each set flag holds the one before it, so that they
    /// can be reset without visiting the other outputs.
    last_flag: u16,
    took_tokens: bool,
    fired: bool,
}

impl<T> AsRef<[u16]> for Pending<'_, T> {
    #[inline(always)]
    fn as_ref(&self) -> &[u16] {
        self.cells
    }
}

/// Runs the groups that an input concerns, and says whether anything fired.
#[inline(never)]
pub(crate) fn run<T: Tables>(
    tables: &T,
    cells: &mut [u16],
    mut program: Program<'_>,
    on_fire: &mut impl FnMut(TransitionId),
) -> Option<bool> {
    let mut step = Pending::new(tables, cells);
    for _ in 0..program.groups {
        step.try_group(&program.group()?, on_fire)?;
    }
    step.finish()
}

impl<'a, T: Tables> Pending<'a, T> {
    #[inline(always)]
    pub(crate) fn new(tables: &'a T, cells: &'a mut [u16]) -> Self {
        let next_deferred = tables.net().header().first_deferred;
        Self {
            tables,
            cells,
            next_deferred,
            last_flag: CHAIN_END,
            took_tokens: false,
            fired: false,
        }
    }

    /// Fires the members that match, as one, if they are enabled.
    #[inline(always)]
    pub(crate) fn try_group(
        &mut self,
        group: &Group<'_>,
        on_fire: &mut impl FnMut(TransitionId),
    ) -> Option<()> {
        let net = self.tables.net();
        let has_inputs = net.header().flags & flag::INPUTS != 0;
        let strength = if has_inputs { group_strength(net, group, self.cells)? } else { ONE.into() };
        if strength == 0 {
            return Some(());
        }
        let mut fired = false;
        for_each_match(group, self, strength, |step, flag, member, strength| {
            fired = true;
            member.transition().into_iter().for_each(&mut *on_fire);
            if flag != step.last_flag {
                if flag == 0 {
                    return step.defer(member.transition()?, strength);
                }
                step.mark_output(flag)?;
            }
            let [place, beta] = member.drive();
            raise(step.cells, place, strength, beta)
        })?;
        self.fired |= fired;
        if has_inputs && fired && group.taken > 0 {
            self.took_tokens = true;
            take(self.cells, group.inputs.get(..group.taken.into())?)?;
        }
        Some(())
    }

    #[inline(always)]
    fn defer(&mut self, transition: TransitionId, strength: u32) -> Option<()> {
        let header = self.tables.net().header();
        if header.first_deferred != header.cells {
            *self.cells.get_mut(self.next_deferred.into()..)?.first_chunk_mut()? = [transition.index(), strength as u16];
            self.next_deferred = self.next_deferred.wrapping_add(2);
        }
        Some(())
    }

    /// Empties an output's places, unless this step has done so already.
    #[inline(never)]
    fn mark_output(&mut self, flag: u16) -> Option<()> {
        let (net, held) = (self.tables.net(), self.cells.get_mut(usize::from(flag))?);
        if *held == 0 {
            *held = core::mem::replace(&mut self.last_flag, flag);
            let [first, count] = net.output_places(OutputId::new(flag.wrapping_sub(net.header().first_flag)))?;
            clear(self.cells, first, count)?;
        }
        Some(())
    }

    /// Puts down the tokens that waited, and says whether anything fired.
    #[inline(always)]
    pub(crate) fn finish(mut self) -> Option<bool> {
        let net = self.tables.net();
        let header = net.header();
        while self.last_flag != CHAIN_END {
            self.last_flag = core::mem::take(self.cells.get_mut(usize::from(self.last_flag))?);
        }
        if net.timers() > 0 && self.took_tokens {
            timers::stop_disabled(net, self.cells)?;
        }
        if header.first_deferred != header.cells && self.next_deferred != header.first_deferred {
            let (state, deferred) =
                self.cells.split_at_mut_checked(header.first_deferred.into())?;
            let count = self.next_deferred.wrapping_sub(header.first_deferred);
            for &[transition, strength] in deferred.get(..count.into())?.as_chunks().0 {
                produce(state, &net.body(TransitionId::new(transition))?, strength.into())?;
            }
            if net.timers() > 0 {
                timers::start_enabled(net, state)?;
            }
        }
        Some(self.fired)
    }
}
