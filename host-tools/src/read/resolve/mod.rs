//! From a model as written to a [`Model`]: resolves every name and checks every value.

mod outputs;
mod scope;
mod transitions;
mod variables;

use crate::base::degree;
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::{self, Limit};
use crate::model::{Automaton, Label, Model, Move, Place, Requirement, Role, Variable};
use crate::read::builder::{self, ModelBuilder, Name};
use scope::Scope;

impl ModelBuilder {
    /// Refuses an oversized model before any work is done on it.
    pub(crate) fn check_counts(&self) -> Result<()> {
        fn check<'a>(limit: Limit, mut names: impl Iterator<Item = &'a Name>) -> Result<()> {
            names.nth(limit.most).map_or(Ok(()), |name| Err(limit.exceeded(&name.span)))
        }
        let levels = self.outputs.iter().flat_map(|output| &output.levels).map(|(name, _)| name);
        let terms = self.outputs.iter().flat_map(|output| &output.words).map(|(name, _)| name);
        let words = self
            .variables
            .iter()
            .flat_map(|variable| variable.words.iter().chain(&variable.more_words));
        check(
            limits::PLACES,
            self.places.iter().map(|place| &place.name).chain(levels).chain(terms),
        )?;
        check(limits::TRANSITIONS, self.transitions.iter().map(|transition| &transition.name))?;
        check(limits::EVENTS, self.events.iter())?;
        check(limits::VARIABLES, self.variables.iter().map(|variable| &variable.name))?;
        check(limits::WORDS, words.map(|(name, _)| name))?;
        check(limits::REQUIREMENTS, self.requirements.iter().map(|requirement| &requirement.name))
    }
}

pub(crate) fn resolve(written: ModelBuilder) -> Result<Model> {
    written.check_counts()?;
    let mut model = Model {
        name: written.name,
        description: written.description,
        events: written.events,
        level: written
            .level
            .map_or(Ok(1.0), |level| degree::checked_positive(&level, "the level"))?,
        warnings: written.warnings,
        files: written.files,
        reachability: written.reachability,
        ..Model::default()
    };
    variables::add_all(&mut model, &written.variables)?;
    model.places = written.places.iter().map(place).collect::<Result<_>>()?;
    Scope::new("output", written.outputs.iter().map(|output| output.name.clone()))?;
    written.outputs.iter().try_for_each(|output| outputs::add(&mut model, output))?;

    let scopes = Scopes::new(&model)?;
    Scope::new("transition", written.transitions.iter().map(|transition| transition.name.clone()))?;
    for transition in &written.transitions {
        transitions::add(&mut model, &scopes, transition)?;
    }
    Scope::new(
        "requirement",
        written.requirements.iter().map(|requirement| requirement.name.clone()),
    )?;
    for Requirement { name, demand, formula } in written.requirements {
        let formula = formula.try_map(&mut |name| scopes.places.find(name))?;
        model.requirements.push(Requirement { name, demand, formula });
    }
    for name in &written.controllable {
        model.controllable.push(model.canonical(scopes.input(name)?));
    }
    model.controllable.sort();
    model.controllable.dedup();
    model.automaton =
        written.automaton.map(|written| automaton(&model, &scopes, &written)).transpose()?;

    model.warnings.extend(model.variables.iter().filter_map(Variable::coarse_scale));
    check_labels_are_not_other_inputs(&model)?;
    if model.automaton.is_none() {
        warn_of_isolation(&mut model);
    }
    Ok(model)
}

fn place(written: &builder::Place) -> Result<Place> {
    let initial = degree::checked(&written.initial, "`initial`")?;
    if written.crisp && initial != 0.0 && initial != 1.0 {
        return Err(written
            .initial
            .span
            .error(format!("the crisp place `{}` holds 0 or 1, not {initial}", written.name)));
    }
    let final_degree = degree::checked(&written.final_degree, "`final`")?;
    Ok(Place {
        name: written.name.clone(),
        initial,
        final_degree,
        crisp: written.crisp,
        output: None,
    })
}

struct Scopes {
    places: Scope,
    /// Events, then words.
    inputs: Scope,
    events: usize,
}

impl Scopes {
    fn new(model: &Model) -> Result<Self> {
        let words = (0..)
            .zip(&model.words)
            .map(|(index, word)| word.name.span.holding(model.label_name(Label::Word(index))));
        Ok(Self {
            places: Scope::new("place", model.places.iter().map(|place| place.name.clone()))?,
            inputs: Scope::new("event or word", model.events.iter().cloned().chain(words))?,
            events: model.events.len(),
        })
    }

    fn input(&self, name: &Name) -> Result<Label> {
        let index = self.inputs.find(name)?;
        Ok(index.checked_sub(self.events).map_or(Label::Event(index), Label::Word))
    }

    /// An event, or a word from `words`.
    fn label(&self, model: &Model, name: &Name) -> Result<Label> {
        match self.input(name)? {
            Label::Word(word) if model.words[word].role != Role::Label => Err(name
                .span
                .error(format!("`{name}` is in `more_words`, which transitions cannot name"))
                .with_help("move it to `words`")),
            label => Ok(label),
        }
    }
}

fn automaton(
    model: &Model,
    scopes: &Scopes,
    written: &builder::automaton::Automaton,
) -> Result<Automaton> {
    let resolve_move = |step: &builder::automaton::Move| {
        let to = step.to.iter().map(|(name, degree)| {
            Ok((scopes.places.find(name)?, degree::checked(degree, "the degree")?))
        });
        Ok(Move {
            from: scopes.places.find(&step.from)?,
            on: scopes.label(model, &step.on)?,
            to: to.collect::<Result<_>>()?,
        })
    };
    let moves = written.moves.iter().map(resolve_move).collect::<Result<_>>()?;
    Ok(Automaton { initial: scopes.places.find(&written.initial)?, moves })
}

/// Otherwise a trace would not replay as it was meant.
fn check_labels_are_not_other_inputs(model: &Model) -> Result<()> {
    match model
        .events
        .iter()
        .find(|event| matches!(model.vocabulary().parse_unnamed(&event.value), Some(Ok(_))))
    {
        Some(event) => Err(event
            .span
            .error(format!("the event `{event}` reads as a reading or a time"))
            .with_help("rename it")),
        None => Ok(()),
    }
}

fn warn_of_isolation(model: &mut Model) {
    let mut connected = vec![false; model.places.len()];
    for transition in &model.transitions {
        transition.inputs.iter().for_each(|&place| connected[place] = true);
        transition.arcs.iter().for_each(|&(place, _)| connected[place] = true);
    }
    let places = model
        .places
        .iter()
        .zip(connected)
        .filter(|(_, connected)| !connected)
        .map(|(place, _)| ("place", &place.name));
    let transitions = model
        .transitions
        .iter()
        .filter(|transition| transition.inputs.is_empty() && transition.arcs.is_empty());
    for (kind, name) in places.chain(transitions.map(|transition| ("transition", &transition.name)))
    {
        model.warnings.push(Diagnostic::new(
            format!("the {kind} `{name}` is isolated: it has no arcs"),
            &name.span,
        ));
    }
}
