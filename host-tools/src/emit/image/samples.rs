//! The code and the records of samples, ticks and commands, which format 3 adds.

use fuzzy_petri::internal::Opcode;

use super::code::Assembler;

use crate::base::error::Result;
use crate::program::ops::Test;
use crate::program::{Arrival, Program};
use crate::quantise::kept;

/// The cells in which each reading of a sample waits.
const STAGED_CELLS: usize = 3;

/// The scratch cells that the largest sample needs.
pub(super) fn staging_cells(program: &Program<'_>) -> usize {
    program
        .arrivals
        .iter()
        .map(|arrival| 1 + STAGED_CELLS * arrival.variables.len())
        .max()
        .unwrap_or(0)
}

impl Assembler<'_> {
    /// Says in the first staging cell whether the readings that wait are valid.
    fn check(&mut self, Arrival { variables, guard, .. }: &Arrival) -> u16 {
        if *guard == Test::TRUE {
            return 0;
        }
        let (entry, verdict) = (self.code.len() as u16, self.staging());
        self.land(Vec::new());
        self.staged =
            variables.iter().copied().zip((verdict + 1..).step_by(STAGED_CELLS)).collect();
        self.fill(verdict, 1, 0);
        let fails = self.jump_if(guard, false);
        self.fill(verdict, 1, 1);
        self.land(fails);
        self.emit(Opcode::End, [0; 3]);
        self.staged.clear();
        entry
    }

    pub(super) fn additions(&mut self) -> Result<Vec<u16>> {
        let (program, device) = (self.program, self.device);
        let ticks = program
            .routines
            .ticks
            .iter()
            .map(|ops| self.routine(ops))
            .collect::<Result<Vec<_>>>()?;
        let (mut samples, mut members) = (Vec::new(), Vec::new());
        for arrival in &program.arrivals {
            let (check, entry) =
                (self.check(arrival), self.routine(program.routines.for_arrival(arrival))?);
            samples.extend([
                check,
                entry,
                members.len() as u16 / 2,
                arrival.variables.len() as u16,
            ]);
            members.extend(
                arrival
                    .variables
                    .iter()
                    .flat_map(|&at| [at as u16, device.variables[at].may_fail.into()]),
            );
        }
        let emits = (0..).zip(&device.transitions).flat_map(|(at, quantised)| {
            quantised.commands.iter().flat_map(move |&command| [at, command as u16])
        });
        let kept = device.kept_variables.iter().flat_map(kept::Row::words).collect();
        let lists = [(ticks, 1), (samples, 4), (members, 2), (emits.collect(), 2), (kept, 8)];
        self.needs_format_3 |=
            lists.iter().any(|(words, _)| !words.is_empty()) || !device.commands.is_empty();
        let lists = lists
            .into_iter()
            .flat_map(|(words, width)| [vec![(words.len() / width) as u16], words].concat());
        Ok([self.staging(), device.samples.len() as u16].into_iter().chain(lists).collect())
    }
}
