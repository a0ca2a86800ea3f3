//! From a model to the tables that the core runs, and their forms: an image, Intel HEX and Rust.
//!
//! [`scale`] rounds the degrees. [`zones`], [`grid`], [`programs`] and [`regions`] each make one
//! kind of record, and [`tables`] lays the records out. `docs/formats.md` gives the result.

mod cells;
mod grid;
mod image;
mod programs;
mod regions;
mod rust;
mod scale;
mod slabs;
mod tables;
mod zones;

use fuzzy_petri::Net;
use fuzzy_petri::internal::Header;

use crate::error::{Diagnostic, Error, Result};
use crate::model::names::Names;
use crate::{Model, Options, Supervisor};

/// A model as a device runs it.
#[derive(Clone, Debug)]
pub struct Compiled {
    tables: Vec<u16>,
    image: Vec<u8>,
    /// An image that was read may have none.
    pub(crate) names: Option<Names>,
    notes: Vec<Diagnostic>,
}

impl Model {
    /// Synthesises the supervisor, proves the requirements, and compiles. The same model always
    /// gives the same bytes.
    pub fn compile(&self, options: &Options) -> Result<Compiled> {
        self.compile_with(self.supervisor(options)?.as_ref(), options)
    }

    pub(crate) fn compile_with(
        &self,
        supervisor: Option<&Supervisor>,
        options: &Options,
    ) -> Result<Compiled> {
        if options.checked {
            self.require_proved(supervisor, options)?;
        }
        let extended = self.is_plain().then(|| self.extend()).transpose()?;
        let extension =
            extended.as_ref().map_or(&[][..], |net| &net.transitions[self.transitions.len()..]);
        let (scale, moved) = scale::Scale::new(self, supervisor)?;
        let width =
            extended.as_ref().and_then(|net| u16::try_from(net.widest_antichain(options)?).ok());
        let tables = tables::write(self, extension, supervisor, &scale, width)?;
        let mut names = Names::of(self);
        names.transitions.extend(extension.iter().map(|transition| transition.name.value.clone()));
        let image = image::write(&tables, options.names.then_some(&names));
        let notes = supervisor
            .iter()
            .flat_map(|supervisor| supervisor.notes())
            .cloned()
            .chain(moved)
            .collect();
        Ok(Compiled { tables, image, names: Some(names), notes })
    }
}

impl Compiled {
    /// The net, for the core's engine.
    pub fn net(&self) -> Net<'_> {
        Net::from_tables(&self.tables).expect("the tables have a header")
    }

    /// The image, which a device loads at run time.
    pub fn image(&self) -> &[u8] {
        &self.image
    }

    /// Degrees that were moved apart, and what the supervisor could not prove.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    pub(crate) fn header(&self) -> Header {
        header_of(&self.tables)
    }

    pub(crate) fn table_words(&self) -> usize {
        self.tables.len()
    }

    pub(crate) fn require_names(&self) -> Result<&Names> {
        let missing = || {
            Error::new("the image holds no names")
                .with_help("give the model file, or compile without `--no-names`")
        };
        self.names.as_ref().ok_or_else(missing)
    }
}

fn header_of(tables: &[u16]) -> Header {
    tables.first_chunk().map(Header::from_words).unwrap_or_default()
}

/// A 32-bit number as table words, low half first.
fn halves(value: u32) -> [u16; 2] {
    [value as u16, (value >> 16) as u16]
}
