//! How a variable's readings become positions and matches, and its positions readings again.

use std::ops::Range;

use super::Scale;
use super::cells::Cells;
use super::grid::{self, Stretch};
use super::straight_zones::{StraightZone, Zoning};
use super::wide::{self, Mapping};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::Located;
use crate::model::{self, universe::Universe};
use crate::program::Program;

pub(crate) struct Variable {
    pub(crate) name: Located<String>,
    /// The last position on its grid.
    pub(crate) last: u32,
    pub(crate) words: Range<usize>,
    /// It has a value, or none, and takes only readings.
    pub(crate) is_numeric: bool,
    pub(crate) is_input: bool,
    pub(crate) is_kept: bool,
    pub(crate) may_fail: bool,
    pub(crate) sample: Option<usize>,
    /// The least and the greatest integer reading within its range.
    pub(crate) readings: [i32; 2],
    pub(crate) locator: Locator,
    /// The same in an image. A grid of the whole numbers needs none.
    pub(crate) grid_record: Option<Vec<u16>>,
    /// A variable that has no value, or a very long list of them, has none.
    pub(crate) value: Option<Value>,
    /// If its values do not fit 32 bits as readings: a scale with which they would, as a model file has it.
    pub(crate) fitting_scale: Option<String>,
    pub(crate) zones: Vec<StraightZone>,
}

/// From a reading within the range to its position.
pub(crate) enum Locator {
    Stretches(Vec<Stretch>),
    /// For each position but the first, the least reading that goes to it.
    Thresholds(Vec<i64>),
    /// From the reading's distance above the least.
    Wide(Mapping),
}

/// From a position to the nearest reading.
pub(crate) enum Value {
    /// Both have 32 fraction bits.
    Even {
        first: i64,
        stride: i64,
    },
    Listed(Vec<i64>),
    /// With what is then added.
    Wide(Mapping, i64),
}

pub(super) fn all(program: &Program<'_>, cells: &Cells, scale: &Scale) -> Result<Vec<Variable>> {
    let (needs_code, zoning) = (program.model.is_wide(), Zoning::new(program, cells, scale));
    let quantised = |variable: &model::Variable| {
        let (locator, grid_record) = match variable.is_wide() {
            true => (Locator::Wide(wide::to_position(variable)), Some(wide::record(variable))),
            false => grid::locator_and_record(variable, needs_code),
        };
        Ok(Variable {
            name: variable.name.clone(),
            last: (variable.universe.len() - 1) as u32,
            words: variable.words.clone(),
            is_numeric: variable.is_numeric,
            is_input: variable.is_input(),
            is_kept: variable.is_kept,
            may_fail: variable.may_fail,
            sample: variable.sample,
            readings: grid::readings(variable),
            locator,
            grid_record,
            value: variable.is_numeric.then(|| Value::new(variable)).flatten(),
            fitting_scale: (!variable.fits_readings())
                .then(|| variable.universe.fine_scale(0.0).to_string()),
            zones: zoning.zones(variable)?,
        })
    };
    program.model.variables.iter().map(quantised).collect()
}

impl Variable {
    /// Whether its position takes two cells.
    pub(crate) fn is_wide(&self) -> bool {
        self.last > u16::MAX.into()
    }

    /// The cell and the degree of each word that may match at a position.
    #[cfg(feature = "cli")]
    pub(super) fn matches_at(&self, position: usize) -> impl Iterator<Item = [u16; 2]> {
        let (start, segments) =
            &self.zones[self.zones.partition_point(|zone| zone.0 <= position) - 1];
        segments.iter().map(move |&(cell, first, slope)| {
            [
                cell,
                fuzzy_petri::internal::segment_degree(
                    first,
                    slope as u32,
                    (position - start) as u16,
                ),
            ]
        })
    }
}

impl Value {
    fn new(variable: &model::Variable) -> Option<Self> {
        let universe = &variable.universe;
        let fixed = |position| grid::fixed(variable.reading(universe.value(position))) as i64;
        Some(match *universe {
            Universe::Range { .. } if variable.is_wide() => {
                let (mapping, base) = wide::to_reading(variable);
                Self::Wide(mapping, base)
            }
            Universe::Range { step, .. } => {
                Self::Even { first: fixed(0), stride: grid::fixed(step * variable.scale) as i64 }
            }
            Universe::Symbols(_) | Universe::Boolean => Self::Even { first: 0, stride: 1 << 32 },
            Universe::Numbers(_) if universe.len() > limits::LISTED_READINGS.most => return None,
            Universe::Numbers(_) => Self::Listed(
                (0..universe.len()).map(|position| ((fixed(position) >> 31) + 1) >> 1).collect(),
            ),
        })
    }
}
