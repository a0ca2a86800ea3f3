//! What was understood of a log, and what was left out.

use super::clock::Clock;
use crate::base::text::{count, format_moment};

/// Columns, labels and entities are named as a summary shows them.
#[derive(Default)]
pub(super) struct Account {
    /// Where the times come from.
    pub(super) time: Option<String>,
    pub(super) read: Vec<String>,
    pub(super) left_out: Vec<String>,
    pub(super) rows: usize,
    pub(super) lines_above: usize,
    pub(super) skipped_cells: Skipped,
    pub(super) skipped_lines: Skipped,
}

/// How many, and the first one's line and text.
#[derive(Default)]
pub(super) struct Skipped(pub(super) usize, pub(super) Option<(usize, String)>);

impl Skipped {
    pub(super) fn add(&mut self, line: usize, text: &str) {
        self.0 += 1;
        self.1.get_or_insert_with(|| (line, text.chars().take(60).collect()));
    }
}

pub(super) fn list(names: &[String]) -> String {
    const SHOWN: usize = 12;
    match names.len() {
        0 => "nothing".to_owned(),
        1..=SHOWN => names.join(", "),
        all => format!("{} and {} more", names[..SHOWN].join(", "), all - SHOWN),
    }
    .replace('\n', " ")
}

impl Account {
    pub(super) fn summary(&self, clock: &Clock) -> String {
        let time = match self.time.as_ref().filter(|_| !clock.reading.is_empty()) {
            Some(source) => {
                let span = format_moment(clock.passed_ms);
                format!(" over {span}, with the time from {source} {}", clock.reading)
            }
            None => " with no time".to_owned(),
        };
        let counts = [
            (self.lines_above, "line", " above the table"),
            (self.skipped_lines.0, "line", ""),
            (self.skipped_cells.0, "cell", ""),
        ];
        let counts = counts.into_iter().filter(|&(number, ..)| number > 0);
        let counts = counts.map(|(number, noun, place)| count(number, noun) + place);
        let left_out: Vec<String> = counts.chain(self.left_out.iter().cloned()).collect();
        let (rows, read) = (count(self.rows, "row"), list(&self.read));
        format!("{rows}{time}; read {read}; left out {}", list(&left_out))
    }
}
