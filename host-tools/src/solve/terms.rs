//! A graph of truth values and numbers, in which equal nodes are one. A node comes after its parts.

use std::ops::Not;
use std::sync::Arc;

use hashbrown::HashMap;
use indexmap::IndexSet;

use super::sum::Sum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u32);

impl Id {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A node that is true or false, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bit(u32);

impl Bit {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    pub(crate) fn of(node: Id) -> Self {
        Self(node.0 << 1)
    }

    pub(crate) fn node(self) -> Id {
        Id(self.0 >> 1)
    }

    pub(super) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// What holds when this bit has a value.
    pub(crate) fn is(self, value: bool) -> Self {
        if value { self } else { !self }
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Bit(Bit),
    Sum(Sum),
}

impl Term {
    pub(super) fn nodes(&self) -> Vec<Id> {
        match self {
            Self::Bit(bit) => vec![bit.node()],
            Self::Sum(sum) => sum.leaves().collect(),
        }
    }
}

/// Whether a variable is remembered from step to step, or is chosen afresh in each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    State,
    Input,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// Variables, by the index of their names.
    Flag(usize),
    Integer(usize),
    All(Vec<Bit>),
    NotNegative(Sum),
    Choice(Bit, [Sum; 2]),
    Greatest(Vec<Sum>),
    /// Divided by a positive number, and rounded down.
    Floor(Sum, i128),
    /// These three are opaque: at first the solver knows only their ranges.
    Product([Sum; 2]),
    /// Of what is not negative by what is positive, rounded down.
    Quotient([Sum; 2]),
    Lookup(Sum, Arc<[i64]>),
}

impl Node {
    pub(super) fn sums(&self) -> &[Sum] {
        match self {
            Self::Flag(_) | Self::Integer(_) | Self::All(_) => &[],
            Self::NotNegative(sum) | Self::Floor(sum, _) | Self::Lookup(sum, _) => {
                std::slice::from_ref(sum)
            }
            Self::Choice(_, sums) | Self::Product(sums) | Self::Quotient(sums) => sums,
            Self::Greatest(sums) => sums,
        }
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = Id> {
        let bits = match self {
            Self::All(bits) => &bits[..],
            Self::Choice(test, _) => std::slice::from_ref(test),
            _ => &[],
        };
        bits.iter().map(|bit| bit.node()).chain(self.sums().iter().flat_map(Sum::leaves))
    }

    pub(super) fn is_opaque(&self) -> bool {
        matches!(self, Self::Product(_) | Self::Quotient(_) | Self::Lookup(..))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Facts {
    pub(super) range: [i128; 2],
    pub(super) has_state: bool,
    pub(super) has_input: bool,
    pub(super) has_numbers: bool,
    /// How many comparisons one of this number splits into.
    pub(super) cases: u32,
}

#[derive(Clone)]
pub(crate) struct Terms {
    nodes: IndexSet<Node, hashbrown::DefaultHashBuilder>,
    facts: Vec<Facts>,
    names: Vec<String>,
    /// What each comparison with choices in it was split into.
    pub(super) split: HashMap<Sum, Bit>,
    /// Whether the solver works at getting the opaque numbers right, which can be slow.
    pub(crate) is_exact: bool,
}

impl Default for Terms {
    fn default() -> Self {
        let (nodes, facts, names, split) = Default::default();
        let mut terms = Self { nodes, facts, names, split, is_exact: false };
        terms.add(Node::All(Vec::new()), [1, 1], 1);
        terms
    }
}

impl Terms {
    pub(super) fn len(&self) -> usize {
        self.facts.len()
    }

    pub(crate) fn has_opaque_numbers(&self) -> bool {
        self.nodes.iter().any(Node::is_opaque)
    }

    pub(super) fn node(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }

    pub(super) fn facts(&self, id: Id) -> &Facts {
        &self.facts[id.index()]
    }

    /// A variable's name.
    pub(crate) fn name(&self, id: Id) -> Option<&str> {
        match *self.node(id) {
            Node::Flag(name) | Node::Integer(name) => Some(&self.names[name]),
            _ => None,
        }
    }

    pub(super) fn is_bit(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Flag(_) | Node::All(_) | Node::NotNegative(_))
    }

    pub(super) fn add(&mut self, node: Node, range: [i128; 2], cases: u32) -> Id {
        let (index, is_new) = self.nodes.insert_full(node);
        if is_new {
            let node = &self.nodes[index];
            let any = |has: fn(&Facts) -> bool| node.parts().any(|part| has(self.facts(part)));
            let facts = Facts {
                range,
                cases,
                has_state: any(|facts| facts.has_state),
                has_input: any(|facts| facts.has_input),
                has_numbers: matches!(node, Node::Integer(_) | Node::NotNegative(_))
                    || any(|facts| facts.has_numbers),
            };
            self.facts.push(facts);
        }
        Id(index as u32)
    }

    /// A number within a range, or with no range a truth value.
    pub(crate) fn variable(&mut self, name: &str, origin: Origin, range: Option<[i128; 2]>) -> Id {
        let node = if range.is_some() { Node::Integer } else { Node::Flag };
        let id = self.add(node(self.names.len()), range.unwrap_or([0, 1]), 1);
        self.names.push(name.to_owned());
        let facts = &mut self.facts[id.index()];
        (facts.has_state, facts.has_input) = (origin == Origin::State, origin == Origin::Input);
        id
    }

    pub(crate) fn input_flag(&mut self, name: &str) -> Bit {
        Bit::of(self.variable(name, Origin::Input, None))
    }

    pub(crate) fn term(&self, id: Id) -> Term {
        if self.is_bit(id) { Term::Bit(Bit::of(id)) } else { Term::Sum(Sum::of(id)) }
    }

    pub(crate) fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        let mut bits: Vec<Bit> = bits.into_iter().filter(|&bit| bit != Bit::TRUE).collect();
        bits.sort_unstable();
        bits.dedup();
        match bits[..] {
            [Bit::FALSE, ..] => Bit::FALSE,
            [only] => only,
            _ if bits.array_windows().any(|&[a, b]| a == !b) => Bit::FALSE,
            _ => Bit::of(self.add(Node::All(bits), [0, 1], 1)),
        }
    }

    pub(crate) fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(bits.into_iter().map(Not::not))
    }

    pub(crate) fn either(&mut self, test: Bit, then: Bit, otherwise: Bit) -> Bit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Bit::TRUE, _) => self.any([test, otherwise]),
            (_, Bit::TRUE) => self.any([!test, then]),
            _ => {
                let cases = [self.all([test, then]), self.all([!test, otherwise])];
                self.any(cases)
            }
        }
    }

    /// Some nodes and all their parts, each after its own. It does not enter what `is_done`.
    pub(super) fn cone(
        &self,
        roots: impl IntoIterator<Item = Id>,
        is_done: impl Fn(Id) -> bool,
    ) -> Vec<Id> {
        let mut open: Vec<Id> = roots.into_iter().collect();
        let mut seen = hashbrown::HashSet::new();
        while let Some(id) = open.pop() {
            if !is_done(id) && seen.insert(id) {
                open.extend(self.node(id).parts());
            }
        }
        let mut cone: Vec<Id> = seen.into_iter().collect();
        cone.sort_unstable();
        cone
    }
}
