//! What format 3 adds to the inputs: samples, failed sensors, `valid`, wide grids and ticks.

use super::{code, get, matching, set};
use crate::tables::{Additions, CLOCK_CELLS, Variable};
use crate::{Input, Linked, NONE, Net, Readings, StepError, VariableId};

/// A position, unless the sensor has failed, and whether it was clamped.
type Located = (Option<u32>, bool);

/// Where a sample's readings come from.
#[derive(Clone, Copy)]
pub(super) enum Given<'a> {
    Together(Readings<'a>),
    /// A reading of a variable that the tables make a sample of its own.
    Alone(Input<'a>),
}

impl Given<'_> {
    fn locate(
        self,
        net: Net<'_, impl Linked>,
        member: u16,
        [id, may_fail]: [u16; 2],
    ) -> Result<Located, StepError> {
        let id = VariableId::new(id);
        let input = match self {
            Self::Alone(input) => Some(input),
            Self::Together(Readings::Integers(all)) => {
                all.get(usize::from(member)).map(|&own| Input::Reading(id, own))
            }
            Self::Together(Readings::Positions(each)) => match each(member) {
                Some(position) => Some(Input::WideReading(id, position)),
                None => (may_fail > 0).then_some(Input::Reading(id, NONE)),
            },
        };
        let (input, variable) = input.zip(net.variable(id)).ok_or(StepError::BadReading)?;
        let wide = net.wide_grid(&variable);
        let last = wide.map_or(variable.last().into(), |grid| grid.last);
        let within = |position: u32| (Some(position.min(last)), position > last);
        Ok(match (input, wide) {
            (Input::Reading(_, NONE), _) if may_fail > 0 => (None, false),
            (Input::WideReading(_, position), _) => within(position),
            (Input::GridReading(_, position), _) => within(position.into()),
            (Input::Reading(_, reading), Some(grid)) => {
                let (position, clamped) = grid.position(reading, variable.readings());
                (Some(position), clamped)
            }
            (_, Some(_)) => return Err(StepError::NotTaken),
            (_, None) => {
                let found = matching::locate(net, &variable, input).ok_or(StepError::BadReading)?;
                (Some(found.index.into()), found.clamped)
            }
        })
    }
}

/// Writes a sample's readings, and gives where it enters the code and whether any was clamped.
#[inline(never)]
pub(super) fn enter(
    net: Net<'_, impl Linked>,
    cells: &mut [u16],
    index: u16,
    given: Given<'_>,
) -> Option<Result<(u16, bool), StepError>> {
    let Additions { staging, samples, members, .. } = net.additions()?;
    let &[check, entry, first, count] = samples.get(usize::from(index))?;
    let members = members.get(first.into()..)?.get(..count.into())?;
    if matches!(given, Given::Together(Readings::Integers(all)) if all.len() != members.len()) {
        return Some(Err(StepError::BadReading));
    }
    // Nothing may change until all is known to be well, so the readings wait in scratch cells.
    let mut clamped = false;
    let waiting = |member: u16| staging.wrapping_add(1).wrapping_add(member.wrapping_mul(3));
    for (member, &own) in (0..count).zip(members) {
        let (position, is_outside) = match given.locate(net, member, own) {
            Ok(found) => found,
            Err(error) => return Some(Err(error)),
        };
        let (known, position) = (position.is_some().into(), position.unwrap_or(0));
        *cells.get_mut(waiting(member).into()..)?.first_chunk_mut()? =
            [position as u16, (position >> 16) as u16, known];
        clamped |= is_outside;
    }
    if check > 0 {
        code::run(&net, cells, check, &mut |_| {})?;
        if get(cells, staging)? == 0 {
            return Some(Err(StepError::Invalid));
        }
    }
    for (member, &[id, _]) in (0..count).zip(members) {
        let &[low, high, known] = cells.get(waiting(member).into()..)?.first_chunk()?;
        let variable = net.variable(VariableId::new(id))?;
        let first = net.intake(&variable)?.extra;
        set(cells, first, low)?;
        set(cells, first.wrapping_add(1), high)?;
        set(cells, known_cell(net, &variable, first), known)?;
    }
    Some(Ok((entry, clamped)))
}

/// It follows the one or two cells of the position.
#[inline(always)]
pub(super) fn known_cell(net: Net<'_, impl Linked>, variable: &Variable<'_>, position: u16) -> u16 {
    position.wrapping_add(1 + u16::from(net.wide_grid(variable).is_some()))
}

/// The entry of each tick, whose clocks are the last ones.
#[inline(always)]
pub(super) fn ticks<'a>(net: &Net<'a, impl Linked>) -> &'a [[u16; 1]] {
    net.additions().map_or(&[], |additions| additions.ticks)
}

/// The first tick that has run out: the cell that says so, and its entry.
#[inline(always)]
pub(super) fn waiting_tick(net: &Net<'_, impl Linked>, cells: &[u16]) -> Option<(u16, u16)> {
    let ticks = ticks(net);
    let mut cell = net
        .header()
        .first_deferred
        .wrapping_sub(CLOCK_CELLS.wrapping_mul(ticks.len() as u16))
        .wrapping_sub(1);
    ticks.iter().find_map(|&[entry]| {
        cell = cell.wrapping_add(CLOCK_CELLS);
        (get(cells, cell)? > 0).then_some((cell, entry))
    })
}

/// Its entry. It then waits no more.
#[inline(always)]
pub(super) fn next_tick(net: &Net<'_, impl Linked>, cells: &mut [u16]) -> Option<u16> {
    let (cell, entry) = waiting_tick(net, cells)?;
    set(cells, cell, 0).map(|()| entry)
}
