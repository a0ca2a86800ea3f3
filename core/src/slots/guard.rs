//! Lets only signed images run, and none older than the one that does.

use ed25519_compact::{PublicKey, Signature};

use crate::LoadError;
use crate::signature::{Trailer, message};
use crate::size::size;

#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Guard {
    key: [u8; 32],
    /// The greatest version that has been loaded or committed, and that of the update's image.
    running: u32,
    offered: u32,
    /// What would be the trailer of the image that is being read.
    end: [u8; Trailer::BYTES],
}

impl Guard {
    pub(super) fn new(key: [u8; 32]) -> Self {
        Self { key, running: 0, offered: 0, end: [0xff; Trailer::BYTES] }
    }

    /// Sees some bytes, from an offset in an image of some length.
    pub(super) fn note(&mut self, bytes: &[u8], offset: u32, length: u32) {
        let start = length.wrapping_sub(Trailer::BYTES as u32 + 4);
        for (index, &byte) in (0_u32..u32::MAX).zip(bytes) {
            if let Some(own) =
                self.end.get_mut(size(offset.wrapping_add(index).wrapping_sub(start)))
            {
                *own = byte;
            }
        }
    }

    /// Checks the image that has just been read.
    #[inline(never)]
    pub(super) fn admit(
        &mut self,
        tables: &[u16],
        length: u32,
        is_update: bool,
    ) -> Result<(), LoadError> {
        let end = core::mem::replace(&mut self.end, [0xff; Trailer::BYTES]);
        let Trailer { version, signature } =
            Trailer::from_bytes(&end).ok_or(LoadError::Unsigned)?;
        let verify = || {
            let mut state =
                PublicKey::new(self.key).verify_incremental(&Signature::new(signature))?;
            message(version, length, tables, |bytes| state.absorb(bytes));
            state.verify()
        };
        verify().map_err(|_| LoadError::BadSignature)?;
        match is_update {
            true if version < self.running => return Err(LoadError::Older(self.running)),
            true => self.offered = version,
            false => self.running = self.running.max(version),
        }
        Ok(())
    }

    /// The update's image may boot from now on.
    pub(super) fn commit(&mut self) {
        self.running = self.running.max(self.offered);
    }
}
