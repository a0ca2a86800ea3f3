//! The instructions that gather an output's votes, and that give it a value to keep.

use fuzzy_petri::internal::{Hint, Method, Opcode, Operator, Weight};

use super::code::Assembler;
use crate::program::ops::Cell;
use crate::quantise::counting::{CoarseLevel, Counting, EXTRA_BITS};
use crate::quantise::levels::{Level, Named};
use crate::quantise::outputs::{Kept, KeptMethod};
use crate::quantise::weighing::{Destination, Ending, Strength, Weighing};
use crate::quantise::{Quantised, halves};

/// The modifier of a `Rule` that a `Count` follows.
const COUNTED: u16 = 0x100;

/// The output that keeps the engine's own tally, which is the quickest. Its weights must be products
/// of two degrees, and its levels numbers within its range. It must be the first that is counted,
/// because each later one borrows that tally to take its mean.
pub(super) fn tallied_by_engine(device: &Quantised) -> Option<usize> {
    let (first, counting) = device.outputs.iter().enumerate().find_map(|(index, output)| {
        let KeptMethod::Counted(counting) = &output.kept()?.method else { return None };
        Some((index, counting))
    })?;
    let most = 1 + usize::from(counting.multiplies);
    let fits = counting.votes.values().all(|(degrees, _)| degrees.len() <= most)
        && counting.levels.iter().all(|level| level.as_word().is_some());
    fits.then_some(first)
}

impl Assembler<'_> {
    pub(super) fn vote(&mut self, transition: usize, output: usize) {
        let kept = self.device.kept(output);
        match &kept.method {
            KeptMethod::Blended(_) => {}
            KeptMethod::Counted(counting) if self.tallied == Some(output) => {
                self.count(counting, transition, output)
            }
            KeptMethod::Counted(counting) => self.count_by_hints(kept, counting, transition),
            KeptMethod::Weighed(weighing) => {
                for (strength, destination) in &weighing.votes[&transition] {
                    self.strength(strength);
                    match *destination {
                        Destination::Tally(Weight(level)) => self.emit(
                            Opcode::Pour,
                            [kept.votes.start, halves(level)[0], halves(level)[1]],
                        ),
                        Destination::Slot(cell, operator) => self.with(
                            Opcode::Gather,
                            operator.unwrap_or(Operator::Second),
                            [cell, 0, 0],
                        ),
                    }
                }
            }
        }
    }

    /// Gives an output the value that its rules have voted for.
    pub(super) fn conclude(&mut self, output: usize) {
        let kept = self.device.kept(output);
        match &kept.method {
            KeptMethod::Blended(levels) => {
                for (place, level) in self.device.outputs[output].places.clone().zip(levels) {
                    let is_empty = self.jump(Opcode::Below, place as u16, 1);
                    self.level(level);
                    self.emit(Opcode::Weigh, [place as u16, 0, 0]);
                    self.land(is_empty);
                }
                self.emit(Opcode::Blend, [kept.cell, 0, 0]);
            }
            KeptMethod::Counted(_) => {
                self.lapse(kept);
                if self.tallied == Some(output) {
                    return self.emit(Opcode::Mean, [kept.cell, 0, 0]);
                }
                self.hint(Hint::Load, [kept.votes.start, 0, 0]);
                self.emit(Opcode::Mean, [kept.cell, 0, 0]);
                // Only a runtime that knows no hints has anything left in those cells.
                self.average(kept, Method::WeightedAverage, None);
            }
            KeptMethod::Weighed(weighing) => self.infer(kept, weighing),
        }
    }

    pub(super) fn write_default(&mut self, kept: &Kept) {
        (kept.cell..).zip(kept.default).for_each(|(cell, value)| self.fill(cell, 1, value));
    }

    fn lapse(&mut self, kept: &Kept) {
        if kept.lapses {
            self.write_default(kept);
        }
    }

    /// Loads a level as the sum.
    fn level(&mut self, level: &Level) {
        self.sum(&level.variables);
        for &(named, weight) in &level.outputs {
            match named {
                Named::Cell(cell) => self.add(cell, weight),
                Named::Output(output) => self.with_spare_cell(|this, cell| {
                    this.emit(Opcode::Output, [output as u16, cell, 0]);
                    this.add(cell, weight);
                }),
            }
        }
    }

    fn with(&mut self, opcode: Opcode, operator: Operator, operands: [u16; 3]) {
        self.emit_with(opcode, (operator as u16) << 8, operands);
    }

    fn count(&mut self, counting: &Counting, transition: usize, output: usize) {
        let (degrees, levels) = &counting.votes[&transition];
        let [x, y] =
            [0, 1].map(|at| degrees.get(at).map_or(self.cells.one, |&cell| self.cell(cell)));
        for &level in levels {
            let place = (self.device.outputs[output].places.start + level) as u16;
            // The rule has raised its place already, and mostly by this very instruction.
            self.code.pop_if(|last| *last == [Opcode::Rule as u16, x, y, place]);
            self.emit_with(Opcode::Rule, COUNTED, [x, y, place]);
            let level = counting.levels[level].as_word().unwrap_or_default();
            self.emit(Opcode::Count, [level, counting.cutoff, 0]);
        }
    }

    /// Gives its index, for one that passes over instructions.
    fn hint(&mut self, hint: Hint, operands: [u16; 3]) -> usize {
        self.emit_with(Opcode::Count, (hint as u16) << 8, operands);
        self.code.len() - 1
    }

    fn count_by_hints(&mut self, kept: &Kept, counting: &Counting, transition: usize) {
        let (degrees, levels) = &counting.votes[&transition];
        let cells: Vec<u16> = degrees.iter().map(|&cell| self.cell(cell)).collect();
        for &level in levels {
            let CoarseLevel { sum, low_bits } = &counting.levels[level];
            self.sum(&sum.shifted_up(EXTRA_BITS - low_bits));
            match (counting.multiplies, &cells[..]) {
                (true, &[x, y]) => _ = self.hint(Hint::Product, [x, y, 0]),
                (true, &[x, y, z]) => _ = self.hint(Hint::TripleProduct, [x, y, z]),
                _ => self.with_spare_cell(|this, least| {
                    this.least(&cells, u16::MAX, &[]);
                    this.emit(Opcode::Store, [least, 0, 0]);
                    this.hint(Hint::Product, [least, this.cells.one, 0]);
                }),
            }
            let knows_hints = self.hint(Hint::Vote, [kept.votes.start, counting.cutoff, 0]);
            self.strength(&counting.strength(degrees));
            self.emit(Opcode::PourSum, [kept.votes.start, 0, 0]);
            self.land(vec![knows_hints]);
        }
    }

    /// Loads a weight.
    fn strength(&mut self, strength: &Strength) {
        match *strength {
            Strength::Constant(_) | Strength::Degree(_) | Strength::Tail { .. } => {
                self.join_weight(Operator::Second, strength)
            }
            Strength::Product([a, b]) => {
                self.emit(Opcode::Product, [self.cell(a), self.cell(b), 0])
            }
            Strength::With(ref left, operator, ref right) if right.is_simple() => {
                self.strength(left);
                self.join_weight(operator, right);
            }
            Strength::With(ref left, operator, ref right) => {
                self.with_spare_cells(2, |this, aside| {
                    this.strength(right);
                    this.with(Opcode::Gather, Operator::Second, [aside, 0, 0]);
                    this.strength(left);
                    this.with(Opcode::Recall, operator, [aside, 0, 0]);
                })
            }
            Strength::Under(ref inner, hedge) => {
                self.strength(inner);
                self.emit_with(Opcode::Hedge, (hedge as u16) << 8, [0; 3]);
            }
            Strength::If(ref test, ref inner) => {
                let fails = self.jump_if(test, false);
                self.strength(inner);
                let ends = self.always();
                self.land(fails);
                self.strength(&Strength::Constant(Weight(0)));
                self.land(ends);
            }
        }
    }

    /// Joins a simple weight to the one that is loaded.
    fn join_weight(&mut self, operator: Operator, simple: &Strength) {
        let cell = |cell: Cell| self.cell(cell);
        let (opcode, operands) = match *simple {
            Strength::Constant(Weight(bits)) => {
                (Opcode::Constant, [halves(bits)[0], halves(bits)[1], 0])
            }
            Strength::Degree(degree) => (Opcode::Combine, [cell(degree), 0, 0]),
            Strength::Tail { matched, latest, row } => (Opcode::Tail, [cell(matched), latest, row]),
            Strength::Product(_) | Strength::With(..) | Strength::Under(..) | Strength::If(..) => {
                unreachable!("it takes more than one instruction")
            }
        };
        self.with(opcode, operator, operands);
    }

    fn infer(&mut self, kept: &Kept, weighing: &Weighing) {
        match &weighing.ending {
            Ending::Words { table, measures_from_zero } => {
                self.lapse(kept);
                // A runtime that lacks these methods refuses the opcode, where it would skip the method.
                let opcode =
                    if *measures_from_zero { Opcode::DefuzzifyAround } else { Opcode::Defuzzify };
                self.emit(opcode, [kept.votes.start, kept.cell, *table]);
            }
            Ending::Levels { method, levels, offset } => {
                for (&(slot, _), level) in weighing.slots.iter().zip(levels) {
                    let is_empty = self.jump(Opcode::Below, slot + 1, 1);
                    self.level(level);
                    self.with(Opcode::Recall, Operator::Second, [slot, 0, 0]);
                    self.emit(Opcode::PourSum, [kept.votes.start, 0, 0]);
                    self.land(is_empty);
                }
                self.lapse(kept);
                self.average(kept, *method, offset.as_ref());
            }
        }
    }

    fn average(&mut self, kept: &Kept, method: Method, offset: Option<&(Weight, Level)>) {
        let has_no_weight = self.jump(Opcode::Below, kept.votes.start + 1, 1);
        if let Some((weight, level)) = offset {
            self.level(level);
            self.strength(&Strength::Constant(*weight));
            self.emit(Opcode::PourSum, [kept.votes.start, 0, 0]);
        }
        self.emit_with(Opcode::Average, (method as u16) << 8, [kept.votes.start, kept.cell, 0]);
        self.land(has_no_weight);
    }
}
