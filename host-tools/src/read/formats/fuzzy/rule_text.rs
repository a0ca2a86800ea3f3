//! A rule in words: `if a is very low and (b is high or c is any) then x is on with 0.5`.

use std::rc::Rc;
use std::sync::Arc;

use super::operators::Block;
use super::{Premise, Proposition, Rule, System, Variable, shapes};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::options::Dialect;
use crate::base::text::Source;
use crate::model::shape::Hedge;

/// The words and parentheses of a rule of fuzzylite's.
pub(super) fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() {
        let end = rest
            .find(|c: char| c.is_whitespace() || c == '(' || c == ')')
            .map_or(rest.len(), |end| end.max(1));
        tokens.push(&rest[..end]);
        rest = rest[end..].trim_start();
    }
    tokens
}

/// `text` and `tokens` are slices of the source.
pub(super) fn parse(
    source: &Arc<Source>,
    text: &str,
    tokens: &[&str],
    system: &System,
    block: &Rc<Block>,
) -> Result<Rule> {
    let mut parser = Parser { source, tokens, end: &text[text.len()..], system };
    parser.expect("if")?;
    let premise = parser.premise(0)?;
    parser.expect("then")?;
    let (mut conclusions, mut open) = (Vec::new(), 0_usize);
    while conclusions.is_empty() || parser.eat("and") || parser.eat(",") {
        while parser.eat("(") {
            open += 1;
        }
        let span = source.span_of(parser.peek());
        let conclusion = parser.proposition(&system.outputs, "output")?;
        while open > 0 && parser.eat(")") {
            open -= 1;
        }
        if conclusion.term.is_none() {
            system.refusals.add(&span, "`any` in a conclusion".to_owned(), "name a term");
        }
        conclusions.push(conclusion);
        limits::RULE_TERMS.check(conclusions.len(), &span)?;
    }
    if open > 0 {
        return Err(parser.unexpected("`)`"));
    }
    let weight = if parser.eat("with") { shapes::weight(source, parser.next())? } else { 1.0 };
    if !parser.tokens.is_empty() {
        return Err(parser.unexpected("`and` or `with`"));
    }
    Ok(Rule {
        span: source.span_of(text),
        block: block.clone(),
        premise,
        weight,
        conclusions,
        complemented: Vec::new(),
    })
}

struct Parser<'a> {
    source: &'a Arc<Source>,
    tokens: &'a [&'a str],
    end: &'a str,
    system: &'a System,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        self.tokens.first().unwrap_or(&self.end)
    }

    fn next(&mut self) -> &'a str {
        self.tokens.split_off_first().unwrap_or(&self.end)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek().eq_ignore_ascii_case(token).then(|| self.next()).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = self
            .tokens
            .first()
            .map_or("the end of the rule".to_owned(), |token| format!("`{token}`"));
        self.source.span_of(self.peek()).error(format!("expected {expected}, but found {found}"))
    }

    /// `and` binds more tightly than `or`, but for jFuzzyLogic.
    fn premise(&mut self, mut depth: usize) -> Result<Premise> {
        let joined = |mut parts: Vec<Premise>, joint: fn(Vec<Premise>) -> Premise| {
            if parts.len() == 1 { parts.remove(0) } else { joint(parts) }
        };
        let (mut any, mut all) = (Vec::new(), vec![self.operand(depth)?]);
        loop {
            let span = self.source.span_of(self.peek());
            if self.eat("or") {
                any.push(joined(std::mem::take(&mut all), Premise::And));
            } else if !self.eat("and") {
                any.push(joined(all, Premise::And));
                return Ok(joined(any, Premise::Or));
            } else if !any.is_empty()
                && self.system.tool.follows(
                    Dialect::Jfuzzylogic,
                    &span,
                    "jFuzzyLogic reads `OR` and `AND` from left to right, where this takes `AND` first",
                )
            {
                any.push(joined(all, Premise::And));
                all = vec![Premise::Or(std::mem::take(&mut any))];
                depth += 1;
            }
            all.push(self.operand(depth)?);
            limits::TRANSITIONS.check(any.len() + 1, &span)?;
            limits::RULE_TERMS.check(all.len(), &span)?;
        }
    }

    fn operand(&mut self, depth: usize) -> Result<Premise> {
        let (name, system) = (self.peek(), self.system);
        let span = self.source.span_of(name);
        limits::NESTING.check(depth, &span)?;
        let is_among = |variables: &[Variable]| variables.iter().any(|own| own.name.value == name);
        if self.eat("(") {
            let inner = self.premise(depth + 1)?;
            self.expect(")").map(|()| inner)
        } else if !is_among(&system.inputs) && self.eat("not") {
            self.operand(depth + 1).map(Premise::negated)
        } else if !is_among(&system.inputs) && is_among(&system.outputs) {
            system.refusals.add(
                &span,
                format!("the output `{name}` in a premise"),
                "write that rule in terms of inputs",
            );
            self.proposition(&system.outputs, "output").map(Premise::Is)
        } else {
            self.proposition(&system.inputs, "input").map(Premise::Is)
        }
    }

    fn proposition(&mut self, variables: &[Variable], kind: &str) -> Result<Proposition> {
        let name = self.next();
        let known = || variables.iter().map(|variable| &variable.name.value);
        let variable = position(known(), name).ok_or_else(|| {
            self.source
                .span_of(name)
                .error(format!("`{name}` is not an {kind} variable"))
                .suggest(name, known())
        })?;
        self.expect("is")?;
        let terms = || variables[variable].terms.iter().map(|term| &term.name.value);
        let mut hedges = Vec::new();
        loop {
            let word = self.next();
            let (span, term) = (self.source.span_of(word), position(terms(), word));
            limits::NESTING.check(hedges.len(), &span)?;
            let goes_on = !["", ")", ",", "and", "or", "then", "with"]
                .iter()
                .any(|end| self.peek().eq_ignore_ascii_case(end));
            match Hedge::NAMED.iter().find(|(own, _)| own.eq_ignore_ascii_case(word)) {
                Some(&(_, hedge)) if goes_on => hedges.insert(0, hedge),
                _ if word == "any" => return Ok(Proposition { variable, term: None, hedges }),
                _ if term.is_some() => return Ok(Proposition { variable, term, hedges }),
                _ => {
                    return Err(span
                        .error(format!("`{name}` has no term `{word}`"))
                        .suggest(word, terms()));
                }
            }
        }
    }
}

/// FCL does not tell capitals apart, so a name that is spelt no other way may differ in them.
pub(super) fn position<'a>(
    mut names: impl Iterator<Item = &'a String> + Clone,
    name: &str,
) -> Option<usize> {
    names
        .clone()
        .position(|own| own == name)
        .or_else(|| names.position(|own| own.eq_ignore_ascii_case(name)))
}
