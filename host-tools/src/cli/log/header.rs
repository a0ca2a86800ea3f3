//! Finds a log's header among its first lines, and what each column holds.

use super::cells::{ONE_COLUMN, Splitter};
use crate::error::{Error, Result};
use crate::model::names::Names;

const DELIMITERS: [u8; 5] = [ONE_COLUMN, b',', b';', b'\t', b'|'];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Variable(usize),
    Time,
    Date,
    Event,
}

const FIXED_TITLES: [(&str, Role); 7] = [
    ("time", Role::Time),
    ("timestamp", Role::Time),
    ("datetime", Role::Time),
    ("date_time", Role::Time),
    ("date", Role::Date),
    ("event", Role::Event),
    ("events", Role::Event),
];

pub(super) struct Header {
    /// Its index among the lines that were searched.
    pub(super) index: usize,
    pub(super) delimiter: u8,
    pub(super) columns: Vec<Column>,
}

pub(super) struct Column {
    pub(super) title: String,
    pub(super) role: Option<Role>,
    pub(super) unit: String,
    /// How loosely the title names its role: 0 is to the letter.
    looseness: usize,
}

impl Header {
    /// The first of the lines that name the most columns.
    pub(super) fn find<'a>(lines: impl Iterator<Item = &'a str>, names: &Names) -> Option<Self> {
        let candidates = lines.enumerate().flat_map(|(index, line)| {
            let used = DELIMITERS.into_iter().filter(move |&delimiter| {
                delimiter == ONE_COLUMN || line.contains(char::from(delimiter))
            });
            used.filter_map(move |delimiter| {
                let titles = Splitter::new(delimiter).push(line).ok()??;
                Some(Self {
                    index,
                    delimiter,
                    columns: titles.into_iter().map(|title| Column::new(title, names)).collect(),
                })
            })
        });
        let known =
            |header: &Self| header.columns.iter().filter(|column| column.role.is_some()).count();
        // A title above the header may be a variable's name too, but has fewer cells.
        candidates.min_by_key(|header| {
            std::cmp::Reverse((
                known(header),
                if known(header) > 0 { header.columns.len() } else { 0 },
            ))
        })
    }

    /// Takes the line below the header if it gives the columns' units, and says whether it did.
    pub(super) fn take_units(&mut self, line: &str, names: &Names) -> bool {
        let cells = Splitter::new(self.delimiter).push(line).ok().flatten().unwrap_or_default();
        let bare = |cell: &str| cell.trim_matches(['(', ')', '[', ']', '-', ' ']).to_owned();
        let is_unit = |(column, cell): (&Column, &String)| {
            let is_known = match column.role {
                Some(Role::Variable(index)) => names.variables[index].unit == *cell,
                Some(Role::Time) => super::clock::unit_ms(cell).is_some(),
                Some(_) => false,
                None => true,
            };
            is_known
                || bare(cell).is_empty()
                || cell.starts_with(['(', '[']) && !cell.contains(|c: char| c.is_ascii_digit())
        };
        let is_units = !cells.is_empty() && self.columns.iter().zip(&cells).all(is_unit);
        for (column, cell) in self
            .columns
            .iter_mut()
            .zip(&cells)
            .filter(|(_, cell)| is_units && !bare(cell).is_empty())
        {
            column.unit = bare(cell);
        }
        is_units
    }

    /// The column with a role. Of several, it is the one whose title is nearest to the letter.
    pub(super) fn position(&self, role: Role) -> Result<Option<usize>> {
        let mut found: Vec<(usize, &Column)> = self
            .columns
            .iter()
            .enumerate()
            .filter(|(_, column)| column.role == Some(role))
            .collect();
        found.sort_by_key(|(_, column)| column.looseness);
        match found[..] {
            [(_, a), (_, b), ..] if a.looseness == b.looseness => Err(Error::new(format!(
                "the columns `{}` and `{}` stand for the same thing",
                a.title, b.title
            ))
            .with_help("rename one")),
            _ => Ok(found.first().map(|&(position, _)| position)),
        }
    }
}

impl Column {
    fn new(title: String, names: &Names) -> Self {
        let whole = title.trim_start_matches('#').trim_start();
        let with_unit = whole
            .strip_suffix([')', ']'])
            .and_then(|rest| rest.rsplit_once(['(', '[']))
            .or_else(|| whole.split_once('/'));
        let (bare, unit) = with_unit.map_or((whole, ""), |(bare, unit)| (bare.trim(), unit.trim()));
        let folded = |text: &str| text.to_lowercase().replace([' ', '-', '/'], "_");
        let variable = |is_named: &dyn Fn(&str) -> bool| {
            names.variables.iter().position(|variable| is_named(&variable.name)).map(Role::Variable)
        };
        let fixed = |text: &str| {
            FIXED_TITLES.iter().find(|(name, _)| *name == folded(text)).map(|&(_, role)| role)
        };
        let time_unit = folded(whole)
            .strip_prefix("time_")
            .filter(|unit| super::clock::unit_ms(unit).is_some())
            .map(str::to_owned);
        let readings = [
            (variable(&|name| name == title), ""),
            (variable(&|name| folded(name) == folded(whole)), ""),
            (variable(&|name| name == bare), unit),
            (variable(&|name| folded(name) == folded(bare)), unit),
            (fixed(whole).filter(|_| matches!(folded(whole).as_str(), "time" | "event")), ""),
            (fixed(whole), ""),
            (fixed(bare), unit),
            (time_unit.as_ref().map(|_| Role::Time), time_unit.as_deref().unwrap_or_default()),
        ];
        let looseness = readings.iter().position(|(role, _)| role.is_some()).unwrap_or(0);
        let (role, unit) = (readings[looseness].0, readings[looseness].1.to_owned());
        Self { title, role, unit, looseness }
    }
}
