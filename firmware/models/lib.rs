//! The firmware's build script depends on this, so the proofs do not run again for each board.

/// Holds `NAME.rs` and `NAME.fpn` for each model.
pub const FOLDER: &str = env!("OUT_DIR");
