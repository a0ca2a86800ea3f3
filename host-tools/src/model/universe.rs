use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::exact::{self, Exact};
use crate::base::limits;
use crate::base::text::{Span, parse_number};

/// The values that a variable can take. Images store it, so its variants keep their order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Universe {
    /// `low`, then a value every `step` for as long as they are within `high`.
    Range {
        low: f64,
        high: f64,
        step: f64,
    },
    /// In rising order.
    Numbers(Vec<f64>),
    Symbols(Vec<String>),
    /// False, then true. As numbers they are 0 and 1.
    Boolean,
}

/// A tie between two grid values goes up, whatever the rounding of the division.
pub(crate) const HALF: f64 = 0.5 + 1e-9;

impl Universe {
    pub(crate) const DEFAULT_STEPS: usize = 10_000;

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Range { low, high, step } => {
                (((high - low) / step + 1e-6) as usize).saturating_add(1)
            }
            Self::Numbers(numbers) => numbers.len(),
            Self::Symbols(symbols) => symbols.len(),
            Self::Boolean => 2,
        }
    }

    /// Refuses a universe that has no values, too many, or ones that `f64` cannot tell apart.
    pub(crate) fn check(&self, span: &Span) -> Result<()> {
        if let Self::Range { low, high, step } = *self {
            check_range([low, high], span)?;
            if !(step > 0.0 && step <= (high - low) * (1.0 + 1e-9)) {
                return Err(
                    span.error(format!("the step {step} must be above 0 and within the range"))
                );
            }
            if step < low.abs().max(high.abs()) * 1e-11 {
                return Err(
                    span.error(format!("the step {step} is too fine for numbers this large"))
                );
            }
        }
        if self.len() == 0 {
            return Err(span.error("a variable needs at least one value"));
        }
        let is_range = matches!(self, Self::Range { .. });
        (if is_range { limits::WIDE_GRID_VALUES } else { limits::GRID_VALUES })
            .check(self.len(), span)
    }

    /// The number at a position. A symbol's number is its position.
    pub(crate) fn value(&self, position: usize) -> f64 {
        match *self {
            Self::Range { low, high, step } => range_values([low, high], step)(position),
            Self::Numbers(ref numbers) => numbers[position],
            Self::Symbols(_) | Self::Boolean => position as f64,
        }
    }

    /// The number at each position.
    pub(crate) fn values(&self) -> Vec<f64> {
        match *self {
            Self::Range { low, high, step } => {
                (0..self.len()).map(range_values([low, high], step)).collect()
            }
            _ => (0..self.len()).map(|position| self.value(position)).collect(),
        }
    }

    /// The first value of a range and its step, without rounding. A grid that ends on `high`
    /// divides the range evenly, however few digits its step was written with.
    pub(crate) fn exact_steps(&self) -> Option<[Exact; 2]> {
        let Self::Range { low, high, step } = *self else { return None };
        let (first, last) = (exact::decimal(low), self.len() - 1);
        let step = match self.value(last) == high {
            true => (exact::decimal(high) - &first) / exact::whole(last),
            false => exact::decimal(step),
        };
        Some([first, step])
    }

    /// The two ends of the range.
    pub(crate) fn ends(&self) -> [f64; 2] {
        match *self {
            Self::Range { low, high, .. } => [low, high],
            _ => [self.value(0), self.value(self.len() - 1)],
        }
    }

    /// The least power of ten, from 1 up, with which integers reach every value, or else the greatest
    /// with which they fit 32 bits.
    pub(crate) fn fine_scale(&self, offset: f64) -> f64 {
        let gap = match self {
            Self::Range { step, .. } => *step,
            Self::Numbers(numbers) => {
                numbers.array_windows().map(|[a, b]| b - a).fold(1.0, f64::min)
            }
            Self::Symbols(_) | Self::Boolean => 1.0,
        };
        let [low, high] = self.ends();
        let room = (f64::from(i32::MAX) - offset.abs()).max(1.0) / low.abs().max(high.abs());
        let wanted = libm::ceil(-libm::log10(gap) - 1e-9).max(0.0);
        // Parsing gives the very number that a person would type.
        format!("1e{}", wanted.min(libm::floor(libm::log10(room))) + 0.0).parse().unwrap_or(1.0)
    }

    /// None for a universe of numbers.
    pub(crate) fn symbols(&self) -> &[String] {
        if let Self::Symbols(symbols) = self { symbols } else { &[] }
    }

    pub(crate) fn is_numeric(&self) -> bool {
        !matches!(self, Self::Symbols(_))
    }

    /// Whether arithmetic applies to its values.
    pub(crate) fn is_of_numbers(&self) -> bool {
        !matches!(self, Self::Symbols(_) | Self::Boolean)
    }

    /// The value at a position, as a reading spells it.
    pub(crate) fn text(&self, position: usize) -> String {
        match self {
            Self::Symbols(symbols) => symbols[position].clone(),
            Self::Boolean => (position > 0).to_string(),
            _ => self.value(position).to_string(),
        }
    }

    pub(crate) fn nearest(&self, value: f64) -> usize {
        let position = match *self {
            // On a wide grid, the division's error is more than `HALF` allows for.
            Self::Range { .. } if self.len() > limits::GRID_VALUES.most && value.is_finite() => {
                Grid::of(self).nearest(&exact::decimal(value))
            }
            Self::Range { low, step, .. } => ((value - low) / step + HALF) as usize,
            Self::Numbers(ref numbers) => {
                match numbers.partition_point(|&number| number <= value) {
                    above if above == 0 || above == numbers.len() => above,
                    above => {
                        let below = numbers[above - 1];
                        above - 1 + ((value - below) / (numbers[above] - below) + HALF) as usize
                    }
                }
            }
            Self::Symbols(_) => value as usize,
            Self::Boolean => (value + HALF) as usize,
        };
        position.min(self.len() - 1)
    }

    /// The position nearest to a reading, and whether the reading is outside the range.
    pub(crate) fn locate(&self, reading: &str) -> Result<(usize, bool)> {
        if let Self::Symbols(symbols) = self {
            let position = symbols.iter().position(|symbol| symbol == reading.trim());
            return position
                .map(|position| (position, false))
                .ok_or_else(|| self.outside(reading.trim()));
        }
        if *self == Self::Boolean {
            let is_one_of =
                |words: [&str; 2]| words.iter().any(|own| own.eq_ignore_ascii_case(reading.trim()));
            let position = [["false", "0"], ["true", "1"]].into_iter().position(is_one_of);
            let refusal =
                || Error::new(format!("`{}` is neither `true` nor `false`", reading.trim()));
            return position.map(|position| (position, false)).ok_or_else(refusal);
        }
        let value = parse_number(reading)?;
        let [low, high] = self.ends();
        Ok((self.nearest(value), value < low || value > high))
    }

    /// The position of a number that is exactly on the grid.
    pub(crate) fn position_of_number(&self, text: &str) -> Result<usize> {
        let value = parse_number(text).map_err(|_| self.outside(text))?;
        let position = self.nearest(value);
        let [low, high] = self.ends();
        if (self.value(position) - value).abs() <= (high - low) * 1e-11 {
            return Ok(position);
        }
        Err(self.outside(text).with_help(format!("the nearest value is {}", self.text(position))))
    }

    pub(crate) fn outside(&self, text: &str) -> Error {
        let error = Error::new(format!("`{text}` is not a value of the variable's universe"));
        match self {
            Self::Symbols(symbols) => error.suggest(text, symbols),
            _ => error,
        }
    }
}

pub(crate) fn check_range([low, high]: [f64; 2], span: &Span) -> Result<()> {
    if low < high && (high - low).is_normal() {
        return Ok(());
    }
    Err(span.error(format!("the range [{low}, {high}] must be finite, with its low end first")))
}

fn range_values([low, high]: [f64; 2], step: f64) -> impl Fn(usize) -> f64 {
    let tidy = tidying(low.abs().max(high.abs()));
    // The ends stay as they are written, however many digits they have.
    move |position| match low + position as f64 * step {
        _ if position == 0 => low + 0.0,
        value if (value - high).abs() <= step * 1e-6 => high + 0.0,
        value => tidy(value),
    }
}

/// Rounds away the error of summing steps, so that 3 × 0.1 is the 0.3 that a shape's corner names.
pub(crate) fn tidy(value: f64, magnitude: f64) -> f64 {
    tidying(magnitude)(value)
}

/// Fourteen digits are kept, with a power of ten that is exact.
fn tidying(magnitude: f64) -> impl Fn(f64) -> f64 {
    const TENS: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
        1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];
    let fitting = TENS.partition_point(|&ten| magnitude <= 1e14 / ten);
    let scale = fitting.checked_sub(1).filter(|_| magnitude > 1e-9).map(|at| TENS[at]);
    // As `round`, which most processors do in software.
    let nearest = |number: f64| match number.abs() < 1e15 {
        true => (number + 0.5_f64.copysign(number)) as i64 as f64,
        false => libm::round(number),
    };
    move |value| scale.map_or(value, |scale| nearest(value * scale) / scale + 0.0)
}

/// A universe's values without rounding.
#[derive(Clone, Debug)]
pub(crate) enum Grid {
    Even { first: Exact, step: Exact, last: usize },
    Listed(Vec<Exact>),
}

impl Grid {
    pub(crate) fn of(universe: &Universe) -> Self {
        let value = |position| exact::decimal(universe.value(position));
        match universe.exact_steps() {
            Some([first, step]) => Self::Even { first, step, last: universe.len() - 1 },
            None => Self::Listed((0..universe.len()).map(value).collect()),
        }
    }

    pub(crate) fn value(&self, position: usize) -> Exact {
        match self {
            Self::Even { first, step, .. } => {
                exact::plus_product(first, step, &exact::whole(position))
            }
            Self::Listed(values) => values[position].clone(),
        }
    }

    /// The position of the nearest value. A tie goes up.
    pub(crate) fn nearest(&self, value: &Exact) -> usize {
        match self {
            Self::Even { first, step, last } => {
                let position = ((value - first) / step + exact::decimal(0.5)).floor();
                exact::float(&position).clamp(0.0, *last as f64) as usize
            }
            Self::Listed(values) => match values.partition_point(|listed| listed <= value) {
                0 => 0,
                above
                    if values
                        .get(above)
                        .is_some_and(|next| next - value <= value - &values[above - 1]) =>
                {
                    above
                }
                above => above - 1,
            },
        }
    }
}
