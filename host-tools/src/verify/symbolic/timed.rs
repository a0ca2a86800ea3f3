//! Exact time, at a cost that hardly grows with the milliseconds.
//!
//! A clock that is counted has its milliseconds left in binary, and one move lets any time pass. The
//! others run out whenever they like. A search counts no clock at first. When it finds a path that no
//! real times fit, it counts the clocks that rule that path out, and starts again.

use super::bits::{Bits, width};
use super::encoding::{Key, WATCHER};
use super::execute::Judged;
use super::moves::{History, Move, Path, Relation, Way};
use super::schedule::{self, Beat};
use super::set::{Set, Var};
use super::system::{Clock, System};
use crate::base::cut_off::CutOff;
use crate::program::ops::Cell;
use crate::program::{Claim, ClockId};

/// A system, with the clocks of a claim if that has any.
#[derive(Clone)]
pub(crate) struct Timed<'s> {
    pub(crate) system: &'s System<'s>,
    /// What the claim does after an input, and after time.
    watcher: Option<[Relation; 2]>,
    pub(crate) clocks: Vec<Clock>,
    /// Where the claim compares outputs in a way that the state does not decide.
    pub(super) doubtful: Set,
}

impl<'s> Timed<'s> {
    pub(crate) fn new(system: &'s System<'s>) -> Self {
        Self {
            system,
            watcher: None,
            clocks: system.clocks.clone(),
            doubtful: system.sets.constant(false),
        }
    }

    /// Also gives the states in which the claim signals: surely, and maybe.
    pub(super) fn watching(
        system: &'s System<'s>,
        claim: &Claim,
        level: f64,
        judged: &Judged,
    ) -> (Self, [Set; 2]) {
        let (mut timed, sets) = (Self::new(system), &system.sets);
        if claim.clocks.is_empty() {
            let mut run = system.run(0);
            run.judged = Some(judged);
            return (timed, [false, true].map(|doubt| run.holds(&claim.test(level), doubt)));
        }
        let lengths =
            claim.clocks.iter().map(|&clock| system.sides[0].machine.program.clocks[clock].ms);
        let watching: Vec<Clock> = lengths
            .enumerate()
            .map(|(index, ms)| Clock { ms, side: WATCHER, index: ClockId::new(index) })
            .collect();
        let cells = [Cell::Running, Cell::Expired];
        timed.watcher = Some([false, true].map(|is_time| {
            let (mut run, mut allowed) = (system.run(0), Vec::new());
            run.judged = Some(judged);
            run.guesses = (0..=watching.len()).map(|index| system.var(Key::Guess(index))).collect();
            for (&slot, &clock) in watching.iter().zip(&claim.clocks) {
                run.written.extend(cells.map(|cell| {
                    (cell(clock), Bits::new([system.var(Key::Cell(WATCHER, cell(slot.index)))]))
                }));
                let [ends, is_possible] = if is_time {
                    system.ends(slot)
                } else {
                    [false, true].map(|is| sets.constant(is))
                };
                run.end(clock, &ends);
                allowed.push(is_possible);
            }
            run.run(&claim.watch(level), sets.constant(true));
            let mut values = system.assigned(Key::Signal, &Bits::new([run.signal.clone()]));
            for (slot, &clock) in watching.iter().map(|slot| slot.index).zip(&claim.clocks) {
                values.extend(
                    cells
                        .map(|cell| {
                            system.assigned(Key::Cell(WATCHER, cell(slot)), &run.get(cell(clock)))
                        })
                        .concat(),
                );
                allowed.push(system.var(Key::Fresh(WATCHER, slot)).iff(&run.fresh[&clock]));
            }
            timed.doubtful = &timed.doubtful | &run.doubtful;
            Relation::assigning(sets.all(allowed), values)
        }));
        timed.clocks.extend(watching);
        (timed, [(); 2].map(|()| system.var(Key::Signal)))
    }

    /// Without the states in which the claim has to guess.
    pub(super) fn sure(&self) -> Self {
        let watcher = self
            .watcher
            .as_ref()
            .map(|both| both.each_ref().map(|relation| relation.within(&!&self.doubtful)));
        Self { watcher, ..self.clone() }
    }

    pub(super) fn is_time(&self, step: usize) -> bool {
        step == self.system.channels.len()
    }

    pub(super) fn touches(&self, step: usize, clock: Clock) -> bool {
        clock.side == WATCHER || self.system.steps[step].clocks.contains(&clock)
    }

    pub(super) fn counter(&self, clock: Clock) -> &[Var] {
        &self.system.encoding.vars_of(Key::Counter(clock.side, clock.index))[..width(clock.ms)]
    }

    pub(super) fn fresh(&self, clock: Clock) -> Set {
        self.system.var(Key::Fresh(clock.side, clock.index))
    }

    /// A step and the watcher's answer to it, between other relations.
    pub(crate) fn between(
        &self,
        before: Vec<Relation>,
        step: Relation,
        is_time: bool,
        after: Vec<Relation>,
    ) -> Move {
        let watcher = self.watcher.as_ref().map(|both| both[usize::from(is_time)].clone());
        Move::new(
            before.into_iter().chain([step]).chain(watcher).chain(after).collect(),
            &self.system.passing,
        )
    }

    /// A counter's present and next value. It means nothing while its clock does not run.
    fn values(&self, clock: Clock) -> [Bits; 2] {
        [0, 1].map(|next| {
            self.system
                .sets
                .bits(&self.counter(clock).iter().map(|var| var + next).collect::<Vec<_>>())
        })
    }

    fn counting(&self, clock: Clock, set: Set) -> Relation {
        Relation { set, changed: self.counter(clock).iter().rev().copied().collect() }
    }

    fn count_down(&self, clock: Clock, delay: &Bits) -> Relation {
        let (sets, [left, next]) = (&self.system.sets, self.values(clock));
        let ends = self.system.ends(clock)[0].iff(&!&sets.reaches(&next, 1));
        let counts = &ends & &sets.equal(&left, &sets.add(&next, delay));
        self.counting(clock, self.system.runs(clock).choose(&counts, &!&self.system.ends(clock)[0]))
    }

    fn load(&self, clock: Clock) -> Relation {
        let (sets, [left, next]) = (&self.system.sets, self.values(clock));
        let goes_on = &!&self.system.runs(clock) | &sets.equal(&left, &next);
        self.counting(
            clock,
            self.fresh(clock).choose(&sets.equal(&next, &sets.number(clock.ms)), &goes_on),
        )
    }

    /// The states in which each counter is within its clock's length.
    pub(super) fn in_range(&self) -> Set {
        let sets = &self.system.sets;
        sets.all(self.clocks.iter().map(|&clock| {
            let [left, _] = self.values(clock);
            &!&self.system.runs(clock)
                | &(&sets.reaches(&left, 1) - &sets.reaches(&left, clock.ms + 1))
        }))
    }

    /// The start, and a move for each step.
    pub(super) fn counted(&self, counted: &[Clock]) -> (Set, Vec<Move>) {
        let (system, sets) = (self.system, &self.system.sets);
        let longest = counted.iter().map(|clock| width(clock.ms)).max().unwrap_or(0);
        let delay = sets.bits(&system.encoding.vars_of(Key::Delay)[..longest]);
        let loads: Vec<(Clock, Relation)> =
            counted.iter().map(|&clock| (clock, self.load(clock))).collect();
        let moves = system.steps.iter().enumerate().map(|(index, step)| {
            let counted = counted.iter().filter(|_| self.is_time(index));
            let before = counted
                .map(|&clock| self.count_down(clock, &delay).within(&sets.reaches(&delay, 1)));
            let after = loads
                .iter()
                .filter(|(clock, _)| self.touches(index, *clock))
                .map(|(_, load)| load.clone());
            self.between(
                before.collect(),
                step.relation.clone(),
                self.is_time(index),
                after.collect(),
            )
        });
        let mut start = system.start.clone();
        if let Some([watcher, _]) = &self.watcher {
            let idle = sets.cube(system.watcher_vars().into_iter().map(|var| (var, false)));
            start = system.moved_by(watcher.clone()).follow(&(&start & &idle), Way::Forwards);
        }
        let full = |&clock: &Clock| {
            &!&system.runs(clock) | &sets.equal(&self.values(clock)[0], &sets.number(clock.ms))
        };
        (counted.iter().fold(start, |start, clock| &start & &full(clock)), moves.collect())
    }

    /// A path to one of some states, with these clocks counted.
    pub(crate) fn path(
        &self,
        targets: &Set,
        counted: &[Clock],
        takes_words: bool,
    ) -> Result<Option<Path>, CutOff> {
        let (system, (start, moves)) = (self.system, self.counted(counted));
        let watching = self.watcher.iter().flat_map(|_| system.watcher_vars());
        let counters = counted.iter().flat_map(|&clock| self.counter(clock)).copied();
        let vars =
            crate::program::sorted(system.vars.iter().copied().chain(watching).chain(counters));
        let is_taken = |&step: &usize| {
            takes_words || !system.channels.get(step).is_some_and(|channel| channel.is_stand_in())
        };
        let taken: Vec<usize> = (0..moves.len()).filter(is_taken).collect();
        let mut path = History::new(start, taken.iter().map(|&step| &moves[step]), None, &vars)
            .path_to(targets)?;
        path.iter_mut().flat_map(|path| &mut path.steps).for_each(|(step, _)| *step = taken[*step]);
        Ok(path)
    }

    /// Inputs that really lead to one of some states, if any do. They have named words only if they must.
    pub(crate) fn trace(&self, targets: &Set) -> Result<Option<Vec<Beat>>, CutOff> {
        if targets.is_empty() || self.watcher.is_none() && !targets.meets(self.system.reached()?) {
            return self.system.sets.check().map(|()| None);
        }
        let (mut counted, suspects) = (Vec::new(), schedule::suspects(self, targets));
        let mut refine = |takes_words: bool| loop {
            let Some(path) = self.path(targets, &counted, takes_words)? else { return Ok(None) };
            match schedule::fit(self, &path, &counted, &suspects)? {
                Ok(beats) => return Ok(Some(beats)),
                Err(to_blame) => counted.extend(to_blame),
            }
        };
        let is_word = |beat: &Beat| matches!(*beat, Beat::Input { channel, .. } if self.system.channels[channel].is_stand_in());
        match refine(true)? {
            Some(beats) if beats.iter().any(is_word) => Ok(refine(false)?.or(Some(beats))),
            found => Ok(found),
        }
    }
}
