//! What Cortex-M0 figures may not exceed. Each leaves a little room for another compiler release.

use anyhow::{Result, ensure};
use serde_json::Value;

const BUDGETS: [(&str, u32); 20] = [
    ("/fire/mean", 152),
    ("/fire/mean_static", 142),
    ("/bench-small/mean", 1_005),
    ("/bench-small/mean_static", 880),
    ("/bench-small/worst", 1_150),
    ("/bench-small/flash", 9_000),
    ("/bench-small/flash_static", 2_600),
    ("/bench-small/ram", 420),
    ("/bench-small/ram_static", 24),
    ("/bench-small/stack", 256),
    ("/bench-5x5/mean", 1_980),
    ("/bench-5x5/mean_static", 1_780),
    ("/bench-5x5/worst", 2_120),
    ("/bench-5x5/flash", 9_500),
    ("/bench-5x5/flash_static", 3_400),
    ("/bench-5x5/ram", 1_024),
    ("/bench-5x5/ram_static", 48),
    ("/bench-5x5/stack", 256),
    ("/hotend/worst", 2_500),
    ("/hotend/state", 96),
];

pub fn check(figures: &Value) -> Result<()> {
    let over = BUDGETS.iter().filter_map(|&(name, budget)| {
        match figures.pointer(name).and_then(Value::as_f64) {
            Some(figure) if figure <= budget.into() => None,
            Some(figure) => Some(format!("{name} is {figure}, over its budget of {budget}")),
            None => Some(format!("{name} was not measured")),
        }
    });
    let over: Vec<String> = over.collect();
    ensure!(over.is_empty(), "{}", over.join("; "));
    Ok(())
}
