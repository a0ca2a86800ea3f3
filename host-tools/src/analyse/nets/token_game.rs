//! The paper's firing rule on packed markings.

use crate::base::count::Counts;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::model::Model;
use crate::program::Program;
use crate::verify::Search;
use crate::verify::classes::Classes;
use crate::verify::layout::{Field, Layout};

pub(crate) struct TokenGame<'m> {
    pub(super) model: &'m Model,
    classes: Classes,
    places: Vec<Field>,
    rules: Vec<Rule>,
    pub(super) initial: Vec<u64>,
}

struct Rule {
    threshold: u32,
    inputs: Vec<Field>,
    arcs: Vec<(Field, u32)>,
}

impl<'m> TokenGame<'m> {
    pub(crate) fn new(model: &'m Model) -> Self {
        let program = Program::outline(model);
        let classes = Classes::exact(program.stored_degrees());
        let mut layout = Layout::default();
        let places: Vec<Field> = model.places.iter().map(|_| layout.field(classes.top())).collect();
        let mut initial = layout.blank();
        places
            .iter()
            .zip(&model.places)
            .for_each(|(field, place)| field.set(&mut initial, classes.class_of(place.initial)));
        let rules = program.actions.iter().map(|action| Rule {
            threshold: classes.reaching(action.threshold),
            inputs: action.taken.iter().map(|&place| places[place]).collect(),
            arcs: action
                .arcs()
                .map(|(place, beta)| (places[place], classes.class_of(beta)))
                .collect(),
        });
        Self { rules: rules.collect(), model, classes, places, initial }
    }

    /// Writes the marking after a transition into `next`, if it is enabled. Then it says whether a
    /// new token landed on an old one.
    #[inline]
    pub(super) fn fire(
        &self,
        transition: usize,
        marking: &[u64],
        next: &mut [u64],
    ) -> Option<bool> {
        let rule = &self.rules[transition];
        let mut strength = u32::MAX;
        for input in &rule.inputs {
            strength = Some(strength.min(input.get(marking)))
                .filter(|&strength| strength >= rule.threshold)?;
        }
        next.copy_from_slice(marking);
        rule.inputs.iter().for_each(|input| input.set(next, 0));
        let mut merged = false;
        for &(place, beta) in &rule.arcs {
            merged |= place.get(next) > 0;
            place.raise(next, strength.min(beta));
        }
        Some(merged)
    }

    /// Finds every marking, and tells `on_edge` each marking's id, transition and successor.
    pub(crate) fn explore(
        &self,
        options: &Options,
        mut on_edge: impl FnMut(u32, usize, u32) -> Result<()>,
    ) -> Result<Search> {
        self.search(options, |_, from, transition, to, _| on_edge(from, transition, to))
    }

    /// Counts the graph. If it must be safe and is not, fails with the trace to a second token.
    pub(super) fn count(&self, must_be_safe: bool, options: &Options) -> Result<Counts> {
        let (mut edges, mut live, mut last) = (0, 0, None);
        let markings = self.search(options, |search, from, transition, _, merged| {
            edges += 1;
            live += usize::from(last.replace(from) != Some(from));
            if !(merged && must_be_safe) {
                return Ok(());
            }
            let path: Vec<usize> = search
                .path(from)
                .into_iter()
                .map(|fired| fired as usize)
                .chain([transition])
                .collect();
            let transition = &self.model.transitions[transition];
            let mut outputs = transition.arcs.iter().map(|&(place, _)| place);
            let place = outputs.find(|&place| {
                !transition.reads(place) && self.degree(search.state(from), place) > 0.0
            });
            Err(super::reach::second_token(self.model, &path, place.unwrap_or_default()))
        })?;
        let [markings, edges, deadlocks] =
            [markings.len(), edges, markings.len() - live].map(Into::into);
        Ok(Counts { markings, edges, deadlocks })
    }

    fn search(
        &self,
        options: &Options,
        mut on_edge: impl FnMut(&Search, u32, usize, u32, bool) -> Result<()>,
    ) -> Result<Search> {
        let mut search = Search::new(&self.initial, options);
        let (mut marking, mut next) = (Vec::new(), self.initial.clone());
        // Most transitions fail at their first input place, so those are kept close together.
        let gates: Vec<Option<Field>> =
            self.rules.iter().map(|rule| rule.inputs.first().copied()).collect();
        while let Some(from) = search.next(&mut marking) {
            for (transition, gate) in gates.iter().enumerate() {
                if gate.is_some_and(|gate| gate.get(&marking) == 0) {
                    continue;
                }
                if let Some(merged) = self.fire(transition, &marking, &mut next) {
                    let to = search.visit(from, transition as u32, &next)?;
                    on_edge(&search, from, transition, to, merged)?;
                }
            }
        }
        Ok(search)
    }

    pub(crate) fn degree(&self, marking: &[u64], place: usize) -> f64 {
        self.classes.degree(self.places[place].get(marking))
    }

    /// The height of a marking's intersection with the final marking.
    pub(crate) fn acceptance(&self, marking: &[u64]) -> f64 {
        let finals =
            self.model.places.iter().enumerate().filter(|(_, place)| place.final_degree > 0.0);
        finals
            .map(|(index, place)| place.final_degree.min(self.degree(marking, index)))
            .fold(0.0, f64::max)
    }

    pub(super) fn covers(&self, upper: &[u64], lower: &[u64]) -> bool {
        self.places.iter().all(|place| place.get(upper) >= place.get(lower))
    }
}
