//! Bradley's IC3, in the form that Eén, Mishchenko and Brayton call PDR, with numbers in its cubes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::budget::Budget;
use super::engine::{Answer, Engine, Knowledge};
use super::evaluate::Values;
use super::frames::{Cube, Frames};
use super::solver::Solver;
use super::system::{Simulator, System};
use super::terms::{Bit, Id, Node};
use crate::base::cut_off::CutOff;

pub(crate) struct Ic3;

impl Engine for Ic3 {
    fn name(&self) -> &'static str {
        "IC3"
    }

    fn decide(
        &self,
        system: &mut System,
        known: &mut Knowledge,
        budget: &mut Budget<'_>,
    ) -> Result<Answer, CutOff> {
        let mut frames =
            Frames::new(system, known.invariant.clone(), std::mem::take(&mut known.lemmas), budget);
        let found = search(&mut frames, known);
        known.hardest = hardest(&frames);
        known.lemmas = frames.lemmas;
        Ok(match found? {
            Some(path) => follow(system, &path, budget)?.map_or(Answer::Open, Answer::Reached),
            None => Answer::Safe,
        })
    }
}

/// Cubes that lead from the start to bad states, or else an invariant in `known`.
fn search(frames: &mut Frames<'_, '_>, known: &mut Knowledge) -> Result<Option<Vec<Cube>>, CutOff> {
    loop {
        while let Some(bad) = frames.bad_cube()? {
            if let Some(path) = block(frames, bad, known)? {
                return Ok(Some(path));
            }
        }
        known.depth = known.depth.max(frames.last());
        frames.extend();
        if let Some(invariant) = frames.propagate()? {
            known.invariant.extend(invariant);
            return Ok(None);
        }
    }
}

fn block(
    frames: &mut Frames<'_, '_>,
    bad: Cube,
    known: &mut Knowledge,
) -> Result<Option<Vec<Cube>>, CutOff> {
    // Each cube, with the one that it leads to.
    let mut cubes: Vec<(Cube, Option<usize>)> = vec![(bad, None)];
    let mut queue = BinaryHeap::from([(Reverse(frames.last()), 0)]);
    while let Some((Reverse(frame), index)) = queue.pop() {
        let cube = cubes[index].0.clone();
        if frame == 0 || frames.has_start(&cube) {
            let path = std::iter::successors(Some(index), |&at| cubes[at].1);
            return Ok(Some(path.map(|at| cubes[at].0.clone()).collect()));
        }
        let until = if let Some(until) = frames.ruled_out_until(&cube, frame) {
            until
        } else if let Some(core) = frames.blocked(&cube, frame)? {
            let lemma = frames.widened(core, frame)?;
            if let Some(line) = frames.extrapolated(&lemma, frame)? {
                frames.learn(line, frame)?;
            } else if let Some(gap) = frames.gap_behind(&cube, &lemma)? {
                frames.learn(gap, frames.last())?;
            }
            frames.learn(lemma, frame)?
        } else {
            known.explored += 1;
            queue.extend([(Reverse(frame), index), (Reverse(frame - 1), cubes.len())]);
            cubes.push((frames.predecessors(&cube), Some(index)));
            continue;
        };
        // Trying it again later finds bugs that are further off than the frames reach.
        queue.extend((until < frames.last()).then_some((Reverse(until + 1), index)));
    }
    Ok(None)
}

/// Inputs that lead through some cubes. There may be none if the cubes rest on a product.
fn follow(
    system: &mut System,
    path: &[Cube],
    budget: &mut Budget<'_>,
) -> Result<Option<Vec<Values>>, CutOff> {
    let (mut simulator, inputs) = (Simulator::new(system, &[]), system.inputs());
    let mut steps = Vec::new();
    for cube in &path[1..] {
        budget.spend(20 * simulator.size())?;
        let mut fixed = system.fixed(&simulator.state(system));
        let mut query: Vec<Bit> = cube.iter().map(|&bit| system.next(bit)).collect();
        query.push(system.allowed);
        query.iter_mut().for_each(|bit| *bit = fixed.apply(&mut system.terms, *bit));
        let mut solver = Solver::default();
        if !solver.is_possible(&mut system.terms, &query, budget)? {
            return Ok(None);
        }
        solver.read(&system.terms, &inputs, &mut simulator.values);
        let Some(next) = simulator.successor(system) else { return Ok(None) };
        steps.push(simulator.values.clone());
        simulator.enter(system, &next);
    }
    Ok(simulator.values.holds(system.bad).then_some(steps))
}

fn hardest(frames: &Frames<'_, '_>) -> Vec<String> {
    const MOST_NAMED: usize = 4;
    let (terms, mut counts) = (&frames.system.terms, BTreeMap::<Id, usize>::new());
    for cube in frames.lemmas.iter().flatten() {
        let cone = terms.cone(cube.iter().map(|bit| bit.node()), |_| false);
        let numbers = cone.into_iter().filter(|&id| matches!(terms.node(id), Node::Integer(_)));
        numbers.for_each(|id| *counts.entry(id).or_default() += 1);
    }
    let mut ids: Vec<Id> = counts.keys().copied().collect();
    ids.sort_by_key(|id| Reverse(counts[id]));
    ids.into_iter().take(MOST_NAMED).filter_map(|id| terms.name(id).map(str::to_owned)).collect()
}
