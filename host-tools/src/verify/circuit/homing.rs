//! `can_always_reach`, by one sequence of inputs that passes a goal from every state. That it does
//! is a claim about safety, which the other engines can prove.

use super::run::{Move, Runner, Script};
use super::walk::Walker;
use super::{Circuit, flag_latch};
use crate::base::cut_off::CutOff;
use crate::program::{ClockId, Program};
use crate::solve::{Bit, Budget, Latch, Origin, State, Sum, System, Term, Terms};

impl Circuit {
    /// The same controller, which may at any time be given these moves. It is bad if they pass no
    /// goal.
    pub(in crate::verify) fn sent_home(&self, moves: &[Move]) -> Self {
        // A hold starts with its readings.
        let in_turn = |made: &Move| match made {
            Move::Hold(_, readings) => [&readings[..], std::slice::from_ref(made)].concat(),
            _ => vec![made.clone()],
        };
        let moves: Vec<Move> = moves.iter().flat_map(in_turn).collect();
        let System { mut terms, mut latches, bad: is_home, hints, .. } = self.system.clone();
        let stage = |index: usize| {
            Bit::of(terms.variable(&format!("at move {index}"), Origin::State, None))
        };
        let stages: Vec<Bit> = (0..=moves.len()).map(stage).collect();
        let length = |made: Option<&Move>| i128::from(made.map_or(0, Move::ms).max(1));
        let longest = moves.iter().map(Some).map(length).max().unwrap_or(1);
        let left = terms.variable("ms left of the wait", Origin::State, Some([1, longest]));
        let (delay, is_free) = (Sum::of(self.delay), !terms.any(stages.iter().copied()));
        let is_over = terms.at_least(&delay, &Sum::of(left));
        let counts = terms.all([self.is_waiting, !is_over]);
        let mut next_left = terms.choice(counts, &Sum::of(left) - &delay, Sum::of(left));

        let mut timed_hints = self.timed_hints.clone();
        let begins = terms.input_flag("begin");
        let (mut arrives, mut needed) = (terms.all([is_free, begins]), vec![self.is_possible]);
        needed.push(terms.any([self.is_assumed, !is_free]));
        // A move that an assumption forbids is of no use.
        let is_blocked = Bit::of(terms.variable("blocked", Origin::State, None));
        latches.push(flag_latch(is_blocked, false, !self.is_assumed));
        for (index, &is_here) in stages.iter().enumerate() {
            let is_within = terms.at_least(&Sum::of(left), &delay);
            let passes = terms.all([self.is_waiting, is_within]);
            let is_made =
                moves.get(index).map_or(Bit::FALSE, |made| self.is_made(&mut terms, made, passes));
            // A run that has passed a goal is of no more interest, so it takes no more steps.
            let goes_on = terms.all([is_made, !is_home]);
            needed.push(terms.any([!is_here, !self.is_idle, goes_on]));
            let is_hold = matches!(moves.get(index), Some(Move::Hold(..)));
            let may_end = if is_hold { self.is_waiting } else { self.is_idle };
            let leaves = terms.all([is_here, may_end, !counts]);
            let stays = terms.all([is_here, !leaves]);
            latches.push(flag_latch(is_here, false, terms.any([arrives, stays])));
            next_left = terms.choice(arrives, Sum::number(length(moves.get(index))), next_left);
            needed.extend(stages[..index].iter().map(|&other| !terms.all([other, is_here])));
            arrives = leaves;
            for clock in &self.clocks {
                let is_late = !terms.at_least(&Sum::of(left), &Sum::of(clock.left));
                timed_hints
                    .push(([clock.index; 2], !terms.all([is_here, clock.is_running, is_late])));
            }
        }
        latches.push(Latch { variable: left, initial: 1, next: Term::Sum(next_left) });
        let (allowed, is_lost) =
            (terms.all(needed), terms.all([stages[moves.len()], self.is_idle, !is_home]));
        let is_lost = terms.any([is_lost, is_blocked]);
        let mut system = System::new(terms, latches, allowed, is_lost);
        system.hints = hints;
        Self { system, is_free, timed_hints, ..self.clone() }
    }

    /// Whether a step belongs to a move. In a hold the readings may come at any pace, which covers the real one.
    fn is_made(&self, terms: &mut Terms, made: &Move, passes: Bit) -> Bit {
        match made {
            Move::Give(channel, values) => {
                let channel = &self.channels[*channel];
                let pairs = channel.values.iter().zip(values);
                let given =
                    pairs.map(|(&id, &value)| terms.equal(&Sum::of(id), &Sum::number(value)));
                let given: Vec<Bit> = given.chain([channel.is_taken]).collect();
                terms.all(given)
            }
            Move::Wait(_) => passes,
            Move::Hold(_, readings) => {
                let fed: Vec<ClockId> = readings
                    .iter()
                    .filter_map(|reading| Some(self.timeout_of(reading)?.0))
                    .collect();
                let clocks = self.clocks.iter().filter(|clock| fed.contains(&clock.index));
                let mut ways = vec![terms.all(clocks.map(|clock| !clock.runs_out).chain([passes]))];
                ways.extend(readings.iter().map(|reading| self.is_made(terms, reading, passes)));
                terms.any(ways)
            }
        }
    }
}

/// Puts together moves that take every known state home.
#[derive(Default)]
pub(in crate::verify) struct Homing {
    pub(in crate::verify) moves: Vec<Move>,
    /// Ways from the start to states that they must serve.
    pub(in crate::verify) trials: Vec<Script>,
    /// A state from which walks found no goal, and the way to it.
    pub(in crate::verify) stranded: Option<(Script, State)>,
}

impl Homing {
    /// Adds moves until they serve every trial. It may leave one stranded.
    pub(in crate::verify) fn extend(
        &mut self,
        program: &Program<'_>,
        circuit: &Circuit,
        budget: &mut Budget<'_>,
    ) -> Result<(), CutOff> {
        const FIRST_TRIALS: usize = 16;
        const CANDIDATES: usize = 12;
        const WALKS: usize = 300;
        const DEAR_WALKS: u64 = 24;
        let (start, seed) = (circuit.system.initial(), self.trials.len() as u64);
        let mut wanderer = Walker::new(program, Runner::new(circuit, Bit::FALSE), seed);
        let mut seeker = Walker::new(program, Runner::new(circuit, circuit.system.bad), seed);
        (wanderer.is_portable, seeker.is_portable) = (true, true);
        let share = 1_000 * seeker.runner.simulator.size() as u64;
        // With the settings alike in all states, one way can serve them all. An assumption might forbid that.
        if self.trials.is_empty() && program.assumptions.is_empty() {
            let settings = circuit.channels.iter().enumerate();
            self.moves = settings
                .filter_map(|(at, channel)| Some(Move::Give(at, vec![channel.setting(program)?])))
                .collect();
        }
        while self.trials.len() < FIRST_TRIALS {
            self.trials.push(budget.lend(share, |lent| wanderer.walk(&start, lent))?);
        }
        // The trials that the moves do not serve, each with the state that they leave it in.
        let mut lost: Vec<(&Script, State)> = Vec::new();
        for trial in &self.trials {
            wanderer.runner.play(&start, trial, budget)?;
            lost.push((trial, wanderer.runner.state()));
        }
        let mut all = lost;
        let mut lost = still_lost(&mut seeker.runner, &all, &self.moves, budget)?;
        while let Some((trial, state)) = lost.first() {
            type Ends<'s> = Vec<(&'s Script, State)>;
            let mut candidates: Vec<(Vec<Move>, Ends<'_>)> = Vec::new();
            let seek = |budget: &mut Budget<'_>| -> Result<(), CutOff> {
                for (_, from) in lost.iter().cycle().take(WALKS) {
                    let mut way = budget.lend(share, |lent| seeker.walk(from, lent))?;
                    if seeker.runner.has_arrived() {
                        budget
                            .lend(4 * share, |lent| seeker.runner.shorten(from, &mut way, lent))?;
                        let rest = still_lost(
                            &mut seeker.runner,
                            &lost,
                            &way.moves,
                            &mut budget.unlimited(),
                        )?;
                        candidates.extend((rest.len() < lost.len()).then_some((way.moves, rest)));
                    }
                    if candidates.len() == CANDIDATES {
                        break;
                    }
                }
                Ok(())
            };
            // Where walks are dear, the solver is the better guide.
            _ = budget.lend(DEAR_WALKS * share, seek)?;
            budget.spend(1)?;
            let best = candidates
                .into_iter()
                .min_by_key(|(moves, rest)| (rest.len(), waiting(moves), moves.len()));
            let Some((moves, rest)) = best else {
                let moves = [&trial.moves[..], &self.moves].concat();
                self.stranded = Some((Script::from_moves(moves), state.clone()));
                return Ok(());
            };
            self.moves.extend(moves);
            lost = rest;
        }
        self.stranded = None;
        // Running out of this share only leaves them longer.
        _ = budget.lend(DEAR_WALKS * share, |lent| {
            thin_out(&mut self.moves, &mut all, &mut seeker.runner, lent)
        })?;
        Ok(())
    }
}

/// Each addition ends with the way to the goal, and mostly the last of those will do for all.
fn thin_out(
    moves: &mut Vec<Move>,
    ends: &mut [(&Script, State)],
    runner: &mut Runner<'_>,
    budget: &mut Budget<'_>,
) -> Result<(), CutOff> {
    for length in [4, 2, 1] {
        let mut first = 0;
        while first + length <= moves.len() {
            let shorter = Script::from_moves([&moves[..first], &moves[first + length..]].concat());
            let mut served = 0;
            while served < ends.len() && runner.play(&ends[served].1, &shorter, budget)?.is_some() {
                served += 1;
            }
            if served == ends.len() {
                *moves = shorter.moves;
            } else {
                // The one that has just failed is the likeliest to fail again.
                ends[..=served].rotate_right(1);
                first += 1;
            }
        }
    }
    Ok(())
}

/// Time is what makes a proof hard.
fn waiting(moves: &[Move]) -> u64 {
    moves.iter().map(Move::ms).sum()
}

fn still_lost<'s>(
    runner: &mut Runner<'_>,
    lost: &[(&'s Script, State)],
    moves: &[Move],
    budget: &mut Budget<'_>,
) -> Result<Vec<(&'s Script, State)>, CutOff> {
    let (script, mut rest) = (Script::from_moves(moves.to_vec()), Vec::new());
    for (trial, state) in lost {
        if runner.play(state, &script, budget)?.is_none() {
            rest.push((*trial, runner.state()));
        }
    }
    Ok(rest)
}
