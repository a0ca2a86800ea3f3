//! The model file.

mod read;
mod value;
mod write;

pub(super) use read::read;
pub(crate) use write::to_toml;
pub(super) use write::write_without_net;
