//! Prints each step: as a table, as a line of JSON, or as a row for a spreadsheet.

use anstyle::Style;
use clap::ValueEnum;
use serde_json::{Value, json};

use super::engines::{Legend, State, Step};
use super::judge::Broken;
use crate::base::text::short;
use crate::cli::terminal::{self, BAD, FAINT, PLAIN, Table, json_marking, json_object};
use crate::model::input::{Input, InputKind, Vocabulary};
use crate::model::names::{Intake, Names, VariableNames, marking_text, output_text};
use crate::model::universe::Universe;

/// How many steps are aligned, and written, together.
const BATCH: usize = 256;

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(super) enum Format {
    /// A table
    #[default]
    Text,
    /// A line of JSON for each input
    Json,
    /// A row for each input, with a column for each output and place
    Csv,
}

pub(super) struct Report<'a> {
    format: Format,
    names: &'a Names,
    is_supervised: bool,
    controllable: Vec<String>,
    batch: usize,
    steps: usize,
    elapsed_ms: u64,
    table: Table,
    bytes: Vec<u8>,
}

impl<'a> Report<'a> {
    /// A live report shows each step at once.
    pub(super) fn new(
        format: Format,
        vocabulary: &'a Vocabulary,
        legend: &Legend,
        is_live: bool,
    ) -> Self {
        let controllable = legend.controllable_names(vocabulary);
        let (names, is_supervised, batch) =
            (&vocabulary.names, legend.is_supervised, if is_live { 1 } else { BATCH });
        Self {
            format,
            names,
            is_supervised,
            controllable,
            batch,
            steps: 0,
            elapsed_ms: 0,
            table: Table::default(),
            bytes: Vec::new(),
        }
    }

    pub(super) fn step(
        &mut self,
        text: &str,
        input: &Input,
        step: &Step,
        state: &State,
        broken: Option<Broken<'_>>,
    ) {
        if let InputKind::Elapsed(ms) = input.0 {
            self.elapsed_ms += u64::from(ms);
        }
        match self.format {
            Format::Text => self.text(text, input, step, state, &broken.unwrap_or_default()),
            Format::Json => self.json(text, input, step, state, broken),
            Format::Csv => self.csv(text, input, step, state),
        }
        self.steps += 1;
        if self.steps.is_multiple_of(self.batch) {
            self.flush();
        }
    }

    pub(super) fn flush(&mut self) {
        self.table.flush();
        terminal::write(&std::mem::take(&mut self.bytes));
    }

    fn can_refuse(&self) -> bool {
        self.is_supervised || self.names.additions.can_refuse
    }

    fn output_names(&self) -> impl Iterator<Item = &'a String> + use<'a> {
        self.names.outputs.iter().map(|output| &output.name)
    }

    fn fired(&self, step: &Step) -> Vec<&'a str> {
        step.fired.iter().map(|&id| self.names.transitions[id].as_str()).collect()
    }

    fn text(&mut self, text: &str, input: &Input, step: &Step, state: &State, broken: &Broken<'_>) {
        let has_places = !self.names.own_places().is_empty();
        let has_values = numeric(self.names).next().is_some();
        if self.steps == 0 {
            let outputs = self.output_names().map(String::as_str);
            self.table.heading(
                ["input", "fired"]
                    .into_iter()
                    .chain(outputs)
                    .chain(has_places.then_some("marking"))
                    .chain(has_values.then_some("values"))
                    .chain(self.is_supervised.then_some("permits")),
            );
        }
        let text = if input.is_clamped() { format!("{text} (clamped)") } else { text.to_owned() };
        let outputs = self
            .names
            .outputs
            .iter()
            .zip(&state.outputs)
            .map(|(output, &value)| output_text(output, value));
        let permits = self.is_supervised.then(|| permits_text(&self.controllable, state));
        let listed = |what: &str, names: &[&str]| {
            (!names.is_empty()).then(|| (BAD, format!("{what} {}", names.join(", "))))
        };
        let rest = outputs
            .chain(has_places.then(|| own_marking_text(self.names, state)))
            .chain(has_values.then(|| values_text(self.names, state)))
            .chain(permits)
            .map(|cell| (PLAIN, cell))
            .chain(listed("breaks", &broken.requirements))
            .chain(
                broken
                    .assumptions
                    .iter()
                    .filter_map(|names| listed("breaks the assumption", names)),
            );
        self.table.row([(PLAIN, text), fired_text(self.names, step)].into_iter().chain(rest));
    }

    fn json(
        &mut self,
        text: &str,
        input: &Input,
        step: &Step,
        state: &State,
        broken: Option<Broken<'_>>,
    ) {
        let mut line = json!({
            "input": text,
            "fired": self.fired(step),
            "marking": json_marking(&self.names.places, &state.marking),
            "outputs": json_object(self.output_names().zip(&state.outputs)),
            "clamped": input.is_clamped(),
        });
        if numeric(self.names).next().is_some() {
            line["values"] = numeric(self.names)
                .map(|(at, of)| {
                    (of.name.clone(), json!(state.values[at].map(|position| value(of, position))))
                })
                .collect();
        }
        if let Some(broken) = broken {
            line["broken"] = json!(broken.requirements);
            if let Some(names) = broken.assumptions {
                line["broken_assumptions"] = json!(names);
            }
        }
        if !self.names.additions.commands.is_empty() {
            line["emitted"] = json!(self.names.additions.emitted(&step.fired));
        }
        if self.can_refuse() {
            line["refused"] = json!(step.refused);
        }
        if self.is_supervised {
            line["permits"] = json_object(self.controllable.iter().zip(&state.permits));
        }
        self.bytes.extend(format!("{line}\n").bytes());
    }

    fn csv(&mut self, text: &str, input: &Input, step: &Step, state: &State) {
        if self.steps == 0 {
            // Excel reads a file as UTF-8 only if it starts with a byte-order mark.
            let names = self.names;
            let variables = names.variables.iter().flat_map(|variable| {
                [&variable.name]
                    .into_iter()
                    .chain(&variable.words)
                    .chain(variable.universe.symbols())
            });
            if ![&names.events, &names.places, &names.transitions]
                .into_iter()
                .flatten()
                .chain(variables)
                .all(|name| name.is_ascii())
            {
                self.bytes.extend("\u{feff}".bytes());
            }
            let fixed = ["time", "input", "fired", "clamped"]
                .into_iter()
                .chain(self.can_refuse().then_some("refused"))
                .map(str::to_owned);
            let named = self.output_names().chain(&self.names.places).map(|name| inert(name));
            let permits = self.controllable.iter().map(|name| format!("permit {name}"));
            let values = numeric(self.names).map(|(_, variable)| inert(&variable.name));
            self.csv_row(fixed.chain(named).chain(permits).chain(values).collect());
        }
        let flags = [input.is_clamped()]
            .into_iter()
            .chain(self.can_refuse().then_some(step.refused))
            .map(|flag| u8::from(flag).to_string());
        let numbers = [&state.outputs, &state.marking, &state.permits]
            .into_iter()
            .flatten()
            .map(f64::to_string);
        let texts = [
            (self.elapsed_ms as f64 / 1_000.0).to_string(),
            inert(text),
            inert(&self.fired(step).join(" ")),
        ];
        let values = numeric(self.names).map(|(at, of)| {
            state.values[at].map(|position| value_text(of, position, inert)).unwrap_or_default()
        });
        self.csv_row(texts.into_iter().chain(flags).chain(numbers).chain(values).collect());
    }

    fn csv_row(&mut self, cells: Vec<String>) {
        // Some spreadsheets split at semicolons and tabs too, so those are quoted as well.
        let quoted = |cell: String| {
            if cell.contains([',', ';', '\t', '"']) {
                format!("\"{}\"", cell.replace('"', "\"\""))
            } else {
                cell
            }
        };
        self.bytes
            .extend((cells.into_iter().map(quoted).collect::<Vec<_>>().join(",") + "\n").bytes());
    }
}

/// Text that a spreadsheet does not take for a formula.
fn inert(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() }
}

pub(super) fn fired_text(names: &Names, step: &Step) -> (Style, String) {
    const SHOWN: usize = 8;
    let shown = step
        .fired
        .iter()
        .take(SHOWN)
        .map(|&id| names.transitions[id].as_str())
        .collect::<Vec<_>>()
        .join(", ");
    let emitted = names.additions.emitted(&step.fired[..step.fired.len().min(SHOWN)]);
    let shown =
        if emitted.is_empty() { shown } else { format!("{shown}; emits {}", emitted.join(", ")) };
    match step.fired.len() {
        0 if step.refused => (BAD, "(refused)".to_owned()),
        0 => (FAINT, "(nothing)".to_owned()),
        1..=SHOWN => (PLAIN, shown),
        all => (PLAIN, format!("{shown} and {} more", all - SHOWN)),
    }
}

/// Without the outputs' places, which their values stand for.
pub(super) fn own_marking_text(names: &Names, state: &State) -> String {
    marking_text(names.own_places().iter().map(String::as_str).zip(state.marking.iter().copied()))
}

fn numeric(names: &Names) -> impl Iterator<Item = (usize, &VariableNames)> {
    names.variables.iter().enumerate().filter(|(_, variable)| variable.intake != Intake::Anything)
}

fn value(variable: &VariableNames, position: usize) -> Value {
    match &variable.universe {
        Universe::Boolean => json!(position > 0),
        universe if universe.is_of_numbers() => json!(universe.value(position)),
        universe => json!(universe.text(position)),
    }
}

fn value_text(variable: &VariableNames, position: usize, of_symbol: fn(&str) -> String) -> String {
    let universe = &variable.universe;
    if universe.is_of_numbers() {
        universe.value(position).to_string()
    } else {
        of_symbol(&universe.text(position))
    }
}

/// Of the variables that have one.
pub(super) fn values_text(names: &Names, state: &State) -> String {
    let known = numeric(names).filter_map(|(at, of)| {
        Some(format!("{}={}", of.name, value_text(of, state.values[at]?, str::to_owned)))
    });
    known.collect::<Vec<_>>().join(" ")
}

pub(super) fn permits_text(controllable: &[String], state: &State) -> String {
    let permits = controllable.iter().zip(&state.permits).filter(|&(_, &permit)| permit > 0.0);
    permits
        .map(|(name, &permit)| format!("{name} {}", short(permit)))
        .collect::<Vec<_>>()
        .join(", ")
}
