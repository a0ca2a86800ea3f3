//! The variables that outlive a model, by name. Integers are little-endian.
//!
//! ```text
//! ┌───┬─────────────┬──────────────────────────────────┬────────┐
//! │ 2 │ count (u16) │ for each: key (u32), value (i32) │ CRC-32 │
//! └───┴─────────────┴──────────────────────────────────┴────────┘
//! ```

use crate::engine::matching;
use crate::image::CRC;
use crate::tables::{Additions, KeptRow, join};
use crate::{
    Controller, Form, Input, Linked, Net, Only, RestoreError, SampleId, Tables, TooSmall,
    TransitionId, VariableId,
};

/// A saved state starts with 1.
const TAG: u8 = 2;

type Entry = [u8; 8];

/// A kept variable, or one symbol of it.
struct Row {
    variable: VariableId,
    key: u32,
    readings: core::ops::RangeInclusive<i32>,
    /// An entry holds a reading less this, so that a symbol is known by its key alone.
    origin: i32,
}

impl Row {
    fn of(&[variable, is_symbol, a, b, c, d, e, f]: &KeptRow) -> Self {
        let (least, greatest) = (join([c, d]) as i32, join([e, f]) as i32);
        let origin = if is_symbol == 0 { 0 } else { least };
        Self {
            variable: VariableId::new(variable),
            key: join([a, b]),
            readings: least..=greatest,
            origin,
        }
    }

    fn find(&self, entries: &[Entry]) -> Option<i32> {
        let &[.., a, b, c, d] =
            entries.iter().find(|entry| entry.starts_with(&self.key.to_le_bytes()))?;
        let reading = i32::from_le_bytes([a, b, c, d]).wrapping_add(self.origin);
        self.readings.contains(&reading).then_some(reading)
    }
}

fn additions(net: Net<'_, impl Linked>) -> Option<Additions<'_>> {
    net.under::<Only<{ Form::ALL }>>().additions()
}

fn rows(net: Net<'_, impl Linked>) -> &[KeptRow] {
    additions(net).map_or(&[], |additions| additions.kept)
}

impl<L: Linked> Net<'_, L> {
    /// The bytes that [`Controller::save_kept`] writes.
    pub fn kept_bytes(self) -> usize {
        // A variable's rows are together.
        let (all, mut last) = (rows(self).iter(), None);
        let variables = all.filter(|row| last.replace(row[0]) != Some(row[0])).count();
        variables.saturating_mul(size_of::<Entry>()).saturating_add(7)
    }
}

pub(crate) fn save<'b, T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
    controller: &Controller<T, S>,
    buffer: &'b mut [u8],
) -> Result<&'b [u8], TooSmall> {
    let entry = |row: Row| {
        let reading = controller.value(row.variable).filter(|own| row.readings.contains(own))?;
        Some(
            (u64::from(reading.wrapping_sub(row.origin) as u32) << 32 | u64::from(row.key))
                .to_le_bytes(),
        )
    };
    let entries = rows(controller.net()).iter().map(Row::of).filter_map(entry);
    let [low, high] = (entries.clone().count() as u16).to_le_bytes();
    crate::saved::seal([TAG, low, high].into_iter().chain(entries.flatten()), buffer)
}

pub(crate) fn restore<T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
    controller: &mut Controller<T, S>,
    saved: &[u8],
    on_fire: &mut dyn FnMut(TransitionId),
) -> Result<usize, RestoreError> {
    let entries = entries(saved).ok_or(RestoreError::Damaged)?;
    // One setting may be valid only once another has its value.
    let mut taken = 0;
    loop {
        let before = taken;
        taken = offer(controller, entries, on_fire);
        if taken <= before || taken >= entries.len() {
            return Ok(entries.len().saturating_sub(taken));
        }
    }
}

fn entries(saved: &[u8]) -> Option<&[Entry]> {
    let (&[TAG, low, high], rest) = saved.split_first_chunk()? else { return None };
    let entries = rest.as_chunks().0.get(..u16::from_le_bytes([low, high]).into())?;
    let (content, rest) = saved.split_at_checked(3 + size_of_val(entries))?;
    (*rest.first_chunk()? == CRC.checksum(content).to_le_bytes()).then_some(entries)
}

/// Gives each sample and each other variable its entries, and says how many were taken.
fn offer<T: Tables, S: AsRef<[u16]> + AsMut<[u16]>>(
    controller: &mut Controller<T, S>,
    entries: &[Entry],
    on_fire: &mut dyn FnMut(TransitionId),
) -> usize {
    let mut taken = 0_usize;
    for index in 0..additions(controller.net()).map_or(0, |own| own.named) {
        let position = |net: Net<'_>, member: u16| {
            let &[id, _] = members(net, index)?.get(usize::from(member))?;
            let mut own = rows(net).iter().filter(|row| row[0] == id);
            position(net, VariableId::new(id), own.find_map(|row| Row::of(row).find(entries))?)
        };
        let count = members(controller.net(), index).map_or(0, <[_]>::len);
        let is_whole = (0..count as u16).all(|member| position(controller.net(), member).is_some());
        if is_whole && controller.take_sample(SampleId::new(index), &position, on_fire) {
            taken = taken.saturating_add(count);
        }
    }
    for index in 0..rows(controller.net()).len() {
        let row = rows(controller.net()).get(index).map(Row::of);
        // A member of a sample refuses a reading of its own.
        let input = row.and_then(|row| Some(Input::Reading(row.variable, row.find(entries)?)));
        let is_taken =
            input.is_some_and(|input| controller.step_with(input, &mut *on_fire).is_ok());
        taken = taken.saturating_add(is_taken.into());
    }
    taken
}

fn members(net: Net<'_>, sample: u16) -> Option<&[[u16; 2]]> {
    let Additions { samples, members, .. } = additions(net)?;
    let &[.., first, count] = samples.get(usize::from(sample))?;
    members.get(first.into()..)?.get(..count.into())
}

fn position(net: Net<'_>, id: VariableId, reading: i32) -> Option<u32> {
    let (net, variable) = (net.under::<Only<{ Form::ALL }>>(), net.variable(id)?);
    Some(match net.wide_grid(&variable) {
        Some(grid) => grid.position(reading, variable.readings()).0,
        None => matching::locate(net, &variable, Input::Reading(id, reading))?.index.into(),
    })
}
