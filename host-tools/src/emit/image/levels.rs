//! The levels of an output with sums, in fixed point.

use fuzzy_petri::internal::{FINE_BITS, LEVEL_BITS};

use crate::base::degree::FULL_SCALE;
use crate::base::error::Result;
use crate::base::exact;
use crate::model::sum::{Quantity, Sum};
use crate::model::{Model, Output};
use crate::program::arithmetic::{self, Form};
use crate::program::ops::{Linear, Weights};
use crate::program::sorted;

/// What an output's high end is, in its two cells.
const WHOLE: f64 = FULL_SCALE * (1 << FINE_BITS) as f64;

/// A level, where the output's low end is 0, with `FINE_BITS` and `LEVEL_BITS` more bits.
pub(crate) struct Level {
    pub(crate) variables: Linear,
    /// The weight of each output's value from 0 to 65535.
    pub(crate) outputs: Vec<(usize, i64)>,
}

impl Level {
    pub(crate) fn new(model: &Model, output: &Output, sum: &Sum) -> Result<Self> {
        let [low, high] = output.range;
        let unit = libm::ldexp(WHOLE, LEVEL_BITS as i32) / (high - low);
        let form = Form::new(model, sum);
        let mut constant = exact::float(&(&form.constant - exact::decimal(low)));
        let mut size: f64 =
            form.terms.iter().map(|term| exact::float(&term.at(term.last)).abs()).sum();
        let whole = |number: f64| libm::round(number * unit) as i64;

        let mut outputs = Vec::new();
        for named in sorted(sum.outputs()) {
            let (factor, [low, high]) =
                (exact::float(&sum.factor(Quantity::Output(named))), model.outputs[named].range);
            (constant, size) = (constant + factor * low, size + (factor * (high - low)).abs());
            outputs.push((named, whole(factor * (high - low) / FULL_SCALE)));
        }
        // All the levels, each times a degree, add up in 64 bits.
        let most = libm::ldexp(1.0, 62) / FULL_SCALE.max(libm::ldexp(1.0, LEVEL_BITS as i32));
        let added = if output.inference.is_some() { 1 } else { output.places.len() };
        if ((size + constant.abs()) / (high - low) * WHOLE * added as f64).min(most) == most {
            return Err(arithmetic::overflow()
                .or_at(&output.name.span)
                .with_help("a level strays too far outside its output's range"));
        }
        let terms = form.terms.iter().map(|term| match &term.weights[..] {
            [each] => (term.variable, Weights::Even(whole(exact::float(each)))),
            listed => (
                term.variable,
                Weights::Listed(listed.iter().map(|at| whole(exact::float(at))).collect()),
            ),
        });
        Ok(Self {
            variables: Linear { terms: terms.collect(), constant: whole(constant) },
            outputs,
        })
    }
}

/// An output's default, as its two cells hold it.
pub(crate) fn default(output: &Output) -> [u16; 2] {
    let [low, high] = output.range;
    let value = libm::round((output.default - low) / (high - low) * WHOLE) as u32;
    [(value % (1 << FINE_BITS)) as u16, (value >> FINE_BITS) as u16]
}
