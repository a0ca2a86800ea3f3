//! Searches over the sets of markings that strings lead to: equivalence, and the recognizer's width.

use hashbrown::HashMap;
use indexmap::IndexSet;

use super::token_game::TokenGame;
use crate::base::cut_off::CutOff;
use crate::base::degree;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::model::{Label, Model};
use crate::paper::extend;
use crate::verify::Search;

/// Inputs that tell two models apart. For plain nets, no fewer do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// The inputs, as [`Model::input`] reads them.
    pub trace: Vec<String>,
    /// The degree of acceptance, or the subject's degree or value, in the first model and in the second.
    pub degrees: [f64; 2],
    /// For controllers, the place or output that differs. For two models that behave alike, the key
    /// that gives firmware other numbers: `temp.scale`, `temp.offset` or `power.range`.
    pub subject: Option<String>,
}

pub(crate) fn difference(
    model: &Model,
    other: &Model,
    options: &Options,
) -> Result<Option<Difference>> {
    [model, other].into_iter().try_for_each(|model| model.require_plain("comparing languages"))?;
    let nets = [extend(model)?, extend(other)?];
    let names: IndexSet<String> =
        nets.iter().flat_map(|net| net.labels().map(|label| net.label_name(label))).collect();
    let mut sides = nets.each_ref().map(|net| {
        Antichains::new(net, options.max_states.saturating_mul(Antichains::WORK_PER_STATE))
    });

    // A state is the length of the first set, then both sets.
    let pair = |[left, right]: [&[u64]; 2]| [&[left.len() as u64], left, right].concat();
    let mut search =
        Search::new(&pair(sides.each_ref().map(|side| &side.game.initial[..])), options);
    let mut state = Vec::new();
    while let Some(id) = search.next(&mut state) {
        let sets: [&[u64]; 2] = state[1..].split_at(state[0] as usize).into();
        let degrees = [0, 1].map(|side| sides[side].acceptance(sets[side]));
        if !degree::equal(degrees[0], degrees[1]) {
            let trace =
                search.path(id).into_iter().map(|name| names[name as usize].clone()).collect();
            return Ok(Some(Difference { trace, degrees, subject: None }));
        }
        for (via, name) in (0..).zip(&names) {
            let mut after = |side: usize| {
                let label =
                    nets[side].vocabulary().label(name).map(|label| nets[side].canonical(label));
                sides[side].after(sets[side], label).ok_or(CutOff::States(options.max_states))
            };
            search.visit(id, via, &pair([&after(0)?, &after(1)?]))?;
        }
    }
    Ok(None)
}

/// The widest antichain of markings that named inputs lead to, or `None` if finding out takes
/// too long. The model is an extended plain net.
pub(crate) fn widest_antichain(model: &Model, options: &Options) -> Option<usize> {
    // Every compile asks, so this gives up within a fraction of a second.
    const WORK: usize = 30_000_000;
    let mut sets = Antichains::new(model, WORK);
    if sets.labelled.values().all(|transitions| transitions.len() == 1) {
        return Some(1);
    }
    let labels: Vec<Label> =
        model.labels().filter(|label| sets.labelled.contains_key(label)).collect();
    let mut search = Search::new(&sets.game.initial, options);
    let (mut set, mut widest) = (Vec::new(), 1);
    while let Some(id) = search.next(&mut set) {
        widest = widest.max(sets.markings(&set).len());
        for &label in &labels {
            search.visit(id, 0, &sets.after(&set, Some(label))?).ok()?;
        }
    }
    Some(widest)
}

/// A set is its markings, sorted and joined, with none that lies under another.
struct Antichains<'m> {
    game: TokenGame<'m>,
    labelled: HashMap<Label, Vec<usize>>,
    /// One set can be huge, so a count of sets alone would not bound the time.
    work_left: usize,
}

impl<'m> Antichains<'m> {
    const WORK_PER_STATE: usize = 2_000;
    /// Making and looking up a set, in the unit of comparing two places.
    const WORK_PER_SET: usize = 30;

    fn new(model: &'m Model, work_left: usize) -> Self {
        let mut labelled: HashMap<Label, Vec<usize>> = HashMap::new();
        for (index, transition) in model.transitions.iter().enumerate() {
            transition
                .label()
                .into_iter()
                .for_each(|label| labelled.entry(label).or_default().push(index));
        }
        Self { game: TokenGame::new(model), labelled, work_left: work_left.max(1 << 24) }
    }

    fn markings<'s>(&self, set: &'s [u64]) -> std::slice::Chunks<'s, u64> {
        set.chunks(self.game.initial.len())
    }

    fn acceptance(&self, set: &[u64]) -> f64 {
        self.markings(set).map(|marking| self.game.acceptance(marking)).fold(0.0, f64::max)
    }

    /// The set that a label leads to, or `None` once the work is used up.
    fn after(&mut self, set: &[u64], label: Option<Label>) -> Option<Vec<u64>> {
        let transitions =
            label.and_then(|label| self.labelled.get(&label)).map_or(&[][..], Vec::as_slice);
        let mut reached: Vec<Vec<u64>> = Vec::new();
        let mut next = self.game.initial.clone();
        for marking in self.markings(set) {
            self.work_left = self.work_left.checked_sub(Self::WORK_PER_SET + transitions.len())?;
            for &transition in transitions {
                if self.game.fire(transition, marking, &mut next).is_none() {
                    continue;
                }
                self.work_left = self
                    .work_left
                    .checked_sub((reached.len() + 1) * (self.game.model.places.len() + 1))?;
                if !reached.iter().any(|held| self.game.covers(held, &next)) {
                    reached.retain(|held| !self.game.covers(&next, held));
                    reached.push(next.clone());
                }
            }
        }
        reached.sort_unstable();
        Some(reached.concat())
    }
}
