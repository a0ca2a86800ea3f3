//! Builds the wheel of `fpn`, and its source distribution.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use anyhow::{Context, Result};

use crate::process::{forget_own_package, read};
use crate::toolchain::install_packages;

/// Makes a virtual environment, and gives the folder of its programs.
pub fn environment(folder: &Path) -> Result<PathBuf> {
    let make = || read(Command::new("python3").args(["-m", "venv"]).arg(folder));
    make().or_else(|_| install_packages(&["python3-venv"]).and_then(|()| make()))?;
    Ok(folder.join("bin"))
}

/// Gives the wheel, which is built with a profile of Cargo's.
pub fn build(profile: &str) -> Result<PathBuf> {
    maturin(&["build", "--profile", profile], profile)
}

/// Gives the source distribution.
pub fn source() -> Result<PathBuf> {
    maturin(&["sdist"], "source")
}

/// Gives the one file that maturin writes to a folder of this name.
fn maturin(arguments: &[&str], folder: &str) -> Result<PathBuf> {
    static INSTALLING: Mutex<()> = Mutex::new(());
    let (tools, written) =
        (crate::target_dir().join("maturin"), crate::target_dir().join("wheels").join(folder));
    let installing = INSTALLING.lock();
    if !tools.join("bin/maturin").exists() {
        eprintln!("Installing maturin with pip, in {}", tools.display());
        read(Command::new(environment(&tools)?.join("pip")).args(["install", "maturin>=1.9,<2"]))?;
    }
    drop(installing);
    let _ = std::fs::remove_dir_all(&written);
    let mut maturin = Command::new(tools.join("bin/maturin"));
    forget_own_package(&mut maturin).args(arguments).arg("--out").arg(&written);
    read(maturin.current_dir(crate::root()))?;
    Ok(std::fs::read_dir(written)?.next().context("maturin wrote nothing")??.path())
}
