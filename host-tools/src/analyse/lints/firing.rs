//! Lints that watch what fires, with no supervisor in the way.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::analyse::TokenGame;
use crate::base::error::Diagnostic;
use crate::base::lint::{Lint, Subject};
use crate::base::options::Search;
use crate::base::text::Span;
use crate::model::Model;
use crate::model::input::InputKind;
use crate::program::Action;
use crate::verify::prover::Prover;
use crate::verify::{Expansion, Focus, Machine, Outcome, Space, Stimulus, Timing};

pub(super) fn all(prover: Prover<'_, '_>) -> Vec<Diagnostic> {
    let (program, model, options) = (prover.program, prover.program.model, prover.options);
    let unsupervised = Prover { supervisor: None, claims: &[], ..prover };
    if model.unlisted_form.is_some() {
        return super::idle::warnings(
            unsupervised,
            &unsupervised.idle_among((0..program.actions.len()).collect()),
        );
    }
    let machine = Rc::new(Machine::new(program, Focus::NOTHING, Timing::AnyOrder, None));
    let mut watcher = Watcher::new(&machine);
    let cut_off = Space::explore(machine.clone(), options, &mut watcher).cut_off;

    let mut warnings: Vec<Diagnostic> =
        watcher.flips.iter().map(|(switches, input)| flip(model, switches, input)).collect();
    if let Some(cut_off) = cut_off.filter(|_| watcher.unseen > 0) {
        if !options.allows(Search::Symbolic) {
            let message = format!("some transitions were not seen to fire before {cut_off}");
            warnings.push(
                Diagnostic::new(message, &Span::default()).about(Lint::NeverFires, Subject::Model),
            );
        // In a plain net, one that never wins may still fire in the paper's token game.
        } else if !model.is_plain() {
            let unseen = (0..watcher.seen.len())
                .filter(|&index| !watcher.seen[index].fires && !watcher.seen[index].fires_for_real);
            let idle = unsupervised.idle_among(unseen.collect());
            warnings.extend(super::idle::warnings(unsupervised, &idle));
        }
        return warnings;
    }
    // In the paper's token game, priority does not count.
    let mut in_token_game = vec![false; model.transitions.len()];
    if model.is_plain() && watcher.unseen > 0 {
        let search = TokenGame::new(model).explore(options, |_, transition, _| {
            in_token_game[transition] = true;
            Ok(())
        });
        if search.is_err() {
            in_token_game.fill(true);
        }
    }
    let mut idle = Vec::new();
    for (index, ((action, seen), in_token_game)) in
        program.actions.iter().zip(&watcher.seen).zip(in_token_game).enumerate()
    {
        let name = &action.transition.name;
        let message = if let Some(variable) = unmatched_variable(model, action) {
            format!(
                "no reading can fire `{name}`: no value of `{}` matches its words well enough",
                model.variables[variable].name
            )
        } else if seen.fires_for_real || in_token_game {
            continue;
        } else if let Some(rival) = seen.beaten_by {
            let inputs = if seen.fires { "for any reading" } else { "at all" };
            format!(
                "`{name}` can never fire {inputs}: `{}` comes earlier and always beats it",
                model.transitions[rival].name
            )
        } else if seen.fires {
            format!("no reading can fire `{name}`: only a named word does")
        } else {
            idle.push(index);
            continue;
        };
        warnings.push(
            Diagnostic::new(message, &name.span)
                .about(Lint::NeverFires, Subject::Transition(index)),
        );
    }
    warnings.extend(super::idle::warnings(unsupervised, &idle));
    warnings
}

/// A variable none of whose readings satisfies a transition's words.
fn unmatched_variable(model: &Model, action: &Action<'_>) -> Option<usize> {
    action.words.iter().copied().map(|word| model.words[word].variable).find(|&variable| {
        let words: Vec<_> = action
            .words
            .iter()
            .copied()
            .map(|word| &model.words[word])
            .filter(|word| word.variable == variable)
            .collect();
        let matched =
            |position: usize| words.iter().map(|word| word.degrees[position]).fold(1.0, f64::min);
        !action.is_enough((0..words[0].degrees.len()).map(matched).fold(0.0, f64::max))
    })
}

fn flip(model: &Model, switches: &[usize], input: &InputKind) -> Diagnostic {
    let names: Vec<&str> =
        switches.iter().map(|&switch| model.transitions[switch].name.value.as_str()).collect();
    let input_text = model.vocabulary().text(input);
    let cause = match input {
        InputKind::Reading { .. } => format!("on the steady reading {input_text}"),
        _ => format!("at each `{input_text}` while the readings are steady"),
    };
    let message = format!("`{}` flip modes back and forth {cause}", names.join("` and `"));
    Diagnostic::new(message, &model.transitions[switches[0]].name.span)
        .with_help("leave a gap between their words, or raise `min_match`")
        .about(Lint::Chatter, Subject::Transition(switches[0]))
}

#[derive(Clone, Default)]
struct Seen {
    fires: bool,
    /// It fires for what a device gets: an event, a reading or time, rather than a named word.
    fires_for_real: bool,
    beaten_by: Option<usize>,
}

struct Watcher<'m> {
    machine: &'m Machine<'m>,
    seen: Vec<Seen>,
    /// How many transitions have not yet fired for real.
    unseen: usize,
    /// For each transition, whether it is a switch that words decide.
    can_flip: Vec<bool>,
    has_flippers: bool,
    flips: BTreeMap<Vec<usize>, InputKind>,
}

impl<'m> Watcher<'m> {
    fn new(machine: &'m Machine<'m>) -> Self {
        let actions = &machine.program.actions;
        // Nothing can hold back a rule with no input places, so it needs no search.
        let seen = |rule: &Action<'_>| Seen {
            fires_for_real: rule.inputs().next().is_none()
                && !machine.program.model.is_wide_transition(rule.transition),
            ..Seen::default()
        };
        let mut seen: Vec<Seen> = actions.iter().map(seen).collect();
        machine.fired_at_start.iter().for_each(|&fired| seen[fired].fires_for_real = true);
        let unseen = seen.iter().filter(|seen| !seen.fires_for_real).count();
        let can_flip: Vec<bool> =
            actions.iter().map(|action| action.is_switch() && !action.words.is_empty()).collect();
        Self {
            machine,
            seen,
            unseen,
            has_flippers: can_flip.contains(&true),
            can_flip,
            flips: BTreeMap::new(),
        }
    }

    /// Notes each switch that would have fired, had an earlier one not taken its place.
    fn note_beaten(&mut self, state: &[u64], stimulus: &Stimulus, outcome: &Outcome) {
        let actions = &self.machine.program.actions;
        let mut alone = Outcome::default();
        for group in self
            .machine
            .step_of(stimulus)
            .0
            .groups
            .iter()
            .take_while(|group| group.min_match.is_some())
        {
            let seen = &mut self.seen[group.members[0]];
            if seen.fires_for_real || seen.beaten_by.is_some() {
                continue;
            }
            self.machine.offer(state, stimulus, &mut alone);
            let is_ready =
                self.machine.holds(&actions[group.members[0]].is_ready(), &alone.state, false);
            let takes_input =
                |&rival: &usize| group.inputs().any(|place| actions[rival].taken.contains(&place));
            seen.beaten_by = outcome
                .fired
                .iter()
                .copied()
                .find(takes_input)
                .filter(|&rival| is_ready && rival < group.members[0]);
        }
    }

    /// Repeats an input, and notes the switches if they lead back to the same state.
    fn note_flips(&mut self, stimulus: &Stimulus, outcome: &Outcome) {
        const LONGEST_CYCLE: usize = 4;
        let flippers = |outcome: &Outcome| -> Vec<usize> {
            outcome.fired.iter().copied().filter(|&fired| self.can_flip[fired]).collect()
        };
        if flippers(outcome).is_empty() {
            return;
        }
        let (mut again, mut state, mut switches) =
            (Outcome::default(), outcome.state.clone(), Vec::new());
        for _ in 0..LONGEST_CYCLE {
            self.machine.step(&state, stimulus, &mut again);
            if again.state == state || flippers(&again).is_empty() {
                return;
            }
            switches.extend(flippers(&again));
            state.clone_from(&again.state);
            if state == outcome.state {
                switches.sort_unstable();
                switches.dedup();
                self.flips.entry(switches).or_insert_with(|| stimulus.input.clone());
                return;
            }
        }
    }
}

impl Expansion for Watcher<'_> {
    fn expands(&mut self, _: &[u64]) -> bool {
        self.unseen > 0 || self.has_flippers
    }

    fn takes(&mut self, state: &[u64], stimulus: Option<&Stimulus>, outcome: &Outcome) -> bool {
        let is_real = stimulus
            .is_none_or(|stimulus| stimulus.variable.is_none() || stimulus.label().is_none());
        for &transition in &outcome.fired {
            let seen = &mut self.seen[transition];
            self.unseen -= usize::from(is_real && !seen.fires_for_real);
            (seen.fires, seen.fires_for_real) = (true, seen.fires_for_real || is_real);
        }
        if let Some(stimulus) = stimulus.filter(|_| is_real && !outcome.fired.is_empty()) {
            self.note_beaten(state, stimulus, outcome);
            self.note_flips(stimulus, outcome);
        }
        true
    }
}
