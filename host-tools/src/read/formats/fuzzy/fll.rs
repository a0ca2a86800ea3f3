//! The FuzzyLite Language: sections of `key: value` lines.

use std::rc::Rc;
use std::sync::Arc;

use super::operators::Block;
use super::{Sampling, System, Tool, Variable, rule_text, shapes};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::options::Dialect;
use crate::base::text::Source;
use crate::read::builder::{ModelBuilder, Name};

const SECTIONS: [&str; 4] = ["Engine", "InputVariable", "OutputVariable", "RuleBlock"];

/// A heading and its lines, each as a key and a value.
struct Section<'a> {
    kind: &'a str,
    name: &'a str,
    lines: Vec<(&'a str, &'a str)>,
}

pub(crate) fn read(source: &Arc<Source>, dialect: Option<Dialect>) -> Result<ModelBuilder> {
    let tool = Tool::new(dialect, None, &[Dialect::Fuzzylite, Dialect::Pyfuzzylite], &source.at(0));
    let (sections, mut system) =
        (sections(source)?, System { is_fuzzylite: true, tool, ..System::default() });
    let inputs = sections.iter().filter(|section| section.kind == "InputVariable").count();
    for section in &sections {
        match section.kind {
            "Engine" => {
                section.check_keys(source, &["description"])?;
                (system.name, system.description) = (
                    section.name.to_owned(),
                    section.get("description").unwrap_or_default().to_owned(),
                );
            }
            "InputVariable" => {
                system.inputs.push(section.variable(source, &system, inputs, &[])?)
            }
            "OutputVariable" => system.outputs.push(section.output(source, &system, inputs)?),
            _ => {}
        }
        limits::VARIABLES
            .check(system.inputs.len().max(system.outputs.len()), &source.span_of(section.kind))?;
    }
    for block in sections.iter().filter(|section| section.kind == "RuleBlock") {
        block.check_keys(
            source,
            &[
                "description",
                "enabled",
                "conjunction",
                "disjunction",
                "implication",
                "activation",
                "rule",
            ],
        )?;
        if !block.flag(source, "enabled", true)? {
            continue;
        }
        // Before fuzzylite 6, the implication was called `activation`.
        let implication = block.get("implication").map_or("activation", |_| "implication");
        let activation = block.first_word(source, "activation");
        if implication == "implication"
            && !["", "none", "General"].contains(&activation.value.as_str())
        {
            system.refusals.named(&activation.span, "activation", &activation.value, "General");
        }
        let [and, or, implication] =
            ["conjunction", "disjunction", implication].map(|key| block.first_word(source, key));
        let operators = Rc::new(Block { and, or, implication });
        for text in block.all("rule") {
            system.rules.push(rule_text::parse(
                source,
                text,
                &rule_text::tokens(text),
                &system,
                &operators,
            )?);
            limits::TRANSITIONS.check(system.rules.len(), &source.span_of(text))?;
        }
    }
    system.settle_sugeno(
        Dialect::Pyfuzzylite,
        "pyfuzzylite joins the rules of a Sugeno term by the aggregation, where fuzzylite adds them",
    );
    system.into_model(&source.at(0))
}

fn sections(source: &Arc<Source>) -> Result<Vec<Section<'_>>> {
    let mut sections: Vec<Section<'_>> = Vec::new();
    let lines = source.text.lines().map(|line| line.split('#').next().unwrap_or(line).trim());
    for line in lines.filter(|line| !line.is_empty()) {
        let (key, value) = line
            .split_once(':')
            .ok_or_else(|| source.span_of(line).error("expected `key: value`"))?;
        let (key, value) = (key.trim_end(), value.trim_start());
        match sections.last_mut() {
            _ if SECTIONS.contains(&key) => {
                sections.push(Section { kind: key, name: value, lines: Vec::new() })
            }
            Some(section) => section.lines.push((key, value)),
            None => {
                return Err(source
                    .span_of(key)
                    .error(format!("unknown section `{key}`"))
                    .suggest(key, SECTIONS));
            }
        }
    }
    Ok(sections)
}

impl<'a> Section<'a> {
    fn all(&self, key: &str) -> impl Iterator<Item = &'a str> {
        self.lines.iter().filter(move |(known, _)| *known == key).map(|&(_, value)| value)
    }

    fn get(&self, key: &str) -> Option<&'a str> {
        self.all(key).last()
    }

    fn check_keys(&self, source: &Arc<Source>, known: &[&str]) -> Result<()> {
        let Some((key, _)) = self.lines.iter().find(|(key, _)| !known.contains(key)) else {
            return Ok(());
        };
        Err(source
            .span_of(key)
            .error(format!("unknown key `{key}` in {}", self.kind))
            .suggest(key, known))
    }

    fn flag(&self, source: &Arc<Source>, key: &str, default: bool) -> Result<bool> {
        let parse = |text: &str| {
            text.parse()
                .map_err(|_| source.span_of(text).error(format!("`{key}` is `true` or `false`")))
        };
        self.get(key).map_or(Ok(default), parse)
    }

    /// Empty, and at the heading, if there is none.
    fn first_word(&self, source: &Arc<Source>, key: &str) -> Name {
        source.locate(
            self.get(key)
                .and_then(|value| value.split_whitespace().next())
                .unwrap_or(&self.kind[..0]),
        )
    }

    fn variable(
        &self,
        source: &Arc<Source>,
        system: &System,
        inputs: usize,
        more_keys: &[&str],
    ) -> Result<Variable> {
        self.check_keys(
            source,
            &[&["description", "enabled", "range", "lock-range", "term"], more_keys].concat(),
        )?;
        let name = source.locate(self.name);
        if !self.flag(source, "enabled", true)? {
            system.refusals.add(
                &name.span,
                format!("`enabled: false` on `{name}`"),
                "remove the variable and its rules",
            );
        }
        limits::WORDS.check(self.all("term").count(), &name.span)?;
        let term = |text: &'a str| {
            let split = |text: &'a str| {
                text.split_once(char::is_whitespace)
                    .map_or((text, &text[text.len()..]), |(word, rest)| (word, rest.trim_start()))
            };
            let (name, rest) = split(text);
            let (shape, parameters) = split(rest);
            shapes::FUZZYLITE.term(
                source.locate(name),
                &source.locate(shape),
                || shapes::numbers(source, parameters),
                inputs,
                &system.refusals,
            )
        };
        let range = self.get("range").map(|range| shapes::range(source, range)).transpose()?;
        Ok(Variable {
            name,
            range,
            terms: self.all("term").map(term).collect::<Result<_>>()?,
            ..Variable::default()
        })
    }

    fn output(&self, source: &Arc<Source>, system: &System, inputs: usize) -> Result<Variable> {
        let method = self.first_word(source, "defuzzifier");
        let aggregation = self
            .first_word(source, self.get("accumulation").map_or("aggregation", |_| "accumulation"));
        let stated =
            self.get("defuzzifier").and_then(|text| text.split_whitespace().nth(1)?.parse().ok());
        let usual = if system.tool.is(Dialect::Pyfuzzylite) { 1_000 } else { 100 };
        let default = self.get("default").filter(|text| !text.eq_ignore_ascii_case("nan"));
        Ok(Variable {
            default: shapes::numbers(source, default.unwrap_or_default())?.first().copied(),
            is_clamped: self.flag(source, "lock-range", false)?,
            holds: self.flag(source, "lock-previous", false)?
                || self.flag(source, "lock-valid", false)?,
            method,
            aggregation,
            sampling: Some(Sampling::Middles(stated.unwrap_or(usual))),
            ..self.variable(
                source,
                system,
                inputs,
                &[
                    "aggregation",
                    "accumulation",
                    "defuzzifier",
                    "default",
                    "lock-previous",
                    "lock-valid",
                ],
            )?
        })
    }
}
