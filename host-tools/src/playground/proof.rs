//! The verdicts, and the files that they let through.

use serde_json::{Value, json};

use super::source::Source;
use super::{Teller, options};
use crate::analyse::Finding;
use crate::analyse::story::{Line, story};
use crate::api::Built;
use crate::base::error::Result;
use crate::base::text::format_moment;
use crate::emit::source::identifier;
use crate::model::Model;
use crate::verify::Verdict;

fn finding(model: &Model, Finding { name, verdict, .. }: &Finding) -> Result<Value> {
    Ok(match verdict {
        Verdict::Proved => json!({ "name": name, "verdict": "proved" }),
        Verdict::Unknown(why) => json!({ "name": name, "verdict": "unknown", "reason": why }),
        Verdict::Violated(trace) => {
            let index = model.requirements.iter().take_while(|of| of.name.value != *name).count();
            let line = |Line { ms, input, effect, reached }| {
                let time = ms.map_or_else(String::new, format_moment);
                json!({ "time": time, "input": input, "effect": effect, "taken": reached.0, "ms": reached.1 })
            };
            let lines: Value =
                story(model, index, trace, &options())?.into_iter().map(line).collect();
            json!({ "name": name, "verdict": "violated", "trace": trace, "story": lines })
        }
    })
}

/// Tells each verdict as it comes.
pub(super) fn prove(source: &Source, tell: Teller<'_>) -> Result<Value> {
    let model = source.model()?;
    let listener =
        |own: &Finding| finding(&model, own).into_iter().for_each(|own| tell(&own.to_string()));
    let report = model.check_and_tell(&options(), &listener)?;
    let warnings = report.warnings.iter().map(|own| source.remark("warning", own));
    let notes = report.notes.iter().map(|own| source.remark("info", own));
    Ok(json!({
        "remarks": warnings.chain(notes).collect::<Value>(),
        "findings": report.requirements.iter().map(|own| finding(&model, own)).collect::<Result<Value>>()?,
        "is_proved": report.requirements.iter().all(|own| own.verdict == Verdict::Proved),
    }))
}

/// It proves the model again, since the file says that it is proved.
pub(super) fn download(source: &Source, ending: &str, file: &mut Vec<u8>) -> Result<Value> {
    let model = source.model()?;
    let built = Built::new(&model, &options().checked(true))?;
    let name = Some(identifier(&model.name))
        .filter(|name| name.starts_with(|c: char| c.is_ascii_alphabetic()));
    let stem = name.unwrap_or_else(|| "model".to_owned());
    *file = match ending {
        "c" => built.to_c(&stem)?.source.into_bytes(),
        "h" => built.to_c(&stem)?.header.into_bytes(),
        "rs" => built.to_rust()?.into_bytes(),
        _ => built.compiled.image().to_vec(),
    };
    Ok(json!({ "name": format!("{stem}.{ending}") }))
}
