//! Counts instructions, by a clock that QEMU ties to them, and stack, by painting it.

use core::hint::black_box;

const PAINT: u32 = 0xc5c5_c5c5;

pub struct Cost {
    pub instructions: u32,
    /// Bytes.
    pub stack: u32,
}

pub struct Meter {
    /// What measuring nothing counts.
    overhead: u32,
}

impl Meter {
    #[expect(clippy::new_without_default, reason = "it takes the timer")]
    pub fn new() -> Self {
        cpu::start_counting();
        Self { overhead: Self { overhead: 0 }.measure(|| ()).0.instructions }
    }

    /// The cost of one call, with passing its arguments and storing its result.
    pub fn measure<R>(&self, work: impl FnOnce() -> R) -> (Cost, R) {
        self.measure_within::<256, R>(work)
    }

    /// The same for work that takes kilobytes of stack.
    pub fn measure_deep<R>(&self, work: impl FnOnce() -> R) -> (Cost, R) {
        #[inline(never)]
        fn apart<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        self.measure_within::<2_560, R>(|| apart(work))
    }

    #[inline(never)]
    fn measure_within<const PAINTED_WORDS: usize, R>(&self, work: impl FnOnce() -> R) -> (Cost, R) {
        let bottom = cpu::stack_pointer().wrapping_sub(PAINTED_WORDS);
        for word in 0..PAINTED_WORDS {
            // SAFETY: this is free RAM below the stack pointer, and no interrupt is enabled.
            unsafe { bottom.add(word).write_volatile(PAINT) };
        }
        let before = cpu::count();
        let result = black_box(work());
        let after = cpu::count();
        let mut untouched = 0;
        // SAFETY: as above.
        while untouched < PAINTED_WORDS && unsafe { bottom.add(untouched).read_volatile() } == PAINT
        {
            untouched += 1;
        }
        let stack = 4 * (PAINTED_WORDS - untouched) as u32;
        (Cost { instructions: cpu::instructions(before, after) - self.overhead, stack }, result)
    }
}

#[cfg(target_arch = "arm")]
mod cpu {
    use cortex_m::peripheral::SYST;
    use cortex_m::peripheral::syst::SystClkSource;

    /// Under `-icount shift=10`, an instruction takes 1,024 ns of a 16 or 12.5 MHz clock.
    const TICKS_IN_125_INSTRUCTIONS: u32 = if cfg!(feature = "microbit") { 2_048 } else { 1_600 };
    const TOP: u32 = 0xff_ffff;

    pub fn start_counting() {
        let mut timer = defmt::unwrap!(cortex_m::Peripherals::take()).SYST;
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(TOP);
        timer.clear_current();
        timer.enable_counter();
    }

    #[inline(always)]
    pub fn count() -> u32 {
        SYST::get_current()
    }

    pub fn instructions(before: u32, after: u32) -> u32 {
        ((before.wrapping_sub(after) & TOP) * 125 + TICKS_IN_125_INSTRUCTIONS / 2)
            / TICKS_IN_125_INSTRUCTIONS
    }

    #[inline(always)]
    pub fn stack_pointer() -> *mut u32 {
        let pointer;
        // SAFETY: this only copies a register.
        unsafe { core::arch::asm!("mov {}, sp", out(reg) pointer) };
        pointer
    }
}

#[cfg(target_arch = "riscv32")]
mod cpu {
    pub fn start_counting() {}

    #[inline(always)]
    pub fn count() -> u32 {
        riscv::register::minstret::read() as u32
    }

    pub fn instructions(before: u32, after: u32) -> u32 {
        after.wrapping_sub(before)
    }

    #[inline(always)]
    pub fn stack_pointer() -> *mut u32 {
        let pointer;
        // SAFETY: this only copies a register.
        unsafe { core::arch::asm!("mv {}, sp", out(reg) pointer) };
        pointer
    }
}
