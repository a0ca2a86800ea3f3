//! The step as data: for each input, what is tested and written, in order, with priorities, groups
//! and conflicts settled. The prover and the back ends take their decisions from this.

pub(crate) mod accuracy;
pub(crate) mod arithmetic;
mod check;
mod claims;
mod clocks;
mod cost;
mod declarations;
mod degrees;
mod dependencies;
pub(crate) mod evaluate;
pub(crate) mod facts;
mod grades;
mod listing;
mod lower;
mod numbers;
mod operations;
pub(crate) mod ops;
pub(crate) mod routines;
pub(crate) mod rule_table;
mod settling;
mod step;

use std::collections::BTreeMap;

pub(crate) use claims::Claim;
pub(crate) use clocks::{Clock, ClockId, Clocks, Owner};
pub(crate) use declarations::Declarations;
pub(crate) use grades::Grades;
use ops::{Bound, Cell, Grade, Linear, Test};

use crate::base::degree;
use crate::model::{Model, Transition, Trigger};

pub(crate) struct Program<'m> {
    /// For the lowering, for quantising, and for messages. The prover and the back ends may not read it.
    pub(crate) model: &'m Model,
    pub(crate) declared: Declarations<'m>,
    /// The last position on each variable's grid.
    pub(crate) lasts: Vec<u32>,
    /// One for each transition.
    pub(crate) actions: Vec<Action<'m>>,
    /// For each word, whether a device has a cell for its match, and for 1 less that.
    pub(crate) matched: Vec<bool>,
    pub(crate) mismatched: Vec<bool>,
    /// For each word, whether it is matched or a requirement names it.
    pub(crate) watched: Vec<bool>,
    pub(crate) events: Vec<Step>,
    /// For the words that are labels.
    pub(crate) words: Vec<Step>,
    /// For readings and new words.
    pub(crate) variables: Vec<Step>,
    pub(crate) samples: Vec<Step>,
    pub(crate) ticks: Vec<Step>,
    /// The samples, and then each variable whose readings come as a sample's do.
    pub(crate) arrivals: Vec<Arrival>,
    /// Whether a second pass can change a flag that the first has just seen to.
    pub(crate) is_pass_unstable: bool,
    /// Each switch in it is a step of its own, and then the rules are one.
    pub(crate) conditions: Step,
    pub(crate) timers: Vec<Timer>,
    /// For each variable, the timers whose `when` reads it.
    readers: Vec<Vec<usize>>,
    pub(crate) clocks: Clocks,
    /// The length of each clock for which that varies. Its `ms` is then the longest.
    pub(crate) lengths: BTreeMap<ClockId, Linear>,
    /// The clock of each `held`.
    held_clocks: Vec<ClockId>,
    /// The same steps as operations.
    pub(crate) routines: routines::Routines,
    /// One for each requirement.
    pub(crate) claims: Vec<Claim>,
    pub(crate) assumptions: Vec<Claim>,
}

/// Readings that are checked, and then written together, each with whether it has a value.
pub(crate) struct Arrival {
    pub(crate) sample: Option<usize>,
    pub(crate) variables: Vec<usize>,
    /// It is refused unless this holds of the new positions.
    pub(crate) guard: Test,
}

/// Every test in a step sees the marking from before it, and fails on a place that it has taken.
#[derive(Clone, Default)]
pub(crate) struct Step {
    /// The outputs that it empties first, because they do not hold.
    pub(crate) lapsing: Vec<usize>,
    /// In the order in which it tries them.
    pub(crate) groups: Vec<Group>,
}

/// Actions with the same places. Those that match fire as one, if all of them are enabled.
#[derive(Clone)]
pub(crate) struct Group {
    pub(crate) members: Vec<usize>,
    /// The input places that firing empties, and those that it only reads.
    pub(crate) taken: Vec<usize>,
    pub(crate) read: Vec<usize>,
    /// For a switch, which is a group of its own.
    pub(crate) min_match: Option<f64>,
}

/// What a transition tests and writes.
pub(crate) struct Action<'m> {
    /// For its name and its place in the file.
    pub(crate) transition: &'m Transition,
    /// Its match is at most each of these words' matches.
    pub(crate) words: Vec<usize>,
    pub(crate) matching: Grade,
    pub(crate) enabled: Test,
    /// The lesser of μ and its match, given that it fires.
    pub(crate) strength: Grade,
    /// The places that it reads through a group or a `when`.
    watched: Vec<usize>,
    /// For a switch. Any match above 0 fires a rule.
    pub(crate) min_match: Option<f64>,
    pub(crate) threshold: Option<f64>,
    pub(crate) taken: Vec<usize>,
    pub(crate) read: Vec<usize>,
    /// The model's own places that it marks at the end of the step. A crisp one has no β.
    pub(crate) puts: Vec<(usize, Option<f64>)>,
    /// The places of outputs that it marks, each with its β.
    pub(crate) drives: Vec<(usize, f64)>,
    /// Those outputs. The first firing in a step to mark one empties it first.
    pub(crate) outputs: Vec<usize>,
    /// The timers that it may start or stop.
    pub(crate) timers: Vec<usize>,
}

/// A switch that is offered once it has been enabled for a time. Those due at one instant are one step.
pub(crate) struct Timer {
    pub(crate) ms: u32,
    pub(crate) group: Group,
}

impl Program<'_> {
    pub(crate) fn grades(&self) -> Grades<'_> {
        Grades {
            model: self.model,
            lasts: &self.lasts,
            clocks: &self.held_clocks,
            words: grades::Words::OnDevice,
        }
    }

    /// The arrival that a variable's readings belong to, if they do.
    pub(crate) fn arrival_of(&self, variable: usize) -> Option<usize> {
        self.arrivals.iter().position(|arrival| arrival.variables.contains(&variable))
    }

    /// The most steps that one settling takes.
    pub(crate) fn settling_steps(&self) -> usize {
        let switches =
            self.conditions.groups.iter().filter(|group| group.min_match.is_some()).count();
        switches + usize::from(self.conditions.groups.len() > switches)
    }

    /// The shortest timer that may start itself again with no input, so that one wait takes many steps.
    pub(crate) fn quickest_repeat(&self) -> Option<(&Transition, u32)> {
        let mut graph = petgraph::graph::DiGraph::<(), ()>::new();
        let nodes: Vec<_> =
            (0..self.actions.len() + self.model.places.len()).map(|_| graph.add_node(())).collect();
        let (actions, places) = nodes.split_at(self.actions.len());
        for (action, &node) in self.actions.iter().zip(actions) {
            if matches!(action.transition.trigger, Trigger::After(_) | Trigger::Settling) {
                graph.extend_with_edges(action.taken.iter().map(|&place| (places[place], node)));
                graph
                    .extend_with_edges(action.puts.iter().map(|&(place, _)| (node, places[place])));
            }
        }
        let cycles =
            petgraph::algo::kosaraju_scc(&graph).into_iter().filter(|nodes| nodes.len() > 1);
        let timers = cycles.flatten().filter_map(|node| {
            let transition = self.actions.get(node.index())?.transition;
            if let Trigger::After(ms) = transition.trigger { Some((transition, ms)) } else { None }
        });
        timers.min_by_key(|&(_, ms)| ms)
    }

    /// How many words of 16 bits a cell takes on a device.
    pub(crate) fn width(&self, cell: Cell) -> u16 {
        1 + u16::from(matches!(cell, Cell::Position(at) if self.lasts[at] > u16::MAX.into()))
    }

    /// The variable that a cell tells of.
    pub(crate) fn variable_of(&self, cell: Cell) -> Option<usize> {
        match cell {
            Cell::Match(word) | Cell::Mismatch(word) => Some(self.model.words[word].variable),
            Cell::Known(variable) | Cell::Position(variable) => Some(variable),
            _ => None,
        }
    }
}

impl Group {
    pub(crate) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.taken.iter().chain(&self.read).copied()
    }
}

impl Action<'_> {
    pub(crate) fn is_switch(&self) -> bool {
        self.min_match.is_some()
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.taken.iter().chain(&self.read).copied()
    }

    /// Each place that it marks, with its β.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = (usize, f64)> {
        let puts = self.puts.iter().map(|&(place, beta)| (place, beta.unwrap_or(1.0)));
        puts.chain(self.drives.iter().copied())
    }

    pub(crate) fn matches(&self) -> Test {
        self.matching.reaches(Bound::from_threshold(self.min_match))
    }

    /// Whether it fires if it is offered, and nothing takes its places first.
    pub(crate) fn is_ready(&self) -> Test {
        Test::all([self.enabled.clone(), self.matches()])
    }

    /// Whether a match lets it fire.
    pub(crate) fn is_enough(&self, matched: f64) -> bool {
        degree::is_positive(matched) && degree::at_least(matched, self.min_match.unwrap_or(0.0))
    }
}

pub(crate) fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}
