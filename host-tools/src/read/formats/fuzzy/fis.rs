//! MATLAB's format: sections of `key=value` lines, then rules as rows of numbers.

use std::rc::Rc;
use std::sync::Arc;

use super::operators::Block;
use super::{Premise, Proposition, Rule, Sampling, System, Tool, Variable, shapes};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::options::Dialect;
use crate::base::text::Source;
use crate::model::shape::Hedge;
use crate::read::builder::{ModelBuilder, Name};

struct Section<'a> {
    source: &'a Arc<Source>,
    name: &'a str,
    lines: Vec<&'a str>,
}

pub(crate) fn read(source: &Arc<Source>, dialect: Option<Dialect>) -> Result<ModelBuilder> {
    let sections = sections(source)?;
    let of_kind =
        |kind: &'static str| sections.iter().filter(move |section| section.kind() == kind);
    let header = of_kind("System")
        .next()
        .ok_or_else(|| source.at(0).error("not a FIS file: there is no `[System]` section"))?;
    let is_stamp =
        |line: &str| line.starts_with(['#', '%']) && line.contains("generated with fuzzylite");
    let stamped = source.text.lines().take(3).any(is_stamp).then_some(Dialect::Fuzzylite);
    let readers = &[Dialect::Matlab, Dialect::Octave, Dialect::Fuzzylite];
    let tool = Tool::new(dialect, stamped, readers, &source.at(0));
    let mut system = System {
        name: header.get("Name").unwrap_or_default().to_owned(),
        is_fuzzylite: tool.is(Dialect::Fuzzylite),
        tool,
        ..System::default()
    };
    let kind = header.name_at("Type");
    if kind.value.contains('2') {
        system.refusals.named(&kind.span, "type", &kind.value, "mamdani, sugeno");
        system.refusals.check()?;
    }
    let method = source.locate(header.get("DefuzzMethod")?);
    let sampling = if system.is_fuzzylite { Sampling::Middles(100) } else { Sampling::Points(101) };
    let input_count = of_kind("Input").count();
    let variables = |kind, count_key| {
        let mut sections: Vec<&Section<'_>> = of_kind(kind).collect();
        header.check_count(count_key, sections.len())?;
        // Rules go by number, not by the order of the file.
        sections.sort_by_key(|section| (section.name.len(), section.name));
        let variable = |section: &Section<'_>| {
            Ok(Variable {
                method: method.clone(),
                aggregation: header.name_at("AggMethod"),
                sampling: Some(sampling),
                ..section.variable(&system, input_count)?
            })
        };
        sections.into_iter().map(variable).collect::<Result<Vec<_>>>()
    };
    (system.inputs, system.outputs) =
        (variables("Input", "NumInputs")?, variables("Output", "NumOutputs")?);
    let [and, or, implication] =
        ["AndMethod", "OrMethod", "ImpMethod"].map(|key| header.name_at(key));
    let block = Rc::new(Block { and, or, implication });
    let rules: Vec<&str> =
        of_kind("Rules").flat_map(|section| section.lines.iter().copied()).collect();
    limits::TRANSITIONS.check(rules.len(), &source.span_of(header.name))?;
    system.rules =
        rules.iter().map(|line| rule(source, &system, &block, line)).collect::<Result<_>>()?;
    header.check_count("NumRules", rules.len())?;
    system.settle_sugeno(
        Dialect::Octave,
        "Octave joins the rules of one Sugeno value by `AggMethod`, where MATLAB adds them",
    );
    system.into_model(&source.at(0))
}

fn sections(source: &Arc<Source>) -> Result<Vec<Section<'_>>> {
    const KINDS: [&str; 4] = ["System", "Input", "Output", "Rules"];
    let mut sections: Vec<Section<'_>> = Vec::new();
    for line in source
        .text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with(['#', '%']))
    {
        match (line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')), sections.last_mut())
        {
            (Some(name), _) => {
                let section = Section { source, name, lines: Vec::new() };
                if !KINDS.contains(&section.kind()) {
                    return Err(source
                        .span_of(name)
                        .error(format!("unknown section `{name}`"))
                        .suggest(section.kind(), KINDS));
                }
                sections.push(section);
                limits::VARIABLES.check(sections.len().saturating_sub(2), &source.span_of(name))?;
            }
            (None, Some(section)) => section.lines.push(line),
            (None, None) => {
                return Err(source.span_of(line).error("not a FIS file: expected `[System]`"));
            }
        }
    }
    Ok(sections)
}

fn unquoted(text: &str) -> &str {
    text.trim().trim_matches('\'').trim()
}

fn unbracketed(text: &str) -> &str {
    text.trim().trim_start_matches('[').trim_end_matches(']')
}

impl<'a> Section<'a> {
    fn kind(&self) -> &'a str {
        self.name.trim_end_matches(|c: char| c.is_ascii_digit())
    }

    fn entries(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.lines
            .iter()
            .filter_map(|line| line.split_once('='))
            .map(|(key, value)| (key.trim(), value))
    }

    fn get(&self, key: &str) -> Result<&'a str> {
        let found =
            self.entries().find(|(known, _)| *known == key).map(|(_, value)| unquoted(value));
        found.ok_or_else(|| {
            self.source.span_of(self.name).error(format!("`[{}]` has no `{key}`", self.name))
        })
    }

    /// Empty, and at the heading, if there is none.
    fn name_at(&self, key: &str) -> Name {
        self.source.locate(self.get(key).unwrap_or(&self.name[..0]))
    }

    /// A wrong count is the sign of a file that was cut short.
    fn check_count(&self, key: &str, found: usize) -> Result<()> {
        match self.get(key) {
            Ok(stated) if stated.parse() != Ok(found) => Err(self
                .source
                .span_of(stated)
                .error(format!("`{key}` is {stated}, but the file has {found}"))),
            _ => Ok(()),
        }
    }

    fn variable(&self, system: &System, inputs: usize) -> Result<Variable> {
        let (source, name) = (self.source, self.source.locate(self.get("Name")?));
        let mut terms: Vec<(&str, &str)> =
            self.entries().filter(|(key, _)| key.starts_with("MF")).collect();
        limits::WORDS.check(terms.len(), &name.span)?;
        self.check_count("NumMFs", terms.len())?;
        terms.sort_by_key(|&(key, _)| (key.len(), key));
        let term = |(_, text): (_, &str)| {
            let parts =
                text.rsplit_once(':').and_then(|(name, rest)| Some((name, rest.split_once(',')?)));
            let (name, (shape, parameters)) = parts
                .ok_or_else(|| source.span_of(text).error("expected `'name':'shape',[numbers]`"))?;
            let [name, shape] = [name, shape].map(|text| source.locate(unquoted(text)));
            shapes::MATLAB.term(
                name,
                &shape,
                || shapes::numbers(source, unbracketed(parameters)),
                inputs,
                &system.refusals,
            )
        };
        let range = shapes::range(source, unbracketed(self.get("Range")?))?;
        // With no active rule, MATLAB gives the middle of the range.
        let default = match self.get("Default") {
            Ok(text) => text.parse::<f64>().ok().filter(|own| own.is_finite()),
            Err(_) => Some(range.value[0].midpoint(range.value[1])),
        };
        let is_set = |key: &str| self.get(key).is_ok_and(|value| value == "1");
        Ok(Variable {
            holds: is_set("LockPrevious") || is_set("LockValid"),
            is_clamped: is_set("LockRange"),
            name,
            range: Some(range),
            terms: terms.into_iter().map(term).collect::<Result<_>>()?,
            default,
            ..Variable::default()
        })
    }
}

/// `1 -2, 3 (0.5) : 1` is a term of each input, one of each output, a weight, and 1 for `and`.
fn rule(source: &Arc<Source>, system: &System, block: &Rc<Block>, line: &str) -> Result<Rule> {
    let span = source.span_of(line);
    let split = || {
        let (terms, rest) = line.split_once('(')?;
        let (weight, operator) = rest.split_once(')')?;
        Some((terms.split_once(',')?, weight, operator.trim().strip_prefix(':')?.trim()))
    };
    let ((inputs, outputs), weight, operator) =
        split().ok_or_else(|| span.error("expected a rule such as `1 2, 1 (1) : 1`"))?;
    let premises = propositions(source, system, inputs, &system.inputs)?
        .into_iter()
        .map(Premise::Is)
        .collect();
    let premise = match operator {
        "1" => Premise::And(premises),
        "2" => Premise::Or(premises),
        _ => {
            return Err(source
                .span_of(operator)
                .error("a rule ends in 1 for `and`, or in 2 for `or`"));
        }
    };
    // fuzzylite takes `not` of the rule's strength, and MATLAB of the term.
    let (mut conclusions, mut complemented) =
        (propositions(source, system, outputs, &system.outputs)?, Vec::new());
    for (index, conclusion) in conclusions.iter_mut().enumerate().filter(|_| !system.is_fuzzylite) {
        complemented.extend(conclusion.hedges.pop_if(|hedge| *hedge == Hedge::Not).map(|_| index));
        let term = conclusion.term.map(|at| &system.outputs[conclusion.variable].terms[at]);
        if complemented.last() == Some(&index) && term.is_some_and(|term| term.level.is_some()) {
            system.refusals.add(
                &span,
                "`not` of a Sugeno term".to_owned(),
                "give the rule a term of its own",
            );
        }
    }
    let weight = shapes::weight(source, weight)?;
    Ok(Rule { span, block: block.clone(), premise, weight, conclusions, complemented })
}

/// A term's number is 0 for none, negative for `not`, and has a hedge as its decimals.
fn propositions(
    source: &Arc<Source>,
    system: &System,
    text: &str,
    variables: &[Variable],
) -> Result<Vec<Proposition>> {
    let (span, numbers) = (source.span_of(text), shapes::numbers(source, text)?);
    if numbers.len() != variables.len() {
        return Err(span.error(format!(
            "the rule gives {} terms for {} variables",
            numbers.len(),
            variables.len()
        )));
    }
    let proposition = |(variable, &number): (usize, &f64)| {
        let hundredths = libm::round(number.abs() * 100.0) as usize;
        let mut hedges = match hundredths % 100 {
            0 | 99 => vec![],
            5 => vec![Hedge::Somewhat],
            20 => vec![Hedge::Very],
            40 => vec![Hedge::Very, Hedge::Very],
            // Octave takes these two to be powers.
            1 if system.is_fuzzylite => vec![Hedge::Seldom],
            30 if system.is_fuzzylite => vec![Hedge::Extremely],
            decimals => {
                let found = format!(".{decimals:02}");
                system.refusals.named(
                    &span,
                    "hedge",
                    &found,
                    "very (.2), very very (.4), somewhat (.05)",
                );
                vec![]
            }
        };
        hedges.extend((number < 0.0).then_some(Hedge::Not));
        let term = (hundredths / 100).checked_sub(1).filter(|_| hundredths % 100 != 99);
        if term >= Some(variables[variable].terms.len()) {
            return Err(
                span.error(format!("`{}` has no term number {number}", variables[variable].name))
            );
        }
        Ok(Proposition { variable, term, hedges })
    };
    numbers.iter().enumerate().filter(|&(_, &number)| number != 0.0).map(proposition).collect()
}
