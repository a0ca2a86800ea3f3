//! The text in the editor, with the page's other models as the files of its parts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};

use super::options;
use crate::base::error::{Diagnostic, Error, Result};
use crate::base::limits;
use crate::base::text::decode;
use crate::model::Model;
use crate::read::formats::Format;

#[derive(Default, Deserialize)]
pub(super) struct Source {
    name: String,
    pub(super) text: String,
    /// By their names, with no ending.
    #[serde(default)]
    others: BTreeMap<String, String>,
}

impl Source {
    fn path(&self) -> PathBuf {
        format!("{}.toml", self.name.replace(['/', '\\'], "-")).into()
    }

    pub(super) fn model(&self) -> Result<Model> {
        self.model_of(&self.text)
    }

    pub(super) fn model_of(&self, text: &str) -> Result<Model> {
        let read = |file: &Path| {
            let name = file.file_stem().unwrap_or_default().to_string_lossy();
            let other = self.others.get(&*name).map(String::as_str);
            let found = if file == self.path() { Some(text) } else { other };
            found.map(|text| text.as_bytes().to_vec()).ok_or_else(|| {
                Error::new(format!("no model here is named `{name}`"))
                    .with_help(format!("open {} too", file.display()))
            })
        };
        Model::load_from(&self.path(), &read, &options())
    }

    /// One about a part has no place in the editor, so its text says where it is.
    pub(super) fn remark(&self, severity: &str, diagnostic: &Diagnostic) -> Value {
        let help = diagnostic.help().map(|help| format!(" ({help})")).unwrap_or_default();
        let message = format!("{}{help}", diagnostic.message());
        match diagnostic.location() {
            Some((file, line, column)) if Path::new(file) == self.path() => {
                let length = diagnostic.characters();
                let place = json!({ "line": line, "column": column, "length": length });
                json!({ "severity": severity, "message": message, "place": place })
            }
            Some((file, line, _)) => {
                let file = if file == "<model>" { "line ".to_owned() } else { format!("{file}:") };
                json!({ "severity": severity, "message": format!("{file}{line}: {message}") })
            }
            None => json!({ "severity": severity, "message": message }),
        }
    }

    pub(super) fn errors(&self, error: &Error) -> Value {
        json!({ "errors": error.diagnostics().map(|own| self.remark("error", own)).collect::<Value>() })
    }
}

pub(super) const KINDS: &str =
    "a model ends in .toml, .fis, .fll, .fcl or .pnml, and a log is a table of text";

/// A file of text with no model's ending is for the open model to replay, and has no `text`.
pub(super) fn import(name: &str, bytes: &[u8]) -> Result<Value> {
    let is_binary = |byte: char| byte.is_control() && !byte.is_whitespace() && byte != '\x1b';
    let start =
        decode(&bytes[..bytes.len().min(512)]).chars().filter(|&own| is_binary(own)).count();
    let format = Format::of(Path::new(name));
    if start > 4 {
        return Err(Error::new("it is neither a model nor a log").with_help(KINDS));
    }
    Ok(match format {
        Err(_) => json!({ "text": null, "remarks": [] }),
        Ok(Format::Toml) => {
            limits::FILE_BYTES.check(bytes.len(), &Default::default())?;
            json!({ "text": decode(bytes), "remarks": [] })
        }
        Ok(format) => {
            let model = Model::parse(bytes, format, &options())?;
            let remarks =
                model.warnings().iter().map(|own| Source::default().remark("warning", own));
            json!({ "text": model.to_toml(), "remarks": remarks.collect::<Value>() })
        }
    })
}
