//! What a device needs for outputs with operators: where their weights gather, and their curves.

use fuzzy_petri::internal::{FINE_BITS, Hedge, Piece, Weight};
use hashbrown::HashMap;
use indexmap::IndexSet;

use super::curves::{fit, weight};
use crate::base::degree::FULL_SCALE;
use crate::base::error::Result;
use crate::base::{exact, limits};
use crate::model::inference::{Inference, Method, Operator};
use crate::model::shape::{self, Curve};
use crate::model::sum::Sum;
use crate::model::{Output, Terms};
use crate::program::Program;
use crate::program::ops::Cell;

#[derive(Default)]
pub(crate) struct Inferences {
    /// One for each output that has operators.
    pub(crate) outputs: HashMap<usize, Weighing>,
    /// The curves, and a table for each output with words.
    pub(crate) rows: Vec<Piece>,
    /// The row of each word whose weight is finer than its match.
    pub(crate) tails: HashMap<usize, u16>,
}

pub(crate) struct Weighing {
    pub(crate) own: Inference,
    /// Two cells each: a place, with its transition if rules cannot share the place's.
    pub(crate) slots: IndexSet<(usize, Option<usize>)>,
    /// For each level, what it adds to a tally, and whether that is a number that rules pour in at once.
    pub(crate) levels: Vec<(Sum, Option<Weight>)>,
    pub(crate) table: u16,
}

/// What happens to a rule's strength.
pub(crate) enum Change {
    With(Operator, Weight),
    Under(Hedge),
}

/// Where a rule's weight goes.
pub(crate) enum Destination {
    Tally(Weight),
    Slot(usize, Operator),
}

impl Weighing {
    /// The tally comes first.
    pub(crate) fn first_slot(&self) -> usize {
        if self.own.has_words() { 0 } else { 6 }
    }

    pub(crate) fn cells(&self) -> usize {
        self.first_slot() + 2 * self.slots.len()
    }

    /// For each arc of a transition into the output.
    pub(crate) fn votes(
        &self,
        program: &Program<'_>,
        transition: usize,
        output: usize,
    ) -> Vec<(Vec<Change>, Destination)> {
        let (action, places) =
            (&program.actions[transition], &program.model.outputs[output].places);
        let vote = |&(place, beta): &(usize, f64)| {
            let cutoff = super::cliffs::cutoff(program, &self.own, action, beta);
            let constants = [(Operator::Product, beta, 1.0), (Operator::Cutoff, cutoff, 0.0)];
            let constants = constants.into_iter().filter(|(_, number, idle)| number != idle);
            let hedges = action.transition.hedges.iter().map(|hedge| match hedge {
                shape::Hedge::Very => Hedge::Very,
                shape::Hedge::Somewhat => Hedge::Somewhat,
                shape::Hedge::Extremely => Hedge::Extremely,
                shape::Hedge::Seldom => Hedge::Seldom,
                _ => Hedge::Not,
            });
            let changes =
                constants.map(|(operator, number, _)| Change::With(operator, weight(number)));
            let slot = |transition| self.slots.get_index_of(&(place, transition));
            let destination = match (slot(None), slot(Some(transition))) {
                (Some(shared), _) => Destination::Slot(shared, self.own.aggregation),
                (_, Some(own)) => Destination::Slot(own, Operator::Second),
                _ => Destination::Tally(self.levels[place - places.start].1.unwrap_or_default()),
            };
            (changes.chain(hedges.map(Change::Under)).collect(), destination)
        };
        action.drives.iter().filter(|(place, _)| places.contains(place)).map(vote).collect()
    }
}

impl Inferences {
    pub(crate) fn new(program: &Program<'_>) -> Result<Self> {
        let (model, mut all, mut errors) =
            (program.model, Self::default(), indexmap::IndexMap::new());
        for (index, output) in model.outputs.iter().enumerate() {
            let Some(own) = output.inference else { continue };
            let rules = || {
                (0..).zip(&program.actions).filter(|(_, action)| action.outputs.contains(&index))
            };
            let levels = levels(output, &own);
            let are_shared = !own.has_words()
                || own.aggregation == Operator::Max
                || (own.implication, own.aggregation) == (Operator::Product, Operator::Sum);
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
                    let most = if own.seeks_maximum() { 4e-5 } else { 3e-4 };
                    *error = (3e-4 / stray).clamp(4e-5, most).min(*error);
                }
            }
            let mut weighing = Weighing { own, slots, levels, table: 0 };
            weighing.table = all.table(output, &weighing)?;
            all.outputs.insert(index, weighing);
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

    fn table(&mut self, output: &Output, Weighing { own, slots, .. }: &Weighing) -> Result<u16> {
        let Terms::Words(words) = &output.terms else { return Ok(0) };
        let (mut table, mut knots, mut rows) = (Vec::new(), vec![u16::MAX], HashMap::new());
        for &(place, _) in slots {
            table.push(*rows.entry(place).or_insert_with(|| {
                let (pieces, own) = word(&words[place - output.places.start].0, output.range);
                knots.extend(own);
                self.add(pieces)
            }));
            limits::CURVE_PIECES.check(self.rows.len(), &output.name.span)?;
        }
        let [low, high] = output.range;
        let zero =
            own.measures_from_zero().then(|| libm::round(-low / (high - low) * FULL_SCALE) as u16);
        knots.extend(zero.map(|zero| zero.saturating_sub(1)));
        let knots = crate::program::sorted(knots);
        limits::CURVE_PIECES.check(knots.len(), &output.name.span)?;
        let head = [
            own.method as u16,
            own.implication as u16,
            own.aggregation as u16,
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
fn levels(output: &Output, own: &Inference) -> Vec<(Sum, Option<Weight>)> {
    let [low, high] = output.range;
    let sums = match &output.terms {
        Terms::Levels(levels) => {
            levels.iter().map(|&level| Sum::number(exact::decimal(level))).collect()
        }
        Terms::Sums(sums) => sums.clone(),
        Terms::Words(_) => Vec::new(),
    };
    let level = |mut sum: Sum| {
        if own.method == Method::WeightedSum {
            sum.constant += exact::decimal(low);
        }
        let share = (exact::float(&sum.constant) - low) / (high - low);
        let is_poured = own.aggregation == Operator::Sum && sum.terms.is_empty() && share >= 0.0;
        (sum, is_poured.then(|| weight(libm::ldexp(share * FULL_SCALE, FINE_BITS as i32))))
    };
    sums.into_iter().map(level).collect()
}
