use embedded_storage_async::nor_flash::NorFlash;

use super::task::{self, Access, Task};
use super::{Geometry, Keeper, Operation, SlotError};
use crate::Net;

/// [`Slots`](super::Slots), on an async flash driver. Dropping one of its futures is as safe as a
/// power cut. It ends the update, except that a dropped `commit` can be called again to learn its outcome.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct AsyncSlots<F> {
    flash: F,
    keeper: Keeper,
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
        Ok(Self { flash, keeper: Keeper::new(geometry, start, slot_bytes, cells)? })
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
    ) -> Result<Net<'a>, SlotError<F::Error>> {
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
        let mut task = Task::new(&mut self.keeper, operation, tables);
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
