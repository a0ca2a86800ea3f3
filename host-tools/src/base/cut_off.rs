use std::fmt;
use std::time::{Duration, Instant};

use crate::base::error::{Error, ErrorKind};
use crate::base::options::Options;

/// Why a search stopped early.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CutOff {
    States(usize),
    /// The tenth of `max_states` that a search which counts time gets.
    Tenth(usize),
    /// Past these bytes, in lists of states and edges or in decision diagrams.
    Lists(u64),
    Diagrams(u64),
    Clauses(u64),
    /// The solver met numbers that are too large for it, or too hard to make whole.
    Arithmetic,
    /// Offsets into the lists have 32 bits.
    LongestLists,
    Time(Duration),
    /// This many timers run at once, and each set of them may be due next.
    Orders(usize),
    Bits(usize),
    Inputs(usize),
    /// A search that is only a help did its share of the work.
    Share,
}

impl CutOff {
    const MOST_LIST_BYTES: u64 = 16 << 30;

    /// `bytes` is all that a search holds.
    pub(crate) fn check(states: usize, bytes: u64, options: &Options) -> Result<(), Self> {
        if states > options.max_states {
            Err(options.states_cut_off.unwrap_or(Self::States(options.max_states)))
        } else if bytes + options.held_bytes > options.max_bytes {
            Err(Self::Lists(options.max_bytes))
        } else if bytes > Self::MOST_LIST_BYTES {
            Err(Self::LongestLists)
        } else {
            Ok(())
        }
    }

    pub(crate) fn check_time(options: &Options) -> Result<(), Self> {
        match options.began.zip(options.time_limit) {
            Some((began, limit)) if Instant::now() - began > limit => Err(Self::Time(limit)),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for CutOff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let memory = |bytes: &u64, what: &str| {
            format!("at its limit of {} MiB of {what} (`--memory-limit`)", bytes >> 20)
        };
        let when = match self {
            Self::States(most) => format!("at its limit of {most} states (`--max-states`)"),
            Self::Tenth(most) => {
                format!("at {most} states, the tenth of `--max-states` that counting time gets")
            }
            Self::LongestLists => {
                format!(
                    "at {} GiB of states, which is all it can list",
                    Self::MOST_LIST_BYTES >> 30
                )
            }
            Self::Lists(most) => memory(most, "states or edges"),
            Self::Diagrams(most) => memory(most, "decision diagrams"),
            Self::Clauses(most) => memory(most, "clauses"),
            Self::Arithmetic => "at arithmetic that is too hard for it".to_owned(),
            Self::Time(limit) => format!("at its limit of {limit:?} (`--time-limit`)"),
            Self::Orders(running) => {
                format!("at {running} running timers, whose orders are too many to list")
            }
            Self::Bits(most) => format!("at its limit of {most} bits in a state"),
            Self::Inputs(most) => format!("at a trace of more than {most} inputs"),
            Self::Share => "after its share of the work".to_owned(),
        };
        write!(f, "the search stopped {when}")
    }
}

impl From<CutOff> for Error {
    fn from(cut_off: CutOff) -> Self {
        Self::new(cut_off.to_string()).with_kind(ErrorKind::Limit)
    }
}
