use std::fmt;

use crate::base::error::{Error, ErrorKind};
use crate::base::options::Options;

/// Why a search stopped early.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CutOff {
    States(usize),
    Memory,
    Timers(usize),
    /// A search that is only a help did its share of the work.
    Moves,
}

impl CutOff {
    /// The 64-bit words that one search may hold in states, and again in edges: 2 GiB.
    const MOST_WORDS: usize = 1 << 28;

    pub(crate) fn check(states: usize, words: usize, options: &Options) -> Result<(), Self> {
        if states > options.max_states {
            return Err(Self::States(options.max_states));
        }
        if words > Self::MOST_WORDS { Err(Self::Memory) } else { Ok(()) }
    }
}

impl fmt::Display for CutOff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::States(most) => {
                write!(f, "the search stopped at its limit of {most} states (`--max-states`)")
            }
            Self::Memory => {
                f.write_str("the search stopped at its limit of 2 GiB of states or edges")
            }
            Self::Moves => f.write_str("the search stopped after its share of the work"),
            Self::Timers(most) => {
                write!(f, "the search stopped at its limit of {most} timers running at once")
            }
        }
    }
}

impl From<CutOff> for Error {
    fn from(cut_off: CutOff) -> Self {
        Self::new(cut_off.to_string()).with_kind(ErrorKind::Limit)
    }
}
