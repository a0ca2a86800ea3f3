//! One step of a controller, without a copy of the marking.
//!
//! Every test must see the marking from before the step, and fail on a place that was taken. An
//! empty place enables nothing, so emptying a place as it is taken does both. Only new tokens have
//! to wait for the end of the step. Those for outputs need not, because no transition reads them.

use super::firing::{for_each_match, group_strength, produce, take};
use super::{ONE, clear, raise, timers};
use crate::net::view;
use crate::tables::{Group, Program, Run, flag};
use crate::{Linked, Net, Tables, TransitionId};

/// Ends the chain of output flags. No flag is in this cell, and a flag that holds it is set.
const CHAIN_END: u16 = u16::MAX;

/// A step in progress.
pub(crate) struct Pending<'a, T> {
    tables: &'a T,
    pub(crate) cells: &'a mut [u16],
    /// The cells used by firings whose tokens wait.
    deferred: usize,
    /// The flag of the output marked last. Each set flag holds the one before it, so that they
    /// can be reset without visiting the other outputs.
    last_flag: u16,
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
        Self { tables, cells, deferred: 0, last_flag: CHAIN_END }
    }

    /// Fires the members that match, as one, if they are enabled.
    #[inline(always)]
    pub(crate) fn try_group(
        &mut self,
        group: &Group<'_>,
        on_fire: &mut impl FnMut(TransitionId),
    ) -> Option<()> {
        if group.inputs.is_empty() || view(self.tables).header().flags & flag::INPUTS == 0 {
            return self.fire_members(group, ONE.into(), on_fire).map(drop);
        }
        let strength = group_strength(view(self.tables), group, self.cells)?;
        if strength > 0 && self.fire_members(group, strength, on_fire)? && group.taken() > 0 {
            take(self.cells, group.inputs.get(..group.taken().into())?)?;
        }
        Some(())
    }

    /// Says whether any member matched.
    #[inline(always)]
    fn fire_members(
        &mut self,
        group: &Group<'_>,
        strength: u32,
        on_fire: &mut impl FnMut(TransitionId),
    ) -> Option<bool> {
        let mut fired = false;
        for_each_match(group, self, strength, |step, run, member, strength| {
            fired = true;
            member.transition().into_iter().for_each(&mut *on_fire);
            if run.flag() != step.last_flag {
                if run.flag() == 0 {
                    return step.defer(member.transition()?, strength);
                }
                step.mark_output(run)?;
            }
            let [place, beta] = member.drive();
            raise(step.cells, place, strength, beta)
        })?;
        Some(fired)
    }

    #[inline(always)]
    fn defer(&mut self, transition: TransitionId, strength: u32) -> Option<()> {
        let header = view(self.tables).header();
        let free = self
            .cells
            .get_mut(usize::from(header.first_deferred) + self.deferred..header.cells.into())?;
        *free.first_chunk_mut()? = [transition.index(), strength as u16];
        self.deferred += 2;
        Some(())
    }

    /// Empties an output's places, unless this step has done so already.
    #[inline(always)]
    fn mark_output(&mut self, run: &Run<'_>) -> Option<()> {
        let held = self.cells.get_mut(usize::from(run.flag()))?;
        if *held == 0 {
            *held = core::mem::replace(&mut self.last_flag, run.flag());
            clear(self.cells, run.first_place(), run.places())?;
        }
        Some(())
    }

    /// Ends the step, and says whether anything fired.
    #[inline(always)]
    pub(crate) fn finish(&mut self) -> Option<bool> {
        let mut flag = self.last_flag;
        // Only tables that were never checked can break the chain with a 0.
        while flag != CHAIN_END && flag != 0 {
            flag = core::mem::take(self.cells.get_mut(usize::from(flag))?);
        }
        if self.deferred > 0 {
            self.move_tokens()?;
        }
        Some(self.last_flag != CHAIN_END || self.deferred > 0)
    }

    /// Puts down the tokens that waited, and brings the timers up to date.
    #[inline(never)]
    fn move_tokens(&mut self) -> Option<()> {
        let net = view(self.tables);
        let (state, deferred) =
            self.cells.split_at_mut_checked(net.header().first_deferred.into())?;
        let firings = deferred.get(..self.deferred)?.as_chunks().0;
        // Before the new tokens too, so that a place that is taken and refilled restarts its timers.
        update_timers(net, state, firings)?;
        for &[transition, strength] in firings {
            produce(state, &net.body(TransitionId::new(transition))?, strength.into())?;
        }
        update_timers(net, state, firings)
    }
}

/// Updates the timers whose input places these firings touch.
#[inline]
fn update_timers(net: Net<'_, impl Linked>, cells: &mut [u16], firings: &[[u16; 2]]) -> Option<()> {
    if net.timers() > 0 {
        for &[transition, _] in firings {
            net.body(TransitionId::new(transition))?
                .timers()?
                .iter()
                .try_for_each(|&[timer]| timers::update(net, cells, timer))?;
        }
    }
    Some(())
}
