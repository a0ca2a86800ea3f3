//! A counterexample as a person would tell it: what comes when, what it does, and where it breaks.

use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::text::{count, format_moment, short};
use crate::model::input::{Input, InputKind};
use crate::model::{Demand, Model};
use crate::reference::{Controller, Watch};

#[derive(Clone)]
pub(crate) struct Line {
    /// A line that stands for repeats has no time.
    pub(crate) ms: Option<u64>,
    pub(crate) input: String,
    pub(crate) effect: String,
    /// When all that it stands for is over: how many inputs have been taken whole, and the time.
    pub(crate) reached: (usize, u64),
}

pub(crate) fn story(
    model: &Model,
    requirement: usize,
    trace: &[String],
    options: &Options,
) -> Result<Vec<Line>> {
    let (mut watch, mut now, mut told) = (Watch::new(model, options)?, 0, Vec::<Line>::new());
    let line = |reached: (usize, u64), input: &str, effect: String| Line {
        ms: Some(reached.1),
        input: input.to_owned(),
        effect,
        reached,
    };
    told.push(line((0, 0), "", format!("starts in {}", modes(watch.controller(), |_| true))));
    let mut latest = Default::default();
    for (taken, text) in trace.iter().enumerate() {
        let input = model.vocabulary().parse_next(text, &mut latest)?;
        let InputKind::Elapsed(mut left) = input.0 else {
            told.push(line((taken + 1, now), text, step(&mut watch, &input)));
            continue;
        };
        while left > 0 && !watch.has_broken(requirement) {
            let ms = watch.until_broken(
                requirement,
                watch.controller().next_timer().map_or(left, |due| due.min(left)),
            );
            let effect = step(&mut watch, &Input(InputKind::Elapsed(ms)));
            (now, left) = (now + u64::from(ms), left - ms);
            told.extend((!effect.is_empty()).then(|| line((taken, now), "", effect)));
        }
    }
    let of = &model.requirements[requirement];
    let formula = model.formula_text(&of.formula);
    let end = match of.demand {
        Demand::Never => format!("`{formula}` holds"),
        Demand::CanAlwaysReach => format!("no inputs lead to `{formula}` any more"),
        Demand::AtMost(ms) => {
            format!(
                "`{formula}` has lasted more than {}, and could go on",
                model.time_text(ms, &of.length)
            )
        }
        Demand::AtLeast(ms) => {
            format!("`{formula}` has ended before {}", model.time_text(ms, &of.length))
        }
    };
    // Twice, for repeats within repeats.
    let last = line((trace.len(), now), "", format!("broken: {end}"));
    Ok(fold(&fold(&told)).into_iter().chain([last]).collect())
}

fn modes(controller: &Controller<'_>, is_shown: impl Fn(usize) -> bool) -> String {
    let is_own = |place: usize| controller.model.places[place].output.is_none();
    controller.model.marking_text(|place| {
        if is_own(place) && is_shown(place) { controller.marking()[place] } else { 0.0 }
    })
}

/// Takes an input, and says what it did.
fn step(watch: &mut Watch<'_>, input: &Input) -> String {
    let before = watch.controller().clone();
    let (fired, after, model) = (watch.step(input), watch.controller(), before.model);
    let mut effects = Vec::new();
    for (index, of) in model.variables.iter().enumerate() {
        let has_run_out = matches!(input.0, InputKind::Elapsed(_))
            && before.timeouts[index].is_some()
            && after.timeouts[index].is_none();
        effects.extend(has_run_out.then(|| {
            format!("{} times out", of.sample.map_or(&of.name, |at| &model.samples[at].name))
        }));
    }
    let is_flag = |place: usize| model.flags.iter().any(|flag| flag.place == place);
    let is_entered = |place: usize| {
        model.places[place].output.is_none()
            && !is_flag(place)
            && after.marking()[place] > before.marking()[place]
    };
    let has_entered = (0..model.places.len()).any(is_entered);
    let fired = fired.into_iter().map(|index| &model.transitions[index]);
    let moves = fired
        .filter(|of| model.is_switch(of) || of.arcs.iter().any(|&(place, _)| is_entered(place)));
    let names = moves.map(|of| of.name.value.as_str()).collect::<Vec<_>>().join(", ");
    effects.extend((!names.is_empty()).then(|| {
        if has_entered { format!("{names} → {}", modes(after, is_entered)) } else { names }
    }));
    for (verb, is_marked) in [("raises", true), ("clears", false)] {
        let has_changed = |&place: &usize| {
            [&before, after].map(|own| own.marking()[place] > 0.0) == [!is_marked, is_marked]
        };
        let changed: Vec<&str> = model
            .flags
            .iter()
            .map(|flag| flag.place)
            .filter(has_changed)
            .map(|place| model.places[place].name.value.as_str())
            .collect();
        effects.extend((!changed.is_empty()).then(|| format!("{verb} {}", changed.join(", "))));
    }
    for ((of, old), new) in model.outputs.iter().zip(before.outputs()).zip(after.outputs()) {
        effects.extend((short(old) != short(new)).then(|| format!("{} = {}", of.name, short(new))));
    }
    effects.join("; ")
}

fn fold(told: &[Line]) -> Vec<Line> {
    const LONGEST_PERIOD: usize = 24;
    // What stands for repeats says when they end, which is never the same twice.
    let is_same = |a: &Line, b: &Line| {
        a.input == b.input && (a.ms.or(b.ms).is_none() || a.effect == b.effect)
    };
    let (mut folded, mut rest) = (Vec::new(), told);
    while !rest.is_empty() {
        let repeats = |period: usize| {
            rest.iter().zip(rest.iter().skip(period)).take_while(|(a, b)| is_same(a, b)).count()
                / period
        };
        let found = (1..=LONGEST_PERIOD)
            .map(|period| (period, repeats(period)))
            .find(|&(period, times)| period * times > 1);
        let (period, times) = found.unwrap_or((1, 0));
        let (all, later) = rest.split_at(period * (times + 1));
        folded.extend_from_slice(&all[..period]);
        if let Some(&Line { reached, .. }) = all.last().filter(|_| times > 0) {
            let what =
                if period == 1 { "the same".to_owned() } else { format!("these {period} lines") };
            let effect =
                format!("{what} {}, until {}", count(times, "more time"), format_moment(reached.1));
            folded.push(Line { ms: None, input: "...".to_owned(), effect, reached });
        }
        rest = later;
    }
    folded
}
