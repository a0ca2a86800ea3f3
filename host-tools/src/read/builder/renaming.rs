//! What the names in a part are called in the whole.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::parts::Part;
use super::{Amount, Expression, ModelBuilder, Name};
use crate::base::error::Result;

#[derive(Debug)]
struct Renaming {
    prefix: String,
    /// The places that get no prefix: shared ones, and those of outputs.
    places: HashMap<String, String>,
    events: HashMap<String, String>,
    /// The variables and outputs whose names change.
    quantities: HashMap<String, String>,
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
        let stored: HashSet<&String> = set.map(|(name, _)| &name.value).collect();
        let (own, inputs): (Vec<_>, Vec<_>) = inner
            .variables
            .iter()
            .partition(|of| of.is.is_some() || stored.contains(&of.name.value));
        let outputs = inner.outputs.iter().map(|output| &output.name);
        let outer: Vec<&Name> = inputs.iter().map(|input| &input.name).chain(outputs).collect();
        let known = || outer.iter().copied().chain(&inner.events).map(|name| &name.value);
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
            events: inner.events.iter().map(renamed).collect(),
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
        self.quantities.get(name).map_or(name, String::as_str).to_owned()
    }

    /// An event, a variable or a word.
    fn label(&self, name: &str) -> String {
        let word = name.rmatch_indices('.').find_map(|(dot, _)| {
            Some(format!("{}{}", self.quantities.get(&name[..dot])?, &name[dot..]))
        });
        let whole = self.events.get(name).or(self.quantities.get(name));
        whole.cloned().or(word).unwrap_or_else(|| name.to_owned())
    }
}

/// From the innermost part outwards.
#[derive(Clone, Debug, Default)]
pub(crate) struct Renamings(Vec<Arc<Renaming>>);

impl Renamings {
    fn apply(&self, name: &str, rename: fn(&Renaming, &str) -> String) -> String {
        self.0.iter().fold(name.to_owned(), |name, renaming| rename(renaming, &name))
    }

    pub(crate) fn place(&self, name: &str) -> String {
        self.apply(name, Renaming::place)
    }

    pub(crate) fn quantity(&self, name: &str) -> String {
        self.apply(name, Renaming::quantity)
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
            .for_each(|name| change(name, Renaming::label));
        for variable in &mut self.variables {
            change(&mut variable.name, Renaming::quantity);
            variable.is.iter_mut().for_each(enclose);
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
            transition.on.iter_mut().for_each(|name| change(name, Renaming::label));
            transition.when.iter_mut().for_each(enclose);
            for (name, value) in &mut transition.set {
                change(name, Renaming::quantity);
                enclose_amount(value);
            }
            inherit(&mut transition.allow);
        }
        for requirement in &mut self.requirements {
            change(&mut requirement.name, Renaming::prefixed);
            enclose(&mut requirement.formula);
            inherit(&mut requirement.allow);
        }
        Ok(())
    }
}
