//! Makes loops again of what an array was written out to, so that its code does not grow with it.
//!
//! Pieces of code are a loop if they differ only in their cells, and those are evenly spaced.

use std::collections::BTreeSet;

use super::Writer;
use super::code::{Access, Expr, Stmt, Type, helper, local, number, when};
use crate::model::names::array_of;

/// Fewer than these are smaller, and quicker, written out.
const FEWEST_ROUNDS: usize = 4;
const LONGEST_ROUND: usize = 8;

/// How the members' values come to one.
#[derive(Clone, Copy)]
pub(super) enum Fold {
    All,
    Any,
    Sum,
    /// With this helper.
    Extreme(&'static str),
}

/// Some code with a blank for each cell, and those cells.
struct Pattern {
    shape: Vec<Stmt>,
    holes: Vec<i64>,
}

impl Writer<'_> {
    fn has_arrays(&self) -> bool {
        let device = self.device;
        !(device.variable_arrays.is_empty() && device.flag_arrays.is_empty())
    }

    /// What may differ from round to round: the array that it is in, and where it is.
    fn hole(&self, expr: &Expr) -> Option<(Expr, i64)> {
        let first = |cell: usize| self.layout.field(cell).map_or(cell, |field| field.first);
        Some(match *expr {
            Expr::Cell(cell) => (Expr::Cell(first(cell)), cell as i64),
            Expr::Pair(cell) => (Expr::Pair(first(cell)), cell as i64),
            Expr::Reading(index, ref field) => {
                (Expr::Reading(0, array_of(field)?.0.to_owned()), index as i64)
            }
            Expr::Transition(id) => (Expr::Transition(0), id as i64),
            _ => return None,
        })
    }

    fn pattern(&self, code: &[Stmt]) -> Pattern {
        let (mut shape, mut holes) = (code.to_vec(), Vec::new());
        Stmt::rewrite(&mut shape, &mut |expr| {
            let Some((array, hole)) = self.hole(expr) else { return false };
            holes.push(hole);
            *expr = array;
            true
        });
        Stmt::forget_comments(&mut shape);
        Pattern { shape, holes }
    }

    /// One round of a loop that does what the first statements do, and how many rounds there are.
    fn round_of(
        &self,
        code: &[Stmt],
        patterns: &[Pattern],
        length: usize,
    ) -> Option<(Vec<Stmt>, usize)> {
        let first = patterns.get(..length)?;
        let is_alike =
            |round: &&[Pattern]| round.iter().zip(first).all(|(a, b)| a.shape == b.shape);
        let distances = |round: &[Pattern]| -> Vec<i64> {
            round
                .iter()
                .zip(first)
                .flat_map(|(later, start)| later.holes.iter().zip(&start.holes).map(|(a, b)| a - b))
                .collect()
        };
        let strides = distances(patterns.chunks_exact(length).nth(1).filter(is_alike)?);
        let is_even = |(round, count): &(&[Pattern], i64)| {
            is_alike(round)
                && distances(round).into_iter().eq(strides.iter().map(|stride| stride * count))
        };
        let rounds = patterns.chunks_exact(length).zip(0..).take_while(is_even).count();
        let is_plain = |statement: &Stmt| {
            !matches!(
                statement,
                Stmt::Let(..) | Stmt::Continue | Stmt::Break | Stmt::For(..) | Stmt::Empty(_)
            )
        };
        let mut can_loop =
            strides.iter().all(|&stride| stride >= 0) && strides.iter().any(|&stride| stride > 0);
        Stmt::for_each(&code[..length], &mut |statement| can_loop &= is_plain(statement));
        let (mut body, mut strides) =
            (can_loop.then(|| code[..length].to_vec())?, strides.into_iter());
        Stmt::rewrite(&mut body, &mut |expr| {
            let stride = self.hole(expr).and_then(|_| strides.next());
            if let Some(stride @ 1..) = stride {
                *expr = Expr::Member(expr.clone().into(), stride as usize);
            }
            stride.is_some()
        });
        Some((body, rounds))
    }

    fn patterns(&self, code: &[Stmt]) -> Vec<Pattern> {
        code.chunks(1).map(|one| self.pattern(one)).collect()
    }

    /// The code of any member, with `i` as its index, from that of each.
    pub(super) fn for_any_member(&self, each: &[Vec<Stmt>]) -> Vec<Stmt> {
        let code = each.concat();
        let found = self.round_of(&code, &self.patterns(&code), each[0].len());
        let (body, rounds) = found.unwrap_or((each[0].clone(), 1));
        assert_eq!(rounds, each.len(), "the members of an array are alike, and evenly spaced");
        body
    }

    pub(super) fn looped(&mut self, code: Vec<Stmt>) -> Vec<Stmt> {
        if !self.has_arrays() || code.len() < FEWEST_ROUNDS {
            return code;
        }
        let (patterns, mut done, mut kept) = (self.patterns(&code), 0, Vec::new());
        while done < code.len() {
            let round = |length| {
                self.round_of(&code[done..], &patterns[done..], length)
                    .filter(|&(_, rounds)| rounds >= FEWEST_ROUNDS)
            };
            match (1..=LONGEST_ROUND).find_map(round) {
                Some((mut body, rounds)) => {
                    done += body.len() * rounds;
                    kept.extend(self.hoist(&mut body, rounds));
                    kept.push(Stmt::For("i".to_owned(), rounds, body));
                }
                None => {
                    kept.push(code[done].clone());
                    done += 1;
                }
            }
        }
        kept
    }

    /// The cells that an expression names in so many rounds, or `None` if it reads something else too.
    fn cells_in(&self, expr: &Expr, rounds: usize) -> Option<BTreeSet<usize>> {
        let (mut cells, mut is_told) = (BTreeSet::new(), true);
        expr.for_each(&mut |inner| match inner {
            Expr::Member(first, stride) if let Some((_, first)) = self.hole(first) => {
                cells.extend((0..rounds).map(|round| first as usize + round * stride))
            }
            Expr::Cell(cell) | Expr::Pair(cell) => _ = cells.insert(*cell),
            Expr::Call(name, ..) => match self.folds.iter().find(|fold| fold.0 == *name) {
                Some((.., read)) => cells.extend(read),
                None => is_told = false,
            },
            Expr::Local(..) | Expr::Reading(..) | Expr::At(..) => is_told = false,
            _ => {}
        });
        is_told.then_some(cells)
    }

    /// Takes what is the same in every round out of a loop, and gives the statements that come before it.
    fn hoist(&mut self, body: &mut [Stmt], rounds: usize) -> Vec<Stmt> {
        let (mut written, mut is_told) = (BTreeSet::new(), true);
        Stmt::for_each(body, &mut |statement| match statement {
            Stmt::Set(target, _) => {
                written.extend(self.cells_in(target, rounds).unwrap_or_default())
            }
            Stmt::Do(_) => is_told = false,
            _ => {}
        });
        let is_same = |expr: &Expr| {
            let mut varies = false;
            expr.for_each(&mut |inner| varies |= matches!(inner, Expr::Member(..)));
            is_told
                && !varies
                && self.cells_in(expr, rounds).is_some_and(|read| read.is_disjoint(&written))
        };
        let mut before: Vec<Stmt> = Vec::new();
        let mut aside = |value: Expr| {
            let name = format!("same{}", self.hoisted + before.len());
            let hoisted = local(&name, value.kind());
            before.push(Stmt::Let(name, value));
            hoisted
        };
        Stmt::rewrite(body, &mut |expr| {
            match expr {
                Expr::All(parts) if parts.iter().filter(|part| is_same(part)).count() > 1 => {
                    let (same, others): (Vec<Expr>, Vec<Expr>) =
                        std::mem::take(parts).into_iter().partition(is_same);
                    *parts = [aside(Expr::All(same))].into_iter().chain(others).collect();
                }
                Expr::Call(..) if is_same(expr) => *expr = aside(expr.clone()),
                _ => {}
            }
            false
        });
        self.hoisted += before.len();
        before
    }

    /// Makes each loop that one assignment repeats only once, and gives the statements that come before it.
    pub(super) fn share_calls(&mut self, assignment: &mut [Stmt]) -> Vec<Stmt> {
        let (mut calls, mut before) = (Vec::new(), Vec::new());
        Stmt::for_each_expr(assignment, &mut |inner| {
            calls.extend(matches!(inner, Expr::Call(..)).then(|| inner.clone()))
        });
        for (index, call) in calls.iter().enumerate() {
            if calls[..index].iter().filter(|earlier| *earlier == call).count() == 1 {
                let name = format!("same{}", self.hoisted);
                self.hoisted += 1;
                Stmt::rewrite(assignment, &mut |inner| {
                    let is_it = inner == call;
                    if is_it {
                        *inner = local(&name, call.kind());
                    }
                    is_it
                });
                before.push(Stmt::Let(name, call.clone()));
            }
        }
        before
    }

    /// The same parts, with a call in the place of each run of members.
    pub(super) fn folded(&mut self, parts: Vec<Expr>, fold: Fold) -> Vec<Expr> {
        if !self.has_arrays() || parts.len() < FEWEST_ROUNDS {
            return parts;
        }
        let code: Vec<Stmt> = parts.iter().cloned().map(Stmt::Do).collect();
        let (patterns, mut done, mut kept) = (self.patterns(&code), 0, Vec::new());
        while done < code.len() {
            let found = self
                .round_of(&code[done..], &patterns[done..], 1)
                .filter(|&(_, rounds)| rounds >= FEWEST_ROUNDS);
            if let Some((body, rounds)) = found
                && let [Stmt::Do(each)] = &body[..]
                && let Some(read) = self.cells_in(each, rounds)
            {
                kept.push(self.fold(fold, [&parts[done], each], rounds, read));
                done += rounds;
            } else {
                kept.push(parts[done].clone());
                done += 1;
            }
        }
        kept
    }

    fn fold(
        &mut self,
        fold: Fold,
        [first, each]: [&Expr; 2],
        rounds: usize,
        read: BTreeSet<usize>,
    ) -> Expr {
        let (kind, each) = (each.kind(), each.clone());
        let found = local("found", kind);
        let search = |test: Expr, answer: bool| {
            vec![
                Stmt::For(
                    "i".to_owned(),
                    rounds,
                    vec![when(test, vec![Stmt::Return(number(answer, Type::Bool))])],
                ),
                Stmt::Return(number(!answer, Type::Bool)),
            ]
        };
        let gather = |start: Expr, next: Expr| {
            vec![
                Stmt::Let("found".to_owned(), start),
                Stmt::For("i".to_owned(), rounds, vec![Stmt::Set(found.clone(), next)]),
                Stmt::Return(found.clone()),
            ]
        };
        let (what, body) = match fold {
            Fold::All => ("all", search(each.negated(), false)),
            Fold::Any => ("any", search(each, true)),
            Fold::Sum => ("sum", gather(number(0, kind), found.clone().with("+", each))),
            Fold::Extreme(name) => {
                (name, gather(first.clone(), helper(name, [found.clone(), each], kind)))
            }
        };
        let known = self.folds.iter().find(|fold| fold.1 == body).map(|fold| fold.0.clone());
        let name = known.unwrap_or_else(|| {
            let name = self.claim(what, "members");
            self.folds.push((name.clone(), body.clone(), read));
            self.add(
                &name,
                format!("`{what}`, over the members of an array."),
                Access::Reads,
                &[],
                body,
            );
            name
        });
        Expr::Call(name, vec![Expr::Cells], kind)
    }
}
