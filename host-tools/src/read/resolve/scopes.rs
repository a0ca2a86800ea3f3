//! Every name in a model, by its kind.

use std::cell::{Cell, RefCell};

use super::constants::Constant;
use super::expression;
use super::scope::Scope;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::{Located, Span};
use crate::model::sum::Sum;
use crate::model::{Array, Label, Model, Role};
use crate::read::builder::{Expression, ModelBuilder, Name};

#[derive(Clone)]
pub(in crate::read) struct Scopes {
    pub(super) places: Scope,
    pub(super) groups: Scope,
    pub(super) variables: Scope,
    pub(super) outputs: Scope,
    /// Events, then words.
    pub(super) inputs: Scope,
    pub(super) events: usize,
    pub(super) samples: Scope,
    pub(super) commands: Scope,
    pub(super) variable_arrays: Scope,
    pub(super) flag_arrays: Scope,
    pub(super) ticks: Scope,
    pub(super) periods: Vec<u32>,
    pub(super) constants: Scope,
    pub(super) values: Vec<Constant>,
    pub(super) definitions: Scope,
    pub(super) texts: Vec<Expression>,
    /// Those of the plant that is being read.
    pub(super) states: Scope,
    /// For each variable, whether it has `is`.
    pub(super) is_derived: Vec<bool>,
    /// In bytes, with room for a part to have had a longer one.
    pub(super) longest_name: usize,
    pub(super) operands: Cell<usize>,
    /// The times that vary, each with what it is.
    pub(super) times: RefCell<Vec<(Located<Sum>, &'static str)>>,
}

impl Scopes {
    pub(super) fn new(model: &Model, written: &ModelBuilder) -> Result<Self> {
        let words = (0..)
            .zip(&model.words)
            .map(|(index, word)| word.name.span.holding(model.label_name(Label::Word(index))));
        let arrays =
            |arrays: &[Array]| Scope::new("array", arrays.iter().map(|of| of.name.clone()));
        let scopes = Self {
            places: Scope::new("place", model.places.iter().map(|place| place.name.clone()))?,
            groups: Scope::new("group", written.groups.iter().map(|(name, _)| name.clone()))?,
            variables: Scope::new("variable", model.variables.iter().map(|of| of.name.clone()))?,
            outputs: Scope::new("output", model.outputs.iter().map(|of| of.name.clone()))?,
            inputs: Scope::new("event or word", model.events.iter().cloned().chain(words))?,
            events: model.events.len(),
            samples: Scope::new("sample", written.samples.iter().map(|of| of.name.clone()))?,
            commands: Scope::new("command", model.commands.iter().cloned())?,
            variable_arrays: arrays(&model.variable_arrays)?,
            flag_arrays: arrays(&model.flag_arrays)?,
            ticks: Scope::new("tick", model.ticks.iter().map(|(name, _)| name.clone()))?,
            periods: model.ticks.iter().map(|&(_, ms)| ms).collect(),
            constants: Scope::new("constant", [])?,
            values: Vec::new(),
            states: Scope::new("state", [])?,
            definitions: Scope::new(
                "definition",
                written.definitions.iter().map(|(name, _)| name.clone()),
            )?,
            texts: written.definitions.iter().map(|(_, text)| text.clone()).collect(),
            is_derived: written.variables.iter().map(|of| of.is.is_some()).collect(),
            longest_name: 0,
            operands: Cell::new(0),
            times: RefCell::default(),
        };
        let all = [
            &scopes.places,
            &scopes.groups,
            &scopes.variables,
            &scopes.inputs,
            &scopes.definitions,
            &scopes.ticks,
        ];
        let symbols =
            model.variables.iter().flat_map(|of| of.universe.symbols()).map(String::as_str);
        let longest = all.into_iter().flat_map(Scope::names).chain(symbols).map(str::len).max();
        Ok(Self { longest_name: longest.unwrap_or(0) + 100, ..scopes })
    }

    pub(super) fn add_constant(&mut self, name: &Name, value: Constant) -> Result<()> {
        self.constants.add(name.clone())?;
        self.values.push(value);
        self.longest_name = self.longest_name.max(name.value.len() + 100);
        Ok(())
    }

    /// A name of one of the newer kinds stands for one thing only.
    pub(super) fn refuse_clashes(&self, model: &Model, written: &ModelBuilder) -> Result<()> {
        let arrays = [
            (&self.variable_arrays, &model.variable_arrays),
            (&self.flag_arrays, &model.flag_arrays),
        ];
        let mut declared: Vec<(&Scope, &Name)> = arrays
            .into_iter()
            .flat_map(|(scope, all)| all.iter().map(move |of| (scope, &of.name)))
            .collect();
        declared.extend(written.constants.iter().map(|(name, _)| (&self.constants, name)));
        declared.extend(written.definitions.iter().map(|(name, _)| (&self.definitions, name)));
        declared.extend(model.ticks.iter().map(|(name, _)| (&self.ticks, name)));
        let in_formulas = self.in_formulas();
        let in_triggers = [&self.variables, &self.inputs, &self.ticks];
        let samples = written.samples.iter().map(|of| (&self.samples, &of.name, &in_triggers[..]));
        for (own, name, others) in
            declared.into_iter().map(|(own, name)| (own, name, &in_formulas[..])).chain(samples)
        {
            if let Some(other) = others
                .iter()
                .find(|other| !std::ptr::eq(**other, own) && other.get(&name.value).is_some())
            {
                return Err(name.span.error(format!(
                    "the {} `{name}` has the name of the {} `{name}`",
                    own.kind, other.kind
                )));
            }
        }
        Ok(())
    }

    /// The kind of thing that a name stands for in a formula, if it is declared.
    pub(super) fn kind_of(&self, name: &str) -> Option<&'static str> {
        self.in_formulas()
            .into_iter()
            .find(|scope| scope.get(name).is_some())
            .map(|scope| scope.kind)
    }

    fn in_formulas(&self) -> [&Scope; 11] {
        [
            &self.places,
            &self.groups,
            &self.variables,
            &self.outputs,
            &self.inputs,
            &self.variable_arrays,
            &self.flag_arrays,
            &self.constants,
            &self.definitions,
            &self.ticks,
            &self.states,
        ]
    }

    /// Definitions and arrays can make a short text stand for a huge one.
    pub(super) fn count_operand(&self, span: &Span) -> Result<()> {
        self.operands.set(self.operands.get() + 1);
        limits::OPERANDS.check(self.operands.get(), span)
    }

    pub(super) fn note_time(&self, length: &Option<Sum>, span: &Span, what: &'static str) {
        self.times.borrow_mut().extend(length.iter().map(|own| (span.holding(own.clone()), what)));
    }

    /// A time that a part or the reader has already worked out, or that names only constants.
    pub(super) fn fixed_time(&self, text: &Name, what: &str) -> Result<u32> {
        match expression::time(&mut Model::default(), self, &text.clone().into(), what)? {
            (ms, None) => Ok(ms),
            _ => Err(text.span.error(format!("{what} has no value"))),
        }
    }

    fn label_at(&self, index: usize) -> Label {
        index.checked_sub(self.events).map_or(Label::Event(index), Label::Word)
    }

    pub(super) fn label_named(&self, name: &str) -> Option<Label> {
        self.inputs.get(name).map(|index| self.label_at(index))
    }

    pub(super) fn input(&self, name: &Name) -> Result<Label> {
        self.inputs.find(name).map(|index| self.label_at(index))
    }

    /// An event, or a word from `words`.
    pub(super) fn label(&self, model: &Model, name: &Name) -> Result<Label> {
        match self.input(name)? {
            Label::Word(word) if model.words[word].role != Role::Label => Err(name
                .span
                .error(format!("`{name}` is in `more_words`, which transitions cannot name"))
                .with_help("move it to `words`")),
            label => Ok(label),
        }
    }
}
