//! The back ends. Each prints a [`Program`](crate::program::Program), with the numbers of
//! [`quantise`](crate::quantise).

pub(crate) mod c;

pub(crate) mod image;

pub(crate) mod provenance;
pub(crate) mod rust;
pub(crate) mod source;

use fuzzy_petri::Net;
use fuzzy_petri::internal::Header;

use crate::base::error::{Diagnostic, Error, Result};
use crate::model::names::Names;

/// A model as a device runs it.
#[derive(Clone, Debug)]
pub struct Compiled {
    tables: Vec<u16>,
    image: Vec<u8>,
    /// An image that was read may have none.
    pub(crate) names: Option<Names>,
    notes: Vec<Diagnostic>,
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
