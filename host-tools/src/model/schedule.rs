//! Which transitions an input concerns, in the order in which a step tries them.

use hashbrown::HashMap;

use super::{Label, Model, Trigger};

/// Transitions that fire as one. A switch is a group of its own.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) members: Vec<usize>,
    /// The input places that firing empties, and those that it only reads.
    pub(crate) taken: Vec<usize>,
    pub(crate) read: Vec<usize>,
    /// For a switch.
    pub(crate) min_match: Option<f64>,
}

/// The places that an input empties first: those of the outputs that do not hold, if it offers a
/// rule of theirs. `groups` are those of its event or its variable.
pub(crate) fn lapsing_places(model: &Model, groups: &[Group]) -> Vec<usize> {
    let rules = groups.iter().filter(|group| group.min_match.is_none());
    let arcs =
        rules.flat_map(|group| &group.members).flat_map(|&rule| &model.transitions[rule].arcs);
    let outputs: std::collections::BTreeSet<usize> =
        arcs.filter_map(|&(place, _)| model.places[place].output).collect();
    let lapsing = outputs.into_iter().map(|at| &model.outputs[at]).filter(|output| !output.holds);
    lapsing.flat_map(|output| output.places.clone()).collect()
}

pub(crate) struct Schedule {
    pub(crate) events: Vec<Vec<Group>>,
    /// For the words that are labels.
    pub(crate) words: Vec<Vec<Group>>,
    /// For readings and new words.
    pub(crate) variables: Vec<Vec<Group>>,
    /// Each timer's duration and switch.
    pub(crate) timers: Vec<(u32, Group)>,
}

impl Schedule {
    pub(crate) fn new(model: &Model) -> Self {
        let mut schedule = Self {
            events: vec![Vec::new(); model.events.len()],
            words: vec![Vec::new(); model.words.len()],
            variables: vec![Vec::new(); model.variables.len()],
            timers: Vec::new(),
        };
        // Switches first, each alone. Then groups, placed by their first member in the whole file.
        let mut first_members: HashMap<&[usize], usize> = HashMap::new();
        let ranks: Vec<(bool, usize)> = (0..)
            .zip(&model.transitions)
            .map(|(index, transition)| match model.is_switch(transition) {
                true => (false, index),
                false => (true, *first_members.entry(&transition.inputs).or_insert(index)),
            })
            .collect();
        let mut order: Vec<usize> = (0..ranks.len()).collect();
        order.sort_by_key(|&index| ranks[index]);

        for index in order {
            let transition = &model.transitions[index];
            let join = |groups: &mut Vec<Group>| match groups.last_mut() {
                Some(group) if ranks[group.members[0]] == ranks[index] => group.members.push(index),
                _ => groups.push(Group::new(model, index)),
            };
            match transition.trigger {
                Trigger::On(Label::Event(event)) => join(&mut schedule.events[event]),
                Trigger::On(Label::Word(word)) => {
                    join(&mut schedule.words[word]);
                    join(&mut schedule.variables[model.words[word].variable]);
                }
                Trigger::After(ms) => schedule.timers.push((ms, Group::new(model, index))),
            }
        }
        schedule
    }
}

impl Group {
    fn new(model: &Model, index: usize) -> Self {
        let transition = &model.transitions[index];
        let (read, taken) =
            transition.inputs.iter().partition(|&&place| model.only_reads(transition, place));
        Self { members: vec![index], taken, read, min_match: model.min_match(transition) }
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = usize> {
        self.taken.iter().chain(&self.read).copied()
    }
}
