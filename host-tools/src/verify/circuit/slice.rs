//! The part of a program that a claim depends on.

use std::collections::BTreeSet;

use super::slots::{Aspect, Slot, added_by, named_by, read_by};
use crate::base::cut_off::CutOff;
use crate::model::Terms;
use crate::program::ops::{Cell, Op, Test};
use crate::program::{Claim, ClockId, Program};
use crate::solve::Budget;

/// The routines are the program's, less all that writes none of the slots.
#[derive(Default)]
pub(crate) struct Slice {
    pub(super) slots: BTreeSet<Slot>,
    /// The scratch that one round of a loop leaves to the next: the flags that are emptied before it.
    pub(super) carried: BTreeSet<Slot>,
    pub(super) start: Vec<Op>,
    pub(super) events: Vec<Vec<Op>>,
    pub(super) variables: Vec<Vec<Op>>,
    pub(super) samples: Vec<Vec<Op>>,
    pub(super) ticks: Vec<Vec<Op>>,
    pub(super) due: Vec<Op>,
    pub(super) settle: Vec<Op>,
    pub(super) follow: Vec<Op>,
    pub(super) watch: Vec<Op>,
    /// What watches each assumption.
    pub(super) assumed: Vec<Vec<Op>>,
}

impl Slice {
    /// What decides a claim, when `clocks` run, and whether `guards` hold.
    pub(in crate::verify) fn new(
        program: &Program<'_>,
        claim: &Claim,
        level: f64,
        clocks: impl Iterator<Item = ClockId>,
        guards: impl Iterator<Item = Test>,
        budget: &mut Budget<'_>,
    ) -> Result<Self, CutOff> {
        let (slots, live, at_loop) = Default::default();
        let mut slicer = Slicer { program, slots, live, at_loop, visits: 0 };
        // Even a tick that does nothing here makes the controller settle twice in one instant.
        slicer.need(
            clocks.chain(program.clocks.ticks()).map(|clock| Slot::is_set(Cell::Running(clock))),
        );
        guards.for_each(|guard| slicer.need_for(&guard));
        slicer.need(claim.idle.iter().copied().map(Slot::Fired));
        let (routines, watch) = (&program.routines, &claim.watch(level));
        loop {
            let before = slicer.slots.len();
            for arrival in &program.arrivals {
                let mut cells =
                    arrival.variables.iter().flat_map(|&at| [Cell::Position(at), Cell::Known(at)]);
                slicer.live.clear();
                if cells.any(|cell| !aspects(&slicer.slots, cell).is_empty())
                    || !slicer.cut(routines.for_arrival(arrival)).is_empty()
                {
                    slicer.need_for(&arrival.guard);
                }
            }
            let mut cut = |ops: &[Op]| {
                slicer.live.clear();
                slicer.cut(ops)
            };
            let slice = Self {
                watch: cut(watch),
                follow: cut(&routines.follow),
                settle: cut(&routines.settle),
                due: cut(&routines.due),
                events: routines.events.iter().map(|ops| cut(ops)).collect(),
                variables: routines.variables.iter().map(|ops| cut(ops)).collect(),
                samples: routines.samples.iter().map(|ops| cut(ops)).collect(),
                ticks: routines.ticks.iter().map(|ops| cut(ops)).collect(),
                assumed: program
                    .assumptions
                    .iter()
                    .map(|assumption| cut(&assumption.watch(level)))
                    .collect(),
                start: cut(&routines.start),
                ..Self::default()
            };
            budget.spend(5 * std::mem::take(&mut slicer.visits))?;
            if slicer.slots.len() == before {
                let flags = slice.settle.array_windows().flat_map(|ops| match *ops {
                    [Op::Empty(first @ Cell::Scratch(_), count), Op::Repeat(_)] => first.run(count),
                    _ => Cell::Scratch(0).run(0),
                });
                let carried =
                    flags.map(Slot::is_set).filter(|slot| slicer.slots.contains(slot)).collect();
                return Ok(Self { slots: slicer.slots, carried, ..slice });
            }
        }
    }

    pub(super) fn clocks(&self) -> impl Iterator<Item = ClockId> {
        self.slots
            .iter()
            .filter_map(|slot| if let Slot::Left(at) = slot { Some(*at) } else { None })
    }

    pub(super) fn aspects(&self, cell: Cell) -> Vec<Aspect> {
        aspects(&self.slots, cell)
    }
}

fn aspects(slots: &BTreeSet<Slot>, cell: Cell) -> Vec<Aspect> {
    let aspect = |slot: &Slot| if let Slot::Of(_, aspect) = slot { Some(*aspect) } else { None };
    slots.range(Slot::all_of(cell)).filter_map(aspect).collect()
}

/// Goes through routines backwards.
struct Slicer<'p> {
    program: &'p Program<'p>,
    slots: BTreeSet<Slot>,
    /// Scratch cells serve many ends in turn, so they matter only up to where they are written.
    live: BTreeSet<Slot>,
    at_loop: BTreeSet<Slot>,
    visits: usize,
}

impl Slicer<'_> {
    fn need(&mut self, slots: impl IntoIterator<Item = Slot>) {
        for slot in slots {
            self.slots.insert(slot);
            match slot {
                Slot::Of(Cell::Scratch(_), _) => _ = self.live.insert(slot),
                Slot::Of(Cell::Running(clock) | Cell::Expired(clock), _) => {
                    let cells = [Cell::Running(clock), Cell::Expired(clock)];
                    self.slots
                        .extend(cells.map(Slot::is_set).into_iter().chain([Slot::Left(clock)]));
                }
                _ => {}
            }
        }
    }

    fn need_for(&mut self, test: &Test) {
        self.need(read_by(self.program, test));
    }

    /// What matters of a cell that is written whole.
    fn written(&mut self, cell: Cell) -> Vec<Aspect> {
        if !matches!(cell, Cell::Scratch(_)) {
            return aspects(&self.slots, cell);
        }
        let wanted = aspects(&self.live, cell);
        wanted.iter().for_each(|&aspect| _ = self.live.remove(&Slot::Of(cell, aspect)));
        wanted
    }

    fn cut(&mut self, ops: &[Op]) -> Vec<Op> {
        self.visits += ops.len();
        let mut kept = Vec::new();
        for op in ops.iter().rev() {
            match op {
                Op::Shortcut(_, plain) => kept.extend(self.cut(plain).into_iter().rev()),
                op => kept.extend(self.cut_one(op)),
            }
        }
        kept.reverse();
        kept
    }

    fn cut_one(&mut self, op: &Op) -> Option<Op> {
        match op {
            // A round for what is cut away would find nothing to do.
            Op::If(test, then, otherwise) if then[..] == [Op::Again] && otherwise.is_empty() => {
                let is_cut = |atom: &Test| {
                    !read_by(self.program, atom).iter().all(|slot| self.slots.contains(slot))
                };
                let test = test.given(&|atom| is_cut(atom).then_some(false));
                self.live.extend(self.at_loop.iter().copied());
                Op::when(test, vec![Op::Again]).pop()
            }
            Op::If(test, then, otherwise) => {
                let after = self.live.clone();
                let then = self.cut(then);
                let before_then = std::mem::replace(&mut self.live, after.clone());
                let otherwise = self.cut(otherwise);
                // One more round is one more pass, though, and that may change a flag.
                let is_idle = |op: &Op| *op == Op::Again && !self.program.is_pass_unstable;
                if then.iter().chain(&otherwise).all(is_idle) {
                    self.live = after;
                    return None;
                }
                self.live.extend(before_then);
                self.need_for(test);
                Some(Op::If(test.clone(), then, otherwise))
            }
            Op::Repeat(body) => {
                let after = self.live.clone();
                self.at_loop.clear();
                loop {
                    self.live.clone_from(&after);
                    let kept = self.cut(body);
                    if self.live.is_subset(&self.at_loop) {
                        return Some(Op::Repeat(kept));
                    }
                    self.at_loop.extend(self.live.iter().copied());
                }
            }
            Op::Again => {
                self.live.clone_from(&self.at_loop);
                Some(Op::Again)
            }
            _ => self.matters(op).then(|| op.clone()),
        }
    }

    /// If an operation writes what matters, what it reads comes to matter too.
    fn matters(&mut self, op: &Op) -> bool {
        let declared = self.program.declared;
        match *op {
            Op::Shortcut(..) | Op::If(..) | Op::Repeat(_) | Op::Again | Op::Signal => true,
            Op::Fire(transition) => self.slots.contains(&Slot::Fired(transition)),
            Op::Weigh { .. } => false,
            Op::Empty(first, count) => first.run(count).flat_map(|at| self.written(at)).count() > 0,
            Op::Number(cell, _) => !self.written(cell).is_empty(),
            Op::Keep(cell, ref grade) | Op::Raise(cell, ref grade) => {
                let wanted = self.written(cell);
                for &aspect in &wanted {
                    self.need_for(&grade.reaches(aspect.bound()));
                    self.need(matches!(op, Op::Raise(..)).then_some(Slot::Of(cell, aspect)));
                }
                !wanted.is_empty()
            }
            Op::Copy { into, from } => {
                let wanted = self.written(into);
                self.need(wanted.iter().map(|&aspect| Slot::Of(from, aspect)));
                !wanted.is_empty()
            }
            Op::Round(cell, ref sum, _) => {
                let is_wanted = !self.written(cell).is_empty();
                self.need(added_by(self.program, sum).into_iter().filter(|_| is_wanted));
                is_wanted
            }
            Op::Match(variable) | Op::Unmatch(variable) => {
                let words = declared.variables[variable].words.clone();
                let mut cells = words.flat_map(|word| [Cell::Match(word), Cell::Mismatch(word)]);
                let is_wanted = cells.any(|cell| !self.written(cell).is_empty());
                let reads = is_wanted && matches!(op, Op::Match(_));
                self.need(reads.then_some(Slot::number(Cell::Position(variable))));
                is_wanted
            }
            Op::Stop(clock) => self.slots.contains(&Slot::Left(clock)),
            Op::Start(clock) => {
                let is_wanted = self.slots.contains(&Slot::Left(clock));
                let length = self.program.lengths.get(&clock).filter(|_| is_wanted);
                self.need(length.map(|sum| added_by(self.program, sum)).unwrap_or_default());
                is_wanted
            }
            Op::Default(output) => self.slots.contains(&Slot::End(output, 0)),
            Op::Blend(index) => {
                let (is_wanted, output) =
                    (self.matters(&Op::Default(index)), &declared.outputs[index]);
                if let (Terms::Sums(sums), true) = (&output.terms, is_wanted) {
                    self.need(sums.iter().flat_map(|sum| named_by(self.program, sum)));
                    self.need(output.places.clone().map(Cell::Place).map(Slot::is_set));
                }
                is_wanted
            }
        }
    }
}
