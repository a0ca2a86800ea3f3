use crate::base::degree;
use crate::base::error::Result;
use crate::base::text::Located;

/// How far to search, and what to compile. The default proves everything and keeps the names.
///
/// ```
/// let options = fuzzy_petri_tools::Options::default().max_states(100_000).level(0.6);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) max_states: usize,
    /// For a search that is only a help: how many inputs it may try in all.
    pub(crate) max_moves: usize,
    pub(crate) level: Option<f64>,
    pub(crate) supervised: bool,
    pub(crate) checked: bool,
    pub(crate) names: bool,
    pub(crate) scales: Vec<(String, f64)>,
    /// Told now and then how many states a search has expanded and found, and `None` at its end.
    pub(crate) progress: fn(Option<[usize; 2]>),
}

impl Default for Options {
    fn default() -> Self {
        let max_states = Self::DEFAULT_MAX_STATES;
        Self {
            max_states,
            max_moves: usize::MAX,
            level: None,
            supervised: true,
            checked: true,
            names: true,
            scales: Vec::new(),
            progress: |_| {},
        }
    }
}

impl Options {
    pub(crate) const DEFAULT_MAX_STATES: usize = 10_000_000;

    /// Stops each search after this many states. The default is ten million.
    pub fn max_states(mut self, states: usize) -> Self {
        self.max_states = states;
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

    /// Replaces a variable's `scale` in a model that is read: firmware passes its value times this.
    /// An imported system has no other way to say so.
    pub fn scale(mut self, variable: &str, scale: f64) -> Self {
        self.scales.push((variable.to_owned(), scale));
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
        self.clone().max_states(self.max_states.min(share))
    }
}
