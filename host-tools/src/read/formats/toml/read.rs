use std::sync::Arc;

use super::value::{self, Value};
use super::{additions, keys};
use crate::base::error::{Errors, Result};
use crate::base::text::{Located, Source};
use crate::read::builder::automaton::{Automaton, Move};
use crate::read::builder::parts::Part;
use crate::read::builder::{
    Amount, ConstantText, Demand, Expression, ModelBuilder, Name, Output, Place, Requirement,
    Transition, Values, Variable, Weighted,
};
use crate::read::resolve::constants::Constants;

/// `replaced` are constants that get another value.
pub(crate) fn read(
    source: &Arc<Source>,
    replaced: &[(Name, ConstantText)],
) -> Result<ModelBuilder> {
    let (document, none) = (value::parse(source)?, Constants::new(&[])?);
    let written = additions::constants(Value::root(source, &document, &none), replaced)?;
    let constants = Constants::new(&written)?;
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
        _,
        define,
        modes,
        flags,
        samples,
        ticks,
        commands,
        assumptions,
        plants,
        tests,
    ] = Value::root(source, &document, &constants).fields(keys::MODEL.map(|key| key.name))?;
    let mut errors = Errors::default();
    let mut model =
        ModelBuilder::new(&errors.note(or_default(name, Value::text)).unwrap_or_default().value);
    for (name, modes) in
        errors.note(each(modes, |name, modes| Ok((name, modes.texts()?)))).unwrap_or_default()
    {
        model = model.with_modes(name, modes);
    }
    // The rest of the file is still worth reading after an error.
    macro_rules! read {
        ($($field:ident: $result:expr,)*) => { $(model.$field.extend(errors.note($result).into_iter().flatten());)* };
    }
    read! {
        events: or_default(events, Value::texts),
        commands: or_default(commands, Value::texts),
        variables: each(variables, variable),
        definitions: each(define, |name, text| Ok((name, text.text()?.into()))),
        samples: each(samples, additions::sample),
        ticks: each(ticks, |name, period| Ok((name, fixed_time(period, "a tick's period")?))),
        places: each(places, place),
        groups: each(groups, |name, members| Ok((name, members.texts()?))),
        flags: each(flags, additions::flag),
        allow: or_default(allow, Value::texts),
        transitions: each(transitions, transition),
        outputs: each(outputs, output),
        requirements: each(requirements, requirement),
        assumptions: each(assumptions, requirement),
        controllable: or_default(controllable, Value::texts),
        parts: each(parts, part),
        plants: each(plants, super::world::plant),
        tests: each(tests, super::world::test),
    }
    model.description = errors.note(or_default(description, Value::text)).unwrap_or_default().value;
    model.level = errors.note(level.map(Value::number).transpose()).flatten();
    model.constants = written;
    errors.finish()?;
    let places = places.or(modes).or(flags);
    match (automaton, places.or(transitions).or(parts).or(outputs)) {
        (None, _) => Ok(model),
        (Some(written), None) => model.with_automaton(self::automaton(written)?),
        (Some(_), Some(net)) => Err(net
            .span()
            .error("a model with `automaton` has no places, transitions, outputs or parts")),
    }
}

pub(super) fn or_default<'a, T: Default>(
    field: Option<Value<'a>>,
    read: fn(Value<'a>) -> Result<T>,
) -> Result<T> {
    field.map_or_else(|| Ok(T::default()), read)
}

/// Reads each entry of a table that may be left out.
pub(super) fn each<'a, T>(
    table: Option<Value<'a>>,
    read: impl Fn(Name, Value<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    let (mut all, mut errors) = (Vec::new(), Errors::default());
    errors.each(or_default(table, Value::entries)?, |(name, value)| {
        read(name, value).map(|own| all.push(own))
    });
    errors.finish().map(|()| all)
}

fn definitions(table: Option<Value<'_>>) -> Result<Vec<(Name, Name)>> {
    each(table, |name, definition| Ok((name, definition.text()?)))
}

fn words(table: Option<Value<'_>>) -> Result<Vec<(Name, Name)>> {
    each(table, |name, text| Ok((name, text.constants.in_shape(text.text()?)?)))
}

pub(super) fn range(value: Value<'_>) -> Result<Located<[f64; 2]>> {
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

pub(super) fn fixed_time(value: Value<'_>, what: &str) -> Result<Name> {
    value.constants.time(&time(value)?, what)
}

pub(super) fn amount(value: Value<'_>) -> Result<Amount> {
    match value.boolean() {
        Ok(holds) => {
            Ok(Amount::Sum(value.span().holding(format!("{} == 1", u8::from(holds))).into()))
        }
        _ if value.is_text() => Ok(Amount::Sum(value.text()?.into())),
        _ => value.number().map(Amount::Number),
    }
}

pub(super) fn amounts(table: Option<Value<'_>>) -> Result<Vec<(Name, Amount)>> {
    each(table, |name, value| Ok((name, amount(value)?)))
}

pub(super) fn expression(value: Option<Value<'_>>) -> Result<Option<Expression>> {
    Ok(value.map(Value::text).transpose()?.map(Expression::from))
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
        boolean,
        count,
        may_fail,
        valid,
        keep,
    ] = table.fields(keys::VARIABLE.map(|key| key.name))?;
    let values = match (values, ends, boolean.filter(|own| !matches!(own.boolean(), Ok(false)))) {
        (Some(list), None, None) => list.span().holding(listed_values(list)?),
        (None, Some(ends), None) => ends.span().holding(Values::Range(range(ends)?.value)),
        (None, None, Some(given)) => {
            given.boolean().map(|_| given.span().holding(Values::Boolean))?
        }
        _ => {
            return Err(name.span.error(format!(
                "the variable `{name}` needs either `values` or `range`, or else `boolean = true`"
            )));
        }
    };
    let (initial, initials) =
        initial.map_or(Ok((None, None)), |given| additions::initial(given, &values.value))?;
    Ok(Variable {
        step: step.map(Value::number).transpose()?,
        unit: or_default(unit, Value::text)?.value,
        scale: scale.map(Value::number).transpose()?,
        offset: offset.map(Value::number).transpose()?,
        words: self::words(words)?,
        more_words: self::words(more_words)?,
        initial,
        initials,
        count: count.map(Value::number).transpose()?,
        may_fail: or_default(may_fail, Value::boolean)?,
        valid: expression(valid)?,
        keep: or_default(keep, Value::boolean)?,
        timeout: timeout.map(|own| fixed_time(own, "`timeout`")).transpose()?,
        is: expression(is)?,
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
    let [initial, final_degree, crisp, allow] = table.fields(keys::PLACE.map(|key| key.name))?;
    Ok(Place {
        name,
        initial: or_default(initial, Value::number)?,
        final_degree: or_default(final_degree, Value::number)?,
        crisp: or_default(crisp, Value::boolean)?,
        allow: or_default(allow, Value::texts)?,
    })
}

fn transition(name: Name, table: Value<'_>) -> Result<Transition> {
    let [from, to, on, threshold, when, after, min_match, set, restart, hedge, allow, count, emit] =
        table.fields(keys::TRANSITION.map(|key| key.name))?;
    Ok(Transition {
        name,
        from: or_default(from, weighted)?,
        to: or_default(to, weighted)?,
        on: on.map(Value::text).transpose()?,
        after: after.map(time).transpose()?.map(Expression::from),
        count: count.map(Value::number).transpose()?,
        emit: or_default(emit, Value::texts)?,
        renamings: Default::default(),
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
    let keys = keys::OUTPUT.map(|key| key.name);
    let [ends, default, unit, hold, levels, words, allow, cutoff, operators @ ..] =
        table.fields(keys)?;
    let operators = keys[keys.len() - operators.len()..]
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
        words: self::words(words)?,
    })
}

fn requirement(name: Name, table: Value<'_>) -> Result<Requirement> {
    let [kinds @ .., unless, count, allow] = table.fields(keys::REQUIREMENT.map(|key| key.name))?;
    let needs = |what: &str| Err(name.span.error(format!("the requirement `{name}` needs {what}")));
    let (demand, text) = match kinds {
        [Some(text), None, None, None, None, None] => (Demand::Never, text),
        [None, Some(text), None, None, None, None] => (Demand::Always, text),
        [None, None, Some(text), None, None, None] => (Demand::CanAlwaysReach, text),
        [None, None, None, Some(text), Some(most), None] => {
            (Demand::AtMost(time(most)?.into()), text)
        }
        [None, None, None, Some(text), None, Some(least)] => {
            (Demand::AtLeast(time(least)?.into()), text)
        }
        [None, None, None, Some(_), ..] => return needs("either `at_most` or `at_least`"),
        _ => {
            return needs(
                "either `never` or `can_always_reach`, or `always`, or else `lasts` and a time",
            );
        }
    };
    Ok(Requirement {
        name,
        demand,
        formula: text.text()?.into(),
        unless: expression(unless)?,
        count: count.map(Value::number).transpose()?,
        allow: or_default(allow, Value::texts)?,
    })
}

fn part(name: Name, table: Value<'_>) -> Result<Part> {
    let [file, share, rename, constants] = table.fields(keys::PART.map(|key| key.name))?;
    Ok(Part {
        name,
        file: table.require(file, "file")?.text()?,
        rename: definitions(rename)?,
        constants: each(constants, |name, value| {
            Ok((name, value.constants.worked_out(additions::constant(value)?)?))
        })?,
        share: or_default(share, Value::texts)?,
    })
}

fn automaton(table: Value<'_>) -> Result<Automaton> {
    let [initial, finals, moves] = table.fields(keys::AUTOMATON.map(|key| key.name))?;
    let read_move = |step: Value<'_>| {
        let [from, on, to] = step.fields(keys::MOVE.map(|key| key.name))?;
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
