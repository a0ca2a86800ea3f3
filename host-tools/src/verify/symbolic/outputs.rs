//! Where comparisons of outputs hold: each case that can be reached is put to the machine.

use super::execute::Judged;
use super::set::Set;
use super::system::System;
use crate::base::cut_off::CutOff;
use crate::program::ops::{Cell, Test};
use crate::program::{Claim, sorted};

/// Past this many cases, the rest are in doubt.
const MOST_CASES: usize = 1 << 16;

impl System<'_> {
    pub(crate) fn judge(&self, claims: &[Claim]) -> Result<Judged, CutOff> {
        let (machine, mut judged) = (&self.sides[0].machine, Judged::new());
        for comparison in claims.iter().flat_map(Claim::comparisons) {
            if judged.contains_key(&comparison) {
                continue;
            }
            let test = Test::Outputs(Box::new(comparison.clone()));
            let outputs = sorted(comparison.difference().outputs());
            let places = outputs
                .into_iter()
                .flat_map(|output| machine.declared.outputs[output].places.clone());
            let cells = places.map(Cell::Place).chain(sorted(test.cells())).map(|cell| (0, cell));
            let verdict = |states: &[Vec<u64>]| {
                [false, true].map(|doubt| machine.holds(&test, &states[0], doubt))
            };
            judged.insert(comparison, self.by_cases(cells.collect(), verdict)?);
        }
        Ok(judged)
    }

    /// Where something surely holds and where it may, given its verdict on each value of some sides' cells.
    pub(crate) fn by_cases(
        &self,
        cells: Vec<(usize, Cell)>,
        verdict: impl Fn(&[Vec<u64>]) -> [bool; 2],
    ) -> Result<[Set; 2], CutOff> {
        let mut bits = Vec::new();
        for (side, cell) in cells {
            let value = self.run(side).get(cell);
            if matches!(cell, Cell::Place(_)) && !self.sides[side].machine.is_exact {
                // Bounds ask only which terms are marked.
                bits.push((side, cell, 1, self.sets.reaches(&value, 1)));
            } else {
                bits.extend(
                    value
                        .each()
                        .iter()
                        .enumerate()
                        .rev()
                        .map(|(bit, set)| (side, cell, 1 << bit, set.clone())),
                );
            }
        }
        let support = sorted(bits.iter().flat_map(|(.., set)| set.support()));
        let occurring = self.reached()?.project(|var| support.binary_search(&var).is_ok());
        let states = self.sides.iter().map(|side| vec![0; side.machine.initial.len()]).collect();
        let found =
            Cases { system: self, verdict, states, left: MOST_CASES }.split(&occurring, &bits);
        self.sets.check().map(|()| found)
    }
}

struct Cases<'s, V> {
    system: &'s System<'s>,
    verdict: V,
    states: Vec<Vec<u64>>,
    left: usize,
}

impl<V: Fn(&[Vec<u64>]) -> [bool; 2]> Cases<'_, V> {
    /// Each bit is a side, a cell, what it adds to that, and where it is 1.
    fn split(&mut self, occurring: &Set, bits: &[(usize, Cell, u32, Set)]) -> [Set; 2] {
        let sets = &self.system.sets;
        if occurring.is_empty() || self.left == 0 {
            return [false, !occurring.is_empty()].map(|holds| sets.constant(holds));
        }
        let Some((&(side, cell, weight, ref is_1), rest)) = bits.split_first() else {
            self.left -= 1;
            return (self.verdict)(&self.states).map(|holds| sets.constant(holds));
        };
        let field = self.system.sides[side].machine.field(cell);
        let (low, without) = (self.split(&(occurring - is_1), rest), field.get(&self.states[side]));
        field.set(&mut self.states[side], without + weight);
        let high = self.split(&(occurring & is_1), rest);
        field.set(&mut self.states[side], without);
        [0, 1].map(|doubt| is_1.choose(&high[doubt], &low[doubt]))
    }
}
