//! A controller's state, and what an input or time does to it.

use super::{initial_marking, output, word_match};
use crate::model::input::{Input, InputKind};
use crate::model::{Label, Model, Transition, Trigger};

/// A model taking deterministic steps, with no supervisor. [`Supervisor::permit`] says what one
/// would refuse.
///
/// [`Supervisor::permit`]: crate::Supervisor::permit
#[derive(Clone)]
pub struct Controller<'m> {
    pub(crate) model: &'m Model,
    pub(super) marking: Vec<f64>,
    /// For each word, its match with its variable's latest input.
    pub(crate) latest: Vec<f64>,
    /// For each numeric variable that has a value, its position on the grid.
    pub(crate) positions: Vec<Option<usize>>,
    /// For each variable with tails whose latest input was a reading, that position.
    pub(super) tails: Vec<Option<usize>>,
    /// For each output that keeps its value, that value.
    pub(super) kept: Vec<f64>,
    /// For each transition whose clock runs, the milliseconds until it is due.
    pub(crate) clocks: Vec<Option<u32>>,
    /// The same for each variable that will time out, and each `held` that is counting.
    pub(crate) timeouts: Vec<Option<u32>>,
    pub(crate) helds: Vec<Option<u32>>,
    /// The milliseconds until each tick.
    ticks: Vec<u32>,
}

/// The whole state, without the model.
impl std::fmt::Debug for Controller<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            marking,
            latest,
            positions,
            tails,
            kept,
            clocks,
            timeouts,
            helds,
            ticks,
            model: _,
        } = self;
        f.debug_struct("Controller")
            .field("marking", marking)
            .field("latest", latest)
            .field("positions", positions)
            .field("tails", tails)
            .field("kept", kept)
            .field("clocks", clocks)
            .field("timeouts", timeouts)
            .field("helds", helds)
            .field("ticks", ticks)
            .finish()
    }
}

impl<'m> Controller<'m> {
    /// A controller that has settled from the initial marking.
    pub fn new(model: &'m Model) -> Self {
        let first_timeout = |at: usize| {
            let has_value =
                model.timed_out_with(at).iter().any(|&own| model.variables[own].initial.is_some());
            model.variables[at].timeout.filter(|_| has_value)
        };
        let mut controller = Self {
            model,
            marking: initial_marking(model),
            latest: vec![0.0; model.words.len()],
            positions: vec![None; model.variables.len()],
            tails: vec![None; model.variables.len()],
            kept: model.outputs.iter().map(|output| output.default).collect(),
            clocks: vec![None; model.transitions.len()],
            timeouts: (0..model.variables.len()).map(first_timeout).collect(),
            ticks: model.ticks.iter().map(|&(_, ms)| ms).collect(),
            helds: vec![None; model.helds.len()],
        };
        for (index, variable) in model.variables.iter().enumerate() {
            controller.assign(index, variable.initial);
        }
        controller.derive();
        if model.flags.is_empty() {
            controller.update_clocks(&vec![false; model.places.len()]);
        }
        controller.settle(&mut |_| {});
        controller
    }

    /// Takes an input of this model, and gives the positions in [`Model::transitions`] of what
    /// fired, in order.
    pub fn step(&mut self, input: &Input) -> Vec<usize> {
        self.step_watched(input, &mut |_| {})
    }

    /// Shows the state at the end of each settling.
    pub(super) fn step_watched(
        &mut self,
        Input(input): &Input,
        on_settled: &mut impl FnMut(&Self),
    ) -> Vec<usize> {
        let mut fired = Vec::new();
        let on_fire = &mut |transition| fired.push(transition);
        match *input {
            InputKind::Elapsed(ms) => self.wait(ms, on_fire, on_settled),
            _ if self.model.vocabulary().admit(input).is_err() || self.is_invalid(input) => {}
            _ => {
                self.take(input, on_fire);
                on_settled(self);
            }
        }
        fired
    }

    /// Whether a `valid` refuses an input, so that a step would change nothing.
    pub fn refuses(&self, Input(input): &Input) -> bool {
        self.is_invalid(input)
    }

    fn is_invalid(&self, input: &InputKind) -> bool {
        let mut guards = self.model.variables.iter().flat_map(|of| &of.valid).peekable();
        guards.peek().is_some() && {
            let mut tried = self.clone();
            input
                .readings()
                .into_iter()
                .for_each(|(variable, position)| tried.assign(variable, position));
            !guards.all(|valid| tried.holds(valid, tried.past()))
        }
    }

    /// The degree in each place.
    pub fn marking(&self) -> &[f64] {
        &self.marking
    }

    /// The value of each of [`Model::variables`], if it is numeric and has one.
    pub fn values(&self) -> Vec<Option<f64>> {
        let variables = self.model.variables.iter().zip(&self.positions);
        variables.map(|(variable, at)| at.map(|at| variable.universe.value(at))).collect()
    }

    /// The value of each of [`Model::outputs`].
    pub fn outputs(&self) -> Vec<f64> {
        (0..self.model.outputs.len()).map(|output| self.output(output)).collect()
    }

    pub(super) fn output(&self, index: usize) -> f64 {
        let of = &self.model.outputs[index];
        if of.is_kept() {
            self.kept[index]
        } else {
            output::value(of, &self.marking[of.places.clone()])
        }
    }

    /// The milliseconds until a timer, a timeout, a tick, or a `held` in a `when` or a flag is next due.
    pub fn next_timer(&self) -> Option<u32> {
        self.next_but_ticks().into_iter().chain(self.ticks.iter().copied()).min()
    }

    fn next_but_ticks(&self) -> Option<u32> {
        let all = self.clocks.iter().chain(&self.timeouts).chain(&self.helds);
        all.flatten().copied().filter(|&left| left > 0).min()
    }

    fn take(&mut self, input: &InputKind, on_fire: &mut impl FnMut(usize)) {
        let model = self.model;
        for (word, latest) in self.latest.iter_mut().enumerate() {
            *latest = word_match(model, input, word).unwrap_or(*latest);
        }
        let given = match *input {
            InputKind::Label(Label::Word(word)) => vec![(model.words[word].variable, None)],
            InputKind::Fuzzy { variable, .. } => vec![(variable, None)],
            _ => input.readings(),
        };
        for &(variable, position) in &given {
            let of = &model.variables[variable];
            self.tails[variable] = position.filter(|_| of.has_tails);
            if of.is_numeric {
                self.assign(variable, position);
                let counts = !model.timed_out_with(variable).is_empty()
                    && (position.is_some() || of.sample.is_some());
                self.timeouts[variable] = of.timeout.filter(|_| counts);
            }
        }
        if !given.is_empty() {
            self.derive();
        }
        let read = model.followers(given.iter().map(|&(variable, _)| variable));
        let offer = |transition: &Transition| match (transition.trigger, input) {
            (Trigger::On(Label::Word(word)), _) => {
                read.contains(&model.words[word].variable).then(|| self.latest[word])
            }
            (Trigger::Input(on), _) if read.contains(&on) => {
                Some(f64::from(!model.variables[on].is_numeric || self.positions[on].is_some()))
            }
            (Trigger::On(event), InputKind::Label(label)) if event == *label => Some(1.0),
            (Trigger::Sample(on), InputKind::Sample { sample, .. }) if on == *sample => Some(1.0),
            _ => None,
        };
        self.offer(&model.transitions.iter().map(offer).collect::<Vec<_>>(), on_fire);
        self.settle(on_fire);
    }

    fn wait(
        &mut self,
        mut ms: u32,
        on_fire: &mut impl FnMut(usize),
        on_settled: &mut impl FnMut(&Self),
    ) {
        let model = self.model;
        while let Some(due) = self.next_timer().filter(|_| ms > 0) {
            let passed = due.min(ms);
            let is_due = self.next_but_ticks() == Some(passed);
            ms -= passed;
            let all = self.clocks.iter_mut().chain(&mut self.timeouts).chain(&mut self.helds);
            all.flatten()
                .chain(&mut self.ticks)
                .for_each(|left| *left = left.saturating_sub(passed));
            if is_due {
                self.fall_due(on_fire);
                on_settled(self);
            }
            for (tick, &(_, period)) in model.ticks.iter().enumerate() {
                if self.ticks[tick] == 0 {
                    self.ticks[tick] = period;
                    let offer =
                        |of: &Transition| (of.trigger == Trigger::Tick(tick)).then_some(1.0);
                    self.offer(&model.transitions.iter().map(offer).collect::<Vec<_>>(), on_fire);
                    self.settle(on_fire);
                    on_settled(self);
                }
            }
        }
    }

    /// Brings each flag up to date, in turn.
    fn pass(&mut self) {
        let model = self.model;
        for flag in &model.flags {
            if self.holds(&flag.raise, self.past()) {
                self.marking[flag.place] = 1.0;
            } else if self.holds(&flag.clear, self.past()) {
                self.marking[flag.place] = 0.0;
            }
        }
        if !model.flags.is_empty() {
            self.update_clocks(&vec![false; model.places.len()]);
        }
    }

    fn fall_due(&mut self, on_fire: &mut impl FnMut(usize)) {
        for variable in 0..self.timeouts.len() {
            if self.timeouts[variable].take_if(|left| *left == 0).is_some() {
                self.model
                    .timed_out_with(variable)
                    .into_iter()
                    .for_each(|lost| self.assign(lost, None));
            }
        }
        self.derive();
        loop {
            let due: Vec<_> =
                self.clocks.iter().map(|&left| (left == Some(0)).then_some(1.0)).collect();
            self.offer(&due, on_fire);
            if !self.clocks.contains(&Some(0)) {
                return self.settle(on_fire);
            }
        }
    }

    fn settle(&mut self, on_fire: &mut impl FnMut(usize)) {
        let model = self.model;
        let all = 0..model.transitions.len();
        let conditions =
            all.clone().filter(|&at| model.transitions[at].trigger == Trigger::Settling);
        let (mut switches, rules): (Vec<usize>, Vec<usize>) =
            conditions.partition(|&at| model.is_switch(&model.transitions[at]));
        let only = |offered: &[usize]| {
            all.clone().map(|at| offered.contains(&at).then_some(1.0)).collect::<Vec<_>>()
        };
        self.pass();
        while let Some(first) =
            switches.iter().position(|&at| self.is_ready(&model.transitions[at]))
        {
            self.offer(&only(&[switches.remove(first)]), on_fire);
            self.pass();
        }
        if !rules.is_empty() {
            self.offer(&only(&rules), on_fire);
        }
        for (index, held) in model.helds.iter().enumerate().filter(|(_, held)| held.can_be_due) {
            let length = || self.length(held.ms, &held.length);
            self.helds[index] = self
                .holds(&held.formula, self.past())
                .then(|| self.helds[index].unwrap_or_else(length));
        }
    }

    /// Gives a numeric variable a value, or none.
    pub(super) fn assign(&mut self, variable: usize, position: Option<usize>) {
        self.positions[variable] = position;
        self.tails[variable] = position.filter(|_| self.model.variables[variable].has_tails);
        for word in self.model.variables[variable].words.clone() {
            self.latest[word] = position.map_or(0.0, |at| self.model.words[word].degrees[at]);
        }
    }

    pub(super) fn derive(&mut self) {
        for (index, variable) in self.model.variables.iter().enumerate() {
            if let Some(sum) = variable.definition() {
                self.assign(
                    index,
                    self.exact(sum, self.past()).map(|value| variable.grid().nearest(&value)),
                );
            }
        }
    }
}
