//! The model as C99: a header and a source file that need nothing else.

mod interface;
mod runtime;

use super::source::print::Language::C;
use super::source::{Source, identifier};
use crate::base::error::{Error, Result};
use crate::program::Program;
use crate::verify::supervisor::Supervisor;
use interface::Interface;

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

/// `stem` is the name of both files without their endings.
pub(crate) fn write(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    stem: &str,
) -> Result<CFiles> {
    let prefix = identifier(stem).to_lowercase();
    if !prefix.starts_with(|c: char| c.is_ascii_alphabetic())
        || stem.contains(['"', '\\', '\'', '\n', '?'])
    {
        let error = Error::new(format!(
            "`{stem}` cannot be the name of C files, because it starts their identifiers"
        ));
        return Err(error.with_help("start it with a letter, and use letters, digits, `_` and `-`"));
    }
    let mut interface = Interface::new(program, &prefix)?;
    let mut source = Source::new(program, supervisor, None, &interface.names())?;
    interface.add_functions(&source)?;
    source.keep(interface.roots.clone());

    let upper = prefix.to_uppercase();
    let flags =
        ["FIRED", "CLAMPED", "INVALID"].map(|flag| format!("{flag} = {upper}_{flag}")).join(", ");
    let cells: String =
        source.constants.iter().map(|(name, cell)| format!("    {name} = {cell},\n")).collect();
    let mut parts = vec![
        format!("enum {{ {flags} }};\n"),
        format!(
            "/* What each cell of the state holds. */\nenum {{\n{}\n}};\n",
            cells.trim_end_matches([',', '\n'])
        ),
    ];
    parts.extend(source.tables.iter().map(|table| C.table(table)));
    parts.extend(source.functions.iter().map(|function| C.function(function)));
    parts.extend(interface.definitions());
    let (code, notice) = (
        parts.join("\n"),
        C.comment(&format!(
            "The model {}, written by fpn. Change the model, not this file.",
            program.model.name
        )),
    );
    Ok(CFiles {
        header: format!("{notice}\n\n{}", interface.header(&source)),
        source: format!("{notice}\n\n#include \"{stem}.h\"\n\n{}{code}", runtime::needed_by(&code)),
        state_bytes: 2 * (source.cells + usize::from(source.level > 0)),
    })
}
