//! The devices, each with one slip.

use anyhow::{Result, ensure};

pub const DEVICES: [&str; 10] = [
    "hotend", "fridge", "charger", "reflow", "motor", "battery", "kiln", "shutter", "solar",
    "tracker",
];

/// A device, some of its text, what replaces that, and the requirements that this breaks.
pub const MUTANTS: [(&str, &str, &str, &[&str]); 30] = [
    ("hotend", "\nsagged =", "\n#", &["no_runaway"]),
    (
        "hotend",
        "hold = false",
        "",
        &["off_when_too_hot", "off_when_blind", "off_past_target", "no_runaway"],
    ),
    ("hotend", "triangle(-2, 0, 5)", "triangle(-2.25, 0, 5)", &["off_past_target"]),
    ("hotend", "at_most = \"60s\"", "at_most = \"39999ms\"", &["no_runaway"]),
    ("hotend", "\ntoo_hot =", "\n#", &["halts_when_too_hot"]),
    ("hotend", "\nno_sensor =", "\n#", &["halts_when_blind"]),
    ("fridge", "\nlose_sensor =", "\n#", &["off_when_blind"]),
    ("fridge", "temp > setting + 1 and held", "temp > setting + 1.1 and held", &["responds"]),
    ("fridge", "held(not cooling, 5min)", "held(not cooling, 299999ms)", &["compressor_rests"]),
    ("charger", "\noverheat =", "\n#", &["opens_when_hot"]),
    ("charger", "not box < 71", "not box < 71.5", &["opens_when_hot"]),
    ("charger", "after = \"250ms\"", "after = \"251ms\"", &["opens_when_not_wanted"]),
    ("reflow", "\ntoo_long =", "\n#", &["ends"]),
    ("reflow", "setpoint > peak - 50", "setpoint > peak - 45", &["soak_is_short"]),
    ("reflow", "after = \"9s\"", "after = \"9001ms\"", &["soak_is_short"]),
    ("motor", "\nlose_sensor =", "\n#", &["off_when_blind"]),
    ("motor", "when = \"speed < 50", "when = \"speed < 49", &["no_long_stall"]),
    ("motor", "after = \"2s\"", "after = \"2001ms\"", &["no_long_stall"]),
    (
        "battery",
        "cell[i - 1] >= cell[i] or",
        "cell[i - 1] >= cell[i] and i != 9 or",
        &["no_neighbours[8]"],
    ),
    ("battery", "range = [1, 8]", "range = [1, 9]", &["stops_overcharge"]),
    ("battery", "any(temp < 0)\", clear", "any(temp < -1)\", clear", &["no_cold_charge"]),
    ("kiln", "firing and error >= -band", "firing and error >= -band - 1", &["off_past_target"]),
    ("kiln", "running and on_schedule", "firing and on_schedule", &["waits"]),
    ("shutter", "after = \"longest * 1s\"", "after = \"longest * 1001ms\"", &["ends"]),
    ("shutter", "own_amps > blocked", "own_amps > blocked + 0.01", &["no_crush"]),
    ("solar", "held(shed, 5min)", "held(shed, 299s)", &["load_rests"]),
    ("solar", "\nwrong_kind =", "\n#", &["spares_gel"]),
    ("tracker", "power >= -10", "power >= -11", &["no_backfeed"]),
    ("tracker", "or amps > 20", "or amps > 21", &["backs_off"]),
    ("tracker", "after = \"60s\"", "after = \"59s\"", &["rests"]),
];

pub fn mutant(device: &str, from: &str, to: &str) -> Result<String> {
    let text = std::fs::read_to_string(crate::example(device))?;
    ensure!(text.contains(from), "the {device} has no `{from}`");
    Ok(text.replacen(from, to, 1))
}
