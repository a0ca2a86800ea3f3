//! Opening models and images, and writing files whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::terminal;
use crate::base::error::{Error, ErrorKind, Result};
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
        if !options.scales.is_empty() || options.picks_scales {
            return Err(needs_model("`--scale`"));
        }
        if options.in_place && !compiled.is_in_place() {
            return Err(needs_model("`--in-place`"));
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

    pub(super) fn has_clocks(&self) -> bool {
        match self {
            Self::Model(model) => model.has_clocks(),
            Self::Image(compiled, _) => {
                compiled.header().first_deferred > compiled.header().first_timer
            }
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
    write_together(&[(path, contents)], inputs)
}

/// Writes all of some files, or leaves them all as they were.
pub(super) fn write_together(files: &[(&Path, &[u8])], inputs: &[PathBuf]) -> Result<()> {
    let drafts = files.iter().map(|(path, contents)| Draft::new(path, contents, inputs));
    let mut earlier: Vec<(&Path, Option<Vec<u8>>)> = Vec::new();
    for (draft, &(path, contents)) in drafts.collect::<Result<Vec<_>>>()?.into_iter().zip(files) {
        let is_undoable = files.len() > 1 && matches!(draft, Draft::Beside(..));
        let before = is_undoable.then(|| (path, fs::read(path).ok()));
        if let Err(error) = draft.finish(contents) {
            // If this fails too, the first error is still the one to tell.
            for (path, before) in earlier {
                match before {
                    Some(before) => drop(write(path, &before, &[])),
                    None => drop(fs::remove_file(path)),
                }
            }
            return Err(io_error("write", path, &error));
        }
        earlier.extend(before);
    }
    Ok(())
}

/// A file that is ready to take its place.
enum Draft {
    StandardOutput,
    /// A device or a pipe is written to, never replaced.
    Device(PathBuf),
    Beside(PathBuf, tempfile::NamedTempFile),
}

impl Draft {
    fn new(path: &Path, contents: &[u8], inputs: &[PathBuf]) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::StandardOutput);
        }
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
            let message = format!("{} is an input, and will not be written over", path.display());
            return Err(Error::new(message).with_help("pick another name"));
        }
        Self::for_target(target, contents).map_err(|error| io_error("write", path, &error))
    }

    fn for_target(target: PathBuf, contents: &[u8]) -> io::Result<Self> {
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Ok(Self::Device(target));
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut draft = tempfile::Builder::new()
            .make_in(folder.unwrap_or(Path::new(".")), |path| fs::File::create_new(path))?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.write_all(contents)?;
        draft.as_file().sync_all()?;
        Ok(Self::Beside(target, draft))
    }

    fn finish(self, contents: &[u8]) -> io::Result<()> {
        match self {
            Self::StandardOutput => terminal::write(contents),
            Self::Device(target) => fs::write(target, contents)?,
            Self::Beside(target, draft) => drop(draft.persist(target)?),
        }
        Ok(())
    }
}

/// Writes inputs as `--inputs` reads them.
pub(super) fn write_trace(path: &Path, trace: &[String], inputs: &[PathBuf]) -> Result<()> {
    write(path, trace.iter().flat_map(|input| [input, "\n"]).collect::<String>().as_bytes(), inputs)
}

/// Fails unless each file holds just this. A checkout may have changed the ends of its lines.
pub(super) fn require_fresh(files: &[(&Path, &[u8])]) -> Result<()> {
    let lines = |bytes: &[u8]| str::from_utf8(bytes).map(|text| text.replace("\r\n", "\n")).ok();
    for &(path, wanted) in files {
        let found = path.exists().then(|| read_bytes(path)).transpose()?;
        let fault = match found {
            None => "is missing",
            Some(found) if found == wanted => continue,
            Some(found) if lines(&found).is_some_and(|text| text.as_bytes() == wanted) => continue,
            Some(_) => "is stale: it is not what the model compiles to",
        };
        let error = Error::new(format!("{} {fault}", path.display())).with_kind(ErrorKind::Refused);
        return Err(error.with_help("run the same command without `--check`"));
    }
    Ok(())
}
