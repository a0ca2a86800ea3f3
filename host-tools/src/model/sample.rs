//! The text of a sample: `adc:volts=12.2,cell=3300,cell[7]=3900`.

use super::input::{Input, InputKind, Vocabulary};
use super::names::array_of;
use crate::base::error::{Error, Result};

/// What a variable is given when its sensor has failed.
pub(crate) const NONE: &str = "none";

/// For each variable, what the latest text of its sample gave it.
#[derive(Default)]
pub(crate) struct Latest(std::collections::BTreeMap<usize, InputKind>);

impl Vocabulary {
    /// As [`parse`](Self::parse), but a sample repeats what it leaves out.
    pub(crate) fn parse_next(&self, text: &str, latest: &mut Latest) -> Result<Input> {
        let text = text.trim();
        let entries = |name: &str| {
            text.strip_prefix(name)
                .and_then(|rest| rest.strip_prefix(':').or(rest.is_empty().then_some("")))
        };
        let samples = self.names.additions.samples.iter().enumerate();
        let found = samples
            .filter_map(|(index, (name, _))| Some((index, entries(name)?)))
            .min_by_key(|own| own.1.len());
        let Some((sample, entries)) = found.filter(|_| self.label(text).is_none()) else {
            return self.parse_alone(text);
        };
        let mut read = || {
            let entries = entries.split(',').map(str::trim).filter(|entry| !entry.is_empty());
            let readings =
                entries.map(|entry| self.entry(sample, entry)).collect::<Result<Vec<_>>>()?;
            self.sample(sample, readings.concat(), latest)
        };
        read().map(Input).map_err(|error| error.context(format_args!("input `{text}`")))
    }

    fn entry(&self, sample: usize, text: &str) -> Result<Vec<InputKind>> {
        let (own, members) = &self.names.additions.samples[sample];
        let malformed = || {
            Error::new(format!("`{text}` is no reading")).with_help("write a name, `=` and a value")
        };
        let (name, value) = text.split_once('=').ok_or_else(malformed)?;
        let (name, name_of) =
            (name.trim(), |&member: &usize| self.names.variables[member].name.as_str());
        let is_meant = |member: &&usize| {
            name_of(member) == name || array_of(name_of(member)).is_some_and(|of| of.0 == name)
        };
        let readings = members.iter().filter(is_meant).map(|&member| self.reading(member, value));
        Some(readings.collect::<Result<Vec<_>>>()?)
            .filter(|readings| !readings.is_empty())
            .ok_or_else(|| {
                Error::new(format!("the sample `{own}` has no variable `{name}`"))
                    .suggest(name, members.iter().map(name_of))
            })
    }

    /// Of two readings of one variable, the later counts.
    pub(crate) fn sample(
        &self,
        sample: usize,
        given: Vec<InputKind>,
        latest: &mut Latest,
    ) -> Result<InputKind> {
        let given: std::collections::BTreeMap<usize, InputKind> =
            given.into_iter().filter_map(|reading| Some((reading.variable()?, reading))).collect();
        let reading = |&variable: &usize| {
            let of = &self.names.variables[variable];
            let initial = || {
                self.names.additions.initials.get(&variable).map(|&at| InputKind::at(variable, at))
            };
            given.get(&variable).or(latest.0.get(&variable)).cloned().or_else(initial).ok_or_else(
                || {
                    Error::new(format!(
                        "the sample gives `{}` no reading, and none has before",
                        of.name
                    ))
                    .with_help("name every variable the first time, or give it an `initial`")
                },
            )
        };
        let readings =
            self.names.additions.samples[sample].1.iter().map(reading).collect::<Result<_>>()?;
        latest.0.extend(given);
        Ok(InputKind::Sample { sample, readings })
    }

    /// An array whose members agree is named once.
    pub(super) fn sample_text(&self, sample: usize, readings: &[InputKind]) -> String {
        let texts: Vec<String> = readings.iter().map(|reading| self.text(reading)).collect();
        let entries: Vec<(&str, &str)> =
            texts.iter().filter_map(|text| text.rsplit_once('=')).collect();
        let array = |entry: &(&str, &str)| array_of(entry.0).map(|(array, _)| array.to_owned());
        let mut written = Vec::new();
        for members in entries.chunk_by(|a, b| array(a).is_some() && array(a) == array(b)) {
            let times = |value: &&str| members.iter().filter(|own| own.1 == *value).count();
            let is_whole = |name: &String| {
                entries.iter().filter(|own| array(own).as_ref() == Some(name)).count()
                    == members.len()
            };
            let usual = array(&members[0])
                .filter(is_whole)
                .zip(members.iter().map(|own| own.1).rev().max_by_key(times));
            let usual = usual.filter(|(_, value)| times(value) > 1);
            written.extend(usual.iter().map(|(name, value)| format!("{name}={value}")));
            let others =
                members.iter().filter(|own| usual.as_ref().is_none_or(|usual| usual.1 != own.1));
            written.extend(others.map(|(name, value)| format!("{name}={value}")));
        }
        format!("{}:{}", self.names.additions.samples[sample].0, written.join(","))
    }
}
