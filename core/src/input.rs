use core::fmt;

use crate::{Degree, EventId, SampleId, VariableId, WordId};

/// Something that happens to a net.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Input<'a> {
    /// A crisp event.
    Event(EventId),
    /// A named word.
    Word(WordId),
    /// A reading in the driver's integer unit: the value times the variable's `scale`, plus its
    /// `offset`. For a variable of symbols it is the symbol's position. It counts as the nearest
    /// grid value, and is clamped to the range.
    Reading(VariableId, i32),
    /// A reading in the variable's own unit. NaN is refused.
    #[cfg(feature = "libm")]
    FloatReading(VariableId, f32),
    /// A reading given as a position on the variable's grid, counted from 0.
    GridReading(VariableId, u16),
    /// A reading that is itself a fuzzy set. It takes time in proportion to the grid's size.
    FuzzyReading(VariableId, FuzzyReading<'a>),
    /// This many milliseconds have passed.
    Elapsed(u32),
    /// As [`GridReading`](Self::GridReading), for a grid of more than 65,536 values.
    WideReading(VariableId, u32),
    /// A reading for each variable of a sample, in the order of its `reads`.
    Sample(SampleId, Readings<'a>),
}

/// The reading of a sensor that has failed, for a variable with `may_fail`. For any other it is just
/// the least reading there is.
pub const NONE: i32 = i32::MIN;

/// What a sample gives its variables.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Readings<'a> {
    /// Each in the unit of [`Input::Reading`], or [`NONE`].
    Integers(&'a [i32]),
    /// The position of each on its grid, by its index in the sample, or `None` for a failure.
    Positions(&'a dyn Fn(u16) -> Option<u32>),
}

impl fmt::Debug for Readings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integers(readings) => write!(f, "Integers({readings:?})"),
            Self::Positions(_) => f.write_str("Positions(..)"),
        }
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Readings<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        match self {
            Self::Integers(readings) => defmt::write!(f, "Integers({})", readings),
            Self::Positions(_) => defmt::write!(f, "Positions(..)"),
        }
    }
}

/// The shape of an uncertain reading.
///
/// ```
/// # mod valve { include!("../samples/valve.rs"); }
/// use fuzzy_petri::{Controller, Degree, FuzzyReading, Input};
///
/// let mut valve = Controller::new(valve::Model, [0; valve::CELLS])?;
/// let about_three = FuzzyReading::Trapezoid([2, 3, 3, 4]);
/// valve.step(Input::FuzzyReading(valve::variable::FLUX, about_three))?;
/// assert_eq!(valve.degree(valve::place::MEDIUM), Degree::from_ratio(9, 10));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum FuzzyReading<'a> {
    /// Four corners in rising order, in the unit of [`Input::Reading`]. A triangle repeats its peak.
    Trapezoid([i32; 4]),
    /// A bell curve, in the variable's own unit.
    #[cfg(feature = "libm")]
    Gaussian {
        /// Where the degree is 1.
        mean: f32,
        /// The standard deviation, above 0.
        sd: f32,
    },
    /// Any shape: the degree at each position of the variable's grid.
    Grid(&'a dyn Fn(u16) -> Degree),
}

impl fmt::Debug for FuzzyReading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Trapezoid(corners) => write!(f, "Trapezoid({corners:?})"),
            #[cfg(feature = "libm")]
            Self::Gaussian { mean, sd } => write!(f, "Gaussian({mean}, {sd})"),
            Self::Grid(_) => f.write_str("Grid(..)"),
        }
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for FuzzyReading<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        match self {
            Self::Trapezoid(corners) => defmt::write!(f, "Trapezoid({})", corners),
            #[cfg(feature = "libm")]
            Self::Gaussian { mean, sd } => defmt::write!(f, "Gaussian({}, {})", mean, sd),
            Self::Grid(_) => defmt::write!(f, "Grid(..)"),
        }
    }
}
