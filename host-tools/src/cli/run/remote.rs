//! Engines that are firmware: a device on a serial port, and what an emulator saw.

use fuzzy_petri::Degree;
use fuzzy_petri::internal::message::{List, MAX_BYTES, Reply, Request, WireInput, checksum};

use super::engines::{Engine, Legend, State, Step};
use crate::base::error::{Error, Result};
use crate::cli::emulator::Observation;
use crate::cli::terminal;
use crate::device::{Port, with_wire_input};
use crate::emit::Compiled;
use crate::model::input::Input;
use crate::model::names::{Intake, Names};

pub(super) fn runs(port: &Port, compiled: &Compiled) -> bool {
    port.running == Some(checksum(compiled.net()))
}

pub(super) struct Serial<'a> {
    port: Port,
    names: &'a Names,
    legend: Legend,
}

impl<'a> Serial<'a> {
    pub(super) fn new(
        mut port: Port,
        compiled: &Compiled,
        names: &'a Names,
        reset: bool,
        level: Option<Degree>,
    ) -> Result<Self> {
        if !runs(&port, compiled) {
            let running = if port.running.is_some() { "another model" } else { "no model" };
            return Err(Error::new(format!("the device runs {running}"))
                .with_help("give it this one with `fpn flash`"));
        }
        let requests = reset
            .then_some(Request::Reset)
            .into_iter()
            .chain(level.map(|level| Request::SetLevel(level.to_bits())));
        requests.into_iter().try_for_each(|request| port.tell(request))?;
        Ok(Self { port, names, legend: Legend::new(compiled.net(), names) })
    }
}

impl Engine for Serial<'_> {
    fn legend(&self) -> &Legend {
        &self.legend
    }

    fn step_once(&mut self, input: &Input) -> Result<Step> {
        if with_wire_input(
            input,
            |wire| matches!(wire, WireInput::Sample(_, bytes) if bytes.len() > MAX_BYTES),
        ) {
            return Err(Error::new(format!(
                "the sample is past the link's limit of {MAX_BYTES} bytes"
            )));
        }
        match with_wire_input(input, |input| self.port.ask(Request::Step(input)))? {
            Reply::Refused => Ok(Step { refused: true, ..Step::default() }),
            Reply::Stepped { count, fired, .. }
                if fired.iter().all(|&id| usize::from(id) < self.names.transitions.len()) =>
            {
                if count as usize > fired.len() {
                    terminal::warn([Error::new(format!(
                        "{count} transitions fired, and the link names the first {}",
                        fired.len()
                    ))
                    .diagnostic()]);
                }
                Ok(Step::seen(&Observation { fired: fired.to_vec(), ..Observation::default() }))
            }
            reply => Err(self.port.unexpected(&reply)),
        }
    }

    fn state(&mut self) -> Result<State> {
        // A device whose model has no values may be too old to know the request.
        let has_values =
            self.names.variables.iter().any(|variable| variable.intake != Intake::Anything);
        let pairs = if has_values {
            self.port.read(List::Values, 2 * self.names.variables.len())?
        } else {
            Vec::new()
        };
        let is_wide = self.names.variables.iter().any(|of| of.universe.len() > 1 << 16);
        let highs = if is_wide {
            self.port.read(List::HighValues, self.names.variables.len())?
        } else {
            Vec::new()
        };
        Ok(self.legend.state(Observation {
            values: pairs
                .as_chunks()
                .0
                .iter()
                .zip(highs.into_iter().chain(std::iter::repeat(0)))
                .map(|(&[known, low], high)| {
                    (known > 0).then_some(u32::from(high) << 16 | u32::from(low))
                })
                .collect(),
            marking: self.port.read(List::Marking, self.names.places.len())?,
            outputs: self.port.read(List::Outputs, self.names.outputs.len())?,
            permits: self.port.read(List::Permits, self.legend.controllable.len())?,
            ..Observation::default()
        }))
    }
}

/// Gives back, a step at a time, what firmware saw of the same inputs.
pub(super) struct Replay {
    coming: std::vec::IntoIter<Observation>,
    latest: Observation,
    legend: Legend,
}

impl Replay {
    pub(super) fn new(seen: Vec<Observation>, legend: Legend) -> Self {
        Self { coming: seen.into_iter(), latest: Observation::default(), legend }
    }
}

impl Engine for Replay {
    fn legend(&self) -> &Legend {
        &self.legend
    }

    fn step_once(&mut self, _: &Input) -> Result<Step> {
        self.latest = self
            .coming
            .next()
            .ok_or_else(|| Error::new("the firmware stopped before the last input"))?;
        Ok(Step::seen(&self.latest))
    }

    fn state(&mut self) -> Result<State> {
        Ok(self.legend.state(self.latest.clone()))
    }
}
