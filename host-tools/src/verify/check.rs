//! Deciding requirements.

use std::rc::Rc;

use super::machine::{Machine, Outcome, Timing};
use super::stimuli::Stimulus;
use super::{Expansion, Predecessors, Space, lints, supervisor};
use crate::base::degree;
use crate::base::error::{Diagnostic, ErrorKind, Result};
use crate::base::options::Options;
use crate::base::text::shell_words;
use crate::model::{Demand, Requirement};
use crate::program::Program;
use crate::verify::supervisor::Supervisor;

/// What [`Model::check`](crate::Model::check) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The lints, and the model's own [warnings](crate::Model::warnings).
    pub warnings: Vec<Diagnostic>,
    /// A finding for each requirement, in order.
    pub requirements: Vec<Finding>,
    /// The states explored. Those that no comparison can tell apart count as one.
    pub states: usize,
}

/// The verdict on one requirement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The requirement's name.
    pub name: String,
    /// Whether it holds.
    pub verdict: Verdict,
}

/// Whether a requirement holds for every sequence of events, words, readings and time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds.
    Proved,
    /// These inputs lead to a state that breaks it. No fewer do, unless timers run at once and
    /// their milliseconds are too many to count.
    Violated(Vec<String>),
    /// The search could not tell, for this reason.
    Unknown(String),
}

pub(crate) fn check(program: &Program<'_>, options: &Options) -> Result<Report> {
    let supervisor = supervisor::in_force(program, options)?;
    let prover = Prover::new(program, supervisor.as_ref(), options)?;
    let bounded = lints::bounded(program.model, options);
    let space = prover.explore(
        Timing::AnyOrder,
        if program.model.requirements.is_empty() { &bounded } else { options },
    );
    let mut warnings = program.model.warnings.clone();
    warnings.extend(lints::all(&space, options));
    warnings.extend(supervisor.iter().flat_map(|supervisor| supervisor.notes().iter().cloned()));
    let findings = program.model.requirements.iter().zip(prover.verdicts(&space));
    let requirements = findings
        .map(|(requirement, verdict)| Finding { name: requirement.name.value.clone(), verdict });
    Ok(Report { warnings, requirements: requirements.collect(), states: space.states.len() })
}

/// The warnings of [`check`], from a search that is kept short.
pub(crate) fn lint(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    options: &Options,
) -> Result<Vec<Diagnostic>> {
    let options = &lints::bounded(program.model, options);
    let space = Prover::new(program, supervisor, options)?.explore(Timing::AnyOrder, options);
    Ok([program.model.warnings.clone(), lints::all(&space, options)].concat())
}

/// Fails for the first requirement that is not proved.
pub(crate) fn require_proved(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    options: &Options,
) -> Result<()> {
    if program.model.requirements.is_empty() {
        return Ok(());
    }
    let prover = Prover::new(program, supervisor, options)?;
    let verdicts = prover.verdicts(&prover.explore(Timing::AnyOrder, options));
    for (Requirement { name, .. }, verdict) in program.model.requirements.iter().zip(verdicts) {
        let message = match verdict {
            Verdict::Proved => continue,
            Verdict::Violated(trace) if trace.is_empty() => {
                format!("`{name}` is violated from the start")
            }
            Verdict::Violated(trace) => {
                format!("`{name}` is violated after: {}", shell_words(&trace))
            }
            Verdict::Unknown(why) => format!("`{name}` is not proved: {why}"),
        };
        let help =
            "`fpn run` replays a trace, and `fpn compile --unchecked` compiles the model as it is";
        return Err(name
            .span
            .error(format!("the requirement {message}"))
            .with_kind(ErrorKind::Refused)
            .with_help(help));
    }
    Ok(())
}

/// The graph of the states that a controller can reach, under its supervisor if it has one.
pub(crate) fn state_graph<'m>(program: &'m Program<'m>, options: &Options) -> Result<Space<'m>> {
    let supervisor = supervisor::in_force(program, options)?;
    let prover = Prover { whole: true, ..Prover::new(program, supervisor.as_ref(), options)? };
    let space = prover.explore(Timing::AnyOrder, options);
    space.cut_off.map_or(Ok(space), |cut_off| Err(cut_off.into()))
}

struct Prover<'m, 'a> {
    program: &'m Program<'m>,
    supervisor: Option<&'a Supervisor>,
    level: f64,
    /// States keep even the degrees that decide nothing.
    whole: bool,
    options: &'a Options,
}

/// Leaves out what the supervisor refuses, judged by the same diagram that the device runs.
struct ClosedLoop<'a> {
    supervisor: Option<(&'a Supervisor, &'a Machine<'a>)>,
}

impl Expansion for ClosedLoop<'_> {
    fn takes(&mut self, state: &[u64], stimulus: Option<&Stimulus>, _: &Outcome) -> bool {
        let (Some((supervisor, machine)), Some(label)) =
            (&self.supervisor, stimulus.and_then(Stimulus::label))
        else {
            return true;
        };
        supervisor.allows(supervisor.permit_of(label, |cell| machine.degree(state, cell)))
    }
}

impl<'m, 'a> Prover<'m, 'a> {
    fn new(
        program: &'m Program<'m>,
        supervisor: Option<&'a Supervisor>,
        options: &'a Options,
    ) -> Result<Self> {
        Ok(Self {
            program,
            supervisor,
            level: options.level_or(program.model.level)?,
            whole: false,
            options,
        })
    }

    fn explore(&self, timing: Timing, options: &Options) -> Space<'m> {
        let machine = Rc::new(match self.supervisor {
            Some(supervisor) => Machine::new(self.program, &supervisor.levels, true, timing),
            None => Machine::new(self.program, &[self.level], self.whole, timing),
        });
        let mut closed_loop =
            ClosedLoop { supervisor: self.supervisor.map(|supervisor| (supervisor, &*machine)) };
        Space::explore(machine.clone(), options, &mut closed_loop)
    }

    fn verdicts(&self, space: &Space<'_>) -> Vec<Verdict> {
        let requirements = &self.program.model.requirements;
        let predecessors = std::cell::LazyCell::new(|| Predecessors::new(space));
        let mut verdicts = Vec::new();
        // The requirements that hang on the order of timers, each with the states that break it.
        let mut doubtful = Vec::new();
        for requirement in requirements {
            let broken = self.broken(space, requirement, || &predecessors);
            let found =
                if space.guesses_order { None } else { violation(space, |id| broken[id as usize]) };
            let is_certain = || match requirement.demand {
                Demand::Never => !broken.contains(&true),
                Demand::CanAlwaysReach => !predecessors
                    .can_reach(self.satisfied(space, requirement), |_| true)
                    .contains(&false),
            };
            verdicts.push(match (found, space.cut_off) {
                (Some(violated), _) => violated,
                (None, None) if !space.guesses_order || is_certain() => Verdict::Proved,
                (None, cut_off) => {
                    let timers = "it may depend on which of the timers that run together is due first, \
                                  and counting every millisecond takes more states than `--max-states` allows";
                    let why = cut_off.map_or(timers.to_owned(), |cut_off| cut_off.to_string());
                    doubtful.extend(space.guesses_order.then_some((verdicts.len(), broken)));
                    Verdict::Unknown(why)
                }
            });
        }
        self.count_ticks(space, doubtful, &mut verdicts);
        verdicts
    }

    /// Settles what it can with real clocks. Long ticks find most violations in few states, and
    /// ticks of 1 ms prove the rest.
    fn count_ticks(
        &self,
        unclocked: &Space<'_>,
        mut doubtful: Vec<(usize, Vec<bool>)>,
        verdicts: &mut [Verdict],
    ) {
        for tick in unclocked.machine.tick_lengths() {
            if doubtful.is_empty() {
                return;
            }
            let space = self.explore(Timing::Ticks(tick), &self.options.for_side_search());
            let predecessors = std::cell::LazyCell::new(|| Predecessors::new(&space));
            doubtful.retain(|(index, broken_unclocked)| {
                let requirement = &self.program.model.requirements[*index];
                let verdict = if space.is_exact() || requirement.demand == Demand::Never {
                    let broken = self.broken(&space, requirement, || &predecessors);
                    violation(&space, |id| broken[id as usize])
                        .or(space.is_exact().then_some(Verdict::Proved))
                } else {
                    let unclocked_id = |id| {
                        unclocked
                            .states
                            .find(&unclocked.machine.without_clocks(space.states.state(id)))
                    };
                    violation(&space, |id| {
                        unclocked_id(id).is_some_and(|id| broken_unclocked[id as usize])
                    })
                };
                let length = |verdict: &Verdict| {
                    if let Verdict::Violated(trace) = verdict { trace.len() } else { usize::MAX }
                };
                if let Some(verdict) = verdict
                    .filter(|new| space.is_exact() || length(new) < length(&verdicts[*index]))
                {
                    verdicts[*index] = verdict;
                }
                // Shorter ticks may still find a shorter trace.
                !space.is_exact() && length(&verdicts[*index]) > 0
            });
        }
    }

    fn satisfied(&self, space: &Space<'_>, requirement: &Requirement) -> Vec<bool> {
        space
            .states
            .ids()
            .map(|id| {
                degree::at_least(
                    space.machine.merit(space.states.state(id), requirement),
                    self.level,
                )
            })
            .collect()
    }

    /// The states that are known to break a requirement.
    fn broken<'p>(
        &self,
        space: &Space<'_>,
        requirement: &Requirement,
        predecessors: impl FnOnce() -> &'p Predecessors<'p, 'p>,
    ) -> Vec<bool> {
        let mut fine = self.satisfied(space, requirement);
        if requirement.demand == Demand::CanAlwaysReach {
            // Anything may lie beyond a state that the search did not finish.
            fine[space.finished()..].fill(true);
            fine = predecessors().may_reach(fine, |_| true);
        }
        fine.into_iter().map(|fine| !fine).collect()
    }
}

fn violation(space: &Space<'_>, is_broken: impl Fn(u32) -> bool) -> Option<Verdict> {
    space.states.ids().find(|&id| is_broken(id))?;
    space.nearest(is_broken, |_| true).map(|(_, edges)| Verdict::Violated(space.trace(&edges, 0)))
}
