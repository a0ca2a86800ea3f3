//! Errors and warnings: a cause, a place, and a suggestion where there is one.

use std::fmt;

use crate::base::lint::{Lint, Subject};
use crate::base::text::{Span, printable};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// A message about a place in a file.
///
/// It prints as `file:line:column: message`. The alternate form, `{:#}`, adds the line itself.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    message: String,
    help: Option<String>,
    span: Span,
    pub(crate) lint: Option<(Lint, Subject)>,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>, span: &Span) -> Self {
        Self { message: message.into(), help: None, span: span.clone(), lint: None }
    }

    /// Makes it a lint, which a model can allow at its subject.
    pub(crate) fn about(mut self, lint: Lint, subject: Subject) -> Self {
        self.lint = Some((lint, subject));
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// How many characters its place has.
    pub(crate) fn characters(&self) -> usize {
        self.span.characters()
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The file's name, then the line and column, counted from 1.
    pub fn location(&self) -> Option<(&str, usize, usize)> {
        self.span.location()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((file, line, column)) = self.location() {
            write!(f, "{}:{line}:{column}: ", printable(file))?;
        }
        f.write_str(&printable(&self.message))?;
        if let Some((text, [indent, width])) = self.span.excerpt().filter(|_| f.alternate()) {
            write!(f, "\n  | {}\n  | {:indent$}{}", printable(&text), "", "^".repeat(width))?;
        }
        match &self.help {
            Some(help) if f.alternate() => write!(f, "\n  help: {}", printable(help)),
            Some(help) => write!(f, " ({})", printable(help)),
            None => Ok(()),
        }?;
        match self.lint.filter(|_| f.alternate()) {
            Some((lint, _)) => write!(f, "\n  if it is meant: allow = [\"{}\"]", lint.name()),
            None => Ok(()),
        }
    }
}

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, a model or an input is wrong, or could not be read or written.
    Invalid,
    /// A size limit or [`Options::max_states`](crate::Options::max_states) was passed.
    Limit,
    /// The question is a fair one, and the answer is no: a transition is not enabled, a
    /// requirement is not proved, or no supervisor exists.
    Refused,
}

/// Why something could not be done.
pub struct Error(Box<(ErrorKind, Diagnostic, Vec<Diagnostic>)>);

/// Gathers the errors of items that do not depend on each other.
#[derive(Default)]
pub(crate) struct Errors(Option<Error>);

impl Errors {
    const MOST: usize = 50;

    pub(crate) fn note<T>(&mut self, result: Result<T>) -> Option<T> {
        let error = match result {
            Ok(value) => return Some(value),
            Err(error) => error,
        };
        let Some(first) = &mut self.0 else {
            self.0 = Some(error);
            return None;
        };
        let (_, own, others) = *error.0;
        for next in [own].into_iter().chain(others) {
            // Each member of an array, and each use of a definition, meets the same fault.
            let is_known = |known: &Diagnostic| {
                known.span.is_at(&next.span)
                    && (next.span.is_known() || known.message == next.message)
            };
            if !first.diagnostics().any(is_known) && first.0.2.len() < Self::MOST {
                first.0.2.push(next);
            }
        }
        None
    }

    pub(crate) fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut check: impl FnMut(T) -> Result<()>,
    ) {
        for item in items {
            // Past a limit, the rest would take long and say the same.
            if self.0.as_ref().is_some_and(|first| {
                first.kind() == ErrorKind::Limit || first.0.2.len() == Self::MOST
            }) {
                return;
            }
            self.note(check(item));
        }
    }

    pub(crate) fn finish(&mut self) -> Result<()> {
        self.0.take().map_or(Ok(()), Err)
    }
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Span::default().error(message)
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.0 = kind;
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.1.help = Some(help.into());
        self
    }

    /// Gives the error a place, unless it has one.
    pub(crate) fn or_at(mut self, span: &Span) -> Self {
        if !self.0.1.span.is_known() {
            self.0.1.span = span.clone();
        }
        self
    }

    /// Puts what was being done, or where, before the cause.
    pub(crate) fn context(mut self, context: impl fmt::Display) -> Self {
        self.0.1.message = format!("{context}: {}", self.0.1.message);
        self
    }

    /// Suggests the known name nearest to `name`, or lists the names if they are few.
    pub(crate) fn suggest(
        self,
        name: &str,
        known: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        const LISTED: usize = 12;
        // Comparing is quadratic, and a name this long is no typing slip.
        const LONGEST: usize = 100;
        let known: Vec<_> = known.into_iter().collect();
        let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
        let similarity = |other: &str| match other.rsplit_once('.') {
            Some((_, last)) if last == name => 1.0,
            _ if name.len().max(other.len()) > LONGEST => 0.0,
            _ => {
                strsim::normalized_damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase())
            }
        };
        let scored = known.iter().rev().map(|&other| (similarity(other), other));
        match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((score, nearest)) if score >= 0.5 => {
                self.with_help(format!("did you mean `{nearest}`?"))
            }
            Some(_) if known.len() <= LISTED => {
                self.with_help(format!("expected one of `{}`", known.join("`, `")))
            }
            _ => self,
        }
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.0
    }

    /// The cause and its place.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.1
    }

    /// That, and each other fault that was found in the same file.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        [&self.0.1].into_iter().chain(&self.0.2)
    }
}

impl Span {
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Error(Box::new((ErrorKind::Invalid, Diagnostic::new(message, self), Vec::new())))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic().fmt(f)
    }
}

/// The full message, because this is what a build script's `main` prints when it fails.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}", self.diagnostic())?;
        self.0.2.iter().try_for_each(|other| write!(f, "\n{other:#}"))
    }
}

impl std::error::Error for Error {}
