//! One controller, or two side by side, as relations between states. Clocks only run or do not.

use std::cell::OnceCell;

use super::bits::{Bits, width};
use super::encoding::{Encoding, Key, Plan, WATCHER};
use super::execute::{Cells, Run};
use super::moves::{Closure, Move, Relation, Way};
use super::set::{Point, Set, Sets, Var};
use crate::base::cut_off::CutOff;
use crate::base::options::Options;
use crate::model::Label;
use crate::program::ops::Cell;
use crate::program::{Claim, ClockId};
use crate::verify::supervisor::Supervisor;
use crate::verify::supervisor::diagram::Node;
use crate::verify::{Machine, Stimulus};

pub(crate) struct Side<'m> {
    pub(crate) machine: Machine<'m>,
    pub(crate) supervisor: Option<&'m Supervisor>,
}

/// An event, a named word, or the readings of a variable. It has a stimulus for each choice, for each
/// side that takes it.
pub(crate) struct Channel(pub(crate) Vec<Vec<Stimulus>>);

/// What a channel's inputs do, or what time does.
pub(crate) struct Step {
    pub(crate) relation: Relation,
    /// The inputs, and the ends of clocks, that there can be.
    pub(crate) allowed: Set,
    /// The clocks that it may start or stop.
    pub(crate) clocks: Vec<Clock>,
    /// The first side's transitions, each with where it fires.
    pub(crate) fired: Vec<(usize, Set)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Clock {
    pub(crate) ms: u64,
    pub(crate) side: usize,
    pub(crate) index: ClockId,
}

/// How two sides are compared.
pub(crate) struct Pairing<'a> {
    /// Cells that should lie together.
    pub(crate) cells: Vec<[Cell; 2]>,
    /// Those that are taken to be equal, with a signal if a move makes them differ. A relation on one copy is far smaller.
    pub(crate) merged: Vec<[Cell; 2]>,
    /// Clocks of one length.
    pub(crate) clocks: Vec<[ClockId; 2]>,
    /// Where a move may give the two different outputs.
    pub(crate) may_part: &'a dyn Fn(&[Run<'_>]) -> Set,
}

pub(crate) struct System<'m> {
    pub(crate) sets: Sets,
    pub(crate) sides: Vec<Side<'m>>,
    pub(crate) channels: Vec<Channel>,
    /// One for each channel, and then time's.
    pub(crate) steps: Vec<Step>,
    pub(crate) clocks: Vec<Clock>,
    pub(crate) start: Set,
    /// The variables of a state, and those that are no part of one.
    pub(crate) vars: Vec<Var>,
    pub(crate) passing: Vec<Var>,
    pub(crate) encoding: Encoding,
    /// Each side's cells, in terms of the state.
    pub(crate) cells: Vec<Cells>,
    reached: OnceCell<Result<Set, CutOff>>,
}

impl Channel {
    pub(crate) fn first(&self) -> &Stimulus {
        self.0.iter().flatten().next().expect("some side takes each channel")
    }

    fn choices(&self) -> usize {
        self.0.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// Whether it is a word that a device's sensor would give as a reading.
    pub(crate) fn is_stand_in(&self) -> bool {
        self.first().is_stand_in()
    }
}

impl<'m> System<'m> {
    /// With room for any of some claims to watch it.
    pub(crate) fn new(side: Side<'m>, claims: &[Claim], options: &Options) -> Result<Self, CutOff> {
        let are_readings = |a: &Stimulus, b: &Stimulus| {
            a.variable == b.variable && a.label().or(b.label()).is_none()
        };
        let channels = side
            .machine
            .stimuli
            .chunk_by(are_readings)
            .map(|stimuli| Channel(vec![stimuli.to_vec()]));
        let mut longest = vec![0; claims.iter().map(|claim| claim.clocks.len()).max().unwrap_or(0)];
        for (slot, &clock) in claims.iter().flat_map(|claim| claim.clocks.iter().enumerate()) {
            longest[slot] = side.machine.program.clocks[clock].ms.max(longest[slot]);
        }
        let channels = channels.collect();
        Self::with_sides(vec![side], channels, &longest, None, options)
    }

    pub(crate) fn with_sides(
        sides: Vec<Side<'m>>,
        channels: Vec<Channel>,
        watching: &[u64],
        pairing: Option<&Pairing<'_>>,
        options: &Options,
    ) -> Result<Self, CutOff> {
        let encoding = plan(&sides, &channels, watching, pairing).finish();
        let sets = Sets::new(encoding.bits, options)?;
        let (mut start, mut cells, mut clocks) = (Vec::new(), Vec::new(), Vec::new());
        for (side, Side { machine, .. }) in sides.iter().enumerate() {
            let mut side_cells = Cells::new();
            for &cell in &machine.kept {
                let (vars, initial) = (
                    encoding.vars_of(Key::Cell(side, cell)),
                    machine.field(cell).get(&machine.initial),
                );
                start.extend(
                    vars.iter().enumerate().map(|(bit, &var)| (var, initial >> bit & 1 == 1)),
                );
                side_cells.insert(cell, sets.bits(vars));
            }
            for [first, second] in
                pairing.iter().filter(|_| side == 1).flat_map(|paired| paired.merged.clone())
            {
                side_cells.insert(second, sets.bits(encoding.vars_of(Key::Cell(0, first))));
            }
            let mut run = Run::new(&sets, machine, &side_cells);
            run.run(&machine.program.routines.follow, sets.constant(true));
            let followers = run.written;
            cells.push(side_cells.into_iter().chain(followers).collect());
            clocks.extend(machine.clocks.iter().map(|&index| Clock {
                ms: machine.program.clocks[index].ms,
                side,
                index,
            }));
        }
        let is_running = |side: usize, clock| {
            sides[side]
                .machine
                .running(&sides[side].machine.initial)
                .any(|running| running == clock)
        };
        for (index, &[a, b]) in pairing.iter().flat_map(|pairing| pairing.clocks.iter().enumerate())
        {
            start.push((
                encoding.vars_of(Key::InStep(index))[0],
                is_running(0, a) && is_running(1, b),
            ));
        }
        start.extend(pairing.map(|_| (encoding.vars_of(Key::Signal)[0], false)));
        let mut system = Self {
            vars: crate::program::sorted(start.iter().map(|&(var, _)| var)),
            start: sets.cube(start),
            passing: encoding.passing(),
            steps: Vec::new(),
            reached: OnceCell::new(),
            sets,
            sides,
            channels,
            clocks,
            encoding,
            cells,
        };
        system.steps =
            (0..=system.channels.len()).map(|index| system.step(index, pairing)).collect();
        system.sets.check().map(|()| system)
    }

    /// A side that has not moved yet.
    pub(crate) fn run(&self, side: usize) -> Run<'_> {
        Run::new(&self.sets, &self.sides[side].machine, &self.cells[side])
    }

    pub(crate) fn var(&self, key: Key) -> Set {
        self.sets.var(self.encoding.vars_of(key)[0])
    }

    pub(crate) fn runs(&self, clock: Clock) -> Set {
        self.var(Key::Cell(clock.side, Cell::Running(clock.index)))
    }

    /// Where a clock runs out in a move, which only one that runs can.
    pub(crate) fn ends(&self, clock: Clock) -> [Set; 2] {
        let ends = self.var(Key::Ends(clock.side, clock.index));
        let is_possible = !&(&ends - &self.runs(clock));
        [ends, is_possible]
    }

    fn step(&self, index: usize, pairing: Option<&Pairing<'_>>) -> Step {
        let (sets, mut allowed) = (&self.sets, Vec::new());
        let mut runs: Vec<Run<'_>> = (0..self.sides.len()).map(|side| self.run(side)).collect();
        for (side, run) in runs.iter_mut().enumerate() {
            let (machine, routines) = (run.machine, &run.machine.program.routines);
            run.log = pairing.map(|_| Vec::new());
            let (routine, when) = if let Some(channel) = self.channels.get(index) {
                let Some(first) = channel.0[side].first() else { continue };
                let (choice, when) = (
                    sets.bits(self.encoding.vars_of(Key::Choice(index))),
                    self.permitted(side, first.label()),
                );
                allowed.push(!&sets.reaches(&choice, channel.choices() as u64));
                for (at, &(cell, _)) in first.writes.iter().enumerate() {
                    let values =
                        channel.0[side].iter().map(|stimulus| stimulus.writes[at].1.into());
                    run.store(cell, &sets.look_up(&choice, values), &when);
                }
                (machine.step_of(first).1, when)
            } else {
                let mut due = Vec::new();
                for &clock in self.clocks.iter().filter(|clock| clock.side == side) {
                    let [ends, is_possible] = self.ends(clock);
                    run.end(clock.index, &ends);
                    allowed.push(is_possible);
                    due.push(ends);
                }
                (&routines.due[..], sets.any(due))
            };
            run.run(routine, when.clone());
            run.run(&routines.settle, when);
        }

        let (mut values, mut clocks, possible) =
            (Vec::new(), Vec::new(), sets.all(allowed.clone()));
        for (side, run) in runs.iter().enumerate() {
            values.extend(
                run.written
                    .iter()
                    .filter(|&(cell, _)| {
                        side == 0
                            || pairing
                                .iter()
                                .flat_map(|paired| &paired.merged)
                                .all(|paired| paired[1] != *cell)
                    })
                    .flat_map(|(&cell, value)| self.assigned(Key::Cell(side, cell), value)),
            );
            for (&index, fresh) in &run.fresh {
                allowed.push(self.var(Key::Fresh(side, index)).iff(fresh));
                clocks.push(Clock { ms: run.machine.program.clocks[index].ms, side, index });
            }
        }
        for (pair, &twins) in pairing.iter().flat_map(|pairing| pairing.clocks.iter().enumerate()) {
            let fresh = [0, 1].map(|side| {
                runs[side].fresh.get(&twins[side]).cloned().unwrap_or_else(|| sets.constant(false))
            });
            let running = sets
                .all([0, 1].map(|side| sets.bit(&runs[side].get(Cell::Running(twins[side])), 0)));
            let (in_step, ends) = (
                self.var(Key::InStep(pair)),
                [0, 1].map(|side| self.var(Key::Ends(side, twins[side]))),
            );
            let stays =
                &(&fresh[0] | &fresh[1]).choose(&(&fresh[0] & &fresh[1]), &in_step) & &running;
            values.push((self.encoding.vars_of(Key::InStep(pair))[0], stays));
            allowed.extend(
                (index == self.channels.len()).then(|| !&(&in_step & &(&ends[0] ^ &ends[1]))),
            );
        }
        if let Some(pairing) = pairing {
            let parted =
                pairing.merged.iter().map(|&[a, b]| !&sets.equal(&runs[0].get(a), &runs[1].get(b)));
            values.push((
                self.encoding.vars_of(Key::Signal)[0],
                sets.any(parted.chain([(pairing.may_part)(&runs)])),
            ));
        }
        Step {
            allowed: possible,
            relation: Relation::assigning(sets.all(allowed), values),
            clocks,
            fired: runs.swap_remove(0).fired,
        }
    }

    pub(super) fn assigned(&self, key: Key, value: &Bits) -> Vec<(Var, Set)> {
        self.encoding
            .vars_of(key)
            .iter()
            .enumerate()
            .map(|(bit, &var)| (var, self.sets.bit(value, bit)))
            .collect()
    }

    /// Where a side's supervisor lets an input through, by the same diagram that the device runs.
    fn permitted(&self, side: usize, label: Option<Label>) -> Set {
        let guard = self.sides[side]
            .supervisor
            .zip(label)
            .and_then(|(supervising, label)| Some((supervising, supervising.root(label)?)));
        let Some((supervisor, root)) = guard else { return self.sets.constant(true) };
        let (run, mut allowed) = (self.run(side), hashbrown::HashMap::<u32, Set>::new());
        for node in supervisor.diagram.under(root) {
            let decided = match supervisor.diagram.nodes[node as usize] {
                Node::Leaf(permit) => self.sets.constant(supervisor.allows(permit)),
                Node::Branch { test, below, above } => {
                    run.holds(&test.to_op(), false).choose(&allowed[&above], &allowed[&below])
                }
            };
            allowed.insert(node, decided);
        }
        allowed[&root].clone()
    }

    pub(crate) fn is_controllable(&self, step: usize) -> bool {
        self.channels.get(step).is_some_and(|channel| channel.first().controllable)
    }

    /// How many variables say which input a step takes, or which clocks run out in it.
    pub(crate) fn choices(&self, step: usize) -> usize {
        if step < self.channels.len() {
            self.encoding.vars_of(Key::Choice(step)).len()
        } else {
            self.clocks.len()
        }
    }

    /// Those of one of the first side's cells, in order. A cell that follows others has none.
    pub(crate) fn vars_of(&self, cell: Cell) -> Vec<Var> {
        self.encoding.vars_of(Key::Cell(0, cell)).iter().rev().copied().collect()
    }

    /// The set of one state.
    pub(crate) fn only(&self, point: &Point) -> Set {
        self.sets.cube(self.vars.iter().map(|&var| (var, point.has(var))))
    }

    /// Where some transition fires in a step.
    pub(crate) fn fires(&self, step: usize) -> Set {
        self.sets.any(self.steps[step].fired.iter().map(|(_, fires)| fires.clone()))
    }

    pub(crate) fn moved_by(&self, relation: Relation) -> Move {
        Move::new(vec![relation], &self.passing)
    }

    /// The states that can be reached if running clocks run out in any order.
    pub(crate) fn reached(&self) -> Result<&Set, CutOff> {
        let reach = || {
            let moves: Vec<Move> =
                self.steps.iter().map(|step| self.moved_by(step.relation.clone())).collect();
            Closure::new(self.start.clone(), &moves, Way::Forwards, None).finish()
        };
        self.reached.get_or_init(reach).as_ref().map_err(|&cut_off| cut_off)
    }

    /// Which of its channel's inputs a step takes.
    pub(crate) fn choice(&self, step: usize, point: &Point) -> usize {
        point.number(self.encoding.vars_of(Key::Choice(step))) as usize
    }

    /// A side's state, as its machine holds it.
    pub(crate) fn packed(&self, side: usize, point: &Point) -> Vec<u64> {
        let machine = &self.sides[side].machine;
        let mut state = vec![0; machine.initial.len()];
        machine.kept.iter().for_each(|&cell| {
            machine.field(cell).set(&mut state, self.cells[side][&cell].at(point) as u32)
        });
        state
    }

    /// The variables of the clocks that only watch, and of their signal.
    pub(super) fn watcher_vars(&self) -> Vec<Var> {
        self.encoding.all(|key| matches!(key, Key::Cell(WATCHER, _) | Key::Signal))
    }
}

fn plan(
    sides: &[Side<'_>],
    channels: &[Channel],
    watching: &[u64],
    pairing: Option<&Pairing<'_>>,
) -> Plan {
    let mut plan = Plan::default();
    sides.iter().enumerate().for_each(|(index, side)| plan.add_side(index, &side.machine));
    for (index, channel) in channels.iter().enumerate() {
        plan.add(Key::Choice(index), width(channel.choices() as u64 - 1));
        let variables = channel
            .0
            .iter()
            .enumerate()
            .filter_map(|(side, stimuli)| Some((side, stimuli.first()?.variable?)));
        plan.join(
            variables
                .map(|(side, at)| Key::Cell(side, Cell::Position(at)))
                .chain([Key::Choice(index)])
                .collect(),
        );
    }
    if let Some(pairing) = pairing {
        pairing.cells.iter().for_each(|&[a, b]| plan.join(vec![Key::Cell(0, a), Key::Cell(1, b)]));
        for (index, &[a, b]) in pairing.clocks.iter().enumerate() {
            plan.add(Key::InStep(index), 1);
            plan.join(vec![Key::Ends(0, a), Key::Ends(1, b), Key::InStep(index)]);
        }
    }
    plan.add_watcher(watching);
    plan
}
