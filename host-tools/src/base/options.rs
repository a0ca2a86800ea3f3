use std::time::{Duration, Instant};

use crate::base::cut_off::CutOff;
use crate::base::degree;
use crate::base::error::Result;
use crate::base::text::Located;

/// A way to search a model's states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Search {
    /// List them one by one
    Explicit,
    /// Work on sets of them, as decision diagrams
    Symbolic,
    /// Look for an invariant of each requirement, with a solver
    Induction,
}

/// The tool that a fuzzy system was written for. The tools read some files differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Dialect {
    /// MATLAB's Fuzzy Logic Toolbox, for .fis
    Matlab,
    /// Octave's fuzzy-logic-toolkit, for .fis
    Octave,
    /// fuzzylite 6, for .fll, .fis and .fcl
    Fuzzylite,
    /// pyfuzzylite 8, for .fll
    Pyfuzzylite,
    /// jFuzzyLogic, for .fcl
    Jfuzzylogic,
}

#[derive(Clone, Copy)]
pub(crate) enum Progress {
    States { expanded: usize, found: usize },
    Diagrams { nodes: usize },
    Done,
}

/// How far to search, and what to compile. The default proves everything and keeps the names.
///
/// ```
/// let options = fuzzy_petri_tools::Options::default().max_states(100_000).level(0.6);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) max_states: usize,
    /// What a search says at `max_states`, if that is less than was given.
    pub(crate) states_cut_off: Option<CutOff>,
    /// For a search that is only a help: how many inputs it may try in all.
    pub(crate) max_moves: usize,
    /// The same for decision diagrams, of which a second builds about fifty million.
    pub(crate) max_work: u64,
    pub(crate) max_bytes: u64,
    /// What an earlier search still holds of them.
    pub(crate) held_bytes: u64,
    pub(crate) search: Option<Search>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) began: Option<Instant>,
    pub(crate) level: Option<f64>,
    pub(crate) supervised: bool,
    pub(crate) checked: bool,
    pub(crate) names: bool,
    pub(crate) in_place: bool,
    /// The requirements to decide. None stands for all.
    pub(crate) only: Vec<String>,
    pub(crate) certifies: bool,
    pub(crate) scales: Vec<(String, f64)>,
    pub(crate) constants: Vec<(String, String)>,
    pub(crate) picks_scales: bool,
    pub(crate) dialect: Option<Dialect>,
    pub(crate) progress: fn(Progress),
}

impl Default for Options {
    fn default() -> Self {
        let max_states = Self::DEFAULT_MAX_STATES;
        Self {
            max_states,
            max_moves: usize::MAX,
            max_work: u64::MAX,
            max_bytes: 2 << 30,
            states_cut_off: None,
            held_bytes: 0,
            search: None,
            // In the playground, an edit is what stops a search.
            time_limit: (!cfg!(target_family = "wasm")).then_some(Duration::from_secs(600)),
            began: None,
            level: None,
            supervised: true,
            checked: true,
            names: true,
            in_place: false,
            only: Vec::new(),
            certifies: false,
            scales: Vec::new(),
            constants: Vec::new(),
            picks_scales: false,
            dialect: None,
            progress: |_| {},
        }
    }
}

impl Options {
    pub(crate) const DEFAULT_MAX_STATES: usize = 10_000_000;

    /// Stops each explicit search after this many states. The default is ten million. Fewer ask
    /// for a short search, so it is then the only kind, unless [`search`](Self::search) names another.
    pub fn max_states(mut self, states: usize) -> Self {
        self.max_states = states;
        self
    }

    /// Uses only this kind of search. The default is whichever is faster.
    pub fn search(mut self, search: Search) -> Self {
        self.search = Some(search);
        self
    }

    /// Stops the searches of one call after this long. The default is ten minutes.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Stops a search that holds this many bytes of states, edges or diagrams. The default is 2 GiB.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.max_bytes = bytes;
        self
    }

    /// The options of one call, whose time runs from now.
    pub(crate) fn begin(&self) -> Self {
        if self.began.is_some() {
            return self.clone();
        }
        let is_short = self.max_states < Self::DEFAULT_MAX_STATES;
        let search = self.search.or(is_short.then_some(Search::Explicit));
        Self { search, began: self.time_limit.map(|_| Instant::now()), ..self.clone() }
    }

    pub(crate) fn allows(&self, search: Search) -> bool {
        // Induction decides requirements and nothing else.
        self.search.is_none_or(|only| only == search || only == Search::Induction)
    }

    /// For a first try at listing states, which gives way to diagrams after this many moves.
    pub(crate) fn for_first_try(&self, moves: usize) -> Self {
        let moves = if self.allows(Search::Symbolic) { moves } else { usize::MAX };
        Self { max_moves: self.max_moves.min(moves), ..self.clone() }
    }

    /// Makes [`check`](crate::Model::check) decide this requirement, and any other that is named so,
    /// and no more. The name of an array stands for all its members. It picks tests in the same way.
    pub fn only(mut self, requirement: &str) -> Self {
        self.only.push(requirement.to_owned());
        self
    }

    /// Whether each [`Finding`](crate::Finding) of a `never` or a `lasts` keeps its certificate.
    pub fn certificates(mut self, certificates: bool) -> Self {
        self.certifies = certificates;
        self
    }

    /// Replaces the model's `level`.
    pub fn level(mut self, level: f64) -> Self {
        self.level = Some(level);
        self
    }

    /// Whether a model with `controllable` gets its supervisor.
    pub fn supervised(mut self, supervised: bool) -> Self {
        self.supervised = supervised;
        self
    }

    /// Whether compiling refuses a model with a violated or unproved requirement.
    pub fn checked(mut self, checked: bool) -> Self {
        self.checked = checked;
        self
    }

    /// Whether an image holds the model's names, which only the desktop reads.
    pub fn names(mut self, names: bool) -> Self {
        self.names = names;
        self
    }

    /// Whether an image can run where it lies in flash, with no copy in RAM. Such an image is larger.
    pub fn in_place(mut self, in_place: bool) -> Self {
        self.in_place = in_place;
        self
    }

    /// Replaces a variable's `scale` in a model that is read: firmware passes its value times this.
    /// An imported system has no other way to say so.
    pub fn scale(mut self, variable: &str, scale: f64) -> Self {
        self.scales.push((variable.to_owned(), scale));
        self
    }

    /// Replaces a constant of a model that is read: with a number, a time, an expression of earlier
    /// constants, or a list in brackets.
    pub fn set(mut self, constant: &str, value: &str) -> Self {
        self.constants.push((constant.to_owned(), value.to_owned()));
        self
    }

    /// Gives each variable that has no `scale` or `offset` the least power of ten, from 1 up, with which
    /// integer readings reach its whole grid. Generated code has each scale as a constant.
    pub fn scale_auto(mut self) -> Self {
        self.picks_scales = true;
        self
    }

    /// Reads a fuzzy system as this tool does. Without it, a file that tools read differently gets a warning.
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.dialect = Some(dialect);
        self
    }

    /// The level that replaces the model's, once it is known to be a degree above 0.
    pub(crate) fn given_level(&self) -> Result<Option<f64>> {
        self.level
            .map(|level| degree::checked_positive(&Located::nowhere(level), "the level"))
            .transpose()
    }

    pub(crate) fn level_or(&self, own: f64) -> Result<f64> {
        Ok(self.given_level()?.unwrap_or(own))
    }

    /// For a search that is a help rather than the task: a tenth of a large allowance.
    pub(crate) fn for_side_search(&self) -> Self {
        let share = (self.max_states / 10).max(Self::DEFAULT_MAX_STATES / 10);
        self.with_fewer_states(share, CutOff::Tenth(share))
    }

    /// Stops at this many states, for this reason, unless a limit comes sooner.
    pub(crate) fn with_fewer_states(&self, most: usize, why: CutOff) -> Self {
        match most < self.max_states {
            true => Self { max_states: most, states_cut_off: Some(why), ..self.clone() },
            false => self.clone(),
        }
    }

    /// For a search while another's bytes are still held.
    pub(crate) fn beside(&self, bytes: u64) -> Self {
        Self { held_bytes: self.held_bytes + bytes, ..self.clone() }
    }
}
