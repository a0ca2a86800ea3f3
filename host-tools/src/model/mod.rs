//! A model whose names are resolved and whose parts are known to be consistent.

pub(crate) mod formula;
pub(crate) mod input;
pub(crate) mod names;
pub(crate) mod notation;
mod queries;
pub(crate) mod shape;
pub(crate) mod universe;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use crate::base::error::Diagnostic;
use crate::base::text::Located;
use formula::Formula;
use input::Vocabulary;
use shape::Curve;
use universe::Universe;

/// The event that imported rules fire on, and that ends a row of a log.
pub(crate) const SAMPLE: &str = "sample";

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
    pub(crate) reachability: Option<Reachability>,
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

impl Variable {
    /// A value in the unit of integer readings.
    pub(crate) fn reading(&self, value: f64) -> f64 {
        value * self.scale + self.offset
    }

    /// A warning if integer readings miss most of the grid.
    pub(crate) fn coarse_scale(&self) -> Option<Diagnostic> {
        let (name, universe) = (&self.name, &self.universe);
        let is_reached = |&position: &usize| {
            let reading = self.reading(universe.value(position));
            [reading.floor(), reading.ceil()].into_iter().any(|whole| {
                let value = (whole - self.offset) / self.scale;
                universe.nearest(value) == position
            })
        };
        let reached = (0..universe.len()).filter(is_reached).count();
        if 2 * reached >= universe.len() {
            return None;
        }
        let gaps = (1..universe.len()).map(|at| universe.value(at) - universe.value(at - 1));
        let mut gaps: Vec<f64> = gaps.collect();
        let step = *gaps.select_nth_unstable_by((universe.len() - 1) / 2, f64::total_cmp).1;
        let enough = libm::exp10(libm::ceil(libm::log10(0.5 / step) - 1e-9)).max(10.0 * self.scale);
        let message = format!(
            "with a scale of {}, integer readings reach only {reached} of the {} grid values of `{name}`",
            self.scale,
            universe.len()
        );
        Some(Diagnostic::new(message, &name.span).with_help(format!(
            "have firmware pass a finer unit, with `scale` or `--scale {name}={enough}`, or set a coarser `step`"
        )))
    }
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
    pub(crate) holds: bool,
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

/// The size of a net's reachability graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reachability {
    /// The reachable markings.
    pub markings: usize,
    /// The pairs of a marking and a transition that it enables.
    pub edges: usize,
    /// The markings that enable nothing.
    pub deadlocks: usize,
}
