//! The tables that the core runs, in an image.
//!
//! [`scale`] rounds the degrees. [`zones`], [`grid`], [`regions`], and [`steps`] or in format 2
//! [`code`], each make one kind of record, and [`tables`] lays the records out. `docs/formats.md` gives the result.

pub(super) mod cells;
mod code;
mod envelope;
pub(super) mod grid;
pub(super) mod kept;
pub(super) mod levels;
pub(super) mod regions;
mod samples;
pub(super) mod scale;
pub(super) mod slabs;
mod steps;
mod sums;
pub(super) mod tables;
mod weights;
pub(super) mod wide;
pub(super) mod zones;

use super::{Compiled, halves};
use crate::base::error::Result;
use crate::base::options::Options;
use crate::model::names::Names;
use crate::program::{Action, Program};
use crate::verify::supervisor::Supervisor;
use crate::{paper, verify};

pub(crate) fn write(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    options: &Options,
) -> Result<Compiled> {
    let model = program.model;
    // A plain net's new words are fired by name too, and a recognizer needs its width.
    let extended = model.is_plain().then(|| paper::extend(model)).transpose()?;
    let added = extended.iter().flat_map(|net| &net.transitions[model.transitions.len()..]);
    let extension: Vec<Action<'_>> =
        added.map(|transition| Action::lower(model, transition)).collect();
    let width = extended
        .as_ref()
        .and_then(|net| u16::try_from(verify::widest_antichain(net, options)?).ok());

    let (scale, moved) = scale::Scale::new(program, supervisor)?;
    let tables = tables::write(program, &extension, supervisor, &scale, width)?;
    let mut names = Names::of(model);
    names.transitions.extend(extension.iter().map(|action| action.transition.name.value.clone()));
    let image = envelope::write(&tables, options.in_place, options.names.then_some(&names));
    let notes = supervisor.iter().flat_map(|supervisor| supervisor.notes()).cloned().chain(moved);
    Ok(Compiled { tables, image, names: Some(names), notes: notes.collect() })
}
