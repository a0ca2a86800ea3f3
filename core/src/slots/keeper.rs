//! What is known about the slots between operations, and which of them an update may erase.

use super::SlotError;
use super::task::{BLOCK, Block};
use crate::size::size;

#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Keeper {
    start: u32,
    pub(super) slot_bytes: u32,
    pub(super) page_bytes: u32,
    pub(super) cells: usize,
    pub(super) interface: Option<u32>,
    /// The slot that was last loaded or committed, with its sequence number.
    pub(super) running: Option<(Slot, Option<u32>)>,
    pub(super) upload: Option<Upload>,
    #[cfg(feature = "signatures")]
    pub(super) guard: Option<super::guard::Guard>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Slot {
    First,
    Second,
}

impl Slot {
    pub(super) fn other(self) -> Self {
        if self == Self::First { Self::Second } else { Self::First }
    }
}

/// An image on its way into a slot.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Upload {
    pub(super) slot: Slot,
    pub(super) length: u32,
    pub(super) sequence: u32,
    pub(super) received: u32,
    /// Its record has been handed to the driver, so it may be committed already.
    pub(super) is_recorded: bool,
    /// The bytes that wait for their block to fill.
    pub(super) block: Block,
}

/// A flash's sizes, in bytes.
pub(super) struct Geometry {
    pub(super) capacity: usize,
    pub(super) read: usize,
    pub(super) write: usize,
    pub(super) erase: usize,
}

impl Keeper {
    pub(super) fn new<E>(
        flash: Geometry,
        start: u32,
        slot_bytes: u32,
        cells: usize,
    ) -> Result<Self, SlotError<E>> {
        let end = slot_bytes.checked_mul(2).and_then(|both| both.checked_add(start));
        let page_bytes = flash.erase as u32;
        let aligned = |bytes: u32| bytes.is_multiple_of(page_bytes) && bytes.is_multiple_of(BLOCK);
        let suits = end.is_some_and(|end| size(end) <= flash.capacity)
            && slot_bytes > BLOCK
            && aligned(start)
            && aligned(slot_bytes)
            && size(BLOCK).is_multiple_of(flash.write)
            && size(BLOCK).is_multiple_of(flash.read);
        if !suits {
            return Err(SlotError::Layout);
        }
        Ok(Self {
            start,
            slot_bytes,
            page_bytes,
            cells,
            interface: None,
            running: None,
            upload: None,
            #[cfg(feature = "signatures")]
            guard: None,
        })
    }

    pub(super) fn offset(&self, slot: Slot) -> u32 {
        self.start + if slot == Slot::First { 0 } else { self.slot_bytes }
    }

    pub(super) fn image_bytes(&self) -> u32 {
        self.slot_bytes - BLOCK
    }

    pub(super) fn record_offset(&self, slot: Slot) -> u32 {
        self.offset(slot) + self.image_bytes()
    }
}
