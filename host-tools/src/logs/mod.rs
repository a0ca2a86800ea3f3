//! Logs as people save them, streamed as inputs.
//!
//! [`table`], [`plotter`] and [`entities`] each cut one kind of log into entries, which are still text.

mod cells;
mod clock;
mod columns;
mod entities;
mod header;
mod lines;
mod plotter;
mod source;
mod table;

use crate::base::error::{Diagnostic, Error, Result};
use crate::base::text::count;
use crate::model::SAMPLE;
use crate::model::input::{Input, InputKind, Vocabulary};
use cells::{Numbers, is_missing};
use clock::Clock;
use columns::{Column, Role, Titles};
use header::Header;
pub(crate) use lines::Lines;
use source::Source;
use table::Table;

pub(crate) struct Log<'v> {
    vocabulary: &'v Vocabulary,
    titles: Titles<'v>,
    source: Source,
    kind: Kind,
    numbers: Numbers,
    clock: Clock,
    has_times: bool,
    warnings: Vec<Diagnostic>,
    skipped_cells: Skipped,
    skipped_lines: Skipped,
}

enum Kind {
    Table(Box<Table>),
    Plotter { has_own_time: bool, unseen: Vec<Role> },
    Entities(std::vec::IntoIter<Entry>),
}

/// What one row says.
#[derive(Default)]
struct Entry {
    line: usize,
    time: Option<String>,
    /// Each with its variable.
    readings: Vec<(usize, String)>,
    event: Option<String>,
}

pub(crate) struct Row {
    pub(crate) line: usize,
    /// Each with its text.
    pub(crate) inputs: Vec<(String, Input)>,
}

/// How many, and the first one's line and text.
#[derive(Default)]
struct Skipped(usize, Option<(usize, String)>);

impl Skipped {
    fn add(&mut self, line: usize, text: &str) {
        self.0 += 1;
        self.1.get_or_insert_with(|| (line, text.chars().take(60).collect()));
    }
}

impl<'v> Log<'v> {
    /// Each of `columns` is `NAME=HEADER`.
    pub(crate) fn new(
        lines: Lines,
        vocabulary: &'v Vocabulary,
        columns: &[String],
    ) -> Result<Self> {
        let titles = Titles::new(&vocabulary.names, columns)?;
        let source = Source::new(lines)?;
        let mut log = Self {
            vocabulary,
            titles,
            has_times: source.ahead.iter().any(|line| line.stamp.is_some()),
            source,
            kind: Kind::Entities(Vec::new().into_iter()),
            numbers: Numbers::new(b','),
            clock: Clock::new(""),
            warnings: Vec::new(),
            skipped_cells: Skipped::default(),
            skipped_lines: Skipped::default(),
        };
        let texts = || log.source.ahead.iter().map(|line| line.text.as_str());
        let header = Header::find(texts(), &log.titles);
        let header =
            header.ok_or_else(|| Error::new(format!("{} has no header", log.source.lines.name)))?;
        let is_plotted = |(label, value): &(&str, &str)| {
            label.starts_with(char::is_alphabetic)
                && (value.parse::<f64>().is_ok() || is_missing(value))
                || plotter::column(&log.titles, label).role.is_some()
        };
        let labels: indexmap::IndexSet<&str> =
            texts().flat_map(plotter::pairs).filter(is_plotted).map(|(label, _)| label).collect();
        let plotted: Vec<Column> =
            labels.iter().map(|label| plotter::column(&log.titles, label)).collect();
        // A table may have a few lines of labelled values above its header.
        let plotted_lines = texts()
            .skip(header.index)
            .filter(|text| plotter::pairs(text).any(|pair| is_plotted(&pair)));
        let is_table = header.is_of_entities()
            || header.known() > 0 && (header.delimiter != b' ' || plotted_lines.count() == 0)
            || plotted.is_empty();
        log.kind = if is_table { log.table(header)? } else { log.plotter(&plotted)? };
        Ok(log)
    }

    fn table(&mut self, mut header: Header) -> Result<Kind> {
        self.source.ahead.drain(..=header.index);
        self.numbers = Numbers::new(header.delimiter);
        if header.is_of_entities() {
            let entries = entities::entries(&header, &self.titles, &mut self.source)?;
            self.has_times = entries.iter().any(|entry| entry.time.is_some());
            return Ok(Kind::Entities(entries.into_iter()));
        }
        self.source
            .ahead
            .pop_front_if(|line| header.take_units(&line.text, &self.vocabulary.names));
        let table =
            Table::new(&header, &self.titles).map_err(|error| self.at(header.index + 1, error))?;
        table
            .readings
            .iter()
            .for_each(|&(at, _)| self.check_unit(&header.columns[at], header.index + 1));
        if let Some(&position) = table.time.last() {
            (self.clock, self.has_times) = (Clock::new(&header.columns[position].unit), true);
        }
        Ok(Kind::Table(Box::new(table)))
    }

    fn plotter(&mut self, labels: &[Column]) -> Result<Kind> {
        let has = |role: &Role| labels.iter().any(|label| label.role == Some(*role));
        let unseen: Vec<Role> = self.titles.required().filter(|role| !has(role)).collect();
        if labels.iter().all(|label| matches!(label.role, None | Some(Role::Time))) {
            let found = labels.iter().map(|label| label.title.as_str());
            let role = unseen.first().copied().unwrap_or(Role::Event);
            return Err(self.at(1, self.titles.missing(role, "label", found)));
        }
        labels.iter().for_each(|label| self.check_unit(label, 1));
        let time = labels.iter().find(|label| label.role == Some(Role::Time));
        if let Some(time) = time {
            (self.clock, self.has_times) = (Clock::new(&time.unit), true);
        }
        Ok(Kind::Plotter { has_own_time: time.is_some(), unseen })
    }

    fn check_unit(&mut self, column: &Column, line: usize) {
        let Some(Role::Variable(index)) = column.role else { return };
        let unit = &self.vocabulary.names.variables[index].unit;
        let bare = |unit: &str| unit.to_lowercase().replace("deg", "").replace(['°', 'º', ' '], "");
        if !column.unit.is_empty() && !unit.is_empty() && bare(&column.unit) != bare(unit) {
            let message = format!(
                "the column `{}` is in {}, but the model's unit is {unit}",
                column.title, column.unit
            );
            self.warn(line, Error::new(message).with_help("its numbers are used as they are"));
        }
    }

    fn warn(&mut self, line: usize, warning: Error) {
        self.warnings.push(self.at(line, warning).diagnostic().clone());
    }

    /// What has been found doubtful since the last call. Counts come after the last row.
    pub(crate) fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    pub(crate) fn has_times(&self) -> bool {
        self.has_times
    }

    pub(crate) fn at(&self, line: usize, error: Error) -> Error {
        self.source.lines.at(line, error)
    }

    pub(crate) fn next_row(&mut self) -> Result<Option<Row>> {
        let Some(entry) = self.next_entry()? else {
            self.count_skipped();
            return Ok(None);
        };
        let inputs = self.inputs(&entry).map_err(|error| self.at(entry.line, error))?;
        Ok(Some(Row { line: entry.line, inputs }))
    }

    fn next_entry(&mut self) -> Result<Option<Entry>> {
        let (has_own_time, unseen) = match &mut self.kind {
            Kind::Table(table) => return table.next(&mut self.source),
            Kind::Entities(entries) => return Ok(entries.next()),
            Kind::Plotter { has_own_time, unseen } => (*has_own_time, unseen),
        };
        while let Some(line) = self.source.next()? {
            let (number, text) = (line.number, line.text.trim().to_owned());
            if self.vocabulary.label_in_any_case(&text).is_some() {
                let time = line.stamp.filter(|_| !has_own_time);
                return Ok(Some(Entry {
                    line: number,
                    time,
                    event: Some(text),
                    ..Entry::default()
                }));
            }
            let entry = plotter::entry(line, &self.titles, has_own_time);
            if let Some(entry) = entry.map_err(|error| self.source.lines.at(number, error))? {
                unseen.retain(|&role| match role {
                    Role::Variable(index) => entry.readings.iter().all(|&(read, _)| read != index),
                    Role::Event => entry.event.is_none(),
                    Role::Time | Role::Date => true,
                });
                return Ok(Some(entry));
            }
            if !text.is_empty() {
                self.skipped_lines.add(number, &text);
            }
        }
        Ok(None)
    }

    fn count_skipped(&mut self) {
        let skipped = [
            (std::mem::take(&mut self.skipped_cells), "cell", "with no reading"),
            (std::mem::take(&mut self.skipped_lines), "line", "with none of the model's labels"),
        ];
        for (Skipped(number, first), noun, cause) in skipped {
            if let Some((line, text)) = first {
                self.warn(
                    line,
                    Error::new(format!(
                        "skipped {} {cause}, from `{text}` on",
                        count(number, noun)
                    )),
                );
            }
        }
        if let Kind::Plotter { unseen, .. } = &mut self.kind {
            for role in std::mem::take(unseen) {
                let name = self.titles.name(role);
                let warning = Error::new(format!("the log has no label for `{name}`"));
                self.warn(1, warning.with_help(format!("name it, as in `--column {name}=LABEL`")));
            }
        }
    }

    /// A row is its time, then its readings, then its event.
    fn inputs(&mut self, entry: &Entry) -> Result<Vec<(String, Input)>> {
        let vocabulary = self.vocabulary;
        let mut inputs = Vec::new();
        let time = entry.time.as_ref().filter(|time| !self.skips(entry.line, time));
        let mut gap = time.map_or(Ok(0), |time| self.clock.advance(time, &mut self.numbers))?;
        while gap > 0 {
            let ms = u32::try_from(gap).unwrap_or(u32::MAX);
            inputs.push((vocabulary.text(&InputKind::Elapsed(ms)), Input(InputKind::Elapsed(ms))));
            gap -= u64::from(ms);
        }
        for (index, cell) in &entry.readings {
            let name = &vocabulary.names.variables[*index].name;
            let reading = self.reading(entry.line, *index, cell);
            inputs.extend(reading.map_err(|error| error.context(format_args!("`{name}`")))?);
        }
        let event = entry.event.as_deref().and_then(|cell| {
            vocabulary
                .label_in_any_case(cell)
                .or_else(|| (!self.skips(entry.line, cell)).then_some(cell))
        });
        if let Some(event) = event.or(vocabulary.label(SAMPLE).map(|_| SAMPLE)) {
            inputs.push((event.to_owned(), vocabulary.parse(event)?));
        }
        Ok(inputs)
    }

    fn reading(
        &mut self,
        line: usize,
        index: usize,
        cell: &str,
    ) -> Result<Option<(String, Input)>> {
        let variable = &self.vocabulary.names.variables[index];
        let bare = cell.strip_suffix(variable.unit.as_str()).unwrap_or(cell).trim_end();
        let symbols = variable.universe.symbols().iter().map(String::as_str);
        let value = match crate::base::text::in_any_case(cell, symbols) {
            Some(symbol) => symbol.to_owned(),
            None if self.skips(line, if bare.is_empty() { cell } else { bare }) => return Ok(None),
            None if variable.universe.is_numeric() => self.numbers.plain(bare)?,
            None => cell.to_owned(),
        };
        Ok(Some((
            format!("{}={value}", variable.name),
            Input(self.vocabulary.reading(index, &value)?),
        )))
    }

    fn skips(&mut self, line: usize, cell: &str) -> bool {
        is_missing(cell).then(|| self.skipped_cells.add(line, cell)).is_some()
    }
}
