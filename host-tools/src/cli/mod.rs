//! The `fpn` command: arguments in, the library called, text or JSON out.

mod args;
mod commands;
mod emulator;
mod files;
mod run;
mod terminal;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::base::error::{ErrorKind, Result};
use crate::base::stack::with_deep_stack;
use args::{Cli, Command};
use commands::{compile, convert, flash, new, paper, pictures, prove, sign, test, tune};
pub use emulator::{Emulator, Observation, Script, Task};

/// What a command found, as its exit code.
#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Yes = 0,
    No = 1,
    Unknown = 2,
}

/// Runs `fpn`. With an emulator, `accept` and `run` are computed by firmware in it.
pub fn main(
    arguments: impl IntoIterator<Item = OsString>,
    emulator: Option<&dyn Emulator>,
) -> ExitCode {
    let cli = Cli::parse_from(arguments);
    let answer = match emulator {
        None => with_deep_stack(|| dispatch(&cli, None)),
        Some(_) => dispatch(&cli, emulator),
    };
    match answer {
        Ok(answer) => ExitCode::from(answer as u8),
        Err(error) => {
            terminal::error(&error);
            ExitCode::from(if error.kind() == ErrorKind::Refused { 1 } else { 2 })
        }
    }
}

fn dispatch(Cli { command, common }: &Cli, emulator: Option<&dyn Emulator>) -> Result<Answer> {
    match command {
        Command::Check(args) => return prove::check(args, common),
        Command::Equiv(args) => return paper::equiv(args, common),
        Command::Test(args) => return test::test(args, common),
        Command::Mutate(args) => test::mutate(args, common),
        Command::Tune(args) => tune::tune(args, common),
        Command::New(args) => new::new(args),
        Command::Run(args) => run::run(args, common, emulator),
        Command::Supervise(args) => prove::supervise(args, common),
        Command::Compile(args) => compile::compile(args, common),
        Command::Inspect(args) => compile::inspect(args, common),
        Command::Keygen(args) => sign::keygen(args, common),
        Command::Sign(args) => sign::sign(args, common),
        Command::Flash(args) => flash::flash(args, common),
        Command::Graph(args) => pictures::graph(args, common),
        Command::Plot(args) => pictures::plot(args, common),
        Command::Convert(args) => convert::convert(args, common),
        Command::Fire(args) => paper::fire(args, common),
        Command::Accept(args) => paper::accept(args, common, emulator),
        Command::Extend(args) => convert::extend(args, common),
        Command::Rules(args) => paper::rules(args, common),
        Command::Reach(args) => paper::reach(args, common),
        Command::Schema => {
            terminal::write(format!("{:#}\n", crate::read::formats::schema()).as_bytes());
            Ok(())
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "fpn", &mut script);
            terminal::write(&script);
            Ok(())
        }
    }
    .map(|()| Answer::Yes)
}
