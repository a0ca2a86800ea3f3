//! One step: what fires of the transitions that are offered, and what that changes.

use indexmap::IndexMap;

use super::{Controller, is_enabled, strength};
use crate::base::degree;
use crate::model::{Terms, Transition, Trigger};

fn is_enough(switch: &Transition, matched: f64) -> bool {
    let needed = switch.min_match.unwrap_or(Transition::DEFAULT_MIN_MATCH);
    degree::is_positive(matched) && degree::at_least(matched, needed)
}

impl Controller<'_> {
    fn is_enabled(&self, transition: &Transition) -> bool {
        let is_marked = |entry: &[usize]| entry.iter().any(|&place| self.marking[place] > 0.0);
        is_enabled(transition, &self.marking) && self.model.entries(transition).all(is_marked)
    }

    fn when(&self, transition: &Transition) -> f64 {
        let rest = transition.condition.iter().map(|rest| self.degree(rest, self.past()));
        transition.when.iter().map(|&word| self.latest[word]).chain(rest).fold(1.0, f64::min)
    }

    /// Whether a switch is enabled, and its `when` reaches its `min_match`.
    pub(crate) fn is_ready(&self, switch: &Transition) -> bool {
        self.is_enabled(switch) && is_enough(switch, self.when(switch))
    }

    /// How strongly a rule would fire on the latest inputs.
    pub(crate) fn rule_strength(&self, rule: &Transition) -> f64 {
        let matched = rule.word().map_or(1.0, |word| self.latest[word]).min(self.when(rule));
        let weighed = rule.arcs.iter().find_map(|&(place, beta)| {
            let own = self.model.outputs[self.model.places[place].output?].inference?;
            Some(self.weight(rule, beta, &own))
        });
        if self.is_enabled(rule) {
            weighed.unwrap_or(matched.min(strength(rule, &self.marking)))
        } else {
            0.0
        }
    }

    /// What fires together, in the order in which a step tries it: each switch, then each group.
    fn candidates(&self, matches: &[f64]) -> Vec<Vec<usize>> {
        let mut switches = Vec::new();
        let mut groups: IndexMap<&[usize], Vec<usize>> = IndexMap::new();
        for (index, transition) in self.model.transitions.iter().enumerate() {
            if !self.model.is_switch(transition) {
                let positive = degree::is_positive(matches[index]);
                groups.entry(&transition.inputs).or_default().extend(positive.then_some(index));
            } else if is_enough(transition, matches[index]) {
                switches.push(vec![index]);
            }
        }
        switches.into_iter().chain(groups.into_values()).collect()
    }

    /// `offered` has the match of the `on` of each transition that the step offers.
    pub(super) fn offer(&mut self, offered: &[Option<f64>], on_fire: &mut impl FnMut(usize)) {
        let model = self.model;
        let pairs = || model.transitions.iter().zip(offered);
        let matches: Vec<f64> =
            pairs().map(|(of, on)| on.map_or(0.0, |on| on.min(self.when(of)))).collect();
        let mut emptied = vec![false; model.outputs.len()];
        for (rule, _) in pairs().filter(|(of, on)| on.is_some() && !model.is_switch(of)) {
            for output in rule.arcs.iter().filter_map(|&(place, _)| model.places[place].output) {
                emptied[output] = !model.outputs[output].holds;
            }
        }

        let mut taken = vec![false; model.places.len()];
        let mut produced = vec![0.0_f64; model.places.len()];
        let mut votes = vec![Vec::new(); model.outputs.len()];
        let mut values: IndexMap<usize, Option<usize>> = IndexMap::new();
        for members in self.candidates(&matches) {
            let is_free = |transition: &Transition| {
                self.is_enabled(transition)
                    && !model.entries(transition).flatten().any(|&place| taken[place])
            };
            if !members.iter().all(|&index| is_free(&model.transitions[index])) {
                continue;
            }
            for index in members {
                on_fire(index);
                let transition = &model.transitions[index];
                let moves = |place: usize| !model.only_reads(transition, place);
                model.entries(transition).flatten().for_each(|&place| taken[place] |= moves(place));
                for &(place, beta) in transition.arcs.iter().filter(|&&(place, _)| moves(place)) {
                    let graded = strength(transition, &self.marking).min(matches[index]).min(beta);
                    produced[place] =
                        produced[place].max(if model.places[place].crisp { 1.0 } else { graded });
                    let Some(output) = model.places[place].output else { continue };
                    let (of, own) = (&model.outputs[output], &mut votes[output]);
                    own.extend(
                        of.inference.map(|own| {
                            (place - of.places.start, self.weight(transition, beta, &own))
                        }),
                    );
                    emptied[output] = true;
                }
                for (variable, sum) in &transition.sets {
                    let nearest = |value| model.variables[*variable].grid().nearest(&value);
                    values
                        .entry(*variable)
                        .or_insert_with(|| self.exact(sum, self.past()).map(nearest));
                }
            }
        }

        for (place, held) in self.marking.iter_mut().enumerate() {
            let is_emptied =
                taken[place] || model.places[place].output.is_some_and(|output| emptied[output]);
            *held = if is_emptied { produced[place] } else { held.max(produced[place]) };
        }
        for (index, output) in model.outputs.iter().enumerate().filter(|&(index, _)| emptied[index])
        {
            let value = output
                .inference
                .map_or_else(|| self.blend(index), |own| self.infer(index, &own, &votes[index]));
            self.kept[index] = value.unwrap_or(output.default);
        }
        if !values.is_empty() {
            values.into_iter().for_each(|(variable, position)| self.assign(variable, position));
            self.derive();
        }
        self.update_clocks(&taken);
    }

    /// The weighted average of an output's marked sums, if it has some and each has a value.
    fn blend(&self, index: usize) -> Option<f64> {
        let output = &self.model.outputs[index];
        let Terms::Sums(sums) = &output.terms else { return None };
        let levels = sums.iter().zip(&self.marking[output.places.clone()]);
        let (mut weighted, mut total) = (0.0, 0.0);
        for (sum, &weight) in levels.filter(|&(_, &weight)| degree::is_positive(weight)) {
            (weighted, total) = (weighted + weight * self.float(sum, self.past())?, total + weight);
        }
        (total > 0.0).then(|| (weighted / total).clamp(output.range[0], output.range[1]))
    }

    pub(super) fn update_clocks(&mut self, taken: &[bool]) {
        for (index, transition) in self.model.transitions.iter().enumerate() {
            let Trigger::After(ms) = transition.trigger else { continue };
            let restarts =
                self.model.entries(transition).any(|entry| entry.iter().all(|&place| taken[place]));
            let running = self.clocks[index].filter(|_| !restarts);
            self.clocks[index] = self
                .is_ready(transition)
                .then(|| running.unwrap_or_else(|| self.length(ms, &transition.length)));
        }
    }
}
