//! Moves between sets of states, forwards and backwards.

use super::saturation::{Chaining, saturate};
use super::set::{Point, Set, Sets, Var};
use crate::base::cut_off::CutOff;
use crate::program::sorted;

/// Ties the next values of some variables to the present state. It leaves the others as they are.
#[derive(Clone)]
pub(crate) struct Relation {
    pub(crate) set: Set,
    /// In order.
    pub(crate) changed: Vec<Var>,
}

impl Relation {
    /// Gives variables new values, where `allowed` holds.
    pub(crate) fn assigning(allowed: Set, values: impl IntoIterator<Item = (Var, Set)>) -> Self {
        let sets = allowed.sets().clone();
        let mut values: Vec<_> =
            values.into_iter().filter(|(var, value)| *value != sets.var(*var)).collect();
        values.sort_by_key(|&(var, _)| var);
        let ties = values.iter().map(|(var, value)| &sets.var(var + 1).iff(value) & &allowed);
        let set = if values.is_empty() { allowed.clone() } else { sets.all(ties) };
        Self { set, changed: values.into_iter().map(|(var, _)| var).collect() }
    }

    pub(crate) fn within(&self, allowed: &Set) -> Self {
        Self { set: &self.set & allowed, changed: self.changed.clone() }
    }

    /// Between states in which some variables, in order, have these values. It no longer concerns those.
    fn given(self, fixed: &[(Var, bool)]) -> Self {
        let value = |var: Var| {
            Some((var, fixed[fixed.binary_search_by_key(&(var & !1), |pair| pair.0).ok()?].1))
        };
        let values: Vec<(Var, bool)> = self.set.support().into_iter().filter_map(value).collect();
        let vars: Vec<Var> = values.iter().map(|&(var, _)| var).collect();
        let set = self.set.and_exists(&self.set.sets().cube(values), &vars);
        Self {
            set,
            changed: self.changed.into_iter().filter(|&var| value(var).is_none()).collect(),
        }
    }

    fn as_next(&self, states: &Set) -> Set {
        states.renamed(|var| var + u16::from(self.changed.binary_search(&var).is_ok()))
    }

    fn next_vars(&self) -> impl Iterator<Item = Var> {
        self.changed.iter().map(|var| var + 1)
    }
}

/// Relations in turn. Variables that are no part of a state carry an input, or pass something on.
#[derive(Clone)]
pub(crate) struct Move {
    stages: Vec<Stage>,
    /// The first variable that it concerns.
    top: Var,
}

#[derive(Clone)]
struct Stage {
    relation: Relation,
    /// What has had its last use after this stage, going forwards and going backwards.
    spent: [Vec<Var>; 2],
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    Forwards,
    Backwards,
}

impl Move {
    /// `passing` is in order, and has the variables that are no part of a state.
    pub(crate) fn new(relations: Vec<Relation>, passing: &[Var]) -> Self {
        let supports: Vec<Vec<Var>> =
            relations.iter().map(|relation| relation.set.support()).collect();
        let top = supports.iter().filter_map(|support| support.first()).min().copied().unwrap_or(0);
        let stage = |(index, relation): (usize, Relation)| {
            let only_here = |others: &[Vec<Var>]| -> Vec<Var> {
                let changed = supports[index]
                    .iter()
                    .copied()
                    .filter(|var| passing.binary_search(var).is_ok());
                changed
                    .filter(|var| others.iter().all(|other| other.binary_search(var).is_err()))
                    .collect()
            };
            let forwards =
                sorted(relation.changed.iter().copied().chain(only_here(&supports[index + 1..])));
            let backwards = sorted(relation.next_vars().chain(only_here(&supports[..index])));
            Stage { relation, spent: [forwards, backwards] }
        };
        Self { stages: relations.into_iter().enumerate().map(stage).collect(), top }
    }

    /// The states that it leads to from some states, or from which it leads to them.
    pub(crate) fn follow(&self, states: &Set, way: Way) -> Set {
        match way {
            Way::Forwards => {
                self.stages.iter().fold(states.clone(), |states, Stage { relation, spent }| {
                    states.and_exists(&relation.set, &spent[0]).renamed(|var| var & !1)
                })
            }
            Way::Backwards => self.stages.iter().rev().fold(
                states.clone(),
                |states, Stage { relation, spent }| {
                    relation.as_next(&states).and_exists(&relation.set, &spent[1])
                },
            ),
        }
    }

    /// As one relation between states, if it has only one stage.
    pub(crate) fn whole(&self) -> Option<Relation> {
        let [Stage { relation, spent }] = &self.stages[..] else { return None };
        let passing: Vec<Var> = spent[0]
            .iter()
            .copied()
            .filter(|var| relation.changed.binary_search(var).is_err())
            .collect();
        Some(Relation { set: relation.set.exists(&passing), changed: relation.changed.clone() })
    }

    /// As following it backwards, with the inputs that it takes.
    pub(crate) fn causes(&self, states: &Set) -> Set {
        self.stages.iter().rev().fold(states.clone(), |states, Stage { relation, .. }| {
            relation
                .as_next(&states)
                .and_exists(&relation.set, &relation.next_vars().collect::<Vec<_>>())
        })
    }
}

/// Grows a set by moves, one at a time, until none adds to it.
///
/// It sweeps the moves by their place in the order of the variables, up and down in turn, and each
/// sees what the one before it added. That is slower than saturation, but says how each state was found.
pub(crate) struct Closure<'a> {
    moves: Vec<(usize, &'a Move)>,
    way: Way,
    within: Option<&'a Set>,
    pub(crate) reached: Set,
    /// For each move, whether it has nothing to add to `reached` as it is.
    is_spent: Vec<bool>,
    turn: usize,
    /// A quicker way to grow, where each move is one relation.
    chaining: Option<Chaining>,
}

impl<'a> Closure<'a> {
    pub(crate) fn new(
        start: Set,
        moves: impl IntoIterator<Item = &'a Move>,
        way: Way,
        within: Option<&'a Set>,
    ) -> Self {
        let mut moves: Vec<(usize, &Move)> = moves.into_iter().enumerate().collect();
        moves.sort_by_key(|(_, relation)| std::cmp::Reverse(relation.top));
        Self {
            is_spent: vec![false; moves.len()],
            moves,
            way,
            within,
            reached: start,
            turn: 0,
            chaining: None,
        }
    }

    fn relations(&self) -> Option<Vec<Relation>> {
        self.moves.iter().map(|(_, relation)| relation.whole()).collect()
    }

    fn chained(self) -> Self {
        let chain = |all: Vec<Relation>| Chaining::new(&self.reached, &all, self.way, self.within);
        Self { chaining: self.relations().map(chain), ..self }
    }

    fn grown(&mut self, at: usize) -> Option<Set> {
        if let Some(chaining) = &mut self.chaining {
            return chaining.grow(at);
        }
        let added = &self.moves[at].1.follow(&self.reached, self.way) - &self.reached;
        let added = self.within.map_or(added.clone(), |within| &added & within);
        (!added.is_empty()).then(|| &self.reached | &added)
    }

    /// Goes on until a move adds states, and gives its index.
    fn grow(&mut self) -> Result<Option<usize>, CutOff> {
        while self.is_spent.contains(&false) {
            let (count, turn) = (self.moves.len(), self.turn % (2 * self.moves.len()));
            let at = if turn < count { turn } else { 2 * count - 1 - turn };
            self.turn += 1;
            if std::mem::replace(&mut self.is_spent[at], true) {
                continue;
            }
            let grown = self.grown(at);
            self.reached.sets().check()?;
            if let Some(grown) = grown {
                self.reached = grown;
                self.is_spent.fill(false);
                return Ok(Some(self.moves[at].0));
            }
        }
        self.reached.sets().check().map(|()| None)
    }

    pub(crate) fn finish(mut self) -> Result<Set, CutOff> {
        if let Some(relations) = self.relations() {
            // A flag that many moves may raise, but not here, would tie them all together.
            let fixed =
                self.within.map(|within| (within | &self.reached).fixed()).unwrap_or_default();
            let relations: Vec<Relation> =
                relations.into_iter().map(|relation| relation.given(&fixed)).collect();
            let (reached, _) = saturate(&self.reached, &relations, self.way, self.within, u64::MAX);
            return reached.sets().check().map(|()| reached.clone());
        }
        while self.grow()?.is_some() {}
        Ok(self.reached)
    }
}

/// Each move with the state that it leaves, which has its inputs too, and then the last state.
pub(crate) struct Path {
    pub(crate) steps: Vec<(usize, Point)>,
    pub(crate) end: Point,
}

/// A search that remembers how it got to each state. It is breadth-first for as long as that is cheap.
pub(crate) struct History<'a> {
    moves: Vec<&'a Move>,
    within: Option<&'a Set>,
    /// The variables of a state.
    vars: &'a [Var],
    start: Set,
    /// Each move that added states, with all the states so far. It made the new ones from the earlier ones.
    added: Vec<(usize, Set)>,
    reached: Set,
    /// The states found last, until breadth is given up.
    frontier: Option<Set>,
    sweeps: Option<Closure<'a>>,
    /// How much more it may spend on breadth.
    pub(crate) work_left: u64,
}

impl<'a> History<'a> {
    const BREADTH_WORK: u64 = 20_000_000;
    /// Looking for the targets costs more than a move of a sweep.
    const MOVES_A_LOOK: usize = 4;

    pub(crate) fn new(
        start: Set,
        moves: impl IntoIterator<Item = &'a Move>,
        within: Option<&'a Set>,
        vars: &'a [Var],
    ) -> Self {
        let (reached, frontier) = (start.clone(), Some(start.clone()));
        let (moves, added) = (moves.into_iter().collect(), Vec::new());
        Self {
            moves,
            within,
            vars,
            start,
            added,
            reached,
            frontier,
            sweeps: None,
            work_left: Self::BREADTH_WORK,
        }
    }

    fn sets(&self) -> &Sets {
        self.start.sets()
    }

    /// Says whether it found more.
    fn grow(&mut self) -> Result<bool, CutOff> {
        let (before, work) = (self.added.len(), self.sets().work());
        if let Some(frontier) = self.frontier.take().filter(|_| self.work_left > 0) {
            let earlier = self.reached.clone();
            for (index, relation) in self.moves.iter().enumerate() {
                let added = &relation.follow(&frontier, Way::Forwards) - &self.reached;
                let added = self.within.map_or(added.clone(), |within| &added & within);
                if !added.is_empty() {
                    self.reached = &self.reached | &added;
                    self.added.push((index, self.reached.clone()));
                }
            }
            self.frontier = Some(&self.reached - &earlier);
            self.work_left = self.work_left.saturating_sub(self.sets().work() - work);
        } else {
            let start = || {
                Closure::new(
                    self.reached.clone(),
                    self.moves.iter().copied(),
                    Way::Forwards,
                    self.within,
                )
                .chained()
            };
            let sweeps = self.sweeps.get_or_insert_with(start);
            for _ in 0..Self::MOVES_A_LOOK {
                self.added.extend(sweeps.grow()?.map(|index| (index, sweeps.reached.clone())));
            }
        }
        self.sets().check().map(|()| self.added.len() > before)
    }

    fn so_far(&self, moves: usize) -> &Set {
        moves.checked_sub(1).map_or(&self.start, |last| &self.added[last].1)
    }

    /// The first of some states that was found within this many moves, and after how many.
    fn earliest(&self, states: &Set, mut moves: usize) -> Option<(usize, Point)> {
        let mut states = states & self.so_far(moves);
        loop {
            // Most moves have one cause, and looking for a point is far quicker than for a set.
            let point = states.first()?;
            if self.start.contains(&point) {
                return Some((0, point));
            }
            moves = self.added[..moves].partition_point(|(_, found)| !found.contains(&point));
            if !states.meets(self.so_far(moves)) {
                return Some((moves + 1, point));
            }
            states = &states & self.so_far(moves);
        }
    }

    /// A path to one of some states, if there is one.
    pub(crate) fn path_to(&mut self, targets: &Set) -> Result<Option<Path>, CutOff> {
        while !self.so_far(self.added.len()).meets(targets) {
            if !self.grow()? {
                return Ok(None);
            }
        }
        let stopped = || self.sets().check().err().unwrap_or(CutOff::Share);
        let (mut next, end) = self.earliest(targets, self.added.len()).ok_or_else(stopped)?;
        let (mut steps, mut state) = (Vec::new(), end.clone());
        while let Some(&(index, _)) = next.checked_sub(1).map(|last| &self.added[last]) {
            let causes = self.moves[index]
                .causes(&self.sets().cube(self.vars.iter().map(|&var| (var, state.has(var)))));
            (next, state) = self.earliest(&causes, next - 1).ok_or_else(stopped)?;
            steps.push((index, state.clone()));
        }
        steps.reverse();
        self.sets().check().map(|()| Some(Path { steps, end }))
    }
}
