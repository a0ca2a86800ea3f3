//! Fuzzy readings: the match with a word is the height of their intersection, on the grid.

use super::matching::for_each_word;
use super::{ONE, clear, raise};
use crate::tables::{Grid, Program, Variable};
use crate::{FuzzyReading, Linked, Net, VariableId};

/// The fraction bits kept of a grid value. Rounding to them puts a value that belongs on a
/// vertical edge exactly on it, and leaves room to multiply by a degree.
const FRACTION_BITS: u32 = 15;

impl FuzzyReading<'_> {
    pub(crate) fn is_shape(&self) -> bool {
        match *self {
            Self::Trapezoid([a, b, c, d]) => a <= b && b <= c && c <= d,
            #[cfg(feature = "libm")]
            Self::Gaussian { mean, sd } => mean.is_finite() && sd.is_finite() && sd > 0.0,
            Self::Grid(_) => true,
        }
    }

    fn degree(&self, grid: &Grid<'_>, index: u16) -> Option<u16> {
        Some(match *self {
            Self::Trapezoid(corners) => {
                let value = ((grid.value(index)? >> (31 - FRACTION_BITS)) + 1) >> 1;
                let [a, b, c, d] = corners.map(|corner| i64::from(corner) << FRACTION_BITS);
                ramp(value - a, b - a).min(ramp(d - value, d - c))
            }
            #[cfg(feature = "libm")]
            Self::Gaussian { mean, sd } => {
                let z = (grid.float_value(index)? - f64::from(mean)) as f32 / sd;
                let scaled = libm::expf(-0.5 * z * z) * f32::from(ONE);
                if scaled < 1.0 { 0 } else { (scaled + 0.5) as u16 }
            }
            Self::Grid(degree) => degree(index).to_bits(),
        })
    }
}

/// The degree `distance` up an edge that rises over `width`.
fn ramp(distance: i64, width: i64) -> u16 {
    if distance >= width {
        return ONE;
    }
    let (distance, width) = (distance.max(0) as u64, width as u64);
    (distance * u64::from(ONE) + width / 2).checked_div(width).unwrap_or(0) as u16
}

pub(crate) fn reading<'a>(
    net: Net<'a, impl Linked>,
    cells: &mut [u16],
    id: VariableId,
    shape: &FuzzyReading<'_>,
) -> Option<Program<'a>> {
    let variable = net.variable(id)?;
    write_matches(net, cells, &variable, shape)?;
    net.program(variable.program())
}

pub(super) fn write_matches(
    net: Net<'_, impl Linked>,
    cells: &mut [u16],
    variable: &Variable<'_>,
    shape: &FuzzyReading<'_>,
) -> Option<()> {
    let grid = net.grid(variable)?;
    clear(cells, variable.first_cell(), variable.cells())?;
    for index in 0..=variable.last() {
        let offered = shape.degree(&grid, index)?;
        if offered > 0 {
            for_each_word(variable, index, |cell, degree| {
                raise(cells, cell, degree.into(), offered)
            })?;
        }
    }
    Some(())
}
