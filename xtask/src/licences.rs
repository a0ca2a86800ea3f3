//! Holds the licences of every crate that is used to the list in `deny.toml`.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::process::{cargo, read, run};
use crate::toolchain::is_installed;

/// A ready build takes seconds, and one from source some minutes.
fn cargo_deny() -> Result<PathBuf> {
    if is_installed("cargo-deny") {
        return Ok("cargo-deny".into());
    }
    let folder = crate::target_dir().join("cargo-deny");
    let program = folder.join("bin/cargo-deny");
    if !program.exists() {
        eprintln!("Installing cargo-deny in {}", folder.display());
        let create = ["create", "--yes", "--channel", "conda-forge", "cargo-deny", "--prefix"];
        if read(Command::new("micromamba").args(create).arg(&folder)).is_err() {
            read(cargo(&["install", "--locked", "--debug", "cargo-deny", "--root"]).arg(&folder))?;
        }
    }
    Ok(program)
}

pub fn check() -> Result<()> {
    let program = cargo_deny()?;
    ["Cargo.toml", "firmware/Cargo.toml"].into_iter().try_for_each(|manifest| {
        let mut command = Command::new(&program);
        command.args(["--locked", "--all-features", "--manifest-path", manifest]);
        run(command
            .args([
                "check",
                "--config",
                "deny.toml",
                "--allow",
                "license-exception-not-encountered",
                "licenses",
            ])
            .current_dir(crate::root()))
    })
}
