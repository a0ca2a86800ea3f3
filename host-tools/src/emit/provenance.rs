//! Where a generated file came from, for the comment at its top. It has no path and no date, so
//! that it is the same on every machine.

use super::source::text::Language;
use crate::base::options::Options;
use crate::base::text::shell_words;

/// In each file, whatever the model's name.
pub(super) const NOTICE: &str = "written by fpn. Change the model, not this file.";

pub(crate) struct Provenance {
    lines: Vec<String>,
}

impl Provenance {
    /// `text` is the model as `fpn convert` writes it. Each demand is a name, and what it says.
    pub(crate) fn new(
        name: &str,
        text: &str,
        [requirements, assumptions]: [Vec<String>; 2],
        options: &Options,
    ) -> Self {
        let hash = hmac_sha256::Hash::hash(text.as_bytes()).map(|byte| format!("{byte:02x}"));
        let flags = Some(flags(options)).filter(|flags| !flags.is_empty());
        let mut lines = heading(name);
        lines.push(format!("SHA-256:  {}", hash.concat()));
        lines.push(format!("Options:  {}", flags.as_deref().unwrap_or("none")));

        let verdict = match (options.checked, assumptions.is_empty()) {
            (false, _) => "NOT CHECKED",
            (true, true) => "proved",
            (true, false) => "proved under the assumptions",
        };
        for (title, verdict, demands) in
            [("Requirements", verdict, requirements), ("Assumptions", "assumed", assumptions)]
        {
            let none = if demands.is_empty() { " none" } else { "" };
            lines.extend([String::new(), format!("{title}:{none}")]);
            lines.extend(demands.iter().map(|demand| format!("  {verdict}  {demand}")));
        }
        Self { lines }
    }

    pub(crate) fn of_image(compiled: &super::Compiled) -> Self {
        let mut lines = heading(compiled.names.as_ref().map_or("", |names| &names.model));
        lines.push("Requirements: NOT CHECKED, because this was made from an image.".to_owned());
        Self { lines }
    }

    pub(super) fn comment(&self, language: Language) -> String {
        language.paragraphs(&self.lines)
    }
}

fn heading(name: &str) -> Vec<String> {
    let name: String = name.chars().take(200).collect();
    let compiler = format!("Compiler: fpn {}", env!("CARGO_PKG_VERSION"));
    vec![format!("The model {name}, {NOTICE}"), String::new(), compiler]
}

/// Those that change what is written.
fn flags(options: &Options) -> String {
    let mut words: Vec<String> = Vec::new();
    let mut add = |flag: &str, value: Option<String>| {
        words.extend([flag.to_owned()].into_iter().chain(value));
    };
    for (name, value) in &options.constants {
        add("--set", Some(format!("{name}={value}")));
    }
    let scales = options.scales.iter().map(|(name, scale)| format!("{name}={scale}"));
    for scale in options.picks_scales.then(|| "auto".to_owned()).into_iter().chain(scales) {
        add("--scale", Some(scale));
    }
    if let Some(dialect) = options.dialect {
        add("--dialect", Some(format!("{dialect:?}").to_lowercase()));
    }
    if let Some(level) = options.level {
        add("--level", Some(level.to_string()));
    }
    for (flag, is_off) in
        [("--no-supervisor", options.supervised), ("--unchecked", options.checked)]
    {
        if !is_off {
            add(flag, None);
        }
    }
    shell_words(&words)
}
