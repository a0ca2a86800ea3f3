//! Inputs, and their text form.

use std::sync::Arc;

use fuzzy_petri::{Degree, EventId, FuzzyReading, Readings, SampleId, VariableId, WordId};
use indexmap::IndexMap;

use super::names::{Intake, Names};
use super::sample::{Latest, NONE};
use super::{Label, Model, notation};
use crate::base::degree;
use crate::base::error::{Error, Result};
use crate::base::text::{Located, format_duration, parse_duration, parse_number};

/// An input to one model, from [`Model::input`].
#[derive(Clone, Debug)]
pub struct Input(pub(crate) InputKind);

#[derive(Clone, Debug)]
pub(crate) enum InputKind {
    Label(Label),
    /// `given` is the number that was written, if one was.
    Reading {
        variable: usize,
        position: usize,
        clamped: bool,
        given: Option<f64>,
    },
    Fuzzy {
        variable: usize,
        degrees: Vec<f64>,
    },
    /// The reading `none` of this variable.
    Failure(usize),
    /// A reading or a failure for each of its variables, in order.
    Sample {
        sample: usize,
        readings: Vec<Self>,
    },
    Elapsed(u32),
}

impl InputKind {
    /// A reading that is exactly on the grid.
    pub(crate) fn at(variable: usize, position: usize) -> Self {
        Self::Reading { variable, position, clamped: false, given: None }
    }

    pub(crate) fn at_or_failure(variable: usize, position: Option<usize>) -> Self {
        position.map_or(Self::Failure(variable), |position| Self::at(variable, position))
    }

    /// The variable of a reading or a failure.
    pub(crate) fn variable(&self) -> Option<usize> {
        match *self {
            Self::Reading { variable, .. } | Self::Failure(variable) => Some(variable),
            _ => None,
        }
    }

    pub(crate) fn position(&self) -> Option<usize> {
        if let Self::Reading { position, .. } = *self { Some(position) } else { None }
    }

    /// Each variable that it gives a value or none, and that.
    pub(crate) fn readings(&self) -> Vec<(usize, Option<usize>)> {
        let all = if let Self::Sample { readings, .. } = self {
            readings
        } else {
            std::slice::from_ref(self)
        };
        all.iter().filter_map(|own| Some((own.variable()?, own.position()))).collect()
    }

    fn is_clamped(&self) -> bool {
        match self {
            Self::Sample { readings, .. } => readings.iter().any(Self::is_clamped),
            _ => matches!(self, Self::Reading { clamped: true, .. }),
        }
    }
}

impl Input {
    /// Whether it is a reading outside its variable's range.
    pub fn is_clamped(&self) -> bool {
        self.0.is_clamped()
    }

    /// Lends the input, in the core's form, to `take`. A reading is already on the grid.
    pub fn lend<R>(&self, take: impl FnOnce(fuzzy_petri::Input<'_>) -> R) -> R {
        use fuzzy_petri::Input as Core;
        let (sampled, positions);
        take(match self.0 {
            InputKind::Label(Label::Event(event)) => Core::Event(EventId::new(event as u16)),
            InputKind::Label(Label::Word(word)) => Core::Word(WordId::new(word as u16)),
            InputKind::Reading { variable, position, .. } => match u16::try_from(position) {
                Ok(position) => Core::GridReading(VariableId::new(variable as u16), position),
                Err(_) => Core::WideReading(VariableId::new(variable as u16), position as u32),
            },
            InputKind::Failure(variable) => {
                Core::Reading(VariableId::new(variable as u16), fuzzy_petri::NONE)
            }
            InputKind::Sample { sample, ref readings } => {
                positions =
                    |member: u16| Some(readings.get(usize::from(member))?.position()? as u32);
                Core::Sample(SampleId::new(sample as u16), Readings::Positions(&positions))
            }
            InputKind::Fuzzy { variable, ref degrees } => {
                sampled = |position: u16| {
                    Degree::from_bits(degrees.get(usize::from(position)).map_or(0, offered_bits))
                };
                Core::FuzzyReading(VariableId::new(variable as u16), FuzzyReading::Grid(&sampled))
            }
            InputKind::Elapsed(ms) => Core::Elapsed(ms),
        })
    }
}

/// A degree of a fuzzy reading, which stays above 0 if it was.
pub(crate) fn offered_bits(&offered: &f64) -> u16 {
    degree::to_bits(offered).max(degree::is_positive(offered).into())
}

/// Reads inputs by a model's names.
#[derive(Clone, Debug)]
pub(crate) struct Vocabulary {
    pub(crate) names: Names,
    /// Events, then words.
    labels: IndexMap<String, Label>,
    /// For each variable, the degrees of its words. An image has none.
    word_degrees: Vec<Vec<Arc<[f64]>>>,
    word_variables: Vec<usize>,
}

impl Vocabulary {
    pub(crate) fn new(names: Names) -> Self {
        let events = names.events.iter().cloned().zip((0..).map(Label::Event));
        let labels = events.chain(names.words().zip((0..).map(Label::Word))).collect();
        let owners = (0..).zip(&names.variables).flat_map(|(at, of)| vec![at; of.words.len()]);
        let (word_variables, word_degrees) =
            (owners.collect(), vec![Vec::new(); names.variables.len()]);
        Self { word_degrees, word_variables, names, labels }
    }

    pub(crate) fn label(&self, text: &str) -> Option<Label> {
        self.labels.get(text).copied()
    }

    /// Imported rules fire on this event, which also ends each row of a log.
    pub(crate) fn end_of_row(&self) -> Option<InputKind> {
        self.label(super::SAMPLE).map(InputKind::Label)
    }

    /// The name of the event or word that `text` is, in whatever letter case.
    pub(crate) fn label_in_any_case(&self, text: &str) -> Option<&str> {
        let exact = self.labels.get_key_value(text).map(|(name, _)| name.as_str());
        exact.or_else(|| {
            crate::base::text::in_any_case(text, self.labels.keys().map(String::as_str))
        })
    }

    /// The events, and the words that can be inputs.
    pub(crate) fn labels(&self) -> impl Iterator<Item = Label> {
        self.labels.values().copied().filter(|&label| self.admit(&InputKind::Label(label)).is_ok())
    }

    /// Refuses what a variable does not take.
    pub(crate) fn admit(&self, input: &InputKind) -> Result<()> {
        let variable = match *input {
            InputKind::Label(Label::Word(word)) => self.word_variables[word],
            InputKind::Reading { variable, .. }
            | InputKind::Fuzzy { variable, .. }
            | InputKind::Failure(variable) => variable,
            _ => return Ok(()),
        };
        let name = &self.names.variables[variable].name;
        if let Some((sample, _)) =
            self.names.additions.sample_of(variable).map(|at| &self.names.additions.samples[at])
        {
            return Err(Error::new(format!(
                "`{name}` belongs to the sample `{sample}`, and cannot be read alone"
            ))
            .with_help(format!("write `{sample}:{name}=` and its value")));
        }
        match (self.names.variables[variable].intake, input) {
            (Intake::Nothing, _) => {
                Err(Error::new(format!("`{name}` is no input: the model gives it its value")))
            }
            (Intake::Anything, _) | (_, InputKind::Reading { .. } | InputKind::Failure(_)) => {
                Ok(())
            }
            _ => Err(Error::new(format!("`{name}` is numeric, so it takes only readings"))
                .with_help(format!("write `{name}=` and a number"))),
        }
    }

    pub(crate) fn parse(&self, text: &str) -> Result<Input> {
        self.parse_next(text, &mut Latest::default())
    }

    /// Any input but a sample.
    pub(super) fn parse_alone(&self, text: &str) -> Result<Input> {
        let kind = match self.label(text) {
            Some(label) => Ok(InputKind::Label(label)),
            None => self.parse_unnamed(text).ok_or_else(|| self.unknown(text))?,
        };
        kind.and_then(|kind| self.admit(&kind).map(|()| Input(kind)))
            .map_err(|error| error.context(format_args!("input `{text}`")))
    }

    /// A reading or a time, or `None` if the text does not start as one.
    pub(crate) fn parse_unnamed(&self, text: &str) -> Option<Result<InputKind>> {
        for (at, sign) in text.match_indices(['=', '~']) {
            let name = text[..at].trim_end();
            if let Some(variable) =
                self.names.variables.iter().position(|variable| variable.name == name)
            {
                let value = &text[at + 1..];
                return Some(if sign == "=" {
                    self.reading(variable, value)
                } else {
                    self.fuzzy(variable, value)
                });
            }
        }
        text.strip_prefix('+').map(|time| parse_duration(time).map(InputKind::Elapsed))
    }

    pub(crate) fn reading(&self, variable: usize, value: &str) -> Result<InputKind> {
        let universe = &self.names.variables[variable].universe;
        if value.trim() == NONE && !universe.symbols().iter().any(|symbol| symbol == NONE) {
            let refusal =
                || Error::new("only a variable with `may_fail = true` can be given `none`");
            return self
                .names
                .additions
                .may_fail
                .contains(&variable)
                .then_some(InputKind::Failure(variable))
                .ok_or_else(refusal);
        }
        let (position, clamped) = universe.locate(value)?;
        let given = universe.is_of_numbers().then(|| parse_number(value)).transpose()?;
        Ok(InputKind::Reading { variable, position, clamped, given })
    }

    fn fuzzy(&self, variable: usize, text: &str) -> Result<InputKind> {
        let (names, known) = (&self.names.variables[variable], &self.word_degrees[variable]);
        let words: Vec<&str> = names.words.iter().map(String::as_str).take(known.len()).collect();
        let text = Located::from(text);
        let degrees = notation::parse(&text, &words)?.on_grid(
            &text,
            (&names.universe, &names.universe.values()),
            false,
            |word| &known[word],
        )?;
        Ok(InputKind::Fuzzy { variable, degrees })
    }

    fn unknown(&self, text: &str) -> Error {
        let variables = self.names.variables.iter().map(|variable| &variable.name);
        match text.split_once(['=', '~']) {
            Some((name, _)) => {
                Error::new(format!("unknown variable `{name}` in the input `{text}`"))
                    .suggest(name, variables)
            }
            None if parse_duration(text).is_ok() => Error::new(format!("unknown input `{text}`"))
                .with_help(format!("for time, write `+{text}`")),
            None => Error::new(format!("unknown input `{text}`")).suggest(text, self.labels.keys()),
        }
    }

    /// The text that parses back to an input.
    pub(crate) fn text(&self, input: &InputKind) -> String {
        match *input {
            InputKind::Label(label) => {
                let index = match label {
                    Label::Event(event) => event,
                    Label::Word(word) => self.names.events.len() + word,
                };
                self.labels.get_index(index).map(|(name, _)| name.clone()).unwrap_or_default()
            }
            InputKind::Reading { variable, position, .. } => {
                let variable = &self.names.variables[variable];
                format!("{}={}", variable.name, variable.universe.text(position))
            }
            InputKind::Fuzzy { variable, ref degrees } => {
                let variable = &self.names.variables[variable];
                let term = |(at, degree)| format!("{degree}/{}", variable.universe.text(at));
                format!(
                    "{}~{}",
                    variable.name,
                    degrees.iter().enumerate().map(term).collect::<Vec<_>>().join(" + ")
                )
            }
            InputKind::Failure(variable) => {
                format!("{}={NONE}", self.names.variables[variable].name)
            }
            InputKind::Sample { sample, ref readings } => self.sample_text(sample, readings),
            InputKind::Elapsed(ms) => format!("+{}", format_duration(ms)),
        }
    }
}

impl Model {
    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        self.vocabulary.get_or_init(|| {
            let degrees =
                |words: &[super::Word]| words.iter().map(|word| word.degrees.clone()).collect();
            let word_degrees =
                self.variables.iter().map(|variable| degrees(&self.words[variable.words.clone()]));
            Vocabulary { word_degrees: word_degrees.collect(), ..Vocabulary::new(Names::of(self)) }
        })
    }
}
