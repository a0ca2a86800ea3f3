//! The host's side of the `runner` firmware: a job into flash, and its log back into numbers.

use anyhow::{Context, Result, bail, ensure};
use fuzzy_petri_tools::cli::{Emulator, Observation, Script, Task};

use crate::board::Board;
use crate::qemu::Launch;

/// The size of `DATA` in the firmware's linker scripts.
const JOB_BYTES: usize = 160 * 1_024;

/// A run of a program that reads a job.
pub fn launch(board: Board, program: &str, script: &Script) -> Result<Launch> {
    let level = if let Task::Run(level) = script.task { level } else { None };
    let start =
        |padding: &'static [u8]| (script.task == Task::Accept, level, padding, &script.image);
    // An image that runs in place needs an even address.
    let offset =
        postcard::to_allocvec(&start(&[])).map_err(anyhow::Error::msg)?.len() - script.image.len();
    let head = (start(&[0][..offset % 2]), script.inputs.len() as u32);
    let job = [postcard::to_allocvec(&head).map_err(anyhow::Error::msg)?, script.inputs.concat()]
        .concat();
    ensure!(
        job.len() <= JOB_BYTES,
        "the image and the inputs take {} bytes, and the board has room for {JOB_BYTES}",
        job.len()
    );
    Launch::new(board, program)?
        .loading(&job, Some(if board == Board::SifiveE { 0x2041_8000 } else { 0x1_8000 }))
}

pub fn numbers<T: std::str::FromStr>(text: &str) -> Result<Vec<T>> {
    text.split_whitespace()
        .map(|number| number.parse().ok())
        .collect::<Option<_>>()
        .with_context(|| format!("not numbers: {text}"))
}

fn observe(board: Board, script: &Script) -> Result<Vec<Observation>> {
    let (mut seen, mut next) = (Vec::new(), Observation::default());
    for line in launch(board, "runner", script)?.finish()? {
        if line == "refused" {
            next.refused = true;
        } else if let Some(id) = line.strip_prefix("fired") {
            next.fired.extend(numbers::<u16>(id)?);
        } else if let Some([marking, outputs, permits, values]) =
            line.strip_prefix("state").map(|lists| lists.split(';').collect::<Vec<_>>()).as_deref()
        {
            (next.marking, next.outputs, next.permits) =
                (numbers(marking)?, numbers(outputs)?, numbers(permits)?);
            let pairs = numbers::<u16>(values)?;
            next.values = pairs
                .as_chunks()
                .0
                .iter()
                .map(|&[known, low, high]| {
                    (known > 0).then_some(u32::from(high) << 16 | u32::from(low))
                })
                .collect();
            seen.push(std::mem::take(&mut next));
        } else {
            bail!("unexpected log: {line}");
        }
    }
    Ok(seen)
}

impl Emulator for Board {
    fn run(&self, script: &Script) -> Result<Vec<Observation>, String> {
        observe(*self, script).map_err(|error| format!("{}: {error:#}", self.name()))
    }
}
