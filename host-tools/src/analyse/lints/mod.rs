//! What is legal in a model, but seldom meant.

mod coverage;
mod decay;
mod faint;
mod firing;
mod idle;
mod rounding;
mod sensors;
mod states;
mod torn;
mod traps;
mod words;

use hashbrown::HashSet;

use crate::base::cut_off::CutOff;
use crate::base::error::Diagnostic;
use crate::base::lint::{Lint, Subject};
use crate::base::options::{Options, Search};
use crate::base::text::{Span, shell_words};
use crate::program::{Claim, Program};
use crate::verify::prover::Prover;
use crate::verify::{Predecessors, Space, Timing, Verdict, moment};

/// For a search that only serves lints: about a second's work, however large each state's is.
pub(super) fn bounded(program: &Program<'_>, options: &Options) -> Options {
    const WORK: usize = 30_000_000;
    let model = program.model;
    let per_state = 30 + model.transitions.len() + model.events.len() + 10 * model.words.len();
    let mut options = options.with_fewer_states(WORK / per_state, CutOff::Share);
    options.max_work = 50_000_000;
    if model.is_wide() {
        options.max_moves = WORK / (300 + 30 * model.transitions.len());
    }
    options
}

/// The warnings and the notes that the model does not allow. The prover's options are [`bounded`].
pub(super) fn all(prover: Prover<'_, '_>) -> (Vec<Diagnostic>, Vec<Diagnostic>) {
    let (program, model) = (prover.program, prover.program.model);
    let space = model
        .unlisted_form
        .is_none()
        .then(|| prover.explore(Timing::AnyOrder, false, None, prover.options));
    let is_large = space
        .as_ref()
        .is_none_or(|space| space.cut_off.is_some() && prover.options.allows(Search::Symbolic));
    let by_induction = prover.options.clone().search(Search::Induction);
    let prover =
        Prover { options: if is_large { &by_induction } else { prover.options }, ..prover };
    let mut warnings = model.warnings.clone();
    warnings.extend(words::shapes(model));
    warnings.extend(words::uncovered(model));
    warnings.extend(firing::all(prover));
    warnings.extend(space.iter().flat_map(coverage::unanswered));
    warnings.extend(decay::cycles(program));
    warnings.extend(space.iter().flat_map(dead_ends));
    warnings.extend(blocked_time(prover));
    warnings.extend(traps::all(program));
    warnings.extend(faint::all(program));
    warnings.extend(rounding::all(model));
    warnings.extend(states::all(prover));
    warnings.retain(|warning| !model.allows(warning));
    // A model that has none of the newer forms may well guard its sensors in firmware.
    warnings
        .into_iter()
        .partition(|warning| model.is_wide() || !matches!(warning.lint, Some((Lint::NoTimeout, _))))
}

/// Assumptions that stop time would prove anything.
fn blocked_time(prover: Prover<'_, '_>) -> Option<Diagnostic> {
    let first = prover.program.model.assumptions.first()?;
    let claims = &[Claim::time_can_pass()];
    let Verdict::Violated(trace) = Prover { claims, ..prover }.verdicts_alone().pop()? else {
        return None;
    };
    let warning = Diagnostic::new(
        format!("the assumptions never let time pass again, {}", moment(&trace)),
        &first.name.span,
    );
    let help = "no requirement can break from there, so weaken the assumption that cannot be kept";
    Some(warning.with_help(help).about(Lint::BlockedTime, Subject::Model))
}

/// The nearest few markings after which nothing can ever fire.
fn dead_ends(space: &Space<'_>) -> Vec<Diagnostic> {
    const SHOWN: usize = 5;
    let model = space.machine.program.model;
    let fires = |id: u32| {
        let degree = |id: u32, place: usize| space.machine.degree(space.states.state(id), place);
        let moves_flag =
            |to: u32| model.flags.iter().any(|of| degree(id, of.place) != degree(to, of.place));
        id as usize >= space.finished()
            || space.edges(id).iter().any(|edge| edge.fires() || moves_flag(edge.to))
    };
    let live =
        Predecessors::new(space).may_reach(space.states.ids().map(fires).collect(), |_| true);
    let mut seen = HashSet::new();
    let dead =
        space.states.ids().filter(|&id| !live[id as usize] && seen.insert(space.marking_text(id)));
    let warn = |id: u32| {
        let state = space.states.state(id);
        let marked =
            (0..model.places.len()).find(|&place| space.machine.degree(state, place) > 0.0);
        let (_, edges) = space.nearest(|other| other == id, |_| true).unwrap_or_default();
        let last_fired = edges
            .last()
            .and_then(|&edge| space.machine.step_of(space.stimulus(edge)?).0.groups.first());
        let span = match (marked, last_fired) {
            (Some(place), _) => model.places[place].name.span.clone(),
            (None, Some(group)) => model.transitions[group.members[0]].name.span.clone(),
            (None, None) => {
                model.places.first().map_or_else(Span::default, |place| place.name.span.clone())
            }
        };
        let message = match (edges.is_empty(), space.guesses_order) {
            (true, _) => "nothing leaves the initial state: no input fires anything".to_owned(),
            (false, true) => format!(
                "nothing leaves the state [{}], if the timers can lead to it",
                space.marking_text(id)
            ),
            (false, false) => format!(
                "nothing leaves the state that follows: {}",
                shell_words(&space.trace(&edges, 0))
            ),
        };
        // Any marked place can be the one that is meant to be an end.
        let is_meant =
            |&place: &usize| model.allowed.contains(&(Lint::DeadEnd, Subject::Place(place)));
        let meant = (0..model.places.len())
            .filter(is_meant)
            .find(|&place| space.machine.degree(state, place) > 0.0);
        Diagnostic::new(message, &span)
            .about(Lint::DeadEnd, meant.or(marked).map_or(Subject::Model, Subject::Place))
    };
    dead.take(SHOWN).map(warn).collect()
}
