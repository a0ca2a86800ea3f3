//! `cargo xtask`: everything that is done in this checkout.

mod demo;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::Parser;
use xtask::board::{Board, Logging};
use xtask::process::{cargo, cargo_when_idle, read_within, run};
use xtask::toolchain::Toolchain;

/// Each task first installs what it needs and lacks, and says so
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Compile three examples, and run them on emulated microcontrollers
    Demo,
    /// Run every test
    Test {
        /// A folder of other people's files with known answers: pnml/, supervisors/ and fuzzy/
        #[arg(long, value_name = "DIR")]
        corpus: Option<PathBuf>,
    },
    /// Run rustfmt, clippy and rustdoc, for host and firmware, and check the layers, the licences and the TypeScript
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
    Bench(BenchArguments),
    /// Build the playground into target/site, and serve it on localhost
    Playground {
        #[arg(long, default_value_t = 8_000)]
        port: u16,
        /// Only build it
        #[arg(long)]
        no_serve: bool,
    },
    /// Build a wheel of `fpn`, for `pip install`
    Wheel,
    /// Print the variables under which `cargo run` works in a project from `fpn new`
    Env,
}

#[cfg(feature = "compiler")]
use xtask::bench::Arguments as BenchArguments;

#[cfg(not(feature = "compiler"))]
#[derive(clap::Args)]
#[command(disable_help_flag = true)]
struct BenchArguments {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    passed_on: Vec<OsString>,
}

fn main() -> ExitCode {
    let done = match Task::parse() {
        #[cfg(feature = "compiler")]
        Task::Emulate { board, command } if command[0] == "accept" || command[0] == "run" => {
            return fuzzy_petri_tools::cli::main(
                ["fpn".into()].into_iter().chain(command),
                Some(&board),
            );
        }
        #[cfg(feature = "compiler")]
        Task::Emulate { .. } => Err(anyhow::anyhow!("firmware computes `accept` and `run` only")),
        Task::Demo => demo::show(),
        Task::Test { corpus } => test(corpus.as_deref()),
        Task::Lint => lint(),
        #[cfg(feature = "logs")]
        Task::Device { minutes } => device(minutes),
        #[cfg(not(feature = "logs"))]
        Task::Device { .. } => again_with("logs"),
        #[cfg(feature = "compiler")]
        Task::Bench(arguments) => xtask::bench::main(&arguments),
        #[cfg(not(feature = "compiler"))]
        Task::Emulate { .. } | Task::Bench(_) => again_with("compiler"),
        Task::Playground { port, no_serve } => {
            xtask::playground::serve((!no_serve).then_some(port))
        }
        Task::Wheel => xtask::wheel::build("release").map(|wheel| println!("{}", wheel.display())),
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

/// Becomes the same task, in a build that has a feature.
#[cfg(not(feature = "compiler"))]
fn again_with(feature: &str) -> Result<()> {
    use std::os::unix::process::CommandExt;
    let mut command =
        cargo(&["run", "--locked", "--package", "xtask", "--features", feature, "--manifest-path"]);
    command.arg(xtask::root().join("Cargo.toml")).arg("--").args(std::env::args_os().skip(1));
    Err(command.current_dir(std::env::current_dir()?).exec()).context("cannot start Cargo")
}

fn test(corpus: Option<&Path>) -> Result<()> {
    Toolchain::get()?;
    let missing = |path: &Path| format!("cannot find {}", path.display());
    let corpus =
        corpus.map(|path| path.canonicalize().with_context(|| missing(path))).transpose()?;
    let common = ["test", "--all-features", "--locked", "--no-fail-fast"];
    let mut most = cargo(&common);
    most.args(["--workspace", "--exclude", "fuzzy-petri-tools", "--tests"]);
    if let Some(corpus) = &corpus {
        most.env("FPN_CORPUS", corpus).args(["--", "--include-ignored"]);
    }
    let mut examples = cargo(&common);
    examples.args(["--workspace", "--doc"]);
    // Optimising the compiler once more, for its few unit tests, would take minutes.
    // They fit in the gaps where the suite waits for a download or for the firmware's lock.
    let mut own = cargo_when_idle(&common);
    own.args(["--package", "fuzzy-petri-tools", "--lib", "--profile", "xtask"]);
    // The page would otherwise be built by its test, when nothing is left for the other cores.
    let aside = || {
        xtask::playground::build().and_then(|_| read_within(&mut own, Duration::from_secs(3_600)))
    };
    let outcome =
        together(|| run(&mut most).and(run(&mut examples)), aside).map(|report| print!("{report}"));
    if corpus.is_none() {
        println!(
            "Left out, for want of `--corpus DIR`: the tests on outside PNML nets, supervisors and fuzzy systems."
        );
    }
    outcome
}

/// Both run to their ends. Builds have long stretches that use one core.
fn together<T: Send>(
    main: impl FnOnce() -> Result<()>,
    aside: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    std::thread::scope(|scope| {
        let (aside, main) = (scope.spawn(aside), main());
        match (main, aside.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))) {
            (Err(first), Err(second)) => anyhow::bail!("{first:#}\n{second:#}"),
            (main, aside) => main.and(aside),
        }
    })
}

const DENY: [&str; 3] = ["--", "--deny", "warnings"];

fn lint() -> Result<()> {
    together(lint_host, || lint_firmware().and_then(|()| lint_fuzz()))
}

/// In a folder of its own, so that it does not wait for the host's lock.
fn lint_fuzz() -> Result<()> {
    let fuzz = ["clippy", "--locked", "--manifest-path", "fuzz/Cargo.toml", "--target-dir"];
    run(cargo(&fuzz).arg(xtask::target_dir().join("fuzz")).args(DENY))
}

fn lint_host() -> Result<()> {
    xtask::layers::check(&xtask::root().join("host-tools/src"))?;
    run(xtask::playground::tool("npm")?.args(["run", "lint"]))?;
    xtask::licences::check()?;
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
        "--package",
        "xtask",
        "--no-default-features",
    ])
    .args(DENY))?;
    run(cargo(&["doc", "--locked", "--workspace", "--all-features", "--no-deps"])
        .env("RUSTDOCFLAGS", "--deny warnings"))
}

fn lint_firmware() -> Result<()> {
    for board in Board::ALL {
        let embassy =
            (board == Board::Microbit).then_some("--features=embassy,format-3,signatures");
        run(board.cargo("clippy", Logging::On)?.args(embassy).args(DENY))?;
    }
    run(Board::Microbit.cargo("clippy", Logging::Off)?.args(DENY))?;
    run(Board::Microbit
        .cargo("doc", Logging::On)?
        .args(["--no-deps", "--lib"])
        .env("RUSTDOCFLAGS", "--deny warnings"))
}

#[cfg(feature = "logs")]
fn device(minutes: u32) -> Result<()> {
    use xtask::{device::Device, qemu::Launch};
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
