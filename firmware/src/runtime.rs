//! How a program ends, and what a panic does.

#[cfg(feature = "log")]
mod logged {
    use defmt_semihosting as _;

    /// Ends the emulator.
    pub fn exit() -> ! {
        semihosting::process::exit(0)
    }

    #[defmt::panic_handler]
    fn fail() -> ! {
        semihosting::process::exit(1)
    }

    #[panic_handler]
    fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
        defmt::panic!("{}", defmt::Display2Format(info))
    }
}

#[cfg(not(feature = "log"))]
mod silent {
    /// Stops the program.
    pub fn exit() -> ! {
        loop {
            core::hint::spin_loop();
        }
    }

    #[panic_handler]
    fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
        // Nothing defines this, so the program links only if the optimiser removed every panic.
        unsafe extern "C" {
            safe fn this_program_can_panic() -> !;
        }
        this_program_can_panic()
    }
}

#[cfg(feature = "log")]
pub use logged::exit;
#[cfg(not(feature = "log"))]
pub use silent::exit;
