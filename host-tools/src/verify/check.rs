//! Deciding requirements.

use super::machine::Timing;
use super::prover::Prover;
use super::{Space, lints, supervisor};
use crate::base::count::Count;
use crate::base::error::{Diagnostic, ErrorKind, Result};
use crate::base::options::Options;
use crate::base::text::shell_words;
use crate::model::Requirement;
use crate::program::Program;
use crate::verify::supervisor::Supervisor;

/// What [`Model::check`](crate::Model::check) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The lints, and the model's own [warnings](crate::Model::warnings).
    pub warnings: Vec<Diagnostic>,
    /// Lints that are seldom a fault in a model of this kind.
    pub notes: Vec<Diagnostic>,
    /// A finding for each requirement, in order.
    pub requirements: Vec<Finding>,
    /// The states explored. Those that no comparison can tell apart count as one.
    pub states: usize,
    /// The same, where they are too many for `states`.
    pub exact_states: Count,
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
    /// These inputs lead to a state that breaks it. They have named words only if readings would not
    /// do. In a small model without timers, no fewer such inputs do.
    Violated(Vec<String>),
    /// The search could not tell, for this reason.
    Unknown(String),
}

/// When something happens, given the inputs that lead to it.
pub(crate) fn moment(trace: &[String]) -> String {
    const MOST_SHOWN: usize = 16;
    match trace.len() {
        0 => "from the start".to_owned(),
        1..=MOST_SHOWN => format!("after: {}", shell_words(trace)),
        inputs => format!("after {inputs} inputs: {} ...", shell_words(&trace[..MOST_SHOWN / 2])),
    }
}

pub(crate) fn check(program: &Program<'_>, options: &Options) -> Result<Report> {
    let supervisor = supervisor::in_force(program, options)?;
    let bounded = lints::bounded(program, options);
    let prover = Prover::new(program, supervisor.as_ref(), options)?;
    let (verdicts, states) =
        if program.claims.is_empty() { Prover { options: &bounded, ..prover } } else { prover }
            .decide();
    let (mut warnings, notes) = lints::all(Prover { options: &bounded, ..prover });
    warnings.extend(supervisor.iter().flat_map(|supervisor| supervisor.notes().iter().cloned()));
    let findings = program.model.requirements.iter().zip(verdicts);
    let requirements = findings
        .map(|(requirement, verdict)| Finding { name: requirement.name.value.clone(), verdict });
    Ok(Report {
        warnings,
        notes,
        requirements: requirements.collect(),
        states: states.saturated(),
        exact_states: states,
    })
}

/// The warnings of [`check`], from a search that is kept short.
pub(crate) fn lint(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    options: &Options,
) -> Result<Vec<Diagnostic>> {
    Ok(lints::all(Prover::new(program, supervisor, &lints::bounded(program, options))?).0)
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
    let (verdicts, _) = Prover::new(program, supervisor, options)?.decide();
    for (Requirement { name, .. }, verdict) in program.model.requirements.iter().zip(verdicts) {
        let message = match verdict {
            Verdict::Proved => continue,
            Verdict::Violated(trace) => format!("`{name}` is violated {}", moment(&trace)),
            Verdict::Unknown(why) => format!("`{name}` is not proved: {why}"),
        };
        let help =
            "`fpn check` tells how, and `fpn compile --unchecked` compiles the model as it is";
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
    let space = Prover::new(program, supervisor.as_ref(), options)?.explore(
        Timing::AnyOrder,
        true,
        None,
        options,
    );
    space.cut_off.map_or(Ok(space), |cut_off| Err(cut_off.into()))
}
