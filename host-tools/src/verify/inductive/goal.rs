//! Decides a `can_always_reach`.

use crate::base::cut_off::CutOff;
use crate::solve::{Bit, Budget};
use crate::verify::Verdict;
use crate::verify::circuit::listing::Listed;
use crate::verify::circuit::run::{Runner, Script};
use crate::verify::circuit::{Circuit, Problem};
use crate::verify::prover::{Decision, LISTING, Prover};

use super::{Attempt, Found};

impl Attempt {
    pub(super) fn decide_goal(
        &mut self,
        prover: &Prover<'_, '_>,
        problem: Problem<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Decision>, CutOff> {
        const MOST_MOVES: usize = 128;
        // A supervisor may refuse one of the moves.
        if prover.supervisor.is_some() {
            return Ok(None);
        }
        let plain = Circuit::new(problem, budget)?;
        let start = plain.system.initial();
        let passes_goal = |from: &[i128], script: &Script, budget: &mut Budget<'_>| {
            Runner::new(&plain, plain.system.bad)
                .play(from, script, budget)
                .map(|made| made.is_some())
        };
        while self.homing.moves.len() + self.homing.trials.len() <= MOST_MOVES {
            if self.paused.is_none() {
                self.homing.extend(problem.program, &plain, budget)?;
            }
            if let Some((mut way, state)) = self.homing.stranded.clone() {
                let is_real = |_: &Circuit, script: Script, budget: &mut Budget<'_>| {
                    let mut script = Script::from_moves(plain.with_readings(&way.moves, script));
                    if !passes_goal(&state, &script, budget)? {
                        return Ok(None);
                    }
                    Runner::new(&plain, plain.system.bad).shorten(
                        &state,
                        &mut script,
                        &mut prover.for_shortening(),
                    );
                    Ok(Some(script.moves))
                };
                match self.refine(
                    problem,
                    &|circuit| circuit.starting_in(&state),
                    &is_real,
                    budget,
                )? {
                    Found::Reached(moves, _) => self.homing.moves.extend(moves),
                    Found::Safe(mut circuit, invariant, method)
                        if self.has_all_clocks && !plain.has_guesses() =>
                    {
                        let is_trapped = circuit
                            .system
                            .terms
                            .all(invariant.into_iter().chain([circuit.is_idle]));
                        Runner::new(&circuit, is_trapped).shorten(
                            &start,
                            &mut way,
                            &mut prover.for_shortening(),
                        );
                        let inputs = circuit.inputs(problem.program, &way)?;
                        return Ok(Some(Decision::new(prover.violated(&inputs), method)));
                    }
                    Found::Safe(..) | Found::InDoubt => break,
                }
                continue;
            }
            let home = Script::from_moves(self.homing.moves.clone());
            let is_real = |_: &Circuit, script: Script, budget: &mut Budget<'_>| {
                let (mut runner, trial) = (
                    Runner::new(&plain, Bit::FALSE),
                    Script::from_moves(plain.with_readings(&[], script)),
                );
                runner.play(&start, &trial, budget)?;
                Ok((!passes_goal(&runner.state(), &home, budget)?).then_some(trial))
            };
            match self.refine(
                problem,
                &|circuit| circuit.sent_home(&home.moves),
                &is_real,
                budget,
            )? {
                Found::Safe(..) => {
                    return Ok(Some(Decision::new(Verdict::Proved, "homing sequence")));
                }
                Found::Reached(trial, _) => self.homing.trials.push(trial),
                Found::InDoubt => break,
            }
        }
        Ok(None)
    }
}

impl<'m: 'a, 'a> Prover<'m, 'a> {
    /// The slice has every clock.
    pub(super) fn list_circuit(
        &self,
        problem: Problem<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Decision>, CutOff> {
        if self.can_search_states() {
            return Ok(None);
        }
        let circuit = Circuit::new(problem, budget)?;
        let verdict = match circuit.list(budget)? {
            Listed::AlwaysReaches => Verdict::Proved,
            Listed::Trapped(way) => self.violated(&circuit.inputs(self.program, &way)?),
            Listed::TooLarge => return Ok(None),
        };
        Ok(Some(Decision::new(verdict, LISTING)))
    }
}
