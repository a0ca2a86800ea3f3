//! A decision diagram over the state, shared by all guards.
//!
//! It only has to be right on the states that can be reached, so it is grown like a decision tree
//! from those states, and any node that is already right on a branch's states is used again.

use hashbrown::HashMap;

use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::Span;
use crate::program::ops::{self, Bound, Cell};
use crate::verify::{Machine, Space};

/// How many of the latest nodes are tried for reuse.
const REUSE_WINDOW: usize = 2_000;
/// How many states of each outcome are looked at to choose a test.
const STATES_TO_CHOOSE: usize = 512;

/// Branches lead to earlier nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagram {
    pub(crate) nodes: Vec<Node>,
    leaves: HashMap<u64, u32>,
    branches: HashMap<(Cell, [u32; 3]), u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    Leaf(f64),
    Branch { test: Test, below: u32, above: u32 },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Test {
    pub(crate) cell: Cell,
    pub(crate) least: Least,
    /// The same bound, as a packed state holds it.
    class: u32,
}

/// What a cell must hold to pass.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Least {
    Degree(Bound),
    Number(u32),
}

impl Test {
    pub(crate) fn new(machine: &Machine<'_>, cell: Cell, class: u32) -> Self {
        let number = machine.number_of(cell, class);
        let least = match cell {
            Cell::Place(_) | Cell::Match(_) | Cell::Mismatch(_) => {
                Least::Degree(Bound::from_threshold((class > 1).then_some(number)))
            }
            _ => Least::Number(number as u32),
        };
        Self { cell, class, least }
    }

    pub(crate) fn passes(self, space: &Space<'_>, state: u32) -> bool {
        space.machine.field(self.cell).get(space.states.state(state)) >= self.class
    }

    /// The degree that it compares with, unless it asks only for one above 0.
    pub(crate) fn degree(self) -> Option<f64> {
        if let Least::Degree(Bound::AtLeast(degree)) = self.least { Some(degree) } else { None }
    }

    pub(crate) fn to_op(self) -> ops::Test {
        match self.least {
            Least::Degree(bound) => ops::Test::Reaches(self.cell, bound),
            Least::Number(number) => ops::Test::From(self.cell, number),
        }
    }
}

/// A state, the leaf that it must reach, and a node that is known to take it there.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    state: u32,
    leaf: u32,
    target: u32,
}

impl Sample {
    pub(crate) fn new(state: u32, leaf: u32) -> Self {
        Self { state, leaf, target: leaf }
    }

    pub(crate) fn through(self, target: u32) -> Self {
        Self { target, ..self }
    }
}

impl Diagram {
    pub(crate) fn tests(&self) -> impl Iterator<Item = ops::Test> {
        self.nodes.iter().filter_map(|node| match node {
            Node::Branch { test, .. } => Some(test.to_op()),
            Node::Leaf(_) => None,
        })
    }

    pub(crate) fn value(&self, root: u32, number: impl Fn(Cell) -> f64) -> f64 {
        let passes = |test: Test| match test.least {
            Least::Degree(bound) => bound.admits(number(test.cell)),
            Least::Number(least) => number(test.cell) >= least.into(),
        };
        self.follow(root, passes).1
    }

    fn follow(&self, mut node: u32, passes: impl Fn(Test) -> bool) -> (u32, f64) {
        loop {
            match self.nodes[node as usize] {
                Node::Leaf(value) => return (node, value),
                Node::Branch { test, below, above } => {
                    node = if passes(test) { above } else { below }
                }
            }
        }
    }

    pub(crate) fn leaf(&mut self, value: f64) -> Result<u32> {
        if let Some(&leaf) = self.leaves.get(&value.to_bits()) {
            return Ok(leaf);
        }
        let leaf = self.add(Node::Leaf(value))?;
        self.leaves.insert(value.to_bits(), leaf);
        Ok(leaf)
    }

    pub(crate) fn branch(&mut self, test: Test, below: u32, above: u32) -> Result<u32> {
        let key = (test.cell, [test.class, below, above]);
        if let Some(&node) = self.branches.get(&key).or((below == above).then_some(&below)) {
            return Ok(node);
        }
        let node = self.add(Node::Branch { test, below, above })?;
        self.branches.insert(key, node);
        Ok(node)
    }

    /// A node and those that it leads to, each after those that it leads to.
    pub(crate) fn under(&self, root: u32) -> Vec<u32> {
        let (mut found, mut open) = (Vec::new(), std::collections::BTreeSet::from([root]));
        while let Some(node) = open.pop_last() {
            found.push(node);
            if let Node::Branch { below, above, .. } = self.nodes[node as usize] {
                open.extend([below, above]);
            }
        }
        found.reverse();
        found
    }

    fn add(&mut self, node: Node) -> Result<u32> {
        limits::DIAGRAM_NODES.check(self.nodes.len() + 1, &Span::default())?;
        self.nodes.push(node);
        Ok(self.nodes.len() as u32 - 1)
    }

    /// A node that takes each state to its leaf, or `None` if there are no states.
    pub(crate) fn fit(&mut self, space: &Space<'_>, samples: &mut [Sample]) -> Result<Option<u32>> {
        let Some(first) = samples.first() else { return Ok(None) };
        if samples.iter().all(|sample| sample.target == first.target) {
            return Ok(Some(first.target));
        }
        if let Some(node) = self.reusable(space, samples) {
            return Ok(Some(node));
        }
        let test = best_test(space, samples);
        let mut failing = 0;
        for at in 0..samples.len() {
            if !test.passes(space, samples[at].state) {
                samples.swap(failing, at);
                failing += 1;
            }
        }
        let (below, above) = samples.split_at_mut(failing);
        match (self.fit(space, below)?, self.fit(space, above)?) {
            (Some(below), Some(above)) if below != above => {
                self.add(Node::Branch { test, below, above }).map(Some)
            }
            (below, above) => Ok(below.or(above)),
        }
    }

    fn reusable(&self, space: &Space<'_>, samples: &[Sample]) -> Option<u32> {
        // The states that ruled out earlier nodes usually rule out the next one too.
        let mut telling: Vec<Sample> = Vec::new();
        (self.nodes.len().saturating_sub(REUSE_WINDOW) as u32..self.nodes.len() as u32).find(
            |&node| {
                let is_wrong = |sample: &&Sample| {
                    self.follow(node, |test| test.passes(space, sample.state)).0 != sample.leaf
                };
                if telling.iter().any(|sample| is_wrong(&sample)) {
                    return false;
                }
                let wrong = samples.iter().find(is_wrong);
                telling.extend(wrong);
                wrong.is_none()
            },
        )
    }

    /// The tests on the `most` shortest ways from a node to a leaf, with their results.
    pub(crate) fn paths(&self, from: u32, leaf: u32, most: usize) -> Vec<Vec<(Test, bool)>> {
        let mut paths: HashMap<u32, Vec<Vec<(Test, bool)>>> = HashMap::new();
        for node in self.under(from) {
            let mut branches: Vec<_> = match self.nodes[node as usize] {
                Node::Leaf(_) => (node == leaf).then(Vec::new).into_iter().collect(),
                Node::Branch { test, below, above } => {
                    let onward = |(next, passed): (u32, bool)| {
                        paths[&next].iter().map(move |rest| [&[(test, passed)], &rest[..]].concat())
                    };
                    [(above, true), (below, false)].into_iter().flat_map(onward).collect()
                }
            };
            branches.sort_by_key(Vec::len);
            branches.truncate(most);
            paths.insert(node, branches);
        }
        paths.remove(&from).unwrap_or_default()
    }
}

/// The test that best separates the targets, as a regression tree judges it. States with different
/// targets differ in some cell, so there always is one.
fn best_test(space: &Space<'_>, samples: &[Sample]) -> Test {
    let chosen = thin(samples);
    let add = |[weight, sum]: [f64; 2], [more_weight, more_sum]: [f64; 2]| {
        [weight + more_weight, sum + more_sum]
    };
    let total = chosen.iter().map(|&(_, share)| share).fold([0.0; 2], add);
    let (mut best, mut best_score) = ((Cell::Place(0), 1), f64::NEG_INFINITY);
    let mut classes: Vec<[f64; 2]> = Vec::new();
    for &cell in &space.machine.visible {
        let field = space.machine.field(cell);
        classes.clear();
        for &(state, share) in &chosen {
            let class = field.get(space.states.state(state)) as usize;
            classes.resize(classes.len().max(class + 1), [0.0; 2]);
            classes[class] = add(classes[class], share);
        }
        // From the top down, so that on a tie the plainest test wins: whether the cell is above 0.
        let mut above = [0.0; 2];
        for class in (1..classes.len()).rev() {
            above = add(above, classes[class]);
            let below = [total[0] - above[0], total[1] - above[1]];
            // Of two tests that split alike, one that most states fail reads better and nests less.
            let score =
                above[1] * above[1] / above[0] + below[1] * below[1] / below[0] - 1e-9 * above[0];
            if below[0] > 0.0 && (score > best_score || score == best_score && best.0 == cell) {
                (best, best_score) = ((cell, class as u32), score);
            }
        }
    }
    Test::new(&space.machine, best.0, best.1)
}

/// Some states of each target. Each comes with how many it stands for, and that times its
/// target's number.
fn thin(samples: &[Sample]) -> Vec<(u32, [f64; 2])> {
    let mut by_target: std::collections::BTreeMap<u32, Vec<u32>> =
        std::collections::BTreeMap::new();
    samples
        .iter()
        .for_each(|sample| by_target.entry(sample.target).or_default().push(sample.state));
    let mut chosen = Vec::new();
    for (number, states) in by_target.values().enumerate() {
        let stride = states.len().div_ceil(STATES_TO_CHOOSE);
        chosen.extend(
            states
                .iter()
                .step_by(stride)
                .map(|&state| (state, [stride as f64, (stride * number) as f64])),
        );
    }
    chosen
}
