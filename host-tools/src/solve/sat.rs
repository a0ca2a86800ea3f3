//! The SAT solver, with a limit on its work.

use std::cell::Cell;

use batsat::{Callbacks, SolverInterface, lbool};

pub(super) use batsat::Lit as Literal;

use super::budget::Budget;
use crate::base::cut_off::CutOff;

/// Stops a search after so many decisions and conflicts, so that its work can be counted.
#[derive(Default)]
struct Pause(Cell<u32>);

impl Callbacks for Pause {
    fn on_start(&mut self) {
        self.0.set(0);
    }

    fn stop(&self) -> bool {
        const BETWEEN_PAUSES: u32 = 200_000;
        self.0.set(self.0.get() + 1);
        self.0.get() > BETWEEN_PAUSES
    }
}

#[derive(Default)]
pub(super) struct Sat(batsat::Solver<Pause>);

impl Sat {
    pub(super) fn literal(&mut self) -> Literal {
        Literal::new(self.0.new_var_default(), true)
    }

    pub(super) fn add(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.0.add_clause_reuse(&mut clause.into_iter().collect());
    }

    pub(super) fn variables(&self) -> usize {
        self.0.num_vars() as usize
    }

    pub(super) fn solve(
        &mut self,
        assumed: &[Literal],
        budget: &mut Budget<'_>,
    ) -> Result<bool, CutOff> {
        loop {
            let before = self.0.num_propagations();
            let answer = self.0.solve_limited(assumed);
            budget.spend(50 + 6 * (self.0.num_propagations() - before) as usize)?;
            if answer != lbool::UNDEF {
                return Ok(answer == lbool::TRUE);
            }
        }
    }

    /// In the latest solution.
    pub(super) fn holds(&self, literal: Literal) -> bool {
        self.0.value_lit(literal) == lbool::TRUE
    }

    /// Whether the latest failure rests on an assumption.
    pub(super) fn needed(&self, assumed: Literal) -> bool {
        self.0.unsat_core_contains_lit(!assumed)
    }
}
