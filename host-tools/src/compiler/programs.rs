//! The records of transitions, and of the groups that an input concerns.

use super::cells::Cells;
use super::halves;
use super::scale::Scale;
use crate::model::schedule::Group;
use crate::model::{Model, Transition};

pub(super) struct Programs<'a> {
    pub(super) model: &'a Model,
    pub(super) cells: &'a Cells,
    pub(super) scale: &'a Scale,
}

impl Programs<'_> {
    /// Only a plain net's transitions can be fired by name, and so need their `inputs`.
    pub(super) fn body(&self, transition: &Transition, is_plain: bool) -> Vec<u16> {
        let inputs = if is_plain { &transition.inputs[..] } else { &[] };
        let (mut arcs, mut drives) = (Vec::new(), Vec::new());
        for (index, beta) in self.model.producing_arcs(transition) {
            let place = &self.model.places[index];
            match place.output {
                Some(output) => drives.push([index as u16, self.scale.bits(beta), output as u16]),
                None => {
                    arcs.push([index as u16, if place.crisp { 0 } else { self.scale.bits(beta) }])
                }
            }
        }
        let mut record = vec![
            self.scale.bound(transition.threshold),
            inputs.len() as u16,
            arcs.len() as u16,
            drives.len() as u16,
        ];
        record.extend(inputs.iter().map(|&place| place as u16));
        record.extend(arcs.into_iter().flatten().chain(drives.into_iter().flatten()));
        record
    }

    pub(super) fn program(&self, groups: &[Group]) -> Vec<u16> {
        [groups.len() as u16]
            .into_iter()
            .chain(groups.iter().flat_map(|group| self.group(group)))
            .collect()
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
        let waits = |&&member: &&usize| {
            self.model
                .producing_arcs(&self.model.transitions[member])
                .any(|(place, _)| self.model.places[place].output.is_none())
        };
        2 * groups.into_iter().flat_map(|group| &group.members).filter(waits).count()
    }

    /// Joins neighbours for as long as each has one condition at most that the others do not share.
    fn runs(&self, members: &[usize]) -> Vec<u16> {
        let conditions = |&member: &usize| {
            let mut cells: Vec<u16> = self.model.transitions[member]
                .conditions()
                .filter_map(|word| self.cells.words[word])
                .collect();
            cells.sort_unstable();
            cells.dedup();
            (member as u16, cells)
        };
        let members: Vec<(u16, Vec<u16>)> = members.iter().map(conditions).collect();
        let (mut record, mut rest) = (Vec::new(), &members[..]);
        while let Some((_, first)) = rest.first() {
            let (mut shared, mut longest, mut length) = (first.clone(), first.len(), 1);
            for (_, next) in &rest[1..] {
                let common: Vec<u16> = shared
                    .iter()
                    .copied()
                    .filter(|cell| next.binary_search(cell).is_ok())
                    .collect();
                if longest.max(next.len()) > common.len() + 1 {
                    break;
                }
                (shared, longest, length) = (common, longest.max(next.len()), length + 1);
            }
            shared.truncate(longest.saturating_sub(1));
            let run;
            (run, rest) = rest.split_at(length);
            record.extend([shared.len() as u16, length as u16]);
            record.extend(&shared);
            for (transition, cells) in run {
                let own = cells.iter().find(|cell| shared.binary_search(cell).is_err());
                record.extend([own.copied().unwrap_or(self.cells.one), *transition]);
            }
        }
        record
    }
}
