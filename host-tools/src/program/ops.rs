//! What a program is made of: cells, tests of them, and operations on them.

use super::ClockId;
pub(crate) use super::numbers::{Linear, Operator, Part, Rounding, Weights};
use crate::base::degree::{self, EPSILON};
use crate::model::sum::Comparison;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Cell {
    Place(usize),
    /// A word's match with its variable's latest input.
    Match(usize),
    /// 1 less that match. It has a cell of its own, so it is rounded as any other degree is.
    Mismatch(usize),
    /// 1 while a variable has a value.
    Known(usize),
    /// Where on its grid that value is, and 0 while there is none.
    Position(usize),
    /// 1 while a clock counts.
    Running(ClockId),
    /// 1 once a clock has run out, until it is stopped.
    Expired(ClockId),
    /// Written before it is read, in each routine. A wide position takes this one and the next.
    Scratch(usize),
}

impl Cell {
    /// This place or scratch cell, and those that follow it.
    pub(crate) fn run(self, count: usize) -> impl Iterator<Item = Self> {
        (0..count).map(move |offset| match self {
            Self::Place(first) => Self::Place(first + offset),
            Self::Scratch(first) => Self::Scratch(first + offset),
            other => other,
        })
    }
}

/// What a degree is compared with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bound {
    AtLeast(f64),
    Above(f64),
}

impl Bound {
    pub(crate) const POSITIVE: Self = Self::Above(0.0);

    /// A threshold, or just above 0 if there is none.
    pub(crate) fn from_threshold(threshold: Option<f64>) -> Self {
        threshold.map_or(Self::POSITIVE, Self::AtLeast)
    }

    pub(crate) fn admits(self, degree: f64) -> bool {
        match self {
            Self::AtLeast(least) => degree::is_positive(degree) && degree::at_least(degree, least),
            Self::Above(passed) => degree > passed + EPSILON,
        }
    }

    /// The bound that x misses exactly when 1 − x meets this one.
    fn mirrored(self) -> Self {
        match self {
            Self::AtLeast(least) => Self::Above(1.0 - least),
            Self::Above(passed) => Self::AtLeast(1.0 - passed),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Test {
    /// Of a degree.
    Reaches(Cell, Bound),
    /// A whole number is at least this.
    From(Cell, u32),
    NotNegative(Linear),
    /// A comparison with outputs in it, whose variables have values. Only requirements have these.
    Outputs(Box<Comparison>),
    /// It held at the end of the previous settling, and there was one. Only requirements have these.
    Earlier(Box<Self>),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Test {
    pub(crate) const TRUE: Self = Self::All(Vec::new());
    pub(crate) const FALSE: Self = Self::Any(Vec::new());

    pub(crate) fn constant(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    pub(crate) fn is_set(cell: Cell) -> Self {
        Self::From(cell, 1)
    }

    pub(crate) fn is_marked(place: usize) -> Self {
        Self::Reaches(Cell::Place(place), Bound::POSITIVE)
    }

    pub(crate) fn all(tests: impl IntoIterator<Item = Self>) -> Self {
        let parts = |test| if let Self::All(parts) = test { parts } else { vec![test] };
        Self::join(tests.into_iter().flat_map(parts).collect(), Self::FALSE, Self::All)
    }

    pub(crate) fn any(tests: impl IntoIterator<Item = Self>) -> Self {
        let parts = |test| if let Self::Any(parts) = test { parts } else { vec![test] };
        Self::join(tests.into_iter().flat_map(parts).collect(), Self::TRUE, Self::Any)
    }

    /// Puts the cheap tests first.
    fn join(mut tests: Vec<Self>, decisive: Self, join: fn(Vec<Self>) -> Self) -> Self {
        const NEARBY: usize = 8;
        if tests.contains(&decisive) {
            return decisive;
        }
        tests.sort_by_key(Self::cost);
        let mut kept: Vec<Self> = Vec::new();
        for test in tests {
            if !kept.iter().rev().take(NEARBY).any(|earlier| *earlier == test) {
                kept.push(test);
            }
        }
        if kept.len() == 1 { kept.remove(0) } else { join(kept) }
    }

    /// A guess at the work of finding it false.
    fn cost(&self) -> u8 {
        match self {
            Self::From(Cell::Expired(_), _) => 0,
            Self::Reaches(..) => 1,
            Self::From(Cell::Position(_), _) => 2,
            Self::From(Cell::Scratch(_), _) => 6,
            Self::From(..) => 3,
            Self::All(_) | Self::Any(_) => 4,
            Self::NotNegative(_) | Self::Outputs(_) | Self::Earlier(_) => 5,
            Self::Not(inner) => inner.cost(),
        }
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            Self::All(tests) => Self::any(tests.into_iter().map(Self::negated)),
            Self::Any(tests) => Self::all(tests.into_iter().map(Self::negated)),
            atom => Self::Not(Box::new(atom)),
        }
    }

    /// The test, given the answers to some of its atoms.
    pub(crate) fn given(&self, answer: &impl Fn(&Self) -> Option<bool>) -> Self {
        match self {
            Self::Not(inner) => inner.given(answer).negated(),
            Self::All(tests) => Self::all(tests.iter().map(|test| test.given(answer))),
            Self::Any(tests) => Self::any(tests.iter().map(|test| test.given(answer))),
            atom => answer(atom).map_or_else(|| atom.clone(), Self::constant),
        }
    }

    pub(crate) fn conjuncts(&self) -> &[Self] {
        if let Self::All(tests) = self { tests } else { std::slice::from_ref(self) }
    }

    /// Visits what its `Not`s, `All`s and `Any`s join.
    pub(crate) fn for_each_atom<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        match self {
            Self::Not(inner) => inner.for_each_atom(visit),
            Self::All(tests) | Self::Any(tests) => {
                tests.iter().for_each(|test| test.for_each_atom(visit))
            }
            atom => visit(atom),
        }
    }

    /// The same, and the atoms within those.
    pub(crate) fn for_each_inner_atom<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        self.for_each_atom(&mut |atom| {
            visit(atom);
            match atom {
                Self::Earlier(inner) => inner.for_each_inner_atom(visit),
                Self::NotNegative(sum) => {
                    sum.reads().1.into_iter().for_each(|test| test.for_each_inner_atom(visit))
                }
                Self::Reaches(..)
                | Self::From(..)
                | Self::Outputs(_)
                | Self::Not(_)
                | Self::All(_)
                | Self::Any(_) => {}
            }
        });
    }

    /// The cells that it reads, but for the places of outputs that it compares.
    pub(crate) fn cells(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        self.for_each_atom(&mut |atom| match atom {
            Self::Reaches(cell, _) | Self::From(cell, _) => cells.push(*cell),
            Self::NotNegative(sum) => {
                let (positions, tests) = sum.reads();
                cells.extend(positions.into_iter().chain(tests.into_iter().flat_map(Self::cells)))
            }
            Self::Earlier(inner) => cells.extend(inner.cells()),
            Self::Outputs(comparison) => {
                cells.extend(comparison.difference().variables().map(Cell::Position))
            }
            Self::Not(_) | Self::All(_) | Self::Any(_) => {}
        });
        cells
    }
}

/// A degree.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Grade {
    Constant(f64),
    Of(Cell),
    /// 1 less a cell. Only requirements have these.
    Inverse(Cell),
    /// As [`Test::Earlier`], and 0 in the first settling.
    Earlier(Box<Self>),
    /// 1 or 0.
    Crisp(Test),
    Least(Vec<Self>),
    Greatest(Vec<Self>),
}

impl Grade {
    pub(crate) const ONE: Self = Self::Constant(1.0);

    pub(crate) fn least(grades: impl IntoIterator<Item = Self>) -> Self {
        let parts = |grade| if let Self::Least(parts) = grade { parts } else { vec![grade] };
        let grades = grades.into_iter().flat_map(parts).filter(|grade| *grade != Self::ONE);
        Self::join(grades, Test::all, Self::Least).unwrap_or(Self::ONE)
    }

    pub(crate) fn greatest(grades: impl IntoIterator<Item = Self>) -> Self {
        let parts = |grade| if let Self::Greatest(parts) = grade { parts } else { vec![grade] };
        Self::join(grades.into_iter().flat_map(parts), Test::any, Self::Greatest)
            .unwrap_or(Self::Constant(0.0))
    }

    /// Makes one test of the crisp ones.
    fn join(
        grades: impl Iterator<Item = Self>,
        tests: fn(Vec<Test>) -> Test,
        join: fn(Vec<Self>) -> Self,
    ) -> Option<Self> {
        let (mut crisp, mut graded) = (Vec::new(), Vec::new());
        grades.for_each(|grade| {
            if let Self::Crisp(test) = grade { crisp.push(test) } else { graded.push(grade) }
        });
        graded.extend((!crisp.is_empty()).then(|| Self::Crisp(tests(crisp))));
        if graded.len() > 1 { Some(join(graded)) } else { graded.pop() }
    }

    pub(crate) fn reaches(&self, bound: Bound) -> Test {
        let each =
            |grades: &[Self]| grades.iter().map(|grade| grade.reaches(bound)).collect::<Vec<_>>();
        match self {
            Self::Constant(degree) => Test::constant(bound.admits(*degree)),
            Self::Of(cell) => Test::Reaches(*cell, bound),
            Self::Inverse(cell) => Test::Reaches(*cell, bound.mirrored()).negated(),
            Self::Earlier(inner) => Test::Earlier(Box::new(inner.reaches(bound))),
            Self::Crisp(test) => Test::all([test.clone(), Test::constant(bound.admits(1.0))]),
            Self::Least(grades) => Test::all(each(grades)),
            Self::Greatest(grades) => Test::any(each(grades)),
        }
    }

    /// The same degree, where it is known to be above 0.
    pub(crate) fn if_positive(&self) -> Self {
        match self {
            Self::Crisp(_) => Self::ONE,
            Self::Least(grades) => Self::least(grades.iter().map(Self::if_positive)),
            other => other.clone(),
        }
    }

    /// The cells that its degree can come from.
    pub(crate) fn sources(&self) -> Vec<Cell> {
        match self {
            Self::Of(cell) | Self::Inverse(cell) => vec![*cell],
            Self::Least(grades) | Self::Greatest(grades) => {
                grades.iter().flat_map(Self::sources).collect()
            }
            Self::Earlier(inner) => inner.sources(),
            Self::Constant(_) | Self::Crisp(_) => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Op {
    If(Test, Vec<Self>, Vec<Self>),
    /// Runs once, and from the top after each `Again`.
    Repeat(Vec<Self>),
    Again,
    /// Reports that a transition fires.
    Fire(usize),
    /// Writes 0 to this many places or scratch cells.
    Empty(Cell, usize),
    Keep(Cell, Grade),
    /// Unless the cell holds more.
    Raise(Cell, Grade),
    Number(Cell, u32),
    Copy {
        into: Cell,
        from: Cell,
    },
    Round(Cell, Linear, Rounding),
    /// Writes the matches of a variable's words at its position.
    Match(usize),
    /// Writes them as they are for no value.
    Unmatch(usize),
    /// Unless the clock runs or has run out.
    Start(ClockId),
    Stop(ClockId),
    /// Counts the weight of a transition that fires towards an output with operators.
    Weigh {
        transition: usize,
        output: usize,
    },
    /// It means the operations in it. Source code has a quicker way to their end.
    Shortcut(Box<Shortcut>, Vec<Self>),
    /// Gives an output that keeps its value a new one, from its levels or from the weights.
    Blend(usize),
    Default(usize),
    /// Says that a claim is broken, or that its goal is reached.
    Signal,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shortcut {
    /// The rules are looked up. These operations run first, if any fires.
    Table(super::rule_table::RuleTable, Vec<Op>),
    /// These outputs' degrees wait in registers, so no rule need ask a flag whether it is the first to mark one.
    Gathering(Vec<(usize, Cell)>),
}

impl Op {
    pub(crate) fn when(test: Test, then: Vec<Self>) -> Vec<Self> {
        Self::either(test, then, Vec::new())
    }

    pub(crate) fn either(test: Test, then: Vec<Self>, otherwise: Vec<Self>) -> Vec<Self> {
        match test {
            _ if test == Test::TRUE || then == otherwise => then,
            _ if test == Test::FALSE => otherwise,
            _ => vec![Self::If(test, then, otherwise)],
        }
    }

    /// Runs a clock for as long as a test holds.
    pub(crate) fn count_while(test: Test, clock: ClockId) -> Vec<Self> {
        Self::either(test, vec![Self::Start(clock)], vec![Self::Stop(clock)])
    }

    /// Visits some operations, and those within them.
    pub(crate) fn for_each<'a>(ops: &'a [Self], visit: &mut impl FnMut(&'a Self)) {
        for op in ops {
            visit(op);
            op.blocks().into_iter().for_each(|block| Self::for_each(block, visit));
        }
    }

    /// The operations directly within it.
    pub(crate) fn blocks(&self) -> [&[Self]; 2] {
        match self {
            Self::If(_, then, otherwise) => [then, otherwise],
            Self::Repeat(body) | Self::Shortcut(_, body) => [body, &[]],
            Self::Again
            | Self::Fire(_)
            | Self::Empty(..)
            | Self::Keep(..)
            | Self::Raise(..)
            | Self::Number(..)
            | Self::Copy { .. }
            | Self::Round(..)
            | Self::Match(_)
            | Self::Unmatch(_)
            | Self::Start(_)
            | Self::Stop(_)
            | Self::Weigh { .. }
            | Self::Blend(_)
            | Self::Default(_)
            | Self::Signal => [&[], &[]],
        }
    }

    /// Each test that it makes itself, those within a sum too.
    pub(crate) fn tests(&self) -> Vec<Test> {
        let within = if let Self::Round(_, sum, _) = self { sum.reads().1 } else { Vec::new() };
        within.into_iter().cloned().chain(self.test()).collect()
    }

    /// What it tests, as far as that decides whether a degree is above 0.
    pub(crate) fn test(&self) -> Option<Test> {
        match self {
            Self::If(test, ..) => Some(test.clone()),
            Self::Keep(_, grade) | Self::Raise(_, grade) => Some(grade.reaches(Bound::POSITIVE)),
            Self::Repeat(_)
            | Self::Shortcut(..)
            | Self::Again
            | Self::Fire(_)
            | Self::Empty(..)
            | Self::Number(..)
            | Self::Copy { .. }
            | Self::Round(..)
            | Self::Match(_)
            | Self::Unmatch(_)
            | Self::Start(_)
            | Self::Stop(_)
            | Self::Weigh { .. }
            | Self::Blend(_)
            | Self::Default(_)
            | Self::Signal => None,
        }
    }
}
