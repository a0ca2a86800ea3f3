//! The model file.

mod additions;
mod keys;
mod read;
#[cfg(feature = "cli")]
pub(crate) mod schema;
mod spaces;
mod value;
mod write;

pub(super) use read::read;
pub(super) use spaces::respaced;
pub(crate) use write::to_toml;
pub(super) use write::write_without_net;
