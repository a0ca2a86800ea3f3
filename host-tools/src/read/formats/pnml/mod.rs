//! PNML: safe place/transition nets in, and any model out, with its fuzzy data in `toolspecific`.

mod capacity;
mod elements;
mod positions;
mod read;
mod safety;
mod write;
mod xml;

pub(super) use read::read;
pub(crate) use write::to_pnml;

/// Our name and version in a `toolspecific` element.
const TOOL: &str = "fuzzy-petri";
const VERSION: &str = "1";
/// For a transition that the first version cannot describe, which its reader must refuse.
const WIDE_VERSION: &str = "2";
