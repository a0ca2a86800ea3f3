//! What `fpn check` costs on the devices and on the hard models.

use std::fs;
use std::time::Instant;

use anyhow::Result;
use serde_json::{Value, json};

use super::host::Host;
use super::mutants::{DEVICES, MUTANTS, mutant};
use super::{hard, rounded};
use crate::example;
use crate::process::read;

/// As long as a hard model may take `fpn`.
const ABC_SECONDS: u32 = 10;

impl Host {
    pub(super) fn proofs(&self) -> Result<Value> {
        let hotends = |copies: usize| -> Result<f64> {
            fs::write(self.file("hotends.toml"), hard::hotends(copies))?;
            Ok(self.cost("check", &self.file("hotends.toml"))?[0])
        };
        fs::write(
            self.file("battery.toml"),
            super::mutants::mutant("battery", "cells = 15", "cells = 96")?,
        )?;
        let [large_battery, _] = self.cost("check", &self.file("battery.toml"))?;
        let models: Value = hard::MODELS
            .into_iter()
            .map(|name| Ok((name, self.hard(name)?)))
            .collect::<Result<_>>()?;
        Ok(
            json!({ "devices": self.devices()?, "seconds_battery_96": large_battery, "hard": models, "seconds_1_hotend": hotends(1)?, "seconds_16_hotends": hotends(16)? }),
        )
    }

    fn hard(&self, name: &str) -> Result<Value> {
        let ([seconds, mib], circuit) =
            (self.cost("check", &hard::path(name))?, self.file("model.aig"));
        let mut figures = json!({ "seconds": seconds, "peak_mib": mib });
        for (_, from, to, _) in hard::PLANTED.iter().filter(|(model, ..)| *model == name) {
            fs::write(self.file("mutant.toml"), hard::edited(name, from, to)?)?;
            figures["planted_bug_seconds"] =
                self.cost("check", &self.file("mutant.toml"))?[0].into();
        }
        read(self.command(&[], "compile", &hard::path(name)).arg("-o").arg(&circuit))?;
        let start = Instant::now();
        figures["abc_seconds"] = match hard::abc_proves(&circuit, ABC_SECONDS)? {
            Some(true) => rounded(start.elapsed().as_secs_f64()).into(),
            Some(false) => anyhow::bail!("ABC finds a bug in `{name}`"),
            None => format!("over {ABC_SECONDS}").into(),
        };
        // One run of a few milliseconds says little.
        if figures["abc_seconds"].as_f64().is_some_and(|seconds| seconds < 0.5) {
            let mut best = f64::MAX;
            for _ in 0..5 {
                let start = Instant::now();
                hard::abc_proves(&circuit, ABC_SECONDS)?;
                best = best.min(start.elapsed().as_secs_f64() * 1e3);
            }
            figures["ms"] =
                Self::timed(&mut self.command(&[], "check", &hard::path(name)))?.0.into();
            figures["abc_ms"] = rounded(best).into();
        }
        Ok(figures)
    }

    fn devices(&self) -> Result<Value> {
        let device = |name: &str| -> Result<(String, Value)> {
            let ([seconds, mib], mut slowest) = (self.cost("check", &example(name))?, 0.0_f64);
            for (_, from, to, _) in MUTANTS.iter().filter(|(device, ..)| *device == name) {
                fs::write(self.file("mutant.toml"), mutant(name, from, to)?)?;
                slowest = slowest.max(self.cost("check", &self.file("mutant.toml"))?[0]);
            }
            Ok((
                name.to_owned(),
                json!({ "seconds": seconds, "peak_mib": mib, "slowest_mutant_seconds": slowest }),
            ))
        };
        DEVICES.into_iter().map(device).collect()
    }
}
