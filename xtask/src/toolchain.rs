//! Finds or installs a cross compiler and QEMU.
//!
//! The first choice is rustup's targets. Where rustup cannot download them, Debian's compiler
//! builds `core` from its source instead. That fallback lives here and nowhere else.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};

use crate::board::Board;
use crate::process::{self, read, spelling};

const DEBIAN_RUST: [&str; 4] = ["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"];
const DEBIAN_QEMU: [&str; 2] = ["qemu-system-arm", "qemu-system-misc"];
const DEBIAN_BIN: &str = "/usr/bin";

#[derive(Clone, Debug)]
pub enum Toolchain {
    Rustup,
    /// With rustup's linker, because Debian's compiler has none for these targets.
    Debian {
        linker: PathBuf,
    },
}

impl Toolchain {
    /// The cross compiler, after installing whatever of it and of QEMU is missing.
    pub fn get() -> Result<&'static Self> {
        static FOUND: OnceLock<Result<Toolchain, String>> = OnceLock::new();
        let found = FOUND.get_or_init(|| Self::set_up().map_err(|error| format!("{error:#}")));
        found.as_ref().map_err(|error| anyhow!("{error}"))
    }

    fn set_up() -> Result<Self> {
        if !Board::ALL.iter().all(|board| read(Command::new(board.qemu()).arg("--version")).is_ok())
        {
            install_packages(&DEBIAN_QEMU)
                .context("QEMU is missing (with Homebrew: `brew install qemu`)")?;
        }
        let targets = Board::ALL.map(Board::target);
        if targets.iter().all(|target| has_target(target)) {
            return Ok(Self::Rustup);
        }
        if !has_debian_rust() {
            let mut rustup = Command::new("rustup");
            rustup
                .args(["target", "add"])
                .args(targets)
                .env("RUSTUP_DOWNLOAD_TIMEOUT", "10")
                .env("RUSTUP_MAX_RETRIES", "0");
            eprintln!("Installing the cross targets: {}", spelling(&rustup));
            if process::succeeds_within(&mut rustup, Duration::from_secs(90))
                && targets.iter().all(|target| has_target(target))
            {
                return Ok(Self::Rustup);
            }
            eprintln!(
                "rustup could not add them, so Debian's compiler will build them from source."
            );
            install_packages(&DEBIAN_RUST).with_context(|| {
                format!("there is no cross compiler: run `{}`, or use Debian's", spelling(&rustup))
            })?;
        }
        let libraries =
            PathBuf::from(read(Command::new("rustc").args(["--print", "target-libdir"]))?.trim());
        Ok(Self::Debian { linker: libraries.with_file_name("bin").join("rust-lld") })
    }

    /// The variables under which plain `cargo` builds for the boards.
    pub fn environment(&self) -> Vec<(String, String)> {
        let Self::Debian { linker } = self else { return Vec::new() };
        let path = format!("{DEBIAN_BIN}:{}", std::env::var("PATH").unwrap_or_default());
        let compiler = format!("{DEBIAN_BIN}/rustc");
        let fixed = [
            ("PATH", path.as_str()),
            ("RUSTC", &compiler),
            ("RUSTC_BOOTSTRAP", "1"),
            ("CARGO_UNSTABLE_BUILD_STD", "core"),
        ];
        let linkers = Board::ALL.map(|board| {
            (
                format!("CARGO_TARGET_{}_LINKER", board.target().to_uppercase().replace('-', "_")),
                linker.display().to_string(),
            )
        });
        fixed
            .into_iter()
            .map(|(name, value)| (name.to_owned(), value.to_owned()))
            .chain(linkers)
            .collect()
    }

    /// Cargo for the boards, in a folder.
    pub fn cargo(&self, folder: &Path) -> Command {
        let mut command = match self {
            Self::Rustup => process::cargo(&[]),
            Self::Debian { .. } => {
                let mut command = Command::new(format!("{DEBIAN_BIN}/cargo"));
                process::forget_own_package(&mut command)
                    .env_remove("CARGO")
                    .env_remove("RUSTUP_TOOLCHAIN")
                    .env_remove("RUSTDOC");
                command
            }
        };
        command
            .envs(self.environment())
            .env("CARGO_TARGET_DIR", crate::target_dir().join("firmware"))
            .current_dir(folder);
        command
    }
}

fn has_target(target: &str) -> bool {
    let folder = read(Command::new("rustc").args(["--print", "target-libdir", "--target", target]));
    folder.is_ok_and(|folder| Path::new(folder.trim()).is_dir())
}

/// Adds a target that only rustup has.
pub fn require_target(target: &str) -> Result<()> {
    if has_target(target) {
        return Ok(());
    }
    eprintln!("Installing a target: rustup target add {target}");
    read(Command::new("rustup").args(["target", "add", target])).map(drop)
}

fn has_debian_rust() -> bool {
    let states = read(
        Command::new("dpkg-query")
            .args(["--show", "--showformat", "${db:Status-Status}\n"])
            .args(DEBIAN_RUST),
    );
    states.is_ok_and(|states| states.lines().all(|state| state == "installed"))
}

/// Installs some packages unless a program is there. One thread does so at a time.
pub fn require(program: &str, packages: &[&str]) -> Result<()> {
    static INSTALLING: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = INSTALLING.lock();
    if is_installed(program) { Ok(()) } else { install_packages(packages) }
}

pub fn is_installed(program: &str) -> bool {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&folders).any(|folder| folder.join(program).exists())
}

/// Installs Debian packages if that needs no password, and otherwise says how.
pub fn install_packages(packages: &[&str]) -> Result<()> {
    let install = [&["install", "--yes", "--no-install-recommends"], packages].concat();
    let by_hand = format!("sudo apt-get update && sudo apt-get {}", install.join(" "));
    let is_root = read(Command::new("id").arg("-u")).is_ok_and(|id| id.trim() == "0");
    let prefix: &[&str] = if is_root { &["env"] } else { &["sudo", "--non-interactive", "env"] };
    let apt = |arguments: &[&str]| {
        let mut command = Command::new(prefix[0]);
        command
            .args(&prefix[1..])
            .args(["DEBIAN_FRONTEND=noninteractive", "apt-get"])
            .args(arguments);
        read(&mut command)
    };
    if apt(&["--version"]).is_err() {
        bail!("cannot install packages here. On Debian or Ubuntu, run: {by_hand}");
    }
    eprintln!("Installing with apt-get: {}", packages.join(" "));
    // One source that fails to update need not stop the install.
    let _ = apt(&["update"]);
    // Another task may be installing too.
    apt(&[&install[..], &["-o", "DPkg::Lock::Timeout=600"]].concat())
        .map(drop)
        .with_context(|| format!("cannot install packages. Run: {by_hand}"))
}
