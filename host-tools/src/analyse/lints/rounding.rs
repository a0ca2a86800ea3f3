//! A `set` that feeds on its own variable, and loses to the grid what it is meant to gather.

use num_traits::{One, Signed, Zero};

use crate::base::error::Diagnostic;
use crate::base::exact::{self, Exact};
use crate::base::lint::{Lint, Subject};
use crate::base::text::short;
use crate::model::Model;
use crate::model::sum::{Quantity, Sum};
use crate::model::universe::Grid;

/// A band is worth a warning if it is this many steps of a grid, and this share of its range.
const NOTICED_STEPS: f64 = 2.0;
const NOTICED_SHARE: f64 = 0.001;

pub(super) fn all(model: &Model) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (index, transition) in model.transitions.iter().enumerate() {
        for (variable, sum) in transition.sets.iter().filter(|(_, sum)| sum.is_linear()) {
            let Grid::Even { step, .. } = model.variables[*variable].grid() else { continue };
            let count =
                rounded_count(model, *variable, sum, step).map(|own| (Lint::RoundedCount, own));
            let stall =
                || stalled(model, *variable, sum, step).map(|own| (Lint::StalledFilter, own));
            warnings.extend(count.or_else(stall).map(|(lint, [message, help])| {
                Diagnostic::new(format!("`{}` {message}", transition.name), &transition.name.span)
                    .with_help(help)
                    .about(lint, Subject::Transition(index))
            }));
        }
    }
    warnings
}

/// Each gives a message and its help.
fn rounded_count(model: &Model, variable: usize, sum: &Sum, step: &Exact) -> Option<[String; 2]> {
    let is_count = sum.variables().all(|named| named == variable)
        && sum.factor(Quantity::Variable(variable)).is_one();
    let steps = Some(&sum.constant / step).filter(|steps| is_count && !steps.is_integer())?;
    let (name, size) = (&model.variables[variable].name, exact::text(&sum.constant.abs()));
    let really = exact::float(&((steps + exact::decimal(0.5)).floor() * step).abs());
    let message = format!(
        "counts `{name}` in steps of {really}, not of {size}, because its grid has a step of {}",
        exact::float(step)
    );
    Some([message, format!("give `{name}` a `step` that divides {size}, such as `step = {size}`")])
}

fn stalled(model: &Model, variable: usize, sum: &Sum, step: &Exact) -> Option<[String; 2]> {
    let own = exact::float(&sum.factor(Quantity::Variable(variable)));
    if own <= 0.0 || own > 1.0 {
        return None;
    }
    // What pulls on it: the other names, or else its distance from where it would come to rest.
    let others = sum.variables().filter(|&named| named != variable);
    let others = others.map(|named| (named, sum.factor(Quantity::Variable(named))));
    let mut pulls: Vec<(usize, f64)> = others
        .filter(|(_, factor)| !factor.is_zero())
        .map(|(named, factor)| (named, exact::float(&factor).abs()))
        .collect();
    if pulls.is_empty() && own < 1.0 {
        pulls.push((variable, 1.0 - own));
    }
    let (name, step) = (&model.variables[variable].name, exact::float(step));
    pulls.into_iter().find_map(|(source, factor)| {
        let source = &model.variables[source];
        let ([low, high], band) = (source.universe.ends(), step / 2.0 / factor);
        let source_step = (high - low) / (source.universe.len() - 1) as f64;
        (band >= NOTICED_STEPS * source_step && band >= NOTICED_SHARE * (high - low)).then(|| {
            let message = format!(
                "stalls: `{name}` does not move for a difference of less than {} in `{}`, because each change is rounded to its step of {step}",
                short(band),
                source.name
            );
            [message, format!("give `{name}` a finer `step`, or update it less often by more")]
        })
    })
}
