//! The model file.

mod read;
mod value;
mod write;

pub(super) use read::read;
pub(super) use write::write_without_net;
