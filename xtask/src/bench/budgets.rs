//! What Cortex-M0 figures may not exceed. Each leaves a little room for another compiler release.

use anyhow::{Result, ensure};
use serde_json::Value;

const BUDGETS: [(&str, u32); 1] = [("/fire/mean", 1300)];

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
