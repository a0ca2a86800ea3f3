//! A controller's state, and what an input or time does to it.

use super::{initial_marking, output, word_match};
use crate::base::degree;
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
}

/// The whole state, without the model.
impl std::fmt::Debug for Controller<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { marking, latest, positions, tails, kept, clocks, timeouts, helds, model: _ } =
            self;
        f.debug_struct("Controller")
            .field("marking", marking)
            .field("latest", latest)
            .field("positions", positions)
            .field("tails", tails)
            .field("kept", kept)
            .field("clocks", clocks)
            .field("timeouts", timeouts)
            .field("helds", helds)
            .finish()
    }
}

impl<'m> Controller<'m> {
    /// A controller that has settled from the initial marking.
    pub fn new(model: &'m Model) -> Self {
        let mut controller = Self {
            model,
            marking: initial_marking(model),
            latest: vec![0.0; model.words.len()],
            positions: vec![None; model.variables.len()],
            tails: vec![None; model.variables.len()],
            kept: model.outputs.iter().map(|output| output.default).collect(),
            clocks: vec![None; model.transitions.len()],
            timeouts: model.variables.iter().map(|of| of.initial.and(of.timeout)).collect(),
            helds: vec![None; model.helds.len()],
        };
        for (index, variable) in model.variables.iter().enumerate() {
            controller.assign(index, variable.initial);
        }
        controller.derive();
        controller.update_clocks(&vec![false; model.places.len()]);
        controller.settle(&mut |_| {});
        controller
    }

    /// Takes an input of this model, and gives the positions in [`Model::transitions`] of what
    /// fired, in order.
    pub fn step(&mut self, Input(input): &Input) -> Vec<usize> {
        let mut fired = Vec::new();
        let on_fire = &mut |transition| fired.push(transition);
        match *input {
            InputKind::Elapsed(ms) => self.wait(ms, on_fire),
            _ if self.model.vocabulary().admit(input).is_err() => {}
            _ => self.take(input, on_fire),
        }
        fired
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

    /// The milliseconds until a timer, a timeout or a `held` in a `when` is next due.
    pub fn next_timer(&self) -> Option<u32> {
        let all = self.clocks.iter().chain(&self.timeouts).chain(&self.helds);
        all.flatten().copied().filter(|&left| left > 0).min()
    }

    fn take(&mut self, input: &InputKind, on_fire: &mut impl FnMut(usize)) {
        let model = self.model;
        for (word, latest) in self.latest.iter_mut().enumerate() {
            *latest = word_match(model, input, word).unwrap_or(*latest);
        }
        let variable = match *input {
            InputKind::Label(Label::Word(word)) => Some(model.words[word].variable),
            InputKind::Reading { variable, position, .. }
                if model.variables[variable].is_numeric =>
            {
                self.assign(variable, Some(position));
                self.timeouts[variable] = model.variables[variable].timeout;
                self.derive();
                Some(variable)
            }
            InputKind::Reading { variable, .. } | InputKind::Fuzzy { variable, .. } => {
                Some(variable)
            }
            _ => None,
        };
        if let Some(variable) = variable.filter(|&at| model.variables[at].has_tails) {
            self.tails[variable] = if let InputKind::Reading { position, .. } = *input {
                Some(position)
            } else {
                None
            };
        }
        let read = model.followers(variable);
        let offer = |transition: &Transition| match (transition.trigger, input) {
            (Trigger::On(Label::Word(word)), _) => {
                read.contains(&model.words[word].variable).then(|| self.latest[word])
            }
            (Trigger::Input(on), _) if read.contains(&on) => {
                Some(f64::from(model.variables[on].is_input() || self.positions[on].is_some()))
            }
            (Trigger::On(event), InputKind::Label(label)) if event == *label => Some(1.0),
            _ => None,
        };
        self.offer(&model.transitions.iter().map(offer).collect::<Vec<_>>(), on_fire);
        self.settle(on_fire);
    }

    fn wait(&mut self, mut ms: u32, on_fire: &mut impl FnMut(usize)) {
        while let Some(due) = self.next_timer().filter(|_| ms > 0) {
            let passed = due.min(ms);
            ms -= passed;
            let all = self.clocks.iter_mut().chain(&mut self.timeouts).chain(&mut self.helds);
            all.flatten().for_each(|left| *left = left.saturating_sub(passed));
            if passed == due {
                self.fall_due(on_fire);
            }
        }
    }

    fn fall_due(&mut self, on_fire: &mut impl FnMut(usize)) {
        for variable in 0..self.timeouts.len() {
            if self.timeouts[variable].take_if(|left| *left == 0).is_some() {
                self.assign(variable, None);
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
        while let Some(first) =
            switches.iter().position(|&at| self.is_ready(&model.transitions[at]))
        {
            self.offer(&only(&[switches.remove(first)]), on_fire);
        }
        if !rules.is_empty() {
            self.offer(&only(&rules), on_fire);
        }
        for (index, held) in model.helds.iter().enumerate().filter(|(_, held)| held.can_be_due) {
            let holds = degree::at_least(self.degree(&held.formula, &self.helds), 0.5);
            self.helds[index] = holds.then(|| self.helds[index].unwrap_or(held.ms));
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
                self.assign(index, self.exact(sum).map(|value| variable.grid().nearest(&value)));
            }
        }
    }
}
