//! Writes an input's match with each word of its variable into that word's cell.

use super::{ONE, clear, fuzzy, set};
use crate::net::view;
use crate::tables::{Meaning, Position, Program, Variable, join};
use crate::{EventId, Input, Linked, Net, Tables, VariableId, WordId};

/// What is left to do once the matches are written.
pub(crate) struct Matched<'a> {
    pub(crate) program: Program<'a>,
    /// The input labels the program's transitions: it is an event, or one of `words`.
    pub(crate) is_label: bool,
    pub(crate) clamped: bool,
}

impl<'a> Matched<'a> {
    fn label(program: Program<'a>) -> Self {
        Self { program, is_label: true, clamped: false }
    }

    fn new_word(program: Program<'a>) -> Self {
        Self { program, is_label: false, clamped: false }
    }
}

/// Why there are no matches. The cells are as they were.
pub(crate) enum Unmatched {
    UnknownId,
    BadReading,
    /// The input is time, which has no label.
    Elapsed(u32),
}

/// Inlined, so that firmware links only the kinds of input that it passes.
#[inline(always)]
pub(crate) fn apply<'a, T: Tables>(
    tables: &'a T,
    cells: &mut [u16],
    input: Input<'_>,
) -> Result<Matched<'a>, Unmatched> {
    let matched = match input {
        Input::Event(id) => event(tables, id),
        Input::Word(id) => word(tables, cells, id),
        #[cfg(feature = "libm")]
        Input::FloatReading(_, value) if value.is_nan() => return Err(Unmatched::BadReading),
        #[cfg(feature = "libm")]
        Input::FloatReading(id, _) => reading(tables, cells, id, input),
        Input::Reading(id, _) | Input::GridReading(id, _) => reading(tables, cells, id, input),
        Input::FuzzyReading(_, shape) if !shape.is_shape() => return Err(Unmatched::BadReading),
        Input::FuzzyReading(id, shape) => {
            fuzzy::reading(view(tables), cells, id, &shape).map(Matched::new_word)
        }
        Input::Elapsed(ms) => return Err(Unmatched::Elapsed(ms)),
        Input::WideReading(..) | Input::Sample(..) => None,
    };
    matched.ok_or(Unmatched::UnknownId)
}

#[inline]
fn event<T: Tables>(tables: &T, id: EventId) -> Option<Matched<'_>> {
    Some(Matched::label(view(tables).event(id)?.program))
}

fn word<'a, T: Tables>(tables: &'a T, cells: &mut [u16], id: WordId) -> Option<Matched<'a>> {
    let net = view(tables);
    let word = net.word(id)?;
    let variable = net.variable(word.variable)?;
    clear(cells, variable.first_cell(), variable.cells())?;
    match word.meaning {
        Meaning::Label(cell, program) => set(cells, cell, ONE).map(|()| Matched::label(program)),
        Meaning::Matches(rows) => {
            rows.iter().try_for_each(|&[cell, degree]| set(cells, cell, degree))?;
            net.program(variable.program()).map(Matched::new_word)
        }
    }
}

/// Where a crisp reading is on its variable's grid.
#[inline(always)]
pub(crate) fn locate(
    net: Net<'_, impl Linked>,
    variable: &Variable<'_>,
    reading: Input<'_>,
) -> Option<Position> {
    match reading {
        Input::Reading(_, value) => Some(net.grid(variable)?.position(value)),
        #[cfg(feature = "libm")]
        Input::FloatReading(_, value) => net.grid(variable)?.float_position(value.into()),
        Input::GridReading(_, index) => {
            Some(Position { index: index.min(variable.last()), clamped: index > variable.last() })
        }
        _ => None,
    }
}

#[inline(always)]
fn reading<'a, T: Tables>(
    tables: &'a T,
    cells: &mut [u16],
    id: VariableId,
    input: Input<'_>,
) -> Option<Matched<'a>> {
    let net = view(tables);
    let variable = net.variable(id)?;
    let Position { index, clamped } = locate(net, &variable, input)?;
    write_matches(cells, &variable, index)?;
    Some(Matched { clamped, ..Matched::new_word(net.program(variable.program())?) })
}

#[inline(never)]
pub(crate) fn write_matches(cells: &mut [u16], variable: &Variable<'_>, index: u16) -> Option<()> {
    clear(cells, variable.first_cell(), variable.cells())?;
    for_each_word(variable, index, |cell, degree| set(cells, cell, degree))
}

/// A word's degree `distance` positions into a zone. `slope` has 16 fraction bits. The result
/// always fits, so the product may wrap: that lets a slope be as steep as 65535 either way.
#[inline(always)]
pub fn segment_degree(start: u16, slope: u32, distance: u16) -> u16 {
    start.wrapping_add((((slope.wrapping_mul(distance.into()) >> 15) + 1) >> 1) as u16)
}

/// Calls `visit` with the cell and degree of each word that may be above 0 at a position.
#[inline(always)]
pub(crate) fn for_each_word(
    variable: &Variable<'_>,
    index: u16,
    mut visit: impl FnMut(u16, u16) -> Option<()>,
) -> Option<()> {
    let mut zones = variable.zones()?;
    while zones.len() > 1 {
        let (below, above) = zones.split_at_checked(zones.len() / 2)?;
        zones = if above.first()?[0] <= index { above } else { below };
    }
    let zone = zones.first()?;
    let distance = index.wrapping_sub(zone[0]);
    variable.segments(zone)?.iter().try_for_each(|&[cell, degree, low, high]| {
        visit(cell, segment_degree(degree, join([low, high]), distance))
    })
}
