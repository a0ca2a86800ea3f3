//! Outputs as bounds. An output is an average of its marked terms, on the device as in the
//! reference, so it lies between the least and the greatest of them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::execute::Executor;
use super::slots::{Slot, has_ends};
use crate::base::exact::{self, Exact};
use crate::model::Terms;
use crate::model::inference::Method;
use crate::model::sum::{self, Comparison, Quantity, Relation};
use crate::program::Declarations;
use crate::program::arithmetic::Form;
use crate::program::evaluate::Arithmetic;
use crate::program::ops::Cell;
use crate::program::sorted;
use crate::solve::{Bit, Sum, Term};
use crate::verify::outputs::reach_of;

/// Numbers, each with a factor. A constant is a factor of the number 1.
type Mixture = Vec<(Exact, Sum)>;

/// Bounds count in a power of ten that is far below what comparisons tell apart, or else in one
/// that makes every level whole.
fn unit(declared: Declarations<'_>, output: usize) -> Exact {
    let output = &declared.outputs[output];
    let mut numbers =
        [output.range[0], output.range[1], output.default].map(exact::decimal).to_vec();
    let finest = (&numbers[1] - &numbers[0]) / exact::whole(10_u64.pow(10));
    match &output.terms {
        Terms::Sums(sums)
            if sums.iter().all(|sum| sum.is_linear() && sum.outputs().next().is_none()) =>
        {
            for Form { terms, constant, .. } in sums.iter().map(|sum| declared.form(sum)) {
                numbers.extend(terms.into_iter().flat_map(|term| term.weights).chain([constant]));
            }
        }
        _ => numbers.push(finest.clone() / exact::whole(3)),
    }
    let mut unit = exact::whole(1);
    while unit > finest && !numbers.iter().all(|number| (number / &unit).is_integer()) {
        unit /= exact::whole(10);
    }
    unit
}

/// The ends of an output's range, in its unit.
pub(super) fn range(declared: Declarations<'_>, output: usize) -> [i128; 2] {
    let unit = unit(declared, output);
    [0, 1].map(|end| in_unit(declared.outputs[output].range[end], &unit, end))
}

/// Rounded down for the lower end of a bound, and up for the upper.
fn in_unit(number: f64, unit: &Exact, end: usize) -> i128 {
    const FAR: i128 = 1 << 80;
    let units = exact::decimal(number) / unit;
    let far = if units.is_negative() { -FAR } else { FAR };
    let whole = if end == 0 { units.floor() } else { units.ceil() };
    whole.to_integer().to_i128().unwrap_or(far).clamp(-FAR, FAR)
}

impl Executor<'_> {
    fn small(&mut self, number: &Exact) -> i128 {
        let small = number.floor().to_integer().to_i128().filter(|small| small.abs() < 1 << 84);
        self.has_overflowed |= small.is_none();
        small.unwrap_or(1)
    }

    /// A whole number and a divisor whose quotient has the mixture's floor.
    fn whole(&mut self, mixture: Mixture) -> (Sum, i128) {
        let (constants, terms): (Mixture, Mixture) =
            mixture.into_iter().partition(|(_, sum)| sum.as_number().is_some());
        let parts = terms.iter().fold(BigInt::from(1), |parts, (by, _)| parts.lcm(by.denom()));
        let parts = exact::whole(parts);
        let value = |(by, sum): &(Exact, Sum)| by * exact::whole(sum.as_number().unwrap_or(0));
        let constant = self.small(&(constants.iter().map(value).sum::<Exact>() * &parts));
        let total = terms.iter().fold(Sum::number(constant), |total, (by, sum)| {
            total.plus_times(sum, self.small(&(by * &parts)))
        });
        (total, self.small(&parts))
    }

    /// A sum without its outputs.
    fn mixture(&mut self, sum: &sum::Sum) -> Mixture {
        let form = Form::lowered(&self.program.grades(), sum);
        self.has_overflowed |= form.is_err();
        let Ok(form) = form else { return Vec::new() };
        let mut mixture = vec![(form.constant, Sum::number(1))];
        mixture.extend(form.parts.into_iter().map(|(by, part)| (by, self.part(&part))));
        for term in form.terms {
            let position = self.position_of(term.variable);
            if let [each] = &term.weights[..] {
                mixture.push((each.clone(), position));
                continue;
            }
            let parts =
                term.weights.iter().fold(BigInt::from(1), |parts, by| parts.lcm(by.denom()));
            let unit = exact::whole(parts).recip();
            let table: Option<Vec<i64>> =
                term.weights.iter().map(|by| (by / &unit).to_integer().to_i64()).collect();
            self.has_overflowed |= table.is_none();
            mixture.push((unit, self.terms.lookup(position, &table.unwrap_or(vec![0]).into())));
        }
        mixture
    }

    /// One end of where some terms, of which at least one is marked, can put an output.
    fn hull(&mut self, output: usize, end: usize, terms: Vec<(Bit, Sum)>) -> Sum {
        let range = range(self.program.declared, output);
        let mut each = vec![Sum::number(range[1 - end])];
        for (is_marked, reach) in terms {
            let reach = self.terms.clamped(reach, range);
            each.push(self.terms.choice(is_marked, reach, Sum::number(range[1 - end])));
        }
        if end == 0 { self.terms.least(each) } else { self.terms.greatest(each) }
    }

    pub(super) fn give_default(&mut self, output: usize) {
        let declared = self.program.declared;
        for end in [0, 1] {
            let default = in_unit(declared.outputs[output].default, &unit(declared, output), end);
            let default = self.hull(output, end, vec![(Bit::TRUE, Sum::number(default))]);
            self.put(Slot::End(output, end), Term::Sum(default));
        }
    }

    /// An output in a level may be anywhere in its range, since the device's own rounding adds up.
    pub(super) fn blend(&mut self, index: usize) {
        let declared = self.program.declared;
        let (output, unit) = (&declared.outputs[index], unit(declared, index));
        let Terms::Sums(sums) = &output.terms else { return };
        for (end, sign) in [(0, 1), (1, -1)] {
            let mut levels = Vec::new();
            for (place, sum) in output.places.clone().zip(sums) {
                let mut mixture = self.mixture(sum);
                for named in sorted(sum.outputs()) {
                    let factor = sum.factor(Quantity::Output(named));
                    let at = declared.outputs[named].range[end ^ usize::from(factor.is_negative())];
                    mixture.push((factor * exact::decimal(at), Sum::number(1)));
                }
                mixture.iter_mut().for_each(|(by, _)| *by *= exact::whole(sign) / &unit);
                let (total, parts) = self.whole(mixture);
                levels.push((
                    self.is_set(Cell::Place(place)),
                    &self.terms.floor(total, parts) * sign,
                ));
            }
            let bound = self.hull(index, end, levels);
            self.put(Slot::End(index, end), Term::Sum(bound));
        }
    }

    fn bound(&mut self, index: usize, end: usize) -> Sum {
        let declared = self.program.declared;
        if has_ends(declared, index) {
            return self.sum(Slot::End(index, end));
        }
        let (output, unit) = (&declared.outputs[index], unit(declared, index));
        let number = |value: f64| Sum::number(in_unit(value, &unit, end));
        let may_vanish = declared.may_vanish(index);
        let is_sum =
            output.inference.is_some_and(|inference| inference.method == Method::WeightedSum);
        let mut terms: Vec<(Bit, Sum)> = Vec::new();
        for (term, place) in output.places.clone().enumerate() {
            let is_anywhere = is_sum || may_vanish && output.holds;
            let reach = if is_anywhere { output.range } else { reach_of(declared, index, term) };
            terms.push((self.is_set(Cell::Place(place)), number(reach[end])));
        }
        let is_empty = !self.terms.any(terms.iter().map(|term| term.0).collect::<Vec<_>>());
        terms.push((if may_vanish { Bit::TRUE } else { is_empty }, number(output.default)));
        self.hull(index, end, terms)
    }

    /// As in the reference, a billionth of the widest range counts as no difference.
    pub(super) fn compare(&mut self, comparison: &Comparison) -> Bit {
        let (declared, difference) = (self.program.declared, comparison.difference());
        let outputs = sorted(difference.outputs());
        let ranges =
            outputs.iter().map(|&output| declared.outputs[output].range.map(exact::decimal));
        let widest = ranges.map(|[low, high]| high - low).max().unwrap_or_default();
        let tolerance = widest / exact::whole(1_000_000_000);
        // Whether the difference times a sign is surely not below 0, and whether it may not be.
        let [at_least, at_most] = [1, -1].map(|sign: i32| {
            [0, 1].map(|end| {
                let mut mixture = self.mixture(&difference);
                for &output in &outputs {
                    let factor = difference.factor(Quantity::Output(output));
                    let side = end ^ usize::from(factor.is_negative() != (sign < 0));
                    mixture.push((factor * unit(declared, output), self.bound(output, side)));
                }
                mixture.iter_mut().for_each(|(by, _)| *by *= exact::whole(sign));
                mixture.push((tolerance.clone(), Sum::number(1)));
                let (total, _) = self.whole(mixture);
                self.terms.not_negative(total)
            })
        });
        let equal = [0, 1].map(|end| self.terms.all([at_least[end], at_most[end]]));
        let not = |[surely, maybe]: [Bit; 2]| [!maybe, !surely];
        let [surely, maybe] = match comparison.relation {
            Relation::AtLeast => at_least,
            Relation::AtMost => at_most,
            Relation::Equal => equal,
            Relation::Below => not(at_least),
            Relation::Above => not(at_most),
            Relation::Unequal => not(equal),
        };
        let guess = self.guesses.iter().find(|(guessed, _)| guessed == comparison);
        let guessed = self.terms.all([maybe, guess.map_or(Bit::TRUE, |&(_, guess)| guess)]);
        self.terms.any([surely, guessed])
    }
}
