//! From a model to its program: what each transition does, and the order in which a step tries them.

use hashbrown::HashMap;

use super::{Action, Group, Program, Step, Timer};
use crate::model::{Label, Model, Transition, Trigger};

impl<'m> Program<'m> {
    pub(crate) fn lower(model: &'m Model) -> Self {
        let actions: Vec<_> =
            model.transitions.iter().map(|from| Action::lower(model, from)).collect();
        let mut matched = vec![false; model.words.len()];
        actions.iter().flat_map(|action| &action.words).for_each(|&word| matched[word] = true);
        let mut program = Self {
            model,
            actions,
            matched,
            events: vec![Step::default(); model.events.len()],
            words: vec![Step::default(); model.words.len()],
            variables: vec![Step::default(); model.variables.len()],
            timers: Vec::new(),
        };
        program.schedule();
        program.note_lapses();
        program.note_timers();
        program
    }

    /// Switches first, each alone. Then groups, placed by their first member in the whole file.
    fn schedule(&mut self) {
        let mut first_members: HashMap<&[usize], usize> = HashMap::new();
        let ranks: Vec<(bool, usize)> = (0..)
            .zip(&self.actions)
            .map(|(index, action)| match action.is_switch() {
                true => (false, index),
                false => (true, *first_members.entry(&action.transition.inputs).or_insert(index)),
            })
            .collect();
        let mut order: Vec<usize> = (0..ranks.len()).collect();
        order.sort_by_key(|&index| ranks[index]);

        for index in order {
            let action = &self.actions[index];
            let join = |Step { groups, .. }: &mut Step| match groups.last_mut() {
                Some(group) if ranks[group.members[0]] == ranks[index] => group.members.push(index),
                _ => groups.push(Group::new(action, index)),
            };
            match action.transition.trigger {
                Trigger::On(Label::Event(event)) => join(&mut self.events[event]),
                Trigger::On(Label::Word(word)) => {
                    join(&mut self.words[word]);
                    join(&mut self.variables[self.model.words[word].variable]);
                }
                Trigger::After(ms) => {
                    self.timers.push(Timer { ms, group: Group::new(action, index) })
                }
            }
        }
    }

    fn note_lapses(&mut self) {
        for step in self.events.iter_mut().chain(&mut self.variables) {
            let offered =
                step.groups.iter().flat_map(|group| &group.members).map(|&at| &self.actions[at]);
            let outputs =
                offered.filter(|action| !action.is_switch()).flat_map(|rule| &rule.outputs);
            step.lapsing = sorted(outputs.copied().filter(|&at| !self.model.outputs[at].holds));
        }
        // A word offers all the rules of its variable, though it matches only its own.
        for (step, word) in self.words.iter_mut().zip(&self.model.words) {
            step.lapsing.clone_from(&self.variables[word.variable].lapsing);
        }
    }

    fn note_timers(&mut self) {
        let mut waiting = vec![Vec::new(); self.model.places.len()];
        for (index, timer) in self.timers.iter().enumerate() {
            timer.group.inputs().for_each(|place| waiting[place].push(index));
        }
        for action in &mut self.actions {
            let moved = action.taken.iter().copied().chain(action.arcs().map(|(place, _)| place));
            action.timers = sorted(moved.flat_map(|place| &waiting[place]).copied());
        }
    }
}

impl<'m> Action<'m> {
    pub(crate) fn lower(model: &Model, transition: &'m Transition) -> Self {
        let (read, taken) =
            transition.inputs.iter().partition(|&&place| model.only_reads(transition, place));
        let arcs = transition
            .arcs
            .iter()
            .copied()
            .filter(|&(place, _)| !model.only_reads(transition, place));
        let (drives, puts): (Vec<_>, Vec<_>) =
            arcs.partition(|&(place, _)| model.places[place].output.is_some());
        let graded =
            |(place, beta): (usize, f64)| (place, (!model.places[place].crisp).then_some(beta));
        let min_match = transition.min_match.unwrap_or(Transition::DEFAULT_MIN_MATCH);
        Self {
            transition,
            words: sorted(transition.conditions()),
            min_match: model.is_switch(transition).then_some(min_match),
            threshold: transition.threshold,
            taken,
            read,
            puts: puts.into_iter().map(graded).collect(),
            outputs: sorted(drives.iter().filter_map(|&(place, _)| model.places[place].output)),
            drives,
            timers: Vec::new(),
        }
    }
}

impl Group {
    fn new(action: &Action<'_>, index: usize) -> Self {
        let (taken, read) = (action.taken.clone(), action.read.clone());
        Self { members: vec![index], taken, read, min_match: action.min_match }
    }
}

fn sorted(indices: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut indices: Vec<usize> = indices.collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}
