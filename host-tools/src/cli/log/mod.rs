//! Logs as people save them, streamed as inputs.

mod cells;
mod clock;
mod header;
mod lines;

use std::collections::VecDeque;
use std::path::Path;

use super::terminal;
use crate::error::{Error, Result};
use crate::formats::SAMPLE;
use crate::model::input::{Input, InputKind, Vocabulary};
use cells::{Numbers, Splitter};
use clock::Clock;
use header::{Header, Role};
pub(super) use lines::Lines;

/// How far down the header may be.
const SEARCHED_LINES: usize = 50;

pub(super) struct Log<'v> {
    vocabulary: &'v Vocabulary,
    lines: Lines,
    /// Lines below the header that were read in the search for it.
    ahead: VecDeque<(usize, String)>,
    splitter: Splitter,
    numbers: Numbers,
    width: usize,
    /// Each column with its variable, in the order of the file.
    readings: Vec<(usize, usize)>,
    /// The columns that make up the time: a date, a time, or both.
    time: Vec<usize>,
    clock: Clock,
    event: Option<usize>,
}

pub(super) struct Row {
    pub(super) line: usize,
    /// Each with its text.
    pub(super) inputs: Vec<(String, Input)>,
}

impl<'v> Log<'v> {
    pub(super) fn open(path: &Path, vocabulary: &'v Vocabulary) -> Result<Self> {
        let mut lines = Lines::open(path)?;
        let mut ahead: VecDeque<_> = std::iter::from_fn(|| lines.next_line().transpose())
            .take(SEARCHED_LINES)
            .collect::<Result<_>>()?;
        let header = Header::find(ahead.iter().map(|(_, line)| line.as_str()), &vocabulary.names);
        let mut header =
            header.ok_or_else(|| Error::new(format!("{} has no header", lines.name)))?;
        ahead.drain(..=header.index);
        ahead.pop_front_if(|(_, line)| header.take_units(line, &vocabulary.names));
        let mut log = Self {
            vocabulary,
            lines,
            ahead,
            splitter: Splitter::new(header.delimiter),
            numbers: Numbers::new(header.delimiter),
            width: header.columns.len(),
            readings: Vec::new(),
            time: Vec::new(),
            clock: Clock::new(""),
            event: None,
        };
        log.assign_columns(&header).map_err(|error| log.at(header.index + 1, error))?;
        Ok(log)
    }

    fn assign_columns(&mut self, header: &Header) -> Result<()> {
        for (index, variable) in self.vocabulary.names.variables.iter().enumerate() {
            let position = header.position(Role::Variable(index))?.ok_or_else(|| {
                let titles: Vec<&str> =
                    header.columns.iter().take(12).map(|column| column.title.as_str()).collect();
                Error::new(format!("the log has no column for `{}`", variable.name))
                    .with_help(format!("its header is `{}`", titles.join("`, `")))
            })?;
            let (column, bare) = (&header.columns[position], |unit: &str| {
                unit.to_lowercase().replace("deg", "").replace(['°', 'º', ' '], "")
            });
            if !column.unit.is_empty()
                && !variable.unit.is_empty()
                && bare(&column.unit) != bare(&variable.unit)
            {
                let message = format!(
                    "the column `{}` is in {}, but the model's unit is {}",
                    column.title, column.unit, variable.unit
                );
                terminal::warn([self
                    .at(
                        header.index + 1,
                        Error::new(message).with_help("its numbers are used as they are"),
                    )
                    .diagnostic()]);
            }
            self.readings.push((position, index));
        }
        self.readings.sort_unstable();
        self.event = header.position(Role::Event)?;
        self.time =
            header.position(Role::Date)?.into_iter().chain(header.position(Role::Time)?).collect();
        self.clock =
            Clock::new(self.time.last().map_or("", |&position| &header.columns[position].unit));
        if self.readings.is_empty() && self.event.is_none() && self.time.is_empty() {
            return Err(Error::new("the log has no header that names `time` or `event`"));
        }
        Ok(())
    }

    pub(super) fn has_times(&self) -> bool {
        !self.time.is_empty()
    }

    pub(super) fn at(&self, line: usize, error: Error) -> Error {
        self.lines.at(line, error)
    }

    pub(super) fn next_row(&mut self) -> Result<Option<Row>> {
        let mut line = 0;
        while let Some((number, text)) = self
            .ahead
            .pop_front()
            .map_or_else(|| self.lines.next_line(), |ahead| Ok(Some(ahead)))?
        {
            if !self.splitter.is_within_row() {
                line = number;
                if text.starts_with("# ") {
                    continue;
                }
            }
            let cells = self.splitter.push(&text).map_err(|error| self.at(line, error))?;
            if let Some(cells) = cells.filter(|cells| cells.iter().any(|cell| !cell.is_empty())) {
                return Ok(Some(Row {
                    line,
                    inputs: self.inputs(&cells).map_err(|error| self.at(line, error))?,
                }));
            }
        }
        if self.splitter.is_within_row() {
            Err(self.at(line, Error::new("a quote is left open")))
        } else {
            Ok(None)
        }
    }

    /// A row is its time, then its readings, then its event.
    fn inputs(&mut self, cells: &[String]) -> Result<Vec<(String, Input)>> {
        if cells.iter().skip(self.width).any(|cell| !cell.is_empty()) {
            let error = Error::new(format!(
                "the row has {} cells, but the header has {}",
                cells.len(),
                self.width
            ));
            return Err(
                error.with_help("a decimal comma needs quotes, or semicolons between the cells")
            );
        }
        let vocabulary = self.vocabulary;
        let cell = |position: usize| {
            cells.get(position).map(String::as_str).filter(|cell| !cell.is_empty())
        };
        let mut inputs = Vec::new();

        // A date only counts if it can be read one way and goes with a time of day.
        let time = match self.time.iter().map(|&position| cell(position)).collect::<Vec<_>>()[..] {
            [Some(date), Some(time)]
                if date.find(['-', '/']) == Some(4)
                    && time.find(':') == Some(2)
                    && !time.ends_with('M') =>
            {
                Some(format!("{date} {time}"))
            }
            [.., time] => time.map(str::to_owned),
            [] => None,
        };
        let mut gap = time.map_or(Ok(0), |time| self.clock.advance(&time, &mut self.numbers))?;
        while gap > 0 {
            let ms = u32::try_from(gap).unwrap_or(u32::MAX);
            inputs.push((vocabulary.text(&InputKind::Elapsed(ms)), Input(InputKind::Elapsed(ms))));
            gap -= u64::from(ms);
        }
        for &(position, index) in &self.readings {
            let (Some(cell), variable) = (cell(position), &vocabulary.names.variables[index])
            else {
                continue;
            };
            let mut read = || {
                let without_unit =
                    cell.strip_suffix(variable.unit.as_str()).unwrap_or(cell).trim_end();
                let value = if variable.universe.is_numeric() {
                    self.numbers.plain(without_unit)?
                } else {
                    cell.to_owned()
                };
                Ok((
                    format!("{}={value}", variable.name),
                    Input(vocabulary.reading(index, &value)?),
                ))
            };
            inputs.push(
                read()
                    .map_err(|error: Error| error.context(format_args!("`{}`", variable.name)))?,
            );
        }
        if let Some(event) = self.event.and_then(cell).or(vocabulary.label(SAMPLE).map(|_| SAMPLE))
        {
            inputs.push((event.to_owned(), vocabulary.parse(event)?));
        }
        Ok(inputs)
    }
}
