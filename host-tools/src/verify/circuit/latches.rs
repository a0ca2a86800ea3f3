//! What a circuit remembers from step to step, under the model's own names.

use std::collections::BTreeMap;

use super::Problem;
use super::execute::{Executor, Store, constant};
use super::slots::{Aspect, Slot};
use crate::model::Label;

use crate::program::ops::{Bound, Cell};
use crate::program::{Claim, Program};
use crate::solve::{Bit, Id, Latch, Origin, Terms, Values};

/// The variable of each slot that is remembered, and its value at the start.
pub(super) type Variables = BTreeMap<Slot, (Id, i128)>;

impl<'a> Executor<'a> {
    /// In any state.
    pub(super) fn new(Problem { program, claim, slice, .. }: Problem<'a>) -> (Self, Variables) {
        let mut executor = Self {
            program,
            slice,
            terms: Terms::default(),
            store: slice
                .slots
                .iter()
                .map(|&slot| (slot, constant(slot, first(program, slot))))
                .collect(),
            before: Store::new(),
            path: Bit::TRUE,
            loops: Vec::new(),
            signal: Bit::FALSE,
            guesses: Vec::new(),
            earlier: Vec::new(),
            pinned: Default::default(),
            has_overflowed: false,
            replaced: Vec::new(),
        };
        executor.run(&slice.start);
        let mut variables = Variables::new();
        for &slot in slice.slots.iter().filter(|&&slot| !follows(program, slot)) {
            let initial = Values::default().term(&executor.get(slot));
            if !slot.is_scratch() || slice.carried.contains(&slot) {
                let id = executor.terms.variable(
                    &name(program, slot),
                    Origin::State,
                    range(program, slot),
                );
                if !matches!(slot, Slot::Fired(_)) {
                    executor.put(slot, executor.terms.term(id));
                }
                variables.insert(slot, (id, initial));
            }
        }
        executor.pinned = variables.keys().copied().collect();
        executor.run(&slice.follow);
        executor.pinned.clear();
        executor.before = executor.store.clone();
        for comparison in
            [claim].into_iter().chain(&program.assumptions).flat_map(Claim::comparisons)
        {
            if executor.guesses.iter().all(|(guessed, _)| *guessed != comparison) {
                let name = format!("guess at {}", program.declared.comparison_text(&comparison));
                let guess = executor.terms.variable(&name, Origin::State, None);
                executor.guesses.push((comparison, Bit::of(guess)));
            }
        }
        (executor, variables)
    }

    /// Once the step has been run.
    pub(super) fn latches(&self, variables: &Variables) -> Vec<Latch> {
        let latch =
            |(&slot, &(variable, initial))| Latch { variable, initial, next: self.get(slot) };
        variables.iter().map(latch).collect()
    }
}

/// What a slot holds before the routine of the start.
fn first(program: &Program<'_>, slot: Slot) -> i128 {
    match slot {
        Slot::Of(Cell::Place(place), aspect) => {
            aspect.bound().admits(program.declared.places[place].initial).into()
        }
        _ => range(program, slot).map_or(0, |[low, _]| low),
    }
}

/// Whether a slot follows from the values of inputs and stored variables.
fn follows(program: &Program<'_>, slot: Slot) -> bool {
    let Slot::Of(cell, _) = slot else { return false };
    program.variable_of(cell).is_some_and(|index| {
        let variable = &program.declared.variables[index];
        // The solver knows nothing of a product but its range, so it learns more from a latch that holds it.
        let is_latched = program.is_nonlinear(index) && matches!(cell, Cell::Position(_));
        variable.definition().is_some() && !is_latched
            || variable.is_numeric && matches!(cell, Cell::Match(_) | Cell::Mismatch(_))
    })
}

fn range(program: &Program<'_>, slot: Slot) -> Option<[i128; 2]> {
    match slot {
        Slot::Of(Cell::Position(variable), _) => {
            Some([0, program.declared.variables[variable].universe.len() as i128 - 1])
        }
        Slot::Of(_, Aspect::Number) => Some([0, u32::MAX.into()]),
        Slot::Of(..) | Slot::Fired(_) => None,
        Slot::Left(clock) => Some([1, program.clocks[clock].ms.into()]),
        Slot::End(output, _) => Some(super::outputs::range(program.declared, output)),
    }
}

fn name(program: &Program<'_>, slot: Slot) -> String {
    let declared = program.declared;
    let (cell, aspect) = match slot {
        Slot::Of(cell, aspect) => (cell, aspect),
        Slot::Left(clock) => return format!("ms left of {}", program.clock_name(clock)),
        Slot::Fired(transition) => {
            return format!("{} fired", declared.transition_name(transition));
        }
        Slot::End(output, end) => {
            return format!("{} {}", ["least", "greatest"][end], declared.outputs[output].name);
        }
    };
    let plain = match cell {
        Cell::Place(place) => declared.places[place].name.value.clone(),
        Cell::Match(word) => declared.label_name(Label::Word(word)),
        Cell::Mismatch(word) => format!("not {}", declared.label_name(Label::Word(word))),
        Cell::Known(variable) => format!("known({})", declared.variables[variable].name),
        Cell::Position(variable) => declared.variables[variable].name.value.clone(),
        Cell::Running(clock) => format!("{} is running", program.clock_name(clock)),
        Cell::Expired(clock) => format!("{} has run out", program.clock_name(clock)),
        Cell::Scratch(index) => format!("scratch {index}"),
    };
    match aspect.bound() {
        Bound::POSITIVE => plain,
        Bound::Above(degree) => format!("{plain} > {degree}"),
        Bound::AtLeast(degree) => format!("{plain} >= {degree}"),
    }
}
