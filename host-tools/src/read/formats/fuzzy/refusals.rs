//! What a system uses and we do not support. A reader goes on, so that one error names it all.

use std::cell::RefCell;

use indexmap::IndexMap;

use crate::base::error::Result;
use crate::base::text::Span;

/// Each cause, with where it first occurs and what to do about it.
#[derive(Default)]
pub(super) struct Refusals(RefCell<IndexMap<String, (Span, String)>>);

impl Refusals {
    pub(super) fn add(&self, span: &Span, cause: String, help: &str) {
        const MOST: usize = 100;
        let mut causes = self.0.borrow_mut();
        if causes.len() < MOST {
            causes.entry(cause).or_insert_with(|| (span.clone(), help.to_owned()));
        }
    }

    pub(super) fn named(&self, span: &Span, what: &str, found: &str, supported: &str) {
        self.add(span, format!("the {what} `{found}`"), &format!("supported: {supported}"));
    }

    pub(super) fn check(&self) -> Result<()> {
        let mut causes: Vec<_> = self.0.take().into_iter().collect();
        let line = |span: &Span| span.location().map_or(0, |(_, line, _)| line);
        causes.sort_by_cached_key(|(_, (span, _))| line(span));
        let Some((first, (span, _))) = causes.first() else { return Ok(()) };
        let others = causes[1..]
            .iter()
            .map(|(cause, (span, _))| format!(", nor is {cause} (line {})", line(span)));
        let helps: indexmap::IndexSet<&str> =
            causes.iter().map(|(_, (_, help))| help.as_str()).collect();
        let message = format!(
            "{first} is not supported{}: that would change the result",
            others.collect::<String>()
        );
        Err(span.error(message).with_help(Vec::from_iter(helps).join("; ")))
    }
}
