//! The step as data: for each input, what is tested and written, in order, with priorities, groups
//! and conflicts settled. The prover and the back ends read this, so what is proved is what runs.

mod degrees;
mod listing;
mod lower;

use crate::base::degree;
use crate::model::{Model, Transition};

pub(crate) struct Program<'m> {
    /// For names, grids, shapes and requirements. It says nothing more about a step.
    pub(crate) model: &'m Model,
    /// One for each transition.
    pub(crate) actions: Vec<Action<'m>>,
    /// For each word, whether the state has a cell for its match.
    pub(crate) matched: Vec<bool>,
    pub(crate) events: Vec<Step>,
    /// For the words that are labels.
    pub(crate) words: Vec<Step>,
    /// For readings and new words.
    pub(crate) variables: Vec<Step>,
    pub(crate) timers: Vec<Timer>,
}

/// Every test in a step sees the marking from before it, and fails on a place that it has taken.
#[derive(Clone, Default)]
pub(crate) struct Step {
    /// The outputs that it empties first, because they do not hold.
    pub(crate) lapsing: Vec<usize>,
    /// In the order in which it tries them.
    pub(crate) groups: Vec<Group>,
}

/// Actions with the same places. Those that match fire as one, if all of them are enabled.
#[derive(Clone)]
pub(crate) struct Group {
    pub(crate) members: Vec<usize>,
    /// The input places that firing empties, and those that it only reads.
    pub(crate) taken: Vec<usize>,
    pub(crate) read: Vec<usize>,
    /// For a switch, which is a group of its own.
    pub(crate) min_match: Option<f64>,
}

/// What a transition tests and writes.
pub(crate) struct Action<'m> {
    /// For its name and its place in the file.
    pub(crate) transition: &'m Transition,
    /// Its match is the least of these words' matches.
    pub(crate) words: Vec<usize>,
    /// For a switch. Any match above 0 fires a rule.
    pub(crate) min_match: Option<f64>,
    pub(crate) threshold: Option<f64>,
    pub(crate) taken: Vec<usize>,
    pub(crate) read: Vec<usize>,
    /// The model's own places that it marks at the end of the step. A crisp one has no β.
    pub(crate) puts: Vec<(usize, Option<f64>)>,
    /// The places of outputs that it marks, each with its β.
    pub(crate) drives: Vec<(usize, f64)>,
    /// Those outputs. The first firing in a step to mark one empties it first.
    pub(crate) outputs: Vec<usize>,
    /// The timers that it may start or stop.
    pub(crate) timers: Vec<usize>,
}

/// A switch that is offered once it has been enabled for a time. Those due at one instant are one step.
pub(crate) struct Timer {
    pub(crate) ms: u32,
    pub(crate) group: Group,
}

impl Program<'_> {
    /// Whether it uses what image format 1 cannot express.
    pub(crate) fn needs_format_2(&self) -> bool {
        self.model.outputs.iter().any(|output| !output.holds)
    }

    /// The places of the outputs that a step empties first.
    pub(crate) fn lapsing_places(&self, step: &Step) -> impl Iterator<Item = usize> {
        step.lapsing.iter().flat_map(|&output| self.model.outputs[output].places.clone())
    }
}

impl Group {
    pub(crate) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.taken.iter().chain(&self.read).copied()
    }
}

impl Action<'_> {
    pub(crate) fn is_switch(&self) -> bool {
        self.min_match.is_some()
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.taken.iter().chain(&self.read).copied()
    }

    /// Each place that it marks, with its β.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = (usize, f64)> {
        let puts = self.puts.iter().map(|&(place, beta)| (place, beta.unwrap_or(1.0)));
        puts.chain(self.drives.iter().copied())
    }

    /// Whether a match lets it fire.
    pub(crate) fn is_enough(&self, matched: f64) -> bool {
        degree::is_positive(matched) && degree::at_least(matched, self.min_match.unwrap_or(0.0))
    }
}
