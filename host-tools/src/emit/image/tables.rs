//! Makes a record for every id, and lays the records out behind a header and a directory.

use fuzzy_petri::internal::{FORMAT, Header, Takes, flag};
use hashbrown::HashMap;

use super::code::Assembler;
use super::steps::Steps;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::Span;
use crate::program::{Program, Timer};
use crate::quantise::outputs::OutputValue;
use crate::quantise::{Place, Quantised, halves, straight_zones};

type Record = Vec<u16>;

/// What an id's entry in the directory refers to.
enum Entry {
    Whole(Record),
    /// The references to the grid and the program go between `head` and `zones`.
    Variable {
        head: [u16; 3],
        grid: Option<Record>,
        program: Option<Record>,
        zones: Record,
    },
}

pub(super) fn write(program: &Program<'_>, device: &Quantised) -> Result<Vec<u16>> {
    let (steps, cells, guards) = (Steps { program, device }, &device.cells, &device.guards);
    // In format 2, an input's record has an entry into the code where format 1 has groups.
    let mut code = device.needs_code.then(|| Assembler::new(program, device));
    let guard = |root: Option<u16>| root.map_or(0, |root| root + 1);
    let mut header = Header {
        format: FORMAT,
        interface: halves(device.interface),
        flags: flags(device, program),
        places: cells.one,
        first_flag: cells.end(),
        level: guards.level,
        recognizer_width: device.recognizer_width.unwrap_or(0),
        ..Header::default()
    };

    let mut entries = Vec::new();
    for (event, step) in program.events.iter().enumerate() {
        let step = match &mut code {
            Some(code) => vec![code.routine(&program.routines.events[event])?],
            None => steps.step(step),
        };
        entries.push(Entry::Whole([vec![guard(guards.events[event])], step].concat()));
    }
    header.events_end = entries.len() as u16;
    for (word, &root) in device.words.iter().zip(&guards.words) {
        let meaning = match cells.words[word.meaning].filter(|_| code.is_none()) {
            Some(cell) => [vec![cell], steps.step(&program.words[word.meaning])].concat(),
            None => [vec![0], counted(word.matches.iter().copied())].concat(),
        };
        entries.push(Entry::Whole([vec![guard(root), word.variable as u16], meaning].concat()));
    }
    header.words_end = entries.len() as u16;
    for (index, (variable, &[first, end])) in
        device.variables.iter().zip(cells.bounds.array_windows()).enumerate()
    {
        let step = &program.variables[index];
        entries.push(Entry::Variable {
            head: [first, end - first, u16::try_from(variable.last).unwrap_or(u16::MAX)],
            grid: variable.grid_record.clone(),
            program: match &mut code {
                Some(code) => Some(intake(code, index)?),
                None => (!step.groups.is_empty()).then(|| steps.step(step)),
            },
            zones: straight_zones::record(variable.readings, &variable.zones),
        });
    }
    header.variables_end = entries.len() as u16;
    entries.extend(device.outputs.iter().map(|output| match &output.value {
        OutputValue::Area(area) => Entry::Whole(area.record(output.places.start)),
        OutputValue::Kept(kept) => Entry::Whole(vec![kept.cell, 0]),
    }));
    header.outputs_end = entries.len() as u16;
    header.transitions_end = header.outputs_end + device.transitions.len() as u16;

    let marking = |degree: fn(&Place) -> u16| {
        let rows = (0..).zip(&device.places).map(|(index, place)| [index, degree(place)]);
        counted(rows.filter(|&[_, bits]| bits > 0))
    };
    let (routines, [first_timer, first_deferred, all_cells]) = match code {
        Some(code) => {
            let (record, all_cells, format) = code.finish()?;
            header.format = format;
            (record, [cells.clocks.start.into(), cells.clocks.end.into(), all_cells])
        }
        None => {
            entries.extend(bodies_and_timers(&steps)?.into_iter().map(Entry::Whole));
            (marking(|place| place.final_degree), state_layout(&steps))
        }
    };
    limits::CELLS.check(all_cells, &Span::default())?;
    [header.first_timer, header.first_deferred, header.cells] =
        [first_timer, first_deferred, all_cells].map(|at| at as u16);
    header.timers_end = header.transitions_end.max(entries.len() as u16);
    let lists = [marking(|place| place.initial), routines, counted(guards.nodes.iter().copied())];
    let tables = (0..16)
        .find_map(|power| lay_out(Header { stride: 1 << power, ..header }, &entries, &lists));
    tables
        .filter(|tables| tables.len() <= limits::TABLE_WORDS.most)
        .ok_or_else(|| limits::TABLE_WORDS.exceeded(&Span::default()))
}

fn counted<const N: usize>(rows: impl Iterator<Item = [u16; N]>) -> Record {
    let words: Vec<u16> = rows.flatten().collect();
    [vec![(words.len() / N) as u16], words].concat()
}

fn intake(code: &mut Assembler<'_>, variable: usize) -> Result<Record> {
    let Assembler { program, device, cells, .. } = *code;
    let Some(position) = cells.values[variable] else {
        return Ok([&[Takes::Anything as u16][..], &code.fuzzy_routine(variable)?].concat());
    };
    if let Some(index) = program.arrival_of(variable) {
        let takes =
            if program.arrivals[index].sample.is_some() { Takes::Nothing } else { Takes::Alone };
        return Ok(vec![
            takes as u16,
            if takes == Takes::Alone { index as u16 } else { 0 },
            position,
        ]);
    }
    let takes = if device.variables[variable].is_input { Takes::Readings } else { Takes::Nothing };
    Ok(vec![takes as u16, code.routine(&program.routines.variables[variable])?, position])
}

/// The records that only format 1 has.
fn bodies_and_timers(steps: &Steps<'_>) -> Result<Vec<Record>> {
    let (mut records, mut words) = (Vec::new(), 0);
    for (index, transition) in steps.device.transitions.iter().enumerate() {
        records.push(steps.body(index));
        words += records.last().map_or(0, Vec::len);
        limits::TABLE_WORDS.check(words, &transition.name.span)?;
    }
    let timer = |Timer { ms, group }: &Timer| [&halves(*ms)[..], &steps.group(group)].concat();
    records.extend(steps.program.timers.iter().map(timer));
    Ok(records)
}

/// Format 1's first timer cell and first deferred cell, and its number of cells.
fn state_layout(steps: &Steps<'_>) -> [usize; 3] {
    let program = steps.program;
    let by_input = program
        .events
        .iter()
        .chain(&program.variables)
        .map(|step| steps.deferred_cells(&step.groups));
    let deferred = by_input
        .fold(steps.deferred_cells(program.timers.iter().map(|timer| &timer.group)), usize::max);
    let first_timer = usize::from(steps.device.cells.end()) + steps.device.outputs.len();
    let first_deferred = first_timer + 2 * program.timers.len();
    [first_timer, first_deferred, first_deferred + deferred]
}

fn flags(device: &Quantised, program: &Program<'_>) -> u16 {
    let flags = [
        (flag::PLAIN, device.is_plain),
        (flag::SCALED, device.variables.iter().any(|variable| variable.grid_record.is_some())),
        (flag::INPUTS, program.actions.iter().any(|action| action.inputs().next().is_some())),
    ];
    flags.into_iter().filter(|&(_, set)| set).map(|(bit, _)| bit).sum()
}

/// The tables, or `None` if a reference does not fit with this header's stride.
fn lay_out(
    mut header: Header,
    entries: &[Entry],
    [initial, finals, diagram]: &[Record; 3],
) -> Option<Vec<u16>> {
    let mut words = vec![0; Header::WORDS + entries.len()];
    let mut placed: HashMap<Record, u16> = HashMap::new();
    let stride = usize::from(header.stride);
    let mut place = |record: &[u16]| {
        if let Some(&reference) = placed.get(record) {
            return Some(reference);
        }
        words.resize(words.len().next_multiple_of(stride), 0);
        let reference = u16::try_from(words.len() / stride).ok()?;
        words.extend(record);
        placed.insert(record.to_vec(), reference);
        Some(reference)
    };
    (header.initial, header.finals, header.diagram) =
        (place(initial)?, place(finals)?, place(diagram)?);
    let mut front = header.to_words().to_vec();
    for entry in entries {
        front.push(match entry {
            Entry::Whole(record) => place(record)?,
            Entry::Variable { head, grid, program, zones } => {
                let references = [
                    grid.as_deref().map_or(Some(0), &mut place)?,
                    program.as_deref().map_or(Some(0), &mut place)?,
                ];
                place(&[&head[..], &references, zones].concat())?
            }
        });
    }
    words[..front.len()].copy_from_slice(&front);
    Some(words)
}
