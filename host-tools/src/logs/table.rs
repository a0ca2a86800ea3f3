//! A log with a header, and a column for each variable.

use super::Entry;
use super::cells::Splitter;
use super::columns::{Role, Titles};
use super::header::Header;
use super::source::Source;
use crate::base::error::{Error, Result};

/// The rows below a header.
pub(super) struct Rows {
    splitter: Splitter,
    titles: Vec<String>,
}

impl Rows {
    pub(super) fn new(header: &Header) -> Self {
        let titles = header.columns.iter().map(|column| column.title.clone()).collect();
        Self { splitter: Splitter::new(header.delimiter), titles }
    }

    /// The next row's cells, with an entry that has only its line and a serial monitor's time.
    pub(super) fn next(&mut self, source: &mut Source) -> Result<Option<(Entry, Vec<String>)>> {
        let mut entry = Entry::default();
        while let Some(line) = source.next()? {
            if !self.splitter.is_within_row() {
                (entry.line, entry.time) = (line.number, line.stamp);
                if line.text.starts_with("# ") {
                    continue;
                }
            }
            let cells = self
                .splitter
                .push(&line.text)
                .map_err(|error| source.lines.at(entry.line, error))?;
            // A board prints its header again when it is reset.
            let is_data = |cells: &Vec<String>| {
                *cells != self.titles && cells.iter().any(|cell| !cell.is_empty())
            };
            let Some(cells) = cells.filter(is_data) else { continue };
            if cells.iter().skip(self.titles.len()).any(|cell| !cell.is_empty()) {
                let message = format!(
                    "the row has {} cells, but the header has {}",
                    cells.len(),
                    self.titles.len()
                );
                let error = Error::new(message)
                    .with_help("a decimal comma needs quotes, or semicolons between the cells");
                return Err(source.lines.at(entry.line, error));
            }
            return Ok(Some((entry, cells)));
        }
        match self.splitter.is_within_row() {
            true => Err(source.lines.at(entry.line, Error::new("a quote is left open"))),
            false => Ok(None),
        }
    }
}

pub(super) struct Table {
    rows: Rows,
    /// Each column with its variable, in the order of the file.
    pub(super) readings: Vec<(usize, usize)>,
    /// The columns that make up the time: a date, a time, or both.
    pub(super) time: Vec<usize>,
    event: Option<usize>,
}

impl Table {
    pub(super) fn new(header: &Header, titles: &Titles<'_>) -> Result<Self> {
        for role in titles.required() {
            let found = header.columns.iter().map(|column| column.title.as_str());
            header.position(role)?.ok_or_else(|| titles.missing(role, "column", found))?;
        }
        let mut readings = Vec::new();
        for index in 0..titles.names.variables.len() {
            readings
                .extend(header.position(Role::Variable(index))?.map(|position| (position, index)));
        }
        readings.sort_unstable();
        if header.known() == 0 {
            let error = Error::new("the log has no header that names `time` or `event`");
            return Err(error.with_help("name a column, as in `--column event=HEADER`"));
        }
        let time =
            header.position(Role::Date)?.into_iter().chain(header.position(Role::Time)?).collect();
        Ok(Self { rows: Rows::new(header), readings, time, event: header.position(Role::Event)? })
    }

    pub(super) fn next(&mut self, source: &mut Source) -> Result<Option<Entry>> {
        let Some((mut entry, cells)) = self.rows.next(source)? else { return Ok(None) };
        let cell = |position: usize| cells.get(position).filter(|cell| !cell.is_empty()).cloned();
        // A date only counts if it can be read one way and goes with a time of day.
        entry.time = match &self.time.iter().map(|&position| cell(position)).collect::<Vec<_>>()[..]
        {
            [Some(date), Some(time)]
                if date.find(['-', '/']) == Some(4)
                    && time.find(':') == Some(2)
                    && !time.ends_with('M') =>
            {
                Some(format!("{date} {time}"))
            }
            [.., time] => time.clone(),
            [] => entry.time,
        };
        entry.readings = self
            .readings
            .iter()
            .filter_map(|&(position, index)| Some((index, cell(position)?)))
            .collect();
        entry.event = self.event.and_then(cell);
        Ok(Some(entry))
    }
}
