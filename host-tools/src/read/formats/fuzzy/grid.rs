//! Chooses each input's grid from its terms, and checks it against their formulas.

use super::System;
use super::words::Words;
use crate::base::error::{Diagnostic, Result};
use crate::base::limits;
use crate::model::shape::{Curve, Shape};
use crate::model::universe::{Universe, tidy};
use crate::read::builder::{self, ModelBuilder, Name, Values};

/// How far moving a reading to the grid may change a term's degree.
const TOLERANCE: f64 = 0.000_5 + 1e-9;
/// The parts into which the stretch between two corners is cut, to compare it.
const PROBES: u32 = 13;

/// An input as it was imported.
pub(super) struct Grid {
    pub(super) universe: Universe,
    /// The terms that rules use, each with its full name.
    pub(super) terms: Vec<(Name, Curve)>,
}

pub(super) fn add_variables(
    model: &mut ModelBuilder,
    system: &System,
    inputs: Vec<Words<'_>>,
    has_weights: bool,
) -> Result<Vec<Grid>> {
    let all_words: usize = inputs.iter().map(|input| input.words.len()).sum();
    let most = limits::TAILED_VALUES.most.min(limits::WORD_VALUES.most / all_words.max(1));
    let levels = || {
        system
            .outputs
            .iter()
            .flat_map(|output| &output.terms)
            .filter_map(|term| term.level.as_ref())
    };
    let mut grids = Vec::new();
    for (index, Words { variable, words, used, .. }) in inputs.into_iter().enumerate() {
        let (name, range) = (&variable.name, variable.range()?);
        let named = words.iter().enumerate().filter(|(at, _)| used.contains(at));
        let terms = named
            .map(|(_, (term, text))| {
                Ok((term.span.holding(format!("{name}.{term}")), super::curve(text)?))
            })
            .collect::<Result<Vec<_>>>()?;
        let is_in_sums = has_weights
            && levels().any(|(factors, _)| factors.get(index).is_some_and(|&factor| factor != 0.0));
        let universe = match choose(range.value, &terms, most, has_weights) {
            // A sum over a list of values would need a table of its own.
            Ok(Universe::Numbers(_)) | Err(_) if is_in_sums => {
                let finest = evens(range.value, most, true).swap_remove(0);
                let blurred = terms.iter().find(|(_, curve)| !is_faithful(&finest, curve));
                model.warnings.extend(blurred.map(|(term, _)| {
                    let message = format!("`{name}` is in a linear term, so its grid is even, and may move an edge of `{term}` by half a step");
                    Diagnostic::new(message, &term.span)
                }));
                finest
            }
            chosen => chosen?,
        };
        let (values, step) = match &universe {
            &Universe::Range { step, .. } => {
                (Values::Range(range.value), Some(range.span.holding(step)))
            }
            listed => {
                (Values::Numbers((0..listed.len()).map(|at| listed.value(at)).collect()), None)
            }
        };
        let located = builder::Variable::located(name.clone(), range.span.holding(values));
        let tails =
            has_weights && (is_in_sums || terms.iter().any(|(_, curve)| !curve.is_straight()));
        model.variables.push(builder::Variable { words, step, tails, ..located });
        grids.push(Grid { universe, terms });
    }
    Ok(grids)
}

/// The default grid, then finer ones. Weights are relative, so for them it comes last.
fn evens([low, high]: [f64; 2], most: usize, has_weights: bool) -> Vec<Universe> {
    let width = high - low;
    let power = libm::floor(libm::log10(width)) as i32;
    let round_steps = (power - 5..=power - 4).flat_map(|power| {
        ["1", "2", "2.5", "5"]
            .into_iter()
            .filter_map(move |digits| format!("{digits}e{power}").parse().ok())
    });
    let divides = |step: &f64| ((width / step).round() - width / step).abs() < 1e-7;
    let finer = round_steps.filter(divides).chain([width / 50_000.0, width / 60_000.0]);
    let even = |step: f64| Universe::Range { low, high, step };
    let mut grids: Vec<Universe> = finer.map(even).filter(|grid| grid.len() <= most).collect();
    grids.insert(
        if has_weights { grids.len() } else { 0 },
        even(width / Universe::DEFAULT_STEPS as f64),
    );
    grids
}

/// An even grid if one is faithful, else one that follows the corners.
fn choose(
    range: [f64; 2],
    terms: &[(Name, Curve)],
    most: usize,
    has_weights: bool,
) -> Result<Universe> {
    let unfaithful = |grid: &Universe| terms.iter().find(|(_, curve)| !is_faithful(grid, curve));
    if let Some(grid) =
        evens(range, most, has_weights).into_iter().find(|grid| unfaithful(grid).is_none())
    {
        return Ok(grid);
    }
    if has_weights {
        let finer = [8.0, 3.0]
            .map(|fineness| Universe::Numbers(along_corners(range, terms, most, fineness)));
        if let Some(grid) = finer.into_iter().find(|grid| unfaithful(grid).is_none()) {
            return Ok(grid);
        }
    }
    let listed = Universe::Numbers(along_corners(range, terms, most, 1.0));
    let Some((term, _)) = unfaithful(&listed) else { return Ok(listed) };
    Err(term
        .span
        .error(format!("no grid of at most {most} values is faithful to the term `{term}`"))
        .with_help("widen the term, narrow the range, or use fewer terms"))
}

/// Corners that `f64` can barely tell apart are one vertical edge, with the degree of the last.
fn corners(mut knots: Vec<f64>) -> Vec<f64> {
    knots.sort_by(|a, b| b.total_cmp(a));
    let size = knots.iter().fold(0.0, |size: f64, knot| size.max(knot.abs()));
    knots.dedup_by(|earlier, kept| (*kept - *earlier).abs() <= size * 1e-14);
    knots.reverse();
    knots
}

fn between([left, right]: [f64; 2]) -> impl Iterator<Item = f64> + Clone {
    (1..PROBES).map(move |part| left + (right - left) * f64::from(part) / f64::from(PROBES))
}

/// Whether a term has its own degree at every corner, and between corners.
fn is_faithful(grid: &Universe, curve: &Curve) -> bool {
    let corners = corners(curve.knots_within(grid.ends()));
    let imported = |x: f64| curve.degree(grid.value(grid.nearest(x)));
    let is_near = |x: f64| (imported(x) - curve.degree(x)).abs() <= TOLERANCE;
    // Whether a rule fires at all decides between an output and its default.
    let fires_alike = |x: f64| {
        !matches!(*curve.shape, Shape::Polyline(_))
            || (imported(x) > 0.0) == (curve.degree(x) > 0.0)
    };
    let holds_between = |ends @ [left, right]: [f64; 2]| {
        between(ends).all(|x| {
            let nearest = grid.nearest(x);
            let below =
                nearest.saturating_sub((grid.value(nearest) > x).into()).min(grid.len() - 2);
            let furthest = grid.value(below).midpoint(grid.value(below + 1));
            is_near(x) && (furthest <= left || right <= furthest || is_near(furthest))
        })
    };
    corners.iter().all(|&x| is_near(x) && fires_alike(x))
        && corners.array_windows().copied().all(holds_between)
}

/// Every corner, a value close beside each jump, and even steps as fine as each slope needs.
/// With a `fineness` above 1 they are that much finer, and follow the curves' tails too.
fn along_corners(range: [f64; 2], terms: &[(Name, Curve)], most: usize, fineness: f64) -> Vec<f64> {
    let knots = terms.iter().flat_map(|(_, curve)| curve.knots_within(range));
    let corners = corners(knots.chain(range).collect());
    let mut values = vec![corners[0]];
    for ends @ [left, right] in corners.array_windows().copied() {
        let (width, magnitude) = (right - left, left.abs().max(right.abs()));
        let curves = || terms.iter().map(|(_, curve)| curve);
        let steepest = |curve: &Curve| {
            let nudge = width * 1e-3;
            let change = |x: f64| (curve.degree(x + nudge) - curve.degree(x - nudge)).abs() * 500.0;
            let relative = |x: f64| match [x - nudge, x + nudge].map(|x| curve.weight(x)) {
                [a, b] if fineness > 1.0 && curve.shape.is_endless() && a.min(b) > 1e-7 => {
                    libm::log(a / b).abs() * 25.0
                }
                _ => 0.0,
            };
            between(ends).map(|x| change(x).max(relative(x))).fold(0.0, f64::max) * fineness
        };
        // Half of what the tolerance allows, in a round number of steps.
        let needed = curves().map(steepest).fold(0.0, f64::max) / TOLERANCE;
        let mut round_counts =
            (0..5).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
        let steps = round_counts.find(|&steps| steps as f64 >= needed).unwrap_or(most);
        if values.len() + steps + 2 > most {
            values.push(range[1]);
            break;
        }
        let beside = |corner: f64, direction: f64| {
            let near = (corner.abs().max(width.min(1.0)) * 1e-6).min(width / steps as f64 / 16.0);
            let value = corner + direction * near;
            curves()
                .any(|curve| (curve.degree(value) - curve.degree(corner)).abs() > TOLERANCE)
                .then_some(value)
        };
        values.extend(beside(left, 1.0));
        values
            .extend((1..steps).map(|at| tidy(left + width * at as f64 / steps as f64, magnitude)));
        values.extend(beside(right, -1.0).into_iter().chain([right]));
    }
    values.dedup_by(|later, kept| later <= kept);
    values
}
