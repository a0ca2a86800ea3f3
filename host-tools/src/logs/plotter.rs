//! What a sketch or a console prints: `label:value`, several to a line.

use indexmap::IndexSet;

use super::cells::is_missing;
use super::columns::{Column, Role, Titles};
use super::source::Line;
use super::{Entry, dates, units};
use crate::base::error::{Error, Result};

const SIGNS: [char; 2] = [':', '='];
/// What JSON and Teleplot put around labels and values.
const WRAPPING: [char; 6] = ['"', '\'', '{', '}', '>', ' '];

pub(super) struct Pair<'a> {
    pub(super) label: &'a str,
    /// With its unit.
    pub(super) value: &'a str,
    /// The rest of the line.
    after: &'a str,
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()))
}

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

/// A time at the start of a line, and the rest of it.
fn leading_time(text: &str) -> Option<(&str, &str)> {
    const LONGEST: usize = 48;
    let text = text.trim_start();
    let ends = text.match_indices([' ', ',', ';', '\t', '|']).map(|(end, _)| end);
    let splits = ends.take_while(|&end| end <= LONGEST).map(|end| text.split_at(end));
    let is_whole = |(time, rest): &(&str, &str)| {
        let goes_on = rest.strip_prefix(',').is_some_and(|rest| rest.starts_with(char::is_numeric));
        time.contains(':') && !goes_on && dates::is_time(time)
    };
    splits.filter(is_whole).last()
}

/// Each label, with its value.
pub(super) fn pairs<'a>(line: &'a str, titles: &Titles<'_>) -> Vec<Pair<'a>> {
    let (mut pairs, mut rest) = (Vec::new(), leading_time(line).map_or(line, |(_, rest)| rest));
    while let Some((before, after)) = rest.split_once(SIGNS) {
        let label = label(before.rsplit([',', ';', '\t', '|']).next().unwrap_or(before), titles);
        let text = after.trim_start_matches([' ', '"']);
        let piece = text.split([',', ';', '\t', '|']).next().unwrap_or(text);
        let (value, after) = text.split_at(value_length(piece, titles));
        let value = value.trim_matches(WRAPPING);
        pairs.extend((!value.is_empty()).then_some(Pair { label, value, after }));
        rest = after;
    }
    pairs
}

/// Without what a console puts before it. Any other word is part of it: `Set temp` is not `temp`.
fn label<'a>(text: &'a str, titles: &Titles<'_>) -> &'a str {
    let mut label = text.trim_matches(WRAPPING);
    while let Some((word, rest)) = label.split_once(' ')
        && titles.column(label).role.is_none()
        && (!word.starts_with(char::is_alphabetic)
            || is_among("ok info debug warn trace log", word))
    {
        label = rest.trim_matches(WRAPPING);
    }
    label
}

/// How much of the text after a label is its value. It is none if another label comes first.
fn value_length(text: &str, titles: &Titles<'_>) -> usize {
    let (word, rest) = first_word(text);
    let is_label =
        |word: &str, rest: &str| word.contains(SIGNS) || rest.trim_start().starts_with(SIGNS);
    if units::split(word).0.is_empty() {
        let qualifies =
            is_among("set target max min avg mean last raw", word) && rest.contains(SIGNS);
        return if is_label(word, rest) || qualifies { 0 } else { word.len() };
    }
    if let Some((time, _)) = leading_time(&format!("{} ", text.replace('"', " "))) {
        return time.len();
    }
    let (next, after) = first_word(rest.trim_start());
    let is_unit = !is_label(next, after) && titles.is_unit(next.trim_matches(WRAPPING));
    // `min` is a unit, but in `20 min temp: 5` it starts a label.
    let starts_label = next.eq_ignore_ascii_case("min") && after.contains(SIGNS);
    if is_unit && !starts_label { text.len() - after.len() } else { word.len() }
}

pub(super) struct Plotter {
    /// The label that gives the time. It comes before a monitor's.
    pub(super) time: Option<Column>,
    pub(super) unseen: Vec<Role>,
    pub(super) read: IndexSet<String>,
    pub(super) left_out: IndexSet<String>,
}

impl Pair<'_> {
    /// Whether it is more than a colon in some prose.
    pub(super) fn is_plotted(&self, titles: &Titles<'_>) -> bool {
        self.label.starts_with(char::is_alphabetic)
            && (units::is_measure(self.value)
                || is_missing(self.value)
                || dates::is_time(self.value))
            || titles.column(self.label).role.is_some()
    }
}

/// A monitor's time, or one that starts the line.
pub(super) fn stamp(line: &Line) -> Option<String> {
    line.stamp.clone().or_else(|| Some(leading_time(&line.text)?.0.to_owned()))
}

/// A line without its time, which may be the name of an event.
pub(super) fn bare(line: &Line) -> &str {
    leading_time(&line.text).map_or(line.text.as_str(), |(_, rest)| rest).trim()
}

impl Plotter {
    const MOST_NAMED: usize = 50;

    /// An entry with only its line, and a monitor's time if that counts.
    pub(super) fn blank(&self, line: &Line) -> Entry {
        let time = stamp(line).filter(|_| self.time.is_none());
        Entry { line: line.number, time, ..Entry::default() }
    }

    /// `None` for a line that says nothing of the model.
    pub(super) fn entry(&mut self, line: &Line, titles: &Titles<'_>) -> Result<Option<Entry>> {
        let (mut entry, mut is_known) = (self.blank(line), false);
        for pair @ Pair { label, value, after } in &pairs(&line.text, titles) {
            let is_time = self.time.as_ref().is_some_and(|time| time.title == *label);
            let role = match titles.column(label).role {
                _ if is_time => Role::Time,
                Some(role @ (Role::Variable(_) | Role::Event)) => role,
                _ => {
                    if pair.is_plotted(titles) && self.left_out.len() < Self::MOST_NAMED {
                        self.left_out.insert((*label).to_owned());
                    }
                    continue;
                }
            };
            let digits =
                after.strip_prefix(',').and_then(|rest| rest.split([',', ';', '\t', ' ']).next());
            if let Some(digits) = digits.filter(|digits| units::is_measure(digits)) {
                let error = Error::new(format!(
                    "`{label}:{value},{digits}` is ambiguous: it may have a decimal comma"
                ));
                return Err(
                    error.with_help("print decimals with a point, and a label for each value")
                );
            }
            match role {
                Role::Variable(index) => entry.readings.push((index, (*value).to_owned())),
                Role::Event => entry.event = Some((*value).to_owned()),
                Role::Time | Role::Date => entry.time = Some((*value).to_owned()),
            }
            self.unseen.retain(|&unseen| unseen != role);
            if role != Role::Time && !self.read.contains(*label) {
                self.read.insert((*label).to_owned());
            }
            is_known = true;
        }
        Ok(is_known.then_some(entry))
    }
}
