//! The states from which a goal can be reached, whatever is left on their clocks.
//!
//! This is a game. The player gives inputs, or waits a millisecond, and then any running clocks may run
//! out but for those started since the last wait. A clock cannot run for ever, though.

use super::encoding::Key;
use super::moves::{Closure, Move, Relation, Way};
use super::set::Set;
use super::timed::Timed;
use crate::base::cut_off::CutOff;

impl Timed<'_> {
    /// Without leaving `within`. `steps` are the system's relations, less what the player may not do.
    pub(crate) fn surely_reaching(
        &self,
        goals: &Set,
        within: &Set,
        steps: &[Relation],
    ) -> Result<Set, CutOff> {
        let (system, sets) = (self.system, &self.system.sets);
        // The low bit of a clock's counter says here that it was started since the last wait.
        let new: Vec<_> = self
            .clocks
            .iter()
            .filter(|clock| clock.ms > 1)
            .map(|&clock| (clock, self.counter(clock)[0]))
            .collect();
        let moves = steps.iter().enumerate().map(|(step, relation)| {
            let (mut before, mut after) = (Vec::new(), Vec::new());
            for &(clock, is_new) in new.iter().filter(|(clock, _)| self.touches(step, *clock)) {
                if self.is_time(step) {
                    let too_soon =
                        &sets.var(is_new) & &system.var(Key::Ends(clock.side, clock.index));
                    before.push(Relation::assigning(!&too_soon, [(is_new, sets.constant(false))]));
                }
                after.push(Relation::assigning(
                    sets.constant(true),
                    [(is_new, &sets.var(is_new) | &self.fresh(clock))],
                ));
            }
            self.between(before, relation.clone(), self.is_time(step), after)
        });
        let mut inputs: Vec<Move> = moves.collect();
        let wait = inputs.pop().expect("time has a move");
        let none_new = sets.cube(new.iter().map(|&(_, is_new)| (is_new, false)));
        let whatever_is_left = |won: &Set| won.and_exists(&none_new, &none_new.support());

        let mut won =
            Closure::new(goals & within, &inputs, Way::Backwards, Some(within)).finish()?;
        let mut idle = 0;
        for &clock in self.clocks.iter().cycle() {
            if idle == self.clocks.len() || whatever_is_left(&won).covers(within) {
                break;
            }
            // Where the player can wait again and again with this clock running, unless that wins.
            let mut waiting = &(within & &system.runs(clock)) - &won;
            while !waiting.is_empty() {
                let is_fine = &won | &(&waiting - &self.fresh(clock));
                let mut can_wait = &waiting - &wait.follow(&!&is_fine, Way::Backwards);
                let mut added = can_wait.clone();
                while !added.is_empty() && sets.check().is_ok() {
                    let kept = |step: usize| {
                        if self.touches(step, clock) {
                            &added - &self.fresh(clock)
                        } else {
                            added.clone()
                        }
                    };
                    let before = inputs.iter().enumerate().map(|(step, relation)| {
                        &relation.follow(&kept(step), Way::Backwards) & &waiting
                    });
                    added = &sets.any(before) - &can_wait;
                    can_wait = &can_wait | &added;
                }
                sets.check()?;
                if can_wait.covers(&std::mem::replace(&mut waiting, can_wait.clone())) {
                    break;
                }
            }
            idle = if waiting.is_empty() { idle + 1 } else { 0 };
            if !waiting.is_empty() {
                won = Closure::new(&won | &waiting, &inputs, Way::Backwards, Some(within))
                    .finish()?;
            }
        }
        let won = whatever_is_left(&won);
        sets.check().map(|()| won)
    }
}
