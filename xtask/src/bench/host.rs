//! Figures from the release build of `fpn`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{models, rounded};
use crate::process::{cargo, read};
use crate::toolchain::require;
use crate::{example, root, target_dir};

/// GNU time, which reports a program's peak memory.
const TIME: &str = "/usr/bin/time";

pub(super) struct Host {
    pub(super) fpn: PathBuf,
    scratch: TempDir,
}

pub(super) fn figures(corpus: Option<&Path>, faudes: Option<&Path>) -> Result<Value> {
    let host = Host::new()?;
    let mut figures = json!({ "compile": host.compile()?, "log": host.log()?, "check": host.check()?, "proofs": host.proofs()? });
    figures["signatures"] = super::signatures::figures(&host.fpn)?;
    figures["tuning"] = host.tuning()?;
    if let Some(corpus) = corpus {
        figures["reach"] = host.reach(&corpus.join("pnml"))?;
        figures["large"] = host.large(&corpus.join("large"))?;
        figures["supervise"] =
            host.supervise(&corpus.join("supervisors/transfer-line-8.toml"), faudes)?;
    }
    Ok(figures)
}

impl Host {
    pub(super) fn new() -> Result<Self> {
        eprintln!("Building fpn for release.");
        read(&mut cargo(&["build", "--release", "--locked", "--package", "fuzzy-petri-tools"]))?;
        require(TIME, &["time"])?;
        Ok(Self { fpn: target_dir().join("release/fpn"), scratch: TempDir::new()? })
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// `fpn --json` on a model, under another program if `wrapper` names one.
    pub(super) fn command(&self, wrapper: &[&str], subcommand: &str, model: &Path) -> Command {
        let mut command = Command::new("env");
        command.args(wrapper).arg(&self.fpn).args([subcommand, "--json"]).arg(model);
        command
    }

    /// The best of five runs, in milliseconds, and the result.
    pub(super) fn timed(command: &mut Command) -> Result<(f64, Value)> {
        let (mut best, mut output) = (f64::MAX, String::new());
        for _ in 0..5 {
            let start = Instant::now();
            output = read(command)?;
            best = best.min(start.elapsed().as_secs_f64() * 1e3);
        }
        Ok((rounded(best), serde_json::from_str(&output)?))
    }

    /// The peak resident bytes, and standard output unless `adjust` sends it elsewhere.
    pub(super) fn peak_memory(
        &self,
        subcommand: &str,
        model: &Path,
        adjust: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<(f64, String)> {
        let report = self.file("memory");
        let output = read(adjust(&mut self.command(
            &[TIME, "--format=%M", &format!("--output={}", report.display())],
            subcommand,
            model,
        )))?;
        Ok((fs::read_to_string(report)?.trim().parse::<f64>()? * 1_024.0, output))
    }

    fn compile(&self) -> Result<Value> {
        let time = |copies| -> Result<f64> {
            fs::write(
                self.file("model.toml"),
                models::thermostats(copies, 0.1).build()?.to_toml(),
            )?;
            Ok(Self::timed(
                self.command(&[], "compile", &self.file("model.toml"))
                    .arg("-o")
                    .arg(self.file("model.fpn")),
            )?
            .0)
        };
        let (small, large) = (time(100)?, time(1_000)?);
        Ok(
            json!({ "ms_500_transitions": small, "ms_5000_transitions": large, "ratio": rounded(large / small) }),
        )
    }

    fn log(&self) -> Result<Value> {
        let memory = |rows: u32| -> Result<f64> {
            let lines: String = (0..rows)
                .map(|row| {
                    format!("{row},{},{}\n", 30 + row % 35, if row == 0 { "start" } else { "" })
                })
                .collect();
            let log = self.file("log.csv");
            fs::write(&log, format!("time,temp,event\n{lines}"))?;
            Ok(self
                .peak_memory("run", &example("water-heater"), |command| {
                    command.arg("--csv").arg(&log).stdout(Stdio::null())
                })?
                .0
                / 1_024.0)
        };
        Ok(
            json!({ "peak_kb_100000_rows": memory(100_000)?, "peak_kb_1000000_rows": memory(1_000_000)? }),
        )
    }

    fn check(&self) -> Result<Value> {
        let states = |step: &str| -> Result<Value> {
            fs::write(
                self.file("heater.toml"),
                fs::read_to_string(example("water-heater"))?
                    .replace("step = 0.5", &format!("step = {step}")),
            )?;
            Ok(Self::timed(&mut self.command(&[], "check", &self.file("heater.toml")))?.1["states"]
                .take())
        };
        Ok(
            json!({ "heater_states_step_0.5": states("0.5")?, "heater_states_step_0.01": states("0.01")? }),
        )
    }

    /// The seconds and the peak MiB of a command that may answer no.
    pub(super) fn cost(&self, subcommand: &str, model: &Path) -> Result<[f64; 2]> {
        let (start, report) = (Instant::now(), self.file("memory"));
        let wrapper = [TIME, "--quiet", "--format=%M", &format!("--output={}", report.display())];
        let output = self.command(&wrapper, subcommand, model).output()?;
        let is_decided = !String::from_utf8_lossy(&output.stdout).contains("\"unknown\"");
        ensure!(
            matches!(output.status.code(), Some(0 | 1)) && is_decided,
            "no answer for {}",
            model.display()
        );
        Ok([
            start.elapsed().as_secs_f64(),
            fs::read_to_string(report)?.trim().parse::<f64>()? / 1_024.0,
        ]
        .map(rounded))
    }

    fn large(&self, folder: &Path) -> Result<Value> {
        let problem = |row: &str| -> Result<(String, Value)> {
            let name = row.split('\t').next().unwrap_or_default();
            let [seconds, mib] = self.cost(
                if name.ends_with(".pnml") { "reach" } else { "supervise" },
                &folder.join(name),
            )?;
            Ok((name.to_owned(), json!({ "seconds": seconds, "peak_mib": mib })))
        };
        fs::read_to_string(folder.join("answers.tsv"))?.lines().skip(1).map(problem).collect()
    }

    fn reach(&self, nets: &Path) -> Result<Value> {
        let number = |output: &str, key: &str| {
            serde_json::from_str::<Value>(output)?[key].as_f64().context("no count")
        };
        let start = Instant::now();
        let (memory, peterson) =
            self.peak_memory("reach", &nets.join("Peterson-PT-3.pnml"), |command| command)?;
        let seconds = start.elapsed().as_secs_f64();

        require("valgrind", &["valgrind"])?;
        let profile = self.file("callgrind");
        let callgrind = [
            "valgrind",
            "--tool=callgrind",
            &format!("--callgrind-out-file={}", profile.display()),
        ];
        let philosophers = read(&mut self.command(
            &callgrind,
            "reach",
            &nets.join("Philosophers-PT-000010.pnml"),
        ))?;
        let profile = fs::read_to_string(profile)?;
        let instructions: f64 = profile
            .lines()
            .find_map(|line| line.strip_prefix("summary: "))
            .context("no summary")?
            .parse()?;
        Ok(json!({
            "peterson_markings": number(&peterson, "markings")? as u64,
            "peterson_edges": number(&peterson, "edges")? as u64,
            "peterson_seconds": rounded(seconds),
            "peterson_bytes_a_marking": rounded(memory / number(&peterson, "markings")?),
            "philosophers_instructions_an_edge": rounded(instructions / number(&philosophers, "edges")?),
        }))
    }

    fn supervise(&self, model: &Path, faudes: Option<&Path>) -> Result<Value> {
        let (ms, ours) = Self::timed(&mut self.command(&[], "supervise", model))?;
        let Some(python) = faudes else { return Ok(json!({ "ms": ms })) };
        let theirs: Value = serde_json::from_str(&read(
            Command::new(python).arg(root().join("xtask/transfer_line.py")),
        )?)?;
        ensure!(
            ["states", "edges"].iter().all(|key| ours[key] == theirs[key]),
            "libFAUDES solved another problem: {theirs}"
        );
        let their_ms = theirs["ms"].as_f64().context("no time")?;
        Ok(
            json!({ "ms": ms, "libfaudes_ms": rounded(their_ms), "times_faster": rounded(their_ms / ms) }),
        )
    }
}
