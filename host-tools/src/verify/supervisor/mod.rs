//! A supervisor, as the guards that a device follows and that the prover assumes.

pub(crate) mod diagram;

use crate::base::count::Count;
use crate::base::degree;
use crate::base::error::Diagnostic;
use crate::model::Label;
use crate::program::Clocks;
use crate::program::ops::Cell;
use diagram::Diagram;

/// The maximally permissive supervisor of a model, for every level at once.
///
/// ```
/// use fuzzy_petri_tools::{Model, Options, reference};
///
/// let model = Model::from_toml(r#"
///     events = ["pour", "spill"]
///     controllable = ["pour"]
///     places = { empty = { crisp = true, initial = 1 }, brimming = {}, wet = {} }
///     transitions.pour = { from = ["empty"], on = "pour", to = { brimming = 0.25 } }
///     transitions.spill = { from = ["brimming"], on = "spill", to = ["wet"] }
///     requirements.dry = { never = "wet" }
/// "#)?;
/// let supervisor = model.supervise(&Options::default())?;
/// let start = reference::Controller::new(&model);
/// assert_eq!(supervisor.permit(&start, &model.input("pour")?), 0.75);
/// # Ok::<(), fuzzy_petri_tools::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Supervisor {
    /// The degrees that a grade can be.
    pub(crate) levels: Vec<f64>,
    pub(crate) level: f64,
    pub(crate) diagram: Diagram,
    /// Each controllable input, in order, with the root of its permit.
    pub(crate) guards: Vec<(Label, u32)>,
    /// Whose each clock is.
    pub(crate) clocks: Clocks,
    pub(crate) size: Size,
    pub(crate) notes: Vec<Diagnostic>,
}

/// How large a closed loop is.
#[derive(Clone, Debug)]
pub(crate) struct Size {
    pub(crate) states: Count,
    pub(crate) edges: Count,
}

impl Supervisor {
    /// The states of the closed loop at the level.
    pub fn states(&self) -> usize {
        self.size.states.saturated()
    }

    /// The same, where they are too many for a `usize`.
    pub fn exact_states(&self) -> &Count {
        &self.size.states
    }

    /// The pairs of a state of the closed loop and an input that fires in it.
    pub fn edges(&self) -> usize {
        self.size.edges.saturated()
    }

    /// The same, where they are too many for a `usize`.
    pub fn exact_edges(&self) -> &Count {
        &self.size.edges
    }

    /// Where the supervisor is safe, but may refuse more than it has to.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    pub(crate) fn root(&self, label: Label) -> Option<u32> {
        self.guards
            .binary_search_by_key(&label, |&(label, _)| label)
            .ok()
            .map(|at| self.guards[at].1)
    }

    pub(crate) fn permit_of(&self, label: Label, number: impl Fn(Cell) -> f64) -> f64 {
        self.root(label).map_or(1.0, |root| self.diagram.value(root, number))
    }

    pub(crate) fn allows(&self, permit: f64) -> bool {
        degree::at_least(permit, self.level)
    }
}
