//! `fpn convert` and `fpn extend`: a model in, a model file out.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use crate::base::error::{Error, Result};
use crate::cli::args::{Common, ModelFile};
use crate::cli::{files, terminal};
use crate::model::Model;
use crate::read::formats::Format;

/// Write a model as TOML, PNML, FLL or FIS, as a net or as an automaton
#[derive(Args)]
#[command(after_help = "Examples:
  fpn convert tipper.fll -o tipper.toml
  fpn convert valve.toml -o valve.pnml
  fpn convert valve.toml --to automaton -o automaton.toml")]
pub(crate) struct Convert {
    #[command(flatten)]
    source: ModelFile,
    #[command(flatten)]
    target: Target,
    /// Change the kind of model
    #[arg(long, value_enum)]
    to: Option<Kind>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// A fuzzy automaton with the same language (Proposition 2)
    Automaton,
    /// A net with the same language (Proposition 1)
    Net,
}

/// Write a plain net extended for its `more_words`
#[derive(Args)]
#[command(after_help = "Example:\n  fpn extend valve.toml -o extended.toml")]
pub(crate) struct Extend {
    #[command(flatten)]
    source: ModelFile,
    #[command(flatten)]
    target: Target,
}

#[derive(Args)]
struct Target {
    /// The .toml, .pnml, .fll or .fis file to write [default: TOML on standard output]
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
}

impl Target {
    fn write(&self, model: &Model, inputs: &[PathBuf]) -> Result<()> {
        let text = match Format::of(&self.output) {
            Ok(Format::Pnml) => model.to_pnml(),
            Ok(Format::Fll) => model.to_fll()?,
            Ok(Format::Fis) => model.to_fis()?,
            Ok(Format::Toml) => model.to_toml(),
            _ if self.output == Path::new("-") => model.to_toml(),
            _ => {
                return Err(Error::new(format!(
                    "cannot write {}: a model is written as `.toml`, `.pnml`, `.fll` or `.fis`",
                    self.output.display()
                )));
            }
        };
        terminal::warn(&model.export_warnings(Format::of(&self.output).unwrap_or(Format::Toml))?);
        files::write(&self.output, text.as_bytes(), inputs)
    }
}

pub(crate) fn convert(args: &Convert, common: &Common) -> Result<()> {
    let model = files::model(&args.source.model, &common.options())?;
    let converted = match args.to {
        Some(Kind::Automaton) => &model.to_automaton(&common.options())?,
        Some(Kind::Net) => &model.to_net(),
        None => &model,
    };
    args.target.write(converted, &model.files)
}

pub(crate) fn extend(args: &Extend, common: &Common) -> Result<()> {
    let model = files::model(&args.source.model, &common.options())?;
    args.target.write(&model.extend()?, &model.files)
}
