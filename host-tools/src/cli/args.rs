//! The commands, and the arguments that several of them share.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::commands::{compile, convert, flash, new, paper, pictures, prove, sign, test, tune};
use super::{run, terminal};
use crate::base::options::{Dialect, Options, Search};
use crate::base::text::parse_duration;

/// Proves, compiles and runs fuzzy event controllers for microcontrollers
#[derive(Parser)]
#[command(
    name = "fpn",
    version,
    after_help = "\
Example:
  fpn new kettle
  fpn check kettle/model.toml
  fpn run kettle/model.toml start temp=20

Exit codes: 0 done, 1 the answer is no, 2 bad input or a limit was hit."
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Command,
    #[command(flatten)]
    pub(super) common: Common,
}

#[derive(Subcommand)]
pub(super) enum Command {
    New(new::New),
    Run(run::Run),
    Check(prove::Check),
    Test(test::Test),
    Mutate(test::Mutate),
    Tune(tune::Tune),
    Supervise(prove::Supervise),
    Compile(compile::Compile),
    Inspect(compile::Inspect),
    Keygen(sign::Keygen),
    Sign(sign::Sign),
    Flash(flash::Flash),
    Graph(pictures::Graph),
    Plot(pictures::Plot),
    Convert(convert::Convert),
    Fire(paper::Fire),
    Accept(paper::Accept),
    Extend(convert::Extend),
    Rules(paper::Rules),
    Reach(paper::Reach),
    Equiv(paper::Equiv),
    /// Print the JSON Schema of a model file, with which an editor completes and checks its keys
    #[command(after_help = "Example:\n  fpn schema > model.schema.json")]
    Schema,
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  fpn completions bash > ~/.local/share/bash-completion/completions/fpn"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub(super) struct Common {
    /// Print results as JSON
    #[arg(long, global = true)]
    pub(super) json: bool,
    /// Use only this kind of search [default: whichever is faster]
    #[arg(long, global = true, value_enum)]
    search: Option<Search>,
    /// Stop searching after this long, such as 30s [default: 10min]
    #[arg(long, global = true, value_name = "TIME", value_parser = parse_time)]
    time_limit: Option<Duration>,
    /// Stop a search that holds this much, such as 500MiB [default: 2GiB]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    memory_limit: Option<u64>,
    /// Stop each explicit search after this many states; fewer than the default imply `--search explicit`
    #[arg(long, global = true, value_name = "N", default_value_t = Options::DEFAULT_MAX_STATES)]
    max_states: usize,
    /// Have firmware pass a variable's value times N, instead of the model's `scale`; may be repeated.
    /// `auto` picks a power of ten for each variable that has no scale
    #[arg(long, global = true, value_name = "V=N|auto", value_parser = parse_scale)]
    scale: Vec<Scale>,
    /// Replace one of the model's constants; may be repeated
    #[arg(long, global = true, value_name = "NAME=VALUE", value_parser = parse_constant)]
    set: Vec<(String, String)>,
    /// Read a fuzzy system as this tool does
    #[arg(long, global = true, value_enum, value_name = "TOOL")]
    dialect: Option<Dialect>,
}

#[derive(Clone)]
enum Scale {
    Auto,
    Of(String, f64),
}

fn parse_constant(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) =
        text.split_once('=').ok_or("write a constant and its value, as in `cells=96`")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

fn parse_scale(text: &str) -> Result<Scale, &'static str> {
    if text == "auto" {
        return Ok(Scale::Auto);
    }
    let (name, number) = text
        .rsplit_once('=')
        .ok_or("write `auto`, or a variable and a number, as in `temp=100`")?;
    let scale = number.trim().parse().ok().filter(|scale: &f64| scale.is_finite() && *scale > 0.0);
    Ok(Scale::Of(name.trim().to_owned(), scale.ok_or("a scale is a number above 0")?))
}

/// A bare number is seconds.
fn parse_time(text: &str) -> Result<Duration, String> {
    let unit = if text.ends_with(char::is_alphabetic) { "" } else { "s" };
    let ms = parse_duration(&format!("{text}{unit}")).map_err(|error| error.to_string())?;
    Ok(Duration::from_millis(ms.into()))
}

/// A bare number is MiB.
fn parse_size(text: &str) -> Result<u64, &'static str> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let bits = match text[number.len()..].to_lowercase().trim_end_matches(['i', 'b']) {
        "m" => Some(20),
        "g" => Some(30),
        _ => (number == text).then_some(20),
    };
    let size =
        number.trim().parse::<f64>().ok().zip(bits).map(|(size, bits)| size * f64::from(1 << bits));
    size.map(|bytes| bytes as u64)
        .filter(|&bytes| bytes >= 1 << 20)
        .ok_or("write a size of 1MiB or more, in `MiB` or `GiB`")
}

impl Common {
    pub(super) fn options(&self) -> Options {
        let mut options = Options::default().max_states(self.max_states);
        (options.progress, options.search) = (terminal::show_search, self.search);
        options = self.time_limit.into_iter().fold(options, Options::time_limit);
        options = self.memory_limit.into_iter().fold(options, Options::memory_limit).begin();
        (options.dialect, options.constants) = (self.dialect, self.set.clone());
        self.scale.iter().fold(options, |options, scale| match scale {
            Scale::Auto => options.scale_auto(),
            Scale::Of(name, scale) => options.scale(name, *scale),
        })
    }
}

#[derive(Args)]
pub(super) struct ModelFile {
    /// A .toml, .pnml, .fll, .fis or .fcl file
    pub(super) model: PathBuf,
}

#[derive(Args)]
pub(super) struct ModelOrImage {
    /// A .toml, .pnml, .fll, .fis or .fcl file, or a compiled .fpn image
    pub(super) model: PathBuf,
}

#[derive(Args)]
pub(super) struct Supervision {
    /// The degree to which requirements must hold, instead of the model's `level`
    #[arg(long, value_name = "DEGREE")]
    pub(super) level: Option<f64>,
    /// Refuse nothing, to see what goes wrong without the supervisor
    #[arg(long)]
    pub(super) no_supervisor: bool,
}

impl Supervision {
    pub(super) fn options(&self, common: &Common) -> Options {
        self.level
            .into_iter()
            .fold(common.options().supervised(!self.no_supervisor), Options::level)
    }
}

#[derive(Args)]
pub(super) struct Compilation {
    /// Compile even if a requirement is violated or not proved
    #[arg(long)]
    unchecked: bool,
    /// Write an image that can run where it lies in flash, with no copy in RAM
    #[arg(long)]
    in_place: bool,
    #[command(flatten)]
    supervision: Supervision,
}

impl Compilation {
    pub(super) fn options(&self, common: &Common) -> Options {
        self.supervision.options(common).checked(!self.unchecked).in_place(self.in_place)
    }
}

#[derive(Args)]
pub(super) struct EngineChoice {
    /// Which engine computes the result
    #[arg(long, value_enum, default_value_t)]
    pub(super) engine: Engine,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(super) enum Engine {
    /// The device's own, in fixed point, on the compiled image
    #[default]
    Device,
    /// The definitions, in f64
    Reference,
}

#[derive(Args)]
pub(super) struct Baud {
    /// The serial port's speed
    #[arg(long, default_value_t = 115_200, value_parser = clap::value_parser!(u32).range(50..))]
    pub(super) baud: u32,
}
