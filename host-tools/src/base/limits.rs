//! The sizes past which a model is refused. `docs/model.md` lists them.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::Span;

#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub(crate) most: usize,
    what: &'static str,
}

pub(crate) const FILE_BYTES: Limit =
    Limit { most: 16 << 20, what: "bytes in a model and its parts" };
pub(crate) const LINE_BYTES: Limit = Limit { most: 1 << 20, what: "bytes in a line or a row" };
pub(crate) const PLACES: Limit = Limit { most: 4_096, what: "places" };
pub(crate) const TRANSITIONS: Limit = Limit { most: 16_384, what: "transitions" };
pub(crate) const EXTENDED_TRANSITIONS: Limit =
    Limit { most: 32_768, what: "transitions after extension" };
pub(crate) const EVENTS: Limit = Limit { most: 16_384, what: "events" };
pub(crate) const VARIABLES: Limit = Limit { most: 1_024, what: "variables" };
pub(crate) const WORDS: Limit = Limit { most: 4_096, what: "words of variables" };
pub(crate) const GROUPS: Limit = Limit { most: 4_096, what: "groups" };
pub(crate) const HELDS: Limit = Limit { most: 4_096, what: "different `held`s" };
pub(crate) const OPERATIONS: Limit = Limit { most: 1 << 21, what: "operations in a program" };
pub(crate) const INSTRUCTIONS: Limit = Limit { most: 65_535, what: "instructions in an image" };
pub(crate) const REQUIREMENTS: Limit = Limit { most: 4_096, what: "requirements" };
pub(crate) const GRID_VALUES: Limit = Limit { most: 65_536, what: "grid values in a variable" };
pub(crate) const LISTED_READINGS: Limit =
    Limit { most: 1_024, what: "listed values in a variable with `keep`" };
pub(crate) const WIDE_GRID_VALUES: Limit = Limit {
    most: (u32::MAX as usize).saturating_add(1),
    what: "grid values in a variable with no words",
};
pub(crate) const OPERANDS: Limit = Limit {
    most: 1 << 22,
    what: "names and numbers in the expressions, once arrays and definitions are written out",
};
pub(crate) const TAILED_VALUES: Limit =
    Limit { most: 65_535, what: "grid values in a variable with `tails`" };
pub(crate) const CURVE_PIECES: Limit =
    Limit { most: 65_535, what: "pieces in the curves that weigh rules" };
pub(crate) const WORD_VALUES: Limit =
    Limit { most: 1 << 24, what: "grid values summed over all words" };
pub(crate) const NESTING: Limit = Limit { most: 64, what: "levels of nesting" };
pub(crate) const RULE_TERMS: Limit =
    Limit { most: 1_024, what: "terms in an imported rule, once its `or`s are multiplied out" };
pub(crate) const PART_FILES: Limit = Limit { most: 4_096, what: "parts" };
pub(crate) const OUTPUT_OVERLAP: Limit =
    Limit { most: 64, what: "words of an output that overlap at one value" };
pub(crate) const OUTPUT_CORNERS: Limit =
    Limit { most: 65_536, what: "corners in the words of an output" };
pub(crate) const DEGREES: Limit = Limit { most: 65_536, what: "different degrees" };
pub(crate) const CELLS: Limit = Limit { most: 65_535, what: "state cells" };
pub(crate) const TABLE_WORDS: Limit = Limit { most: 1 << 22, what: "table words" };
pub(crate) const PICTURE_NODES: Limit =
    Limit { most: 1_000, what: "nodes and edges in an SVG graph" };
pub(crate) const STATECHART_ITEMS: Limit =
    Limit { most: 2_000, what: "places, groups and transitions in a statechart" };
pub(crate) const PICTURE_STATES: Limit = Limit { most: 2_000, what: "states in a picture" };
pub(crate) const DIAGRAM_NODES: Limit = Limit { most: 65_535, what: "nodes in a supervisor" };

impl Limit {
    pub(crate) fn check(self, count: usize, span: &Span) -> Result<()> {
        if count <= self.most { Ok(()) } else { Err(self.exceeded(span)) }
    }

    pub(crate) fn exceeded(self, span: &Span) -> Error {
        span.error(format!("past the limit of {} {}", self.most, self.what))
            .with_kind(ErrorKind::Limit)
    }
}
