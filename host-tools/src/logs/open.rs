//! Tells from its first lines what kind of log a file is, and where its time comes from.

use indexmap::IndexMap;

use super::account::{Account, list};
use super::cells::Numbers;
use super::clock::Clock;
use super::columns::{Column, Role, Titles};
use super::header::Header;
use super::plotter::{self, Plotter};
use super::source::Source;
use super::table::Table;
use super::{Hints, Kind, Lines, Log, entities};
use crate::base::error::{Error, Result};
use crate::model::input::Vocabulary;

const STAMPS: &str = "the start of each line";

impl<'v> Log<'v> {
    /// If the model `has_clocks`, a log with no time gets a warning.
    pub(crate) fn new(
        lines: Lines,
        vocabulary: &'v Vocabulary,
        has_clocks: bool,
        hints: &Hints,
    ) -> Result<Self> {
        let mut log = Self {
            vocabulary,
            titles: Titles::new(&vocabulary.names, &hints.column)?,
            source: Source::new(lines)?,
            kind: Kind::Entities(Vec::new().into_iter()),
            numbers: Numbers::new(b','),
            clock: Clock::new(hints.time_unit, hints.date_order),
            account: Account::default(),
            warnings: Vec::new(),
            odd_units: Vec::new(),
            latest: Default::default(),
        };
        log.kind = log.find_kind()?;
        if has_clocks && !log.has_times() {
            let mut message = "the log gives no time, so the model's clocks stand still".to_owned();
            if !log.left_out().is_empty() {
                message += &format!("; left out {}", list(&log.left_out()));
            }
            let help = "name the time, as in `--column time=HEADER` or `--column time=1`";
            log.warn(1, Error::new(message).with_help(help));
        }
        Ok(log)
    }

    fn find_kind(&mut self) -> Result<Kind> {
        let (titles, vocabulary) = (&self.titles, self.vocabulary);
        let lines: Vec<&str> = self.source.ahead.iter().map(|line| line.text.as_str()).collect();
        let header = Header::find(&lines, titles)
            .ok_or_else(|| Error::new(format!("{} is empty", self.source.lines.name)))?;
        let (mut labels, mut last_plotted) = (IndexMap::<String, Vec<String>>::new(), 0);
        for (number, line) in (1..).zip(&lines) {
            for pair in plotter::pairs(line, titles).iter().filter(|pair| pair.is_plotted(titles)) {
                labels.entry(pair.label.to_owned()).or_default().push(pair.value.to_owned());
                last_plotted = number;
            }
        }
        // A table may have a few lines of labelled values above its header.
        let is_table = header.is_of_entities()
            || header.known() > 0 && (header.delimiter != b' ' || last_plotted < header.lines)
            || labels.is_empty()
            || !titles.numbered().is_empty();
        if !is_table {
            return self.plotter(&labels);
        }
        let is_label = |cell: &str| {
            let mut symbols = titles.names.variables.iter().flat_map(|of| of.universe.symbols());
            vocabulary.label_in_any_case(cell).is_some() || symbols.any(|symbol| symbol == cell)
        };
        let header = header.number(&lines, titles, is_label).map_err(|error| self.at(1, error))?;
        self.table(header)
    }

    fn table(&mut self, mut header: Header) -> Result<Kind> {
        let above = self.source.ahead.drain(..header.lines);
        let above = above.filter(|line| !line.text.trim().is_empty()).count();
        let has_titles = header.columns.iter().any(|column| !column.title.is_empty());
        self.account.lines_above = above - usize::from(has_titles);
        self.numbers = Numbers::new(header.delimiter);
        let Self { titles, source, clock, account, .. } = self;
        if header.is_of_entities() {
            let entries = entities::entries(&header, titles, source, clock, account)?;
            return Ok(Kind::Entities(entries.into_iter()));
        }
        source.ahead.pop_front_if(|line| has_titles && header.take_units(&line.text, titles.names));
        let table = Table::new(&header, titles, source, clock)
            .map_err(|error| source.lines.at(header.lines.max(1), error))?;
        let times: Vec<usize> = table.date.into_iter().chain(table.time).collect();
        let named: Vec<String> = times.iter().map(|&position| header.name(position)).collect();
        account.time = match times.is_empty() {
            true => source.ahead.iter().any(|line| line.stamp.is_some()).then(|| STAMPS.to_owned()),
            false => Some(named.join(" and ")),
        };
        let mut is_read = vec![false; header.columns.len()];
        table
            .readings
            .iter()
            .map(|&(at, _)| at)
            .chain(table.event)
            .for_each(|at| is_read[at] = true);
        for position in (0..header.columns.len()).filter(|position| !times.contains(position)) {
            // A separator at the end of each line makes a column with no title.
            let is_stray = has_titles
                && position + 1 == is_read.len()
                && header.columns[position].title.is_empty();
            match is_read[position] {
                true => account.read.push(header.name(position)),
                false if is_stray => {}
                false => account.left_out.push(header.name(position)),
            }
        }
        self.numbers = Numbers::new(table.rows.delimiter);
        for &(position, index) in &table.readings {
            self.check_unit(index, &header.columns[position].unit, header.lines);
        }
        Ok(Kind::Table(Box::new(table)))
    }

    /// Each label comes with its first values.
    fn plotter(&mut self, labels: &IndexMap<String, Vec<String>>) -> Result<Kind> {
        let columns: Vec<Column> = labels.keys().map(|label| self.titles.column(label)).collect();
        let has = |role: &Role| columns.iter().any(|column| column.role == Some(*role));
        let unseen: Vec<Role> = self.titles.required().filter(|role| !has(role)).collect();
        if columns.iter().all(|column| matches!(column.role, None | Some(Role::Time))) {
            let role = unseen.first().copied().unwrap_or(Role::Event);
            let found = labels.keys().map(String::as_str);
            return Err(self.at(1, self.titles.missing(role, "label", found)));
        }
        for column in &columns {
            if let Some(Role::Variable(index)) = column.role {
                self.check_unit(index, &column.unit, 1);
            }
        }
        let stamps: Vec<String> = self.source.ahead.iter().filter_map(plotter::stamp).collect();
        let likely = columns.iter().filter(|_| stamps.is_empty()).find_map(|column| {
            let unit = column.likely_time()?;
            let follows = self.clock.could_follow(&unit, &labels[&column.title], b',');
            follows.then(|| Column { unit, ..column.clone() })
        });
        let time =
            columns.iter().find(|column| column.role == Some(Role::Time)).cloned().or(likely);
        self.account.time = match &time {
            Some(time) => {
                self.clock.title_unit.clone_from(&time.unit);
                Some(format!("`{}`", time.title))
            }
            None => (!stamps.is_empty()).then(|| STAMPS.to_owned()),
        };
        self.clock.learn_order(time.as_ref().map_or(&stamps, |time| &labels[&time.title]).iter());
        let is_left_out = |column: &&Column| {
            column.role.is_none() && time.as_ref().is_none_or(|time| time.title != column.title)
        };
        let left_out =
            columns.iter().filter(is_left_out).map(|column| column.title.clone()).collect();
        Ok(Kind::Plotter(Box::new(Plotter { time, unseen, read: Default::default(), left_out })))
    }
}
