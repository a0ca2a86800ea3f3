//! Deciding requirements.

use super::explicit::Prover;
use super::machine::Timing;
use super::{Space, lints, supervisor};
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

fn prover<'m, 'a>(
    program: &'m Program<'m>,
    supervisor: Option<&'a Supervisor>,
    options: &'a Options,
) -> Result<Prover<'m, 'a>>
where
    'm: 'a,
{
    Ok(Prover {
        program,
        supervisor,
        claims: &program.claims,
        level: options.level_or(program.model.level)?,
        options,
    })
}

pub(crate) fn check(program: &Program<'_>, options: &Options) -> Result<Report> {
    let supervisor = supervisor::in_force(program, options)?;
    let prover = prover(program, supervisor.as_ref(), options)?;
    let bounded = lints::bounded(program, options);
    let space = prover.explore(
        Timing::AnyOrder,
        false,
        None,
        if program.claims.is_empty() { &bounded } else { options },
    );
    let (mut warnings, notes) = lints::all(prover, &space);
    warnings.extend(supervisor.iter().flat_map(|supervisor| supervisor.notes().iter().cloned()));
    let findings = program.model.requirements.iter().zip(prover.verdicts(&space));
    let requirements = findings
        .map(|(requirement, verdict)| Finding { name: requirement.name.value.clone(), verdict });
    Ok(Report { warnings, notes, requirements: requirements.collect(), states: space.states.len() })
}

/// The warnings of [`check`], from a search that is kept short.
pub(crate) fn lint(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    options: &Options,
) -> Result<Vec<Diagnostic>> {
    let options = &lints::bounded(program, options);
    let prover = prover(program, supervisor, options)?;
    Ok(lints::all(prover, &prover.explore(Timing::AnyOrder, false, None, options)).0)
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
    let prover = prover(program, supervisor, options)?;
    let verdicts = prover.verdicts(&prover.explore(Timing::AnyOrder, false, None, options));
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
    let space = prover(program, supervisor.as_ref(), options)?.explore(
        Timing::AnyOrder,
        true,
        None,
        options,
    );
    space.cut_off.map_or(Ok(space), |cut_off| Err(cut_off.into()))
}

/// Verdicts from a search that is kept short.
pub(super) fn decide_briefly(prover: Prover<'_, '_>) -> Vec<Verdict> {
    if prover.claims.is_empty() {
        return Vec::new();
    }
    let prover = Prover { options: &lints::bounded(prover.program, prover.options), ..prover };
    prover.verdicts(&prover.explore(Timing::AnyOrder, false, None, prover.options))
}
