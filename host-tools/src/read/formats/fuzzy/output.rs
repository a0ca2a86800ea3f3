//! An imported output: its terms that count, and what it does while no rule fires.

use hashbrown::HashMap;

use super::grid::Grid;
use super::words::Words;
use super::{System, Term, gaps, surface};
use crate::base::error::{Diagnostic, Result};
use crate::model::inference::{Inference, Method};
use crate::model::shape::Curve;
use crate::model::universe::Universe;
use crate::read::builder::{Amount, ModelBuilder, Name, Output, Transition};

/// Below this, the ratios of a curve's degrees are too coarse for an output.
const FAINT: f64 = 0.004;

/// Says whether it needs the weights that it was not given.
pub(super) fn add(
    model: &mut ModelBuilder,
    system: &System,
    index: usize,
    imported: Words<'_>,
    grids: &[Grid],
    mut inference: Option<Inference>,
) -> Result<bool> {
    let Words { variable, words, .. } = imported;
    let (name, survey) =
        (&variable.name, inference.map(|own| surface::survey(system, index, &own)).transpose()?);
    let mut output = Output { name: name.clone(), ..Output::default() };
    match survey.as_ref().filter(|_| inference.is_some_and(|own| !own.has_words())) {
        Some(survey) => {
            let declared = variable.range.as_ref().map(|range| range.value);
            let range @ [low, high] = survey.range(declared, variable.is_clamped);
            output.range = name.span.holding(range);
            if let Some([from, to]) = declared.filter(|&declared| declared != range) {
                let message = format!(
                    "the source does not hold `{name}` to its range of {from} to {to}, so that is widened: {low} to {high}"
                );
                model.warnings.push(Diagnostic::new(message, &name.span));
            }
            output.levels.extend(
                variable
                    .terms
                    .iter()
                    .filter_map(|term| Some((term.name.clone(), level(system, term)?))),
            );
        }
        None => {
            output.range = variable.range()?;
            add_terms(
                model,
                &mut output,
                words.into_iter().filter(|(_, text)| !text.value.is_empty()).collect(),
            )?;
        }
    }
    if let Some(own) = inference.as_mut().filter(|own| own.has_words() && output.words.is_empty()) {
        if own.method != Method::Centroid {
            let cause = format!("the defuzzifier `{}` on single values", variable.method);
            system.refusals.add(&variable.method.span, cause, "give the terms a width");
            system.refusals.check()?;
        }
        *own = Inference {
            and: own.and,
            or: own.or,
            aggregation: own.aggregation,
            cutoff: own.cutoff,
            ..Inference::usual(false)
        };
    }
    let [low, high] = output.range.value;
    let own_default = match variable.default {
        Some(default) if variable.is_clamped => Some(default.clamp(low, high)),
        default => default.filter(|default| (low..=high).contains(default)),
    };
    let default = own_default.unwrap_or(low.midpoint(high));
    output.default = name.span.holding(default);

    let places: Vec<Name> = output.place_names().collect();
    let drives = |rule: &&Transition| {
        rule.to.iter().any(|(place, _)| places.iter().any(|own| own.value == place.value))
    };
    let rules: Vec<&Transition> = model.transitions.iter().filter(drives).collect();
    let has_gaps = survey.map_or_else(
        || gaps::exist(&rules, grids, |curve, x| curve.degree(x) > 0.0),
        |own| own.has_gaps,
    );
    let is_strong = |curve: &Curve, x: f64| {
        if curve.is_straight() { curve.degree(x) > 0.0 } else { curve.degree(x) >= FAINT }
    };
    let has_curves =
        grids.iter().flat_map(|grid| &grid.terms).any(|(_, curve)| !curve.is_straight());
    let is_faint = inference.is_none() && has_curves && gaps::exist(&rules, grids, is_strong);
    // Where some rule always fires, holding changes nothing, and keeps the image in format 1.
    // A listed grid needs format 2 to be small.
    let is_listed = grids.iter().any(|grid| matches!(grid.universe, Universe::Numbers(_)));
    output.lapses = !variable.holds && (has_gaps || is_listed || inference.is_some());
    if let Some(own) = inference {
        output.operators = own.keys().into_iter().map(|(key, value)| (key, value.into())).collect();
        output.cutoff = (own.cutoff > 0.0).then(|| name.span.holding(own.cutoff));
    }

    if own_default.is_none() && (has_gaps || variable.holds) {
        let source = variable.default.map_or("NaN".to_owned(), |default| default.to_string());
        let when = if variable.holds { "until a rule fires" } else { "while no rule fires" };
        let message = format!("{when}, `{name}` is {default} here, but {source} in the source");
        model.warnings.push(Diagnostic::new(message, &name.span));
    }
    model.outputs.push(output);
    Ok(is_faint)
}

fn level(system: &System, term: &Term) -> Option<Amount> {
    let (factors, constant) = term.level.as_ref()?;
    let named = factors.iter().zip(&system.inputs).filter(|&(&factor, _)| factor != 0.0);
    let sign = |number: f64| if number < 0.0 { '-' } else { '+' };
    let terms: String = named
        .map(|(&factor, input)| format!(" {} {} * {}", sign(factor), factor.abs(), input.name))
        .collect();
    Some(match terms.is_empty() {
        true => Amount::Number(term.text.span.holding(*constant)),
        false => Amount::Sum(term.text.span.holding(format!("{constant}{terms}")).into()),
    })
}

/// What a term is within its output's range.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    Area,
    /// Its position and its height.
    Spike(f64, f64),
    Nothing,
}

fn extent(curve: &Curve, range: [f64; 2]) -> Extent {
    let knots = curve.knots_within(range);
    if knots.array_windows().any(|&[left, right]| curve.degree(left.midpoint(right)) > 0.0) {
        return Extent::Area;
    }
    let has_no_width = curve.shape.knots().array_windows().all(|[left, right]| left == right);
    let spike = knots.into_iter().find(|&x| has_no_width && curve.degree(x) > 0.0);
    spike.map_or(Extent::Nothing, |x| Extent::Spike(x, curve.degree(x)))
}

/// Terms with an area are words. If rules use none, then spikes are levels, whose weighted average
/// is their centroid. Any other term adds nothing to a centroid, and is left out.
fn add_terms(
    model: &mut ModelBuilder,
    output: &mut Output,
    words: Vec<(Name, Name)>,
) -> Result<()> {
    let owner = output.name.clone();
    let place = |term: &Name| format!("{owner}.{term}");
    let arcs = model.transitions.iter().flat_map(|rule| &rule.to);
    let used: hashbrown::HashSet<String> = arcs.map(|(place, _)| place.value.clone()).collect();
    let extents =
        words.iter().map(|(_, text)| Ok(extent(&super::curve(text)?, output.range.value)));
    let extents: Vec<Extent> = extents.collect::<Result<_>>()?;
    let is_used = |wanted: fn(&Extent) -> bool| {
        words
            .iter()
            .zip(&extents)
            .any(|((term, _), extent)| wanted(extent) && used.contains(&place(term)))
    };
    let has_levels = !is_used(|extent| *extent == Extent::Area)
        && (is_used(|extent| matches!(extent, Extent::Spike(..)))
            || !extents.contains(&Extent::Area));

    // For each term that is not a word: the level that stands for it and its height, if any.
    let mut replaced: HashMap<String, Option<(String, f64)>> = HashMap::new();
    for ((term, text), extent) in words.into_iter().zip(extents) {
        match extent {
            Extent::Area if !has_levels => output.words.push((term, text)),
            Extent::Spike(position, height) if has_levels => {
                let same = output
                    .levels
                    .iter()
                    .find(|(_, level)| matches!(level, Amount::Number(at) if at.value == position));
                replaced.insert(
                    place(&term),
                    Some((place(same.map_or(&term, |(same, _)| same)), height)),
                );
                if same.is_none() {
                    output.levels.push((term, Amount::Number(text.span.holding(position))));
                }
            }
            _ => {
                if used.contains(&place(&term)) {
                    let message = format!(
                        "`{term}` has no area within the range of `{owner}`, so its rules add nothing to the centroid"
                    );
                    model.warnings.push(Diagnostic::new(message, &term.span));
                }
                replaced.insert(place(&term), None);
            }
        }
    }
    if output.words.is_empty() && output.levels.is_empty() {
        return Err(owner.span.error(format!("no term of `{owner}` lies within its range")));
    }
    model.transitions.retain_mut(|rule| {
        let had_arcs = !rule.to.is_empty();
        for (mut place, mut beta) in std::mem::take(&mut rule.to) {
            match replaced.get(&place.value) {
                Some(Some((level, height))) => {
                    (place.value, beta.value) = (level.clone(), beta.value.min(*height))
                }
                Some(None) => continue,
                None => {}
            }
            match rule.to.iter_mut().find(|(same, _)| same.value == place.value) {
                Some((_, first)) => first.value = first.value.max(beta.value),
                None => rule.to.push((place, beta)),
            }
        }
        !had_arcs || !rule.to.is_empty()
    });
    Ok(())
}
