//! The loader's one check that the tables are consistent: every record parses, and names only
//! ids and cells of the right kind. After it, an operation on a known id runs to its end.

use core::ops::Range;

use super::code::Operand;
use super::{CLOCK_CELLS, Group, Header, Meaning, Member, Opcode, Program, Takes, flag};
use crate::{EventId, Form, Linked, Net, OutputId, TransitionId, VariableId, WordId};

pub(crate) fn validate(net: Net<'_, impl Linked>) -> Option<()> {
    let checker = Checker { net, header: net.header() };
    let header = &checker.header;
    let outputs = header.outputs_end.checked_sub(header.variables_end)?;
    let timers = header.timers_end.checked_sub(header.transitions_end)?;
    ensure(header.flags <= flag::PLAIN | flag::SCALED | flag::INPUTS)?;
    ensure(header.places < header.first_flag && header.first_deferred <= header.cells)?;
    ensure(!net.is_plain() || outputs | timers == 0)?;
    check_cells(net.sparse_marking(header.initial)?.as_flattened(), 2, checker.places())?;
    if net.links(Form::Supervisor) {
        checker.diagram()?;
    }
    let transitions = header.transitions_end.checked_sub(header.outputs_end)?;
    if net.has_code() {
        ensure(!net.is_plain() && timers == 0)?;
        checker.code(transitions)?;
    } else {
        ensure(header.first_timer.checked_sub(header.first_flag)? == outputs)?;
        ensure(header.first_deferred.checked_sub(header.first_timer)? == timers.checked_mul(2)?)?;
        check_cells(net.sparse_marking(header.finals)?.as_flattened(), 2, checker.places())?;
        (0..transitions)
            .try_for_each(|index| checker.transition(TransitionId::new(index)).map(drop))?;
    }
    for index in 0..header.events_end {
        let event = net.event(EventId::new(index))?;
        checker.guard(event.guard)?;
        if net.has_code() {
            checker.entry(event.program.groups)
        } else {
            checker.program(event.program)
        }?;
    }
    for index in 0..header.words_end.checked_sub(header.events_end)? {
        checker.word(WordId::new(index))?;
    }
    for index in 0..header.variables_end.checked_sub(header.words_end)? {
        checker.variable(VariableId::new(index))?;
    }
    for index in 0..outputs {
        checker.output(OutputId::new(index))?;
    }
    let mut deferred = 0;
    for index in 0..net.timers() {
        let timer = net.timer(index)?;
        ensure(timer.duration_ms > 0)?;
        checker.group(&timer.group, &mut deferred)?;
    }
    Some(())
}

fn ensure(condition: bool) -> Option<()> {
    condition.then_some(())
}

/// Checks the first word of each row of `width` words.
#[inline(never)]
fn check_cells(mut rows: &[u16], width: usize, allowed: Range<u16>) -> Option<()> {
    while let Some(cell) = rows.first() {
        ensure(allowed.contains(cell))?;
        rows = rows.get(width..)?;
    }
    Some(())
}

struct Checker<'a, L> {
    net: Net<'a, L>,
    header: Header,
}

impl<L: Linked> Checker<'_, L> {
    fn places(&self) -> Range<u16> {
        0..self.header.places
    }

    #[inline(never)]
    fn code(&self, transitions: u16) -> Option<()> {
        let (header, code) = (&self.header, self.net.code()?);
        ensure(
            header.first_flag <= header.first_timer && header.first_timer <= header.first_deferred,
        )?;
        [code.start, code.due].into_iter().try_for_each(|entry| self.entry(entry))?;
        ensure(code.instructions.last()?[0] == Opcode::End as u16)?;
        self.net.rows()?;
        if self.net.is_format_3() {
            self.additions(transitions)?;
        }
        let length = code.instructions.len() as u32;
        for (index, &[word, a, b, c]) in (0..).zip(code.instructions) {
            let operands = Opcode::of(word)?.operands();
            ensure(word & 0xff < super::FIRST_OF_FORMAT_3 || self.net.is_format_3())?;
            for (&operand, &value) in operands.iter().zip(&[a, b, c]) {
                let (past, end) = match operand {
                    Operand::Any => continue,
                    Operand::Cell => (1, header.cells.into()),
                    Operand::Count => (a.into(), header.cells.into()),
                    Operand::Pair => (2, header.cells.into()),
                    Operand::Quad => (4, header.cells.into()),
                    Operand::Tally => (6, header.cells.into()),
                    Operand::Clock => (CLOCK_CELLS.into(), header.first_deferred.into()),
                    Operand::Skip => (index + 2, length),
                    Operand::Target => (1, length),
                    Operand::Transition => (1, transitions.into()),
                    Operand::Variable => {
                        (1, header.variables_end.checked_sub(header.words_end)?.into())
                    }
                    Operand::Output => {
                        (1, header.outputs_end.checked_sub(header.variables_end)?.into())
                    }
                };
                ensure(u32::from(value) + past <= end)?;
            }
        }
        Some(())
    }

    fn additions(&self, transitions: u16) -> Option<()> {
        let (header, additions) = (&self.header, self.net.additions()?);
        ensure(
            usize::from(additions.named) <= additions.samples.len()
                && header.first_deferred <= additions.staging,
        )?;
        let clock_cells = usize::from(header.first_deferred.checked_sub(header.first_timer)?);
        ensure(additions.ticks.len().checked_mul(CLOCK_CELLS.into())? <= clock_cells)?;
        additions.ticks.iter().try_for_each(|&[entry]| self.entry(entry))?;
        for &[check, entry, first, count] in additions.samples {
            self.entry(check.max(entry))?;
            additions.members.get(first.into()..)?.get(..count.into())?;
            ensure(u32::from(additions.staging) + 3 * u32::from(count) < header.cells.into())?;
        }
        for &[variable, _] in additions.members {
            ensure(
                self.net.intake(&self.net.variable(VariableId::new(variable))?)?.takes
                    != Takes::Anything,
            )?;
        }
        check_cells(
            additions.kept.as_flattened(),
            8,
            0..header.variables_end.checked_sub(header.words_end)?,
        )?;
        check_cells(additions.emits.as_flattened(), 2, 0..transitions)
    }

    #[inline(never)]
    fn entry(&self, entry: u16) -> Option<()> {
        ensure(usize::from(entry) < self.net.code()?.instructions.len())
    }

    fn diagram(&self) -> Option<()> {
        let tested =
            if self.net.has_code() { self.header.first_deferred } else { self.header.first_flag };
        for (index, &[cell, _, below, above]) in self.net.diagram()?.iter().enumerate() {
            // Branches lead to earlier nodes, so every path ends.
            let descends = usize::from(below.max(above)) < index;
            ensure(below == above || descends && cell < tested)?;
        }
        Some(())
    }

    fn guard(&self, guard: u16) -> Option<()> {
        ensure(
            guard == 0
                || self.net.links(Form::Supervisor)
                    && usize::from(guard) <= self.net.diagram()?.len(),
        )
    }

    /// Checks a transition, and gives its threshold.
    #[inline(never)]
    fn transition(&self, id: TransitionId) -> Option<u16> {
        let body = self.net.body(id)?;
        ensure(body.threshold() > 0)?;
        check_cells(body.inputs, 1, self.places())?;
        if self.net.timers() > 0 {
            check_cells(body.timers()?.as_flattened(), 1, 0..self.net.timers())?;
        }
        check_cells(body.arcs()?.as_flattened(), 2, self.places()).map(|()| body.threshold())
    }

    #[inline(never)]
    fn program(&self, mut program: Program<'_>) -> Option<()> {
        let mut deferred = 0;
        (0..program.groups).try_for_each(|_| self.group(&program.group()?, &mut deferred))
    }

    /// `deferred` counts the cells that the step's firings may need.
    #[inline(never)]
    fn group(&self, group: &Group<'_>, deferred: &mut u32) -> Option<()> {
        let conditions = self.header.places..self.header.first_flag;
        let flags = self.header.first_flag..self.header.first_timer;
        ensure(group.min_match() > 0)?;
        ensure(usize::from(group.taken()) <= group.inputs.len())?;
        ensure(group.inputs.is_empty() || self.header.flags & flag::INPUTS != 0)?;
        check_cells(group.inputs, 1, self.places())?;
        let mut runs = group.runs;
        while !runs.is_empty() {
            let run = runs.run()?;
            check_cells(run.shared, 1, conditions.clone())?;
            let driven = run.first_place()..run.first_place().checked_add(run.places())?;
            ensure(driven.end <= self.header.places)?;
            for member in run.members.iter().map(Member) {
                ensure(conditions.contains(&member.condition()))?;
                if let Some(transition) = member.transition() {
                    ensure(self.transition(transition)? <= group.top_threshold())?;
                }
                match run.flag() {
                    0 => *deferred += member.transition().map(|_| 2)?,
                    flag => ensure(flags.contains(&flag) && driven.contains(&member.drive()[0]))?,
                }
            }
        }
        ensure(*deferred + u32::from(self.header.first_deferred) <= self.header.cells.into())
    }

    #[inline(never)]
    fn match_cells(&self, id: VariableId) -> Option<Range<u16>> {
        let variable = self.net.variable(id)?;
        let cells = variable.first_cell()..variable.first_cell().checked_add(variable.cells())?;
        (self.header.places < cells.start && cells.end <= self.header.first_flag).then_some(cells)
    }

    fn word(&self, id: WordId) -> Option<()> {
        let word = self.net.word(id)?;
        let cells = self.match_cells(word.variable)?;
        self.guard(word.guard)?;
        match word.meaning {
            Meaning::Label(cell, program) => ensure(cells.contains(&cell) && !self.net.has_code())
                .and_then(|()| self.program(program)),
            Meaning::Matches(rows) => check_cells(rows.as_flattened(), 2, cells),
        }
    }

    fn variable(&self, id: VariableId) -> Option<()> {
        let variable = self.net.variable(id)?;
        let cells = self.match_cells(id)?;
        let is_wide = self.net.wide_grid(&variable).is_some();
        if !is_wide {
            self.net.grid(&variable)?;
        }
        for zone in variable.zones()? {
            check_cells(variable.segments(zone)?.as_flattened(), 4, cells.clone())?;
        }
        if !self.net.has_code() {
            return self.program(self.net.program(variable.program())?);
        }
        let intake = self.net.intake(&variable)?;
        match intake.takes {
            Takes::Alone if self.net.is_format_3() => {
                self.net.additions()?.samples.get(usize::from(intake.entry)).map(drop)?
            }
            _ => self.entry(intake.entry)?,
        }
        match intake.takes {
            Takes::Anything | Takes::Readings if is_wide => None,
            Takes::Anything => self.entry(intake.extra),
            _ => self.pair(intake.extra.checked_add(is_wide.into())?),
        }
    }

    fn pair(&self, first: u16) -> Option<()> {
        ensure(first.checked_add(2)? <= self.header.first_timer)
    }

    fn output(&self, id: OutputId) -> Option<()> {
        let (output, places) = (self.net.output(id)?, self.places());
        if self.net.has_code() && output.regions.is_empty() {
            return self.pair(output.default);
        }
        output.regions.iter().try_for_each(|&[first, second, slab, top]| {
            ensure(places.contains(&first) && places.contains(&second))?;
            // The slabs must reach the region's top.
            let (mut left, mut slabs) = (top, output.slabs.get(slab.into()..)?.iter());
            while left > 0 {
                left = left.saturating_sub(slabs.next().filter(|slab| slab[0] > 0)?[0]);
            }
            Some(())
        })
    }
}
