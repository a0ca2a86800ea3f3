//! A model's names and units: all that it takes to read inputs and to print results.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Model;
use super::universe::Universe;
use crate::base::error::{Error, Result};

/// The optional part of an image, so its fields keep their order. Every list is in order of id.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Names {
    pub(crate) model: String,
    pub(crate) events: Vec<String>,
    pub(crate) variables: Vec<VariableNames>,
    pub(crate) places: Vec<String>,
    pub(crate) transitions: Vec<String>,
    pub(crate) outputs: Vec<OutputNames>,
    /// Format 3 stores these after all the rest.
    #[serde(skip)]
    pub(crate) additions: Additions,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Additions {
    /// Each with its variables.
    pub(crate) samples: Vec<(String, Vec<usize>)>,
    /// The position at which each variable of a sample starts, if it has one.
    pub(crate) initials: BTreeMap<usize, usize>,
    pub(crate) may_fail: Vec<usize>,
    /// Whether a `valid` can refuse an input.
    pub(crate) can_refuse: bool,
    pub(crate) commands: Vec<String>,
    /// The commands of each transition that has any.
    pub(crate) emits: BTreeMap<usize, Vec<usize>>,
}

pub(crate) fn postcard_bytes(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).expect("names and numbers serialise")
}

/// The array and the index in a member's name.
pub(crate) fn array_of(name: &str) -> Option<(&str, &str)> {
    name.strip_suffix(']')?.split_once('[')
}

impl Additions {
    fn of(model: &Model) -> Self {
        let variables = || model.variables.iter().enumerate();
        let emits = model.transitions.iter().map(|of| of.emits.clone()).enumerate();
        Self {
            samples: model
                .samples
                .iter()
                .map(|of| (of.name.value.clone(), of.variables.clone()))
                .collect(),
            initials: variables()
                .filter_map(|(at, of)| Some((at, of.sample.and(of.initial)?)))
                .collect(),
            may_fail: variables().filter(|(_, of)| of.may_fail).map(|(at, _)| at).collect(),
            can_refuse: model.variables.iter().any(|of| of.valid.is_some()),
            commands: model.commands.iter().map(|command| command.value.clone()).collect(),
            emits: emits.filter(|(_, commands)| !commands.is_empty()).collect(),
        }
    }

    /// Whether each index in them is of something that has a name.
    pub(crate) fn fit(&self, names: &Names) -> bool {
        let mut variables =
            self.samples.iter().flat_map(|(_, variables)| variables).chain(&self.may_fail);
        variables.all(|&at| at < names.variables.len())
            && self.initials.iter().all(|(&at, &position)| {
                names.variables.get(at).is_some_and(|of| position < of.universe.len())
            })
            && self.emits.values().flatten().all(|&command| command < self.commands.len())
    }

    pub(crate) fn sample_of(&self, variable: usize) -> Option<usize> {
        self.samples.iter().position(|(_, variables)| variables.contains(&variable))
    }

    /// The commands of some firings, in order.
    #[cfg(feature = "cli")]
    pub(crate) fn emitted(&self, fired: &[usize]) -> Vec<&str> {
        let commands = fired.iter().filter_map(|transition| self.emits.get(transition)).flatten();
        commands.map(|&command| self.commands[command].as_str()).collect()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct VariableNames {
    pub(crate) name: String,
    pub(crate) unit: String,
    pub(crate) universe: Universe,
    pub(crate) scale: f64,
    pub(crate) offset: f64,
    pub(crate) words: Vec<String>,
    /// Format 2 stores these after all the names.
    #[serde(skip)]
    pub(crate) intake: Intake,
}

/// What a variable takes from outside. Images store it, so its variants keep their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Intake {
    #[default]
    Anything,
    Readings,
    /// Readings, though it starts with a value.
    Setting,
    /// It is stored or derived.
    Nothing,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct OutputNames {
    pub(crate) name: String,
    pub(crate) unit: String,
    pub(crate) range: [f64; 2],
    /// How many levels or words it has. The outputs' places are the last ones.
    pub(crate) places: u16,
}

impl Names {
    pub(crate) fn of(model: &Model) -> Self {
        let variables = model.variables.iter().map(|variable| VariableNames {
            name: variable.name.value.clone(),
            unit: variable.unit.clone(),
            universe: variable.universe.clone(),
            scale: variable.scale,
            offset: variable.offset,
            words: model.words[variable.words.clone()]
                .iter()
                .map(|word| word.name.value.clone())
                .collect(),
            intake: match variable.initial {
                _ if !variable.is_input() => Intake::Nothing,
                Some(_) => Intake::Setting,
                None if variable.is_numeric => Intake::Readings,
                None => Intake::Anything,
            },
        });
        let outputs = model.outputs.iter().map(|output| OutputNames {
            name: output.name.value.clone(),
            unit: output.unit.clone(),
            range: output.range,
            places: output.places.len() as u16,
        });
        Self {
            model: model.name.clone(),
            events: model.events.iter().map(|event| event.value.clone()).collect(),
            variables: variables.collect(),
            places: model.place_names().map(str::to_owned).collect(),
            transitions: model.transition_names().map(str::to_owned).collect(),
            outputs: outputs.collect(),
            additions: Additions::of(model),
        }
    }

    /// The ids of transitions, by name.
    pub(crate) fn find_transitions(&self, wanted: &[impl AsRef<str>]) -> Result<Vec<usize>> {
        let find = |name: &str| {
            let unknown = || {
                Error::new(format!("unknown transition `{name}`")).suggest(name, &self.transitions)
            };
            self.transitions.iter().position(|known| known == name).ok_or_else(unknown)
        };
        wanted.iter().map(|name| find(name.as_ref())).collect()
    }

    /// The places that belong to no output.
    pub(crate) fn own_places(&self) -> &[String] {
        &self.places[..self.places.len()
            - self.outputs.iter().map(|output| usize::from(output.places)).sum::<usize>()]
    }

    /// Each named word as `variable.word`.
    pub(crate) fn words(&self) -> impl Iterator<Item = String> {
        self.variables.iter().flat_map(|variable| {
            variable.words.iter().map(|word| format!("{}.{word}", variable.name))
        })
    }
}

/// To about a ten-thousandth of the range, which the device's value is good for.
pub(crate) fn output_text(output: &OutputNames, value: f64) -> String {
    let decimals =
        (3.0 - libm::floor(libm::log10(output.range[1] - output.range[0]))).clamp(0.0, 12.0);
    let scale = libm::exp10(decimals);
    format!("{} {}", libm::round(value * scale) / scale + 0.0, output.unit).trim_end().to_owned()
}

/// The marked places, each with its degree unless that is 1.
pub(crate) fn marking_text<'a>(places: impl Iterator<Item = (&'a str, f64)>) -> String {
    let token = |(name, degree): (&str, f64)| {
        if degree < 1.0 {
            format!("{name} {}", crate::base::text::short(degree))
        } else {
            name.to_owned()
        }
    };
    let marked: Vec<String> = places.filter(|&(_, degree)| degree > 0.0).map(token).collect();
    if marked.is_empty() { "no tokens".to_owned() } else { marked.join(", ") }
}
