//! Where the tools read one file differently.

use std::cell::RefCell;

use hashbrown::HashSet;
use indexmap::IndexMap;

use super::operators::{self, ORS};
use super::{System, Variable};
use crate::base::error::Diagnostic;
use crate::base::options::Dialect;
use crate::base::text::Span;
use crate::model::inference::{Method, Operator};
use crate::read::builder::Name;

/// Whose reading of a file counts.
#[derive(Default)]
pub(super) struct Tool {
    /// From the user, or from a stamp in the file.
    known: Option<Dialect>,
    /// Those that read this format, with the usual one first.
    readers: &'static [Dialect],
    /// One for each kind of doubt.
    warnings: RefCell<IndexMap<String, Diagnostic>>,
}

fn flag(dialect: Dialect) -> String {
    format!("`--dialect {}`", format!("{dialect:?}").to_lowercase())
}

impl Tool {
    pub(super) fn new(
        given: Option<Dialect>,
        stamped: Option<Dialect>,
        readers: &'static [Dialect],
        start: &Span,
    ) -> Self {
        let known = given.filter(|given| readers.contains(given));
        let tool = Self { known: known.or(stamped), readers, warnings: RefCell::default() };
        if let Some(stranger) = given.filter(|_| known.is_none()) {
            let flags: Vec<String> = readers.iter().copied().map(flag).collect();
            let message =
                format!("{} does not count, as that tool does not read such files", flag(stranger));
            tool.warn(message, start, format!("use {}", flags.join(" or ")));
        }
        tool
    }

    pub(super) fn is(&self, dialect: Dialect) -> bool {
        self.known == Some(dialect)
    }

    fn warn(&self, message: String, span: &Span, help: String) {
        let warning = Diagnostic::new(&message, span).with_help(help);
        self.warnings.borrow_mut().entry(message).or_insert(warning);
    }

    /// Whether to read something as the `other` tool does, which changes the result. If nobody has
    /// said whose the file is, a warning tells of the `difference`.
    pub(super) fn follows(&self, other: Dialect, span: &Span, difference: &str) -> bool {
        if self.known.is_none() && self.readers.contains(&other) {
            let usual =
                self.readers.iter().copied().find(|&reader| reader != other).unwrap_or(other);
            let help = format!("add {} to follow it, or {} to keep this", flag(other), flag(usual));
            self.warn(format!("the result depends on the dialect: {difference}"), span, help);
        }
        self.is(other)
    }

    pub(super) fn take_warnings(&self) -> impl Iterator<Item = Diagnostic> + use<> {
        self.warnings.take().into_values()
    }
}

impl System {
    /// The terms of an output that rules conclude, once for each rule.
    pub(super) fn concluded(&self, output: usize) -> impl Iterator<Item = usize> {
        let conclusions = self.rules.iter().flat_map(|rule| &rule.conclusions);
        conclusions.filter(move |own| own.variable == output).filter_map(|own| own.term)
    }

    /// Most tools add up the rules of a Sugeno output, whatever its aggregation. `other` does not.
    pub(super) fn settle_sugeno(&mut self, other: Dialect, difference: &str) {
        for output in 0..self.outputs.len() {
            let Variable { terms, aggregation, method, .. } = &self.outputs[output];
            let method = operators::find(operators::METHODS, &method.value);
            if !matches!(method, Some(Method::WeightedAverage | Method::WeightedSum)) {
                continue;
            }
            // Octave joins the rules that give one value, even by way of two terms.
            let same = |term: usize| {
                let is_alike = |own: &usize| {
                    other == Dialect::Octave && terms[*own].level == terms[term].level
                };
                (0..term).find(is_alike).unwrap_or(term)
            };
            let firsts: Vec<usize> = (0..terms.len()).map(same).collect();
            let mut seen = HashSet::new();
            let matters = !["", "none"].contains(&aggregation.value.as_str())
                && operators::find(ORS, &aggregation.value) != Some(Operator::Sum)
                && self.concluded(output).any(|term| !seen.insert(firsts[term]));
            if !(matters && self.tool.follows(other, &aggregation.span, difference)) {
                self.outputs[output].aggregation = "sum".into();
                continue;
            }
            let conclusions = self.rules.iter_mut().flat_map(|rule| &mut rule.conclusions);
            for conclusion in conclusions.filter(|own| own.variable == output) {
                conclusion.term = conclusion.term.map(|term| firsts[term]);
            }
        }
    }

    /// What the source means by a method of the maximum.
    pub(super) fn of_maximum(&self, output: usize, method: Method) -> Method {
        let Variable { method: Name { span, .. }, range, .. } = &self.outputs[output];
        let is_signed = range.as_ref().is_some_and(|range| range.value[0] < 0.0);
        let by_size = || {
            let difference = "MATLAB takes `som` and `lom` by their absolute values";
            is_signed && self.tool.follows(Dialect::Matlab, span, difference)
        };
        let averages = || {
            let first = self.concluded(output).next();
            let difference =
                "pyfuzzylite averages all the maxima, where fuzzylite takes the first plateau";
            self.tool.is(Dialect::Pyfuzzylite)
                || self.concluded(output).any(|term| Some(term) != first)
                    && self.tool.follows(Dialect::Pyfuzzylite, span, difference)
        };
        match method {
            Method::MeanOfMax if self.is_fuzzylite && !averages() => Method::MiddleOfFirstMax,
            Method::SmallestOfMax if by_size() => Method::NearestOfMax,
            Method::LargestOfMax if by_size() => Method::FarthestOfMax,
            method => method,
        }
    }
}
