//! Writes arrays, samples, ticks, flags, requirements and assumptions. Constants and definitions are
//! written out where they were used.

use std::ops::Range;

use super::{File, allowed, inline, list, quoted};
use crate::base::lint::Subject;
use crate::base::text::format_duration;
use crate::model::formula::Formula;
use crate::model::{Array, Demand, Flag, Requirement};

/// Each array, and each item that is in none: its name, its members, and whether it is an array.
pub(super) fn items<'m>(
    all: Range<usize>,
    arrays: &'m [Array],
    name: impl Fn(usize) -> &'m String,
) -> Vec<(&'m str, Range<usize>, bool)> {
    let item = |at: usize| match arrays.iter().find(|array| array.members.contains(&at)) {
        Some(Array { name, members }) => {
            (at == members.start).then(|| (name.value.as_str(), members.clone(), true))
        }
        None => Some((name(at).as_str(), at..at + 1, false)),
    };
    all.filter_map(item).collect()
}

/// One expression that is each member's own.
pub(super) fn by_index(texts: &[String], first: usize) -> String {
    if texts.iter().all(|text| *text == texts[0]) {
        return texts[0].clone();
    }
    let (low, high) = texts.split_at(texts.len() / 2);
    format!(
        "if(i < {}, {}, {})",
        first + low.len(),
        by_index(low, first),
        by_index(high, first + low.len())
    )
}

impl File<'_> {
    pub(super) fn additions(&mut self) {
        let model = self.model;
        let samples = model.samples.iter().map(|sample| {
            let reads =
                list(sample.variables.iter().map(|&at| quoted(&model.variables[at].name.value)));
            let timeout = model.variables[sample.variables[0]]
                .timeout
                .map(|ms| ("timeout", quoted(&format_duration(ms))));
            (sample.name.value.as_str(), inline([("reads", reads)].into_iter().chain(timeout)))
        });
        self.table(&["samples"], samples);
        self.table(
            &["ticks"],
            model
                .ticks
                .iter()
                .map(|(name, ms)| (name.value.as_str(), quoted(&format_duration(*ms)))),
        );

        let first = model.flags.first().map_or(0, |flag| flag.place);
        let all = items(first..first + model.flags.len(), &model.flag_arrays, |place| {
            &model.places[place].name.value
        });
        let flags = all.into_iter().map(|(name, places, is_array)| {
            let members = &model.flags[places.start - first..places.end - first];
            let text = |of: fn(&Flag) -> &Formula| {
                quoted(&by_index(
                    &members.iter().map(|flag| model.formula_text(of(flag))).collect::<Vec<_>>(),
                    0,
                ))
            };
            let mut entries = vec![(
                if members[0].is_derived { "is" } else { "raise" },
                text(|flag| &flag.raise),
            )];
            let clears = !members[0].is_derived
                && members.iter().any(|flag| flag.clear.as_constant() != Some(false));
            entries.extend(clears.then(|| ("clear", text(|flag| &flag.clear))));
            entries.extend(is_array.then(|| ("count", members.len().to_string())));
            (name, inline(entries.into_iter().chain(allowed(model, Subject::Place(places.start)))))
        });
        self.table(&["flags"], flags);
    }

    /// `first` is how many of them come before these.
    pub(super) fn demands(&mut self, table: &str, all: &[Requirement], first: usize) {
        let model = self.model;
        let entries = (first..).zip(all).map(|(index, requirement)| {
            let time = |key, ms| Some((key, quoted(&model.time_text(ms, &requirement.length))));
            let (key, time) = match requirement.demand {
                Demand::Never => ("never", None),
                Demand::CanAlwaysReach => ("can_always_reach", None),
                Demand::AtMost(ms) => ("lasts", time("at_most", ms)),
                Demand::AtLeast(ms) => ("lasts", time("at_least", ms)),
            };
            let formula = (key, quoted(&model.formula_text(&requirement.formula)));
            let unless =
                requirement.unless.iter().map(|own| ("unless", quoted(&model.formula_text(own))));
            let entries = [formula]
                .into_iter()
                .chain(time)
                .chain(unless)
                .chain(allowed(model, Subject::Requirement(index)));
            (requirement.name.value.as_str(), inline(entries))
        });
        self.table(&[table], entries);
    }
}
