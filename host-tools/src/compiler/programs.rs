//! The records of transitions, and of the groups that an input concerns.

use std::collections::BTreeSet;

use fuzzy_petri::internal::REPEATED;

use super::cells::Cells;
use super::halves;
use super::scale::Scale;
use crate::model::schedule::{Group, Schedule};
use crate::model::{Model, Transition};

pub(super) struct Programs<'a> {
    pub(super) model: &'a Model,
    pub(super) cells: &'a Cells,
    scale: &'a Scale,
    /// For each place, the timers that it is an input of. Empty in a net without timers.
    timers: Vec<Vec<u16>>,
}

impl<'a> Programs<'a> {
    pub(super) fn new(
        model: &'a Model,
        schedule: &Schedule,
        cells: &'a Cells,
        scale: &'a Scale,
    ) -> Self {
        let mut timers =
            vec![Vec::new(); if schedule.timers.is_empty() { 0 } else { model.places.len() }];
        for (timer, (_, group)) in (0..).zip(&schedule.timers) {
            group.inputs().for_each(|place| timers[place].push(timer));
        }
        Self { model, cells, scale, timers }
    }

    /// The timers that a firing may start or stop.
    fn timers_touched(&self, transition: &Transition) -> BTreeSet<u16> {
        let places = transition
            .inputs
            .iter()
            .copied()
            .chain(transition.arcs.iter().map(|&(place, _)| place));
        let moved = places.filter(|&place| !self.model.only_reads(transition, place));
        moved.filter_map(|place| self.timers.get(place)).flatten().copied().collect()
    }

    /// Only a plain net's transitions can be fired by name, and so need their `inputs`.
    pub(super) fn body(&self, transition: &Transition, is_plain: bool) -> Vec<u16> {
        let inputs = if is_plain { &transition.inputs[..] } else { &[] };
        let beta = |place: usize, beta| {
            if self.model.places[place].crisp { 0 } else { self.scale.bits(beta) }
        };
        let arcs: Vec<_> = self
            .arcs(transition, false)
            .map(|(place, degree)| [place as u16, beta(place, degree)])
            .collect();
        let head = [self.scale.bound(transition.threshold), inputs.len() as u16, arcs.len() as u16];
        let mut record: Vec<u16> = head
            .into_iter()
            .chain(inputs.iter().map(|&place| place as u16))
            .chain(arcs.into_iter().flatten())
            .collect();
        if !self.timers.is_empty() {
            let timers = self.timers_touched(transition);
            record.extend([timers.len() as u16].into_iter().chain(timers));
        }
        record
    }

    /// The arcs into outputs, or the others.
    fn arcs(
        &self,
        transition: &Transition,
        into_outputs: bool,
    ) -> impl Iterator<Item = (usize, f64)> {
        self.model
            .producing_arcs(transition)
            .filter(move |&(place, _)| self.model.places[place].output.is_some() == into_outputs)
    }

    /// Whether a firing waits for the end of its step. One that only drives outputs need not.
    fn is_deferred(&self, transition: &Transition) -> bool {
        self.model.is_switch(transition)
            || self.arcs(transition, false).next().is_some()
            || self.arcs(transition, true).next().is_none()
    }

    /// `offered` are the groups of the input's event or variable.
    pub(super) fn program(&self, groups: &[Group], offered: &[Group]) -> Vec<u16> {
        let lapsing = crate::model::schedule::lapsing_places(self.model, offered);
        let mut record = vec![groups.len() as u16 + u16::from(!lapsing.is_empty())];
        if !lapsing.is_empty() {
            record.extend([0, 0, 0, lapsing.len() as u16, 0, 0]);
            record.extend(lapsing.into_iter().map(|place| place as u16));
        }
        record.extend(groups.iter().flat_map(|group| self.group(group)));
        record
    }

    pub(super) fn group(&self, group: &Group) -> Vec<u16> {
        let thresholds = group
            .members
            .iter()
            .map(|&member| self.scale.bound(self.model.transitions[member].threshold));
        let runs = self.runs(&group.members);
        let mut record = vec![
            self.scale.bound(group.min_match),
            thresholds.max().unwrap_or(1),
            group.taken.len() as u16,
        ];
        record.push(group.inputs().count() as u16);
        record.extend(halves(runs.len() as u32));
        record.extend(group.inputs().map(|place| place as u16).chain(runs));
        record
    }

    /// The cells that hold these groups' firings until the end of a step.
    pub(super) fn deferred_cells<'g>(&self, groups: impl IntoIterator<Item = &'g Group>) -> usize {
        2 * groups
            .into_iter()
            .flat_map(|group| &group.members)
            .filter(|&&member| self.is_deferred(&self.model.transitions[member]))
            .count()
    }

    /// Each member's first row, in order, so that firings are reported in order. Then the other
    /// rows, output by output.
    fn rows(&self, members: &[usize]) -> Vec<Row> {
        let (mut firsts, mut others) = (Vec::new(), Vec::new());
        for &member in members {
            let transition = &self.model.transitions[member];
            let mut conditions: Vec<u16> =
                transition.conditions().filter_map(|word| self.cells.words[word]).collect();
            conditions.sort_unstable();
            conditions.dedup();
            let flag = |place: usize| {
                self.model.places[place].output.map_or(0, |output| self.cells.end() + output as u16)
            };
            let drives = self
                .arcs(transition, true)
                .map(|(place, beta)| (flag(place), [place as u16, self.scale.bits(beta)]));
            let effects =
                self.is_deferred(transition).then_some((0, [0, 0])).into_iter().chain(drives);
            let mut rows = effects.map(|(flag, drive)| Row {
                flag,
                conditions: conditions.clone(),
                transition: REPEATED,
                drive,
            });
            firsts.extend(rows.next().map(|row| Row { transition: member as u16, ..row }));
            others.extend(rows);
        }
        others.sort_by_key(|row| row.flag);
        firsts.extend(others);
        firsts
    }

    /// Joins neighbours for as long as each has one condition at most that the others do not share.
    fn runs(&self, members: &[usize]) -> Vec<u16> {
        let rows = self.rows(members);
        let (mut record, mut rest) = (Vec::new(), &rows[..]);
        while let Some(first) = rest.first() {
            let (mut shared, mut longest, mut length) =
                (first.conditions.clone(), first.conditions.len(), 1);
            for next in
                rest.iter().take(u16::MAX.into()).skip(1).take_while(|next| next.flag == first.flag)
            {
                let common: Vec<u16> = shared
                    .iter()
                    .copied()
                    .filter(|cell| next.conditions.binary_search(cell).is_ok())
                    .collect();
                longest = match longest.max(next.conditions.len()) {
                    longest if longest > common.len() + 1 => break,
                    longest => longest,
                };
                (shared, length) = (common, length + 1);
            }
            shared.truncate(longest.saturating_sub(1));
            let driven = first
                .flag
                .checked_sub(self.cells.end())
                .map_or(0..0, |output| self.model.outputs[usize::from(output)].places.clone());
            record.extend([
                shared.len() as u16,
                length as u16,
                first.flag,
                driven.start as u16,
                driven.len() as u16,
            ]);
            record.extend(&shared);
            for row in rest.split_off(..length).unwrap_or_default() {
                let own = row.conditions.iter().find(|cell| shared.binary_search(cell).is_err());
                record.extend([
                    own.copied().unwrap_or(self.cells.one),
                    row.transition,
                    row.drive[0],
                    row.drive[1],
                ]);
            }
        }
        record
    }
}

/// One thing that a member does: it drives the output with this flag, or for 0 follows its arcs.
struct Row {
    flag: u16,
    conditions: Vec<u16>,
    transition: u16,
    drive: [u16; 2],
}
