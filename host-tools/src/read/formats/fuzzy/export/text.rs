//! Writes fuzzylite's and MATLAB's files.

use super::super::operators::{ANDS, METHODS, ORS, Spellings};
use super::super::shapes::{self, Dialect, Kind};
use super::{Export, Premise, Proposition, Rule, Term};
use crate::base::error::Result;
use crate::base::text::{Span, UniqueNames};
use crate::model::Model;
use crate::model::inference::{Inference, Method};
use crate::model::shape::Hedge;

/// Names that every tool reads: letters, digits and underscores, and no word of a rule's own.
fn identifiers<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let reserved = ["if", "is", "and", "or", "then", "with", "any"]
        .into_iter()
        .chain(Hedge::NAMED.map(|(name, _)| name));
    let mut unique: UniqueNames = reserved.collect();
    let plain = |name: &str| {
        name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect::<String>()
    };
    names.map(|name| unique.claim(&plain(if name.is_empty() { "unnamed" } else { name }))).collect()
}

fn spaced(numbers: &[f64]) -> String {
    numbers.iter().map(|number| (number + 0.0).to_string()).collect::<Vec<_>>().join(" ")
}

fn spelt<T: PartialEq>(known: &Spellings<T>, value: T, dialect: usize) -> &'static str {
    known.iter().find(|(own, _)| *own == value).map_or("", |(_, names)| names[dialect])
}

/// Octave takes no vertical edge. At an end of the range the foot moves well past it, and elsewhere
/// by the least that it can.
fn slant(shape: &str, numbers: &mut [f64], [low, high]: [f64; 2]) {
    let least = |at: f64| at.abs().max(high - low) * 1e-15;
    let is_straight = matches!(shape, "trimf" | "trapmf");
    if let [foot, top, ..] = numbers
        && is_straight
        && foot == top
    {
        *foot -= if *top <= low { high - low } else { least(*top) };
    }
    if let [.., top, foot] = numbers
        && is_straight
        && foot == top
    {
        *foot += if *top >= high { high - low } else { least(*top) };
    }
}

/// The tools differ on which of two equal maxima counts.
fn method(own: &Inference, dialect: usize) -> &'static str {
    let method = match own.method {
        Method::MiddleOfFirstMax => Method::MeanOfMax,
        Method::NearestOfMax => Method::SmallestOfMax,
        Method::FarthestOfMax => Method::LargestOfMax,
        method => method,
    };
    spelt(METHODS, method, dialect)
}

/// A variable's range and identifier, and its terms with theirs.
type Written<'a> = ([f64; 2], String, Vec<String>, &'a [Term]);

impl Export<'_> {
    /// Inputs and then outputs, each with its range, its name, and the names of its terms.
    fn variables(&self) -> Vec<Written<'_>> {
        let model = self.model;
        let inputs = model.variables.iter().map(|of| (of.universe.ends(), of.name.value.as_str()));
        let all: Vec<_> = inputs
            .chain(model.outputs.iter().map(|of| (of.range, of.name.value.as_str())))
            .collect();
        let terms = self.inputs.iter().chain(self.outputs.iter().map(|(_, terms)| terms));
        let named = all.iter().zip(identifiers(all.iter().map(|own| own.1))).zip(terms);
        named
            .map(|((own, name), terms)| {
                (own.0, name, identifiers(terms.iter().map(|term| term.name.as_str())), &terms[..])
            })
            .collect()
    }

    /// A term's shape and numbers in another tool's terms. A ramp is a trapezoid that ends past the range.
    fn shape(
        &self,
        term: &Term,
        dialect: &Dialect,
        [low, high]: [f64; 2],
    ) -> (&'static str, Vec<f64>) {
        let (before, past) =
            (|a: f64| a.min(low) - (high - low), |b: f64| b.max(high) + (high - low));
        let (shape, numbers) = match (term.shape.as_str(), &term.numbers[..]) {
            ("rising", &[a, b]) | ("polyline", &[a, 0.0, b, 1.0]) => {
                ("trapezoid", vec![a, b, past(b), past(past(b))])
            }
            ("falling", &[a, b]) | ("polyline", &[a, 1.0, b, 0.0]) => {
                ("trapezoid", vec![before(before(a)), before(a), a, b])
            }
            ("rectangle", &[a, b]) => ("trapezoid", vec![a, a, b, b]),
            ("polyline", &[a, 0.0, b, 1.0, c, 0.0]) => ("triangle", vec![a, b, c]),
            ("polyline", &[a, 0.0, b, 1.0, c, 1.0, d, 0.0]) => ("trapezoid", vec![a, b, c, d]),
            (shape, numbers) => (shape, numbers.to_vec()),
        };
        let own = dialect.shapes.iter().take_while(|(name, _)| *name != "rectmf").find_map(
            |&(name, kind)| match (kind, shape) {
                (Kind::Triangle, "triangle")
                | (Kind::Trapezoid, "trapezoid")
                | (Kind::Discrete, "polyline")
                | (Kind::Constant, "constant")
                | (Kind::Linear, "linear") => Some((name, numbers.clone())),
                (Kind::Curve(ours, order), _) if ours == shape => Some((
                    name,
                    (0..order.len())
                        .filter_map(|at| {
                            numbers.get(order.iter().position(|&own| own == at)?).copied()
                        })
                        .collect(),
                )),
                _ => None,
            },
        );
        own.unwrap_or_else(|| {
            self.refuse_unless(shape.is_empty(), &term.span, format!("the shape `{shape}`"));
            ("", numbers)
        })
    }

    fn refuse_unless(&self, fits: bool, span: &Span, cause: String) {
        if !fits {
            self.refusals.add(span, cause, "`.fll` holds more than `.fis`, and `.toml` holds all");
        }
    }

    fn hedges(&self, rule: &Rule, own: &Proposition) -> String {
        let has_factor = own.hedges.iter().any(|hedge| matches!(hedge, Hedge::Times(_)));
        self.refuse_unless(!has_factor, &rule.span, "a factor outside a hedge".to_owned());
        Hedge::prefix(&own.hedges)
    }
}

pub(crate) fn to_fll(model: &Model) -> Result<String> {
    let export = Export::new(model);
    let (variables, inputs) = (export.variables(), model.variables.len());
    let mut text = format!("Engine: {}\n", identifiers([model.name.as_str()].into_iter())[0]);
    for (index, (range, name, names, terms)) in variables.iter().enumerate() {
        let output =
            index.checked_sub(inputs).map(|at| (&model.outputs[at], &export.outputs[at].0));
        let kind = if output.is_some() { "Output" } else { "Input" };
        text += &format!(
            "{kind}Variable: {name}\n  enabled: true\n  range: {}\n  lock-range: true\n",
            spaced(range)
        );
        if let Some((output, own)) = output {
            let (aggregation, resolution) = if own.has_words() {
                (spelt(ORS, own.aggregation, 0), "1000")
            } else {
                ("none", "TakagiSugeno")
            };
            text += &format!(
                "  aggregation: {aggregation}\n  defuzzifier: {} {resolution}\n",
                method(own, 0)
            );
            text += &format!("  default: {}\n  lock-previous: {}\n", output.default, output.holds);
        }
        for (name, term) in names.iter().zip(*terms) {
            let (shape, mut numbers) = export.shape(term, &shapes::FUZZYLITE, *range);
            numbers.extend((term.height != 1.0).then_some(term.height));
            text += &format!("  term: {name} {shape} {}\n", spaced(&numbers));
        }
    }
    for (output, (own, _)) in export.outputs.iter().enumerate() {
        text += &format!(
            "RuleBlock: {}\n  enabled: true\n  conjunction: {}\n  disjunction: {}\n  implication: {}\n  activation: General\n",
            variables[inputs + output].1,
            spelt(ANDS, own.and, 0),
            spelt(ORS, own.or, 0),
            spelt(ANDS, own.implication, 0),
        );
        for rule in export.rules.iter().filter(|rule| rule.conclusion.variable == output) {
            let is = |own: &Proposition, first: usize| {
                let (_, name, terms, _) = &variables[first + own.variable];
                format!(
                    "{name} is {}{}",
                    export.hedges(rule, own),
                    own.term.map_or("any", |at| &terms[at])
                )
            };
            let weight =
                if rule.weight == 1.0 { String::new() } else { format!(" with {}", rule.weight) };
            let premise = rule.premise.text(&mut |own| is(own, 0));
            text +=
                &format!("  rule: if {premise} then {}{weight}\n", is(&rule.conclusion, inputs));
        }
    }
    export.check("fll").map(|()| text)
}

pub(crate) fn to_fis(model: &Model) -> Result<String> {
    let export = Export::new(model);
    let (variables, inputs, outputs) =
        (export.variables(), model.variables.len(), model.outputs.len());
    let own = export.outputs.first().map_or(Inference::usual(true), |(own, _)| *own);
    for (output, (other, _)) in model.outputs.iter().zip(&export.outputs) {
        export.refuse_unless(
            other.keys() == own.keys(),
            &output.name.span,
            format!("`{}`, with operators of its own,", output.name),
        );
    }
    let mut text = format!(
        "[System]\nName='{}'\nType='{}'\nVersion=2.0\nNumInputs={inputs}\nNumOutputs={outputs}\nNumRules={}\nAndMethod='{}'\nOrMethod='{}'\nImpMethod='{}'\nAggMethod='{}'\nDefuzzMethod='{}'\n",
        identifiers([model.name.as_str()].into_iter())[0],
        if own.has_words() { "mamdani" } else { "sugeno" },
        export.rules.len(),
        spelt(ANDS, own.and, 1),
        spelt(ORS, own.or, 1),
        if own.has_words() { spelt(ANDS, own.implication, 1) } else { "prod" },
        spelt(ORS, own.aggregation, 1),
        method(&own, 1),
    );
    for (index, (range, name, names, terms)) in variables.iter().enumerate() {
        let (kind, number) =
            if index < inputs { ("Input", index + 1) } else { ("Output", index - inputs + 1) };
        text += &format!(
            "\n[{kind}{number}]\nName='{name}'\nRange=[{}]\nNumMFs={}\n",
            spaced(range),
            terms.len()
        );
        for ((number, name), term) in (1..).zip(names).zip(*terms) {
            let (shape, mut numbers) = export.shape(term, &shapes::MATLAB, *range);
            slant(shape, &mut numbers, *range);
            export.refuse_unless(
                term.height == 1.0,
                &term.span,
                format!("the height of `{}`", term.name),
            );
            text += &format!("MF{number}='{name}':'{shape}',[{}]\n", spaced(&numbers));
        }
    }
    text += "\n[Rules]\n";
    for rule in &export.rules {
        let (parts, joint) = match rule.premise.conjuncts()[..] {
            [Premise::Or(parts)] => (parts.iter().collect(), 2),
            ref parts => (parts.to_vec(), 1),
        };
        let mut columns = vec!["0".to_owned(); inputs + outputs];
        let mut fill = |own: &Proposition, first: usize| {
            let (sign, hedges) = own
                .hedges
                .strip_suffix(&[Hedge::Not])
                .filter(|_| first == 0)
                .map_or(("", &own.hedges[..]), |rest| ("-", rest));
            let decimals = [
                (&[][..], ""),
                (&[Hedge::Very], ".2"),
                (&[Hedge::Very; 2], ".4"),
                (&[Hedge::Somewhat], ".05"),
            ];
            let decimals =
                decimals.iter().find(|(known, _)| *known == hedges).map(|(_, decimals)| decimals);
            export.refuse_unless(
                decimals.is_some(),
                &rule.span,
                format!("the hedge `{}`", Hedge::prefix(&own.hedges).trim_end()),
            );
            let column =
                format!("{sign}{}{}", own.term.map_or(0, |at| at + 1), decimals.unwrap_or(&""));
            std::mem::replace(&mut columns[first + own.variable], column) == "0"
        };
        let fits = parts.iter().all(|part| matches!(part, Premise::Is(own) if fill(own, 0)))
            && fill(&rule.conclusion, inputs);
        export.refuse_unless(
            fits,
            &rule.span,
            "a rule that mixes `and` with `or`, or names an input twice,".to_owned(),
        );
        text += &format!(
            "{}, {} ({}) : {joint}\n",
            columns[..inputs].join(" "),
            columns[inputs..].join(" "),
            rule.weight
        );
    }
    export.check("fis").map(|()| text)
}
