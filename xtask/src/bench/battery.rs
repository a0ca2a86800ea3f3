//! What a whole device costs: the battery's C, on the Cortex-M0.

use anyhow::{Result, ensure};
use fuzzy_petri_tools::{Model, Options};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::device::sizes;
use crate::c::Machine;

fn model(cells: usize) -> Result<Model> {
    Ok(Model::load(
        crate::example("battery"),
        &Options::default().set("cells", &cells.to_string()),
    )?)
}

/// The worst `scan` of a seeded run, the flash of all the interface, and the bytes of the state.
fn measure(cells: usize) -> Result<[u64; 3]> {
    let (folder, files) =
        (TempDir::new()?, model(cells)?.to_c("model", &Options::default().checked(false))?);
    let (source, program) = (folder.path().join("model.c"), folder.path().join("bench.elf"));
    std::fs::write(&source, files.source)?;
    std::fs::write(source.with_extension("h"), files.header)?;
    let build = |main: &str, kind: &str| {
        let arguments = [
            main.to_owned(),
            source.display().to_string(),
            format!("-I{}", folder.path().display()),
            format!("-D{kind}"),
        ];
        Machine::Microbit.build(&arguments, &program)
    };
    let flash = |main, kind| build(main, kind).and_then(|()| Ok(sizes(&program)?[0]));
    let flash = flash("battery.c", "SILENT")? - flash("bench.c", "EMPTY")?;
    let rows = build("battery.c", "MEASURED").and_then(|()| Machine::Microbit.rows(&program))?;
    ensure!(
        rows.iter().any(|row| row[1] > 0),
        "the run never bleeds a cell, which is the dearest path"
    );
    Ok([rows.iter().map(|row| row[0].into()).max().unwrap_or(0), flash, files.state_bytes as u64])
}

pub fn figures() -> Result<Value> {
    let ([worst, flash, ram], [_, large, _]) = (measure(15)?, measure(96)?);
    let growth = super::rounded((large as f64 / flash as f64 - 1.0) * 100.0);
    Ok(
        json!({ "worst_c": worst, "flash_c": flash, "ram_c": ram, "percent_more_flash_with_96_cells": growth }),
    )
}
