use std::fmt;
use std::sync::{Arc, OnceLock};

/// A file's name and decoded text.
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    /// Found when a place first needs its line.
    line_ends: OnceLock<Vec<usize>>,
}

impl Source {
    pub(crate) fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: text.into(), line_ends: OnceLock::new() })
    }

    pub(crate) fn at(self: &Arc<Self>, offset: usize) -> Span {
        self.over(offset..offset)
    }

    pub(crate) fn over(self: &Arc<Self>, bytes: std::ops::Range<usize>) -> Span {
        Span { source: Some(self.clone()), offset: bytes.start, length: bytes.len() }
    }

    /// The place of `part`, which is a slice of the text.
    pub(crate) fn span_of(self: &Arc<Self>, part: &str) -> Span {
        Span {
            length: part.len(),
            ..self.at(part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr()))
        }
    }

    pub(crate) fn locate(self: &Arc<Self>, part: &str) -> Located<String> {
        self.span_of(part).holding(part.to_owned())
    }
}

/// A place in a file. A model that a program built has none.
#[derive(Clone, Default)]
pub(crate) struct Span {
    source: Option<Arc<Source>>,
    offset: usize,
    /// In bytes.
    length: usize,
}

impl Span {
    pub(crate) fn is_known(&self) -> bool {
        self.source.is_some()
    }

    pub(crate) fn is_at(&self, other: &Self) -> bool {
        self.offset == other.offset
            && self.source.as_ref().map(|own| &own.name)
                == other.source.as_ref().map(|own| &own.name)
    }

    pub(crate) fn offset(&self) -> usize {
        self.offset
    }

    pub(crate) fn bytes(&self) -> std::ops::Range<usize> {
        self.offset..self.offset + self.length
    }

    pub(crate) fn holding<T>(&self, value: T) -> Located<T> {
        Located { value, span: self.clone() }
    }

    /// The text before and after this place.
    fn split(&self) -> Option<(&str, &str)> {
        let text = &self.source.as_ref()?.text;
        Some(text.split_at(text.floor_char_boundary(self.offset)))
    }

    pub(crate) fn characters(&self) -> usize {
        let count =
            |(_, after): (_, &str)| after[..after.floor_char_boundary(self.length)].chars().count();
        self.split().map_or(0, count)
    }

    pub(crate) fn location(&self) -> Option<(&str, usize, usize)> {
        let (before, _) = self.split()?;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        let Source { name, text, line_ends } = &**self.source.as_ref()?;
        let ends = line_ends.get_or_init(|| text.match_indices('\n').map(|(at, _)| at).collect());
        Some((name, ends.partition_point(|&end| end < before.len()) + 1, column))
    }

    /// The line around this place, cut to fit a terminal, and how many of its characters come before the place and are in it.
    pub(crate) fn excerpt(&self) -> Option<(String, [usize; 2])> {
        const REACH: usize = 60;
        let (before, after) = self.split()?;
        let mut line: Vec<char> =
            before.chars().rev().take_while(|&c| c != '\n').take(REACH).collect();
        line.reverse();
        let indent = line.len();
        line.extend(after.chars().take_while(|&c| c != '\n').take(REACH));
        let width = after[..after.floor_char_boundary(self.length)]
            .chars()
            .count()
            .min(line.len() - indent)
            .max(1);
        Some((
            line.into_iter().map(|c| if c.is_control() { ' ' } else { c }).collect(),
            [indent, width],
        ))
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.location())
    }
}

/// A value, and where it was written.
#[derive(Clone, Debug, Default)]
pub(crate) struct Located<T> {
    pub(crate) value: T,
    pub(crate) span: Span,
}

impl<T> Located<T> {
    pub(crate) fn nowhere(value: T) -> Self {
        Self { value, span: Span::default() }
    }
}

impl Located<String> {
    /// The place of `part`, a slice of the value. It is the value's own place if the file spells
    /// the value with escapes.
    pub(crate) fn span_of(&self, part: &str) -> Span {
        let within = part.as_ptr().addr().wrapping_sub(self.value.as_ptr().addr());
        let mut span = self.span.clone();
        let written = self.span.split().and_then(|(_, after)| after.get(within..));
        if within <= self.value.len() && written.is_some_and(|written| written.starts_with(part)) {
            (span.offset, span.length) = (span.offset + within, part.len());
        }
        span
    }
}

impl From<&str> for Located<String> {
    fn from(text: &str) -> Self {
        Self::nowhere(text.to_owned())
    }
}

impl<T: fmt::Display> fmt::Display for Located<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}
