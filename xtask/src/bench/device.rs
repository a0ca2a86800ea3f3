//! Figures from firmware in QEMU.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use fuzzy_petri_tools::cli::{Script, Task};
use fuzzy_petri_tools::{Input, Model, Options, reference};
use object::elf::{SHF_ALLOC, SHF_WRITE};
use object::{Object, ObjectSection, SectionFlags, SectionKind};
use serde_json::{Value, json};

use super::{c, models, rounded};
use crate::board::{Board, Logging};
use crate::example;
use crate::qemu::Launch;
use crate::runner::{self, numbers};

/// Each benchmark with its variables, and the stride of their sweep from 0 to 1000.
const SWEEPS: [(&str, &[&str], usize); 5] = [
    ("small", &["x"], 1),
    ("5x5", &["x", "y"], 10),
    ("7x7", &["x", "y"], 10),
    ("sugeno", &["x", "y"], 10),
    ("linear", &["x", "y", "z"], 50),
];

/// `mean`, `worst` and `stack` are the greater of the figures with generated Rust and with a loaded image.
pub fn figures(board: Board) -> Result<Value> {
    let mut figures = json!({ "fire": fire(board)? });
    let empty = footprint(board, "bench_empty")?;
    for (name, variables, stride) in SWEEPS {
        let model = Model::load(example(&format!("bench-{name}")), &Options::default())?;
        let expected = reference_outputs(&model, variables, stride)?;
        let measure = |kind: &str| -> Result<_> {
            let program = format!("bench_{name}_{kind}");
            let (sweep, [flash, ram]) =
                (Sweep::run(board, &program, &expected)?, footprint(board, &program)?);
            Ok((flash - empty[0], sweep.ram + ram - empty[1], sweep))
        };
        let ((flash, ram, loaded), (flash_static, ram_static, fixed)) =
            (measure("loaded")?, measure("static")?);
        figures[format!("bench-{name}")] = json!({
            "mean": loaded.mean.max(fixed.mean), "worst": loaded.worst.max(fixed.worst), "stack": loaded.stack.max(fixed.stack),
            "flash": flash, "ram": ram,
            "mean_static": fixed.mean, "worst_static": fixed.worst, "stack_static": fixed.stack,
            "flash_static": flash_static, "ram_static": ram_static,
            "error_ppm": (loaded.error.max(fixed.error) * 1e6).ceil(),
        });
        if board == Board::Microbit
            && let Value::Object(of_c) = c::figures(&model, variables.len(), stride, &expected)?
        {
            of_c.into_iter()
                .for_each(|(key, figure)| figures[format!("bench-{name}")][key] = figure);
        }
    }
    figures["hotend"] = hotend(board)?;
    figures["hotend"]["flash"] = (footprint(board, "bench_hotend_size")?[0] - empty[0]).into();
    if board == Board::Microbit {
        figures["battery"] = super::battery::figures()?;
    }
    Ok(figures)
}

/// Every reading of a sweep up to a trip, and of one down, and the dearest changes of mode.
fn hotend(board: Board) -> Result<Value> {
    /// The firmware takes no time at all as a reset.
    const RESET: &str = "+0ms";
    let model = Model::load(example("hotend"), &Options::default())?;
    let sweep = |quarters: i32| format!("temp={}", f64::from(quarters) / 4.0);
    let mut texts: Vec<String> = vec!["target=200".to_owned()];
    texts.extend((80..=1_110).map(sweep));
    texts.extend([RESET, "target=200"].map(str::to_owned));
    texts.extend((15..=810).rev().map(sweep));
    for first in (0..=1_200).step_by(5) {
        texts.extend([RESET.to_owned(), "target=200".to_owned(), sweep(first)]);
    }
    let inputs = texts.iter().map(|text| model.input(text)).collect::<Result<Vec<_>, _>>()?;

    let (mut controller, mut expected) = (reference::Controller::new(&model), Vec::new());
    for (text, input) in texts.iter().zip(&inputs) {
        if text == RESET {
            controller = reference::Controller::new(&model);
        }
        controller.step(input);
        expected.extend(text.starts_with("temp").then(|| controller.outputs()[0] / 100.0));
    }
    let script =
        Script::new(&model.compile(&Options::default().checked(false))?, Task::Run(None), &inputs);
    let log = log_of(runner::launch(board, "bench_hotend", &script)?)?;
    ensure!(log.len() == 1 + 2 * expected.len(), "the hotend's run did not finish");
    let (loaded, fixed) = log[1..].split_at(expected.len());
    let [loaded, fixed] = [Sweep::of(0, loaded, &expected)?, Sweep::of(0, fixed, &expected)?];
    Ok(json!({
        "mean": loaded.mean, "worst": loaded.worst, "stack": loaded.stack, "state": log[0][0],
        "mean_static": fixed.mean, "worst_static": fixed.worst, "stack_static": fixed.stack,
    }))
}

pub(super) fn log_of(launch: Launch) -> Result<Vec<Vec<u64>>> {
    launch.counting_instructions().finish()?.iter().map(|line| numbers(line)).collect()
}

fn fire(board: Board) -> Result<Value> {
    let log = log_of(Launch::new(board, "bench_fire")?)?;
    let valve = Model::load(example("water-valve"), &Options::default())?;
    let medium = reference::fire(&valve, &["open_half"])?
        [valve.places().position(|place| place == "medium").context("no such place")?];
    ensure!(
        log.len() == 2 && log.iter().all(|line| (line[1] as f64 - medium * 65_535.0).abs() <= 1.0),
        "`fire` gave {log:?}"
    );
    Ok(json!({ "mean": log[0][0], "mean_static": log[1][0] }))
}

/// As shares of the output's range.
fn reference_outputs(model: &Model, variables: &[&str], stride: usize) -> Result<Vec<f64>> {
    let points = variables.iter().fold(vec![Vec::new()], |points: Vec<Vec<String>>, variable| {
        let extend = |point: Vec<String>| {
            (0..=1_000)
                .step_by(stride)
                .map(move |value| [&point[..], &[format!("{variable}={value}")]].concat())
        };
        points.into_iter().flat_map(extend).collect()
    });
    let (mut controller, (_, [low, high])) =
        (reference::Controller::new(model), model.outputs().next().context("no output")?);
    let output = |point: &Vec<String>| {
        for input in point.iter().map(String::as_str).chain(["sample"]) {
            controller.step(&model.input(input)?);
        }
        Ok((controller.outputs()[0] - low) / (high - low))
    };
    points.iter().map(output).collect()
}

pub(super) struct Sweep {
    pub(super) mean: f64,
    pub(super) worst: u64,
    stack: u64,
    ram: u64,
    /// The largest, as a share of the range.
    error: f64,
}

impl Sweep {
    fn run(board: Board, program: &str, expected: &[f64]) -> Result<Self> {
        let log = log_of(Launch::new(board, program)?)?;
        let (ram, steps) = log
            .split_first()
            .filter(|(_, steps)| steps.len() == expected.len())
            .context("the sweep did not finish")?;
        Self::of(ram[0], steps, expected).context(program.to_owned())
    }

    pub(super) fn of(ram: u64, steps: &[Vec<u64>], expected: &[f64]) -> Result<Self> {
        let error = steps
            .iter()
            .zip(expected)
            .map(|(step, expected)| (step[2] as f64 / 65_535.0 - expected).abs())
            .fold(0.0, f64::max);
        ensure!(error <= 0.001, "the output is off by {error} of its range");
        let (mean, worst) = mean_and_worst(steps.iter().map(|step| step[0]));
        Ok(Self {
            mean,
            worst,
            stack: steps.iter().map(|step| step[1]).max().unwrap_or(0),
            ram,
            error,
        })
    }
}

fn mean_and_worst(counts: impl Iterator<Item = u64> + Clone) -> (f64, u64) {
    (
        rounded(counts.clone().sum::<u64>() as f64 / counts.clone().count() as f64),
        counts.max().unwrap_or(0),
    )
}

/// The flash and the static RAM of a program built without logging.
fn footprint(board: Board, program: &str) -> Result<[u64; 2]> {
    sizes(&board.build(program, Logging::Off)?)
}

pub(super) fn sizes(elf: &Path) -> Result<[u64; 2]> {
    let bytes = std::fs::read(elf)?;
    let (mut flash, mut ram) = (0, 0);
    for section in
        object::File::parse(&*bytes)?.sections().filter(|section| section.name() != Ok(".stack"))
    {
        let SectionFlags::Elf { sh_flags } = section.flags() else { continue };
        if sh_flags & u64::from(SHF_ALLOC) != 0 {
            flash +=
                if section.kind() == SectionKind::UninitializedData { 0 } else { section.size() };
            ram += if sh_flags & u64::from(SHF_WRITE) != 0 { section.size() } else { 0 };
        }
    }
    Ok([flash, ram])
}

/// For each input: the instructions of its permit and of its step, and whether it fired.
fn costs(model: &Model, task: Task, inputs: &[Input]) -> Result<Vec<Vec<u64>>> {
    let script = Script::new(&model.compile(&Options::default())?, task, inputs);
    log_of(runner::launch(Board::Microbit, "bench_job", &script)?)
}

/// What ten times as many unconcerned transitions add to a step and to a firing, in percent.
pub fn growth() -> Result<Value> {
    let percent = |cost: &dyn Fn(usize) -> Result<u64>| -> Result<f64> {
        Ok(rounded((cost(11)? as f64 / cost(1)? as f64 - 1.0) * 100.0))
    };
    let total = |costs: Vec<Vec<u64>>| {
        ensure!(costs.iter().all(|cost| cost[2] == 1), "a measured input fired nothing");
        Ok(costs.iter().map(|cost| cost[1]).sum())
    };
    let step = |copies| {
        let model = models::thermostats(copies, 1.0).build()?;
        total(costs(
            &model,
            Task::Run(None),
            &["toggle0", "temp0=30", "temp0=60", "toggle0"]
                .map(|text| model.input(text))
                .into_iter()
                .collect::<Result<Vec<_>, _>>()?,
        )?)
    };
    let fire =
        |copies: usize| total(costs(&models::chain(4 * copies).build()?, Task::Accept, &[])?);
    Ok(json!({ "step_percent": percent(&step)?, "fire_percent": percent(&fire)? }))
}

/// A permit and a step on a supervised model of events, over a seeded walk through its closed loop.
pub fn supervised(path: &Path) -> Result<Value> {
    let model = Model::load(path, &Options::default())?;
    let supervisor = model.supervise(&Options::default())?;
    let events = model.events().map(|event| model.input(event)).collect::<Result<Vec<_>, _>>()?;
    let (mut random, mut controller, mut walk) =
        (fastrand::Rng::with_seed(1), reference::Controller::new(&model), Vec::new());
    for _ in 0..20_000 {
        let input = &events[random.usize(..events.len())];
        let permit = supervisor.permit(&controller, input);
        walk.push((input.clone(), permit > 0.0 && !controller.step(input).is_empty()));
    }
    let (inputs, fired): (Vec<_>, Vec<_>) = walk.into_iter().unzip();
    let costs = costs(&model, Task::Run(None), &inputs)?;
    ensure!(
        costs.iter().map(|cost| cost[2] == 1).eq(fired),
        "the device and the reference disagree"
    );
    let (permit_mean, permit_worst) = mean_and_worst(costs.iter().map(|cost| cost[0]));
    let (step_mean, step_worst) =
        mean_and_worst(costs.iter().filter(|cost| cost[2] == 1).map(|cost| cost[1]));
    let bytes = |options: Options| {
        model.compile(&options.names(false).checked(false)).map(|compiled| compiled.image().len())
    };
    let image = bytes(Options::default())?;
    Ok(json!({
        "states": supervisor.exact_states().to_string().parse::<u32>().map_or_else(|_| json!(supervisor.exact_states().to_string()), Value::from), "supervisor_bytes": image - bytes(Options::default().supervised(false))?, "image_bytes": image,
        "permit_mean": permit_mean, "permit_worst": permit_worst, "step_mean": step_mean, "step_worst": step_worst,
    }))
}
