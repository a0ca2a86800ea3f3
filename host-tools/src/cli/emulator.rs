//! The hook by which the checkout's `cargo xtask emulate` has firmware compute a command's result.

use fuzzy_petri::internal::message::WireInput;

use crate::error::{Error, Result};
use crate::model::Label;
use crate::model::input::{Input, InputKind, offered_bits};
use crate::{Compiled, model::degree};

/// Something that runs an image in firmware.
pub trait Emulator {
    /// What the firmware saw: one observation for [`Task::Accept`], and one for each input otherwise.
    fn run(&self, script: &Script) -> std::result::Result<Vec<Observation>, String>;
}

/// What firmware does with the inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    /// Offers them to a recognizer.
    Accept,
    /// Steps a controller, at this level if there is one.
    Run(Option<u16>),
}

/// A job for firmware.
#[derive(Clone, Debug)]
pub struct Script {
    /// The image, without names.
    pub image: Vec<u8>,
    /// What to do.
    pub task: Task,
    /// Each input, as the link sends it.
    pub inputs: Vec<Vec<u8>>,
}

impl Script {
    /// A job on a compiled model.
    pub fn new(compiled: &Compiled, task: Task, inputs: &[Input]) -> Self {
        let encode = |input| {
            with_wire_input(input, |wire| {
                postcard::to_allocvec(&wire).expect("an input serialises")
            })
        };
        Self {
            image: compiled.image_without_names(),
            task,
            inputs: inputs.iter().map(encode).collect(),
        }
    }

    pub(super) fn run_on(&self, emulator: &dyn Emulator) -> Result<Vec<Observation>> {
        emulator.run(self).map_err(Error::new)
    }
}

/// What a device shows after an input, in its own numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Observation {
    /// The ids of the transitions that fired.
    pub fired: Vec<u16>,
    /// Whether the supervisor refused the input.
    pub refused: bool,
    /// The degree in each place.
    pub marking: Vec<u16>,
    /// The value of each output, or a recognizer's degree of acceptance.
    pub outputs: Vec<u16>,
    /// The permit of each controllable input.
    pub permits: Vec<u16>,
}

pub(super) fn degrees(bits: impl IntoIterator<Item = u16>) -> Vec<f64> {
    bits.into_iter().map(|bits| f64::from(bits) / degree::FULL_SCALE).collect()
}

pub(super) fn with_wire_input<R>(input: &Input, take: impl FnOnce(WireInput<'_>) -> R) -> R {
    let bytes: Vec<u8>;
    take(match input.0 {
        InputKind::Label(Label::Event(event)) => WireInput::Event(event as u16),
        InputKind::Label(Label::Word(word)) => WireInput::Word(word as u16),
        InputKind::Reading { variable, position, .. } => {
            WireInput::GridReading(variable as u16, position as u16)
        }
        InputKind::Fuzzy { variable, ref degrees } => {
            let is_positive = |&degree: &f64| degree::is_positive(degree);
            let first = degrees.iter().position(is_positive).unwrap_or(0);
            let end = degrees.iter().rposition(is_positive).map_or(0, |last| last + 1);
            bytes =
                degrees[first..end].iter().map(offered_bits).flat_map(u16::to_le_bytes).collect();
            WireInput::FuzzyReading(variable as u16, first as u16, &bytes)
        }
        InputKind::Elapsed(ms) => WireInput::Elapsed(ms),
    })
}
