//! Assembles a program's routines into instructions.

use fuzzy_petri::internal::{CLOCK_CELLS, CODE_FORMAT, NEWEST_FORMAT, Opcode};
use hashbrown::HashMap;

use super::outputs::tallied_by_engine;
use super::samples::staging_cells;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::Span;
use crate::program::ops::{Cell, Grade, Linear, Op, Test};
use crate::program::{ClockId, Program};
use crate::quantise::cells::Cells;
use crate::quantise::{Quantised, Scale, Variable, halves};

/// The modifier that makes an instruction build on its register, and not replace it.
pub(super) const WITH_DEGREE: u16 = 0x100;
/// The modifier that starts a clock even if it runs.
const AFRESH: u16 = 0x100;

pub(super) struct Assembler<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) device: &'a Quantised,
    pub(super) cells: &'a Cells,
    scale: &'a Scale,
    pub(super) code: Vec<[u16; 4]>,
    /// Where each different routine starts.
    entries: HashMap<String, u16>,
    /// The end of each routine, which goes on to the settling.
    ends: Jumps,
    /// The output that has the engine's one tally of whole numbers.
    pub(super) tallied: Option<usize>,
    /// Where `Again` goes.
    top: usize,
    /// The last instruction that something jumps to.
    landing: usize,
    /// The assembler's own scratch cells: those in use, and the most so far.
    spare: usize,
    most_spare: usize,
    /// Where the position of each variable waits while `valid` is asked.
    pub(super) staged: HashMap<usize, u16>,
    /// A sum is being added up, and must leave the degree that is loaded alone.
    pub(super) is_in_sum: bool,
    pub(super) needs_format_3: bool,
}

/// Jumps that wait for their target.
type Jumps = Vec<usize>;

impl<'a> Assembler<'a> {
    pub(super) fn new(program: &'a Program<'a>, device: &'a Quantised) -> Self {
        Self {
            tallied: tallied_by_engine(device),
            program,
            device,
            cells: &device.cells,
            scale: &device.scale,
            code: vec![[Opcode::End as u16, 0, 0, 0]],
            ends: Vec::new(),
            entries: HashMap::new(),
            top: 0,
            landing: 0,
            spare: 0,
            most_spare: 0,
            staged: HashMap::new(),
            is_in_sum: false,
            needs_format_3: device.variables.iter().any(Variable::is_wide),
        }
    }

    /// Gives the routine's entry, which is 0 if there is nothing to do.
    pub(super) fn routine(&mut self, ops: &[Op]) -> Result<u16> {
        let settles = !self.program.routines.settle.is_empty();
        let entry = if settles || !ops.is_empty() { self.code.len() as u16 } else { 0 };
        let key = format!("{ops:?}");
        if let Some(&same) = self.entries.get(&key) {
            return Ok(same);
        }
        self.landing = self.code.len();
        self.ops(ops);
        if settles {
            let end = self.always();
            self.ends.extend(end);
        } else {
            self.emit(Opcode::End, [0; 3]);
        }
        self.entries.insert(key, entry);
        limits::INSTRUCTIONS.check(self.code.len(), &Span::default()).map(|()| entry)
    }

    /// The entries of a variable that is not numeric: for other inputs, and for a fuzzy reading.
    pub(super) fn fuzzy_routine(&mut self, variable: usize) -> Result<[u16; 2]> {
        let (first, ops) = (self.code.len(), &self.program.routines.variables[variable]);
        for word in self.device.variables[variable].words.clone() {
            if let (Some(matched), Some(negated)) =
                (self.cells.words[word], self.cells.negated[word])
            {
                self.emit(Opcode::Complement, [negated, matched, 0]);
                self.entries.remove(&format!("{ops:?}"));
            }
        }
        if let Some(tail) = self.cells.tails[variable] {
            self.fill(tail, 1, 0);
            self.entries.remove(&format!("{ops:?}"));
        }
        let has_prefix = self.code.len() > first;
        self.routine(ops).map(|entry| [entry, if has_prefix { first as u16 } else { entry }])
    }

    /// The code's record, the cells of a whole state, and the oldest format that has all of it.
    pub(super) fn finish(mut self) -> Result<(Vec<u16>, usize, u16)> {
        let additions = self.additions()?;
        let routines = &self.program.routines;
        let mut record = vec![self.routine(&routines.start)?, self.routine(&routines.due)?];
        let ends = std::mem::take(&mut self.ends);
        self.land(ends);
        self.ops(&routines.settle);
        self.emit(Opcode::End, [0; 3]);
        limits::INSTRUCTIONS.check(self.code.len(), &Span::default())?;
        record.extend([self.program.settling_steps() as u16, self.code.len() as u16]);
        record.extend(self.code.as_flattened());
        record.push(self.device.curves.len() as u16);
        record.extend(self.device.curves.as_flattened());
        record.extend(additions.into_iter().filter(|_| self.needs_format_3));
        Ok((
            record,
            self.first_spare() + self.most_spare,
            if self.needs_format_3 { NEWEST_FORMAT } else { CODE_FORMAT },
        ))
    }

    /// A sample's readings wait in the routines' scratch cells, since no routine runs meanwhile.
    pub(super) fn staging(&self) -> u16 {
        self.cells.clocks.end
    }

    fn first_spare(&self) -> usize {
        usize::from(self.staging()) + self.program.routines.scratch.max(staging_cells(self.program))
    }

    /// Where a cell is read.
    pub(super) fn cell(&self, cell: Cell) -> u16 {
        match cell {
            Cell::Position(variable) if let Some(&staged) = self.staged.get(&variable) => staged,
            _ => self.cells.index(cell),
        }
    }

    pub(super) fn emit(&mut self, opcode: Opcode, operands: [u16; 3]) {
        self.emit_with(opcode, 0, operands);
    }

    pub(super) fn emit_with(&mut self, opcode: Opcode, modifier: u16, [a, b, c]: [u16; 3]) {
        self.needs_format_3 |= opcode as u16 >= Opcode::Spill as u16;
        self.code.push([opcode as u16 | modifier, a, b, c]);
    }

    pub(super) fn jump(&mut self, opcode: Opcode, a: u16, b: u16) -> Jumps {
        self.emit(opcode, [a, b, 0]);
        vec![self.code.len() - 1]
    }

    pub(super) fn always(&mut self) -> Jumps {
        self.jump(Opcode::AtLeast, self.cells.one, 0)
    }

    pub(super) fn land(&mut self, jumps: Jumps) {
        let here = self.code.len();
        self.landing = here;
        jumps.into_iter().for_each(|jump| self.code[jump][3] = (here - jump - 1) as u16);
    }

    pub(super) fn with_spare_cell<T>(&mut self, work: impl FnOnce(&mut Self, u16) -> T) -> T {
        self.with_spare_cells(1, work)
    }

    pub(super) fn with_spare_cells<T>(
        &mut self,
        count: usize,
        work: impl FnOnce(&mut Self, u16) -> T,
    ) -> T {
        let first = (self.first_spare() + self.spare) as u16;
        self.spare += count;
        self.most_spare = self.most_spare.max(self.spare);
        let result = work(self, first);
        self.spare -= count;
        result
    }

    pub(super) fn fill(&mut self, first: u16, count: usize, value: u16) {
        let neighbours = self.take_back(|&[word, a, b, c]| {
            let more = match word {
                _ if word == Opcode::Set as u16 && b == value && a == c => 1,
                _ if word == Opcode::Fill as u16 && c == value => usize::from(b),
                _ => return None,
            };
            let touch = usize::from(a) + more == usize::from(first)
                || usize::from(first) + count == usize::from(a);
            touch.then_some((first.min(a), count + more))
        });
        let (first, count) = neighbours.unwrap_or((first, count));
        match count {
            0 => {}
            1 => {
                let emptied = self.take_back(|&[word, a, b, c]| {
                    (word == Opcode::Set as u16 && b == 0 && a == c).then_some(a)
                });
                self.emit(Opcode::Set, [first, value, emptied.unwrap_or(first)]);
            }
            _ => self.emit(Opcode::Fill, [first, count as u16, value]),
        }
    }

    /// Takes back the last instruction, if the next can do its work and nothing jumps between them.
    fn take_back<T>(&mut self, work: impl FnOnce(&[u16; 4]) -> Option<T>) -> Option<T> {
        self.code[self.landing..].last().and_then(work).inspect(|_| _ = self.code.pop())
    }

    fn ops(&mut self, ops: &[Op]) {
        let mut ops = ops.iter().peekable();
        while let Some(op) = ops.next() {
            match *op {
                Op::Stop(clock) if ops.next_if_eq(&&Op::Start(clock)).is_some() => {
                    self.start(clock, AFRESH)
                }
                // A rule mostly goes on to ask whether it is the first to mark its output.
                Op::Fire(transition)
                    if let Some(Op::If(Test::Not(test), then, otherwise)) = ops.peek()
                        && let (Test::From(flag, 1), []) = (&**test, &otherwise[..]) =>
                {
                    let is_later =
                        self.jump(Opcode::Fire, transition as u16, self.cells.index(*flag));
                    self.ops(then);
                    self.land(is_later);
                    ops.next();
                }
                _ => self.op(op),
            }
        }
    }

    fn start(&mut self, clock: ClockId, modifier: u16) {
        if let Some(length) = self.program.lengths.get(&clock) {
            self.sum(length);
            return self.emit_with(Opcode::StartFor, modifier, [self.cells.clock(clock), 0, 0]);
        }
        let [low, high] = halves(self.program.clocks[clock].ms as u32);
        self.emit_with(Opcode::Start, modifier, [self.cells.clock(clock), low, high]);
    }

    fn op(&mut self, op: &Op) {
        let (device, cells) = (self.device, self.cells);
        match *op {
            Op::If(ref test, ref then, ref otherwise) => {
                let fails = self.jump_if(test, false);
                self.ops(then);
                let ends = if otherwise.is_empty() { Vec::new() } else { self.always() };
                self.land(fails);
                self.ops(otherwise);
                self.land(ends);
            }
            Op::Repeat(ref body) => {
                (self.top, self.landing) = (self.code.len(), self.code.len());
                self.ops(body);
            }
            Op::Again => self.emit(Opcode::Again, [self.top as u16, 0, 0]),
            Op::Fire(transition) => self.emit(Opcode::Fire, [transition as u16, 0, 0]),
            Op::Empty(first, count) => self.fill(cells.index(first), count, 0),
            Op::Keep(cell, Grade::Constant(degree)) => {
                self.fill(cells.index(cell), 1, self.scale.bits(degree))
            }
            Op::Keep(cell, ref grade) => self.store(grade, cells.index(cell)),
            Op::Copy { into, from } => {
                for half in 0..self.program.width(into) {
                    self.emit(
                        Opcode::Least,
                        [cells.index(from) + half, cells.index(from) + half, u16::MAX],
                    );
                    self.emit(Opcode::Store, [cells.index(into) + half, 0, 0]);
                }
            }
            Op::Raise(cell, ref grade) => {
                let (mut sources, cap, nested) = self.parts(grade);
                if let (&[x, y], u16::MAX, []) = (&sources[..], cap, &nested[..]) {
                    self.emit(Opcode::Rule, [x, y, cells.index(cell)]);
                    return;
                }
                let last = sources.pop().unwrap_or(cells.one);
                let is_loaded = self.least(&sources, u16::MAX, &nested);
                self.emit_with(
                    Opcode::Raise,
                    if is_loaded { WITH_DEGREE } else { 0 },
                    [cells.index(cell), last, cap],
                );
            }
            // A variable gets a position, and is then known.
            Op::Number(known @ Cell::Known(_), 1)
                if let Some([a, b]) = self.take_back(|&[word, a, b, c]| {
                    (word == Opcode::Limit as u16 && a == c).then_some([a, b])
                }) =>
            {
                self.emit(Opcode::Limit, [a, b, cells.index(known)])
            }
            Op::Number(cell, number) => {
                for (half, value) in (0..self.program.width(cell)).zip(halves(number)) {
                    self.fill(cells.index(cell) + half, 1, value);
                }
            }
            Op::Round(cell, ref sum, ref rounding) => self.round(cells.index(cell), sum, rounding),
            Op::Match(at) if cells.bounds[at] == cells.bounds[at + 1] => {}
            Op::Match(at) => {
                self.emit(Opcode::Match, [at as u16, cells.index(Cell::Position(at)), 0])
            }
            Op::Unmatch(at) => {
                let negated = cells.mismatches(device.variables[at].words.clone());
                self.fill(
                    cells.bounds[at],
                    usize::from(cells.bounds[at + 1] - cells.bounds[at]) - negated.len(),
                    0,
                );
                self.fill(negated.start, negated.len(), u16::MAX);
            }
            Op::Start(clock) => self.start(clock, 0),
            Op::Stop(clock) => self.fill(cells.clock(clock), CLOCK_CELLS.into(), 0),
            Op::Weigh { transition, output } => self.vote(transition, output),
            Op::Blend(output) => self.conclude(output),
            Op::Default(output) => {
                let kept = device.kept(output);
                self.write_default(kept);
                self.fill(kept.votes.start, kept.votes.len(), 0);
            }
            Op::Shortcut(_, ref plain) => self.ops(plain),
            Op::Signal => unreachable!("a device runs no requirement"),
        }
    }

    /// Jumps if a test comes out as `outcome`, and goes on if not.
    pub(super) fn jump_if(&mut self, test: &Test, outcome: bool) -> Jumps {
        let opcode = if outcome { Opcode::AtLeast } else { Opcode::Below };
        match test {
            Test::Reaches(cell, bound) => {
                self.jump(opcode, self.cells.index(*cell), self.scale.least(*bound))
            }
            Test::From(cell, number) => self.jump(opcode, self.cell(*cell), *number as u16),
            Test::NotNegative(sum)
                if self.small_sum(&Linear { constant: sum.constant + 1, ..sum.clone() }) =>
            {
                self.with_spare_cell(|this, cell| {
                    this.emit(Opcode::Limit, [cell, 1, cell]);
                    this.jump(opcode, cell, 1)
                })
            }
            Test::NotNegative(sum) => {
                self.sum(sum);
                self.jump(Opcode::Sign, u16::from(!outcome), 0)
            }
            Test::Not(inner) => self.jump_if(inner, !outcome),
            Test::Any(tests) if !outcome && let Some([first, last]) = neighbours(tests) => {
                self.jump(Opcode::Unmarked, first, last)
            }
            Test::All(tests) | Test::Any(tests) if matches!(test, Test::Any(_)) == outcome => {
                tests.iter().flat_map(|test| self.jump_if(test, outcome)).collect()
            }
            Test::All(tests) | Test::Any(tests) => {
                let Some((last, others)) = tests.split_last() else { return self.always() };
                let decided: Jumps =
                    others.iter().flat_map(|test| self.jump_if(test, !outcome)).collect();
                let jumps = self.jump_if(last, outcome);
                self.land(decided);
                jumps
            }
            Test::Outputs(_) | Test::Earlier(_) => unreachable!("only requirements have these"),
        }
    }

    /// What a degree is the least of: cells, a constant, and the rest.
    fn parts<'g>(&self, grade: &'g Grade) -> (Vec<u16>, u16, Vec<&'g Grade>) {
        let (mut sources, mut cap, mut nested) = (Vec::new(), u16::MAX, Vec::new());
        for part in
            if let Grade::Least(parts) = grade { parts } else { std::slice::from_ref(grade) }
        {
            match part {
                Grade::Of(cell) => sources.push(self.cells.index(*cell)),
                Grade::Constant(degree) => cap = cap.min(self.scale.bits(*degree)),
                _ => nested.push(part),
            }
        }
        (sources, cap, nested)
    }

    /// Loads the least of some parts, unless there are none.
    pub(super) fn least(&mut self, sources: &[u16], cap: u16, nested: &[&Grade]) -> bool {
        let one = self.cells.one;
        for (index, grade) in nested.iter().enumerate() {
            if index == 0 {
                self.load(grade);
            } else {
                self.beside(grade, |this, cell| {
                    this.emit_with(Opcode::Least, WITH_DEGREE, [cell, one, u16::MAX])
                });
            }
        }
        let mut is_loaded = !nested.is_empty();
        let padded = if sources.is_empty() && cap < u16::MAX { &[one] } else { sources };
        for pair in padded.chunks(2) {
            let modifier = if std::mem::replace(&mut is_loaded, true) { WITH_DEGREE } else { 0 };
            self.emit_with(Opcode::Least, modifier, [pair[0], pair[pair.len() - 1], cap]);
        }
        is_loaded
    }

    /// Puts the loaded degree aside, loads another, and has `join` take the first back.
    fn beside(&mut self, grade: &Grade, join: impl FnOnce(&mut Self, u16)) {
        self.with_spare_cell(|this, cell| {
            this.emit(Opcode::Store, [cell, 0, 0]);
            this.load(grade);
            join(this, cell);
        });
    }

    fn load(&mut self, grade: &Grade) {
        let one = self.cells.one;
        match grade {
            Grade::Crisp(test) => {
                let fails = self.jump_if(test, false);
                self.emit(Opcode::Least, [one, one, u16::MAX]);
                let ends = self.always();
                self.land(fails);
                self.emit(Opcode::Least, [one, one, 0]);
                self.land(ends);
            }
            Grade::Greatest(parts) => {
                self.load(&parts[0]);
                for part in &parts[1..] {
                    match part {
                        Grade::Of(cell) => {
                            self.emit(Opcode::Higher, [self.cells.index(*cell), 0, 0])
                        }
                        _ => {
                            self.beside(part, |this, cell| this.emit(Opcode::Higher, [cell, 0, 0]))
                        }
                    }
                }
            }
            Grade::Inverse(_) | Grade::Earlier(_) => unreachable!("only requirements have these"),
            _ => {
                let (sources, cap, nested) = self.parts(grade);
                if !self.least(&sources, cap, &nested) {
                    self.emit(Opcode::Least, [one, one, cap]);
                }
            }
        }
    }

    fn store(&mut self, grade: &Grade, cell: u16) {
        self.load(grade);
        self.emit(Opcode::Store, [cell, 0, 0]);
    }
}

/// The first and last of some places in a row, if the tests ask only whether those are marked.
fn neighbours(tests: &[Test]) -> Option<[u16; 2]> {
    let &Test::Reaches(Cell::Place(first), _) = tests.first()? else { return None };
    let are_marked = (first..).zip(tests).all(|(place, test)| *test == Test::is_marked(place));
    are_marked.then_some([first as u16, (first + tests.len() - 1) as u16])
}
