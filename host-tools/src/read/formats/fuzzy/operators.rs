//! The sources' names for operators, and the operators that an output's rules use.

use super::{Rule, System};
use crate::base::options::Dialect;
use crate::model::inference::{Inference, Method, Operator};
use crate::read::builder::Name;

/// fuzzylite's name, MATLAB's or else Octave's, and FCL's.
pub(super) type Spellings<T> = [(T, [&'static str; 3])];

pub(super) const ANDS: &Spellings<Operator> = &[
    (Operator::Min, ["Minimum", "min", "MIN"]),
    (Operator::Product, ["AlgebraicProduct", "prod", "PROD"]),
    (Operator::BoundedProduct, ["BoundedDifference", "bounded_difference", "BDIF"]),
    (Operator::EinsteinProduct, ["EinsteinProduct", "einstein_product", "EPROD"]),
];

pub(super) const ORS: &Spellings<Operator> = &[
    (Operator::Max, ["Maximum", "max", "MAX"]),
    (Operator::ProbabilisticSum, ["AlgebraicSum", "probor", "ASUM"]),
    (Operator::BoundedSum, ["BoundedSum", "bounded_sum", "BSUM"]),
    (Operator::EinsteinSum, ["EinsteinSum", "einstein_sum", "ESUM"]),
    (Operator::Sum, ["UnboundedSum", "sum", "SUM"]),
    // The tools divide each sum by itself if it is above 1, which bounds it.
    (Operator::BoundedSum, ["NormalizedSum", "normalized_sum", "NSUM"]),
];

pub(super) const METHODS: &Spellings<Method> = &[
    (Method::Centroid, ["Centroid", "centroid", "COG"]),
    (Method::Bisector, ["Bisector", "bisector", "COA"]),
    (Method::MeanOfMax, ["MeanOfMaximum", "mom", "MM"]),
    (Method::SmallestOfMax, ["SmallestOfMaximum", "som", "LM"]),
    (Method::LargestOfMax, ["LargestOfMaximum", "lom", "RM"]),
    (Method::WeightedAverage, ["WeightedAverage", "wtaver", "COGS"]),
    (Method::WeightedSum, ["WeightedSum", "wtsum", "COGSS"]),
];

/// fuzzylite takes a rule this weak not to fire.
pub(super) const FUZZYLITE_CUTOFF: f64 = 1e-6;

/// A block of rules' operators, as the source names them. One that no rule uses may be anything.
#[derive(Default)]
pub(super) struct Block {
    pub(super) and: Name,
    pub(super) or: Name,
    pub(super) implication: Name,
}

pub(super) fn find<T: Copy>(known: &Spellings<T>, name: &str) -> Option<T> {
    let plain = name.replace('_', "");
    let is_it = |own: &&str| own.replace('_', "").eq_ignore_ascii_case(&plain);
    known.iter().find(|(_, names)| names.iter().any(is_it)).map(|&(value, _)| value)
}

/// Notes whatever is not supported.
pub(super) fn of(system: &System, output: usize) -> Inference {
    let (variable, refusals) = (&system.outputs[output], &system.refusals);
    let read = |what: &str, name: &Name, supported: Vec<&str>| match name.value.as_str() {
        "" | "none" => refusals.add(
            &name.span,
            format!("leaving out the {what}"),
            &format!("give one of {}", supported.join(", ")),
        ),
        _ => refusals.named(&name.span, what, &name.value, &supported.join(", ")),
    };
    let dialect = usize::from(!system.is_fuzzylite);
    let rules = || {
        system.rules.iter().filter(|rule| rule.conclusions.iter().any(|own| own.variable == output))
    };
    let choose = |what: &str,
                  known: &Spellings<Operator>,
                  names: &mut dyn Iterator<Item = &Name>| {
        let mut chosen = None;
        for name in names {
            match find(known, &name.value) {
                None => read(what, name, known.iter().map(|(_, names)| names[dialect]).collect()),
                Some(own) if *chosen.get_or_insert(own) != own => {
                    let cause =
                        format!("a second {what}, `{name}`, in the rules of `{}`", variable.name);
                    refusals.add(
                        &name.span,
                        cause,
                        "give an output's rule blocks the same operators",
                    );
                }
                Some(_) => {}
            }
        }
        chosen.unwrap_or(known[0].0)
    };
    let method = find(METHODS, &variable.method.value).map(|own| system.of_maximum(output, own));
    let has_cutoff = system.is_fuzzylite && !system.tool.is(Dialect::Pyfuzzylite);
    if method.is_none() {
        read(
            "defuzzifier",
            &variable.method,
            METHODS.iter().map(|(_, names)| names[dialect]).collect(),
        );
    }
    let uses = |is_and: bool| rules().filter(move |rule| rule.premise.joins(is_and));
    let mut own = Inference {
        and: choose("conjunction", ANDS, &mut uses(true).map(|rule| &rule.block.and)),
        or: choose("disjunction", ORS, &mut uses(false).map(|rule| &rule.block.or)),
        method: method.unwrap_or(Method::Centroid),
        cutoff: if has_cutoff { FUZZYLITE_CUTOFF } else { 0.0 },
        ..Inference::usual(true)
    };
    own.aggregation = choose("aggregation", ORS, &mut [&variable.aggregation].into_iter());
    if own.has_words() {
        own.implication =
            choose("implication", ANDS, &mut rules().map(|rule: &Rule| &rule.block.implication));
    }

    for conclusion in rules()
        .flat_map(|rule| &rule.conclusions)
        .filter(|own| own.variable == output && method.is_some())
    {
        let Some(term) = conclusion.term.map(|at| &variable.terms[at]) else { continue };
        if term.level.is_some() && own.has_words() {
            let cause = format!("the defuzzifier `{}` on single values", variable.method);
            refusals.add(
                &variable.method.span,
                cause,
                "give the terms shapes, or take their weighted average",
            );
        } else if term.level.is_none() && !term.text.value.is_empty() && !own.has_words() {
            let cause = format!("a Tsukamoto output, which takes `{}` of shapes", variable.method);
            refusals.add(&variable.method.span, cause, "use constant or linear terms");
        }
    }
    for term in
        system.inputs.iter().flat_map(|input| &input.terms).filter(|term| term.level.is_some())
    {
        refusals.add(
            &term.text.span,
            "a constant or linear term of an input".to_owned(),
            "give it a shape",
        );
    }
    own
}
