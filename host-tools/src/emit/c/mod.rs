//! The model as C99: a header and a source file that need nothing else.

pub(crate) mod harness;
mod interface;
mod print;
mod runtime;
mod saving;
mod state;
mod stem;
mod variables;

use super::Compiled;
use super::provenance::Provenance;
use super::source::Source;
use super::source::text::{Language, wrapped};
use crate::base::error::Result;
use crate::program::Program;
use crate::quantise::Quantised;
use interface::Interface;
use print::Printer;
pub(crate) use stem::Stem;

/// A model as C.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CFiles {
    /// The `.h` file.
    pub header: String,
    /// The `.c` file, which includes the other.
    pub source: String,
    /// The bytes of a controller's state.
    pub state_bytes: usize,
}

/// Whether a file is empty or is ours, even after a formatter has wrapped its comments.
#[cfg(feature = "cli")]
pub(crate) fn may_replace(contents: &[u8]) -> bool {
    let letters = |text: &[u8]| -> String {
        text.iter()
            .filter(|byte| byte.is_ascii_alphabetic())
            .map(|&byte| char::from(byte))
            .collect()
    };
    contents.trim_ascii().is_empty()
        || letters(contents).contains(&letters(super::provenance::NOTICE.as_bytes()))
}

/// What C is written from.
pub(crate) struct Writing<'a> {
    pub(crate) program: &'a Program<'a>,
    pub(crate) device: &'a Quantised,
    /// A saved state names its tables, and has their cells.
    pub(crate) compiled: &'a Compiled,
    pub(crate) provenance: Provenance,
}

impl Writing<'_> {
    /// `stem` is the name of both files without their endings.
    pub(crate) fn files(&self, stem: &str) -> Result<CFiles> {
        self.files_and(stem, |_, _| ()).map(|(files, ())| files)
    }

    /// The same files, and a `main.c` that drives them.
    pub(crate) fn with_harness(&self) -> Result<(CFiles, String)> {
        self.files_and(harness::STEM, harness::write)
    }

    fn files_and<T>(
        &self,
        stem: &str,
        more: impl FnOnce(&Interface<'_>, &Source) -> T,
    ) -> Result<(CFiles, T)> {
        let stem = Stem::new(stem)?;
        let mut interface = Interface::new(self.device, &stem)?;
        let mut source = Source::new(self.program, self.device, self.compiled.header());
        interface.add_functions(&source)?;
        interface.add_saving(&source, self.compiled);
        source.keep(interface.roots.clone());

        let printer = || Printer::new(&source.layout);
        let tables = source.tables.iter().map(|table| printer().table(table));
        let functions = source.functions.iter().map(|function| printer().function(function));
        let code =
            tables.chain(functions).chain(interface.definitions()).collect::<Vec<_>>().join("\n");
        let labels = state::labels(&source.layout, &code);
        let code = format!("{}\n{code}", state::accessors(&source.layout, &code));
        let code = interface.spell_out(&(runtime::needed_by(&code) + &labels + &code));
        let (notice, (fields, state_bytes)) =
            (self.provenance.comment(Language::C), state::declaration(&source));
        let files = CFiles {
            header: format!("{notice}\n{}", wrapped(&interface.header(&fields))),
            source: format!("{notice}\n#include \"{}.h\"\n\n{}", stem.file, wrapped(&code)),
            state_bytes,
        };
        Ok((files, more(&interface, &source)))
    }
}
