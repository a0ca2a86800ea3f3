pub mod edges;
pub mod engines;
pub mod generated;
pub mod graph;
pub mod random;
pub mod scenario;
pub mod systems;
pub mod tables;
pub mod whole;
pub mod wide;

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use fuzzy_petri_tools::{Compiled, Input, Model, Options};
use serde_json::Value;
use tempfile::TempDir;
pub use xtask::bench::mutants::DEVICES;

pub const FPN: &str = env!("CARGO_BIN_EXE_fpn-under-test");
pub const BIT: f64 = 1.0 / 65_535.0;

/// The seeds of a property test. `FPN_SEEDS` asks for another number of them.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("FPN_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

pub fn example(name: &str) -> String {
    xtask::example(name).display().to_string()
}

pub fn data(name: &str) -> String {
    xtask::root().join("tests/data").join(name).display().to_string()
}

pub fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap()
}

pub fn load(path: &str) -> Model {
    Model::load(path, &Options::default()).unwrap()
}

pub fn model(text: &str) -> Model {
    Model::from_toml(text).unwrap()
}

/// Without proving anything.
pub fn compile(model: &Model) -> Compiled {
    model.compile(&Options::default().checked(false)).unwrap()
}

pub fn inputs(model: &Model, texts: &[impl AsRef<str>]) -> Vec<Input> {
    model.inputs(texts).unwrap()
}

#[track_caller]
pub fn assert_near(actual: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = actual.len() == expected.len()
        && actual.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{actual:?} is not within {tolerance} of {expected:?}");
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "`{part}` is not in:\n{text}"));
}

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command, stdin: &[u8]) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(stdin).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn fails(self, code: i32, parts: &[&str]) {
        assert_has(&self.exits(code).stderr, parts);
    }

    #[track_caller]
    pub fn lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The first line of each warning.
    pub fn warnings(&self) -> Vec<&str> {
        self.stderr.lines().filter(|line| line.starts_with("warning:")).collect()
    }

    /// The one line of a run that succeeded.
    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.exits(0).stdout).unwrap()
    }
}

pub fn fpn(arguments: &[impl AsRef<OsStr>]) -> Run {
    Run::of(Command::new(FPN).args(arguments), b"")
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn root(&self) -> PathBuf {
        self.0.path().to_owned()
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }
}

pub fn utf16(text: &str) -> Vec<u8> {
    "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
}

/// For text whose characters are all in Latin-1.
pub fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap()).collect()
}
