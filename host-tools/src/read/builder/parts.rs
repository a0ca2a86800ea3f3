//! Models built from models (Remark 3).

use std::collections::{HashMap, HashSet};

use super::{ConstantText, ModelBuilder, Name, Output, Place, Variable};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::text::{Located, parse_duration};

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) name: Name,
    pub(crate) file: Name,
    pub(crate) share: Vec<Name>,
    pub(crate) rename: Vec<(Name, Name)>,
    /// What replaces some of its constants, already worked out.
    pub(crate) constants: Vec<(Name, ConstantText)>,
}

impl ModelBuilder {
    /// Inlines each part, as `load` reads it, where it stands in the file.
    pub(crate) fn inline_parts(
        mut self,
        mut load: impl FnMut(&Part) -> Result<Self>,
    ) -> Result<Self> {
        let parts = std::mem::take(&mut self.parts);
        let own_variables = self.variables.len();
        let own_level = self.level.is_some();
        let mut places = Interleaved::new(&mut self.places, |place| &place.name);
        let mut transitions =
            Interleaved::new(&mut self.transitions, |transition| &transition.name);
        let mut groups = Interleaved::new(&mut self.groups, |(name, _)| name);
        let mut flags = Interleaved::new(&mut self.flags, |flag| &flag.name);
        let mut ticks = Interleaved::new(&mut self.ticks, |(name, _)| name);
        // The whole's own declaration of a shared place is the one that counts.
        let mut shared: HashMap<String, (Place, bool)> = places
            .0
            .iter()
            .map(|(_, place)| (place.name.value.clone(), (place.clone(), true)))
            .collect();

        for part in &parts {
            let mut inner = load(part)?;
            inner.rename_as(part)?;
            let share: HashSet<&str> = part.share.iter().map(|name| name.value.as_str()).collect();
            for place in std::mem::take(&mut inner.places) {
                match shared
                    .get(&place.name.value)
                    .filter(|_| share.contains(place.name.value.as_str()))
                {
                    Some((first, own)) => agree_on_place(first, *own, &place)?,
                    None => {
                        if share.contains(place.name.value.as_str()) {
                            shared.insert(place.name.value.clone(), (place.clone(), false));
                        }
                        places.add(part, place);
                    }
                }
            }
            std::mem::take(&mut inner.transitions)
                .into_iter()
                .for_each(|transition| transitions.add(part, transition));
            inner.groups.drain(..).for_each(|group| groups.add(part, group));
            inner.flags.drain(..).for_each(|flag| flags.add(part, flag));
            inner.ticks.drain(..).for_each(|tick| ticks.add(part, tick));
            limits::PLACES.check(flags.0.len() + ticks.0.len(), &part.name.span)?;
            limits::GROUPS.check(groups.0.len(), &part.name.span)?;
            limits::PLACES.check(places.0.len(), &part.name.span)?;
            limits::TRANSITIONS.check(transitions.0.len(), &part.name.span)?;
            if !own_level {
                self.adopt_level(inner.level.take())?;
            }
            self.merge_by_name(inner)?;
        }
        (self.places, self.transitions) = (places.finish(), transitions.finish());
        (self.groups, self.flags, self.ticks) = (groups.finish(), flags.finish(), ticks.finish());
        self.put_derived_last(own_variables);
        Ok(self)
    }

    /// Lets the whole derive a variable from those that its parts derive.
    fn put_derived_last(&mut self, own: usize) {
        if self.variables[own..].iter().any(|variable| variable.is.is_some()) {
            let derived: Vec<_> = self.variables.extract_if(..own, |of| of.is.is_some()).collect();
            self.variables.extend(derived);
        }
    }

    fn adopt_level(&mut self, level: Option<Located<f64>>) -> Result<()> {
        match (&self.level, level) {
            (Some(first), Some(level)) if first.value != level.value => {
                let error =
                    level.span.error(format!("the parts' levels differ: {first} and {level}"));
                return Err(error.with_help("set `level` in the model that has the parts"));
            }
            (None, level) => self.level = level,
            _ => {}
        }
        Ok(())
    }

    fn merge_by_name(&mut self, inner: Self) -> Result<()> {
        for (list, added) in [
            (&mut self.events, inner.events),
            (&mut self.controllable, inner.controllable),
            (&mut self.commands, inner.commands),
        ] {
            let known: HashSet<String> = list.iter().map(|name| name.value.clone()).collect();
            list.extend(added.into_iter().filter(|name| !known.contains(&name.value)));
        }
        for variable in inner.variables {
            match self.variables.iter_mut().find(|first| first.name.value == variable.name.value) {
                Some(first) => merge_variable(first, variable)?,
                None => self.variables.push(variable),
            }
        }
        for output in inner.outputs {
            match self.outputs.iter_mut().find(|first| first.name.value == output.name.value) {
                Some(first) => merge_output(first, output)?,
                None => self.outputs.push(output),
            }
        }
        for sample in inner.samples {
            let Some(first) =
                self.samples.iter_mut().find(|first| first.name.value == sample.name.value)
            else {
                self.samples.push(sample);
                continue;
            };
            let [a, b] =
                [&first.timeout, &sample.timeout].map(|own| own.as_ref().map(|time| &time.value));
            agree(&first.name, &sample.name, &[(a == b, "`timeout`")])?;
            let known: HashSet<String> =
                first.reads.iter().map(|name| name.value.clone()).collect();
            first
                .reads
                .extend(sample.reads.into_iter().filter(|name| !known.contains(&name.value)));
        }
        // The whole may use what its parts define.
        self.constants.splice(..0, inner.constants);
        self.definitions.splice(..0, inner.definitions);
        self.requirements.extend(inner.requirements);
        self.assumptions.extend(inner.assumptions);
        self.warnings.extend(inner.warnings);
        self.files.extend(inner.files);
        self.check_counts()
    }
}

/// Items of the whole and of its parts, each with the offset in the file that gives its order.
struct Interleaved<T>(Vec<(usize, T)>);

impl<T> Interleaved<T> {
    fn new(own: &mut Vec<T>, name: fn(&T) -> &Name) -> Self {
        let mut latest = 0;
        let mut placed = |item: T| {
            latest = latest.max(name(&item).span.offset());
            (latest, item)
        };
        Self(own.drain(..).map(&mut placed).collect())
    }

    fn add(&mut self, part: &Part, item: T) {
        self.0.push((part.name.span.offset(), item));
    }

    fn finish(mut self) -> Vec<T> {
        self.0.sort_by_key(|&(offset, _)| offset);
        self.0.into_iter().map(|(_, item)| item).collect()
    }
}

fn disagreement(first: &Name, second: &Name, what: &str) -> Error {
    let elsewhere =
        first.span.location().map(|(file, line, _)| format!("{file}:{line}")).unwrap_or_default();
    second.span.error(format!(
        "`{second}` must agree with its definition at {elsewhere}, but {what} differs"
    ))
}

fn agree(first: &Name, second: &Name, aspects: &[(bool, &str)]) -> Result<()> {
    aspects
        .iter()
        .find(|(same, _)| !same)
        .map_or(Ok(()), |(_, what)| Err(disagreement(first, second, what)))
}

fn agree_on_place(first: &Place, declared_by_whole: bool, second: &Place) -> Result<()> {
    let aspects = [
        (first.crisp == second.crisp, "`crisp`"),
        (declared_by_whole || first.initial.value == second.initial.value, "`initial`"),
        (declared_by_whole || first.final_degree.value == second.final_degree.value, "`final`"),
    ];
    agree(&first.name, &second.name, &aspects)
}

fn merge_variable(first: &mut Variable, second: Variable) -> Result<()> {
    let same = |a: &Option<Located<f64>>, b: &Option<Located<f64>>| {
        a.as_ref().map(|a| a.value) == b.as_ref().map(|b| b.value)
    };
    let timeout = |of: &Variable| of.timeout.as_ref().map(|time| parse_duration(&time.value).ok());
    let definition = |of: &Variable| of.is.as_ref().map(|sum| sum.text.value.replace(' ', ""));
    let valid = |of: &Variable| of.valid.as_ref().map(|own| own.text.value.replace(' ', ""));
    let initials = |of: &Variable| of.initials.as_ref().map(|list| list.value.clone());
    let aspects = [
        (
            first.values.value == second.values.value && same(&first.step, &second.step),
            "its universe",
        ),
        (first.unit == second.unit, "its unit"),
        (same(&first.count, &second.count), "`count`"),
        (first.may_fail == second.may_fail, "`may_fail`"),
        (first.keep == second.keep, "`keep`"),
        (
            same(&first.initial, &second.initial) && initials(first) == initials(&second),
            "`initial`",
        ),
        (
            first.valid.is_none() || second.valid.is_none() || valid(first) == valid(&second),
            "`valid`",
        ),
        (timeout(first) == timeout(&second), "`timeout`"),
        (definition(first) == definition(&second), "`is`"),
        (
            same(&first.scale, &second.scale) && same(&first.offset, &second.offset),
            "its integer unit",
        ),
    ];
    agree(&first.name, &second.name, &aspects)?;
    first.numeric |= second.numeric;
    first.valid = first.valid.take().or(second.valid);
    first.allow.extend(second.allow);
    merge_terms(&mut first.words, second.words)?;
    merge_terms(&mut first.more_words, second.more_words)
}

fn merge_output(first: &mut Output, second: Output) -> Result<()> {
    let aspects = [
        (first.range.value == second.range.value, "its range"),
        (first.default.value == second.default.value, "its default"),
        (first.unit == second.unit, "its unit"),
        (first.lapses == second.lapses, "`hold`"),
    ];
    agree(&first.name, &second.name, &aspects)?;
    first.allow.extend(second.allow);
    merge_terms(&mut first.levels, second.levels)?;
    merge_terms(&mut first.words, second.words)
}

fn merge_terms<T: ToString>(first: &mut Vec<(Name, T)>, second: Vec<(Name, T)>) -> Result<()> {
    let spelling = |definition: &T| definition.to_string().replace(char::is_whitespace, "");
    for (name, definition) in second {
        match first.iter().find(|(known, _)| known.value == name.value) {
            Some((known, same)) => {
                agree(known, &name, &[(spelling(same) == spelling(&definition), "its definition")])?
            }
            None => first.push((name, definition)),
        }
    }
    Ok(())
}
