//! Watches a test's controller for the requirements and assumptions that it breaks.
//!
//! It keeps the rules of [`reference::Watch`](crate::reference::Watch), on the device's own numbers.

use super::history::History;
use super::term::{Scene, Term};
use super::view::View;
use crate::base::degree::FULL_SCALE;
use crate::model::sum::Sum;
use crate::model::{Demand, Model, Requirement};

/// A formula that is timed: its own length if that varies, or else its milliseconds.
struct Timed {
    formula: Term,
    length: Option<Term>,
    ms: u32,
}

struct Watched<'m> {
    of: &'m Requirement,
    timed: Timed,
    unless: Option<Term>,
    looks_back: bool,
    /// While its formula goes on, the milliseconds until that reaches its time.
    left: Option<u32>,
}

pub(super) struct Monitor<'m> {
    level: f64,
    watched: Vec<Watched<'m>>,
    helds: Vec<Timed>,
    lacking: Vec<Option<u32>>,
    before: Option<View>,
    pub(super) broken: Option<&'m Requirement>,
}

impl Timed {
    fn new(
        model: &Model,
        formula: &crate::model::formula::Formula,
        length: &Option<Sum>,
        ms: u32,
    ) -> Self {
        Self {
            formula: Term::of_formula(model, formula),
            length: length.as_ref().map(|sum| Term::of_sum(model, sum)),
            ms,
        }
    }

    fn length(&self, scene: &Scene<'_>) -> u32 {
        self.length
            .as_ref()
            .map_or(self.ms, |length| (libm::ceil(length.value(scene) - 1e-6) as u32).max(1))
    }
}

impl<'m> Monitor<'m> {
    pub(super) fn new(model: &'m Model, level: f64) -> Self {
        let watch = |of: &'m Requirement| {
            let ms = match of.demand {
                Demand::CanAlwaysReach => return None,
                Demand::Never => 0,
                Demand::AtMost(ms) | Demand::AtLeast(ms) => ms,
            };
            let unless = of.unless.as_ref().map(|own| Term::of_formula(model, own));
            Some(Watched {
                of,
                timed: Timed::new(model, &of.formula, &of.length, ms),
                unless,
                looks_back: model.looks_back(&of.formula),
                left: None,
            })
        };
        let helds = model
            .helds
            .iter()
            .map(|held| Timed::new(model, &held.formula, &held.length, held.ms))
            .collect();
        Self {
            level,
            watched: model.demands().filter_map(watch).collect(),
            helds,
            lacking: vec![None; model.helds.len()],
            before: None,
            broken: None,
        }
    }

    /// The milliseconds until time alone can break something.
    pub(super) fn next_due(&self) -> Option<u64> {
        let limits = self
            .watched
            .iter()
            .filter(|own| matches!(own.of.demand, Demand::AtMost(_)))
            .filter_map(|own| own.left);
        let helds =
            self.lacking.iter().flatten().filter(|&&left| left > 0).map(|&left| u64::from(left));
        limits.map(|left| u64::from(left) + 1).chain(helds).min()
    }

    pub(super) fn pass(&mut self, ms: u32) {
        for own in &mut self.watched {
            let is_over = matches!(own.of.demand, Demand::AtMost(_))
                && own.left.is_some_and(|left| ms > left);
            self.broken = self.broken.or(is_over.then_some(own.of));
            own.left = own.left.map(|left| left.saturating_sub(ms));
        }
        self.lacking.iter_mut().flatten().for_each(|left| *left = left.saturating_sub(ms));
    }

    /// Looks at a state that has just settled, or in which only time has passed.
    pub(super) fn observe(&mut self, view: &View, has_settled: bool) {
        let no_past = History::default();
        let scene = Scene { before: self.before.as_ref(), ..Scene::of(view, &no_past) };
        for (held, lacking) in self.helds.iter().zip(&mut self.lacking) {
            *lacking =
                held.formula.holds(&scene).then(|| lacking.unwrap_or_else(|| held.length(&scene)));
        }
        // The device rounds a degree, but never to 0 or to 1.
        let (scene, slack) = (
            Scene { helds: &self.lacking, ..scene },
            if self.level < 1.0 { 1.0 / FULL_SCALE } else { 1e-9 },
        );
        for own in self.watched.iter_mut().filter(|own| has_settled || !own.looks_back) {
            let degree = own.timed.formula.value(&scene);
            let is_at_least = matches!(own.of.demand, Demand::AtLeast(_));
            let goes_on = if is_at_least {
                degree >= self.level - slack
            } else {
                1.0 - degree < self.level - slack
            };
            let is_excused = || own.unless.as_ref().is_some_and(|unless| unless.holds(&scene));
            let ends_early =
                is_at_least && !goes_on && own.left.is_some_and(|left| left > 0) && !is_excused();
            self.broken = self
                .broken
                .or((ends_early || goes_on && own.of.demand == Demand::Never).then_some(own.of));
            own.left = goes_on.then(|| own.left.unwrap_or_else(|| own.timed.length(&scene)));
        }
        if has_settled && self.watched.iter().any(|own| own.looks_back) {
            self.before.get_or_insert_default().copy(view);
        }
    }
}
