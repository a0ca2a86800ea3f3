//! A model as a fuzzy system, if it is no more than that, so that it can go back to its tool.

mod text;

use hashbrown::HashSet;

pub(crate) use text::{to_fis, to_fll};

use super::{Premise, Proposition, Refusals};
use crate::base::error::Result;
use crate::base::exact;
use crate::base::text::{Located, Span};
use crate::model::formula::Formula;
use crate::model::inference::{Inference, Operator};
use crate::model::notation::{self, Base};
use crate::model::shape::{Curve, Hedge};
use crate::model::sum::Quantity;
use crate::model::universe::tidy;
use crate::model::{Label, Model, Output, Terms, Transition, Trigger};

/// A shape with its height, as the other tools have them.
struct Term {
    name: String,
    span: Span,
    /// One of our shapes, and its numbers.
    shape: String,
    numbers: Vec<f64>,
    height: f64,
}

struct Rule {
    span: Span,
    premise: Premise,
    weight: f64,
    conclusion: Proposition,
}

struct Export<'m> {
    model: &'m Model,
    /// For each variable, and for each output.
    inputs: Vec<Vec<Term>>,
    outputs: Vec<(Inference, Vec<Term>)>,
    rules: Vec<Rule>,
    refusals: Refusals,
}

/// Follows a word back to its shape. It has no hedges, but for a height next to the shape.
fn term(name: &Located<String>, texts: &[(&str, &str)], refusals: &Refusals) -> (Term, Vec<Hedge>) {
    let (mut hedges, mut at, names) =
        (Vec::new(), texts.len() - 1, texts.iter().map(|own| own.0).collect::<Vec<_>>());
    let (shape, numbers) = loop {
        let text = name.span.holding(texts[at].1.to_owned());
        let Ok(own) = notation::parse(&text, &names[..at]) else { break Default::default() };
        hedges.splice(..0, own.hedges);
        match own.base {
            Base::Word(earlier) => at = earlier,
            Base::Zadeh(_) => {
                refusals.add(
                    &name.span,
                    format!("the word `{name}`, in Zadeh's notation,"),
                    "give it a shape",
                );
                break Default::default();
            }
            Base::Shape(_) => {
                let (front, arguments) =
                    text.value.trim_end_matches(')').rsplit_once('(').unwrap_or_default();
                let shape = front.trim_end().rsplit([' ', '*']).next().unwrap_or_default();
                let numbers = arguments.split(',').flat_map(|part| part.rsplit('/'));
                break (
                    shape.to_owned(),
                    numbers.filter_map(|part| crate::base::text::parse_number(part).ok()).collect(),
                );
            }
        }
    };
    let mut height = 1.0;
    while let Some(&Hedge::Times(factor)) = hedges.first() {
        height *= factor;
        hedges.remove(0);
    }
    (
        Term {
            name: texts[texts.len() - 1].0.to_owned(),
            span: name.span.clone(),
            shape,
            numbers,
            height,
        },
        hedges,
    )
}

impl<'m> Export<'m> {
    fn new(model: &'m Model) -> Self {
        let mut export = Self {
            model,
            inputs: Vec::new(),
            outputs: Vec::new(),
            rules: Vec::new(),
            refusals: Refusals::default(),
        };
        let (mut words, help) = (Vec::new(), "such a file holds only inputs, outputs and rules");
        for variable in &model.variables {
            if !variable.is_input() || variable.timeout.is_some() || !variable.universe.is_numeric()
            {
                export.refusals.add(
                    &variable.name.span,
                    format!("the variable `{}`, which is no plain number read in,", variable.name),
                    help,
                );
            }
            let (own, mut terms) = (&model.words[variable.words.clone()], Vec::<Term>::new());
            let texts: Vec<(&str, &str)> =
                own.iter().map(|word| (word.name.value.as_str(), word.text.as_str())).collect();
            for (index, word) in own.iter().enumerate() {
                let (mut term, mut hedges) = term(&word.name, &texts[..=index], &export.refusals);
                // A lower copy of an earlier term is that term, in a rule with a weight.
                let is_higher = |other: &&Term| {
                    (&other.shape, &other.numbers) == (&term.shape, &term.numbers)
                        && other.height > term.height
                };
                let is_weighted = model.outputs.iter().all(|output| output.inference.is_none())
                    && hedges.is_empty();
                if let Some(higher) = terms.iter().find(is_higher).filter(|_| {
                    is_weighted && is_always_scaled(model, variable.words.start + index)
                }) {
                    hedges.push(Hedge::Times(tidy(term.height / higher.height, 1.0)));
                    term.height = higher.height;
                }
                let is_same = |other: &Term| {
                    (&other.shape, &other.numbers, other.height)
                        == (&term.shape, &term.numbers, term.height)
                };
                let at = terms
                    .iter()
                    .position(is_same)
                    .filter(|_| !hedges.is_empty())
                    .unwrap_or(terms.len());
                terms.extend((at == terms.len()).then_some(term));
                words.push(Proposition { variable: word.variable, term: Some(at), hedges });
            }
            export.inputs.push(terms);
        }
        export.outputs = model.outputs.iter().map(|output| export.output(output)).collect();
        if let Some(place) = model.places.iter().find(|place| place.output.is_none()) {
            export.refusals.add(&place.name.span, format!("the place `{}`", place.name), help);
        }
        if model.outputs.is_empty() {
            export.refusals.add(&Span::default(), "a model with no output".to_owned(), help);
        }
        model.transitions.iter().for_each(|transition| export.add_rule(transition, &words));
        export
    }

    fn output(&self, output: &Output) -> (Inference, Vec<Term>) {
        let (model, mut own) =
            (self.model, output.inference.unwrap_or(Inference::usual(output.has_words())));
        let places = &model.places[output.places.clone()];
        let names: Vec<&str> =
            places.iter().map(|place| &place.name.value[output.name.value.len() + 1..]).collect();
        let refuse = |cause: String, help: &str| self.refusals.add(&output.name.span, cause, help);
        let level = |(name, numbers): (&&str, Vec<f64>)| {
            let shape = if numbers.len() > 1 { "linear" } else { "constant" }.to_owned();
            Term {
                name: (*name).to_owned(),
                span: output.name.span.clone(),
                shape,
                numbers,
                height: 1.0,
            }
        };
        let terms = match &output.terms {
            Terms::Words(words) => {
                let texts: Vec<(&str, &str)> = names
                    .iter()
                    .copied()
                    .zip(words.iter().map(|(_, text): &(Curve, String)| text.as_str()))
                    .collect();
                let word = |index: usize| {
                    let (term, hedges) =
                        term(&places[index].name, &texts[..=index], &self.refusals);
                    hedges.first().into_iter().for_each(|_| {
                        refuse(
                            format!("the hedge in `{}`", places[index].name),
                            "give the word a shape of its own",
                        )
                    });
                    term
                };
                (0..words.len()).map(word).collect()
            }
            Terms::Levels(levels) => {
                names.iter().zip(levels.iter().map(|&level| vec![level])).map(level).collect()
            }
            Terms::Sums(sums) => {
                if sums.iter().any(|sum| sum.outputs().next().is_some()) {
                    refuse(
                        format!("a level of `{}` that names an output", output.name),
                        "use only inputs in it",
                    );
                }
                let numbers = sums.iter().map(|sum| {
                    let factors = (0..model.variables.len())
                        .filter(|_| !sum.terms.is_empty())
                        .map(|at| sum.factor(Quantity::Variable(at)));
                    factors
                        .chain([sum.constant.clone()])
                        .map(|number| exact::float(&number))
                        .collect()
                });
                names.iter().zip(numbers).map(level).collect()
            }
        };
        if !own.has_words() && own.aggregation != Operator::Sum {
            let mut seen = HashSet::new();
            let mut arcs = model
                .transitions
                .iter()
                .flat_map(|rule| &rule.arcs)
                .filter(|arc| output.places.contains(&arc.0));
            if let Some((place, _)) = arcs.find(|arc| !seen.insert(arc.0)) {
                refuse(
                    format!("`{}`, whose rules do not add up,", model.places[*place].name),
                    "give its output `aggregation = \"sum\"`",
                );
            }
            own.aggregation = Operator::Sum;
        }
        (own, terms)
    }

    fn add_rule(&mut self, rule: &Transition, words: &[Proposition]) {
        let (model, span) = (self.model, &rule.name.span);
        let refuse = |why: &str, help: &str| {
            self.refusals.add(span, format!("`{}`, {why},", rule.name), help)
        };
        let is_offered_with_all = match (rule.trigger, model.transitions[0].trigger) {
            (Trigger::On(Label::Word(_)) | Trigger::Input(_), _) => model.variables.len() == 1,
            (Trigger::After(_), _) => false,
            (own, first) => own == first,
        };
        let parts = rule
            .conditions()
            .map(Formula::Word)
            .chain(rule.condition.iter().flat_map(Formula::conjuncts).cloned());
        let parts: Vec<Formula> = parts.collect();
        if !is_offered_with_all
            || !rule.sets.is_empty()
            || parts.is_empty()
            || premise(&Formula::And(parts.clone()), words).is_none()
        {
            return refuse(
                "which is no rule of words that is offered with the others",
                "such a file holds only inputs, outputs and rules",
            );
        }
        let mut rules = Vec::new();
        for &(place, beta) in &rule.arcs {
            let (Some(output), Some(mut premise)) =
                (model.places[place].output, premise(&Formula::And(parts.clone()), words))
            else {
                continue;
            };
            let of = &model.outputs[output];
            let mut weight = beta;
            if of.inference.is_none() {
                // β caps such a rule, and a weight scales it. They agree only if its words are scaled too.
                weight = take_factor(&mut premise).unwrap_or(1.0);
                let highest = rule
                    .conditions()
                    .map(|word| model.words[word].degrees.iter().copied().fold(0.0, f64::max));
                if highest.fold(1.0, f64::min) > beta + 1e-9 {
                    refuse(
                        "whose β caps it where a weight would scale it",
                        "give its output a `method`, which makes β a weight",
                    );
                }
            }
            let hedges = if of.inference.is_some() { rule.hedges.clone() } else { Vec::new() };
            let conclusion =
                Proposition { variable: output, term: Some(place - of.places.start), hedges };
            rules.push(Rule { span: span.clone(), premise, weight, conclusion });
        }
        self.rules.extend(rules);
    }

    fn check(&self, ending: &str) -> Result<()> {
        self.refusals.check().map_err(|error| error.context(format!("in a `.{ending}` file")))
    }
}

/// Takes away the factor that is outermost on every word of a conjunction, if one is.
fn take_factor(premise: &mut Premise) -> Option<f64> {
    let Premise::And(parts) = premise else { return None };
    let outermost = |part: &Premise| match part {
        Premise::Is(own) if let Some(&Hedge::Times(factor)) = own.hedges.last() => Some(factor),
        _ => None,
    };
    let factor = outermost(parts.first()?)
        .filter(|&factor| parts.iter().all(|part| outermost(part) == Some(factor)))?;
    for part in parts {
        if let Premise::Is(own) = part {
            own.hedges.pop();
        }
    }
    Some(factor)
}

fn premise(formula: &Formula, words: &[Proposition]) -> Option<Premise> {
    let each = |terms: &[Formula]| {
        terms.iter().map(|term| premise(term, words)).collect::<Option<Vec<_>>>()
    };
    Some(match formula {
        Formula::Word(word) => Premise::Is(words[*word].clone()),
        Formula::Not(inner) => premise(inner, words)?.negated(),
        Formula::And(terms) => Premise::And(each(terms)?),
        Formula::Or(terms) => Premise::Or(each(terms)?),
        _ => return None,
    })
}

/// Whether every rule that asks for a word has a β below 1, as an imported rule with a weight does.
fn is_always_scaled(model: &Model, word: usize) -> bool {
    let mut rules =
        model.transitions.iter().filter(|rule| rule.conditions().any(|own| own == word));
    rules.all(|rule| rule.arcs.iter().all(|&(_, beta)| beta < 1.0))
}
