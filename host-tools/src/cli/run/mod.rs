//! `fpn run`: inputs from some source, through some engine, into some report.

mod engines;
mod judge;
mod native;
mod prompt;
mod remote;
mod report;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use fuzzy_petri::Degree;

use super::args::{Baud, Common, ModelOrImage, Supervision};
use super::emulator::{Emulator, Script, Task};
use super::files::Opened;
use super::terminal;
use crate::analyse::supervisor;
use crate::api::Built;
use crate::base::degree;
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::text::Span;
use crate::device::Port;
use crate::logs::{Hints, Lines, Log};
use crate::model::input::{Input, InputKind, Vocabulary};
use crate::model::sample::Latest;
use crate::program::Program;
pub(super) use engines::{Device, Engine, Legend};
use judge::Judge;
pub(super) use native::Native;
use report::{Format, Report};

/// Step a controller through some inputs
#[derive(Args)]
#[command(after_help = "Examples:
  fpn run heater.toml start temp=21.5 temp=80 +30s
  fpn run heater.toml --csv log.csv --format csv > results.csv
  fpn run heater.toml --port /dev/ttyACM0 start

With no inputs, they come from standard input: on a terminal, at a prompt.")]
pub(super) struct Run {
    #[command(flatten)]
    source: ModelOrImage,
    /// Events, words (V.word), readings (V=3.2), samples (S:V=3.2,W=1), fuzzy readings ('V~triangle(2,3,4)') and time (+30s)
    #[arg(group = "feed")]
    input: Vec<String>,
    /// Read the inputs from a file, one a line; `-` is standard input
    #[arg(long, value_name = "FILE", group = "feed")]
    inputs: Option<PathBuf>,
    /// Replay a log with a column for each variable, and perhaps `time` and `event`
    #[arg(long, value_name = "FILE", group = "feed")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    hints: Hints,
    /// How to print each step
    #[arg(long, value_enum, default_value_t, conflicts_with = "json")]
    format: Format,
    /// Which engine takes the steps
    #[arg(long, value_enum, default_value_t)]
    engine: EngineKind,
    #[command(flatten)]
    supervision: Supervision,
    /// Step the device on this serial port, from the state that it is in
    #[arg(long, conflicts_with = "engine")]
    port: Option<String>,
    /// Return the device to its initial state first
    #[arg(long, requires = "port")]
    reset: bool,
    #[command(flatten)]
    line: Baud,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum EngineKind {
    /// The device's own, in fixed point, on the compiled image
    #[default]
    Device,
    /// The definitions, in f64
    Reference,
    /// The generated C, built with $CC and $CFLAGS, on the integer readings that firmware would pass
    C,
}

/// How long a stream of inputs may take to end, once nothing reads the results.
const UNREAD_PATIENCE: Duration = Duration::from_secs(1);

/// Takes an input's text and the input.
type Take<'a> = dyn FnMut(&str, &Input) -> Result<()> + 'a;

pub(super) fn run(args: &Run, common: &Common, emulator: Option<&dyn Emulator>) -> Result<()> {
    let options = args.supervision.options(common).checked(false);
    let opened = Opened::open(&args.source.model, &options)?;
    let vocabulary = opened.vocabulary()?;
    let feed = Feed::new(args, &vocabulary, opened.has_clocks())?;
    let format = if common.json { Format::Json } else { args.format };
    let from_start = opened.model("").ok().filter(|_| args.port.is_none() || args.reset);
    let judge = Judge::new(from_start.filter(|_| format != Format::Csv), &options)?;
    let drive =
        |engine: &mut dyn Engine, feed: &Feed<'_>| drive(engine, feed, &vocabulary, format, judge);
    if args.engine == EngineKind::C {
        let built = Built::new(opened.model("`--engine c`")?, &options)?;
        terminal::note(built.compiled.notes());
        return drive(&mut Native::new(&built)?, &feed);
    }
    if args.engine == EngineKind::Reference {
        let model = opened.model("the reference engine")?;
        // The reference has no limit on sums, so only a supervisor needs the program.
        let supervise = |_| supervisor::in_force(&Program::lower(model)?, &options);
        let supervisor = model.controllable.first().map(supervise).transpose()?.flatten();
        return drive(&mut engines::Reference::new(model, supervisor), &feed);
    }

    let mut level = options.given_level()?.map(|level| Degree::from_bits(degree::to_bits(level)));
    let mut compiled = opened.compiled(&options)?;
    if let Some(name) = &args.port {
        let port = Port::open(name, args.line.baud)?;
        if level.is_some() && !remote::runs(&port, &compiled) {
            // The device most likely has the model at its own level.
            compiled =
                opened.compiled(&common.options().supervised(options.supervised).checked(false))?;
        }
        let level = level.filter(|_| compiled.header().level > 0);
        let mut device =
            remote::Serial::new(port, &compiled, &vocabulary.names, args.reset, level)?;
        return drive(&mut device, &feed);
    }
    // A model was compiled for the level. An image has its own.
    level.take_if(|_| matches!(opened, Opened::Model(_)) || compiled.header().level == 0);
    let legend = Legend::new(compiled.net(), &vocabulary.names);
    let Some(emulator) = emulator else {
        let mut device = Device::new(compiled.net(), legend)?;
        level.into_iter().for_each(|level| device.set_level(level));
        return drive(&mut device, &feed);
    };
    let mut listed = Vec::new();
    let summary = feed.each(&vocabulary, &mut |text, input| {
        listed.push((text.to_owned(), input.clone()));
        require_supervisable(input, &legend)
    })?;
    terminal::note(&summary);
    let inputs: Vec<Input> = listed.iter().map(|(_, input)| input.clone()).collect();
    let seen =
        Script::new(&compiled, Task::Run(level.map(Degree::to_bits)), &inputs).run_on(emulator)?;
    drive(&mut remote::Replay::new(seen, legend), &Feed::Listed(listed))
}

fn drive(
    engine: &mut dyn Engine,
    feed: &Feed<'_>,
    vocabulary: &Vocabulary,
    format: Format,
    mut judge: Judge<'_>,
) -> Result<()> {
    if matches!(feed, Feed::Terminal) && format == Format::Text {
        return prompt::converse(engine, vocabulary);
    }
    let is_live = matches!(feed, Feed::Terminal)
        || matches!(feed, Feed::Lines(path) if path.as_os_str() == "-");
    let mut report = Report::new(format, vocabulary, engine.legend(), is_live);
    let (may_be_endless, mut unread_since) = (feed.may_be_endless(), None);
    let result = feed.each(vocabulary, &mut |text, input| {
        if may_be_endless
            && terminal::is_closed()
            && unread_since.get_or_insert_with(Instant::now).elapsed() > UNREAD_PATIENCE
        {
            return Err(Error::new("stopped before the inputs' end, as nothing reads the results"));
        }
        require_supervisable(input, engine.legend())?;
        let step = engine.step(input)?;
        report.step(text, input, &step, &engine.state()?, judge.broken(input, &step));
        Ok(())
    });
    report.flush();
    result.map(|summary| terminal::note(&summary))
}

fn require_supervisable(input: &Input, legend: &Legend) -> Result<()> {
    if legend.is_supervised && matches!(input.0, InputKind::Fuzzy { .. }) {
        return Err(Error::new(
            "a model with a supervisor refuses fuzzy readings, which its proofs do not cover",
        ));
    }
    Ok(())
}

pub(super) fn clamp_warning(text: &str, input: &Input) -> Option<Diagnostic> {
    input.is_clamped().then(|| {
        Diagnostic::new(format!("`{text}` is outside the range, and was clamped"), &Span::default())
    })
}

/// Where the inputs come from.
enum Feed<'a> {
    Listed(Vec<(String, Input)>),
    Lines(&'a Path),
    Log { path: &'a Path, hints: &'a Hints, has_clocks: bool },
    Terminal,
}

impl<'a> Feed<'a> {
    /// Arguments are all read before the first step, so a slip in one steps nothing.
    fn new(args: &'a Run, vocabulary: &Vocabulary, has_clocks: bool) -> Result<Self> {
        Ok(match (&args.csv, &args.inputs, &args.input[..]) {
            (Some(path), ..) => Self::Log { path, hints: &args.hints, has_clocks },
            (_, Some(path), _) => Self::Lines(path),
            (.., []) if std::io::stdin().is_terminal() => Self::Terminal,
            (.., []) => Self::Lines(Path::new("-")),
            (.., [only]) if only == "-" => Self::Lines(Path::new("-")),
            (.., texts) => {
                let mut latest = Latest::default();
                let read =
                    |text: &String| Ok((text.clone(), vocabulary.parse_next(text, &mut latest)?));
                Self::Listed(texts.iter().map(read).collect::<Result<_>>()?)
            }
        })
    }

    fn may_be_endless(&self) -> bool {
        match self {
            Self::Listed(_) => false,
            Self::Lines(path) | Self::Log { path, .. } => !path.is_file(),
            Self::Terminal => true,
        }
    }

    /// For a log, it gives what was understood.
    fn each(&self, vocabulary: &Vocabulary, take: &mut Take<'_>) -> Result<Option<Diagnostic>> {
        match self {
            Self::Listed(inputs) => {
                inputs.iter().try_for_each(|(text, input)| take(text, input)).map(|()| None)
            }
            Self::Terminal => Self::Lines(Path::new("-")).each(vocabulary, take),
            Self::Lines(path) => Lines::open(path)?.each_input(vocabulary, take).map(|()| None),
            Self::Log { path, hints, has_clocks } => {
                let mut log = Log::new(Lines::open(path)?, vocabulary, *has_clocks, hints)?;
                terminal::warn(&log.take_warnings());
                while let Some(row) = log.next_row()? {
                    row.inputs
                        .iter()
                        .try_for_each(|(text, input)| take(text, input))
                        .map_err(|error| log.at(row.line, error))?;
                }
                terminal::warn(&log.take_warnings());
                Ok(Some(log.summary()))
            }
        }
    }
}
