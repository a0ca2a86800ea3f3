//! Why a controller refused an input.

use std::collections::VecDeque;

use crate::base::degree::FULL_SCALE;
use crate::base::text::{format_duration, short};
use crate::model::Model;
use crate::model::input::{Input, InputKind};
use crate::reference::Watch;
use crate::simulation::Simulation;

/// A reason must come at once, so the search for an example is short.
const MOST_STATES: usize = 300;

/// What would follow the input and break a requirement, among events that cannot be refused.
fn example(model: &Model, watch: &Watch<'_>, input: &Input) -> Option<String> {
    let mut start = watch.clone();
    start.step(input);
    let mut open = VecDeque::from([(start, Vec::<String>::new())]);
    for _ in 0..MOST_STATES {
        let (own, path) = open.pop_front()?;
        if let Some(name) = own.broken().find(|name| watch.broken().all(|old| old != *name)) {
            let cause =
                if path.is_empty() { "it".to_owned() } else { format!("then {}", path.join(", ")) };
            return Some(format!("{cause} would break {name}"));
        }
        let labels = model.vocabulary().labels().filter(|own| !model.controllable.contains(own));
        let events = labels.map(|label| (InputKind::Label(label), model.label_name(label)));
        let wait = own
            .controller()
            .next_timer()
            .map(|ms| (InputKind::Elapsed(ms), format!("+{}", format_duration(ms))));
        for (input, name) in events.chain(wait) {
            let mut next = own.clone();
            if !next.step(&Input(input)).is_empty() {
                open.push_back((next, [&path[..], &[name]].concat()));
            }
        }
    }
    None
}

pub(super) fn permit(run: &Simulation<'_>, input: &Input) -> f64 {
    f64::from(input.lend(|own| run.core.permit(own)).to_bits()) / FULL_SCALE
}

pub(super) fn reason(model: &Model, run: &Simulation<'_>, input: &Input) -> String {
    let text = model.vocabulary().text(&input.0);
    if !matches!(input.0, InputKind::Label(_)) {
        let formulas = model.variables.iter().filter_map(|of| of.valid.as_ref());
        let formulas: Vec<String> = formulas.take(3).map(|own| model.formula_text(own)).collect();
        return format!("{text} is refused, because `valid` asks for {}.", formulas.join("; "));
    }
    let level = f64::from(run.core.level().to_bits()) / FULL_SCALE;
    let why = run.watch.as_ref().and_then(|watch| example(model, watch, input));
    format!(
        "The supervisor refuses {text}, because {}. Its permit is {}, and it needs {}.",
        why.as_deref().unwrap_or("after it the requirements could not all be kept"),
        short(permit(run, input)),
        short(level)
    )
}
