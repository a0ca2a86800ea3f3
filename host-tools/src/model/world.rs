//! Plants and tests. None of this reaches a device.

use super::formula::Formula;
use super::sum::Sum;
use crate::base::text::Located;

/// The world around a controller, as differential equations.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plant {
    pub(crate) name: Located<String>,
    /// The milliseconds between rounds of readings.
    pub(crate) every: Option<u32>,
    pub(crate) states: Vec<State>,
    /// Each with its variable, in the order of the file.
    pub(crate) readings: Vec<(usize, Sum)>,
    pub(crate) events: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(crate) name: Located<String>,
    pub(crate) initial: f64,
    /// Its change in a second.
    pub(crate) rate: Sum,
    pub(crate) range: Option<[f64; 2]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Test {
    pub(crate) name: Located<String>,
    pub(crate) plant: Option<usize>,
    pub(crate) cost: Option<Sum>,
    /// What responds, and what to.
    pub(crate) response: Option<[Sum; 2]>,
    /// Each with its text.
    pub(crate) steps: Vec<(Located<String>, Step)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// Its text is an input.
    Give,
    /// Of a state.
    Set(usize, f64),
    /// Resumes or stops the readings of some variables, or of a sample.
    Plug {
        variables: Vec<usize>,
        sample: Option<usize>,
        is_plugged: bool,
    },
    Expect(Formula, Window),
}

/// When an expectation must hold. The times are milliseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Window {
    Now,
    Within(u32),
    For(u32),
}

/// The operations that only plants and tests have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Outer {
    /// With its name, since only its plant knows that.
    State(usize, String),
    Time,
    Output(usize),
    Function(Function),
    /// By these milliseconds.
    Delay(u32),
    Noise,
    /// Each is 1 or 0.
    Emitted(usize),
    Fired(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Exp,
    Ln,
    Sqrt,
    Sin,
    Cos,
    Pow,
}

impl Function {
    pub(crate) const ALL: [Self; 6] =
        [Self::Exp, Self::Ln, Self::Sqrt, Self::Sin, Self::Cos, Self::Pow];

    pub(crate) fn name(self) -> &'static str {
        ["exp", "ln", "sqrt", "sin", "cos", "pow"][self as usize]
    }
}
