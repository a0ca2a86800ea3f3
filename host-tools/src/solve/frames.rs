//! IC3's frames: for each number of steps, cubes of states that so few steps cannot reach.

use std::collections::{BTreeMap, BTreeSet};

use super::budget::Budget;
use super::engine::Invariant;
use super::evaluate::Values;
use super::project::project;
use super::solver::{Form, Solver};
use super::sum::Sum;
use super::system::{Simulator, System};
use super::terms::{Bit, Term};
use crate::base::cut_off::CutOff;

/// The states in which all of some flags and comparisons hold.
pub(super) type Cube = Vec<Bit>;

pub(super) struct Frames<'s, 'b> {
    pub(super) system: &'s mut System,
    budget: &'s mut Budget<'b>,
    invariant: Invariant,
    /// Each cube is in the last frame that is known to lack it. Frame 0 is the start.
    pub(super) lemmas: Vec<Vec<Cube>>,
    /// Each brings a frame's lemmas into force, and those of the later ones.
    guards: Vec<Bit>,
    solver: Solver,
    /// Until the solver has gathered so much that a new one is quicker.
    queries_left: usize,
    start: Values,
    /// For the rest of a lemma and the terms of one comparison in it, the constants that this has had.
    pub(super) constants: BTreeMap<(Cube, Form), BTreeSet<i128>>,
}

impl<'s, 'b> Frames<'s, 'b> {
    pub(super) fn new(
        system: &'s mut System,
        invariant: Invariant,
        earlier: Vec<Vec<Cube>>,
        budget: &'s mut Budget<'b>,
    ) -> Self {
        let start = Simulator::new(system, &[]).values;
        let (lemmas, guards, solver, constants) = Default::default();
        let mut frames = Self {
            system,
            budget,
            invariant,
            lemmas,
            guards,
            solver,
            queries_left: 0,
            start,
            constants,
        };
        (0..earlier.len().max(1)).for_each(|_| frames.extend());
        frames.lemmas.splice(..earlier.len(), earlier);
        frames
    }

    pub(super) fn last(&self) -> usize {
        self.guards.len() - 1
    }

    pub(super) fn extend(&mut self) {
        let guard = self.system.terms.input_flag("frame");
        if let Some(&before) = self.guards.last() {
            self.solver.require(&mut self.system.terms, &[!before, guard]);
        }
        self.guards.push(guard);
        self.lemmas.push(Vec::new());
    }

    fn renew(&mut self) {
        self.solver = Solver::default();
        let System { terms, latches, .. } = &mut *self.system;
        self.invariant.iter().for_each(|&bit| self.solver.require(terms, &[bit]));
        for latch in latches {
            let is_initial = match latch.next {
                Term::Bit(_) => Bit::of(latch.variable).is(latch.initial != 0),
                Term::Sum(_) => terms.equal(&Sum::of(latch.variable), &Sum::number(latch.initial)),
            };
            self.solver.require(terms, &[!self.guards[0], is_initial]);
        }
        for &[before, guard] in self.guards.array_windows() {
            self.solver.require(terms, &[!before, guard]);
        }
        for (cubes, &guard) in self.lemmas.iter().zip(&self.guards) {
            cubes.iter().for_each(|cube| self.solver.require(terms, &clause(cube, guard)));
        }
    }

    fn is_possible(&mut self, frame: usize, assumed: &[Bit]) -> Result<bool, CutOff> {
        const QUERIES_OF_A_SOLVER: usize = 150;
        if self.queries_left == 0 {
            self.renew();
            self.queries_left = QUERIES_OF_A_SOLVER;
        }
        self.queries_left -= 1;
        let earlier = frame.checked_sub(1).map_or(Bit::TRUE, |before| !self.guards[before]);
        // The frame past the last has no lemmas.
        let own = self.guards.get(frame).copied().unwrap_or(Bit::TRUE);
        let query = [&[own, earlier], assumed].concat();
        self.solver.is_possible(&mut self.system.terms, &query, self.budget)
    }

    fn projected(&mut self, assumed: &[Bit]) -> Cube {
        let reasons = self.solver.reasons(&self.system.terms, assumed);
        project(&mut self.system.terms, &reasons, |terms, id| self.solver.value(terms, id))
    }

    /// Some bad states of the last frame.
    pub(super) fn bad_cube(&mut self) -> Result<Option<Cube>, CutOff> {
        let bad = [self.system.bad];
        Ok(self.is_possible(self.last(), &bad)?.then(|| self.projected(&bad)))
    }

    pub(super) fn has_start(&mut self, cube: &[Bit]) -> bool {
        self.start.work_out(&self.system.terms, cube);
        cube.iter().all(|&bit| self.start.holds(bit))
    }

    fn step_into(&mut self, cube: &[Bit]) -> Vec<Bit> {
        let allowed = self.system.allowed;
        [allowed].into_iter().chain(cube.iter().map(|&bit| self.system.next(bit))).collect()
    }

    /// If no step from the frame before enters a cube, the part of it that shows this.
    pub(super) fn blocked(&mut self, cube: &[Bit], frame: usize) -> Result<Option<Cube>, CutOff> {
        if self.has_start(cube) {
            return Ok(None);
        }
        // The solver's reasons lean to what it is given first, and flags make the better lemmas.
        let mut cube = cube.to_vec();
        cube.sort_by_key(|bit| self.system.terms.facts(bit.node()).has_numbers);
        let mut query = self.step_into(&cube);
        query.push(!self.system.terms.all(cube.iter().copied()));
        if self.is_possible(frame - 1, &query)? {
            return Ok(None);
        }
        let needed = cube.iter().zip(&query[1..]).filter(|&(_, &next)| self.solver.needed(next));
        let mut core: Cube = needed.map(|(&bit, _)| bit).collect();
        if self.has_start(&core) {
            core.extend(cube.iter().find(|&&bit| !self.start.holds(bit)));
        }
        core.sort_unstable();
        Ok(Some(core))
    }

    /// States that lead into the cube that was just found not to be blocked.
    pub(super) fn predecessors(&mut self, cube: &[Bit]) -> Cube {
        let step = self.step_into(cube);
        self.projected(&step)
    }

    fn is_within(&self, small: &[Bit], large: &[Bit]) -> bool {
        large.iter().all(|&weak| small.iter().any(|&own| self.system.terms.implies(own, weak)))
    }

    /// The last frame that has a lemma which rules out a cube.
    pub(super) fn ruled_out_until(&self, cube: &[Bit], from: usize) -> Option<usize> {
        let rules_out = |&at: &usize| self.lemmas[at].iter().any(|own| self.is_within(cube, own));
        (from..self.lemmas.len()).rfind(rules_out)
    }

    /// Adds a blocked cube to as late a frame as it can, and says which.
    pub(super) fn learn(&mut self, mut cube: Cube, mut frame: usize) -> Result<usize, CutOff> {
        while frame < self.last()
            && let Some(core) = self.blocked(&cube, frame + 1)?
        {
            (cube, frame) = (core, frame + 1);
        }
        self.add(cube, frame)?;
        Ok(frame)
    }

    fn add(&mut self, cube: Cube, frame: usize) -> Result<(), CutOff> {
        let mut compared = 0;
        for earlier in 1..=frame {
            let mut lemmas = std::mem::take(&mut self.lemmas[earlier]);
            compared += lemmas.len();
            lemmas.retain(|own| !self.is_within(own, &cube));
            self.lemmas[earlier] = lemmas;
        }
        self.solver.require(&mut self.system.terms, &clause(&cube, self.guards[frame]));
        self.lemmas[frame].push(cube);
        self.budget.spend(4 * compared)
    }

    /// Moves lemmas to later frames. Once a frame keeps none, the later ones are an invariant.
    pub(super) fn propagate(&mut self) -> Result<Option<Invariant>, CutOff> {
        for frame in 1..self.last() {
            for cube in self.lemmas[frame].clone() {
                if self.lemmas[frame].contains(&cube)
                    && let Some(core) = self.blocked(&cube, frame + 1)?
                {
                    self.add(core, frame + 1)?;
                }
            }
            if self.lemmas[frame].is_empty() {
                let cubes = self.lemmas[frame..].iter().flatten();
                return Ok(Some(cubes.map(|cube| !self.system.terms.all(cube.clone())).collect()));
            }
        }
        Ok(None)
    }
}

fn clause(cube: &[Bit], guard: Bit) -> Vec<Bit> {
    [&guard].into_iter().chain(cube).map(|&bit| !bit).collect()
}
