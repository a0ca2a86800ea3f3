//! What the code's whole numbers mean in the model's units, for its comments.

use crate::base::text::{format_duration, short};
use crate::model::names::array_of;
use crate::model::universe::{Universe, tidy};

use crate::program::ops::{Bound, Cell, Linear, Weights};
use crate::program::{ClockId, Owner, Program};

/// The value at a position.
pub(crate) fn value(program: &Program<'_>, variable: usize, position: usize) -> Option<String> {
    let declaration = &program.model.variables[variable];
    (position < declaration.universe.len()).then(|| {
        format!("{} {}", declaration.universe.text(position), declaration.unit)
            .trim_end()
            .to_owned()
    })
}

/// What a variable's positions stand for.
pub(crate) fn grid(program: &Program<'_>, variable: usize) -> String {
    let declaration = &program.model.variables[variable];
    let [first, last] = [0, declaration.universe.len() - 1]
        .map(|at| value(program, variable, at).unwrap_or_default());
    match declaration.universe {
        Universe::Range { step, .. } => format!("Steps of {step}, from {first} at 0 up to {last}."),
        Universe::Numbers(_) | Universe::Symbols(_) | Universe::Boolean => {
            format!("An index into its values, from {first} to {last}.")
        }
    }
}

/// Where a sum of positions reaches 0, as an equation of values. It reads the same for each member of an array.
pub(crate) fn edge(program: &Program<'_>, sum: &Linear) -> Option<String> {
    let term = |(variable, weights): &(usize, Weights)| {
        let declaration = &program.model.variables[*variable];
        let (&Weights::Even(weight), &Universe::Range { low, step, .. }) =
            (weights, &declaration.universe)
        else {
            return None;
        };
        Some((declaration, weight as f64 / step, low))
    };
    let terms: Vec<_> = sum.terms.iter().map(term).collect::<Option<_>>()?;
    let &(first, unit, _) = terms.first().filter(|_| sum.parts.is_empty() && terms.len() <= 4)?;
    let (mut text, mut level, mut size) = (String::new(), -(sum.constant as f64) / unit, 0.0_f64);
    for &(term, factor, low) in &terms {
        let factor = factor / unit;
        (level, size) = (level + factor * low, size.max((factor * low).abs()));
        text += match text.is_empty() {
            true => "",
            false if factor < 0.0 => " - ",
            false => " + ",
        };
        text.extend(Some(short(factor.abs())).filter(|text| text != "1").map(|text| text + " * "));
        text += array_of(&term.name.value).map_or(&term.name.value, |(array, _)| array);
    }
    let level = tidy(level, size.max(level.abs())) + 0.0;
    Some(format!("at {text} = {level} {}", first.unit).trim_end().to_owned())
}

/// What a clock counts.
pub(crate) fn clock(program: &Program<'_>, clock: ClockId) -> String {
    let (model, ms) = (program.model, format_duration(program.clocks[clock].ms as u32));
    match program.clocks[clock].owner {
        Owner::Transition(at) => transition(program, at),
        Owner::Timeout(at) => format!("{} times out after {ms}", model.variables[at].name),
        Owner::Held(at) => model.formula_text(&crate::model::formula::Formula::Held(at)),
        Owner::Tick(at) => format!("{}: every {ms}", model.ticks[at].0),
        Owner::Requirement(at) => model.requirements[at].name.value.clone(),
    }
}

/// The transition, much as its model has it.
pub(crate) fn transition(program: &Program<'_>, transition: usize) -> String {
    let (model, declaration) = (program.model, program.actions[transition].transition);
    let place = |place: usize| model.places[place].name.value.as_str();
    let groups = declaration.groups.iter().map(|&group| model.groups[group].name.value.as_str());
    let from: Vec<&str> = declaration.inputs.iter().copied().map(place).chain(groups).collect();
    let to: Vec<&str> = declaration.arcs.iter().map(|arc| place(arc.0)).collect();
    let sets: Vec<String> =
        declaration.sets.iter().map(|(variable, sum)| model.set_text(*variable, sum)).collect();
    let parts = [
        ("from", from.join(", ")),
        ("on", model.on_text(declaration).unwrap_or_default()),
        ("when", declaration.guard().map(|guard| model.formula_text(&guard)).unwrap_or_default()),
        ("after", model.after_text(declaration).unwrap_or_default()),
        ("to", to.join(", ")),
        ("set", sets.join(", ")),
    ];
    let parts = parts.into_iter().filter(|(_, text)| !text.is_empty());
    format!(
        "{}:{}",
        declaration.name,
        parts.map(|(key, text)| format!(" {key} {text}")).collect::<String>()
    )
}

/// What keeps a cell up to date, if it is a flag or a derived variable.
pub(crate) fn definition(program: &Program<'_>, cell: Cell) -> Option<String> {
    let model = program.model;
    if let Some(variable) = program.variable_of(cell) {
        return Some(model.set_text(variable, model.variables[variable].definition()?));
    }
    let flag = model.flags.iter().find(|flag| Cell::Place(flag.place) == cell)?;
    Some(format!("{}: {}", model.places[flag.place].name, flag.texts.join(", ")))
}

pub(crate) fn bound((Bound::AtLeast(degree) | Bound::Above(degree)): Bound) -> String {
    short(degree)
}
