//! A controller's step, on packed states.

use super::classes::Classes;
use super::layout::{Field, Layout};
use super::stimuli::{self, Stimulus};
use super::timers::{self, Timer};
use crate::model::{Label, Model, Requirement, Role};
use crate::program::{Group, Program, Step};

/// How a search treats time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Timing {
    /// States have no clocks, and any of the running timers may be due next. This is exact while
    /// no two run at once, and otherwise allows more than can happen.
    AnyOrder,
    /// Clocks count ticks of this many milliseconds, and inputs come between ticks. This is exact
    /// for 1 ms, and otherwise allows less than can happen.
    Ticks(u32),
}

pub(crate) struct Machine<'m> {
    pub(crate) program: &'m Program<'m>,
    pub(crate) model: &'m Model,
    pub(crate) classes: Classes,
    /// The places, then the words' latest matches. What decides nothing is not stored.
    pub(crate) cells: Vec<Field>,
    pub(crate) stimuli: Vec<Stimulus>,
    pub(super) timing: Timing,
    pub(super) timers: Vec<Timer>,
    pub(super) initial: Vec<u64>,
    rules: Vec<Rule>,
}

/// A transition's degrees, as classes.
struct Rule {
    threshold: u32,
    min_match: u32,
    /// A crisp place has no β.
    arcs: Vec<(Field, Option<u32>)>,
}

/// A step's result, and its working space.
#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) state: Vec<u64>,
    /// Each transition that fired, with the class of the tokens that it made.
    pub(crate) fired: Vec<(usize, u32)>,
}

impl<'m> Machine<'m> {
    /// A machine whose states decide every requirement at each of `levels`. If `whole` is set, they
    /// also tell apart any two markings that named inputs lead to.
    pub(crate) fn new(
        program: &'m Program<'m>,
        levels: &[f64],
        whole: bool,
        timing: Timing,
    ) -> Self {
        let (model, classes) = (program.model, classes(program, levels, whole));
        let mut stored = vec![false; model.places.len() + model.words.len()];
        stored[..model.places.len()].fill(whole);
        for action in &program.actions {
            let offered = action.transition.word().map(|on| model.words[on].variable);
            // A word of the input's own variable is matched afresh.
            let words =
                action.words.iter().filter(|&&word| offered != Some(model.words[word].variable));
            let words = words.map(|word| model.places.len() + word);
            action.inputs().chain(words).for_each(|cell| stored[cell] = true);
        }
        model
            .requirements
            .iter()
            .flat_map(|requirement| requirement.formula.places())
            .for_each(|place| stored[place] = true);

        let mut layout = Layout::default();
        let is_crisp = |cell: usize| model.places.get(cell).is_some_and(|place| place.crisp);
        let largest =
            |cell: usize| if is_crisp(cell) { 1 } else { u32::from(stored[cell]) * classes.top() };
        let cells: Vec<Field> = (0..stored.len()).map(|cell| layout.field(largest(cell))).collect();
        let timers = timers::all(program, timing, &mut layout);
        let rules = program.actions.iter().map(|action| {
            let drives = action.drives.iter().map(|&(place, beta)| (place, Some(beta)));
            let arcs = action.puts.iter().copied().chain(drives);
            Rule {
                threshold: classes.reaching(action.threshold),
                min_match: classes.reaching(action.min_match),
                arcs: arcs
                    .map(|(place, beta)| (cells[place], beta.map(|beta| classes.of(beta))))
                    .collect(),
            }
        });
        let (rules, stimuli) = (rules.collect(), stimuli::all(program, &classes));
        let machine = Self {
            program,
            model,
            classes,
            cells,
            stimuli,
            timing,
            timers,
            initial: Vec::new(),
            rules,
        };

        let mut initial = layout.blank();
        for (field, place) in machine.cells.iter().zip(&model.places) {
            field.set(&mut initial, machine.classes.of(place.initial));
        }
        machine.start_clocks(&mut initial);
        Self { initial, ..machine }
    }

    /// A degree that stands for what a cell holds.
    pub(crate) fn degree(&self, state: &[u64], cell: usize) -> f64 {
        self.degree_of(cell, self.cells[cell].get(state))
    }

    pub(crate) fn degree_of(&self, cell: usize, value: u32) -> f64 {
        match self.model.places.get(cell) {
            Some(place) if place.crisp => value.into(),
            _ => self.classes.degree(value),
        }
    }

    pub(crate) fn merit(&self, state: &[u64], requirement: &Requirement) -> f64 {
        requirement.merit(&|place| self.degree(state, place))
    }

    /// The step that an input takes.
    pub(super) fn step_of(&self, stimulus: &Stimulus) -> &'m Step {
        match (stimulus.label(), stimulus.variable) {
            (Some(Label::Event(event)), _) => &self.program.events[event],
            (Some(Label::Word(word)), _) if self.model.words[word].role == Role::Label => {
                &self.program.words[word]
            }
            (_, variable) => &self.program.variables[variable.unwrap_or_default()],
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
        self.step_groups(state, stimulus, &self.step_of(stimulus).groups, outcome);
    }

    pub(super) fn step_groups(
        &self,
        state: &[u64],
        stimulus: &Stimulus,
        groups: &[Group],
        outcome: &mut Outcome,
    ) {
        outcome.begin(state);
        let latest = &self.cells[self.model.places.len()..];
        let words =
            stimulus.variable.map_or(0..0, |variable| self.model.variables[variable].words.clone());
        words
            .clone()
            .zip(&stimulus.matches)
            .for_each(|(word, &class)| latest[word].set(&mut outcome.state, class));
        let class = |word: usize| {
            if words.contains(&word) {
                stimulus.matches[word - words.start]
            } else {
                latest[word].get(state)
            }
        };
        for place in self.program.lapsing_places(self.step_of(stimulus)) {
            self.cells[place].set(&mut outcome.state, 0);
        }
        for group in groups {
            self.try_group(group, class, outcome);
        }
        self.finish(outcome);
    }

    /// μ, as a class.
    #[inline]
    pub(super) fn strength(&self, group: &Group, state: &[u64]) -> u32 {
        let mut strength = self.classes.top();
        for place in group.inputs() {
            match self.cells[place].get(state) {
                0 => return 0,
                class if !self.model.places[place].crisp => strength = strength.min(class),
                _ => {}
            }
        }
        strength
    }

    /// Taking a place empties it at once, so a later group that needs it is not enabled.
    #[inline]
    pub(super) fn try_group(
        &self,
        group: &Group,
        word_class: impl Fn(usize) -> u32,
        outcome: &mut Outcome,
    ) {
        let strength = self.strength(group, &outcome.state);
        if strength == 0 {
            return;
        }
        let before = outcome.fired.len();
        for &member in &group.members {
            let matched = self.program.actions[member]
                .words
                .iter()
                .copied()
                .map(&word_class)
                .fold(self.classes.top(), u32::min);
            if matched >= self.rules[member].min_match {
                if strength < self.rules[member].threshold {
                    return outcome.fired.truncate(before);
                }
                outcome.fired.push((member, strength.min(matched)));
            }
        }
        if outcome.fired.len() > before {
            group.taken.iter().for_each(|&place| self.cells[place].set(&mut outcome.state, 0));
        }
    }

    /// Puts down the new tokens.
    pub(super) fn finish(&self, Outcome { state, fired }: &mut Outcome) {
        if fired.is_empty() {
            return;
        }
        self.stop_clocks(state);
        for &output in
            fired.iter().flat_map(|&(transition, _)| &self.program.actions[transition].outputs)
        {
            self.cells[self.model.outputs[output].places.clone()]
                .iter()
                .for_each(|place| place.set(state, 0));
        }
        for &(transition, strength) in fired.iter() {
            for &(place, beta) in &self.rules[transition].arcs {
                place.raise(state, beta.map_or(1, |beta| strength.min(beta)));
            }
        }
        self.start_clocks(state);
    }
}

impl Outcome {
    pub(super) fn begin(&mut self, state: &[u64]) {
        self.state.clear();
        self.state.extend_from_slice(state);
        self.fired.clear();
    }
}

fn classes(program: &Program<'_>, levels: &[f64], whole: bool) -> Classes {
    let (model, stored) = (program.model, program.stored_degrees());
    // A formula compares a place with the level, or under `not` with its complement.
    let mut formula_places =
        model.requirements.iter().flat_map(|requirement| requirement.formula.places());
    let levels = if formula_places.any(|place| !model.places[place].crisp) { levels } else { &[] };
    let complements: Vec<f64> = levels.iter().map(|level| 1.0 - level).collect();
    let reached =
        [&program.deciding_degrees()[..], levels, if whole { &stored[..] } else { &[] }].concat();

    let words = model.words.iter().zip(&program.matched).filter(|&(_, &used)| used);
    let readings = words.flat_map(|(word, _)| word.degrees.iter().copied());
    Classes::split(stored.iter().copied().chain(readings), &reached, &complements)
}
