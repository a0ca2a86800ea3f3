//! The engine that is the generated C itself, built by the host's compiler.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use super::engines::{Device, Engine, Legend, State, Step};
use crate::api::Built;
use crate::base::error::{Error, Result};
use crate::base::text::io_error;
use crate::cli::emulator::Observation;
use crate::emit::c::harness::{Call, STEM};
use crate::model::input::{Input, InputKind};
use crate::model::{Label, Model, Variable};
use crate::testing::{Mirror, View};

const FIRED: i64 = 1;
const REFUSED: i64 = 4;

pub(crate) struct Native<'a> {
    model: &'a Model,
    program: Child,
    answers: BufReader<ChildStdout>,
    latest: Observation,
    commands: Vec<usize>,
    /// The C does not say which transitions fire, so the core takes each step too, and names them.
    shadow: Device<'a>,
    _folder: tempfile::TempDir,
}

/// With the compiler in `CC`, or else `cc`, and any flags in `CFLAGS`.
fn build(folder: &Path) -> Result<()> {
    let setting = |name: &str| std::env::var(name).ok().filter(|value| !value.trim().is_empty());
    let compiler = setting("CC").unwrap_or_else(|| "cc".to_owned());
    let flags = setting("CFLAGS").unwrap_or_else(|| "-O1".to_owned());
    // A path may have spaces in it, and a command such as `ccache gcc` has them between its words.
    let words: Vec<&str> = if Path::new(&compiler).is_file() {
        vec![&compiler]
    } else {
        compiler.split_whitespace().collect()
    };
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).args(flags.split_whitespace()).arg("-o").arg(folder.join(STEM));
    command.arg(folder.join("main.c")).arg(folder.join(STEM).with_extension("c"));
    let output = command.output().map_err(|error| {
        Error::new(format!("cannot run the C compiler `{compiler}`: {error}"))
            .with_help("install GCC or Clang, or name one in the variable `CC`")
    })?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    let failure =
        || Error::new(format!("`{compiler}` could not build the C:\n{}", complaint.trim_end()));
    output.status.success().then_some(()).ok_or_else(failure)
}

/// The integer that firmware would pass for a value.
fn reading_of(variable: &Variable, value: f64) -> i32 {
    (variable.reading(value) + 0.5 + 1e-6).floor() as i32
}

/// The variable and the integer of a reading, which is moved to where that integer puts it.
fn as_passed(model: &Model, input: &mut InputKind) -> (usize, i32) {
    let InputKind::Reading { variable, position, given, .. } = input else {
        return (input.variable().unwrap_or(0), fuzzy_petri::NONE);
    };
    let of = &model.variables[*variable];
    let reading = reading_of(of, given.unwrap_or_else(|| of.universe.value(*position)));
    let reading = if of.may_fail { reading.max(fuzzy_petri::NONE + 1) } else { reading };
    *position = position_of(of, reading);
    (*variable, reading)
}

impl<'a> Native<'a> {
    pub(crate) fn new(built: &'a Built<'a>) -> Result<Self> {
        let legend = Legend::new(built.compiled.net(), &built.program.model.vocabulary().names);
        let (files, main) = built.for_c().with_harness()?;
        let folder = tempfile::tempdir()
            .map_err(|error| io_error("write", &std::env::temp_dir(), &error))?;
        let stem = folder.path().join(STEM);
        let sources =
            [(stem.with_extension("h"), files.header), (stem.with_extension("c"), files.source)];
        for (path, text) in sources.into_iter().chain([(folder.path().join("main.c"), main)]) {
            std::fs::write(&path, text).map_err(|error| io_error("write", &path, &error))?;
        }
        build(folder.path())?;
        let started = Command::new(&stem).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut program = started.map_err(|error| io_error("run", &stem, &error))?;
        let answers = BufReader::new(program.stdout.take().ok_or_else(stopped)?);
        let (model, shadow) = (built.program.model, Device::new(built.compiled.net(), legend)?);
        let mut native = Self {
            model,
            program,
            answers,
            latest: Observation::default(),
            commands: Vec::new(),
            shadow,
            _folder: folder,
        };
        native.call(Call::Nothing, 0, 0)?;
        Ok(native)
    }

    pub(crate) fn restart(&mut self) -> Result<()> {
        self.shadow.restart();
        self.call(Call::Restart, 0, 0).map(drop)
    }

    fn send(&mut self, call: Call, id: usize, number: i64) -> Result<()> {
        let mut requests = self.program.stdin.as_ref().ok_or_else(stopped)?;
        requests
            .write_all(format!("{} {id} {number}\n", call as u8).as_bytes())
            .map_err(|_| stopped())
    }

    /// Gives the flags, and notes the new state.
    fn call(&mut self, call: Call, id: usize, number: i64) -> Result<i64> {
        let (model, mut answer) = (self.model, String::new());
        self.send(call, id, number)?;
        self.answers.read_line(&mut answer).map_err(|_| stopped())?;
        self.commands = answer
            .split_whitespace()
            .filter_map(|word| word.strip_prefix('c')?.parse().ok())
            .collect();
        let mut numbers = answer.split_whitespace().filter_map(|number| number.parse::<i64>().ok());
        let flags = numbers.next().filter(|_| answer.ends_with('\n')).ok_or_else(stopped)?;
        let mut take = |count: usize| numbers.by_ref().take(count).collect::<Vec<i64>>();
        let bits =
            |numbers: Vec<i64>| numbers.into_iter().map(|number| number as u16).collect::<Vec<_>>();
        let [marking, outputs] = [model.places.len(), model.outputs.len()].map(&mut take).map(bits);
        let position = |variable: &Variable| match take(2)[..] {
            [1, reading] => Some(position_of(variable, reading as i32) as u32),
            _ => None,
        };
        let values = model.variables.iter().map(position).collect();
        let [events, words] = [model.events.len(), model.words.len()].map(&mut take).map(bits);
        let permit = |label: &Label| match *label {
            Label::Event(event) => events.get(event).copied(),
            Label::Word(word) => words.get(word).copied(),
        };
        let permits = self.shadow.legend().controllable.iter().filter_map(permit).collect();
        self.latest = Observation { marking, outputs, values, permits, ..Observation::default() };
        Ok(flags)
    }
}

fn position_of(variable: &Variable, reading: i32) -> usize {
    variable.universe.nearest((f64::from(reading) - variable.offset) / variable.scale)
}

fn stopped() -> Error {
    Error::new("the program that was built from the C has stopped")
}

impl Engine for Native<'_> {
    fn legend(&self) -> &Legend {
        self.shadow.legend()
    }

    fn step_once(&mut self, input: &Input) -> Result<Step> {
        let mut seen = input.0.clone();
        let flags = match &mut seen {
            InputKind::Label(Label::Event(event)) => self.call(Call::Event, *event, 0),
            InputKind::Label(Label::Word(word)) => self.call(Call::Word, *word, 0),
            InputKind::Elapsed(ms) => self.call(Call::Elapse, 0, (*ms).into()),
            InputKind::Reading { .. } | InputKind::Failure(_) => {
                let (variable, reading) = as_passed(self.model, &mut seen);
                self.call(Call::Reading, variable, reading.into())
            }
            InputKind::Sample { sample, readings } => {
                for (variable, reading) in readings.iter_mut().map(|own| as_passed(self.model, own))
                {
                    self.send(Call::Member, variable, reading.into())?;
                }
                self.call(Call::Sample, *sample, 0)
            }
            InputKind::Fuzzy { .. } => Err(Error::new("the C takes no fuzzy readings")),
        }?;
        let step = self.shadow.step_once(&Input(seen))?;
        let is_marked = |state: State| state.marking.into_iter().map(|degree| degree > 0.0);
        let is_alike = (flags & FIRED != 0) != step.fired.is_empty()
            && step
                .fired
                .iter()
                .flat_map(|&at| &self.model.transitions[at].emits)
                .eq(&self.commands)
            && (flags & REFUSED != 0) == step.refused
            && is_marked(self.state()?).eq(is_marked(self.shadow.state()?));
        if !is_alike {
            let text = self.model.vocabulary().text(&input.0);
            let error = Error::new(format!("at `{text}`, the C decides otherwise than the model"));
            return Err(error.with_help("that is a fault in fpn or in the C compiler"));
        }
        Ok(step)
    }

    fn state(&mut self) -> Result<State> {
        Ok(self.legend().state(self.latest.clone()))
    }

    fn next_timer(&self) -> Option<u32> {
        self.shadow.next_timer()
    }
}

impl Mirror for Native<'_> {
    fn take(&mut self, input: &mut InputKind) -> Result<()> {
        self.step_once(&Input(input.clone()))?;
        let readings = if let InputKind::Sample { readings, .. } = input {
            readings
        } else {
            std::slice::from_mut(input)
        };
        readings.iter_mut().for_each(|own| _ = as_passed(self.model, own));
        Ok(())
    }

    fn show(&mut self, view: &mut View) -> Result<()> {
        let state = self.state()?;
        (view.marking, view.outputs) = (state.marking, state.outputs);
        let told = state.values.into_iter().enumerate().filter(|(_, position)| position.is_some());
        for (variable, position) in told {
            // The C tells a value only as a whole reading, which several positions may share.
            let of = &self.model.variables[variable];
            let reading = |at: usize| libm::floor(of.reading(of.universe.value(at)) + 0.5);
            if position.map(reading) != view.positions[variable].map(reading) {
                view.set(self.model, variable, position);
            }
        }
        Ok(())
    }
}

impl Drop for Native<'_> {
    /// The end of its input ends the program, and only then can its folder go.
    fn drop(&mut self) {
        drop(self.program.stdin.take());
        let _ = self.program.wait();
    }
}
