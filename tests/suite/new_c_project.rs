//! What a C user starts with: the wheel, and the projects from `fpn new`.

use std::process::Command;
use std::time::Duration;

use xtask::toolchain::require;
use xtask::{c, process, wheel};

use crate::support::{FPN, Folder, Run, assert_has, example, fpn, read};

fn run(folder: &Folder, line: &str) -> Run {
    let mut words = line.split_whitespace();
    Run::of(Command::new(words.next().unwrap()).args(words).current_dir(folder.root()), b"")
}

fn edit(folder: &Folder, from: &str, to: &str) {
    folder.write("kettle/model.toml", read(folder.path("kettle/model.toml")).replace(from, to));
}

#[test]
fn the_cmake_project_runs_follows_its_model_and_refuses_mistakes() {
    require("cmake", &["cmake"]).and(require("make", &["make"])).unwrap();
    let folder = Folder::new();
    fpn(&["new", &folder.path("kettle"), "--template", "c"]).exits(0);
    run(&folder, &format!("cmake -S kettle -B build -DFPN={FPN}")).exits(0);
    let build = || run(&folder, "cmake --build build");
    let printed = || run(&folder, &folder.path("build/controller")).exits(0).stdout;

    assert_eq!(build().exits(0).stderr, "");
    // At 70 °C it is two thirds cold, for 100 %, and one third hot, for 30 %.
    assert_has(&printed(), &["70 C: heating, power 77 %", "99 C: idle, power 0 %"]);
    edit(&folder, "falling(60, 90)", "falling(60, 70)");
    build().exits(0);
    assert_has(&printed(), &["70 C: heating, power 30 %"]);
    // A part is known to the build only through the depfile.
    std::fs::create_dir(folder.path("kettle/my parts")).unwrap();
    let part = |formula: &str| {
        folder.write(
            "kettle/my parts/lamp.toml",
            format!("places.lit.crisp = true\nrequirements.r.never = '{formula}'"),
        )
    };
    part("lit");
    edit(&folder, "[places]", "[parts.lamp]\nfile = 'my parts/lamp.toml'\n[places]");
    build().exits(0);
    // The build takes in a depfile at the start of the next run.
    build().exits(0);
    part("not lit");
    build().fails(2, &["`lamp_r` is violated"]);
    part("lit");
    edit(&folder, r#""stop", to = ["idle", "power.off"]"#, r#""stop", to = ["idle"]"#);
    build().fails(2, &["`off_when_idle` is violated"]);
}

#[test]
fn the_sketch_builds_for_an_uno_runs_and_follows_its_model() {
    require("arduino-builder", &["arduino-builder", "arduino-core-avr", "gcc-avr", "avr-libc"])
        .unwrap();
    let folder = Folder::new();
    fpn(&["new", &folder.path("kettle"), "--template", "arduino"]).exits(0);
    fpn(&["new", &folder.path("my kettle"), "--template", "arduino"]).fails(2, &["`my_kettle`"]);
    std::fs::create_dir(folder.path("build")).unwrap();
    // As some boards' cores do.
    let sketch = read(folder.path("kettle/kettle.ino"));
    folder.write("kettle/kettle.ino", format!("#define BUTTON 0\n#define BUTTON_PIN 0\n{sketch}"));
    let printed = || {
        // Debian's core needs the DECIMAL_DIG that its own compiler leaves out in C++.
        let line = "arduino-builder -hardware /usr/share/arduino/hardware -hardware /usr/share/arduino-builder
            -tools /usr/bin -fqbn arduino:avr:uno -prefs compiler.cpp.extra_flags=-DDECIMAL_DIG=9 -build-path";
        run(&folder, &format!("{line} {} kettle/kettle.ino", folder.path("build"))).exits(0);
        let mut simavr = c::simavr().unwrap();
        simavr.arg(folder.path("build/kettle.ino.elf"));
        c::uart_text(&process::written_within(&mut simavr, Duration::from_secs(4)).unwrap().1)
    };
    // simavr's sensor reads 0, and its button is not pressed.
    assert_has(&printed(), &["temp:0 power:100\n"]);
    edit(&folder, "full = 100", "full = 80");
    fpn(&["compile", &folder.path("kettle/model.toml"), "-o", &folder.path("kettle/model.c")])
        .exits(0);
    assert_has(&printed(), &["temp:0 power:80\n"]);
}

#[test]
fn the_wheel_proves_the_hotend_and_writes_its_c() {
    // Unoptimised, which is the quickest in all.
    let (folder, wheel) = (Folder::new(), wheel::build("xtask").unwrap());
    let programs = wheel::environment(&folder.root().join("venv")).unwrap().display().to_string();
    run(&folder, &format!("{programs}/pip install --no-index {}", wheel.display())).exits(0);
    folder.write("hotend.toml", read(example("hotend")));
    // It is refused unless it is proved.
    run(&folder, &format!("{programs}/fpn compile hotend.toml -o hotend.c")).exits(0);
    let own = crate::support::load(&example("hotend"));
    let own = own.to_c("hotend", &fuzzy_petri_tools::Options::default()).unwrap();
    assert_eq!(
        [read(folder.path("hotend.c")), read(folder.path("hotend.h"))],
        [own.source, own.header]
    );
}

#[test]
fn the_source_distribution_fits_its_lock_file() {
    let (folder, archive) = (Folder::new(), wheel::source().unwrap());
    run(&folder, &format!("tar --extract --strip-components=1 --file {}", archive.display()))
        .exits(0);
    let mut cargo = process::cargo(&[
        "tree",
        "--locked",
        "--manifest-path",
        &folder.path("host-tools/Cargo.toml"),
    ]);
    assert_has(&process::read(&mut cargo).unwrap(), &["fuzzy-petri-tools"]);
}
