//! What signed updates cost the Cortex-M0.

use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::device::{log_of, sizes};
use crate::board::{Board, Logging};
use crate::qemu::Launch;

/// Where the firmware finds its key, and its first slot.
pub const KEY_ADDRESS: u32 = 0x1_8000;
const SLOT_ADDRESS: u32 = 0x3_8000;

pub fn figures(fpn: &Path) -> Result<Value> {
    let folder = TempDir::new()?;
    let model = crate::example("water-heater").display().to_string();
    for arguments in
        [&["keygen", "-o", "a.key"][..], &["sign", &model, "--key", "a.key", "-o", "a.fpn"]]
    {
        crate::process::read(
            std::process::Command::new(fpn).args(arguments).current_dir(folder.path()),
        )?;
    }
    let file = |name: &str| std::fs::read(folder.path().join(name));
    let launch = Launch::new(Board::Microbit, "bench_verify")?
        .loading(&file("a.pub")?, Some(KEY_ADDRESS))?;
    let log = log_of(launch.loading(&file("a.fpn")?, Some(SLOT_ADDRESS))?)?;
    ensure!(log.len() == 1 && log[0][0] == 1, "the signed image did not load");
    let flash =
        |program| sizes(&Board::Microbit.build(program, Logging::On)?).map(|[flash, _]| flash);
    Ok(
        json!({ "instructions": log[0][1], "stack": log[0][2], "flash": flash("field_signed")? - flash("field")? }),
    )
}
