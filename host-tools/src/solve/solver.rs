//! Satisfiability with numbers. The SAT solver proposes, and the simplex checks only the
//! comparisons that the proposal rests on.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;

use super::budget::Budget;
use super::evaluate::Values;
use super::sat::{Literal, Sat};
use super::simplex::{Bound, Tableau};
use super::sum::Sum;
use super::tangents::Estimate;
use super::terms::{Bit, Id, Node, Terms};
use crate::base::cut_off::CutOff;

pub(super) type Form = Vec<(Id, i128)>;
type Ordered<K, V> = IndexMap<K, V, hashbrown::DefaultHashBuilder>;

#[derive(Clone, Copy, Default)]
struct Entry {
    literal: Option<Literal>,
    /// For a number that is not a variable.
    definition: Option<Bit>,
    /// The latest walk that came here.
    walk: u32,
    /// For a conjunction that is false: the proposal, and the part that was blamed in it.
    blamed: Option<(u32, Bit)>,
}

#[derive(Default)]
pub(super) struct Solver {
    sat: Sat,
    entries: Vec<Entry>,
    /// The comparisons of each form, by their constants.
    ladders: HashMap<Form, BTreeMap<i128, Literal>>,
    /// The required clauses that have numbers in them.
    clauses: Vec<Vec<Bit>>,
    proposal: u32,
    walk: u32,
    /// The numbers that the latest solution rests on.
    numbers: Ordered<Id, Estimate>,
}

impl Solver {
    pub(super) fn size(&self) -> usize {
        self.sat.variables()
    }

    /// From now on, one of these bits holds.
    pub(super) fn require(&mut self, terms: &mut Terms, clause: &[Bit]) {
        let literals: Vec<Literal> = clause.iter().map(|&bit| self.encode(terms, bit)).collect();
        self.sat.add(literals);
        if clause.iter().any(|bit| terms.facts(bit.node()).has_numbers) {
            self.clauses.push(clause.to_vec());
        }
    }

    /// A solution may have an opaque number wrong, unless the terms are exact, and seldom then.
    pub(super) fn is_possible(
        &mut self,
        terms: &mut Terms,
        assumed: &[Bit],
        budget: &mut Budget<'_>,
    ) -> Result<bool, CutOff> {
        const MOST_CORRECTIONS: usize = 24;
        for _ in 0..if terms.is_exact { MOST_CORRECTIONS } else { 0 } {
            if !self.solve(terms, assumed, budget)? {
                return Ok(false);
            }
            let pins = self.correct(terms);
            if pins.is_empty()
                || self.solve(terms, &[assumed, &pins].concat(), budget)?
                    && self.correct(terms).is_empty()
            {
                return Ok(true);
            }
        }
        self.solve(terms, assumed, budget)
    }

    /// Rules out each wrong number of the latest solution, and gives what would make it right.
    fn correct(&mut self, terms: &mut Terms) -> Vec<Bit> {
        let mut pins = Vec::new();
        let opaque = self.numbers.keys().copied().filter(|&id| terms.node(id).is_opaque());
        for id in opaque.collect::<Vec<Id>>() {
            let parts: Vec<Estimate> =
                terms.node(id).sums().iter().map(|sum| self.estimate(terms, sum)).collect();
            if let Some(correction) = terms.correction(id, self.value(terms, id), &parts) {
                correction.clauses.iter().for_each(|clause| self.require(terms, clause));
                pins.push(correction.pin);
            }
        }
        pins
    }

    fn estimate(&self, terms: &Terms, sum: &Sum) -> Estimate {
        let of_leaf = |leaf: Id| match (self.numbers.get(&leaf), terms.node(leaf)) {
            (Some(&known), _) => known,
            (_, Node::Choice(test, sums)) => {
                self.estimate(terms, &sums[usize::from(!self.holds(*test))])
            }
            (_, Node::Floor(sum, by)) => self.estimate(terms, sum).map(|own| own.div_euclid(*by)),
            (_, Node::Greatest(sums)) => {
                let each = sums.iter().map(|sum| self.estimate(terms, sum));
                each.fold(Estimate::of(i128::MIN), |a, b| a.with(b, i128::max))
            }
            _ => Estimate { value: self.value(terms, leaf), bounds: terms.facts(leaf).range },
        };
        sum.terms.iter().fold(Estimate::of(sum.constant), |total, &(leaf, factor)| {
            total.with(of_leaf(leaf).map(|own| own * factor), |a, b| a + b)
        })
    }

    fn solve(
        &mut self,
        terms: &mut Terms,
        assumed: &[Bit],
        budget: &mut Budget<'_>,
    ) -> Result<bool, CutOff> {
        const BYTES_OF_A_NODE: usize = 400;
        let before = self.size();
        let literals: Vec<Literal> = assumed.iter().map(|&bit| self.encode(terms, bit)).collect();
        budget.spend(60 * (self.size() - before))?;
        budget.hold(BYTES_OF_A_NODE * (terms.len() + self.size()))?;
        while self.sat.solve(&literals, budget)? {
            (self.proposal, self.walk) = (self.proposal + 1, self.walk + 1);
            let mut atoms = Vec::new();
            assumed.iter().for_each(|&bit| self.justify(terms, bit, false, &mut atoms));
            for index in 0..self.clauses.len() {
                let bit = self.cheapest(terms, self.clauses[index].iter().copied());
                self.justify(terms, bit, false, &mut atoms);
            }
            budget.spend(self.clauses.len() + 20 * atoms.len())?;
            let conflicts = self.conflicts(terms, &atoms, budget)?;
            if conflicts.is_empty() {
                return Ok(true);
            }
            for conflict in conflicts {
                let reasons = conflict.into_iter().filter(|&bit| bit != Bit::TRUE);
                let clause: Vec<Literal> = reasons.filter_map(|bit| self.literal(!bit)).collect();
                self.sat.add(clause);
            }
        }
        Ok(false)
    }

    /// Whether the latest failure rests on one of its assumptions.
    pub(super) fn needed(&self, assumed: Bit) -> bool {
        self.literal(assumed).is_some_and(|literal| self.sat.needed(literal))
    }

    /// What the SAT solver proposed. It is sure only for what the solution rests on.
    pub(super) fn holds(&self, bit: Bit) -> bool {
        self.literal(bit).is_some_and(|literal| self.sat.holds(literal))
    }

    /// A variable's value in the latest solution, or that of a number which it rests on.
    pub(super) fn value(&self, terms: &Terms, id: Id) -> i128 {
        match terms.is_bit(id) {
            true => self.holds(Bit::of(id)).into(),
            false => self.numbers.get(&id).map_or(terms.facts(id).range[0], |own| own.value),
        }
    }

    pub(super) fn read(&self, terms: &Terms, variables: &[Id], values: &mut Values) {
        variables.iter().for_each(|&id| values.set(id, self.value(terms, id)));
    }

    /// Flags and comparisons that hold in the latest solution, and make some of its assumptions hold.
    pub(super) fn reasons(&mut self, terms: &Terms, assumed: &[Bit]) -> Vec<Bit> {
        let mut reasons = Vec::new();
        self.walk += 1;
        assumed.iter().for_each(|&bit| self.justify(terms, bit, true, &mut reasons));
        reasons
    }

    fn literal(&self, bit: Bit) -> Option<Literal> {
        let literal = self.entries.get(bit.node().index())?.literal?;
        Some(if bit.is_negated() { !literal } else { literal })
    }

    fn encode(&mut self, terms: &mut Terms, bit: Bit) -> Literal {
        if let Some(literal) = self.literal(bit) {
            return literal;
        }
        self.entries.resize(terms.len(), Entry::default());
        let mut leaves = Vec::new();
        let is_done = |id: Id| !terms.is_bit(id) || self.entries[id.index()].literal.is_some();
        for id in terms.cone([bit.node()], is_done) {
            let own = self.sat.literal();
            self.entries[id.index()].literal = Some(own);
            if let Node::All(bits) = terms.node(id) {
                let parts: Vec<Literal> =
                    bits.iter().filter_map(|&bit| self.literal(bit)).collect();
                parts.iter().for_each(|&part| self.sat.add([!own, part]));
                self.sat.add(parts.iter().map(|&part| !part).chain([own]));
            } else if let Node::NotNegative(sum) = terms.node(id) {
                self.add_rung(sum, own);
                leaves.extend(sum.leaves());
            }
        }
        for leaf in leaves {
            if self.entries[leaf.index()].definition.is_none() {
                let definition = terms.definition(leaf);
                self.entries[leaf.index()].definition = Some(definition);
                let literal = self.encode(terms, definition);
                self.sat.add([literal]);
            }
        }
        self.encode(terms, bit)
    }

    /// Comparisons of one form imply each other, which the SAT solver can use at once.
    fn add_rung(&mut self, sum: &Sum, own: Literal) {
        let ladder = self.ladders.entry(sum.terms.clone()).or_default();
        if let Some((_, &stronger)) = ladder.range(..sum.constant).next_back() {
            self.sat.add([!stronger, own]);
        }
        if let Some((_, &weaker)) = ladder.range(sum.constant..).next() {
            self.sat.add([!own, weaker]);
        }
        ladder.insert(sum.constant, own);
    }

    /// Of the bits that hold, the one that adds least to what a solution rests on.
    fn cheapest(&self, terms: &Terms, bits: impl Iterator<Item = Bit>) -> Bit {
        let cost = |bit: &Bit| {
            let (facts, entry) = (terms.facts(bit.node()), &self.entries[bit.node().index()]);
            let is_new = entry.walk != self.walk;
            (is_new && facts.has_numbers, is_new && facts.has_state)
        };
        bits.filter(|&bit| self.holds(bit)).min_by_key(cost).unwrap_or(Bit::TRUE)
    }

    /// Adds the comparisons that a bit rests on in the proposal, and if asked the flags.
    fn justify(&mut self, terms: &Terms, root: Bit, with_flags: bool, found: &mut Vec<Bit>) {
        if !with_flags && !terms.facts(root.node()).has_numbers {
            return;
        }
        let mut open = vec![root];
        while let Some(bit) = open.pop() {
            let (id, entry) = (bit.node(), &mut self.entries[bit.node().index()]);
            if std::mem::replace(&mut entry.walk, self.walk) == self.walk
                || !with_flags && !terms.facts(id).has_numbers
            {
                continue;
            }
            match terms.node(id) {
                Node::All(bits) if bit.is_negated() => {
                    let earlier = entry.blamed.filter(|&(proposal, _)| proposal == self.proposal);
                    let blamed = earlier.map_or_else(
                        || self.cheapest(terms, bits.iter().map(|&part| !part)),
                        |(_, part)| part,
                    );
                    self.entries[id.index()].blamed = Some((self.proposal, blamed));
                    open.push(blamed);
                }
                Node::All(bits) => open.extend(bits),
                node => {
                    found.push(bit);
                    open.extend(node.parts().filter_map(|at| self.entries[at.index()].definition));
                }
            }
        }
    }

    /// Finds numbers for some comparisons, or for each set that shares none, why there are none.
    fn conflicts(
        &mut self,
        terms: &Terms,
        atoms: &[Bit],
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Vec<Bit>>, CutOff> {
        let unbounded = |range: [i128; 2]| range.map(|end| (end, Bit::TRUE));
        let mut leaves: Ordered<Id, [Bound; 2]> = Ordered::default();
        let mut rows: Ordered<&Form, [Bound; 2]> = Ordered::default();
        for &atom in atoms {
            let Node::NotNegative(sum) = terms.node(atom.node()) else { continue };
            for leaf in sum.leaves() {
                leaves.entry(leaf).or_insert_with(|| unbounded(terms.facts(leaf).range));
            }
            let range = || unbounded(terms.range(sum).map(|end| end - sum.constant));
            let [low, high] = match sum.terms[..] {
                [(leaf, _)] => &mut leaves[&leaf],
                _ => rows.entry(&sum.terms).or_insert_with(range),
            };
            match atom.is_negated() {
                false => *low = (*low).max((-sum.constant, atom)),
                true => *high = (*high).min((-sum.constant - 1, atom)),
            }
        }
        let lowest =
            |&[(low, _), (high, _)]: &[Bound; 2]| Estimate { value: low, bounds: [low, high] };
        self.numbers = leaves.iter().map(|(&leaf, bounds)| (leaf, lowest(bounds))).collect();

        let index = |leaf: Id| leaves.get_index_of(&leaf).unwrap_or_default();
        let mut sets = UnionFind::new(leaves.len());
        for form in rows.keys() {
            form.iter().for_each(|&(leaf, _)| _ = sets.union(index(form[0].0), index(leaf)));
        }
        let mut parts: BTreeMap<usize, Vec<(&Form, [Bound; 2])>> = BTreeMap::new();
        for (&form, &bounds) in &rows {
            parts.entry(sets.find(index(form[0].0))).or_default().push((form, bounds));
        }
        let mut conflicts = Vec::new();
        for rows in parts.into_values() {
            let mut own: Vec<Id> = rows.iter().flat_map(|row| row.0).map(|term| term.0).collect();
            own.sort_unstable();
            own.dedup();
            let mut tableau = Tableau::new(own.iter().map(|leaf| leaves[leaf]).collect());
            for (form, bounds) in rows {
                let mut factors = vec![0; own.len()];
                for &(leaf, factor) in form {
                    factors[own.partition_point(|&other| other < leaf)] = factor;
                }
                tableau.add(factors, bounds);
            }
            match tableau.solve(budget)? {
                Ok(values) => own
                    .iter()
                    .zip(values)
                    .for_each(|(leaf, value)| self.numbers[leaf].value = value),
                Err(reasons) => conflicts.push(reasons),
            }
        }
        Ok(conflicts)
    }
}
