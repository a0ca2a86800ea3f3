//! What every way of deciding a system has in common.

use super::budget::Budget;
use super::evaluate::Values;
use super::system::{State, System};
use super::terms::Bit;
use crate::base::cut_off::CutOff;

pub(crate) use super::ic3::Ic3;
pub(crate) use super::induction::Induction;

/// Bits that hold in every state that can be reached.
pub(crate) type Invariant = Vec<Bit>;

pub(crate) enum Answer {
    /// The invariant rules out the bad states.
    Safe,
    /// The values of the variables in each step from the start to a bad state.
    Reached(Vec<Values>),
    Open,
}

/// What the engines hand on, even if they are cut off. It stays true if the system comes to allow less.
#[derive(Default)]
pub(crate) struct Knowledge {
    pub(crate) invariant: Invariant,
    /// IC3's, frame by frame.
    pub(crate) lemmas: Vec<Vec<Vec<Bit>>>,
    /// Whether an induction has tried the system as it is now.
    pub(crate) has_tried_hints: bool,
    /// States that can be reached.
    pub(crate) samples: Vec<State>,
    /// No bad state is within this many steps of the start.
    pub(crate) depth: usize,
    /// How many sets of states were looked at.
    pub(crate) explored: usize,
    /// The names of the numbers in most lemmas.
    pub(crate) hardest: Vec<String>,
}

impl Knowledge {
    /// What is true of the system, however it is searched.
    pub(crate) fn for_another_try(&self) -> Self {
        Self { invariant: self.invariant.clone(), samples: self.samples.clone(), ..Self::default() }
    }
}

pub(crate) trait Engine {
    fn name(&self) -> &'static str;

    fn decide(
        &self,
        system: &mut System,
        known: &mut Knowledge,
        budget: &mut Budget<'_>,
    ) -> Result<Answer, CutOff>;
}

/// Succeeds if the ranges alone rule out the bad states.
pub(crate) struct Ranges;

impl Engine for Ranges {
    fn name(&self) -> &'static str {
        "ranges"
    }

    fn decide(
        &self,
        system: &mut System,
        _: &mut Knowledge,
        budget: &mut Budget<'_>,
    ) -> Result<Answer, CutOff> {
        let mut solver = super::solver::Solver::default();
        let is_open = solver.is_possible(&mut system.terms, &[system.bad], budget)?;
        Ok(if is_open { Answer::Open } else { Answer::Safe })
    }
}
