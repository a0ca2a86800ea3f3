//! What a supervisor refuses and why, in the model's names.

use super::Problem;
use crate::base::count::Count;
use crate::base::error::{Error, ErrorKind};
use crate::base::text::{shell_words, short};
use crate::model::Demand;
use crate::verify::Machine;
use crate::verify::supervisor::diagram::{Diagram, Test};

pub(super) const LEVELS_SHOWN: usize = 12;

/// How one controllable input fares in the closed loop at the level.
pub(crate) struct Restriction {
    pub(crate) input: String,
    /// The states in which it would fire, and those of them in which it is refused.
    pub(crate) fires_in: Count,
    pub(crate) refused_in: Count,
    /// It is refused when one of these holds. There are more if `has_more` is set.
    pub(crate) conditions: Vec<String>,
    pub(crate) has_more: bool,
    pub(crate) example: Option<Example>,
}

/// A near state in which an input is refused.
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
    requirement: usize,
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

impl Reason {
    /// The inputs lead to this state, which fails a requirement.
    pub(super) fn new(
        trace: Vec<String>,
        machine: &Machine<'_>,
        state: &[u64],
        requirement: usize,
    ) -> Self {
        let (model, claim) = (machine.program.model, &machine.program.claims[requirement]);
        let of = &model.requirements[requirement];
        let (name, formula) = (&of.name, model.formula_text(&of.formula));
        let outcome = match of.demand {
            Demand::Never => format!(
                "`{formula}` is {}, which breaks `{name}`",
                short(1.0 - machine.merit(state, claim))
            ),
            _ => format!(
                "there is no safe way from ({}) to `{formula}`, which breaks `{name}`",
                machine.marking_text(state)
            ),
        };
        Self { trace, outcome, requirement }
    }
}

impl Problem<'_> {
    /// The start has the grade `best`, which is too low for this reason.
    pub(super) fn failure(&self, reason: &Reason, best: f64, guesses_order: bool) -> Error {
        let (verdict, doubt) = match guesses_order {
            false => ("exists", ""),
            true => ("was found", ", if the timers that run together can fall due in any order"),
        };
        let message = format!(
            "no supervisor {verdict} at level {}: from the start, {}{doubt}",
            short(self.level),
            reason.text()
        );
        let help = match best {
            0.0 => {
                "the best level is 0: no level has a supervisor, so make more inputs `controllable`"
                    .to_owned()
            }
            best => format!("the best level that has one is {best}"),
        };
        let name = &self.program.model.requirements[reason.requirement].name;
        name.span.error(message).with_kind(ErrorKind::Refused).with_help(help)
    }

    /// The first few ways from a node to the leaf `refused`, and whether there are more. Each is without
    /// the tests that it can spare and still pass no state in which the input is allowed.
    pub(super) fn conditions(
        &self,
        diagram: &Diagram,
        [root, refused]: [u32; 2],
        passes_allowed: impl Fn(&[(Test, bool)]) -> bool,
    ) -> (Vec<String>, bool) {
        const SHOWN: usize = 4;
        let condition = |path: &Vec<(Test, bool)>| {
            let mut kept = path.clone();
            for index in (0..path.len()).rev() {
                let spared = kept.remove(index);
                if passes_allowed(&kept) {
                    kept.insert(index, spared);
                }
            }
            let term = |(test, passed): (Test, bool)| {
                self.program.test_text(&if passed { test.to_op() } else { test.to_op().negated() })
            };
            kept.into_iter()
                .map(term)
                .reduce(|all, term| format!("{all} and {term}"))
                .unwrap_or_else(|| "it would fire".to_owned())
        };
        let paths = diagram.paths(root, refused, SHOWN + 1);
        let mut conditions: Vec<String> = paths.iter().take(SHOWN).map(condition).collect();
        conditions.dedup();
        (conditions, paths.len() > SHOWN)
    }
}
