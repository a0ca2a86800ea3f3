//! Finds a log's header among its first lines, and what each column holds.

use super::cells::{DELIMITERS, ONE_COLUMN, is_data, split};
use super::columns::{Column, Role, Titles};
use super::units::TimeUnit;
use crate::base::error::{Error, Result};
use crate::model::names::Names;

pub(super) struct Header {
    /// How many of the lines that were searched come before the rows. The header is the last.
    pub(super) lines: usize,
    pub(super) delimiter: u8,
    pub(super) columns: Vec<Column>,
}

impl Header {
    /// The first of the lines that name the most columns.
    pub(super) fn find(lines: &[&str], titles: &Titles<'_>) -> Option<Self> {
        let is_numbered = !titles.numbered().is_empty();
        let candidates = lines.iter().enumerate().flat_map(|(index, line)| {
            let is_used = move |&delimiter: &u8| match delimiter {
                ONE_COLUMN => true,
                b' ' => {
                    line.trim().contains(' ')
                        && !line.contains([',', ';', '\t', '|', ':', '=', '(', '['])
                }
                _ => line.contains(char::from(delimiter)),
            };
            let used = [ONE_COLUMN].into_iter().chain(DELIMITERS).filter(is_used);
            used.filter_map(move |delimiter| {
                let mut columns: Vec<Column> =
                    split(line, delimiter)?.iter().map(|title| titles.column(title)).collect();
                // A number is a title only beside one that is not, or a row would pass for the header.
                let is_named = |column: &Column| column.role.is_some() && !is_data(&column.title);
                if is_numbered && !columns.iter().any(is_named) {
                    columns.iter_mut().for_each(|column| column.role = None);
                }
                Some(Self { lines: index + 1, delimiter, columns })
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

    /// Gives their roles to the columns that the user gave by number. If no line has named any, the
    /// rows start at the first that has data in one of them.
    pub(super) fn number(
        mut self,
        lines: &[&str],
        titles: &Titles<'_>,
        is_label: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        let is_missing =
            |&(role, _): &(Role, usize)| self.columns.iter().all(|own| own.role != Some(role));
        let numbered: Vec<(Role, usize)> =
            titles.numbered().into_iter().filter(is_missing).collect();
        let Some(last) = numbered.iter().map(|&(_, index)| index).max() else { return Ok(self) };
        if self.known() == 0 {
            let is_row = |cells: &Vec<String>| {
                let has_data =
                    |&(_, at): &(Role, usize)| is_data(&cells[at]) || is_label(&cells[at]);
                cells.len() > last && numbered.iter().any(has_data)
            };
            let row = lines.iter().enumerate().find_map(|(index, line)| {
                // Beside another separator, a comma is more likely a decimal one.
                let delimiters = [b';', b'\t', b'|', b',', b' '].into_iter();
                let used =
                    delimiters.filter(|&delimiter| line.trim().contains(char::from(delimiter)));
                used.chain([ONE_COLUMN]).find_map(|delimiter| {
                    Some((index, delimiter, split(line, delimiter).filter(is_row)?))
                })
            });
            if let Some((index, delimiter, cells)) = row {
                let above = lines[..index].last().and_then(|line| split(line, delimiter));
                let names = above.filter(|above| above.len() == cells.len());
                let names = names.unwrap_or_else(|| vec![String::new(); cells.len()]);
                let columns = names.iter().map(|title| titles.column(title)).collect();
                self = Self { lines: index, delimiter, columns };
            } else {
                self.columns.truncate(last);
            }
        }
        for (role, index) in numbered {
            let column = self.columns.get_mut(index).ok_or_else(|| {
                let (number, name) = (index + 1, titles.name(role));
                Error::new(format!("the log has no column {number} with data, for `{name}`"))
                    .with_help("columns count from 1")
            })?;
            *column = titles.column_for(role, &column.title);
        }
        Ok(self)
    }

    /// Whether what was taken for the header is a row.
    pub(super) fn is_row(&self) -> bool {
        self.known() == 0 && self.columns.iter().any(|column| is_data(&column.title))
    }

    /// A column, as a summary names it.
    pub(super) fn name(&self, position: usize) -> String {
        match self.columns[position].title.as_str() {
            "" => format!("column {}", position + 1),
            title => format!("`{title}`"),
        }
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
        let cells = split(line, self.delimiter).unwrap_or_default();
        let bare = |cell: &str| cell.trim_matches(['(', ')', '[', ']', '-', ' ']).to_owned();
        let is_unit = |(column, cell): (&Column, &String)| {
            let is_known = match column.role {
                Some(Role::Variable(index)) => names.variables[index].unit == *cell,
                Some(Role::Time) => TimeUnit::named(cell).is_some(),
                Some(_) => false,
                None => !is_data(cell),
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
