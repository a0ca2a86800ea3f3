//! The values of outputs in a packed state, and what comparisons of them come to.
//!
//! Bounds hold on the device as they do in the reference, since both average the same marked terms. An
//! exact value is the reference's, so what rests on one must also allow for the device's error.

use super::machine::Machine;
use super::outputs::{self, Interval};
use crate::model::Terms;
use crate::model::sum::Comparison;
use crate::program::accuracy::Accuracy;
use crate::program::ops::Cell;
use crate::reference;

impl Machine<'_> {
    /// Whether a comparison holds, if the state tells.
    pub(crate) fn compare(&self, comparison: &Comparison, state: &[u64]) -> Option<bool> {
        let difference = comparison.difference();
        let verdict = |output: &dyn Fn(usize) -> Interval| {
            let value =
                outputs::value(self.declared, &difference, |at| self.position(state, at), output);
            outputs::verdict(self.declared, comparison, value)
        };
        let by_bounds = verdict(&|output| self.bounds(output, state));
        if !self.is_exact || by_bounds.is_some() {
            return by_bounds;
        }
        self.has_followed.set(true);
        let exact = verdict(&|output| self.output(output, state));
        let astray = difference.outputs().find(|&output| self.excess(output, state) > 0.0);
        if astray.is_none() || verdict(&|output| self.on_device(output, state)) == exact {
            return exact;
        }
        self.strayed.set(astray);
        exact.filter(|_| !self.allows_for_device.get())
    }

    /// Where an output lies, by which of its terms are marked.
    fn bounds(&self, index: usize, state: &[u64]) -> Interval {
        let places = self.declared.outputs[index].places.clone().enumerate();
        let marked = places.filter(|&(_, place)| self.field(Cell::Place(place)).get(state) > 0);
        outputs::bounds(
            self.declared,
            index,
            marked.map(|(term, _)| outputs::reach_of(self.declared, index, term)),
        )
    }

    /// The reference's value, or else its bounds.
    pub(crate) fn output(&self, index: usize, state: &[u64]) -> Interval {
        self.exact(index, state).map_or_else(|| self.bounds(index, state), |[value, _]| [value; 2])
    }

    fn excess(&self, index: usize, state: &[u64]) -> f64 {
        self.exact(index, state).map_or(0.0, |[_, excess]| excess)
    }

    /// The device's value is within its tolerance of this.
    fn on_device(&self, index: usize, state: &[u64]) -> Interval {
        let [least, greatest] = self.bounds(index, state);
        self.exact(index, state).map_or([least, greatest], |[value, excess]| {
            [(value - excess).max(least).min(value), (value + excess).min(greatest).max(value)]
        })
    }

    fn accuracy(&self) -> Accuracy {
        *self.accuracy.get_or_init(|| Accuracy::new(self.program))
    }

    /// An output's value, and by how much more than its tolerance the device's may differ.
    fn exact(&self, index: usize, state: &[u64]) -> Option<[f64; 2]> {
        let output = &self.declared.outputs[index];
        if !self.is_exact || output.is_kept() && !self.fields.kept[index][0].is_stored() {
            return None;
        }
        if let Terms::Sums(_) = output.terms {
            let [low, high] = self.fields.kept[index].map(|half| u64::from(half.get(state)));
            let is_astray = self.fields.is_astray[index].get(state) > 0;
            return Some([
                f64::from_bits(high << 32 | low),
                if is_astray { f64::INFINITY } else { 0.0 },
            ]);
        }
        let classes = output.places.clone().map(|place| self.field(Cell::Place(place)).get(state));
        let mut values = self.values.borrow_mut();
        Some(*values.entry((index, classes.collect())).or_insert_with_key(|(_, classes)| {
            let degrees: Vec<f64> =
                classes.iter().map(|&class| self.classes.degree(class)).collect();
            [
                reference::output_value(output, &degrees),
                self.accuracy().excess_of_places(output, &degrees),
            ]
        }))
    }

    /// Gives an output with sums its new value.
    pub(super) fn blend(&self, index: usize, state: &mut [u64]) {
        let output = &self.declared.outputs[index];
        let Terms::Sums(sums) = &output.terms else { return };
        let degrees = output.places.clone().map(|place| self.degree(state, place));
        let marked: Vec<_> = degrees.zip(sums).filter(|&(degree, _)| degree > 0.0).collect();
        let level = |sum| {
            outputs::value(
                self.declared,
                sum,
                |at| self.position(state, at),
                |at| self.output(at, state),
            )[0]
        };
        let votes: Vec<[f64; 2]> =
            marked.iter().map(|&(degree, sum)| [degree, level(sum)]).collect();
        let add = |[weighted, total]: [f64; 2], [degree, level]: &[f64; 2]| {
            [weighted + degree * level, total + degree]
        };
        let [weighted, total] = votes.iter().fold([0.0; 2], add);
        let mut named = marked.iter().flat_map(|(_, sum)| sum.outputs());
        let is_astray = self.accuracy().excess_of_average(output, &votes) > 0.0
            || named.any(|other| self.excess(other, state) > 0.0);
        self.keep(
            index,
            (weighted / total).clamp(output.range[0], output.range[1]),
            is_astray,
            state,
        );
    }

    pub(crate) fn keep(&self, output: usize, value: f64, is_astray: bool, state: &mut [u64]) {
        let [low, high] = self.fields.kept[output];
        low.set(state, value.to_bits() as u32);
        high.set(state, (value.to_bits() >> 32) as u32);
        self.fields.is_astray[output].set(state, is_astray.into());
    }
}
