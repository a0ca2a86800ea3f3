//! Supervisors: [`grades`] finds how good every state is, [`diagram`] turns that into guards that
//! fit a microcontroller, and [`explain`] says it in the model's names.

pub(crate) mod diagram;
pub(crate) mod explain;
mod grades;
mod levels;

use crate::base::degree;
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::options::Options;
use crate::model::input::{Input, InputKind};
use crate::model::{Demand, Label, Model, Requirement};
use crate::program::ops::Cell;
use crate::program::{Owner, Program};
use crate::reference;
use diagram::{Diagram, Sample};
pub(crate) use grades::Synthesis;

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
    guards: Vec<(Label, u32)>,
    /// Whose each clock is.
    owners: Vec<Owner>,
    size: Size,
    notes: Vec<Diagnostic>,
}

/// How large a closed loop is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size {
    pub(crate) states: usize,
    pub(crate) edges: usize,
}

/// The supervisor that a model is compiled, run and checked with, if any.
pub(crate) fn in_force(program: &Program<'_>, options: &Options) -> Result<Option<Supervisor>> {
    let is_wanted = options.supervised && !program.model.controllable.is_empty();
    is_wanted.then(|| Synthesis::new(program, options)?.supervisor()).transpose()
}

/// A note for each requirement that a supervisor is made for, but that a device's state does not decide.
fn unseen_notes<'p>(program: &'p Program<'_>) -> impl Iterator<Item = Diagnostic> + 'p {
    let claims = program.claims.iter().zip(&program.model.requirements);
    let unseen = claims.filter(|(claim, _)| {
        !claim.is_plain() && matches!(claim.demand, Demand::Never | Demand::CanAlwaysReach)
    });
    unseen.map(|(_, Requirement { name, .. })| {
        let message = format!(
            "the supervisor assumes the worst of the `held`s and outputs in `{name}`: it is safe, but not proved to refuse as little as it could"
        );
        Diagnostic::new(message, &name.span)
    })
}

fn require_controllable(model: &Model) -> Result<()> {
    if model.controllable.is_empty() {
        let error =
            Error::new("the model has no `controllable` inputs, so there is nothing to refuse");
        return Err(error.with_help("list them, or use `fpn check` to prove the model as it is"));
    }
    Ok(())
}

impl Synthesis<'_> {
    pub(crate) fn supervisor(&self) -> Result<Supervisor> {
        if !self.allows(0, self.level) {
            return Err(self.explain_failure());
        }
        // The level can change at run time, so the guards must be right at the lowest one.
        let (states, _) = self.closed_loop(0.0);
        let mut diagram = Diagram::default();
        let never = diagram.leaf(0.0)?;
        let mut guards = Vec::new();
        for (via, label) in self.controllable() {
            let (mut firing, mut all) = (Vec::new(), Vec::new());
            for &state in &states {
                match self.successor(state, via) {
                    Some(next) => firing.push(Sample::new(state, diagram.leaf(self.grade(next))?)),
                    None => all.push(Sample::new(state, never)),
                }
            }
            // Whether an input fires is simple, and leaves its permit free wherever it does not.
            let permit = diagram.fit(&self.space, &mut firing)?.unwrap_or(never);
            all.extend(firing.iter().map(|sample| sample.through(permit)));
            guards.push((label, diagram.fit(&self.space, &mut all)?.unwrap_or(never)));
        }
        let size = self.size(self.level);
        Ok(Supervisor {
            levels: self.levels.clone(),
            level: self.level,
            diagram,
            guards,
            owners: self.space.machine.program.clocks.iter().map(|clock| clock.owner).collect(),
            size,
            notes: self.notes.clone(),
        })
    }
}

impl Supervisor {
    /// An input's permit in a state that the closed loop can reach at some level: the grade of the
    /// state that it leads to, 0 if it fires nothing, and 1 if it cannot be refused.
    pub fn permit(&self, controller: &reference::Controller<'_>, input: &Input) -> f64 {
        let InputKind::Label(label) = input.0 else { return 1.0 };
        self.permit_of(controller.model.canonical(label), |cell| match cell {
            Cell::Place(place) => controller.marking()[place],
            Cell::Match(word) => controller.latest[word],
            Cell::Mismatch(word) => 1.0 - controller.latest[word],
            Cell::Known(variable) => controller.positions[variable].is_some().into(),
            Cell::Position(variable) => controller.positions[variable].unwrap_or(0) as f64,
            Cell::Expired(clock) if let Owner::Held(held) = self.owners[clock] => {
                (controller.helds[held] == Some(0)).into()
            }
            _ => 0.0,
        })
    }

    /// The states of the closed loop at the level.
    pub fn states(&self) -> usize {
        self.size.states
    }

    /// The pairs of a state of the closed loop and an input that fires in it.
    pub fn edges(&self) -> usize {
        self.size.edges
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
