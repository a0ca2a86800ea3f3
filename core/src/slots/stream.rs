//! Bytes to and from flash, in aligned blocks.

use embedded_storage::nor_flash::{NorFlash, ReadNorFlash};

pub(super) const BLOCK: u32 = 32;
pub(super) type Block = [u8; BLOCK as usize];

/// The bytes from an aligned offset on. They end where a read fails.
pub(super) struct Bytes<'a, F> {
    flash: &'a mut F,
    offset: u32,
    block: Block,
}

impl<'a, F> Bytes<'a, F> {
    pub(super) fn new(flash: &'a mut F, offset: u32) -> Self {
        Self { flash, offset, block: [0; _] }
    }
}

impl<F: ReadNorFlash> Iterator for Bytes<'_, F> {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        let within = self.offset % BLOCK;
        if within == 0 {
            self.flash.read(self.offset, &mut self.block).ok()?;
        }
        self.offset += 1;
        self.block.get(within as usize).copied()
    }
}

/// An image on its way into a slot.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Upload {
    pub(super) offset: u32,
    pub(super) length: u32,
    pub(super) sequence: u32,
    received: u32,
    block: Block,
}

impl Upload {
    pub(super) fn new(offset: u32, length: u32, sequence: u32) -> Self {
        Self { offset, length, sequence, received: 0, block: [0xff; _] }
    }

    pub(super) fn missing(&self) -> usize {
        (self.length - self.received) as usize
    }

    /// Writes each block once: when it is full, or when the image ends in it.
    pub(super) fn append<F: NorFlash>(
        &mut self,
        flash: &mut F,
        bytes: &[u8],
    ) -> Result<(), F::Error> {
        for &byte in bytes {
            let within = self.received % BLOCK;
            let block_offset = self.offset + self.received - within;
            if let Some(target) = self.block.get_mut(within as usize) {
                *target = byte;
            }
            self.received += 1;
            if within + 1 == BLOCK || self.received == self.length {
                flash.write(block_offset, &core::mem::replace(&mut self.block, [0xff; _]))?;
            }
        }
        Ok(())
    }
}
