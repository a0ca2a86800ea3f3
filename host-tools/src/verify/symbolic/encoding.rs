//! Which variables of the diagrams hold what.
//!
//! What is added or compared forms one block, with bits of equal weight side by side, so a finer grid
//! only adds a few variables. The blocks are ordered by what acts together. Last come the clocks that
//! only watch, and then the counters of all clocks, again bit by bit.

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;

use super::bits::width;
use super::order;
use super::set::Var;
use crate::base::exact;
use crate::model::formula::Formula;
use crate::model::sum::{Quantity, Sum};
use crate::model::{Model, Trigger};
use crate::program::ops::{Cell, Op};
use crate::program::{Action, Owner};
use crate::verify::Machine;

/// Something that takes variables. A side is one of the controllers that run together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Cell(usize, Cell),
    /// Which of a channel's inputs comes.
    Choice(usize),
    /// A side's clock runs out in this move, and it starts afresh in this move.
    Ends(usize, usize),
    Fresh(usize, usize),
    Counter(usize, usize),
    /// Two clocks of one length were started together.
    InStep(usize),
    Signal,
    /// The answer to a test that the state does not decide.
    Guess(usize),
    /// The milliseconds that pass.
    Delay,
}

/// The side of the clocks that only watch.
pub(super) const WATCHER: usize = usize::MAX;

impl Key {
    fn is_passing(self) -> bool {
        matches!(
            self,
            Self::Choice(_) | Self::Ends(..) | Self::Fresh(..) | Self::Guess(_) | Self::Delay
        )
    }
}

pub(super) struct Encoding {
    /// Low bit first.
    vars: IndexMap<Key, Vec<Var>>,
    pub(super) bits: usize,
}

impl Encoding {
    pub(super) fn of(&self, key: Key) -> &[Var] {
        self.vars.get(&key).map_or(&[], Vec::as_slice)
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = Key> {
        self.vars.keys().copied()
    }

    /// In order.
    pub(super) fn all(&self, is_wanted: impl Fn(Key) -> bool) -> Vec<Var> {
        crate::program::sorted(
            self.keys().filter(|&key| is_wanted(key)).flat_map(|key| self.of(key)).copied(),
        )
    }

    /// The variables that are no part of a state.
    pub(super) fn passing(&self) -> Vec<Var> {
        self.all(Key::is_passing)
    }
}

#[derive(Default)]
pub(super) struct Plan {
    /// Each key's bits, and the weight of its lowest as a power of 2.
    keys: IndexMap<Key, (usize, Option<f64>)>,
    blocks: Vec<Vec<Key>>,
    ties: Vec<Vec<Key>>,
    last: Vec<(Key, usize)>,
    counters: Vec<(Key, usize)>,
}

impl Plan {
    pub(super) fn add(&mut self, key: Key, bits: usize) {
        self.keys.insert(key, (bits, None));
    }

    /// Makes one block of some keys, and gives them the weight of the first.
    pub(super) fn join(&mut self, keys: Vec<Key>) {
        let weight = keys.first().and_then(|first| self.keys.get(first)?.1);
        for key in &keys {
            self.keys.get_mut(key).into_iter().for_each(|(_, own)| *own = own.or(weight));
        }
        self.blocks.push(keys);
    }

    pub(super) fn add_side(&mut self, side: usize, machine: &Machine<'_>) {
        let (program, model) = (machine.program, machine.model);
        let key = |cell| Key::Cell(side, cell);
        let follows =
            |cell: Cell| match (cell, program.variable_of(cell).map(|at| &model.variables[at])) {
                (Cell::Match(_) | Cell::Mismatch(_), Some(of)) => of.is_numeric,
                (_, of) => of.is_some_and(|of| of.definition().is_some()),
            };
        (0..model.variables.len()).for_each(|variable| self.add(key(Cell::Position(variable)), 0));
        for &cell in &machine.kept {
            self.add(key(cell), if follows(cell) { 0 } else { machine.field(cell).bits() });
            if let Cell::Known(_) = cell {
                self.keys[&key(cell)].1 = Some(f64::INFINITY);
            }
            self.blocks.extend(
                program.variable_of(cell).map(|at| vec![key(Cell::Position(at)), key(cell)]),
            );
        }
        for &clock in &machine.clocks {
            let (ends, fresh) = (Key::Ends(side, clock), Key::Fresh(side, clock));
            [ends, fresh].into_iter().for_each(|key| self.add(key, 1));
            self.join(vec![key(Cell::Running(clock)), key(Cell::Expired(clock)), ends, fresh]);
            self.counters.push((Key::Counter(side, clock), width(program.clocks[clock].ms)));
            if let Owner::Timeout(variable) = program.clocks[clock].owner {
                self.ties.push(vec![ends, key(Cell::Position(variable))]);
            }
        }
        sums(model).iter().for_each(|sum| self.align(side, model, sum));

        let mut ties: Vec<Vec<Cell>> =
            program.actions.iter().map(|action| cells_of(model, action)).collect();
        for (clock, timer) in program.timers.iter().enumerate() {
            ties[timer.group.members[0]].push(Cell::Running(clock));
        }
        Op::for_each(&program.routines.settle, &mut |op| {
            if let Op::If(test, then, _) = op
                && let [Op::Start(clock)] = then[..]
            {
                ties.push([test.cells(), vec![Cell::Running(clock)]].concat());
            }
        });
        ties.extend(
            model.outputs.iter().map(|output| output.places.clone().map(Cell::Place).collect()),
        );
        self.ties.extend(ties.into_iter().map(|tie| tie.into_iter().map(key).collect()));
    }

    /// Makes a block of a sum's variables.
    fn align(&mut self, side: usize, model: &Model, sum: &Sum) {
        let weigh = |variable: usize| {
            let universe = &model.variables[variable].universe;
            let step = (universe.ends()[1] - universe.ends()[0]) / (universe.len() - 1) as f64;
            let weight =
                libm::log2((step * exact::float(&sum.factor(Quantity::Variable(variable)))).abs());
            (
                Key::Cell(side, Cell::Position(variable)),
                if weight.is_finite() { weight } else { 0.0 },
            )
        };
        let terms: Vec<(Key, f64)> = sum.variables().map(weigh).collect();
        let unit =
            terms.iter().find_map(|(key, weight)| Some(self.keys[key].1? - weight)).unwrap_or(0.0);
        for (key, weight) in terms.iter().filter(|_| terms.len() > 1) {
            self.keys[key].1.get_or_insert(unit + weight);
        }
        self.blocks.push(terms.into_iter().map(|(key, _)| key).collect());
    }

    /// Makes room for a requirement with clocks of these lengths. All requirements share it.
    pub(super) fn add_watcher(&mut self, longest: &[u64]) {
        for (clock, &ms) in longest.iter().enumerate() {
            let cells =
                [Cell::Running(clock), Cell::Expired(clock)].map(|cell| Key::Cell(WATCHER, cell));
            let passing =
                [Key::Ends(WATCHER, clock), Key::Fresh(WATCHER, clock), Key::Guess(clock)];
            self.last.extend(cells.into_iter().chain(passing).map(|key| (key, 1)));
            self.counters.push((Key::Counter(WATCHER, clock), width(ms)));
        }
        self.last.extend([(Key::Guess(longest.len()), 1), (Key::Signal, 1)]);
    }

    pub(super) fn finish(mut self) -> Encoding {
        let indices = |keys: &Vec<Key>| {
            keys.iter().filter_map(|key| self.keys.get_index_of(key)).collect::<Vec<_>>()
        };
        let mut leaders = UnionFind::<usize>::new(self.keys.len());
        for block in self.blocks.iter().map(indices) {
            block.array_windows().for_each(|&[a, b]| _ = leaders.union(a, b));
        }
        let leaders = leaders.into_labeling();
        let mut blocks: IndexMap<usize, Vec<(Key, usize, f64)>> = IndexMap::new();
        for ((&key, &(bits, weight)), &leader) in
            self.keys.iter().zip(&leaders).filter(|((_, own), _)| own.0 > 0)
        {
            blocks.entry(leader).or_default().push((key, bits, weight.unwrap_or(0.0)));
        }
        let block_of = |index: usize| blocks.get_index_of(&leaders[index]);
        let ties: Vec<Vec<usize>> = self
            .ties
            .iter()
            .map(|tie| indices(tie).into_iter().filter_map(block_of).collect())
            .collect();
        let order = order::candidates(blocks.len(), &ties).swap_remove(0);

        let longest = self.counters.iter().map(|&(_, bits)| bits).max().unwrap_or(0);
        self.counters.insert(0, (Key::Delay, longest));
        let weightless = |&(key, bits): &(Key, usize)| (key, bits, 0.0);
        let blocks = order.into_iter().map(|block| blocks[block].clone());
        let blocks = blocks
            .chain([&self.last, &self.counters].map(|keys| keys.iter().map(weightless).collect()));
        let mut encoding = Encoding { vars: IndexMap::new(), bits: 0 };
        for block in blocks {
            let bits = block.into_iter().flat_map(|(key, bits, weight)| {
                (0..bits).rev().map(move |bit| (key, weight + bit as f64))
            });
            let mut bits: Vec<(Key, f64)> = bits.collect();
            bits.sort_by(|a, b| b.1.total_cmp(&a.1));
            for (key, _) in bits {
                encoding.vars.entry(key).or_default().insert(0, (2 * encoding.bits) as Var);
                encoding.bits += 1;
            }
        }
        encoding
    }
}

/// What a model compares with 0, or makes 0 by giving a variable a value.
fn sums(model: &Model) -> Vec<Sum> {
    let derived = (0..).zip(&model.variables).filter_map(|(at, of)| Some((at, of.definition()?)));
    let stored = model.transitions.iter().flat_map(|of| &of.sets).map(|(at, sum)| (*at, sum));
    let given = derived.chain(stored).map(|(variable, sum)| {
        let mut sum = sum.clone();
        sum.terms.retain(|(_, name)| *name != Quantity::Variable(variable));
        sum.terms.push((exact::whole(1), Quantity::Variable(variable)));
        sum
    });
    let formulas = model.transitions.iter().flat_map(|of| &of.condition);
    let atoms = formulas
        .chain(model.requirements.iter().map(|of| &of.formula))
        .flat_map(|of| model.atoms(of));
    let compared = atoms.filter_map(|atom| {
        if let Formula::Compare(of) = atom { Some(of.difference()) } else { None }
    });
    given.chain(compared).collect()
}

fn cells_of(model: &Model, action: &Action<'_>) -> Vec<Cell> {
    let transition = action.transition;
    let places = action.inputs().chain(action.arcs().map(|(place, _)| place)).map(Cell::Place);
    let words = action.words.iter().map(|&word| model.words[word].variable);
    let on = if let Trigger::Input(variable) = transition.trigger { Some(variable) } else { None };
    let variables = transition.sets.iter().map(|(variable, _)| *variable).chain(words).chain(on);
    places.chain(variables.map(Cell::Position)).chain(action.matches().cells()).collect()
}
