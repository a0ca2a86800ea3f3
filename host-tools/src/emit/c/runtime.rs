//! The C helpers that a model's code calls. Only those that it needs are written.

/// Paragraphs, each after those that it uses. A paragraph's first `name(` or `NAME =` is what it defines.
const RUNTIME: [&str; 3] =
    [include_str!("steps.c"), include_str!("weights.c"), include_str!("saving.c")];

pub(super) fn identifiers(text: &str) -> impl Iterator<Item = &str> {
    let code = text.split("/*").enumerate().map(|(at, part)| {
        if at == 0 { part } else { part.split_once("*/").map_or("", |halves| halves.1) }
    });
    let is_no_field = |name: &&str| !name.starts_with("@.");
    let names = code
        .flat_map(|part| part.split(|c: char| !c.is_ascii_alphanumeric() && !"_@^.".contains(c)));
    names.filter(is_no_field).flat_map(|name| name.split('.').next())
}

fn defines(paragraph: &str) -> Vec<&str> {
    let code = if paragraph.starts_with("/*") {
        paragraph.split_once("*/").map_or("", |halves| halves.1.trim_start())
    } else {
        paragraph
    };
    let names = || identifiers(code).filter(|name| !name.is_empty());
    match code.split_whitespace().next() {
        Some("static") => {
            identifiers(code.split('(').next().unwrap_or_default()).last().into_iter().collect()
        }
        Some("typedef") => names().last().into_iter().collect(),
        Some("enum") => {
            names().skip(1).filter(|name| name.starts_with(char::is_alphabetic)).collect()
        }
        _ => vec!["ROM", "ROM_AT", "ROM_WORD", "@_rom_t"],
    }
}

pub(super) fn needed_by(code: &str) -> String {
    let all = RUNTIME.map(|text| text.replace("\r\n", "\n"));
    let (mut used, mut needed): (hashbrown::HashSet<&str>, Vec<&str>) =
        (identifiers(code).collect(), Vec::new());
    let paragraphs: Vec<&str> =
        all.iter().flat_map(|text| text.split("\n\n")).map(str::trim).collect();
    for paragraph in paragraphs.into_iter().rev() {
        if defines(paragraph).iter().any(|name| used.contains(name)) {
            used.extend(identifiers(paragraph));
            needed.insert(0, paragraph);
        }
    }
    needed.into_iter().flat_map(|paragraph| [paragraph, "\n\n"]).collect()
}
