//! A log that says what the outputs should be.

use fuzzy_petri::{Controller, Net, OutputId};

use crate::base::degree;
use crate::base::error::{Error, Result};
use crate::logs::{Hints, Lines, Log};
use crate::model::Model;
use crate::model::input::{Input, InputKind, Vocabulary};
use crate::model::names::{Intake, Names, VariableNames};
use crate::model::universe::Universe;

/// Its inputs, and then each output that it has a value for.
type Row = (Vec<Input>, Vec<(u16, f64)>);

pub(crate) struct Targets(Vec<Row>);

impl Targets {
    /// It also gives the log's warnings, and what was understood of it.
    pub(crate) fn read(
        model: &Model,
        lines: Lines,
        hints: &Hints,
    ) -> Result<(Self, [Vec<crate::base::error::Diagnostic>; 2])> {
        // The log is read as if each output were one more setting.
        let mut names = Names::of(model);
        names.variables.extend(model.outputs.iter().map(|of| VariableNames {
            name: of.name.value.clone(),
            unit: of.unit.clone(),
            universe: Universe::Numbers(of.range.to_vec()),
            scale: 1.0,
            offset: 0.0,
            words: Vec::new(),
            intake: Intake::Setting,
        }));
        names.outputs.clear();
        let (vocabulary, mut rows) = (Vocabulary::new(names), Vec::new());
        let mut log = Log::new(lines, &vocabulary, model.has_clocks(), hints)?;
        while let Some(row) = log.next_row()? {
            let (mut inputs, mut targets) = (Vec::new(), Vec::new());
            for (_, input) in row.inputs {
                match input.0 {
                    InputKind::Reading { variable, given: Some(value), .. }
                        if variable >= model.variables.len() =>
                    {
                        targets.push(((variable - model.variables.len()) as u16, value))
                    }
                    _ => inputs.push(input),
                }
            }
            rows.push((inputs, targets));
        }
        if rows.iter().all(|(_, targets)| targets.is_empty()) {
            let example = model.outputs.first().map_or("OUTPUT", |of| &of.name.value);
            return Err(Error::new("the log has no value for any output")
                .with_help(format!("name its column, as in `--column {example}=HEADER`")));
        }
        Ok((Self(rows), [log.take_warnings(), vec![log.summary()]]))
    }

    /// Each output less its target.
    pub(super) fn errors(&self, model: &Model, net: Net<'_>) -> Result<Vec<f64>> {
        let mut core = Controller::new(net, vec![0; net.cells()])
            .map_err(|error| Error::new(error.to_string()))?;
        let mut errors = Vec::new();
        for (inputs, targets) in &self.0 {
            // A refused input is a row like any other.
            inputs.iter().for_each(|input| _ = input.lend(|own| core.step(own)));
            let value = |id: u16| {
                degree::within(
                    model.outputs[usize::from(id)].range,
                    core.output(OutputId::new(id)).to_bits(),
                )
            };
            errors.extend(targets.iter().map(|&(id, target)| value(id) - target));
        }
        Ok(errors)
    }
}
