//! Set-up, cross builds and emulation, for `cargo xtask` and for the tests.

#[cfg(feature = "compiler")]
pub mod bench;
pub mod board;
pub mod c;
#[cfg(feature = "logs")]
mod defmt_log;
#[cfg(feature = "logs")]
pub mod device;
pub mod heater;
pub mod layers;
pub mod licences;
pub mod playground;
pub mod process;
pub mod qemu;
#[cfg(feature = "compiler")]
pub mod runner;
pub mod toolchain;
pub mod wheel;

use std::path::{Path, PathBuf};

/// The checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is in the checkout")
}

/// The file of an example, by its name without the ending.
pub fn example(name: &str) -> PathBuf {
    root().join(format!("examples/{name}.toml"))
}

/// Where builds go.
pub fn target_dir() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR")
        .map_or_else(|| root().join("target"), |dir| root().join(dir))
}
