//! Deciding requirements.

use std::time::Duration;

use super::{lints, supervisor};
use crate::base::count::Count;
use crate::base::error::{Diagnostic, Error, ErrorKind, Result};
use crate::base::options::Options;

use crate::model::Requirement;
use crate::program::{Claim, Program};
use crate::solve::{Budget, aiger};
use crate::verify::circuit::Circuit;
use crate::verify::prover::{Decision, Prover};
use crate::verify::supervisor::Supervisor;
use crate::verify::{Space, Timing, Verdict, moment};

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
    /// The states explored. Those that no comparison can tell apart count as one, and so does a set
    /// of them that an induction looks at.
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
    /// What decided it, for a person to read: `induction`, say.
    pub method: &'static str,
    /// How long that took.
    pub time: Duration,
    /// A proof in SMT-LIB, if [`Options::certificates`] asks for one and an invariant was found.
    pub certificate: Option<String>,
    /// The assumptions that the verdict rests on.
    pub assumptions: Vec<String>,
}

/// The claims of the requirements that the options ask for.
fn chosen(program: &Program<'_>, options: &Options) -> Result<Vec<Claim>> {
    let names = || program.model.requirements.iter().map(|requirement| &requirement.name.value);
    let is_meant = |name: &str, only: &str| {
        name.strip_prefix(only).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
    };
    if let Some(only) = options.only.iter().find(|only| !names().any(|name| is_meant(name, only))) {
        return Err(Error::new(format!("unknown requirement `{only}`")).suggest(only, names()));
    }
    let is_chosen = |name: &str| {
        options.only.is_empty() || options.only.iter().any(|only| is_meant(name, only))
    };
    let claims = program.claims.iter().zip(names()).filter(|(_, name)| is_chosen(name));
    Ok(claims.map(|(claim, _)| claim.clone()).collect())
}

fn name_of(program: &Program<'_>, claim: &Claim) -> String {
    claim
        .requirement
        .map(|at| program.model.requirements[at].name.value.clone())
        .unwrap_or_default()
}

/// The `never` and `lasts` requirements as binary AIGER, with an output for each.
pub(crate) fn export(program: &Program<'_>, options: &Options) -> Result<Vec<u8>> {
    let supervisor = supervisor::in_force(program, options)?;
    let prover = Prover::new(program, supervisor.as_ref(), options)?;
    let budget = &mut Budget::new(u64::MAX, options);
    let mut systems = Vec::new();
    for claim in chosen(program, options)?.iter().filter(|claim| claim.has_certificate()) {
        let slice = prover.slice(claim, false, budget)?;
        let mut circuit = Circuit::new(prover.problem(claim, &slice), budget)?;
        circuit.count(|_| true);
        systems.push((name_of(program, claim), circuit.system));
    }
    match systems.is_empty() {
        true => Err(Error::new("there is no `never` or `lasts` requirement to write as AIGER")),
        false => Ok(aiger::write(&systems)),
    }
}

/// `listener` gets each finding as it comes, in an order that does not depend on the machine.
pub(crate) fn check(
    program: &Program<'_>,
    options: &Options,
    listener: &(dyn Fn(&Finding) + Sync),
) -> Result<Report> {
    let claims = &chosen(program, options)?;
    let supervisor = supervisor::in_force(program, options)?;
    let bounded = lints::bounded(program, options);
    let prover = Prover::new(program, supervisor.as_ref(), options)?;
    let finding = |index: usize, Decision { verdict, method, time, certificate }| Finding {
        name: name_of(program, &claims[index]),
        verdict,
        method,
        time,
        certificate,
        assumptions: program.model.assumptions.iter().map(|of| of.name.value.clone()).collect(),
    };
    let (decisions, states) =
        Prover { claims, options: if claims.is_empty() { &bounded } else { options }, ..prover }
            .decide(&|index, decision| listener(&finding(index, decision.clone())));
    let (mut warnings, notes) = lints::all(Prover { options: &bounded, ..prover });
    warnings.extend(supervisor.iter().flat_map(|supervisor| supervisor.notes().iter().cloned()));
    let requirements = decisions.into_iter().enumerate().map(|(index, own)| finding(index, own));
    Ok(Report {
        warnings,
        notes,
        requirements: requirements.collect(),
        states: states.saturated(),
        exact_states: states,
    })
}

/// For each of some transitions, the verdict on the claim that it never fires.
pub(crate) fn ways_to_fire(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    transitions: &[usize],
    options: &Options,
) -> Result<Vec<Verdict>> {
    let claims: Vec<Claim> = transitions.iter().map(|&at| Claim::never_fired(vec![at])).collect();
    let options = &options.clone().search(crate::base::options::Search::Induction);
    Ok(Prover { claims: &claims, ..Prover::new(program, supervisor, options)? }.verdicts_alone())
}

/// The warnings of [`check`], from a search that is kept short.
pub(crate) fn lint(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    options: &Options,
) -> Result<Vec<Diagnostic>> {
    Ok(lints::all(Prover::new(program, supervisor, &lints::bounded(program, options))?).0)
}

/// One for each requirement, with no lints.
pub(crate) fn verdicts(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    options: &Options,
) -> Result<Vec<Verdict>> {
    if program.claims.is_empty() {
        return Ok(Vec::new());
    }
    Ok(Prover::new(program, supervisor, options)?.verdicts_alone())
}

/// Fails for the first requirement that is not proved.
pub(crate) fn require_proved(
    program: &Program<'_>,
    supervisor: Option<&Supervisor>,
    options: &Options,
) -> Result<()> {
    let verdicts = verdicts(program, supervisor, options)?;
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
    program.model.require_listed("a graph of the states")?;
    let supervisor = supervisor::in_force(program, options)?;
    let space = Prover::new(program, supervisor.as_ref(), options)?.explore(
        Timing::AnyOrder,
        true,
        None,
        options,
    );
    space.cut_off.map_or(Ok(space), |cut_off| Err(cut_off.into()))
}
