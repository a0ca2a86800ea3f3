//! The model file.

mod read;
mod spaces;
mod value;
mod write;

pub(super) use read::read;
pub(super) use spaces::respaced;
pub(crate) use write::to_toml;
pub(super) use write::write_without_net;
