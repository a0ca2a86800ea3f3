//! The names of a state's cells. Rust has a constant for each cell, and C a field for each thing.

use std::collections::BTreeMap;
use std::ops::Range;

use super::names::private_identifier;

use crate::base::text::UniqueNames;

use crate::model::names::array_of;
use crate::program::{ClockId, Owner, Program};
use crate::quantise::outputs::KeptMethod;
use crate::quantise::weighing::Ending;
use crate::quantise::{Quantised, notes};

/// How C holds a cell. Small processors reach the narrowest best at the start of a struct.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Storage {
    /// A crisp place, in a byte: 1 stands for the degree 65535.
    Mark,
    Byte,
    Word,
    /// It and the next cell, as one number.
    Pair,
}

pub(crate) struct Field {
    pub(crate) name: String,
    pub(crate) doc: String,
    pub(crate) storage: Storage,
    pub(crate) first: usize,
    /// For an array, its elements, and the cells from one to the next.
    pub(crate) length: Option<usize>,
    pub(crate) pitch: usize,
    /// Whether its elements are picked by their cells' constants, and not by number.
    pub(crate) is_labelled: bool,
    /// The greatest number that it may hold.
    pub(crate) last: u32,
}

pub(crate) struct Layout {
    pub(crate) constants: BTreeMap<usize, String>,
    pub(crate) fields: Vec<Field>,
    /// The field of each cell that has one.
    homes: hashbrown::HashMap<usize, usize>,
    /// The first cell of each clock.
    clocks: Vec<usize>,
    /// The cell that always holds 1. It follows the places.
    pub(crate) one: usize,
    /// How many cells there are.
    pub(crate) cells: usize,
}

struct Builder<'a> {
    layout: Layout,
    unique: &'a mut UniqueNames,
    field_names: UniqueNames,
    /// The field that the latest members of each array went to.
    arrays: hashbrown::HashMap<(&'static str, String), usize>,
}

impl Builder<'_> {
    fn name(&mut self, cell: impl Into<Option<u16>>, kind: &str, subject: &str) {
        let Some(cell) = cell.into() else { return };
        let name = format!("{kind}_{}", private_identifier(subject)).to_uppercase();
        self.layout.constants.insert(cell.into(), self.unique.claim(&name));
    }

    fn add(
        &mut self,
        kind: &str,
        subject: &str,
        storage: Storage,
        first: u16,
        doc: &str,
    ) -> &mut Field {
        self.layout.homes.insert(first.into(), self.layout.fields.len());
        self.layout.fields.push_mut(Field {
            name: self
                .field_names
                .claim(&format!("{kind}_{}", private_identifier(subject)).to_lowercase()),
            doc: doc.to_owned(),
            storage,
            first: first.into(),
            length: None,
            pitch: 1,
            is_labelled: false,
            last: u32::MAX,
        })
    }

    /// A cell with a field of its own, or the next element of its array's.
    fn single(
        &mut self,
        kind: &'static str,
        subject: &str,
        storage: Storage,
        cell: u16,
        doc: &str,
    ) -> &mut Field {
        self.name(cell, kind, subject);
        let Some((array, _)) =
            array_of(subject).filter(|(_, index)| index.parse::<usize>().is_ok())
        else {
            return self.add(kind, subject, storage, cell, doc);
        };
        let (key, cell_index) = ((kind, array.to_owned()), usize::from(cell));
        let follows = |at: &usize| {
            let field = &self.layout.fields[*at];
            let length = field.length.unwrap_or_default();
            field.storage == storage
                && (length == 1 || field.first + length * field.pitch == cell_index)
        };
        let Some(at) = self.arrays.get(&key).copied().filter(follows) else {
            self.arrays.insert(key, self.layout.fields.len());
            let field = self.add(kind, array, storage, cell, doc);
            field.length = Some(1);
            return field;
        };
        self.layout.homes.insert(cell_index, at);
        let field = &mut self.layout.fields[at];
        let before = field.length.unwrap_or_default();
        (field.pitch, field.length) = ((cell_index - field.first) / before, Some(before + 1));
        field
    }

    /// Cells in a row, which helpers and tables reach by an index.
    fn span(&mut self, kind: &str, subject: &str, cells: Range<u16>, doc: &str) {
        if !cells.is_empty() {
            let at = self.layout.fields.len();
            let field = self.add(kind, subject, Storage::Word, cells.start, doc);
            (field.length, field.is_labelled) = (Some(cells.len()), true);
            self.layout.homes.extend(cells.map(|cell| (usize::from(cell), at)));
        }
    }

    fn add_places(&mut self, device: &Quantised) {
        for (cell, place) in (0..).zip(&device.places) {
            let (storage, doc) = match place.is_crisp {
                true => (Storage::Mark, "1 while it is marked."),
                false => (Storage::Word, "A degree, where 65535 is 1."),
            };
            match place.output {
                None => _ = self.single("place", &place.name.value, storage, cell, doc),
                Some(_) => self.name(cell, "place", &place.name.value),
            }
        }
        for output in &device.outputs {
            let cells = output.places.start as u16..output.places.end as u16;
            self.span("place", &output.name.value, cells, "The degree of each level or word.");
        }
    }

    fn add_variables(&mut self, program: &Program<'_>, device: &Quantised) {
        let cells = &device.cells;
        for (index, word) in device.words.iter().enumerate() {
            self.name(cells.words[index], "match", &word.name.value);
            self.name(cells.negated[index], "mismatch", &word.name.value);
        }
        for (index, variable) in device.variables.iter().enumerate() {
            let name = &variable.name.value;
            self.name(cells.tails[index], "latest", name);
            let array = device.variable_arrays.iter().find(|array| array.members.contains(&index));
            let (whole, members) = array.map_or((name, index..index + 1), |array| {
                (&array.name.value, array.members.clone())
            });
            if members.start == index {
                let matches = cells.bounds[index]..cells.bounds[members.end];
                self.span("match", whole, matches, "How well it matches each word.");
            }
            let (Some(position), Some(known)) = (cells.values[index], cells.known[index]) else {
                continue;
            };
            let last = variable.last;
            let storage = match last {
                ..=0xff => Storage::Byte,
                0x100..=0xffff => Storage::Word,
                _ => Storage::Pair,
            };
            self.single("position", name, storage, position, &notes::grid(program, index)).last =
                last;
            self.single("known", name, Storage::Byte, known, "1 while it has a value.");
        }
    }

    fn add_results(&mut self, device: &Quantised) {
        for output in &device.outputs {
            let (Some(kept), name) = (output.kept(), &output.name.value) else { continue };
            let doc = "12 fine bits, its value up to 65535, and any weights.";
            self.span("result", name, kept.cell..kept.votes.end, doc);
            self.name(kept.cell, "fine", name);
            self.name(kept.cell + 1, "value", name);
            let KeptMethod::Weighed(weighing) = &kept.method else { continue };
            let has_tally = matches!(weighing.ending, Ending::Levels { .. });
            self.name(has_tally.then_some(kept.votes.start), "tally", name);
            for &(cell, place) in &weighing.slots {
                self.name(cell, "weight", &device.places[place].name.value);
            }
        }
    }

    fn add_clocks(&mut self, program: &Program<'_>, device: &Quantised, first_timer: Option<u16>) {
        let (cells, mut helds) = (&device.cells, 0..);
        for clock in program.clocks.on_device() {
            let owner = match program.clocks[clock].owner {
                Owner::Transition(at) => device.transitions[at].name.value.clone(),
                Owner::Timeout(at) => {
                    let quantised = &device.variables[at];
                    format!(
                        "timeout_{}",
                        quantised
                            .sample
                            .map_or(&quantised.name, |sample| &device.samples[sample].name)
                    )
                }
                Owner::Tick(at) => device.ticks[at].value.clone(),
                Owner::Held(_) | Owner::Requirement(_) => {
                    format!("held[{}]", helds.next().unwrap_or_default())
                }
            };
            let first =
                first_timer.map_or(cells.clock(clock), |first| first + 2 * clock.index() as u16);
            self.single("clock", &owner, Storage::Pair, first, "The milliseconds left, or 0.");
            if first_timer.is_none() {
                self.single(
                    "due",
                    &owner,
                    Storage::Byte,
                    first + 2,
                    "1 once its clock has run out.",
                );
            }
            self.layout.clocks.push(first.into());
        }
    }
}

impl Layout {
    /// With `first_timer`, the clocks are in format 1's cells from there.
    pub(super) fn new(
        program: &Program<'_>,
        device: &Quantised,
        first_timer: Option<u16>,
        unique: &mut UniqueNames,
    ) -> Self {
        let cells = &device.cells;
        let (constants, fields, homes, clocks, field_names, arrays) = Default::default();
        let count = first_timer.map_or(cells.clocks.end.into(), |first| {
            usize::from(first) + 2 * program.clocks.on_device().len()
        });
        let layout = Self { constants, fields, homes, clocks, one: cells.one.into(), cells: count };
        let mut builder = Builder { layout, unique, field_names, arrays };
        builder.add_places(device);
        builder.name(cells.one, "always", "one");
        builder.add_variables(program, device);
        builder.add_results(device);
        builder.add_clocks(program, device, first_timer);
        builder.layout
    }

    /// The field that holds a cell. The constant 1 has none.
    pub(crate) fn field(&self, cell: usize) -> Option<&Field> {
        self.homes.get(&cell).map(|&at| &self.fields[at])
    }

    pub(super) fn clock(&self, clock: ClockId) -> usize {
        self.clocks[clock.index()]
    }
}

impl Field {
    /// The index of one of its cells.
    pub(crate) fn element(&self, cell: usize) -> usize {
        (cell - self.first) / self.pitch
    }
}
