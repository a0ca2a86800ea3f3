//! Generated Rust: what it decides, what clippy says of it, and that it cannot panic.

use fuzzy_petri_tools::{Model, Options};
use xtask::process::{cargo, read};
use xtask::toolchain::Toolchain;

use crate::support::generated::{Case, cases};
use crate::support::{DEVICES, Folder, data, example, load, model};

const MAIN: &str = r#"
#![cfg_attr(target_os = "none", no_std, no_main)]
use core::hint::black_box;
use fuzzy_petri::{Controller, EventId, Input, OutputId, Readings, SampleId, StepError, Tables, VariableId, WordId};

#[inline(never)]
fn play<const N: usize>(model: impl Tables + Copy, run: &[[i32; 3]], outputs: u16) {
    let Ok(mut controller) = Controller::new(model, [0; N]) else { return };
    let mut readings = [0; 32];
    for &[kind, id, number] in black_box(run) {
        if kind == 5 {
            readings[id as usize % 32] = number;
            continue;
        }
        let input = match kind {
            0 => Input::Event(EventId::new(id as u16)),
            1 => Input::Word(WordId::new(id as u16)),
            2 => Input::Elapsed(number as u32),
            3 => Input::Reading(VariableId::new(id as u16), number),
            _ => Input::Sample(SampleId::new(id as u16), Readings::Integers(&readings[..number as usize % 32])),
        };
        let step = controller.step_with(input, |fired| {
            put(fired.index().into());
            model.net().commands(fired).for_each(|command| put(command.index().into()));
        });
        put(match step {
            Ok(step) => u32::from(step.fired()) + 2 * u32::from(step.clamped()),
            Err(StepError::Refused(_) | StepError::Invalid) => 4,
            Err(_) => 8,
        });
        put(controller.next_timer().unwrap_or(0));
        (0..outputs).for_each(|id| put(controller.output(OutputId::new(id)).to_bits().into()));
        controller.marking().for_each(|degree| put(degree.to_bits().into()));
        (0..32).filter_map(|id| controller.value(VariableId::new(id))).for_each(|value| put(value as u32));
        #[cfg(not(target_os = "none"))]
        println!();
    }
    controller.save(&mut [0; 4_096]).into_iter().flatten().for_each(|&byte| put(byte.into()));
    #[cfg(not(target_os = "none"))]
    println!();
}

fn put(number: u32) {
    #[cfg(not(target_os = "none"))]
    print!(" {number}");
    black_box(number);
}

#[cfg(target_os = "none")]
#[unsafe(no_mangle)]
extern "C" fn _start() {
    main();
}

#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn this_program_can_panic() -> !;
    }
    this_program_can_panic()
}
"#;

fn rust(model: &Model) -> String {
    model.to_rust(&Options::default().checked(false)).unwrap()
}

#[test]
fn random_models_decide_as_the_reference_pass_clippy_and_cannot_panic() {
    // With `FPN_SEEDS`, one program of them all would take the optimiser hours.
    for (index, cases) in cases(4).chunks(100).enumerate() {
        assert_follows(cases, index == 0);
    }
}

fn assert_follows(cases: &[Case], is_reviewed: bool) {
    let folder = Folder::new();
    let (mut main, mut calls) = (MAIN.to_owned(), String::new());
    for (index, case) in cases.iter().enumerate() {
        let source = rust(&case.model);
        assert!(source.contains("fn generated_code"));
        folder.write(&format!("m{index}.rs"), source);
        main += &format!("mod m{index};\n");
        let (rows, outputs) = (case.rows(['[', ']']), case.model.outputs().len());
        calls +=
            &format!("play::<{{ m{index}::CELLS }}>(m{index}::Model, &[{rows}], {outputs});\n");
    }
    let others = DEVICES.into_iter().chain(["water-valve", "factory/factory"]).map(example);
    for (index, file) in others
        .chain(["odd-names.toml", "every-form.toml"].map(data))
        .filter(|_| is_reviewed)
        .enumerate()
    {
        folder.write(&format!("other{index}.rs"), rust(&load(&file)));
        main += &format!("mod other{index};\n");
    }
    folder.write("main.rs", format!("{main}fn main() {{\n{calls}}}\n"));
    let manifest = format!(
        "[package]\nname = 'generated'\nedition = '2024'\n[[bin]]\nname = 'generated'\npath = 'main.rs'
        [dependencies]\nfuzzy-petri = {{ path = '{}', features = ['format-3'] }}
        [profile.release]\nopt-level = 's'\nlto = true\ncodegen-units = 1\ndebug = 2\n[workspace]",
        xtask::root().join("core").display()
    );
    let manifest = folder.write("Cargo.toml", manifest);
    let on_host = |task: &str| {
        let mut command = cargo(&[task, "--manifest-path", &manifest, "--target-dir"]);
        command.arg(xtask::target_dir().join("generated"));
        command
    };

    // A debug build, so that an overflow would stop it.
    let printed = read(&mut on_host("run")).unwrap();
    let mut rows = printed.lines().map(|line| xtask::runner::numbers(line).unwrap());
    cases.iter().for_each(|case| case.assert_reports(&mut rows, "Rust"));
    if !is_reviewed {
        return;
    }
    read(on_host("clippy").args(["--", "--deny", "warnings"])).unwrap();
    let mut link = Toolchain::get().unwrap().cargo(&folder.root());
    read(link.args(["build", "--release", "--target", "thumbv6m-none-eabi"])).unwrap();
}

#[test]
fn code_grows_in_proportion_and_gives_way_to_tables() {
    let table = |words: usize| {
        let variable = |name: &str| {
            let word =
                |at: usize| format!("w{at} = 'triangle({}, {at}, {})'\n", at as i32 - 1, at + 1);
            format!(
                "[variables.{name}]\nrange = [0, {words}]\nstep = 0.5\n[variables.{name}.words]\n{}",
                (0..words).map(word).collect::<String>()
            )
        };
        let rule = |at: usize| {
            format!(
                "r{at} = {{ on = 'go', when = ['x.w{}', 'y.w{}'], to = ['u.l{}'] }}\n",
                at / words,
                at % words,
                at % 2
            )
        };
        let rules: String = (0..words * words).map(rule).collect();
        let output = "[outputs.u]\nrange = [0, 1]\ndefault = 0\nlevels = { l0 = 0, l1 = 1 }";
        model(&format!(
            "events = ['go']\n{}{}{output}\n[transitions]\n{rules}",
            variable("x"),
            variable("y")
        ))
    };
    let c =
        |words| table(words).to_c("m", &Options::default().checked(false)).unwrap().source.len();
    assert!(c(40) < 17 * c(10));
    assert!(
        rust(&table(10)).contains("fn generated_code")
            && !rust(&table(60)).contains("fn generated_code")
    );
}
