//! Says why a transition can never fire, by asking which of its needs no settled state meets.

use crate::base::error::Diagnostic;
use crate::base::lint::{Lint, Subject};
use crate::base::text::format_duration;
use crate::model::Trigger;
use crate::program::ops::{Grade, Test};
use crate::program::{Action, Claim, Program};
use crate::verify::Verdict;
use crate::verify::prover::Prover;

/// `idle` is sorted. The prover has no supervisor.
pub(super) fn warnings(prover: Prover<'_, '_>, idle: &[usize]) -> Vec<Diagnostic> {
    const MOST_EXPLAINED: usize = 40;
    let program = prover.program;
    let needs: Vec<Vec<(Test, String)>> =
        idle.iter().take(MOST_EXPLAINED).map(|&index| needs(program, index, idle)).collect();
    let claims: Vec<Claim> = needs
        .iter()
        .flatten()
        .map(|(test, _)| Claim::never(Grade::Crisp(test.clone())).without_trace())
        .collect();
    let verdicts =
        (!claims.is_empty()).then(|| Prover { claims: &claims, ..prover }.verdicts_alone());
    let (mut verdicts, mut needs) = (verdicts.into_iter().flatten(), needs.into_iter());
    let warn = |&index: &usize| {
        let answers: Vec<_> = needs.next().into_iter().flatten().zip(&mut verdicts).collect();
        let cause =
            match answers.iter().find(|(_, verdict)| !matches!(verdict, Verdict::Violated(_))) {
                Some(((_, cause), Verdict::Proved)) => cause.clone(),
                None if !answers.is_empty() => beaten(program, index, idle),
                _ => "the search for its cause gave up".to_owned(),
            };
        let name = &program.actions[index].transition.name;
        Diagnostic::new(format!("`{name}` can never fire: {cause}"), &name.span)
            .about(Lint::NeverFires, Subject::Transition(index))
    };
    idle.iter().map(warn).collect()
}

fn listed<'a>(names: impl Iterator<Item = &'a str>, joint: &str) -> String {
    names.take(6).map(|name| format!("`{name}`")).collect::<Vec<_>>().join(joint)
}

/// The others that do fire, take one of its places, and pass a test.
fn rivals(
    program: &Program<'_>,
    index: usize,
    idle: &[usize],
    is_rival: impl Fn(usize, &Action<'_>) -> bool,
) -> Option<String> {
    let own = &program.actions[index];
    let rivals = program.actions.iter().enumerate().filter(|&(at, other)| {
        idle.binary_search(&at).is_err()
            && own.inputs().any(|place| other.taken.contains(&place))
            && is_rival(at, other)
    });
    let names = listed(rivals.map(|(_, rival)| rival.transition.name.value.as_str()), " or ");
    Some(names).filter(|names| !names.is_empty())
}

/// What it needs, from the least to all, each with what to say if that never holds.
fn needs(program: &Program<'_>, index: usize, idle: &[usize]) -> Vec<(Test, String)> {
    const MOST_ENTRIES: usize = 6;
    let (model, action) = (program.model, &program.actions[index]);
    let own = action.transition;
    let places = own.inputs.iter().map(|&at| &model.places[at].name);
    let names = || places.clone().chain(own.groups.iter().map(|&at| &model.groups[at].name));
    let from = listed(names().map(|name| name.value.as_str()), " and ");
    let is_marked = |entry: &[usize]| Test::any(entry.iter().copied().map(Test::is_marked));
    let conditions = |_, other: &Action<'_>| other.transition.trigger == Trigger::Settling;
    let leavers = rivals(program, index, idle, conditions);

    let mut needs = Vec::new();
    for (entry, name) in model.entries(own).zip(names()).take(MOST_ENTRIES) {
        let marks = |(at, other): (usize, &crate::model::Transition)| {
            idle.binary_search(&at).is_err() && entry.iter().any(|&place| other.marks(place))
        };
        let is_entered = entry.iter().any(|&place| model.places[place].initial > 0.0)
            || model.transitions.iter().enumerate().any(marks);
        let cause = match leavers.as_ref().filter(|_| is_entered) {
            Some(leavers) => {
                format!("{leavers} always leaves `{name}` first, in the same settling")
            }
            None => format!("`{name}` is never marked"),
        };
        needs.push((is_marked(entry), cause));
    }
    needs.push((
        Test::all(model.entries(own).map(is_marked)),
        format!("{from} are never marked together"),
    ));
    needs.push((action.enabled.clone(), format!("{from} never holds its `threshold`")));
    let asked = own.guard().map(|guard| model.formula_text(&guard));
    let asked = [model.on_text(own).filter(|_| own.word().is_some()), asked];
    let asked = asked.into_iter().flatten().collect::<Vec<_>>().join(" and ");
    needs.push((action.matches(), format!("`{asked}` never holds")));
    let cause = match leavers {
        Some(leavers) => format!("`{asked}` never holds in {from}, or {leavers} has left it first"),
        None if from.is_empty() => format!("`{asked}` never holds"),
        None => format!("`{asked}` never holds in {from}"),
    };
    needs.push((action.is_ready(), cause));
    needs
}

/// For one that is ready in some settled state.
fn beaten(program: &Program<'_>, index: usize, idle: &[usize]) -> String {
    if let Trigger::After(ms) = program.actions[index].transition.trigger {
        let is_prompt = |_, other: &Action<'_>| matches!(other.transition.trigger, Trigger::After(own) if own <= ms);
        let by = rivals(program, index, idle, is_prompt)
            .map(|names| format!(", as {names} is due first"));
        return format!(
            "its timer never runs for the whole {}{}",
            format_duration(ms),
            by.unwrap_or_default()
        );
    }
    match rivals(program, index, idle, |at, _| at < index) {
        Some(names) => format!("{names} comes earlier and always beats it"),
        None => "it is never ready at the moment of its input".to_owned(),
    }
}
