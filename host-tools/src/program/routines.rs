//! What a controller does at its start, for each input, when something is due, and to settle.

use super::arithmetic::{all_known, is_known, round};
use super::facts::Facts;
use super::grades::Grades;
use super::ops::{Cell, Grade, Op, Test};
use super::step::{Lowering, Scratch};
use super::{Arrival, ClockId, Owner, Program, Step, sorted};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::text::Span;
use crate::model::sum::Sum;

/// `settle` runs after each of the others.
#[derive(Default)]
pub(crate) struct Routines {
    /// Runs on the initial marking, with every other cell at 0.
    pub(crate) start: Vec<Op>,
    pub(crate) events: Vec<Vec<Op>>,
    /// Runs once the input's position, or if the variable is not numeric its matches, are written.
    pub(crate) variables: Vec<Vec<Op>>,
    /// For a word from `words`, a shorter way to do what its variable's routine does.
    pub(crate) words: Vec<Vec<Op>>,
    /// Runs once its readings are written.
    pub(crate) samples: Vec<Vec<Op>>,
    /// Each runs if its clock has run out, after `due` and its settling, and before a settling of its own.
    pub(crate) ticks: Vec<Vec<Op>>,
    /// Runs once the clocks that have run out are marked so, unless they are all ticks'.
    pub(crate) due: Vec<Op>,
    pub(crate) settle: Vec<Op>,
    /// Works out again all that follows from the values of inputs and stored variables.
    pub(crate) follow: Vec<Op>,
    /// The most scratch cells that any of them uses.
    pub(crate) scratch: usize,
}

impl Routines {
    /// Those that a device runs.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Vec<Op>> {
        [&self.start, &self.due, &self.settle]
            .into_iter()
            .chain(&self.events)
            .chain(&self.variables)
            .chain(&self.samples)
            .chain(&self.ticks)
    }

    pub(crate) fn for_arrival(&self, arrival: &Arrival) -> &[Op] {
        arrival.sample.map_or(&self.variables[arrival.variables[0]], |sample| &self.samples[sample])
    }
}

impl Program<'_> {
    pub(super) fn routines(&self, checks_passes: bool) -> Result<Routines> {
        let grades = &self.grades();
        let after = |pass: &str, ops: Vec<Op>| match checks_passes.then(|| self.check(&ops)) {
            Some(Err(fault)) => Err(Error::new(format!("after {pass}, {fault}"))),
            Some(Ok(())) | None => Ok(ops),
        };
        let passes = |lowered: Vec<Op>| {
            after(
                "simplifying",
                self.simplified(after("lowering", lowered)?, &mut Facts::default()),
            )
        };
        let (mut most, mut size) = (0, 0);
        let mut routine = |lower: &dyn Fn(&mut Scratch) -> Result<Vec<Op>>| {
            let mut scratch = Scratch::default();
            let ops = passes(lower(&mut scratch)?)?;
            most = scratch.used.max(most);
            Op::for_each(&ops, &mut |_| size += 1);
            limits::OPERATIONS.check(size, &Span::default()).map(|()| ops)
        };
        let mut step = |step: &Step| routine(&|scratch| self.step(step, &[], scratch));
        let events = self.events.iter().map(&mut step).collect::<Result<_>>()?;
        let words = self.words.iter().zip(&self.model.words);
        let words = words.map(|(index, word)| {
            routine(&|scratch| match self.model.variables[word.variable].is_numeric {
                true => Ok(Vec::new()),
                false => self.step(index, &self.timers_reading(vec![word.variable]), scratch),
            })
        });
        let words = words.collect::<Result<_>>()?;
        let samples = self.samples.iter().zip(&self.model.samples);
        let samples = samples
            .map(|(step, sample)| routine(&|scratch| self.arrive(&sample.variables, step, scratch)))
            .collect::<Result<_>>()?;
        let ticks = self.ticks.iter().zip(self.clocks.ticks()).map(|(step, clock)| {
            routine(&|scratch| {
                Ok([vec![Op::Stop(clock), Op::Start(clock)], self.step(step, &[], scratch)?]
                    .concat())
            })
        });
        let ticks = ticks.collect::<Result<_>>()?;
        let variables =
            (0..self.variables.len()).map(|at| routine(&|scratch| self.input(at, scratch)));
        Ok(Routines {
            variables: variables.collect::<Result<_>>()?,
            due: routine(&|scratch| self.due(scratch))?,
            settle: routine(&|scratch| self.settle(grades, scratch))?,
            start: passes(self.start()?)?,
            follow: self.follow()?,
            events,
            words,
            samples,
            ticks,
            scratch: most,
        })
    }

    fn step(&self, step: &Step, timers: &[usize], scratch: &mut Scratch) -> Result<Vec<Op>> {
        Lowering::new(self, step, scratch).lower(timers)
    }

    fn start(&self) -> Result<Vec<Op>> {
        let mut ops = Vec::new();
        for (index, variable) in self.model.variables.iter().enumerate() {
            if let Some(position) = variable.initial {
                let value = Sum::number(variable.grid().value(position));
                ops.extend([
                    round(&self.grades(), &value, index, Cell::Position(index))?,
                    Op::Number(Cell::Known(index), 1),
                ]);
                ops.extend(self.timeout_of(index).map(Op::Start));
            } else if !variable.is_numeric {
                ops.extend(self.if_matched(index, Op::Unmatch));
            }
        }
        ops.extend(self.follow()?);
        let outputs = (0..).zip(&self.model.outputs).filter(|(_, output)| output.is_kept());
        ops.extend(outputs.map(|(output, _)| Op::Default(output)));
        // With flags, the first pass starts the timers.
        ops.extend(
            (0..self.timers.len())
                .filter(|_| self.model.flags.is_empty())
                .flat_map(|timer| self.update_timer(timer)),
        );
        ops.extend(self.clocks.ticks().map(Op::Start));
        Ok(ops)
    }

    fn follow(&self) -> Result<Vec<Op>> {
        let all = || (0..).zip(&self.model.variables);
        let rematched = all().filter(|(_, declaration)| {
            declaration.is_numeric && declaration.definition().is_none()
        });
        let rematched = rematched.flat_map(|(variable, _)| self.rematch(variable)).collect();
        Ok([rematched, self.derive(all().map(|(variable, _)| variable).collect())?].concat())
    }

    /// The clock that takes a variable's value away.
    fn timeout_of(&self, variable: usize) -> Option<ClockId> {
        let declaration = &self.model.variables[variable];
        self.clocks.find(Owner::Timeout(
            declaration
                .timeout
                .and(declaration.sample)
                .map_or(variable, |at| self.model.samples[at].variables[0]),
        ))
    }

    fn input(&self, variable: usize, scratch: &mut Scratch) -> Result<Vec<Op>> {
        let declaration = &self.model.variables[variable];
        match declaration.is_input() && declaration.sample.is_none() {
            true => self.arrive(&[variable], &self.variables[variable], scratch),
            false => Ok(Vec::new()),
        }
    }

    /// What follows new readings of some variables.
    fn arrive(&self, variables: &[usize], step: &Step, scratch: &mut Scratch) -> Result<Vec<Op>> {
        let (mut ops, first) = (Vec::new(), &self.model.variables[variables[0]]);
        // An arrival has written whether each has a value.
        let is_told = first.is_always_known || self.arrival_of(variables[0]).is_some();
        for &variable in variables.iter().filter(|_| first.is_numeric) {
            ops.extend((!is_told).then_some(Op::Number(Cell::Known(variable), 1)));
            let may_fail = self.model.variables[variable].may_fail;
            ops.extend(if may_fail {
                self.rematch(variable)
            } else {
                self.if_matched(variable, Op::Match)
            });
        }
        if let Some(clock) = self.timeout_of(variables[0]) {
            let stops = first.may_fail && first.sample.is_none();
            ops.push(Op::Stop(clock));
            ops.extend(Op::when(
                if stops { is_known(self.model, variables[0]) } else { Test::TRUE },
                vec![Op::Start(clock)],
            ));
        }
        ops.extend(self.derive(variables.to_vec())?);
        ops.extend(self.step(step, &self.timers_reading(variables.to_vec()), scratch)?);
        Ok(ops)
    }

    /// Brings each flag up to date, and then the timers.
    fn pass(&self, grades: &Grades<'_>) -> Result<Vec<Op>> {
        let mut ops = Vec::new();
        for flag in &self.model.flags {
            let holds = |formula| {
                grades
                    .holds(formula)
                    .map_err(|error| error.or_at(&self.model.places[flag.place].name.span))
            };
            let (place, clears) = (Cell::Place(flag.place), holds(&flag.clear)?);
            // Most of the time a flag is empty, and that is the quicker test.
            let clears = if clears == Test::TRUE {
                clears
            } else {
                Test::all([Test::is_marked(flag.place), clears])
            };
            ops.extend(Op::either(
                holds(&flag.raise)?,
                vec![Op::Keep(place, Grade::ONE)],
                Op::when(clears, vec![Op::Empty(place, 1)]),
            ));
        }
        let timers = (0..self.timers.len()).filter(|_| !self.model.flags.is_empty());
        Ok(ops.into_iter().chain(timers.flat_map(|timer| self.update_timer(timer))).collect())
    }

    fn due(&self, scratch: &mut Scratch) -> Result<Vec<Op>> {
        let mut ops = Vec::new();
        for (index, clock) in self.clocks.iter() {
            let Owner::Timeout(variable) = clock.owner else { continue };
            let lost = self.model.timed_out_with(variable);
            let lose = [
                vec![Op::Stop(index)],
                lost.iter().flat_map(|&member| self.lose(member)).collect(),
                self.derive(lost)?,
            ];
            ops.extend(Op::when(Test::is_set(Cell::Expired(index)), lose.concat()));
        }
        let groups = self.timers.iter().map(|timer| timer.group.clone()).collect();
        let timers: Vec<usize> = (0..self.timers.len()).collect();
        let mut step = self.step(&Step { lapsing: Vec::new(), groups }, &timers, scratch)?;
        // Any other timer that is due fires, or loses a place to one that does.
        let may_stay_due = timers.into_iter().filter(|&timer| {
            let transition = self.actions[self.timers[timer].group.members[0]].transition;
            !transition.groups.is_empty() || transition.guard().is_some()
        });
        let again = Op::when(
            Test::any(may_stay_due.map(ClockId::for_timer).map(Cell::Expired).map(Test::is_set)),
            vec![Op::Again],
        );
        if !again.is_empty() {
            step = vec![Op::Repeat([step, again].concat())];
        }
        Ok([ops, step].concat())
    }

    fn settle(&self, grades: &Grades<'_>, scratch: &mut Scratch) -> Result<Vec<Op>> {
        let (switches, rules): (Vec<_>, Vec<_>) =
            self.conditions.groups.iter().cloned().partition(|group| group.min_match.is_some());
        let (mut lowered, mut most) = (Vec::new(), 0);
        for group in switches {
            let (step, mut alone) =
                (Step { lapsing: Vec::new(), groups: vec![group] }, Scratch::default());
            lowered.push(Lowering::new(self, &step, &mut alone).single()?);
            most = most.max(alone.used);
        }
        let (mut ops, flags) = self.fire_in_turn(self.pass(grades)?, lowered, most);
        ops.extend(self.step(
            &Step { lapsing: self.conditions.lapsing.clone(), groups: rules },
            &[],
            scratch,
        )?);
        scratch.used = scratch.used.max(most + flags);
        for (held, _) in self.model.helds.iter().enumerate().filter(|(_, held)| held.can_be_due) {
            ops.extend(Op::count_while(grades.counts(held)?, grades.clocks[held]));
        }
        Ok(ops)
    }

    fn if_matched(&self, variable: usize, op: fn(usize) -> Op) -> Vec<Op> {
        let is_used = |word: usize| self.watched[word] || self.mismatched[word];
        self.model.variables[variable]
            .words
            .clone()
            .any(is_used)
            .then(|| op(variable))
            .into_iter()
            .collect()
    }

    fn lose(&self, variable: usize) -> Vec<Op> {
        let cells =
            [Cell::Known(variable), Cell::Position(variable)].map(|cell| Op::Number(cell, 0));
        [cells.to_vec(), self.if_matched(variable, Op::Unmatch)].concat()
    }

    pub(super) fn rematch(&self, variable: usize) -> Vec<Op> {
        let [known, unknown] = [Op::Match, Op::Unmatch].map(|op| self.if_matched(variable, op));
        Op::either(is_known(self.model, variable), known, unknown)
    }

    /// Brings up to date the derived variables that follow some that have changed.
    pub(super) fn derive(&self, changed: Vec<usize>) -> Result<Vec<Op>> {
        let mut ops = Vec::new();
        for variable in self.followers(changed) {
            let declaration = &self.model.variables[variable];
            let Some(sum) = declaration.definition() else { continue };
            let value = round(&self.grades(), sum, variable, Cell::Position(variable))
                .map_err(|error| error.or_at(&declaration.name.span))?;
            let known = [
                vec![value, Op::Number(Cell::Known(variable), 1)],
                self.if_matched(variable, Op::Match),
            ];
            ops.extend(Op::either(
                all_known(&self.grades(), sum)?,
                known.concat(),
                self.lose(variable),
            ));
        }
        Ok(ops)
    }

    fn followers(&self, changed: Vec<usize>) -> Vec<usize> {
        if changed.is_empty() { changed } else { self.model.followers(changed) }
    }

    /// The timers whose `when` depends on some variables.
    pub(super) fn timers_reading(&self, changed: Vec<usize>) -> Vec<usize> {
        sorted(
            self.followers(changed)
                .into_iter()
                .flat_map(|variable| &self.readers[variable])
                .copied(),
        )
    }

    pub(super) fn update_timer(&self, timer: usize) -> Vec<Op> {
        Op::count_while(self.runs_while(timer), ClockId::for_timer(timer))
    }

    pub(super) fn runs_while(&self, timer: usize) -> Test {
        self.actions[self.timers[timer].group.members[0]].is_ready()
    }

    /// The places of each entry in a timer's `from`.
    pub(super) fn entries_of(&self, timer: usize) -> impl Iterator<Item = &[usize]> {
        self.model.entries(self.actions[self.timers[timer].group.members[0]].transition)
    }

    pub(super) fn timer_of(&self, action: usize) -> usize {
        self.timers.partition_point(|timer| timer.group.members[0] < action)
    }
}
