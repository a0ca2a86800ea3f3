//! Sets of states as binary decision diagrams, within limits of time, memory and work.
//!
//! Past a limit every operation gives nonsense at once. So whoever draws a conclusion calls
//! [`Sets::check`] first.

use std::cell::Cell;
use std::ops::{BitAnd, BitOr, BitXor, Not, Sub};
use std::rc::Rc;

use num_bigint::BigUint;

pub(super) use super::diagram::Node;
pub(crate) use super::diagram::Var;
use super::diagram::{AND, Diagram, OR, Table};
use crate::base::cut_off::CutOff;
use crate::base::options::{Options, Progress};

/// Makes sets over some variables, and meters them.
#[derive(Clone)]
pub(crate) struct Sets(Rc<Meter>);

struct Meter {
    vars: u16,
    options: Options,
    work: Cell<u64>,
    /// The work at which the limits are next looked at, and that at which this operation began.
    next_look: Cell<u64>,
    began: Cell<u64>,
    nodes: Cell<usize>,
    cut_off: Cell<Option<CutOff>>,
}

#[derive(Clone)]
pub(crate) struct Set(Rc<Metered>);

struct Metered {
    diagram: Diagram,
    sets: Sets,
}

/// A value for each variable.
#[derive(Clone)]
pub(crate) struct Point(Vec<bool>);

impl Meter {
    const LOOK_EVERY: u64 = 1 << 18;
    /// What the crate's caches take for each unit of one operation's work, at their largest.
    const BYTES_A_UNIT: u64 = 24;
    /// In the crate's form, and in a list of them.
    const BYTES_A_NODE: usize = 24;
    /// What starting an operation costs.
    const UNITS_A_CALL: u64 = 32;

    /// Counts work, and says whether to go on.
    #[inline]
    fn spend(&self, units: u64) -> bool {
        self.work.set(self.work.get() + units);
        self.work.get() < self.next_look.get()
            || self.look((self.work.get() - self.began.get()) * Self::BYTES_A_UNIT)
    }

    #[cold]
    fn look(&self, held: u64) -> bool {
        let (work, nodes) = (self.work.get(), self.nodes.get());
        let bytes = (nodes * Self::BYTES_A_NODE) as u64 + held + self.options.held_bytes;
        let over = if bytes > self.options.max_bytes {
            Some(CutOff::Diagrams(self.options.max_bytes))
        } else {
            (work > self.options.max_work).then_some(CutOff::Share)
        };
        self.cut_off
            .set(self.cut_off.get().or(over).or_else(|| CutOff::check_time(&self.options).err()));
        if self.cut_off.get().is_none() {
            self.next_look.set(work + Self::LOOK_EVERY);
            (self.options.progress)(Progress::Diagrams { nodes });
        }
        self.cut_off.get().is_none()
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        (self.options.progress)(Progress::Done);
    }
}

impl Drop for Metered {
    fn drop(&mut self) {
        self.sets.0.nodes.update(|nodes| nodes - self.diagram.size());
    }
}

impl Sets {
    /// Over this many bits, each with two variables.
    pub(crate) fn new(bits: usize, options: &Options) -> Result<Self, CutOff> {
        const MOST_BITS: usize = 32_766;
        if bits > MOST_BITS {
            return Err(CutOff::Bits(MOST_BITS));
        }
        let (work, next_look, began, nodes, cut_off) = Default::default();
        let (vars, options) = (2 * bits as u16, options.clone());
        Ok(Self(Rc::new(Meter { vars, options, work, next_look, began, nodes, cut_off })))
    }

    pub(crate) fn check(&self) -> Result<(), CutOff> {
        self.0.cut_off.get().map_or(Ok(()), Err)
    }

    /// Lets work go on after a limit. Only what was made before the limit is of use.
    pub(crate) fn resume(&self) {
        self.0.cut_off.set(None);
    }

    /// The work so far. It does not depend on the machine.
    pub(crate) fn work(&self) -> u64 {
        self.0.work.get()
    }

    /// Counts a step of work that holds some bytes of its own, and says whether to go on.
    #[inline]
    pub(crate) fn spend(&self, held: u64) -> bool {
        self.0.work.update(|work| work + 2);
        self.work() < self.0.next_look.get() || self.0.look(held)
    }

    /// As [`Diagram::with_nodes`].
    pub(super) fn with_nodes(&self, nodes: Vec<Node>) -> Set {
        self.adopt(Diagram::with_nodes(nodes))
    }

    fn adopt(&self, diagram: Diagram) -> Set {
        self.0.nodes.update(|nodes| nodes + diagram.size());
        self.0.began.set(self.work());
        self.0.spend(Meter::UNITS_A_CALL);
        Set(Rc::new(Metered { diagram, sets: self.clone() }))
    }

    pub(crate) fn constant(&self, holds: bool) -> Set {
        self.adopt(Diagram::constant(holds))
    }

    pub(crate) fn var(&self, var: Var) -> Set {
        self.cube([(var, true)])
    }

    /// Where some different variables have these values.
    pub(crate) fn cube(&self, values: impl IntoIterator<Item = (Var, bool)>) -> Set {
        let mut values: Vec<(Var, bool)> = values.into_iter().collect();
        values.sort_unstable();
        let nodes = values.into_iter().rev().zip(1..);
        self.with_nodes(
            nodes
                .map(|((var, value), rest)| (var, if value { [0, rest] } else { [rest, 0] }))
                .collect(),
        )
    }

    pub(crate) fn all(&self, sets: impl IntoIterator<Item = Set>) -> Set {
        balanced(sets.into_iter().collect(), |a, b| a & b).unwrap_or_else(|| self.constant(true))
    }

    pub(crate) fn any(&self, sets: impl IntoIterator<Item = Set>) -> Set {
        balanced(sets.into_iter().collect(), |a, b| a | b).unwrap_or_else(|| self.constant(false))
    }
}

/// An operation copies its operands, so joining them one by one would be quadratic.
fn balanced(mut sets: Vec<Set>, join: fn(&Set, &Set) -> Set) -> Option<Set> {
    while sets.len() > 1 {
        sets = sets.chunks(2).map(|pair| join(&pair[0], &pair[pair.len() - 1])).collect();
    }
    sets.pop()
}

impl Set {
    pub(crate) fn sets(&self) -> &Sets {
        &self.0.sets
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.diagram.as_constant() == Some(false)
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        let meter = &*self.sets().0;
        meter.began.set(meter.work.get());
        self.0.diagram.meets(&other.0.diagram, || meter.spend(1))
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        (other - self).is_empty()
    }

    fn apply(&self, other: &Self, table: Table) -> Self {
        let of_one = |results: [bool; 2], rest: &Self| match results {
            [false, true] => rest.clone(),
            [true, false] => !rest,
            [always, _] => self.sets().constant(always),
        };
        let (meter, [left, right]) = (&*self.sets().0, [self, other].map(|set| &set.0.diagram));
        match [left, right].map(|operand| operand.as_constant().map(usize::from)) {
            [Some(a), _] => of_one([table[2 * a], table[2 * a + 1]], other),
            [_, Some(b)] => of_one([table[b], table[2 + b]], self),
            _ => self.sets().adopt(left.apply(right, table, || meter.spend(1))),
        }
    }

    pub(crate) fn iff(&self, other: &Self) -> Self {
        self.apply(other, [true, false, false, true])
    }

    /// `then` within this set, and `otherwise` outside it.
    pub(crate) fn choose(&self, then: &Self, otherwise: &Self) -> Self {
        match (then.0.diagram.as_constant(), otherwise.0.diagram.as_constant()) {
            _ if then == otherwise => then.clone(),
            (Some(true), _) => self | otherwise,
            (_, Some(true)) => self.apply(then, [true, true, false, true]),
            _ => &(self & then) | &(otherwise - self),
        }
    }

    /// The intersection, for some values of the sorted variables `hidden`.
    pub(crate) fn and_exists(&self, other: &Self, hidden: &[Var]) -> Self {
        if hidden.is_empty() {
            return self & other;
        }
        // One state is mostly followed back, and for that the values need only be put in.
        if let Some(mut values) = self.0.diagram.as_cube()
            && hidden
                .iter()
                .all(|var| values.binary_search_by_key(var, |&(fixed, _)| fixed).is_ok())
        {
            self.sets().0.spend(other.0.diagram.size() as u64);
            let rest = self.sets().adopt(other.0.diagram.given(&values));
            values.retain(|(var, _)| hidden.binary_search(var).is_err());
            return &rest & &self.sets().cube(values);
        }
        let meter = &*self.sets().0;
        self.sets().adopt(self.0.diagram.and_exists(&other.0.diagram, hidden, || meter.spend(1)))
    }

    pub(crate) fn exists(&self, hidden: &[Var]) -> Self {
        if self.nodes().all(|(var, _)| hidden.binary_search(&var).is_err()) {
            return self.clone();
        }
        self.and_exists(&self.sets().constant(true), hidden)
    }

    /// What the set says of some variables alone.
    pub(crate) fn project(&self, is_kept: impl Fn(Var) -> bool) -> Self {
        self.exists(&self.support().into_iter().filter(|&var| !is_kept(var)).collect::<Vec<_>>())
    }

    /// The new names must keep the order.
    pub(crate) fn renamed(&self, new_name: impl Fn(Var) -> Var) -> Self {
        if self.is_empty() {
            return self.clone();
        }
        self.sets().with_nodes(self.nodes().map(|(var, parts)| (new_name(var), parts)).collect())
    }

    /// As [`Sets::with_nodes`] takes them.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = Node> {
        self.0.diagram.nodes().iter().copied()
    }

    /// The variables that it depends on, in order.
    pub(crate) fn support(&self) -> Vec<Var> {
        crate::program::sorted(self.nodes().map(|(var, _)| var))
    }

    /// The member with the fewest of the first variables set.
    pub(crate) fn first(&self) -> Option<Point> {
        let mut values = vec![false; self.sets().0.vars.into()];
        let is_member = self.0.diagram.follow(|var, may_be_false| {
            values[usize::from(var)] = !may_be_false;
            !may_be_false
        });
        is_member.then_some(Point(values))
    }

    /// The variables that have one value in all its members, with that value.
    pub(super) fn fixed(&self) -> Vec<(Var, bool)> {
        self.0.diagram.fixed()
    }

    pub(crate) fn contains(&self, point: &Point) -> bool {
        self.0.diagram.follow(|var, _| point.has(var))
    }

    /// Its members, as values of this many variables, on which alone it depends.
    pub(crate) fn count(&self, vars: usize) -> BigUint {
        self.0.diagram.count(vars)
    }
}

impl PartialEq for Set {
    fn eq(&self, other: &Self) -> bool {
        let [this, other] = [self, other].map(|set| &set.0.diagram);
        std::ptr::eq(this, other)
            || (this.size(), this.as_constant()) == (other.size(), other.as_constant())
                && this.nodes() == other.nodes()
    }
}

impl Eq for Set {}

impl std::hash::Hash for Set {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.diagram.nodes().hash(state);
    }
}

macro_rules! operators {
    ($($kind:ident $method:ident $table:expr,)*) => {$(
        impl $kind for &Set {
            type Output = Set;

            fn $method(self, other: Self) -> Set {
                match Rc::ptr_eq(&self.0, &other.0) {
                    true if $table[3] => self.clone(),
                    true => self.sets().constant(false),
                    false => self.apply(other, $table),
                }
            }
        }
    )*};
}

operators! {
    BitAnd bitand AND,
    BitOr bitor OR,
    BitXor bitxor [false, true, true, false],
    Sub sub [false, false, true, false],
}

impl Not for &Set {
    type Output = Set;

    fn not(self) -> Set {
        self.sets().adopt(self.0.diagram.negated())
    }
}

impl Point {
    pub(crate) fn has(&self, var: Var) -> bool {
        self.0[usize::from(var)]
    }

    /// The number in some variables, low bit first.
    pub(crate) fn number(&self, vars: &[Var]) -> u64 {
        vars.iter().rev().fold(0, |number, &var| number << 1 | u64::from(self.has(var)))
    }
}
