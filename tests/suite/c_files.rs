//! The two files of generated C, among the user's own and the C library's.

use std::process::Command;
use std::time::Duration;

use xtask::c::{Machine, WARNINGS};
use xtask::process::{read as output, read_within};
use xtask::toolchain::require;

use crate::cases::case;
use crate::support::{Folder, assert_has, data, example, fpn, read};

#[test]
fn a_header_that_fpn_did_not_write_is_kept_and_the_two_files_change_together() {
    let (folder, thermostat) = (Folder::new(), example("thermostat"));
    let compile = |name: &str| fpn(&["compile", &thermostat, "-o", &folder.path(name)]);
    let own = folder.write("own.h", "int mine(void);\n");
    compile("own.c").fails(2, &["own.h", "will not write over it"]);
    assert_eq!(
        (read(own).as_str(), std::fs::read_dir(folder.root()).unwrap().count()),
        ("int mine(void);\n", 1)
    );

    compile("ours.c").exits(0);
    let wrapped =
        read(folder.path("ours.h")).replace("by fpn. ", "by fpn.\n * ").replace('\n', "\r\n");
    folder.write("ours.h", format!("/* Our licence. */\n{wrapped}"));
    compile("ours.c").exits(0);

    std::fs::create_dir(folder.path("stuck.h")).unwrap();
    let old = folder.write("stuck.c", "old");
    compile("stuck.c").fails(2, &["cannot write", "stuck.h"]);
    assert_eq!(read(old), "old");
}

#[test]
fn any_stem_compiles_beside_the_c_library_or_is_refused() {
    let folder = Folder::new();
    let library = ["stdlib", "time", "signal", "pthread", "sys/types", "sys/stat"];
    let mut main: String = library.iter().map(|name| format!("#include <{name}.h>\n")).collect();
    let mut sources = Vec::new();
    // The later ones start the names of the code's own helpers and functions.
    for stem in [
        "pid", "timer", "clock", "mode", "key", "size", "weight", "walk", "rom", "on", "read",
        "next",
    ] {
        let source = folder.path(&format!("{stem}.c"));
        fpn(&["compile", &data("every-operator.toml"), "--unchecked", "-o", &source]).exits(0);
        main += &format!("#include \"{stem}.h\"\n");
        sources.push(source);
    }
    sources.push(folder.write("main.c", main + "pid_state_t pid;\nweight_t scales;\n"));
    output(Command::new("gcc").args(WARNINGS).arg("-fsyntax-only").args(sources)).unwrap();
    let thermostat = example("thermostat");
    assert_has(
        &fpn(&["compile", &thermostat, "-o", &folder.path("pid.c")]).exits(0).stderr,
        &["`pid_state_t`"],
    );
    fpn(&["compile", &thermostat, "-o", &folder.path("sem.c")]).fails(2, &["-o my_sem.c"]);
}

/// What a program of this body puts out on the host, with the model as `m`.
pub fn put_by(model: &str, flags: &[&str], body: &str) -> Vec<u32> {
    let folder = Folder::new();
    fpn(&[&["compile", model, "-o", &folder.path("m.c")], flags].concat()).exits(0);
    let program = folder.root().join("program");
    Machine::Host
        .build(&[folder.write("main.c", program_of(body)), folder.path("m.c")], &program)
        .unwrap();
    Machine::Host.rows(&program).unwrap().concat()
}

pub fn program_of(body: &str) -> String {
    format!(
        "#include \"board.h\"\n#include \"m.h\"\nvoid program(void) {{ m_t s; m_init(&s); {body} end_row(); }}\n"
    )
}

#[test]
fn a_model_with_no_clock_still_takes_time() {
    let body = "uint32_t ms = 7; put_number(m_elapse(&s, 1000)); put_number(m_next_timer(&s, &ms)); put_number(ms);";
    assert_eq!(put_by(&case("dialects/export-default.toml"), &[], body), [0, 0, 7]);
}

#[test]
fn tables_past_the_first_64_kb_of_an_avr_are_read_rightly() {
    require("avr-gcc", &["gcc-avr", "avr-libc"]).and(xtask::c::simavr().map(drop)).unwrap();
    let (folder, model) = (Folder::new(), case("dialects/negative-maximum.fis"));
    let body = "for (int32_t err = -9; err < 10; err += 6) {
        m_read_err(&s, err); m_event(&s, M_EVENT_SAMPLE); put_number((uint32_t)m_output_drive(&s, 0, 1000)); }";
    fpn(&["compile", &model, "-o", &folder.path("m.c")]).exits(0);
    let array =
        |name| format!("const __attribute__((progmem, used)) char {name}[30000] = {{1}};\n");
    let filler = folder.write("filler.c", ["a", "b", "c"].map(array).concat());
    let (main, program) = (folder.write("main.c", program_of(body)), folder.path("program"));
    let mut gcc = Command::new("avr-gcc");
    gcc.args(["-mmcu=atmega2560", "-Os", "-std=c99", "-I.", "-o", &program]).args(WARNINGS);
    output(
        gcc.args([&filler, &folder.path("m.c"), &main, "atmega328p.c"])
            .current_dir(xtask::c::folder()),
    )
    .unwrap();
    let symbols = output(Command::new("avr-nm").arg(&program)).unwrap();
    assert!(
        symbols.lines().any(|line| line.starts_with("0001") && line.contains("ROWS")),
        "{symbols}"
    );

    let mut simavr = Command::new("simavr");
    let text = read_within(
        simavr.args(["--mcu", "atmega2560", "--freq", "16000000", &program]),
        Duration::from_secs(60),
    );
    let text = xtask::c::uart_text(&text.unwrap()).replace(['\n', ';'], "");
    let numbers: Vec<u32> =
        text.split_whitespace().map(|number| u32::from_str_radix(number, 16).unwrap()).collect();
    assert_eq!(numbers, put_by(&model, &[], body));
}
