//! The world around the `heater` firmware: its sensor, its buttons and its pins.

use anyhow::{Context, Result};
use serde_json::json;

use crate::board::Board;
use crate::qemu::{Launch, Qemu, Qmp};

pub struct Heater {
    qemu: Qemu,
    qmp: Qmp,
}

/// The firmware's buttons, as the keys that QEMU wires to them.
pub const START: &str = "up";
pub const STOP: &str = "down";
pub const RESET: &str = "ctrl";

impl Heater {
    /// Time runs as fast as QEMU can go.
    pub fn start(has_sensor: bool) -> Result<Self> {
        let launch = Launch::printing(Board::Lm3s6965evb, "heater")?
            .arguments(&["-icount", "shift=6,sleep=off"])
            .listening("-qmp");
        let qemu = launch
            .arguments(if has_sensor { &["-device", "tmp105,id=sensor,address=0x48"] } else { &[] })
            .start()?;
        Ok(Self { qmp: Qmp::connect(&qemu)?, qemu })
    }

    pub fn set_temperature(&mut self, celsius: f64) -> Result<()> {
        let arguments = json!({ "path": "/machine/peripheral/sensor", "property": "temperature", "value": (celsius * 1_000.0) as i64 });
        self.qmp.execute("qom-set", arguments).map(drop)
    }

    /// Presses a button for half a second, and waits until the firmware has taken it.
    pub fn press(&mut self, key: &str) -> Result<()> {
        self.qmp.execute(
            "send-key",
            json!({ "keys": [{ "type": "qcode", "data": key }], "hold-time": 500 }),
        )?;
        let (_, text) = self.report()?;
        (text == "button")
            .then_some(())
            .with_context(|| format!("expected the button, but the firmware logged: {text}"))
    }

    /// The firmware's next line: its clock in milliseconds, and what it says.
    pub fn report(&mut self) -> Result<(u32, String)> {
        let line = self.qemu.line()?;
        let (ms, text) =
            line.split_once(" ms: ").with_context(|| format!("unexpected log: {line}"))?;
        Ok((ms.parse()?, text.to_owned()))
    }

    /// Whether the heating element's pin, PB0, is high.
    pub fn element_is_on(&mut self) -> Result<bool> {
        let dump = self
            .qmp
            .execute("human-monitor-command", json!({ "command-line": "xp /1wx 0x40005004" }))?;
        Ok(dump.as_str().context("no memory dump")?.trim_end().ends_with('1'))
    }
}
