//! TOML values with their places, and errors for those of the wrong type.

use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::base::error::{Error, Errors, Result};
use crate::base::text::{Located, Source, Span};
use crate::read::builder::Name;
use crate::read::resolve::constants::Constants;

pub(super) fn parse(source: &Arc<Source>) -> Result<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(&source.text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let line =
            source.text.get(offset..).and_then(|rest| rest.lines().next()).unwrap_or_default();
        let error = source.at(offset).error(format!("not valid TOML: {}", error.message().trim()));
        match line.chars().next() {
            Some('“' | '”' | '‘' | '’') => error.with_help("use straight quotes: \""),
            Some(',') if line[1..].starts_with(|c: char| c.is_ascii_digit()) => {
                error.with_help("decimals use a point, not a comma")
            }
            _ => error,
        }
    })?;
    Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    source: &'a Arc<Source>,
    /// The key that it was given under.
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
    /// What a text may name where a number belongs.
    pub(super) constants: &'a Constants,
}

impl<'a> Value<'a> {
    pub(super) fn root(
        source: &'a Arc<Source>,
        value: &'a Spanned<DeValue<'a>>,
        constants: &'a Constants,
    ) -> Self {
        Self { source, key: "", value, constants }
    }

    pub(super) fn span(self) -> Span {
        self.source.over(self.value.span())
    }

    pub(super) fn expected(self, what: &str) -> Error {
        let found = self.value.get_ref().type_str();
        let article = if found.starts_with(['a', 'i']) { "an" } else { "a" };
        self.span().error(format!("`{}` takes {what}, but this is {article} {found}", self.key))
    }

    pub(super) fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    pub(super) fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    pub(super) fn is_text(self) -> bool {
        self.value.get_ref().is_str()
    }

    /// Its place is the first character inside the quotes.
    pub(super) fn text(self) -> Result<Name> {
        let text = self.value.get_ref().as_str().ok_or_else(|| self.expected("text in quotes"))?;
        Ok(self
            .source
            .over(self.value.span().start + 1..self.value.span().end - 1)
            .holding(text.to_owned()))
    }

    pub(super) fn number(self) -> Result<Located<f64>> {
        let number = match self.value.get_ref() {
            DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
                .ok()
                .map(|whole| whole as f64),
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::String(_) => return self.constants.number(&self.text()?),
            _ => return Err(self.expected("a number")),
        };
        let number = number.filter(|number: &f64| number.is_finite());
        number
            .map(|number| self.span().holding(number))
            .ok_or_else(|| self.span().error(format!("`{}` takes a finite number", self.key)))
    }

    pub(super) fn boolean(self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("`true` or `false`"))
    }

    pub(super) fn items(self) -> Result<Vec<Self>> {
        let items =
            self.value.get_ref().as_array().ok_or_else(|| self.expected("a list in `[ ]`"))?;
        Ok(items.iter().map(|value| Self { value, ..self }).collect())
    }

    pub(super) fn texts(self) -> Result<Vec<Name>> {
        self.items()?.into_iter().map(Self::text).collect()
    }

    /// A table's entries, in the order of the file.
    pub(super) fn entries(self) -> Result<Vec<(Name, Self)>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let located = |(key, value): (&'a Spanned<toml::de::DeString<'a>>, _)| {
            (
                self.source.over(key.span()).holding(key.get_ref().to_string()),
                Self { key: key.get_ref(), value, ..self },
            )
        };
        Ok(entries.into_iter().map(located).collect())
    }

    /// The value of each of `keys` in a table that has no others.
    pub(super) fn fields<const N: usize>(self, keys: [&str; N]) -> Result<[Option<Self>; N]> {
        let (mut fields, mut errors) = ([None; N], Errors::default());
        errors.each(self.entries()?, |(key, value)| {
            let unknown =
                || key.span.error(format!("unknown key `{key}`")).suggest(&key.value, keys);
            fields[keys.iter().position(|known| *known == key.value).ok_or_else(unknown)?] =
                Some(value);
            Ok(())
        });
        errors.finish().map(|()| fields)
    }

    /// A field of this table that must be there.
    pub(super) fn require(self, field: Option<Self>, key: &str) -> Result<Self> {
        field.ok_or_else(|| self.span().error(format!("`{}` needs `{key}`", self.key)))
    }
}
