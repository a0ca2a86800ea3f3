//! The names, numbers and signs in a formula, and the sums that they make.

use super::Scopes;
use super::formula::Site;
use crate::base::error::{Error, Result};
use crate::base::exact::{self, Exact};
use crate::base::text::Span;
use crate::model::formula::{KEYWORDS, SIGNS, ends_name};
use crate::model::sum::{Quantity, Sum};
use crate::model::{Label, Model};
use crate::read::builder::{Amount, Expression, Name};

/// What people write from habit, and what to write here. No sign comes after one that starts it.
const HABITS: [(&str, &str); 17] = [
    ("&", "write `and`"),
    ("|", "write `or`"),
    ("AND", "write `and`"),
    ("OR", "write `or`"),
    ("NOT", "write `not`"),
    ("!=", "compare two numbers at a time, as in `1 < x and x < 2`"),
    ("!", "write `not`"),
    ("=<", "write `<=`"),
    ("=>", "write `>=`"),
    ("≤", "write `<=`"),
    ("≥", "write `>=`"),
    ("==", "compare two numbers at a time, as in `1 < x and x < 2`"),
    ("=", "write `==` to compare"),
    ("<", "compare two numbers at a time, as in `1 < x and x < 2`"),
    (">", "compare two numbers at a time, as in `1 < x and x < 2`"),
    ("/", "multiply instead, as in `0.5 * x`"),
    ("(", "a sum has no parentheses: multiply it out"),
];

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Place(usize),
    Group(usize),
    Word(usize),
    Quantity,
    Event,
}

/// Why a quantity cannot be in this sum, if it cannot.
pub(super) trait Allowed: Fn(Quantity) -> Result<(), &'static str> + Copy {}
impl<F: Fn(Quantity) -> Result<(), &'static str> + Copy> Allowed for F {}

/// A number, or a sum that makes its variables numeric.
pub(super) fn amount(
    model: &mut Model,
    scopes: &Scopes,
    written: &Amount,
    allowed: impl Allowed,
) -> Result<Sum> {
    match written {
        Amount::Number(number) if number.value.is_finite() => {
            Ok(Sum::number(exact::decimal(number.value)))
        }
        Amount::Number(number) => {
            Err(number.span.error(format!("{number} is not a finite number")))
        }
        Amount::Sum(text) => {
            let mut cursor = Cursor::new(scopes, text, Site::When);
            let sum = cursor.sum(model, allowed)?;
            cursor.finish("`+` or `-`").map(|()| sum)
        }
    }
}

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    scopes: &'a Scopes,
    written: &'a Expression,
    site: Site,
    rest: &'a str,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(scopes: &'a Scopes, written: &'a Expression, site: Site) -> Self {
        Self { scopes, written, site, rest: written.text.value.trim_start() }
    }

    pub(super) fn span(&self) -> Span {
        self.written.text.span_of(&self.rest[..self.rest.ceil_char_boundary(1)])
    }

    /// The text up to a space or a parenthesis, as far as any name can reach.
    pub(super) fn word(&self) -> &'a str {
        let reach = &self.rest[..self.rest.ceil_char_boundary(self.scopes.longest_name + 1)];
        match reach.find(ends_name) {
            Some(0) => &reach[..1],
            end => &reach[..end.unwrap_or(reach.len())],
        }
    }

    fn take(&mut self, length: usize) -> Name {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        self.written.text.span_of(taken).holding(taken.to_owned())
    }

    pub(super) fn eat(&mut self, sign: &str) -> bool {
        self.rest.starts_with(sign).then(|| self.take(sign.len())).is_some()
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        self.word() == word && self.eat(word)
    }

    pub(super) fn eat_call(&mut self, name: &str) -> bool {
        let is_call =
            self.rest.strip_prefix(name).is_some_and(|rest| rest.trim_start().starts_with('('));
        is_call && self.eat(name) && self.eat("(")
    }

    pub(super) fn expect(&mut self, sign: &str) -> Result<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.unexpected(&format!("`{sign}`"))) }
    }

    pub(super) fn until(&mut self, end: char) -> Name {
        self.take(self.rest.find(end).unwrap_or(self.rest.len()))
    }

    pub(super) fn finish(&self, expected: &str) -> Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// Whether what follows makes the name before it part of a comparison.
    pub(super) fn is_at_sign(&self) -> bool {
        self.rest.starts_with(['+', '-', '−', '–', '*', '/', '<', '>', '=', '≤', '≥'])
            || self.rest.starts_with("!=")
    }

    pub(super) fn is_at_number(&self) -> bool {
        self.rest.starts_with(|c: char| c.is_ascii_digit() || "+-−–.".contains(c))
    }

    pub(super) fn unexpected(&self, expected: &str) -> Error {
        let error = self.span().error(match self.word() {
            "" => format!("the formula ends where {expected} should come"),
            found => format!("expected {expected}, but found `{found}`"),
        });
        match HABITS.iter().find(|(habit, _)| self.rest.starts_with(habit)) {
            Some((_, help)) => error.with_help(*help),
            None => error,
        }
    }

    /// The error for a name that starts here, and stands for nothing.
    pub(super) fn unknown(&self, name: &Name) -> Error {
        if name.value.is_empty() || name.value == "NOT" {
            return self.unexpected("a name or a number");
        }
        let Scopes { places, groups, inputs, variables, events, .. } = self.scopes;
        let known = places.names().chain(groups.names()).chain(inputs.names().skip(*events));
        let kind = if self.site == Site::When { "word or place" } else { "place" };
        name.span
            .error(format!("unknown {kind} `{name}`"))
            .suggest(&name.value, known.chain(variables.names()))
    }

    /// In `when`, a word hides a place of the same name. In a requirement, the place hides the word.
    pub(super) fn meaning(&self, name: &str) -> Option<Meaning> {
        let (scopes, renamings) = (self.scopes, &self.written.renamings);
        let in_whole = renamings.place(name);
        let place = scopes.places.get(&in_whole).map(Meaning::Place);
        let place = place.or(scopes.groups.get(&in_whole).map(Meaning::Group));
        let (word, event) = match scopes.label_named(&renamings.label(name)) {
            Some(Label::Word(word)) => (Some(Meaning::Word(word)), None),
            label => (None, label.map(|_| Meaning::Event)),
        };
        let graded = if self.site == Site::When { word.or(place) } else { place.or(word) };
        graded.or(self.quantity_named(name).map(|_| Meaning::Quantity)).or(event)
    }

    fn quantity_named(&self, name: &str) -> Option<Quantity> {
        let name = self.written.renamings.quantity(name);
        let variable = self.scopes.variables.get(&name).map(Quantity::Variable);
        variable.or(self.scopes.outputs.get(&name).map(Quantity::Output))
    }

    /// Takes the longest name that `find` knows, or else the text up to the next sign.
    pub(super) fn name<T>(
        &mut self,
        find: impl Fn(&Self, &str) -> Option<T>,
    ) -> Result<Result<(T, Name), Name>> {
        if self.rest.starts_with('`') {
            let span = self.span();
            let name = span
                .holding(self.quoted().ok_or_else(|| span.error("the quoted name does not end"))?);
            return Ok(find(self, &name.value).map(|found| (found, name.clone())).ok_or(name));
        }
        let word = self.word();
        let ends = || word.match_indices(SIGNS).map(|(at, _)| at).chain([word.len()]);
        let longest = ends().rev().find_map(|end| Some((find(self, &word[..end])?, end)));
        Ok(match longest {
            Some((found, end)) => Ok((found, self.take(end))),
            None => {
                Err(self.take(ends().next().filter(|_| !word.starts_with(ends_name)).unwrap_or(0)))
            }
        })
    }

    /// A doubled backtick stands for itself.
    fn quoted(&mut self) -> Option<String> {
        let mut pieces = Vec::new();
        while let Some(inside) = self.rest.strip_prefix('`') {
            let (piece, rest) = inside.split_once('`')?;
            pieces.push(piece);
            self.rest = rest;
        }
        self.take(0);
        Some(pieces.join("`"))
    }

    pub(super) fn sum(&mut self, model: &mut Model, allowed: impl Allowed) -> Result<Sum> {
        let mut sum = Sum::default();
        let mut sign = Some(exact::whole(1));
        while let Some(outer) = sign {
            let (mut factor, mut name) = (outer * self.sign().unwrap_or(exact::whole(1)), None);
            loop {
                let start = self.span();
                match self.number()? {
                    Some(number) => factor *= number,
                    None if name.replace(self.quantity(model, allowed)?).is_none() => {}
                    None => {
                        let error = start.error("a sum cannot multiply two names");
                        return Err(
                            error.with_help("multiply a name by a number, as in `0.5 * band`")
                        );
                    }
                }
                if factor.numer().bits().max(factor.denom().bits()) > 2_048 {
                    return Err(start.error("the number has too many digits"));
                }
                if !self.eat("*") {
                    break;
                }
                factor *= self.sign().unwrap_or(exact::whole(1));
            }
            match name {
                Some(name) => sum.terms.push((factor, name)),
                None => sum.constant += factor,
            }
            sign = self.sign();
        }
        Ok(sum)
    }

    fn sign(&mut self) -> Option<Exact> {
        let signs = [("+", 1), ("-", -1), ("−", -1), ("–", -1)];
        signs.into_iter().find(|(sign, _)| self.eat(sign)).map(|(_, factor)| exact::whole(factor))
    }

    /// Takes a number, unless a declared name starts with its digits.
    fn number(&mut self) -> Result<Option<Exact>> {
        let digits =
            |text: &str| text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
        let mut length = digits(self.rest);
        if length == 0 {
            return Ok(None);
        }
        if let Some(exponent) = self.rest[length..].strip_prefix(['e', 'E']) {
            let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if digits(unsigned) > 0 {
                length = self.rest.len() - unsigned.len() + digits(unsigned);
            }
        }
        if self.clone().name(Self::quantity_named)?.is_ok_and(|(_, name)| name.value.len() > length)
        {
            return Ok(None);
        }
        let is_decimal_comma = self.rest[length..].strip_prefix(',').is_some_and(|after| {
            digits(after) > 0
                && !after[digits(after)..].trim_start().starts_with(['m', 's', 'h', ')'])
        });
        let text = self.take(length);
        let unit = self.word().split(SIGNS).next().unwrap_or_default();
        if is_decimal_comma {
            return Err(self
                .span()
                .error("the number has a comma in it")
                .with_help("decimals use a point"));
        }
        if self.quantity_named(unit).is_some() {
            let error =
                self.span().error(format!("a sign is missing between `{text}` and `{unit}`"));
            return Err(error.with_help(format!("to multiply, write `{text} * {unit}`")));
        }
        let is_habit = HABITS.iter().any(|(habit, _)| unit.starts_with(habit));
        if !matches!(unit, "" | ")") && !KEYWORDS.contains(&unit) && !is_habit {
            let error = self
                .span()
                .error(format!("a number in a sum has no unit, but `{text}` has `{unit}`"));
            return Err(
                error.with_help(format!("write `{text}`: it is in the variable's own unit"))
            );
        }
        exact::parse(&text.value)
            .map(Some)
            .ok_or_else(|| text.span.error(format!("`{text}` is not a number of a usable size")))
    }

    /// Takes the name of a variable, which becomes numeric, or of an output.
    pub(super) fn quantity(
        &mut self,
        model: &mut Model,
        allowed: impl Allowed,
    ) -> Result<Quantity> {
        let mut start = self.clone();
        let (quantity, name) = match self.name(Self::quantity_named)? {
            Ok(found) => found,
            Err(name) => return Err(start.not_a_quantity(&name)),
        };
        allowed(quantity)
            .map_err(|why| name.span.error(format!("`{name}` cannot be here: {why}")))?;
        if let Quantity::Variable(variable) = quantity {
            super::variables::make_numeric(model, variable, &name.span)?;
        }
        Ok(quantity)
    }

    fn not_a_quantity(&mut self, name: &Name) -> Error {
        let (kind, help) = match self.clone().name(Self::meaning) {
            Ok(Ok((Meaning::Word(_), _))) => {
                ("a word", "use it alone, or compare its variable with a number")
            }
            Ok(Ok((Meaning::Event, _))) => ("an event", "name it in `on`"),
            Ok(Ok(_)) => ("a place", "use it alone, or after `not`; to count, `set` a variable"),
            _ if name.value.is_empty() => return self.unexpected("a name or a number"),
            _ => {
                let is_word = |known: &&str| {
                    known.strip_suffix(&name.value).is_some_and(|of| of.ends_with('.'))
                };
                let error = name.span.error(format!("unknown variable `{name}`"));
                return match self.scopes.inputs.names().find(is_word) {
                    Some(word) => {
                        error.with_help(format!("a word is no number: write `{word}` alone"))
                    }
                    None => error.suggest(
                        &name.value,
                        self.scopes.variables.names().chain(self.scopes.outputs.names()),
                    ),
                };
            }
        };
        name.span.error(format!("`{name}` is {kind}, where a number belongs")).with_help(help)
    }
}
