//! A project from `fpn new`, built and run as its user would.

use std::process::Command;

use xtask::toolchain::Toolchain;

use crate::support::{Folder, Run, assert_has, data, fpn, read};

/// `cargo`, with a time limit on QEMU.
fn cargo(folder: &Folder, arguments: &[&str]) -> Run {
    let runner = read(folder.path("kettle/.cargo/config.toml"))
        .split('"')
        .find(|text| text.starts_with("qemu"))
        .unwrap()
        .to_owned();
    let mut command: Command = Toolchain::get().unwrap().cargo(&folder.root().join("kettle"));
    Run::of(
        command
            // The kettle's proof is short, and an optimised compiler is slow to build.
            .args(["--config", "profile.dev.package.fuzzy-petri-tools.opt-level=0"])
            .args(["--config", "profile.dev.package.ruddy.opt-level=0"])
            .args(arguments)
            .env("CARGO_TARGET_THUMBV6M_NONE_EABI_RUNNER", format!("timeout 60 {runner}")),
        b"",
    )
}

#[test]
fn a_new_project_runs_follows_its_model_and_refuses_mistakes() {
    let folder = Folder::new();
    fpn(&["new", &folder.path("kettle"), "--path", &xtask::root().display().to_string()]).exits(0);
    fpn(&["new", &folder.path("kettle")]).fails(2, &["not an empty folder"]);
    let edit = |file: &str, from: &str, to: &str| {
        folder.write(file, read(folder.path(file)).replace(from, to))
    };

    let first = cargo(&folder, &["run"]).exits(0);
    assert!(!first.stderr.contains("warning"), "{}", first.stderr);
    // At 70 °C it is two thirds cold, for 100 %, and one third hot, for 30 %.
    assert_has(
        &first.stdout,
        &["20 C: heating, power 100 %", "70 C: heating, power 77 %", "99 C: idle, power 0 %"],
    );
    let dependencies = cargo(&folder, &["tree", "--edges", "normal,build"]).exits(0).stdout;
    assert!(
        ["clap", "plotters", "dagre", "serialport"].iter().all(|name| !dependencies.contains(name))
    );

    edit("kettle/model.toml", "falling(60, 90)", "falling(60, 70)");
    assert_has(&cargo(&folder, &["run"]).exits(0).stdout, &["70 C: heating, power 30 %"]);

    // Behind a bootloader, nothing may be loaded below the origin.
    let memory = read(folder.path("kettle/memory.x"));
    edit("kettle/memory.x", "0x00000000, LENGTH = 256K", "0x00004100, LENGTH = 200K");
    let built = cargo(&folder, &["build", "--message-format=json"]).exits(0).lines();
    let elf =
        std::fs::read(built.iter().rev().find_map(|line| line["executable"].as_str()).unwrap())
            .unwrap();
    let word = |at: usize| u32::from_le_bytes(elf[at..at + 4].try_into().unwrap()) as usize;
    let segments = (0..usize::from(elf[44])).map(|index| word(28) + 32 * index);
    assert_eq!(segments.filter(|&at| word(at) == 1).map(|at| word(at + 12)).min(), Some(0x4100));
    folder.write("kettle/memory.x", memory);

    // Generated Rust compiles whatever the names are.
    fpn(&["compile", &data("odd-names.toml"), "-o", &folder.path("kettle/src/odd.rs")]).exits(0);
    edit("kettle/src/main.rs", "use model::", "mod odd;\nuse model::");
    assert!(!cargo(&folder, &["check"]).exits(0).stderr.contains("warning"));

    edit("kettle/src/main.rs", "event::START", "event::STRAT");
    cargo(&folder, &["check"]).fails(101, &["cannot find value `STRAT`"]);
    edit(
        "kettle/model.toml",
        r#"on = "stop", to = ["idle", "power.off"]"#,
        r#"on = "stop", to = ["idle"]"#,
    );
    cargo(&folder, &["check"]).fails(101, &["`off_when_idle` is violated after: temp="]);
    edit("kettle/model.toml", "temp.boiling", "temp.boilng");
    cargo(&folder, &["check"]).fails(101, &["model.toml:35:", "did you mean `temp.boiling`"]);
}
