//! Results to standard output; diagnostics and progress to standard error.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use anstyle::{AnsiColor, Style};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use crate::base::count::Count;
use crate::base::error::{Diagnostic, Error};
use crate::base::options::Progress;

pub(super) const PLAIN: Style = Style::new();
pub(super) const STRONG: Style = Style::new().bold();
pub(super) const FAINT: Style = Style::new().dimmed();
pub(super) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(super) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub(super) const BAD: Style = AnsiColor::Red.on_default().bold();

pub(super) fn styled(style: Style, text: impl std::fmt::Display) -> String {
    format!("{style}{text}{style:#}")
}

/// Whether the reader of the results has left, as after `| head`.
static IS_CLOSED: AtomicBool = AtomicBool::new(false);

pub(super) fn is_closed() -> bool {
    IS_CLOSED.load(Ordering::Relaxed)
}

/// Writes a result as it is.
pub(super) fn write(bytes: &[u8]) {
    deliver(|| io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()));
}

/// Writes a line of a result, with its styles if they can be shown.
pub(super) fn say(line: impl std::fmt::Display) {
    deliver(|| writeln!(anstream::stdout(), "{line}"));
}

pub(super) fn say_json(value: &Value) {
    write(format!("{value}\n").as_bytes());
}

/// With no reader the command goes on, because its exit code and its files still count.
fn deliver(write: impl FnOnce() -> io::Result<()>) {
    match if is_closed() { Ok(()) } else { write() } {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            IS_CLOSED.store(true, Ordering::Relaxed);
        }
        Err(cause) => {
            error(&Error::new(format!("cannot write the results: {cause}")));
            std::process::exit(2);
        }
    }
}

pub(super) fn error(error: &Error) {
    error.diagnostics().for_each(|own| report(BAD, "error", own));
}

pub(super) fn warn<'a>(warnings: impl IntoIterator<Item = &'a Diagnostic>) {
    warnings.into_iter().for_each(|warning| report(DOUBTFUL, "warning", warning));
}

pub(super) fn note<'a>(notes: impl IntoIterator<Item = &'a Diagnostic>) {
    notes.into_iter().for_each(|note| report(STRONG, "note", note));
}

fn report(style: Style, kind: &str, diagnostic: &Diagnostic) {
    // In one piece, because standard error has no buffer.
    let text = format!("{}: {diagnostic:#}\n", styled(style, kind));
    // With standard error gone, there is nowhere left to say so.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// A bar that only shows on a terminal.
pub(super) fn progress_bar(length: usize, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length as u64)
        .with_style(style)
        .with_finish(indicatif::ProgressFinish::AndClear)
}

pub(super) fn show_search(progress: Progress) {
    static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
    let mut shown = BAR.lock().unwrap_or_else(PoisonError::into_inner);
    let message = match progress {
        Progress::States { expanded, found } => format!(
            "exploring {} of the {} states found so far",
            HumanCount(expanded as u64),
            HumanCount(found as u64)
        ),
        Progress::Diagrams { nodes } => {
            format!("searching with {} nodes of decision diagrams", HumanCount(nodes as u64))
        }
        Progress::Done => return drop(shown.take()),
    };
    shown.get_or_insert_with(|| progress_bar(0, "{spinner} {elapsed} {msg}")).set_message(message);
}

/// A number, or its digits if a reader of JSON would round it.
pub(super) fn json_count(count: &Count) -> Value {
    let small = count.to_u128().filter(|&number| number <= 1 << 53);
    small.map_or_else(|| count.to_string().into(), |number| (number as u64).into())
}

/// Aligned columns. They keep their widths from one [`flush`](Self::flush) to the next.
#[derive(Default)]
pub(super) struct Table {
    widths: Vec<usize>,
    rows: Vec<Vec<(Style, String)>>,
}

impl Table {
    /// For rows that are printed before the widest is known.
    pub(super) fn as_wide_as<'a>(cells: impl IntoIterator<Item = &'a str>) -> Self {
        Self { widths: cells.into_iter().map(str::width).collect(), rows: Vec::new() }
    }

    pub(super) fn row(&mut self, cells: impl IntoIterator<Item = (Style, String)>) {
        let row: Vec<_> = cells
            .into_iter()
            .map(|(style, text)| (style, crate::base::text::printable(&text).replace('\n', " ")))
            .collect();
        self.widths.resize(self.widths.len().max(row.len()), 0);
        self.widths
            .iter_mut()
            .zip(&row)
            .for_each(|(width, (_, text))| *width = text.width().max(*width));
        self.rows.push(row);
    }

    pub(super) fn heading<'a>(&mut self, titles: impl IntoIterator<Item = &'a str>) {
        self.row(titles.into_iter().map(|title| (STRONG, title.to_owned())));
    }

    pub(super) fn plain_row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.row(cells.into_iter().map(|text| (PLAIN, text)));
    }

    pub(super) fn flush(&mut self) {
        for mut row in self.rows.drain(..) {
            while row.pop_if(|(_, text)| text.is_empty()).is_some() {}
            let cell = |((style, text), width): ((Style, String), &usize)| {
                styled(style, &text) + &" ".repeat(width - text.width() + 2)
            };
            say(row.into_iter().zip(&self.widths).map(cell).collect::<String>().trim_end());
        }
    }
}

/// Names with values, as a JSON object.
pub(super) fn json_object<'a>(entries: impl IntoIterator<Item = (&'a String, &'a f64)>) -> Value {
    entries.into_iter().map(|(name, &value)| (name.clone(), Value::from(value))).collect()
}

/// The marked places only.
pub(super) fn json_marking(places: &[String], degrees: &[f64]) -> Value {
    json_object(places.iter().zip(degrees).filter(|&(_, &degree)| degree > 0.0))
}
