//! Makes a record for every id, and lays the records out behind a header and a directory.

use fuzzy_petri::internal::{CRC, FORMAT, Header, NEWEST_FORMAT, flag};
use hashbrown::HashMap;

use super::cells::Cells;
use super::scale::Scale;
use super::steps::Steps;
use super::{grid, halves, regions, zones};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::Span;
use crate::model::{Label, Model, Place, Role};
use crate::program::{Action, Program, Timer};
use crate::verify::supervisor::Supervisor;
use crate::verify::supervisor::diagram::Node;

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
    let (model, cells, is_plain) = (program.model, Cells::new(program), program.model.is_plain());
    let steps = Steps { program, cells: &cells, scale };
    let guard = |label| {
        supervisor.and_then(|supervisor| supervisor.root(label)).map_or(0, |root| root as u16 + 1)
    };
    let mut header = Header {
        format: if program.needs_format_2() { NEWEST_FORMAT } else { FORMAT },
        interface: halves(interface(model)),
        level: supervisor.map_or(0, |supervisor| scale.bits(supervisor.level)),
        recognizer_width: recognizer_width.unwrap_or(0),
        ..state_layout(&steps)?
    };

    let mut entries = Vec::new();
    for (event, step) in program.events.iter().enumerate() {
        entries.push(Entry::Whole([vec![guard(Label::Event(event))], steps.step(step)].concat()));
    }
    header.events_end = entries.len() as u16;
    for (index, word) in model.words.iter().enumerate() {
        let index = if let Role::Alias(label) = word.role { label } else { index };
        let meaning = match cells.words[index] {
            Some(cell) => [vec![cell], steps.step(&program.words[index])].concat(),
            None => {
                let row = |(label, height): (usize, f64)| {
                    cells.words[label].map(|cell| [cell, scale.bits(height)])
                };
                [vec![0], counted(model.matches_of(index).into_iter().filter_map(row))].concat()
            }
        };
        entries.push(Entry::Whole(
            [vec![guard(Label::Word(index)), word.variable as u16], meaning].concat(),
        ));
    }
    header.words_end = entries.len() as u16;
    for ((variable, step), &[first, end]) in
        model.variables.iter().zip(&program.variables).zip(cells.bounds.array_windows())
    {
        let head = [first, end - first, (variable.universe.len() - 1) as u16];
        let zones = zones::record(program, variable, &cells, scale)?;
        entries.push(Entry::Variable {
            head,
            grid: grid::record(variable, program.needs_format_2()),
            program: (!step.groups.is_empty()).then(|| steps.step(step)),
            zones,
        });
    }
    header.variables_end = entries.len() as u16;
    for output in &model.outputs {
        entries.push(Entry::Whole(regions::record(output)?));
    }
    header.outputs_end = entries.len() as u16;
    let mut body_words = 0;
    for action in program.actions.iter().chain(extension) {
        let body = steps.body(action, is_plain);
        body_words += body.len();
        limits::TABLE_WORDS.check(body_words, &action.transition.name.span)?;
        entries.push(Entry::Whole(body));
    }
    header.transitions_end = entries.len() as u16;
    entries.extend(
        program.timers.iter().map(|Timer { ms, group }| {
            Entry::Whole([&halves(*ms)[..], &steps.group(group)].concat())
        }),
    );
    header.timers_end = entries.len() as u16;

    let marking = |degree: fn(&Place) -> f64| {
        counted(
            (0..)
                .zip(&model.places)
                .map(|(index, place)| [index, scale.bits(degree(place))])
                .filter(|&[_, bits]| bits > 0),
        )
    };
    let nodes =
        supervisor.iter().flat_map(|supervisor| &supervisor.diagram.nodes).map(
            |node| match *node {
                Node::Leaf(permit) => [0, scale.bits(permit), 0, 0],
                Node::Branch { test, below, above } => {
                    [cells.of(test.cell), scale.bound(test.at_least), below as u16, above as u16]
                }
            },
        );
    let lists =
        [marking(|place| place.initial), marking(|place| place.final_degree), counted(nodes)];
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

/// The header's flags, and where each kind of cell starts.
fn state_layout(steps: &Steps<'_>) -> Result<Header> {
    let (program, model) = (steps.program, steps.program.model);
    let by_input = program
        .events
        .iter()
        .chain(&program.variables)
        .map(|step| steps.deferred_cells(&step.groups));
    let deferred = by_input
        .fold(steps.deferred_cells(program.timers.iter().map(|timer| &timer.group)), usize::max);
    let first_timer = usize::from(steps.cells.end()) + model.outputs.len();
    let first_deferred = first_timer + 2 * program.timers.len();
    limits::CELLS.check(first_deferred + deferred, &Span::default())?;
    let flags = [
        (flag::PLAIN, model.is_plain()),
        (flag::SCALED, model.variables.iter().any(|variable| !grid::is_whole(variable))),
        (flag::INPUTS, program.actions.iter().any(|action| action.inputs().next().is_some())),
    ];
    Ok(Header {
        flags: flags.into_iter().filter(|&(_, set)| set).map(|(bit, _)| bit).sum(),
        places: steps.cells.one,
        first_flag: steps.cells.end(),
        first_timer: first_timer as u16,
        first_deferred: first_deferred as u16,
        cells: (first_deferred + deferred) as u16,
        ..Header::default()
    })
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
    CRC.checksum(&super::envelope::postcard_bytes(&interface))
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
