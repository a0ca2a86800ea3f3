//! Builds C programs on `firmware/c/board.h`, and runs them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::board::Board;
use crate::process::{read, read_within};
use crate::toolchain::{self, Toolchain};

/// What generated C must be silent under.
pub const WARNINGS: [&str; 5] = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Machine {
    /// With the sanitiser for undefined behaviour.
    Host,
    Microbit,
    Atmega328p,
}

pub fn folder() -> PathBuf {
    crate::root().join("firmware/c")
}

impl Machine {
    /// Its C compiler, once that is installed.
    fn compiler(self) -> Result<Command> {
        let (program, packages, flags): (_, &[&str], _) = match self {
            Self::Host => {
                ("gcc", &["gcc", "libc6-dev"], "-O1 -fsanitize=undefined -fno-sanitize-recover")
            }
            Self::Microbit => (
                "arm-none-eabi-gcc",
                &["gcc-arm-none-eabi"],
                "-Os -flto -mcpu=cortex-m0 -mthumb -ffreestanding -nostdlib -Tmicrobit.ld",
            ),
            Self::Atmega328p => ("avr-gcc", &["gcc-avr", "avr-libc"], "-O2 -flto -mmcu=atmega328p"),
        };
        toolchain::require(program, packages)?;
        let mut command = Command::new(program);
        command.args(flags.split(' ')).arg("-std=c99").args(WARNINGS).current_dir(folder());
        Ok(command)
    }

    /// Makes a program of some sources and flags, among which a function `program` is defined.
    pub fn build(self, arguments: &[String], program: &Path) -> Result<()> {
        let own = ["host.c", "microbit.c", "atmega328p.c"][self as usize];
        read(self.compiler()?.args(arguments).args(["-I.", own, "-lgcc", "-o"]).arg(program))
            .map(drop)
    }

    /// All that a program writes.
    pub fn run(self, program: &Path) -> Result<String> {
        let mut command = match self {
            Self::Host => Command::new(program),
            Self::Microbit => {
                Toolchain::get()?;
                let mut qemu = crate::qemu::command(Board::Microbit, program);
                qemu.args(["-icount", "shift=10,sleep=off"]);
                qemu
            }
            Self::Atmega328p => {
                let mut simavr = simavr()?;
                simavr.arg(program);
                simavr
            }
        };
        let text = read_within(&mut command, Duration::from_secs(120))?;
        Ok(if self == Self::Atmega328p { uart_text(&text) } else { text })
    }

    /// Each row of numbers that a program writes.
    pub fn rows(self, program: &Path) -> Result<Vec<Vec<u32>>> {
        let text = self.run(program)?.replace('\n', "");
        let row = |row: &str| {
            let numbers = row.split_whitespace().map(|number| u32::from_str_radix(number, 16));
            numbers.collect::<Result<_, _>>().with_context(|| format!("not numbers: {row}"))
        };
        text.split_terminator(';').map(row).collect()
    }
}

/// The advisory rules of MISRA C:2012 that generated C departs from. `docs/c.md` gives the reasons.
pub const DEPARTURES: [&str; 10] =
    ["2.3", "2.4", "2.5", "5.9", "8.7", "8.9", "12.1", "15.4", "15.5", "18.4"];

/// Each rule that cppcheck's MISRA check finds some files to break, and where. Other errors count too.
pub fn misra_findings(folder: &Path, files: &[String]) -> Result<Vec<(String, String)>> {
    toolchain::require("cppcheck", &["cppcheck"])?;
    let mut said = String::new();
    // Over several files, it takes their nameless enumerations for one tag.
    for file in files {
        let mut command = Command::new("cppcheck");
        command.args(["--quiet", "--std=c99", "--addon=misra", "--template={id} {file}:{line}"]);
        let output = command.arg(file).current_dir(folder).output()?;
        said += &String::from_utf8_lossy(&[output.stdout, output.stderr].concat());
        anyhow::ensure!(output.status.success(), "cppcheck failed: {said}");
    }
    let finding = |line: &str| {
        let (rule, place) = line.split_once(' ').unwrap_or((line, ""));
        (rule.trim_start_matches("misra-c2012-").to_owned(), place.to_owned())
    };
    Ok(said.lines().map(finding).collect())
}

/// An Arduino Uno's processor.
pub fn simavr() -> Result<Command> {
    toolchain::require("simavr", &["simavr"])?;
    let mut command = Command::new("simavr");
    command.args(["--mcu", "atmega328p", "--freq", "16000000"]);
    Ok(command)
}

/// simavr writes each line from the UART in green, with a dot for each control character.
pub fn uart_text(text: &str) -> String {
    let lines = text.split("\u{1b}[32m").skip(1).filter_map(|rest| rest.lines().next());
    lines.flat_map(|line| [line.trim_end_matches('.'), "\n"]).collect()
}
