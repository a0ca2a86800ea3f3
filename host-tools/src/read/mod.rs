//! Between text and models. Every format reads into a [`builder::ModelBuilder`], which [`resolve`] checks.

pub mod builder;
pub(crate) mod formats;
mod resolve;
