//! Outputs with operators: the weight of each vote, where it goes, and how the votes become a value.

use std::collections::BTreeMap;

use fuzzy_petri::internal::{Hedge, Method, Operator, Weight};

use super::cells::Cells;
use super::cliffs;
use super::curves::weight;
use super::inference::{Gathering, Inferences};
use super::levels::Level;
use crate::base::error::Result;
use crate::model::shape;
use crate::model::sum::Sum;
use crate::program::ops::{Cell, Grade, Test};
use crate::program::{Action, Program};

pub(crate) struct Weighing {
    /// For each transition that votes.
    pub(crate) votes: BTreeMap<usize, Vec<(Strength, Destination)>>,
    /// The first of the two cells of each slot, and the place that it is for.
    pub(crate) slots: Vec<(u16, usize)>,
    pub(crate) ending: Ending,
}

/// A weight.
#[derive(Clone)]
pub(crate) enum Strength {
    Constant(Weight),
    Degree(Cell),
    Product([Cell; 2]),
    /// The curve from this row on, at 1 less than what `latest` holds. While that is 0, it is the match.
    Tail {
        matched: Cell,
        latest: u16,
        row: u16,
    },
    With(Box<Self>, Operator, Box<Self>),
    Under(Box<Self>, Hedge),
    /// It is 0 unless the test holds.
    If(Test, Box<Self>),
}

#[derive(Clone, Copy)]
pub(crate) enum Destination {
    /// The output's tally, with this level.
    Tally(Weight),
    /// The two cells from this one. The operator joins the weight to what they hold, if it is to be kept.
    Slot(u16, Option<Operator>),
}

pub(crate) enum Ending {
    /// By the table at this row of the curves.
    Words { table: u16, measures_from_zero: bool },
    /// Each slot's level is poured in first. A weighted sum then gets `offset`, with a weight of 1.
    Levels { method: Method, levels: Vec<Level>, offset: Option<(Weight, Level)> },
}

impl Weighing {
    pub(super) fn new(
        program: &Program<'_>,
        index: usize,
        cells: &Cells,
        inferences: &Inferences,
    ) -> Result<Self> {
        let (output, gathering) = (&program.model.outputs[index], &inferences.outputs[&index]);
        let first_slot = cells.kept[index].unwrap_or_default() + 2 + gathering.first_slot() as u16;
        let voting = Voting { program, cells, inferences, gathering, first_slot };
        let rules = (0..).zip(&program.actions).filter(|(_, rule)| rule.outputs.contains(&index));
        let votes = rules.map(|(transition, rule)| {
            let arcs = rule.drives.iter().filter(|(place, _)| output.places.contains(place));
            let vote = |&(place, beta): &(usize, f64)| {
                let level = gathering.levels.get(place - output.places.start);
                (voting.weight(rule, beta), voting.destination(transition, place, level))
            };
            (transition, arcs.map(vote).collect())
        });
        let places = || gathering.slots.iter().map(|&(place, _)| place);
        let level = |sum: &Sum| Level::new(program, cells, output, sum);
        let (inference, table) = (gathering.inference, gathering.table);
        let ending = match inference.method {
            _ if inference.has_words() => {
                Ending::Words { table, measures_from_zero: inference.measures_from_zero() }
            }
            method => Ending::Levels {
                method,
                levels: (places()
                    .map(|place| level(&gathering.levels[place - output.places.start].0)))
                .collect::<Result<_>>()?,
                offset: (method == Method::WeightedSum)
                    .then(|| level(&Sum::default()).map(|offset| (weight(1.0), offset)))
                    .transpose()?,
            },
        };
        let slots = (first_slot..).step_by(2).zip(places()).collect();
        Ok(Self { votes: votes.collect(), slots, ending })
    }
}

struct Voting<'a> {
    program: &'a Program<'a>,
    cells: &'a Cells,
    inferences: &'a Inferences,
    gathering: &'a Gathering,
    first_slot: u16,
}

impl Voting<'_> {
    fn destination(
        &self,
        transition: usize,
        place: usize,
        level: Option<&(Sum, Option<Weight>)>,
    ) -> Destination {
        let slot = |voter: Option<usize>| {
            Some(self.first_slot + 2 * self.gathering.slots.get_index_of(&(place, voter))? as u16)
        };
        match (slot(None), slot(Some(transition))) {
            (Some(shared), _) => {
                Destination::Slot(shared, Some(self.gathering.inference.aggregation))
            }
            (None, Some(alone)) => Destination::Slot(alone, None),
            (None, None) => Destination::Tally(level.and_then(|level| level.1).unwrap_or_default()),
        }
    }

    /// That of a rule's arc of degree `beta`.
    fn weight(&self, rule: &Action<'_>, beta: f64) -> Strength {
        let cutoff = cliffs::cutoff(self.program, &self.gathering.inference, rule, beta);
        let mut strength = self.strength(&rule.strength);
        for (operator, number, idle) in
            [(Operator::Product, beta, 1.0), (Operator::Cutoff, cutoff, 0.0)]
        {
            if number != idle {
                strength = strength.with(operator, Strength::Constant(weight(number)));
            }
        }
        rule.transition.hedges.iter().fold(strength, |strength, hedge| {
            let hedge = match hedge {
                shape::Hedge::Very => Hedge::Very,
                shape::Hedge::Somewhat => Hedge::Somewhat,
                shape::Hedge::Extremely => Hedge::Extremely,
                shape::Hedge::Seldom => Hedge::Seldom,
                _ => Hedge::Not,
            };
            Strength::Under(strength.into(), hedge)
        })
    }

    fn strength(&self, grade: &Grade) -> Strength {
        let inference = &self.gathering.inference;
        match *grade {
            Grade::Of(matched @ Cell::Match(word))
                if let Some(&row) = self.inferences.tails.get(&word) =>
            {
                let latest = self.cells.tails[self.program.model.words[word].variable];
                Strength::Tail { matched, latest: latest.unwrap_or_default(), row }
            }
            Grade::Of(cell) => Strength::Degree(cell),
            Grade::Constant(degree) => Strength::Constant(weight(degree)),
            Grade::Crisp(ref test) => {
                Strength::If(test.clone(), Strength::Constant(weight(1.0)).into())
            }
            Grade::Least(ref parts) => self.joined(parts, inference.and, true),
            Grade::Greatest(ref parts) => self.joined(parts, inference.or, false),
            Grade::Inverse(_) | Grade::Earlier(_) => unreachable!("only requirements have these"),
        }
    }

    fn joined(&self, parts: &[Grade], operator: Operator, is_and: bool) -> Strength {
        parts[1..].iter().fold(self.strength(&parts[0]), |so_far, part| match (so_far, part) {
            (so_far, Grade::Crisp(test)) if is_and => Strength::If(test.clone(), so_far.into()),
            (so_far, part) => match (so_far, operator, self.strength(part)) {
                (Strength::Degree(a), Operator::Product, Strength::Degree(b)) => {
                    Strength::Product([a, b])
                }
                (so_far, _, next) => so_far.with(operator, next),
            },
        })
    }
}

impl Strength {
    /// Whether it is made of no other weights.
    pub(crate) fn is_simple(&self) -> bool {
        matches!(self, Self::Constant(_) | Self::Degree(_) | Self::Tail { .. })
    }

    pub(super) fn with(self, operator: Operator, other: Self) -> Self {
        Self::With(self.into(), operator, other.into())
    }
}
