//! A controller's state, packed, and the moves that inputs make from it.

use std::cell::RefCell;
use std::ops::Range;

use hashbrown::HashMap;

use super::classes::Classes;
use super::layout::{Field, Layout};
use super::relevance::Focus;
use super::stimuli::{self, Stimulus};
use super::timers;
use crate::model::input::InputKind;
use crate::model::{Demand, Label, Role};
use crate::program::accuracy::Accuracy;
use crate::program::ops::{Bound, Cell, Op};
use crate::program::{Claim, ClockId, Declarations, Program, Step};

/// How a search treats time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Timing {
    /// States say only which clocks run, and any of them may be due next. This is exact while
    /// no two run at once, and otherwise allows more than can happen.
    AnyOrder,
    /// Clocks count ticks of this many milliseconds, and inputs come between ticks. This is exact
    /// for 1 ms, and otherwise allows less than can happen.
    Ticks(u32),
}

pub(crate) struct Machine<'m> {
    pub(crate) program: &'m Program<'m>,
    pub(crate) declared: Declarations<'m>,
    pub(crate) classes: Classes,
    pub(super) fields: Fields,
    /// The cells of a state that a device has too.
    pub(crate) visible: Vec<Cell>,
    /// Every cell of a state.
    pub(crate) kept: Vec<Cell>,
    /// Each degree has a class of its own, so that outputs have their values.
    pub(crate) is_exact: bool,
    /// Whether it has compared an output that it could only bound, and the bounds did not tell.
    pub(super) has_guessed: std::cell::Cell<bool>,
    pub(crate) accuracy: std::cell::OnceCell<Accuracy>,
    /// Whether an exact output is taken to be anywhere that the device may put it.
    pub(super) allows_for_device: std::cell::Cell<bool>,
    /// An output that the device may have put so far off as to change a comparison.
    pub(super) strayed: std::cell::Cell<Option<usize>>,
    /// Whether a comparison has needed more of an output than its bounds.
    pub(super) has_followed: std::cell::Cell<bool>,
    /// A position is stored as the index of its run.
    pub(crate) runs: Vec<Vec<Range<usize>>>,
    pub(crate) stimuli: Vec<Stimulus>,
    pub(super) timing: Timing,
    /// The clocks that can run.
    pub(crate) clocks: Vec<ClockId>,
    pub(crate) initial: Vec<u64>,
    pub(crate) fired_at_start: Vec<usize>,
    /// The words of a state and of what a step needs besides.
    width: usize,
    /// The routine of the one claim that is watched, which makes its outputs exact too.
    pub(crate) watch: Option<Vec<Op>>,
    /// For the classes in an output's places: its value, and how far past its tolerance the device's may be.
    pub(crate) values: RefCell<HashMap<Marked, [f64; 2]>>,
}

/// An output, and the class in each of its places.
type Marked = (usize, Vec<u32>);

#[derive(Default)]
pub(super) struct Fields {
    /// By the kind of cell, and then its index.
    cells: [Vec<Field>; 8],
    /// The bits of the value of each output with sums.
    pub(crate) kept: Vec<[Field; 2]>,
    /// Whether faint rules may have put the device's value of each of those past its tolerance.
    pub(super) is_astray: Vec<Field>,
    pub(super) signal: Field,
}

fn slot(cell: Cell) -> (usize, usize) {
    match cell {
        Cell::Place(at) => (0, at),
        Cell::Match(at) => (1, at),
        Cell::Mismatch(at) => (2, at),
        Cell::Known(at) => (3, at),
        Cell::Position(at) => (4, at),
        Cell::Running(at) => (5, at.index()),
        Cell::Expired(at) => (6, at.index()),
        Cell::Scratch(at) => (7, at),
    }
}

impl Fields {
    fn add(&mut self, cell: Cell, field: Field) {
        let (kind, index) = slot(cell);
        let fields = &mut self.cells[kind];
        fields.resize(fields.len().max(index + 1), Field::default());
        fields[index] = field;
    }
}

/// A move's result, and its working space.
#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) state: Vec<u64>,
    pub(crate) fired: Vec<usize>,
    /// The clocks that were stopped, even if they were started again.
    pub(super) stopped: Vec<ClockId>,
}

impl<'m> Machine<'m> {
    /// `watched` is a claim to follow exactly, with its level. That needs clocks that count ticks.
    pub(crate) fn new(
        program: &'m Program<'m>,
        focus: Focus<'_>,
        timing: Timing,
        watched: Option<(&Claim, f64)>,
    ) -> Self {
        let declared = program.declared;
        let exact = watched
            .map(|(claim, _)| super::outputs::with_sources(declared, claim.outputs()))
            .unwrap_or_default();
        let is_exact = focus.exact || !exact.is_empty();
        let classes = focus.classes(program, is_exact);
        let (runs, [places, words]) = (focus.runs(program, &classes), focus.stored(program));

        // Each cell with its largest value, and whether a state keeps it.
        let mut cells: Vec<(Cell, u32, bool)> = Vec::new();
        for (at, place) in declared.places.iter().enumerate() {
            cells.push((Cell::Place(at), if place.crisp { 1 } else { classes.top() }, places[at]));
        }
        for (word, &is_stored) in words.iter().enumerate() {
            let is_stored =
                is_stored || declared.variables[declared.words[word].variable].is_numeric;
            cells.extend(
                program.cells_of(word, 0.0).map(|(cell, _)| (cell, classes.top(), is_stored)),
            );
        }
        for (at, _) in
            declared.variables.iter().enumerate().filter(|(_, variable)| variable.is_numeric)
        {
            cells.extend([
                (Cell::Known(at), 1, true),
                (Cell::Position(at), runs[at].len() as u32 - 1, true),
            ]);
        }
        let clocks: Vec<ClockId> = timers::live(program)
            .chain(watched.into_iter().flat_map(|(claim, _)| claim.clocks.clone()))
            .collect();
        cells.extend(clocks.iter().map(|&clock| (Cell::Expired(clock), 1, true)));
        cells.extend(
            clocks
                .iter()
                .map(|&clock| (Cell::Running(clock), timing.ticks(program.clocks[clock].ms), true)),
        );
        cells.extend(
            (0..program.routines.scratch).map(|at| (Cell::Scratch(at), u16::MAX.into(), false)),
        );
        let is_visible = |&cell: &Cell| match cell {
            Cell::Match(word) | Cell::Mismatch(word) => {
                !declared.variables[declared.words[word].variable].is_numeric
            }
            Cell::Expired(clock) => program.clocks.is_on_device(clock),
            Cell::Running(_) => false,
            _ => true,
        };
        let visible = cells
            .iter()
            .filter(|&&(_, largest, kept)| kept && largest > 0)
            .map(|&(cell, ..)| cell)
            .filter(is_visible)
            .collect();

        let kept = cells
            .iter()
            .filter(|&&(_, largest, kept)| kept && largest > 0)
            .map(|&(cell, ..)| cell)
            .collect();
        let (mut layout, mut fields) = (Layout::default(), Fields::default());
        cells
            .iter()
            .filter(|&&(.., kept)| kept)
            .for_each(|&(cell, largest, _)| fields.add(cell, layout.field(largest)));
        let is_kept = |at: usize| {
            exact.contains(&at) && crate::verify::outputs::is_blended_exactly(declared, at)
        };
        fields.kept = (0..declared.outputs.len())
            .map(|at| [(); 2].map(|()| layout.field(if is_kept(at) { u32::MAX } else { 0 })))
            .collect();
        fields.is_astray =
            (0..declared.outputs.len()).map(|at| layout.field(is_kept(at).into())).collect();
        fields.signal = layout.field(watched.is_some().into());
        let initial = layout.close();
        // A place that is not kept is only ever written, so it needs no room at all.
        let passing =
            cells.iter().filter(|&&(cell, _, kept)| !kept && !matches!(cell, Cell::Place(_)));
        passing.for_each(|&(cell, largest, _)| fields.add(cell, layout.field(largest)));

        let mut machine = Self {
            stimuli: stimuli::all(program, &classes, &runs),
            width: layout.blank().len(),
            watch: watched.map(|(claim, level)| claim.watch(level)),
            values: RefCell::default(),
            fired_at_start: Vec::new(),
            program,
            declared,
            classes,
            fields,
            visible,
            kept,
            is_exact,
            has_guessed: false.into(),
            accuracy: Default::default(),
            allows_for_device: false.into(),
            strayed: None.into(),
            has_followed: false.into(),
            runs,
            timing,
            clocks,
            initial,
        };
        let mut start = Outcome::default();
        machine.begin(&machine.initial, &mut start);
        for (at, place) in declared.places.iter().enumerate() {
            machine
                .field(Cell::Place(at))
                .set(&mut start.state, machine.classes.class_of(place.initial));
        }
        machine.run_and_settle(Some(&program.routines.start), &mut start);
        (machine.initial, machine.fired_at_start) = (start.state, start.fired);
        machine
    }

    /// What is not stored has no bits.
    #[inline]
    pub(crate) fn field(&self, cell: Cell) -> Field {
        let (kind, index) = slot(cell);
        self.fields.cells[kind].get(index).copied().unwrap_or_default()
    }

    /// A degree that stands for what a place holds.
    pub(crate) fn degree(&self, state: &[u64], place: usize) -> f64 {
        self.number(state, Cell::Place(place))
    }

    pub(crate) fn marking_text(&self, state: &[u64]) -> String {
        self.declared.marking_text(|place| self.degree(state, place))
    }

    /// A degree or a whole number that stands for what a cell holds.
    #[inline]
    pub(crate) fn number(&self, state: &[u64], cell: Cell) -> f64 {
        self.number_of(cell, self.field(cell).get(state))
    }

    #[inline]
    pub(crate) fn number_of(&self, cell: Cell, stored: u32) -> f64 {
        match cell {
            Cell::Place(place) if self.declared.places[place].crisp => stored.into(),
            Cell::Position(variable) => self.runs[variable][stored as usize].start as f64,
            Cell::Known(_) | Cell::Running(_) | Cell::Expired(_) => stored.into(),
            _ => self.classes.degree(stored),
        }
    }

    /// The least that a cell of degrees stores when it meets a bound. It may be more than fits.
    pub(super) fn first_admitted(&self, cell: Cell, bound: Bound) -> u32 {
        match cell {
            Cell::Place(place) if self.declared.places[place].crisp => {
                2 - u32::from(bound.admits(1.0))
            }
            _ => self.classes.first_admitted(bound),
        }
    }

    /// How good a state surely is: how safe for `never`, and how much a goal for `can_always_reach`.
    pub(crate) fn merit(&self, state: &[u64], claim: &Claim) -> f64 {
        match claim.demand {
            Demand::Never => 1.0 - self.grade(&claim.grade, state, true),
            _ => self.grade(&claim.grade, state, false),
        }
    }

    /// The step that an input takes, and its routine.
    pub(crate) fn step_of(&self, stimulus: &Stimulus) -> (&'m Step, &'m [Op]) {
        let (program, variable) = (self.program, stimulus.variable.unwrap_or_default());
        match stimulus.input {
            InputKind::Label(Label::Event(event)) => {
                (&program.events[event], &program.routines.events[event])
            }
            InputKind::Label(Label::Word(word))
                if self.declared.words[word].role == Role::Label =>
            {
                (&program.words[word], &program.routines.words[word])
            }
            _ => (&program.variables[variable], &program.routines.variables[variable]),
        }
    }

    /// Takes the stimulus with this index, or past the stimuli, one of the moves of time.
    #[inline]
    pub(super) fn make_move(&self, state: &[u64], via: u32, outcome: &mut Outcome) {
        match self.stimuli.get(via as usize) {
            Some(stimulus) => self.step(state, stimulus, outcome),
            None => self.wait(state, via - self.stimuli.len() as u32, outcome),
        }
    }

    pub(crate) fn step(&self, state: &[u64], stimulus: &Stimulus, outcome: &mut Outcome) {
        self.offer(state, stimulus, outcome);
        self.run_and_settle(Some(self.step_of(stimulus).1), outcome);
    }

    /// Writes an input, and takes no step yet.
    pub(crate) fn offer(&self, state: &[u64], stimulus: &Stimulus, outcome: &mut Outcome) {
        self.begin(state, outcome);
        stimulus
            .writes
            .iter()
            .for_each(|&(cell, value)| self.field(cell).set(&mut outcome.state, value));
    }

    pub(super) fn begin(&self, state: &[u64], outcome: &mut Outcome) {
        outcome.state.clear();
        outcome.state.extend_from_slice(state);
        outcome.state.resize(self.width, 0);
        outcome.fired.clear();
        outcome.stopped.clear();
    }

    /// Without a routine, only the watch runs.
    pub(super) fn run_and_settle(&self, routine: Option<&[Op]>, outcome: &mut Outcome) {
        if let Some(routine) = routine {
            self.run(routine, outcome);
            self.run(&self.program.routines.settle, outcome);
        }
        if let Some(watch) = &self.watch {
            self.fields.signal.set(&mut outcome.state, 0);
            self.run(watch, outcome);
        }
        outcome.state.truncate(self.initial.len());
    }
}
