//! `can_always_reach` on a small circuit, by listing its states. It is the last resort where no one
//! sequence of inputs leads home from everywhere, and the searches of the model's own states do not apply.

use indexmap::IndexSet;

use super::Circuit;
use super::run::{Move, Runner, Script};
use crate::base::cut_off::CutOff;
use crate::solve::{Bit, Budget, State};

const MOST_MOVES: usize = 4_096;
const MOST_STATES: usize = 200_000;

pub(in crate::verify) enum Listed {
    AlwaysReaches,
    /// The way to a state from which there is no way to a goal.
    Trapped(Script),
    TooLarge,
}

impl Circuit {
    fn every_move(&self) -> Option<Vec<Move>> {
        let mut moves = vec![Move::Wait(1)];
        for (index, channel) in self.channels.iter().enumerate() {
            let mut mixes = vec![Vec::new()];
            for [low, high] in (0..channel.values.len()).map(|at| self.range(index, at)) {
                if mixes.len() as i128 * (high - low + 1) > MOST_MOVES as i128 {
                    return None;
                }
                mixes = mixes
                    .iter()
                    .flat_map(|mix: &Vec<i128>| {
                        (low..=high).map(move |value| [&mix[..], &[value]].concat())
                    })
                    .collect();
            }
            moves.extend(mixes.into_iter().map(|values| Move::Give(index, values)));
        }
        Some(moves)
    }

    /// A stopped clock keeps the time that it had left, which tells nothing.
    fn tidied(&self, runner: &Runner<'_>) -> State {
        let mut state = runner.state();
        for clock in
            self.clocks.iter().filter(|clock| !runner.simulator.values.holds(clock.is_running))
        {
            state[clock.latch] = 1;
        }
        state
    }

    pub(in crate::verify) fn list(&self, budget: &mut Budget<'_>) -> Result<Listed, CutOff> {
        let Some(moves) = self.every_move().filter(|_| !self.has_guesses()) else {
            return Ok(Listed::TooLarge);
        };
        let (mut runner, script) = (Runner::new(self, Bit::FALSE), &Script::default());
        runner.enter(&self.system.initial(), script, budget)?;
        let mut states = IndexSet::from([self.tidied(&runner)]);
        // For each state, those that lead to it, each with its move. The first is on a shortest way.
        let (mut sources, mut goals) = (vec![Vec::new()], Vec::new());
        let mut next = 0;
        while let Some(state) = states.get_index(next).cloned() {
            if states.len() > MOST_STATES {
                return Ok(Listed::TooLarge);
            }
            for (index, made) in moves.iter().enumerate() {
                runner.enter(&state, script, budget)?;
                goals.extend(
                    (index == 0 && runner.simulator.values.holds(self.system.bad)).then_some(next),
                );
                if runner.make(made, script, budget)?.is_some() {
                    let (reached, _) = states.insert_full(self.tidied(&runner));
                    sources.resize(states.len(), Vec::new());
                    if sources[reached].last().is_none_or(|&(from, _)| from != next) {
                        sources[reached].push((next, index));
                    }
                }
            }
            next += 1;
        }
        let mut can_reach = vec![false; states.len()];
        while let Some(state) = goals.pop() {
            if !std::mem::replace(&mut can_reach[state], true) {
                goals.extend(sources[state].iter().map(|&(from, _)| from));
            }
        }
        let Some(mut state) = can_reach.iter().position(|&can| !can) else {
            return Ok(Listed::AlwaysReaches);
        };
        let mut way = Vec::new();
        while state > 0 {
            way.push(moves[sources[state][0].1].clone());
            state = sources[state][0].0;
        }
        way.reverse();
        Ok(Listed::Trapped(Script::from_moves(way)))
    }
}
