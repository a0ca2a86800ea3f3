//! The Fuzzy Control Language of IEC 61131-7, as jFuzzyLogic and fuzzylite write it.

use std::rc::Rc;
use std::sync::Arc;

use super::fcl_tokens::tokens;
use super::operators::{self, Block};
use super::{Sampling, System, Term, Tool, Variable, rule_text, shapes};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::options::Dialect;
use crate::base::text::{Located, Source, Span, parse_number};
use crate::model::inference::Operator;
use crate::model::shape::Shape;
use crate::read::builder::{ModelBuilder, Name};

const BLOCKS: [&str; 7] =
    ["VAR_INPUT", "VAR_OUTPUT", "VAR", "FUZZIFY", "DEFUZZIFY", "RULEBLOCK", "END_FUNCTION_BLOCK"];

pub(crate) fn read(source: &Arc<Source>, dialect: Option<Dialect>) -> Result<ModelBuilder> {
    let tokens = tokens(source)?;
    let is_stamp = |line: &str| line.contains("generated with fuzzylite");
    let stamped = source.text.lines().take(3).any(is_stamp).then_some(Dialect::Fuzzylite);
    let tool =
        Tool::new(dialect, stamped, &[Dialect::Fuzzylite, Dialect::Jfuzzylogic], &source.at(0));
    let is_fuzzylite = tool.is(Dialect::Fuzzylite);
    let system = System { is_fuzzylite, tool, ..System::default() };
    let mut reader = Reader { source, tokens: &tokens, system };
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
    for RuleBlock { operators, duals, accumulation, rules } in blocks {
        let first_rule = system.rules.len();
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
        let rules = &mut system.rules[first_rule..];
        if let Some((duals, overruled, is_and)) = duals
            && rules.iter().any(|rule| rule.premise.joins(is_and))
            && system.tool.follows(
                Dialect::Jfuzzylogic,
                &overruled,
                "in jFuzzyLogic the later of `AND` and `OR` sets both, to a pair of duals",
            )
        {
            rules.iter_mut().for_each(|rule| rule.block = duals.clone());
        }
    }
    for output in 0..system.outputs.len() {
        let Variable { aggregation, name, .. } = &system.outputs[output];
        let difference =
            "with no `ACCU`, jFuzzyLogic adds the rules up, where this takes their maximum";
        let adds_up = aggregation.value.is_empty()
            && system.concluded(output).count() > 1
            && system.tool.follows(Dialect::Jfuzzylogic, &name.span, difference);
        let own = &mut system.outputs[output];
        own.sampling =
            Some(if is_fuzzylite { Sampling::Middles(100) } else { Sampling::Points(1_000) });
        if adds_up || is_fuzzylite && own.terms.iter().any(|term| term.level.is_some()) {
            own.aggregation = "SUM".into();
        } else if own.aggregation.value.is_empty() {
            own.aggregation = "MAX".into();
        }
    }
    // A variable that is only declared has no part in any rule.
    let has_ends = |input: &Variable| {
        input.range.iter().any(|range| range.value.iter().all(|end| end.is_finite()))
    };
    system.inputs.retain(|input| !input.terms.is_empty() || has_ends(input));
    system.outputs.retain(|output| !output.terms.is_empty());
    system.inputs.iter_mut().chain(&mut system.outputs).try_for_each(span_terms)?;
    system.into_model(&source.at(0))
}

/// Where a variable's `RANGE` has no end, it reaches as far as its terms do.
fn span_terms(variable: &mut Variable) -> Result<()> {
    let given = variable.range.as_ref().map_or([f64::INFINITY; 2], |range| range.value);
    let mut ends = Vec::new();
    for term in variable.terms.iter().filter(|_| given.iter().any(|end| end.is_infinite())) {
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
        let spanned = [low.min(default), high.max(default)];
        let range =
            [0, 1].map(|end| if given[end].is_finite() { given[end] } else { spanned[end] });
        variable.range = Some(variable.name.span.holding(range));
    }
    Ok(())
}

struct RuleBlock<'a> {
    operators: Rc<Block>,
    /// If `AND` and `OR` are not duals: the pair that the later implies, the place of the other, and
    /// whether that is `AND`.
    duals: Option<(Rc<Block>, Span, bool)>,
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

    /// `:= (LOW .. HIGH);`
    fn range(&mut self) -> Result<Located<[f64; 2]>> {
        let span = self.source.span_of(self.peek());
        [":=", "("].into_iter().try_for_each(|sign| self.expect(sign))?;
        let (low, (), high) = (self.number()?, self.expect("..")?, self.number()?);
        [")", ";"].into_iter().try_for_each(|sign| self.expect(sign))?;
        Ok(span.holding([low, high]))
    }

    /// `: TRUE;` or `: FALSE;`
    fn flag(&mut self) -> Result<bool> {
        self.keyword(&[":", ":="])?;
        let flag = self.keyword(&["TRUE", "FALSE"])? == "TRUE";
        self.expect(";").map(|()| flag)
    }

    fn declarations(&mut self, kind: &str) -> Result<()> {
        // The names that a `RANGE` would be for.
        let (mut latest, mut is_listing) = (Vec::new(), false);
        while !self.eat("END_VAR") {
            if self.tokens.get(1) == Some(&":=") && self.eat("RANGE") {
                let range = self.range()?;
                for name in latest.drain(..) {
                    self.declared(kind == "VAR_INPUT", name)?.range = Some(range.clone());
                }
                continue;
            }
            let name = self.name()?;
            latest.retain(|_| is_listing);
            if kind != "VAR" {
                latest.push(self.declared(kind == "VAR_INPUT", name)?.name.clone());
            }
            is_listing = self.eat(",");
            if !is_listing {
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
            range: declared.range.clone(),
            method: name.span.holding(String::new()),
            ..Variable::default()
        };
        let keys: &[&str] = match is_input {
            true => &["TERM", "RANGE", "ENABLED", "END_FUZZIFY"],
            false => {
                &["TERM", "RANGE", "METHOD", "ACCU", "DEFAULT", "LOCK", "ENABLED", "END_DEFUZZIFY"]
            }
        };
        loop {
            let span = self.source.span_of(self.peek());
            match self.keyword(keys)? {
                "TERM" => own.terms.push(self.term(is_input)?),
                "RANGE" => own.range = Some(self.range()?),
                "ENABLED" => {
                    if !self.flag()? {
                        let cause = format!("`ENABLED : FALSE` on `{name}`");
                        self.system.refusals.add(&span, cause, "remove the variable and its rules");
                    }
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
            let known = if is_fuzzylite { shapes::FUZZYLITE } else { shapes::FCL };
            known.term(name, &shape, numbers, self.system.inputs.len(), &self.system.refusals)?
        };
        self.expect(";").map(|()| term)
    }

    fn rule_block(&mut self) -> Result<RuleBlock<'a>> {
        const KEYS: [&str; 7] = ["AND", "OR", "ACT", "ACCU", "ENABLED", "RULE", "END_RULEBLOCK"];
        if !KEYS.iter().any(|key| self.is_at(key)) {
            self.name()?;
        }
        let (mut names, mut rules) = (<[Name; 4]>::default(), Vec::new());
        let mut is_enabled = true;
        loop {
            match self.keyword(&KEYS)? {
                "END_RULEBLOCK" => break,
                "ENABLED" => is_enabled = self.flag()?,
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
        let block = |and: &Name, or: &Name| {
            Rc::new(Block {
                and: given(and, partner(or, operators::ORS, operators::ANDS)),
                or: given(or, partner(and, operators::ANDS, operators::ORS)),
                implication: given(&implication, "MIN"),
            })
        };
        let (operators, none) = (block(&and, &or), Name::default());
        let is_or_later = or.span.offset() > and.span.offset();
        let duals = if is_or_later { block(&none, &or) } else { block(&and, &none) };
        let meaning = |of: &Block| {
            [
                operators::find(operators::ANDS, &of.and.value),
                operators::find(operators::ORS, &of.or.value),
            ]
        };
        let overruled = if is_or_later { and.span } else { or.span };
        let duals =
            (meaning(&duals) != meaning(&operators)).then_some((duals, overruled, is_or_later));
        rules.retain(|_| is_enabled);
        Ok(RuleBlock { operators, duals, accumulation, rules })
    }
}
