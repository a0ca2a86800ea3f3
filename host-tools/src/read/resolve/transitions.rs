use super::expression::{self, Site};
use super::{Scopes, variables};
use crate::base::error::{Diagnostic, Result};
use crate::base::{degree, limits};
use crate::model::formula::Formula;
use crate::model::shape::Hedge;
use crate::model::sum::Sum;
use crate::model::{Model, Source, Terms, Transition, Trigger};
use crate::read::builder::{self, Name, Weighted};

pub(super) fn add(model: &mut Model, scopes: &Scopes, written: &builder::Transition) -> Result<()> {
    let is_group = |(name, _): &Weighted| scopes.groups.get(&name.value).is_some();
    if let Some((name, _)) = written.to.iter().find(|arc| is_group(arc)) {
        let error = name.span.error(format!("`{name}` is a group, which cannot be in `to`"));
        return Err(error.with_help("name the member that gets the token"));
    }
    let (groups, places): (Vec<_>, Vec<_>) = written.from.iter().cloned().partition(is_group);
    let groups = arcs(&scopes.groups, &groups, "the weight")?;
    let from = arcs(&scopes.places, &places, "the weight")?;
    let mut to = arcs(&scopes.places, &written.to, "the arc's degree")?;
    if let Some(&(.., (name, _))) =
        from.iter().find(|&&(place, ..)| model.places[place].output.is_some())
    {
        return Err(name
            .span
            .error(format!("`{name}` belongs to an output, and no transition can read it")));
    }
    // Remark 2: the least weight caps every β.
    let weight = from.iter().chain(&groups).map(|&(_, weight, _)| weight).fold(1.0, f64::min);
    for (place, beta, (name, written_beta)) in &mut to {
        if !model.places[*place].crisp {
            *beta = beta.min(weight);
        } else if *beta != 1.0 {
            return Err(written_beta.span.error(format!(
                "`{name}` is crisp, so an arc into it has the degree 1, not {beta}"
            )));
        }
    }
    let (mut when, mut rest) = (Vec::new(), Vec::new());
    for text in &written.when {
        for term in expression::formula(model, scopes, text, Site::When)?.conjuncts() {
            match *term {
                Formula::Word(word) if when.contains(&word) => {}
                Formula::Word(word) => when.push(word),
                _ => rest.push(term.clone()),
            }
        }
    }
    let positive = |degree: &Option<_>, what| {
        degree.as_ref().map(|degree| degree::checked_positive(degree, what)).transpose()
    };
    let is_derived =
        |place: usize| model.flags.iter().any(|flag| flag.place == place && flag.is_derived);
    let members = groups.iter().flat_map(|&(group, _, arc)| {
        model.groups[group].members.iter().map(move |&place| (place, arc))
    });
    let is_moved = |&(place, _): &(usize, _)| {
        written.restart || [&from, &to].iter().any(|arcs| arcs.iter().all(|arc| arc.0 != place))
    };
    let own = from.iter().chain(&to).map(|&(place, _, arc)| (place, arc)).filter(is_moved);
    if let Some((place, (name, _))) = own.chain(members).find(|&(place, _)| is_derived(place)) {
        let error = name.span.error(format!(
            "the flag `{}` has `is`, so no transition can take or fill it",
            model.places[place].name
        ));
        return Err(error.with_help("to read it, name it in `when`"));
    }
    let (trigger, length) = trigger(model, scopes, written)?;
    let transition = Transition {
        name: written.name.clone(),
        inputs: from.iter().map(|&(place, ..)| place).collect(),
        arcs: to.iter().map(|&(place, beta, _)| (place, beta)).collect(),
        trigger,
        length,
        emits: written.emit.iter().map(|name| scopes.commands.find(name)).collect::<Result<_>>()?,
        when,
        condition: Formula::all(rest),
        groups: groups.iter().map(|&(group, ..)| group).collect(),
        sets: sets(model, scopes, written)?,
        restarts: written.restart,
        hedges: written.hedge.as_ref().map_or(Ok(Vec::new()), |text| hedges(model, &to, text))?,
        threshold: positive(&written.threshold, "the threshold")?,
        min_match: positive(&written.min_match, "`min_match`")?,
    };
    if let Some(after) = &written.after {
        if let Some(&(.., (name, _))) = from.iter().find(|&&(place, ..)| !model.places[place].crisp)
        {
            return Err(name.span.error(format!(
                "a transition with `after` reads only crisp places, but `{name}` is not crisp"
            )));
        }
        if model.entries(&transition).flatten().all(|&place| model.only_reads(&transition, place)) {
            let error =
                after.text.span.error("a transition with `after` must take at least one place");
            return Err(error.with_help("name a crisp place in `from` that is not in `to`, or add `restart = true` to repeat"));
        }
    }
    if transition.trigger == Trigger::Settling && !model.is_switch(&transition) {
        check_condition_rule(model, &transition)?;
    }
    if let Some(min_match) = written.min_match.as_ref().filter(|_| !model.is_switch(&transition)) {
        let message =
            format!("`min_match` has no effect: `{}` changes no crisp place", written.name);
        model.warnings.push(Diagnostic::new(message, &min_match.span));
    }
    model.transitions.push(transition);
    Ok(())
}

fn hedges(model: &Model, to: &[(usize, f64, &Weighted)], text: &Name) -> Result<Vec<Hedge>> {
    let weighs = |&(place, ..): &(usize, f64, _)| {
        model.places[place].output.is_some_and(|at| model.outputs[at].inference.is_some())
    };
    if !to.iter().any(weighs) {
        let error = text
            .span
            .error("`hedge` acts on a rule's weight, which only an output with operators has");
        return Err(error.with_help("give the output a `method`, or put the hedge on a word"));
    }
    limits::NESTING.check(text.value.split_whitespace().count(), &text.span)?;
    let hedge = |name: &str| {
        let unknown = || {
            text.span_of(name)
                .error(format!("`{name}` is not a hedge"))
                .suggest(name, Hedge::NAMED.map(|(name, _)| name))
        };
        Hedge::NAMED
            .iter()
            .find(|(own, _)| *own == name)
            .map(|&(_, hedge)| hedge)
            .ok_or_else(unknown)
    };
    text.value.split_whitespace().rev().map(hedge).collect()
}

fn sets(
    model: &mut Model,
    scopes: &Scopes,
    written: &builder::Transition,
) -> Result<Vec<(usize, Sum)>> {
    let mut sets: Vec<(usize, Sum)> = Vec::new();
    for (name, amount) in &written.set {
        let index = scopes.variables.find(name)?;
        let variable = &mut model.variables[index];
        let refusal = match variable.source {
            Source::Derived(_) => Some("it is derived, and follows its `is`"),
            _ if variable.sample.is_some() => Some("it is in a sample, which only inputs are"),
            _ if variable.may_fail => Some("it has `may_fail`, which only inputs have"),
            _ if variable.timeout.is_some() => Some("it has a `timeout`, which only inputs have"),
            _ if sets.iter().any(|&(earlier, _)| earlier == index) => Some("it is given twice"),
            _ => None,
        };
        if let Some(why) = refusal {
            return Err(name.span.error(format!("`{name}` cannot be set: {why}")));
        }
        variable.source = Source::Stored;
        variables::make_numeric(model, index, &name.span)?;
        sets.push((index, expression::amount(model, scopes, amount, Site::Set, Some(index))?));
    }
    Ok(sets)
}

/// It fires at every settling, so firing twice must be the same as firing once.
fn check_condition_rule(model: &Model, rule: &Transition) -> Result<()> {
    let name = &rule.name;
    let refuse = |why: String| {
        let error =
            name.span.error(format!("the transition `{name}` needs `on` or `after`: {why}"));
        Err(error.with_help("a rule without them fires at every settling, so it only reads crisp places and marks outputs"))
    };
    for place in rule.inputs.iter().copied().chain(rule.arcs.iter().map(|&(place, _)| place)) {
        let found = &model.places[place];
        let Some(index) = found.output else {
            if found.crisp {
                continue;
            }
            return refuse(format!("`{}` is a fuzzy place", found.name));
        };
        let output = &model.outputs[index];
        if let Terms::Sums(sums) = &output.terms
            && sums[place - output.places.start].outputs().any(|named| named == index)
        {
            return refuse(format!("`{}` feeds on its own output", found.name));
        }
    }
    Ok(())
}

/// Each arc's place, degree and text, in order of place.
fn arcs<'a>(
    scope: &super::Scope,
    written: &'a [Weighted],
    what: &str,
) -> Result<Vec<(usize, f64, &'a Weighted)>> {
    let resolve =
        |arc: &'a Weighted| Ok((scope.find(&arc.0)?, degree::checked_positive(&arc.1, what)?, arc));
    let mut arcs = written.iter().map(resolve).collect::<Result<Vec<_>>>()?;
    arcs.sort_by_key(|&(place, ..)| place);
    match arcs.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(&[_, (.., (name, _))]) => {
            Err(name.span.error(format!("the place `{name}` is given twice")))
        }
        _ => Ok(arcs),
    }
}

/// With the length of its clock, if that varies.
fn trigger(
    model: &mut Model,
    scopes: &Scopes,
    written: &builder::Transition,
) -> Result<(Trigger, Option<Sum>)> {
    let trigger = match (&written.on, &written.after) {
        (Some(name), None) if let Some(sample) = scopes.samples.get(&name.value) => {
            Trigger::Sample(sample)
        }
        (Some(name), None) if let Some(tick) = scopes.ticks.get(&name.value) => Trigger::Tick(tick),
        (Some(name), None) if scopes.variable_arrays.get(&name.value).is_some() => {
            let error = name.span.error(format!("`on` names one thing, but `{name}` is an array"));
            return Err(
                error.with_help(format!("give the transition a `count`, and write `{name}[i]`"))
            );
        }
        (Some(name), None) => match scopes.variables.get(&name.value) {
            Some(variable) if scopes.label_named(&name.value).is_none() => Trigger::Input(variable),
            _ => Trigger::On(scopes.label(model, name)?),
        },
        (None, None) => Trigger::Settling,
        (Some(_), Some(after)) => {
            return Err(after.text.span.error("a transition with `after` has no `on`"));
        }
        (None, Some(after)) => {
            let (ms, length) = expression::time(model, scopes, after, "`after`")?;
            scopes.note_time(&length, &after.text.span, "`after`");
            return Ok((Trigger::After(ms), length));
        }
    };
    Ok((trigger, None))
}
