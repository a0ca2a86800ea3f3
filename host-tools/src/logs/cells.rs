//! Splits lines into cells, and reads numbers with either decimal sign.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::text::Span;

/// No line holds this, so it leaves each as one cell.
pub(super) const ONE_COLUMN: u8 = b'\r';

pub(super) const DELIMITERS: [u8; 5] = [b',', b';', b'\t', b'|', b' '];

pub(super) fn delimiter_name(delimiter: u8) -> &'static str {
    match delimiter {
        b',' => "commas",
        b';' => "semicolons",
        b'\t' => "tabs",
        b'|' => "bars",
        _ => "spaces",
    }
}

/// The cells of a row that is all on one line.
pub(super) fn split(line: &str, delimiter: u8) -> Option<Vec<String>> {
    Splitter::new(delimiter).push(line).ok()?
}

/// Whether a cell is a number or a time, and so no title.
pub(super) fn is_data(cell: &str) -> bool {
    super::units::is_measure(cell) || super::dates::is_time(cell)
}

pub(super) struct Splitter {
    reader: Reader,
    /// Spaces are between the cells, and any number of them is one.
    is_spaced: bool,
    /// The row so far, and where each of its cells ends.
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    pub(super) fn new(delimiter: u8) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(delimiter)
            .terminator(csv_core::Terminator::Any(b'\n'))
            .build();
        Self { reader, is_spaced: delimiter == b' ', text: Vec::new(), ends: Vec::new() }
    }

    /// The row that a line completes. A quoted cell may go on over several.
    pub(super) fn push(&mut self, line: &str) -> Result<Option<Vec<String>>> {
        let (mut text, mut ends) = (vec![0; line.len() + 2], vec![0; line.len() + 2]);
        let (result, _, length, cells) =
            self.reader.read_record(format!("{line}\n").as_bytes(), &mut text, &mut ends);
        self.text.extend(&text[..length]);
        self.ends.extend(&ends[..cells]);
        limits::LINE_BYTES
            .check(self.text.len(), &Span::default())
            .map_err(|error| error.with_help("is a quote left open?"))?;
        if result != ReadRecordResult::Record {
            return Ok(None);
        }
        let (text, mut start) = (std::mem::take(&mut self.text), 0);
        let cell = |end| {
            String::from_utf8_lossy(&text[std::mem::replace(&mut start, end)..end])
                .trim()
                .trim_matches('"')
                .to_owned()
        };
        let cells = self.ends.drain(..).map(cell);
        Ok(Some(cells.filter(|cell| !self.is_spaced || !cell.is_empty()).collect()))
    }

    pub(super) fn is_within_row(&self) -> bool {
        !self.text.is_empty()
    }
}

/// Whether a cell is how some program says that it has no value.
pub(super) fn is_missing(cell: &str) -> bool {
    const MARKS: [&str; 14] = [
        "nan",
        "n/a",
        "na",
        "inf",
        "infinity",
        "∞",
        "ovf",
        "null",
        "none",
        "unavailable",
        "unknown",
        "err",
        "error",
        "?",
    ];
    let bare = cell.trim_start_matches(['-', '+', '–', '—']);
    let is_spreadsheet_error =
        bare.strip_prefix('#').is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()));
    bare.is_empty()
        || is_spreadsheet_error
        || MARKS.iter().any(|mark| bare.eq_ignore_ascii_case(mark))
}

/// Learns from a file's numbers which sign marks its decimals.
pub(super) struct Numbers {
    decimal: Option<char>,
    /// Semicolons between cells are the mark of a language with decimal commas.
    expects_commas: bool,
}

impl Numbers {
    pub(super) fn new(delimiter: u8) -> Self {
        Self { decimal: None, expects_commas: delimiter == b';' }
    }

    /// The number with a decimal point, and no signs between thousands.
    pub(super) fn plain(&mut self, cell: &str) -> Result<String> {
        let text = cell.replace(['\u{a0}', '\u{202f}'], "");
        let Some((whole, rest)) = text.rsplit_once(['.', ',']) else { return Ok(text) };
        let (sign, other) =
            if text[whole.len()..].starts_with('.') { ('.', ',') } else { (',', '.') };
        let digits = whole.trim_start_matches(['-', '+']);
        let is_group =
            |text: &str| text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_digit());
        if let Some((_, groups)) =
            digits.split_once(other).filter(|(_, groups)| groups.split(other).all(is_group))
        {
            self.decimal = Some(sign);
            return Ok(format!(
                "{}{}.{rest}",
                &whole[..whole.len() - groups.len() - 1],
                groups.replace(other, "")
            ));
        }
        if !(is_group(rest) && (1..=3).contains(&digits.len()) && !digits.starts_with('0')) {
            self.decimal = Some(sign);
        } else if self.decimal.unwrap_or(if self.expects_commas { sign } else { '.' }) != sign {
            let error = Error::new(format!(
                "`{cell}` is ambiguous: its `{sign}` may mark decimals or thousands"
            ));
            return Err(error
                .with_help("save the log with one decimal sign, and no sign between thousands"));
        }
        Ok(format!("{whole}.{rest}"))
    }
}

/// Sketches and spreadsheets pad their numbers, as in `20.50`.
pub(super) fn without_padding(number: &str) -> &str {
    let is_decimal = number.contains('.')
        && number.bytes().all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte));
    let bare = number.trim_end_matches('0').trim_end_matches('.');
    if is_decimal && bare.ends_with(|c: char| c.is_ascii_digit()) { bare } else { number }
}
