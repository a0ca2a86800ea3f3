//! Runs operations on terms, so that what each slot comes to hold is a term of the state before.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::earlier::{Asked, Earlier};
use super::slice::Slice;
use super::slots::{Aspect, Slot};
use crate::model::sum::Comparison;
use crate::program::evaluate::Arithmetic;
use crate::program::ops::{Bound, Cell, Op, Test};
use crate::program::{ClockId, Program};
use crate::solve::{Bit, Origin, Sum, Term, Terms};

pub(super) type Store = BTreeMap<Slot, Term>;

/// A loop takes one round in each step, and a latch says that the next step goes on with it.
pub(super) struct Loop {
    pub(super) is_resumed: Bit,
    /// When another round is needed, and the state that it starts from.
    pub(super) exits: Vec<(Bit, Store)>,
}

pub(super) struct Executor<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) slice: &'a Slice,
    pub(super) terms: Terms,
    /// A slot that it lacks holds 0.
    pub(super) store: Store,
    /// The state before the step, where a loop goes on from.
    pub(super) before: Store,
    /// When the run gets this far.
    pub(super) path: Bit,
    pub(super) loops: Vec<Loop>,
    pub(super) signal: Bit,
    /// The answer to each comparison of outputs, where their bounds give none.
    pub(super) guesses: Vec<(Comparison, Bit)>,
    /// Slots that nothing writes for now.
    pub(super) pinned: BTreeSet<Slot>,
    pub(super) earlier: Vec<Earlier>,
    /// A number was too large for the solver.
    pub(super) has_overflowed: bool,
    /// What each write replaced, so that a branch can be taken back.
    pub(super) replaced: Vec<(Slot, Term)>,
}

impl Executor<'_> {
    pub(super) fn get(&self, slot: Slot) -> Term {
        self.store.get(&slot).cloned().unwrap_or_else(|| constant(slot, 0))
    }

    pub(super) fn bit(&self, slot: Slot) -> Bit {
        if let Some(Term::Bit(bit)) = self.store.get(&slot) { *bit } else { Bit::FALSE }
    }

    pub(super) fn sum(&self, slot: Slot) -> Sum {
        if let Term::Sum(sum) = self.get(slot) { sum } else { Sum::default() }
    }

    pub(super) fn is_set(&self, cell: Cell) -> Bit {
        self.bit(Slot::is_set(cell))
    }

    pub(super) fn position_of(&self, variable: usize) -> Sum {
        self.sum(Slot::number(Cell::Position(variable)))
    }

    pub(super) fn put(&mut self, slot: Slot, term: Term) {
        if self.slice.slots.contains(&slot) && !self.pinned.contains(&slot) {
            self.replaced.push((slot, self.get(slot)));
            self.store.insert(slot, term);
        }
    }

    pub(super) fn put_bit(&mut self, cell: Cell, bit: Bit) {
        self.put(Slot::is_set(cell), Term::Bit(bit));
    }

    pub(super) fn either(&mut self, test: Bit, then: Term, otherwise: Term) -> Term {
        match (then, otherwise) {
            (Term::Bit(a), Term::Bit(b)) => Term::Bit(self.terms.either(test, a, b)),
            (Term::Sum(a), Term::Sum(b)) => Term::Sum(self.terms.choice(test, a, b)),
            (then, _) => then,
        }
    }

    /// What some work would write. It is then taken back.
    pub(super) fn changes(&mut self, work: impl FnOnce(&mut Self)) -> Store {
        let first = self.replaced.len();
        work(self);
        let mut changes = Store::new();
        for (slot, old) in self.replaced.split_off(first).into_iter().rev() {
            let new = self.store.insert(slot, old);
            changes.entry(slot).or_insert(new.unwrap_or_else(|| constant(slot, 0)));
        }
        changes
    }

    pub(super) fn apply_if(&mut self, test: Bit, changes: Store) {
        for (slot, new) in changes {
            let merged = self.either(test, new, self.get(slot));
            self.put(slot, merged);
        }
    }

    pub(super) fn run(&mut self, ops: &[Op]) {
        ops.iter().for_each(|op| self.run_one(op));
    }

    fn run_one(&mut self, op: &Op) {
        let (program, slice) = (self.program, self.slice);
        match *op {
            Op::If(ref test, ref then, ref otherwise) => self.branch(test, [then, otherwise]),
            Op::Repeat(ref body) => self.run_round(body),
            Op::Again => {
                let exit = (std::mem::replace(&mut self.path, Bit::FALSE), self.store.clone());
                self.loops
                    .last_mut()
                    .into_iter()
                    .for_each(|repeat| repeat.exits.push(exit.clone()));
            }
            Op::Fire(transition) => self.put(Slot::Fired(transition), Term::Bit(Bit::TRUE)),
            Op::Weigh { .. } => {}
            Op::Empty(first, count) => first.run(count).for_each(|cell| self.put_number(cell, 0)),
            Op::Number(cell, number) => self.put_number(cell, number),
            Op::Keep(cell, ref grade) | Op::Raise(cell, ref grade) => {
                for aspect in
                    slice.aspects(cell).into_iter().filter(|&aspect| aspect != Aspect::Number)
                {
                    let slot = Slot::Of(cell, aspect);
                    let old = if matches!(op, Op::Keep(..)) { Bit::FALSE } else { self.bit(slot) };
                    let new = self.test(&grade.reaches(aspect.bound()));
                    let raised = self.terms.any([old, new]);
                    self.put(slot, Term::Bit(raised));
                }
            }
            Op::Copy { into, from } => {
                for aspect in slice.aspects(into) {
                    self.put(Slot::Of(into, aspect), self.get(Slot::Of(from, aspect)));
                }
            }
            Op::Round(cell, ref sum, ref rounding) => {
                let position = self.round(sum, rounding);
                self.put(Slot::number(cell), Term::Sum(position));
            }
            Op::Match(variable) => {
                let position = self.position_of(variable);
                self.put_matches(variable, &position, |word| {
                    program.declared.words[word].degrees.clone()
                });
            }
            Op::Unmatch(variable) => self.put_matches(variable, &Sum::default(), |_| [0.0].into()),
            Op::Start(clock) => {
                let longest = program.clocks[clock].ms;
                let length = program
                    .lengths
                    .get(&clock)
                    .map_or(Sum::number(longest), |sum| self.evaluate(sum));
                let length = self.terms.clamped(length, [1, longest.into()]);
                self.start(clock, length);
            }
            Op::Stop(clock) => {
                self.put_bit(Cell::Running(clock), Bit::FALSE);
                self.put_bit(Cell::Expired(clock), Bit::FALSE);
            }
            Op::Blend(output) => self.blend(output),
            Op::Default(output) => self.give_default(output),
            Op::Shortcut(_, ref plain) => self.run(plain),
            Op::Signal => self.signal = self.terms.any([self.signal, self.path]),
        }
    }

    fn branch(&mut self, test: &Test, branches: [&[Op]; 2]) {
        let (test, before) = (self.test(test), self.path);
        // Each branch's changes, and whether it comes to its end always, sometimes or never.
        let [(then, after_then), (otherwise, after_otherwise)] = [0, 1].map(|side| {
            let entered = self.terms.all([before, test.is(side == 0)]);
            self.path = entered;
            let changes = self.changes(|branch| branch.run(branches[side]));
            (changes, (self.path != entered).then_some(self.path))
        });
        self.path = before;
        if after_then.or(after_otherwise).is_some() {
            let mut passed = |after: Option<Bit>, taken| {
                after.unwrap_or_else(|| self.terms.all([before, taken]))
            };
            let ends = [passed(after_then, test), passed(after_otherwise, !test)];
            self.path = self.terms.any(ends);
        }
        let is_then = match (after_then, after_otherwise) {
            (Some(Bit::FALSE), _) => Bit::FALSE,
            (_, Some(Bit::FALSE)) => Bit::TRUE,
            _ => test,
        };
        for slot in crate::program::sorted(then.keys().chain(otherwise.keys()).copied()) {
            let [a, b] = [&then, &otherwise].map(|store| store.get(&slot).cloned());
            let (a, b) = (a.unwrap_or_else(|| self.get(slot)), b.unwrap_or_else(|| self.get(slot)));
            let merged = self.either(is_then, a, b);
            self.put(slot, merged);
        }
    }

    fn run_round(&mut self, body: &[Op]) {
        if goes_again(body) {
            let name = format!("in loop {}", self.loops.len() + 1);
            let is_resumed = Bit::of(self.terms.variable(&name, Origin::State, None));
            self.loops.push(Loop { is_resumed, exits: Vec::new() });
            self.apply_if(is_resumed, self.before.clone());
            self.path = self.terms.any([self.path, is_resumed]);
        }
        self.run(body);
    }

    fn put_number(&mut self, cell: Cell, number: u32) {
        for slot in self.slice.aspects(cell).into_iter().map(|aspect| Slot::Of(cell, aspect)) {
            self.put(slot, constant(slot, number.into()));
        }
    }

    /// `degrees` has a word's match at each value of `index`.
    pub(super) fn put_matches(
        &mut self,
        variable: usize,
        index: &Sum,
        degrees: impl Fn(usize) -> Arc<[f64]>,
    ) {
        for word in self.program.declared.variables[variable].words.clone() {
            for (cell, is_inverse) in [(Cell::Match(word), false), (Cell::Mismatch(word), true)] {
                for aspect in self.slice.aspects(cell) {
                    let admits = |&degree: &f64| {
                        aspect.bound().admits(if is_inverse { 1.0 - degree } else { degree })
                    };
                    let bit = self.tabled(index, degrees(word).iter().map(admits).collect());
                    self.put(Slot::Of(cell, aspect), Term::Bit(bit));
                }
            }
        }
    }

    fn tabled(&mut self, index: &Sum, table: Vec<bool>) -> Bit {
        let changes = (1..table.len()).filter(|&at| table[at] != table[at - 1]);
        changes.fold(Bit::TRUE.is(table[0]), |below, at| {
            let is_reached = self.terms.at_least(index, &Sum::number(at as i128));
            self.terms.either(is_reached, Bit::TRUE.is(table[at]), below)
        })
    }

    fn start(&mut self, clock: ClockId, length: Sum) {
        let [running, expired] =
            [Cell::Running, Cell::Expired].map(|flag| self.is_set(flag(clock)));
        let left = self.terms.choice(running, self.sum(Slot::Left(clock)), length);
        self.put(Slot::Left(clock), Term::Sum(left));
        let running = self.terms.any([running, !expired]);
        self.put_bit(Cell::Running(clock), running);
    }

    pub(super) fn test(&mut self, test: &Test) -> Bit {
        match *test {
            Test::Reaches(_, bound) if !bound.admits(1.0) => Bit::FALSE,
            Test::Reaches(_, Bound::Above(degree)) if Bound::Above(degree).admits(0.0) => Bit::TRUE,
            Test::Reaches(cell, bound) => {
                self.bit(Slot::meeting(self.program.declared, cell, bound))
            }
            Test::From(cell, 1) if !matches!(cell, Cell::Position(_)) => self.is_set(cell),
            Test::From(cell, least) => {
                self.terms.at_least(&self.sum(Slot::number(cell)), &Sum::number(least))
            }
            Test::NotNegative(ref sum) => {
                let sum = self.evaluate(sum);
                self.terms.not_negative(sum)
            }
            Test::Outputs(ref comparison) => self.compare(comparison),
            Test::Earlier(ref inner) => Bit::of(self.recall(Asked::Test(Test::clone(inner)), None)),
            Test::Not(ref inner) => !self.test(inner),
            Test::All(ref tests) | Test::Any(ref tests) => {
                let bits: Vec<Bit> = tests.iter().map(|part| self.test(part)).collect();
                if matches!(test, Test::All(_)) {
                    self.terms.all(bits)
                } else {
                    self.terms.any(bits)
                }
            }
        }
    }
}

pub(super) fn goes_again(ops: &[Op]) -> bool {
    let mut goes = false;
    Op::for_each(ops, &mut |op| goes |= matches!(op, Op::Again));
    goes
}

pub(super) fn constant(slot: Slot, number: i128) -> Term {
    if slot.is_number() {
        Term::Sum(Sum::number(number))
    } else {
        Term::Bit(Bit::TRUE.is(number != 0))
    }
}
