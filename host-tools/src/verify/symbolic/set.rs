//! Sets of states as binary decision diagrams, within limits of time, memory and work.
//!
//! Past a limit every operation gives nonsense at once. So whoever draws a conclusion calls
//! [`Sets::check`] first.

use std::cell::Cell;
use std::ops::{BitAnd, BitOr, BitXor, Not, Sub};
use std::rc::Rc;

use biodivine_lib_bdd::{Bdd, BddNode, BddPointer, BddValuation, BddVariable, op_function};
use num_bigint::BigUint;

use crate::base::cut_off::CutOff;
use crate::base::options::{Options, Progress};

/// A variable of the diagrams. Each is even, and the one after it is its value in the next state.
pub(crate) type Var = u16;

/// A variable, and the numbers of the nodes for its two values. 0 is no state, and 1 is all.
pub(super) type Node = (Var, [u32; 2]);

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
pub(crate) struct Set(Rc<Diagram>);

struct Diagram {
    bdd: Bdd,
    sets: Sets,
}

/// A value for each variable.
#[derive(Clone)]
pub(crate) struct Point(BddValuation);

type Table = fn(Option<bool>, Option<bool>) -> Option<bool>;

fn variable(var: Var) -> BddVariable {
    BddVariable::from_index(var.into())
}

impl Meter {
    const LOOK_EVERY: u64 = 1 << 18;
    /// What the crate's caches take for each unit of one operation's work, at their largest.
    const BYTES_A_UNIT: u64 = 24;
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
        let bytes = (nodes * size_of::<BddNode>()) as u64 + held + self.options.held_bytes;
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

impl Drop for Diagram {
    fn drop(&mut self) {
        self.sets.0.nodes.update(|nodes| nodes - self.bdd.size());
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
    pub(super) fn spend(&self, held: u64) -> bool {
        self.0.work.update(|work| work + 2);
        self.work() < self.0.next_look.get() || self.0.look(held)
    }

    /// The nodes are numbered from 2, each after those that it leads to.
    pub(super) fn with_nodes(&self, nodes: Vec<Node>) -> Set {
        let pointer = |number: u32| BddPointer::from_index(number as usize);
        let nodes = nodes
            .into_iter()
            .map(|(var, [low, high])| BddNode::mk_node(variable(var), pointer(low), pointer(high)));
        self.of_nodes(
            &[BddNode::mk_zero(self.0.vars), BddNode::mk_one(self.0.vars)]
                .into_iter()
                .chain(nodes)
                .collect::<Vec<_>>(),
        )
    }

    fn own(&self, bdd: Bdd) -> Set {
        self.0.nodes.update(|nodes| nodes + bdd.size());
        self.0.began.set(self.work());
        self.0.spend(Meter::UNITS_A_CALL);
        Set(Rc::new(Diagram { bdd, sets: self.clone() }))
    }

    fn of_nodes(&self, nodes: &[BddNode]) -> Set {
        self.own(Bdd::from_nodes(nodes).expect("the nodes keep the order of the variables"))
    }

    pub(crate) fn constant(&self, holds: bool) -> Set {
        if holds { self.cube([]) } else { self.of_nodes(&[BddNode::mk_zero(self.0.vars)]) }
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
        self.0.bdd.is_false()
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        !(self & other).is_empty()
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        (other - self).is_empty()
    }

    /// Past a limit, it cuts every branch short.
    fn metered(
        &self,
        table: impl Fn(Option<bool>, Option<bool>) -> Option<bool>,
    ) -> impl Fn(Option<bool>, Option<bool>) -> Option<bool> {
        let meter = &*self.sets().0;
        move |a, b| if meter.spend(1) { table(a, b) } else { Some(false) }
    }

    fn apply(
        &self,
        other: &Self,
        table: impl Fn(Option<bool>, Option<bool>) -> Option<bool>,
    ) -> Self {
        let with =
            |value: Option<bool>, table: &dyn Fn(Option<bool>) -> Option<bool>, rest: &Self| {
                value?;
                match (table(Some(false))?, table(Some(true))?) {
                    (false, true) => Some(rest.clone()),
                    (true, false) => Some(!rest),
                    (always, _) => Some(self.sets().constant(always)),
                }
            };
        let (a, b) = (self.0.bdd.as_bool(), other.0.bdd.as_bool());
        with(a, &|b| table(a, b), other).or_else(|| with(b, &|a| table(a, b), self)).unwrap_or_else(
            || self.sets().own(Bdd::binary_op(&self.0.bdd, &other.0.bdd, self.metered(&table))),
        )
    }

    pub(crate) fn iff(&self, other: &Self) -> Self {
        self.apply(other, op_function::iff)
    }

    /// `then` within this set, and `otherwise` outside it.
    pub(crate) fn choose(&self, then: &Self, otherwise: &Self) -> Self {
        match (then.0.bdd.as_bool(), otherwise.0.bdd.as_bool()) {
            _ if then == otherwise => then.clone(),
            (Some(true), _) => self | otherwise,
            (_, Some(true)) => self.apply(then, op_function::imp),
            _ => &(self & then) | &(otherwise - self),
        }
    }

    /// The intersection, for some values of the sorted variables `hidden`.
    pub(crate) fn and_exists(&self, other: &Self, hidden: &[Var]) -> Self {
        let (Some(&first), Some(&last)) = (hidden.first(), hidden.last()) else {
            return self & other;
        };
        let is_hidden = |var: BddVariable| {
            let var = var.to_index() as Var;
            (first..=last).contains(&var) && hidden.binary_search(&var).is_ok()
        };
        let (and, or) = (self.metered(op_function::and), self.metered(op_function::or as Table));
        self.sets().own(Bdd::binary_op_nested(&self.0.bdd, &other.0.bdd, is_hidden, and, or))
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
        let mut nodes = self.0.bdd.clone().to_nodes();
        nodes
            .iter_mut()
            .skip(2)
            .for_each(|node| node.var = variable(new_name(node.var.to_index() as Var)));
        self.sets().of_nodes(&nodes)
    }

    /// As [`Sets::with_nodes`] takes them.
    pub(super) fn nodes(&self) -> impl Iterator<Item = Node> {
        let bdd = &self.0.bdd;
        let parts = |node| {
            [bdd.low_link_of(node), bdd.high_link_of(node)].map(|part| part.to_index() as u32)
        };
        bdd.pointers().skip(2).map(move |node| (bdd.var_of(node).to_index() as Var, parts(node)))
    }

    /// The variables that it depends on, in order.
    pub(crate) fn support(&self) -> Vec<Var> {
        crate::program::sorted(self.nodes().map(|(var, _)| var))
    }

    /// The member with the fewest of the first variables set.
    pub(crate) fn first(&self) -> Option<Point> {
        self.0.bdd.first_valuation().map(Point)
    }

    /// The variables that have one value in all its members, with that value.
    pub(super) fn fixed(&self) -> Vec<(Var, bool)> {
        let values = self.0.bdd.necessary_clause().map(|clause| clause.to_values());
        values.into_iter().flatten().map(|(var, value)| (var.to_index() as Var, value)).collect()
    }

    pub(crate) fn contains(&self, point: &Point) -> bool {
        self.0.bdd.eval_in(&point.0)
    }

    /// Its members, as values of this many variables, on which alone it depends.
    pub(crate) fn count(&self, vars: usize) -> BigUint {
        self.0.bdd.exact_cardinality() >> (usize::from(self.sets().0.vars) - vars)
    }
}

/// Of the diagrams as they are stored. Two that differ may still be one set.
impl PartialEq for Set {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.0.bdd == other.0.bdd
    }
}

impl Eq for Set {}

impl std::hash::Hash for Set {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.bdd.hash(state);
    }
}

macro_rules! operators {
    ($($kind:ident $method:ident $table:ident $when_same:expr,)*) => {$(
        impl $kind for &Set {
            type Output = Set;

            fn $method(self, other: Self) -> Set {
                match Rc::ptr_eq(&self.0, &other.0) {
                    true if $when_same => self.clone(),
                    true => self.sets().constant(false),
                    false => self.apply(other, op_function::$table),
                }
            }
        }
    )*};
}

operators! {
    BitAnd bitand and true,
    BitOr bitor or true,
    BitXor bitxor xor false,
    Sub sub and_not false,
}

impl Not for &Set {
    type Output = Set;

    fn not(self) -> Set {
        self.sets().own(self.0.bdd.not())
    }
}

impl Point {
    pub(crate) fn has(&self, var: Var) -> bool {
        self.0.value(variable(var))
    }

    /// The number in some variables, low bit first.
    pub(crate) fn number(&self, vars: &[Var]) -> u64 {
        vars.iter().rev().fold(0, |number, &var| number << 1 | u64::from(self.has(var)))
    }
}
