//! Numbers of states, which can pass any integer type.

use std::fmt;

use num_bigint::BigUint;

/// A whole number of any size. It prints in decimal.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count(pub(crate) BigUint);

/// The size of a net's reachability graph, however large.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// The reachable markings.
    pub markings: Count,
    /// The pairs of a marking and a transition that it enables.
    pub edges: Count,
    /// The markings that enable nothing.
    pub deadlocks: Count,
}

impl Count {
    /// The number, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        (&self.0).try_into().ok()
    }

    pub(crate) fn saturated(&self) -> usize {
        (&self.0).try_into().unwrap_or(usize::MAX)
    }
}

impl From<usize> for Count {
    fn from(number: usize) -> Self {
        Self(number.into())
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
