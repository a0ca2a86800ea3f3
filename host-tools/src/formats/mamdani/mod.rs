//! Mamdani systems from fuzzylite and MATLAB. Both readers fill a [`System`], which becomes a
//! controller with no places of its own, whose rules all fire on the event `sample`.

mod fis;
mod fll;
mod rule_text;
mod shapes;

use hashbrown::HashMap;

pub(super) use fis::read as read_fis;
pub(super) use fll::read as read_fll;

use super::SAMPLE;
use crate::builder::{self, ModelBuilder, Name, Values};
use crate::error::{Diagnostic, Error, Result};
use crate::limits;
use crate::model::shape::Hedge;
use crate::text::{Located, Span, UniqueNames};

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

/// A variable's term under hedges, innermost first.
#[derive(Clone)]
struct Proposition {
    variable: usize,
    /// `None` matches anything.
    term: Option<usize>,
    hedges: Vec<Hedge>,
}

struct Rule {
    span: Span,
    /// Any one of these, each of which needs all its propositions.
    alternatives: Vec<Vec<Proposition>>,
    weight: f64,
    /// `Not` complements the term. Other hedges act on the rule's strength, from there on.
    conclusions: Vec<Proposition>,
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
            // Min and max commute with a weight and with these hedges, so those move to the inputs.
            let mut on_strength: Vec<Hedge> =
                (rule.weight != 1.0).then_some(Hedge::Times(rule.weight)).into_iter().collect();
            let mut stages: Vec<(Vec<Hedge>, Vec<Name>)> = Vec::new();
            for conclusion in &rule.conclusions {
                let (on_term, others): (Vec<Hedge>, Vec<Hedge>) =
                    conclusion.hedges.iter().partition(|&&hedge| hedge == Hedge::Not);
                on_strength.extend(others);
                limits::NESTING.check(on_strength.len(), &rule.span)?;
                let place = conclusion
                    .term
                    .map(|term| outputs[conclusion.variable].under(term, &on_term, &rule.span));
                match stages.last_mut() {
                    Some((same, places)) if *same == on_strength => places.extend(place),
                    _ => stages.push((on_strength.clone(), place.into_iter().collect())),
                }
            }
            for ((on_strength, places), alternative) in stages
                .iter()
                .flat_map(|stage| rule.alternatives.iter().map(move |all| (stage, all)))
            {
                let hedges =
                    |proposition: &Proposition| [&proposition.hedges[..], on_strength].concat();
                let constants = alternative.iter().filter(|proposition| proposition.term.is_none());
                let mut beta =
                    constants.map(|any| Hedge::apply_all(&hedges(any), 1.0)).fold(1.0, f64::min);
                if alternative.is_empty() || rule.weight == 0.0 {
                    beta = Hedge::apply_all(on_strength, 1.0);
                }
                if beta == 0.0 {
                    continue;
                }
                let word = |proposition: &Proposition| {
                    Some(inputs[proposition.variable].under(
                        proposition.term?,
                        &hedges(proposition),
                        &rule.span,
                    ))
                };
                model.transitions.push(builder::Transition {
                    name: rule.span.holding(names.claim(&format!("rule{number}"))),
                    on: Some(SAMPLE.into()),
                    when: alternative.iter().filter_map(word).collect(),
                    to: places
                        .iter()
                        .map(|place| (place.clone(), rule.span.holding(beta)))
                        .collect(),
                    ..builder::Transition::default()
                });
                limits::TRANSITIONS.check(model.transitions.len(), &rule.span)?;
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

/// A variable's terms, then the words that rules derive from them.
struct Words<'a> {
    variable: &'a Variable,
    words: Vec<(Name, Name)>,
    names: UniqueNames,
    derived: HashMap<(usize, String), usize>,
}

impl<'a> Words<'a> {
    fn all(variables: &'a [Variable]) -> Vec<Self> {
        let words = |variable: &'a Variable| {
            let names = variable.terms.iter().map(|(name, _)| &name.value).collect();
            Self { variable, words: variable.terms.clone(), names, derived: HashMap::new() }
        };
        variables.iter().map(words).collect()
    }

    /// The full name of the word that is a term under some hedges.
    fn under(&mut self, term: usize, hedges: &[Hedge], span: &Span) -> Name {
        let spell = |hedge: &Hedge| match hedge {
            Hedge::Very => "very ".to_owned(),
            Hedge::Somewhat => "somewhat ".to_owned(),
            Hedge::Not => "not ".to_owned(),
            Hedge::Times(factor) => format!("{factor} * "),
            Hedge::Floor => String::new(),
        };
        let prefix: String = hedges.iter().rev().map(spell).collect();
        let (name, text) = &self.variable.terms[term];
        let index = match prefix.is_empty() {
            true => term,
            false => *self.derived.entry((term, prefix.clone())).or_insert_with(|| {
                let derived = self.names.claim(&format!(
                    "{}{name}",
                    prefix.replace(" *", "x").replace([' ', '.'], "_")
                ));
                self.words
                    .push((span.holding(derived), text.span.holding(format!("{prefix}{text}"))));
                self.words.len() - 1
            }),
        };
        span.holding(format!("{}.{}", self.variable.name, self.words[index].0))
    }
}
