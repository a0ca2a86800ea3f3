//! The paper's firing rule on packed markings, and reachability (Definition 4).

use super::Search;
use super::classes::Classes;
use super::layout::{Field, Layout};
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::text::shell_words;
use crate::model::{Model, Reachability};
use crate::paper;
use crate::program::Program;

/// Counts what the extended net can reach.
pub(crate) fn reach(model: &Model, options: &Options) -> Result<Reachability> {
    model.require_plain("reachability")?;
    match model.reachability.filter(|known| known.markings <= options.max_states) {
        Some(known) => Ok(known),
        None => TokenGame::new(&paper::extend(model)?).count(options, |_, _, _| Ok(())),
    }
}

/// Counts what a net can reach, and fails if a place can get a token while it holds one.
pub(crate) fn require_safe(model: &Model, options: &Options) -> Result<Reachability> {
    let second_token = |path: &[usize], place: usize| {
        let trace: Vec<String> =
            path.iter().map(|&fired| model.transitions[fired].name.value.clone()).collect();
        let name = &model.places[place].name;
        let message = format!(
            "the net is not safe: `{name}` gets a second token after: {}",
            shell_words(&trace)
        );
        name.span.error(message).with_help("a place of a fuzzy Petri net holds one token at most")
    };
    TokenGame::new(model).require_safe(options, second_token)
}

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
            .for_each(|(field, place)| field.set(&mut initial, classes.of(place.initial)));
        let rules = program.actions.iter().map(|action| Rule {
            threshold: classes.reaching(action.threshold),
            inputs: action.taken.iter().map(|&place| places[place]).collect(),
            arcs: action.arcs().map(|(place, beta)| (places[place], classes.of(beta))).collect(),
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

    /// Counts the graph, and tells `on_merge` of each firing that puts a token on another.
    fn count(
        &self,
        options: &Options,
        on_merge: impl Fn(&Search, u32, usize) -> Result<()>,
    ) -> Result<Reachability> {
        let (mut edges, mut live, mut last) = (0, 0, None);
        let markings = self.search(options, |search, from, transition, _, merged| {
            edges += 1;
            live += usize::from(last.replace(from) != Some(from));
            if merged { on_merge(search, from, transition) } else { Ok(()) }
        })?;
        Ok(Reachability { markings: markings.len(), edges, deadlocks: markings.len() - live })
    }

    /// Counts the graph of a safe net. Fails with `second_token`, given the transitions to fire
    /// and the place, if a place can get a token while it holds one.
    fn require_safe(
        &self,
        options: &Options,
        second_token: impl Fn(&[usize], usize) -> Error,
    ) -> Result<Reachability> {
        self.count(options, |search, from, transition| {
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
            Err(second_token(&path, place.unwrap_or_default()))
        })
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
