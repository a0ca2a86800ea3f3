//! How each output gets its value.

use std::ops::Range;

use super::area::Area;
use super::cells::Cells;
use super::counting::Counting;
use super::inference::Inferences;
use super::levels::{self, Level};
use super::weighing::Weighing;
use crate::base::error::Result;
use crate::base::text::Located;
use crate::model::Terms;
use crate::program::Program;

pub(crate) struct Output {
    pub(crate) name: Located<String>,
    pub(crate) places: Range<usize>,
    pub(crate) value: OutputValue,
}

pub(crate) enum OutputValue {
    /// Its places tell it, whenever it is asked for.
    Area(Area),
    /// A step works it out, and keeps it.
    Kept(Kept),
}

pub(crate) struct Kept {
    /// The first of its two cells: `FINE_BITS` more bits, and then its value up to 65535.
    pub(crate) cell: u16,
    /// The cells in which its rules' votes gather, which follow those.
    pub(crate) votes: Range<u16>,
    pub(crate) default: [u16; 2],
    /// It goes to its default when its rules fire with no weight.
    pub(crate) lapses: bool,
    pub(crate) method: KeptMethod,
}

pub(crate) enum KeptMethod {
    /// The average of its levels, by the degrees in their places.
    Blended(Vec<Level>),
    Counted(Counting),
    Weighed(Weighing),
}

impl Output {
    pub(crate) fn kept(&self) -> Option<&Kept> {
        match &self.value {
            OutputValue::Kept(kept) => Some(kept),
            OutputValue::Area(_) => None,
        }
    }
}

pub(super) fn all(
    program: &Program<'_>,
    cells: &Cells,
    inferences: &Inferences,
) -> Result<Vec<Output>> {
    let model = program.model;
    let kept = |index: usize, cell: u16| -> Result<Kept> {
        let (output, gathering) = (&model.outputs[index], inferences.outputs.get(&index));
        let method = match (gathering, &output.terms) {
            (Some(gathering), _) if gathering.is_counted => {
                KeptMethod::Counted(Counting::new(program, index, cells, gathering)?)
            }
            (Some(_), _) => KeptMethod::Weighed(Weighing::new(program, index, cells, inferences)?),
            (None, Terms::Sums(sums)) => KeptMethod::Blended(
                (sums.iter().map(|sum| Level::new(program, cells, output, sum)))
                    .collect::<Result<_>>()?,
            ),
            (None, Terms::Levels(_) | Terms::Words(_)) => unreachable!("its places tell its value"),
        };
        Ok(Kept {
            cell,
            votes: cell + 2..cell + 2 + gathering.map_or(0, |gathering| gathering.cells() as u16),
            default: levels::default(output),
            lapses: !output.holds && model.may_vanish(index),
            method,
        })
    };
    let quantised = |(index, output): (usize, &crate::model::Output)| {
        let value = match cells.kept[index] {
            Some(cell) => OutputValue::Kept(kept(index, cell)?),
            None => OutputValue::Area(Area::new(output)?),
        };
        Ok(Output { name: output.name.clone(), places: output.places.clone(), value })
    };
    model.outputs.iter().enumerate().map(quantised).collect()
}
