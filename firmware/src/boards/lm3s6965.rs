//! The LM3S6965 evaluation board: pins, the I2C master, and a millisecond clock.

use core::convert::Infallible;
use core::sync::atomic::{AtomicU32, Ordering};

use cortex_m::peripheral::syst::SystClkSource;
use embedded_hal::digital::{self, InputPin, OutputPin};
use embedded_hal::i2c::{self, ErrorKind, NoAcknowledgeSource, Operation};

/// The PLL's 200 MHz, divided by 16.
pub const CLOCK_HZ: u32 = 12_500_000;

const PORT_B: u32 = 0x4000_5000;
const PORT_E: u32 = 0x4002_4000;
const PORT_F: u32 = 0x4002_5000;
const I2C0: u32 = 0x4002_0000;

/// A memory-mapped register. Only this module makes them, from the data sheet's addresses.
#[derive(Clone, Copy)]
struct Register(u32);

impl Register {
    fn read(self) -> u32 {
        // SAFETY: the address is that of an aligned device register.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    fn write(self, value: u32) {
        // SAFETY: as for `read`, and none of these registers starts a transfer to memory.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }

    fn set(self, bits: u32) {
        self.write(self.read() | bits);
    }
}

pub struct Board {
    pub i2c: I2c,
    /// PB0, on the header.
    pub header_pin: Pin,
    pub led: Pin,
    /// The switches pull their pins low.
    pub up: Pin,
    pub down: Pin,
    pub select: Pin,
}

static MILLISECONDS: AtomicU32 = AtomicU32::new(0);

#[cortex_m_rt::exception]
fn SysTick() {
    MILLISECONDS.fetch_add(1, Ordering::Relaxed);
}

pub fn now_ms() -> u32 {
    MILLISECONDS.load(Ordering::Relaxed)
}

/// After a reset the chip runs from an internal oscillator, which is only good to 30 %. This moves
/// it to the board's 8 MHz crystal, and gives `None` if the PLL does not lock.
fn start_pll() -> Option<()> {
    const RIS: Register = Register(0x400f_e050);
    const MISC: Register = Register(0x400f_e058);
    const RCC: Register = Register(0x400f_e060);
    const LOCKED: u32 = 1 << 6;
    const MAIN_OSCILLATOR_OFF: u32 = 1;
    const SOURCE: u32 = 0b11 << 4;
    const CRYSTAL: u32 = 0xf << 6;
    const CRYSTAL_8_MHZ: u32 = 0xe << 6;
    const BYPASS: u32 = 1 << 11;
    const PLL_OFF: u32 = 0b11 << 12;
    const USE_DIVIDER: u32 = 1 << 22;
    const DIVIDE_BY_16: u32 = 0xf << 23;

    RCC.write((RCC.read() | BYPASS | PLL_OFF) & !(USE_DIVIDER | MAIN_OSCILLATOR_OFF));
    // No flag says when the crystal is steady.
    cortex_m::asm::delay(500_000);
    MISC.write(LOCKED);
    RCC.write(
        RCC.read() & !(SOURCE | CRYSTAL | PLL_OFF) | CRYSTAL_8_MHZ | USE_DIVIDER | DIVIDE_BY_16,
    );
    (0..100_000).find(|_| RIS.read() & LOCKED != 0)?;
    RCC.write(RCC.read() & !BYPASS);
    Some(())
}

impl Board {
    /// The board, the first time that this is called. It starts the clock.
    pub fn take() -> Option<Self> {
        const RCGC1: Register = Register(0x400f_e104);
        const RCGC2: Register = Register(0x400f_e108);
        let mut timer = cortex_m::Peripherals::take()?.SYST;
        start_pll()?;
        RCGC1.set(1 << 12); // I2C0
        RCGC2.set(0b11_0010); // ports B, E and F
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(CLOCK_HZ / 1_000 - 1);
        timer.clear_current();
        timer.enable_interrupt();
        timer.enable_counter();
        let [up, down, select] = [(PORT_E, 0), (PORT_E, 1), (PORT_F, 1)]
            .map(|(port, pin)| Pin::new(port, pin, &[Pin::PULL_UP]));
        let [header_pin, led] = [PORT_B, PORT_F].map(|port| Pin::new(port, 0, &[Pin::OUTPUT]));
        Some(Self { i2c: I2c::new(), header_pin, led, up, down, select })
    }
}

/// A pin's own alias of its port's data register, which masks the other pins.
pub struct Pin(Register);

impl Pin {
    const OUTPUT: u32 = 0x400;
    const ALTERNATE: u32 = 0x420;
    const OPEN_DRAIN: u32 = 0x50c;
    const PULL_UP: u32 = 0x510;
    const DIGITAL: u32 = 0x51c;

    /// Sets the pin's bit in the registers at these offsets.
    fn new(port: u32, pin: u32, settings: &[u32]) -> Self {
        settings
            .iter()
            .chain(&[Self::DIGITAL])
            .for_each(|offset| Register(port + offset).set(1 << pin));
        Self(Register(port + (4 << pin)))
    }
}

impl digital::ErrorType for Pin {
    type Error = Infallible;
}

impl InputPin for Pin {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.0.read() != 0)
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(self.0.read() == 0)
    }
}

impl OutputPin for Pin {
    fn set_high(&mut self) -> Result<(), Infallible> {
        self.0.write(0xff);
        Ok(())
    }

    fn set_low(&mut self) -> Result<(), Infallible> {
        self.0.write(0);
        Ok(())
    }
}

/// The I2C master, on PB2 and PB3.
pub struct I2c(());

impl I2c {
    const ADDRESS: Register = Register(I2C0);
    const CONTROL: Register = Register(I2C0 + 0x04);
    const DATA: Register = Register(I2C0 + 0x08);
    const PERIOD: Register = Register(I2C0 + 0x0c);
    const CONFIGURATION: Register = Register(I2C0 + 0x20);

    const RUN: u32 = 1;
    const START: u32 = 2;
    const STOP: u32 = 4;
    const ACKNOWLEDGE: u32 = 8;
    const BUSY: u32 = 1;
    const ERROR: u32 = 2;

    fn new() -> Self {
        for pin in [2, 3] {
            Pin::new(PORT_B, pin, &[Pin::ALTERNATE, Pin::OPEN_DRAIN, Pin::PULL_UP]);
        }
        Self::CONFIGURATION.write(0x10); // master
        Self::PERIOD.write(CLOCK_HZ / (20 * 100_000)); // just under 100 kHz
        Self(())
    }

    /// Moves one byte. A bus that is held low is an error, not a hang.
    fn command(&mut self, bits: u32) -> Result<(), ErrorKind> {
        Self::CONTROL.write(Self::RUN | bits);
        let status =
            (0..10_000).map(|_| Self::CONTROL.read()).find(|status| status & Self::BUSY == 0);
        if status.is_some_and(|status| status & Self::ERROR == 0) {
            return Ok(());
        }
        Self::CONTROL.write(Self::STOP);
        Err(status
            .map_or(ErrorKind::Bus, |_| ErrorKind::NoAcknowledge(NoAcknowledgeSource::Unknown)))
    }
}

impl i2c::ErrorType for I2c {
    type Error = ErrorKind;
}

impl i2c::I2c for I2c {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), ErrorKind> {
        let is_read = |operation: &Operation<'_>| matches!(operation, Operation::Read(_));
        let length = |operation: &Operation<'_>| match operation {
            Operation::Read(bytes) => bytes.len(),
            Operation::Write(bytes) => bytes.len(),
        };
        // This master cannot send an address without a byte, so it cannot probe with an empty write.
        let is_empty = |run: &[Operation<'_>]| run.iter().all(|operation| length(operation) == 0);
        if operations.chunk_by(|a, b| is_read(a) == is_read(b)).any(is_empty) {
            return Err(ErrorKind::Other);
        }
        let mut runs = operations.chunk_by_mut(|a, b| is_read(a) == is_read(b)).peekable();
        while let Some(run) = runs.next() {
            Self::ADDRESS.write(u32::from(address) << 1 | u32::from(run.iter().any(is_read)));
            let (mut left, mut start) = (run.iter().map(length).sum::<usize>(), Self::START);
            let stop = if runs.peek().is_none() { Self::STOP } else { 0 };
            // Every byte that is read is acknowledged, but for the last.
            let mut bits = |if_more: u32| {
                left -= 1;
                core::mem::take(&mut start) | if left == 0 { stop } else { if_more }
            };
            for operation in run {
                match operation {
                    Operation::Write(bytes) => bytes.iter().try_for_each(|&byte| {
                        Self::DATA.write(byte.into());
                        self.command(bits(0))
                    })?,
                    Operation::Read(bytes) => bytes.iter_mut().try_for_each(|byte| {
                        self.command(bits(Self::ACKNOWLEDGE))
                            .map(|()| *byte = Self::DATA.read() as u8)
                    })?,
                }
            }
        }
        Ok(())
    }
}
