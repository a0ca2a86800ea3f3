//! Ciardo's saturation, in van Dijk, Meijer and van de Pol's form for binary diagrams.
//!
//! It closes each part of a diagram under the relations that lie wholly within it, from the bottom up.
//! That needs parts to be shared between operations, which the crate's diagrams are not, so it copies
//! them into a table of its own.

use hashbrown::HashMap;

use super::moves::{Relation, Way};
use super::set::{Node, Set, Sets, Var};

type Id = u32;

const EMPTY: Id = 0;
const ALL: Id = 1;

/// The states that some relations lead to from a set, or that lead to it, by way of states `within`.
/// It also says whether it got that far with this much work.
pub(crate) fn saturate(
    start: &Set,
    relations: &[Relation],
    way: Way,
    within: Option<&Set>,
    work: u64,
) -> (Set, bool) {
    let sets = start.sets();
    let mut table = Table::new(sets, way, sets.work().saturating_add(work));
    for relation in
        relations.iter().filter(|relation| !relation.set.is_empty() && !relation.changed.is_empty())
    {
        table.add_rule(relation);
    }
    table.rules.sort_by_key(|rule| rule.top);
    let (start, within) = (table.import(start), within.map_or(ALL, |within| table.import(within)));
    let reached = table.saturate(start, within, 0);
    (table.export(reached), !table.has_stopped)
}

/// Grows a set by one relation at a time. Each round redoes only the parts that have changed.
pub(super) struct Chaining {
    table: Table,
    reached: Id,
    within: Id,
}

impl Chaining {
    pub(crate) fn new(start: &Set, relations: &[Relation], way: Way, within: Option<&Set>) -> Self {
        let mut table = Table::new(start.sets(), way, u64::MAX);
        relations.iter().for_each(|relation| table.add_rule(relation));
        let (reached, within) =
            (table.import(start), within.map_or(ALL, |within| table.import(within)));
        Self { table, reached, within }
    }

    /// All the states so far, if this relation adds any.
    pub(super) fn grow(&mut self, relation: usize) -> Option<Set> {
        let before = self.reached;
        self.reached = self.table.grown(before, self.within, relation);
        (self.reached != before).then(|| self.table.export(self.reached))
    }
}

struct Rule {
    top: Var,
    root: Id,
    changed: Vec<Var>,
}

struct Table {
    sets: Sets,
    way: Way,
    rules: Vec<Rule>,
    nodes: Vec<Node>,
    ids: HashMap<Node, Id>,
    saturated: HashMap<[u32; 3], Id>,
    /// Recent operations with their results. It grows with the nodes.
    recent: Vec<([u32; 3], Id)>,
    last_work: u64,
    /// From then on every result is too small, but what is in it is right.
    has_stopped: bool,
}

impl Table {
    const OR: u32 = u32::MAX;
    const AND: u32 = u32::MAX - 1;
    /// A node, its entry in `ids` and its share of the caches.
    const BYTES_A_NODE: u64 = 96;

    fn new(sets: &Sets, way: Way, last_work: u64) -> Self {
        let nodes = vec![(Var::MAX, [EMPTY; 2]), (Var::MAX, [ALL; 2])];
        let (rules, ids, saturated) = Default::default();
        Self {
            sets: sets.clone(),
            way,
            rules,
            nodes,
            ids,
            saturated,
            recent: vec![([0; 3], EMPTY); 1 << 10],
            last_work,
            has_stopped: false,
        }
    }

    fn add_rule(&mut self, Relation { set, changed }: &Relation) {
        let root = self.import(set);
        let top = changed.first().copied().unwrap_or(Var::MAX).min(self.var(root) & !1);
        self.rules.push(Rule { top, root, changed: changed.clone() });
    }

    fn var(&self, id: Id) -> Var {
        self.nodes[id as usize].0
    }

    /// What a diagram is when a variable, which is not below its first, is 0 and when it is 1.
    fn parts(&self, id: Id, var: Var) -> [Id; 2] {
        let (tested, parts) = self.nodes[id as usize];
        if tested == var { parts } else { [id; 2] }
    }

    fn node(&mut self, var: Var, parts: [Id; 2]) -> Id {
        if parts[0] == parts[1] {
            return parts[0];
        }
        let id = *self.ids.entry((var, parts)).or_insert(self.nodes.len() as Id);
        if id as usize == self.nodes.len() {
            self.nodes.push((var, parts));
            if self.nodes.len() > self.recent.len() {
                // Each entry is then in the slot that its longer hash names, among others.
                self.recent.extend_from_within(..);
            }
        }
        id
    }

    fn import(&mut self, set: &Set) -> Id {
        let mut ids = vec![EMPTY, ALL];
        for (var, parts) in set.nodes() {
            ids.push(self.node(var, parts.map(|part| ids[part as usize])));
        }
        if set.is_empty() { EMPTY } else { ids[ids.len() - 1] }
    }

    fn export(&self, root: Id) -> Set {
        fn visit(
            table: &Table,
            id: Id,
            numbers: &mut HashMap<Id, u32>,
            nodes: &mut Vec<Node>,
        ) -> u32 {
            if let Some(&number) = numbers.get(&id) {
                return number;
            }
            let (var, parts) = table.nodes[id as usize];
            let parts = parts.map(|part| visit(table, part, numbers, nodes));
            nodes.push((var, parts));
            numbers.insert(id, nodes.len() as u32 + 1);
            nodes.len() as u32 + 1
        }
        let mut nodes = Vec::new();
        visit(self, root, &mut [(EMPTY, 0), (ALL, 1)].into(), &mut nodes);
        if root == EMPTY { self.sets.constant(false) } else { self.sets.with_nodes(nodes) }
    }

    fn slot(&self, [a, b, c]: [u32; 3]) -> usize {
        let mixed =
            (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ u64::from(c);
        ((mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as usize
            & (self.recent.len() - 1)
    }

    #[inline]
    fn remembered(&mut self, key: [u32; 3], work_out: impl FnOnce(&mut Self) -> Id) -> Id {
        let (held, result) = self.recent[self.slot(key)];
        if held == key {
            return result;
        }
        self.has_stopped |= !self.sets.spend(self.nodes.len() as u64 * Self::BYTES_A_NODE)
            || self.sets.work() > self.last_work;
        let result = work_out(self);
        let slot = self.slot(key);
        self.recent[slot] = (key, result);
        result
    }

    fn join(&mut self, operation: u32, a: Id, b: Id) -> Id {
        match (a.min(b), a.max(b)) {
            (first, second) if first == second => first,
            (first @ (EMPTY | ALL), second) => {
                if (first == EMPTY) == (operation == Self::OR) {
                    second
                } else {
                    first
                }
            }
            (a, b) => self.remembered([a, b, operation], |table| {
                let var = table.var(a).min(table.var(b));
                let (a, b) = (table.parts(a, var), table.parts(b, var));
                let parts = [0, 1].map(|value| table.join(operation, a[value], b[value]));
                table.node(var, parts)
            }),
        }
    }

    /// Follows a part of a rule, whose changed variables before `from` are dealt with.
    fn image(&mut self, states: Id, relation: Id, rule: usize, from: usize) -> Id {
        let changed = self.rules[rule].changed.get(from).copied().unwrap_or(Var::MAX);
        if states == EMPTY || relation == EMPTY || self.has_stopped {
            return EMPTY;
        } else if changed == Var::MAX {
            return self.join(Self::AND, states, relation);
        }
        self.remembered([states, relation, (rule << 15 | from) as u32], |table| {
            let var = changed.min(table.var(states)).min(table.var(relation) & !1);
            let (states, now) = (table.parts(states, var), table.parts(relation, var));
            let parts = [0, 1].map(|value| {
                if var != changed {
                    return table.image(states[value], now[value], rule, from);
                }
                let [a, b] = [0, 1].map(|other| {
                    let (before, after) =
                        if table.way == Way::Forwards { (other, value) } else { (value, other) };
                    table.image(
                        states[other],
                        table.parts(now[before], var + 1)[after],
                        rule,
                        from + 1,
                    )
                });
                table.join(Self::OR, a, b)
            });
            table.node(var, parts)
        })
    }

    fn grown(&mut self, states: Id, within: Id, rule: usize) -> Id {
        let image = self.image(states, self.rules[rule].root, rule, 0);
        let image = self.join(Self::AND, image, within);
        self.join(Self::OR, states, image)
    }

    /// Under the rules from `first` on.
    fn saturate(&mut self, mut states: Id, within: Id, first: usize) -> Id {
        let key = [states, within, first as u32];
        let Some(top) = self.rules.get(first).map(|rule| rule.top) else { return states };
        if states == EMPTY
            || states == ALL
            || states == within
            || within == EMPTY
            || self.has_stopped
        {
            return states;
        } else if let Some(&known) = self.saturated.get(&key) {
            return known;
        }
        let var = self.var(states).min(self.var(within));
        if var < top {
            let (halves, within) = (self.parts(states, var), self.parts(within, var));
            let parts = [0, 1].map(|value| self.saturate(halves[value], within[value], first));
            states = self.node(var, parts);
        } else {
            let (below, mut before) = (self.rules.partition_point(|rule| rule.top <= top), EMPTY);
            while states != before {
                states = self.saturate(states, within, below);
                before = states;
                for rule in first..below {
                    states = self.grown(states, within, rule);
                }
            }
        }
        self.saturated.insert(key, states);
        self.saturated.insert([states, within, first as u32], states);
        states
    }
}
