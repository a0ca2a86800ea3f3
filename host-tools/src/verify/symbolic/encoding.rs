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
use crate::program::ops::{Cell, Op};
use crate::program::{ClockId, Owner};
use crate::verify::Machine;

/// Something that takes variables. A side is one of the controllers that run together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Cell(usize, Cell),
    /// Which of a channel's inputs comes.
    Choice(usize),
    /// A side's clock runs out in this move, and it starts afresh in this move.
    Ends(usize, ClockId),
    Fresh(usize, ClockId),
    Counter(usize, ClockId),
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

pub(crate) struct Encoding {
    /// Low bit first.
    vars: IndexMap<Key, Vec<Var>>,
    pub(crate) bits: usize,
}

impl Encoding {
    pub(crate) fn vars_of(&self, key: Key) -> &[Var] {
        self.vars.get(&key).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = Key> {
        self.vars.keys().copied()
    }

    /// In order.
    pub(crate) fn all(&self, is_wanted: impl Fn(Key) -> bool) -> Vec<Var> {
        crate::program::sorted(
            self.keys().filter(|&key| is_wanted(key)).flat_map(|key| self.vars_of(key)).copied(),
        )
    }

    /// The variables that are no part of a state.
    pub(crate) fn passing(&self) -> Vec<Var> {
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
    pub(crate) fn add(&mut self, key: Key, bits: usize) {
        self.keys.insert(key, (bits, None));
    }

    /// Makes one block of some keys, and gives them the weight of the first.
    pub(crate) fn join(&mut self, keys: Vec<Key>) {
        let weight = keys.first().and_then(|first| self.keys.get(first)?.1);
        for key in &keys {
            self.keys.get_mut(key).into_iter().for_each(|(_, known)| *known = known.or(weight));
        }
        self.blocks.push(keys);
    }

    pub(super) fn add_side(&mut self, side: usize, machine: &Machine<'_>) {
        let (program, declared) = (machine.program, machine.declared);
        let key = |cell| Key::Cell(side, cell);
        let follows = |cell: Cell| match (
            cell,
            program.variable_of(cell).map(|at| &declared.variables[at]),
        ) {
            (Cell::Match(_) | Cell::Mismatch(_), Some(declaration)) => declaration.is_numeric,
            (_, variable) => variable.is_some_and(|variable| variable.definition().is_some()),
        };
        (0..declared.variables.len())
            .for_each(|variable| self.add(key(Cell::Position(variable)), 0));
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
        program.added_together().iter().for_each(|terms| self.align(side, terms));

        let mut ties: Vec<Vec<Cell>> =
            program.actions.iter().map(|action| program.tied_by(action)).collect();
        for (index, timer) in program.timers.iter().enumerate() {
            ties[timer.group.members[0]].push(Cell::Running(ClockId::for_timer(index)));
        }
        Op::for_each(&program.routines.settle, &mut |op| {
            if let Op::If(test, then, _) = op
                && let [Op::Start(clock)] = then[..]
            {
                ties.push([test.cells(), vec![Cell::Running(clock)]].concat());
            }
        });
        ties.extend(
            declared.outputs.iter().map(|output| output.places.clone().map(Cell::Place).collect()),
        );
        self.ties.extend(ties.into_iter().map(|tie| tie.into_iter().map(key).collect()));
    }

    /// Makes a block of a sum's variables.
    fn align(&mut self, side: usize, terms: &[(usize, f64)]) {
        let keyed = |&(variable, weight): &(usize, f64)| {
            (Key::Cell(side, Cell::Position(variable)), weight)
        };
        let terms: Vec<(Key, f64)> = terms.iter().map(keyed).collect();
        let unit =
            terms.iter().find_map(|(key, weight)| Some(self.keys[key].1? - weight)).unwrap_or(0.0);
        for (key, weight) in terms.iter().filter(|_| terms.len() > 1) {
            self.keys[key].1.get_or_insert(unit + weight);
        }
        self.blocks.push(terms.into_iter().map(|(key, _)| key).collect());
    }

    /// Makes room for a requirement with clocks of these lengths. All requirements share it.
    pub(super) fn add_watcher(&mut self, longest: &[u64]) {
        for (slot, &ms) in longest.iter().enumerate() {
            let clock = ClockId::new(slot);
            let cells =
                [Cell::Running(clock), Cell::Expired(clock)].map(|cell| Key::Cell(WATCHER, cell));
            let passing = [Key::Ends(WATCHER, clock), Key::Fresh(WATCHER, clock), Key::Guess(slot)];
            self.last.extend(cells.into_iter().chain(passing).map(|key| (key, 1)));
            self.counters.push((Key::Counter(WATCHER, clock), width(ms)));
        }
        self.last.extend([(Key::Guess(longest.len()), 1), (Key::Signal, 1)]);
    }

    pub(crate) fn finish(mut self) -> Encoding {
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
            self.keys.iter().zip(&leaders).filter(|((_, width), _)| width.0 > 0)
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
