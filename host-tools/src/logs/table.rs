//! A log with a header, and a column for each variable.

use super::Entry;
use super::cells::{DELIMITERS, Splitter, delimiter_name, is_missing, split};
use super::clock::Clock;
use super::columns::{Role, Titles};
use super::dates;
use super::header::Header;
use super::source::{Line, Source};
use crate::base::error::{Error, Result};

/// The rows below a header.
pub(super) struct Rows {
    splitter: Splitter,
    pub(super) delimiter: u8,
    titles: Vec<String>,
}

fn is_remark(line: &str) -> bool {
    line.starts_with("# ") || line.starts_with("```")
}

fn first_rows(source: &Source) -> impl Iterator<Item = &Line> + Clone {
    source.ahead.iter().filter(|line| !line.text.trim().is_empty() && !is_remark(&line.text))
}

/// The separator that gives a line all its cells, if the one in use leaves them together.
fn other_delimiter(line: &str, used: u8, cells: usize) -> Option<u8> {
    let own = split(line, used)?;
    DELIMITERS.into_iter().filter(|&other| other != used && cells > 1).find(|&other| {
        let has_decimal_commas =
            used == b',' && other != b' ' && own[0].contains(char::from(other));
        (own.len() == 1 && !dates::is_time(line)
            || has_decimal_commas && own.len() != cells + 1 && own[0].starts_with(char::is_numeric))
            && split(line, other).is_some_and(|found| found.len() == cells)
    })
}

impl Rows {
    /// A header that was typed above a capture may have other separators than its rows.
    pub(super) fn new(header: &Header, source: &Source) -> Self {
        let titles: Vec<String> =
            header.columns.iter().map(|column| column.title.clone()).collect();
        let mut others = first_rows(source)
            .map(|line| other_delimiter(&line.text, header.delimiter, titles.len()));
        let other =
            others.next().flatten().filter(|&first| others.all(|other| other == Some(first)));
        let delimiter = other.unwrap_or(header.delimiter);
        Self { splitter: Splitter::new(delimiter), delimiter, titles }
    }

    /// What the first rows have in a column.
    fn sample(&self, source: &Source, position: usize) -> Vec<String> {
        let rows = first_rows(source).filter_map(|line| split(&line.text, self.delimiter));
        let cells =
            rows.filter(|row| *row != self.titles).filter_map(|row| row.into_iter().nth(position));
        cells.filter(|cell| !is_missing(cell)).collect()
    }

    /// The next row's cells, with an entry that has only its line and a serial monitor's time.
    pub(super) fn next(&mut self, source: &mut Source) -> Result<Option<(Entry, Vec<String>)>> {
        let mut entry = Entry::default();
        while let Some(line) = source.next()? {
            if !self.splitter.is_within_row() {
                (entry.line, entry.time) = (line.number, line.stamp);
                if is_remark(&line.text) {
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
            let Some(mut cells) = cells.filter(is_data) else { continue };
            let is_short = cells.len() + 1 == self.titles.len();
            if self.delimiter == b' ' && is_short && self.titles[0].eq_ignore_ascii_case("time") {
                cells.splice(..0, entry.time.clone());
            }
            let is_whole = cells.len() == 1 && self.titles.len() > 1;
            let other =
                is_whole.then(|| other_delimiter(&line.text, self.delimiter, self.titles.len()));
            if let Some(other) = other.flatten().filter(|&other| other != b' ') {
                let [own, usual] = [other, self.delimiter].map(delimiter_name);
                let message =
                    format!("the row has {own} between its cells, but the log has {usual}");
                return Err(source.lines.at(entry.line, Error::new(message)));
            }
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
    pub(super) rows: Rows,
    /// Each column with its variable, in the order of the file.
    pub(super) readings: Vec<(usize, usize)>,
    pub(super) date: Option<usize>,
    pub(super) time: Option<usize>,
    pub(super) event: Option<usize>,
}

impl Table {
    /// It tells the clock of the times that are to come.
    pub(super) fn new(
        header: &Header,
        titles: &Titles<'_>,
        source: &Source,
        clock: &mut Clock,
    ) -> Result<Self> {
        if header.is_row() {
            return Err(no_header(header, titles));
        }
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
        let (rows, date) = (Rows::new(header, source), header.position(Role::Date)?);
        let titled = |position: usize| (position, header.columns[position].unit.clone());
        let time = header.position(Role::Time)?.map(titled);
        let time = time.or_else(|| likely_time(header, &rows, source, clock)).or(date.map(titled));
        if header.known() == 0 && time.is_none() {
            let error = Error::new("the log has no header that names `time` or `event`");
            return Err(error.with_help("name a column, as in `--column event=HEADER`"));
        }
        let (time, unit) = time.unzip();
        clock.title_unit = unit.unwrap_or_default();
        clock.learn_order(date.into_iter().chain(time).flat_map(|at| rows.sample(source, at)));
        let (date, event) = (date.filter(|_| date != time), header.position(Role::Event)?);
        Ok(Self { rows, readings, date, time, event })
    }

    pub(super) fn next(&mut self, source: &mut Source) -> Result<Option<Entry>> {
        let Some((mut entry, cells)) = self.rows.next(source)? else { return Ok(None) };
        let cell = |position: usize| cells.get(position).filter(|cell| !cell.is_empty()).cloned();
        entry.time = self.time.map_or(entry.time, cell);
        (entry.date, entry.event) = (self.date.and_then(cell), self.event.and_then(cell));
        entry.readings = self
            .readings
            .iter()
            .filter_map(|&(position, index)| Some((index, cell(position)?)))
            .collect();
        Ok(Some(entry))
    }
}

/// A column that goes forwards, and whose title or whose cells suggest time, with its unit.
fn likely_time(
    header: &Header,
    rows: &Rows,
    source: &Source,
    clock: &Clock,
) -> Option<(usize, String)> {
    const MOST_TRIED: usize = 64;
    let free = || (0..).zip(&header.columns).filter(|(_, column)| column.role.is_none());
    // Beside minutes, seconds are a part of a time.
    let is_in_parts = header.titled(&["minute", "minutes", "min"]).is_some()
        && header.titled(&["hour", "hours", "second", "seconds", "sec"]).is_some();
    let titled = free().filter_map(|(at, column)| Some((at, column.likely_time()?)));
    let titled = titled
        .filter(|(at, unit)| !is_in_parts || !header.columns[*at].title.eq_ignore_ascii_case(unit));
    let has_times = |&at: &usize| rows.sample(source, at).iter().all(|cell| cell.contains(':'));
    let untitled = free().map(|(at, _)| at).take(MOST_TRIED).filter(has_times);
    let mut candidates = titled.take(MOST_TRIED).chain(untitled.map(|at| (at, String::new())));
    candidates
        .find(|(at, unit)| clock.could_follow(unit, &rows.sample(source, *at), rows.delimiter))
}

/// Its advice is the columns in the likeliest order.
fn no_header(header: &Header, titles: &Titles<'_>) -> Error {
    let mut roles: Vec<Role> = titles.required().filter(|&role| role != Role::Time).collect();
    if header.columns.len() > roles.len() {
        roles.insert(0, Role::Time);
    }
    let flags = (1..).zip(roles).flat_map(|(number, role)| {
        ["--column".to_owned(), format!("{}={number}", titles.name(role))]
    });
    let flags = crate::base::text::shell_words(&flags.collect::<Vec<_>>());
    Error::new("the log has no header")
        .with_help(format!("give its columns by number, as in `{flags}`"))
}
