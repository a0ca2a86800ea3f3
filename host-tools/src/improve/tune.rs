//! Searches some of a model file's numbers for the least cost.

use std::sync::OnceLock;

use super::search::{self, Point, Trial};
use super::targets::Targets;
use crate::api::Built;
use crate::base::cut_off::CutOff;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::options::Options;
use crate::base::stack::for_each_on_all_cores;
use crate::model::Model;
use crate::read::formats::{Spot, Spots};
use crate::testing::Run;

pub(crate) struct Tuning<'a> {
    pub(crate) text: &'a str,
    pub(crate) spots: Spots,
    /// Reads a text as the model.
    pub(crate) read: &'a (dyn Fn(&str) -> Result<Model> + Sync),
    pub(crate) targets: Option<Targets>,
    pub(crate) options: &'a Options,
    /// The most trials, if not the usual number.
    pub(crate) runs: Option<usize>,
}

pub(crate) struct Tuned {
    pub(crate) text: String,
    /// The cost before and after.
    pub(crate) costs: [f64; 2],
    /// One for each spot.
    pub(crate) values: Vec<f64>,
    pub(crate) runs: usize,
}

/// Is told the runs so far, the most that there will be, and the least cost. It says whether to go on.
pub(crate) type Listener<'a> = &'a dyn Fn(usize, usize, f64) -> bool;

impl Spot {
    /// A range of several decades is searched by ratios.
    fn is_logarithmic(&self) -> bool {
        self.is_constant && self.range[0] > 0.0 && self.range[1] >= 20.0 * self.range[0]
    }

    pub(crate) fn share(&self, value: f64) -> f64 {
        let [value, low, high] = [value, self.range[0], self.range[1]]
            .map(|own| if self.is_logarithmic() { libm::log(own.max(self.range[0])) } else { own });
        ((value - low) / (high - low)).clamp(0.0, 1.0)
    }

    /// To four significant digits, and no finer than is of any use in its range.
    pub(crate) fn value_at(&self, share: f64) -> f64 {
        let [low, high] = self.range;
        let exact = if self.is_logarithmic() {
            low * libm::pow(high / low, share)
        } else {
            low + share * (high - low)
        };
        let digit = |number: f64| libm::floor(libm::log10(number.abs().max(1e-300))) as i32;
        let finest = if self.is_time {
            0
        } else if self.is_logarithmic() {
            i32::MIN
        } else {
            digit(high - low) - 5
        };
        let power = (digit(exact) - 3).max(finest);
        let steps = libm::round(exact / libm::exp10(power.into()));
        let near = [0.0, -1.0, 1.0]
            .map(|more| format!("{}e{power}", steps + more).parse().unwrap_or(exact));
        near.into_iter().find(|own| (low..=high).contains(own)).unwrap_or(self.value) + 0.0
    }

    pub(crate) fn text(&self, value: f64) -> String {
        if self.is_time {
            format!("\"{}\"", crate::base::text::format_duration(value as u32))
        } else {
            value.to_string()
        }
    }
}

impl Spots {
    /// The file with these values.
    pub(crate) fn written(&self, text: &str, values: &[f64]) -> String {
        let changed = self.all.iter().zip(values).filter(|(spot, value)| spot.value != **value);
        let mut changes: Vec<_> = changed
            .flat_map(|(spot, &value)| {
                spot.places.iter().map(move |place| (place.clone(), spot.text(value)))
            })
            .collect();
        changes.sort_by_key(|(place, _)| std::cmp::Reverse(place.start));
        let mut text = text.to_owned();
        changes.into_iter().for_each(|(place, new)| text.replace_range(place, &new));
        text
    }

    /// `None` if no order suits every chain.
    fn values_at(&self, point: &[f64]) -> Option<Vec<f64>> {
        let mut values: Vec<f64> =
            self.all
                .iter()
                .zip(point)
                .map(|(spot, &share)| {
                    if share == spot.share(spot.value) { spot.value } else { spot.value_at(share) }
                })
                .collect();
        // A peak is in two chains, so putting one in order can upset the other.
        for _ in 0..8 {
            if self.chains.iter().all(|chain| chain.iter().map(|&at| values[at]).is_sorted()) {
                return Some(values);
            }
            for chain in &self.chains {
                let mut sorted: Vec<f64> = chain.iter().map(|&at| values[at]).collect();
                sorted.sort_by(f64::total_cmp);
                chain.iter().zip(sorted).for_each(|(&at, value)| values[at] = value);
            }
        }
        None
    }
}

impl Tuning<'_> {
    fn trial(&self, values: &[f64]) -> Result<Trial> {
        let model = (self.read)(&self.spots.written(self.text, values))?;
        let (built, mut score) =
            (Built::new(&model, &self.options.clone().checked(false).names(false))?, [0.0; 3]);
        for test in &model.tests {
            let result = Run::new(&model, built.compiled.net(), test, self.options)?.finish()?;
            score[2] += result.cost;
            if let Some(failure) = result.failure {
                score[0] += 1.0;
                // One that stops at once has had no time to cost anything.
                score[1] -= failure.step as f64 + failure.seconds / (failure.seconds + 1_000.0);
            }
        }
        let errors = self
            .targets
            .as_ref()
            .map(|targets| targets.errors(&model, built.compiled.net()))
            .transpose()?;
        score[2] = errors
            .as_ref()
            .map_or(score[2], |errors| errors.iter().map(|error| error * error).sum());
        let point =
            self.spots.all.iter().zip(values).map(|(spot, &value)| spot.share(value)).collect();
        Ok(Trial { point, score, errors: errors.unwrap_or_default() })
    }

    /// What is no model is the worst there is.
    fn try_all(&self, points: &[Point]) -> Vec<(Trial, Vec<f64>)> {
        let results: Vec<OnceLock<_>> = points.iter().map(|_| OnceLock::new()).collect();
        for_each_on_all_cores(points.len(), |index| {
            let found = self
                .spots
                .values_at(&points[index])
                .and_then(|values| Some((self.trial(&values).ok()?, values)));
            let worst = || {
                (
                    Trial {
                        point: points[index].clone(),
                        score: [f64::INFINITY; 3],
                        errors: Vec::new(),
                    },
                    Vec::new(),
                )
            };
            results[index].get_or_init(|| found.unwrap_or_else(worst));
        });
        results.into_iter().filter_map(OnceLock::into_inner).collect()
    }

    fn require_something_to_do(&self) -> Result<()> {
        if self.spots.all.is_empty() {
            return Err(Error::new("nothing in the model can be tuned").with_help(
                "write a constant as `gain = { value = 2, tune = [0.1, 10] }`, or add `--words`",
            ));
        }
        if self.targets.is_none()
            && (self.read)(self.text)?.tests.iter().all(|test| test.cost.is_none())
        {
            return Err(Error::new("no test has a `cost`, so nothing says what is better")
                .with_help("give a test a `cost`, or fit a log with `--csv`"));
        }
        Ok(())
    }

    pub(crate) fn run(&self, listener: Listener<'_>) -> Result<Tuned> {
        self.require_something_to_do()?;
        let values: Vec<f64> = self.spots.all.iter().map(|spot| spot.value).collect();
        let (start, size) = (self.trial(&values)?, values.len());
        let most = self.runs.unwrap_or(if self.targets.is_some() {
            150 * (size + 6)
        } else {
            (300 * size).min(4_000)
        });
        // Each is better than the one before it.
        let (mut records, mut runs) = (vec![(start.score, values)], 1);
        let mut tries = |points: Vec<Point>| {
            (listener(runs, most, records[records.len() - 1].0[2])
                && CutOff::check_time(self.options).is_ok())
            .then_some(())?;
            runs += points.len();
            let note = |(trial, values): (Trial, Vec<f64>)| {
                if trial.score < records[records.len() - 1].0 {
                    records.push((trial.score, values));
                }
                trial
            };
            Some(self.try_all(&points).into_iter().map(note).collect())
        };
        (if self.targets.is_some() { search::fit } else { search::evolve })(
            &start, most, &mut tries,
        );
        let (score, values) = self.best_proved(records)?;
        Ok(Tuned {
            text: self.spots.written(self.text, &values),
            costs: [start.score[2], score[2]],
            values,
            runs,
        })
    }

    /// The cheapest are tried first, and then ever fewer of the rest.
    fn best_proved(&self, mut records: Vec<([f64; 3], Vec<f64>)>) -> Result<([f64; 3], Vec<f64>)> {
        let options = Options {
            began: None,
            time_limit: Options::default().time_limit,
            ..self.options.clone()
        }
        .checked(true);
        let mut refusal = Error::new("no values were found at which every test passes")
            .with_help("widen the ranges in `tune`, or see `fpn test`");
        let passing = records.iter().filter(|(score, _)| score[0] == 0.0).count();
        // The start is worth writing back only if nothing beat it.
        let has_others = records.len() > 1;
        records.drain(..(records.len() - passing).max(has_others.into()));
        for (rank, (score, values)) in
            records.into_iter().rev().enumerate().filter(|(rank, _)| (rank + 1).is_power_of_two())
        {
            match Built::new(&(self.read)(&self.spots.written(self.text, &values))?, &options) {
                Ok(_) => return Ok((score, values)),
                Err(error) if rank == 0 => {
                    refusal = error
                        .context("nothing is written, because with the best values")
                        .with_help("narrow the ranges in `tune` to what is safe")
                }
                Err(_) => {}
            }
        }
        Err(refusal.with_kind(ErrorKind::Refused))
    }
}
