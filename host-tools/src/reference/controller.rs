use indexmap::IndexMap;

use super::{initial_marking, is_enabled, label_match, output, strength, word_match};
use crate::base::degree;
use crate::model::input::{Input, InputKind};
use crate::model::{Model, Transition, Trigger};

/// A model taking deterministic steps, with no supervisor. [`Supervisor::permit`] says what one
/// would refuse.
///
/// [`Supervisor::permit`]: crate::Supervisor::permit
#[derive(Clone)]
pub struct Controller<'m> {
    pub(crate) model: &'m Model,
    marking: Vec<f64>,
    /// For each word, its match with its variable's latest input.
    latest: Vec<f64>,
    /// For each transition whose clock runs, the milliseconds until it is due.
    clocks: Vec<Option<u32>>,
}

/// The whole state, without the model.
impl std::fmt::Debug for Controller<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { marking, latest, clocks, .. } = self;
        f.debug_struct("Controller")
            .field("marking", marking)
            .field("latest", latest)
            .field("clocks", clocks)
            .finish()
    }
}

impl<'m> Controller<'m> {
    /// A controller at the initial marking.
    pub fn new(model: &'m Model) -> Self {
        let (latest, clocks) = (vec![0.0; model.words.len()], vec![None; model.transitions.len()]);
        let mut controller = Self { model, marking: initial_marking(model), latest, clocks };
        controller.update_clocks(&vec![false; model.places.len()]);
        controller
    }

    /// Takes an input of this model, and gives the positions in [`Model::transitions`] of what
    /// fired, in order.
    pub fn step(&mut self, input: &Input) -> Vec<usize> {
        let mut fired = Vec::new();
        self.step_with(input, |transition| fired.push(transition));
        fired
    }

    pub(crate) fn step_with(&mut self, Input(input): &Input, mut on_fire: impl FnMut(usize)) {
        if let &InputKind::Elapsed(ms) = input {
            return self.wait(ms, &mut on_fire);
        }
        for (word, latest) in self.latest.iter_mut().enumerate() {
            *latest = word_match(self.model, input, word).unwrap_or(*latest);
        }
        let model = self.model;
        let concerns = |rule: &&Transition| match rule.word() {
            Some(word) => word_match(model, input, word).is_some(),
            None => label_match(model, input, rule) > 0.0,
        };
        for rule in model.transitions.iter().filter(concerns).filter(|rule| !model.is_switch(rule))
        {
            let outputs = rule.arcs.iter().filter_map(|&(place, _)| model.places[place].output);
            for output in
                outputs.map(|output| &model.outputs[output]).filter(|output| !output.holds)
            {
                self.marking[output.places.clone()].fill(0.0);
            }
        }
        let matched = |transition: &Transition| {
            transition
                .when
                .iter()
                .map(|&word| self.latest[word])
                .fold(label_match(self.model, input, transition), f64::min)
        };
        self.fire(&self.model.transitions.iter().map(matched).collect::<Vec<_>>(), &mut on_fire);
    }

    /// The degree in each place.
    pub fn marking(&self) -> &[f64] {
        &self.marking
    }

    /// A place's degree, or past the places a word's latest match.
    pub(crate) fn cell(&self, index: usize) -> f64 {
        index
            .checked_sub(self.marking.len())
            .map_or_else(|| self.marking[index], |word| self.latest[word])
    }

    /// The value of each of [`Model::outputs`].
    pub fn outputs(&self) -> Vec<f64> {
        self.model
            .outputs
            .iter()
            .map(|of| output::value(of, &self.marking[of.places.clone()]))
            .collect()
    }

    /// The milliseconds until the next timer is due.
    pub fn next_timer(&self) -> Option<u32> {
        self.clocks.iter().flatten().copied().min()
    }

    fn wait(&mut self, mut ms: u32, on_fire: &mut impl FnMut(usize)) {
        while let Some(passed) = self.next_timer().map(|due| due.min(ms)).filter(|_| ms > 0) {
            ms -= passed;
            self.clocks.iter_mut().flatten().for_each(|left| *left -= passed);
            let due: Vec<f64> =
                self.clocks.iter().map(|&left| f64::from(left == Some(0))).collect();
            self.fire(&due, on_fire);
        }
    }

    /// What fires together, in the order in which a step tries it: each switch, then each group.
    fn candidates(&self, matches: &[f64]) -> Vec<Vec<usize>> {
        let mut switches = Vec::new();
        let mut groups: IndexMap<&[usize], Vec<usize>> = IndexMap::new();
        for (index, transition) in self.model.transitions.iter().enumerate() {
            let positive = degree::is_positive(matches[index]);
            if !self.model.is_switch(transition) {
                groups.entry(&transition.inputs).or_default().extend(positive.then_some(index));
            } else if positive
                && degree::at_least(
                    matches[index],
                    transition.min_match.unwrap_or(Transition::DEFAULT_MIN_MATCH),
                )
            {
                switches.push(vec![index]);
            }
        }
        switches.into_iter().chain(groups.into_values()).collect()
    }

    fn fire(&mut self, matches: &[f64], on_fire: &mut impl FnMut(usize)) {
        let model = self.model;
        let mut taken = vec![false; model.places.len()];
        let mut produced = vec![0.0_f64; model.places.len()];
        let mut outputs_marked = vec![false; model.outputs.len()];
        for members in self.candidates(matches) {
            let is_free = |transition: &Transition| {
                is_enabled(transition, &self.marking)
                    && !transition.inputs.iter().any(|&place| taken[place])
            };
            if !members.iter().all(|&index| is_free(&model.transitions[index])) {
                continue;
            }
            for index in members {
                on_fire(index);
                let transition = &model.transitions[index];
                transition
                    .inputs
                    .iter()
                    .for_each(|&place| taken[place] |= !model.only_reads(transition, place));
                for &(place, beta) in transition
                    .arcs
                    .iter()
                    .filter(|&&(place, _)| !model.only_reads(transition, place))
                {
                    let graded = strength(transition, &self.marking).min(matches[index]).min(beta);
                    produced[place] =
                        produced[place].max(if model.places[place].crisp { 1.0 } else { graded });
                    model.places[place]
                        .output
                        .into_iter()
                        .for_each(|output| outputs_marked[output] = true);
                }
            }
        }
        for (place, held) in self.marking.iter_mut().enumerate() {
            let emptied = taken[place]
                || model.places[place].output.is_some_and(|output| outputs_marked[output]);
            *held = if emptied { produced[place] } else { held.max(produced[place]) };
        }
        self.update_clocks(&taken);
    }

    fn update_clocks(&mut self, taken: &[bool]) {
        for (transition, clock) in self.model.transitions.iter().zip(&mut self.clocks) {
            let Trigger::After(ms) = transition.trigger else { continue };
            let running = clock.filter(|_| !transition.inputs.iter().any(|&place| taken[place]));
            *clock = is_enabled(transition, &self.marking).then(|| running.unwrap_or(ms));
        }
    }
}
