//! A fuzzylite rule: `if a is very low and (b is high or c is any) then x is on with 0.5`.

use std::sync::Arc;

use super::{Proposition, Rule, System, Variable, shapes, unsupported};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::text::Source;
use crate::model::shape::Hedge;

type Alternatives = Vec<Vec<Proposition>>;

/// Each fails unless its operator is ours. One that no rule uses may be anything.
pub(super) struct Operators<'a> {
    pub(super) and: &'a dyn Fn() -> Result<()>,
    pub(super) or: &'a dyn Fn() -> Result<()>,
}

/// `text` is a slice of the source.
pub(super) fn parse(
    source: &Arc<Source>,
    text: &str,
    system: &System,
    operators: &Operators<'_>,
) -> Result<Rule> {
    let mut parser = Parser { source, rest: text, system, operators };
    parser.expect("if")?;
    let alternatives = parser.or(0)?;
    parser.expect("then")?;
    let mut conclusions = Vec::new();
    while conclusions.is_empty() || parser.eat("and") {
        let span = source.span_of(parser.rest);
        let conclusion = parser.proposition(&system.outputs, "output")?;
        if conclusion.term.is_none() || conclusion.hedges.contains(&Hedge::Not) {
            let found = if conclusion.term.is_none() { "any" } else { "not" };
            return Err(unsupported(&span, "hedge in a conclusion", found, "very, somewhat"));
        }
        conclusions.push(conclusion);
    }
    let weight = match parser.eat("with") {
        true => shapes::weight(source, parser.rest)?,
        false if parser.rest.is_empty() => 1.0,
        false => return Err(parser.unexpected("`and` or `with`")),
    };
    Ok(Rule { span: source.span_of(text), alternatives, weight, conclusions })
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    rest: &'a str,
    system: &'a System,
    operators: &'a Operators<'a>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        let end = self.rest.find(|c: char| c.is_whitespace() || c == '(' || c == ')');
        &self.rest[..end.map_or(self.rest.len(), |end| end.max(1))]
    }

    fn next(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = self.rest[token.len()..].trim_start();
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        (self.peek() == token).then(|| self.next()).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = if self.rest.is_empty() {
            "the end of the rule".to_owned()
        } else {
            format!("`{}`", self.peek())
        };
        self.source.span_of(self.rest).error(format!("expected {expected}, but found {found}"))
    }

    fn or(&mut self, depth: usize) -> Result<Alternatives> {
        let mut alternatives = self.and(depth)?;
        while self.eat("or") {
            (self.operators.or)()?;
            alternatives.extend(self.and(depth)?);
            limits::TRANSITIONS.check(alternatives.len(), &self.source.span_of(self.rest))?;
        }
        Ok(alternatives)
    }

    /// Min distributes over max, so this multiplies the alternatives out.
    fn and(&mut self, depth: usize) -> Result<Alternatives> {
        let mut alternatives = self.operand(depth)?;
        while self.eat("and") {
            (self.operators.and)()?;
            let (span, right) = (self.source.span_of(self.rest), self.operand(depth)?);
            let size = |side: &Alternatives| side.iter().map(Vec::len).sum::<usize>();
            limits::RULE_TERMS.check(
                size(&alternatives) * right.len() + size(&right) * alternatives.len(),
                &span,
            )?;
            alternatives = alternatives
                .iter()
                .flat_map(|left| right.iter().map(move |right| [&left[..], right].concat()))
                .collect();
        }
        Ok(alternatives)
    }

    fn operand(&mut self, depth: usize) -> Result<Alternatives> {
        limits::NESTING.check(depth, &self.source.span_of(self.rest))?;
        if !self.eat("(") {
            return Ok(vec![vec![self.proposition(&self.system.inputs, "input")?]]);
        }
        let inner = self.or(depth + 1)?;
        self.expect(")").map(|()| inner)
    }

    fn proposition(&mut self, variables: &[Variable], kind: &str) -> Result<Proposition> {
        let name = self.next();
        let variable =
            variables.iter().position(|variable| variable.name.value == name).ok_or_else(|| {
                let known = variables.iter().map(|variable| &variable.name.value);
                self.source
                    .span_of(name)
                    .error(format!("`{name}` is not an {kind} variable"))
                    .suggest(name, known)
            })?;
        self.expect("is")?;
        let terms = || variables[variable].terms.iter().map(|(name, _)| &name.value);
        let mut hedges = Vec::new();
        loop {
            let word = self.next();
            let span = self.source.span_of(word);
            limits::NESTING.check(hedges.len(), &span)?;
            match word {
                "very" => hedges.insert(0, Hedge::Very),
                "somewhat" => hedges.insert(0, Hedge::Somewhat),
                "not" => hedges.insert(0, Hedge::Not),
                "extremely" | "seldom" => {
                    return Err(unsupported(&span, "hedge", word, "very, somewhat, not, any"));
                }
                "any" => return Ok(Proposition { variable, term: None, hedges }),
                _ => {
                    let unknown = || {
                        span.error(format!("`{name}` has no term `{word}`")).suggest(word, terms())
                    };
                    return Ok(Proposition {
                        variable,
                        term: Some(terms().position(|term| term == word).ok_or_else(unknown)?),
                        hedges,
                    });
                }
            }
        }
    }
}
