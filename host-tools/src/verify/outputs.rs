//! Comparisons of outputs: decided on the reference's values, or bounded by which levels are marked.

use crate::base::exact;
use crate::model::Terms;
use crate::model::inference::Method;
use crate::model::sum::{Comparison, Quantity, Sum};
use crate::program::Declarations;

use crate::program::sorted;

/// The least and the greatest that something can be.
pub(super) type Interval = [f64; 2];

/// A sum's value, with each output anywhere in its interval.
pub(crate) fn value(
    declared: Declarations<'_>,
    sum: &Sum,
    position: impl Fn(usize) -> usize,
    output: impl Fn(usize) -> Interval,
) -> Interval {
    let form = declared.form(sum);
    let terms = form.terms.iter().map(|term| term.at(position(term.variable)));
    with_outputs(
        sum,
        [exact::float(&terms.fold(form.constant.clone(), |total, term| total + term)); 2],
        output,
    )
}

/// A sum's value, with each name anywhere in its range.
pub(crate) fn extremes(declared: Declarations<'_>, sum: &Sum) -> Interval {
    let rest = Sum {
        terms: sum
            .terms
            .iter()
            .filter(|(_, name)| matches!(name, Quantity::Variable(_)))
            .cloned()
            .collect(),
        ..sum.clone()
    };
    let ends =
        if sum.is_linear() { declared.form(sum).extremes() } else { declared.extremes(&rest) };
    let variables = ends.map(|end| exact::float(&end));
    with_outputs(sum, variables, |named| declared.outputs[named].range)
}

fn with_outputs(sum: &Sum, rest: Interval, output: impl Fn(usize) -> Interval) -> Interval {
    sorted(sum.outputs()).into_iter().fold(rest, |[least, greatest], named| {
        let [a, b] =
            output(named).map(|end| end * exact::float(&sum.factor(Quantity::Output(named))));
        [least + a.min(b), greatest + a.max(b)]
    })
}

/// Whether a comparison holds, if that is the same wherever its difference lies in an interval.
pub(crate) fn verdict(
    declared: Declarations<'_>,
    comparison: &Comparison,
    difference: Interval,
) -> Option<bool> {
    use std::cmp::Ordering::{Equal, Greater, Less};
    let spans = comparison
        .left
        .outputs()
        .chain(comparison.right.outputs())
        .map(|at| declared.outputs[at].range);
    let tolerance = spans.map(|[low, high]| (high - low) * 1e-9).fold(0.0, f64::max);
    let [least, greatest] =
        difference.map(|end| if end.abs() <= tolerance { Equal } else { end.total_cmp(&0.0) });
    let holds = comparison.relation.holds(least);
    let mut possible =
        [Less, Equal, Greater].into_iter().filter(|order| (least..=greatest).contains(order));
    possible.all(|order| comparison.relation.holds(order) == holds).then_some(holds)
}

/// Where one marked level or word can put its output.
pub(super) fn reach_of(declared: Declarations<'_>, output: usize, term: usize) -> Interval {
    let output = &declared.outputs[output];
    let [low, high] = output.range;
    match &output.terms {
        Terms::Levels(levels) => [levels[term]; 2],
        Terms::Sums(sums) => {
            let reach = extremes(declared, &sums[term]);
            if sums[term].variables().next().is_none() {
                return reach;
            }
            // A variable with no value makes the output its default.
            [reach[0].min(output.default), reach[1].max(output.default)]
        }
        Terms::Words(words) => {
            let (curve, knots) = (&words[term].0, words[term].0.knots_within(output.range));
            let pieces = knots
                .array_windows()
                .filter(|&&[a, b]| !curve.is_straight() || curve.degree(a.midpoint(b)) > 0.0);
            pieces.fold([high, low], |[least, greatest], &[a, b]| [least.min(a), greatest.max(b)])
        }
    }
}

/// Where an output lies if its marked terms can put it in these intervals: it is their average.
pub(super) fn bounds(
    declared: Declarations<'_>,
    output: usize,
    marked: impl Iterator<Item = Interval>,
) -> Interval {
    let (may_vanish, output) = (declared.may_vanish(output), &declared.outputs[output]);
    let is_sum = output.inference.is_some_and(|inference| inference.method == Method::WeightedSum);
    let hull = match marked.reduce(|[a, b], [c, d]| [a.min(c), b.max(d)]) {
        None => [output.default; 2],
        Some(_) if is_sum || may_vanish && output.holds => output.range,
        Some([least, greatest]) if may_vanish => {
            [least.min(output.default), greatest.max(output.default)]
        }
        Some(hull) => hull,
    };
    hull.map(|end| end.clamp(output.range[0], output.range[1]))
}

/// Some outputs, and those that their levels name.
pub(super) fn with_sources(declared: Declarations<'_>, mut outputs: Vec<usize>) -> Vec<usize> {
    for (index, output) in declared.outputs.iter().enumerate().rev() {
        if let (Terms::Sums(sums), true) = (&output.terms, outputs.contains(&index)) {
            outputs.extend(sums.iter().flat_map(Sum::outputs));
        }
    }
    sorted(outputs)
}

/// Whether an output has sums, and neither it nor any that they name has operators.
pub(super) fn is_blended_exactly(declared: Declarations<'_>, output: usize) -> bool {
    matches!(declared.outputs[output].terms, Terms::Sums(_))
        && with_sources(declared, vec![output])
            .into_iter()
            .all(|at| declared.outputs[at].inference.is_none())
}
