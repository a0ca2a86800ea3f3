//! What a device needs for outputs with operators: where their weights gather, and their curves.

use fuzzy_petri::internal::{FINE_BITS, Piece, Weight};
use hashbrown::HashMap;
use indexmap::IndexSet;

use super::curves::{fit, weight};
use crate::base::degree::FULL_SCALE;
use crate::base::error::Result;
use crate::base::{exact, limits};
use crate::model::inference::{Inference, Method, Operator};
use crate::model::shape::Curve;
use crate::model::sum::Sum;
use crate::model::{Output, Terms};
use crate::program::Program;
use crate::program::ops::Cell;

#[derive(Default)]
pub(super) struct Inferences {
    /// One for each output that has operators.
    pub(super) outputs: HashMap<usize, Gathering>,
    /// The curves, and a table for each output with words.
    pub(super) rows: Vec<Piece>,
    /// The row of each word whose weight is finer than its match.
    pub(super) tails: HashMap<usize, u16>,
}

pub(super) struct Gathering {
    pub(super) inference: Inference,
    /// Two cells each: a place, with its transition if rules cannot share the place's.
    pub(super) slots: IndexSet<(usize, Option<usize>)>,
    /// For each level, what it adds to a tally, and whether that is a number that rules pour in at once.
    pub(super) levels: Vec<(Sum, Option<Weight>)>,
    pub(super) table: u16,
    /// Its votes are added up in whole numbers, and need no slots.
    pub(super) is_counted: bool,
}

impl Gathering {
    /// The tally comes first.
    pub(super) fn first_slot(&self) -> usize {
        if self.inference.has_words() { 0 } else { 6 }
    }

    pub(super) fn cells(&self) -> usize {
        // A count is two numbers of 64 bits.
        if self.is_counted { 8 } else { self.first_slot() + 2 * self.slots.len() }
    }
}

impl Inferences {
    pub(super) fn new(program: &Program<'_>) -> Result<Self> {
        let (model, mut all, mut errors) =
            (program.model, Self::default(), indexmap::IndexMap::new());
        for (index, output) in model.outputs.iter().enumerate() {
            let Some(inference) = output.inference else { continue };
            let rules = || {
                (0..).zip(&program.actions).filter(|(_, action)| action.outputs.contains(&index))
            };
            let levels = levels(output, &inference);
            let are_shared = !inference.has_words()
                || inference.aggregation == Operator::Max
                || (inference.implication, inference.aggregation)
                    == (Operator::Product, Operator::Sum);
            let arcs = rules().flat_map(|(at, rule)| {
                rule.drives.iter().map(move |&(place, _)| (place, (!are_shared).then_some(at)))
            });
            let waits = |place: usize| {
                levels.get(place - output.places.start).is_none_or(|level| level.1.is_none())
            };
            let slots =
                arcs.filter(|&(place, _)| output.places.contains(&place) && waits(place)).collect();

            // Levels far outside the range magnify the error of a weight.
            let reach = |(sum, _): &(Sum, _)| {
                sum.extremes(model).map(|end| (exact::float(&end) - output.range[0]).abs())
            };
            let stray = levels.iter().flat_map(reach).fold(0.0, f64::max)
                / (output.range[1] - output.range[0]);
            for cell in rules().flat_map(|(_, rule)| rule.strength.sources()) {
                if let Cell::Match(word) = cell
                    && model.variables[model.words[word].variable].has_tails
                {
                    let error = errors.entry(word).or_insert(f64::MAX);
                    // Two weights that tie must stay within 2⁻¹³ of each other.
                    let most = if inference.seeks_maximum() { 4e-5 } else { 3e-4 };
                    *error = (3e-4 / stray).clamp(4e-5, most).min(*error);
                }
            }
            let mut gathering = Gathering {
                inference,
                slots,
                levels,
                table: 0,
                is_counted: program.is_countable(index),
            };
            gathering.table = all.table(output, &gathering)?;
            all.outputs.insert(index, gathering);
        }
        for (word, error) in errors {
            let row = all.add(fit(&model.words[word].weights, error));
            limits::CURVE_PIECES.check(all.rows.len(), &model.words[word].name.span)?;
            all.tails.insert(word, row);
        }
        Ok(all)
    }

    fn add(&mut self, rows: Vec<Piece>) -> u16 {
        let first = self.rows.len();
        self.rows.extend(rows);
        first as u16
    }

    fn table(
        &mut self,
        output: &Output,
        Gathering { inference, slots, .. }: &Gathering,
    ) -> Result<u16> {
        let Terms::Words(words) = &output.terms else { return Ok(0) };
        let (mut table, mut knots, mut rows) = (Vec::new(), vec![u16::MAX], HashMap::new());
        for &(place, _) in slots {
            table.push(*rows.entry(place).or_insert_with(|| {
                let (pieces, corners) = word(&words[place - output.places.start].0, output.range);
                knots.extend(corners);
                self.add(pieces)
            }));
            limits::CURVE_PIECES.check(self.rows.len(), &output.name.span)?;
        }
        let [low, high] = output.range;
        let zero = inference
            .measures_from_zero()
            .then(|| libm::round(-low / (high - low) * FULL_SCALE) as u16);
        knots.extend(zero.map(|zero| zero.saturating_sub(1)));
        let knots = crate::program::sorted(knots);
        limits::CURVE_PIECES.check(knots.len(), &output.name.span)?;
        let head = [
            inference.method as u16,
            inference.implication as u16,
            inference.aggregation as u16,
            slots.len() as u16,
            knots.len() as u16,
        ];
        let mut table = [&head[..], &table, &knots, zero.as_slice()].concat();
        table.resize(table.len().next_multiple_of(8), 0);
        let row = self.add(table.as_chunks().0.to_vec());
        limits::CURVE_PIECES.check(self.rows.len(), &output.name.span).map(|()| row)
    }
}

/// A word of an output over 65,536 positions, and its knots.
fn word(curve: &Curve, range @ [low, high]: [f64; 2]) -> (Vec<Piece>, Vec<u16>) {
    let mut values: Vec<f64> = (0..=u16::MAX)
        .map(|at| curve.weight(low + (high - low) * f64::from(at) / FULL_SCALE))
        .collect();
    let mut knots = Vec::new();
    for knot in curve.knots_within(range) {
        // A peak between two positions keeps its height.
        let at = libm::round((knot - low) / (high - low) * FULL_SCALE) as u16;
        let near = &values[usize::from(at.saturating_sub(1))..=usize::from(at.saturating_add(1))];
        if near.iter().all(|&value| value <= curve.weight(knot)) {
            values[usize::from(at)] = curve.weight(knot);
        }
        knots.push(at);
    }
    let (peak, _) = (0..=u16::MAX)
        .zip(values.iter().copied())
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or_default();
    knots.push(peak);
    (fit(&values, 5e-4), knots)
}

/// A weighted sum has no use for the low end that each level is measured from, so that is added to it.
fn levels(output: &Output, inference: &Inference) -> Vec<(Sum, Option<Weight>)> {
    let [low, high] = output.range;
    let sums = match &output.terms {
        Terms::Levels(levels) => {
            levels.iter().map(|&level| Sum::number(exact::decimal(level))).collect()
        }
        Terms::Sums(sums) => sums.clone(),
        Terms::Words(_) => Vec::new(),
    };
    let level = |mut sum: Sum| {
        if inference.method == Method::WeightedSum {
            sum.constant += exact::decimal(low);
        }
        let share = (exact::float(&sum.constant) - low) / (high - low);
        let is_poured =
            inference.aggregation == Operator::Sum && sum.terms.is_empty() && share >= 0.0;
        (sum, is_poured.then(|| weight(libm::ldexp(share * FULL_SCALE, FINE_BITS as i32))))
    };
    sums.into_iter().map(level).collect()
}
