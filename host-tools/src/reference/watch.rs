//! Watches a run for the requirements that it breaks.

use super::Controller;
use super::formula::Past;
use crate::base::degree;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::model::input::{Input, InputKind};
use crate::model::{Demand, Model, Requirement};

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
    monitor: Monitor<'m>,
    /// What the start breaks is listed with the first input.
    has_started: bool,
}

/// Its lists have the requirements, and then the assumptions.
#[derive(Clone, Debug)]
struct Monitor<'m> {
    level: f64,
    /// The milliseconds that each `held` still lacks, if it is counting.
    helds: Vec<Option<u32>>,
    /// For each `lasts` whose formula is going on, the milliseconds until it reaches its time.
    lasting: Vec<Option<u32>>,
    broken: Vec<bool>,
    looks_back: Vec<bool>,
    /// As the latest settling left it, if any formula asks.
    before: Option<Controller<'m>>,
}

/// Refuses a model whose start is not `valid`, or breaks an assumption.
pub(crate) fn check_start(model: &Model) -> Result<()> {
    if model.assumptions.is_empty() && model.variables.iter().all(|of| of.valid.is_none()) {
        return Ok(());
    }
    let watch = Watch::new(model, &Options::default())?;
    let is_invalid = |valid: &_| !watch.controller.holds(valid, Past::default());
    if let Some(of) = model.variables.iter().find(|of| of.valid.as_ref().is_some_and(is_invalid)) {
        return Err(of
            .name
            .span
            .error(format!("the initial values are not valid for `{}`", of.name)));
    }
    let broken = watch.broken_assumptions().next();
    match model.assumptions.iter().find(|of| broken == Some(&of.name.value)) {
        Some(of) => Err(of
            .name
            .span
            .error(format!("the start already breaks the assumption `{}`", of.name))),
        None => Ok(()),
    }
}

impl<'m> Watch<'m> {
    /// A run from the start, at the level of the model or of `options`.
    pub fn new(model: &'m Model, options: &Options) -> Result<Self> {
        let (controller, count) = (Controller::new(model), model.demands().count());
        let mut monitor = Monitor {
            level: options.level_or(model.level)?,
            helds: vec![None; model.helds.len()],
            lasting: vec![None; count],
            broken: vec![false; count],
            looks_back: model.demands().map(|of| model.looks_back(&of.formula)).collect(),
            before: None,
        };
        monitor.observe(&controller, true);
        Ok(Self { controller, monitor, has_started: false })
    }

    /// The controller that is watched.
    pub fn controller(&self) -> &Controller<'m> {
        &self.controller
    }

    /// The requirements that the latest input broke, or before any, that the start breaks.
    pub fn broken(&self) -> impl Iterator<Item = &'m str> {
        self.named(&self.controller.model.requirements, 0)
    }

    /// The same for assumptions. The prover takes it that such an input does not happen.
    pub fn broken_assumptions(&self) -> impl Iterator<Item = &'m str> {
        self.named(&self.controller.model.assumptions, self.controller.model.requirements.len())
    }

    fn named(&self, list: &'m [Requirement], first: usize) -> impl Iterator<Item = &'m str> {
        let pairs = list.iter().zip(&self.monitor.broken[first..]);
        pairs.filter(|(_, broken)| **broken).map(|(of, _)| of.name.value.as_str())
    }

    pub(crate) fn has_broken(&self, requirement: usize) -> bool {
        self.monitor.broken[requirement]
    }

    /// Whether the formula of a requirement, by its position in the model, reaches the level now.
    pub fn reaches(&self, requirement: usize) -> bool {
        let formula = self.controller.model.requirements.get(requirement).map(|of| &of.formula);
        formula.is_some_and(|formula| {
            degree::at_least(
                self.controller.degree(formula, self.monitor.past()),
                self.monitor.level,
            )
        })
    }

    /// As [`Controller::step`].
    pub fn step(&mut self, input: &Input) -> Vec<usize> {
        self.skip();
        let Self { controller, monitor, .. } = self;
        let InputKind::Elapsed(mut ms) = input.0 else {
            return controller.step_watched(input, &mut |settled| monitor.observe(settled, true));
        };
        let mut fired = Vec::new();
        // The first millisecond is a wait's first effect, so it is looked at by itself.
        let mut most = 1;
        while ms > 0 {
            let counting = monitor.helds.iter().flatten().copied().filter(|&left| left > 0);
            let passed = counting.chain(controller.next_timer()).fold(ms.min(most), u32::min);
            (ms, most) = (ms - passed, u32::MAX);
            for (index, (left, of)) in
                monitor.lasting.iter_mut().zip(controller.model.demands()).enumerate()
            {
                let is_limit = matches!(of.demand, Demand::AtMost(_));
                monitor.broken[index] |= is_limit && left.is_some_and(|left| passed > left);
                *left = left.map(|left| left.saturating_sub(passed));
            }
            monitor.helds.iter_mut().flatten().for_each(|left| *left = left.saturating_sub(passed));
            let is_quiet = controller.next_timer() != Some(passed);
            let wait = Input(InputKind::Elapsed(passed));
            fired.extend(
                controller.step_watched(&wait, &mut |settled| monitor.observe(settled, true)),
            );
            if is_quiet {
                monitor.observe(controller, false);
            }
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
            self.monitor.broken.fill(false);
        }
    }
}

impl<'m> Monitor<'m> {
    fn past(&self) -> Past<'_> {
        Past { helds: &self.helds, before: self.before.as_ref() }
    }

    /// Looks at a state that has just settled, or in which only time has passed.
    fn observe(&mut self, state: &Controller<'m>, has_settled: bool) {
        let model = state.model;
        for (index, held) in model.helds.iter().enumerate() {
            let length = || state.length(held.ms, &held.length);
            self.helds[index] = state
                .holds(&held.formula, Past::default())
                .then(|| self.helds[index].unwrap_or_else(length));
        }
        for (index, of) in model.demands().enumerate() {
            if of.demand == Demand::CanAlwaysReach || self.looks_back[index] && !has_settled {
                continue;
            }
            let (degree, left) = (state.degree(&of.formula, self.past()), self.lasting[index]);
            let is_unsafe = !degree::at_least(1.0 - degree, self.level);
            let going_on = |ms: u32| left.unwrap_or_else(|| state.length(ms, &of.length));
            match of.demand {
                Demand::Never | Demand::CanAlwaysReach => self.broken[index] |= is_unsafe,
                Demand::AtMost(ms) => self.lasting[index] = is_unsafe.then(|| going_on(ms)),
                Demand::AtLeast(ms) => {
                    let reaches = degree::at_least(degree, self.level);
                    let is_excused =
                        of.unless.as_ref().is_some_and(|unless| state.holds(unless, self.past()));
                    self.broken[index] |=
                        !reaches && !is_excused && left.is_some_and(|left| left > 0);
                    self.lasting[index] = reaches.then(|| going_on(ms));
                }
            }
        }
        if has_settled && self.looks_back.contains(&true) {
            self.before = Some(state.clone());
        }
    }
}
