//! Errors, places in files, limits, degrees and options. Nothing here knows of models.

pub(crate) mod count;
pub(crate) mod cut_off;
pub(crate) mod degree;
pub(crate) mod error;
pub(crate) mod exact;
pub(crate) mod limits;
pub(crate) mod lint;
pub(crate) mod options;
pub(crate) mod stack;
pub(crate) mod text;

/// For property tests: the same cases in every run, and no file of failures.
#[cfg(test)]
pub(crate) fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}
