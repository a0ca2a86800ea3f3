//! The tables: a net as one array of `u16` words, so that it has a single capacity and reads the
//! same from flash and from RAM. `docs/formats.md` gives every record.
//!
//! ```text
//! ┌────────┬───────────────────────────────────────────────────────────────┬─────────┐
//! │ header │ directory: events words variables outputs transitions timers  │ records │
//! └────────┴───────────────────────────────────────────────────────────────┴─────────┘
//! ```
//!
//! The directory holds a reference to the record of each id. The state of a run is an array of
//! `u16` cells, and records name cells by their index:
//!
//! ```text
//! 0        places           first_flag     first_timer   first_deferred     cells
//! ┌────────┬───┬────────────┬──────────────┬─────────────┬──────────────────┐
//! │ places │ 1 │ matches    │ output flags │ timers      │ deferred firings │
//! └────────┴───┴────────────┴──────────────┴─────────────┴──────────────────┘
//! ```
//!
//! In format 2, values follow the matches, clocks take the timers' place, and scratch cells the last.
//!
//! This module only parses. Whatever does not parse gives `None`, which cannot happen for a known
//! id once [`validate`] has passed.

mod additions;
mod code;
mod grid;
mod header;
mod lookup;
mod needs;
mod reader;
mod records;
mod validate;

pub(crate) use additions::{Additions, KeptRow};
pub use code::{CLOCK_CELLS, FINE_BITS, Hint, Join, LEVEL_BITS, Opcode, Takes, settling_steps};
pub(crate) use code::{FIRST_OF_FORMAT_3, Instruction};
pub(crate) use grid::{Grid, Position};
pub use grid::{GridKind, STEP_BITS};
pub use header::{CODE_FORMAT, FORMAT, Header, NEWEST_FORMAT, flag};
pub(crate) use reader::{Reader, join, join_wide};
pub use records::REPEATED;
pub(crate) use records::{Body, Group, Meaning, Member, Output, Program, Run, Slab, Variable};
pub(crate) use validate::validate;
