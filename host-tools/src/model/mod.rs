//! A model whose names are resolved and whose parts are known to be consistent.

pub(crate) mod formula;
pub(crate) mod inference;
pub(crate) mod input;
pub(crate) mod names;
pub(crate) mod notation;
pub(crate) mod operation;
mod queries;
pub(crate) mod sample;
pub(crate) mod shape;
pub(crate) mod spelling;
pub(crate) mod sum;
pub(crate) mod universe;
pub(crate) mod world;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use crate::base::error::Diagnostic;
use crate::base::limits;
use crate::base::lint::{Lint, Subject};
use crate::base::text::{Located, shell_words};
use formula::{Formula, Held};
use inference::Inference;
use input::Vocabulary;
use shape::{Curve, Hedge};
use sum::Sum;
use universe::{Grid, Universe};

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
    pub(crate) groups: Vec<Group>,
    pub(crate) transitions: Vec<Transition>,
    /// Each different `held` in a formula.
    pub(crate) helds: Vec<Held>,
    pub(crate) outputs: Vec<Output>,
    pub(crate) requirements: Vec<Requirement>,
    pub(crate) assumptions: Vec<Requirement>,
    pub(crate) plants: Vec<world::Plant>,
    pub(crate) tests: Vec<world::Test>,
    /// In the order of a pass.
    pub(crate) flags: Vec<Flag>,
    pub(crate) samples: Vec<Sample>,
    /// Each with its period in milliseconds.
    pub(crate) ticks: Vec<(Located<String>, u32)>,
    pub(crate) commands: Vec<Located<String>>,
    /// The arrays of variables, and those of flags' places.
    pub(crate) variable_arrays: Vec<Array>,
    pub(crate) flag_arrays: Vec<Array>,
    /// What was written for each formula and sum that has shorthand in it, for people to read.
    pub(crate) shorthand: spelling::Shorthand,
    /// A form in it that only an induction can search, for a message.
    pub(crate) unlisted_form: Option<&'static str>,
    /// In order, with no aliases.
    pub(crate) controllable: Vec<Label>,
    pub(crate) level: f64,
    /// If the model was given as an automaton, its net is that of Proposition 1.
    pub(crate) automaton: Option<Automaton>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) allowed: Vec<(Lint, Subject)>,
    /// Every file that was read for it.
    pub(crate) files: Vec<PathBuf>,
    /// Known already if reading the net had to show that it is safe.
    pub(crate) reachability: Option<crate::base::count::Counts>,
    pub(crate) vocabulary: OnceLock<Vocabulary>,
}

#[derive(Clone, Debug)]
pub(crate) struct Array {
    pub(crate) name: Located<String>,
    pub(crate) members: Range<usize>,
}

/// A crisp place that keeps itself up to date.
#[derive(Clone, Debug)]
pub(crate) struct Flag {
    pub(crate) place: usize,
    pub(crate) raise: Formula,
    pub(crate) clear: Formula,
    /// It has `is`, so no transition may move it.
    pub(crate) is_derived: bool,
    /// Its keys, as they were written.
    pub(crate) texts: Vec<String>,
}

/// Readings that arrive together. Each of its variables has its timeout, and the first has its clock.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) name: Located<String>,
    pub(crate) variables: Vec<usize>,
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
    /// Made when a sum first needs it.
    pub(crate) grid: OnceLock<Grid>,
    /// An integer reading is the value times `scale`, plus `offset`.
    pub(crate) scale: f64,
    pub(crate) offset: f64,
    pub(crate) words: Range<usize>,
    pub(crate) source: Source,
    /// It has a value, or none, and takes only readings.
    pub(crate) is_numeric: bool,
    /// Its words keep degrees below 1/65535.
    pub(crate) has_tails: bool,
    /// It starts with a value, and nothing can take that away.
    pub(crate) is_always_known: bool,
    /// A position on the grid.
    pub(crate) initial: Option<usize>,
    /// Milliseconds.
    pub(crate) timeout: Option<u32>,
    pub(crate) sample: Option<usize>,
    pub(crate) may_fail: bool,
    pub(crate) valid: Option<Formula>,
    /// It has `keep`.
    pub(crate) is_kept: bool,
}

/// Where a variable gets its value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    Input,
    Stored,
    Derived(Sum),
}

impl Variable {
    pub(crate) fn grid(&self) -> &Grid {
        self.grid.get_or_init(|| Grid::of(&self.universe))
    }

    /// A kept value is restored as a reading, so that the proofs cover it.
    pub(crate) fn is_input(&self) -> bool {
        self.source == Source::Input || self.is_kept
    }

    /// Whether its position needs more than 16 bits.
    pub(crate) fn is_wide(&self) -> bool {
        self.universe.len() > limits::GRID_VALUES.most
    }

    pub(crate) fn definition(&self) -> Option<&Sum> {
        if let Source::Derived(sum) = &self.source { Some(sum) } else { None }
    }

    /// A value in the unit of integer readings.
    pub(crate) fn reading(&self, value: f64) -> f64 {
        value * self.scale + self.offset
    }

    /// Whether each end of its range is a reading of 32 bits.
    pub(crate) fn fits_readings(&self) -> bool {
        let fits = |end: f64| {
            (f64::from(i32::MIN)..=f64::from(i32::MAX)).contains(&self.reading(end).round())
        };
        self.universe.ends().into_iter().all(fits)
    }

    /// Whether its steps are so many readings long that one product cannot find every reading's position.
    pub(crate) fn has_long_steps(&self) -> bool {
        let Universe::Range { low, high, step } = self.universe else { return false };
        self.fits_readings() && step * (high - low) * self.scale * self.scale > (1_u64 << 44) as f64
    }

    /// A warning if integer readings miss most of the grid.
    pub(crate) fn coarse_scale(&self) -> Option<Diagnostic> {
        let (name, universe) = (&self.name, &self.universe);
        // A part of a wide grid tells as much as all of it.
        let tried = if self.is_wide() { 1_000 } else { universe.len() };
        let is_reached = |position: usize| {
            let reading = self.reading(universe.value(position));
            [reading.floor(), reading.ceil()].into_iter().any(|whole| {
                let value = (whole - self.offset) / self.scale;
                universe.nearest(value) == position
            })
        };
        let reached = match *universe {
            Universe::Range { step, .. } if step * self.scale >= 1.0 => tried,
            // Each reading then has a position to itself, and one just outside has the end's.
            Universe::Range { .. } if !self.is_wide() => {
                let [first, last] = [0, tried - 1].map(|at| self.reading(universe.value(at)));
                let readings = (0..).map(|count| first.floor() + f64::from(count));
                let within = readings.take_while(|&whole| whole <= last.ceil()).take(tried + 2);
                let mut positions: Vec<usize> = within
                    .map(|whole| universe.nearest((whole - self.offset) / self.scale))
                    .collect();
                positions.dedup();
                positions.len()
            }
            _ => (0..tried).filter(|&position| is_reached(position)).count(),
        };
        if 2 * reached >= tried {
            return None;
        }
        let reached = (reached as f64 * (universe.len() as f64 / tried as f64)) as usize;
        let message = format!(
            "with a scale of {}, integer readings reach only {reached} of the {} grid values of `{name}`",
            self.scale,
            universe.len()
        );
        let fine = universe.fine_scale(self.offset);
        let flag = shell_words(&[format!("{name}={fine}")]);
        let help = match (self.scale, self.offset) {
            _ if fine <= self.scale => "set a coarser `step`".to_owned(),
            (1.0, 0.0) => {
                format!("add `--scale auto` or `--scale {flag}`, or give it `scale = {fine}`")
            }
            _ => format!("add `--scale {flag}`, or give it `scale = {fine}` or a coarser `step`"),
        };
        Some(Diagnostic::new(message, &name.span).with_help(help))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Word {
    pub(crate) name: Located<String>,
    pub(crate) variable: usize,
    pub(crate) text: String,
    /// At each grid value.
    pub(crate) degrees: Arc<[f64]>,
    /// The same, unless its variable has tails: then these go below 1/65535, where the others stop.
    pub(crate) weights: Arc<[f64]>,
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

/// A set of crisp places.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) name: Located<String>,
    /// In order of index.
    pub(crate) members: Vec<usize>,
    /// The earlier groups that it lists.
    pub(crate) subgroups: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Transition {
    pub(crate) name: Located<String>,
    /// In order of index.
    pub(crate) inputs: Vec<usize>,
    /// The groups in `from`.
    pub(crate) groups: Vec<usize>,
    /// Each output place with its β, in order of index.
    pub(crate) arcs: Vec<(usize, f64)>,
    pub(crate) trigger: Trigger,
    /// The words that `when` asks for outright, and the rest of it.
    pub(crate) when: Vec<usize>,
    pub(crate) condition: Option<Formula>,
    /// Each variable that it sets, with the new value.
    pub(crate) sets: Vec<(usize, Sum)>,
    /// Its `after` in milliseconds, if that varies. The trigger then has the longest.
    pub(crate) length: Option<Sum>,
    /// The commands that it gives, in order.
    pub(crate) emits: Vec<usize>,
    pub(crate) restarts: bool,
    /// On its weight, innermost first.
    pub(crate) hedges: Vec<Hedge>,
    pub(crate) threshold: Option<f64>,
    pub(crate) min_match: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Trigger {
    On(Label),
    /// Any input of this variable.
    Input(usize),
    Sample(usize),
    Tick(usize),
    /// It is a condition.
    #[default]
    Settling,
    /// Milliseconds.
    After(u32),
}

impl Transition {
    pub(crate) const DEFAULT_MIN_MATCH: f64 = 0.5;

    pub(crate) fn label(&self) -> Option<Label> {
        match self.trigger {
            Trigger::On(label) => Some(label),
            _ => None,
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

    /// The whole of `when`.
    pub(crate) fn guard(&self) -> Option<Formula> {
        let rest = self.condition.iter().flat_map(Formula::conjuncts).cloned();
        Formula::all(rest.chain(self.when.iter().copied().map(Formula::Word)).collect())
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
    pub(crate) inference: Option<Inference>,
}

impl Output {
    /// Whether a step works its value out and keeps it, because its places do not tell it.
    pub(crate) fn is_kept(&self) -> bool {
        self.inference.is_some() || matches!(self.terms, Terms::Sums(_))
    }

    pub(crate) fn has_words(&self) -> bool {
        matches!(self.terms, Terms::Words(_))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Terms {
    Levels(Vec<f64>),
    /// Levels, some of which are not plain numbers.
    Sums(Vec<Sum>),
    /// Each with its text.
    Words(Vec<(Curve, String)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    pub(crate) name: Located<String>,
    pub(crate) demand: Demand,
    pub(crate) formula: Formula,
    /// The time of a `lasts` in milliseconds, if that varies. The demand then has the longest.
    pub(crate) length: Option<Sum>,
    pub(crate) unless: Option<Formula>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Demand {
    Never,
    CanAlwaysReach,
    /// It `lasts` for these milliseconds.
    AtMost(u32),
    AtLeast(u32),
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
