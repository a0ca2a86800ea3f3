//! The commands and code that the manual shows.

use std::path::PathBuf;
use std::process::Command;

use fuzzy_petri_tools::Model;

use crate::support::{FPN, Folder, Run, read};

fn pages() -> Vec<PathBuf> {
    let docs =
        std::fs::read_dir(xtask::root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([xtask::root().join("README.md")])
        .collect()
}

/// The fenced blocks of one language.
fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// A page's `console` blocks run in turn, in a copy of the examples, and print what they show.
#[test]
fn each_command_prints_what_is_shown() {
    let mut commands = 0;
    for page in pages() {
        let (folder, text) = (Folder::new(), read(&page));
        Run::of(
            Command::new("cp").arg("-R").arg(xtask::root().join("examples")).arg(folder.root()),
            b"",
        )
        .exits(0);
        std::fs::create_dir(folder.path("bin"))
            .and_then(|()| std::os::unix::fs::symlink(FPN, folder.path("bin/fpn")))
            .unwrap();
        let path = format!("{}:{}", folder.path("bin"), std::env::var("PATH").unwrap());
        for shown in blocks(&text, "console").flat_map(|block| {
            format!("\n{block}").split("\n$ ").skip(1).map(str::to_owned).collect::<Vec<_>>()
        }) {
            let (command, expected) = shown.split_once('\n').unwrap_or((&shown, ""));
            let run = Run::of(
                Command::new("sh")
                    .args(["-c", &format!("exec 2>&1; {command}")])
                    .env("PATH", &path)
                    .current_dir(folder.root()),
                b"",
            );
            assert_eq!(run.stdout.trim_end(), expected.trim_end(), "{}: {command}", page.display());
            commands += 1;
        }
    }
    assert!(commands > 20);
}

/// Rust and C are quoted from files that are built and run. TOML is quoted too, or is a whole model,
/// which is proved, passes its tests and has no lint.
#[test]
fn code_is_quoted_from_what_is_tested() {
    let folders = [
        "examples",
        "examples/factory",
        "host-tools/template",
        "firmware/benches",
        "firmware/c/shutter",
        "firmware/src",
        "firmware/src/bin",
        "firmware/src/bin/embassy",
        "firmware/src/boards",
    ];
    let files =
        folders.iter().flat_map(|folder| std::fs::read_dir(xtask::root().join(folder)).unwrap());
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    let sources: Vec<String> = files
        .filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok())
        .map(|text| squeezed(&text))
        .collect();
    for page in pages() {
        let text = read(&page);
        let is_quoted =
            |block: &str| sources.iter().any(|source| source.contains(&squeezed(block)));
        blocks(&text, "rust")
            .chain(blocks(&text, "c"))
            .for_each(|block| assert!(is_quoted(block), "{}:\n{block}", page.display()));
        for block in blocks(&text, "toml").filter(|block| !is_quoted(block)) {
            let model = Model::from_toml(block).unwrap();
            let (proof, tests) = (
                model.check(&Default::default()).unwrap(),
                model.test(&Default::default()).unwrap(),
            );
            assert!(proof.warnings.is_empty() && tests.passed(), "{block}\n{proof:?}\n{tests}");
            model.compile(&Default::default()).unwrap();
        }
    }
}

#[test]
fn links_lead_somewhere() {
    for page in pages() {
        for target in read(&page)
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
            .filter(|target| !target.contains("://"))
        {
            assert!(page.parent().unwrap().join(target).exists(), "{}: {target}", page.display());
        }
    }
}
