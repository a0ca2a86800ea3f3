//! Generated C, on three machines and under three compilers.

use std::process::Command;

use fuzzy_petri_tools::{Model, Options};
use xtask::c::{Machine, WARNINGS};
use xtask::process::read;
use xtask::toolchain::require;

use crate::support::generated::{Case, cases};
use crate::support::{DEVICES, Folder, assert_has, data, example, fpn, model};

/// Writes `STEM.c` and `STEM.h`, and gives the header.
pub fn write(folder: &Folder, model: &Model, stem: &str) -> String {
    let files = model.to_c(stem, &Options::default().checked(false)).unwrap();
    folder.write(&format!("{stem}.c"), files.source);
    folder.write(&format!("{stem}.h"), &files.header);
    files.header
}

/// A function `play_STEM`, which takes a case's inputs and reports each step.
fn player(case: &Case, stem: &str, header: &str) -> String {
    let call = |name: &str, text: String| {
        if header.contains(&format!(" {stem}_{name}(")) { text } else { String::new() }
    };
    let each = |kind: &str, names: Vec<&str>, text: &dyn Fn(usize, &str) -> String| -> String {
        let own = |(id, name): (usize, &str)| {
            let (name, index) = name
                .trim_end_matches(']')
                .split_once('[')
                .map_or((name, String::new()), |(array, index)| (array, format!(", {index}")));
            let name = format!("{kind}_{}", name.to_lowercase());
            call(&name, text(id, &format!("{stem}_{name}(&s{index}")))
        };
        names.into_iter().enumerate().map(own).collect()
    };
    let (model, variables) = (&case.model, || case.model.variables().collect());
    let take = |name, kind, argument| {
        call(name, format!("if (kind == {kind}) flags = {stem}_{name}(&s, {argument});\n"))
    };
    let start = format!("uint8_t {stem}_sample_");
    let samples = header.split(&start).skip(1).map(|rest| rest.split('(').next().unwrap());
    let sample = |(id, name): (usize, &str)| {
        format!(
            "if (kind == 4 && id == {id}) flags = {stem}_sample_{name}(&s, (const void *)readings);\n"
        )
    };
    let command = call(
        "command",
        format!(
            "void {stem}_command({stem}_t *s, uint16_t command) {{ (void)s; if (has_started) put_number(command); }}"
        ),
    );
    let steps = [
        "if (kind == 5) { readings[id] = number; continue; }\n".to_owned(),
        samples.enumerate().map(sample).collect(),
        take("event", 0, "id"),
        take("word", 1, "id"),
        take("elapse", 2, "(uint32_t)number"),
        each("read", variables(), &|id, read| {
            format!("if (kind == 3 && id == {id}) flags = {read}, number);\n")
        }),
        call("next_timer", format!("{stem}_next_timer(&s, &ms);\n")),
        "put_number(flags), put_number(ms);\n".to_owned(),
        each("output", model.outputs().map(|(name, _)| name).collect(), &|_, output| {
            format!("put_number((uint32_t){output}, 0, 65535));\n")
        }),
        format!(
            "for (id = 0; id < {}; id++) put_number({stem}_degree(&s, id));\n",
            model.places().len()
        ),
        each("value", variables(), &|_, value| {
            format!("if ({value}, 0) == {value}, 1)) put_number((uint32_t){value}, 0));\n")
        }),
    ];
    format!(
        "#include \"{stem}.h\"
        static const struct row {stem}_run[] IN_FLASH = {{ {} }};
        {command}
        void {stem}_fired({stem}_t *s, uint16_t transition) {{ (void)s; if (has_started) put_number(transition); }}
        __attribute__((noinline)) static void play_{stem}(void) {{
            {stem}_t s;
            has_started = 0;
            {stem}_init(&s);
            has_started = 1;
            for (unsigned at = 0; at < sizeof {stem}_run / sizeof {stem}_run[0]; at++) {{
                int32_t kind = READ({stem}_run[at].kind), number = READ({stem}_run[at].number);
                uint16_t id = (uint16_t)READ({stem}_run[at].id);
                uint32_t flags = 0, ms = 0;
                (void)number;
                {}
                end_row();
            }}
            uint8_t saved[{upper}_SAVED_BYTES];
            uint32_t length = {stem}_save(&s, saved, sizeof saved), seal = {stem}_seal(&s);
            has_started = 0;
            {stem}_init(&s);
            if ({stem}_restore(&s, saved, length) == 0 && {stem}_is_intact(&s, seal)) {{
                for (uint32_t at = 0; at < length; at++) put_number(saved[at]);
            }}
            end_row();
        }}\n",
        case.rows(['{', '}']),
        steps.concat(),
        upper = stem.to_uppercase(),
    )
}

const PRELUDE: &str = "#include \"board.h\"
#ifdef __AVR__
#include <avr/pgmspace.h>
#define IN_FLASH PROGMEM
#define READ(number) (int32_t)pgm_read_dword(&number)
#else
#define IN_FLASH
#define READ(number) number
#endif
struct row { int32_t kind, id, number; };
static volatile int has_started;
static int32_t readings[20];
";

/// Several models are in each program, which shows that they link together.
pub fn assert_follows(machine: Machine, cases: &[Case], together: usize) {
    let folder = Folder::new();
    for cases in cases.chunks(together) {
        let (mut text, mut calls, mut sources) = (PRELUDE.to_owned(), String::new(), Vec::new());
        for (index, case) in cases.iter().enumerate() {
            let stem = format!("m{index}");
            text += &player(case, &stem, &write(&folder, &case.model, &stem));
            calls += &format!("play_{stem}();");
            sources
                .extend([folder.path(&format!("{stem}.c")), format!("-DM{index}_REPORTS_FIRED")]);
        }
        sources.extend((machine == Machine::Atmega328p).then(|| "-Os".to_owned()));
        sources.push(folder.write("main.c", format!("{text}void program(void) {{ {calls} }}\n")));
        let program = folder.root().join("program");
        machine
            .build(&sources, &program)
            .unwrap_or_else(|error| panic!("{}\n{error}", cases[0].model.to_toml()));
        let mut rows = machine.rows(&program).unwrap().into_iter();
        cases.iter().for_each(|case| case.assert_reports(&mut rows, &format!("{machine:?}")));
        assert_eq!(rows.next(), None);
    }
}

#[test]
fn random_models_decide_as_the_reference_with_no_undefined_behaviour() {
    assert_follows(Machine::Host, &cases(6), 8);
}

#[test]
fn random_models_decide_as_the_reference_on_a_cortex_m0() {
    let size = |case: &Case| crate::support::compile(&case.model).image().len();
    let (large, small): (Vec<_>, Vec<_>) =
        cases(3).into_iter().partition(|case| size(case) > 50_000);
    assert_follows(Machine::Microbit, &small, 2);
    // One whose tables alone are past the board's flash runs only on the host.
    let fitting: Vec<_> = large.into_iter().filter(|case| size(case) < 200_000).collect();
    assert_follows(Machine::Microbit, &fitting, 1);
}

#[test]
fn random_models_decide_as_the_reference_where_int_has_16_bits() {
    let mut cases = cases(4);
    cases.retain(|case| crate::support::compile(&case.model).image().len() < 14_000);
    assert!(cases.len() > 24);
    assert_follows(Machine::Atmega328p, &cases, 1);
}

#[test]
fn clang_and_c_plus_plus_have_nothing_to_say_of_it() {
    require("clang", &["clang"]).and(require("g++", &["g++"])).unwrap();
    let (folder, files) = (
        Folder::new(),
        DEVICES.map(example).into_iter().chain(["odd-names.toml", "every-form.toml"].map(data)),
    );
    let models = files
        .map(|file| model(&crate::support::read(file).replace("\"Go\",", "")))
        .chain(cases(2).into_iter().map(|case| case.model));
    let sources = models.enumerate().map(|(index, model)| {
        write(&folder, &model, &format!("m{index}"));
        format!("m{index}.c")
    });
    let sources: Vec<String> = sources.collect();
    for line in ["clang -std=c99", "clang -xc++ -std=c++11", "g++ -xc++ -std=c++11"] {
        let (compiler, flags) = line.split_once(' ').unwrap();
        let mut command = Command::new(compiler);
        command.args(flags.split(' ')).args(WARNINGS).arg("-fsyntax-only").args(&sources);
        read(command.current_dir(folder.root())).unwrap();
    }
    // All state is in the caller's struct, so nothing is in a section that can be written.
    read(Command::new("clang").args(["-c", "-fno-pic"]).args(&sources).current_dir(folder.root()))
        .unwrap();
    let objects = sources.iter().map(|source| source.replace(".c", ".o"));
    let symbols = read(Command::new("nm").args(objects).current_dir(folder.root())).unwrap();
    let kinds = || symbols.lines().filter_map(|line| line.split(' ').nth(1));
    assert!(
        kinds().any(|kind| kind == "T")
            && !kinds().any(|kind| ["b", "B", "d", "D", "C"].contains(&kind)),
        "{symbols}"
    );
}

#[test]
fn a_supervisor_permits_and_refuses_and_a_bad_id_changes_nothing() {
    let folder = Folder::new();
    fpn(&["compile", &example("dosing-tank"), "--emit", "c", "-o", &folder.path("tank.c")])
        .exits(0);
    let main = "#include <string.h>
        #include \"board.h\"
        #include \"tank.h\"
        void program(void) {
            tank_t s, before;
            tank_init(&s);
            before = s;
            put_number(tank_permit(&s, TANK_EVENT_LARGE_DOSE));
            put_number(tank_event(&s, TANK_EVENT_LARGE_DOSE) == TANK_REFUSED);
            put_number(tank_event(&s, 999) == TANK_INVALID);
            put_number(memcmp(&s, &before, sizeof s) == 0);
            tank_set_level(&s, 39321);
            put_number(tank_event(&s, TANK_EVENT_LARGE_DOSE) == TANK_FIRED);
            end_row();
        }\n";
    let program = folder.root().join("program");
    Machine::Host.build(&[folder.write("main.c", main), folder.path("tank.c")], &program).unwrap();
    // A large dose overshoots to 0.4, so its permit is 0.6.
    assert_eq!(Machine::Host.rows(&program).unwrap(), [[39_321, 1, 1, 1, 1]]);
}

#[test]
fn names_that_c_cannot_tell_apart_are_refused() {
    let folder = Folder::new();
    let model = folder.write("m.toml", "events = ['go', 'GO']\nplaces.a = { initial = 1 }\n");
    fpn(&["compile", &model, "-o", &folder.path("m.c")]).fails(2, &["m.toml:1:", "`M_EVENT_GO`"]);
    fpn(&["compile", &example("thermostat"), "-o", &folder.path("3.c")]).fails(2, &["a letter"]);
    assert_has(
        &fpn(&["compile", &example("thermostat"), "-o", &folder.path("t.c")]).exits(0).stdout,
        &["t.h"],
    );
}
