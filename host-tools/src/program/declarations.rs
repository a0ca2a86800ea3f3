//! What the prover may know of a model besides its program: what things there are, what they are
//! called, and what the reference engine makes of a trace. It has no transitions and no formulas.

use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::text::Located;
use crate::model::input::InputKind;
use crate::model::sum::{Comparison, Sum};
use crate::model::{Label, Model, Output, Place, Sample, Variable, Word};
use crate::reference::{self, Controller, Watch};

#[derive(Clone, Copy)]
pub(crate) struct Declarations<'m> {
    pub(crate) name: &'m str,
    pub(crate) places: &'m [Place],
    pub(crate) variables: &'m [Variable],
    pub(crate) words: &'m [Word],
    pub(crate) outputs: &'m [Output],
    pub(crate) events: &'m [Located<String>],
    pub(crate) samples: &'m [Sample],
    /// In order.
    pub(crate) controllable: &'m [Label],
    /// The level that requirements must reach, unless the options give another.
    pub(crate) level: f64,
    /// Whether listing states, and decision diagrams, know all of its forms.
    pub(crate) can_be_listed: bool,
    model: &'m Model,
}

impl<'m> Declarations<'m> {
    pub(super) fn new(model: &'m Model) -> Self {
        Self {
            name: &model.name,
            places: &model.places,
            variables: &model.variables,
            words: &model.words,
            outputs: &model.outputs,
            events: &model.events,
            samples: &model.samples,
            controllable: &model.controllable,
            level: model.level,
            can_be_listed: model.unlisted_form.is_none() && model.assumptions.is_empty(),
            model,
        }
    }

    pub(crate) fn transition_name(&self, transition: usize) -> &'m str {
        &self.model.transitions[transition].name.value
    }

    pub(crate) fn requirement_name(&self, requirement: usize) -> &'m str {
        &self.model.requirements[requirement].name.value
    }

    pub(crate) fn label_name(&self, label: Label) -> String {
        self.model.label_name(label)
    }

    pub(crate) fn input_text(&self, input: &InputKind) -> String {
        self.model.vocabulary().text(input)
    }

    pub(crate) fn marking_text(&self, degree: impl Fn(usize) -> f64) -> String {
        self.model.marking_text(degree)
    }

    pub(crate) fn comparison_text(&self, comparison: &Comparison) -> String {
        self.model.comparison_text(comparison)
    }

    /// A named word's positive matches with the labels of its variable.
    pub(crate) fn matches_of(&self, word: usize) -> Vec<(usize, f64)> {
        self.model.matches_of(word)
    }

    /// How well an input of a word's variable matches it.
    pub(crate) fn word_match(&self, input: &InputKind, word: usize) -> f64 {
        reference::word_match(self.model, input, word).unwrap_or(0.0)
    }

    /// The variables that lose their values when this one's timeout passes.
    pub(crate) fn timed_out_with(&self, variable: usize) -> Vec<usize> {
        self.model.timed_out_with(variable)
    }

    pub(crate) fn is_flag(&self, place: usize) -> bool {
        self.model.flags.iter().any(|flag| flag.place == place)
    }

    /// Whether rules can mark an output and yet give it no weight.
    pub(crate) fn may_vanish(&self, output: usize) -> bool {
        self.model.may_vanish(output)
    }

    /// The numbers and variables of a level, or of a comparison with outputs in it.
    pub(crate) fn form(&self, sum: &Sum) -> super::arithmetic::Form {
        super::arithmetic::Form::new(self.model, sum)
    }

    pub(crate) fn extremes(&self, sum: &Sum) -> [crate::base::exact::Exact; 2] {
        sum.extremes(self.model)
    }

    /// The reference engine, which times a trace.
    pub(crate) fn reference(&self) -> Controller<'m> {
        Controller::new(self.model)
    }

    /// The same with its requirements, which confirms one.
    pub(crate) fn watch(&self, options: &Options) -> Result<Watch<'m>> {
        Watch::new(self.model, options)
    }
}
