//! The emulated boards, and building firmware for them.

use std::collections::HashMap;
use std::fs::File;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use clap::ValueEnum;

use crate::toolchain::Toolchain;
use crate::{process, root, target_dir};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum)]
#[value(rename_all = "snake_case")]
pub enum Board {
    /// Cortex-M0
    #[default]
    Microbit,
    /// Cortex-M3
    Lm3s6965evb,
    /// RV32IMAC
    SifiveE,
}

/// Whether a program reports through defmt. One that does not cannot link if it can panic.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Logging {
    On,
    Off,
}

impl Board {
    pub const ALL: [Self; 3] = [Self::Microbit, Self::Lm3s6965evb, Self::SifiveE];

    /// QEMU's name for it, and the firmware's feature.
    pub fn name(self) -> &'static str {
        ["microbit", "lm3s6965evb", "sifive_e"][self as usize]
    }

    pub fn target(self) -> &'static str {
        ["thumbv6m-none-eabi", "thumbv7m-none-eabi", "riscv32imac-unknown-none-elf"][self as usize]
    }

    pub fn qemu(self) -> &'static str {
        if self == Self::SifiveE { "qemu-system-riscv32" } else { "qemu-system-arm" }
    }

    /// A Cargo command on the firmware, for this board.
    pub fn cargo(self, subcommand: &str, logging: Logging) -> Result<Command> {
        let features =
            format!("{}{}", self.name(), if logging == Logging::On { ",log" } else { "" });
        let mut command = Toolchain::get()?.cargo(&root().join("firmware"));
        command.args([
            subcommand,
            "--release",
            "--locked",
            "--target",
            self.target(),
            "--features",
            &features,
        ]);
        Ok(command)
    }

    /// Builds a program, once in each process, and gives its ELF file.
    pub fn build(self, program: &str, logging: Logging) -> Result<PathBuf> {
        type Key = (Board, String, Logging);
        static BUILT: Mutex<Option<HashMap<Key, PathBuf>>> = Mutex::new(None);
        let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
        let (built, key) = (built.get_or_insert_default(), (self, program.to_owned(), logging));
        if let Some(elf) = built.get(&key) {
            return Ok(elf.clone());
        }
        let folder = target_dir().join("firmware").join(self.target());
        if !folder.exists() {
            eprintln!(
                "Building firmware for {}. The first time takes a minute or two.",
                self.name()
            );
        }
        // Cargo gives both kinds of a program one name, so each is moved aside under a lock.
        std::fs::create_dir_all(&folder)?;
        let lock = File::create(folder.join("programs.lock"))?;
        lock.lock()?;
        let feature = match program {
            "embassy" => Some("--features=embassy"),
            "runner" | "whole_api" => Some("--features=format-3"),
            "field_signed" | "bench_verify" => Some("--features=signatures"),
            _ => None,
        };
        process::read(self.cargo("build", logging)?.args(feature).args(["--bin", program]))?;
        let (draft, elf) = (
            folder.join("draft"),
            folder.join(format!(
                "{program}{}.elf",
                if logging == Logging::On { "" } else { "-silent" }
            )),
        );
        std::fs::copy(folder.join("release").join(program), &draft)?;
        std::fs::rename(draft, &elf)?;
        built.insert(key, elf.clone());
        Ok(elf)
    }
}
