//! Fuzzy systems from fuzzylite, MATLAB and FCL. Each reader fills a [`System`], which becomes a
//! controller with no places of its own, whose rules all fire on the event `sample`.

mod dialects;
mod export;
mod fcl;
mod fcl_tokens;
mod fis;
mod fll;
mod gaps;
mod grid;
mod operators;
mod output;
mod refusals;
mod resolution;
mod rule;
mod rule_text;
mod shapes;
mod surface;
mod words;

pub(crate) use export::{to_fis, to_fll};
pub(super) use fcl::read as read_fcl;
pub(super) use fis::read as read_fis;
pub(super) use fll::read as read_fll;

use crate::base::error::{Diagnostic, Result};
use crate::base::limits;
use crate::base::text::{Located, Span, UniqueNames};
use crate::model::SAMPLE;
use crate::model::inference::Inference;
use crate::model::notation::{self, Base};
use crate::model::shape::{Curve, Hedge};
use crate::read::builder::{self, ModelBuilder, Name};
use dialects::Tool;
use refusals::Refusals;
use resolution::Sampling;
use rule::{Premise, Proposition, Rule};
use words::Words;

#[derive(Default)]
struct System {
    name: String,
    description: String,
    inputs: Vec<Variable>,
    outputs: Vec<Variable>,
    rules: Vec<Rule>,
    /// Either fuzzylite, which have their own names for shapes, hedges and operators.
    is_fuzzylite: bool,
    tool: Tool,
    refusals: Refusals,
}

#[derive(Default)]
struct Variable {
    name: Name,
    range: Option<Located<[f64; 2]>>,
    terms: Vec<Term>,
    /// For an output: its value while no rule is active, and whether it holds its last one instead.
    default: Option<f64>,
    holds: bool,
    /// Whether the source brings its value into the range.
    is_clamped: bool,
    /// As the source names them.
    aggregation: Name,
    method: Name,
    sampling: Option<Sampling>,
}

struct Term {
    name: Name,
    /// A shape in our notation.
    text: Name,
    /// For a Sugeno term instead: a factor for each of the first inputs, and a constant.
    level: Option<(Vec<f64>, f64)>,
}

impl System {
    fn into_model(mut self, start: &Span) -> Result<ModelBuilder> {
        if self.outputs.is_empty() {
            return Err(start.error("not a fuzzy system: it has no output variable"));
        }
        let inferences: Vec<Inference> =
            (0..self.outputs.len()).map(|at| operators::of(&self, at)).collect();
        self.refusals.check()?;
        let mut model = ModelBuilder::new(&self.name).event(SAMPLE);
        for variables in [&mut self.inputs, &mut self.outputs] {
            let names = variables.iter_mut().map(|variable| &mut variable.name);
            model.warnings.extend(tell_apart(names.collect()));
            for Variable { terms, .. } in variables {
                model
                    .warnings
                    .extend(tell_apart(terms.iter_mut().map(|term| &mut term.name).collect()));
            }
        }
        model.warnings.extend(self.tool.take_warnings());
        for (output, own) in inferences.iter().enumerate() {
            model.warnings.extend(resolution::check(&self, output, own)?);
        }
        model.description = std::mem::take(&mut self.description);

        let is_usual =
            |own: &Inference| Inference { cutoff: 0.0, ..*own } == Inference::usual(true);
        let negates =
            |rule: &Rule| rule.conclusions.iter().any(|own| own.hedges.contains(&Hedge::Not));
        if inferences.iter().all(is_usual) && !self.rules.iter().any(negates) {
            let faint = match self.fill(&model, None)? {
                (filled, None) => return Ok(filled),
                (_, Some(faint)) => faint,
            };
            let message = format!(
                "at some readings only the far tails of curves fire `{faint}`, so its rules get weights, which take longer than degrees"
            );
            model.warnings.push(Diagnostic::new(message, &faint.span).with_help("if those readings do not matter, convert it and remove `method`, `cutoff` and `tails`"));
        }
        self.fill(&model, Some(&inferences)).map(|(model, _)| model)
    }

    /// With `None`, the degrees in places give the outputs. Then it also names an output for which
    /// they are too coarse.
    fn fill(
        &self,
        start: &ModelBuilder,
        inferences: Option<&[Inference]>,
    ) -> Result<(ModelBuilder, Option<Name>)> {
        let (mut inputs, mut outputs) = (Words::all(&self.inputs), Words::all(&self.outputs));
        let (mut model, mut names) = (start.clone(), UniqueNames::default());
        for (number, rule) in (1..).zip(&self.rules) {
            for stage in rule.stages(&mut outputs)? {
                let transitions = match inferences {
                    Some(_) => rule.weighed(&stage, &mut inputs).into_iter().collect(),
                    None => rule.multiplied_out(&stage, &mut inputs)?,
                };
                for transition in transitions {
                    let name = rule.span.holding(names.claim(&format!("rule{number}")));
                    model.transitions.push(builder::Transition { name, ..transition });
                    limits::TRANSITIONS.check(model.transitions.len(), &rule.span)?;
                }
            }
        }
        let grids = grid::add_variables(&mut model, self, inputs, inferences.is_some())?;
        let mut faint = None;
        for (index, words) in outputs.into_iter().enumerate() {
            let name = words.variable.name.clone();
            let is_faint = output::add(
                &mut model,
                self,
                index,
                words,
                &grids,
                inferences.map(|all| all[index]),
            )?;
            faint = faint.or(is_faint.then_some(name));
        }
        Ok((model, faint))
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
