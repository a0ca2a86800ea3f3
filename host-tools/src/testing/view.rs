//! What a test sees of its controller.

use fuzzy_petri::{Controller, Net, OutputId, VariableId};

use crate::base::degree::{self, FULL_SCALE};
use crate::model::Model;
use crate::model::input::InputKind;
use crate::model::universe::Universe;

pub(crate) type Core<'m> = Controller<Net<'m>, Vec<u16>>;

#[derive(Clone, Default)]
pub(crate) struct View {
    pub(crate) marking: Vec<f64>,
    pub(crate) outputs: Vec<f64>,
    /// Of each variable that has a value. For one that is not numeric, it is of its latest reading.
    pub(crate) positions: Vec<Option<usize>>,
    /// The same as numbers, or NaN.
    pub(super) values: Vec<f64>,
    pub(super) words: Vec<f64>,
}

impl View {
    pub(super) fn new(model: &Model) -> Self {
        let count = model.variables.len();
        Self {
            marking: vec![0.0; model.places.len()],
            outputs: vec![0.0; model.outputs.len()],
            positions: vec![None; count],
            values: vec![f64::NAN; count],
            words: vec![0.0; model.words.len()],
        }
    }

    /// As `clone_from`, into the memory that it has.
    pub(super) fn copy(&mut self, other: &Self) {
        self.positions.clone_from(&other.positions);
        for (own, new) in [
            (&mut self.marking, &other.marking),
            (&mut self.outputs, &other.outputs),
            (&mut self.values, &other.values),
            (&mut self.words, &other.words),
        ] {
            own.clone_from(new);
        }
    }

    pub(crate) fn set(&mut self, model: &Model, variable: usize, position: Option<usize>) {
        if std::mem::replace(&mut self.positions[variable], position) == position {
            return;
        }
        let of = &model.variables[variable];
        self.values[variable] = position.map_or(f64::NAN, |at| match of.universe {
            // Comparisons allow for the rounding, and tidying it away would take most of a test's time.
            Universe::Range { low, step, .. } => low + at as f64 * step,
            ref universe => universe.value(at),
        });
        of.words.clone().for_each(|word| {
            self.words[word] = position.map_or(0.0, |at| model.words[word].degrees[at])
        });
    }

    /// Notes an input of a variable that the device keeps no value of.
    pub(super) fn note(&mut self, model: &Model, input: &InputKind) {
        let variable = match *input {
            InputKind::Label(crate::model::Label::Word(word)) => model.words[word].variable,
            InputKind::Reading { variable, .. } | InputKind::Fuzzy { variable, .. } => variable,
            _ => return,
        };
        if !model.variables[variable].is_numeric {
            self.set(model, variable, input.position());
            for word in model.variables[variable].words.clone() {
                self.words[word] = crate::reference::word_match(model, input, word).unwrap_or(0.0);
            }
        }
    }

    pub(super) fn read(&mut self, model: &Model, core: &Core<'_>) {
        self.marking
            .iter_mut()
            .zip(core.marking())
            .for_each(|(own, degree)| *own = f64::from(degree.to_bits()) / FULL_SCALE);
        for ((id, of), own) in (0..).zip(&model.outputs).zip(&mut self.outputs) {
            *own = degree::within(of.range, core.output(OutputId::new(id)).to_bits());
        }
        for (id, _) in model.variables.iter().enumerate().filter(|(_, of)| of.is_numeric) {
            self.set(
                model,
                id,
                core.wide_position(VariableId::new(id as u16)).map(|at| at as usize),
            );
        }
    }
}
