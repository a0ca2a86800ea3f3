//! Constants, flags and samples, as they are written.

use super::{Amount, Demand, Expression, ModelBuilder, Name, Place, Requirement};
use crate::base::text::Located;

#[derive(Clone, Debug)]
pub(crate) enum ConstantText {
    Single(Amount),
    List(Vec<Amount>),
}

#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) name: Name,
    pub(crate) reads: Vec<Name>,
    pub(crate) timeout: Option<Name>,
}

/// A crisp place that keeps itself up to date.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Flag {
    pub(crate) name: Name,
    pub(crate) count: Option<Located<f64>>,
    pub(crate) raise: Expression,
    pub(crate) clear: Option<Expression>,
    /// `raise` is its `is`.
    pub(crate) is_derived: bool,
    pub(crate) allow: Vec<Name>,
}

impl Flag {
    /// A flag that is marked when a formula holds, and stays so.
    pub fn raise(name: &str, formula: &str) -> Self {
        Self { name: name.into(), raise: formula.into(), ..Self::default() }
    }

    /// A flag that is marked exactly while a formula holds.
    pub fn is(name: &str, formula: &str) -> Self {
        Self { is_derived: true, ..Self::raise(name, formula) }
    }

    /// Empties it when this formula holds, and the one that raises it does not.
    pub fn clear(mut self, formula: &str) -> Self {
        self.clear = Some(formula.into());
        self
    }

    /// Makes an array of this many, in whose formulas `i` is the index.
    pub fn count(mut self, count: u16) -> Self {
        self.count = Some(Located::nowhere(count.into()));
        self
    }
}

impl ModelBuilder {
    /// Names a number or a time, such as `"3800 - 10 * band"`, for formulas and expressions.
    pub fn constant(mut self, name: &str, expression: &str) -> Self {
        self.constants.push((name.into(), ConstantText::Single(Amount::Sum(expression.into()))));
        self
    }

    /// Names a list of numbers.
    pub fn list(mut self, name: &str, numbers: &[f64]) -> Self {
        let numbers = numbers.iter().map(|&number| Amount::Number(Located::nowhere(number)));
        self.constants.push((name.into(), ConstantText::List(numbers.collect())));
        self
    }

    /// Names an expression.
    pub fn define(mut self, name: &str, expression: &str) -> Self {
        self.definitions.push((name.into(), expression.into()));
        self
    }

    /// Adds crisp places, of which the first is marked, and a group of them.
    pub fn modes(self, name: &str, modes: &[&str]) -> Self {
        self.with_modes(name.into(), modes.iter().map(|&mode| mode.into()).collect())
    }

    pub(crate) fn with_modes(mut self, name: Name, modes: Vec<Name>) -> Self {
        self.places.extend(modes.iter().enumerate().map(|(index, mode)| Place {
            name: mode.clone(),
            initial: mode.span.holding((index == 0).into()),
            crisp: true,
            ..Place::default()
        }));
        self.groups.push((name, modes));
        self
    }

    /// Adds a flag. A pass takes it after those before it.
    pub fn flag(mut self, flag: Flag) -> Self {
        self.flags.push(flag);
        self
    }

    /// Makes some variables and arrays one input. They lose their values if `timeout` passes without it.
    pub fn sample(mut self, name: &str, reads: &[&str], timeout: Option<&str>) -> Self {
        let reads = reads.iter().map(|&read| read.into()).collect();
        self.samples.push(Sample { name: name.into(), reads, timeout: timeout.map(Name::from) });
        self
    }

    /// Adds an event that the controller gives itself, with a period such as `"100ms"`.
    pub fn tick(mut self, name: &str, period: &str) -> Self {
        self.ticks.push((name.into(), period.into()));
        self
    }

    /// Adds a command, which transitions can give to firmware.
    pub fn command(mut self, name: &str) -> Self {
        self.commands.push(name.into());
        self
    }

    /// Requires that a formula always holds.
    pub fn always(self, name: &str, formula: &str) -> Self {
        self.require(name, Demand::Always, formula)
    }

    /// As [`lasts_at_least`](Self::lasts_at_least), but it may end early while `unless` holds.
    pub fn lasts_at_least_unless(
        self,
        name: &str,
        formula: &str,
        time: &str,
        unless: &str,
    ) -> Self {
        self.lasts_at_least(name, formula, time).amended(|last| last.unless = Some(unless.into()))
    }

    /// Makes the latest requirement an array of this many, in whose formulas `i` is the index.
    pub fn counted(self, count: u16) -> Self {
        self.amended(|last| last.count = Some(Located::nowhere(count.into())))
    }

    /// Makes the latest requirement an assumption: something that the world will not break.
    pub fn assumed(mut self) -> Self {
        self.assumptions.extend(self.requirements.pop());
        self
    }

    fn amended(mut self, amend: impl FnMut(&mut Requirement)) -> Self {
        self.requirements.last_mut().into_iter().for_each(amend);
        self
    }
}
