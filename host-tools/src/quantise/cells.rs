//! Which cell of a controller's state holds what.

use std::ops::Range;

use fuzzy_petri::internal::CLOCK_CELLS;

use super::inference::Inferences;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::Span;

use crate::program::ops::Cell;
use crate::program::{ClockId, Program};

pub(crate) struct Cells {
    /// It always holds 1, and follows the places.
    pub(crate) one: u16,
    /// For each word, the cell of its match, and that of its mismatch, if a device needs them.
    pub(crate) words: Vec<Option<u16>>,
    pub(crate) negated: Vec<Option<u16>>,
    /// Where each variable's matches start, and where the last one's end.
    pub(crate) bounds: Vec<u16>,
    /// The rest is format 2's. For each numeric variable, its position, before whether it is known.
    pub(crate) values: Vec<Option<u16>>,
    pub(crate) known: Vec<Option<u16>>,
    /// For each variable whose words have curves: 1 more than its latest reading's position, or 0.
    pub(crate) tails: Vec<Option<u16>>,
    /// The first of the two cells of each output that keeps its value. Its weights follow them.
    pub(crate) kept: Vec<Option<u16>>,

    pub(crate) clocks: Range<u16>,
}

impl Cells {
    pub(super) fn new(program: &Program<'_>, inferences: &Inferences) -> Result<Self> {
        let model = program.model;
        let mut next = model.places.len() + 1;
        let mut take = |count: usize| {
            next += count;
            (next - count) as u16
        };
        let (mut words, mut negated, mut bounds) = (Vec::new(), Vec::new(), vec![take(0)]);
        let mut tails = Vec::new();
        for variable in &model.variables {
            words.extend(variable.words.clone().map(|word| program.matched[word].then(|| take(1))));
            tails.push(
                variable
                    .words
                    .clone()
                    .any(|word| inferences.tails.contains_key(&word))
                    .then(|| take(1)),
            );
            negated.extend(
                variable.words.clone().map(|word| program.mismatched[word].then(|| take(1))),
            );
            bounds.push(take(0));
        }
        let values: Vec<Option<u16>> = model
            .variables
            .iter()
            .map(|variable| variable.is_numeric.then(|| take(2 + usize::from(variable.is_wide()))))
            .collect();
        let known = (0..)
            .zip(&values)
            .map(|(at, first)| Some((*first)? + program.width(Cell::Position(at))))
            .collect();
        let weights = |output: usize| {
            inferences.outputs.get(&output).map_or(0, |inference| inference.cells())
        };
        let kept = (0..)
            .zip(&model.outputs)
            .map(|(at, output)| output.is_kept().then(|| take(2 + weights(at))))
            .collect();
        let clocks = take(program.clocks.on_device().len() * usize::from(CLOCK_CELLS))..take(0);
        limits::CELLS.check(next + program.routines.scratch, &Span::default())?;
        Ok(Self {
            one: model.places.len() as u16,
            words,
            negated,
            bounds,
            values,
            known,
            tails,
            kept,
            clocks,
        })
    }

    /// The first cell after the matches.
    pub(crate) fn end(&self) -> u16 {
        self.bounds[self.bounds.len() - 1]
    }

    /// A clock's first cell.
    pub(crate) fn clock(&self, clock: ClockId) -> u16 {
        self.clocks.start + clock.index() as u16 * CLOCK_CELLS
    }

    /// The cells of a variable's mismatches, which follow those of its matches.
    pub(crate) fn mismatches(&self, words: Range<usize>) -> Range<u16> {
        let mut cells = self.negated[words].iter().flatten();
        cells.next().map_or(0..0, |&first| first..cells.last().unwrap_or(&first) + 1)
    }

    pub(crate) fn index(&self, cell: Cell) -> u16 {
        let found = match cell {
            Cell::Place(place) => Some(place as u16),
            Cell::Match(word) => self.words[word],
            Cell::Mismatch(word) => self.negated[word],
            Cell::Position(variable) => self.values[variable],
            Cell::Known(variable) => self.known[variable],
            Cell::Expired(clock) => Some(self.clock(clock) + 2),
            Cell::Scratch(index) => Some(self.clocks.end + index as u16),
            Cell::Running(_) => None,
        };
        found.expect("a device has each cell that it reads or writes")
    }
}
