//! A log's lines, without their colours, and without the times that a monitor puts before them.

use std::collections::VecDeque;

use super::{Lines, dates};
use crate::base::error::Result;
use crate::base::text::without_colours;

/// How far down the header may be.
const SEARCHED_LINES: usize = 50;

#[derive(Clone)]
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
        let text = without_colours(&text);
        match arrowed(&text).or_else(|| bracketed(&text)).or_else(|| of_esp_idf(&text)) {
            Some((stamp, rest)) => {
                Self { number, stamp: Some(stamp), text: rest.trim_start_matches(' ').to_owned() }
            }
            None => Self { number, stamp: None, text },
        }
    }
}

/// `10:15:01.000 -> `, from Arduino's monitor or PlatformIO's.
fn arrowed(text: &str) -> Option<(String, &str)> {
    let (stamp, rest) = text.split_once(" ->").or_else(|| text.split_once(" > "))?;
    (stamp.matches(':').count() >= 2 && dates::is_time(stamp))
        .then(|| (stamp.trim().to_owned(), rest))
}

/// `[2026-03-04 10:15:01]`, or a kernel's `[   12.345678]`. Before a separator it is a cell.
fn bracketed(text: &str) -> Option<(String, &str)> {
    let (stamp, rest) = text.trim_start().strip_prefix('[')?.split_once(']')?;
    let is_seconds = stamp.contains('.') && stamp.trim().parse::<f64>().is_ok();
    let is_stamp = !rest.starts_with([',', ';', '|']) && (is_seconds || dates::is_time(stamp));
    let unit = if is_seconds { " s" } else { "" };
    is_stamp.then(|| (format!("{}{unit}", stamp.trim()), rest.trim_start_matches([':', '\t'])))
}

/// `I (1234) `, with the milliseconds since the start.
fn of_esp_idf(text: &str) -> Option<(String, &str)> {
    let (ms, rest) =
        text.strip_prefix(['E', 'W', 'I', 'D', 'V'])?.strip_prefix(" (")?.split_once(") ")?;
    ms.parse::<u64>().is_ok().then(|| (format!("{ms} ms"), rest))
}
