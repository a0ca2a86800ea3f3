//! From a model to its program: what each transition does, and the order in which a step tries them.

use hashbrown::HashMap;

use super::grades::Grades;
use super::ops::{Bound, Cell, Grade, Test};
use super::{Action, Claim, Clock, Group, Owner, Program, Step, Timer, sorted};
use crate::base::error::Result;
use crate::model::formula::Formula;
use crate::model::{Label, Model, Transition, Trigger};

impl<'m> Program<'m> {
    /// Fails if a sum is too large for a device.
    pub(crate) fn lower(model: &'m Model) -> Result<Self> {
        let (mut clocks, due_clocks, held_clocks) = clocks(model);
        let grades = Grades { model, clocks: &held_clocks, is_for_device: true };
        let mut program = Self::outline(model);
        for action in &mut program.actions {
            action
                .add_condition(&grades)
                .map_err(|error| error.or_at(&action.transition.name.span))?;
        }
        let watching = Grades { is_for_device: false, ..grades };
        let claims = (0..).zip(&model.requirements).map(|(index, of)| {
            Claim::lower(&watching, index, of, &mut clocks)
                .map_err(|error| error.or_at(&of.name.span))
        });
        program.claims = claims.collect::<Result<_>>()?;
        (program.clocks, program.due_clocks) = (clocks, due_clocks);
        program.schedule();
        program.note_lapses();
        program.note_timers();
        program.held_clocks = held_clocks;
        program.routines = program.routines(false)?;
        Ok(program)
    }

    /// Only the arcs and the words, which is all that the paper's token game needs.
    pub(crate) fn outline(model: &'m Model) -> Self {
        let mut program = Self {
            model,
            actions: model
                .transitions
                .iter()
                .map(|transition| Action::lower(model, transition))
                .collect(),
            matched: vec![false; model.words.len()],
            mismatched: vec![false; model.words.len()],
            watched: vec![false; model.words.len()],
            events: vec![Step::default(); model.events.len()],
            words: vec![Step::default(); model.words.len()],
            variables: vec![Step::default(); model.variables.len()],
            conditions: Step::default(),
            timers: Vec::new(),
            readers: vec![Vec::new(); model.variables.len()],
            claims: Vec::new(),
            clocks: Vec::new(),
            due_clocks: 0,
            held_clocks: Vec::new(),
            routines: Default::default(),
        };
        program.note_words();
        program
    }

    fn note_words(&mut self) {
        let model = self.model;
        self.actions
            .iter()
            .flat_map(|action| &action.words)
            .for_each(|&word| self.matched[word] = true);
        let helds = model.helds.iter().filter(|held| held.can_be_due).map(|held| &held.formula);
        for formula in model.transitions.iter().flat_map(|of| &of.condition).chain(helds) {
            note_signs(formula, [&mut self.matched, &mut self.mismatched]);
        }
        for atom in model.requirements.iter().flat_map(|of| model.atoms(&of.formula)) {
            if let Formula::Word(word) = *atom {
                self.watched[word] = true;
            }
        }
        for (index, word) in model.words.iter().enumerate() {
            // A fuzzy reading's mismatch is worked out from its match, and a supervisor may test either.
            let is_needed =
                self.mismatched[index] || self.watched[index] && !model.controllable.is_empty();
            self.matched[index] |= is_needed && !model.variables[word.variable].is_numeric;
            self.watched[index] |= self.matched[index];
        }
    }

    /// Switches first, each alone. Then groups, placed by their first member in the whole file.
    fn schedule(&mut self) {
        let mut first_members: HashMap<&[usize], usize> = HashMap::new();
        let ranks: Vec<(bool, usize)> = (0..)
            .zip(&self.actions)
            .map(|(index, action)| match action.is_switch() {
                true => (false, index),
                false => (true, *first_members.entry(&action.transition.inputs).or_insert(index)),
            })
            .collect();
        let mut order: Vec<usize> = (0..ranks.len()).collect();
        order.sort_by_key(|&index| ranks[index]);

        // The inputs whose readings are readings of each variable.
        let mut sources = vec![Vec::new(); self.variables.len()];
        for input in (0..sources.len()).filter(|&at| self.model.variables[at].is_input()) {
            self.model
                .followers([input])
                .into_iter()
                .for_each(|follower| sources[follower].push(input));
        }
        for index in order {
            let action = &self.actions[index];
            let join = |Step { groups, .. }: &mut Step| match groups.last_mut() {
                Some(group) if ranks[group.members[0]] == ranks[index] => group.members.push(index),
                _ => groups.push(Group::new(action, index)),
            };
            match action.transition.trigger {
                Trigger::On(Label::Event(event)) => join(&mut self.events[event]),
                Trigger::On(Label::Word(word)) => {
                    join(&mut self.words[word]);
                    sources[self.model.words[word].variable]
                        .iter()
                        .for_each(|&at| join(&mut self.variables[at]));
                }
                Trigger::Input(variable) => {
                    self.model.label_words(variable).for_each(|word| join(&mut self.words[word]));
                    sources[variable].iter().for_each(|&at| join(&mut self.variables[at]));
                }
                Trigger::Settling => join(&mut self.conditions),
                Trigger::After(ms) => {
                    self.timers.push(Timer { ms, group: Group::new(action, index) })
                }
            }
        }
    }

    fn note_lapses(&mut self) {
        for step in self.events.iter_mut().chain(&mut self.variables).chain([&mut self.conditions])
        {
            let offered =
                step.groups.iter().flat_map(|group| &group.members).map(|&at| &self.actions[at]);
            let outputs =
                offered.filter(|action| !action.is_switch()).flat_map(|rule| &rule.outputs);
            step.lapsing = sorted(outputs.copied().filter(|&at| !self.model.outputs[at].holds));
        }
        // A word offers all the rules of its variable, though it matches only its own.
        for (step, word) in self.words.iter_mut().zip(&self.model.words) {
            step.lapsing.clone_from(&self.variables[word.variable].lapsing);
        }
    }

    fn note_timers(&mut self) {
        let mut waiting = vec![Vec::new(); self.model.places.len()];
        for (index, timer) in self.timers.iter().enumerate() {
            let action = &self.actions[timer.group.members[0]];
            action
                .inputs()
                .chain(action.watched.iter().copied())
                .for_each(|place| waiting[place].push(index));
            for variable in sorted(
                action.matches().cells().into_iter().filter_map(|cell| self.variable_of(cell)),
            ) {
                self.readers[variable].push(index);
            }
        }
        for action in &mut self.actions {
            let moved = action.taken.iter().copied().chain(action.arcs().map(|(place, _)| place));
            action.timers = sorted(moved.flat_map(|place| &waiting[place]).copied());
        }
    }
}

/// Marks the words in a formula: the first list those under no `not`, or under two.
fn note_signs(formula: &Formula, [plain, negated]: [&mut Vec<bool>; 2]) {
    match formula {
        Formula::Word(word) => plain[*word] = true,
        Formula::Not(inner) => note_signs(inner, [negated, plain]),
        Formula::And(terms) | Formula::Or(terms) => {
            terms.iter().for_each(|term| note_signs(term, [plain, negated]))
        }
        _ => {}
    }
}

/// Every clock but those of `lasts`, how many of them a device has, and which is each `held`'s.
fn clocks(model: &Model) -> (Vec<Clock>, usize, Vec<usize>) {
    let timers = model.transitions.iter().zip(0..).filter_map(|(of, at)| match of.trigger {
        Trigger::After(ms) => Some((ms, Owner::Transition(at))),
        _ => None,
    });
    let timeouts = model
        .variables
        .iter()
        .zip(0..)
        .filter_map(|(of, at)| Some((of.timeout?, Owner::Timeout(at))));
    let mut clocks: Vec<Clock> =
        timers.chain(timeouts).map(|(ms, owner)| Clock { ms: ms.into(), owner }).collect();
    let due = clocks.len() + model.helds.iter().filter(|held| held.can_be_due).count();
    let mut held_clocks = vec![0; model.helds.len()];
    for (_, index) in sorted(model.helds.iter().map(|held| !held.can_be_due).zip(0..)) {
        held_clocks[index] = clocks.len();
        clocks.push(Clock { ms: model.helds[index].ms.into(), owner: Owner::Held(index) });
    }
    (clocks, due, held_clocks)
}

impl<'m> Action<'m> {
    fn add_condition(&mut self, grades: &Grades<'_>) -> Result<()> {
        let Some(condition) = &self.transition.condition else { return Ok(()) };
        let grade = grades.of(condition)?;
        self.strength = Grade::least([self.strength.clone(), grade.if_positive()]);
        self.matching = Grade::least([self.matching.clone(), grade]);
        for atom in grades.model.atoms(condition) {
            match *atom {
                Formula::Place(place) => self.watched.push(place),
                Formula::Group(group) => self.watched.extend(&grades.model.groups[group].members),
                _ => {}
            }
        }
        Ok(())
    }

    /// All of a transition but its `condition`, which a plain net's do not have.
    pub(crate) fn lower(model: &Model, transition: &'m Transition) -> Self {
        let inputs = sorted(model.entries(transition).flatten().copied());
        let (read, taken) =
            inputs.into_iter().partition(|&place| model.only_reads(transition, place));
        let words = sorted(transition.conditions());
        let has_value = match transition.trigger {
            Trigger::Input(variable) if !model.variables[variable].is_input() => {
                Some(Grade::Crisp(Test::is_set(Cell::Known(variable))))
            }
            _ => None,
        };
        let matching =
            Grade::least(words.iter().map(|&word| Grade::Of(Cell::Match(word))).chain(has_value));
        let reaches = |&place: &usize| match model.places[place].crisp {
            true => Test::is_marked(place),
            false => Test::Reaches(Cell::Place(place), Bound::of(transition.threshold)),
        };
        let fuzzy = transition.inputs.iter().filter(|&&place| !model.places[place].crisp);
        let fuzzy = fuzzy.map(|&place| Grade::Of(Cell::Place(place)));
        let arcs = transition
            .arcs
            .iter()
            .copied()
            .filter(|&(place, _)| !model.only_reads(transition, place));
        let (drives, puts): (Vec<_>, Vec<_>) =
            arcs.partition(|&(place, _)| model.places[place].output.is_some());
        let graded =
            |(place, beta): (usize, f64)| (place, (!model.places[place].crisp).then_some(beta));
        let min_match = transition.min_match.unwrap_or(Transition::DEFAULT_MIN_MATCH);
        Self {
            transition,
            words,
            enabled: Test::all(
                model.entries(transition).map(|entry| Test::any(entry.iter().map(reaches))),
            ),
            strength: Grade::least(fuzzy.chain([matching.if_positive()])),
            matching,
            watched: transition
                .groups
                .iter()
                .flat_map(|&group| &model.groups[group].members)
                .copied()
                .collect(),
            min_match: model.is_switch(transition).then_some(min_match),
            threshold: transition.threshold,
            taken,
            read,
            puts: puts.into_iter().map(graded).collect(),
            outputs: sorted(drives.iter().filter_map(|&(place, _)| model.places[place].output)),
            drives,
            timers: Vec::new(),
        }
    }
}

impl Group {
    fn new(action: &Action<'_>, index: usize) -> Self {
        let (taken, read) = (action.taken.clone(), action.read.clone());
        Self { members: vec![index], taken, read, min_match: action.min_match }
    }
}
