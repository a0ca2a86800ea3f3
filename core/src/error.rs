//! One small error type for each operation.

use core::fmt;

use thiserror::Error;

use crate::{Degree, Form};

/// A size that the user picks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Capacity {
    /// The `u16` words that hold a loaded net.
    TableWords,
    /// The `u16` cells that hold the state of a run.
    Cells,
    /// The bytes of a flash slot that can hold an image.
    SlotBytes,
    /// The bytes that hold a saved state, or the kept variables.
    SavedBytes,
}

impl fmt::Display for Capacity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TableWords => "table words",
            Self::Cells => "state cells",
            Self::SlotBytes => "slot bytes",
            Self::SavedBytes => "bytes for its state",
        })
    }
}

/// A model does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[error("the model needs {needed} {capacity}, but there is room for {available}")]
#[non_exhaustive]
pub struct TooSmall {
    /// Which size is too small.
    pub capacity: Capacity,
    /// What the model needs.
    pub needed: usize,
    /// What there is.
    pub available: usize,
}

impl Capacity {
    pub(crate) fn check(self, needed: usize, available: usize) -> Result<(), TooSmall> {
        if needed <= available {
            Ok(())
        } else {
            Err(TooSmall { capacity: self, needed, available })
        }
    }
}

/// Why an image was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LoadError {
    /// The bytes do not start as an image does.
    #[error("not a fuzzy-petri image")]
    NotAnImage,
    /// A later release wrote it, in this format.
    #[error("the image has format {0}, which is newer than this release reads")]
    NewerFormat(u16),
    /// The bytes end before the image does.
    #[error("the image is cut short")]
    Truncated,
    /// The checksum is wrong.
    #[error("the image is damaged: its checksum is wrong")]
    Damaged,
    /// The checksum is right, but the compiler would never write these tables.
    #[error("the image's tables are inconsistent")]
    Inconsistent,
    /// The model does not fit.
    #[error(transparent)]
    TooSmall(#[from] TooSmall),
    /// The model's ids do not mean what the firmware takes them to mean.
    #[error("the image's events, variables, places or outputs are not those of the firmware")]
    WrongInterface,
    /// The model needs a part of the engine that the firmware has left out.
    #[error("the model needs {0}, which the firmware does not link")]
    NotLinked(Form),
    /// The image was not compiled to run in place, or is at an odd address.
    #[error("the image cannot run in place")]
    NotInPlace,
    /// The firmware has a key, and the image has no signature.
    #[error("the image is not signed")]
    Unsigned,
    /// The image was altered, or signed with another key.
    #[error("the image's signature is not that of the firmware's key")]
    BadSignature,
    /// The image's version is below this one, which runs.
    #[error("the image is older than version {0}, which runs")]
    Older(u32),
}

/// Why a run could not start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SetupError {
    /// The buffer for the state is too short.
    #[error(transparent)]
    TooSmall(#[from] TooSmall),
    /// The paper's operations are defined for plain nets only.
    #[error("the model is a controller, not a plain net")]
    NotPlain,
    /// The tables have format 3, and their source does not link [`Form::Format3`].
    #[error("the model has format 3, which the firmware does not link")]
    NotLinked,
}

/// Why a transition did not fire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum FireError {
    /// The net has no such transition.
    #[error("the net has no such transition")]
    UnknownId,
    /// An input place holds less than the threshold.
    #[error("the transition is not enabled")]
    NotEnabled,
}

/// Why a controller did not take an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum StepError {
    /// The net has no such event, word or variable.
    #[error("the net has no such event, word or variable")]
    UnknownId,
    /// A reading is NaN, a fuzzy reading's parameters describe no shape, or a sample lacks a reading.
    #[error("the reading is not a number, or not a shape")]
    BadReading,
    /// The supervisor's permit for the input, given here, is below the level.
    #[error("the supervisor refuses the input: its permit is {0}")]
    Refused(Degree),
    /// A supervisor's guarantees do not cover fuzzy readings.
    #[error("a model with a supervisor takes no fuzzy readings")]
    Unsupervisable,
    /// The variable is numeric and the input is no reading, or it is stored or derived.
    #[error("the variable does not take this kind of input")]
    NotTaken,
    /// A `valid` of the model would not hold after the input.
    #[error("the input would leave a setting invalid")]
    Invalid,
}

/// Why a saved state was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum RestoreError {
    /// The bytes are cut short or changed, or never were a saved state.
    #[error("the saved state is damaged")]
    Damaged,
    /// A controller with other tables saved it.
    #[error("the state was saved by another model")]
    OtherModel,
}

/// Why a recognizer did not take an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum OfferError {
    /// The net has no such event, word or variable.
    #[error("the net has no such event, word or variable")]
    UnknownId,
    /// A reading is NaN, or a fuzzy reading's parameters describe no shape.
    #[error("the reading is not a number, or not a shape")]
    BadReading,
    /// The input leads to more markings than the buffer holds.
    #[error("the input leads to more markings than the recognizer has room for")]
    Overflow,
}
