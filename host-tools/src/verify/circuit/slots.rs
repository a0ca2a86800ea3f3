//! The pieces of a state that a claim can depend on.
//!
//! A step only takes minima and maxima of degrees, so whether one meets a bound follows from whether
//! others meet that bound. A degree therefore needs one truth value for each bound that matters.

use std::ops::RangeInclusive;

use crate::model::Terms;
use crate::model::sum::Sum;
use crate::program::Program;
use crate::program::arithmetic::Form;
use crate::program::ops::{Bound, Cell, Linear, Test};
use crate::program::{ClockId, Declarations};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Aspect {
    /// Whether it is other than 0.
    IsSet,
    Number,
    /// A degree's bits, and whether it must be passed.
    Meets(u64, bool),
}

impl Aspect {
    pub(super) fn bound(self) -> Bound {
        match self {
            Self::Meets(degree, true) => Bound::Above(f64::from_bits(degree)),
            Self::Meets(degree, false) => Bound::AtLeast(f64::from_bits(degree)),
            Self::IsSet | Self::Number => Bound::POSITIVE,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slot {
    Of(Cell, Aspect),
    /// The milliseconds that a running clock has left.
    Left(ClockId),
    /// The least and the greatest that an output with sums can be.
    End(usize, usize),
    /// Whether a transition fired in the latest step.
    Fired(usize),
}

impl Slot {
    pub(super) fn is_set(cell: Cell) -> Self {
        Self::Of(cell, Aspect::IsSet)
    }

    pub(super) fn number(cell: Cell) -> Self {
        Self::Of(cell, Aspect::Number)
    }

    pub(super) fn all_of(cell: Cell) -> RangeInclusive<Self> {
        Self::is_set(cell)..=Self::Of(cell, Aspect::Meets(u64::MAX, true))
    }

    pub(super) fn meeting(declared: Declarations<'_>, cell: Cell, bound: Bound) -> Self {
        match (cell, bound) {
            (Cell::Place(place), _) if declared.places[place].crisp => Self::is_set(cell),
            (_, Bound::POSITIVE) => Self::is_set(cell),
            (_, Bound::Above(degree)) => {
                Self::Of(cell, Aspect::Meets(degree.abs().to_bits(), true))
            }
            (_, Bound::AtLeast(degree)) => {
                Self::Of(cell, Aspect::Meets(degree.abs().to_bits(), false))
            }
        }
    }

    pub(super) fn is_scratch(self) -> bool {
        matches!(self, Self::Of(Cell::Scratch(_), _))
    }

    pub(super) fn is_number(self) -> bool {
        matches!(self, Self::Of(_, Aspect::Number) | Self::Left(_) | Self::End(..))
    }
}

/// Whether an output's value is that of its levels when it last fired, which its places do not tell.
pub(super) fn has_ends(declared: Declarations<'_>, output: usize) -> bool {
    let output = &declared.outputs[output];
    matches!(output.terms, Terms::Sums(_)) && output.inference.is_none()
}

pub(super) fn read_by(program: &Program<'_>, test: &Test) -> Vec<Slot> {
    let (declared, mut slots) = (program.declared, Vec::new());
    test.for_each_atom(&mut |atom| match *atom {
        Test::Reaches(cell, bound) => slots.push(Slot::meeting(declared, cell, bound)),
        Test::From(cell, 1) if !matches!(cell, Cell::Position(_)) => slots.push(Slot::is_set(cell)),
        Test::From(cell, _) => slots.push(Slot::number(cell)),
        Test::NotNegative(ref sum) => slots.extend(added_by(program, sum)),
        Test::Earlier(ref inner) => slots.extend(read_by(program, inner)),
        Test::Outputs(ref comparison) => {
            slots.extend(named_by(program, &comparison.difference()));
            for output in comparison.difference().outputs() {
                let places = declared.outputs[output].places.clone().map(Cell::Place);
                match has_ends(declared, output) {
                    true => slots.extend([0, 1].map(|end| Slot::End(output, end))),
                    false => slots.extend(places.map(Slot::is_set)),
                }
            }
        }
        Test::Not(_) | Test::All(_) | Test::Any(_) => {}
    });
    slots
}

pub(super) fn added_by(program: &Program<'_>, sum: &Linear) -> Vec<Slot> {
    let (positions, tests) = sum.reads();
    positions
        .into_iter()
        .map(Slot::number)
        .chain(tests.into_iter().flat_map(|test| read_by(program, test)))
        .collect()
}

/// For a sum with outputs, which stays as the model has it.
pub(super) fn named_by(program: &Program<'_>, sum: &Sum) -> Vec<Slot> {
    let parts = Form::lowered(&program.grades(), sum).into_iter().flat_map(|form| form.parts);
    let parts = Linear { parts: parts.map(|(_, part)| (1, part)).collect(), ..Linear::default() };
    sum.own_variables()
        .map(Cell::Position)
        .map(Slot::number)
        .chain(added_by(program, &parts))
        .collect()
}
