//! What a circuit remembers from step to step, under the model's own names.

use std::collections::BTreeMap;

use super::Problem;
use super::execute::{Executor, Store, constant};
use super::slots::{Aspect, Slot};
use crate::model::Label;
use crate::model::operation::Kind;
use crate::model::sum::Sum;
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
            if executor.guesses.iter().all(|(own, _)| *own != comparison) {
                let name = format!("guess at {}", program.model.comparison_text(&comparison));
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
            aspect.bound().admits(program.model.places[place].initial).into()
        }
        _ => range(program, slot).map_or(0, |[low, _]| low),
    }
}

/// Whether a slot follows from the values of inputs and stored variables.
fn follows(program: &Program<'_>, slot: Slot) -> bool {
    let Slot::Of(cell, _) = slot else { return false };
    program.variable_of(cell).map(|at| &program.model.variables[at]).is_some_and(|variable| {
        variable
            .definition()
            .is_some_and(|sum| !(is_opaque(sum) && matches!(cell, Cell::Position(_))))
            || variable.is_numeric && matches!(cell, Cell::Match(_) | Cell::Mismatch(_))
    })
}

/// The solver knows nothing of such a value but its range, so it learns more from a latch that holds it.
fn is_opaque(sum: &Sum) -> bool {
    let mut is_opaque = false;
    sum.for_each_operation(&mut |own| {
        is_opaque |= matches!(own.kind, Kind::Product | Kind::Quotient | Kind::Interpolate)
    });
    is_opaque
}

fn range(program: &Program<'_>, slot: Slot) -> Option<[i128; 2]> {
    match slot {
        Slot::Of(Cell::Position(variable), _) => {
            Some([0, program.model.variables[variable].universe.len() as i128 - 1])
        }
        Slot::Of(_, Aspect::Number) => Some([0, u32::MAX.into()]),
        Slot::Of(..) | Slot::Fired(_) => None,
        Slot::Left(clock) => Some([1, program.clocks[clock].ms.into()]),
        Slot::End(output, _) => Some(super::outputs::range(program.model, output)),
    }
}

fn name(program: &Program<'_>, slot: Slot) -> String {
    let model = program.model;
    let (cell, aspect) = match slot {
        Slot::Of(cell, aspect) => (cell, aspect),
        Slot::Left(clock) => return format!("ms left of {}", program.clock_name(clock)),
        Slot::Fired(transition) => return format!("{} fired", model.transitions[transition].name),
        Slot::End(output, end) => {
            return format!("{} {}", ["least", "greatest"][end], model.outputs[output].name);
        }
    };
    let own = match cell {
        Cell::Place(place) => model.places[place].name.value.clone(),
        Cell::Match(word) => model.label_name(Label::Word(word)),
        Cell::Mismatch(word) => format!("not {}", model.label_name(Label::Word(word))),
        Cell::Known(variable) => format!("known({})", model.variables[variable].name),
        Cell::Position(variable) => model.variables[variable].name.value.clone(),
        Cell::Running(clock) => format!("{} is running", program.clock_name(clock)),
        Cell::Expired(clock) => format!("{} has run out", program.clock_name(clock)),
        Cell::Scratch(index) => format!("scratch {index}"),
    };
    match aspect.bound() {
        Bound::POSITIVE => own,
        Bound::Above(degree) => format!("{own} > {degree}"),
        Bound::AtLeast(degree) => format!("{own} >= {degree}"),
    }
}
