//! A model's tests, their plots, and the constants that can be tuned.

use serde_json::{Value, json};

use super::source::Source;
use super::{Teller, options};
use crate::api::Built;
use crate::base::error::{Error, Result};
use crate::base::text::short;
use crate::improve::tune::Tuning;
use crate::read::formats::Spots;
use crate::simulation;
use crate::testing::{self, TestResult};

fn outcome(result: &TestResult) -> Value {
    let responses = result.responses.iter().take(3).map(|response| format!("{response}\n"));
    let details = result.failure.as_ref().map_or_else(|| responses.collect(), ToString::to_string);
    let verdict = if result.failure.is_none() { "passed" } else { "failed" };
    json!({ "name": result.name, "verdict": verdict, "figures": result.figures(), "details": details })
}

fn spots(source: &Source) -> Result<Spots> {
    Spots::of("<model>", &source.text, false)
}

pub(super) fn constants(source: &Source) -> Value {
    let spots = spots(source).unwrap_or_default().all.into_iter();
    spots
        .map(
            |of| json!({ "name": of.name, "text": of.text(of.value), "share": of.share(of.value) }),
        )
        .collect()
}

pub(super) fn test(source: &Source) -> Result<Value> {
    let report = source.model()?.test(&options())?;
    Ok(json!({ "outcomes": report.tests.iter().map(outcome).collect::<Value>() }))
}

/// The text with one constant moved to a share of its range.
pub(super) fn adjust(source: &Source, constant: usize, share: f64) -> Result<Value> {
    let spots = spots(source)?;
    let spot = spots.all.get(constant).ok_or_else(|| Error::new("there is no such constant"))?;
    let mut values: Vec<f64> = spots.all.iter().map(|spot| spot.value).collect();
    values[constant] = spot.value_at(share.clamp(0.0, 1.0));
    Ok(
        json!({ "text": spots.written(&source.text, &values), "value": spot.text(values[constant]) }),
    )
}

pub(super) fn plot(source: &Source, test: &str, width: u32) -> Result<Value> {
    let model = source.model()?;
    let built = Built::new(&model, &options().names(false))?;
    let (timeline, result) = simulation::of_test(
        &model,
        built.compiled.net(),
        testing::find(&model, test)?,
        &options(),
    )?;
    Ok(json!({ "picture": timeline.to_svg(Some(width))?, "outcome": outcome(&result) }))
}

pub(super) fn tune(source: &Source, tell: Teller<'_>) -> Result<Value> {
    let tuning = Tuning {
        text: &source.text,
        spots: spots(source)?,
        read: &|text| source.model_of(text),
        targets: None,
        options: &options(),
        runs: None,
    };
    let tuned = tuning.run(&|runs, most, cost| {
        tell(&json!(format!("{runs} of {most} runs, cost {}", short(cost))).to_string());
        true
    })?;
    let [before, after] = tuned.costs.map(short);
    let summary = format!("The cost went from {before} to {after}, in {} runs.", tuned.runs);
    Ok(json!({ "text": tuned.text, "summary": summary }))
}
