//! What follows from a model's parts: its labels, its degrees, and what kind of net it is.

use super::formula::Formula;
use super::{Label, Model, Role, Transition, Trigger, degree, names};
use crate::error::Result;
use crate::text::Span;

impl Model {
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

    /// For each word, whether an `on` or a `when` names it.
    pub(crate) fn used_words(&self) -> Vec<bool> {
        let mut used = vec![false; self.words.len()];
        self.transitions.iter().flat_map(Transition::conditions).for_each(|word| used[word] = true);
        used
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

    /// Every degree that a marking can hold without a reading: 0, 1, the initial degrees, each β,
    /// and the matches of new words.
    pub(crate) fn stored_degrees(&self) -> Vec<f64> {
        let used = self.used_words();
        let initial = self.places.iter().map(|place| place.initial);
        let betas =
            self.transitions.iter().flat_map(|transition| &transition.arcs).map(|&(_, beta)| beta);
        let matches = (0..self.words.len())
            .flat_map(|word| self.matches_of(word))
            .filter(|&(label, _)| used[label]);
        degree::distinct(
            initial
                .chain(betas)
                .chain(matches.map(|(_, height)| height))
                .chain([0.0, 1.0])
                .collect(),
        )
    }

    /// Every threshold and `min_match`: the degrees that decide what fires.
    pub(crate) fn deciding_degrees(&self) -> Vec<f64> {
        let deciding = |transition: &Transition| {
            transition.threshold.into_iter().chain(self.min_match(transition))
        };
        degree::distinct(self.transitions.iter().flat_map(deciding).collect())
    }

    /// The match that a transition needs, if it is a switch.
    pub(crate) fn min_match(&self, transition: &Transition) -> Option<f64> {
        self.is_switch(transition)
            .then(|| transition.min_match.unwrap_or(Transition::DEFAULT_MIN_MATCH))
    }

    /// The arcs that produce a token: all but those back to a place that is only read.
    pub(crate) fn producing_arcs(
        &self,
        transition: &Transition,
    ) -> impl Iterator<Item = (usize, f64)> {
        transition
            .arcs
            .iter()
            .copied()
            .filter(move |&(place, _)| !self.only_reads(transition, place))
    }

    /// The marked places of a marking, for a message: `heating, overshoot 0.4`.
    pub(crate) fn marking_text(&self, degree: impl Fn(usize) -> f64) -> String {
        names::marking_text(self.places().zip((0..).map(degree)))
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

    /// Whether it uses what image format 1 cannot express.
    pub(crate) fn needs_format_2(&self) -> bool {
        self.outputs.iter().any(|output| !output.holds)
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
