//! Figures of generated C.

use anyhow::{Result, ensure};
use fuzzy_petri_tools::{Model, Options};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::device::{Sweep, sizes};
use crate::c::Machine;

/// Instructions and bytes on the Cortex-M0, and cycles and the whole program's bytes on the ATmega328P.
pub fn figures(model: &Model, variables: usize, stride: usize, expected: &[f64]) -> Result<Value> {
    let (folder, files) = (TempDir::new()?, model.to_c("model", &Options::default())?);
    let (source, program) = (folder.path().join("model.c"), folder.path().join("bench.elf"));
    std::fs::write(&source, files.source)?;
    std::fs::write(source.with_extension("h"), files.header)?;
    let build = |machine: Machine, kind: &str, flags: &[&str]| {
        let mut arguments = vec![
            "bench.c".to_owned(),
            source.display().to_string(),
            format!("-I{}", folder.path().display()),
            format!("-D{kind}"),
            format!("-DVARIABLES={variables}"),
            format!("-DSTRIDE={stride}"),
        ];
        arguments.extend(flags.iter().map(|&flag| flag.to_owned()));
        machine.build(&arguments, &program)
    };
    let flash = |machine, kind| build(machine, kind, &[]).and_then(|()| Ok(sizes(&program)?[0]));
    let sweep = |machine: Machine, flags: &[&str]| {
        let rows = build(machine, "MEASURED", flags).and_then(|()| machine.rows(&program))?;
        ensure!(rows.len() == expected.len(), "the sweep did not finish on {machine:?}");
        let steps: Vec<_> = rows.iter().map(|row| vec![row[0].into(), 0, row[1].into()]).collect();
        Sweep::of(0, &steps, expected)
    };
    let (arm, avr) = (sweep(Machine::Microbit, &[])?, sweep(Machine::Atmega328p, &[])?);
    Ok(json!({
        "mean_c": arm.mean, "mean_c_o2": sweep(Machine::Microbit, &["-O2"])?.mean, "worst_c": arm.worst, "ram_c": files.state_bytes,
        "flash_c": flash(Machine::Microbit, "SILENT")? - flash(Machine::Microbit, "EMPTY")?,
        "mean_avr": avr.mean, "worst_avr": avr.worst, "flash_avr": flash(Machine::Atmega328p, "SILENT")?,
    }))
}
