//! The operators that an output may choose, and their formulas.

pub(crate) use fuzzy_petri::internal::{Method, Operator};

use crate::base::degree::EPSILON;

/// How an output's value follows from its rules, where that is not min, max and the centroid of its places.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Inference {
    pub(crate) and: Operator,
    pub(crate) or: Operator,
    pub(crate) implication: Operator,
    pub(crate) aggregation: Operator,
    pub(crate) method: Method,
    /// A rule counts only if its weight is above this.
    pub(crate) cutoff: f64,
}

pub(crate) const ANDS: [(&str, Operator); 4] = [
    ("min", Operator::Min),
    ("product", Operator::Product),
    ("bounded", Operator::BoundedProduct),
    ("einstein", Operator::EinsteinProduct),
];

pub(crate) const ORS: [(&str, Operator); 5] = [
    ("max", Operator::Max),
    ("probabilistic", Operator::ProbabilisticSum),
    ("bounded", Operator::BoundedSum),
    ("einstein", Operator::EinsteinSum),
    ("sum", Operator::Sum),
];

pub(crate) const LEVEL_METHODS: [(&str, Method); 2] =
    [("weighted_average", Method::WeightedAverage), ("weighted_sum", Method::WeightedSum)];

pub(crate) const WORD_METHODS: [(&str, Method); 8] = [
    ("centroid", Method::Centroid),
    ("bisector", Method::Bisector),
    ("mean_of_max", Method::MeanOfMax),
    ("middle_of_first_max", Method::MiddleOfFirstMax),
    ("smallest_of_max", Method::SmallestOfMax),
    ("largest_of_max", Method::LargestOfMax),
    ("nearest_of_max", Method::NearestOfMax),
    ("farthest_of_max", Method::FarthestOfMax),
];

/// The name that a list gives a value.
pub(crate) fn name_in<T: PartialEq>(list: &[(&'static str, T)], value: T) -> &'static str {
    list.iter().find(|(_, own)| *own == value).map_or("", |&(name, _)| name)
}

impl Inference {
    /// What an output does unless it says otherwise.
    pub(crate) fn usual(has_words: bool) -> Self {
        let method = if has_words { Method::Centroid } else { Method::WeightedAverage };
        let (and, or) = (Operator::Min, Operator::Max);
        Self { and, or, implication: and, aggregation: or, method, cutoff: 0.0 }
    }

    pub(crate) fn has_words(&self) -> bool {
        !matches!(self.method, Method::WeightedAverage | Method::WeightedSum)
    }

    /// Whether a tie between two weights decides its value.
    pub(crate) fn seeks_maximum(&self) -> bool {
        self.has_words() && !matches!(self.method, Method::Centroid | Method::Bisector)
    }

    pub(crate) fn measures_from_zero(&self) -> bool {
        matches!(self.method, Method::NearestOfMax | Method::FarthestOfMax)
    }

    /// The keys that say it in a model file: the method, and whatever else is not usual.
    pub(crate) fn keys(&self) -> Vec<(&'static str, &'static str)> {
        let methods = [&LEVEL_METHODS[..], &WORD_METHODS].concat();
        let keys = [
            ("and", name_in(&ANDS, self.and)),
            ("or", name_in(&ORS, self.or)),
            ("implication", name_in(&ANDS, self.implication)),
            ("aggregation", name_in(&ORS, self.aggregation)),
            ("method", name_in(&methods, self.method)),
        ];
        keys.into_iter().filter(|(_, name)| !["min", "max"].contains(name)).collect()
    }
}

pub(crate) fn apply(operator: Operator, a: f64, b: f64) -> f64 {
    let product = if a > 0.0 && b > 0.0 { (a * b).max(1e-305) } else { 0.0 };
    match operator {
        Operator::Second => b,
        Operator::Min => a.min(b),
        Operator::Product => product,
        Operator::BoundedProduct if is_above(a.min(b), 1.0 - a.max(b)) => {
            a.min(b) - (1.0 - a.max(b))
        }
        Operator::BoundedProduct => 0.0,
        Operator::EinsteinProduct => product / (2.0 - (a + b - product)),
        Operator::Max => a.max(b),
        Operator::ProbabilisticSum => (a + b - product).max(0.0),
        Operator::BoundedSum => (a + b).min(1.0),
        Operator::EinsteinSum => (a + b) / (1.0 + product),
        Operator::Sum => a + b,
        Operator::Cutoff if is_above(a, b) => a,
        Operator::Cutoff => 0.0,
    }
}

/// By more than the rounding of `f64`, so that 0.2 is not above 1 − 0.8.
pub(crate) fn is_above(weight: f64, bound: f64) -> bool {
    weight > bound * (1.0 + EPSILON)
}
