//! From a model as written to a [`Model`]: resolves every name and checks every value.

mod cursor;
mod formula;
mod groups;
mod outputs;
mod scope;
mod transitions;
mod variables;

use crate::base::degree;
use crate::base::error::{Diagnostic, Result};
use crate::base::limits::{self, Limit};
use crate::base::lint::{Lint, Subject};
use crate::base::text::parse_duration;
use crate::model::input::InputKind;
use crate::model::{Automaton, Demand, Label, Model, Move, Place, Requirement, Role};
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
        check(limits::GROUPS, self.groups.iter().map(|(name, _)| name))?;
        check(limits::EVENTS, self.events.iter())?;
        check(limits::VARIABLES, self.variables.iter().map(|variable| &variable.name))?;
        check(limits::WORDS, words.map(|(name, _)| name))?;
        check(limits::REQUIREMENTS, self.requirements.iter().map(|requirement| &requirement.name))
    }
}

pub(crate) fn resolve(written: ModelBuilder) -> Result<Model> {
    written.check_counts()?;
    let allowed = allowed(&written)?;
    let mut model = Model {
        allowed,
        name: written.name,
        description: written.description,
        events: written.events,
        level: written
            .level
            .map_or(Ok(1.0), |level| degree::checked_positive(&level, "the level"))?,
        warnings: written.warnings,
        files: written.files,
        reachability: written.reachability.clone(),
        ..Model::default()
    };
    variables::add_all(&mut model, &written.variables, written.picks_scales)?;
    model.places = written.places.iter().map(place).collect::<Result<_>>()?;
    Scope::new("output", written.outputs.iter().map(|output| output.name.clone()))?;
    written.outputs.iter().try_for_each(|output| outputs::add(&mut model, output))?;

    let scopes = Scopes::new(&model, &written.groups)?;
    for (name, members) in &written.groups {
        groups::add(&mut model, &scopes, name, members)?;
    }
    variables::derive(&mut model, &scopes, &written.variables)?;
    outputs::add_sums(&mut model, &scopes, &written.outputs)?;
    Scope::new("transition", written.transitions.iter().map(|transition| transition.name.clone()))?;
    for transition in &written.transitions {
        transitions::add(&mut model, &scopes, transition)?;
    }
    Scope::new(
        "requirement",
        written.requirements.iter().map(|requirement| requirement.name.clone()),
    )?;
    for builder::Requirement { name, demand, formula, .. } in written.requirements {
        let formula = formula::parse(&mut model, &scopes, &formula, formula::Site::Requirement)?;
        let demand = match demand {
            builder::Demand::Never => Demand::Never,
            builder::Demand::CanAlwaysReach => Demand::CanAlwaysReach,
            builder::Demand::AtMost(text) => Demand::AtMost(time(&text, "`at_most`")?),
            builder::Demand::AtLeast(text) => Demand::AtLeast(time(&text, "`at_least`")?),
        };
        model.requirements.push(Requirement { name, demand, formula });
    }
    for name in &written.controllable {
        let label = model.canonical(scopes.input(name)?);
        model
            .vocabulary()
            .admit(&InputKind::Label(label))
            .map_err(|error| error.or_at(&name.span))?;
        model.controllable.push(label);
    }
    variables::note_always_known(&mut model);
    model.controllable.sort();
    model.controllable.dedup();
    model.automaton =
        written.automaton.map(|written| automaton(&model, &scopes, &written)).transpose()?;

    for (index, variable) in model.variables.iter().enumerate().filter(|(_, of)| of.is_input()) {
        let warning = variable.coarse_scale();
        model
            .warnings
            .extend(warning.map(|it| it.about(Lint::CoarseScale, Subject::Variable(index))));
    }
    check_labels_are_not_other_inputs(&model)?;
    if model.automaton.is_none() {
        warn_of_isolation(&mut model);
    } else {
        model.warnings.extend(cut_readings(&model));
    }
    model.warnings =
        model.warnings.iter().filter(|warning| !model.allows(warning)).cloned().collect();
    Ok(model)
}

/// Proposition 1 gives every transition the automaton's least degree as its threshold. No named word
/// falls below that, but a reading can.
fn cut_readings(model: &Model) -> Option<Diagnostic> {
    let is_left = |place: usize| model.transitions.iter().any(|next| next.reads(place));
    model.transitions.iter().find_map(|transition| {
        let (threshold, word) = (transition.threshold?, &model.words[transition.word()?]);
        let is_cut = |&own: &f64| degree::is_positive(own) && !degree::at_least(own, threshold);
        let position = word.degrees.iter().rposition(is_cut)?;
        transition.arcs.iter().find(|&&(place, _)| is_left(place))?;
        let variable = &model.variables[word.variable];
        let message = format!(
            "as in the paper, the automaton's net has a threshold of {threshold}, its least degree, so no move follows a reading that matches less, such as `{}={}`",
            variable.name,
            variable.universe.text(position)
        );
        let help = "to keep such readings, convert it `--to net`, and remove each `threshold`";
        let warning = Diagnostic::new(message, &transition.name.span).with_help(help);
        Some(warning.about(Lint::CutReadings, Subject::Model))
    })
}

/// The milliseconds in a time that a model gives.
fn time(text: &Name, what: &str) -> Result<u32> {
    match parse_duration(&text.value).map_err(|error| error.or_at(&text.span))? {
        0 => Err(text.span.error(format!("{what} must be at least 1 ms"))),
        ms => Ok(ms),
    }
}

fn allowed(written: &ModelBuilder) -> Result<Vec<(Lint, Subject)>> {
    let lists = [(&written.allow, Subject::Model)]
        .into_iter()
        .chain(written.variables.iter().map(|of| &of.allow).zip((0..).map(Subject::Variable)))
        .chain(written.places.iter().map(|of| &of.allow).zip((0..).map(Subject::Place)))
        .chain(written.transitions.iter().map(|of| &of.allow).zip((0..).map(Subject::Transition)))
        .chain(written.outputs.iter().map(|of| &of.allow).zip((0..).map(Subject::Output)))
        .chain(
            written.requirements.iter().map(|of| &of.allow).zip((0..).map(Subject::Requirement)),
        );
    let lints = Scope::new("lint", Lint::ALL.iter().map(|lint| lint.name().into()))?;
    let named = lists.flat_map(|(names, subject)| names.iter().map(move |name| (name, subject)));
    named.map(|(name, subject)| Ok((Lint::ALL[lints.find(name)?], subject))).collect()
}

fn place(written: &builder::Place) -> Result<Place> {
    let initial = degree::checked(&written.initial, "`initial`").map_err(|error| {
        let tokens = written.initial.value;
        // A larger number on a fuzzy place is more likely a percentage.
        if tokens < 2.0 || tokens.fract() != 0.0 || !written.crisp && (10.0..=100.0).contains(&tokens) {
            return error;
        }
        error.with_help(format!(
            "a place holds one token: to count, use a variable with `range = [0, {tokens}], step = 1, initial = {tokens}`, and `set` it"
        ))
    })?;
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
    groups: Scope,
    variables: Scope,
    outputs: Scope,
    /// Events, then words.
    inputs: Scope,
    events: usize,
    /// In bytes, with room for a part to have had a longer one.
    longest_name: usize,
}

impl Scopes {
    fn new(model: &Model, groups: &[(Name, Vec<Name>)]) -> Result<Self> {
        let words = (0..)
            .zip(&model.words)
            .map(|(index, word)| word.name.span.holding(model.label_name(Label::Word(index))));
        let scopes = Self {
            places: Scope::new("place", model.places.iter().map(|place| place.name.clone()))?,
            groups: Scope::new("group", groups.iter().map(|(name, _)| name.clone()))?,
            variables: Scope::new("variable", model.variables.iter().map(|of| of.name.clone()))?,
            outputs: Scope::new("output", model.outputs.iter().map(|of| of.name.clone()))?,
            inputs: Scope::new("event or word", model.events.iter().cloned().chain(words))?,
            events: model.events.len(),
            longest_name: 0,
        };
        let all = [&scopes.places, &scopes.groups, &scopes.variables, &scopes.inputs];
        let longest = all.into_iter().flat_map(Scope::names).map(str::len).max();
        Ok(Self { longest_name: longest.unwrap_or(0) + 100, ..scopes })
    }

    fn label_at(&self, index: usize) -> Label {
        index.checked_sub(self.events).map_or(Label::Event(index), Label::Word)
    }

    fn label_named(&self, name: &str) -> Option<Label> {
        self.inputs.get(name).map(|index| self.label_at(index))
    }

    fn input(&self, name: &Name) -> Result<Label> {
        self.inputs.find(name).map(|index| self.label_at(index))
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
        model.entries(transition).flatten().for_each(|&place| connected[place] = true);
        transition.arcs.iter().for_each(|&(place, _)| connected[place] = true);
    }
    let places = (0..).zip(&model.places).filter(|&(index, _)| !connected[index]);
    let places = places.map(|(index, place)| ("place", &place.name, Subject::Place(index)));
    let transitions = (0..).zip(&model.transitions).filter(|(_, of)| {
        of.inputs.is_empty() && of.groups.is_empty() && of.arcs.is_empty() && of.sets.is_empty()
    });
    let transitions =
        transitions.map(|(index, of)| ("transition", &of.name, Subject::Transition(index)));
    for (kind, name, subject) in places.chain(transitions) {
        let message = format!("the {kind} `{name}` is isolated: it has no arcs");
        model.warnings.push(Diagnostic::new(message, &name.span).about(Lint::Isolated, subject));
    }
}
