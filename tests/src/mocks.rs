//! A flash whose power can be cut, and a serial line.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::convert::Infallible;

use embedded_storage::nor_flash::{self, NorFlash, NorFlashErrorKind, ReadNorFlash};

/// NOR flash: a write can only clear bits.
#[derive(Clone)]
pub struct Flash {
    pub bytes: Vec<u8>,
    /// How many more bytes can be erased or written. The next is left half done.
    pub power: usize,
}

impl Flash {
    pub const SLOT_BYTES: u32 = 512;

    pub fn blank(byte: u8) -> Self {
        Self { bytes: vec![byte; 2 * Self::SLOT_BYTES as usize], power: usize::MAX }
    }

    fn change(&mut self, at: usize, value: u8) -> Result<(), NorFlashErrorKind> {
        let Some(power) = self.power.checked_sub(1) else {
            self.bytes[at] = self.bytes[at] & 0xf0 | value & 0x0f;
            return Err(NorFlashErrorKind::Other);
        };
        (self.bytes[at], self.power) = (value, power);
        Ok(())
    }
}

impl nor_flash::ErrorType for Flash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 4;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        nor_flash::check_read(self, offset, bytes.len()).expect("a read is aligned and in bounds");
        bytes.copy_from_slice(&self.bytes[offset as usize..][..bytes.len()]);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.bytes.len()
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = 8;
    const ERASE_SIZE: usize = 128;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        nor_flash::check_erase(self, from, to).expect("an erase is aligned and in bounds");
        (from..to).try_for_each(|at| self.change(at as usize, 0xff))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        nor_flash::check_write(self, offset, bytes.len())
            .expect("a write is aligned and in bounds");
        (offset as usize..).zip(bytes).try_for_each(|(at, &byte)| {
            assert_eq!(self.bytes[at], 0xff, "only erased flash is written");
            self.change(at, byte)
        })
    }
}

/// Both directions of a serial line. A shared reference is the device's port.
#[derive(Default)]
pub struct Line {
    pub to_device: RefCell<VecDeque<u8>>,
    pub to_host: RefCell<Vec<u8>>,
}

impl embedded_io::ErrorType for &Line {
    type Error = Infallible;
}

impl embedded_io::ReadReady for &Line {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(!self.to_device.borrow().is_empty())
    }
}

impl embedded_io::Read for &Line {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        buffer[0] = self.to_device.borrow_mut().pop_front().expect("a read that would block");
        Ok(1)
    }
}

impl embedded_io::Write for &Line {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        self.to_host.borrow_mut().extend(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
