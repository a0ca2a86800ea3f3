//! `fpn graph` and `fpn plot`.

use std::path::PathBuf;

use clap::Args;

use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::cli::args::{Common, LogColumns, ModelFile, Supervision};
use crate::cli::run::{Device, Engine, Legend, step_in_slices};
use crate::cli::{files, terminal};
use crate::logs::Log;
use crate::model::Model;
use crate::model::input::{Input, InputKind};
use crate::pictures::{self, Drawing, Sweep, Timeline};

/// Draw the net, or the graph of its states
#[derive(Args)]
#[command(after_help = "Examples:
  fpn graph valve.toml -o valve.svg
  fpn graph tank.toml --states -o states.dot")]
pub(crate) struct Graph {
    #[command(flatten)]
    source: ModelFile,
    /// The .svg or .dot file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Draw the reachable states of a small model instead
    #[arg(long)]
    states: bool,
    #[command(flatten)]
    supervision: Supervision,
}

/// Plot the words, the outputs against one or two variables, or a log
#[derive(Args)]
#[command(after_help = "Examples:
  fpn plot heater.toml -o words.svg
  fpn plot heater.toml --after start --against temp -o curve.svg
  fpn plot heater.toml --csv log.csv -o log.svg")]
pub(crate) struct Plot {
    #[command(flatten)]
    source: ModelFile,
    /// The .svg file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Plot the outputs against this variable; give it twice for two
    #[arg(long, value_name = "VARIABLE", conflicts_with = "csv")]
    against: Vec<String>,
    /// An input to take first, which sets the mode or another variable; may be repeated
    #[arg(long, value_name = "INPUT", requires = "against")]
    after: Vec<String>,
    /// Plot only this output
    #[arg(long, value_name = "OUTPUT", requires = "against")]
    only: Option<String>,
    /// Replay a log, and plot its readings, modes and outputs over time
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    columns: LogColumns,
}

pub(crate) fn graph(args: &Graph, common: &Common) -> Result<()> {
    let options = args.supervision.options(common);
    let model = files::model(&args.source.model, &options)?;
    let drawing =
        if args.states { Drawing::of_states(&model, &options)? } else { Drawing::of_net(&model)? };
    let text = match files::ending(&args.output).as_str() {
        "dot" | "gv" => drawing.to_dot(),
        _ => require_svg(&args.output, "`.svg` or `.dot`").and_then(|()| drawing.to_svg())?,
    };
    files::write(&args.output, text.as_bytes(), &model.files)
}

pub(crate) fn plot(args: &Plot, common: &Common) -> Result<()> {
    require_svg(&args.output, "`.svg`")?;
    let options = common.options().checked(false);
    let model = files::model(&args.source.model, &options)?;
    let svg = match &args.csv {
        Some(log) => {
            replay(&model, Log::open(log, model.vocabulary(), &args.columns.column)?, &options)?
                .to_svg()
        }
        None if args.against.is_empty() => pictures::words(&model),
        None => sweep(&model, args, &options)?.to_svg(),
    }?;
    files::write(&args.output, svg.as_bytes(), &[&model.files[..], args.csv.as_slice()].concat())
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
    let first_reading =
        |&variable: &usize| InputKind::Reading { variable, position: 0, clamped: false };
    against.iter().try_for_each(|variable| model.vocabulary().admit(&first_reading(variable)))?;
    let outputs = model.outputs.iter().map(|output| output.name.value.as_str());
    let only = args.only.as_ref().map(|name| find("output", name, outputs)).transpose()?;
    let compiled = model.compile(options)?;
    let mut start =
        Device::new(compiled.net(), Legend::new(compiled.net(), &model.vocabulary().names))?;
    args.after.iter().try_for_each(|text| start.step(&model.input(text)?).map(drop))?;

    let sample = model.vocabulary().label(crate::model::SAMPLE).map(InputKind::Label);
    let mut has_fired = false;
    let sweep = Sweep::new(model, &against, only, |positions| {
        let mut device = start.clone();
        let readings = against.iter().zip(positions).map(|(&variable, &position)| {
            InputKind::Reading { variable, position, clamped: false }
        });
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

fn replay<'m>(model: &'m Model, mut log: Log<'_>, options: &Options) -> Result<Timeline<'m>> {
    let compiled = model.compile(options)?;
    let mut device =
        Device::new(compiled.net(), Legend::new(compiled.net(), &model.vocabulary().names))?;
    let mut timeline = Timeline::new(model, log.has_times());
    let (has_times, mut elapsed_ms) = (log.has_times(), 0_u64);
    for number in 0_u32.. {
        let Some(row) = log.next_row()? else { break };
        let mut record = |device: &mut Device<'_>, input: &Input| {
            if let InputKind::Elapsed(ms) = input.0 {
                elapsed_ms += u64::from(ms);
            }
            let time = if has_times { elapsed_ms as f64 / 1_000.0 } else { number.into() };
            device.state().map(|state| timeline.record(time, input, &state.marking, &state.outputs))
        };
        // A row that says nothing but its time is a moment too.
        let inputs = row.inputs.into_iter().map(|(_, input)| input);
        for input in [Input(InputKind::Elapsed(0))].into_iter().chain(inputs) {
            step_in_slices(&mut device, &input, &mut record)
                .map_err(|error| log.at(row.line, error))?;
        }
    }
    terminal::warn(&log.take_warnings());
    Ok(timeline)
}
