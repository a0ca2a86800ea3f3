//! Opening models and images, and writing files whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::terminal;
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::text::{io_error, read_bytes};
use crate::emit::Compiled;
use crate::model::Model;
use crate::model::input::Vocabulary;
use crate::read::formats::Format;

pub(super) fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Loads a model, and prints what reading it warns of.
pub(super) fn model(path: &Path, options: &Options) -> Result<Model> {
    Model::load(path, options).inspect(|model| terminal::warn(model.warnings()))
}

/// What a command's MODEL turned out to be.
pub(super) enum Opened {
    Model(Box<Model>),
    Image(Box<Compiled>, PathBuf),
}

impl Opened {
    pub(super) fn open(path: &Path, options: &Options) -> Result<Self> {
        if Format::of(path).is_ok() {
            return Ok(Self::Model(Box::new(model(path, options)?)));
        }
        let bytes = read_bytes(path)?;
        if ending(path) != "fpn"
            && fuzzy_petri::ImageInfo::read(&bytes) == Err(fuzzy_petri::LoadError::NotAnImage)
        {
            Format::of(path)?;
        }
        let compiled =
            Compiled::from_image(&bytes).map_err(|error| error.context(path.display()))?;
        if !options.supervised && compiled.header().level > 0 {
            return Err(needs_model("`--no-supervisor`"));
        }
        if !options.scales.is_empty() {
            return Err(needs_model("`--scale`"));
        }
        Ok(Self::Image(Box::new(compiled), path.to_owned()))
    }

    pub(super) fn model(&self, purpose: &str) -> Result<&Model> {
        match self {
            Self::Model(model) => Ok(model),
            Self::Image(..) => Err(needs_model(purpose)),
        }
    }

    /// Compiles a model, and prints the compiler's notes.
    pub(super) fn compiled(&self, options: &Options) -> Result<Compiled> {
        match self {
            Self::Model(model) => {
                model.compile(options).inspect(|compiled| terminal::note(compiled.notes()))
            }
            Self::Image(compiled, _) => Ok(Compiled::clone(compiled)),
        }
    }

    /// As [`compiled`](Self::compiled), for a result that is kept: an image's level cannot change.
    pub(super) fn compiled_to_keep(&self, options: &Options) -> Result<Compiled> {
        if options.level.is_some() {
            self.model("`--level`")?;
        }
        self.compiled(options)
    }

    pub(super) fn vocabulary(&self) -> Result<Vocabulary> {
        match self {
            Self::Model(model) => Ok(model.vocabulary().clone()),
            Self::Image(compiled, _) => Ok(Vocabulary::new(compiled.require_names()?.clone())),
        }
    }

    pub(super) fn require_plain(&self, operation: &str) -> Result<()> {
        match self {
            Self::Model(model) => model.require_plain(operation),
            Self::Image(compiled, _) if compiled.net().is_plain() => Ok(()),
            Self::Image(..) => Err(Error::new(format!(
                "{operation} is for plain nets, but this image is a controller: it has `crisp` places, `when`, `after` or `outputs`"
            ))),
        }
    }

    pub(super) fn files(&self) -> &[PathBuf] {
        match self {
            Self::Model(model) => &model.files,
            Self::Image(_, path) => std::slice::from_ref(path),
        }
    }
}

fn needs_model(purpose: &str) -> Error {
    Error::new(format!("{purpose} needs the model, and an image does not hold enough of it"))
        .with_help("give the model file")
}

/// Writes a file, unless it is one of `inputs`. `-` is standard output.
pub(super) fn write(path: &Path, contents: &[u8], inputs: &[PathBuf]) -> Result<()> {
    if path == Path::new("-") {
        terminal::write(contents);
        return Ok(());
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
        return Err(Error::new(format!(
            "{} is an input, and will not be written over",
            path.display()
        ))
        .with_help("pick another name"));
    }
    replace(&target, contents).map_err(|error| io_error("write", path, &error))
}

fn replace(target: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(target).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe is written to, never replaced.
        return fs::write(target, contents);
    }
    let folder =
        target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.write_all(contents)?;
    draft.as_file().sync_all()?;
    draft.persist(target).map(drop).map_err(|error| error.error)
}

/// Writes inputs as `--inputs` reads them.
pub(super) fn write_trace(path: &Path, trace: &[String], inputs: &[PathBuf]) -> Result<()> {
    write(path, trace.iter().flat_map(|input| [input, "\n"]).collect::<String>().as_bytes(), inputs)
}
