//! The tables that the core runs, in an image.
//!
//! [`steps`], or in format 2 [`code`], makes the records of what inputs do, and [`tables`] lays all
//! the records out. `docs/formats.md` gives the result.

mod code;
mod envelope;
mod outputs;
mod samples;
mod steps;
mod sums;
mod tables;

use super::Compiled;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::program::Program;
use crate::quantise::Quantised;

pub(crate) fn write(
    program: &Program<'_>,
    device: &Quantised,
    options: &Options,
) -> Result<Compiled> {
    let tables = tables::write(program, device)?;
    let image = envelope::write(&tables, options.in_place, options.names.then_some(&device.names));
    Ok(Compiled { tables, image, names: Some(device.names.clone()), notes: device.notes.clone() })
}
