//! What the names in a part are called in the whole.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::parts::Part;
use super::{Amount, ConstantText, Demand, Expression, ModelBuilder, Name};
use crate::base::error::Result;

#[derive(Debug)]
struct Renaming {
    prefix: String,
    /// The places that get no prefix: shared ones, and those of outputs.
    places: HashMap<String, String>,
    /// Also the samples, commands and ticks.
    events: HashMap<String, String>,
    /// The variables and outputs whose names change.
    quantities: HashMap<String, String>,
}

fn array(name: &str) -> &str {
    name.split('[').next().unwrap_or(name)
}

impl Renaming {
    fn new(inner: &ModelBuilder, part: &Part) -> Result<Self> {
        let places = || inner.places.iter().map(|place| &place.name.value);
        let declared: HashSet<&String> = places().collect();
        if let Some(name) = part.share.iter().find(|name| !declared.contains(&name.value)) {
            let error = name.span.error(format!("`{}` has no place `{name}` to share", part.file));
            return Err(error.suggest(&name.value, places()));
        }
        let set = inner.transitions.iter().flat_map(|transition| &transition.set);
        let stored: HashSet<&str> =
            set.flat_map(|(name, _)| [&name.value[..], array(&name.value)]).collect();
        let (own, inputs): (Vec<_>, Vec<_>) = inner
            .variables
            .iter()
            .partition(|of| of.is.is_some() || stored.contains(&of.name.value[..]));
        let outputs = inner.outputs.iter().map(|output| &output.name);
        let outer: Vec<&Name> = inputs.iter().map(|input| &input.name).chain(outputs).collect();
        let merged = || {
            inner
                .events
                .iter()
                .chain(inner.samples.iter().map(|of| &of.name))
                .chain(&inner.commands)
        };
        let known = || outer.iter().copied().chain(merged()).map(|name| &name.value);
        if let Some((name, _)) =
            part.rename.iter().find(|(name, _)| known().all(|known| *known != name.value))
        {
            let message =
                format!("`{}` has no event, input or output `{name}` to rename", part.file);
            return Err(name.span.error(message).suggest(&name.value, known()));
        }

        let renamed = |name: &Name| {
            let given = part.rename.iter().find(|(old, _)| old.value == name.value);
            (name.value.clone(), given.map_or(name, |(_, new)| new).value.clone())
        };
        let prefix = format!("{}_", part.name);
        let prefixed = own.iter().map(|of| (of.name.value.clone(), format!("{prefix}{}", of.name)));
        let levels = inner.outputs.iter().flat_map(|output| {
            let (old, new) = renamed(&output.name);
            output
                .place_names()
                .map(move |place| (place.value.clone(), place.value.replacen(&old, &new, 1)))
        });
        let shared = part.share.iter().map(|name| (name.value.clone(), name.value.clone()));
        Ok(Self {
            places: levels.chain(shared).collect(),
            events: merged()
                .map(renamed)
                .chain(
                    inner
                        .ticks
                        .iter()
                        .map(|(name, _)| (name.value.clone(), format!("{prefix}{name}"))),
                )
                .collect(),
            quantities: outer.iter().copied().map(renamed).chain(prefixed).collect(),
            prefix,
        })
    }

    fn prefixed(&self, name: &str) -> String {
        format!("{}{name}", self.prefix)
    }

    /// A place or a group.
    fn place(&self, name: &str) -> String {
        self.places.get(name).cloned().unwrap_or_else(|| self.prefixed(name))
    }

    fn quantity(&self, name: &str) -> String {
        self.quantities
            .get(name)
            .cloned()
            .or_else(|| self.member(name))
            .unwrap_or_else(|| name.to_owned())
    }

    /// What starts with an array and an index.
    fn member(&self, name: &str) -> Option<String> {
        Some(self.quantities.get(array(name))?.clone() + &name[array(name).len()..])
    }

    /// An event, a variable or a word.
    fn label(&self, name: &str) -> String {
        let word = name.rmatch_indices('.').find_map(|(dot, _)| {
            Some(format!("{}{}", self.quantities.get(&name[..dot])?, &name[dot..]))
        });
        let whole = self.events.get(name).or(self.quantities.get(name));
        whole.cloned().or(word).or_else(|| self.member(name)).unwrap_or_else(|| name.to_owned())
    }
}

/// From the innermost part outwards.
#[derive(Clone, Debug, Default)]
pub(crate) struct Renamings(Vec<Arc<Renaming>>);

impl Renamings {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn apply(&self, name: &str, rename: fn(&Renaming, &str) -> String) -> String {
        self.0.iter().fold(name.to_owned(), |name, renaming| rename(renaming, &name))
    }

    pub(crate) fn place(&self, name: &str) -> String {
        self.apply(name, Renaming::place)
    }

    pub(crate) fn quantity(&self, name: &str) -> String {
        self.apply(name, Renaming::quantity)
    }

    /// A constant, a definition or a tick.
    pub(crate) fn own(&self, name: &str) -> String {
        self.apply(name, Renaming::prefixed)
    }

    pub(crate) fn label(&self, name: &str) -> String {
        self.apply(name, Renaming::label)
    }
}

impl ModelBuilder {
    /// Gives a part's names the form that they have in the whole.
    pub(super) fn rename_as(&mut self, part: &Part) -> Result<()> {
        let renaming = Arc::new(Renaming::new(self, part)?);
        let change = |name: &mut Name, rename: fn(&Renaming, &str) -> String| {
            name.value = rename(&renaming, &name.value);
        };
        let enclose = |expression: &mut Expression| expression.renamings.0.push(renaming.clone());
        let enclose_amount = |amount: &mut Amount| {
            if let Amount::Sum(sum) = amount {
                enclose(sum);
            }
        };
        // What a part allows everywhere holds for all that it declares.
        let inherit = |allow: &mut Vec<Name>| allow.extend_from_slice(&self.allow);

        self.events
            .iter_mut()
            .chain(&mut self.controllable)
            .chain(&mut self.commands)
            .chain(self.ticks.iter_mut().map(|(name, _)| name))
            .for_each(|name| change(name, Renaming::label));
        for variable in &mut self.variables {
            change(&mut variable.name, Renaming::quantity);
            variable.is.iter_mut().chain(&mut variable.valid).for_each(enclose);
            inherit(&mut variable.allow);
        }
        for output in &mut self.outputs {
            change(&mut output.name, Renaming::quantity);
            output.levels.iter_mut().for_each(|(_, level)| enclose_amount(level));
            inherit(&mut output.allow);
        }
        for place in &mut self.places {
            change(&mut place.name, Renaming::place);
            inherit(&mut place.allow);
        }
        for (name, members) in &mut self.groups {
            members.iter_mut().chain([name]).for_each(|name| change(name, Renaming::place));
        }
        for transition in &mut self.transitions {
            change(&mut transition.name, Renaming::prefixed);
            let arcs = transition.from.iter_mut().chain(&mut transition.to);
            arcs.for_each(|(name, _)| change(name, Renaming::place));
            transition.renamings.0.push(renaming.clone());
            transition
                .on
                .iter_mut()
                .chain(&mut transition.emit)
                .for_each(|name| change(name, Renaming::label));
            transition.when.iter_mut().chain(&mut transition.after).for_each(enclose);
            for (name, value) in &mut transition.set {
                change(name, Renaming::quantity);
                enclose_amount(value);
            }
            inherit(&mut transition.allow);
        }
        for (name, text) in &mut self.constants {
            change(name, Renaming::prefixed);
            match text {
                ConstantText::Single(amount) => enclose_amount(amount),
                ConstantText::List(list) => list.iter_mut().for_each(enclose_amount),
            }
        }
        for (name, text) in &mut self.definitions {
            change(name, Renaming::prefixed);
            enclose(text);
        }
        for flag in &mut self.flags {
            change(&mut flag.name, Renaming::place);
            [&mut flag.raise].into_iter().chain(&mut flag.clear).for_each(enclose);
            inherit(&mut flag.allow);
        }
        for sample in &mut self.samples {
            change(&mut sample.name, Renaming::label);
            sample.reads.iter_mut().for_each(|name| change(name, Renaming::quantity));
        }
        for requirement in self.requirements.iter_mut().chain(&mut self.assumptions) {
            if let Demand::AtMost(time) | Demand::AtLeast(time) = &mut requirement.demand {
                enclose(time);
            }
            requirement.unless.iter_mut().for_each(enclose);
            change(&mut requirement.name, Renaming::prefixed);
            enclose(&mut requirement.formula);
            inherit(&mut requirement.allow);
        }
        Ok(())
    }
}
