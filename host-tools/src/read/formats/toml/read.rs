use std::sync::Arc;

use super::value::{self, Value};
use crate::base::error::Result;
use crate::base::text::{Located, Source};
use crate::read::builder::automaton::{Automaton, Move};
use crate::read::builder::parts::Part;
use crate::read::builder::{
    Amount, Demand, Expression, ModelBuilder, Name, Output, Place, Requirement, Transition, Values,
    Variable, Weighted,
};

pub(crate) fn read(source: &Arc<Source>) -> Result<ModelBuilder> {
    let document = value::parse(source)?;
    let [
        name,
        description,
        events,
        variables,
        places,
        transitions,
        outputs,
        requirements,
        controllable,
        level,
        parts,
        automaton,
        groups,
        allow,
    ] = Value::root(source, &document).fields([
        "name",
        "description",
        "events",
        "variables",
        "places",
        "transitions",
        "outputs",
        "requirements",
        "controllable",
        "level",
        "parts",
        "automaton",
        "groups",
        "allow",
    ])?;
    let mut model = ModelBuilder::new(&or_default(name, Value::text)?.value);
    model.description = or_default(description, Value::text)?.value;
    model.events = or_default(events, Value::texts)?;
    model.variables = each(variables, variable)?;
    model.places = each(places, place)?;
    model.groups = each(groups, |name, members| Ok((name, members.texts()?)))?;
    model.allow = or_default(allow, Value::texts)?;
    model.transitions = each(transitions, transition)?;
    model.outputs = each(outputs, output)?;
    model.requirements = each(requirements, requirement)?;
    model.controllable = or_default(controllable, Value::texts)?;
    model.level = level.map(Value::number).transpose()?;
    model.parts = each(parts, part)?;
    match (automaton, places.or(transitions).or(parts).or(outputs)) {
        (None, _) => Ok(model),
        (Some(written), None) => model.with_automaton(self::automaton(written)?),
        (Some(_), Some(net)) => Err(net
            .span()
            .error("a model with `automaton` has no places, transitions, outputs or parts")),
    }
}

fn or_default<'a, T: Default>(
    field: Option<Value<'a>>,
    read: fn(Value<'a>) -> Result<T>,
) -> Result<T> {
    field.map_or_else(|| Ok(T::default()), read)
}

/// Reads each entry of a table that may be left out.
fn each<'a, T>(
    table: Option<Value<'a>>,
    read: impl Fn(Name, Value<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    or_default(table, Value::entries)?.into_iter().map(|(name, value)| read(name, value)).collect()
}

fn definitions(table: Option<Value<'_>>) -> Result<Vec<(Name, Name)>> {
    each(table, |name, definition| Ok((name, definition.text()?)))
}

fn range(value: Value<'_>) -> Result<Located<[f64; 2]>> {
    match value.items()?[..] {
        [low, high] => Ok(value.span().holding([low.number()?.value, high.number()?.value])),
        _ => Err(value.span().error("a range is two numbers: `[low, high]`")),
    }
}

fn time(value: Value<'_>) -> Result<Name> {
    if value.is_text() {
        value.text()
    } else {
        Err(value.expected("a time in quotes, such as \"30s\""))
    }
}

fn amounts(table: Option<Value<'_>>) -> Result<Vec<(Name, Amount)>> {
    each(table, |name, value| match value.is_text() {
        true => Ok((name, Amount::Sum(value.text()?.into()))),
        false => Ok((name, Amount::Number(value.number()?))),
    })
}

/// One formula, or a list of them.
fn formulas(value: Value<'_>) -> Result<Vec<Expression>> {
    let texts = if value.is_text() { vec![value.text()?] } else { value.texts()? };
    Ok(texts.into_iter().map(Expression::from).collect())
}

fn variable(name: Name, table: Value<'_>) -> Result<Variable> {
    let [
        values,
        ends,
        step,
        unit,
        scale,
        offset,
        words,
        more_words,
        initial,
        timeout,
        is,
        numeric,
        tails,
        allow,
    ] = table.fields([
        "values",
        "range",
        "step",
        "unit",
        "scale",
        "offset",
        "words",
        "more_words",
        "initial",
        "timeout",
        "is",
        "numeric",
        "tails",
        "allow",
    ])?;
    let values = match (values, ends) {
        (Some(list), None) => list.span().holding(listed_values(list)?),
        (None, Some(ends)) => ends.span().holding(Values::Range(range(ends)?.value)),
        _ => {
            return Err(name
                .span
                .error(format!("the variable `{name}` needs either `values` or `range`")));
        }
    };
    Ok(Variable {
        step: step.map(Value::number).transpose()?,
        unit: or_default(unit, Value::text)?.value,
        scale: scale.map(Value::number).transpose()?,
        offset: offset.map(Value::number).transpose()?,
        words: definitions(words)?,
        more_words: definitions(more_words)?,
        initial: initial.map(Value::number).transpose()?,
        timeout: timeout.map(time).transpose()?,
        is: is.map(Value::text).transpose()?.map(Expression::from),
        numeric: or_default(numeric, Value::boolean)?,
        tails: or_default(tails, Value::boolean)?,
        allow: or_default(allow, Value::texts)?,
        ..Variable::located(name, values)
    })
}

/// The first value decides whether they are numbers or symbols.
fn listed_values(list: Value<'_>) -> Result<Values> {
    let items = list.items()?;
    if items.first().is_some_and(|first| first.is_text()) {
        return Ok(Values::Symbols(list.texts()?.into_iter().map(|symbol| symbol.value).collect()));
    }
    items
        .into_iter()
        .map(|item| Ok(item.number()?.value))
        .collect::<Result<_>>()
        .map(Values::Numbers)
}

fn place(name: Name, table: Value<'_>) -> Result<Place> {
    let [initial, final_degree, crisp, allow] =
        table.fields(["initial", "final", "crisp", "allow"])?;
    Ok(Place {
        name,
        initial: or_default(initial, Value::number)?,
        final_degree: or_default(final_degree, Value::number)?,
        crisp: or_default(crisp, Value::boolean)?,
        allow: or_default(allow, Value::texts)?,
    })
}

fn transition(name: Name, table: Value<'_>) -> Result<Transition> {
    let [from, to, on, threshold, when, after, min_match, set, restart, hedge, allow] = table
        .fields([
            "from",
            "to",
            "on",
            "threshold",
            "when",
            "after",
            "min_match",
            "set",
            "restart",
            "hedge",
            "allow",
        ])?;
    Ok(Transition {
        name,
        from: or_default(from, weighted)?,
        to: or_default(to, weighted)?,
        on: on.map(Value::text).transpose()?,
        after: after.map(time).transpose()?,
        when: or_default(when, formulas)?,
        set: amounts(set)?,
        restart: or_default(restart, Value::boolean)?,
        hedge: hedge.map(Value::text).transpose()?,
        allow: or_default(allow, Value::texts)?,
        threshold: threshold.map(Value::number).transpose()?,
        min_match: min_match.map(Value::number).transpose()?,
    })
}

/// A list of names, each with the degree 1, or a table of degrees. `a.b = 1` names `a.b`.
fn weighted(value: Value<'_>) -> Result<Vec<Weighted>> {
    if !value.is_table() {
        return Ok(value
            .texts()?
            .into_iter()
            .map(|name| (name.clone(), name.span.holding(1.0)))
            .collect());
    }
    let mut arcs = Vec::new();
    for (name, value) in value.entries()? {
        if value.is_table() {
            arcs.extend(
                weighted(value)?
                    .into_iter()
                    .map(|(inner, degree)| (inner.span.holding(format!("{name}.{inner}")), degree)),
            );
        } else {
            arcs.push((name, value.number()?));
        }
    }
    Ok(arcs)
}

fn output(name: Name, table: Value<'_>) -> Result<Output> {
    const KEYS: [&str; 13] = [
        "range",
        "default",
        "unit",
        "hold",
        "levels",
        "words",
        "allow",
        "cutoff",
        "and",
        "or",
        "implication",
        "aggregation",
        "method",
    ];
    let [ends, default, unit, hold, levels, words, allow, cutoff, operators @ ..] =
        table.fields(KEYS)?;
    let operators = KEYS[KEYS.len() - operators.len()..]
        .iter()
        .zip(operators)
        .filter_map(|(&key, value)| Some((key, value?)));
    Ok(Output {
        operators: operators.map(|(key, value)| Ok((key, value.text()?))).collect::<Result<_>>()?,
        cutoff: cutoff.map(Value::number).transpose()?,
        name,
        range: range(table.require(ends, "range")?)?,
        default: table.require(default, "default")?.number()?,
        unit: or_default(unit, Value::text)?.value,
        lapses: hold.map(Value::boolean).transpose()? == Some(false),
        levels: amounts(levels)?,
        allow: or_default(allow, Value::texts)?,
        words: definitions(words)?,
    })
}

fn requirement(name: Name, table: Value<'_>) -> Result<Requirement> {
    let [kinds @ .., allow] =
        table.fields(["never", "can_always_reach", "lasts", "at_most", "at_least", "allow"])?;
    let needs = |what: &str| Err(name.span.error(format!("the requirement `{name}` needs {what}")));
    let (demand, text) = match kinds {
        [Some(text), None, None, None, None] => (Demand::Never, text),
        [None, Some(text), None, None, None] => (Demand::CanAlwaysReach, text),
        [None, None, Some(text), Some(most), None] => (Demand::AtMost(time(most)?), text),
        [None, None, Some(text), None, Some(least)] => (Demand::AtLeast(time(least)?), text),
        [None, None, Some(_), ..] => return needs("either `at_most` or `at_least`"),
        _ => return needs("either `never` or `can_always_reach`, or else `lasts` and a time"),
    };
    Ok(Requirement {
        name,
        demand,
        formula: text.text()?.into(),
        allow: or_default(allow, Value::texts)?,
    })
}

fn part(name: Name, table: Value<'_>) -> Result<Part> {
    let [file, share, rename] = table.fields(["file", "share", "rename"])?;
    Ok(Part {
        name,
        file: table.require(file, "file")?.text()?,
        rename: definitions(rename)?,
        share: or_default(share, Value::texts)?,
    })
}

fn automaton(table: Value<'_>) -> Result<Automaton> {
    let [initial, finals, moves] = table.fields(["initial", "final", "moves"])?;
    let read_move = |step: Value<'_>| {
        let [from, on, to] = step.fields(["from", "on", "to"])?;
        let (from, on) = (step.require(from, "from")?.text()?, step.require(on, "on")?.text()?);
        Ok(Move { from, on, to: weighted(step.require(to, "to")?)? })
    };
    Ok(Automaton {
        initial: table.require(initial, "initial")?.text()?,
        finals: or_default(finals, weighted)?,
        moves: or_default(moves, Value::items)?
            .into_iter()
            .map(read_move)
            .collect::<Result<_>>()?,
    })
}
