//! A small diagram that tells some sets of states apart.
//!
//! It only has to be right within those sets. So it first forgets every cell that it can do without,
//! and then splits on the others in turn, merging the values that need no telling apart.

use std::cell::RefCell;

use hashbrown::HashMap;

use crate::base::error::Result;
use crate::program::ops::Cell;
use crate::verify::supervisor::diagram::{Diagram, Test};
use crate::verify::symbolic::set::{Set, Var};
use crate::verify::symbolic::system::System;

/// Sets that do not meet, each with the node that its states must reach.
type Targets = Vec<(u32, Set)>;

struct Fitter<'a> {
    system: &'a System<'a>,
    diagram: &'a mut Diagram,
    known: HashMap<Targets, u32>,
}

/// A cell, and its variables in order.
type Keyed = (Cell, Vec<Var>);

/// Remembers what each problem needs, because a guard and its explanation mostly ask the same.
#[derive(Default)]
pub(super) struct Fits(RefCell<HashMap<Vec<Set>, Narrowed>>);

/// Some sets over only the cells that are needed, and those cells.
type Narrowed = (Vec<Set>, Vec<Keyed>);

impl Fits {
    /// `None` if there are no states. The nearer a cell is to the variables `near`, the later it is forgotten.
    pub(super) fn fit(
        &self,
        system: &System<'_>,
        diagram: &mut Diagram,
        mut targets: Targets,
        near: &[Var],
    ) -> Result<Option<u32>> {
        targets.retain(|(_, states)| !states.is_empty());
        if targets.len() < 2 {
            return Ok(targets.first().map(|&(node, _)| node));
        }
        let (nodes, sets): (Vec<u32>, Vec<Set>) = targets.iter().cloned().unzip();
        let (sets, needed) = self
            .0
            .borrow_mut()
            .entry(sets)
            .or_insert_with(|| narrowed(system, targets, near))
            .clone();
        let targets = nodes.into_iter().zip(sets).collect();
        let node = Fitter { system, diagram, known: HashMap::new() }.split(targets, &needed)?;
        Ok(system.sets.check().map(|()| Some(node))?)
    }
}

/// The variables of what a device holds too, in order.
pub(super) fn visible_vars(system: &System<'_>) -> Vec<Var> {
    crate::program::sorted(
        system.sides[0].machine.visible.iter().flat_map(|&cell| system.vars_of(cell)),
    )
}

fn narrowed(system: &System<'_>, mut targets: Targets, near: &[Var]) -> Narrowed {
    let visible = &system.sides[0].machine.visible;
    let mut cells: Vec<Keyed> = visible.iter().map(|&cell| (cell, system.vars_of(cell))).collect();
    let is_visible = visible_vars(system);
    targets.iter_mut().for_each(|(_, states)| {
        *states = states.project(|var| is_visible.binary_search(&var).is_ok())
    });
    cells.retain(|(_, vars)| !vars.is_empty());
    cells.sort_by_cached_key(|(_, vars)| {
        std::cmp::Reverse(near.iter().map(|var| var.abs_diff(vars[0])).min())
    });
    let mut needed = forget_halves(&mut targets, &cells);
    needed.sort_by_key(|(_, vars)| vars[0]);
    (targets.into_iter().map(|(_, states)| states).collect(), needed)
}

/// The targets within some states and without some variables, if they still do not meet.
fn forget(targets: &Targets, within: Option<&Set>, vars: &[Var]) -> Option<Targets> {
    let mut kept = Targets::new();
    for (node, states) in targets {
        let states =
            within.map_or_else(|| states.exists(vars), |within| states.and_exists(within, vars));
        if kept.iter().any(|(_, other)| other.meets(&states)) {
            return None;
        }
        kept.extend((!states.is_empty()).then_some((*node, states)));
    }
    Some(kept)
}

/// Gives the cells that are needed. Few are, so it tries many at once.
fn forget_most(targets: &mut Targets, cells: &[Keyed]) -> Vec<Keyed> {
    if let Some(fewer) = forget(
        targets,
        None,
        &crate::program::sorted(cells.iter().flat_map(|(_, vars)| vars.clone())),
    ) {
        *targets = fewer;
        return Vec::new();
    }
    forget_halves(targets, cells)
}

fn forget_halves(targets: &mut Targets, cells: &[Keyed]) -> Vec<Keyed> {
    match cells.split_at(cells.len() / 2) {
        ([], only) => only.to_vec(),
        (early, late) => [forget_most(targets, early), forget_most(targets, late)].concat(),
    }
}

impl Fitter<'_> {
    fn split(&mut self, targets: Targets, cells: &[Keyed]) -> Result<u32> {
        self.system.sets.check()?;
        let (Some(((cell, vars), rest)), [_, _, ..]) = (cells.split_first(), &targets[..]) else {
            return Ok(targets.first().map_or(0, |&(node, _)| node));
        };
        if let Some(&node) = self.known.get(&targets) {
            return Ok(node);
        }
        let (sets, value) = (&self.system.sets, self.system.run(0).get(*cell));
        let merged = |from: u64, to: u64| {
            forget(&targets, Some(&(&sets.reaches(&value, from) - &sets.reaches(&value, to))), vars)
        };
        let (mut runs, mut from, end) = (Vec::new(), 0, 1 << vars.len());
        while from < end {
            // Doubles the run while it merges, and then halves the step.
            let (mut to, mut best, mut step, mut is_growing) =
                (from + 1, merged(from, from + 1).unwrap_or_default(), 1, true);
            while step > 0 && to < end {
                match merged(from, end.min(to + step)) {
                    Some(wider) => (to, best) = (end.min(to + step), wider),
                    None => is_growing = false,
                }
                step = if is_growing { 2 * step } else { step / 2 };
            }
            runs.push((from as u32, self.split(best, rest)?));
            from = to;
        }
        let node = self.choose(*cell, &runs)?;
        self.known.insert(targets, node);
        Ok(node)
    }

    /// Each run is its first value, and its node.
    fn choose(&mut self, cell: Cell, runs: &[(u32, u32)]) -> Result<u32> {
        let (below @ [_, ..], above) = runs.split_at(runs.len() / 2) else { return Ok(runs[0].1) };
        let test = Test::new(&self.system.sides[0].machine, cell, above[0].0);
        let (below, above) = (self.choose(cell, below)?, self.choose(cell, above)?);
        self.diagram.branch(test, below, above)
    }
}
