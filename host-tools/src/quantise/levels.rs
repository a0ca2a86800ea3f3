//! The levels of an output with sums, in fixed point.

use fuzzy_petri::internal::{FINE_BITS, LEVEL_BITS};

use super::cells::Cells;
use crate::base::degree::FULL_SCALE;
use crate::base::error::Result;
use crate::base::exact;
use crate::model::Output;
use crate::model::sum::{Quantity, Sum};
use crate::program::arithmetic::{self, Form};
use crate::program::ops::Linear;
use crate::program::{Program, sorted};

/// What an output's high end is, in its two cells.
const WHOLE: f64 = FULL_SCALE * (1 << FINE_BITS) as f64;

/// A level, where the output's low end is 0, with `FINE_BITS` and `LEVEL_BITS` more bits.
pub(crate) struct Level {
    pub(crate) variables: Linear,
    /// What it takes of outputs, each with its weight.
    pub(crate) outputs: Vec<(Named, i64)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Named {
    /// One of the two cells of an output that keeps its value.
    Cell(u16),
    /// The value of any other, from 0 to 65535.
    Output(usize),
}

impl Level {
    pub(super) fn new(
        program: &Program<'_>,
        cells: &Cells,
        output: &Output,
        sum: &Sum,
    ) -> Result<Self> {
        let model = program.model;
        let [low, high] = output.range;
        let unit = libm::ldexp(WHOLE, LEVEL_BITS as i32) / (high - low);
        let form = Form::lowered(&program.grades(), sum)
            .map_err(|error| error.or_at(&output.name.span))?;
        let mut constant = exact::float(&(&form.constant - exact::decimal(low)));
        let mut size = exact::float(&form.size());
        let whole = |number: f64| libm::round(number * unit) as i64;

        let mut outputs = Vec::new();
        for named in sorted(sum.outputs()) {
            let (factor, [low, high]) =
                (exact::float(&sum.factor(Quantity::Output(named))), model.outputs[named].range);
            (constant, size) = (constant + factor * low, size + (factor * (high - low)).abs());
            let weight = whole(factor * (high - low) / FULL_SCALE);
            outputs.extend(match cells.kept[named] {
                Some(fine) => {
                    vec![(Named::Cell(fine), weight >> FINE_BITS), (Named::Cell(fine + 1), weight)]
                }
                None => vec![(Named::Output(named), weight)],
            });
        }
        // All the levels, each times a degree, add up in 64 bits.
        let most = libm::ldexp(1.0, 62) / FULL_SCALE.max(libm::ldexp(1.0, LEVEL_BITS as i32));
        let added = if output.inference.is_some() { 1 } else { output.places.len() };
        if ((size + constant.abs()) / (high - low) * WHOLE * added as f64).min(most) == most {
            return Err(arithmetic::overflow()
                .or_at(&output.name.span)
                .with_help("a level strays too far outside its output's range"));
        }
        // Each weight is rounded, and that counts once for each step of what it weighs.
        let stray =
            |weight: f64, steps: u64| (weight * unit - whole(weight) as f64).abs() * steps as f64;
        let terms =
            form.terms.iter().map(|term| stray(exact::float(&term.weights[0]), term.last as u64));
        let parts = form.parts.iter().map(|(weight, part)| {
            stray(
                exact::float(weight),
                part.range[0].unsigned_abs().max(part.range[1].unsigned_abs()),
            )
        });
        if terms.chain(parts).sum::<f64>() > libm::ldexp(1.0, (FINE_BITS + LEVEL_BITS) as i32) {
            let message = format!(
                "a level of `{}` has too many different values to be worked out closely",
                output.name
            );
            return Err(output
                .name
                .span
                .error(message)
                .with_help("give that part of it a variable of its own, with a coarser `step`"));
        }
        let variables = Form { constant: Default::default(), ..form }
            .weighed(|number| Ok(whole(exact::float(number))))?;
        Ok(Self { variables: Linear { constant: whole(constant), ..variables }, outputs })
    }
}

/// An output's default, as its two cells hold it.
pub(super) fn default(output: &Output) -> [u16; 2] {
    let [low, high] = output.range;
    let value = libm::round((output.default - low) / (high - low) * WHOLE) as u32;
    [(value % (1 << FINE_BITS)) as u16, (value >> FINE_BITS) as u16]
}
