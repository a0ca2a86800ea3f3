//! The four types of an expression, and where in a model it stands.

use crate::base::error::Result;
use crate::base::text::Span;
use crate::model::formula::Formula;
use crate::model::sum::Sum;

#[derive(Clone, Debug)]
pub(in crate::read) enum Value {
    Number(Sum),
    /// In milliseconds.
    Time(Sum),
    Degree(Formula),
    /// A position among the symbols of this variable.
    Symbol(Sum, usize),
}

impl Value {
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Time(_) => "a time",
            Self::Degree(_) => "a degree",
            Self::Symbol(..) => "a symbol",
        }
    }

    pub(super) fn sum(&self) -> Option<&Sum> {
        match self {
            Self::Number(sum) | Self::Time(sum) | Self::Symbol(sum, _) => Some(sum),
            Self::Degree(_) => None,
        }
    }

    /// Another value of its type.
    pub(super) fn like(&self, sum: Sum) -> Self {
        match *self {
            Self::Time(_) => Self::Time(sum),
            Self::Symbol(_, variable) => Self::Symbol(sum, variable),
            Self::Number(_) | Self::Degree(_) => Self::Number(sum),
        }
    }
}

/// A value, and its text in the file.
#[derive(Clone)]
pub(super) struct Spelt<'a> {
    pub(super) value: Value,
    pub(super) text: &'a str,
    pub(super) span: Span,
}

impl Spelt<'_> {
    pub(super) fn misplaced<T>(&self, wanted: &str) -> Result<T> {
        let (text, kind) = (self.text, self.value.kind());
        let error = self.span.error(format!("`{text}` is {kind}, where {wanted} belongs"));
        Err(match (&self.value, wanted) {
            (Value::Number(_), "a time") => {
                error.with_help(format!("give it a unit, as in `{text} * 1s`"))
            }
            (Value::Time(_), "a number") => {
                error.with_help(format!("divide it by a unit, as in `{text} / 1s`"))
            }
            (Value::Degree(_), _) => {
                error.with_help(format!("to count it, write `if({text}, 1, 0)`"))
            }
            (Value::Symbol(..), _) => error.with_help("compare it with `==` or `!=`"),
            _ => error,
        })
    }

    pub(super) fn degree(self) -> Result<Formula> {
        let text = self.text;
        match self.value {
            Value::Degree(formula) => Ok(formula),
            Value::Number(_) => Err(self
                .span
                .error(format!("`{text}` is a number, which is neither true nor false"))
                .with_help(format!("compare it, as in `{text} > 0`, or name one of its words"))),
            _ => self.misplaced("a formula"),
        }
    }

    pub(super) fn number(self) -> Result<Sum> {
        if let Value::Number(sum) = self.value { Ok(sum) } else { self.misplaced("a number") }
    }

    pub(super) fn time(self) -> Result<Sum> {
        if let Value::Time(sum) = self.value { Ok(sum) } else { self.misplaced("a time") }
    }

    /// A number or a time.
    pub(super) fn amount(&self) -> Result<&Sum> {
        match &self.value {
            Value::Number(sum) | Value::Time(sum) => Ok(sum),
            _ => self.misplaced("a number"),
        }
    }

    /// Its sum, to go inside an operation.
    pub(super) fn inner(&self) -> Result<Sum> {
        match self.value.sum() {
            Some(sum) if sum.outputs().next().is_none() => Ok(sum.clone()),
            Some(_) => Err(self.span.error(format!(
                "`{}` cannot be here: an output stands only as a term of the outermost sum",
                self.text
            ))),
            None => self.misplaced("a number"),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::read) enum Site {
    /// A `when` or a flag.
    When,
    /// A `never` or an `always`.
    Never,
    /// Any other formula of a requirement or an assumption.
    Requirement,
    Set,
    Time,
    /// The `is` of this variable.
    Is(usize),
    Valid,
    /// A level of this output.
    Level(usize),
    Constant,
    /// A rate, a cost or a response.
    Plant,
    Reading,
    Expect,
}

impl Site {
    pub(super) fn watches(self) -> bool {
        matches!(self, Self::Never | Self::Requirement) || self.is_outer()
    }

    /// Whether it is in a plant or a test, which change nothing of the controller.
    pub(super) fn is_outer(self) -> bool {
        matches!(self, Self::Plant | Self::Reading | Self::Expect)
    }

    /// The key, for a message.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::When => "`when`",
            Self::Never | Self::Requirement => "a requirement",
            Self::Set => "`set`",
            Self::Time => "a time",
            Self::Is(_) => "`is`",
            Self::Valid => "`valid`",
            Self::Level(_) => "a level",
            Self::Constant => "a constant",
            Self::Plant | Self::Reading => "a plant",
            Self::Expect => "a test",
        }
    }
}
