//! A number that counts towards another gives the same lemma for each distance between them. Often
//! the other can simply never have the value in question.

use super::frames::{Cube, Frames};
use super::solver::Form;
use super::sum::Sum;
use super::terms::{Bit, Id, Terms};
use crate::base::cut_off::CutOff;

/// A lemma drifts once a comparison in it has had this many constants.
const DRIFTS: usize = 4;

impl Frames<'_, '_> {
    /// If the lemma for a cube drifts, values of one number that no step at all leads to.
    pub(super) fn gap_behind(
        &mut self,
        cube: &[Bit],
        lemma: &[Bit],
    ) -> Result<Option<Cube>, CutOff> {
        let any_state = self.last() + 2;
        for (leaf, _) in self.drifting(lemma).into_iter().flatten() {
            let gap = bounds_in(&mut self.system.terms, cube, leaf);
            if gap.len() == 2 && self.if_blocked(&gap, any_state)?.is_some() {
                return self.with_loosest_bounds(gap, any_state).map(Some);
            }
        }
        Ok(None)
    }

    /// Notes a lemma's comparisons of two numbers, and gives the first that drifts.
    fn drifting(&mut self, lemma: &[Bit]) -> Option<Form> {
        let compared =
            lemma.iter().filter_map(|&bit| Some((bit, self.system.terms.compared(bit)?)));
        for (bit, sum) in compared.filter(|(_, sum)| sum.terms.len() == 2) {
            let rest = lemma.iter().copied().filter(|&own| own != bit).collect();
            let seen = self.constants.entry((rest, sum.terms.clone())).or_default();
            if seen.insert(sum.constant) && seen.len() >= DRIFTS {
                return Some(sum.terms);
            }
        }
        None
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
}

/// The bounds that a cube puts on a number, by itself or by way of one other.
fn bounds_in(terms: &mut Terms, cube: &[Bit], leaf: Id) -> Cube {
    let sums: Vec<Sum> =
        cube.iter().filter_map(|&bit| terms.compared(bit)).filter(Sum::is_small).collect();
    let narrowed = |[low, high]: [i128; 2], factor: i128, rest: i128| match factor {
        1 => [low.max(-rest), high],
        -1 => [low, high.min(rest)],
        _ => [low, high],
    };
    let alone = |id: Id| {
        let own = sums.iter().filter(|sum| sum.terms.len() == 1);
        own.fold(terms.facts(id).range, |range, sum| narrowed(range, sum.factor(id), sum.constant))
    };
    let [low, high] = sums.iter().fold(alone(leaf), |range, sum| {
        let rest = sum.replaced(leaf, &Sum::default());
        narrowed(
            range,
            sum.factor(leaf),
            rest.value(|id| alone(id)[usize::from(rest.factor(id) > 0)]),
        )
    });
    let bounds = [Sum::of(leaf) + -low, -&Sum::of(leaf) + high].map(|sum| terms.atom(sum));
    bounds.into_iter().filter(|&bit| bit != Bit::TRUE).collect()
}
