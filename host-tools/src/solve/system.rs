//! A transition system, and runs of it.

use super::evaluate::Values;
use super::substitute::Substitution;
use super::sum::Sum;
use super::terms::{Bit, Id, Term, Terms};

#[derive(Clone)]
pub(crate) struct Latch {
    pub(crate) variable: Id,
    pub(crate) initial: i128,
    pub(crate) next: Term,
}

/// A value for each latch.
pub(crate) type State = Vec<i128>;

#[derive(Clone)]
pub(crate) struct System {
    pub(crate) terms: Terms,
    pub(crate) latches: Vec<Latch>,
    /// Which inputs a state takes.
    pub(crate) allowed: Bit,
    /// Of a state alone.
    pub(crate) bad: Bit,
    /// Guesses at what holds in every state. A wrong one does no harm.
    pub(crate) hints: Vec<Bit>,
    stepped: Substitution,
}

impl System {
    pub(crate) fn new(terms: Terms, latches: Vec<Latch>, allowed: Bit, bad: Bit) -> Self {
        let stepped = Substitution::new(latches.iter().map(|of| (of.variable, of.next.clone())));
        Self { terms, latches, allowed, bad, hints: Vec::new(), stepped }
    }

    /// Whether a bit holds after the step.
    pub(super) fn next(&mut self, bit: Bit) -> Bit {
        self.stepped.apply(&mut self.terms, bit)
    }

    pub(crate) fn initial(&self) -> State {
        self.latches.iter().map(|latch| latch.initial).collect()
    }

    /// Puts a state's values in the place of its variables.
    pub(super) fn fixed(&self, state: &[i128]) -> Substitution {
        Substitution::new(self.latches.iter().zip(state).map(|(latch, &value)| {
            let constant = match latch.next {
                Term::Bit(_) => Term::Bit(Bit::TRUE.is(value != 0)),
                Term::Sum(_) => Term::Sum(Sum::number(value)),
            };
            (latch.variable, constant)
        }))
    }

    /// The nodes of a step.
    pub(super) fn cone(&self) -> Vec<Id> {
        let next = self.latches.iter().flat_map(|of| [of.next.nodes(), vec![of.variable]].concat());
        self.terms.cone(next.chain([self.allowed.node(), self.bad.node()]), |_| false)
    }

    pub(crate) fn inputs(&self) -> Vec<Id> {
        let is_input = |&id: &Id| self.terms.name(id).is_some() && self.terms.facts(id).has_input;
        self.cone().into_iter().filter(is_input).collect()
    }

    /// For each variable, the comparisons of a step that it is in: its factor, and the rest of the sum.
    pub(crate) fn comparisons_of(&self, variables: &[Id]) -> Vec<Vec<(i128, Sum)>> {
        let mut found = vec![Vec::new(); variables.len()];
        for sum in self.cone().into_iter().filter_map(|id| self.terms.compared(Bit::of(id))) {
            for &(leaf, factor) in &sum.terms {
                if let Ok(index) = variables.binary_search(&leaf) {
                    found[index].push((factor, sum.replaced(leaf, &Sum::default())));
                }
            }
        }
        found
    }

    pub(crate) fn size(&self) -> usize {
        self.terms.len()
    }
}

/// Runs a system on numbers.
#[derive(Clone)]
pub(crate) struct Simulator {
    pub(crate) values: Values,
    /// What follows from the state alone, and what from the inputs too.
    of_state: Vec<Id>,
    of_step: Vec<Id>,
}

impl Simulator {
    /// Each state's values include those of the `watched` bits.
    pub(crate) fn new(system: &System, watched: &[Bit]) -> Self {
        let roots = system.cone().into_iter().chain(watched.iter().map(|bit| bit.node()));
        let cone = system.terms.cone(roots, |_| false);
        let mut values = Values::default();
        cone.iter().rev().for_each(|&id| values.set(id, system.terms.facts(id).range[0]));
        let (of_step, of_state) = cone.iter().partition(|&&id| system.terms.facts(id).has_input);
        let mut simulator = Self { values, of_state, of_step };
        simulator.enter(system, &system.initial());
        simulator
    }

    /// The work of one step.
    pub(crate) fn size(&self) -> usize {
        self.of_state.len() + self.of_step.len()
    }

    pub(crate) fn state(&self, system: &System) -> State {
        system.latches.iter().map(|latch| self.values.get(latch.variable)).collect()
    }

    pub(crate) fn enter(&mut self, system: &System, state: &[i128]) {
        for (latch, &value) in system.latches.iter().zip(state) {
            self.values.set(latch.variable, value);
        }
        self.values.evaluate(&system.terms, &self.of_state);
    }

    /// Where the inputs that are set would lead, if the state takes them.
    pub(crate) fn successor(&mut self, system: &System) -> Option<State> {
        self.values.evaluate(&system.terms, &self.of_step);
        let next = system.latches.iter().map(|latch| self.values.term(&latch.next));
        self.values.holds(system.allowed).then(|| next.collect())
    }
}
