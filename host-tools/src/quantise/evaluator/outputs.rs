//! The values of outputs. Areas, curves and weights with exponents are the core's own functions.

use fuzzy_petri::generated::{self, pair, set_pair};
use fuzzy_petri::internal::{FINE_BITS, LEVEL_BITS, Weight};

use super::Run;
use crate::program::evaluate::Arithmetic;
use crate::program::ops::Cell;
use crate::quantise::counting::{CoarseLevel, Counting};
use crate::quantise::levels::{Level, Named};
use crate::quantise::outputs::{Kept, KeptMethod, OutputValue};
use crate::quantise::weighing::{Destination, Ending, Strength, Weighing};

impl Run<'_> {
    /// An output's value, where 65535 is the top of its range.
    pub fn output(&self, output: usize) -> u16 {
        let output = &self.device.outputs[output];
        match &output.value {
            OutputValue::Area(area) => {
                generated::centroid(&self.cells, &area.record(output.places.start))
            }
            OutputValue::Kept(Kept { cell, .. }) => {
                let [fine, value] = [0, 1].map(|half| self.cells[usize::from(cell + half)]);
                value + (fine >> (FINE_BITS - 1))
            }
        }
    }

    fn keep(&mut self, kept: &Kept, value: [u16; 2]) {
        self.cells[kept.cell.into()..][..2].copy_from_slice(&value);
    }

    pub(super) fn reset(&mut self, output: usize) {
        let kept = self.device.kept(output);
        self.keep(kept, kept.default);
        self.cells[kept.votes.start.into()..kept.votes.end.into()].fill(0);
        self.counts[output] = [0; 2];
    }

    pub(super) fn vote(&mut self, transition: usize, output: usize) {
        let kept = self.device.kept(output);
        match &kept.method {
            KeptMethod::Blended(_) => {}
            KeptMethod::Counted(counting) => self.count(counting, transition, output),
            KeptMethod::Weighed(weighing) => {
                for (strength, destination) in &weighing.votes[&transition] {
                    let weight = self.weight(strength);
                    match *destination {
                        Destination::Tally(level) => {
                            generated::pour(&mut self.cells, kept.votes.start.into(), weight, level)
                        }
                        Destination::Slot(cell, operator) => {
                            let held = Weight(pair(&self.cells, cell.into()));
                            let joined =
                                operator.map_or(weight, |operator| weight.with(operator, held));
                            set_pair(&mut self.cells, cell.into(), joined.0);
                        }
                    }
                }
            }
        }
    }

    fn count(&mut self, counting: &Counting, transition: usize, output: usize) {
        let (cells, levels) = &counting.votes[&transition];
        let degrees: Vec<i64> = cells.iter().map(|&cell| self.read(cell).into()).collect();
        let weight = match (counting.multiplies, &degrees[..]) {
            (true, [a, b]) => a * b,
            (true, [a, b, c]) => ((a * b * c) >> 16) | 1,
            _ => degrees.iter().fold(0xffff, |least, &degree| degree.min(least)) * 0xffff,
        };
        for &level in levels.iter().filter(|_| weight > counting.cutoff.into()) {
            let CoarseLevel { sum, low_bits } = &counting.levels[level];
            let ([total, moment], level) =
                (self.counts[output], self.numbers().evaluate(sum) >> low_bits);
            self.counts[output] = [total + weight, moment + weight * level];
        }
    }

    fn weight(&self, strength: &Strength) -> Weight {
        let degree = |cell: Cell| self.read(cell) as u16;
        match *strength {
            Strength::Constant(weight) => weight,
            Strength::Degree(cell) => Weight::degree(degree(cell)),
            Strength::Product([a, b]) => Weight::product(degree(a), degree(b)),
            Strength::Tail { matched, latest, row } => match self.cells[usize::from(latest)] {
                0 => Weight::degree(degree(matched)),
                past => generated::curve(&self.device.curves, row, past - 1),
            },
            Strength::With(ref left, operator, ref right) => {
                self.weight(left).with(operator, self.weight(right))
            }
            Strength::Under(ref inner, hedge) => self.weight(inner).under(hedge),
            Strength::If(ref test, ref inner) if self.holds(test) => self.weight(inner),
            Strength::If(..) => Weight(0),
        }
    }

    fn level(&self, level: &Level) -> i64 {
        let value = |named: Named| match named {
            Named::Cell(cell) => self.cells[usize::from(cell)],
            Named::Output(output) => self.output(output),
        };
        let outputs = level.outputs.iter().map(|&(named, weight)| i64::from(value(named)) * weight);
        self.numbers().evaluate(&level.variables) + outputs.sum::<i64>()
    }

    pub(super) fn conclude(&mut self, output: usize) {
        let kept = self.device.kept(output);
        match &kept.method {
            KeptMethod::Blended(levels) => {
                let degrees = self.device.outputs[output]
                    .places
                    .clone()
                    .map(|place| i64::from(self.cells[place]));
                let add = |[total, moment]: [i64; 2], (degree, level): (i64, &Level)| {
                    [total + degree, moment + degree * (self.level(level) >> LEVEL_BITS)]
                };
                let [total, moment] = degrees.zip(levels).fold([0; 2], add);
                let value = (moment + total / 2)
                    .checked_div(total)
                    .unwrap_or(0)
                    .clamp(0, 0xffff << FINE_BITS);
                self.keep(kept, [(value % (1 << FINE_BITS)) as u16, (value >> FINE_BITS) as u16]);
            }
            KeptMethod::Counted(_) => match std::mem::take(&mut self.counts[output]) {
                [0, _] => self.lapse(kept),
                [total, moment] => self.keep(kept, [0, generated::mean(moment, total)]),
            },
            KeptMethod::Weighed(weighing) => self.infer(kept, weighing),
        }
    }

    fn lapse(&mut self, kept: &Kept) {
        if kept.lapses {
            self.keep(kept, kept.default);
        }
    }

    fn infer(&mut self, kept: &Kept, weighing: &Weighing) {
        let (value, tally) = (usize::from(kept.cell), usize::from(kept.votes.start));
        match &weighing.ending {
            Ending::Words { table, .. } => {
                self.lapse(kept);
                generated::defuzzify(&mut self.cells, value, &self.device.curves, *table);
            }
            Ending::Levels { method, levels, offset } => {
                for (&(slot, _), level) in weighing.slots.iter().zip(levels) {
                    let (weight, level) =
                        (Weight(pair(&self.cells, slot.into())), self.level(level));
                    set_pair(&mut self.cells, slot.into(), 0);
                    generated::pour_sum(&mut self.cells, tally, weight, level);
                }
                self.lapse(kept);
                if pair(&self.cells, tally) != 0 {
                    if let Some((weight, level)) = offset {
                        let level = self.level(level);
                        generated::pour_sum(&mut self.cells, tally, *weight, level);
                    }
                    generated::average(&mut self.cells, value, *method);
                }
            }
        }
    }
}
