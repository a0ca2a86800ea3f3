//! The commands other than `run`, each with its arguments.

pub(super) mod compile;
pub(super) mod convert;
pub(super) mod flash;
pub(super) mod new;
pub(super) mod paper;
pub(super) mod pictures;
pub(super) mod prove;
pub(super) mod sign;
pub(super) mod test;
pub(super) mod tune;
