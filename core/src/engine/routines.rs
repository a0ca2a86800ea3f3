//! Takes an input or time to the code that answers it.

use super::samples::{self, Given};
use super::{code, fuzzy, get, matching, set};
use crate::tables::{CLOCK_CELLS, Meaning, Takes, join};
use crate::{Form, FuzzyReading, Input, Linked, Net, StepError, TransitionId, VariableId, WordId};

pub(super) type OnFire<'a> = &'a mut dyn FnMut(TransitionId);
type Clock = [u16; CLOCK_CELLS as usize];

/// Says whether anything fired, and whether a reading was clamped. Inlined, so that firmware links
/// only the kinds of input that it passes.
#[inline(always)]
pub(crate) fn step(
    net: Net<'_, impl Linked>,
    cells: &mut [u16],
    input: Input<'_>,
    on_fire: OnFire<'_>,
) -> Result<(bool, bool), StepError> {
    let entered = match input {
        Input::Event(id) => net.event(id).map(|event| Ok((event.program.groups, false))),
        Input::Word(id) => word(net, cells, id),
        #[cfg(feature = "libm")]
        Input::FloatReading(_, value) if value.is_nan() => return Err(StepError::BadReading),
        #[cfg(feature = "libm")]
        Input::FloatReading(id, _) => reading(net, cells, id, input),
        Input::Reading(id, _) | Input::GridReading(id, _) => reading(net, cells, id, input),
        Input::WideReading(id, _) if net.links(Form::Format3) => reading(net, cells, id, input),
        Input::Sample(id, readings)
            if net.additions().is_some_and(|own| id.index() < own.named) =>
        {
            samples::enter(net, cells, id.index(), Given::Together(readings))
        }
        Input::WideReading(..) | Input::Sample(..) => None,
        Input::FuzzyReading(_, shape) if !shape.is_shape() => return Err(StepError::BadReading),
        Input::FuzzyReading(id, shape) => fuzzy_reading(net, cells, id, &shape),
        Input::Elapsed(ms) => return Ok((advance(&net, cells, ms, on_fire) == Some(true), false)),
    };
    let (entry, clamped) = entered.ok_or(StepError::UnknownId)??;
    // The entry 0 stands for nothing to do.
    Ok((entry > 0 && code::run(&net, cells, entry, on_fire) == Some(true), clamped))
}

/// Where an input enters the code, and whether it was clamped.
type Entered = Option<Result<(u16, bool), StepError>>;

fn word(net: Net<'_, impl Linked>, cells: &mut [u16], id: WordId) -> Entered {
    let word = net.word(id)?;
    let variable = net.variable(word.variable)?;
    let (intake, Meaning::Matches(rows)) = (net.intake(&variable)?, word.meaning) else {
        return None;
    };
    if intake.takes != Takes::Anything {
        return Some(Err(StepError::NotTaken));
    }
    super::clear(cells, variable.first_cell(), variable.cells())?;
    rows.iter().try_for_each(|&[cell, degree]| set(cells, cell, degree))?;
    Some(Ok((intake.entry, false)))
}

#[inline(always)]
fn reading(
    net: Net<'_, impl Linked>,
    cells: &mut [u16],
    id: VariableId,
    input: Input<'_>,
) -> Entered {
    let variable = net.variable(id)?;
    let intake = net.intake(&variable)?;
    if net.links(Form::Format3) && intake.takes == Takes::Alone {
        return samples::enter(net, cells, intake.entry, Given::Alone(input));
    }
    if net.links(Form::Format3)
        && (intake.takes == Takes::Nothing || matches!(input, Input::WideReading(..)))
    {
        return Some(Err(StepError::NotTaken));
    }
    let position = matching::locate(net, &variable, input)?;
    match intake.takes {
        Takes::Anything => matching::write_matches(cells, &variable, position.index)?,
        Takes::Readings => set(cells, intake.extra, position.index)?,
        Takes::Nothing | Takes::Alone => return Some(Err(StepError::NotTaken)),
    }
    Some(Ok((intake.entry, position.clamped)))
}

fn fuzzy_reading(
    net: Net<'_, impl Linked>,
    cells: &mut [u16],
    id: VariableId,
    shape: &FuzzyReading<'_>,
) -> Entered {
    let variable = net.variable(id)?;
    let intake = net.intake(&variable)?;
    if intake.takes != Takes::Anything {
        return Some(Err(StepError::NotTaken));
    }
    fuzzy::write_matches(net, cells, &variable, shape).map(|()| Ok((intake.extra, false)))
}

pub(crate) fn start(
    net: Net<'_, impl Linked>,
    cells: &mut [u16],
    on_fire: OnFire<'_>,
) -> Option<bool> {
    code::run(&net, cells, net.code()?.start, on_fire)
}

/// A numeric variable's position on its grid, if it has a value.
pub(crate) fn position(net: Net<'_, impl Linked>, cells: &[u16], id: VariableId) -> Option<u32> {
    let variable = net.variable(id).filter(|_| net.has_code())?;
    let first = net.intake(&variable).filter(|intake| intake.takes != Takes::Anything)?.extra;
    let high =
        if net.wide_grid(&variable).is_some() { get(cells, first.wrapping_add(1))? } else { 0 };
    let is_known = get(cells, samples::known_cell(net, &variable, first))? > 0;
    Some(get(cells, first)? | high << 16).filter(|_| is_known)
}

/// The milliseconds until a clock runs out.
pub(crate) fn next_due(net: &Net<'_, impl Linked>, cells: &[u16]) -> Option<u32> {
    let header = net.header();
    let mut clocks = cells.get(header.first_timer.into()..header.first_deferred.into())?;
    // One less than the time left, so that a stopped clock comes last.
    let mut least = u32::MAX;
    // Cut a clock at a time, because a small processor cannot divide by three.
    while let Some((&[low, high, _], rest)) = clocks.split_first_chunk() {
        (least, clocks) = (least.min(join([low, high]).wrapping_sub(1)), rest);
    }
    least.checked_add(1)
}

/// Lets time pass, and stops at each instant when something is due.
fn advance(
    net: &Net<'_, impl Linked>,
    cells: &mut [u16],
    mut ms: u32,
    on_fire: OnFire<'_>,
) -> Option<bool> {
    let mut fired = false;
    while let Some(due) = next_due(net, cells).filter(|_| ms > 0) {
        let passed = due.min(ms);
        ms -= passed;
        let is_due = count_all_down(net, cells, passed)?;
        if if net.links(Form::Format3) { is_due } else { passed == due } {
            fired |= code::run(net, cells, net.code()?.due, on_fire)?;
        }
        // Counted, so that forged code cannot keep a tick waiting for ever.
        for _ in samples::ticks(net) {
            let Some(entry) = samples::next_tick(net, cells) else { break };
            fired |= code::run(net, cells, entry, on_fire)?;
        }
    }
    Some(fired)
}

pub(crate) fn settle_once(
    net: &Net<'_, impl Linked>,
    cells: &mut [u16],
    ms: u32,
    on_fire: OnFire<'_>,
) -> Option<bool> {
    let is_due = ms > 0 && count_all_down(net, cells, ms)?;
    let entry = if is_due { net.code()?.due } else { samples::next_tick(net, cells)? };
    code::run(net, cells, entry, on_fire).map(|_| samples::waiting_tick(net, cells).is_some())
}

/// Says whether any clock but a tick's has run out just now.
#[inline(always)]
fn count_all_down(net: &Net<'_, impl Linked>, cells: &mut [u16], passed: u32) -> Option<bool> {
    let header = net.header();
    let mut clocks = cells.get_mut(header.first_timer.into()..header.first_deferred.into())?;
    let (of_ticks, mut is_due) =
        (samples::ticks(net).len().wrapping_mul(CLOCK_CELLS.into()), false);
    while let Some((clock, rest)) = clocks.split_first_chunk_mut() {
        is_due |= count_down(clock, passed) && rest.len() >= of_ticks;
        clocks = rest;
    }
    Some(is_due)
}

/// Says whether the clock has run out just now.
fn count_down(clock: &mut Clock, passed: u32) -> bool {
    let left = join([clock[0], clock[1]]).checked_sub(passed);
    if let Some(left) = left {
        *clock = [left as u16, (left >> 16) as u16, (left == 0).into()];
    }
    left == Some(0)
}
