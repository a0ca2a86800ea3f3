//! One binary decision diagram, of the crate `ruddy`, and what can be read off its nodes.

use std::cell::OnceCell;

use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;
use num_bigint::BigUint;
use ruddy::boolean_operators::BooleanOperator;
use ruddy::split::Bdd;
use ruddy::{NodeId, NodeIdAny, VariableId};

/// A variable of the diagrams. Each is even, and the one after it is its value in the next state.
pub(crate) type Var = u16;

/// A variable, and the numbers of the nodes for its two values. 0 is no state, and 1 is all.
pub(super) type Node = (Var, [u32; 2]);

/// An operation's result for false and false, false and true, true and false, and true and true.
pub(super) type Table = [bool; 4];

pub(super) const AND: Table = [false, false, false, true];
pub(super) const OR: Table = [false, true, true, true];

/// It starts in one of its two forms, and gets the other when that is needed.
pub(crate) struct Diagram {
    bdd: OnceCell<Bdd>,
    nodes: OnceCell<Vec<Node>>,
    /// With the two leaves. The empty set has only one.
    size: usize,
}

/// Once `goes_on` says no, it cuts every branch short.
#[derive(Clone, Copy)]
struct Operator<F> {
    table: Table,
    goes_on: F,
}

impl<F: Fn() -> bool + Copy> BooleanOperator for Operator<F> {
    fn for_split<A: NodeIdAny, B: NodeIdAny, R: NodeIdAny>(self) -> impl Fn(A, B) -> R {
        fn kind(node: impl NodeIdAny) -> usize {
            if node.is_terminal() { usize::from(node.is_one()) } else { 2 }
        }
        // A node that is not a leaf may be either.
        const VALUES: [[usize; 2]; 3] = [[0, 0], [1, 1], [0, 1]];
        let results = VALUES.map(|left| {
            VALUES.map(|right| match left.map(|a| right.map(|b| self.table[2 * a + b])) {
                [[false, false], [false, false]] => R::zero(),
                [[true, true], [true, true]] => R::one(),
                _ => R::undefined(),
            })
        });
        move |a, b| if (self.goes_on)() { results[kind(a)][kind(b)] } else { R::zero() }
    }

    fn for_shared<N: NodeIdAny>(self) -> impl Fn(N, N) -> N {
        self.for_split()
    }
}

impl From<Bdd> for Diagram {
    fn from(bdd: Bdd) -> Self {
        Self { size: bdd.node_count(), bdd: bdd.into(), nodes: OnceCell::new() }
    }
}

impl Diagram {
    pub(crate) fn constant(holds: bool) -> Self {
        if holds { Bdd::new_true() } else { Bdd::new_false() }.into()
    }

    /// The nodes are numbered from 2, each after all that its 0 leads to, and then all that its 1 does.
    /// With none, it is all states.
    pub(super) fn with_nodes(nodes: Vec<Node>) -> Self {
        Self { size: nodes.len() + 2, bdd: OnceCell::new(), nodes: nodes.into() }
    }

    fn bdd(&self) -> &Bdd {
        self.bdd.get_or_init(|| Self::of_nodes(self.nodes()))
    }

    fn of_nodes(nodes: &[Node]) -> Bdd {
        // The crate takes nodes only in its stored form, so its version is pinned. There a variable is
        // followed by three bits, and these say that a node may have several parents.
        const SHARED: u32 = 0b011;
        const NARROW_NODES: usize = 65_000;
        const NARROW_VARS: Var = 8_000;
        if nodes.is_empty() {
            return Bdd::new_true();
        }
        let is_narrow =
            nodes.len() < NARROW_NODES && nodes.iter().all(|&(var, _)| var < NARROW_VARS);
        let mut bytes = Vec::with_capacity(12 * (nodes.len() + 3));
        bytes.push(if is_narrow { 16 } else { 32 });
        let mut write = |word: u32| match is_narrow {
            true => bytes.extend_from_slice(&(word as u16).to_le_bytes()),
            false => bytes.extend_from_slice(&word.to_le_bytes()),
        };
        let root_and_leaves = [nodes.len() as u32 + 1, u32::MAX, 0, 0, u32::MAX, 1, 1];
        root_and_leaves.into_iter().for_each(&mut write);
        for &(var, [low, high]) in nodes {
            [u32::from(var) << 3 | SHARED, low, high].into_iter().for_each(&mut write);
        }
        Bdd::from_bytes(&mut &bytes[..]).expect("the nodes are in the crate's stored form")
    }

    /// As [`Self::with_nodes`] takes them, which depends on the set alone.
    pub(crate) fn nodes(&self) -> &[Node] {
        self.nodes.get_or_init(|| {
            let mut nodes = Vec::with_capacity(self.size());
            let mut numbers = HashMap::with_capacity(self.size());
            numbers.extend([(Bdd::new_false().root(), 0), (Bdd::new_true().root(), 1)]);
            self.list(self.bdd().root(), &mut numbers, &mut nodes);
            nodes
        })
    }

    fn list(&self, id: NodeId, numbers: &mut HashMap<NodeId, u32>, nodes: &mut Vec<Node>) -> u32 {
        if let Some(&number) = numbers.get(&id) {
            return number;
        }
        let parts = <[NodeId; 2]>::from(self.bdd().get_links(id))
            .map(|part| self.list(part, numbers, nodes));
        nodes.push((u64::from(self.bdd().get_variable(id)) as Var, parts));
        numbers.insert(id, nodes.len() as u32 + 1);
        nodes.len() as u32 + 1
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    pub(super) fn as_constant(&self) -> Option<bool> {
        (self.size <= 2).then_some(self.size == 2)
    }

    pub(crate) fn negated(&self) -> Self {
        self.bdd().not().into()
    }

    pub(super) fn apply(
        &self,
        other: &Self,
        table: Table,
        goes_on: impl Fn() -> bool + Copy,
    ) -> Self {
        self.bdd().apply(other.bdd(), Operator { table, goes_on }).into()
    }

    pub(crate) fn and_exists(
        &self,
        other: &Self,
        hidden: &[Var],
        goes_on: impl Fn() -> bool + Copy,
    ) -> Self {
        let hidden: Vec<VariableId> = hidden.iter().map(|&var| var.into()).collect();
        let [and, or] = [AND, OR].map(|table| Operator { table, goes_on });
        self.bdd().nested_apply(other.bdd(), and, or, &hidden).into()
    }

    /// The values, in order of variable, if it was made from nodes that fix some and leave the rest free.
    pub(super) fn as_cube(&self) -> Option<Vec<(Var, bool)>> {
        let value = |&(var, [low, high]): &Node| (low == 0 || high == 0).then_some((var, low == 0));
        self.nodes.get().filter(|nodes| !nodes.is_empty())?.iter().rev().map(value).collect()
    }

    /// What is left of it once some variables, in order, have these values.
    pub(crate) fn given(&self, values: &[(Var, bool)]) -> Self {
        let mut rest =
            Rest { old: self.nodes(), values, made: HashMap::new(), new: IndexSet::default() };
        match rest.restrict(self.top()) {
            0 => Self::constant(false),
            _ => Self::with_nodes(rest.new.into_iter().collect()),
        }
    }

    fn top(&self) -> u32 {
        self.size as u32 - 1
    }

    /// Whether they share a member. It builds nothing, and ends at the first.
    pub(crate) fn meets(&self, other: &Self, goes_on: impl Fn() -> bool) -> bool {
        let (nodes, mut seen) = ([self.nodes(), other.nodes()], HashSet::new());
        let mut open = vec![[self.top(), other.top()]];
        while let Some(pair) = open.pop().filter(|_| goes_on()) {
            match pair {
                [0, _] | [_, 0] => {}
                [1, _] | [_, 1] => return true,
                _ if seen.insert(pair) => {
                    let tops = [0, 1].map(|side| nodes[side][pair[side] as usize - 2]);
                    let var = tops[0].0.min(tops[1].0);
                    let part = |side: usize, value: usize| {
                        if tops[side].0 == var { tops[side].1[value] } else { pair[side] }
                    };
                    open.extend([0, 1].map(|value| [part(0, value), part(1, value)]));
                }
                _ => {}
            }
        }
        false
    }

    /// Follows one path from the top, and says whether it ends in a member. `choose` is given each
    /// variable on the way, and whether any member has it false.
    pub(crate) fn follow(&self, mut choose: impl FnMut(Var, bool) -> bool) -> bool {
        let nodes = self.nodes();
        let mut number = self.top();
        while let Some(at) = number.checked_sub(2) {
            let (var, parts) = nodes[at as usize];
            number = parts[usize::from(choose(var, parts[0] != 0))];
        }
        number == 1
    }

    /// The variables that have one value in all its members, with that value.
    pub(super) fn fixed(&self) -> Vec<(Var, bool)> {
        let nodes = self.nodes();
        let end = nodes.iter().map(|&(var, _)| usize::from(var) + 1).max().unwrap_or(0);
        // For each variable, the values that it takes, and how many more edges skip it than the one before.
        let (mut takes, mut skips) = (vec![[false; 2]; end], vec![0_i64; end + 1]);
        for &(var, parts) in nodes {
            for value in (0..2).filter(|&value| parts[value] != 0) {
                let next =
                    parts[value].checked_sub(2).map_or(end, |at| nodes[at as usize].0.into());
                takes[usize::from(var)][value] = true;
                skips[usize::from(var) + 1] += 1;
                skips[next] -= 1;
            }
        }
        let mut skipping = 0;
        let fixed = (0..end).filter(|&var| {
            skipping += skips[var];
            skipping == 0 && takes[var][0] != takes[var][1]
        });
        fixed.map(|var| (var as Var, takes[var][1])).collect()
    }

    /// Its members, as values of this many variables, on which alone it depends.
    pub(crate) fn count(&self, vars: usize) -> BigUint {
        // Each node's members are a share of all the values: a number over a power of two.
        let mut shares = vec![(BigUint::ZERO, 0), (BigUint::from(1_u8), 0)];
        for (_, parts) in self.nodes() {
            let [(low, below_low), (high, below_high)] = parts.map(|part| &shares[part as usize]);
            let below: usize = *below_low.max(below_high);
            shares.push(((low << (below - below_low)) + (high << (below - below_high)), below + 1));
        }
        let (members, below) = &shares[self.top() as usize];
        (members << vars) >> below
    }
}

struct Rest<'a> {
    old: &'a [Node],
    values: &'a [(Var, bool)],
    made: HashMap<u32, u32>,
    new: IndexSet<Node, hashbrown::DefaultHashBuilder>,
}

impl Rest<'_> {
    fn restrict(&mut self, number: u32) -> u32 {
        let Some(at) = number.checked_sub(2) else { return number };
        let (var, parts) = self.old[at as usize];
        if let Ok(fixed) = self.values.binary_search_by_key(&var, |&(fixed_var, _)| fixed_var) {
            return self.restrict(parts[usize::from(self.values[fixed].1)]);
        } else if let Some(&made) = self.made.get(&number) {
            return made;
        }
        let made = match parts.map(|part| self.restrict(part)) {
            [low, high] if low == high => low,
            parts => self.new.insert_full((var, parts)).0 as u32 + 2,
        };
        self.made.insert(number, made);
        made
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VARS: Var = 5;

    fn members(diagram: &Diagram) -> Vec<u32> {
        (0..1 << VARS).filter(|point| diagram.follow(|var, _| point >> var & 1 == 1)).collect()
    }

    /// A diagram, and its members as the bits of a number.
    fn seeded(random: &mut fastrand::Rng, depth: usize) -> (Diagram, u32) {
        let mask = |holds: &dyn Fn(u32) -> bool| (0..32).map(|at| u32::from(holds(at)) << at).sum();
        if depth == 0 {
            let var = random.u16(..VARS);
            return (Diagram::with_nodes(vec![(var, [0, 1])]), mask(&|at| at >> var & 1 == 1));
        }
        let ((a, of_a), (b, of_b)) = (seeded(random, depth - 1), seeded(random, depth - 1));
        let table = [AND, AND, OR, [false, true, true, false], [true, true, false, true]]
            [random.usize(..5)];
        let holds = |at: u32| table[(2 * (of_a >> at & 1) + (of_b >> at & 1)) as usize];
        (a.apply(&b, table, || true), mask(&holds))
    }

    #[test]
    fn the_crate_reads_nodes_of_either_width() {
        for last in [7_999, 8_000, 65_531] {
            let nodes = vec![(last, [0, 1]), (3, [2, 1])];
            let both =
                Diagram::with_nodes(nodes.clone()).apply(&Diagram::constant(true), AND, || true);
            assert_eq!(both.nodes(), nodes);
        }
    }

    #[test]
    fn diagrams_agree_with_truth_tables() {
        for seed in 0..500 {
            let (diagram, mask) = seeded(&mut fastrand::Rng::with_seed(seed), 3);
            let expected: Vec<u32> = (0..32).filter(|at| mask >> at & 1 == 1).collect();
            assert_eq!(members(&diagram), expected);
            assert_eq!(diagram.count(VARS.into()), expected.len().into());
            assert_eq!(diagram.as_constant(), [0, u32::MAX].contains(&mask).then_some(mask != 0));
            let (other, of_other) = seeded(&mut fastrand::Rng::with_seed(!seed), 2);
            assert_eq!(diagram.meets(&other, || true), mask & of_other != 0);
            let given = diagram.given(&[(1, true), (2, false)]);
            let left = (0..32).filter(|at| mask >> (at & !0b100 | 0b10) & 1 == 1);
            assert_eq!(members(&given), left.collect::<Vec<_>>());
            assert_eq!(given.nodes(), given.negated().negated().nodes());
            let Some(first) = expected.first() else { continue };
            assert_eq!(
                members(&Diagram::with_nodes(diagram.nodes().to_vec()).negated().negated()),
                expected
            );
            let is_fixed =
                |var: &Var| expected.iter().all(|member| (member ^ first) >> var & 1 == 0);
            let fixed = (0..VARS).filter(is_fixed).map(|var| (var, first >> var & 1 == 1));
            assert_eq!(diagram.fixed(), fixed.collect::<Vec<_>>());
            let freed =
                (0..32).filter(|at| expected.iter().any(|member| (member ^ at) & !0b1010 == 0));
            let found = diagram.and_exists(&Diagram::constant(true), &[1, 3], || true);
            assert_eq!(members(&found), freed.collect::<Vec<_>>());
        }
    }
}
