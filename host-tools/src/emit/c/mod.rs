//! The model as C99: a header and a source file that need nothing else.

pub(crate) mod harness;
mod interface;
mod runtime;
mod stem;
mod variables;

use super::source::Source;
use super::source::print::Language::C;
use crate::base::error::Result;
use crate::program::Program;
use crate::verify::supervisor::Supervisor;
use interface::Interface;
pub(crate) use stem::Stem;

/// At the top of each file, whatever the model's name.
const NOTICE: &str = "written by fpn. Change the model, not this file.";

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
    contents.trim_ascii().is_empty() || letters(contents).contains(&letters(NOTICE.as_bytes()))
}

/// `stem` is the name of both files without their endings.
pub(crate) fn write(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    stem: &str,
) -> Result<CFiles> {
    write_with(program, supervisor, stem, |_, _| ()).map(|(files, ())| files)
}

/// The same files, and a `main.c` that drives them.
pub(crate) fn write_with_harness(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
) -> Result<(CFiles, String)> {
    write_with(program, supervisor, harness::STEM, harness::write)
}

fn write_with<T>(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    stem: &str,
    more: impl FnOnce(&Interface<'_>, &Source) -> T,
) -> Result<(CFiles, T)> {
    let stem = Stem::new(stem)?;
    let mut interface = Interface::new(program, &stem)?;
    let mut source = Source::new(program, supervisor, None)?;
    interface.add_functions(&source)?;
    source.keep(interface.roots.clone());

    let flags = ["FIRED", "CLAMPED", "INVALID"].map(|flag| format!("{flag} = @^{flag}")).join(", ");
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
    let code = parts.join("\n");
    let code = interface.spell_out(&(runtime::needed_by(&code) + &code));
    let name: String = program.model.name.chars().take(200).collect();
    let notice = C.comment(&format!("The model {name}, {NOTICE}"));
    let files = CFiles {
        header: format!("{notice}\n\n{}", interface.header(&source)),
        source: format!("{notice}\n\n#include \"{}.h\"\n\n{code}", stem.file),
        state_bytes: 2 * (source.cells + usize::from(source.level > 0)),
    };
    Ok((files, more(&interface, &source)))
}
