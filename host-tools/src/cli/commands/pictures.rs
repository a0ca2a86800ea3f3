//! `fpn graph` and `fpn plot`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::options::Options;
use crate::cli::args::{Common, ModelFile, Supervision};
use crate::cli::run::{Device, Engine, Legend};
use crate::cli::{files, terminal};
use crate::logs::{Hints, Lines, Log};
use crate::model::Model;
use crate::model::input::{Input, InputKind};
use crate::pictures::{self, Drawing, Statechart, Sweep};
use crate::simulation::Simulation;
use crate::verify::Verdict;

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Svg,
    Mermaid,
    Dot,
}

/// Draw a controller as a statechart, or a plain net as a Petri net
#[derive(Args)]
#[command(after_help = "Examples:
  fpn graph hotend.toml -o hotend.svg
  fpn graph hotend.toml -o - --format mermaid
  fpn graph tank.toml --states -o states.dot")]
pub(crate) struct Graph {
    #[command(flatten)]
    source: ModelFile,
    /// The .svg, .mmd or .dot file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What to write [default: by the file's ending]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Draw a controller's Petri net instead
    #[arg(long, conflicts_with = "states")]
    net: bool,
    /// Draw the reachable states of a small model instead
    #[arg(long)]
    states: bool,
    #[command(flatten)]
    supervision: Supervision,
}

/// Plot the words, the outputs against one or two variables, or a run
#[derive(Args)]
#[command(after_help = "Examples:
  fpn plot heater.toml -o words.svg
  fpn plot heater.toml --after start --against temp -o curve.svg
  fpn plot heater.toml --csv log.csv -o log.svg
  fpn plot heater.toml --violation off_when_idle -o broken.svg
  fpn plot kiln.toml --test ramp_and_soak -o test.svg")]
pub(crate) struct Plot {
    #[command(flatten)]
    source: ModelFile,
    /// The .svg file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Plot the outputs against this variable; give it twice for two
    #[arg(long, value_name = "VARIABLE", conflicts_with = "run")]
    against: Vec<String>,
    /// An input to take first, which sets the mode or another variable; may be repeated
    #[arg(long, value_name = "INPUT", requires = "against")]
    after: Vec<String>,
    /// Plot only this output
    #[arg(long, value_name = "OUTPUT", requires = "against")]
    only: Option<String>,
    /// Replay a log, and plot its readings, modes and outputs over time
    #[arg(long, value_name = "FILE", group = "run")]
    csv: Option<PathBuf>,
    /// The same for inputs, one a line, such as `fpn check --trace` writes
    #[arg(long, value_name = "FILE", group = "run")]
    inputs: Option<PathBuf>,
    /// The same for a run that breaks this requirement
    #[arg(long, value_name = "REQUIREMENT", group = "run")]
    violation: Option<String>,
    /// The same for one of the model's tests, with its plant's states
    #[arg(long, value_name = "TEST", group = "run")]
    test: Option<String>,
    #[command(flatten)]
    hints: Hints,
}

pub(crate) fn graph(args: &Graph, common: &Common) -> Result<()> {
    let options = args.supervision.options(common);
    let model = files::model(&args.source.model, &options)?;
    let format = match (args.format, files::ending(&args.output).as_str()) {
        (Some(format), _) => format,
        (_, "dot" | "gv") => Format::Dot,
        (_, "mmd" | "mermaid") => Format::Mermaid,
        _ => require_svg(&args.output, "`.svg`, `.mmd` or `.dot`").map(|()| Format::Svg)?,
    };
    let text = if args.states || args.net || model.is_plain() {
        let drawing = if args.states {
            Drawing::of_states(&model, &options)
        } else {
            Drawing::of_net(&model)
        };
        let text = drawing.and_then(|drawing| match format {
            Format::Svg => drawing.to_svg(),
            Format::Mermaid => Ok(drawing.to_mermaid()),
            Format::Dot => Ok(drawing.to_dot()),
        });
        let advice = "leave out `--states` to draw the model itself; `fpn check` and `fpn reach` answer questions about any number of states";
        text.map_err(|error| {
            if args.states && error.kind() == ErrorKind::Limit {
                error.with_help(advice)
            } else {
                error
            }
        })?
    } else {
        let write =
            [Statechart::to_svg, Statechart::to_mermaid, Statechart::to_dot][format as usize];
        write(&Statechart::new(&model)?)
    };
    files::write(&args.output, text.as_bytes(), &model.files)
}

pub(crate) fn plot(args: &Plot, common: &Common) -> Result<()> {
    require_svg(&args.output, "`.svg`")?;
    let options = common.options().checked(false);
    let model = files::model(&args.source.model, &options)?;
    let svg = match (args.csv.as_ref().or(args.inputs.as_ref()), &args.violation) {
        _ if let Some(name) = &args.test => {
            let (timeline, result) = crate::simulation::of_test(
                &model,
                model.compile(&options)?.net(),
                crate::testing::find(&model, name)?,
                &options,
            )?;
            terminal::warn(&result.failure.map(|failure| {
                Error::new(format!("the plot ends where the test fails: {}", failure.message))
                    .diagnostic()
                    .clone()
            }));
            timeline.to_svg(None)
        }
        (None, None) if args.against.is_empty() => pictures::words(&model, None),
        (None, None) => sweep(&model, args, &options)?.to_svg(None),
        _ => replay(&model, args, &options),
    }?;
    files::write(
        &args.output,
        svg.as_bytes(),
        &[&model.files[..], args.csv.as_slice(), args.inputs.as_slice()].concat(),
    )
}

fn require_svg(path: &std::path::Path, endings: &str) -> Result<()> {
    if files::ending(path) == "svg" || path.as_os_str() == "-" {
        return Ok(());
    }
    Err(Error::new(format!(
        "cannot write {}: this picture is written as {endings}",
        path.display()
    )))
}

fn find<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Result<usize> {
    known
        .clone()
        .position(|known| known == name)
        .ok_or_else(|| Error::new(format!("unknown {kind} `{name}`")).suggest(name, known))
}

/// Each point is a fresh controller that takes `--after`, the readings, and `sample` if there is one.
fn sweep<'m>(model: &'m Model, args: &Plot, options: &Options) -> Result<Sweep<'m>> {
    let variables = model.variables.iter().map(|variable| variable.name.value.as_str());
    let against = args
        .against
        .iter()
        .map(|name| find("variable", name, variables.clone()))
        .collect::<Result<Vec<_>>>()?;
    let first_reading = |&variable: &usize| InputKind::at(variable, 0);
    against.iter().try_for_each(|variable| model.vocabulary().admit(&first_reading(variable)))?;
    let outputs = model.outputs.iter().map(|output| output.name.value.as_str());
    let only = args.only.as_ref().map(|name| find("output", name, outputs)).transpose()?;
    let compiled = model.compile(options)?;
    let mut start =
        Device::new(compiled.net(), Legend::new(compiled.net(), &model.vocabulary().names))?;
    model.inputs(&args.after)?.iter().try_for_each(|input| start.step(input).map(drop))?;

    let sample = model.vocabulary().end_of_row();
    let mut has_fired = false;
    let sweep = Sweep::new(model, &against, only, |positions| {
        let mut device = start.clone();
        let readings = against
            .iter()
            .zip(positions)
            .map(|(&variable, &position)| InputKind::at(variable, position));
        for input in readings.chain(sample.clone()) {
            has_fired |= !device.step(&Input(input))?.fired.is_empty();
        }
        Ok(device.state()?.outputs)
    })?;
    if !has_fired {
        let warning = Error::new("no reading fired anything, so the plot is flat")
            .with_help("set the mode and the other variables with `--after`");
        terminal::warn([warning.diagnostic()]);
    }
    Ok(sweep)
}

/// The run of a log, of some inputs, or of a requirement's counterexample.
fn replay(model: &Model, args: &Plot, options: &Options) -> Result<String> {
    let (compiled, mut inputs) = (model.compile(options)?, Vec::new());
    if let Some(path) = &args.csv {
        let mut log =
            Log::new(Lines::open(path)?, model.vocabulary(), model.has_clocks(), &args.hints)?;
        let run = Simulation::of_log(model, compiled.net(), &mut log, options)?;
        terminal::warn(&log.take_warnings());
        terminal::note([&log.summary()]);
        return run.timeline.to_svg(None);
    }
    if let Some(path) = &args.inputs {
        Lines::open(path)?.each_input(model.vocabulary(), &mut |_, input| {
            inputs.push(input.clone());
            Ok(())
        })?;
    }
    if let Some(name) = &args.violation {
        let index =
            find("requirement", name, model.requirements.iter().map(|of| of.name.value.as_str()))?;
        inputs = match &model.check(options)?.requirements[index].verdict {
            Verdict::Violated(trace) => model.inputs(trace),
            Verdict::Proved => Err(Error::new(format!("`{name}` is proved, so no run breaks it"))
                .with_kind(ErrorKind::Refused)),
            Verdict::Unknown(why) => {
                Err(Error::new(format!("no run that breaks `{name}` was found: {why}")))
            }
        }?;
    }
    Simulation::of_inputs(model, compiled.net(), &inputs, options)?.timeline.to_svg(None)
}
