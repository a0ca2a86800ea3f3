use core::marker::PhantomData;

use embedded_storage_async::nor_flash::NorFlash;

use super::task::{self, Access, Task};
use super::{Geometry, Keeper, Operation, SlotError};
use crate::forms::Usual;
use crate::{Linked, Net, Only};

/// [`Slots`](super::Slots), on an async flash driver. Dropping one of its futures is as safe as a
/// power cut. It ends the update, except that a dropped `commit` can be called again to learn its outcome.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct AsyncSlots<F, L = Usual> {
    flash: F,
    keeper: Keeper,
    linked: PhantomData<L>,
}

impl<F: NorFlash> AsyncSlots<F> {
    /// As [`Slots::new`](super::Slots::new).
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

impl<F: NorFlash, L: Linked> AsyncSlots<F, L> {
    /// As [`Slots::only`](super::Slots::only).
    #[must_use]
    pub fn only<const FORMS: u16>(self) -> AsyncSlots<F, Only<FORMS>> {
        AsyncSlots { flash: self.flash, keeper: self.keeper, linked: PhantomData }
    }

    /// As [`Slots::with_key`](super::Slots::with_key).
    #[cfg(feature = "signatures")]
    #[must_use]
    pub fn with_key(mut self, key: &[u8; 32]) -> Self {
        self.keeper.guard = Some(super::guard::Guard::new(*key));
        self
    }

    /// As [`Slots::offset`](super::Slots::offset).
    pub fn offset(&self) -> Option<u32> {
        self.keeper.running.map(|(slot, _)| self.keeper.offset(slot))
    }

    /// As [`Slots::with_interface`](super::Slots::with_interface).
    #[must_use]
    pub fn with_interface(mut self, interface: u32) -> Self {
        self.keeper.interface = Some(interface);
        self
    }

    /// As [`Slots::load`](super::Slots::load).
    pub async fn load<'a>(
        &mut self,
        tables: &'a mut [u16],
    ) -> Result<Net<'a, L>, SlotError<F::Error>> {
        let words = self.run(Operation::Load, tables).await?;
        task::loaded(tables, words)
    }

    /// As [`Slots::begin`](super::Slots::begin).
    pub async fn begin(
        &mut self,
        length: usize,
        scratch: &mut [u16],
    ) -> Result<(), SlotError<F::Error>> {
        self.run(Operation::Begin(length), scratch).await.map(drop)
    }

    /// As [`Slots::write`](super::Slots::write).
    pub async fn write(&mut self, bytes: &[u8]) -> Result<(), SlotError<F::Error>> {
        self.run(Operation::Write(bytes), &mut []).await.map(drop)
    }

    /// As [`Slots::commit`](super::Slots::commit).
    pub async fn commit(&mut self, scratch: &mut [u16]) -> Result<(), SlotError<F::Error>> {
        self.run(Operation::Commit, scratch).await.map(drop)
    }

    /// Gives the flash back.
    pub fn release(self) -> F {
        self.flash
    }

    pub(crate) async fn run(
        &mut self,
        operation: Operation<'_>,
        tables: &mut [u16],
    ) -> Result<usize, SlotError<F::Error>> {
        let mut task = Task::<_, L>::new(&mut self.keeper, operation, tables);
        while let Some(access) = task.access() {
            let outcome = match access {
                Access::Read(offset, bytes) => self.flash.read(offset, bytes).await,
                Access::Write(offset, bytes) => self.flash.write(offset, bytes).await,
                Access::Erase(from, to) => self.flash.erase(from, to).await,
            };
            task.report(outcome);
        }
        task.finish()
    }
}
