//! `cargo xtask`: everything that is done in this checkout.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use fuzzy_petri_tools::cli;
use xtask::board::{Board, Logging};
use xtask::device::Device;
use xtask::heater::{self, Heater};
use xtask::process::{cargo, run};
use xtask::qemu::Launch;
use xtask::toolchain::Toolchain;
use xtask::{bench, example};

/// Each task first installs what it needs and lacks, and says so
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Compile two examples, and run them on emulated microcontrollers
    Demo,
    /// Run every test
    Test {
        /// A folder of other people's files with known answers: pnml/, supervisors/ and fuzzy/
        #[arg(long, value_name = "DIR")]
        corpus: Option<PathBuf>,
    },
    /// Run rustfmt, clippy and rustdoc, for host and firmware
    Lint,
    /// As `fpn accept` or `fpn run`, computed by firmware in QEMU
    Emulate {
        #[arg(long, value_enum, default_value_t)]
        board: Board,
        /// accept|run MODEL INPUT... [--json]
        #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
        command: Vec<OsString>,
    },
    /// Emulate a device to try `fpn flash` and `fpn run --port` on
    Device {
        /// When to stop it
        #[arg(long, default_value_t = 10)]
        minutes: u32,
    },
    /// Measure instructions, flash, RAM and stack, and the desktop tools
    Bench(bench::Arguments),
    /// Print the variables under which `cargo run` works in a project from `fpn new`
    Env,
}

fn main() -> ExitCode {
    let done = match Task::parse() {
        Task::Emulate { board, command } if command[0] == "accept" || command[0] == "run" => {
            return emulate(board, command);
        }
        Task::Emulate { .. } => Err(anyhow::anyhow!("firmware computes `accept` and `run` only")),
        Task::Demo => demo(),
        Task::Test { corpus } => test(corpus.as_deref()),
        Task::Lint => lint(),
        Task::Device { minutes } => device(minutes),
        Task::Bench(arguments) => bench::main(&arguments),
        Task::Env => print_environment(),
    };
    done.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}

fn emulate(board: Board, command: Vec<OsString>) -> ExitCode {
    cli::main(["fpn".into()].into_iter().chain(command), Some(&board))
}

fn demo() -> Result<()> {
    Board::Microbit.build("runner", Logging::On)?;
    println!("The water valve, compiled and run on an emulated Cortex-M0:");
    for string in [&["flux.medium"][..], &["flux.medium", "flux.small"], &["flux.almost_large"]] {
        println!();
        let command = ["accept".into(), example("water-valve").into()]
            .into_iter()
            .chain(string.iter().map(Into::into));
        ensure!(
            emulate(Board::Microbit, command.collect()) == ExitCode::SUCCESS,
            "the valve did not run"
        );
    }

    let mut board = Heater::start(true)?;
    println!("\nThe water heater on an emulated Cortex-M3, with a TMP105 on its I2C bus:\n");
    let show = |board: &mut Heater, cause: &str| {
        board
            .report()
            .map(|(ms, text)| println!("  {cause:<16} at {:>7.1} s: {text}", f64::from(ms) / 1e3))
    };
    show(&mut board, "power on")?;
    board.set_temperature(20.0)?;
    board.press(heater::START)?;
    show(&mut board, "start")?;
    for celsius in [20.0, 50.0, 58.0, 85.0] {
        board.set_temperature(celsius)?;
        show(&mut board, &format!("sensor at {celsius} °C"))?;
    }
    board.set_temperature(45.0)?;
    show(&mut board, "30 s later")?;
    board.press(heater::RESET)?;
    show(&mut board, "reset at 45 °C")
}

fn test(corpus: Option<&Path>) -> Result<()> {
    Toolchain::get()?;
    let mut command =
        cargo(&["test", "--workspace", "--all-features", "--locked", "--no-fail-fast"]);
    let Some(corpus) = corpus else {
        run(&mut command)?;
        println!(
            "Left out, for want of `--corpus DIR`: the tests on outside PNML nets, supervisors and fuzzy systems."
        );
        return Ok(());
    };
    let corpus =
        corpus.canonicalize().with_context(|| format!("cannot find {}", corpus.display()))?;
    run(command.env("FPN_CORPUS", corpus).args(["--", "--include-ignored"]))
}

fn lint() -> Result<()> {
    const DENY: [&str; 3] = ["--", "--deny", "warnings"];
    for manifest in ["Cargo.toml", "firmware/Cargo.toml", "fuzz/Cargo.toml"] {
        run(&mut cargo(&["fmt", "--all", "--check", "--manifest-path", manifest]))?;
    }
    run(
        cargo(&["clippy", "--locked", "--workspace", "--all-targets", "--all-features"]).args(DENY)
    )?;
    run(cargo(&[
        "clippy",
        "--locked",
        "--package",
        "fuzzy-petri",
        "--package",
        "fuzzy-petri-tools",
        "--no-default-features",
    ])
    .args(DENY))?;
    let fuzz = ["clippy", "--locked", "--manifest-path", "fuzz/Cargo.toml", "--target-dir"];
    run(cargo(&fuzz).arg(xtask::target_dir()).args(DENY))?;
    run(cargo(&["doc", "--locked", "--workspace", "--all-features", "--no-deps"])
        .env("RUSTDOCFLAGS", "--deny warnings"))?;
    for board in Board::ALL {
        run(board.cargo("clippy", Logging::On)?.args(DENY))?;
    }
    run(Board::Microbit.cargo("clippy", Logging::Off)?.args(DENY))?;
    run(Board::Microbit
        .cargo("doc", Logging::On)?
        .args(["--no-deps", "--lib"])
        .env("RUSTDOCFLAGS", "--deny warnings"))
}

fn device(minutes: u32) -> Result<()> {
    let limit = Duration::from_secs(60 * u64::from(minutes));
    let mut device = Device::start(Launch::new(Board::Microbit, "field")?.time_limit(limit))?;
    println!(
        "A micro:bit is on {0} for {minutes} minutes. Try: fpn flash examples/water-heater.toml --port {0}",
        device.port
    );
    while let Ok(line) = device.line() {
        println!("{line}");
    }
    Ok(())
}

fn print_environment() -> Result<()> {
    for (name, value) in Toolchain::get()?.environment() {
        println!("export {name}='{}'", value.replace('\'', "'\\''"));
    }
    Ok(())
}
