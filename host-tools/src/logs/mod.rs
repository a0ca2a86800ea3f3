//! Logs as people save them, streamed as inputs.
//!
//! [`open`] tells a log's kind. [`table`], [`plotter`] and [`entities`] each cut one kind into entries,
//! which are still text.

mod account;
mod cells;
mod clock;
mod columns;
mod dates;
mod entities;
mod header;
mod lines;
mod open;
mod plotter;
mod source;
mod table;
mod units;

use crate::base::error::{Diagnostic, Error, Result};
use crate::base::text::{Span, count};
use crate::model::SAMPLE;
use crate::model::input::{Input, InputKind, Vocabulary};
use crate::model::sample::{Latest, NONE};
use crate::model::universe::Universe;
use account::{Account, Skipped};
use cells::{Numbers, is_missing, without_padding};
use clock::Clock;
use columns::Titles;
use dates::DateOrder;
pub(crate) use lines::Lines;
use plotter::Plotter;
use source::Source;
use table::Table;
use units::TimeUnit;

/// What the user says of a log.
#[derive(Default)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None))]
pub(crate) struct Hints {
    /// The log's column, label or entity for a variable, `time` or `event`: a header, or a number from 1; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME=HEADER", requires = "csv"))]
    column: Vec<String>,
    /// The unit of the log's times: ns, us, ms, s, min, h or d [default: the header's, or s]
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "UNIT", requires = "csv"),
        arg(value_parser = |text: &str| TimeUnit::named(text).ok_or(TimeUnit::HELP))
    )]
    time_unit: Option<TimeUnit>,
    /// How to read a date such as 03/04/2026
    #[cfg_attr(feature = "cli", arg(long, value_enum, value_name = "ORDER", requires = "csv"))]
    date_order: Option<DateOrder>,
}

pub(crate) struct Log<'v> {
    vocabulary: &'v Vocabulary,
    titles: Titles<'v>,
    source: Source,
    kind: Kind,
    numbers: Numbers,
    clock: Clock,
    account: Account,
    warnings: Vec<Diagnostic>,
    /// The variables whose unit has had its warning.
    odd_units: Vec<usize>,
    latest: Latest,
}

enum Kind {
    Table(Box<Table>),
    Plotter(Box<Plotter>),
    Entities(std::vec::IntoIter<Entry>),
}

/// What one row says.
#[derive(Default)]
struct Entry {
    line: usize,
    date: Option<String>,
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

fn quoted<'a>(labels: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    labels.into_iter().map(|label| format!("`{label}`")).collect()
}

/// A boolean, as loggers write one.
fn truth(cell: &str) -> Option<bool> {
    match cell.to_lowercase().as_str() {
        "true" | "on" | "yes" | "high" | "1" | "1.0" => Some(true),
        "false" | "off" | "no" | "low" | "0" | "0.0" => Some(false),
        _ => None,
    }
}

impl Log<'_> {
    fn check_unit(&mut self, index: usize, unit: &str, line: usize) {
        let variable = &self.vocabulary.names.variables[index];
        let (name, own) = (&variable.name, &variable.unit);
        let is_odd = !unit.is_empty() && !own.is_empty() && !units::are_same(unit, own);
        if is_odd && !self.odd_units.contains(&index) {
            let message = format!("the log's `{name}` is in {unit}, but the model's unit is {own}");
            self.warn(line, Error::new(message).with_help("its numbers are used as they are"));
            self.odd_units.push(index);
        }
    }

    fn warn(&mut self, line: usize, warning: Error) {
        self.warnings.push(self.at(line, warning).diagnostic().clone());
    }

    /// What has been found doubtful since the last call. Counts come after the last row.
    pub(crate) fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    /// What was understood, in one line, once the last row is read.
    pub(crate) fn summary(&self) -> Diagnostic {
        let summary = self.account.summary(&self.clock);
        Diagnostic::new(format!("{}: {summary}", self.source.lines.name), &Span::default())
    }

    pub(crate) fn has_times(&self) -> bool {
        self.account.time.is_some()
    }

    fn left_out(&self) -> Vec<String> {
        match &self.kind {
            Kind::Plotter(plotter) => quoted(&plotter.left_out),
            _ => self.account.left_out.clone(),
        }
    }

    pub(crate) fn at(&self, line: usize, error: Error) -> Error {
        self.source.lines.at(line, error)
    }

    pub(crate) fn next_row(&mut self) -> Result<Option<Row>> {
        let Some(entry) = self.next_entry()? else {
            self.close_account();
            return Ok(None);
        };
        let inputs = self.inputs(&entry).map_err(|error| self.at(entry.line, error))?;
        self.account.rows += 1;
        Ok(Some(Row { line: entry.line, inputs }))
    }

    fn next_entry(&mut self) -> Result<Option<Entry>> {
        let plotter = match &mut self.kind {
            Kind::Table(table) => return table.next(&mut self.source),
            Kind::Entities(entries) => return Ok(entries.next()),
            Kind::Plotter(plotter) => plotter,
        };
        while let Some(line) = self.source.next()? {
            let text = plotter::bare(&line);
            if self.vocabulary.label_in_any_case(text).is_some() {
                return Ok(Some(Entry { event: Some(text.to_owned()), ..plotter.blank(&line) }));
            }
            match plotter.entry(&line, &self.titles) {
                Ok(None) if text.is_empty() => {}
                Ok(None) => self.account.skipped_lines.add(line.number, text),
                found => return found.map_err(|error| self.at(line.number, error)),
            }
        }
        Ok(None)
    }

    fn close_account(&mut self) {
        let Account { skipped_cells, skipped_lines, .. } = &self.account;
        let skipped = [
            (skipped_cells, "cell", "with no reading"),
            (skipped_lines, "line", "with none of the model's labels"),
        ];
        let skipped = skipped.map(|(Skipped(number, first), noun, cause)| {
            let (line, text) = first.as_ref()?;
            Some((*line, format!("skipped {} {cause}, from `{text}` on", count(number, noun))))
        });
        skipped
            .into_iter()
            .flatten()
            .for_each(|(line, message)| self.warn(line, Error::new(message)));
        if self.clock.may_be_days {
            let warning =
                Error::new("the times were read as seconds, but may be a spreadsheet's days");
            self.warn(1, warning.with_help("say which, with `--time-unit d` or `--time-unit s`"));
        }
        self.account.left_out = self.left_out();
        if let Kind::Plotter(plotter) = &mut self.kind {
            self.account.read = quoted(&plotter.read);
            for role in std::mem::take(&mut plotter.unseen) {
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
        let advance =
            |time: &String| self.clock.advance(entry.date.as_deref(), time, &mut self.numbers);
        let mut gap = time.map_or(Ok(0), advance)?;
        while gap > 0 {
            let ms = u32::try_from(gap).unwrap_or(u32::MAX);
            inputs.push((vocabulary.text(&InputKind::Elapsed(ms)), Input(InputKind::Elapsed(ms))));
            gap -= u64::from(ms);
        }
        let mut sampled = std::collections::BTreeMap::<usize, Vec<InputKind>>::new();
        for (index, cell) in &entry.readings {
            let name = &vocabulary.names.variables[*index].name;
            let reading = self.reading(entry.line, *index, cell);
            let reading = reading.map_err(|error| error.context(format_args!("`{name}`")))?;
            match vocabulary.names.additions.sample_of(*index).zip(reading.as_ref()) {
                Some((sample, (_, input))) => {
                    sampled.entry(sample).or_default().push(input.0.clone())
                }
                None => inputs.extend(reading),
            }
        }
        for (sample, given) in sampled {
            let input = vocabulary.sample(sample, given, &mut self.latest)?;
            inputs.push((vocabulary.text(&input), Input(input)));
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
        let mut bare = cell.strip_suffix(variable.unit.as_str()).unwrap_or(cell).trim_end();
        if let (number, unit) = units::split(cell)
            && !number.is_empty()
            && self.titles.is_unit(unit)
        {
            bare = number;
            self.check_unit(index, unit, line);
        }
        let symbols = variable.universe.symbols().iter().map(String::as_str);
        let value = match crate::base::text::in_any_case(cell, symbols) {
            Some(symbol) => symbol.to_owned(),
            None if cell.eq_ignore_ascii_case(NONE)
                && self.vocabulary.names.additions.may_fail.contains(&index) =>
            {
                NONE.to_owned()
            }
            None if variable.universe == Universe::Boolean
                && let Some(truth) = truth(cell) =>
            {
                truth.to_string()
            }
            None if self.skips(line, if bare.is_empty() { cell } else { bare }) => return Ok(None),
            None if variable.universe.is_numeric() => {
                without_padding(&self.numbers.plain(bare)?).to_owned()
            }
            None => cell.to_owned(),
        };
        Ok(Some((
            format!("{}={value}", variable.name),
            Input(self.vocabulary.reading(index, &value)?),
        )))
    }

    fn skips(&mut self, line: usize, cell: &str) -> bool {
        is_missing(cell).then(|| self.account.skipped_cells.add(line, cell)).is_some()
    }
}
