//! Makes a blocked cube as large as it can, so that one lemma does the work of many.

use num_integer::Integer;

use super::frames::{Cube, Frames};
use super::sum::Sum;
use super::terms::{Bit, Id};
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

    /// A lemma that comes back with one constant moved on holds only for so many steps. This looks
    /// for another reason why its cube is blocked.
    pub(super) fn without_drift(
        &mut self,
        cube: &[Bit],
        lemma: &[Bit],
        frame: usize,
    ) -> Result<Option<Cube>, CutOff> {
        const DRIFTS: usize = 3;
        let terms = &mut self.system.terms;
        let form = |sum: &Sum| if sum.terms[0].1 > 0 { sum.terms.clone() } else { (-sum).terms };
        let mut drifting = Vec::new();
        for sum in lemma.iter().filter_map(|&bit| terms.compared(bit)) {
            let rest =
                lemma.iter().copied().filter(|&bit| terms.compared(bit).as_ref() != Some(&sum));
            let seen = self.constants.entry((rest.collect(), sum.terms.clone())).or_default();
            seen.insert(sum.constant);
            drifting.extend((seen.len() >= DRIFTS).then(|| form(&sum)));
        }
        let sums: Vec<Sum> = cube.iter().filter_map(|&bit| terms.compared(bit)).collect();
        if drifting.is_empty() || !sums.iter().all(Sum::is_small) {
            return Ok(None);
        }
        let (dropped, kept): (Vec<&Sum>, Vec<&Sum>) =
            sums.iter().partition(|sum| drifting.contains(&form(sum)));
        // What the rest says of one of its numbers still tells of the others.
        let ends = |leaf: Id| {
            let [low, high] = terms.facts(leaf).range;
            [Sum::of(leaf) + -low, -&Sum::of(leaf) + high]
        };
        let ranges = dropped.iter().flat_map(|sum| sum.leaves()).flat_map(ends);
        let bounds: Vec<Sum> =
            kept.iter().copied().cloned().chain(ranges).filter(Sum::is_small).collect();
        let mut implied = Vec::new();
        for (own, other) in
            dropped.iter().flat_map(|own| bounds.iter().map(move |other| (own, other)))
        {
            for &(leaf, factor) in own.terms.iter().filter(|_| other.terms.len() == 1) {
                if factor * other.factor(leaf) < 0 {
                    implied.push(
                        terms.atom(
                            (*own * other.factor(leaf).abs()).plus_times(other, factor.abs()),
                        ),
                    );
                }
            }
        }

        let mut rest = cube.to_vec();
        rest.retain(|&bit| terms.compared(bit).is_none_or(|sum| kept.contains(&&sum)));
        let bounds_of = |leaf: Id| -> Cube {
            let is_bound =
                |bit: &Bit| terms.compared(*bit).is_some_and(|sum| sum.leaves().eq([leaf]));
            rest.iter().chain(&implied).copied().filter(is_bound).collect()
        };
        let related = drifting.iter().filter(|form| form.len() == 2).flatten();
        let guesses: Vec<Cube> = related.map(|&(leaf, _)| bounds_of(leaf)).collect();
        for guess in guesses.into_iter().chain([rest]) {
            if let Some(core) = self.if_blocked(&guess, frame)? {
                let lemma = self.widened(core, frame)?;
                return self.with_loosest_bounds(lemma, frame).map(Some);
            }
        }
        Ok(None)
    }

    /// Moves each comparison out, by bisection, for as far as the cube stays blocked.
    fn with_loosest_bounds(&mut self, mut cube: Cube, frame: usize) -> Result<Cube, CutOff> {
        for at in 0..cube.len() {
            let Some(sum) = self.system.terms.compared(cube[at]) else { continue };
            let (mut holds, mut fails) = (0, -self.system.terms.range(&sum)[0]);
            while fails - holds > 1 {
                let (middle, mut looser) = (i128::midpoint(holds, fails), cube.clone());
                looser[at] = self.system.terms.atom(sum.clone() + middle);
                match self.if_blocked(&looser, frame)? {
                    Some(_) => (cube, holds) = (looser, middle),
                    None => fails = middle,
                }
            }
        }
        cube.sort_unstable();
        Ok(cube)
    }

    /// A guess that is too hard to check is just a wrong one.
    fn if_blocked(&mut self, guess: &[Bit], frame: usize) -> Result<Option<Cube>, CutOff> {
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
