//! Guesses at invariants, from the way that controllers are written.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use super::execute::Executor;
use super::slots::{Aspect, Slot, read_by};
use super::{Clock, Problem};
use crate::model::Demand;
use crate::program::ops::{Cell, Op, Test};
use crate::program::{ClockId, Owner, sorted};
use crate::solve::{Bit, Sum};

impl Executor<'_> {
    pub(super) fn hints(
        &mut self,
        problem: Problem<'_>,
        clocks: &[Clock],
        is_idle: Bit,
    ) -> Vec<Bit> {
        // Each is some bits that never all hold: in any state, or once the controller has settled.
        let (mut always, mut when_idle) = (self.hints_from_values(), self.hints_from_switches());
        always.extend([self.hints_from_modes(), self.hints_from_resting_values()].concat());
        when_idle.extend(
            [self.hints_from_clocks(clocks), self.hints_from_flags(), self.lapses_of_memory()]
                .concat(),
        );
        for valid in self.program.arrivals.iter().flat_map(|arrival| arrival.guard.conjuncts()) {
            always.extend(self.can_tell(valid).then(|| vec![!self.test(valid)]));
        }
        // A requirement that holds helps the others.
        for claim in self
            .program
            .claims
            .iter()
            .chain(&self.program.assumptions)
            .filter(|claim| claim.demand == Demand::Never)
        {
            let test = claim.test(problem.level);
            if claim.is_plain() && self.can_tell(&test) {
                when_idle.push(vec![self.test(&test)]);
            }
        }
        // Much of that also holds within a settling, for as long as the claim's own clock runs.
        let watching = clocks.iter().filter(|clock| problem.claim.clocks.contains(&clock.index));
        let guards =
            watching.map(|clock| clock.is_running).filter(|_| !self.program.ticks.is_empty());
        let weaker = guards
            .chain([is_idle])
            .flat_map(|guard| when_idle.iter().map(move |bits| [&bits[..], &[guard]].concat()));
        let all = always.into_iter().chain(weaker).chain(when_idle.iter().cloned());
        let hints = sorted(all.map(|bits| !self.terms.all(bits)));
        hints.into_iter().filter(|&hint| hint != Bit::TRUE).collect()
    }

    fn can_tell(&self, test: &Test) -> bool {
        read_by(self.program, test).iter().all(|slot| self.before.contains_key(slot))
    }

    fn hints_from_values(&mut self) -> Vec<Vec<Bit>> {
        let mut hints = Vec::new();
        for &slot in &self.slice.slots {
            match slot {
                Slot::Of(Cell::Position(variable), _) => {
                    let is_known = self.program.is_known(variable);
                    let is_off_0 =
                        self.terms.at_least(&self.position_of(variable), &Sum::number(1));
                    hints.extend(
                        self.can_tell(&is_known).then(|| vec![!self.test(&is_known), is_off_0]),
                    );
                }
                Slot::Of(cell, Aspect::Meets(..)) => {
                    let weaker = self.slice.slots.range(Slot::is_set(cell)..slot);
                    hints.extend(
                        weaker.last().map(|&weaker| vec![self.bit(slot), !self.bit(weaker)]),
                    );
                }
                _ => {}
            }
        }
        hints
    }

    /// Places that pass a token among themselves mostly have just one.
    fn hints_from_modes(&mut self) -> Vec<Vec<Bit>> {
        const MOST_PAIRS: usize = 2_000;
        let declared = self.program.declared;
        let mut sets = UnionFind::new(declared.places.len());
        for action in &self.program.actions {
            let filled = action.puts.iter().map(|&(place, _)| place);
            let moved: Vec<usize> = action.taken.iter().copied().chain(filled).collect();
            moved.iter().for_each(|&place| _ = sets.union(moved[0], place));
        }
        let mut families: BTreeMap<usize, Vec<Bit>> = BTreeMap::new();
        for place in
            (0..declared.places.len()).filter(|&place| declared.places[place].output.is_none())
        {
            let is_marked = Some(self.is_set(Cell::Place(place))).filter(|&bit| bit != Bit::FALSE);
            families.entry(sets.find(place)).or_default().extend(is_marked);
        }
        let pairs = families.values().flat_map(|family| {
            (0..family.len()).flat_map(move |a| (0..a).map(move |b| vec![family[a], family[b]]))
        });
        let empty = families.values().map(|family| family.iter().map(|&bit| !bit).collect());
        pairs.take(MOST_PAIRS).chain(empty).collect()
    }

    /// A settling leaves no switch ready, and a switch that has fired is not ready again.
    fn hints_from_switches(&mut self) -> Vec<Vec<Bit>> {
        let slice = self.slice;
        let ops = slice.settle.iter().flat_map(|op| match op {
            Op::Repeat(body) => &body[..],
            _ => std::slice::from_ref(op),
        });
        let mut hints: Vec<Vec<Bit>> = slice.carried.iter().map(|&at| vec![self.bit(at)]).collect();
        for test in ops.filter_map(Op::test) {
            let slots = read_by(self.program, &test);
            let flags = slots.into_iter().filter(|slot| slot.is_scratch());
            let is_flag = |atom: &Test| matches!(atom, Test::From(Cell::Scratch(_), _));
            let is_ready = self.test(&test.given(&|atom| is_flag(atom).then_some(false)));
            hints.extend(flags.map(|flag| vec![self.bit(flag), is_ready]).chain([vec![is_ready]]));
        }
        hints
    }

    /// A pass leaves each flag as another would.
    fn hints_from_flags(&mut self) -> Vec<Vec<Bit>> {
        let (declared, slice, mut hints) = (self.program.declared, self.slice, Vec::new());
        Op::for_each(&slice.settle, &mut |op| {
            if let Op::If(raise, then, otherwise) = op
                && let [Op::Keep(cell @ Cell::Place(place), _)] = then[..]
                && declared.is_flag(place)
            {
                let (raises, is_marked) = (self.test(raise), self.is_set(cell));
                let clears = otherwise
                    .first()
                    .map_or(Bit::FALSE, |op| op.test().map_or(Bit::TRUE, |test| self.test(&test)));
                hints.extend([vec![raises, !is_marked], vec![!raises, clears, is_marked]]);
            }
        });
        hints
    }

    /// A clock counts exactly while its test holds.
    fn hints_from_clocks(&mut self, clocks: &[Clock]) -> Vec<Vec<Bit>> {
        let (program, mut tests) = (self.program, Vec::new());
        for ops in [&self.slice.settle, &self.slice.watch].into_iter().chain(&self.slice.assumed) {
            Op::for_each(ops, &mut |op| {
                if let Op::If(test, then, _) = op
                    && let [Op::Start(clock)] = then[..]
                    && !matches!(program.clocks[clock].owner, Owner::Transition(_))
                {
                    tests.push((clock, test.clone()));
                }
            });
        }
        let mut hints = Vec::new();
        for &Clock { index, is_running, .. } in clocks {
            let has_expired = self.is_set(Cell::Expired(index));
            hints.extend([vec![is_running, has_expired], vec![has_expired]]);
            match program.clocks[index].owner {
                Owner::Transition(at) => tests.push((index, program.actions[at].is_ready())),
                Owner::Timeout(variable) => {
                    let lost = program.declared.timed_out_with(variable).into_iter();
                    tests.extend(lost.map(|variable| (index, Test::is_set(Cell::Known(variable)))));
                }
                Owner::Tick(_) => tests.push((index, Test::TRUE)),
                Owner::Held(_) | Owner::Requirement(_) => {}
            }
        }
        for (clock, test) in tests {
            let [running, expired] =
                [Cell::Running, Cell::Expired].map(|flag| self.is_set(flag(clock)));
            let holds = self.test(&test);
            hints.extend([
                vec![running, !holds],
                vec![expired, !holds],
                vec![holds, !running, !expired],
            ]);
        }
        hints
    }

    /// One clock often starts no later than another, or no sooner.
    pub(super) fn between_clocks(
        &mut self,
        problem: Problem<'_>,
        clocks: &[Clock],
        is_idle: Bit,
    ) -> Vec<([ClockId; 2], Bit)> {
        const FEW_CLOCKS: usize = 8;
        let is_own = |clock: &Clock| problem.claim.clocks.contains(&clock.index);
        let pairs = clocks.iter().flat_map(|a| clocks.iter().map(move |b| (a, b)));
        let is_tried = |(a, b): &(&Clock, &Clock)| {
            a.index != b.index && (clocks.len() <= FEW_CLOCKS || is_own(a) || is_own(b))
        };
        let mut hints = Vec::new();
        for (late, early) in pairs.filter(is_tried) {
            let [on_late, on_early] = [late, early].map(|clock| {
                -&Sum::of(clock.left) + i128::from(self.program.clocks[clock.index].ms)
            });
            let is_ahead = !self.terms.at_least(&on_early, &on_late);
            let ends_first = self.terms.at_least(&Sum::of(early.left), &Sum::of(late.left));
            let both = |bit: Bit| vec![late.is_running, early.is_running, bit];
            let has_stopped = [!early.is_running, !self.is_set(Cell::Expired(early.index))];
            for never in
                [both(is_ahead), both(ends_first), [&has_stopped[..], &[late.is_running]].concat()]
            {
                for when in [Bit::TRUE, is_idle] {
                    hints.push((
                        [late.index, early.index],
                        !self.terms.all(never.iter().copied().chain([when])),
                    ));
                }
            }
        }
        hints
    }
}
