//! A program, printed for people.

use std::fmt;

use super::{Action, Group, Program, Step};
use crate::base::text::{format_duration, short};
use crate::model::Label;

impl fmt::Display for Program<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let model = self.model;
        let words = (0..model.words.len()).filter(|&word| self.matched[word]);
        writeln!(f, "state")?;
        line(f, 1, [("places", self.places(0..model.places.len()))])?;
        line(f, 1, [("matches", self.words(words, ", "))])?;
        for (event, step) in model.events.iter().zip(&self.events) {
            self.step(f, &format!("on {event}"), step)?;
        }
        for (variable, step) in model.variables.iter().zip(&self.variables) {
            self.step(f, &format!("on an input of {}", variable.name), step)?;
        }
        for timer in &self.timers {
            writeln!(f, "after {}", format_duration(timer.ms))?;
            self.group(f, &timer.group)?;
        }
        Ok(())
    }
}

impl Program<'_> {
    fn step(&self, f: &mut fmt::Formatter<'_>, title: &str, step: &Step) -> fmt::Result {
        if !step.groups.is_empty() {
            writeln!(f, "{title}")?;
        }
        line(
            f,
            1,
            [("empty", joined(step.lapsing.iter().map(|&at| &self.model.outputs[at].name), ", "))],
        )?;
        step.groups.iter().try_for_each(|group| self.group(f, group))
    }

    fn group(&self, f: &mut fmt::Formatter<'_>, group: &Group) -> fmt::Result {
        let kind = if group.min_match.is_some() { "switch" } else { "rules" };
        let [taken, read] =
            [&group.taken, &group.read].map(|places| self.places(places.iter().copied()));
        line(f, 1, [("try", kind.to_owned()), ("take", taken), ("read", read)])?;
        group.members.iter().try_for_each(|&member| self.action(f, &self.actions[member]))
    }

    fn action(&self, f: &mut fmt::Formatter<'_>, action: &Action<'_>) -> fmt::Result {
        let matched = self.words(action.words.iter().copied(), " and ");
        let min_match = action.min_match.filter(|_| !matched.is_empty());
        let arcs = action.arcs().map(|(place, beta)| match beta {
            1.0 => self.places([place]),
            _ => format!("{}/{}", short(beta), self.places([place])),
        });
        let timer = |&at: &usize| &self.actions[self.timers[at].group.members[0]].transition.name;
        let parts = [
            ("fire", action.transition.name.value.clone()),
            ("match", matched),
            ("at least", min_match.map(short).unwrap_or_default()),
            ("threshold", action.threshold.map(short).unwrap_or_default()),
            ("mark", joined(arcs, ", ")),
            ("look at the timer of", joined(action.timers.iter().map(timer), ", ")),
        ];
        line(f, 2, parts)
    }

    fn places(&self, places: impl IntoIterator<Item = usize>) -> String {
        joined(places.into_iter().map(|place| &self.model.places[place].name), ", ")
    }

    fn words(&self, words: impl Iterator<Item = usize>, between: &str) -> String {
        joined(words.map(|word| self.model.label_name(Label::Word(word))), between)
    }
}

fn joined(items: impl Iterator<Item = impl ToString>, between: &str) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(between)
}

/// Writes the parts that have something to say, if any do.
fn line<const N: usize>(
    f: &mut fmt::Formatter<'_>,
    depth: usize,
    parts: [(&str, String); N],
) -> fmt::Result {
    let parts = parts.into_iter().filter(|(_, text)| !text.is_empty());
    match joined(parts.map(|(verb, text)| format!("{verb} {text}")), "; ") {
        text if text.is_empty() => Ok(()),
        text => writeln!(f, "{}{text}", "  ".repeat(depth)),
    }
}
