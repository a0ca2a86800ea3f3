//! A controller's state as bytes that outlast a reset. All but the checksum is postcard.
//!
//! ```text
//! ┌───┬───────────────────┬───────┬───────┬───────┬────────┐
//! │ 1 │ the tables' CRC   │ level │ count │ cells │ CRC-32 │
//! └───┴───────────────────┴───────┴───────┴───────┴────────┘
//! ```

use crate::image::CRC;
use crate::{Capacity, Linked, Net, RestoreError, TooSmall};

const VERSION: u32 = 1;

impl<L: Linked> Net<'_, L> {
    /// The most bytes that [`Controller::save`](crate::Controller::save) writes.
    pub fn saved_bytes(self) -> usize {
        crate::size::size(16 + 3 * u32::from(self.header().first_deferred))
    }

    /// Tells one model from another.
    pub(crate) fn checksum(self) -> u32 {
        let mut digest = CRC.digest();
        self.words.iter().for_each(|word| digest.update(&word.to_le_bytes()));
        digest.finalize()
    }
}

/// A number as postcard writes it. Its own serializer has paths that panic.
pub(crate) fn varint(number: u32) -> impl Iterator<Item = u8> + Clone {
    let groups =
        core::iter::successors(Some(number), |rest| Some(rest >> 7).filter(|&rest| rest > 0));
    groups.map(|rest| rest as u8 & 0x7f | u8::from(rest > 0x7f) << 7)
}

pub(crate) fn save<'b>(
    net: Net<'_, impl Linked>,
    cells: &[u16],
    level: u16,
    buffer: &'b mut [u8],
) -> Result<&'b [u8], TooSmall> {
    // The later cells hold nothing between steps.
    let cells = cells.get(..net.header().first_deferred.into()).unwrap_or_default();
    let head = [VERSION, net.checksum(), level.into(), cells.len() as u32];
    let bytes = head.into_iter().chain(cells.iter().map(|&cell| cell.into())).flat_map(varint);
    seal(bytes, buffer)
}

/// Writes some bytes and their checksum, if all of that fits.
pub(crate) fn seal(
    bytes: impl Iterator<Item = u8> + Clone,
    buffer: &mut [u8],
) -> Result<&[u8], TooSmall> {
    let length = bytes.clone().count();
    Capacity::SavedBytes.check(length + 4, buffer.len())?;
    buffer.iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = byte);
    let checksum = CRC.checksum(buffer.get(..length).unwrap_or_default());
    buffer
        .iter_mut()
        .skip(length)
        .zip(checksum.to_le_bytes())
        .for_each(|(slot, byte)| *slot = byte);
    Ok(buffer.get(..length + 4).unwrap_or_default())
}

/// Writes the cells, and gives the level.
pub(crate) fn restore(
    net: Net<'_, impl Linked>,
    cells: &mut [u16],
    saved: &[u8],
) -> Result<u16, RestoreError> {
    let parse = || {
        let ((version, model, level, count), body) =
            postcard::take_from_bytes::<(u32, u32, u16, u16)>(saved).ok()?;
        let rest = (0..count)
            .try_fold(body, |rest, _| Some(postcard::take_from_bytes::<u16>(rest).ok()?.1))?;
        let checksum = CRC.checksum(saved.get(..saved.len().checked_sub(rest.len())?)?);
        let is_whole = version == VERSION && u32::from_le_bytes(*rest.first_chunk()?) == checksum;
        is_whole.then_some((model, level, count, body))
    };
    let (model, level, count, mut body) = parse().ok_or(RestoreError::Damaged)?;
    if model != net.checksum() || count != net.header().first_deferred {
        return Err(RestoreError::OtherModel);
    }
    for cell in cells.iter_mut().take(count.into()) {
        (*cell, body) = postcard::take_from_bytes(body).unwrap_or_default();
    }
    Ok(level)
}
