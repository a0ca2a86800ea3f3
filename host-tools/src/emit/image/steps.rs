//! The records of transitions, and of the groups that an input concerns.

use fuzzy_petri::internal::REPEATED;

use crate::program::{Action, Group, Program, Step};
use crate::quantise::{Quantised, halves};

pub(super) struct Steps<'a> {
    pub(super) program: &'a Program<'a>,
    pub(super) device: &'a Quantised,
}

/// Whether a firing waits for the end of its step. One that only drives outputs need not.
fn is_deferred(action: &Action<'_>) -> bool {
    action.is_switch() || !action.puts.is_empty() || action.drives.is_empty()
}

impl Steps<'_> {
    /// Only a plain net's transitions can be fired by name, and so need their input places.
    pub(super) fn body(&self, index: usize) -> Vec<u16> {
        let transition = &self.device.transitions[index];
        let inputs = if self.device.is_plain { &transition.taken[..] } else { &[] };
        let mut record =
            vec![transition.threshold, inputs.len() as u16, transition.puts.len() as u16];
        record.extend(inputs.iter().map(|&place| place as u16));
        record.extend(
            transition.puts.iter().flat_map(|&(place, beta)| [place as u16, beta.unwrap_or(0)]),
        );
        if !self.program.timers.is_empty() {
            let timers = &self.program.actions[index].timers;
            record.push(timers.len() as u16);
            record.extend(timers.iter().map(|&timer| timer as u16));
        }
        record
    }

    pub(super) fn step(&self, step: &Step) -> Vec<u16> {
        let mut record = vec![step.groups.len() as u16];
        record.extend(step.groups.iter().flat_map(|group| self.group(group)));
        record
    }

    pub(super) fn group(&self, group: &Group) -> Vec<u16> {
        let thresholds =
            group.members.iter().map(|&member| self.device.transitions[member].threshold);
        let runs = self.runs(&group.members);
        let mut record = vec![
            self.device.scale.bound(group.min_match),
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
            .filter(|&&member| is_deferred(&self.program.actions[member]))
            .count()
    }

    /// Each member's first row, in order, so that firings are reported in order. Then the other
    /// rows, output by output.
    fn rows(&self, members: &[usize]) -> Vec<Row> {
        let (mut firsts, mut others) = (Vec::new(), Vec::new());
        for &member in members {
            let action = &self.program.actions[member];
            let conditions: Vec<u16> =
                action.words.iter().filter_map(|&word| self.device.cells.words[word]).collect();
            let flag = |place: usize| {
                self.device.places[place]
                    .output
                    .map_or(0, |output| self.device.cells.end() + output as u16)
            };
            let drives = self.device.transitions[member]
                .drives
                .iter()
                .map(|&(place, beta)| (flag(place), [place as u16, beta]));
            let effects = is_deferred(action).then_some((0, [0, 0])).into_iter().chain(drives);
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
                .checked_sub(self.device.cells.end())
                .map_or(0..0, |output| self.device.outputs[usize::from(output)].places.clone());
            record.extend([
                shared.len() as u16,
                length as u16,
                first.flag,
                driven.start as u16,
                driven.len() as u16,
            ]);
            record.extend(&shared);
            for row in rest.split_off(..length).unwrap_or_default() {
                let unshared =
                    row.conditions.iter().find(|cell| shared.binary_search(cell).is_err());
                record.extend([
                    unshared.copied().unwrap_or(self.device.cells.one),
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
