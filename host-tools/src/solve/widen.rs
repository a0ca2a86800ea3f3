//! Makes a blocked cube as large as it can, so that one lemma does the work of many.

use num_integer::Integer;

use super::frames::{Cube, Frames};
use super::sum::Sum;
use super::terms::Bit;
use crate::base::cut_off::CutOff;

impl Frames<'_, '_> {
    /// Drops what a cube does not need in order to be blocked, comparisons first.
    pub(super) fn widened(&mut self, mut cube: Cube, frame: usize) -> Result<Cube, CutOff> {
        let mut order = cube.clone();
        order.sort_by_key(|bit| !self.system.terms.facts(bit.node()).has_numbers);
        for bit in order {
            let rest: Cube = cube.iter().copied().filter(|&own| own != bit).collect();
            if rest.len() < cube.len() {
                cube = self.if_blocked(&rest, frame)?.unwrap_or(cube);
            }
        }

        self.with_differences(cube, frame)
    }

    /// A guess that is too hard to check is just a wrong one.
    pub(super) fn if_blocked(
        &mut self,
        guess: &[Bit],
        frame: usize,
    ) -> Result<Option<Cube>, CutOff> {
        self.blocked(guess, frame)
            .or_else(|why| if why == CutOff::Arithmetic { Ok(None) } else { Err(why) })
    }

    /// Two clocks run together, so a bound on each is often one on their difference.
    fn with_differences(&mut self, cube: Cube, frame: usize) -> Result<Cube, CutOff> {
        const MOST_TRIES: usize = 6;
        let terms = &self.system.terms;
        let single =
            |&bit: &Bit| Some((bit, terms.compared(bit).filter(|of| of.terms.len() == 1)?));
        let (lower, upper): (Vec<(Bit, Sum)>, Vec<_>) =
            cube.iter().filter_map(single).partition(|(bit, _)| !bit.is_negated());
        let pairs = lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)));
        let pairs = pairs.filter(|(low, high)| low.1.terms[0].0 != high.1.terms[0].0);
        for ((low, above), (high, below)) in pairs.take(MOST_TRIES) {
            let rest = cube.iter().copied().filter(|bit| bit != low && bit != high);
            let wider: Cube = rest.chain([self.system.terms.atom(above + below)]).collect();
            if let Some(core) = self.if_blocked(&wider, frame)? {
                return self.with_differences(core, frame);
            }
        }
        Ok(cube)
    }

    /// Lemmas that differ only in their constants count something. This tries the whole line
    /// through a new one and the nearest of its kin.
    pub(super) fn extrapolated(
        &mut self,
        cube: &[Bit],
        frame: usize,
    ) -> Result<Option<Cube>, CutOff> {
        const MOST_KIN: usize = 2;
        let lemmas = self.lemmas.iter().rev().flat_map(|lemmas| lemmas.iter().rev());
        let near: Vec<Vec<Shift>> =
            lemmas.filter_map(|other| self.shifts(cube, other)).take(4 * MOST_KIN).collect();
        // Unless one of them counts in whole steps, the likeness of only two is chance.
        let is_regular = |own: &&Vec<Shift>| {
            let common = own.iter().fold(0, |common: i128, shift| common.gcd(&shift.2));
            own.iter().any(|shift| shift.2.abs() == common)
                || near.iter().any(|other| other != *own && are_in_line(own, other))
        };
        let kin = near.iter().filter(is_regular).take(MOST_KIN);
        for shifts in kin {
            let moved = |sign: i128| shifts.iter().filter(move |shift| shift.2.signum() == sign);
            let is_still = |bit: &Bit| shifts.iter().all(|shift| shift.0 != *bit);
            let mut line: Cube = cube.iter().copied().filter(is_still).collect();
            for ((_, rising, rise), (_, falling, fall)) in
                moved(1).flat_map(|rising| moved(-1).map(move |falling| (rising, falling)))
            {
                line.push(self.system.terms.atom((rising * -fall).plus_times(falling, *rise)));
            }
            line.retain(|&bit| bit != Bit::TRUE);
            // The line may go on only one way.
            for sign in [0, 1, -1] {
                let ray: Cube = moved(sign).map(|shift| shift.0).chain(line.clone()).collect();
                if let Some(core) = self.if_blocked(&ray, frame)? {
                    return self.widened(core, frame).map(Some);
                }
            }
        }
        Ok(None)
    }

    /// The comparisons of a cube whose constants differ in another of its shape, and by how much.
    fn shifts(&self, cube: &[Bit], other: &[Bit]) -> Option<Vec<Shift>> {
        const MOST_SHIFTS: usize = 4;
        let terms = &self.system.terms;
        let shift = |&bit: &Bit| {
            let own = terms.compared(bit).filter(Sum::is_small)?;
            let mut others = other.iter().filter_map(|&bit| terms.compared(bit));
            let shift = others.find(|sum| sum.terms == own.terms)?.constant - own.constant;
            (shift.abs() < 1 << 40).then_some((bit, own, shift))
        };
        let changed = cube.iter().filter(|bit| cube.len() == other.len() && !other.contains(bit));
        let shifts: Vec<_> = changed.map(shift).collect::<Option<_>>()?;
        let has = |sign: i128| shifts.iter().any(|shift| shift.2.signum() == sign);
        (has(1) && has(-1) && shifts.len() <= MOST_SHIFTS).then_some(shifts)
    }
}

/// A comparison, its sum, and how far another cube has it moved.
type Shift = (Bit, Sum, i128);

fn are_in_line(first: &[Shift], second: &[Shift]) -> bool {
    let is_alike = |(a, b): (&Shift, &Shift)| a.0 == b.0 && a.2 * second[0].2 == b.2 * first[0].2;
    first.len() == second.len() && first.iter().zip(second).all(is_alike)
}
