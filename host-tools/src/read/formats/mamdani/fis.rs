//! MATLAB's format: sections of `key=value` lines, then rules as rows of numbers.

use std::sync::Arc;

use super::{Proposition, Rule, System, Variable, shapes, unsupported};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::Source;
use crate::model::shape::Hedge;
use crate::read::builder::ModelBuilder;

struct Section<'a> {
    source: &'a Arc<Source>,
    name: &'a str,
    lines: Vec<&'a str>,
}

pub(crate) fn read(source: &Arc<Source>) -> Result<ModelBuilder> {
    let sections = sections(source)?;
    let of_kind =
        |kind: &'static str| sections.iter().filter(move |section| section.kind() == kind);
    let header = of_kind("System")
        .next()
        .ok_or_else(|| source.at(0).error("not a FIS file: there is no `[System]` section"))?;
    for (key, supported) in [
        ("Type", "mamdani"),
        ("ImpMethod", "min"),
        ("AggMethod", "max"),
        ("DefuzzMethod", "centroid"),
    ] {
        header.require(key, supported)?;
    }
    let variables = |kind, count_key| {
        let mut sections: Vec<&Section<'_>> = of_kind(kind).collect();
        header.check_count(count_key, sections.len())?;
        // Rules go by number, not by the order of the file.
        sections.sort_by_key(|section| (section.name.len(), section.name));
        sections.into_iter().map(Section::variable).collect::<Result<Vec<_>>>()
    };
    let (inputs, outputs) = (variables("Input", "NumInputs")?, variables("Output", "NumOutputs")?);
    let mut system = System {
        name: header.get("Name").unwrap_or_default().to_owned(),
        inputs,
        outputs,
        ..System::default()
    };
    let rules: Vec<&str> =
        of_kind("Rules").flat_map(|section| section.lines.iter().copied()).collect();
    limits::TRANSITIONS.check(rules.len(), &source.span_of(header.name))?;
    system.rules = rules.iter().map(|line| rule(header, &system, line)).collect::<Result<_>>()?;
    header.check_count("NumRules", rules.len())?;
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

    fn require(&self, key: &str, supported: &str) -> Result<()> {
        let found = self.get(key)?;
        if found.eq_ignore_ascii_case(supported) {
            Ok(())
        } else {
            Err(unsupported(&self.source.span_of(found), key, found, supported))
        }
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

    fn variable(&self) -> Result<Variable> {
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
            Ok((
                source.locate(unquoted(name)),
                shapes::MATLAB.word(source, unquoted(shape), unbracketed(parameters))?,
            ))
        };
        let range = shapes::range(source, unbracketed(self.get("Range")?))?;
        // With no active rule, MATLAB gives the middle of the range.
        let default = Some(range.value[0].midpoint(range.value[1]));
        Ok(Variable {
            name,
            range: Some(range),
            terms: terms.into_iter().map(term).collect::<Result<_>>()?,
            default,
            ..Variable::default()
        })
    }
}

/// `1 -2, 3 (0.5) : 1` is a term of each input, one of each output, a weight, and 1 for `and`.
fn rule(header: &Section<'_>, system: &System, line: &str) -> Result<Rule> {
    let (source, span) = (header.source, header.source.span_of(line));
    let split = || {
        let (terms, rest) = line.split_once('(')?;
        let (weight, operator) = rest.split_once(')')?;
        Some((terms.split_once(',')?, weight, operator.trim().strip_prefix(':')?.trim()))
    };
    let ((inputs, outputs), weight, operator) =
        split().ok_or_else(|| span.error("expected a rule such as `1 2, 1 (1) : 1`"))?;
    let (premises, conclusions) = (
        propositions(source, inputs, &system.inputs)?,
        propositions(source, outputs, &system.outputs)?,
    );
    let (key, supported, alternatives) = match operator {
        "1" => ("AndMethod", "min", vec![premises.clone()]),
        "2" => ("OrMethod", "max", premises.iter().map(|premise| vec![premise.clone()]).collect()),
        _ => {
            return Err(source
                .span_of(operator)
                .error("a rule ends in 1 for `and`, or in 2 for `or`"));
        }
    };
    if premises.len() > 1 {
        header.require(key, supported)?;
    }
    Ok(Rule { span, alternatives, weight: shapes::weight(source, weight)?, conclusions })
}

/// A term's number is 0 for none, negative for `not`, and has a hedge as its decimals.
fn propositions(
    source: &Arc<Source>,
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
            30 => return Err(unsupported(&span, "hedge", "extremely", "very, somewhat, not, any")),
            _ => {
                return Err(unsupported(
                    &span,
                    "hedge",
                    &number.to_string(),
                    "very (.2), very very (.4), somewhat (.05)",
                ));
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
