//! Timed transitions. Each counts down the milliseconds until it is due; 0 means stopped.

use crate::net::view;
use core::num::NonZeroU32;

use super::least;
use super::step::Pending;
use crate::tables::join;
use crate::{Linked, Net, Tables, TransitionId};

fn countdown<'c>(
    net: Net<'_, impl Linked>,
    cells: &'c mut [u16],
    timer: u16,
) -> Option<&'c mut [u16; 2]> {
    let first = crate::size::size(u32::from(net.header().first_timer) + 2 * u32::from(timer));
    cells.get_mut(first..)?.first_chunk_mut()
}

fn split(ms: u32) -> [u16; 2] {
    [ms as u16, (ms >> 16) as u16]
}

/// Starts a timer that is enabled and stopped, and stops one that is not enabled.
pub(crate) fn update(net: Net<'_, impl Linked>, cells: &mut [u16], index: u16) -> Option<()> {
    let timer = net.timer(index)?;
    let enabled = least(cells, timer.group.inputs)? > 0;
    let left = countdown(net, cells, index)?;
    *left = split(match join(*left) {
        _ if !enabled => 0,
        0 => timer.duration_ms,
        running => running,
    });
    Some(())
}

/// The milliseconds until a timer is due.
#[inline]
pub(crate) fn next_due(net: Net<'_, impl Linked>, cells: &[u16]) -> Option<u32> {
    let header = net.header();
    let countdowns = cells.get(header.first_timer.into()..header.first_deferred.into())?;
    let running = countdowns.as_chunks().0.iter().filter_map(|&left| NonZeroU32::new(join(left)));
    running.min().map(NonZeroU32::get)
}

/// Lets time pass, with one step at each instant that timers are due. Says whether any fired.
pub(crate) fn advance<T: Tables>(
    tables: &T,
    cells: &mut [u16],
    mut ms: u32,
    on_fire: &mut impl FnMut(TransitionId),
) -> Option<bool> {
    let net = view(tables);
    let mut fired = false;
    while let Some(due) = next_due(net, cells).filter(|_| ms > 0) {
        let passed = due.min(ms);
        ms -= passed;
        let mut step = Pending::new(tables, cells);
        for index in 0..net.timers() {
            let countdown = countdown(net, step.cells, index)?;
            let left = join(*countdown);
            *countdown = split(left.saturating_sub(passed));
            if left == passed {
                step.try_group(&net.timer(index)?.group, on_fire)?;
            }
        }
        fired |= step.finish()?;
    }
    Some(fired)
}
