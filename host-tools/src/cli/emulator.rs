//! The hook by which the checkout's `cargo xtask emulate` has firmware compute a command's result.

use crate::base::degree;
use crate::base::error::{Error, Result};
use crate::device::with_wire_input;
use crate::emit::Compiled;
use crate::model::input::Input;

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
    /// Whether the supervisor or a `valid` refused the input.
    pub refused: bool,
    /// The degree in each place.
    pub marking: Vec<u16>,
    /// The value of each output, or a recognizer's degree of acceptance.
    pub outputs: Vec<u16>,
    /// The permit of each controllable input.
    pub permits: Vec<u16>,
    /// The position of each variable that has a value.
    pub values: Vec<Option<u32>>,
}

pub(super) fn degrees(bits: impl IntoIterator<Item = u16>) -> Vec<f64> {
    bits.into_iter().map(|bits| f64::from(bits) / degree::FULL_SCALE).collect()
}
