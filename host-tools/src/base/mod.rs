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
