//! What follows from a model's parts: its labels, its degrees, and what kind of net it is.

use super::formula::Formula;
use super::{Label, Model, Role, Transition, Trigger, names};
use crate::base::degree;
use crate::base::error::Result;
use crate::base::text::Span;

impl Model {
    pub(crate) fn place_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.places.iter().map(|place| place.name.value.as_str())
    }

    pub(crate) fn transition_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.transitions.iter().map(|transition| transition.name.value.as_str())
    }

    pub(crate) fn label_name(&self, label: Label) -> String {
        match label {
            Label::Event(event) => self.events[event].value.clone(),
            Label::Word(word) => format!(
                "{}.{}",
                self.variables[self.words[word].variable].name, self.words[word].name
            ),
        }
    }

    pub(crate) fn formula_text(&self, formula: &Formula<usize>) -> String {
        formula.text(&|place| &self.places[place].name.value)
    }

    /// The label that an input stands for: itself, unless it is an alias.
    pub(crate) fn canonical(&self, label: Label) -> Label {
        match label {
            Label::Word(word) if let Role::Alias(same) = self.words[word].role => Label::Word(same),
            _ => label,
        }
    }

    /// Every event and named word.
    pub(crate) fn labels(&self) -> impl Iterator<Item = Label> + use<> {
        (0..self.events.len()).map(Label::Event).chain((0..self.words.len()).map(Label::Word))
    }

    /// A variable's `words`, without its `more_words`.
    pub(crate) fn label_words(&self, variable: usize) -> impl Iterator<Item = usize> + Clone {
        self.variables[variable].words.clone().filter(|&word| self.words[word].role == Role::Label)
    }

    /// A named word's positive matches with the labels of its variable.
    pub(crate) fn matches_of(&self, word: usize) -> Vec<(usize, f64)> {
        let offered = &self.words[word];
        match offered.role {
            Role::Label => vec![(word, 1.0)],
            Role::Alias(same) => vec![(same, 1.0)],
            Role::New => self
                .label_words(offered.variable)
                .map(|label| (label, degree::overlap(&self.words[label].degrees, &offered.degrees)))
                .filter(|&(_, height)| degree::is_positive(height))
                .collect(),
        }
    }

    /// The marked places of a marking, for a message: `heating, overshoot 0.4`.
    pub(crate) fn marking_text(&self, degree: impl Fn(usize) -> f64) -> String {
        names::marking_text(self.place_names().zip((0..).map(degree)))
    }

    /// A crisp place in both `from` and `to` is only read.
    pub(crate) fn only_reads(&self, transition: &Transition, place: usize) -> bool {
        self.places[place].crisp && transition.reads(place) && transition.marks(place)
    }

    /// Whether a transition's crisp inputs and crisp outputs differ.
    pub(crate) fn is_switch(&self, transition: &Transition) -> bool {
        let mut touched = transition
            .inputs
            .iter()
            .copied()
            .chain(transition.arcs.iter().map(|&(place, _)| place));
        touched.any(|place| self.places[place].crisp && !self.only_reads(transition, place))
    }

    /// What makes this a controller, and where, or `None` for a plain net.
    fn controller_feature(&self) -> Option<(String, &Span)> {
        let place = self
            .places
            .iter()
            .find(|place| place.crisp)
            .map(|place| ("a `crisp` place", &place.name));
        let transition = self.transitions.iter().find_map(|transition| match transition.trigger {
            Trigger::After(_) => Some(("a transition with `after`", &transition.name)),
            Trigger::On(_) => (!transition.when.is_empty())
                .then_some(("a transition with `when`", &transition.name)),
        });
        let output = self.outputs.first().map(|output| ("one of its `outputs`", &output.name));
        place
            .or(transition)
            .or(output)
            .map(|(what, name)| (format!("`{name}` is {what}"), &name.span))
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.controller_feature().is_none()
    }

    /// Refuses a controller for one of the paper's operations.
    pub(crate) fn require_plain(&self, operation: &str) -> Result<()> {
        let Some((feature, span)) = self.controller_feature() else { return Ok(()) };
        let error = span.error(format!(
            "{operation} is for plain nets, but this model is a controller: {feature}"
        ));
        Err(error.with_help("`fpn run` and `fpn check` work on controllers"))
    }
}
