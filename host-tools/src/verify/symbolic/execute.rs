//! Runs a program's operations on every state at once.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::bits::{Bits, width};
use super::set::{Set, Sets};
use crate::model::sum::Comparison;
use crate::program::ClockId;
use crate::program::ops::{Cell, Grade, Linear, Op, Rounding, Test, Weights};
use crate::verify::Machine;

pub(super) type Cells = HashMap<Cell, Bits>;

/// Where a comparison of outputs surely holds, and where it may.
pub(crate) type Judged = HashMap<Comparison, [Set; 2]>;

/// Each cell's value as a function of the state before a move.
pub(crate) struct Run<'a> {
    pub(crate) sets: &'a Sets,
    pub(crate) machine: &'a Machine<'a>,
    before: &'a Cells,
    pub(crate) written: Cells,
    /// Where each clock that was touched has been started.
    pub(super) fresh: BTreeMap<ClockId, Set>,
    pub(crate) fired: Vec<(usize, Set)>,
    pub(super) signal: Set,
    pub(crate) judged: Option<&'a Judged>,
    /// An answer for each test that the state does not decide, and where one was needed.
    pub(super) guesses: Vec<Set>,
    pub(super) doubtful: Set,
    /// If asked for: each write to an output, with where it happens and what was written by then.
    pub(crate) log: Option<Vec<(Op, Set, Cells)>>,
}

impl<'a> Run<'a> {
    /// The same run, at a point where this much had been written.
    pub(crate) fn at(&self, written: Cells) -> Self {
        Self { written, ..Self::new(self.sets, self.machine, self.before) }
    }

    pub(crate) fn new(sets: &'a Sets, machine: &'a Machine<'a>, before: &'a Cells) -> Self {
        let (written, fresh, fired, judged, guesses, log) = Default::default();
        let (signal, doubtful) = (sets.constant(false), sets.constant(false));
        Self {
            sets,
            machine,
            before,
            written,
            fresh,
            fired,
            signal,
            judged,
            guesses,
            doubtful,
            log,
        }
    }

    pub(crate) fn get(&self, cell: Cell) -> Bits {
        self.written.get(&cell).or_else(|| self.before.get(&cell)).cloned().unwrap_or_default()
    }

    fn flag(&self, cell: Cell) -> Set {
        self.sets.bit(&self.get(cell), 0)
    }

    /// A clock that only watches has a cell once it is given one.
    fn has(&self, cell: Cell) -> bool {
        self.machine.field(cell).is_stored() || self.written.contains_key(&cell)
    }

    /// Writes what a packed state would hold.
    pub(crate) fn store(&mut self, cell: Cell, value: &Bits, when: &Set) {
        if self.has(cell) {
            self.written.insert(cell, self.sets.choose(when, value, &self.get(cell)));
        }
    }

    fn write(&mut self, cell: Cell, number: &Bits, when: &Set) {
        let Cell::Position(variable) = cell else { return self.store(cell, number, when) };
        let runs = (0..).zip(&self.machine.runs[variable]);
        let run_of_each = runs.flat_map(|(index, run)| std::iter::repeat_n(index, run.len()));
        self.store(cell, &self.sets.look_up(number, run_of_each), when);
    }

    /// Lets a clock run out where `ends` holds.
    pub(crate) fn end(&mut self, clock: ClockId, ends: &Set) {
        self.store(Cell::Running(clock), &Bits::default(), ends);
        self.store(Cell::Expired(clock), &self.sets.number(1), ends);
        self.fresh.insert(clock, self.sets.constant(false));
    }

    pub(crate) fn run(&mut self, ops: &[Op], mut when: Set) {
        while !when.is_empty() && self.sets.check().is_ok() {
            when = self.run_once(ops, when);
        }
    }

    /// Gives where it met an `Again`.
    fn run_once(&mut self, ops: &[Op], mut when: Set) -> Set {
        let mut again = self.sets.constant(false);
        for op in ops {
            match op {
                _ if when.is_empty() => break,
                Op::If(test, then, otherwise) => {
                    let holds = self.guess(test);
                    let mut left = self.run_once(then, &when & &holds);
                    if !otherwise.is_empty() {
                        left = &left | &self.run_once(otherwise, &when - &holds);
                    }
                    (when, again) = (&when - &left, &again | &left);
                }
                Op::Repeat(body) => self.run(body, when.clone()),
                Op::Shortcut(_, plain) => self.run(plain, when.clone()),
                Op::Again => return &again | &when,
                _ => self.take(op, &when),
            }
        }
        again
    }

    fn take(&mut self, op: &Op, when: &Set) {
        let (sets, declared, none) = (self.sets, self.machine.declared, &Bits::default());
        let is_output = match *op {
            Op::Empty(Cell::Place(place), _) | Op::Raise(Cell::Place(place), _) => {
                declared.places[place].output.is_some()
            }
            _ => matches!(op, Op::Blend(_) | Op::Default(_) | Op::Weigh { .. }),
        };
        if let Some(log) = self.log.as_mut().filter(|_| is_output) {
            log.push((op.clone(), when.clone(), self.written.clone()));
        }
        match *op {
            Op::Fire(transition) => self.fired.push((transition, when.clone())),
            Op::Empty(first, count) => {
                first.run(count).for_each(|cell| self.store(cell, none, when))
            }
            Op::Keep(Cell::Place(place), _) if declared.places[place].crisp => {
                self.store(Cell::Place(place), &sets.number(1), when)
            }
            Op::Keep(cell, ref grade) => self.store(cell, &self.class(grade), when),
            Op::Raise(cell, ref grade) if self.has(cell) => {
                self.store(cell, &sets.greater(&self.get(cell), &self.class(grade)), when);
            }
            Op::Number(cell, number) => self.write(cell, &sets.number(number.into()), when),
            Op::Copy { into, from } => self.write(into, &self.get(from), when),
            Op::Round(cell, ref sum, ref rounding) => {
                self.write(cell, &self.round(sum, rounding), when)
            }
            Op::Match(variable) => self.write_matches(variable, true, when),
            Op::Unmatch(variable) => self.write_matches(variable, false, when),
            Op::Start(clock) if self.has(Cell::Running(clock)) => {
                let starts =
                    when - &(&self.flag(Cell::Running(clock)) | &self.flag(Cell::Expired(clock)));
                self.store(Cell::Running(clock), &sets.number(1), &starts);
                let fresh = self.fresh.entry(clock).or_insert_with(|| starts.clone());
                *fresh = &*fresh | &starts;
            }
            Op::Stop(clock) if self.has(Cell::Running(clock)) => {
                [Cell::Running(clock), Cell::Expired(clock)]
                    .into_iter()
                    .for_each(|cell| self.store(cell, none, when));
                let fresh = self.fresh.entry(clock).or_insert_with(|| sets.constant(false));
                *fresh = &*fresh - when;
            }
            Op::Signal => self.signal = &self.signal | when,
            // No requirement reads these cells, or `log` has dealt with them.
            Op::Raise(..) | Op::Start(_) | Op::Stop(_) => {}
            Op::Weigh { .. } | Op::Blend(_) | Op::Default(_) => {}
            // `run_once` takes these.
            Op::If(..) | Op::Repeat(_) | Op::Shortcut(..) | Op::Again => {}
        }
    }

    fn write_matches(&mut self, variable: usize, is_known: bool, when: &Set) {
        let (machine, run) = (self.machine, self.get(Cell::Position(variable)));
        for word in machine.declared.variables[variable].words.clone() {
            for (index, (cell, unknown)) in machine.program.cells_of(word, 0.0).enumerate() {
                let degree = |position: usize| {
                    let cells = machine
                        .program
                        .cells_of(word, machine.declared.words[word].degrees[position])
                        .nth(index);
                    cells.filter(|_| is_known).map_or(unknown, |(_, degree)| degree)
                };
                let classes = machine.runs[variable]
                    .iter()
                    .map(|run| machine.classes.class_of(degree(run.start)).into());
                self.store(cell, &self.sets.look_up(&run, classes), when);
            }
        }
    }

    /// A sum is these bits, and this number.
    fn sum(&self, sum: &Linear) -> (Bits, i64) {
        let (sets, mut total, mut constant) = (self.sets, Bits::default(), sum.constant);
        for (variable, weights) in &sum.terms {
            let position = self.get(Cell::Position(*variable));
            let term = match *weights {
                Weights::Even(weight @ 0..) => sets.multiply(&position, weight as u64),
                Weights::Even(weight) => {
                    let bits = position.each().len();
                    constant += weight * ((1 << bits) - 1);
                    sets.multiply(
                        &Bits::new(position.each().iter().map(|bit| !bit)),
                        weight.unsigned_abs(),
                    )
                }
                Weights::Listed(ref weights) => {
                    let least = weights.iter().copied().min().unwrap_or(0);
                    constant += least;
                    sets.look_up(&position, weights.iter().map(|weight| weight.abs_diff(least)))
                }
            };
            total = sets.add(&total, &term);
        }
        (total, constant)
    }

    fn round(&self, sum: &Linear, rounding: &Rounding) -> Bits {
        let (sets, (bits, constant)) = (self.sets, self.sum(sum));
        let reaches = |bound: i64| sets.reaches(&bits, (bound - constant).max(0) as u64);
        match *rounding {
            Rounding::Divide { by, last } => {
                let (last, top) = (u64::from(last), i64::from(last).saturating_mul(by));
                let total = match constant {
                    0.. => sets.add(&bits, &sets.number(constant as u64)),
                    _ => sets.subtract(&bits, constant.unsigned_abs()),
                };
                let quotient =
                    sets.divide(&total.low(width(top as u64)), by as u64).low(width(last));
                let from_0 = sets.choose(&reaches(0), &quotient, &Bits::default());
                sets.choose(&reaches(top.min(1 << 60)), &sets.number(last), &from_0)
            }
            Rounding::Count(ref bounds) => {
                let counted = |count, (bound, next): (&i64, u64)| {
                    sets.choose(&reaches(*bound), &sets.number(next), &count)
                };
                bounds.iter().zip(1..).fold(Bits::default(), counted)
            }
        }
    }

    fn guess(&mut self, test: &Test) -> Set {
        let surely = self.holds(test, false);
        let doubtful =
            if self.judged.is_some() { &self.holds(test, true) - &surely } else { return surely };
        let Some(guess) = self.guesses.pop_if(|_| !doubtful.is_empty()) else { return surely };
        self.doubtful = &self.doubtful | &doubtful;
        &surely | &(&doubtful & &guess)
    }

    /// `doubt` is the answer where the state does not tell.
    pub(crate) fn holds(&self, test: &Test, doubt: bool) -> Set {
        let (sets, machine) = (self.sets, self.machine);
        let from = |cell: Cell, least: usize| sets.reaches(&self.get(cell), least as u64);
        match *test {
            Test::Reaches(cell, bound) => from(cell, machine.first_admitted(cell, bound) as usize),
            Test::From(cell @ Cell::Position(variable), position) => from(
                cell,
                machine.runs[variable].partition_point(|run| run.start < position as usize),
            ),
            Test::From(cell @ Cell::Expired(clock), _)
                if !machine.program.clocks.is_on_device(clock) && !self.has(cell) =>
            {
                sets.constant(doubt)
            }
            Test::From(cell, number) => from(cell, number as usize),
            Test::NotNegative(ref sum) => {
                let (bits, constant) = self.sum(sum);
                sets.reaches(&bits, (-constant).max(0) as u64)
            }
            Test::Earlier(_) => unreachable!("no model with `before` is searched by its states"),
            Test::Outputs(ref comparison) => self
                .judged
                .and_then(|judged| judged.get(&**comparison))
                .map_or_else(|| sets.constant(doubt), |judged| judged[usize::from(doubt)].clone()),
            Test::Not(ref inner) => !&self.holds(inner, !doubt),
            Test::All(ref tests) => sets.all(tests.iter().map(|test| self.holds(test, doubt))),
            Test::Any(ref tests) => sets.any(tests.iter().map(|test| self.holds(test, doubt))),
        }
    }

    pub(crate) fn class(&self, grade: &Grade) -> Bits {
        let (sets, classes) = (self.sets, &self.machine.classes);
        let each = |grades: &[Grade]| {
            grades.iter().map(|grade| self.class(grade)).collect::<Vec<_>>().into_iter()
        };
        match grade {
            Grade::Constant(degree) => sets.number(classes.class_of(*degree).into()),
            Grade::Of(cell) => self.get(*cell),
            Grade::Earlier(_) => {
                unreachable!("no model with `before` is searched by its states")
            }
            Grade::Inverse(_) => {
                unreachable!("only requirements invert a cell, and they keep no degree")
            }
            Grade::Crisp(test) => sets.choose(
                &self.holds(test, false),
                &sets.number(classes.top().into()),
                &Bits::default(),
            ),
            Grade::Least(grades) => {
                each(grades).reduce(|a, b| sets.lesser(&a, &b)).unwrap_or_default()
            }
            Grade::Greatest(grades) => {
                each(grades).reduce(|a, b| sets.greater(&a, &b)).unwrap_or_default()
            }
        }
    }
}
