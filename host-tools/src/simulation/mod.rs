//! A run of the core that is recorded for a picture, with the reference beside it to judge it.

use std::collections::BTreeMap;

use fuzzy_petri::{Controller, Net, OutputId, StepError, VariableId};

use crate::base::degree::{self, FULL_SCALE};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::options::Options;
use crate::logs::Log;
use crate::model::input::{Input, InputKind};
use crate::model::world::{Plant, Test};
use crate::model::{Model, Variable};
use crate::pictures::{Snapshot, Timeline};
use crate::reference::Watch;
use crate::testing::{Core, Run, TestResult, View};

/// A wait with more instants than these is refused.
const MOST_INSTANTS: usize = 1_000_000;

pub(crate) struct Simulation<'m> {
    model: &'m Model,
    pub(crate) core: Core<'m>,
    pub(crate) watch: Option<Watch<'m>>,
    pub(crate) timeline: Timeline<'m>,
    /// The same run by its steps: each input or instant that changes something.
    pub(crate) steps: Timeline<'m>,
    steps_taken: u32,
    /// The position of each variable's latest reading.
    readings: Vec<Option<usize>>,
    /// How strong each rule was when it last fired.
    pub(crate) strengths: BTreeMap<usize, f64>,
    /// The lines of a log with an input that was refused.
    pub(crate) refused_lines: Vec<usize>,
    pub(crate) now_ms: u64,
    /// The row or input that is being taken, if those are counted instead of time.
    count: Option<u32>,
    /// What has fired since the caller last emptied this.
    pub(crate) fired: indexmap::IndexSet<usize>,
}

impl<'m> Simulation<'m> {
    /// `counted` names what the timeline counts, if it has no times.
    pub(crate) fn new(
        model: &'m Model,
        net: Net<'m>,
        counted: Option<&'static str>,
        options: &Options,
    ) -> Result<Self> {
        Ok(Self {
            model,
            core: Controller::new(net, vec![0; net.cells()])
                .map_err(|error| Error::new(error.to_string()))?,
            watch: Some(Watch::new(model, options)?),
            timeline: Timeline::new(model, counted),
            steps: Timeline::new(model, Some("step")),
            steps_taken: 0,
            readings: vec![None; model.variables.len()],
            strengths: BTreeMap::new(),
            refused_lines: Vec::new(),
            now_ms: 0,
            count: counted.map(|_| 0),
            fired: Default::default(),
        })
    }

    /// A run of some inputs from the start.
    pub(crate) fn of_inputs(
        model: &'m Model,
        net: Net<'m>,
        inputs: &[Input],
        options: &Options,
    ) -> Result<Self> {
        let has_times = inputs.is_empty()
            || inputs.iter().any(|input| matches!(input.0, InputKind::Elapsed(1..)));
        let mut run = Self::new(model, net, (!has_times).then_some("input"), options)?;
        for input in [&Input(InputKind::Elapsed(0))].into_iter().chain(inputs) {
            run.fired.clear();
            run.step(input)?;
            run.count = run.count.map(|count| count + 1);
        }
        Ok(run)
    }

    pub(crate) fn of_log(
        model: &'m Model,
        net: Net<'m>,
        log: &mut Log<'_>,
        options: &Options,
    ) -> Result<Self> {
        let mut run = Self::new(model, net, (!log.has_times()).then_some("row"), options)?;
        while let Some(row) = log.next_row()? {
            // A row that says nothing but its time is a moment too.
            let inputs = row.inputs.into_iter().map(|(_, input)| input);
            for input in [Input(InputKind::Elapsed(0))].into_iter().chain(inputs) {
                let is_taken = run.step(&input).map_err(|error| log.at(row.line, error))?;
                if !is_taken && run.refused_lines.last() != Some(&row.line) {
                    run.refused_lines.push(row.line);
                }
            }
            run.count = run.count.map(|count| count + 1);
        }
        Ok(run)
    }

    /// Takes an input, and time an instant at a time. Says whether it was allowed.
    pub(crate) fn step(&mut self, input: &Input) -> Result<bool> {
        let InputKind::Elapsed(mut left) = input.0 else { return self.take(input, 0) };
        for _ in 0..MOST_INSTANTS {
            let ms = self.core.next_timer().map_or(left, |due| due.min(left));
            self.take(&Input(InputKind::Elapsed(ms)), ms)?;
            left -= ms;
            if left == 0 {
                return Ok(true);
            }
        }
        Err(Error::new(format!("one wait is past the limit of {MOST_INSTANTS} firings"))
            .with_kind(ErrorKind::Limit))
    }

    fn take(&mut self, input: &Input, ms: u32) -> Result<bool> {
        let (mut fired, before) = (Vec::new(), self.snapshot());
        match input
            .lend(|input| self.core.step_with(input, |id| fired.push(usize::from(id.index()))))
        {
            Ok(_) => self.judge(input, ms, &fired),
            Err(StepError::Refused(_) | StepError::Invalid) => return Ok(false),
            Err(error) => return Err(Error::new(error.to_string())),
        }
        self.fired.extend(fired);
        self.now_ms += u64::from(ms);
        for (variable, position) in input.0.readings() {
            self.readings[variable] = position;
        }
        let after = self.snapshot();
        self.timeline.record(self.time_after(0), &after);
        self.steps_taken += u32::from(after != before);
        self.steps.record(self.steps_taken.into(), &after);
        for index in (0..self.model.requirements.len()).filter(|&at| self.timeline.has_broken(at)) {
            self.steps.mark_broken(index, self.steps_taken.into());
        }
        Ok(true)
    }

    pub(crate) fn record_states(&mut self, plant: &Plant, states: &[f64]) {
        self.timeline.record_states(self.time_after(0), plant, states);
    }

    fn time_after(&self, ms: u32) -> f64 {
        self.count.map_or((self.now_ms + u64::from(ms)) as f64 / 1e3, f64::from)
    }

    fn judge(&mut self, input: &Input, ms: u32, fired: &[usize]) {
        let Some(mut watch) = self.watch.take() else { return };
        let before = (ms > 0).then(|| watch.clone());
        // Only a fuzzy reading can part the two, and then the reference tells of another run.
        if watch.step(input) != fired {
            return;
        }
        for &index in fired {
            let rule = &self.model.transitions[index];
            // A rule that took its token shows no strength afterwards.
            let strength = match watch.controller().rule_strength(rule) {
                0.0 => rule
                    .arcs
                    .iter()
                    .map(|&(place, _)| watch.controller().marking()[place])
                    .fold(0.0, f64::max),
                strength => strength,
            };
            self.strengths.insert(index, strength);
        }
        for index in 0..self.model.requirements.len() {
            if watch.has_broken(index) && !self.timeline.has_broken(index) {
                let passed = before.as_ref().map_or(0, |before| before.until_broken(index, ms));
                self.timeline.mark_broken(index, self.time_after(passed));
            }
        }
        self.watch = Some(watch);
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let position = |(id, of): (usize, &Variable)| match of.is_numeric {
            true => self.core.wide_position(VariableId::new(id as u16)).map(|at| at as usize),
            false => self.readings[id],
        };
        Snapshot {
            marking: self
                .core
                .marking()
                .map(|degree| f64::from(degree.to_bits()) / FULL_SCALE)
                .collect(),
            outputs: outputs(self.model, &self.core),
            positions: self.model.variables.iter().enumerate().map(position).collect(),
        }
    }
}

pub(crate) fn outputs(model: &Model, core: &Core<'_>) -> Vec<f64> {
    let outputs = (0..).zip(&model.outputs);
    outputs
        .map(|(id, of)| degree::within(of.range, core.output(OutputId::new(id)).to_bits()))
        .collect()
}

/// A test, recorded with its plant's states.
pub(crate) fn of_test<'m>(
    model: &'m Model,
    net: Net<'_>,
    test: &Test,
    options: &Options,
) -> Result<(Timeline<'m>, TestResult)> {
    let mut timeline = Timeline::new(model, None);
    let mut record = |seconds: f64, view: &View, states: &[f64]| {
        let snapshot = Snapshot {
            marking: view.marking.clone(),
            outputs: view.outputs.clone(),
            positions: view.positions.clone(),
        };
        timeline.record(seconds, &snapshot);
        test.plant
            .iter()
            .for_each(|&at| timeline.record_states(seconds, &model.plants[at], states));
    };
    let mut run = Run::new(model, net, test, options)?;
    run.recorder = Some(&mut record);
    let result = run.finish()?;
    Ok((timeline, result))
}
