//! Which parts of the engine a firmware links.

use core::fmt;

/// A part of the engine that only some models need.
///
/// A set of forms is the sum of their [bits](Self::bit). The compiler writes each model's as `FORMS`.
///
/// ```
/// # mod valve { include!("../samples/valve.rs"); }
/// use fuzzy_petri::{Form, LoadError, Net};
///
/// const LINKED: u16 = valve::FORMS | Form::Timers.bit();
/// let mut tables = [0; 512];
/// assert!(Net::load_only::<LINKED>(include_bytes!("../samples/valve.fpn"), &mut tables).is_ok());
///
/// let heater = Net::load_only::<LINKED>(include_bytes!("../samples/heater.fpn"), &mut tables);
/// assert_eq!(heater, Err(LoadError::NotLinked(Form::Scales)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Form {
    /// The steps of a model that has no values or conditions.
    Format1,
    /// Values, conditions and their clocks.
    Format2,
    /// Samples, ticks, commands, `valid`, `keep`, products and wide grids.
    Format3,
    /// `after`, in format 1.
    Timers,
    /// A supervisor's permits.
    Supervisor,
    /// A range whose readings are not its positions.
    Scales,
    /// Values that are listed, or unevenly spaced.
    Lists,
    /// Sums of 64 bits, which levels that vary need too.
    LargeSums,
    /// Outputs with their own `and`, `aggregation` or `method`.
    Operators,
    /// The words of such outputs, and `tails`.
    Curves,
}

impl Form {
    /// The set of every form.
    pub const ALL: u16 = (Self::Curves.bit() << 1) - 1;

    /// The set of this form alone.
    pub const fn bit(self) -> u16 {
        1 << self as u16
    }

    /// The forms in a set.
    pub fn each(set: u16) -> impl Iterator<Item = Self> {
        use Form::*;
        const EACH: &[Form] = &[
            Format1, Format2, Format3, Timers, Supervisor, Scales, Lists, LargeSums, Operators,
            Curves,
        ];
        EACH.iter().copied().filter(move |form| set & form.bit() != 0)
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`Form::{self:?}`")
    }
}

/// Says in a type that only these [forms](Form) are linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Only<const FORMS: u16>;

/// What firmware links if it does not choose.
pub(crate) type Usual =
    Only<{ if cfg!(feature = "format-3") { Form::ALL } else { Form::ALL & !Form::Format3.bit() } }>;

/// Any [`Only`].
pub trait Linked: Copy + 'static {
    #[doc(hidden)]
    const ITSELF: Self;
    /// The set of forms.
    const FORMS: u16;
}

impl<const FORMS: u16> Linked for Only<FORMS> {
    const ITSELF: Self = Self;
    const FORMS: u16 = FORMS;
}
