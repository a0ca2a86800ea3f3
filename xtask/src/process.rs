//! Running other programs.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

/// The command as a person would type it.
pub fn spelling(command: &Command) -> String {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ")
}

/// The host's Cargo, in the checkout.
pub fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    forget_own_package(&mut command).args(arguments).current_dir(crate::root());
    command
}

/// As [`cargo`], on a core that nothing else wants.
pub fn cargo_when_idle(arguments: &[&str]) -> Command {
    let mut command = Command::new("nice");
    command.args(["-n", "19"]).arg(cargo(&[]).get_program());
    forget_own_package(&mut command).args(arguments).current_dir(crate::root());
    command
}

/// Cargo describes the running package in variables, which would make nested builds stale.
pub fn forget_own_package(command: &mut Command) -> &mut Command {
    let describes = |name: &str| {
        name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_") || name == "OUT_DIR"
    };
    std::env::vars_os()
        .filter(|(name, _)| name.to_str().is_some_and(describes))
        .fold(command, |command, (name, _)| command.env_remove(name))
}

pub fn run(command: &mut Command) -> Result<()> {
    let status =
        command.status().with_context(|| format!("cannot start `{}`", spelling(command)))?;
    ensure!(status.success(), "`{}` failed", spelling(command));
    Ok(())
}

/// Runs a command quietly, and gives its standard output.
pub fn read(command: &mut Command) -> Result<String> {
    let output =
        command.output().with_context(|| format!("cannot start `{}`", spelling(command)))?;
    ensure!(
        output.status.success(),
        "`{}` failed:\n{}",
        spelling(command),
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Whether a command succeeds before its time is up.
pub fn succeeds_within(command: &mut Command, limit: Duration) -> bool {
    ends_well(command.stdout(std::io::stderr()), limit)
}

/// All that a command writes, if it succeeds before its time is up.
pub fn read_within(command: &mut Command, limit: Duration) -> Result<String> {
    let (is_done, text) = written_within(command, limit)?;
    ensure!(is_done, "`{}` failed, or was stopped after {limit:?}:\n{text}", spelling(command));
    Ok(text)
}

/// Whether a command succeeds before its time is up, and all that it writes.
pub fn written_within(command: &mut Command, limit: Duration) -> Result<(bool, String)> {
    let file = tempfile::NamedTempFile::new()?;
    command.stdout(file.as_file().try_clone()?).stderr(file.as_file().try_clone()?);
    let is_done = ends_well(command, limit);
    Ok((is_done, String::from_utf8_lossy(&std::fs::read(file)?).into_owned()))
}

fn ends_well(command: &mut Command, limit: Duration) -> bool {
    let Ok(mut child) = command.stdin(Stdio::null()).spawn() else { return false };
    let start = Instant::now();
    while start.elapsed() < limit {
        if let Ok(Some(status)) = child.try_wait() {
            return status.success();
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    let _ = child.kill().and_then(|()| child.wait());
    false
}
