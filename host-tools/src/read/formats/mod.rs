//! Model files in every format, told apart by their endings.

mod fuzzy;
mod pnml;
mod toml;

use std::path::{Path, PathBuf};

use crate::base::count::Counts;
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::limits;
use crate::base::options::Options;
use crate::base::text::{self, Source, Span};
use crate::model::Model;
use crate::read::builder::{Amount, ConstantText, ModelBuilder, Name};

pub(crate) use fuzzy::{to_fis, to_fll};
pub(crate) use pnml::to_pnml;
#[cfg(feature = "front-end")]
pub(crate) use toml::schema::schema;
#[cfg(feature = "front-end")]
pub(crate) use toml::spots::{Spot, Spots};
#[cfg(feature = "cli")]
pub(crate) use toml::tests_to_toml;
pub(crate) use toml::to_toml;

/// How to read.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub(crate) options: &'a Options,
    /// Counts what a plain net reaches, and fails if a place can get a second token.
    pub(crate) require_safe: fn(&Model, &Options) -> Result<Counts>,
}

/// A kind of model file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The model file: `.toml`.
    Toml,
    /// A safe place/transition net, or a model exported as one: `.pnml` or `.xml`.
    Pnml,
    /// A Mamdani or Sugeno system from fuzzylite: `.fll`.
    Fll,
    /// A Mamdani or Sugeno system from MATLAB or Octave: `.fis`.
    Fis,
    /// A system in the Fuzzy Control Language of IEC 61131-7: `.fcl`.
    Fcl,
}

impl Format {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            Some("toml") => Ok(Self::Toml),
            Some("pnml" | "xml") => Ok(Self::Pnml),
            Some("fll") => Ok(Self::Fll),
            Some("fis") => Ok(Self::Fis),
            Some("fcl") => Ok(Self::Fcl),
            Some("fpn") => Err(Error::new(format!(
                "{} is an image, which does not hold the model's words",
                path.display()
            ))
            .with_help("give the model file that it was compiled from")),
            _ => Err(Error::new(format!(
                "cannot tell the format of {} from its ending",
                path.display()
            ))
            .with_help("a model ends in `.toml`, `.pnml`, `.fll`, `.fis` or `.fcl`")),
        }
    }

    fn read(
        self,
        name: &str,
        bytes: &[u8],
        reading: Reading<'_>,
        constants: &[(Name, ConstantText)],
    ) -> Result<ModelBuilder> {
        let decoded = text::decode(bytes);
        let source = &Source::new(
            name,
            if self == Self::Toml { cleaned(&decoded) } else { text::without_wrapping(&decoded) },
        );
        if source.text.trim().is_empty() {
            return Err(Error::new(format!("{name} is empty")));
        }
        if let Some(offset) = source.text.find('\0') {
            let error = source.at(offset).error("the file has a NUL character, which no text has");
            return Err(error.with_help("it may be damaged, or not be a model"));
        }
        let mut written = match self {
            Self::Toml => toml::read(source, constants),
            Self::Pnml => pnml::read(source, reading),
            Self::Fll => fuzzy::read_fll(source, reading.options.dialect),
            Self::Fis => fuzzy::read_fis(source, reading.options.dialect),
            Self::Fcl => fuzzy::read_fcl(source, reading.options.dialect),
        }?;
        written.check_counts()?;
        let declared = || written.constants.iter().map(|(name, _)| &name.value);
        if let Some((unknown, _)) =
            constants.iter().find(|(own, _)| declared().all(|name| *name != own.value))
        {
            return Err(unknown
                .span
                .error(format!("{name} has no constant `{unknown}` to replace"))
                .suggest(&unknown.value, declared()));
        }
        if text::looks_misread(bytes) {
            let span = source.at(source.text.find(|c: char| !c.is_ascii()).unwrap_or(0));
            written.warnings.push(
                Diagnostic::new("the file is not UTF-8, and was read as Windows-1252", &span)
                    .with_help("save it as UTF-8"),
            );
        }
        Ok(written)
    }
}

/// A model file without what pasting it has added.
pub(crate) fn cleaned(text: &str) -> String {
    toml::respaced(text::without_wrapping(text))
}

/// Gives the bytes of a file.
pub(crate) type Files<'a> = &'a (dyn Fn(&Path) -> Result<Vec<u8>> + Sync);

/// Reads a file, with its parts.
pub(crate) fn load(path: &Path, reading: Reading<'_>, files: Files<'_>) -> Result<ModelBuilder> {
    let mut written = Loader { reading, files, open: Vec::new(), bytes: 0, parts: 0 }
        .load(path, &replaced(reading.options))?;
    if written.name.is_empty() {
        written.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    rescaled(written, reading.options)
}

pub(crate) fn parse(contents: &[u8], format: Format, reading: Reading<'_>) -> Result<Model> {
    limits::FILE_BYTES.check(contents.len(), &Span::default())?;
    let written =
        format.read("<model>", contents, reading, &replaced(reading.options))?.inline_parts(
            |part| Err(part.file.span.error("a model with parts must be loaded from a file")),
        )?;
    rescaled(written, reading.options)?.build()
}

/// The constants that the options replace. A list is in brackets.
fn replaced(options: &Options) -> Vec<(Name, ConstantText)> {
    let amount = |text: &str| Amount::Sum(text.trim_matches([' ', '"']).into());
    let constant = |(name, text): &(String, String)| {
        let list = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let list = list.map(|items| ConstantText::List(items.split(',').map(amount).collect()));
        (name.as_str().into(), list.unwrap_or_else(|| ConstantText::Single(amount(text))))
    };
    options.constants.iter().map(constant).collect()
}

fn rescaled(mut written: ModelBuilder, options: &Options) -> Result<ModelBuilder> {
    for (name, scale) in &options.scales {
        let names = || written.variables.iter().map(|variable| &variable.name.value);
        let index = names().position(|known| known == name).ok_or_else(|| {
            Error::new(format!("cannot scale `{name}`: there is no such variable"))
                .suggest(name, names())
        })?;
        let variable = &mut written.variables[index];
        variable.scale = Some(variable.name.span.holding(*scale));
    }
    written.picks_scales = options.picks_scales;
    Ok(written)
}

/// A model's names, words, outputs and requirements, ready for another net.
pub(crate) fn without_net(model: &Model) -> Result<ModelBuilder> {
    // Tests name what the net has.
    let model = &Model { plants: Vec::new(), tests: Vec::new(), ..model.clone() };
    toml::read(&Source::new("<model>", toml::write_without_net(model)), &[])
}

struct Loader<'a> {
    reading: Reading<'a>,
    files: Files<'a>,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    bytes: usize,
    parts: usize,
}

impl Loader<'_> {
    fn load(&mut self, path: &Path, constants: &[(Name, ConstantText)]) -> Result<ModelBuilder> {
        let format = Format::of(path)?;
        let bytes = (self.files)(path)?;
        self.bytes += bytes.len();
        limits::FILE_BYTES.check(self.bytes, &Span::default())?;
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if let Some(start) = self.open.iter().position(|open| *open == real) {
            let names = self.open[start..]
                .iter()
                .chain([&real])
                .map(|file| file.file_name().unwrap_or_default().to_string_lossy());
            return Err(Error::new(format!(
                "the parts form a cycle: {}",
                names.collect::<Vec<_>>().join(" → ")
            )));
        }
        let mut written =
            format.read(&path.display().to_string(), &bytes, self.reading, constants)?;
        written.files.push(path.to_owned());

        self.open.push(real);
        let whole = written.inline_parts(|part| {
            self.parts += 1;
            limits::PART_FILES.check(self.parts, &part.name.span)?;
            limits::NESTING.check(self.open.len(), &part.name.span)?;
            // A model written on Windows still opens elsewhere.
            let file = path.with_file_name(part.file.value.replace('\\', "/"));
            self.load(&file, &part.constants).map_err(|error| error.or_at(&part.file.span))
        });
        self.open.pop();
        whole
    }
}
