//! Compiles a model from a firmware's build script.
//!
//! ```no_run
//! // build.rs
//! fn main() -> Result<(), fuzzy_petri_tools::Error> {
//!     fuzzy_petri_tools::build::compile("heater.toml")
//! }
//! ```
//!
//! ```text
//! // src/main.rs
//! mod heater {
//!     include!(concat!(env!("OUT_DIR"), "/heater.rs"));
//! }
//! ```

use std::path::{Path, PathBuf};

use super::Built;
use crate::analyse;
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::stack::with_deep_stack;
use crate::base::text::io_error;
use crate::model::Model;

/// Proves and compiles `NAME.toml`, and writes `NAME.rs` and the image `NAME.fpn` to `OUT_DIR`.
///
/// The Rust has the steps as `Model`, the capacities, and a constant for each id. Lints become
/// Cargo warnings. Cargo runs the script again when the model or one of its parts changes.
pub fn compile(model: impl AsRef<Path>) -> Result<()> {
    compile_with(model, &Options::default().names(false))
}

/// As [`compile`], with options.
pub fn compile_with(model: impl AsRef<Path>, options: &Options) -> Result<()> {
    let (path, options) = (model.as_ref(), &options.begin());
    let folder = std::env::var_os("OUT_DIR")
        .ok_or_else(|| Error::new("OUT_DIR is not set: call this from a build script"))?;
    let model = Model::load(path, options)?;
    model.files.iter().for_each(|file| tell_cargo("rerun-if-changed", &file.display().to_string()));

    let built @ Built { program, supervisor, compiled, .. } = &Built::new(&model, options)?;
    let warnings = with_deep_stack(|| analyse::lint(program, supervisor.as_ref(), options))?;
    for warning in warnings.iter().chain(compiled.notes()) {
        tell_cargo("warning", &warning.to_string());
    }
    for (ending, contents) in [("rs", built.to_rust()?.as_bytes()), ("fpn", compiled.image())] {
        let file = PathBuf::from(&folder)
            .join(path.file_name().unwrap_or_default())
            .with_extension(ending);
        std::fs::write(&file, contents).map_err(|error| io_error("write", &file, &error))?;
    }
    Ok(())
}

/// On one line, because Cargo takes each line of a script's output as an instruction.
fn tell_cargo(key: &str, value: &str) {
    println!("cargo::{key}={}", value.replace(['\n', '\r'], " "));
}
