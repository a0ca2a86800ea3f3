//! `fpn tune`.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use serde_json::{Value, json};

use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::text::{count, decode, read_bytes, short};
use crate::cli::args::{Common, ModelFile};
use crate::cli::files;
use crate::cli::terminal::{self, Table};
use crate::improve::targets::Targets;
use crate::improve::tune::{Tuned, Tuning};
use crate::logs::{Hints, Lines};
use crate::model::Model;
use crate::read::formats::{Format, Spot, Spots};

/// Search the constants that have `tune` for the least cost at which every test passes
#[derive(Args)]
#[command(after_help = "Examples:
  fpn tune kiln.toml -o tuned.toml
  fpn tune fan.fis --words --csv log.csv -o fan.toml

On Ctrl-C, or at --time-limit, it writes the best that it has.")]
pub(crate) struct Tune {
    #[command(flatten)]
    source: ModelFile,
    /// The model file to write, with only those numbers changed
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Also tune the corners of every word, and every level that is a number
    #[arg(long)]
    words: bool,
    /// Make the squared error between the outputs and this log's columns the cost
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Try at most this many sets of values [default: by how many numbers there are]
    #[arg(long, value_name = "N")]
    runs: Option<usize>,
    #[command(flatten)]
    hints: Hints,
}

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// What comes before the text, and the text: the file's own where its numbers can be changed in place.
fn text_of(path: &Path, model: &Model) -> Result<(&'static str, String)> {
    if Format::of(path)? != Format::Toml {
        return Ok(("", model.to_toml()));
    }
    let bytes = read_bytes(path)?;
    let own = std::str::from_utf8(&bytes)
        .ok()
        .map(|text| text.strip_prefix('\u{feff}').map_or(("", text), |rest| ("\u{feff}", rest)));
    Ok(match own.filter(|(_, text)| toml::de::DeTable::parse(text).is_ok()) {
        Some((mark, text)) => (mark, text.to_owned()),
        None => ("", crate::read::formats::cleaned(&decode(&bytes))),
    })
}

pub(crate) fn tune(args: &Tune, common: &Common) -> Result<()> {
    let (path, options) = (&args.source.model, Options { progress: |_| {}, ..common.options() });
    let model = files::model(path, &options)?;
    if args.output != Path::new("-") && Format::of(&args.output).ok() != Some(Format::Toml) {
        return Err(Error::new(format!(
            "cannot write {}: a tuned model is written as `.toml`",
            args.output.display()
        ))
        .with_help("`fpn convert` then writes it in any other format"));
    }
    let ((mark, text), stand_in) = (text_of(path, &model)?, path.with_extension("toml"));
    let mut spots = Spots::of(&path.display().to_string(), &text, args.words)?;
    // One that is given on the command line stays as it is given.
    for spot in spots
        .all
        .iter_mut()
        .filter(|spot| options.constants.iter().any(|(name, _)| *name == spot.name))
    {
        spot.places.clear();
    }
    let read = |text: &str| {
        Model::load_from(
            &stand_in,
            &|file| if file == stand_in { Ok(text.into()) } else { read_bytes(file) },
            &options,
        )
    };
    let targets = args
        .csv
        .as_ref()
        .map(|log| Targets::read(&model, Lines::open(log)?, &args.hints))
        .transpose()?;
    let targets = targets.map(|(targets, [warnings, notes])| {
        terminal::warn(&warnings);
        terminal::note(&notes);
        targets
    });

    // A second Ctrl-C ends it at once.
    let interrupt = || {
        if IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130)
        }
    };
    ctrlc::set_handler(interrupt)
        .map_err(|error| Error::new(format!("cannot catch Ctrl-C: {error}")))?;
    let bar = terminal::progress_bar(0, "{bar} {pos} of {len} runs, {msg}");
    let tuning =
        Tuning { text: &text, spots, read: &read, targets, options: &options, runs: args.runs };
    let tuned = tuning.run(&|runs, most, cost| {
        bar.update(|state| {
            state.set_len(most as u64);
            state.set_pos(runs as u64);
        });
        bar.set_message(format!("cost {}", short(cost)));
        !IS_INTERRUPTED.load(Ordering::Relaxed)
    })?;
    drop(bar);
    files::write(
        &args.output,
        format!("{mark}{}", tuned.text).as_bytes(),
        &[&model.files[..], args.csv.as_slice()].concat(),
    )?;
    if args.output != Path::new("-") {
        tell(&tuning.spots.all, &tuned, common.json);
    }
    Ok(())
}

fn tell(spots: &[Spot], Tuned { costs: [before, after], values, runs, .. }: &Tuned, as_json: bool) {
    let tuned =
        spots.iter().zip(values.iter().copied()).filter(|(spot, _)| !spot.places.is_empty());
    if as_json {
        let entry = |(spot, value): (&Spot, f64)| {
            (
                spot.name.clone(),
                if spot.is_time { json!(spot.text(value).trim_matches('"')) } else { json!(value) },
            )
        };
        return terminal::say_json(
            &json!({ "before": before, "after": after, "constants": tuned.map(entry).collect::<Value>(), "runs": runs }),
        );
    }
    let mut table = Table::default();
    tuned.for_each(|(spot, value)| {
        table.plain_row([
            spot.name.clone(),
            spot.text(spot.value),
            "→".to_owned(),
            spot.text(value),
        ])
    });
    table.plain_row([
        "cost".to_owned(),
        short(*before),
        "→".to_owned(),
        short(*after),
        format!("in {}", count(runs, "run")),
    ]);
    table.flush();
}
