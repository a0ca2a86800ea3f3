//! An imported output: its terms that count, and what it does while no rule fires.

use hashbrown::HashMap;

use super::gaps;
use super::grid::Grid;
use super::words::Words;
use crate::base::error::{Diagnostic, Result};
use crate::model::shape::{Curve, Shape};
use crate::model::universe::Universe;
use crate::read::builder::Amount;
use crate::read::builder::{ModelBuilder, Name, Output, Transition};

pub(super) fn add(model: &mut ModelBuilder, imported: Words<'_>, grids: &[Grid]) -> Result<()> {
    let Words { variable, words, .. } = imported;
    let (name, range) = (&variable.name, variable.range()?);
    let [low, high] = range.value;
    let own_default = match variable.default {
        Some(default) if variable.is_clamped => Some(default.clamp(low, high)),
        default => default.filter(|default| (low..=high).contains(default)),
    };
    let default = own_default.unwrap_or(low.midpoint(high));
    let mut output = Output {
        name: name.clone(),
        range,
        default: name.span.holding(default),
        ..Output::default()
    };
    add_terms(model, &mut output, words)?;

    let places: Vec<Name> = output.place_names().collect();
    let drives = |rule: &&Transition| {
        rule.to.iter().any(|(place, _)| places.iter().any(|own| own.value == place.value))
    };
    let rules: Vec<&Transition> = model.transitions.iter().filter(drives).collect();
    let has_gaps = gaps::exist(&rules, grids, |curve, x| curve.degree(x) > 0.0);
    // Where some rule always fires, holding changes nothing, and keeps the image in format 1.
    // A listed grid needs format 2 to be small.
    let is_listed = grids.iter().any(|grid| matches!(grid.universe, Universe::Numbers(_)));
    output.lapses = !variable.holds && (has_gaps || is_listed);

    let mut warn = |message: String| model.warnings.push(Diagnostic::new(message, &name.span));
    if own_default.is_none() && (has_gaps || variable.holds) {
        let source = variable.default.map_or("NaN".to_owned(), |default| default.to_string());
        let when = if variable.holds { "until a rule fires" } else { "while no rule fires" };
        warn(format!("{when}, `{name}` is {default} here, but {source} in the source"));
    }
    let never_ends =
        |curve: &Curve, x| !matches!(*curve.shape, Shape::Polyline(_)) || curve.degree(x) > 0.0;
    if has_gaps && !gaps::exist(&rules, grids, never_ends) {
        warn(format!(
            "at some readings every rule of `{name}` is below 1/65535, so none fires here, but the source may still follow the curves' tails"
        ));
    }
    model.outputs.push(output);
    Ok(())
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
