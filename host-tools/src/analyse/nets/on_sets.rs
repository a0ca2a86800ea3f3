//! The paper's token game on sets of markings.

use num_bigint::BigUint;

use crate::base::count::{Count, Counts};
use crate::base::cut_off::CutOff;
use crate::base::options::Options;
use crate::model::Model;
use crate::program::{Action, Program};
use crate::verify::classes::Classes;
use crate::verify::symbolic::bits::{Bits, width};
use crate::verify::symbolic::moves::{History, Move, Relation, Way};
use crate::verify::symbolic::order;
use crate::verify::symbolic::saturation::saturate;
use crate::verify::symbolic::set::{Set, Sets, Var};

pub(crate) enum Reach {
    Counted(Counts),
    /// These transitions put a second token in this place.
    Unsafe(Vec<usize>, usize),
    /// It is slow going, and there may be few enough markings to list.
    GaveWay,
}

struct Net {
    sets: Sets,
    vars: Vec<Var>,
    start: Set,
    moves: Vec<Move>,
    /// For each transition, where it is enabled.
    enabled: Vec<Set>,
    /// A transition, a place, and where the one puts a token on another in the other.
    merges: Vec<(usize, usize, Set)>,
}

/// `give_way` is the most markings that another search could list.
pub(crate) fn reach(
    model: &Model,
    must_be_safe: bool,
    give_way: usize,
    options: &Options,
) -> Result<Reach, CutOff> {
    /// A few tenths of a second.
    const FIRST_TURN: u64 = 10_000_000;
    let program = Program::outline(model);
    let places = |action: &Action<'_>| {
        action.inputs().chain(action.arcs().map(|(place, _)| place)).collect()
    };
    let ties: Vec<Vec<usize>> = program.actions.iter().map(places).collect();
    // No rule tells the best order, and a bad one costs far more than trying each for ever longer.
    let orders = order::candidates(model.places.len(), &ties);
    let mut orders: Vec<(Vec<usize>, BigUint)> = orders
        .iter()
        .flat_map(|order| [order.clone(), order.iter().rev().copied().collect()])
        .map(|order| (order, BigUint::ZERO))
        .collect();
    let (mut turn, mut spent) = (FIRST_TURN, 0);
    loop {
        for (rank, (order, found)) in orders.iter_mut().enumerate() {
            let net = Net::new(&program, order, options)?;
            let relations: Vec<Relation> = net.moves.iter().filter_map(Move::whole).collect();
            // Those that found the most last time get the most time.
            let work = if turn == FIRST_TURN { turn } else { turn / (rank as u64 + 1) };
            let (reached, is_done) = saturate(&net.start, &relations, Way::Forwards, None, work);
            net.sets.check()?;
            if let Some((.., merges)) =
                net.merges.iter().find(|(.., merges)| must_be_safe && reached.meets(merges))
            {
                return net.second_token(merges);
            }
            if is_done {
                let counts = net.counts(&reached);
                return net.sets.check().map(|()| Reach::Counted(counts));
            }
            (*found, spent) = (reached.count(net.vars.len()), spent + work);
        }
        orders.sort_by(|a, b| b.1.cmp(&a.1));
        if orders[0].1 < (give_way / 8).into() {
            return Ok(Reach::GaveWay);
        } else if spent > options.max_work {
            return Err(CutOff::Share);
        }
        turn *= 4;
    }
}

impl Net {
    fn new(program: &Program<'_>, order: &[usize], options: &Options) -> Result<Self, CutOff> {
        let classes = Classes::exact(program.stored_degrees());
        let each = width(classes.top().into());
        let sets = Sets::new(order.len() * each, options)?;
        let mut vars = vec![Vec::new(); order.len()];
        for (position, &place) in order.iter().enumerate() {
            vars[place] =
                (position * each..(position + 1) * each).rev().map(|bit| 2 * bit as Var).collect();
        }
        let class = |degree: f64| u64::from(classes.class_of(degree));
        let start = vars.iter().zip(&program.model.places).flat_map(|(vars, place)| {
            let initial = class(place.initial);
            vars.iter().enumerate().map(move |(bit, &var)| (var, initial >> bit & 1 == 1))
        });
        let (mut moves, mut all_enabled, mut merges) = (Vec::new(), Vec::new(), Vec::new());
        for (index, action) in program.actions.iter().enumerate() {
            let inputs = || action.taken.iter().map(|&place| sets.bits(&vars[place]));
            let enabled = sets.all(
                inputs()
                    .map(|input| sets.reaches(&input, classes.reaching(action.threshold).into())),
            );
            let strength = inputs().fold(sets.number(classes.top().into()), |least, input| {
                sets.lesser(&least, &input)
            });
            let mut after: std::collections::BTreeMap<usize, Bits> =
                action.taken.iter().map(|&place| (place, Bits::default())).collect();
            for (place, beta) in action.arcs() {
                let held = after.entry(place).or_insert_with(|| sets.bits(&vars[place]));
                merges.push((index, place, &enabled & &sets.reaches(held, 1)));
                *held = sets.greater(held, &sets.lesser(&strength, &sets.number(class(beta))));
            }
            let values = after.iter().flat_map(|(&place, held)| {
                vars[place]
                    .iter()
                    .enumerate()
                    .map(|(bit, &var)| (var, sets.bit(held, bit)))
                    .collect::<Vec<_>>()
            });
            moves.push(Move::new(vec![Relation::assigning(enabled.clone(), values)], &[]));
            all_enabled.push(enabled);
        }
        Ok(Self {
            start: sets.cube(start),
            vars: vars.concat(),
            sets,
            moves,
            enabled: all_enabled,
            merges,
        })
    }

    fn counts(&self, reached: &Set) -> Counts {
        let count = |states: &Set| states.count(self.vars.len());
        let edges: BigUint = self.enabled.iter().map(|enabled| count(&(reached & enabled))).sum();
        let dead = self.enabled.iter().fold(reached.clone(), |dead, enabled| &dead - enabled);
        Counts {
            markings: Count(count(reached)),
            edges: Count(edges),
            deadlocks: Count(count(&dead)),
        }
    }

    fn second_token(&self, merging: &Set) -> Result<Reach, CutOff> {
        let path =
            History::new(self.start.clone(), &self.moves, None, &self.vars).path_to(merging)?;
        let found = path.and_then(|path| {
            let &(last, place, _) =
                self.merges.iter().find(|(.., merges)| merges.contains(&path.end))?;
            Some(Reach::Unsafe(
                path.steps.iter().map(|&(fired, _)| fired).chain([last]).collect(),
                place,
            ))
        });
        found.ok_or(CutOff::Share)
    }
}
