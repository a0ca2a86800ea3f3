//! Whether some readings fire none of a set of rules.

use hashbrown::HashSet;

use super::grid::Grid;
use crate::model::shape::Curve;
use crate::read::builder::Transition;

/// How many rules are looked at, before the answer is taken to be yes.
const WORK: usize = 20_000_000;

/// For each input: which rules each kind of its readings lets through.
type Kinds = Vec<Vec<Vec<bool>>>;

/// `matches` says whether a term is above 0 at a value. Each rule asks for words, and nothing else.
pub(super) fn exist(
    rules: &[&Transition],
    grids: &[Grid],
    matches: fn(&Curve, f64) -> bool,
) -> bool {
    let kinds = |Grid { universe, terms }: &Grid| {
        let matching = |at: usize| -> Vec<bool> {
            let value = universe.value(at);
            terms.iter().map(|(_, curve)| matches(curve, value)).collect()
        };
        let distinct: HashSet<Vec<bool>> = (0..universe.len()).map(matching).collect();
        let mut distinct: Vec<Vec<bool>> = distinct.into_iter().collect();
        distinct.sort();
        let passing = |matching: Vec<bool>| {
            let failed = terms.iter().zip(matching).filter(|(_, matches)| !matches);
            let failed: HashSet<&str> = failed.map(|((name, _), _)| name.value.as_str()).collect();
            rules
                .iter()
                .map(|rule| !rule.when.iter().any(|word| failed.contains(word.text.value.as_str())))
                .collect()
        };
        distinct.into_iter().map(passing).collect()
    };
    let kinds: Kinds = grids.iter().map(kinds).collect();
    let (mut open, mut work) = (vec![(0, (0..rules.len()).collect::<Vec<usize>>())], 0);
    let mut seen = HashSet::new();
    while let Some((input, left)) = open.pop() {
        if left.is_empty() || work > WORK {
            return true;
        }
        for passing in kinds.get(input).into_iter().flatten() {
            work += left.len();
            let next =
                (input + 1, left.iter().copied().filter(|&rule| passing[rule]).collect::<Vec<_>>());
            open.extend(seen.insert(next.clone()).then_some(next));
        }
    }
    false
}
