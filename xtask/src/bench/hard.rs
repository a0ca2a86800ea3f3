//! Models of the shapes that are hard to prove, and the bugs that are planted in them.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::root;
use crate::toolchain::require;

pub const MODELS: [&str; 9] = [
    "ramp",
    "filtered-pi",
    "pack-4",
    "pack-15",
    "cover",
    "charge",
    "hotends-4",
    "chain-16",
    "fischer-6",
];

/// A model, a text in it, what replaces that, and the requirement that then breaks.
pub const PLANTED: [(&str, &str, &str, &str); 5] = [
    ("pack-15", " or c15 > 3800\", after", "\", after", "stops_overcharge"),
    ("chain-16", "s0 - s2 > 100", "s0 - s2 > 99", "spread"),
    (
        "cover",
        "too_long_down = { from = [\"closing\"]",
        "too_long_down = { from = [\"idle\"]",
        "bounded_down",
    ),
    ("charge", "122min", "120min", "no_overcharge"),
    ("fischer-6", "1000ms", "2001ms", "mutex"),
];

pub fn path(name: &str) -> PathBuf {
    root().join(format!("tests/data/hard/{name}.toml"))
}

pub fn edited(name: &str, from: &str, to: &str) -> Result<String> {
    let text = std::fs::read_to_string(path(name))?;
    ensure!(text.contains(from), "`{name}` has no `{from}`");
    Ok(text.replace(from, to))
}

/// Hotends that share nothing.
pub fn hotends(copies: usize) -> String {
    let part = |copy: usize| {
        let names = ["temp", "target", "heater"].map(|name| format!("{name} = '{name}{copy}'"));
        format!(
            "parts.h{copy} = {{ file = '{}', rename = {{ {} }} }}\n",
            path("hotend").display(),
            names.join(", ")
        )
    };
    (0..copies).map(part).collect()
}

/// Whether ABC's `pdr` proves every output of a circuit, if it can tell in time.
pub fn abc_proves(circuit: &Path, seconds: u32) -> Result<Option<bool>> {
    require("berkeley-abc", &["berkeley-abc"])?;
    let script = format!("read {}; pdr -T {seconds}", circuit.display());
    let mut abc = Command::new("timeout");
    let output = abc.args([&(seconds + 5).to_string(), "berkeley-abc", "-c", &script]).output()?;
    let said = String::from_utf8_lossy(&output.stdout);
    let answers = [("Property proved", true), ("was asserted in frame", false)];
    Ok(answers.into_iter().find(|(text, _)| said.contains(text)).map(|(_, is_proved)| is_proved))
}
