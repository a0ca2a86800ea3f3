//! Makes a record for every id, and lays the records out behind a header and a directory.

use fuzzy_petri::internal::{CRC, FORMAT, Header, Takes, flag};
use hashbrown::HashMap;

use super::cells::Cells;
use super::code::Assembler;
use super::scale::Scale;
use super::steps::Steps;
use super::{grid, halves, regions, zones};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::Span;
use crate::model::{Label, Model, Place, Role};
use crate::program::{Action, Program, Timer};
use crate::verify::supervisor::Supervisor;
use crate::verify::supervisor::diagram::{Least, Node};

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

pub(super) fn write(
    program: &Program<'_>,
    extension: &[Action<'_>],
    supervisor: Option<&Supervisor>,
    scale: &Scale,
    recognizer_width: Option<u16>,
) -> Result<Vec<u16>> {
    let (model, cells) = (program.model, Cells::new(program)?);
    let (is_plain, is_wide) = (model.is_plain(), model.is_wide());
    let steps = Steps { program, cells: &cells, scale };
    // In format 2, an input's record has an entry into the code where format 1 has groups.
    let mut code = is_wide.then(|| Assembler::new(program, &cells, scale));
    let guard = |label| {
        supervisor.and_then(|supervisor| supervisor.root(label)).map_or(0, |root| root as u16 + 1)
    };
    let mut header = Header {
        format: FORMAT,
        interface: halves(interface(model)),
        flags: flags(program),
        places: cells.one,
        first_flag: cells.end(),
        level: supervisor.map_or(0, |supervisor| scale.bits(supervisor.level)),
        recognizer_width: recognizer_width.unwrap_or(0),
        ..Header::default()
    };

    let mut entries = Vec::new();
    for (event, step) in program.events.iter().enumerate() {
        let step = match &mut code {
            Some(code) => vec![code.routine(&program.routines.events[event])?],
            None => steps.step(step),
        };
        entries.push(Entry::Whole([vec![guard(Label::Event(event))], step].concat()));
    }
    header.events_end = entries.len() as u16;
    for (index, word) in model.words.iter().enumerate() {
        let index = if let Role::Alias(label) = word.role { label } else { index };
        let meaning = match cells.words[index].filter(|_| !is_wide) {
            Some(cell) => [vec![cell], steps.step(&program.words[index])].concat(),
            None => [vec![0], counted(word_rows(program, &cells, scale, index))].concat(),
        };
        entries.push(Entry::Whole(
            [vec![guard(Label::Word(index)), word.variable as u16], meaning].concat(),
        ));
    }
    header.words_end = entries.len() as u16;
    for (index, (variable, &[first, end])) in
        model.variables.iter().zip(cells.bounds.array_windows()).enumerate()
    {
        let step = &program.variables[index];
        entries.push(Entry::Variable {
            head: [
                first,
                end - first,
                u16::try_from(variable.universe.len() - 1).unwrap_or(u16::MAX),
            ],
            grid: grid::record(variable, is_wide),
            program: match &mut code {
                Some(code) => Some(intake(&steps, code, index)?),
                None => (!step.groups.is_empty()).then(|| steps.step(step)),
            },
            zones: zones::record(variable, &zones::of(program, variable, &cells, scale, is_wide)?),
        });
    }
    header.variables_end = entries.len() as u16;
    for (output, kept) in model.outputs.iter().zip(&cells.kept) {
        entries.push(Entry::Whole(kept.map_or_else(
            || regions::record(output, regions::of(output)?, output.places.start),
            |cell| Ok(vec![cell, 0]),
        )?));
    }
    header.outputs_end = entries.len() as u16;
    header.transitions_end = header.outputs_end + (program.actions.len() + extension.len()) as u16;

    let marking = |degree: fn(&Place) -> f64| {
        counted(
            (0..)
                .zip(&model.places)
                .map(|(index, place)| [index, scale.bits(degree(place))])
                .filter(|&[_, bits]| bits > 0),
        )
    };
    let (own, [first_timer, first_deferred, all_cells]) = match code {
        Some(code) => {
            let (record, all_cells, format) = code.finish()?;
            header.format = format;
            (record, [cells.clocks.start.into(), cells.clocks.end.into(), all_cells])
        }
        None => {
            entries.extend(
                bodies_and_timers(&steps, extension, is_plain)?.into_iter().map(Entry::Whole),
            );
            (marking(|place| place.final_degree), state_layout(&steps))
        }
    };
    limits::CELLS.check(all_cells, &Span::default())?;
    [header.first_timer, header.first_deferred, header.cells] =
        [first_timer, first_deferred, all_cells].map(|at| at as u16);
    header.timers_end = header.transitions_end.max(entries.len() as u16);
    let lists = [
        marking(|place| place.initial),
        own,
        counted(supervisor.iter().flat_map(|own| diagram(own, &cells, scale))),
    ];
    let tables = (0..16)
        .find_map(|power| lay_out(Header { stride: 1 << power, ..header }, &entries, &lists));
    tables
        .filter(|tables| tables.len() <= limits::TABLE_WORDS.most)
        .ok_or_else(|| limits::TABLE_WORDS.exceeded(&Span::default()))
}

pub(crate) fn diagram(supervisor: &Supervisor, cells: &Cells, scale: &Scale) -> Vec<[u16; 4]> {
    let row = |node: &Node| match *node {
        Node::Leaf(permit) => [0, scale.bits(permit), 0, 0],
        Node::Branch { test, below, above } => {
            let least = match test.least {
                Least::Degree(bound) => scale.least(bound),
                Least::Number(number) => number as u16,
            };
            [cells.of(test.cell), least, below as u16, above as u16]
        }
    };
    supervisor.diagram.nodes.iter().map(row).collect()
}

fn counted<const N: usize>(rows: impl Iterator<Item = [u16; N]>) -> Record {
    let words: Vec<u16> = rows.flatten().collect();
    [vec![(words.len() / N) as u16], words].concat()
}

/// What a named word writes: rows of cell and degree.
pub(crate) fn word_rows(
    program: &Program<'_>,
    cells: &Cells,
    scale: &Scale,
    word: usize,
) -> impl Iterator<Item = [u16; 2]> + use<> {
    let matches = program.model.matches_of(word);
    let mut rows: Vec<_> = matches
        .iter()
        .filter_map(|&(label, height)| Some([cells.words[label]?, scale.bits(height)]))
        .collect();
    for label in program.model.label_words(program.model.words[word].variable) {
        let height = || {
            matches
                .iter()
                .find(|&&(matched, _)| matched == label)
                .map_or(0.0, |&(_, height)| height)
        };
        rows.extend(cells.negated[label].map(|cell| [cell, scale.bits(1.0 - height())]));
    }
    rows.into_iter()
}

fn intake(
    Steps { program, cells, .. }: &Steps<'_>,
    code: &mut Assembler<'_>,
    variable: usize,
) -> Result<Record> {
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
    let takes =
        if program.model.variables[variable].is_input() { Takes::Readings } else { Takes::Nothing };
    Ok(vec![takes as u16, code.routine(&program.routines.variables[variable])?, position])
}

/// The records that only format 1 has.
fn bodies_and_timers(
    steps: &Steps<'_>,
    extension: &[Action<'_>],
    is_plain: bool,
) -> Result<Vec<Record>> {
    let (mut records, mut words) = (Vec::new(), 0);
    for action in steps.program.actions.iter().chain(extension) {
        records.push(steps.body(action, is_plain));
        words += records.last().map_or(0, Vec::len);
        limits::TABLE_WORDS.check(words, &action.transition.name.span)?;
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
    let first_timer = usize::from(steps.cells.end()) + program.model.outputs.len();
    let first_deferred = first_timer + 2 * program.timers.len();
    [first_timer, first_deferred, first_deferred + deferred]
}

fn flags(program: &Program<'_>) -> u16 {
    let flags = [
        (flag::PLAIN, program.model.is_plain()),
        (flag::SCALED, program.model.variables.iter().any(|variable| !grid::is_whole(variable))),
        (flag::INPUTS, program.actions.iter().any(|action| action.inputs().next().is_some())),
    ];
    flags.into_iter().filter(|&(_, set)| set).map(|(bit, _)| bit).sum()
}

/// The fingerprint of what firmware relies on. Deployed devices hold it, so it can never change.
fn interface(model: &Model) -> u32 {
    let events: Vec<&str> = model.events.iter().map(|event| event.value.as_str()).collect();
    let variables = model.variables.iter().map(|variable| {
        (
            &variable.name.value,
            &variable.unit,
            variable.scale,
            variable.offset + 0.0,
            variable.universe.symbols(),
        )
    });
    let places =
        model.places.iter().filter(|place| place.output.is_none()).map(|place| &place.name.value);
    let outputs = model
        .outputs
        .iter()
        .map(|output| (&output.name.value, &output.unit, output.range.map(|end| end + 0.0)));
    let interface = (
        events,
        variables.collect::<Vec<_>>(),
        places.collect::<Vec<_>>(),
        outputs.collect::<Vec<_>>(),
    );
    let mut bytes = super::envelope::postcard_bytes(&interface);
    if !(model.samples.is_empty() && model.commands.is_empty()) {
        let samples: Vec<_> =
            model.samples.iter().map(|of| (&of.name.value, &of.variables)).collect();
        let commands: Vec<_> = model.commands.iter().map(|command| &command.value).collect();
        bytes.extend(super::envelope::postcard_bytes(&(samples, commands)));
    }
    CRC.checksum(&bytes)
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
