//! Lints that need no search: what is legal, but went wrong when it was tried.

use crate::base::error::Diagnostic;
use crate::base::lint::{Lint, Subject};
use crate::model::formula::Formula;
use crate::model::sum::{Comparison, Relation, Sum};
use crate::model::{Model, Role, Terms, Transition, Trigger};
use crate::program::arithmetic::{self, Form};
use crate::program::ops::{Cell, Test};
use crate::program::{Action, Program};

pub(super) fn all(program: &Program<'_>) -> Vec<Diagnostic> {
    let model = program.model;
    let mut warnings: Vec<Diagnostic> =
        (0..model.variables.len()).filter_map(|at| no_timeout(program, at)).collect();
    warnings.extend((0..model.outputs.len()).filter_map(|at| stale_output(program, at)));
    warnings.extend(super::torn::all(model));
    let switching = |transition: &&Transition| !thresholds(transition).is_empty();
    let switches: Vec<&Transition> =
        model.transitions.iter().filter(switching).take(1_000).collect();
    let noisy = super::sensors::noisy(model);
    for (index, action) in program.actions.iter().enumerate() {
        let found = [
            (Lint::NoRestart, no_restart(program, action)),
            (Lint::EmptiedGroup, emptied_group(model, action)),
            (Lint::Chatter, chatter(model, action.transition, &switches, &noisy)),
            (
                Lint::ConstantComparison,
                action.transition.condition.as_ref().and_then(|of| constant(program, of)),
            ),
        ];
        warnings.extend(found.into_iter().filter_map(|(lint, found)| {
            let (message, help) = found?;
            Some(
                Diagnostic::new(message, &action.transition.name.span)
                    .with_help(help)
                    .about(lint, Subject::Transition(index)),
            )
        }));
    }
    warnings.extend(model.requirements.iter().enumerate().filter_map(|(index, requirement)| {
        let (message, help) = constant(program, &requirement.formula)?;
        let warning = Diagnostic::new(message, &requirement.name.span).with_help(help);
        Some(warning.about(Lint::ConstantComparison, Subject::Requirement(index)))
    }));
    warnings
}

/// A message, and its help.
type Found = Option<(String, String)>;

fn no_timeout(program: &Program<'_>, index: usize) -> Option<Diagnostic> {
    let (model, variable) = (program.model, &program.model.variables[index]);
    let can_have_one = variable.universe.is_numeric()
        && variable.sample.is_none()
        && model.words[variable.words.clone()].iter().all(|word| word.role == Role::Label);
    // A variable that starts with a value is a setting, which may well stay as it is.
    if !variable.is_input()
        || variable.timeout.is_some()
        || variable.initial.is_some()
        || !can_have_one
    {
        return None;
    }
    let followers = model.followers([index]);
    let rule =
        program.actions.iter().filter(|action| !action.drives.is_empty()).find(|action| {
            let cells = action.is_ready().cells();
            let has_mode = cells
                .iter()
                .any(|&cell| matches!(cell, Cell::Place(place) if model.places[place].crisp));
            let read = cells
                .iter()
                .filter_map(|&cell| program.variable_of(cell))
                .chain(model.on_variable(action.transition));
            let mut read = read.chain(
                action
                    .drives
                    .iter()
                    .flat_map(|&(place, _)| level_of(model, place))
                    .flat_map(Sum::variables),
            );
            (has_mode || action.transition.trigger == Trigger::Settling)
                && !action.is_switch()
                && read.any(|at| followers.contains(&at))
        })?;
    let message = format!(
        "`{}` drives `{}` from `{}`, which has no `timeout`: if the sensor goes silent, the output stays as it is",
        rule.transition.name, model.outputs[rule.outputs[0]].name, variable.name
    );
    let help = format!(
        "give it a `timeout`, and leave the mode `when = \"not known({})\"`",
        variable.name
    );
    Some(
        Diagnostic::new(message, &variable.name.span)
            .with_help(help)
            .about(Lint::NoTimeout, Subject::Variable(index)),
    )
}

fn level_of(model: &Model, place: usize) -> Option<&Sum> {
    let output = &model.outputs[model.places[place].output?];
    if let Terms::Sums(sums) = &output.terms { sums.get(place - output.places.start) } else { None }
}

fn stale_output(program: &Program<'_>, index: usize) -> Option<Diagnostic> {
    let (model, output) =
        (program.model, Some(&program.model.outputs[index]).filter(|output| !output.holds)?);
    let lapsing = model
        .followers((0..model.variables.len()).filter(|&at| model.variables[at].timeout.is_some()));
    let sensor = |rule: &Action<'_>| {
        model.on_variable(rule.transition).filter(|on| !rule.is_switch() && lapsing.contains(on))
    };
    let sensors: Vec<usize> = program
        .actions
        .iter()
        .filter(|action| action.outputs.contains(&index))
        .map(sensor)
        .collect::<Option<_>>()?;
    let message = format!(
        "`{}` keeps its last value when `{}` times out, because only readings offer its rules",
        output.name,
        model.variables[*sensors.first()?].name
    );
    let help =
        "move the words from `on` to `when`, so that the rules are offered at every settling";
    Some(
        Diagnostic::new(message, &output.name.span)
            .with_help(help)
            .about(Lint::StaleOutput, Subject::Output(index)),
    )
}

fn no_restart(program: &Program<'_>, action: &Action<'_>) -> Found {
    if action.is_switch() || action.arcs().next().is_some() || !action.taken.is_empty() {
        return None;
    }
    let timer = program
        .timers
        .iter()
        .find(|timer| timer.group.inputs().any(|place| action.read.contains(&place)))?;
    let (name, timer) =
        (&action.transition.name, &program.model.transitions[timer.group.members[0]].name);
    Some((
        format!("`{name}` only reads its places, so it does not restart the timer of `{timer}`"),
        "add `restart = true`".to_owned(),
    ))
}

fn emptied_group(model: &Model, action: &Action<'_>) -> Found {
    let group = &model.groups[*action.transition.groups.first()?].name;
    let message = format!(
        "`{}` takes every place in `{group}`, and marks no crisp place",
        action.transition.name
    );
    let marks_none = action.transition.arcs.iter().all(|&(place, _)| !model.places[place].crisp);
    marks_none.then(|| (message, format!("to only read the group, write `when = \"{group}\"`")))
}

/// The comparisons that a transition needs, if nothing but them holds it back in time.
fn thresholds(transition: &Transition) -> Vec<&Comparison> {
    let waits = transition
        .condition
        .iter()
        .flat_map(Formula::atoms)
        .any(|atom| matches!(atom, Formula::Held(_)));
    let is_prompt = matches!(transition.trigger, Trigger::Settling | Trigger::Input(_)) && !waits;
    let terms = transition.condition.iter().filter(|_| is_prompt).flat_map(Formula::conjuncts);
    terms
        .filter_map(|term| {
            if let Formula::Compare(comparison) = term { Some(&**comparison) } else { None }
        })
        .collect()
}

fn chatter(model: &Model, on: &Transition, switches: &[&Transition], noisy: &[bool]) -> Found {
    let mut own = thresholds(on);
    own.retain(|comparison| comparison.difference().variables().any(|named| noisy[named]));
    let leads_to = |a: &Transition, b: &Transition| {
        model
            .entries(b)
            .flatten()
            .any(|&place| a.marks(place) && !a.reads(place) && !b.marks(place))
    };
    // What is above 0 when the comparison holds.
    let excess = |comparison: &Comparison| match comparison.relation {
        Relation::Above | Relation::AtLeast => Some(comparison.difference()),
        Relation::Below | Relation::AtMost => Some(comparison.right.minus(&comparison.left)),
        Relation::Equal | Relation::Unequal => None,
    };
    let are_opposite = |a: &Comparison, b: &Comparison| {
        let both = excess(a)
            .zip(excess(b))
            .filter(|(a, b)| a.is_linear() && b.is_linear())
            .map(|(a, b)| Form::new(model, &a.minus(&Sum::default().minus(&b))));
        both.is_some_and(|both| both.terms.is_empty() && both.constant == Default::default())
    };
    let later =
        switches.iter().skip_while(|other| !std::ptr::eq(**other, on)).filter(|_| !own.is_empty());
    let mut pairs = later.filter(|off| leads_to(on, off) && leads_to(off, on));
    let (off, shared) = pairs.find_map(|off| {
        Some((off, own.iter().find(|a| thresholds(off).iter().any(|b| are_opposite(a, b)))?))
    })?;
    let message = format!(
        "`{}` and `{}` switch on and off at one threshold, `{}`, with no time between",
        on.name,
        off.name,
        model.comparison_text(shared)
    );
    Some((
        message,
        "noise will make them chatter: move the thresholds apart, or add a `held`".to_owned(),
    ))
}

fn constant(program: &Program<'_>, formula: &Formula) -> Found {
    let model = program.model;
    model.atoms(formula).into_iter().find_map(|atom| {
        let Formula::Compare(comparison) = atom else { return None };
        let difference = comparison.difference();
        // Such as `i == 0`, which picks among the members of an array.
        difference.variables().chain(difference.outputs()).next()?;
        let holds = match difference.outputs().next() {
            Some(_) => crate::verify::outputs::verdict(
                program.declared,
                comparison,
                crate::verify::outputs::extremes(program.declared, &difference),
            )?,
            None => Some(arithmetic::order(&program.grades(), comparison).ok()?)
                .and_then(|test| is_constant(&test))?,
        };
        let message = format!(
            "`{}` is {} within the ranges",
            model.comparison_text(comparison),
            if holds { "always true" } else { "never true" }
        );
        Some((message, "a value is clamped to its range, and lies on its grid".to_owned()))
    })
}

fn is_constant(test: &Test) -> Option<bool> {
    match test {
        Test::All(terms) | Test::Any(terms) if terms.is_empty() => Some(*test == Test::TRUE),
        // Equal to a value between two of the grid's.
        Test::All(terms) | Test::Any(terms) => (Some(&terms[0].clone().negated()) == terms.get(1))
            .then_some(matches!(test, Test::Any(_))),
        _ => None,
    }
}
