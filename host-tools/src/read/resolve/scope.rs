use indexmap::IndexSet;

use crate::base::error::Result;
use crate::base::text::is_forbidden_in_names;
use crate::read::builder::Name;

/// The names of one kind of thing, each with its index.
#[derive(Clone)]
pub(super) struct Scope {
    pub(super) kind: &'static str,
    names: IndexSet<String>,
}

impl Scope {
    pub(super) fn new(
        kind: &'static str,
        declared: impl IntoIterator<Item = Name>,
    ) -> Result<Self> {
        let mut scope = Self { kind, names: IndexSet::new() };
        declared.into_iter().try_for_each(|name| scope.add(name)).map(|()| scope)
    }

    pub(super) fn add(&mut self, name: Name) -> Result<()> {
        let kind = self.kind;
        if name.value.is_empty() || name.value.trim() != name.value {
            return Err(name.span.error(format!(
                "the {kind} name `{name}` is empty, or starts or ends with a space"
            )));
        }
        check_text(&name)?;
        match self.names.replace(name.value) {
            Some(twice) => Err(name.span.error(format!("the {kind} `{twice}` is given twice"))),
            None => Ok(()),
        }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    pub(super) fn get(&self, name: &str) -> Option<usize> {
        self.names.get_index_of(name)
    }

    pub(super) fn find(&self, name: &Name) -> Result<usize> {
        let unknown = || {
            name.span
                .error(format!("unknown {} `{name}`", self.kind))
                .suggest(&name.value, &self.names)
        };
        self.names.get_index_of(&name.value).ok_or_else(unknown)
    }
}

pub(super) fn check_text(text: &Name) -> Result<()> {
    match text.value.chars().find(|&c| is_forbidden_in_names(c)) {
        Some(c) => Err(text.span.error(format!(
            "names and units cannot hold the control character {}",
            c.escape_unicode()
        ))),
        None => Ok(()),
    }
}
