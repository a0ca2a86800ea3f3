//! Real times for a path on which clocks ran out as they liked.

use super::encoding::{Key, WATCHER};
use super::moves::Path;
use super::set::{Point, Set};
use super::system::Clock;
use super::timed::Timed;
use crate::base::cut_off::CutOff;
use crate::program::ops::Cell;
use crate::program::{ClockId, Owner};
use crate::verify::Outcome;

#[derive(Clone, Copy)]
pub(crate) enum Beat {
    Input { channel: usize, choice: usize },
    Wait(u64),
}

/// One run of a clock. Moment 0 is the start, and each step of the path is the next.
struct Stretch {
    clock: Clock,
    from: usize,
    /// The moment at which it runs out, is stopped, or is last seen.
    to: usize,
    runs_out: bool,
    /// For a timeout: the reading that keeps it from running out, and changes nothing else.
    refresh: Option<Beat>,
}

/// The inputs along a path. If no times fit it, gives the fewest further clocks that show so.
pub(crate) fn fit(
    timed: &Timed<'_>,
    path: &Path,
    counted: &[Clock],
    suspects: &[Clock],
) -> Result<Result<Vec<Beat>, Vec<Clock>>, CutOff> {
    let stretches = stretches(timed, path);
    let solve = |refreshes: bool, heeded: &[Clock]| {
        let stretches = stretches.iter().filter(|stretch| heeded.contains(&stretch.clock));
        earliest(timed, path, stretches, refreshes)
    };
    for refreshes in [false, true] {
        if let Some(times) = solve(refreshes, &timed.clocks) {
            let refreshed = stretches.iter().filter(|_| refreshes);
            return beats(timed, path, &times, refreshed).map(Ok);
        }
    }
    // A suspect mostly races another, or a clock of about its own length, and that ends every such path.
    let mut races: Vec<[Clock; 2]> =
        suspects.iter().flat_map(|&a| timed.clocks.iter().map(move |&b| [a, b])).collect();
    races.sort_by_key(|[a, b]| (a == b, !suspects.contains(b), a.ms.abs_diff(b.ms)));
    let news = |race: &[Clock; 2]| {
        race.iter().copied().filter(|clock| !counted.contains(clock)).collect::<Vec<_>>()
    };
    if let Some(race) =
        races.iter().find(|race| !news(race).is_empty() && solve(true, &race[..]).is_none())
    {
        return Ok(Err(news(race)));
    }
    // A short clock beside a long one takes many moves, so the short ones are let off first.
    let mut heeded = crate::program::sorted(timed.clocks.iter().copied());
    for clock in heeded.clone().into_iter().filter(|clock| !counted.contains(clock)) {
        let others: Vec<Clock> = heeded.iter().copied().filter(|&other| other != clock).collect();
        if solve(true, &others).is_none() {
            heeded = others;
        }
    }
    heeded.retain(|clock| !counted.contains(clock));
    if heeded.is_empty() { Err(CutOff::Share) } else { Ok(Err(heeded)) }
}

/// The inputs along a path on which every clock was counted.
pub(crate) fn follow(timed: &Timed<'_>, path: &Path) -> Result<Vec<Beat>, CutOff> {
    let mut times = vec![0];
    for (step, point) in &path.steps {
        let delay = if timed.is_time(*step) {
            point.number(timed.system.encoding.vars_of(Key::Delay))
        } else {
            0
        };
        times.push(times[times.len() - 1] + delay as i64);
    }
    beats(timed, path, &times, [].iter())
}

/// The clocks that only watch, and those of the timers whose places some states depend on.
pub(super) fn suspects(timed: &Timed<'_>, targets: &Set) -> Vec<Clock> {
    let (system, support) = (timed.system, targets.support());
    let is_suspect = |clock: &Clock| {
        let Some(program) = system.sides.get(clock.side).map(|side| side.machine.program) else {
            return true;
        };
        let Owner::Transition(at) = program.clocks[clock.index].owner else { return false };
        let places =
            program.actions[at].inputs().chain(program.actions[at].arcs().map(|(place, _)| place));
        let mut vars = places
            .flat_map(|place| system.encoding.vars_of(Key::Cell(clock.side, Cell::Place(place))));
        vars.any(|var| support.binary_search(var).is_ok())
    };
    timed.clocks.iter().copied().filter(is_suspect).collect()
}

fn states(path: &Path) -> Vec<&Point> {
    path.steps.iter().map(|(_, point)| point).chain([&path.end]).collect()
}

fn stretches(timed: &Timed<'_>, path: &Path) -> Vec<Stretch> {
    let (system, states, mut stretches) = (timed.system, states(path), Vec::new());
    for &clock in &timed.clocks {
        let (runs, fresh, [ends, _]) = (system.runs(clock), timed.fresh(clock), system.ends(clock));
        let mut started = runs.contains(states[0]).then_some(0);
        for (moment, (step, point)) in (1..).zip(&path.steps) {
            let is_fresh = timed.touches(*step, clock) && fresh.contains(point);
            if let Some(from) = started.take_if(|_| is_fresh || !runs.contains(states[moment])) {
                let runs_out = timed.is_time(*step) && ends.contains(point);
                stretches.push(Stretch { clock, from, to: moment, runs_out, refresh: None });
            }
            started = started.or(is_fresh.then_some(moment));
        }
        stretches.extend(started.map(|from| Stretch {
            clock,
            from,
            to: path.steps.len(),
            runs_out: false,
            refresh: None,
        }));
    }
    stretches.iter_mut().for_each(|stretch| stretch.refresh = refresh(timed, stretch, &states));
    stretches
}

fn refresh(timed: &Timed<'_>, stretch: &Stretch, states: &[&Point]) -> Option<Beat> {
    let (system, Clock { side, index, ms }) = (timed.system, stretch.clock);
    let machine = &system.sides.get(side).filter(|_| side != WATCHER && ms > 1)?.machine;
    let Owner::Timeout(variable) = machine.program.clocks[index].owner else { return None };
    let position = (
        Cell::Position(variable),
        system.cells[side]
            .get(&Cell::Position(variable))
            .map_or(0, |field| field.at(states[stretch.from])) as u32,
    );
    let (channel, choice) = system.channels.iter().enumerate().find_map(|(channel, stimuli)| {
        Some((
            channel,
            stimuli.0[side]
                .iter()
                .position(|stimulus| stimulus.writes.first() == Some(&position))?,
        ))
    })?;
    let is_idle = |side: usize, state: &Point| {
        let (machine, mut outcome) = (&system.sides[side].machine, Outcome::default());
        let Some(stimulus) = system.channels[channel].0[side].get(choice) else { return true };
        let state = system.packed(side, state);
        machine.step(&state, stimulus, &mut outcome);
        let is_its_own = |clock: ClockId| {
            let counted = machine.program.clocks[clock];
            counted.ms == ms && stimulus.variable.map(Owner::Timeout) == Some(counted.owner)
        };
        outcome.state == state
            && machine
                .running(&state)
                .all(|clock| is_its_own(clock) || !outcome.stopped.contains(&clock))
    };
    let is_always_idle =
        |side: usize| states[stretch.from..stretch.to].iter().all(|state| is_idle(side, state));
    (0..system.sides.len()).all(is_always_idle).then_some(Beat::Input { channel, choice })
}

/// The earliest time of each moment, by Bellman and Ford's method.
fn earliest<'s>(
    timed: &Timed<'_>,
    path: &Path,
    stretches: impl Iterator<Item = &'s Stretch>,
    refreshes: bool,
) -> Option<Vec<i64>> {
    // Each says that a moment is at least so long after another.
    let mut gaps: Vec<(usize, usize, i64)> = path
        .steps
        .iter()
        .enumerate()
        .map(|(moment, (step, _))| (moment + 1, moment, timed.is_time(*step).into()))
        .collect();
    for &Stretch { clock, from, to, runs_out, refresh } in stretches {
        let ms = clock.ms as i64;
        gaps.extend(runs_out.then_some((to, from, ms)));
        gaps.extend((!refreshes || refresh.is_none()).then_some((
            from,
            to,
            i64::from(!runs_out) - ms,
        )));
    }
    gaps.sort_unstable();
    let mut times = vec![0; path.steps.len() + 1];
    for _ in 0..=times.len() {
        let mut has_moved = false;
        for &(later, earlier, gap) in &gaps {
            has_moved |= times[earlier] + gap > times[later];
            times[later] = times[later].max(times[earlier] + gap);
        }
        if !has_moved || times[0] > 0 {
            return (times[0] == 0).then_some(times);
        }
    }
    None
}

fn beats<'s>(
    timed: &Timed<'_>,
    path: &Path,
    times: &[i64],
    refreshed: impl Iterator<Item = &'s Stretch>,
) -> Result<Vec<Beat>, CutOff> {
    const MOST_INPUTS: usize = 1_000_000;
    let inputs = (1..).zip(&path.steps).filter(|(_, (step, _))| !timed.is_time(*step));
    let mut inputs: Vec<(i64, usize, Beat)> = inputs
        .map(|(moment, &(channel, ref point))| {
            (
                times[moment],
                moment,
                Beat::Input { channel, choice: timed.system.choice(channel, point) },
            )
        })
        .collect();
    for &Stretch { clock, from, to, runs_out, refresh } in refreshed {
        let (Some(refresh), ms) = (refresh, clock.ms as i64) else { continue };
        let (mut now, needed) = (times[from], times[to] - ms + i64::from(!runs_out));
        while now < needed {
            now += ms - (ms / 10).max(1);
            now = if runs_out { now.min(needed) } else { now };
            inputs.push((now, 0, refresh));
            if inputs.len() > MOST_INPUTS {
                return Err(CutOff::Inputs(MOST_INPUTS));
            }
        }
    }
    inputs.sort_by_key(|&(time, moment, _)| (time, moment));
    let (mut beats, mut now) = (Vec::new(), 0);
    for (time, beat) in inputs
        .into_iter()
        .map(|(time, _, beat)| (time, Some(beat)))
        .chain([(times[times.len() - 1], None)])
    {
        beats.extend((time > now).then(|| Beat::Wait((time - now) as u64)).into_iter().chain(beat));
        now = time;
    }
    Ok(beats)
}
