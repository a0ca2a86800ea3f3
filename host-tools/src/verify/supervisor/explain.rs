//! What a supervisor refuses and why, in the model's names.

use super::diagram::{Diagram, Sample, Test};
use super::grades::Flaw;
use super::{Size, Synthesis};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::{shell_words, short};
use crate::model::{Demand, Label, Requirement};
use crate::verify::Edge;

/// How one controllable input fares in the closed loop at the level.
pub(crate) struct Restriction {
    pub(crate) input: String,
    /// The states in which it would fire, and those of them in which it is refused.
    pub(crate) fires_in: usize,
    pub(crate) refused_in: usize,
    /// It is refused when one of these holds. There are more if `has_more` is set.
    pub(crate) conditions: Vec<String>,
    pub(crate) has_more: bool,
    pub(crate) example: Option<Example>,
}

/// The nearest state in which an input is refused.
pub(crate) struct Example {
    pub(crate) trace: Vec<String>,
    pub(crate) marking: String,
    pub(crate) permit: f64,
    pub(crate) reason: Reason,
}

/// Inputs that cannot be refused, and what is wrong with the state that they lead to.
pub(crate) struct Reason {
    pub(crate) trace: Vec<String>,
    pub(crate) outcome: String,
}

impl Reason {
    pub(crate) fn text(&self) -> String {
        match self.trace.is_empty() {
            true => self.outcome.clone(),
            false => format!(
                "nothing can stop `{}`, and then {}",
                shell_words(&self.trace),
                self.outcome
            ),
        }
    }
}

impl Synthesis<'_> {
    pub(crate) fn restrictions(&self) -> Result<Vec<Restriction>> {
        const CONDITIONS_SHOWN: usize = 4;
        let (states, _) = self.closed_loop(self.level);
        let restriction = |(via, label): (usize, Label)| {
            let refuses =
                |state: u32| self.successor(state, via).map(|next| !self.allows(next, self.level));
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
            let paths = diagram.paths(root, refused, CONDITIONS_SHOWN + 1);
            let mut conditions: Vec<String> =
                paths.iter().map(|path| self.condition(&self.shortened(path, &allowing))).collect();
            conditions.truncate(CONDITIONS_SHOWN);
            conditions.dedup();
            let refused_in = states.iter().filter(|&&state| refuses(state) == Some(true)).count();
            Ok(Restriction {
                input: self.space.machine.model.label_name(label),
                fires_in: samples.len(),
                refused_in,
                conditions,
                has_more: paths.len() > CONDITIONS_SHOWN,
                example: if refused_in > 0 {
                    self.example(via, |state| refuses(state) == Some(true))
                } else {
                    None
                },
            })
        };
        self.controllable().map(restriction).collect()
    }

    /// The size of the closed loop at each level where it changes, from the highest that has one.
    pub(crate) fn sizes_by_level(&self) -> Vec<(f64, Size)> {
        const LEVELS_SHOWN: usize = 12;
        let mut states = self.closed_loop(0.0).0;
        states.retain(|&state| self.ranks[state as usize] <= self.ranks[0]);
        states.sort_by_key(|&state| std::cmp::Reverse(self.ranks[state as usize]));
        states.dedup_by_key(|state| self.ranks[*state as usize]);
        let grades = states
            .iter()
            .step_by(states.len().div_ceil(LEVELS_SHOWN))
            .map(|&state| self.grade(state));
        grades.map(|level| (level, self.size(level))).collect()
    }

    pub(super) fn explain_failure(&self) -> Error {
        let (requirement, reason) = self.reason(Vec::new());
        let (verdict, doubt) = match self.space.guesses_order {
            false => ("exists", ""),
            true => ("was found", ", if the timers that run together can fall due in any order"),
        };
        let message = format!(
            "no supervisor {verdict} at level {}: from the start, {}{doubt}",
            short(self.level),
            reason.text()
        );
        let help = match self.grade(0) {
            0.0 => {
                "the best level is 0: no level has a supervisor, so make more inputs `controllable`"
                    .to_owned()
            }
            best => format!("the best level that has one is {best}"),
        };
        requirement.name.span.error(message).with_kind(ErrorKind::Refused).with_help(help)
    }

    /// A path without the tests that it can spare and still pass none of the `allowing` states.
    fn shortened(&self, path: &[(Test, bool)], allowing: &[u32]) -> Vec<(Test, bool)> {
        let mut kept = path.to_vec();
        for index in (0..path.len()).rev() {
            let spared = kept.remove(index);
            if allowing.iter().any(|&state| {
                kept.iter().all(|&(test, passed)| test.passes(&self.space, state) == passed)
            }) {
                kept.insert(index, spared);
            }
        }
        kept
    }

    fn condition(&self, path: &[(Test, bool)]) -> String {
        let term = |&(test, passed): &(Test, bool)| {
            self.space.machine.program.test_text(&if passed {
                test.to_op()
            } else {
                test.to_op().negated()
            })
        };
        if path.is_empty() {
            "it would fire".to_owned()
        } else {
            path.iter().map(term).collect::<Vec<_>>().join(" and ")
        }
    }

    fn example(&self, via: usize, is_refused: impl Fn(u32) -> bool) -> Option<Example> {
        let (state, mut edges) =
            self.space.nearest(is_refused, |edge| self.allows(edge.to, self.level))?;
        let trace = self.space.trace(&edges, 0);
        let refused = *self.space.edges(state).iter().find(|edge| edge.via() == via)?;
        edges.push(refused);
        let marking = self.space.marking_text(state);
        Some(Example {
            trace,
            marking,
            permit: self.grade(refused.to),
            reason: self.reason(edges).1,
        })
    }

    /// Why the state that `edges` lead to has no higher grade.
    fn reason(&self, mut edges: Vec<Edge>) -> (&Requirement, Reason) {
        let skipped = edges.len();
        let (state, requirement) = loop {
            let state = edges.last().map_or(0, |edge| edge.to);
            match self.flaws[state as usize] {
                Some(Flaw::LeadsOut(edge)) => edges.push(edge),
                Some(Flaw::Fails(requirement)) => break (state, requirement),
                None => unreachable!("a grade below the level has a flaw"),
            }
        };
        let machine = &self.space.machine;
        let claim = &machine.program.claims[requirement as usize];
        let requirement = &machine.model.requirements[requirement as usize];
        let (name, formula) = (&requirement.name, machine.model.formula_text(&requirement.formula));
        let outcome = match requirement.demand {
            Demand::Never => {
                let degree = short(1.0 - machine.merit(self.space.states.state(state), claim));
                format!("`{formula}` is {degree}, which breaks `{name}`")
            }
            _ => {
                format!(
                    "there is no safe way from ({}) to `{formula}`, which breaks `{name}`",
                    self.space.marking_text(state)
                )
            }
        };
        (requirement, Reason { trace: self.space.trace(&edges, skipped), outcome })
    }
}
