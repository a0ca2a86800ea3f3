//! Watches a run for the requirements that it breaks.

use super::Controller;
use crate::base::degree;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::model::input::{Input, InputKind};
use crate::model::{Demand, Model};

/// A [`Controller`] that notes the `never` and `lasts` requirements that each input breaks.
///
/// ```
/// use fuzzy_petri_tools::{Model, Options, reference::Watch};
///
/// let model = Model::from_toml(r#"
///     places.on = { crisp = true, initial = 1 }
///     transitions.stop = { from = ["on"], after = "2s" }
///     requirements.brief = { lasts = "on", at_most = "1s" }
/// "#)?;
/// let mut watch = Watch::new(&model, &Options::default())?;
/// watch.step(&model.input("+1s")?);
/// assert_eq!(watch.broken().count(), 0);
/// watch.step(&model.input("+1ms")?);
/// assert!(watch.broken().eq(["brief"]));
/// # Ok::<(), fuzzy_petri_tools::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Watch<'m> {
    controller: Controller<'m>,
    level: f64,
    /// The milliseconds that each `held` still lacks, if it is counting.
    pub(crate) helds: Vec<Option<u32>>,
    /// For each `lasts` whose formula is going on, the milliseconds until it reaches its time.
    lasting: Vec<Option<u32>>,
    broken: Vec<bool>,
    /// What the start breaks is listed with the first input.
    has_started: bool,
}

impl<'m> Watch<'m> {
    /// A run from the start, at the level of the model or of `options`.
    pub fn new(model: &'m Model, options: &Options) -> Result<Self> {
        let mut watch = Self {
            controller: Controller::new(model),
            level: options.level_or(model.level)?,
            helds: vec![None; model.helds.len()],
            lasting: vec![None; model.requirements.len()],
            broken: vec![false; model.requirements.len()],
            has_started: false,
        };
        watch.observe();
        Ok(watch)
    }

    /// The controller that is watched.
    pub fn controller(&self) -> &Controller<'m> {
        &self.controller
    }

    /// The requirements that the latest input broke, or before any, that the start breaks.
    pub fn broken(&self) -> impl Iterator<Item = &'m str> {
        let requirements = self.controller.model.requirements.iter().zip(&self.broken);
        requirements.filter(|(_, broken)| **broken).map(|(of, _)| of.name.value.as_str())
    }

    pub(crate) fn has_broken(&self, requirement: usize) -> bool {
        self.broken[requirement]
    }

    /// Whether the formula of a requirement, by its position in the model, reaches the level now.
    pub fn reaches(&self, requirement: usize) -> bool {
        let formula = self.controller.model.requirements.get(requirement).map(|of| &of.formula);
        formula.is_some_and(|formula| {
            degree::at_least(self.controller.degree(formula, &self.helds), self.level)
        })
    }

    /// As [`Controller::step`].
    pub fn step(&mut self, input: &Input) -> Vec<usize> {
        self.skip();
        let InputKind::Elapsed(mut ms) = input.0 else {
            let fired = self.controller.step(input);
            self.observe();
            return fired;
        };
        let mut fired = Vec::new();
        // The first millisecond is a wait's first effect, so it is looked at by itself.
        let mut most = 1;
        while ms > 0 {
            let counting = self.helds.iter().flatten().copied().filter(|&left| left > 0);
            let passed = counting.chain(self.controller.next_timer()).fold(ms.min(most), u32::min);
            (ms, most) = (ms - passed, u32::MAX);
            for (index, left) in self.lasting.iter_mut().enumerate() {
                let is_limit =
                    matches!(self.controller.model.requirements[index].demand, Demand::AtMost(_));
                self.broken[index] |= is_limit && left.is_some_and(|left| passed > left);
                *left = left.map(|left| left.saturating_sub(passed));
            }
            self.helds.iter_mut().flatten().for_each(|left| *left = left.saturating_sub(passed));
            fired.extend(self.controller.step(&Input(InputKind::Elapsed(passed))));
            self.observe();
        }
        fired
    }

    /// How much of a wait passes before it breaks a requirement.
    pub(crate) fn until_broken(&self, requirement: usize, ms: u32) -> u32 {
        let breaks = |ms: u32| {
            let mut watch = self.clone();
            watch.step(&Input(InputKind::Elapsed(ms)));
            watch.has_broken(requirement)
        };
        let (mut fine, mut broken) = (if breaks(ms) { 0 } else { ms }, ms);
        while broken - fine > 1 {
            let middle = fine.midpoint(broken);
            (fine, broken) = if breaks(middle) { (fine, middle) } else { (middle, broken) };
        }
        broken
    }

    /// Counts an input that has no effect, such as a refused one.
    pub(crate) fn skip(&mut self) {
        if std::mem::replace(&mut self.has_started, true) {
            self.broken.fill(false);
        }
    }

    /// Looks at a settled state.
    fn observe(&mut self) {
        let model = self.controller.model;
        for (index, held) in model.helds.iter().enumerate() {
            let holds = degree::at_least(self.controller.degree(&held.formula, &[]), 0.5);
            self.helds[index] = holds.then(|| self.helds[index].unwrap_or(held.ms));
        }
        for (index, requirement) in model.requirements.iter().enumerate() {
            let degree = || self.controller.degree(&requirement.formula, &self.helds);
            let is_unsafe = || !degree::at_least(1.0 - degree(), self.level);
            let left = self.lasting[index];
            match requirement.demand {
                Demand::Never => self.broken[index] |= is_unsafe(),
                Demand::CanAlwaysReach => {}
                Demand::AtMost(ms) => self.lasting[index] = is_unsafe().then(|| left.unwrap_or(ms)),
                Demand::AtLeast(ms) => {
                    let reaches = self.reaches(index);
                    self.broken[index] |= !reaches && left.is_some_and(|left| left > 0);
                    self.lasting[index] = reaches.then(|| left.unwrap_or(ms));
                }
            }
        }
    }
}
