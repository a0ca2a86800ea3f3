//! What the figures of the Cortex-M0 and the ATmega328P may not exceed. Each is a target, or leaves
//! a little room for another compiler release.

use anyhow::{Result, ensure};
use serde_json::Value;

const BUDGETS: [(&str, u32); 40] = [
    ("/fire/mean", 130),
    ("/fire/mean_static", 50),
    ("/bench-small/mean", 1_060),
    ("/bench-small/mean_static", 250),
    ("/bench-small/mean_c", 250),
    ("/bench-small/worst", 1_170),
    ("/bench-small/flash", 18_900),
    ("/bench-small/flash_static", 1_000),
    ("/bench-small/ram", 420),
    ("/bench-small/ram_static", 24),
    ("/bench-small/stack", 272),
    ("/bench-5x5/mean", 1_980),
    ("/bench-5x5/mean_static", 298),
    ("/bench-5x5/mean_c", 298),
    ("/bench-5x5/mean_c_o2", 330),
    ("/bench-5x5/mean_avr", 2_720),
    ("/bench-5x5/worst", 2_120),
    ("/bench-5x5/worst_static", 593),
    ("/bench-5x5/worst_c", 593),
    ("/bench-5x5/flash", 8_700),
    ("/bench-5x5/flash_static", 1_400),
    ("/bench-5x5/flash_c", 1_400),
    ("/bench-5x5/ram", 1_024),
    ("/bench-5x5/ram_static", 48),
    ("/bench-5x5/stack", 272),
    ("/bench-7x7/mean_static", 477),
    ("/bench-7x7/mean_c", 407),
    ("/bench-sugeno/mean", 2_000),
    ("/bench-sugeno/mean_static", 600),
    ("/bench-sugeno/mean_c", 600),
    ("/bench-linear/mean_static", 1_300),
    ("/bench-linear/mean_c", 1_300),
    ("/hotend/flash", 10_000),
    ("/hotend/worst", 2_500),
    ("/hotend/worst_static", 450),
    ("/hotend/state", 96),
    ("/battery/worst_c", 3_000),
    ("/battery/flash_c", 6_144),
    ("/battery/ram_c", 256),
    ("/battery/percent_more_flash_with_96_cells", 20),
];

pub fn check(figures: &Value) -> Result<()> {
    let over = BUDGETS.iter().filter_map(|&(name, budget)| {
        match figures.pointer(name).and_then(Value::as_f64) {
            Some(figure) if figure <= budget.into() => None,
            Some(figure) => Some(format!("{name} is {figure}, over its budget of {budget}")),
            None => Some(format!("{name} was not measured")),
        }
    });
    let mut over: Vec<String> = over.collect();
    let mean = |key: &str| figures["bench-7x7"][key].as_f64().unwrap_or(f64::NAN);
    for key in ["mean_static", "mean_c"] {
        let is_fast = 3.0 * mean(key) <= mean("mean");
        over.extend((!is_fast).then(|| format!("/bench-7x7/{key} is over a third of the image's")));
    }
    ensure!(over.is_empty(), "{}", over.join("; "));
    Ok(())
}
