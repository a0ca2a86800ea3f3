//! The instructions that weigh rules, and that give an output with operators its value.

use fuzzy_petri::internal::{Opcode, Weight};

use super::code::Assembler;
use super::{halves, regions};
use crate::base::degree::{FULL_SCALE, to_bits};
use crate::base::error::Result;
use crate::emit::curves::weight;
use crate::emit::inference::{Change, Destination};
use crate::model::inference::{Inference, Method, Operator};
use crate::model::sum::Sum;
use crate::model::{Output, Terms};
use crate::program::ops::{Cell, Grade, Test};

/// The modifier of a `Rule` that a `Count` follows.
const COUNTED: u16 = 0x100;

impl Assembler<'_> {
    fn with(&mut self, opcode: Opcode, operator: Operator, operands: [u16; 3]) {
        self.emit_with(opcode, (operator as u16) << 8, operands);
    }

    fn constant(&mut self, operator: Operator, Weight(bits): Weight) {
        let [low, high] = halves(bits);
        self.with(Opcode::Constant, operator, [low, high, 0]);
    }

    fn first_weight(&self, output: usize) -> u16 {
        self.cells.kept[output].unwrap_or_default() + 2
    }

    pub(super) fn weigh(&mut self, transition: usize, output: usize) {
        let (weighing, first) =
            (&self.cells.inferences.outputs[&output], self.first_weight(output));
        if self.counted == Some(output) {
            return self.count(transition, output);
        }
        for (changes, destination) in weighing.votes(self.program, transition, output) {
            self.strength(
                &self.program.actions[transition].strength,
                Operator::Second,
                &weighing.own,
            );
            for change in changes {
                match change {
                    Change::With(operator, number) => self.constant(operator, number),
                    Change::Under(hedge) => {
                        self.emit_with(Opcode::Hedge, (hedge as u16) << 8, [0; 3])
                    }
                }
            }
            match destination {
                Destination::Tally(Weight(level)) => {
                    self.emit(Opcode::Pour, [first, halves(level)[0], halves(level)[1]])
                }
                Destination::Slot(slot, operator) => {
                    self.with(
                        Opcode::Gather,
                        operator,
                        [first + (weighing.first_slot() + 2 * slot) as u16, 0, 0],
                    );
                }
            }
        }
    }

    /// The two cells whose product is a strength.
    fn factors(&self, strength: &Grade, own: &Inference) -> Option<[u16; 2]> {
        match strength {
            Grade::Least(parts) if parts.len() == 2 && own.and == Operator::Product => {
                Some([self.plain(&parts[0])?, self.plain(&parts[1])?])
            }
            _ => Some([self.plain(strength)?, self.cells.one]),
        }
    }

    /// Whether an output is an average of numbers, weighted by products of two degrees. Those fit
    /// whole numbers, which are several times quicker than weights.
    pub(super) fn can_count(&self, output: usize) -> bool {
        let (model, of) = (self.program.model, &self.program.model.outputs[output]);
        let (Terms::Levels(levels), Some(own)) = (&of.terms, &of.inference) else { return false };
        let mut arcs = self.program.actions.iter().flat_map(|rule| {
            rule.drives.iter().filter(|(place, _)| of.places.contains(place)).map(
                move |&(_, beta)| {
                    beta == 1.0
                        && rule.transition.hedges.is_empty()
                        && self.factors(&rule.strength, own).is_some()
                },
            )
        });
        // A sum that names an output needs the finer value that weights give.
        let is_named = |other: &Output| matches!(&other.terms, Terms::Sums(sums) if sums.iter().flat_map(Sum::outputs).any(|at| at == output));
        (own.method, own.aggregation) == (Method::WeightedAverage, Operator::Sum)
            && own.cutoff * FULL_SCALE <= 1.0
            && levels.iter().all(|level| (of.range[0]..=of.range[1]).contains(level))
            && arcs.all(|is_plain| is_plain)
            && !model.outputs.iter().any(is_named)
    }

    fn count(&mut self, transition: usize, output: usize) {
        let (rule, of) = (&self.program.actions[transition], &self.program.model.outputs[output]);
        let own = &self.cells.inferences.outputs[&output].own;
        let (Some([x, y]), Terms::Levels(levels)) = (self.factors(&rule.strength, own), &of.terms)
        else {
            return;
        };
        for &(place, _) in rule.drives.iter().filter(|(place, _)| of.places.contains(place)) {
            // The rule has raised its place already, and mostly by this very instruction.
            self.code.pop_if(|last| *last == [Opcode::Rule as u16, x, y, place as u16]);
            self.emit_with(Opcode::Rule, COUNTED, [x, y, place as u16]);
            let level = to_bits(regions::share(of, levels[place - of.places.start]));
            self.emit(Opcode::Count, [level, (own.cutoff * FULL_SCALE * FULL_SCALE) as u16, 0]);
        }
    }

    /// The cell of a degree that is its own weight.
    fn plain(&self, grade: &Grade) -> Option<u16> {
        match *grade {
            Grade::Of(Cell::Match(word)) if self.cells.inferences.tails.contains_key(&word) => None,
            Grade::Of(cell) => Some(self.cells.of(cell)),
            _ => None,
        }
    }

    fn if_test(&mut self, test: &Test, outcome: bool, then: impl FnOnce(&mut Self)) {
        let skips = self.jump_if(test, !outcome);
        then(self);
        self.land(skips);
    }

    /// Joins a strength to the loaded weight.
    fn strength(&mut self, grade: &Grade, operator: Operator, own: &Inference) {
        match *grade {
            _ if let Some(cell) = self.plain(grade) => {
                self.with(Opcode::Combine, operator, [cell, 0, 0])
            }
            Grade::Of(cell @ Cell::Match(word)) => {
                let position =
                    self.cells.tails[self.program.model.words[word].variable].unwrap_or_default();
                self.with(
                    Opcode::Tail,
                    operator,
                    [self.cells.of(cell), position, self.cells.inferences.tails[&word]],
                );
            }
            Grade::Constant(degree) => self.constant(operator, weight(degree)),
            Grade::Crisp(ref test) if operator == own.and => {
                self.if_test(test, false, |this| this.constant(Operator::Second, Weight(0)))
            }
            Grade::Crisp(ref test) => {
                self.if_test(test, true, |this| this.constant(operator, weight(1.0)))
            }
            Grade::Least(_) | Grade::Greatest(_) if operator != Operator::Second => self
                .with_spare_cell(|this, cell| {
                    this.with_spare_cell(|this, _| {
                        this.with(Opcode::Gather, Operator::Second, [cell, 0, 0]);
                        this.strength(grade, Operator::Second, own);
                        this.with(Opcode::Recall, operator, [cell, 0, 0]);
                    });
                }),
            Grade::Least(ref parts) | Grade::Greatest(ref parts) => {
                let inner = if matches!(grade, Grade::Least(_)) { own.and } else { own.or };
                let done = match (inner, self.plain(&parts[0]), self.plain(&parts[1])) {
                    (Operator::Product, Some(a), Some(b)) => {
                        self.emit(Opcode::Product, [a, b, 0]);
                        2
                    }
                    _ => {
                        self.strength(&parts[0], Operator::Second, own);
                        1
                    }
                };
                parts[done..].iter().for_each(|part| self.strength(part, inner, own));
            }
            Grade::Of(_) | Grade::Inverse(_) | Grade::Earlier(_) => {
                unreachable!("only requirements have these")
            }
        }
    }

    pub(super) fn infer(&mut self, output: usize) -> Result<()> {
        let (model, weighing) = (self.program.model, &self.cells.inferences.outputs[&output]);
        let (of, first) = (&model.outputs[output], self.first_weight(output));
        for (&(place, _), slot) in
            weighing.slots.iter().zip((first + 6..).step_by(2)).filter(|_| !of.has_words())
        {
            let is_empty = self.jump(Opcode::Below, slot + 1, 1);
            self.level(output, &weighing.levels[place - of.places.start].0)?;
            self.with(Opcode::Recall, Operator::Second, [slot, 0, 0]);
            self.emit(Opcode::PourSum, [first, 0, 0]);
            self.land(is_empty);
        }
        if !of.holds && model.may_vanish(output) {
            self.write_default(output);
        }
        if self.counted == Some(output) {
            self.emit(Opcode::Mean, [first - 2, 0, 0]);
            return Ok(());
        }
        if of.has_words() {
            // A runtime that lacks these methods refuses the opcode, where it would skip the method.
            let is_around = weighing.own.measures_from_zero();
            let opcode = if is_around { Opcode::DefuzzifyAround } else { Opcode::Defuzzify };
            self.emit(opcode, [first, first - 2, weighing.table]);
            return Ok(());
        }
        let has_no_weight = if model.may_vanish(output) {
            self.jump(Opcode::Below, first + 1, 1)
        } else {
            Vec::new()
        };
        if weighing.own.method == Method::WeightedSum {
            self.level(output, &Sum::default())?;
            self.constant(Operator::Second, weight(1.0));
            self.emit(Opcode::PourSum, [first, 0, 0]);
        }
        self.emit_with(Opcode::Average, (weighing.own.method as u16) << 8, [first, first - 2, 0]);
        self.land(has_no_weight);
        Ok(())
    }
}
