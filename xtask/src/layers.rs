//! Holds the folders of `host-tools` to their order. `docs/architecture.md` says what each does.

use std::path::Path;

use anyhow::{Context, Result, ensure};

/// From the bottom up. A folder imports only from rows below its own.
const LAYERS: [&[&str]; 14] = [
    &["base"],
    &["model"],
    &["paper"],
    &["read", "reference"],
    &["program", "solve"],
    &["verify"],
    &["analyse"],
    &["quantise"],
    &["emit"],
    &["device", "logs", "pictures", "testing"],
    &["simulation"],
    &["api"],
    &["improve"],
    &["cli", "playground"],
];

/// These see a model only as its program.
const WITHOUT_MODEL: [&str; 2] = ["emit", "verify"];

fn row(folder: &str) -> Option<usize> {
    LAYERS.iter().position(|row| row.contains(&folder))
}

pub fn check(source: &Path) -> Result<()> {
    let (mut open, mut faults) = (vec![source.to_owned()], Vec::new());
    while let Some(path) = open.pop() {
        if path.is_dir() {
            open.extend(path.read_dir()?.flatten().map(|entry| entry.path()));
            continue;
        }
        let file = path.strip_prefix(source)?.to_str().context("a file's name is not UTF-8")?;
        if !["lib.rs", "main.rs"].contains(&file) {
            faults.extend(
                faults_in(file, &std::fs::read_to_string(&path)?)
                    .iter()
                    .map(|fault| format!("{file}: {fault}")),
            );
        }
    }
    ensure!(faults.is_empty(), "the layers of host-tools are broken:\n{}", faults.join("\n"));
    Ok(())
}

/// `file` is the path within the source folder.
fn faults_in(file: &str, text: &str) -> Vec<String> {
    let folder = file.split('/').next().unwrap_or(file);
    let Some(own_row) = row(folder) else { return vec!["it is in no layer".to_owned()] };
    let code: String = text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect::<Vec<_>>()
        .join(" ");
    // As many `super`s as the module is deep are another way to say `crate`.
    let depth = file.split('/').count() - usize::from(file.ends_with("/mod.rs"));
    let code = code.replace(&"super::".repeat(depth), "crate::");
    let imported = code.split("crate::").skip(1).flat_map(first_segments);
    let upward =
        imported.filter(|name| *name != folder && row(name).is_none_or(|row| row >= own_row));
    let mut faults: Vec<String> =
        upward.map(|name| format!("`crate::{name}` is not a folder below `{folder}`")).collect();
    // A method would reach a stage without an import.
    if code.contains("impl Model {") && !["model", "api"].contains(&folder) {
        faults.push("`Model` has methods only in `model` and `api`".to_owned());
    }
    if WITHOUT_MODEL.contains(&folder) && reaches_the_model(&code) {
        faults.push(format!("`{folder}` reads the program, and may not reach the `Model`"));
    }
    faults
}

/// By its type, or by the fields of a program that lead to it. Text in quotes is not code.
fn reaches_the_model(code: &str) -> bool {
    let code = code.replace("\\\\", "").replace("\\\"", "").replace("'\"'", "");
    let outside: String =
        code.split('"').step_by(2).flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    let outside = outside.replace(" .", ".").replace("names.model", "");
    let ends_name = |rest: &str| !rest.starts_with(|c: char| c.is_alphanumeric() || c == '_');
    let has = |name: &str| {
        outside.match_indices(name).any(|(at, _)| ends_name(&outside[at + name.len()..]))
    };
    ["Model", ".model", "].transition", "action.transition"].into_iter().any(has)
}

/// What a path starts with, or each of the paths in its braces.
fn first_segments(path: &str) -> Vec<&str> {
    fn name(text: &str) -> &str {
        text.trim_start()
            .split(|c: char| !c.is_alphanumeric() && !"_*".contains(c))
            .next()
            .unwrap_or_default()
    }
    let Some(list) = path.strip_prefix('{') else { return vec![name(path)] };
    let (mut names, mut depth) = (vec![name(list)], 0);
    for (at, c) in list.char_indices() {
        match c {
            '{' => depth += 1,
            '}' if depth == 0 => break,
            '}' => depth -= 1,
            ',' if depth == 0 => names.push(name(&list[at + 1..])),
            _ => {}
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[cfg(test)]
mod tests {
    use super::faults_in;

    #[test]
    fn only_imports_that_go_down_pass() {
        let down =
            "use crate::{base::{a, verify}, model::Model,};\nuse super::x;\n/// [`crate::Model`]";
        assert_eq!(faults_in("read/formats/mod.rs", down), [""; 0]);
        for up in [
            "use crate::verify::Search;",
            "use crate::reference;",
            "use crate::{base::{a, b},\n emit};",
            "fn f(_: crate::Supervisor) {}",
            "use super::super::cli;",
            "use crate::*;",
            "impl Model {}",
        ] {
            assert_eq!(faults_in("read/formats/mod.rs", up).len(), 1, "{up}");
        }
        assert_eq!(faults_in("stray.rs", "").len(), 1);
    }

    #[test]
    fn a_back_end_cannot_reach_the_model() {
        let text =
            r#"let a = ("pub struct Model \" Model", '"', names.model, device.transitions);"#;
        assert_eq!(faults_in("emit/mod.rs", text), [""; 0]);
        for reach in
            ["fn f(_: &Model) {}", "program\n    .model.places", "actions[0].transition.name"]
        {
            assert_eq!(faults_in("emit/mod.rs", reach).len(), 1, "{reach}");
        }
    }
}
