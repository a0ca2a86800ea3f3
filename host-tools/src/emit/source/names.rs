//! The constants that name the cells.

use std::collections::BTreeMap;

use super::code::{Expr, Type};
use crate::base::text::UniqueNames;
use crate::emit::image::cells::Cells;
use crate::model::Label;
use crate::program::{Owner, Program};

/// The helpers whose names start as those of a model's own functions do.
pub(super) const RESERVED: &str = "on_fire";

/// ASCII letters, digits and underscores, because which others a compiler takes varies.
pub(crate) fn identifier(name: &str) -> String {
    let spelt = |c: char| match c {
        _ if c.is_ascii_alphanumeric() => c.to_string(),
        _ if c.is_alphanumeric() => format!("u{:04x}", u32::from(c)),
        _ => "_".to_owned(),
    };
    name.chars().map(spelt).collect()
}

pub(super) struct Constants {
    names: BTreeMap<usize, String>,
    cells: hashbrown::HashMap<String, usize>,
    /// The first cell of each clock.
    clocks: Vec<usize>,
}

impl Constants {
    pub(super) fn new(
        program: &Program<'_>,
        cells: &Cells,
        first_timer: Option<u16>,
        unique: &mut UniqueNames,
    ) -> Self {
        let (model, mut names) = (program.model, BTreeMap::new());
        let mut name = |cell: Option<u16>, kind: &str, of: &str| {
            names.extend(cell.map(|cell| {
                (
                    usize::from(cell),
                    unique.claim(&format!("{kind}_{}", identifier(of).to_uppercase())),
                )
            }));
        };
        (0..)
            .zip(&model.places)
            .for_each(|(cell, place)| name(Some(cell), "PLACE", &place.name.value));
        name(Some(cells.one), "ALWAYS", "one");
        for word in 0..model.words.len() {
            name(cells.words[word], "MATCH", &model.label_name(Label::Word(word)));
            name(cells.negated[word], "MISMATCH", &model.label_name(Label::Word(word)));
        }
        for (index, variable) in model.variables.iter().enumerate() {
            name(cells.tails[index], "LATEST", &variable.name.value);
            name(cells.values[index], "POSITION", &variable.name.value);
            name(
                cells.values[index].filter(|_| variable.is_wide()).map(|cell| cell + 1),
                "HIGH",
                &variable.name.value,
            );
            name(cells.known[index], "KNOWN", &variable.name.value);
        }
        for (index, (output, first)) in model.outputs.iter().zip(&cells.kept).enumerate() {
            let (Some(first), own) = (*first, &output.name.value) else { continue };
            name(Some(first), "FINE", own);
            name(Some(first + 1), "VALUE", own);
            let Some(weighing) = cells.inferences.outputs.get(&index) else { continue };
            name((weighing.first_slot() > 0).then_some(first + 2), "TALLY", own);
            for (slot, &(place, _)) in weighing.slots.iter().enumerate() {
                name(
                    Some(first + 2 + (weighing.first_slot() + 2 * slot) as u16),
                    "WEIGHT",
                    &model.places[place].name.value,
                );
            }
        }
        let mut clocks = Vec::new();
        for (index, clock) in program.clocks[..program.due_clocks].iter().enumerate() {
            let owner = match clock.owner {
                Owner::Transition(at) => model.transitions[at].name.value.clone(),
                Owner::Timeout(at) => format!("{}_timeout", model.variables[at].name),
                Owner::Tick(at) => model.ticks[at].0.value.clone(),
                Owner::Held(at) | Owner::Requirement(at) => format!("held_{}", at + 1),
            };
            let first = first_timer.map_or(cells.clock(index), |first| first + 2 * index as u16);
            name(Some(first), "CLOCK", &owner);
            name(first_timer.is_none().then_some(first + 2), "DUE", &owner);
            clocks.push(first.into());
        }
        Self {
            cells: names.iter().map(|(&cell, name)| (name.clone(), cell)).collect(),
            names,
            clocks,
        }
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.cells.get(name).copied()
    }

    pub(super) fn all(&self) -> Vec<(String, usize)> {
        self.names.iter().map(|(&cell, name)| (name.clone(), cell)).collect()
    }

    pub(super) fn name(&self, cell: impl Into<usize>) -> &str {
        &self.names[&cell.into()]
    }

    pub(super) fn cell(&self, cell: impl Into<usize>) -> Expr {
        Expr::Cell(self.name(cell).to_owned())
    }

    /// A cell's index, for a helper.
    pub(super) fn index(&self, cell: impl Into<usize>) -> Expr {
        Expr::Name(self.name(cell).to_owned(), Type::Bool)
    }

    pub(super) fn clock(&self, clock: usize) -> Expr {
        self.index(self.clocks[clock])
    }
}
