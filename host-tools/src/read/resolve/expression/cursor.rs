//! The names, numbers and signs in an expression.

use super::value::{Site, Spelt, Value};
use crate::base::error::{Error, Result};
use crate::base::exact::{self, Exact};
use crate::base::text::{Span, TIME_UNITS};
use crate::model::Label;
use crate::model::formula::{KEYWORDS, SIGNS, ends_name};
use crate::model::sum::{Quantity, Sum};
use crate::read::builder::{Expression, Name};
use crate::read::resolve::Scopes;

/// What people write from habit, and what to write here. No sign comes after one that starts it.
const HABITS: [(&str, &str); 15] = [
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
];

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Place(usize),
    Group(usize),
    Word(usize),
    Event,
    Quantity(Quantity),
    Constant(usize),
    Definition(usize),
    Tick(usize),
    State(usize),
    /// An array of each.
    Variables(usize),
    Flags(usize),
}

/// What can end a name, unless a longer one is declared.
fn is_sign(c: char) -> bool {
    SIGNS.contains(&c) || matches!(c, '[' | ']')
}

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    scopes: &'a Scopes,
    pub(super) written: &'a Expression,
    rest: &'a str,
    /// How many calls it is in. There a comma parts arguments.
    pub(super) calls: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(scopes: &'a Scopes, written: &'a Expression) -> Self {
        Self { scopes, written, rest: written.text.value.trim_start(), calls: 0 }
    }

    /// A value, with the text from an earlier place up to here.
    pub(super) fn since(&self, start: &Self, value: Value) -> Spelt<'a> {
        let text = start.rest[..start.rest.len() - self.rest.len()].trim_end();
        Spelt { value, text, span: self.written.text.span_of(text) }
    }

    /// Whether the call that it is in has another argument.
    pub(super) fn has_comma_in_call(&self) -> bool {
        let (mut depth, mut is_quoted) = (0_i32, false);
        let ends = |c: char| {
            is_quoted ^= c == '`';
            depth += if is_quoted {
                0
            } else {
                i32::from("([".contains(c)) - i32::from(")]".contains(c))
            };
            !is_quoted && (depth < 0 || depth == 0 && c == ',')
        };
        self.rest.matches(ends).next() == Some(",")
    }

    pub(super) fn is_at_habit(&self) -> bool {
        HABITS.iter().any(|(habit, _)| self.rest.starts_with(habit))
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
    pub(super) fn unknown(&self, name: &Name, site: Site) -> Error {
        if name.value.is_empty() || name.value == "NOT" {
            return self.unexpected("a name or a number");
        }
        let Scopes { places, groups, inputs, variables, events, .. } = self.scopes;
        let known = places.names().chain(groups.names()).chain(inputs.names().skip(*events));
        let kind = if !site.watches() { "word or place" } else { "place" };
        name.span
            .error(format!("unknown {kind} `{name}`"))
            .suggest(&name.value, known.chain(variables.names()).chain(self.other_names()))
    }

    /// In `when`, a word hides a place of the same name. In a requirement, the place hides the word.
    pub(super) fn graded(&self, name: &str, site: Site) -> Option<Meaning> {
        let (scopes, renamings) = (self.scopes, &self.written.renamings);
        let in_whole = renamings.place(name);
        let place = scopes.places.get(&in_whole).map(Meaning::Place);
        let place = place.or(scopes.groups.get(&in_whole).map(Meaning::Group));
        let word = match scopes.label_named(&renamings.label(name)) {
            Some(Label::Word(word)) => Some(Meaning::Word(word)),
            _ => None,
        };
        let graded = if site.watches() { place.or(word) } else { word.or(place) };
        graded.or_else(|| scopes.flag_arrays.get(&in_whole).map(Meaning::Flags))
    }

    pub(super) fn event(&self, name: &str) -> Option<Meaning> {
        self.scopes.label_named(&self.written.renamings.label(name)).map(|_| Meaning::Event)
    }

    /// What may be a number.
    pub(super) fn valued(&self, name: &str) -> Option<Meaning> {
        let (scopes, renamings) = (self.scopes, &self.written.renamings);
        let quantity = renamings.quantity(name);
        let variable = scopes.variables.get(&quantity).map(Quantity::Variable);
        let found =
            variable.or(scopes.outputs.get(&quantity).map(Quantity::Output)).map(Meaning::Quantity);
        found.or_else(|| {
            let own = renamings.own(name);
            (scopes.variable_arrays.get(&quantity).map(Meaning::Variables))
                .or(scopes.constants.get(&own).map(Meaning::Constant))
                .or(scopes.definitions.get(&own).map(Meaning::Definition))
                .or(scopes.ticks.get(&own).map(Meaning::Tick))
                .or(scopes.states.get(name).map(Meaning::State))
        })
    }

    fn other_names(&self) -> impl Iterator<Item = &'a str> {
        let Scopes { constants, definitions, variable_arrays, flag_arrays, ticks, states, .. } =
            self.scopes;
        [constants, definitions, variable_arrays, flag_arrays, ticks, states]
            .into_iter()
            .flat_map(|scope| scope.names())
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
        let ends = || word.match_indices(is_sign).map(|(at, _)| at).chain([word.len()]);
        // A dot ends only the name of an array, whose members have words.
        let arrays = word
            .match_indices('.')
            .map(|(at, _)| at)
            .filter(|&at| matches!(self.valued(&word[..at]), Some(Meaning::Variables(_))));
        let longest =
            ends().rev().chain(arrays).find_map(|end| Some((find(self, &word[..end])?, end)));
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

    pub(super) fn sign(&mut self) -> Option<Exact> {
        let signs = [("+", 1), ("-", -1), ("−", -1), ("–", -1)];
        signs.into_iter().find(|(sign, _)| self.eat(sign)).map(|(_, factor)| exact::whole(factor))
    }

    /// Takes a number or a time, unless a declared name starts with its digits.
    pub(super) fn number(&mut self) -> Result<Option<Value>> {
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
        if self.clone().name(Self::valued)?.is_ok_and(|(_, name)| name.value.len() > length) {
            return Ok(None);
        }
        let is_decimal_comma = self.rest[length..].strip_prefix(',').is_some_and(|after| {
            digits(after) > 0
                && self.calls == 0
                && !after[digits(after)..].trim_start().starts_with(['m', 's', 'h', ')'])
        });
        let text = self.take(length);
        let unit = self.word().split(is_sign).next().unwrap_or_default();
        if is_decimal_comma {
            return Err(self
                .span()
                .error("the number has a comma in it")
                .with_help("decimals use a point"));
        }
        let number = exact::parse(&text.value)
            .ok_or_else(|| text.span.error(format!("`{text}` is not a number of a usable size")));
        if let Some(&(_, ms)) = TIME_UNITS.iter().find(|(own, _)| *own == unit) {
            self.eat(unit);
            return Ok(Some(Value::Time(Sum::number(number? * exact::whole(ms)))));
        }
        if self.valued(unit).is_some() {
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
        Ok(Some(Value::Number(Sum::number(number?))))
    }

    /// The error for a name that starts here, where a number belongs.
    pub(super) fn not_a_number(&self, name: &Name, site: Site) -> Error {
        let (kind, help) = match self
            .clone()
            .name(|own, name| own.graded(name, site).or(own.event(name)))
        {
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
                let error = name.span.error(format!(
                    "unknown {} `{name}`",
                    if self.scopes.variables.names().next().is_none() {
                        "constant"
                    } else {
                        "variable"
                    }
                ));
                return match self.scopes.inputs.names().find(is_word) {
                    Some(word) => {
                        error.with_help(format!("a word is no number: write `{word}` alone"))
                    }
                    None => error.suggest(
                        &name.value,
                        self.scopes
                            .variables
                            .names()
                            .chain(self.scopes.outputs.names())
                            .chain(self.other_names()),
                    ),
                };
            }
        };
        name.span.error(format!("`{name}` is {kind}, where a number belongs")).with_help(help)
    }
}
