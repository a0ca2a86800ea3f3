//! Every rounding between a program and a device, made once. The image, the Rust, the C and the
//! [`evaluator`] all take their numbers from here, so they give the same bits.

pub(crate) mod area;
pub(crate) mod cells;
#[cfg(feature = "cli")]
mod check;
mod cliffs;
mod closed_form;
pub(crate) mod counting;
mod curves;
#[cfg(feature = "cli")]
pub(crate) mod evaluator;
pub(crate) mod grid;
mod guards;
mod inference;
mod interface;
pub(crate) mod kept;
pub(crate) mod levels;
pub(crate) mod notes;
pub(crate) mod outputs;
mod regions;
mod scale;
mod slabs;
pub(crate) mod straight_zones;
pub(crate) mod variables;
pub(crate) mod weighing;
pub(crate) mod wide;

use fuzzy_petri::internal::Piece;

use crate::base::error::{Diagnostic, Result};
use crate::base::options::Options;
use crate::base::text::Located;
use crate::model::names::Names;
use crate::model::{Array, Model, Role, Sample};
use crate::program::{Action, Program};
use crate::verify::supervisor::Supervisor;
use crate::{analyse, paper};
use cells::Cells;
pub(crate) use guards::Guards;
use inference::Inferences;
pub(crate) use outputs::Output;
pub(crate) use scale::Scale;
pub(crate) use variables::Variable;

/// What a program's routines work on, in the device's integers.
pub(crate) struct Quantised {
    pub(crate) names: Names,
    /// The fingerprint of what firmware relies on.
    pub(crate) interface: u32,
    /// It is the paper's kind of net, whose transitions can be fired by name.
    pub(crate) is_plain: bool,
    /// It is more than image format 1 can express.
    pub(crate) needs_code: bool,
    pub(crate) cells: Cells,
    /// The bits of each degree that the routines name.
    pub(crate) scale: Scale,
    pub(crate) places: Vec<Place>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) words: Vec<Word>,
    pub(crate) outputs: Vec<Output>,
    /// The program's, and then those that a plain net's extension adds.
    pub(crate) transitions: Vec<Transition>,
    pub(crate) events: Vec<Located<String>>,
    pub(crate) commands: Vec<Located<String>>,
    pub(crate) ticks: Vec<Located<String>>,
    pub(crate) samples: Vec<Sample>,
    pub(crate) variable_arrays: Vec<Array>,
    pub(crate) flag_arrays: Vec<Array>,
    pub(crate) kept_variables: Vec<kept::Row>,
    /// The curves that weigh rules, and a table for each output that is defuzzified.
    pub(crate) curves: Vec<Piece>,
    pub(crate) guards: Guards,
    pub(crate) recognizer_width: Option<u16>,
    /// Degrees that were moved apart, and what the supervisor could not prove.
    pub(crate) notes: Vec<Diagnostic>,
}

pub(crate) struct Place {
    pub(crate) name: Located<String>,
    pub(crate) initial: u16,
    pub(crate) final_degree: u16,
    pub(crate) is_crisp: bool,
    /// The output whose level or word this is.
    pub(crate) output: Option<usize>,
}

pub(crate) struct Word {
    /// With its variable's.
    pub(crate) name: Located<String>,
    pub(crate) variable: usize,
    /// Itself, unless it is another name for a label.
    pub(crate) meaning: usize,
    /// What it writes when it is the input: rows of a cell and a degree.
    pub(crate) matches: Vec<[u16; 2]>,
}

pub(crate) struct Transition {
    pub(crate) name: Located<String>,
    /// The least degree in an input place that enables it.
    pub(crate) threshold: u16,
    pub(crate) taken: Vec<usize>,
    /// The model's own places that it marks. A crisp one has no β.
    pub(crate) puts: Vec<(usize, Option<u16>)>,
    /// The places of outputs that it marks, each with its β.
    pub(crate) drives: Vec<(usize, u16)>,
    pub(crate) commands: Vec<usize>,
}

impl Quantised {
    pub(crate) fn new(
        program: &Program<'_>,
        supervisor: Option<&Supervisor>,
        options: &Options,
    ) -> Result<Self> {
        let model = program.model;
        let (scale, moved) = Scale::new(program, supervisor)?;
        // A plain net's new words are fired by name too, and a recognizer needs its width.
        let extended = model.is_plain().then(|| paper::extend(model)).transpose()?;
        let added = extended.iter().flat_map(|net| &net.transitions[model.transitions.len()..]);
        let added: Vec<Action<'_>> =
            added.map(|transition| Action::lower(model, transition)).collect();
        let mut names = Names::of(model);
        names.transitions.extend(added.iter().map(|action| action.transition.name.value.clone()));

        let inferences = Inferences::new(program)?;
        let cells = Cells::new(program, &inferences)?;
        let doubts = supervisor.iter().flat_map(|supervisor| supervisor.notes()).cloned();
        Ok(Self {
            names,
            interface: interface::fingerprint(model),
            is_plain: model.is_plain(),
            needs_code: model.is_wide(),
            places: places(model, &scale),
            variables: variables::all(program, &cells, &scale)?,
            words: (0..model.words.len()).map(|at| Word::new(model, at, &cells, &scale)).collect(),
            outputs: outputs::all(program, &cells, &inferences)?,
            transitions: (program.actions.iter().chain(&added))
                .map(|action| Transition::new(action, &scale))
                .collect(),
            events: model.events.clone(),
            commands: model.commands.clone(),
            ticks: model.ticks.iter().map(|(name, _)| name.clone()).collect(),
            samples: model.samples.clone(),
            variable_arrays: model.variable_arrays.clone(),
            flag_arrays: model.flag_arrays.clone(),
            kept_variables: kept::rows(&model.variables),
            guards: Guards::new(model, supervisor, &cells, &scale),
            recognizer_width: (extended.as_ref())
                .and_then(|net| u16::try_from(analyse::widest_antichain(net, options)?).ok()),
            notes: doubts.chain(moved).collect(),
            curves: inferences.rows,
            cells,
            scale,
        })
    }

    /// For an output that a routine blends, or gives its default.
    pub(crate) fn kept(&self, output: usize) -> &outputs::Kept {
        self.outputs[output].kept().expect("routines work out only the outputs that are kept")
    }
}

fn places(model: &Model, scale: &Scale) -> Vec<Place> {
    let quantised = |place: &crate::model::Place| Place {
        name: place.name.clone(),
        initial: scale.bits(place.initial),
        final_degree: scale.bits(place.final_degree),
        is_crisp: place.crisp,
        output: place.output,
    };
    model.places.iter().map(quantised).collect()
}

impl Word {
    fn new(model: &Model, index: usize, cells: &Cells, scale: &Scale) -> Self {
        let word = &model.words[index];
        let heights = model.matches_of(index);
        let height = |label: usize| {
            heights.iter().find(|&&(matched, _)| matched == label).map_or(0.0, |found| found.1)
        };
        let matches = (heights.iter())
            .filter_map(|&(label, height)| Some([cells.words[label]?, scale.bits(height)]));
        let mismatches = (model.label_words(word.variable))
            .filter_map(|label| Some([cells.negated[label]?, scale.bits(1.0 - height(label))]));
        Self {
            name: word.name.span.holding(model.label_name(crate::model::Label::Word(index))),
            variable: word.variable,
            meaning: if let Role::Alias(label) = word.role { label } else { index },
            matches: matches.chain(mismatches).collect(),
        }
    }
}

impl Transition {
    fn new(action: &Action<'_>, scale: &Scale) -> Self {
        let put =
            |&(place, beta): &(usize, Option<f64>)| (place, beta.map(|beta| scale.bits(beta)));
        Self {
            name: action.transition.name.clone(),
            threshold: scale.bound(action.threshold),
            taken: action.taken.clone(),
            puts: action.puts.iter().map(put).collect(),
            drives: action.drives.iter().map(|&(place, beta)| (place, scale.bits(beta))).collect(),
            commands: action.transition.emits.clone(),
        }
    }
}

/// A 32-bit number as table words, low half first.
pub(crate) fn halves(value: u32) -> [u16; 2] {
    [value as u16, (value >> 16) as u16]
}
