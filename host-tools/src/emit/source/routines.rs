//! From a routine's operations to statements.

use std::collections::BTreeSet;

use super::Writer;
use super::code::{Expr, Stmt, Type, act, degree, flag, local, number, stored, when};
use super::loops::Fold;
use crate::base::text::format_duration;
use crate::program::ClockId;
use crate::program::ops::{Bound, Cell, Grade, Op, Shortcut, Test};
use crate::quantise::notes;

/// More cells than these in a row are emptied by a loop.
const MOST_STORES: usize = 12;

pub(super) fn fired() -> Expr {
    local("fired", Type::Flags)
}

impl Writer<'_> {
    /// Its statements, after those that declare its scratch cells.
    pub(super) fn routine(&mut self, ops: &[Op]) -> Vec<Stmt> {
        let mut body = self.block(ops);
        let mut locals = BTreeSet::new();
        let mut note = |read: &Expr| {
            if let Expr::Local(name, _) = read
                && let Some(Ok(index)) = name.strip_prefix('t').map(str::parse::<usize>)
            {
                locals.insert(index);
            }
        };
        Stmt::for_each_expr(&body, &mut note);
        let (mut declared, mut written) = (Vec::new(), BTreeSet::new());
        // It is pruned if nothing reads it.
        declared.push(Stmt::Let("whole".to_owned(), number(0, Type::U32)));
        for index in locals {
            declared.push(Stmt::Let(format!("t{index}"), number(0, Type::Fast)));
        }
        declared.extend(self.declare_tallies());
        // They are 0 already when the routine first empties them.
        body.retain(|statement| {
            let is_idle = matches!(statement, Stmt::Set(Expr::Local(name, _), Expr::Number(0, _)) if !written.contains(name));
            Stmt::for_each(std::slice::from_ref(statement), &mut |inner| {
                written.extend(if let Stmt::Set(Expr::Local(name, _), _) = inner { Some(name.clone()) } else { None });
            });
            !is_idle
        });
        [declared, body].concat()
    }

    pub(super) fn block(&mut self, mut ops: &[Op]) -> Vec<Stmt> {
        let mut block = Vec::new();
        loop {
            ops = match ops {
                [] => return self.looped(block),
                [Op::Stop(stopped), Op::Start(started), rest @ ..] if stopped == started => {
                    let ms = self.length(*started);
                    block.push(Stmt::Comment(notes::clock(self.program, *started)));
                    block.extend(self.set_clock(*started, ms));
                    rest
                }
                // The report comes last, because what follows it reads the cells afresh.
                [Op::Fire(transition), rest @ ..] => {
                    let (raises, rest) = rest
                        .split_at(rest.iter().take_while(|op| matches!(op, Op::Raise(..))).count());
                    block.extend([
                        Stmt::Comment(notes::transition(self.program, *transition)),
                        Stmt::Set(fired(), flag("FIRED")),
                    ]);
                    block.extend(
                        self.block(raises)
                            .into_iter()
                            .chain([Stmt::Report(Expr::Transition(*transition))]),
                    );
                    block.extend(
                        self.device.transitions[*transition]
                            .commands
                            .iter()
                            .copied()
                            .map(Stmt::Command),
                    );
                    rest
                }
                [op, rest @ ..] => {
                    block.extend(self.op(op));
                    rest
                }
            };
        }
    }

    /// Each output comes with the flag that says that it has been marked.
    fn gather(&mut self, outputs: &[(usize, Cell)], rules: &[Op]) -> Vec<Stmt> {
        let (mut spare, mut copies) = (self.program.routines.scratch, Vec::new());
        for &(output, flag) in outputs {
            let places = self.device.outputs[output].places.clone();
            let waiting: Vec<Cell> = Cell::Scratch(spare).run(places.len()).collect();
            let pairs = places.map(Cell::Place).zip(waiting.clone());
            let is_marked =
                Test::any(waiting.iter().map(|&cell| Test::Reaches(cell, Bound::POSITIVE)));
            let copy = pairs.clone().map(|(into, from)| Op::Copy { into, from });
            copies.extend(Op::when(is_marked, copy.chain([Op::Number(flag, 1)]).collect()));
            self.gathered.extend(pairs.chain([(flag, flag)]));
            spare += waiting.len();
        }
        let first = self.program.routines.scratch;
        let body = [self.op(&Op::Empty(Cell::Scratch(first), spare - first)), self.block(rules)];
        self.gathered.clear();
        [body.concat(), self.block(&copies)].concat()
    }

    /// `None` where it is always 0.
    pub(super) fn place_of(&self, cell: Cell) -> Option<Expr> {
        Some(match self.gathered.get(&cell).copied().unwrap_or(cell) {
            Cell::Scratch(index) => local(&format!("t{index}"), Type::Fast),
            Cell::Expired(clock) if self.is_format_1 => {
                self.is_passing_time.then(|| local(&format!("due{}", clock.index()), Type::U16))?
            }
            Cell::Position(variable) if let Some(staged) = self.staged.get(&variable) => {
                staged.clone()
            }
            _ if self.program.width(cell) > 1 => Expr::Pair(self.cells.index(cell).into()),
            _ => stored(self.cells.index(cell)),
        })
    }

    pub(super) fn cell(&self, cell: Cell) -> Expr {
        self.place_of(cell).unwrap_or(degree(0))
    }

    fn set(&self, cell: Cell, value: Expr) -> Vec<Stmt> {
        self.place_of(cell).map(|target| Stmt::Set(target, value)).into_iter().collect()
    }

    pub(super) fn position_type(&self, variable: usize) -> Type {
        if self.device.variables[variable].is_wide() { Type::U32 } else { Type::U16 }
    }

    /// A wide position takes two cells.
    pub(super) fn write_position(&self, cell: Cell, position: Expr) -> Vec<Stmt> {
        match (cell, position.kind()) {
            (Cell::Scratch(index), Type::U32) => {
                let whole = local("whole", Type::U32);
                let halves = [
                    self.set(cell, whole.clone().to(Type::U16)),
                    self.set(Cell::Scratch(index + 1), whole.clone().by(">>", 16).to(Type::U16)),
                ];
                [vec![Stmt::Set(whole, position)], halves.concat()].concat()
            }
            _ if self.program.width(cell) > 1 => self.set(cell, position.to(Type::U32)),
            _ => self.set(cell, position),
        }
    }

    fn length(&mut self, clock: ClockId) -> Expr {
        match self.program.lengths.get(&clock) {
            Some(ms) => self.sum(ms, self.kind_of(ms)).to(Type::U32),
            None => {
                let ms = self.program.clocks[clock].ms as u32;
                number(ms, Type::U32).noted(format_duration(ms))
            }
        }
    }

    /// The milliseconds that it has left.
    pub(super) fn clock(&self, clock: ClockId) -> Expr {
        Expr::Pair(self.layout.clock(clock))
    }

    fn set_clock(&self, clock: ClockId, ms: Expr) -> Vec<Stmt> {
        let set = Stmt::Set(self.clock(clock), ms);
        [vec![set], self.set(Cell::Expired(clock), degree(0))].concat()
    }

    /// Writes one value to some cells in a row.
    pub(super) fn fill(&self, cells: std::ops::Range<u16>, value: u16) -> Vec<Stmt> {
        if value == 0 && cells.len() > MOST_STORES {
            return vec![Stmt::Empty(cells.start.into()..cells.end.into())];
        }
        cells.map(|cell| Stmt::Set(stored(cell), degree(value))).collect()
    }

    fn op(&mut self, op: &Op) -> Vec<Stmt> {
        match *op {
            Op::If(ref test, ref then, ref otherwise) => match self.test(test) {
                Expr::Number(holds, _) => self.block(if holds == 1 { then } else { otherwise }),
                test => vec![Stmt::If(test, self.block(then), self.block(otherwise))],
            },
            Op::Repeat(ref body) => {
                let (mut goes_back, block) = (false, self.block(body));
                Op::for_each(body, &mut |op| goes_back |= *op == Op::Again);
                if goes_back {
                    vec![Stmt::Loop([block, vec![Stmt::Break]].concat())]
                } else {
                    block
                }
            }
            Op::Empty(cell, _) | Op::Number(cell, _) if self.gathered.contains_key(&cell) => {
                Vec::new()
            }
            Op::Again => vec![Stmt::Continue],
            Op::Fire(_) => self.block(std::slice::from_ref(op)),
            Op::Empty(Cell::Place(first), count) => {
                self.fill(first as u16..(first + count) as u16, 0)
            }
            Op::Empty(first, count) => {
                first.run(count).flat_map(|cell| self.set(cell, degree(0))).collect()
            }
            Op::Keep(cell, ref grade) | Op::Raise(cell, ref grade) => {
                let value = self.grade(grade);
                let is_whole = matches!(op, Op::Keep(..)) || value == degree(u16::MAX);
                let comments = notes::definition(self.program, cell).map(Stmt::Comment).into_iter();
                let set =
                    self.set(cell, if is_whole { value } else { self.cell(cell).greater(value) });
                comments.chain(set).collect()
            }
            Op::Number(cell, value) => self.write_position(cell, number(value, Type::U16)),
            Op::Copy { into, from: from @ Cell::Scratch(index) }
                if self.program.width(into) > 1 =>
            {
                let high = self.cell(Cell::Scratch(index + 1)).to(Type::U32).by("<<", 16);
                self.write_position(into, high.with("|", self.cell(from).to(Type::U32)))
            }
            Op::Copy { into, from } => self.set(into, self.cell(from)),
            Op::Shortcut(ref shortcut, ref plain) => match &**shortcut {
                Shortcut::Table(table, before) => self.rule_table(table, before),
                Shortcut::Gathering(outputs) => self.gather(outputs, plain),
            },
            Op::Round(cell, ref sum, ref rounding) => {
                let position = self.round(sum, rounding);
                let derived = notes::definition(self.program, cell).map(Stmt::Comment);
                let position = match position {
                    Expr::Number(at, _) => position.noted(self.meaning(cell, at as u32)),
                    _ => position,
                };
                let mut code = self.write_position(cell, position);
                let once = self.share_calls(&mut code[..1]);
                derived.into_iter().chain(once).chain(code).collect()
            }
            Op::Match(variable) => self.match_at(variable, self.cell(Cell::Position(variable))),
            Op::Unmatch(at) => {
                let (negated, end) = (
                    self.cells.mismatches(self.device.variables[at].words.clone()),
                    self.cells.bounds[at + 1],
                );
                [
                    self.fill(self.cells.bounds[at]..end - negated.len() as u16, 0),
                    self.fill(negated, u16::MAX),
                ]
                .concat()
            }
            Op::Start(clock) => {
                let run = act("keep_running", self.clock(clock), [self.length(clock)]);
                vec![
                    Stmt::Comment(notes::clock(self.program, clock)),
                    self.place_of(Cell::Expired(clock))
                        .map_or(run.clone(), |due| when(due.by("==", 0), vec![run])),
                ]
            }
            Op::Stop(clock) => self.set_clock(clock, number(0, Type::U32)),
            Op::Weigh { transition, output } => self.vote(transition, output),
            Op::Blend(output) => self.conclude(output),
            Op::Default(output) => self.reset(output),
            Op::Signal => unreachable!("a device runs no requirement"),
        }
    }

    /// What a number in a cell stands for, if that is a position.
    fn meaning(&self, cell: Cell, number: u32) -> Option<String> {
        let Cell::Position(variable) = cell else { return None };
        notes::value(self.program, variable, number as usize)
    }

    pub(super) fn test(&mut self, test: &Test) -> Expr {
        let at_least = |value: Expr, least: u32, note: Option<String>| {
            let bound = |least: u32| number(least, value.kind()).noted(note.clone());
            match least {
                0 => number(1, Type::Bool),
                1 if note.is_none() => value.by("!=", 0),
                _ if value.kind() == Type::U32 => value.clone().with(">=", bound(least)),
                65_535 => value.clone().with("==", bound(least)),
                65_536.. => number(0, Type::Bool),
                _ => value.clone().with(">=", bound(least)),
            }
        };
        match test {
            Test::Reaches(cell, bound) => {
                let is_crisp =
                    matches!(*cell, Cell::Place(place) if self.device.places[place].is_crisp);
                match u32::from(self.device.scale.least(*bound)) {
                    least @ ..=1 => at_least(self.cell(*cell), least, None),
                    _ if is_crisp => at_least(self.cell(*cell), 1, None),
                    least => at_least(self.cell(*cell), least, Some(notes::bound(*bound))),
                }
            }
            Test::From(cell, least) => {
                at_least(self.cell(*cell), *least, self.meaning(*cell, *least))
            }
            Test::NotNegative(sum) => self.is_not_negative(sum),
            Test::Not(inner) => self.test(inner).negated(),
            Test::All(tests) => self.join(tests, true),
            Test::Any(tests) => self.join(tests, false),
            Test::Outputs(_) | Test::Earlier(_) => unreachable!("only requirements have these"),
        }
    }

    /// The cell that a test compares, the bound, and whether it asks to reach that.
    fn bound(&self, test: &Test) -> Option<(Cell, u32, bool)> {
        match test {
            Test::Reaches(cell @ Cell::Place(place), _) if self.device.places[*place].is_crisp => {
                Some((*cell, 1, true))
            }
            Test::Reaches(cell, bound) => {
                Some((*cell, self.device.scale.least(*bound).into(), true))
            }
            Test::From(cell, least) => Some((*cell, *least, true)),
            Test::Not(inner) => {
                self.bound(inner).map(|(cell, least, reaches)| (cell, least, !reaches))
            }
            _ => None,
        }
    }

    /// Compilers warn of a test that cannot vary, so it is left out.
    fn join(&mut self, tests: &[Test], are_all: bool) -> Expr {
        let mut open: hashbrown::HashMap<Cell, [u32; 2]> = Default::default();
        for (cell, bound, reaches) in tests.iter().filter_map(|test| self.bound(test)) {
            let [low, high] = open.entry(cell).or_insert([0, u32::MAX]);
            if reaches == are_all { *low = bound.max(*low) } else { *high = bound.min(*high) }
        }
        let (idle, decisive) = (number(are_all, Type::Bool), number(!are_all, Type::Bool));
        let parts = tests.iter().map(|part| self.test(part)).filter(|part| *part != idle).collect();
        let mut parts = self.folded(parts, if are_all { Fold::All } else { Fold::Any });
        match parts.len() {
            _ if parts.contains(&decisive) || open.values().any(|[low, high]| low >= high) => {
                decisive
            }
            0 | 1 => parts.pop().unwrap_or(idle),
            _ if are_all => Expr::All(parts),
            _ => Expr::Any(parts),
        }
    }

    pub(super) fn grade(&mut self, grade: &Grade) -> Expr {
        match grade {
            Grade::Constant(value) => degree(self.device.scale.bits(*value)),
            Grade::Of(cell) => self.cell(*cell),
            Grade::Crisp(test) => self.test(test).choose(degree(u16::MAX), degree(0)),
            Grade::Least(parts) => {
                balanced(parts.iter().map(|part| self.grade(part)).collect(), Expr::lesser)
            }
            Grade::Greatest(parts) => {
                balanced(parts.iter().map(|part| self.grade(part)).collect(), Expr::greater)
            }
            Grade::Inverse(_) | Grade::Earlier(_) => unreachable!("only requirements have these"),
        }
    }
}

/// A long chain would nest deeper than compilers allow.
pub(super) fn balanced(mut parts: Vec<Expr>, join: impl Fn(Expr, Expr) -> Expr + Copy) -> Expr {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let later = parts.split_off(parts.len().div_ceil(2));
    join(balanced(parts, join), balanced(later, join))
}
