//! What depends on what. The searches keep, order and guess by it.

use super::ops::{Cell, Test};
use super::{Action, Owner, Program};
use crate::base::exact;
use crate::model::Trigger;
use crate::model::formula::Formula;
use crate::model::operation::Kind;
use crate::model::sum::{Quantity, Sum};

impl Program<'_> {
    /// Whether a variable has a value.
    pub(crate) fn is_known(&self, variable: usize) -> Test {
        super::arithmetic::is_known(self.model, variable)
    }

    pub(crate) fn has_helds(&self) -> bool {
        self.clocks.iter().any(|(_, clock)| matches!(clock.owner, Owner::Held(_)))
    }

    /// Whether an action is only an event, a word or a time, with words in `when`.
    pub(crate) fn is_simple(&self, action: usize) -> bool {
        !self.model.is_wide_transition(self.actions[action].transition)
    }

    /// The words whose matches an action needs from earlier steps. One of the input's own variable is matched afresh.
    pub(crate) fn remembered_words(&self, action: &Action<'_>) -> Vec<usize> {
        let model = self.model;
        let offered =
            model.on_variable(action.transition).filter(|&on| !model.variables[on].is_numeric);
        let atoms = action.transition.condition.iter().flat_map(|condition| model.atoms(condition));
        let others =
            atoms.filter_map(|atom| if let Formula::Word(word) = atom { Some(word) } else { None });
        let words = action.words.iter().chain(others).copied();
        words.filter(|&word| offered != Some(model.words[word].variable)).collect()
    }

    /// Whether an action gives a variable a value that depends on its old one.
    pub(crate) fn moves_on(&self, action: usize, variable: usize) -> bool {
        let mut sets = self.actions[action].transition.sets.iter();
        sets.any(|(set, sum)| *set == variable && sum.variables().any(|named| named == variable))
    }

    /// Whether a variable is derived with a product or a division.
    pub(crate) fn is_nonlinear(&self, variable: usize) -> bool {
        let mut is_nonlinear = false;
        if let Some(sum) = self.model.variables[variable].definition() {
            sum.for_each_operation(&mut |operation| {
                is_nonlinear |=
                    matches!(operation.kind, Kind::Product | Kind::Quotient | Kind::Interpolate)
            });
        }
        is_nonlinear
    }

    /// The cells that an action brings together.
    pub(crate) fn tied_by(&self, action: &Action<'_>) -> Vec<Cell> {
        let transition = action.transition;
        let places = action.inputs().chain(action.arcs().map(|(place, _)| place)).map(Cell::Place);
        let words = action.words.iter().map(|&word| self.model.words[word].variable);
        let on =
            if let Trigger::Input(variable) = transition.trigger { Some(variable) } else { None };
        let variables =
            transition.sets.iter().map(|(variable, _)| *variable).chain(words).chain(on);
        places.chain(variables.map(Cell::Position)).chain(action.matches().cells()).collect()
    }

    /// The variables of each sum that is compared with 0, or is made 0 by giving a variable a value.
    /// Each comes with what one of its steps adds, as a power of 2.
    pub(crate) fn added_together(&self) -> Vec<Vec<(usize, f64)>> {
        let model = self.model;
        let derived = (0..)
            .zip(&model.variables)
            .filter_map(|(at, variable)| Some((at, variable.definition()?)));
        let stored = model
            .transitions
            .iter()
            .flat_map(|transition| &transition.sets)
            .map(|(at, sum)| (*at, sum));
        let given = derived.chain(stored).map(|(variable, sum)| {
            let mut sum = sum.clone();
            sum.terms.retain(|(_, name)| *name != Quantity::Variable(variable));
            sum.terms.push((exact::whole(1), Quantity::Variable(variable)));
            sum
        });
        let conditions = model.transitions.iter().flat_map(|transition| &transition.condition);
        let formulas =
            conditions.chain(model.requirements.iter().map(|requirement| &requirement.formula));
        let compared = formulas.flat_map(|formula| model.atoms(formula)).filter_map(|atom| {
            if let Formula::Compare(comparison) = atom {
                Some(comparison.difference())
            } else {
                None
            }
        });
        let weigh = |sum: &Sum, variable: usize| {
            let universe = &model.variables[variable].universe;
            let step = (universe.ends()[1] - universe.ends()[0]) / (universe.len() - 1) as f64;
            let power =
                libm::log2((step * exact::float(&sum.factor(Quantity::Variable(variable)))).abs());
            (variable, if power.is_finite() { power } else { 0.0 })
        };
        given
            .chain(compared)
            .map(|sum| sum.variables().map(|variable| weigh(&sum, variable)).collect())
            .collect()
    }
}
