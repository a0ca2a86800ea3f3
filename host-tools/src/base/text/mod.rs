//! Text as it comes from files, places in it, and the small notations that it holds.

mod duration;
mod file;
mod number;
mod span;

use std::borrow::Cow;

pub(crate) use duration::{TIME_UNITS, format_duration, format_moment, parse_duration};
pub(crate) use file::{decode, io_error, looks_misread, read_bytes, without_wrapping};
#[cfg(feature = "front-end")]
pub(crate) use file::{decode_unmarked, utf16, without_colours};
pub(crate) use number::{parse_number, short};
pub(crate) use span::{Located, Source, Span};

/// Shows control characters as escapes, so that a file's text cannot drive the terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let hidden = |c: char| c.is_control() && c != '\n';
    if !text.contains(hidden) {
        return text.into();
    }
    text.chars()
        .map(|c| if hidden(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// What XML cannot hold, what drives a terminal, and what reorders the text around it.
pub(crate) fn is_forbidden_in_names(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{fffe}' | '\u{ffff}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Hands out names, each different from those before it.
#[derive(Default)]
pub(crate) struct UniqueNames {
    /// Each name taken, with the next suffix to try for it.
    taken: hashbrown::HashMap<String, usize>,
}

impl UniqueNames {
    pub(crate) fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.taken.contains_key(&name) {
            let suffix = self.taken.entry_ref(wanted).or_insert(2);
            name = format!("{wanted}_{suffix}");
            *suffix += 1;
        }
        self.taken.insert(name.clone(), 2);
        name
    }
}

impl<S: AsRef<str>> FromIterator<S> for UniqueNames {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        Self { taken: names.into_iter().map(|name| (name.as_ref().to_owned(), 2)).collect() }
    }
}

/// The name that `text` is: to the letter, or else the only one that differs in case alone.
pub(crate) fn in_any_case<'a>(
    text: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Option<&'a str> {
    let lower = |text: &str| text.chars().flat_map(char::to_lowercase).collect::<String>();
    names.clone().find(|name| *name == text).or_else(|| {
        let text = lower(text);
        let mut alike = names.filter(|name| lower(name) == text);
        alike.next().filter(|_| alike.next().is_none())
    })
}

/// `1 state`, `2 states`.
pub(crate) fn count(number: impl ToString, noun: &str) -> String {
    let number = number.to_string();
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// Arguments as a POSIX shell reads them back.
pub(crate) fn shell_words(words: &[String]) -> String {
    let is_bare = |word: &str| word.chars().all(|c| c.is_alphanumeric() || "_.=+-/:,@".contains(c));
    let quoted = |word: &String| {
        if is_bare(word) { word.clone() } else { format!("'{}'", word.replace('\'', "'\\''")) }
    };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}

/// Text that stays text in an XML element or attribute.
pub(crate) fn xml_text(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        _ if c != '\n' && is_forbidden_in_names(c) => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}
