//! The model file.

mod additions;
mod keys;
mod read;
#[cfg(feature = "front-end")]
pub(crate) mod schema;
mod spaces;
#[cfg(feature = "front-end")]
pub(crate) mod spots;
mod value;
mod world;
mod write;

pub(super) use read::read;
pub(super) use spaces::respaced;
#[cfg(feature = "cli")]
pub(crate) use write::tests_to_toml;
pub(crate) use write::to_toml;
pub(super) use write::write_without_net;
