//! The FuzzyLite Language: sections of `key: value` lines.

use std::sync::Arc;

use super::rule_text::{self, Operators};
use super::{System, Variable, shapes, unsupported};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::Source;
use crate::read::builder::ModelBuilder;

const SECTIONS: [&str; 4] = ["Engine", "InputVariable", "OutputVariable", "RuleBlock"];

/// A heading and its lines, each as a key and a value.
struct Section<'a> {
    kind: &'a str,
    name: &'a str,
    lines: Vec<(&'a str, &'a str)>,
}

pub(crate) fn read(source: &Arc<Source>) -> Result<ModelBuilder> {
    let (sections, mut system) = (sections(source)?, System::default());
    for section in &sections {
        match section.kind {
            "Engine" => {
                section.check_keys(source, &["description"])?;
                (system.name, system.description) = (
                    section.name.to_owned(),
                    section.get("description").unwrap_or_default().to_owned(),
                );
            }
            "InputVariable" => system.inputs.push(section.variable(source, &[])?),
            "OutputVariable" => system.outputs.push(section.output(source)?),
            _ => {}
        }
        limits::VARIABLES
            .check(system.inputs.len().max(system.outputs.len()), &source.span_of(section.kind))?;
    }
    let mut transitions = 0;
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
        block.require(source, implication, "Minimum")?;
        if implication == "implication"
            && !matches!(block.get("activation"), None | Some("" | "none"))
        {
            block.require(source, "activation", "General")?;
        }
        let operators = Operators {
            and: &|| block.require(source, "conjunction", "Minimum"),
            or: &|| block.require(source, "disjunction", "Maximum"),
        };
        for text in block.all("rule") {
            let rule = rule_text::parse(source, text, &system, &operators)?;
            transitions += rule.alternatives.len();
            limits::TRANSITIONS.check(transitions, &rule.span)?;
            system.rules.push(rule);
        }
    }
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

    /// Requires a key's value to start with a word.
    fn require(&self, source: &Arc<Source>, key: &str, supported: &str) -> Result<()> {
        match self.get(key).and_then(|value| value.split_whitespace().next()) {
            Some(found) if found == supported => Ok(()),
            Some(found) => Err(unsupported(&source.span_of(found), key, found, supported)),
            None => Err(source
                .span_of(self.kind)
                .error(format!("the {} needs `{key}: {supported}`", self.kind))),
        }
    }

    fn variable(&self, source: &Arc<Source>, more_keys: &[&str]) -> Result<Variable> {
        self.check_keys(
            source,
            &[&["description", "enabled", "range", "lock-range", "term"], more_keys].concat(),
        )?;
        let name = source.locate(self.name);
        if !self.flag(source, "enabled", true)? {
            return Err(name
                .span
                .error(format!("`{name}` has `enabled: false`, which is not supported"))
                .with_help("remove it and its rules"));
        }
        limits::WORDS.check(self.all("term").count(), &name.span)?;
        let term = |text: &'a str| {
            let split = |text: &'a str| {
                text.split_once(char::is_whitespace)
                    .map_or((text, &text[text.len()..]), |(word, rest)| (word, rest.trim_start()))
            };
            let (name, rest) = split(text);
            let (shape, parameters) = split(rest);
            Ok((source.locate(name), shapes::FUZZYLITE.word(source, shape, parameters)?))
        };
        let range = self.get("range").map(|range| shapes::range(source, range)).transpose()?;
        Ok(Variable {
            name,
            range,
            terms: self.all("term").map(term).collect::<Result<_>>()?,
            ..Variable::default()
        })
    }

    fn output(&self, source: &Arc<Source>) -> Result<Variable> {
        self.require(source, "defuzzifier", "Centroid")?;
        self.require(
            source,
            self.get("accumulation").map_or("aggregation", |_| "accumulation"),
            "Maximum",
        )?;
        let default = self.get("default").filter(|text| !text.eq_ignore_ascii_case("nan"));
        Ok(Variable {
            default: shapes::numbers(source, default.unwrap_or_default())?.first().copied(),
            is_clamped: self.flag(source, "lock-range", false)?,
            holds: self.flag(source, "lock-previous", false)?
                || self.flag(source, "lock-valid", false)?,
            ..self.variable(
                source,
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
