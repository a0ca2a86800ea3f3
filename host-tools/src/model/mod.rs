//! A model whose names are resolved and whose parts are known to be consistent.

pub(crate) mod degree;
pub(crate) mod formula;
pub(crate) mod input;
pub(crate) mod names;
pub(crate) mod notation;
pub(crate) mod schedule;
pub(crate) mod shape;
pub(crate) mod universe;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use crate::error::{Diagnostic, Result};
use crate::text::{Located, Span};
use formula::Formula;
use input::Vocabulary;
use shape::Curve;
use universe::Universe;

/// A net with its words, outputs and requirements, in `f64`.
///
/// ```
/// use fuzzy_petri_tools::Model;
///
/// let model = Model::from_toml(r#"
///     events = ["go"]
///     places = { here = { initial = 1 }, there = { final = 1 } }
///     transitions.walk = { from = ["here"], on = "go", to = { there = 0.8 } }
/// "#)?;
/// assert_eq!(model.places().collect::<Vec<_>>(), ["here", "there"]);
/// # Ok::<(), fuzzy_petri_tools::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) events: Vec<Located<String>>,
    pub(crate) variables: Vec<Variable>,
    /// Variable by variable.
    pub(crate) words: Vec<Word>,
    /// The model's own, then those of its outputs.
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) outputs: Vec<Output>,
    pub(crate) requirements: Vec<Requirement>,
    /// In order, with no aliases.
    pub(crate) controllable: Vec<Label>,
    pub(crate) level: f64,
    /// If the model was given as an automaton, its net is that of Proposition 1.
    pub(crate) automaton: Option<Automaton>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// Every file that was read for it.
    pub(crate) files: Vec<PathBuf>,
    /// Known already if reading the net had to show that it is safe.
    pub(crate) reachability: Option<crate::Reachability>,
    pub(crate) vocabulary: OnceLock<Vocabulary>,
}

/// An event or a named word, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Label {
    Event(usize),
    Word(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub(crate) name: Located<String>,
    pub(crate) unit: String,
    pub(crate) universe: Universe,
    /// An integer reading is the value times `scale`, plus `offset`.
    pub(crate) scale: f64,
    pub(crate) offset: f64,
    pub(crate) words: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub(crate) name: Located<String>,
    pub(crate) variable: usize,
    pub(crate) text: String,
    /// At each grid value.
    pub(crate) degrees: Arc<[f64]>,
    pub(crate) curved: bool,
    /// Its text has a factor, so it is meant to stay below 1.
    pub(crate) weighted: bool,
    pub(crate) role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// From `words`: it may label transitions.
    Label,
    /// From `more_words`.
    New,
    /// From `more_words`, but the same set as this label.
    Alias(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) name: Located<String>,
    pub(crate) initial: f64,
    pub(crate) final_degree: f64,
    pub(crate) crisp: bool,
    /// The output whose level or word this is.
    pub(crate) output: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub(crate) name: Located<String>,
    /// In order of index.
    pub(crate) inputs: Vec<usize>,
    /// Each output place with its β, in order of index.
    pub(crate) arcs: Vec<(usize, f64)>,
    pub(crate) trigger: Trigger,
    pub(crate) when: Vec<usize>,
    pub(crate) threshold: Option<f64>,
    pub(crate) min_match: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Trigger {
    On(Label),
    /// Milliseconds.
    After(u32),
}

impl Transition {
    pub(crate) const DEFAULT_MIN_MATCH: f64 = 0.5;

    pub(crate) fn label(&self) -> Option<Label> {
        match self.trigger {
            Trigger::On(label) => Some(label),
            Trigger::After(_) => None,
        }
    }

    /// The word in `on`, if it is one.
    pub(crate) fn word(&self) -> Option<usize> {
        match self.trigger {
            Trigger::On(Label::Word(word)) => Some(word),
            _ => None,
        }
    }

    /// The words in `on` and `when`.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = usize> {
        self.word().into_iter().chain(self.when.iter().copied())
    }

    pub(crate) fn reads(&self, place: usize) -> bool {
        self.inputs.binary_search(&place).is_ok()
    }

    pub(crate) fn marks(&self, place: usize) -> bool {
        self.arcs.binary_search_by_key(&place, |&(place, _)| place).is_ok()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub(crate) name: Located<String>,
    pub(crate) unit: String,
    pub(crate) range: [f64; 2],
    pub(crate) default: f64,
    pub(crate) places: Range<usize>,
    /// One for each place.
    pub(crate) terms: Terms,
}

#[derive(Clone, Debug)]
pub(crate) enum Terms {
    Levels(Vec<f64>),
    /// Each with its text.
    Words(Vec<(Curve, String)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Requirement<P = usize> {
    pub(crate) name: Located<String>,
    pub(crate) demand: Demand,
    pub(crate) formula: Formula<P>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Demand {
    Never,
    CanAlwaysReach,
}

impl Demand {
    pub(crate) fn key(self) -> &'static str {
        match self {
            Self::Never => "never",
            Self::CanAlwaysReach => "can_always_reach",
        }
    }
}

impl Requirement {
    /// How good a marking is: how safe for `never`, and how much a goal for `can_always_reach`.
    pub(crate) fn merit(&self, degree: &impl Fn(usize) -> f64) -> f64 {
        let value = self.formula.value(degree);
        if self.demand == Demand::Never { 1.0 - value } else { value }
    }
}

/// Definition 6. Its states and final degrees are the model's places.
#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    pub(crate) initial: usize,
    pub(crate) moves: Vec<Move>,
}

#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub(crate) from: usize,
    pub(crate) on: Label,
    pub(crate) to: Vec<(usize, f64)>,
}

impl Model {
    /// The model's `name`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the events, in the order of their ids.
    pub fn events(&self) -> impl ExactSizeIterator<Item = &str> {
        self.events.iter().map(|event| event.value.as_str())
    }

    /// The names of the places, in the order of every marking.
    pub fn places(&self) -> impl ExactSizeIterator<Item = &str> {
        self.places.iter().map(|place| place.name.value.as_str())
    }

    /// The names of the transitions, in the order of their ids.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = &str> {
        self.transitions.iter().map(|transition| transition.name.value.as_str())
    }

    /// The name and range of each output, in the order of their ids.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = (&str, [f64; 2])> {
        self.outputs.iter().map(|output| (output.name.value.as_str(), output.range))
    }

    /// What reading the model found to be doubtful. [`check`](Self::check) finds more.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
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
