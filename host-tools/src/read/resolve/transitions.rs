use super::Scopes;
use crate::base::degree;
use crate::base::error::{Diagnostic, Result};
use crate::base::text::parse_duration;
use crate::model::{Label, Model, Transition, Trigger};
use crate::read::builder::{self, Weighted};

pub(super) fn add(model: &mut Model, scopes: &Scopes, written: &builder::Transition) -> Result<()> {
    let from = arcs(scopes, &written.from, "the weight")?;
    let mut to = arcs(scopes, &written.to, "the arc's degree")?;
    if let Some(&(.., (name, _))) =
        from.iter().find(|&&(place, ..)| model.places[place].output.is_some())
    {
        return Err(name
            .span
            .error(format!("`{name}` belongs to an output, and no transition can read it")));
    }
    // Remark 2: the least weight caps every β.
    let weight = from.iter().map(|&(_, weight, _)| weight).fold(1.0, f64::min);
    for (place, beta, (name, written_beta)) in &mut to {
        if !model.places[*place].crisp {
            *beta = beta.min(weight);
        } else if *beta != 1.0 {
            return Err(written_beta.span.error(format!(
                "`{name}` is crisp, so an arc into it has the degree 1, not {beta}"
            )));
        }
    }
    let mut when = Vec::new();
    for name in &written.when {
        let Label::Word(word) = scopes.label(model, name)? else {
            return Err(name
                .span
                .error(format!("`when` takes words of variables, but `{name}` is an event")));
        };
        if !when.contains(&word) {
            when.push(word);
        }
    }
    let positive = |degree: &Option<_>, what| {
        degree.as_ref().map(|degree| degree::checked_positive(degree, what)).transpose()
    };
    let transition = Transition {
        name: written.name.clone(),
        inputs: from.iter().map(|&(place, ..)| place).collect(),
        arcs: to.iter().map(|&(place, beta, _)| (place, beta)).collect(),
        trigger: trigger(model, scopes, written)?,
        when,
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
        if transition.inputs.iter().all(|&place| model.only_reads(&transition, place)) {
            let error = after.span.error("a transition with `after` must take at least one place");
            return Err(error.with_help("name a crisp place in `from` that is not in `to`"));
        }
    }
    if let Some(min_match) = written.min_match.as_ref().filter(|_| !model.is_switch(&transition)) {
        let message =
            format!("`min_match` has no effect: `{}` changes no crisp place", written.name);
        model.warnings.push(Diagnostic::new(message, &min_match.span));
    }
    model.transitions.push(transition);
    Ok(())
}

/// Each arc's place, degree and text, in order of place.
fn arcs<'a>(
    scopes: &Scopes,
    written: &'a [Weighted],
    what: &str,
) -> Result<Vec<(usize, f64, &'a Weighted)>> {
    let resolve = |arc: &'a Weighted| {
        Ok((scopes.places.find(&arc.0)?, degree::checked_positive(&arc.1, what)?, arc))
    };
    let mut arcs = written.iter().map(resolve).collect::<Result<Vec<_>>>()?;
    arcs.sort_by_key(|&(place, ..)| place);
    match arcs.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(&[_, (.., (name, _))]) => {
            Err(name.span.error(format!("the place `{name}` is given twice")))
        }
        _ => Ok(arcs),
    }
}

fn trigger(model: &Model, scopes: &Scopes, written: &builder::Transition) -> Result<Trigger> {
    let name = &written.name;
    match (&written.on, &written.after) {
        (Some(label), None) => scopes.label(model, label).map(Trigger::On),
        (None, None) => {
            Err(name.span.error(format!("the transition `{name}` needs `on` or `after`")))
        }
        (Some(_), Some(after)) => Err(after.span.error("a transition with `after` has no `on`")),
        (None, Some(after)) if !written.when.is_empty() => {
            Err(after.span.error("a transition with `after` has no `when`"))
        }
        (None, Some(after)) => {
            match parse_duration(&after.value).map_err(|error| error.or_at(&after.span))? {
                0 => Err(after.span.error("`after` must be at least 1 ms")),
                ms => Ok(Trigger::After(ms)),
            }
        }
    }
}
