//! Two model slots in NOR flash, so that an update never leaves a device without a model.
//!
//! ```text
//! start                               start + slot_bytes
//! ┌───────┬──────────┬────────────────┬───────┬──────────┬────────────────┐
//! │ image │          │ record (32 B)  │ image │          │ record (32 B)  │
//! └───────┴──────────┴────────────────┴───────┴──────────┴────────────────┘
//! record: "FPNS", sequence (u32), CRC-32 of those 8 bytes, padding
//! ```
//!
//! An update goes to the slot that is not in use, and its record is written last. At boot the
//! slots are tried newest first. An image with no record, as a probe writes it, comes last.
//!
//! ```
//! use embedded_storage::nor_flash::NorFlash;
//! use fuzzy_petri::slots::{SlotError, Slots};
//!
//! fn update<F: NorFlash>(flash: F, image: &[u8]) -> Result<usize, SlotError<F::Error>> {
//!     let mut tables = [0; 512];
//!     let mut slots = Slots::new(flash, 0x3_8000, 0x4000, 64)?;
//!     slots.begin(image.len(), &mut tables)?;
//!     slots.write(image)?;
//!     slots.commit(&mut tables)?;
//!     Ok(slots.load(&mut tables)?.places())
//! }
//! ```

mod record;
mod stream;

use embedded_storage::nor_flash::NorFlash;
use thiserror::Error;

use crate::{Capacity, LoadError, Net, image};
use stream::{BLOCK, Bytes, Upload};

/// Why a slot operation failed. The model that boots is still the old one, or else the new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SlotError<E> {
    /// The slots are not whole erase pages within the flash, or the flash reads or writes in
    /// units that do not divide 32 bytes.
    #[error("the slots do not suit the flash")]
    Layout,
    /// Neither slot holds a model that this device can run.
    #[error("no slot holds a model that this device can run")]
    NoModel,
    /// The new image was refused.
    #[error(transparent)]
    Image(#[from] LoadError),
    /// No update has begun, or its bytes do not add up to the length it began with.
    #[error("the update's steps are out of order")]
    OutOfOrder,
    /// The flash driver failed.
    #[error("the flash driver failed")]
    Flash(E),
    /// The flash did not keep what was written to it.
    #[error("the flash did not keep what was written")]
    Worn,
}

/// Two neighbouring slots, each of which holds an image.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Slots<F> {
    flash: F,
    start: u32,
    slot_bytes: u32,
    cells: usize,
    interface: Option<u32>,
    upload: Option<Upload>,
}

impl<F: NorFlash> Slots<F> {
    /// Uses `2 * slot_bytes` of `flash` from the offset `start`. `cells` is the size of the
    /// controller's buffer: a model that needs more is refused.
    pub fn new(
        flash: F,
        start: u32,
        slot_bytes: u32,
        cells: usize,
    ) -> Result<Self, SlotError<F::Error>> {
        let end = slot_bytes.checked_mul(2).and_then(|both| both.checked_add(start));
        let aligned =
            |bytes: u32| bytes.is_multiple_of(F::ERASE_SIZE as u32) && bytes.is_multiple_of(BLOCK);
        let suits = end.is_some_and(|end| end as usize <= flash.capacity())
            && slot_bytes > BLOCK
            && aligned(start)
            && aligned(slot_bytes)
            && BLOCK.is_multiple_of(F::WRITE_SIZE as u32)
            && BLOCK.is_multiple_of(F::READ_SIZE as u32);
        if !suits {
            return Err(SlotError::Layout);
        }
        Ok(Self { flash, start, slot_bytes, cells, interface: None, upload: None })
    }

    /// Refuses models whose ids do not mean what the firmware was built for.
    /// See [`Net::with_interface`].
    #[must_use]
    pub fn with_interface(mut self, interface: u32) -> Self {
        self.interface = Some(interface);
        self
    }

    /// Loads the newest model that is whole and fits this device.
    pub fn load<'a>(&mut self, tables: &'a mut [u16]) -> Result<Net<'a>, SlotError<F::Error>> {
        let (_, words) = self.find(tables).ok_or(SlotError::NoModel)?;
        tables.get(..words).and_then(Net::from_tables).ok_or(SlotError::NoModel)
    }

    /// Starts an update of `length` bytes, and erases the slot that is not in use.
    /// `scratch` is a buffer as long as the one given to [`load`](Self::load).
    pub fn begin(&mut self, length: usize, scratch: &mut [u16]) -> Result<(), SlotError<F::Error>> {
        Capacity::SlotBytes.check(length, self.image_bytes() as usize).map_err(LoadError::from)?;
        self.upload = None;
        let [first, second] = self.offsets();
        let in_use = self.find(scratch).map(|(offset, _)| offset);
        let (target, other) = if in_use == Some(first) { (second, first) } else { (first, second) };
        let sequence = self.sequence(other).map_or(0, |sequence| sequence.wrapping_add(1));

        // The record goes first, so that it never vouches for bytes written after it.
        let end = target + self.slot_bytes;
        let last_page = end - F::ERASE_SIZE as u32;
        self.flash.erase(last_page, end).map_err(SlotError::Flash)?;
        let needed = (length as u32).checked_next_multiple_of(F::ERASE_SIZE as u32);
        let needed_end = needed.map_or(last_page, |needed| last_page.min(target + needed));
        if target < needed_end {
            self.flash.erase(target, needed_end).map_err(SlotError::Flash)?;
        }
        self.upload = Some(Upload::new(target, length as u32, sequence));
        Ok(())
    }

    /// Appends the next bytes of the image, in pieces of any size.
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), SlotError<F::Error>> {
        let upload = self.upload.as_mut().filter(|upload| bytes.len() <= upload.missing());
        let written = upload.ok_or(SlotError::OutOfOrder)?.append(&mut self.flash, bytes);
        written.map_err(SlotError::Flash).inspect_err(|_| self.upload = None)
    }

    /// Reads the new image back and checks it in full. Only then does it become the one to boot.
    pub fn commit(&mut self, scratch: &mut [u16]) -> Result<(), SlotError<F::Error>> {
        let upload =
            self.upload.take_if(|upload| upload.missing() == 0).ok_or(SlotError::OutOfOrder)?;
        self.check(upload.offset, upload.length, scratch)?;
        let record = record::encode(upload.sequence);
        self.flash.write(upload.offset + self.image_bytes(), &record).map_err(SlotError::Flash)?;
        if self.sequence(upload.offset) != Some(upload.sequence) {
            return Err(SlotError::Worn);
        }
        Ok(())
    }

    /// Gives the flash back.
    pub fn release(self) -> F {
        self.flash
    }

    fn offsets(&self) -> [u32; 2] {
        [self.start, self.start + self.slot_bytes]
    }

    fn image_bytes(&self) -> u32 {
        self.slot_bytes - BLOCK
    }

    /// A failed read counts as no record: flash with ECC fails so after a torn write.
    fn sequence(&mut self, offset: u32) -> Option<u32> {
        let mut block = [0; BLOCK as usize];
        self.flash.read(offset + self.image_bytes(), &mut block).ok()?;
        record::decode(&block)
    }

    /// Loads the model that boots into `tables`, and gives its slot's offset and its table words.
    fn find(&mut self, tables: &mut [u16]) -> Option<(u32, usize)> {
        let [first, second] = self.offsets();
        let second_is_newer = record::is_newer(self.sequence(second), self.sequence(first));
        let order = if second_is_newer { [second, first] } else { [first, second] };
        order
            .into_iter()
            .find_map(|offset| Some((offset, self.check(offset, self.image_bytes(), tables).ok()?)))
    }

    fn check(&mut self, offset: u32, length: u32, tables: &mut [u16]) -> Result<usize, LoadError> {
        let net = image::load(Bytes::new(&mut self.flash, offset).take(length as usize), tables)?;
        Capacity::Cells.check(net.cells(), self.cells)?;
        let net = self.interface.map_or(Ok(net), |interface| net.with_interface(interface))?;
        Ok(net.words.len())
    }
}
