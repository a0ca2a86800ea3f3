//! Degrees that no comparison can tell apart, numbered in rising order.
//!
//! Firing only takes minima and maxima, so it can work on the numbers instead of the degrees.

use crate::base::degree::{self, EPSILON};
use crate::program::ops::Bound;

pub(crate) struct Classes {
    /// The least degree that occurs in each class. Class 0 is the degree 0.
    least: Vec<f64>,
}

impl Classes {
    /// A class for each degree.
    pub(crate) fn exact(degrees: Vec<f64>) -> Self {
        Self { least: degree::distinct(degrees) }
    }

    /// Sorts the degrees that occur, 0 and 1 among them, by whether they are positive, at least
    /// each of `reached`, and above each of `passed`.
    pub(crate) fn split(
        occurring: impl Iterator<Item = f64>,
        reached: &[f64],
        passed: &[f64],
    ) -> Self {
        let passed = passed.iter().chain(&[0.0]).map(|degree| (degree + EPSILON).next_up());
        let mut bounds: Vec<f64> =
            reached.iter().map(|degree| degree - EPSILON).chain(passed).collect();
        bounds.sort_by(f64::total_cmp);
        let mut least = vec![f64::INFINITY; bounds.len() + 1];
        for degree in occurring {
            let class = &mut least[bounds.partition_point(|&bound| bound <= degree)];
            *class = class.min(degree);
        }
        least.retain(|degree| degree.is_finite());
        Self { least }
    }

    /// The class of a degree that occurs.
    pub(crate) fn class_of(&self, degree: f64) -> u32 {
        (self.least.partition_point(|&least| least <= degree) as u32).saturating_sub(1)
    }

    /// The first class that reaches a threshold, or that is positive if there is none.
    pub(crate) fn reaching(&self, threshold: Option<f64>) -> u32 {
        let below =
            self.least.partition_point(|&least| !degree::at_least(least, threshold.unwrap_or(0.0)));
        below.max(1) as u32
    }

    pub(super) fn first_admitted(&self, bound: Bound) -> u32 {
        self.least.partition_point(|&least| !bound.admits(least)) as u32
    }

    /// The class of 1.
    pub(crate) fn top(&self) -> u32 {
        self.least.len() as u32 - 1
    }

    /// A degree that stands for a class.
    pub(crate) fn degree(&self, class: u32) -> f64 {
        self.least[class as usize]
    }
}
