//! Synthesis on sets of states: W(λ) for each level, as a decision diagram.

mod fit;
mod report;

use std::cell::OnceCell;

use super::{Problem, Size};
use crate::base::degree;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::model::Demand;
use crate::verify::symbolic::Judged;
use crate::verify::symbolic::moves::{Closure, Move, Relation, Way};
use crate::verify::symbolic::set::Set;
use crate::verify::symbolic::system::{Side, System};
use crate::verify::symbolic::timed::Timed;

pub(super) struct OnSets<'m> {
    problem: &'m Problem<'m>,
    system: System<'m>,
    /// For each step, less where a controllable input fires nothing.
    relations: Vec<Relation>,
    moves: Vec<Move>,
    judged: Judged,
    guesses_order: bool,
    /// W at each level where it changes, rising.
    layers: Vec<Layer>,
    /// The states that were taken out of W, in order, with why.
    flaws: Vec<Flaw>,
    fits: fit::Fits,
}

struct Layer {
    grade: f64,
    states: Set,
    /// Those that can be reached without leaving them.
    closed_loop: OnceCell<Set>,
    size: OnceCell<Size>,
}

struct Flaw {
    /// `None` stands for any `never`.
    requirement: Option<usize>,
    /// These states break it, or cannot reach its goal without breaking another.
    failing: Set,
    /// Those, and the states that cannot be kept from reaching them.
    lost: Set,
}

impl<'m> OnSets<'m> {
    pub(super) fn new(problem: &'m Problem<'m>, options: &Options) -> Result<Self> {
        let system =
            System::new(Side { machine: problem.machine(), supervisor: None }, &[], options)?;
        let relation = |step: usize| match system.is_controllable(step) {
            true => system.steps[step].relation.within(&system.fires(step)),
            false => system.steps[step].relation.clone(),
        };
        let relations: Vec<Relation> = (0..system.steps.len()).map(relation).collect();
        let moves = relations.iter().map(|relation| system.moved_by(relation.clone())).collect();
        let judged = system.judge(&problem.program.claims)?;
        let mut synthesis = Self {
            judged,
            problem,
            system,
            relations,
            moves,
            guesses_order: false,
            layers: Vec::new(),
            flaws: Vec::new(),
            fits: fit::Fits::default(),
        };
        synthesis.grade()?;
        Ok(synthesis)
    }

    /// For each requirement that a supervisor is made for: where it is surely not broken at a level, or surely has its goal.
    fn merits(&self, level: f64) -> Vec<(usize, Demand, Set)> {
        let mut run = self.system.run(0);
        run.judged = Some(&self.judged);
        let merits =
            self.problem.program.claims.iter().enumerate().filter_map(|(index, claim)| match claim
                .demand
            {
                Demand::Never => Some((index, claim.demand, !&run.holds(&claim.test(level), true))),
                Demand::CanAlwaysReach => {
                    Some((index, claim.demand, run.holds(&claim.test(level), false)))
                }
                _ => None,
            });
        merits.collect()
    }

    /// W(λ) shrinks as λ rises, so each level starts from what the one below it left.
    fn grade(&mut self) -> Result<()> {
        let (levels, sets) = (&self.problem.levels, self.system.sets.clone());
        let mut merits = self.merits(levels[0]);
        // What lies beyond a state that no level allows is of no interest.
        let alive = sets.all(
            merits
                .iter()
                .filter(|(_, demand, _)| *demand == Demand::Never)
                .map(|(.., fine)| fine.clone()),
        );
        let mut kept =
            Closure::new(&self.system.start & &alive, &self.moves, Way::Forwards, Some(&alive))
                .finish()?;
        let mut runs_one = sets.constant(false);
        for &clock in &self.system.clocks {
            self.guesses_order |= (&runs_one & &self.system.runs(clock)).meets(&kept);
            runs_one = &runs_one | &self.system.runs(clock);
        }
        self.remove(&mut kept, None, !&alive)?;

        for (index, &grade) in levels.iter().enumerate() {
            let above = levels.get(index + 1).map(|&level| self.merits(level));
            if above.as_ref() == Some(&merits) {
                continue;
            }
            merits.sort_by_key(|(_, demand, _)| *demand != Demand::Never);
            let mut idle = 0;
            for (requirement, demand, fine) in merits.iter().cycle() {
                let failing = &kept
                    - &if *demand == Demand::Never {
                        fine.clone()
                    } else {
                        self.reaching(fine, &kept)?
                    };
                idle = if failing.is_empty() { idle + 1 } else { 0 };
                if idle == merits.len() {
                    break;
                } else if idle == 0 {
                    self.remove(&mut kept, Some(*requirement), failing)?;
                }
            }
            self.layers.pop_if(|below| kept.covers(&below.states));
            let (closed_loop, size) = Default::default();
            self.layers.push(Layer { grade, states: kept.clone(), closed_loop, size });
            merits = above.unwrap_or_default();
        }
        Ok(sets.check()?)
    }

    fn reaching(&self, goals: &Set, within: &Set) -> Result<Set> {
        Ok(match self.guesses_order {
            true => Timed::new(&self.system).surely_reaching(goals, within, &self.relations)?,
            false => {
                Closure::new(goals & within, &self.moves, Way::Backwards, Some(within)).finish()?
            }
        })
    }

    /// Takes out some states, and all that cannot be kept from reaching them.
    fn remove(&mut self, kept: &mut Set, requirement: Option<usize>, failing: Set) -> Result<()> {
        let moves = self.uncontrollable().map(|step| &self.moves[step]);
        let causes = self
            .uncontrollable()
            .map(|step| &self.moves[step].follow(&failing, Way::Backwards) & kept);
        let nearest = &self.system.sets.any(causes) | &(&failing & kept);
        let lost = &failing | &Closure::new(nearest, moves, Way::Backwards, Some(kept)).finish()?;
        *kept = &*kept - &lost;
        self.flaws.push(Flaw { requirement, failing, lost });
        Ok(())
    }

    fn uncontrollable(&self) -> impl Iterator<Item = usize> {
        (0..self.moves.len()).filter(|&step| !self.system.is_controllable(step))
    }

    fn layer(&self, level: f64) -> &Layer {
        let found = self.layers.iter().find(|layer| degree::at_least(layer.grade, level));
        found.expect("1 is a level")
    }

    fn closed_loop<'l>(&self, layer: &'l Layer) -> Result<&'l Set> {
        if layer.closed_loop.get().is_none() {
            let start = &self.system.start & &layer.states;
            let _ = layer.closed_loop.set(
                Closure::new(start, &self.moves, Way::Forwards, Some(&layer.states)).finish()?,
            );
        }
        Ok(layer.closed_loop.get().expect("it was just set"))
    }
}
