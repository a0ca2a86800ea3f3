//! Mamdani systems from fuzzylite and MATLAB. Both readers fill a [`System`], which becomes a
//! controller with no places of its own, whose rules all fire on the event `sample`.

mod fis;
mod fll;
mod gaps;
mod grid;
mod output;
mod rule;
mod rule_text;
mod shapes;
mod words;

pub(super) use fis::read as read_fis;
pub(super) use fll::read as read_fll;

use crate::base::error::{Diagnostic, Error, Result};
use crate::base::limits;
use crate::base::text::{Located, Span, UniqueNames};
use crate::model::SAMPLE;
use crate::model::notation::{self, Base};
use crate::model::shape::Curve;
use crate::read::builder::{self, ModelBuilder, Name};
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
    /// Whether the source brings a default into the range.
    is_clamped: bool,
}

fn unsupported(span: &Span, what: &str, found: &str, supported: &str) -> Error {
    span.error(format!("the {what} `{found}` is not supported: it would change the result"))
        .with_help(format!("supported: {supported}"))
}

impl System {
    fn into_model(mut self, start: &Span) -> Result<ModelBuilder> {
        if self.outputs.is_empty() {
            return Err(start.error("not a Mamdani system: it has no output variable"));
        }
        let mut model = ModelBuilder::new(&self.name).event(SAMPLE);
        for variables in [&mut self.inputs, &mut self.outputs] {
            let names = variables.iter_mut().map(|variable| &mut variable.name);
            model.warnings.extend(tell_apart(names.collect()));
            for Variable { terms, .. } in variables {
                model.warnings.extend(tell_apart(terms.iter_mut().map(|(name, _)| name).collect()));
            }
        }
        let (mut inputs, mut outputs) = (Words::all(&self.inputs), Words::all(&self.outputs));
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
        let grids = grid::add_variables(&mut model, inputs)?;
        for words in outputs {
            output::add(&mut model, words, &grids)?;
        }
        Ok(model)
    }
}

/// Renames what has no name, or that of something before it. The sources go by position.
fn tell_apart(names: Vec<&mut Name>) -> Vec<Diagnostic> {
    let mut unique: UniqueNames = names.iter().map(|name| &name.value).collect();
    let mut seen = hashbrown::HashSet::new();
    let clashes =
        names.into_iter().filter(|name| name.value.is_empty() || !seen.insert(name.value.clone()));
    let rename = |name: &mut Name| {
        let own = unique.claim(if name.value.is_empty() { "unnamed" } else { &name.value });
        let message = format!("the name `{name}` is empty or taken, so this is `{own}` here");
        name.value = own;
        Diagnostic::new(message, &name.span)
    };
    clashes.map(rename).collect()
}

/// The formula of a term, from its text in our notation.
fn curve(text: &Name) -> Result<Curve> {
    match notation::parse(text, &[])? {
        notation::Notation { base: Base::Shape(shape), hedges } => {
            Ok(Curve { shape: shape.into(), hedges })
        }
        _ => Err(text.span.error("the term is not a shape")),
    }
}

impl Variable {
    fn range(&self) -> Result<Located<[f64; 2]>> {
        let missing = || self.name.span.error(format!("`{}` has no range", self.name));
        let range = self.range.clone().ok_or_else(missing)?;
        crate::model::universe::check_range(range.value, &range.span).map(|()| range)
    }
}
