//! Confirms an invariant afresh, so that no proof rests on the search that found it.

use super::budget::Budget;
use super::solver::Solver;
use super::sum::Sum;
use super::system::{Simulator, System};
use super::terms::{Bit, Term};
use crate::base::cut_off::CutOff;

/// Whether an invariant holds at the start, is kept by every step, and rules out the bad states.
pub(crate) fn confirms(
    system: &mut System,
    invariant: &[Bit],
    budget: &mut Budget<'_>,
) -> Result<bool, CutOff> {
    let start = Simulator::new(system, invariant).values;
    let mut is_started = invariant.iter().all(|&bit| start.holds(bit));
    let mut afterwards: Vec<Bit> = invariant.iter().map(|&bit| system.next(bit)).collect();
    // The solver takes each number to be in its range, so that is part of the invariant.
    for latch in &system.latches {
        let [low, high] = system.terms.facts(latch.variable).range;
        is_started &= (low..=high).contains(&latch.initial);
        if let Term::Sum(next) = &latch.next {
            afterwards.push(system.terms.at_least(next, &Sum::number(low)));
            afterwards.push(system.terms.at_least(&Sum::number(high), next));
        }
    }
    let (terms, mut solver) = (&mut system.terms, Solver::default());
    invariant.iter().for_each(|&bit| solver.require(terms, &[bit]));
    let is_broken = !terms.all(afterwards);
    Ok(is_started
        && !solver.is_possible(terms, &[system.allowed, is_broken], budget)?
        && !solver.is_possible(terms, &[system.bad], budget)?)
}
