//! Mamdani systems from fuzzylite and MATLAB. Both readers fill a [`System`], which becomes a
//! controller with no places of its own, whose rules all fire on the event `sample`.

mod fis;
mod fll;
mod rule;
mod rule_text;
mod shapes;
mod words;

pub(super) use fis::read as read_fis;
pub(super) use fll::read as read_fll;

use super::SAMPLE;
use crate::builder::{self, ModelBuilder, Name, Values};
use crate::error::{Diagnostic, Error, Result};
use crate::limits;
use crate::text::{Located, Span, UniqueNames};
use rule::{Proposition, Rule};
use words::Words;

#[derive(Default)]
struct System {
    name: String,
    description: String,
    inputs: Vec<Variable>,
    outputs: Vec<Variable>,
    rules: Vec<Rule>,
}

#[derive(Default)]
struct Variable {
    name: Name,
    range: Option<Located<[f64; 2]>>,
    /// Each with its text in our notation.
    terms: Vec<(Name, Name)>,
    /// For an output: its value while no rule is active, and whether it holds its last one instead.
    default: Option<f64>,
    holds: bool,
}

fn unsupported(span: &Span, what: &str, found: &str, supported: &str) -> Error {
    span.error(format!("the {what} `{found}` is not supported: it would change the result"))
        .with_help(format!("supported: {supported}"))
}

impl System {
    fn into_model(self, start: &Span) -> Result<ModelBuilder> {
        if self.outputs.is_empty() {
            return Err(start.error("not a Mamdani system: it has no output variable"));
        }
        let (mut inputs, mut outputs) = (Words::all(&self.inputs), Words::all(&self.outputs));
        let mut model = ModelBuilder::new(&self.name).event(SAMPLE);
        model.description = self.description;
        let mut names = UniqueNames::default();
        for (number, rule) in (1..).zip(&self.rules) {
            for stage in rule.stages(&mut outputs)? {
                for alternative in &rule.alternatives {
                    let Some(transition) = rule.transition(&stage, alternative, &mut inputs) else {
                        continue;
                    };
                    let name = rule.span.holding(names.claim(&format!("rule{number}")));
                    model.transitions.push(builder::Transition { name, ..transition });
                    limits::TRANSITIONS.check(model.transitions.len(), &rule.span)?;
                }
            }
        }
        for Words { variable, words, .. } in inputs {
            let range = variable.range()?;
            model.variables.push(builder::Variable {
                words,
                ..builder::Variable::located(
                    variable.name.clone(),
                    range.span.holding(Values::Range(range.value)),
                )
            });
        }
        for Words { variable, words, .. } in outputs {
            let (output, warning) = variable.output(words)?;
            model.outputs.push(output);
            model.warnings.extend(warning);
        }
        Ok(model)
    }
}

impl Variable {
    fn range(&self) -> Result<Located<[f64; 2]>> {
        self.range
            .clone()
            .ok_or_else(|| self.name.span.error(format!("`{}` has no range", self.name)))
    }

    fn output(&self, words: Vec<(Name, Name)>) -> Result<(builder::Output, Option<Diagnostic>)> {
        let (name, range) = (self.name.clone(), self.range()?);
        let [low, high] = range.value;
        let own_default = self.default.filter(|default| (low..=high).contains(default));
        let default = own_default.unwrap_or(low.midpoint(high));
        let source = self.default.map_or("NaN".to_owned(), |default| default.to_string());
        let message = match self.holds {
            true => format!(
                "until a rule is active, `{name}` is {default} here, but {source} in the source"
            ),
            false => format!(
                "while no rule is active, `{name}` holds its last value (at first {default}) here, but is {source} in the source"
            ),
        };
        let warning =
            (!self.holds || own_default.is_none()).then(|| Diagnostic::new(message, &name.span));
        Ok((
            builder::Output {
                default: name.span.holding(default),
                name,
                range,
                words,
                ..builder::Output::default()
            },
            warning,
        ))
    }
}
