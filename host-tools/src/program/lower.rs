//! From a model to its program: what each transition does, and the order in which a step tries them.

use hashbrown::HashMap;

use super::grades::{Grades, Words};
use super::ops::{Bound, Cell, Grade, Test};
use super::{Action, Arrival, Claim, Clocks, Group, Owner, Program, Step, Timer, sorted};
use crate::base::error::{Errors, Result};
use crate::model::formula::Formula;
use crate::model::{Demand, Label, Model, Transition, Trigger};

impl<'m> Program<'m> {
    /// Fails if a sum is too large for a device.
    pub(crate) fn lower(model: &'m Model) -> Result<Self> {
        Self::lower_with(model, false)
    }

    /// Also fails if the checker finds fault with what a pass leaves.
    pub(crate) fn lower_and_check(model: &'m Model) -> Result<Self> {
        Self::lower_with(model, true)
    }

    fn lower_with(model: &'m Model, checks_passes: bool) -> Result<Self> {
        let (mut clocks, held_clocks) = Clocks::new(model);
        crate::reference::check_start(model)?;
        let (mut program, mut errors) = (Self::outline(model), Errors::default());
        let lasts = &program.lasts.clone();
        let grades = Grades { model, lasts, clocks: &held_clocks, words: Words::OnDevice };
        errors.each(&mut program.actions, |action| {
            action.add_condition(&grades).map_err(|error| error.or_at(&action.transition.name.span))
        });
        let watching = Grades { words: Words::Watched, ..grades };
        errors.each(model.demands().enumerate(), |(index, demand)| {
            let claim = Claim::lower(&watching, index, demand, &mut clocks);
            claim
                .map(|claim| program.claims.push(claim))
                .map_err(|error| error.or_at(&demand.name.span))
        });
        errors.finish()?;
        program.assumptions = program.claims.split_off(model.requirements.len());
        program.clocks = clocks;
        program.note_lengths(&grades)?;
        program.note_arrivals(&Grades { words: Words::ByPosition, ..grades })?;
        program.is_pass_unstable = model.flags.iter().any(|flag| {
            let latest = |formula| {
                places_in(model, formula)
                    .into_iter()
                    .filter(|&place| model.places[place].output.is_none())
                    .max()
            };
            latest(&flag.raise) >= Some(flag.place) || latest(&flag.clear) > Some(flag.place)
        });
        program.schedule();
        program.note_lapses();
        program.note_timers();
        program.held_clocks = held_clocks;
        program.routines = program.routines(checks_passes)?;
        Ok(program)
    }

    /// Only the arcs and the words, which is all that the paper's token game needs.
    pub(crate) fn outline(model: &'m Model) -> Self {
        let mut program = Self {
            model,
            declared: super::Declarations::new(model),
            lasts: model
                .variables
                .iter()
                .map(|variable| (variable.universe.len() - 1) as u32)
                .collect(),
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
            samples: vec![Step::default(); model.samples.len()],
            ticks: vec![Step::default(); model.ticks.len()],
            arrivals: Vec::new(),
            is_pass_unstable: false,
            lengths: Default::default(),
            assumptions: Vec::new(),
            timers: Vec::new(),
            readers: vec![Vec::new(); model.variables.len()],
            claims: Vec::new(),
            clocks: Clocks::default(),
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
        for formula in model.device_formulas() {
            note_signs(formula, [&mut self.matched, &mut self.mismatched]);
        }
        let times = model
            .demands()
            .map(|demand| &demand.length)
            .chain(model.helds.iter().map(|held| &held.length));
        let watched =
            model.demands().flat_map(|demand| [&demand.formula].into_iter().chain(&demand.unless));
        for atom in watched
            .chain(times.flatten().flat_map(|time| time.conditions()))
            .flat_map(|formula| model.atoms(formula))
        {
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

    fn note_lengths(&mut self, grades: &Grades<'_>) -> Result<()> {
        let model = self.model;
        for (index, clock) in self.clocks.iter() {
            let (length, name, added) = match clock.owner {
                Owner::Transition(at) => {
                    (&model.transitions[at].length, Some(&model.transitions[at].name), 0)
                }
                Owner::Held(at) => (&model.helds[at].length, None, 0),
                Owner::Requirement(at) if let Some(demand) = model.demands().nth(at) => (
                    &demand.length,
                    Some(&demand.name),
                    i64::from(matches!(demand.demand, Demand::AtMost(_))),
                ),
                Owner::Timeout(_) | Owner::Tick(_) | Owner::Requirement(_) => continue,
            };
            let Some(length) = length else { continue };
            let mut length = grades.length(length).map_err(|error| {
                error.or_at(&name.map(|located| located.span.clone()).unwrap_or_default())
            })?;
            length.constant += added;
            self.lengths.insert(index, length);
        }
        Ok(())
    }

    /// Each `valid` holds already, so only those that name a new reading can come to fail.
    fn note_arrivals(&mut self, grades: &Grades<'_>) -> Result<()> {
        let (model, mut guards) = (self.model, Vec::new());
        for (variable, valid) in
            model.variables.iter().filter_map(|variable| Some((variable, variable.valid.as_ref()?)))
        {
            guards.push((
                model.named_by(valid),
                grades.holds(valid).map_err(|error| error.or_at(&variable.name.span))?,
            ));
        }
        let arrival = |sample: Option<usize>, variables: Vec<usize>| {
            let concerned =
                guards.iter().filter(|(named, _)| named.iter().any(|at| variables.contains(at)));
            Arrival { guard: Test::all(concerned.map(|(_, test)| test.clone())), sample, variables }
        };
        let samples = model
            .samples
            .iter()
            .enumerate()
            .map(|(at, sample)| arrival(Some(at), sample.variables.clone()));
        let alone = model
            .variables
            .iter()
            .enumerate()
            .filter(|(_, variable)| variable.is_input() && variable.sample.is_none());
        let alone = alone.map(|(at, variable)| (variable, arrival(None, vec![at])));
        let alone = alone.filter(|(variable, single)| {
            variable.may_fail || variable.is_wide() || single.guard != Test::TRUE
        });
        self.arrivals = samples.chain(alone.map(|(_, single)| single)).collect();
        Ok(())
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
            let read = self.model.on_variable(action.transition).map_or(&[][..], |on| &sources[on]);
            let sample_of = |&at: &usize| self.model.variables[at].sample;
            read.iter()
                .filter(|at| sample_of(at).is_none())
                .for_each(|&at| join(&mut self.variables[at]));
            sorted(read.iter().filter_map(sample_of))
                .into_iter()
                .for_each(|at| join(&mut self.samples[at]));
            match action.transition.trigger {
                Trigger::On(Label::Event(event)) => join(&mut self.events[event]),
                Trigger::On(Label::Word(word)) => join(&mut self.words[word]),
                Trigger::Input(variable) => {
                    self.model.label_words(variable).for_each(|word| join(&mut self.words[word]));
                }
                Trigger::Sample(sample) => join(&mut self.samples[sample]),
                Trigger::Tick(tick) => join(&mut self.ticks[tick]),
                Trigger::Settling => join(&mut self.conditions),
                Trigger::After(ms) => {
                    self.timers.push(Timer { ms, group: Group::new(action, index) })
                }
            }
        }
    }

    fn note_lapses(&mut self) {
        for step in self
            .events
            .iter_mut()
            .chain(&mut self.variables)
            .chain(&mut self.samples)
            .chain(&mut self.ticks)
            .chain([&mut self.conditions])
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
        atom => {
            for condition in atom.sums().into_iter().flat_map(|sum| sum.conditions()) {
                // Whichever way the comparison stands, its conditions stand as they are written.
                note_signs(condition, [plain, negated]);
                note_signs(condition, [negated, plain]);
            }
        }
    }
}

/// The places that a formula names, alone or in groups.
pub(super) fn places_in(model: &Model, formula: &Formula) -> Vec<usize> {
    let of_atom = |atom: &Formula| match *atom {
        Formula::Place(place) => vec![place],
        Formula::Group(group) => model.groups[group].members.clone(),
        _ => Vec::new(),
    };
    model.atoms(formula).into_iter().flat_map(of_atom).collect()
}

impl<'m> Action<'m> {
    fn add_condition(&mut self, grades: &Grades<'_>) -> Result<()> {
        let in_sets = self.transition.sets.iter().flat_map(|(_, sum)| sum.conditions());
        self.watched.extend(
            in_sets
                .chain(&self.transition.condition)
                .flat_map(|formula| places_in(grades.model, formula)),
        );
        let Some(condition) = &self.transition.condition else { return Ok(()) };
        let grade = grades.grade(condition)?;
        self.strength = Grade::least([self.strength.clone(), grade.if_positive()]);
        self.matching = Grade::least([self.matching.clone(), grade]);
        Ok(())
    }

    /// All of a transition but its `condition`, which a plain net's do not have.
    pub(crate) fn lower(model: &Model, transition: &'m Transition) -> Self {
        let inputs = sorted(model.entries(transition).flatten().copied());
        let (read, taken) =
            inputs.into_iter().partition(|&place| model.only_reads(transition, place));
        let words = sorted(transition.conditions());
        let has_value = match transition.trigger {
            Trigger::Input(variable)
                if !model.variables[variable].is_input() || model.variables[variable].may_fail =>
            {
                Some(Grade::Crisp(Test::is_set(Cell::Known(variable))))
            }
            _ => None,
        };
        let matching =
            Grade::least(words.iter().map(|&word| Grade::Of(Cell::Match(word))).chain(has_value));
        let reaches = |&place: &usize| match model.places[place].crisp {
            true => Test::is_marked(place),
            false => Test::Reaches(Cell::Place(place), Bound::from_threshold(transition.threshold)),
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
