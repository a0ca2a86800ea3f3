//! Finds the most hints that are inductive together, as Flanagan and Leino's Houdini does.

use super::budget::Budget;
use super::engine::{Answer, Engine, Knowledge};
use super::solver::Solver;
use super::system::{Simulator, System};
use super::terms::{Bit, Id};
use crate::base::cut_off::CutOff;

pub(crate) struct Induction;

impl Engine for Induction {
    fn name(&self) -> &'static str {
        "induction"
    }

    fn decide(
        &self,
        system: &mut System,
        known: &mut Knowledge,
        budget: &mut Budget<'_>,
    ) -> Result<Answer, CutOff> {
        if known.has_tried_hints {
            return Ok(Answer::Open);
        }
        let (mut solver, goal) = (Solver::default(), !system.bad);
        known.invariant.iter().for_each(|&bit| solver.require(&mut system.terms, &[bit]));
        // Many requirements need no help, and then their certificates are short.
        let mut kept = inductive(system, vec![goal], &mut solver, known, budget)?;
        if kept.is_empty() {
            let new = system.hints.iter().copied().filter(|hint| !known.invariant.contains(hint));
            kept = inductive(system, new.chain([goal]).collect(), &mut solver, known, budget)?;
        }
        known.invariant.extend(&kept);
        kept.push(system.bad);
        let is_open = solver.is_possible(&mut system.terms, &kept, budget)?;
        known.has_tried_hints = true;
        Ok(if is_open { Answer::Open } else { Answer::Safe })
    }
}

fn inductive(
    system: &mut System,
    mut hints: Vec<Bit>,
    solver: &mut Solver,
    known: &mut Knowledge,
    budget: &mut Budget<'_>,
) -> Result<Vec<Bit>, CutOff> {
    let mut simulator = Simulator::new(system, &hints);
    for state in known.samples.iter().chain([&system.initial()]) {
        simulator.enter(system, state);
        hints.retain(|&hint| simulator.values.holds(hint));
    }
    budget.spend(known.samples.len() * simulator.size() / 4)?;
    let latches = system.latches.iter().map(|latch| latch.variable);
    let variables: Vec<Id> = latches.chain(system.inputs()).collect();
    loop {
        let broken: Vec<Bit> = hints.iter().map(|&hint| !system.next(hint)).collect();
        let query = [&hints[..], &[system.allowed, system.terms.any(broken)]].concat();
        known.explored += 1;
        if !solver.is_possible(&mut system.terms, &query, budget)? {
            return Ok(hints);
        }
        budget.spend(simulator.size())?;
        let before = hints.len();
        solver.read(&system.terms, &variables, &mut simulator.values);
        simulator.enter(system, &simulator.state(system));
        if let Some(next) = simulator.successor(system) {
            simulator.enter(system, &next);
            hints.retain(|&hint| simulator.values.holds(hint));
        }
        // The solver's step can rest on a product that cannot be.
        if hints.len() == before {
            hints.retain(|&hint| solver.holds(system.next(hint)));
        }
    }
}
