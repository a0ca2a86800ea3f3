//! What the tests share with the fuzz targets.

pub mod hostile;
pub mod mocks;
