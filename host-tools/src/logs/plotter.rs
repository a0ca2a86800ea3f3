//! What a sketch prints for Arduino's serial plotter: `label:value`, several to a line.

use super::Entry;
use super::columns::{Column, Role, Titles};
use super::source::Line;
use crate::base::error::{Error, Result};

/// Each label, with its value.
pub(super) fn pairs(line: &str) -> impl Iterator<Item = (&str, &str)> {
    line.split([',', ';', '\t', '|']).flat_map(|piece| {
        let mut segments = piece.split([':', '=']).map(str::trim);
        let mut label = segments.next().unwrap_or_default();
        segments.map(move |segment| {
            let (value, next) = segment.split_once(' ').unwrap_or((segment, ""));
            (std::mem::replace(&mut label, next.trim()), value)
        })
    })
}

/// The unit of the value before a label may have run into it.
pub(super) fn column(titles: &Titles<'_>, label: &str) -> Column {
    match (titles.column(label), label.split_once(' ')) {
        (Column { role: None, .. }, Some((unit, rest))) if unit.chars().count() <= 3 => {
            titles.column(rest)
        }
        (column, _) => column,
    }
}

/// `None` for a line that says nothing of the model. The log's own time comes before a monitor's.
pub(super) fn entry(line: Line, titles: &Titles<'_>, has_own_time: bool) -> Result<Option<Entry>> {
    let time = line.stamp.filter(|_| !has_own_time);
    let (mut entry, mut is_known) = (Entry { line: line.number, time, ..Entry::default() }, false);
    for (label, value) in pairs(&line.text).filter(|(_, value)| !value.is_empty()) {
        let Some(role) = column(titles, label).role else { continue };
        let after = &line.text[value.as_ptr().addr() - line.text.as_ptr().addr() + value.len()..];
        let digits =
            after.strip_prefix(',').and_then(|rest| rest.split([',', ';', '\t', ' ']).next());
        if let Some(digits) = digits.filter(|digits| digits.parse::<u64>().is_ok()) {
            let error = Error::new(format!(
                "`{label}:{value},{digits}` is ambiguous: it may have a decimal comma"
            ));
            return Err(error.with_help("print decimals with a point, and a label for each value"));
        }
        match role {
            Role::Variable(index) => {
                entry.readings.push((index, without_padding(value).to_owned()))
            }
            Role::Time => entry.time = Some(value.to_owned()),
            Role::Event => entry.event = Some(value.to_owned()),
            Role::Date => continue,
        }
        is_known = true;
    }
    Ok(is_known.then_some(entry))
}

/// A sketch prints every float with two decimals.
fn without_padding(value: &str) -> &str {
    let is_decimal = value.contains('.')
        && value.bytes().all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte));
    let bare = value.trim_end_matches('0').trim_end_matches('.');
    if is_decimal && bare.ends_with(|c: char| c.is_ascii_digit()) { bare } else { value }
}
