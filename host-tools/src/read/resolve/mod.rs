//! From a model as written to a [`Model`]: resolves every name and checks every value.

mod arrays;
pub(crate) mod constants;
mod expression;
mod groups;
mod outputs;
mod requirements;
mod scope;
mod scopes;
mod sensing;
mod transitions;
mod variables;
mod world;

use crate::base::degree;
use crate::base::error::{Diagnostic, Errors, Result};
use crate::base::limits::{self, Limit};
use crate::base::lint::{Lint, Subject};
use crate::model::formula::Formula;
use crate::model::input::InputKind;
use crate::model::{Array, Automaton, Flag, Model, Move, Place};
use crate::read::builder::{self, ModelBuilder, Name};
use constants::Constants;
use expression::Site;
use scope::Scope;
use scopes::Scopes;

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
            self.places
                .iter()
                .map(|place| &place.name)
                .chain(self.flags.iter().map(|flag| &flag.name))
                .chain(levels)
                .chain(terms),
        )?;
        check(limits::TRANSITIONS, self.transitions.iter().map(|transition| &transition.name))?;
        check(limits::GROUPS, self.groups.iter().map(|(name, _)| name))?;
        check(limits::EVENTS, self.events.iter())?;
        check(limits::VARIABLES, self.variables.iter().map(|variable| &variable.name))?;
        check(limits::WORDS, words.map(|(name, _)| name))?;
        check(limits::EVENTS, self.commands.iter().chain(self.ticks.iter().map(|(name, _)| name)))?;
        check(
            limits::REQUIREMENTS,
            self.requirements.iter().chain(&self.assumptions).map(|requirement| &requirement.name),
        )
    }
}

pub(crate) fn resolve(mut written: ModelBuilder) -> Result<Model> {
    let constants = Constants::new(&written.constants)?;
    let [variable_arrays, flag_arrays] = arrays::write_out(&mut written, &constants)?;
    written.check_counts()?;
    let (first_flag, fixed) = (written.places.len(), &constants.0);
    let of_places = |Array { name, members }| Array {
        name,
        members: first_flag + members.start..first_flag + members.end,
    };
    let tick = |(name, period): &(Name, Name)| {
        Ok((name.clone(), fixed.fixed_time(period, "a tick's period")?))
    };
    let mut model = Model {
        allowed: allowed(&written)?,
        name: written.name.clone(),
        description: written.description.clone(),
        events: written.events.clone(),
        commands: written.commands.clone(),
        ticks: written.ticks.iter().map(tick).collect::<Result<_>>()?,
        unlisted_form: written.ticks.first().map(|_| "a tick"),
        variable_arrays,
        flag_arrays: flag_arrays.into_iter().map(of_places).collect(),
        level: written
            .level
            .as_ref()
            .map_or(Ok(1.0), |level| degree::checked_positive(level, "the level"))?,
        warnings: std::mem::take(&mut written.warnings),
        files: std::mem::take(&mut written.files),
        reachability: written.reachability.clone(),
        ..Model::default()
    };
    // Each stage gives all of its errors. The next would only give false ones.
    let mut errors = Errors::default();
    errors.note(variables::add_all(&mut model, fixed, &written.variables, written.picks_scales));
    let flags = written.flags.iter().map(|of| builder::Place {
        name: of.name.clone(),
        crisp: true,
        ..Default::default()
    });
    model.places = written
        .places
        .iter()
        .map(place)
        .chain(flags.map(|own| place(&own)))
        .filter_map(|own| errors.note(own))
        .collect();
    errors.note(Scope::new("output", written.outputs.iter().map(|output| output.name.clone())));
    errors.each(&written.outputs, |output| outputs::add(&mut model, output));
    errors.finish()?;

    let Constants(Scopes { constants, values, longest_name, .. }) = constants;
    let scopes = Scopes::new(&model, &written)?;
    let scopes =
        Scopes { constants, values, longest_name: longest_name.max(scopes.longest_name), ..scopes };
    scopes.refuse_clashes(&model, &written)?;
    for (name, members) in &written.groups {
        groups::add(&mut model, &scopes, name, members)?;
    }
    add_logic(&mut model, &scopes, &written)?;
    for name in &written.controllable {
        let label = model.canonical(scopes.input(name)?);
        model
            .vocabulary()
            .admit(&InputKind::Label(label))
            .map_err(|error| error.or_at(&name.span))?;
        model.controllable.push(label);
    }
    variables::note_always_known(&mut model);
    variables::check_times(&mut model, &scopes)?;
    world::add_all(&mut model, &scopes, &written)?;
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

/// All that has an expression in it.
fn add_logic(model: &mut Model, scopes: &Scopes, written: &ModelBuilder) -> Result<()> {
    let mut errors = Errors::default();
    let variables = || written.variables.iter().enumerate();
    errors.each(&written.samples, |sample| sensing::add_sample(model, scopes, sample));
    errors.each(variables(), |(index, variable)| variables::derive(model, scopes, index, variable));
    errors.each(written.outputs.iter().enumerate(), |(index, output)| {
        outputs::add_sums(model, scopes, index, output)
    });
    errors.each((written.places.len()..).zip(&written.flags), |(place, flag)| {
        let mut read = |text| expression::formula(model, scopes, text, Site::When);
        let (raise, clear) = (read(&flag.raise)?, flag.clear.as_ref().map(read).transpose()?);
        if let Some(text) = flag.clear.as_ref().filter(|_| flag.is_derived) {
            return Err(text.text.span.error("a flag with `is` has no `raise` or `clear`"));
        }
        let clear = clear.unwrap_or(Formula::constant(flag.is_derived));
        let keys = [if flag.is_derived { "is" } else { "raise" }, "clear"].into_iter();
        let texts = keys
            .zip([&flag.raise].into_iter().chain(&flag.clear))
            .map(|(key, own)| format!("{key} [{}]", own.text))
            .collect();
        model.flags.push(Flag { place, raise, clear, is_derived: flag.is_derived, texts });
        Ok(())
    });
    errors.note(Scope::new(
        "transition",
        written.transitions.iter().map(|transition| transition.name.clone()),
    ));
    errors.each(&written.transitions, |transition| transitions::add(model, scopes, transition));
    errors
        .each(variables(), |(index, variable)| sensing::add_valid(model, scopes, index, variable));
    errors.each(variables(), |(index, _)| sensing::check_kept(model, index));
    let demands = written.requirements.iter().chain(&written.assumptions);
    errors.note(Scope::new("requirement", demands.map(|requirement| requirement.name.clone())));
    errors.each(&written.requirements, |own| {
        requirements::resolve(model, scopes, own).map(|own| model.requirements.push(own))
    });
    errors.each(&written.assumptions, |own| {
        requirements::assumption(model, scopes, own).map(|own| model.assumptions.push(own))
    });
    variables::take_readings_alike(model);
    errors.finish()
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

fn allowed(written: &ModelBuilder) -> Result<Vec<(Lint, Subject)>> {
    let lists = [(&written.allow, Subject::Model)]
        .into_iter()
        .chain(written.variables.iter().map(|of| &of.allow).zip((0..).map(Subject::Variable)))
        .chain(
            written
                .places
                .iter()
                .map(|of| &of.allow)
                .chain(written.flags.iter().map(|of| &of.allow))
                .zip((0..).map(Subject::Place)),
        )
        .chain(written.transitions.iter().map(|of| &of.allow).zip((0..).map(Subject::Transition)))
        .chain(written.outputs.iter().map(|of| &of.allow).zip((0..).map(Subject::Output)))
        .chain(
            written
                .requirements
                .iter()
                .chain(&written.assumptions)
                .map(|of| &of.allow)
                .zip((0..).map(Subject::Requirement)),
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
    model.flags.iter().for_each(|flag| connected[flag.place] = true);
    for transition in &model.transitions {
        model.entries(transition).flatten().for_each(|&place| connected[place] = true);
        transition.arcs.iter().for_each(|&(place, _)| connected[place] = true);
    }
    let places = (0..).zip(&model.places).filter(|&(index, _)| !connected[index]);
    let places = places.map(|(index, place)| ("place", &place.name, Subject::Place(index)));
    let transitions = (0..).zip(&model.transitions).filter(|(_, of)| {
        of.inputs.is_empty()
            && of.groups.is_empty()
            && of.arcs.is_empty()
            && of.sets.is_empty()
            && of.emits.is_empty()
    });
    let transitions =
        transitions.map(|(index, of)| ("transition", &of.name, Subject::Transition(index)));
    for (kind, name, subject) in places.chain(transitions) {
        let message = format!("the {kind} `{name}` is isolated: it has no arcs");
        model.warnings.push(Diagnostic::new(message, &name.span).about(Lint::Isolated, subject));
    }
}
