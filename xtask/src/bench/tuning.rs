//! What `fpn test`, `fpn tune` and `fpn mutate` cost, and how well `tune` does beside SciPy.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use fuzzy_petri_tools::reference::Controller;
use fuzzy_petri_tools::{Model, Options};
use serde_json::{Value, json};

use super::host::Host;
use super::rounded;
use crate::process::read;
use crate::{example, root, target_dir, wheel};

/// The output of the 5 × 5 benchmark's kind of model, by the reference, on a grid that starts at an offset.
fn surface(file: &Path, offset: usize) -> Result<Vec<(usize, usize, f64)>> {
    let (model, axis) = (Model::load(file, &Options::default())?, (offset..=1_000).step_by(40));
    let points = axis.clone().flat_map(|x| axis.clone().map(move |y| (x, y)));
    let output = |(x, y): (usize, usize)| {
        let mut controller = Controller::new(&model);
        for input in model.inputs([format!("x={x}"), format!("y={y}"), "sample".to_owned()])? {
            controller.step(&input);
        }
        Ok((x, y, controller.outputs().into_iter().next().context("it has no output")?))
    };
    points.map(output).collect()
}

pub fn surface_log(file: impl AsRef<Path>) -> Result<String> {
    let rows = surface(file.as_ref(), 0)?.into_iter().map(|(x, y, u)| format!("{x},{y},{u}\n"));
    Ok(format!("x,y,u\n{}", rows.collect::<String>()))
}

/// As a share of the output's range, at points between those of the log.
pub fn worst_error(right: impl AsRef<Path>, other: impl AsRef<Path>) -> Result<f64> {
    let pairs = surface(right.as_ref(), 20)?.into_iter().zip(surface(other.as_ref(), 20)?);
    Ok(pairs.map(|(a, b)| (a.2 - b.2).abs() / 1_200.0).fold(0.0, f64::max))
}

/// Moves each corner of each triangle by up to a tenth of the inputs' range.
pub fn displaced_words(text: &str, seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let line = |line: &str| {
        let Some((name, corners)) = line.split_once("triangle(") else {
            return format!("{line}\n");
        };
        let corners = corners.trim_end_matches([')', '"']).split(", ").flat_map(str::parse::<i32>);
        let mut moved: Vec<i32> = corners.map(|corner| corner + random.i32(-100..=100)).collect();
        moved.sort_unstable();
        format!("{name}triangle({}, {}, {})\"\n", moved[0], moved[1], moved[2])
    };
    text.lines().map(line).collect()
}

fn timed(command: &mut Command) -> Result<(f64, Value)> {
    let start = Instant::now();
    let output = read(command)?;
    Ok((rounded(start.elapsed().as_secs_f64()), serde_json::from_str(&output)?))
}

impl Host {
    pub(super) fn tuning(&self) -> Result<Value> {
        let programs = wheel::environment(&target_dir().join("scipy"))?;
        read(Command::new(programs.join("pip")).args(["install", "scipy"]))?;
        let mut figures = json!({});
        for name in ["tracker", "kiln"] {
            let mut tune = self.command(&[], "tune", &example(name));
            let (seconds, tuned) = timed(tune.arg("-o").arg(self.file("tuned.toml")))?;
            let mut scipy = Command::new(programs.join("python"));
            scipy.arg(root().join("xtask/evolution.py")).arg(&self.fpn).arg(example(name));
            let (_, peer) = timed(scipy.arg(tuned["runs"].to_string()))?;
            figures[name] = json!({
                "seconds": seconds, "runs": tuned["runs"], "cost_before": tuned["before"],
                "cost_after": tuned["after"], "cost_after_scipy": peer,
            });
        }
        figures["words"] = self.words()?;
        figures["mutate_hotend_seconds"] =
            timed(&mut self.command(&[], "mutate", &example("hotend")))?.0.into();

        let kiln = fs::read_to_string(example("kiln"))?;
        for time in ["1ms", "45min", "1d", "10d"] {
            let test = format!("[tests.long]\nplant = 'bricks'\nsteps = ['start', '+{time}']\n");
            fs::write(
                self.file("kiln.toml"),
                format!("{}{test}", kiln.split("[tests.").next().unwrap_or_default()),
            )?;
            let (ms, _) = Self::timed(&mut self.command(&[], "test", &self.file("kiln.toml")))?;
            let (bytes, _) = self.peak_memory("test", &self.file("kiln.toml"), |own| own)?;
            figures[format!("kiln_for_{time}")] = json!({ "ms": ms, "peak_kb": bytes / 1_024.0 });
        }
        Ok(figures)
    }

    fn words(&self) -> Result<Value> {
        let (right, [log, moved, tuned]) = (
            example("bench-5x5"),
            ["log.csv", "moved.toml", "tuned.toml"].map(|name| self.file(name)),
        );
        fs::write(&log, surface_log(&right)?)?;
        let fit = |seed: u64| -> Result<(String, Value)> {
            fs::write(&moved, displaced_words(&fs::read_to_string(&right)?, seed))?;
            let mut tune = self.command(&[], "tune", &moved);
            let (seconds, _) =
                timed(tune.args(["--words", "--csv"]).arg(&log).arg("-o").arg(&tuned))?;
            let [before, after] = [worst_error(&right, &moved)?, worst_error(&right, &tuned)?]
                .map(|own| rounded(100.0 * own));
            Ok((
                format!("seed_{seed}"),
                json!({ "seconds": seconds, "worst_percent_before": before, "worst_percent_after": after }),
            ))
        };
        (1..=3).map(fit).collect()
    }
}
