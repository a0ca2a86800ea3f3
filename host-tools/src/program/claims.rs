//! Requirements, as routines that watch each settled state.

use super::grades::Grades;
use super::ops::{Bound, Cell, Grade, Op, Test};
use super::{ClockId, Clocks, Owner};
use crate::base::error::Result;
use crate::model::formula::Formula;
use crate::model::sum::Comparison;
use crate::model::{Demand, Requirement};

#[derive(Clone)]
pub(crate) struct Claim {
    pub(crate) demand: Demand,
    pub(crate) grade: Grade,
    /// The clocks that only watch: those of its `held`s, then for `lasts` its own.
    pub(crate) clocks: Vec<ClockId>,
    /// Keeps the clocks of its `held`s up to date.
    count: Vec<Op>,
    /// It is also broken when one of these transitions fires. Only an induction can decide that.
    pub(crate) idle: Vec<usize>,
    /// For `at_least`: when it may end early.
    unless: Test,
    /// It has `before`, so it is looked at only when the controller has just settled.
    pub(crate) looks_back: bool,
    /// Its goal is that time has just passed. Only an induction can decide that too.
    pub(crate) is_about_time: bool,
    /// If not, a way to break it comes without its inputs, which are costly to spell out.
    pub(crate) wants_trace: bool,
    /// A lint's claim has none.
    pub(crate) requirement: Option<usize>,
    /// The parts of its formula that can each make it hold trivially, by never being true.
    pub(crate) premises: Vec<(Formula, Grade)>,
}

impl Claim {
    pub(crate) fn without_trace(self) -> Self {
        Self { wants_trace: false, ..self }
    }

    pub(super) fn lower(
        grades: &Grades<'_>,
        index: usize,
        declaration: &Requirement,
        all: &mut Clocks,
    ) -> Result<Self> {
        let mut claim = Self {
            demand: declaration.demand,
            requirement: Some(index),
            unless: declaration
                .unless
                .as_ref()
                .map_or(Ok(Test::FALSE), |unless| grades.holds(unless))?,
            looks_back: grades.model.looks_back(&declaration.formula),
            ..Self::never(grades.grade(&declaration.formula)?)
        };
        let cases = if let Formula::Or(cases) = &declaration.formula {
            cases
        } else {
            std::slice::from_ref(&declaration.formula)
        };
        // All that a `never` forbids is meant not to happen, so only a part of it counts.
        let parts = cases.iter().map(Formula::conjuncts).filter(|parts| match declaration.demand {
            Demand::Never => parts.len() > 1,
            demand => demand != Demand::CanAlwaysReach,
        });
        // One of many cases, as of an array's members, is not meant to be reached by itself.
        const MOST_CASES: usize = 8;
        claim.premises = parts
            .filter(|_| cases.len() <= MOST_CASES)
            .flatten()
            .filter(|part| !grades.model.looks_back(part) && part.as_constant().is_none())
            .map(|part| Ok((part.clone(), grades.grade(part)?)))
            .collect::<Result<_>>()?;
        for atom in [&declaration.formula]
            .into_iter()
            .chain(&declaration.unless)
            .flat_map(|formula| grades.model.atoms(formula))
        {
            if let Formula::Held(held) = *atom
                && !grades.model.helds[held].can_be_due
                && !claim.clocks.contains(&grades.clocks[held])
            {
                claim.clocks.push(grades.clocks[held]);
                claim.count.extend(Op::count_while(grades.counts(held)?, grades.clocks[held]));
            }
        }
        let ms = match declaration.demand {
            Demand::AtMost(ms) => u64::from(ms) + 1,
            Demand::AtLeast(ms) => ms.into(),
            Demand::Never | Demand::CanAlwaysReach => return Ok(claim),
        };
        claim.clocks.push(all.add(ms, Owner::Requirement(index)));
        Ok(claim)
    }

    pub(crate) fn never(grade: Grade) -> Self {
        let (clocks, count, idle, requirement, premises) = Default::default();
        Self {
            demand: Demand::Never,
            grade,
            clocks,
            count,
            idle,
            requirement,
            premises,
            unless: Test::FALSE,
            looks_back: false,
            is_about_time: false,
            wants_trace: true,
        }
    }

    pub(crate) fn time_can_pass() -> Self {
        Self {
            demand: Demand::CanAlwaysReach,
            is_about_time: true,
            ..Self::never(Grade::Constant(0.0))
        }
    }

    pub(crate) fn never_fired(idle: Vec<usize>) -> Self {
        Self { idle, ..Self::never(Grade::Constant(0.0)) }
    }

    /// What its formula must do to count: break a `never`, or reach the level.
    pub(crate) fn test(&self, level: f64) -> Test {
        self.grade.reaches(match self.demand {
            Demand::Never | Demand::AtMost(_) => Bound::Above(1.0 - level),
            Demand::CanAlwaysReach | Demand::AtLeast(_) => Bound::AtLeast(level),
        })
    }

    /// Runs after the start, each input and each instant at which any clock runs out. It signals in
    /// a state that breaks the claim, or for `can_always_reach` in a goal.
    pub(crate) fn watch(&self, level: f64) -> Vec<Op> {
        let (test, signal) = (self.test(level), vec![Op::Signal]);
        let own_clock = self.clocks.last().copied().unwrap_or_default();
        let verdict = match self.demand {
            Demand::Never | Demand::CanAlwaysReach => Op::when(test, signal),
            Demand::AtMost(_) => Op::either(
                Test::is_set(Cell::Expired(own_clock)),
                signal,
                Op::count_while(test, own_clock),
            ),
            Demand::AtLeast(_) => {
                let ends = [
                    Op::when(
                        Test::all([
                            Test::is_set(Cell::Running(own_clock)),
                            self.unless.clone().negated(),
                        ]),
                        signal,
                    ),
                    vec![Op::Stop(own_clock)],
                ];
                Op::either(test, vec![Op::Start(own_clock)], ends.concat())
            }
        };
        [self.count.clone(), verdict].concat()
    }

    /// Its comparisons that have outputs in them.
    pub(crate) fn comparisons(&self) -> Vec<Comparison> {
        let mut comparisons = Vec::new();
        let mut note = |atom: &Test| {
            if let Test::Outputs(comparison) = atom {
                comparisons.push(Comparison::clone(comparison));
            }
        };
        Op::for_each(&self.watch(1.0), &mut |op| {
            op.test().iter().for_each(|test| test.for_each_inner_atom(&mut note))
        });
        comparisons
    }

    pub(crate) fn outputs(&self) -> Vec<usize> {
        super::sorted(
            self.comparisons()
                .iter()
                .flat_map(|comparison| comparison.left.outputs().chain(comparison.right.outputs())),
        )
    }

    /// Whether an invariant can prove it, and someone may ask to see that.
    pub(crate) fn has_certificate(&self) -> bool {
        self.requirement.is_some() && self.demand != Demand::CanAlwaysReach
    }

    /// Whether a device's own state decides it.
    pub(crate) fn is_plain(&self) -> bool {
        self.clocks.is_empty() && !self.looks_back && self.outputs().is_empty()
    }
}
