//! Guards and explanations from the grades of listed states.

use super::explain::{Example, LEVELS_SHOWN, Reason, Restriction};
use super::grades::{Flaw, Listed};
use super::{Size, Supervisor, Synthesis};
use crate::base::error::Result;
use crate::model::Label;
use crate::verify::Edge;
use crate::verify::supervisor::diagram::{Diagram, Sample, Test};

impl Synthesis for Listed<'_> {
    fn supervisor(&self) -> Result<Supervisor> {
        let (problem, guesses_order) = (self.problem, self.space.guesses_order);
        if !self.allows(0, problem.level) {
            return Err(problem.failure(&self.reason(Vec::new()), self.grade(0), guesses_order));
        }
        // The level can change at run time, so the guards must be right at the lowest one.
        let (states, _) = self.closed_loop(0.0);
        let mut diagram = Diagram::default();
        let never = diagram.leaf(0.0)?;
        let mut guards = Vec::new();
        for (via, label) in self.controllable() {
            let (mut firing, mut all) = (Vec::new(), Vec::new());
            for &state in &states {
                match self.successor(state, via) {
                    Some(next) => firing.push(Sample::new(state, diagram.leaf(self.grade(next))?)),
                    None => all.push(Sample::new(state, never)),
                }
            }
            // Whether an input fires is simple, and leaves its permit free wherever it does not.
            let permit = diagram.fit(&self.space, &mut firing)?.unwrap_or(never);
            all.extend(firing.iter().map(|sample| sample.through(permit)));
            guards.push((label, diagram.fit(&self.space, &mut all)?.unwrap_or(never)));
        }
        Ok(problem.supervisor(diagram, guards, self.size(problem.level), guesses_order))
    }

    fn restrictions(&self) -> Result<Vec<Restriction>> {
        let (states, _) = self.closed_loop(self.problem.level);
        let restriction = |(via, label): (usize, Label)| {
            let refuses = |state: u32| {
                self.successor(state, via).map(|next| !self.allows(next, self.problem.level))
            };
            let mut diagram = Diagram::default();
            let (allowed, refused) = (diagram.leaf(1.0)?, diagram.leaf(0.0)?);
            let sample = |&state: &u32| {
                refuses(state)
                    .map(|refuses| Sample::new(state, if refuses { refused } else { allowed }))
            };
            let mut samples: Vec<Sample> = states.iter().filter_map(sample).collect();
            let root = diagram.fit(&self.space, &mut samples)?.unwrap_or(allowed);
            let allowing: Vec<u32> =
                states.iter().copied().filter(|&state| refuses(state) == Some(false)).collect();
            let passes_allowed = |path: &[(Test, bool)]| {
                allowing.iter().any(|&state| {
                    path.iter().all(|&(test, passed)| test.passes(&self.space, state) == passed)
                })
            };
            let (conditions, has_more) =
                self.problem.conditions(&diagram, [root, refused], passes_allowed);
            let refused_in = samples.len() - allowing.len();
            Ok(Restriction {
                input: self.space.machine.program.model.label_name(label),
                fires_in: samples.len().into(),
                refused_in: refused_in.into(),
                conditions,
                has_more,
                example: (refused_in > 0)
                    .then(|| self.example(via, |state| refuses(state) == Some(true)))
                    .flatten(),
            })
        };
        self.controllable().map(restriction).collect()
    }

    fn sizes_by_level(&self) -> Result<Vec<(f64, Size)>> {
        let mut states = self.closed_loop(0.0).0;
        states.retain(|&state| self.ranks[state as usize] <= self.ranks[0]);
        states.sort_by_key(|&state| std::cmp::Reverse(self.ranks[state as usize]));
        states.dedup_by_key(|state| self.ranks[*state as usize]);
        let grades = states
            .iter()
            .step_by(states.len().div_ceil(LEVELS_SHOWN))
            .map(|&state| self.grade(state));
        Ok(grades.map(|level| (level, self.size(level))).collect())
    }
}

impl Listed<'_> {
    fn example(&self, via: usize, is_refused: impl Fn(u32) -> bool) -> Option<Example> {
        let (state, mut edges) =
            self.space.nearest(is_refused, |edge| self.allows(edge.to, self.problem.level))?;
        let trace = self.space.trace(&edges, 0);
        let refused = *self.space.edges(state).iter().find(|edge| edge.via() == via)?;
        edges.push(refused);
        let marking = self.space.marking_text(state);
        Some(Example { trace, marking, permit: self.grade(refused.to), reason: self.reason(edges) })
    }

    /// Why the state that `edges` lead to has no higher grade.
    fn reason(&self, mut edges: Vec<Edge>) -> Reason {
        let (space, skipped) = (&self.space, edges.len());
        loop {
            let state = edges.last().map_or(0, |edge| edge.to);
            match self.flaws[state as usize] {
                Some(Flaw::LeadsOut(edge)) => edges.push(edge),
                Some(Flaw::Fails(requirement)) => {
                    return Reason::new(
                        space.trace(&edges, skipped),
                        &space.machine,
                        space.states.state(state),
                        requirement as usize,
                    );
                }
                None => unreachable!("a grade below the level has a flaw"),
            }
        }
    }
}
