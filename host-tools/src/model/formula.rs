//! The formulas of requirements.

use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::Located;

/// A formula over places, each named by a `P`.
#[derive(Clone, Debug)]
pub(crate) enum Formula<P> {
    Place(P),
    Not(Box<Self>),
    And(Vec<Self>),
    Or(Vec<Self>),
}

impl<P> Formula<P> {
    pub(crate) fn try_map<Q>(
        &self,
        convert: &mut impl FnMut(&P) -> Result<Q>,
    ) -> Result<Formula<Q>> {
        let mut all =
            |terms: &[Self]| terms.iter().map(|term| term.try_map(convert)).collect::<Result<_>>();
        Ok(match self {
            Self::And(terms) => Formula::And(all(terms)?),
            Self::Or(terms) => Formula::Or(all(terms)?),
            Self::Not(inner) => Formula::Not(Box::new(inner.try_map(convert)?)),
            Self::Place(place) => Formula::Place(convert(place)?),
        })
    }
}

impl Formula<usize> {
    pub(crate) fn value(&self, degree: &impl Fn(usize) -> f64) -> f64 {
        match self {
            Self::Place(place) => degree(*place),
            Self::Not(inner) => 1.0 - inner.value(degree),
            Self::And(terms) => {
                let least = |least: f64, term: &Self| {
                    Some(least.min(term.value(degree))).filter(|&least| least > 0.0)
                };
                terms.iter().try_fold(1.0, least).unwrap_or(0.0)
            }
            Self::Or(terms) => terms.iter().map(|term| term.value(degree)).fold(0.0, f64::max),
        }
    }

    pub(crate) fn places(&self) -> Vec<usize> {
        match self {
            Self::Place(place) => vec![*place],
            Self::Not(inner) => inner.places(),
            Self::And(terms) | Self::Or(terms) => terms.iter().flat_map(Self::places).collect(),
        }
    }

    /// The text that parses back to this formula.
    pub(crate) fn text<'a>(&self, name: &impl Fn(usize) -> &'a str) -> String {
        let operand = |term: &Self| match (self, term) {
            (Self::Not(_), Self::And(_)) | (Self::Not(_) | Self::And(_), Self::Or(_)) => {
                format!("({})", term.text(name))
            }
            _ => term.text(name),
        };
        let join =
            |terms: &[Self], operator| terms.iter().map(operand).collect::<Vec<_>>().join(operator);
        match self {
            Self::Place(place) => match name(*place) {
                name if KEYWORDS.contains(&name)
                    || name.starts_with('`')
                    || name.contains(ends_name) =>
                {
                    format!("`{}`", name.replace('`', "``"))
                }
                name => name.to_owned(),
            },
            Self::Not(inner) => format!("not {}", operand(inner)),
            Self::And(terms) => join(terms, " and "),
            Self::Or(terms) => join(terms, " or "),
        }
    }
}

const KEYWORDS: [&str; 3] = ["and", "or", "not"];

fn ends_name(c: char) -> bool {
    c.is_whitespace() || c == '(' || c == ')'
}

type Parsed = Formula<Located<String>>;

/// `not` binds tightest, then `and`, then `or`. Backticks quote a name that has spaces in it.
pub(crate) fn parse(text: &Located<String>) -> Result<Parsed> {
    let mut parser = Parser { text, rest: text.value.trim_start() };
    let formula = parser.or(0)?;
    if parser.rest.is_empty() { Ok(formula) } else { Err(parser.unexpected("`and` or `or`")) }
}

struct Parser<'a> {
    text: &'a Located<String>,
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        let length = match self.rest.find(ends_name) {
            Some(0) => 1,
            end => end.unwrap_or(self.rest.len()),
        };
        &self.rest[..length]
    }

    fn skip(&mut self, length: usize) {
        self.rest = self.rest[length..].trim_start();
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        if found {
            self.skip(token.len());
        }
        found
    }

    fn unexpected(&self, expected: &str) -> crate::base::error::Error {
        self.text.span_of(self.peek()).error(match self.peek() {
            "" => format!("the formula ends where {expected} should come"),
            found => format!("expected {expected}, but found `{found}`"),
        })
    }

    fn series(
        &mut self,
        depth: usize,
        operator: &str,
        operand: fn(&mut Self, usize) -> Result<Parsed>,
        join: fn(Vec<Parsed>) -> Parsed,
    ) -> Result<Parsed> {
        let mut terms = vec![operand(self, depth)?];
        while self.eat(operator) {
            terms.push(operand(self, depth)?);
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { join(terms) })
    }

    fn or(&mut self, depth: usize) -> Result<Parsed> {
        self.series(
            depth,
            "or",
            |parser, depth| parser.series(depth, "and", Self::operand, Formula::And),
            Formula::Or,
        )
    }

    fn operand(&mut self, depth: usize) -> Result<Parsed> {
        let token = self.peek();
        let span = self.text.span_of(token);
        limits::NESTING.check(depth, &span)?;
        if self.eat("not") {
            // `not (..)` is one level, as a reader would count it.
            let depth = depth + usize::from(self.peek() != "(");
            return Ok(Formula::Not(Box::new(self.operand(depth)?)));
        }
        if self.eat("(") {
            let inner = self.or(depth + 1)?;
            return if self.eat(")") { Ok(inner) } else { Err(self.unexpected("`)`")) };
        }
        if token.starts_with('`') {
            let name = self.quoted().ok_or_else(|| span.error("the quoted name does not end"))?;
            return Ok(Formula::Place(span.holding(name)));
        }
        if token.is_empty() || token == ")" || KEYWORDS.contains(&token) {
            return Err(self.unexpected("a place"));
        }
        self.skip(token.len());
        Ok(Formula::Place(span.holding(token.to_owned())))
    }

    /// A doubled backtick stands for itself.
    fn quoted(&mut self) -> Option<String> {
        let mut pieces = Vec::new();
        while let Some(inside) = self.rest.strip_prefix('`') {
            let (piece, rest) = inside.split_once('`')?;
            pieces.push(piece);
            self.rest = rest;
        }
        self.skip(0);
        Some(pieces.join("`"))
    }
}
