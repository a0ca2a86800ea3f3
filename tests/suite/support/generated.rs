//! Runs of random models, as scripts for generated code, and what that code must then report.

use std::fmt::Write;

use fuzzy_petri::{Input, NONE, OutputId, Readings, StepError, TransitionId, VariableId};
use fuzzy_petri_tools::evaluator::Evaluator;
use fuzzy_petri_tools::{Format, Model, Options};

use super::edges::Edge;
use super::engines::{assert_same_run, device};
use super::random::{CONTROLLER, Random, Recipe};
use super::whole::{Whole, example_runs};
use super::wide::{FOR_RUNS, Wide};
use super::{compile, data, example, inputs, load, model, seeds, systems};

pub const FIRED: u32 = 1;
pub const CLAMPED: u32 = 2;
pub const REFUSED: u32 = 4;

pub struct Case {
    pub model: Model,
    /// With readings as integers.
    pub run: Vec<Input<'static>>,
    /// The same for the reference, which does not follow a system with operators this closely.
    texts: Option<Vec<String>>,
}

/// Models with every form, operator and method, with and without a supervisor.
pub fn cases(share: u64) -> Vec<Case> {
    let texts = |text: &str| text.split(' ').map(str::to_owned).collect::<Vec<_>>();
    let mut cases = vec![
        Case::new(
            load(&data("everything.toml")),
            texts("open wind=0 open temp=12 gust +2min temp=9000"),
            true,
        ),
        Case::new(
            load(&data("every-operator.toml")),
            texts("x=2 y=3 sample x=7.5 y.far sample"),
            true,
        ),
        Case::new(
            load(&example("dosing-tank")),
            texts("large_dose small_dose small_dose large_dose"),
            true,
        ),
        Case::new(load(&example("motor")), texts("speed=0 +10ms speed=-40 +10ms +1s"), true),
        Case::new(
            load(&example("hotend")),
            texts("target=200 temp=20 +1s temp=190 temp=199.75 temp=203 +3s"),
            true,
        ),
    ];
    cases.extend((0..share.min(6)).map(|seed| {
        let (text, run) = super::tables::rule_table(seed);
        Case::new(model(&text), run, true)
    }));
    let count = seeds(4 * share).end;
    for mut random in
        Random::seeds(count / 4, Recipe { curves: true, last_value: 60, ..CONTROLLER })
    {
        cases.push(Case::new(random.model(), random.run(50), true));
    }
    for mut wide in Wide::seeds(0..count / 2, FOR_RUNS) {
        cases.push(Case::new(model(&wide.text), wide.run(70), true));
    }
    cases.extend(example_runs().map(|(name, run)| Case::new(load(&example(name)), run, true)));
    for mut whole in (0..count / 4).map(|seed| Whole::new(seed, false)) {
        cases.push(Case::new(crate::whole_devices::read(&whole), whole.run(60), true));
    }
    for seed in 0..count / 4 {
        let system = systems::system(seed);
        let model = Model::parse(system.text.as_bytes(), Format::Fll, &Options::default()).unwrap();
        let run = system.readings(seed, 4).iter().flat_map(|row| systems::sample(row)).collect();
        cases.push(Case::new(model, run, true));
    }
    cases.extend(Edge::seeded(count / 2).iter().map(Case::of_edge));
    cases
}

impl Case {
    pub fn of_edge(edge: &Edge) -> Self {
        Self::new(model(&edge.text), edge.run(), false)
    }

    fn new(model: Model, texts: Vec<String>, has_reference: bool) -> Self {
        let toml = model.to_toml();
        let number = |variable: &str, key: &str, usual: f64| {
            let own = toml
                .split(&format!("[variables.{}]\n", variable.split('[').next().unwrap()))
                .nth(1)
                .unwrap()
                .split("\n[")
                .next()
                .unwrap();
            own.lines()
                .find_map(|line| line.strip_prefix(key)?.replace('_', "").parse().ok())
                .unwrap_or(usual)
        };
        let integer = |name: &str, value: &str| match value {
            "none" => NONE,
            _ => (value.parse::<f64>().unwrap() * number(name, "scale = ", 1.0)).round() as i32,
        };
        // Each variable of a sample has the last entry that names it or its array.
        let sample = |text: &str| {
            let (name, entries) = text.split_once(':').unwrap();
            let reads = toml
                .split(&format!("\n{name} = {{ reads = ["))
                .nth(1)
                .unwrap()
                .split("\"]")
                .next()
                .unwrap();
            let reading = |member: &str| {
                let mut entries = entries.rsplit(',').map(|entry| entry.split_once('=').unwrap());
                integer(
                    member,
                    entries
                        .find(|(name, _)| {
                            *name == member || member.starts_with(&format!("{name}["))
                        })
                        .unwrap()
                        .1,
                )
            };
            Readings::Integers(
                reads.split('"').skip(1).step_by(2).map(reading).collect::<Vec<_>>().leak(),
            )
        };
        let whole = |text: &String| {
            let input = model.input(text).unwrap();
            input.lend(|input| match input {
                Input::Event(id) => Some((Input::Event(id), text.clone())),
                Input::Word(id) => Some((Input::Word(id), text.clone())),
                Input::Elapsed(ms) => Some((Input::Elapsed(ms), text.clone())),
                Input::Sample(id, _) => Some((Input::Sample(id, sample(text)), text.clone())),
                Input::Reading(id, _) | Input::WideReading(id, _) => {
                    let (name, value) = text.split_once('=')?;
                    Some((Input::Reading(id, integer(name, value)), text.clone()))
                }
                Input::GridReading(id, position) => {
                    let (name, value) = text.split_once('=')?;
                    let Ok(value) = value.parse::<f64>() else {
                        return Some((Input::Reading(id, position.into()), text.clone()));
                    };
                    let (scale, offset) =
                        (number(name, "scale = ", 1.0), number(name, "offset = ", 0.0));
                    let reading = (value * scale + offset).round();
                    Some((
                        Input::Reading(id, reading as i32),
                        format!("{name}={}", (reading - offset) / scale),
                    ))
                }
                _ => None,
            })
        };
        let (run, texts): (Vec<_>, Vec<_>) = texts.iter().filter_map(whole).unzip();
        Self { model, run, texts: has_reference.then_some(texts) }
    }

    /// Each input as a row: 0 for an event, 1 for a word, 2 for time, 3 for a reading or 4 for a sample; an id; a number.
    /// Before a sample, a row of kind 5 gives each of its readings.
    pub fn rows(&self, [open, close]: [char; 2]) -> String {
        let mut text = String::new();
        for input in &self.run {
            let (kind, id, number) = match *input {
                Input::Event(id) => (0, id.index(), 0),
                Input::Word(id) => (1, id.index(), 0),
                Input::Elapsed(ms) => (2, 0, ms as i32),
                Input::Reading(id, reading) => (3, id.index(), reading),
                Input::Sample(id, Readings::Integers(readings)) => {
                    for (index, reading) in readings.iter().enumerate() {
                        // The least there is, as both languages can write it.
                        write!(
                            text,
                            "{open}5, {index}, {}{close}, ",
                            reading.to_string().replace("-2147483648", "-2147483647 - 1")
                        )
                        .unwrap();
                    }
                    (4, id.index(), readings.len() as i32)
                }
                _ => unreachable!(),
            };
            write!(text, "{open}{kind}, {id}, {number}{close}, ").unwrap();
        }
        text
    }

    /// A row has each firing with its commands, and then a step's flags, the next timer, and each output, place and
    /// value. The last is the saved state. They must be the evaluator's, and near to the reference's.
    #[track_caller]
    pub fn rows_of_the_core(&self) -> Vec<Vec<u32>> {
        let (model, compiled) = (&self.model, compile(&self.model));
        if let Some(texts) = &self.texts {
            assert_same_run(model, compiled.net(), &inputs(model, texts), [1e-3, 5e-3]);
        }
        let evaluator = Evaluator::new(model, &Options::default()).unwrap();
        let (mut core, mut evaluated, mut rows) =
            (device(compiled.net()), evaluator.start(), Vec::new());
        let (outputs, variables) =
            (0..model.outputs().len() as u16, 0..model.variables().len() as u16);
        for (index, &input) in self.run.iter().enumerate() {
            let mut fired = Vec::new();
            let flags = match core.step_with(input, |id| fired.push(usize::from(id.index()))) {
                Ok(step) => FIRED * u32::from(step.fired()) + CLAMPED * u32::from(step.clamped()),
                Err(StepError::Refused(_) | StepError::Invalid) => REFUSED,
                Err(error) => panic!("{error}"),
            };
            let state: Vec<u32> = ([flags, core.next_timer().unwrap_or(0)].into_iter())
                .chain(outputs.clone().map(|id| core.output(OutputId::new(id)).to_bits().into()))
                .chain(core.marking().map(|degree| degree.to_bits().into()))
                .chain(
                    variables
                        .clone()
                        .filter_map(|id| Some(core.value(VariableId::new(id))? as u32)),
                )
                .collect();
            let expected: Vec<u32> =
                ([evaluated.step(input).into(), evaluated.next_timer().unwrap_or(0)].into_iter())
                    .chain(outputs.clone().map(|id| evaluated.output(id.into()).into()))
                    .chain(evaluated.marking().iter().map(|&bits| bits.into()))
                    .chain(
                        variables.clone().filter_map(|id| Some(evaluated.value(id.into())? as u32)),
                    )
                    .collect();
            assert_eq!(
                (&fired, &state),
                (&evaluated.fired, &expected),
                "input {index}, {input:?}:\n{}",
                model.to_toml()
            );
            let with_commands = fired.into_iter().flat_map(|id| {
                let commands = compiled.net().commands(TransitionId::new(id as u16));
                [id as u32].into_iter().chain(commands.map(|command| command.index().into()))
            });
            rows.push(with_commands.chain(state).collect());
        }
        rows.push(core.save(&mut [0; 4_096]).unwrap().iter().map(|&byte| byte.into()).collect());
        rows
    }

    #[track_caller]
    pub fn assert_reports(&self, rows: &mut impl Iterator<Item = Vec<u32>>, who: &str) {
        for (index, expected) in self.rows_of_the_core().into_iter().enumerate() {
            let input = self.run.get(index);
            assert_eq!(
                rows.next(),
                Some(expected),
                "{who}, input {index}, {input:?}:\n{}",
                self.model.to_toml()
            );
        }
    }
}
