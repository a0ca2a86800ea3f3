//! Supervisors. [`grades`] finds how good every state is by listing them, and [`on_sets`] by working on
//! sets. A [`Diagram`] turns that into guards that fit a microcontroller, and [`explain`] says it in the
//! model's names.

pub(crate) mod explain;
mod grades;
mod levels;
mod listed;
mod on_sets;

use crate::base::error::{Diagnostic, Error, ErrorKind, Result};
use crate::base::options::{Options, Search};
use crate::base::text::Span;
use crate::model::input::{Input, InputKind};
use crate::model::{Demand, Label, Model, Requirement};
use crate::program::ops::Cell;
use crate::program::{Owner, Program};
use crate::reference;
use crate::verify::supervisor::diagram::Diagram;
use crate::verify::supervisor::{Size, Supervisor};
use crate::verify::{Focus, Machine, Timing};
use explain::Restriction;

/// Every state's grade, however it was found.
pub(crate) trait Synthesis {
    fn supervisor(&self) -> Result<Supervisor>;

    fn restrictions(&self) -> Result<Vec<Restriction>>;

    /// The size of the closed loop at each level where it changes, from the highest that has one.
    fn sizes_by_level(&self) -> Result<Vec<(f64, Size)>>;
}

/// What a supervisor is asked for.
struct Problem<'m> {
    program: &'m Program<'m>,
    levels: Vec<f64>,
    level: f64,
    note: Option<Diagnostic>,
}

/// Grades a model's states, and asks something of the result.
pub(crate) fn synthesise<T>(
    program: &Program<'_>,
    options: &Options,
    ask: impl Fn(&dyn Synthesis) -> Result<T>,
) -> Result<T> {
    /// About a millisecond.
    const FIRST_TRY: usize = 5_000;
    require_controllable(program.model)?;
    program.model.require_listed("the synthesis of a supervisor")?;
    let level = options.level_or(program.model.level)?;
    let (levels, note) = levels::all(program, level);
    let problem = Problem { program, levels, level, note };
    let listed = |options: &Options| ask(&grades::Listed::new(&problem, options)?);
    let on_sets = || ask(&on_sets::OnSets::new(&problem, options)?);
    let is_cut_off =
        |found: &Result<T>| found.as_ref().is_err_and(|error| error.kind() == ErrorKind::Limit);
    let mut found = if options.allows(Search::Explicit) {
        listed(&options.for_first_try(FIRST_TRY))
    } else {
        on_sets()
    };
    if options.allows(Search::Explicit) && options.allows(Search::Symbolic) && is_cut_off(&found) {
        found = on_sets().or_else(|error| {
            if error.kind() == ErrorKind::Limit {
                listed(options).or(Err(error))
            } else {
                Err(error)
            }
        });
    }
    if is_cut_off(&found) {
        found.map_err(|error| error.context("cannot synthesise the supervisor"))
    } else {
        found
    }
}

impl<'m> Problem<'m> {
    fn machine(&self) -> Machine<'m> {
        let focus = Focus {
            claims: &self.program.claims,
            levels: &self.levels,
            whole: true,
            ..Focus::NOTHING
        };
        Machine::new(self.program, focus, Timing::AnyOrder, None)
    }

    /// The grade that reaches this many of the levels.
    fn grade(&self, rank: usize) -> f64 {
        rank.checked_sub(1).map_or(0.0, |level| self.levels[level])
    }

    fn supervisor(
        &self,
        diagram: Diagram,
        guards: Vec<(Label, u32)>,
        size: Size,
        guesses_order: bool,
    ) -> Supervisor {
        let timers = "some timers run at once, and the supervisor allows for any of them being due first: \
                      it is safe, but not proved to refuse as little as it could";
        let timers = guesses_order.then(|| Diagnostic::new(timers, &Span::default()));
        let notes =
            self.note.clone().into_iter().chain(timers).chain(unseen_notes(self.program)).collect();
        Supervisor {
            levels: self.levels.clone(),
            level: self.level,
            diagram,
            guards,
            clocks: self.program.clocks.clone(),
            size,
            notes,
        }
    }
}

/// The supervisor that a model is compiled, run and checked with, if any.
pub(crate) fn in_force(program: &Program<'_>, options: &Options) -> Result<Option<Supervisor>> {
    let is_wanted = options.supervised && !program.model.controllable.is_empty();
    is_wanted.then(|| synthesise(program, options, |synthesis| synthesis.supervisor())).transpose()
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
            Cell::Expired(clock) if let Owner::Held(held) = self.clocks[clock].owner => {
                (controller.helds[held] == Some(0)).into()
            }
            _ => 0.0,
        })
    }
}
