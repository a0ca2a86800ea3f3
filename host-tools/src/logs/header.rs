//! Finds a log's header among its first lines, and what each column holds.

use super::cells::{ONE_COLUMN, Splitter};
use super::columns::{Column, Role, Titles};
use crate::base::error::{Error, Result};
use crate::model::names::Names;

const DELIMITERS: [u8; 6] = [ONE_COLUMN, b',', b';', b'\t', b'|', b' '];

pub(super) struct Header {
    /// Its index among the lines that were searched.
    pub(super) index: usize,
    pub(super) delimiter: u8,
    pub(super) columns: Vec<Column>,
}

impl Header {
    /// The first of the lines that name the most columns.
    pub(super) fn find<'a>(
        lines: impl Iterator<Item = &'a str>,
        titles: &Titles<'_>,
    ) -> Option<Self> {
        let candidates = lines.enumerate().flat_map(|(index, line)| {
            let used = DELIMITERS.into_iter().filter(move |&delimiter| match delimiter {
                ONE_COLUMN => true,
                b' ' => {
                    line.trim().contains(' ')
                        && !line.contains([',', ';', '\t', '|', ':', '=', '(', '['])
                }
                _ => line.contains(char::from(delimiter)),
            });
            used.filter_map(move |delimiter| {
                let cells = Splitter::new(delimiter).push(line).ok()??;
                let columns = cells.iter().map(|title| titles.column(title)).collect();
                Some(Self { index, delimiter, columns })
            })
        });
        // A title above the header may be a variable's name too, but has fewer cells, or spaces.
        candidates.min_by_key(|header| {
            let is_spaced = header.delimiter == b' ';
            let cells = if is_spaced { 0 } else { header.columns.len() };
            std::cmp::Reverse((
                header.is_of_entities(),
                header.known(),
                cells * header.known().min(1),
                cells.min(2),
            ))
        })
    }

    pub(super) fn known(&self) -> usize {
        self.columns.iter().filter(|column| column.role.is_some()).count()
    }

    pub(super) fn titled(&self, titles: &[&str]) -> Option<usize> {
        self.columns.iter().position(|column| {
            titles.iter().any(|title| column.title.replace(' ', "_").eq_ignore_ascii_case(title))
        })
    }

    /// Whether each row is one reading of one entity, as Home Assistant exports them.
    pub(super) fn is_of_entities(&self) -> bool {
        self.titled(&["entity_id"]).and(self.titled(&["state"])).is_some()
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
