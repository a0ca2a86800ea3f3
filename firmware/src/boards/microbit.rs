//! The micro:bit's serial port and flash.

use core::convert::Infallible;

use embedded_storage::nor_flash::{self, NorFlash, NorFlashErrorKind, ReadNorFlash};
use nrf51_pac::{CLOCK, GPIO, NVMC, UART0};

/// Writes any value to a task, an event, a pin selector or an address register.
macro_rules! put {
    ($register:expr, $value:expr) => {
        // SAFETY: these registers have no reserved bits, and this module owns their peripherals.
        $register.write(|register| unsafe { register.bits($value) })
    };
}

/// The port to the USB interface chip, at 115,200 baud.
pub struct Uart(UART0);

impl Uart {
    const TX_PIN: u32 = 24;
    const RX_PIN: u32 = 25;

    pub fn new(uart: UART0, gpio: &GPIO, clock: &CLOCK) -> Self {
        // The internal oscillator is too far off for a steady baud rate.
        put!(clock.events_hfclkstarted, 0);
        put!(clock.tasks_hfclkstart, 1);
        while clock.events_hfclkstarted.read().bits() == 0 {}
        put!(gpio.outset, 1 << Self::TX_PIN);
        gpio.pin_cnf[Self::TX_PIN as usize].write(|pin| pin.dir().output());
        gpio.pin_cnf[Self::RX_PIN as usize].write(|pin| pin.input().connect());
        put!(uart.pseltxd, Self::TX_PIN);
        put!(uart.pselrxd, Self::RX_PIN);
        uart.baudrate.write(|rate| rate.baudrate().baud115200());
        uart.enable.write(|uart| uart.enable().enabled());
        put!(uart.tasks_starttx, 1);
        put!(uart.tasks_startrx, 1);
        Self(uart)
    }
}

impl embedded_io::ErrorType for Uart {
    type Error = Infallible;
}

impl embedded_io::ReadReady for Uart {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(self.0.events_rxdrdy.read().bits() != 0)
    }
}

impl embedded_io::Read for Uart {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        let Some(byte) = buffer.first_mut() else { return Ok(0) };
        while self.0.events_rxdrdy.read().bits() == 0 {}
        put!(self.0.events_rxdrdy, 0);
        *byte = self.0.rxd.read().rxd().bits();
        Ok(1)
    }
}

impl embedded_io::Write for Uart {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        for &byte in bytes {
            put!(self.0.events_txdrdy, 0);
            put!(self.0.txd, byte.into());
            while self.0.events_txdrdy.read().bits() == 0 {}
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

/// The last 32 KB of flash, which hold no code.
pub struct Flash(NVMC);

impl Flash {
    pub const START: u32 = 0x3_8000;
    pub const BYTES: u32 = 0x8000;

    pub fn new(controller: NVMC) -> Self {
        Self(controller)
    }

    fn wait(&self) {
        while self.0.ready.read().ready().is_busy() {}
    }
}

impl nor_flash::ErrorType for Flash {
    type Error = FlashError;
}

/// An access that is out of bounds or not aligned.
#[derive(Debug)]
#[cfg_attr(feature = "log", derive(defmt::Format))]
pub struct FlashError;

impl nor_flash::NorFlashError for FlashError {
    fn kind(&self) -> NorFlashErrorKind {
        NorFlashErrorKind::Other
    }
}

impl ReadNorFlash for Flash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
        nor_flash::check_read(self, offset, bytes.len()).map_err(|_| FlashError)?;
        for (address, byte) in (Self::START + offset..).zip(bytes) {
            // SAFETY: the address was checked to lie in this region, which is always mapped.
            *byte = unsafe { (address as *const u8).read_volatile() };
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        Self::BYTES as usize
    }
}

impl NorFlash for Flash {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = 1_024;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), FlashError> {
        nor_flash::check_erase(self, from, to).map_err(|_| FlashError)?;
        self.0.config.write(|mode| mode.wen().een());
        for page in (from..to).step_by(Self::ERASE_SIZE) {
            put!(self.0.erasepage(), Self::START + page);
            self.wait();
        }
        self.0.config.write(|mode| mode.wen().ren());
        Ok(())
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), FlashError> {
        nor_flash::check_write(self, offset, bytes.len()).map_err(|_| FlashError)?;
        self.0.config.write(|mode| mode.wen().wen());
        for (address, &word) in (Self::START + offset..).step_by(4).zip(bytes.as_chunks().0) {
            // SAFETY: the address was checked to be aligned and in this region, and nothing borrows it.
            unsafe { (address as *mut u32).write_volatile(u32::from_le_bytes(word)) };
            self.wait();
        }
        self.0.config.write(|mode| mode.wen().ren());
        Ok(())
    }
}
