//! One step as operations.
//!
//! Every test sees the state from before the step, and fails on a place that was taken. Emptying a
//! place as it is taken does both, unless a group or a `when` reads it: then a flag stands in until
//! the end. New tokens and values wait for the end too. Outputs need not, because nothing reads them.

use std::collections::{BTreeMap, BTreeSet};

use super::arithmetic::{all_known, round};
use super::lower::places_in;
use super::ops::{Bound, Cell, Grade, Op, Shortcut, Test};
use super::rule_table::RuleTable;
use super::{Action, ClockId, Group, Program, Step, sorted};
use crate::base::error::Result;
use crate::model::sum::Sum;
use crate::model::{Terms, Trigger};

/// Hands out the scratch cells of one routine.
#[derive(Default)]
pub(super) struct Scratch {
    pub(super) used: usize,
}

impl Scratch {
    pub(super) fn cell(&mut self) -> Cell {
        self.used += 1;
        Cell::Scratch(self.used - 1)
    }
}

pub(super) struct Lowering<'a> {
    program: &'a Program<'a>,
    step: &'a Step,
    scratch: &'a mut Scratch,
    /// The step offers one switch, so nothing has to be remembered or to wait.
    is_single: bool,
    /// The places that are emptied at the end, each with its flag once it may have been taken.
    late: BTreeMap<usize, Option<Cell>>,
    /// For each output that may be marked, how many actions may mark it, and its flag.
    marks: BTreeMap<usize, (usize, Option<Cell>)>,
    /// The outputs that a table of rules marks.
    tabled: BTreeSet<usize>,
    /// What the only switch has passed by the time that it fires.
    passed: Test,
    puts: Vec<Op>,
    /// In order of priority.
    sets: Vec<(Test, usize, &'a Sum)>,
    /// What gives variables the values that have been worked out.
    commits: Vec<Op>,
}

impl<'a> Lowering<'a> {
    pub(super) fn new(program: &'a Program<'a>, step: &'a Step, scratch: &'a mut Scratch) -> Self {
        let is_single = matches!(&step.groups[..], [group] if group.min_match.is_some());
        let (late, marks, tabled) = Default::default();
        let mut lowering = Self {
            program,
            step,
            scratch,
            is_single,
            late,
            marks,
            tabled,
            passed: Test::TRUE,
            puts: Vec::new(),
            sets: Vec::new(),
            commits: Vec::new(),
        };
        for &output in lowering.actions().flat_map(|action| &action.outputs) {
            lowering.marks.entry(output).or_default().0 += 1;
        }
        if !is_single {
            let read = lowering.actions().flat_map(|action| &action.watched).copied();
            let shared =
                lowering.shared_entries().into_iter().flat_map(|(_, entry)| entry).copied();
            lowering.late = read.chain(shared).map(|place| (place, None)).collect();
        }
        lowering
    }

    fn actions(&self) -> impl Iterator<Item = &'a Action<'a>> + use<'a> {
        let program = self.program;
        self.step.groups.iter().flat_map(|group| &group.members).map(|&at| &program.actions[at])
    }

    /// The timers that the step's own firings may start or stop.
    fn touched_timers(&self) -> Vec<usize> {
        let set = self
            .actions()
            .flat_map(|action| &action.transition.sets)
            .map(|(variable, _)| *variable);
        let moved = self.actions().flat_map(|action| &action.timers).copied();
        sorted(moved.chain(self.program.timers_reading(set.collect())))
    }

    /// The groups in timers' `from` that only several firings together can take.
    fn shared_entries(&self) -> Vec<(usize, &'a [usize])> {
        let taken: BTreeSet<usize> =
            self.actions().flat_map(|action| &action.taken).copied().collect();
        let takes_part = |entry: &[usize], action: &Action<'_>| {
            (1..entry.len())
                .contains(&entry.iter().filter(|place| action.taken.contains(place)).count())
        };
        let entries = self.touched_timers().into_iter().flat_map(|timer| {
            self.program
                .entries_of(timer)
                .filter(|entry| entry.len() > 1)
                .map(move |entry| (timer, entry))
        });
        entries
            .filter(|(_, entry)| entry.iter().all(|place| taken.contains(place)))
            .filter(|(_, entry)| self.actions().any(|action| takes_part(entry, action)))
            .collect()
    }

    /// `timers` are looked at even if nothing fires.
    pub(super) fn lower(mut self, timers: &[usize]) -> Result<Vec<Op>> {
        let (program, first) = (self.program, self.scratch.used);
        let touched: Vec<usize> =
            self.touched_timers().into_iter().filter(|timer| !timers.contains(timer)).collect();
        let mut ops: Vec<Op> =
            self.step.lapsing.iter().map(|&output| self.empty_output(output)).collect();
        if self.is_single {
            let (test, effects) = self.lower_single(&touched)?;
            ops.extend(Op::when(test, effects));
        } else {
            let groups = self.step.groups.iter().flat_map(|group| self.group(group)).collect();
            ops.extend(self.gathering(groups));
            let flags = self.scratch.used - first;
            ops.splice(..0, (flags > 0).then_some(Op::Empty(Cell::Scratch(first), flags)));
            ops.extend(self.finish(&touched)?);
        }
        ops.extend(timers.iter().flat_map(|&timer| program.update_timer(timer)));
        Ok(ops)
    }

    fn gathering(&self, groups: Vec<Op>) -> Vec<Op> {
        const MOST_PLACES: usize = 16;
        let outputs = self.marks.iter().filter_map(|(&output, &(markers, flag))| {
            let is_small = self.program.model.outputs[output].places.len() <= MOST_PLACES;
            (markers > 1 && is_small && !self.tabled.contains(&output)).then_some((output, flag?))
        });
        match outputs.collect::<Vec<_>>() {
            outputs if outputs.is_empty() => groups,
            outputs => vec![Op::Shortcut(Shortcut::Gathering(outputs).into(), groups)],
        }
    }

    /// Whether the only switch fires, and what it does then.
    pub(super) fn single(mut self) -> Result<(Test, Vec<Op>)> {
        self.lower_single(&self.touched_timers())
    }

    fn lower_single(&mut self, timers: &[usize]) -> Result<(Test, Vec<Op>)> {
        let group = &self.step.groups[0];
        self.passed = self.switch_test(group.members[0]);
        let mut effects =
            [self.fire(group.members[0]), self.stage_early()?, self.take(group), self.finish(&[])?]
                .concat();
        let action = &self.program.actions[group.members[0]];
        let afterwards = |atom: &Test| {
            let Test::Reaches(Cell::Place(place), _) = *atom else { return None };
            action
                .transition
                .marks(place)
                .then_some(true)
                .or(action.taken.contains(&place).then_some(false))
        };
        effects.extend(timers.iter().flat_map(|&timer| {
            Op::count_while(
                self.program.runs_while(timer).given(&afterwards),
                ClockId::for_timer(timer),
            )
        }));
        Ok((self.passed.clone(), effects))
    }

    fn is_free(&self, group: &Group) -> Test {
        let flags = group.inputs().filter_map(|place| *self.late.get(&place)?);
        Test::all(flags.map(|flag| Test::is_set(flag).negated()))
    }

    fn switch_test(&self, index: usize) -> Test {
        let action = &self.program.actions[index];
        let is_due = matches!(action.transition.trigger, Trigger::After(_))
            .then(|| Test::is_set(Cell::Expired(ClockId::for_timer(self.program.timer_of(index)))));
        Test::all(is_due.into_iter().chain([action.is_ready()]))
    }

    fn group(&mut self, group: &Group) -> Vec<Op> {
        let (actions, is_free) = (&self.program.actions, self.is_free(group));
        if group.min_match.is_some() {
            let test = Test::all([self.switch_test(group.members[0]), is_free]);
            return Op::when(test, [self.fire(group.members[0]), self.take(group)].concat());
        }
        // The members that match fire as one, so each of them must reach its threshold.
        let members = || group.members.iter().map(|&member| &actions[member]);
        let thresholds = members().filter(|member| member.threshold.is_some());
        let thresholds = thresholds
            .map(|member| Test::any([member.matches().negated(), member.enabled.clone()]));
        let enabled =
            Test::all(group.inputs().map(Test::is_marked).chain(thresholds).chain([is_free]));

        let has_fired = (!group.taken.is_empty()).then(|| self.scratch.cell());
        let (mut rows, mut rest) = (Vec::new(), &group.members[..]);
        while let Some(&first) = rest.first() {
            let (count, test, effects) = match self.program.rule_table(group, rest) {
                Some((table, guard)) => {
                    (table.places.len(), guard.clone(), vec![self.table(table, &guard)])
                }
                None => (1, actions[first].matches(), self.fire(first)),
            };
            rows.push((test.conjuncts().to_vec(), effects));
            rest = &rest[count..];
        }
        rows.iter_mut()
            .for_each(|(_, effects)| effects.extend(has_fired.map(|flag| Op::Number(flag, 1))));
        let mut ops = nested(&mut rows, 0);
        ops.extend(
            has_fired.into_iter().flat_map(|flag| Op::when(Test::is_set(flag), self.take(group))),
        );
        Op::when(enabled, ops)
    }

    /// `guard` is what all its rules ask for, and has been tested.
    fn table(&mut self, table: RuleTable, guard: &Test) -> Op {
        let row = |rule: usize| {
            let mut tests = self.program.actions[rule].matches().conjuncts().to_vec();
            tests.retain(|kept| !guard.conjuncts().contains(kept));
            (tests, self.fire(rule))
        };
        let mut rows: Vec<_> = (table.first..).take(table.places.len()).map(row).collect();
        let is_alone = self.marks[&table.output].0 == table.places.len()
            && !self.program.model.outputs[table.output].is_kept()
            && !self.step.lapsing.contains(&table.output);
        let before = match is_alone {
            true => vec![self.empty_output(table.output)],
            false => self.mark_output(table.output),
        };
        self.tabled.insert(table.output);
        Op::Shortcut(Shortcut::Table(table, before).into(), nested(&mut rows, 0))
    }

    /// What a firing does at once. The rest is noted for the end.
    fn fire(&mut self, index: usize) -> Vec<Op> {
        let action = &self.program.actions[index];
        let mut ops = vec![Op::Fire(index)];
        action.outputs.iter().for_each(|&output| ops.extend(self.mark_output(output)));
        let capped =
            |strength: &Grade, beta| Grade::least([strength.clone(), Grade::Constant(beta)]);
        ops.extend(
            action.drives.iter().map(|&(place, beta)| {
                Op::Raise(Cell::Place(place), capped(&action.strength, beta))
            }),
        );

        let weighed =
            action.outputs.iter().filter(|&&at| self.program.model.outputs[at].inference.is_some());
        ops.extend(weighed.map(|&output| Op::Weigh { transition: index, output }));

        let mut strength = action.strength.clone();
        let has_fired = if strength != Grade::ONE
            && action.puts.iter().any(|(_, beta)| beta.is_some())
        {
            let kept = self.scratch.cell();
            ops.push(Op::Keep(kept, std::mem::replace(&mut strength, Grade::Of(kept))));
            Test::Reaches(kept, Bound::POSITIVE)
        } else if self.is_single || action.puts.is_empty() && action.transition.sets.is_empty() {
            Test::TRUE
        } else {
            let flag = self.scratch.cell();
            ops.push(Op::Number(flag, 1));
            Test::is_set(flag)
        };
        let has_fired = if self.is_single { Test::TRUE } else { has_fired };
        let puts = action.puts.iter().map(|&(place, beta)| match beta {
            Some(beta) => Op::Raise(Cell::Place(place), capped(&strength, beta)),
            None => Op::Keep(Cell::Place(place), Grade::ONE),
        });
        self.puts.extend(Op::when(has_fired.clone(), puts.collect()));
        self.sets.extend(
            action
                .transition
                .sets
                .iter()
                .map(|(variable, sum)| (has_fired.clone(), *variable, sum)),
        );

        // Alone, it need not stop a timer that it leaves disabled.
        let restarts = |entry: &[usize]| {
            entry.iter().all(|place| action.taken.contains(place))
                && (!self.is_single || action.puts.iter().any(|(place, _)| entry.contains(place)))
        };
        let restarted =
            action.timers.iter().filter(|&&timer| self.program.entries_of(timer).any(restarts));
        ops.extend(restarted.map(|&timer| Op::Stop(ClockId::for_timer(timer))));
        ops
    }

    fn take(&mut self, group: &Group) -> Vec<Op> {
        let mut ops = Vec::new();
        for &place in &group.taken {
            match (self.late.get_mut(&place), ops.last_mut()) {
                (Some(flag), _) => {
                    ops.push(Op::Number(*flag.get_or_insert_with(|| self.scratch.cell()), 1))
                }
                (None, Some(Op::Empty(Cell::Place(first), count))) if *first + *count == place => {
                    *count += 1
                }
                (None, _) => ops.push(Op::Empty(Cell::Place(place), 1)),
            }
        }
        ops
    }

    fn empty_output(&self, output: usize) -> Op {
        let places = &self.program.model.outputs[output].places;
        Op::Empty(Cell::Place(places.start), places.len())
    }

    /// The first firing in a step to mark an output empties it.
    fn mark_output(&mut self, output: usize) -> Vec<Op> {
        let empty = self.empty_output(output);
        let is_kept = self.program.model.outputs[output].is_kept();
        match self.marks.get_mut(&output) {
            _ if self.step.lapsing.contains(&output) => Vec::new(),
            Some((markers, flag)) if *markers > 1 || is_kept && !self.is_single => {
                let flag = *flag.get_or_insert_with(|| self.scratch.cell());
                Op::when(Test::is_set(flag).negated(), vec![Op::Number(flag, 1), empty])
            }
            _ => vec![empty],
        }
    }

    fn finish(&mut self, timers: &[usize]) -> Result<Vec<Op>> {
        let mut ops = self.stage_early()?;
        let is_taken = |place: &usize| {
            self.late.get(place).copied().flatten().map_or(Test::FALSE, Test::is_set)
        };
        for (timer, entry) in self.shared_entries() {
            ops.extend(Op::when(
                Test::all(entry.iter().map(is_taken)),
                vec![Op::Stop(ClockId::for_timer(timer))],
            ));
        }
        ops.extend(
            self.late.keys().flat_map(|place| {
                Op::when(is_taken(place), vec![Op::Empty(Cell::Place(*place), 1)])
            }),
        );
        ops.append(&mut self.puts);
        for output in sorted(self.marks.keys().chain(&self.step.lapsing).copied()) {
            let flag = self.marks.get(&output).and_then(|&(_, flag)| flag);
            ops.extend(Op::when(flag.map_or(Test::TRUE, Test::is_set), self.blend(output)?));
        }
        ops.extend(self.set_variables(false)?);
        ops.append(&mut self.commits);
        ops.extend(timers.iter().flat_map(|&timer| self.program.update_timer(timer)));
        Ok(ops)
    }

    fn blend(&self, index: usize) -> Result<Vec<Op>> {
        let output = &self.program.model.outputs[index];
        let sums = match &output.terms {
            Terms::Sums(sums) => &sums[..],
            _ if output.is_kept() => &[],
            _ => return Ok(Vec::new()),
        };
        let is_marked = self
            .step
            .lapsing
            .contains(&index)
            .then(|| Test::any(output.places.clone().map(Test::is_marked)));
        let levels = output.places.clone().zip(sums);
        let have_values = levels.map(|(place, sum)| {
            Ok(Test::any([
                Test::is_marked(place).negated(),
                all_known(&self.program.grades(), sum)?,
            ]))
        });
        let have_values = have_values.collect::<Result<Vec<_>>>()?.into_iter();
        Ok(Op::either(
            Test::all(have_values.chain(is_marked)),
            vec![Op::Blend(index)],
            vec![Op::Default(index)],
        ))
    }

    /// A `set` that names places sees them as they were, so it is worked out before any changes.
    fn stage_early(&mut self) -> Result<Vec<Op>> {
        let mut conditions = self.sets.iter().flat_map(|(.., sum)| sum.conditions());
        match conditions.any(|condition| !places_in(self.program.model, condition).is_empty()) {
            true => self.set_variables(true),
            false => Ok(Vec::new()),
        }
    }

    /// A value waits in scratch cells if another sum reads its variable, or also sets it.
    fn set_variables(&mut self, must_wait: bool) -> Result<Vec<Op>> {
        let (program, sets) = (self.program, std::mem::take(&mut self.sets));
        let variables = sorted(sets.iter().map(|&(_, variable, _)| variable));
        let (mut ops, mut commits) = (Vec::new(), Vec::new());
        for &variable in &variables {
            let writes: Vec<_> =
                sets.iter().filter(|&&(_, target, _)| target == variable).collect();
            let is_read = sets.iter().any(|(_, target, sum)| {
                *target != variable && sum.variables().any(|at| at == variable)
            });
            let cells = [Cell::Known(variable), Cell::Position(variable)];
            let waits = must_wait || is_read || writes.len() > 1;
            let staged = if waits { cells.map(|_| self.scratch.cell()) } else { cells };
            let high =
                (waits && program.model.variables[variable].is_wide()).then(|| self.scratch.cell());
            // Backwards, so that the first has the last word.
            for (has_fired, _, sum) in writes.iter().rev() {
                let mut value =
                    vec![round(&program.grades(), sum, variable, staged[1]).map_err(|error| {
                        error.or_at(&program.model.variables[variable].name.span)
                    })?];
                let stays_known =
                    staged == cells && program.model.variables[variable].is_always_known;
                value.extend((!stays_known).then_some(Op::Number(staged[0], 1)));
                let is_known = all_known(&program.grades(), sum)?
                    .given(&|atom| self.passed.conjuncts().contains(atom).then_some(true));
                let none = staged.into_iter().chain(high).map(|cell| Op::Number(cell, 0)).collect();
                ops.extend(Op::when(has_fired.clone(), Op::either(is_known, value, none)));
            }
            let copies = cells.into_iter().zip(staged).filter(|(into, from)| into != from);
            let commit =
                copies.map(|(into, from)| Op::Copy { into, from }).chain(program.rematch(variable));
            commits.extend(Op::when(
                Test::any(writes.iter().map(|(has_fired, ..)| has_fired.clone())),
                commit.collect(),
            ));
        }
        let has_set = Test::any(sets.iter().map(|(has_fired, ..)| has_fired.clone()));
        self.commits.extend([commits, Op::when(has_set, program.derive(variables)?)].concat());
        Ok(ops)
    }
}

/// Tests once what neighbouring rules all ask for, so that a row of a rule table is skipped whole.
fn nested(mut rows: &mut [(Vec<Test>, Vec<Op>)], depth: usize) -> Vec<Op> {
    const DEEPEST: usize = 8;
    let mut ops = Vec::new();
    while let Some((tests, _)) = rows.first() {
        let run = |test: &Test| rows.iter().take_while(|(tests, _)| tests.contains(test)).count();
        let shared = tests
            .iter()
            .take(DEEPEST)
            .rev()
            .map(|test| (run(test), test))
            .max_by_key(|&(length, _)| length);
        let shared = shared
            .filter(|&(length, _)| length > 1 && depth < DEEPEST)
            .map(|(length, test)| (length, test.clone()));
        let sharing;
        (sharing, rows) = rows.split_at_mut(shared.as_ref().map_or(1, |&(length, _)| length));
        ops.extend(match shared {
            Some((_, test)) => {
                sharing.iter_mut().for_each(|(tests, _)| tests.retain(|kept| *kept != test));
                Op::when(test, nested(sharing, depth + 1))
            }
            None => {
                let (tests, effects) = std::mem::take(&mut sharing[0]);
                Op::when(Test::all(tests), effects)
            }
        });
    }
    ops
}
