//! What the firmware programs share: start-up, drivers for the emulated boards, and the models.
//!
//! No program has an allocator.

#![no_std]

pub mod bench;
pub mod boards;
#[cfg(all(feature = "log", feature = "microbit"))]
pub mod field;
pub mod heater_block;
#[cfg(feature = "log")]
pub mod job;
mod runtime;

#[cfg(target_arch = "arm")]
pub use cortex_m_rt::entry;
#[cfg(target_arch = "riscv32")]
pub use riscv_rt::entry;
pub use runtime::exit;

/// The examples, as the build script in `models` compiled them.
pub mod models {
    macro_rules! models {
        ($($module:ident = $file:literal,)*) => {$(
            pub mod $module {
                include!(concat!(env!("MODELS"), "/", $file, ".rs"));

                pub static IMAGE: &[u8] = include_bytes!(concat!(env!("MODELS"), "/", $file, ".fpn"));
            }
        )*};
    }

    models! {
        heater = "water-heater",
        hotend = "hotend",
        thermostat = "thermostat",
        valve = "water-valve",
        factory = "factory",
        bench_small = "bench-small",
        bench_5x5 = "bench-5x5",
        bench_7x7 = "bench-7x7",
        bench_sugeno = "bench-sugeno",
        bench_linear = "bench-linear",
    }
}
