//! The Fuzzy Control Language of IEC 61131-7, as jFuzzyLogic and fuzzylite write it.

use std::rc::Rc;
use std::sync::Arc;

use super::operators::{self, Block};
use super::{System, Term, Variable, rule_text, shapes};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::text::{Source, parse_number};
use crate::model::inference::Operator;
use crate::model::shape::Shape;
use crate::read::builder::{ModelBuilder, Name};

const BLOCKS: [&str; 7] =
    ["VAR_INPUT", "VAR_OUTPUT", "VAR", "FUZZIFY", "DEFUZZIFY", "RULEBLOCK", "END_FUNCTION_BLOCK"];

pub(crate) fn read(source: &Arc<Source>) -> Result<ModelBuilder> {
    let tokens = tokens(source)?;
    let is_fuzzylite =
        source.text.lines().take(3).any(|line| line.contains("generated with fuzzylite"));
    let mut reader =
        Reader { source, tokens: &tokens, system: System { is_fuzzylite, ..System::default() } };
    reader.expect("FUNCTION_BLOCK")?;
    if !BLOCKS.iter().any(|block| reader.is_at(block)) {
        reader.system.name = reader.next().to_owned();
    }
    let mut blocks = Vec::new();
    loop {
        match reader.keyword(&BLOCKS)? {
            "END_FUNCTION_BLOCK" => break,
            kind @ ("FUZZIFY" | "DEFUZZIFY") => reader.variable(kind)?,
            "RULEBLOCK" => blocks.push(reader.rule_block()?),
            kind => reader.declarations(kind)?,
        }
    }
    if !reader.tokens.is_empty() {
        let span = source.span_of(reader.peek());
        reader.system.refusals.add(
            &span,
            "a second function block".to_owned(),
            "give each a file of its own",
        );
    }
    let mut system = reader.system;
    for RuleBlock { operators, accumulation, rules } in blocks {
        for tokens in rules {
            let (first, last) = (tokens[0], tokens[tokens.len() - 1]);
            let offset = |token: &str| token.as_ptr().addr() - source.text.as_ptr().addr();
            let text = &source.text[offset(first)..offset(last) + last.len()];
            let rule = rule_text::parse(source, text, tokens, &system, &operators)?;
            for conclusion in rule.conclusions.iter().filter(|_| !accumulation.value.is_empty()) {
                let own = &mut system.outputs[conclusion.variable].aggregation;
                let [old, new] =
                    [&*own, &accumulation].map(|name| operators::find(operators::ORS, &name.value));
                if own.value.is_empty() {
                    *own = accumulation.clone();
                } else if old != new {
                    let cause = format!("a second accumulation, `{accumulation}`, for one output");
                    system.refusals.add(
                        &accumulation.span,
                        cause,
                        "give an output's rule blocks the same operators",
                    );
                }
            }
            limits::TRANSITIONS.check(system.rules.len() + 1, &rule.span)?;
            system.rules.push(rule);
        }
    }
    // A variable that is only declared has no part in any rule.
    system.inputs.retain(|input| !input.terms.is_empty() || input.range.is_some());
    system.outputs.retain(|output| !output.terms.is_empty());
    for output in &mut system.outputs {
        let adds_up = is_fuzzylite && output.terms.iter().any(|term| term.level.is_some());
        if output.aggregation.value.is_empty() || adds_up {
            output.aggregation = if adds_up { "SUM" } else { "MAX" }.into();
        }
    }
    system.inputs.iter_mut().chain(&mut system.outputs).try_for_each(span_terms)?;
    system.into_model(&source.at(0))
}

/// A variable with no `RANGE` reaches as far as its terms do.
fn span_terms(variable: &mut Variable) -> Result<()> {
    let mut ends = Vec::new();
    for term in variable.terms.iter().filter(|_| variable.range.is_none()) {
        ends.extend(term.level.as_ref().map(|level| level.1));
        if !term.text.value.is_empty() {
            let shape = super::curve(&term.text)?.shape;
            let has_faded = |x: &f64| {
                !matches!(*shape, Shape::Polyline(_))
                    && !(1e-4..1.0 - 1e-4).contains(&shape.degree(*x))
            };
            ends.extend(shape.knots().into_iter().filter(|x| !shape.is_endless() || !has_faded(x)));
        }
    }
    if let (Some(low), Some(high)) =
        (ends.iter().copied().reduce(f64::min), ends.iter().copied().reduce(f64::max))
    {
        // jFuzzyLogic's default is often outside the terms.
        let default = variable
            .default
            .filter(|_| variable.terms.iter().any(|term| term.level.is_some()))
            .unwrap_or(low);
        variable.range = Some(variable.name.span.holding([low.min(default), high.max(default)]));
    }
    Ok(())
}

/// Words, numbers and signs, without comments.
fn tokens(source: &Arc<Source>) -> Result<Vec<&str>> {
    const COMMENTS: [(&str, &str); 4] = [("(*", "*)"), ("/*", "*/"), ("//", "\n"), ("#", "\n")];
    let (mut tokens, mut rest) = (Vec::new(), source.text.trim_start());
    while !rest.is_empty() {
        let length =
            if let Some((open, close)) = COMMENTS.iter().find(|(open, _)| rest.starts_with(open)) {
                match rest[open.len()..].find(close) {
                    Some(end) => open.len() + end + close.len(),
                    None if *close == "\n" => rest.len(),
                    None => {
                        return Err(source
                            .span_of(&rest[..2])
                            .error(format!("the comment has no `{close}`")));
                    }
                }
            } else {
                let ends = |&(at, c): &(usize, char)| {
                    c.is_whitespace()
                        || "():;,".contains(c)
                        || ["..", "//", "/*"].iter().any(|sign| rest[at..].starts_with(sign))
                };
                let word = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
                let length =
                    word.max(if rest.starts_with(":=") || rest.starts_with("..") { 2 } else { 1 });
                tokens.push(&rest[..length]);
                length
            };
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

struct RuleBlock<'a> {
    operators: Rc<Block>,
    accumulation: Name,
    rules: Vec<&'a [&'a str]>,
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    tokens: &'a [&'a str],
    system: System,
}

impl<'a> Reader<'a> {
    fn peek(&self) -> &'a str {
        self.tokens.first().copied().unwrap_or(&self.source.text[self.source.text.len()..])
    }

    fn next(&mut self) -> &'a str {
        let token = self.peek();
        self.tokens.split_off_first();
        token
    }

    fn is_at(&self, token: &str) -> bool {
        self.peek().eq_ignore_ascii_case(token)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.is_at(token).then(|| self.next()).is_some()
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = self
            .tokens
            .first()
            .map_or("the end of the file".to_owned(), |token| format!("`{token}`"));
        self.source.span_of(self.peek()).error(format!("expected {expected}, but found {found}"))
    }

    fn expect(&mut self, token: &'static str) -> Result<()> {
        self.keyword(&[token]).map(drop)
    }

    fn keyword(&mut self, known: &[&'static str]) -> Result<&'static str> {
        known
            .iter()
            .copied()
            .find(|own| self.eat(own))
            .ok_or_else(|| self.unexpected(&format!("`{}`", known.join("` or `"))))
    }

    fn name(&mut self) -> Result<Name> {
        match self.peek().starts_with(|c: char| c.is_alphanumeric() || c == '_') {
            true => Ok(self.source.locate(self.next())),
            false => Err(self.unexpected("a name")),
        }
    }

    fn number(&mut self) -> Result<f64> {
        let sign = if self.eat("-") { -1.0 } else { 1.0 };
        let number = parse_number(self.peek()).map_err(|_| self.unexpected("a number"))?;
        self.next();
        Ok(sign * number)
    }

    /// `: NAME;`, where the name may be left out.
    fn setting(&mut self) -> Result<Name> {
        self.expect(":")?;
        let name =
            if self.is_at(";") { self.source.locate(&self.peek()[..0]) } else { self.name()? };
        self.expect(";").map(|()| name)
    }

    /// The tokens up to the next of some others.
    fn until(&mut self, ends: &[&str]) -> &'a [&'a str] {
        let end = self
            .tokens
            .iter()
            .position(|token| ends.iter().any(|end| token.eq_ignore_ascii_case(end)));
        self.tokens.split_off(..end.unwrap_or(self.tokens.len())).unwrap_or_default()
    }

    fn declarations(&mut self, kind: &str) -> Result<()> {
        while !self.eat("END_VAR") {
            let name = self.name()?;
            if kind != "VAR" {
                self.declared(kind == "VAR_INPUT", name)?;
            }
            if !self.eat(",") {
                self.expect(":")?;
                self.until(&[";", "END_VAR"]);
                self.expect(";")?;
            }
        }
        Ok(())
    }

    fn declared(&mut self, is_input: bool, name: Name) -> Result<&mut Variable> {
        let variables = if is_input { &mut self.system.inputs } else { &mut self.system.outputs };
        let at = rule_text::position(variables.iter().map(|own| &own.name.value), &name.value)
            .unwrap_or(variables.len());
        limits::VARIABLES.check(at + 1, &name.span)?;
        if at == variables.len() {
            let method = name.span.holding(String::new());
            variables.push(Variable { name, method, ..Variable::default() });
        }
        Ok(&mut variables[at])
    }

    fn variable(&mut self, kind: &str) -> Result<()> {
        let (is_input, name) = (kind == "FUZZIFY", self.name()?);
        let declared = self.declared(is_input, name.clone())?;
        if !declared.terms.is_empty() {
            return Err(name.span.error(format!("`{name}` has a second `{kind}`")));
        }
        let mut own = Variable {
            name: declared.name.clone(),
            method: name.span.holding(String::new()),
            ..Variable::default()
        };
        let keys: &[&str] = match is_input {
            true => &["TERM", "RANGE", "END_FUZZIFY"],
            false => &["TERM", "RANGE", "METHOD", "ACCU", "DEFAULT", "LOCK", "END_DEFUZZIFY"],
        };
        loop {
            let span = self.source.span_of(self.peek());
            match self.keyword(keys)? {
                "TERM" => own.terms.push(self.term(is_input)?),
                "RANGE" => {
                    [":=", "("].into_iter().try_for_each(|sign| self.expect(sign))?;
                    let (low, (), high) = (self.number()?, self.expect("..")?, self.number()?);
                    [")", ";"].into_iter().try_for_each(|sign| self.expect(sign))?;
                    own.range = Some(span.holding([low, high]));
                }
                "METHOD" => own.method = self.setting()?,
                "ACCU" => own.aggregation = self.setting()?,
                key @ ("DEFAULT" | "LOCK") => {
                    self.keyword(&[":=", ":"])?;
                    while !self.eat(";") {
                        match self.keyword(&["NC", "PREVIOUS", "VALID", "RANGE", "nan", "|"]) {
                            Ok("RANGE") => own.is_clamped = true,
                            Ok("nan" | "|") => {}
                            Ok(_) => own.holds = true,
                            Err(_) if key == "DEFAULT" => own.default = Some(self.number()?),
                            Err(error) => return Err(error),
                        }
                    }
                }
                _ => break,
            }
            limits::WORDS.check(own.terms.len(), &span)?;
        }
        // The centre of gravity of single values is their weighted average.
        if own.method.value.eq_ignore_ascii_case("COG")
            && own.terms.iter().all(|term| term.level.is_some())
        {
            own.method.value = "COGS".to_owned();
        }
        *self.declared(is_input, name)? = own;
        Ok(())
    }

    fn term(&mut self, is_input: bool) -> Result<Term> {
        let (name, ()) = (self.name()?, self.expect(":=")?);
        let (source, span) = (self.source, self.source.span_of(self.peek()));
        let shaped =
            |text: String| Term { name: name.clone(), text: span.holding(text), level: None };
        let term = if self.is_at("(") {
            let mut numbers = Vec::new();
            while self.eat("(") {
                let (x, (), degree, ()) =
                    (self.number()?, self.expect(",")?, self.number()?, self.expect(")")?);
                numbers.extend([x, degree]);
                self.eat(",");
            }
            shaped(shapes::polyline(&numbers))
        } else if let Ok(value) = self.number() {
            match is_input {
                true => shaped(shapes::call("triangle", &[value; 3])),
                false if value.is_finite() => {
                    Term { level: Some((Vec::new(), value)), ..shaped(String::new()) }
                }
                false => return Err(span.error("a term takes finite numbers")),
            }
        } else {
            let (shape, parameters) =
                (self.name()?, self.until(&[";", "TERM", "END_FUZZIFY", "END_DEFUZZIFY"]));
            let is_fuzzylite = self.system.is_fuzzylite
                || !shape.value.eq_ignore_ascii_case("cosine")
                    && shapes::FUZZYLITE.kind(&shape.value).is_some();
            let numbers = || {
                let tokens = parameters.iter().filter(|token| !["(", ")"].contains(token));
                tokens
                    .map(|token| {
                        parse_number(token).map_err(|error| error.or_at(&source.span_of(token)))
                    })
                    .collect()
            };
            let dialect = if is_fuzzylite { shapes::FUZZYLITE } else { shapes::FCL };
            dialect.term(name, &shape, numbers, self.system.inputs.len(), &self.system.refusals)?
        };
        self.expect(";").map(|()| term)
    }

    fn rule_block(&mut self) -> Result<RuleBlock<'a>> {
        const KEYS: [&str; 6] = ["AND", "OR", "ACT", "ACCU", "RULE", "END_RULEBLOCK"];
        if !KEYS.iter().any(|key| self.is_at(key)) {
            self.name()?;
        }
        let (mut names, mut rules) = (<[Name; 4]>::default(), Vec::new());
        loop {
            match self.keyword(&KEYS)? {
                "END_RULEBLOCK" => break,
                "RULE" => {
                    (_, ()) = (self.name()?, self.expect(":")?);
                    let tokens = Some(self.until(&[";", "RULE", "END_RULEBLOCK"]))
                        .filter(|own| !own.is_empty());
                    rules.push(tokens.ok_or_else(|| self.unexpected("`IF`"))?);
                    self.eat(";");
                }
                key => {
                    names[KEYS.iter().position(|&own| own == key).unwrap_or(0)] = self.setting()?
                }
            }
        }
        // Either of `AND` and `OR` implies the other, by De Morgan's law.
        let [and, or, implication, accumulation] = names;
        let partner = |name: &Name,
                       own: &operators::Spellings<Operator>,
                       other: &operators::Spellings<Operator>| {
            let at = own
                .iter()
                .position(|&(operator, _)| Some(operator) == operators::find(own, &name.value));
            at.and_then(|at| other.get(at)).unwrap_or(&other[0]).1[2]
        };
        let given = |name: &Name, otherwise: &str| {
            if name.value.is_empty() { otherwise.into() } else { name.clone() }
        };
        let operators = Rc::new(Block {
            and: given(&and, partner(&or, operators::ORS, operators::ANDS)),
            or: given(&or, partner(&and, operators::ANDS, operators::ORS)),
            implication: given(&implication, "MIN"),
        });
        Ok(RuleBlock { operators, accumulation, rules })
    }
}
