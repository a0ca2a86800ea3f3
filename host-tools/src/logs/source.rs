//! A log's lines, without the times that a serial monitor puts before them.

use std::collections::VecDeque;

use super::Lines;
use crate::base::error::Result;

/// How far down the header may be.
const SEARCHED_LINES: usize = 50;

pub(super) struct Line {
    pub(super) number: usize,
    pub(super) stamp: Option<String>,
    pub(super) text: String,
}

pub(super) struct Source {
    pub(super) lines: Lines,
    /// Lines that were read to tell what kind of log it is.
    pub(super) ahead: VecDeque<Line>,
}

impl Source {
    pub(super) fn new(mut lines: Lines) -> Result<Self> {
        let first = std::iter::from_fn(|| lines.next_line().transpose()).take(SEARCHED_LINES);
        let ahead = first.map(|line| line.map(Line::new)).collect::<Result<_>>()?;
        Ok(Self { lines, ahead })
    }

    pub(super) fn next(&mut self) -> Result<Option<Line>> {
        match self.ahead.pop_front() {
            None => Ok(self.lines.next_line()?.map(Line::new)),
            ahead => Ok(ahead),
        }
    }
}

impl Line {
    fn new((number, text): (usize, String)) -> Self {
        let is_stamp = |stamp: &str| {
            stamp.matches(':').count() >= 2
                && stamp.chars().all(|c| c.is_ascii_digit() || ":.".contains(c))
        };
        match text.split_once(" ->").or_else(|| text.split_once(" > ")) {
            Some((stamp, rest)) if is_stamp(stamp.trim()) => Self {
                number,
                stamp: Some(stamp.trim().to_owned()),
                text: rest.trim_start_matches(' ').to_owned(),
            },
            _ => Self { number, stamp: None, text },
        }
    }
}
