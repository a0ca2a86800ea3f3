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
//! **The driver must report a word that it cannot read as an error.** On flash with ECC, a word
//! that a power cut tore raises a fault when it is read, and the usual STM32 drivers do not catch
//! it. The manual's page on firmware says what to do.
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

#[cfg(feature = "async")]
mod asynchronous;
mod choice;
#[cfg(feature = "signatures")]
mod guard;
mod keeper;
mod record;
mod task;

use core::marker::PhantomData;

use embedded_storage::nor_flash::NorFlash;
use thiserror::Error;

use crate::forms::Usual;
use crate::{Linked, LoadError, Net, Only};
#[cfg(feature = "async")]
pub use asynchronous::AsyncSlots;
use keeper::{Geometry, Keeper};
pub(crate) use task::Operation;
use task::{Access, Task};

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
pub struct Slots<F, L = Usual> {
    flash: F,
    keeper: Keeper,
    linked: PhantomData<L>,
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
        let (read, write, erase) = (F::READ_SIZE, F::WRITE_SIZE, F::ERASE_SIZE);
        let geometry = Geometry { capacity: flash.capacity(), read, write, erase };
        Ok(Self {
            flash,
            keeper: Keeper::new(geometry, start, slot_bytes, cells)?,
            linked: PhantomData,
        })
    }
}

impl<F: NorFlash, L: Linked> Slots<F, L> {
    /// Links only some [forms](crate::Form), and refuses a model that needs more.
    #[must_use]
    pub fn only<const FORMS: u16>(self) -> Slots<F, Only<FORMS>> {
        Slots { flash: self.flash, keeper: self.keeper, linked: PhantomData }
    }

    /// Takes only images that are signed for this public key, at an update and at boot, and no update
    /// that is older than the model that runs. `fpn keygen` writes these 32 bytes.
    #[cfg(feature = "signatures")]
    #[must_use]
    pub fn with_key(mut self, key: &[u8; 32]) -> Self {
        self.keeper.guard = Some(guard::Guard::new(*key));
        self
    }

    /// The offset in flash of the image that was last loaded or committed, for [`Net::in_place`].
    /// An update does not touch it until another has been committed.
    pub fn offset(&self) -> Option<u32> {
        self.keeper.running.map(|(slot, _)| self.keeper.offset(slot))
    }

    /// Refuses models whose ids do not mean what the firmware was built for.
    /// See [`Net::with_interface`].
    #[must_use]
    pub fn with_interface(mut self, interface: u32) -> Self {
        self.keeper.interface = Some(interface);
        self
    }

    /// Loads the newest model that is whole and fits this device.
    pub fn load<'a>(&mut self, tables: &'a mut [u16]) -> Result<Net<'a, L>, SlotError<F::Error>> {
        let words = self.run(Operation::Load, tables)?;
        task::loaded(tables, words)
    }

    /// Starts an update of `length` bytes, and erases the slot that is not in use. The slot that
    /// was last loaded or committed is spared, even if it cannot be read just now.
    /// `scratch` is a buffer as long as the one given to [`load`](Self::load). If nothing has been
    /// loaded and it is too short to tell which slot is in use, the update is refused.
    pub fn begin(&mut self, length: usize, scratch: &mut [u16]) -> Result<(), SlotError<F::Error>> {
        self.run(Operation::Begin(length), scratch).map(drop)
    }

    /// Appends the next bytes of the image, in pieces of any size.
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), SlotError<F::Error>> {
        self.run(Operation::Write(bytes), &mut []).map(drop)
    }

    /// Reads the new image back and checks it in full. Only then does it become the one to boot.
    pub fn commit(&mut self, scratch: &mut [u16]) -> Result<(), SlotError<F::Error>> {
        self.run(Operation::Commit, scratch).map(drop)
    }

    /// Gives the flash back.
    pub fn release(self) -> F {
        self.flash
    }

    pub(crate) fn run(
        &mut self,
        operation: Operation<'_>,
        tables: &mut [u16],
    ) -> Result<usize, SlotError<F::Error>> {
        let mut task = Task::<_, L>::new(&mut self.keeper, operation, tables);
        while let Some(access) = task.access() {
            let outcome = match access {
                Access::Read(offset, bytes) => self.flash.read(offset, bytes),
                Access::Write(offset, bytes) => self.flash.write(offset, bytes),
                Access::Erase(from, to) => self.flash.erase(from, to),
            };
            task.report(outcome);
        }
        task.finish()
    }
}
