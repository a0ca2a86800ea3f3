//! What a reviewer asks of generated files: MISRA, their origin, their width, and a state that can be checked.

use fuzzy_petri::RestoreError;
use xtask::c::{DEPARTURES, Machine, misra_findings};

use crate::generated_c::write;
use crate::support::engines::{device, step};
use crate::support::generated::cases;
use crate::support::{Folder, assert_has, compile, data, example, fpn, inputs, load, read};

#[test]
fn no_mandatory_or_required_rule_of_misra_is_broken_and_no_line_is_long() {
    let examples = std::fs::read_dir(xtask::root().join("examples")).unwrap();
    let examples = examples.map(|entry| entry.unwrap().path().display().to_string());
    let files = examples.filter(|path| path.ends_with(".toml"));
    let files = files.chain([example("factory/factory"), data("every-form.toml")]);
    let mut models: Vec<_> = files.map(|file| load(&file)).collect();
    let seeded = cases(1).into_iter().map(|case| case.model);
    models.extend(seeded.filter(|model| !xtask::example(model.name()).exists()));
    let folder = Folder::new();
    let mut names = Vec::new();
    for (index, model) in models.iter().enumerate() {
        let header = write(&folder, model, &format!("m{index}"));
        names.push(format!("m{index}.c"));
        for line in header.lines().chain(read(folder.path(&names[index])).lines()) {
            assert!(line.chars().count() <= 100, "{line}");
        }
    }
    // The check can fail: this mixes signs.
    folder.write("bad.c", "static int f(unsigned a, int b) { return (a + b) > 0u; }\n");
    names.push("bad.c".to_owned());
    let findings = misra_findings(&folder.root(), &names).unwrap();
    let (planted, others): (Vec<_>, Vec<_>) =
        findings.iter().partition(|own| own.1.starts_with("bad.c"));
    assert!(planted.iter().any(|(rule, _)| rule == "10.4"), "{planted:?}");
    let quoted = |(rule, place): &&(String, String)| {
        let (file, line) = place.split_once(':').unwrap();
        let text = read(folder.path(file));
        format!("{rule} {place} {}", text.lines().nth(line.parse::<usize>().unwrap() - 1).unwrap())
    };
    let broken: Vec<String> =
        others.iter().filter(|own| !DEPARTURES.contains(&own.0.as_str())).map(quoted).collect();
    assert!(broken.is_empty(), "{}", broken.join("\n"));
    let manual = read(xtask::root().join("docs/c.md"));
    DEPARTURES.iter().for_each(|rule| assert_has(&manual, &[&format!("| {rule} |")]));
}

#[test]
fn a_generated_file_says_where_it_came_from_and_check_finds_it_stale() {
    let (folder, text) = (Folder::new(), read(example("battery")));
    let model = folder.write(
        "pack.toml",
        text.split("[requirements]").next().unwrap().to_owned()
            + "[requirements]\ntapers = { never = 'allowed > 3 and any(cell >= 3550)' }
           [assumptions]\nmild = { never = 'amps > 100' }\n",
    );
    for name in ["pack.c", "pack.rs"] {
        let path = folder.path(name);
        let compile = |flags: &[&str]| {
            fpn(&[&["compile", &model, "--set", "cells=4", "-o", &path], flags].concat())
        };
        compile(&["--check"]).fails(1, &[name, "is missing"]);
        compile(&[]).exits(0);
        let proved = read(&path);
        let parts = [
            "The model battery",
            "fpn 0.",
            "SHA-256:",
            "--set cells=4",
            "assumed  mild: never amps > 100",
        ];
        assert_has(&proved, &parts);
        assert_has(
            &proved,
            &["proved under the assumptions  tapers: never allowed > 3", "2000", "/* -50 A */"],
        );
        assert!(!proved.contains(&folder.path("")));
        compile(&["--check"]).exits(0);
        folder.write(name, proved.replace('\n', "\r\n"));
        compile(&["--check"]).exits(0);
        compile(&["--check", "--set", "resting_ah=[0,1,2,3,4,5,6]"]).fails(1, &[name, "is stale"]);
        compile(&["--unchecked"]).exits(0);
        assert_has(&read(&path), &["NOT CHECKED  tapers"]);
        compile(&["--check"]).fails(1, &["is stale"]);
        assert_has(&read(&path), &["NOT CHECKED"]);
    }
}

#[test]
fn c_takes_the_state_that_rust_saved_and_neither_takes_one_with_a_flipped_bit() {
    for (name, run) in [
        ("battery", &["scan:cell=3900,temp=20,amps=-60", "trip=3700", "+1100ms"][..]),
        ("water-heater", &["start", "temp=120", "+7s"]),
        ("dosing-tank", &["small_dose"]),
    ] {
        let (folder, model) = (Folder::new(), load(&example(name)));
        let compiled = compile(&model);
        let mut core = device(compiled.net());
        inputs(&model, run).iter().for_each(|input| drop(step(&mut core, &model, input)));
        let saved = core.save(&mut [0; 1_024]).unwrap().to_vec();
        for bit in 0..8 * saved.len() {
            let mut flipped = saved.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(core.restore(&flipped), Err(RestoreError::Damaged));
        }
        let other = device(compile(&load(&example("thermostat"))).net())
            .save(&mut [0; 256])
            .unwrap()
            .to_vec();
        let list = |bytes: &[u8]| format!("{bytes:?}").replace('[', "{").replace(']', "}");
        write(&folder, &model, "m");
        let main = format!(
            "#include <string.h>
            #include \"board.h\"
            #include \"m.h\"
            static uint8_t saved[] = {}, other[] = {}, again[M_SAVED_BYTES];
            void program(void) {{
                m_t s, fresh;
                uint32_t refused = 0, noticed = 0;
                m_init(&s), m_init(&fresh);
                for (unsigned bit = 0; bit < 8 * sizeof saved; bit++) {{
                    saved[bit / 8] ^= (uint8_t)(1 << bit % 8);
                    refused += m_restore(&s, saved, sizeof saved) == M_INVALID;
                    saved[bit / 8] ^= (uint8_t)(1 << bit % 8);
                }}
                for (unsigned length = 0; length < sizeof saved; length++) refused += m_restore(&s, saved, length) == M_INVALID;
                put_number(refused), put_number(m_restore(&s, other, sizeof other) == M_REFUSED);
                put_number(memcmp(&s, &fresh, sizeof s) == 0), put_number(m_restore(&s, saved, sizeof saved));
                put_number(m_save(&s, again, sizeof again - 1)), end_row();
                for (uint32_t seal = m_seal(&s), bit = 0; bit < 8 * sizeof s; bit++) {{
                    ((uint8_t *)&s)[bit / 8] ^= (uint8_t)(1 << bit % 8);
                    noticed += !m_is_intact(&s, seal);
                    ((uint8_t *)&s)[bit / 8] ^= (uint8_t)(1 << bit % 8);
                }}
                put_number(noticed), put_number(sizeof s), end_row();
                put_number(m_elapse_bounded(&s, 100000, 1)), end_row();
                for (uint32_t at = 0, end = m_save(&s, again, sizeof again); at < end; at++) put_number(again[at]);
                end_row();
            }}\n",
            list(&saved),
            list(&other)
        );
        let program = folder.root().join("program");
        Machine::Host.build(&[folder.write("main.c", main), folder.path("m.c")], &program).unwrap();
        let rows = Machine::Host.rows(&program).unwrap();
        assert_eq!(rows[0], [9 * saved.len() as u32, 1, 1, 0, 0], "{name}");

        // Every bit of every field is noticed. Only padding is not.
        let files = model.to_c("m", &fuzzy_petri_tools::Options::default().checked(false)).unwrap();
        let fields =
            files.header.split("typedef struct {").nth(1).unwrap().split('}').next().unwrap();
        let bits = |line: &str| {
            let (width, rest) = line.trim().strip_prefix("uint")?.split_once("_t")?;
            let length = rest.split(['[', ']']).nth(1).map_or(1, |length| length.parse().unwrap());
            Some(width.parse::<u32>().unwrap() * length)
        };
        assert_eq!(
            rows[1],
            [fields.lines().filter_map(bits).sum(), files.state_bytes as u32],
            "{name}"
        );

        let due = core.next_timer().unwrap_or(100_000);
        assert_eq!([rows[2][0], core.elapse_bounded(100_000, 1, |_| {})], [100_000 - due; 2]);
        let again: Vec<u8> = rows[3].iter().map(|&byte| byte as u8).collect();
        assert_eq!(again, core.save(&mut [0; 1_024]).unwrap(), "{name}");
    }
}

#[test]
fn the_manual_s_main_loop_runs_a_shutter() {
    const MOTOR: u32 = 0;
    const MESSAGE: u32 = 1;
    const STORED: u32 = 2;
    const ENDED: u32 = 4;
    let folder = Folder::new();
    write(&folder, &load(&example("shutter")), "shutter");
    let sources =
        ["shutter/bench.c".to_owned(), folder.path("shutter.c"), format!("-I{}", folder.path(""))];
    for machine in [Machine::Host, Machine::Microbit] {
        let program = folder.root().join("program");
        machine.build(&sources, &program).unwrap();
        // A motor's row is ten times the time, plus 1 for up or 2 for down. The saved 4 s for the
        // whole way make 25 % take 1 s. An obstacle sends it back up by a tenth, after a pause:
        // 8 ticks, of which the first comes as the pause ends.
        let expected = [
            [STORED, 200],
            [ENDED, 500],
            [MOTOR, 10_001],
            [MOTOR, 20_000],
            [MOTOR, 30_002],
            [MESSAGE, 0],
            [MOTOR, 40_000],
            [MOTOR, 43_001],
            [MOTOR, 46_500],
            [ENDED, 6_000],
        ];
        assert_eq!(machine.rows(&program).unwrap(), expected, "{machine:?}");
    }
}
