//! All that the playground's page asks of a model. A request or an answer is a line of JSON, and
//! then the bytes of a file if it has one.

mod bench;
mod view;

use std::path::Path;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::api::Built;
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::options::Options;
use crate::base::text::{decode, format_moment};
use crate::emit::source::identifier;
use crate::model::Model;
use crate::read::formats::Format;
use crate::verify::story::story;
use crate::verify::{Finding, Verdict};
use bench::{Action, Bench};

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "snake_case")]
enum Request {
    /// Reads a file as the text of a model.
    Import {
        name: String,
    },
    Open {
        text: String,
    },
    Prove {
        text: String,
    },
    Act {
        action: Action,
    },
    Download {
        ending: String,
    },
}

self_cell::self_cell! {
    struct Compilation {
        owner: Model,
        #[not_covariant]
        dependent: Built,
    }
}

self_cell::self_cell! {
    struct Opened {
        owner: Compilation,
        #[not_covariant]
        dependent: Bench,
    }
}

/// The model that is open, and its run.
#[derive(Default)]
pub struct Playground(Option<Opened>);

impl std::fmt::Debug for Playground {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Playground")
    }
}

/// A browser gives a page less memory than a process has.
fn options() -> Options {
    Options::default().memory_limit(512 << 20).checked(false)
}

fn parse(text: &str) -> Result<Model> {
    Model::parse(text.as_bytes(), Format::Toml, &options())
}

impl Playground {
    /// An answer that is an error has only the key `error`.
    pub fn answer(&mut self, request: &[u8]) -> Vec<u8> {
        let mut pieces = request.splitn(2, |&byte| byte == b'\n');
        let request = serde_json::from_slice(pieces.next().unwrap_or_default())
            .map_err(|error| Error::new(error.to_string()));
        let mut file = Vec::new();
        let answer = request.and_then(|request| match request {
            Request::Import { name } => import(&name, pieces.next().unwrap_or_default()),
            Request::Open { text } => self.open(&text),
            Request::Prove { text } => prove(&text),
            Request::Act { action } => self.opened()?.with_dependent_mut(|_, bench| {
                bench.act(action, pieces.next().unwrap_or_default())
            }),
            Request::Download { ending } => self
                .opened()?
                .borrow_owner()
                .with_dependent(|_, built| download(built, &ending, &mut file)),
        });
        let answer =
            answer.unwrap_or_else(|error| json!({ "error": remark("error", error.diagnostic()) }));
        [answer.to_string().into_bytes(), vec![b'\n'], file].concat()
    }

    fn opened(&mut self) -> Result<&mut Opened> {
        self.0.as_mut().ok_or_else(|| Error::new("no model is open"))
    }

    /// The sliders stay where they were, so that a word can be tuned.
    fn open(&mut self, text: &str) -> Result<Value> {
        let compilation =
            Compilation::try_new(parse(text)?, |model| Built::new(model, &options()))?;
        let settings = self
            .0
            .as_ref()
            .map(|old| old.with_dependent(|_, bench| bench.settings()))
            .unwrap_or_default();
        let opened = Opened::try_new(compilation, |own| {
            Bench::new(
                own.borrow_owner(),
                own.with_dependent(|_, built| built.compiled.net()),
                &settings,
            )
        })?;
        let mut answer = opened
            .borrow_owner()
            .with_dependent(|model, built| view::of_model(model, &built.compiled));
        answer["state"] = opened.with_dependent(|_, bench| view::of_run(bench, ""))?;
        self.0 = Some(opened);
        Ok(answer)
    }
}

fn remark(severity: &str, diagnostic: &Diagnostic) -> Value {
    let help = diagnostic.help().map(|help| format!(" ({help})")).unwrap_or_default();
    let (line, column) = diagnostic.location().map(|(_, line, column)| (line, column)).unzip();
    json!({ "severity": severity, "message": format!("{}{help}", diagnostic.message()), "line": line, "column": column })
}

/// A file with any other ending is for the open model to replay, and has no `text`.
fn import(name: &str, bytes: &[u8]) -> Result<Value> {
    Ok(match Format::of(Path::new(name)) {
        Err(_) => json!({ "text": null, "remarks": [] }),
        Ok(Format::Toml) => {
            crate::base::limits::FILE_BYTES.check(bytes.len(), &Default::default())?;
            json!({ "text": decode(bytes), "remarks": [] })
        }
        Ok(format) => {
            let model = Model::parse(bytes, format, &options())?;
            let remarks: Vec<Value> =
                model.warnings().iter().map(|own| remark("warning", own)).collect();
            json!({ "text": model.to_toml(), "remarks": remarks })
        }
    })
}

fn prove(text: &str) -> Result<Value> {
    let model = parse(text)?;
    let report = model.check(&options())?;
    let finding = |(index, Finding { name, verdict, .. }): (usize, &Finding)| {
        Ok(match verdict {
            Verdict::Proved => json!({ "name": name, "verdict": "proved" }),
            Verdict::Unknown(why) => json!({ "name": name, "verdict": "unknown", "reason": why }),
            Verdict::Violated(trace) => {
                let lines = story(&model, index, trace, &options())?.into_iter();
                let lines: Vec<_> = lines
                    .map(|line| {
                        [line.ms.map_or_else(String::new, format_moment), line.input, line.effect]
                    })
                    .collect();
                json!({ "name": name, "verdict": "violated", "trace": trace, "story": lines })
            }
        })
    };
    let warnings = report.warnings.iter().map(|own| remark("warning", own));
    let remarks: Vec<Value> =
        warnings.chain(report.notes.iter().map(|own| remark("info", own))).collect();
    Ok(json!({
        "remarks": remarks,
        "findings": report.requirements.iter().enumerate().map(finding).collect::<Result<Vec<_>>>()?,
        "is_proved": report.requirements.iter().all(|own| own.verdict == Verdict::Proved),
    }))
}

fn download(built: &Built<'_>, ending: &str, file: &mut Vec<u8>) -> Result<Value> {
    let name = Some(identifier(&built.program.model.name))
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
