use super::Scopes;
use super::expression::{self, Site};
use super::scope::{Scope, check_text};
use crate::base::error::Result;
use crate::base::text::Located;
use crate::base::{degree, exact, limits};
use crate::model::inference::{ANDS, Inference, LEVEL_METHODS, ORS, WORD_METHODS};
use crate::model::notation::{self, Base};
use crate::model::shape::{Curve, Hedge};
use crate::model::sum::Quantity;
use crate::model::universe::check_range;
use crate::model::{Model, Output, Place, Terms};
use crate::read::builder::{self, Amount, Name};

pub(super) fn add(model: &mut Model, written: &builder::Output) -> Result<()> {
    let name = &written.name;
    let range @ [low, high] = written.range.value;
    check_range(range, &written.range.span)?;
    check_text(&name.span.holding(written.unit.clone()))?;
    let within = |value: &Located<f64>| match (low..=high).contains(&value.value) {
        true => Ok(value.value),
        false => Err(value
            .span
            .error(format!("{value} is outside the range of `{name}`, which is {low} to {high}"))),
    };
    let inference = inference(written)?;
    // A sum of levels may be within the range, although they are not.
    let level = |value: &Located<f64>| match inference {
        Some(_) if value.value.is_finite() => Ok(value.value),
        _ => within(value),
    };
    let term_names = written
        .levels
        .iter()
        .map(|(name, _)| name)
        .chain(written.words.iter().map(|(name, _)| name));
    Scope::new("level or word", term_names.cloned())?;
    let terms = match (written.levels.is_empty(), written.words.is_empty()) {
        (false, true) => Terms::Levels(
            written
                .levels
                .iter()
                .filter_map(|(_, level)| number(level))
                .map(level)
                .collect::<Result<_>>()?,
        ),
        (true, false) => Terms::Words(words(written)?),
        _ => {
            return Err(name
                .span
                .error(format!("the output `{name}` needs either `levels` or `words`")));
        }
    };
    let first = model.places.len();
    let output = Some(model.outputs.len());
    model.places.extend(written.place_names().map(|name| Place {
        name,
        initial: 0.0,
        final_degree: 0.0,
        crisp: false,
        output,
    }));
    model.outputs.push(Output {
        name: name.clone(),
        unit: written.unit.clone(),
        range,
        default: within(&written.default)?,
        holds: !written.lapses,
        places: first..model.places.len(),
        terms,
        inference,
    });
    Ok(())
}

fn inference(written: &builder::Output) -> Result<Option<Inference>> {
    fn choose<T: Copy>(name: &Name, key: &str, known: &[(&str, T)]) -> Result<T> {
        let unknown = || {
            let names: Vec<&str> = known.iter().map(|&(name, _)| name).collect();
            name.span
                .error(format!("`{key}` cannot be `{name}` here"))
                .with_help(format!("expected one of `{}`", names.join("`, `")))
        };
        known
            .iter()
            .find(|(own, _)| *own == name.value)
            .map(|&(_, value)| value)
            .ok_or_else(unknown)
    }
    let has_words = !written.words.is_empty();
    let mut own = Inference::usual(has_words);
    for &(key, ref name) in &written.operators {
        match key {
            "and" => own.and = choose(name, key, &ANDS)?,
            "or" => own.or = choose(name, key, &ORS)?,
            "aggregation" => own.aggregation = choose(name, key, &ORS)?,
            "implication" if has_words => own.implication = choose(name, key, &ANDS)?,
            "implication" => {
                return Err(name
                    .span
                    .error("`implication` shapes words, but this output has levels"));
            }
            _ => {
                own.method =
                    choose(name, key, if has_words { &WORD_METHODS } else { &LEVEL_METHODS })?
            }
        }
    }
    if let Some(cutoff) = &written.cutoff {
        own.cutoff = degree::checked(cutoff, "`cutoff`").map(|_| cutoff.value.max(0.0))?;
    }
    Ok((!written.operators.is_empty() || written.cutoff.is_some()).then_some(own))
}

fn number(level: &Amount) -> Option<&Located<f64>> {
    if let Amount::Number(number) = level { Some(number) } else { None }
}

/// Reads the levels of an output that has sums, once every name is known.
pub(super) fn add_sums(
    model: &mut Model,
    scopes: &Scopes,
    index: usize,
    output: &builder::Output,
) -> Result<()> {
    if output.levels.iter().all(|(_, level)| number(level).is_some()) {
        return Ok(());
    }
    let mut sums = Vec::new();
    for (name, level) in &output.levels {
        let sum = expression::amount(model, scopes, level, Site::Level(index), None)?;
        let factor = exact::float(&sum.factor(Quantity::Output(index)));
        if factor.abs() > 1.0 {
            let message = format!("`{}` feeds on itself with a factor of {factor}", output.name);
            return Err(name
                .span
                .error(message)
                .with_help("errors would grow: keep it from -1 to 1"));
        }
        sums.push(sum);
    }
    model.outputs[index].terms = Terms::Sums(sums);
    Ok(())
}

fn words(written: &builder::Output) -> Result<Vec<(Curve, String)>> {
    let names: Vec<&str> = written.words.iter().map(|(name, _)| name.value.as_str()).collect();
    let mut words: Vec<(Curve, String)> = Vec::new();
    let mut corners = 0;
    for (name, text) in &written.words {
        let notation = notation::parse(text, &names[..words.len()])?;
        let mut curve = match notation.base {
            Base::Shape(shape) => Curve { shape: shape.into(), hedges: Vec::new() },
            Base::Word(base) => words[base].0.clone(),
            Base::Zadeh(_) => {
                let error = text
                    .span
                    .error("an output has no grid, so its words cannot be in Zadeh's notation");
                return Err(error.with_help("use a shape such as `polyline`, or `levels`"));
            }
        };
        curve.hedges.extend(notation.hedges);
        limits::NESTING.check(
            curve.hedges.iter().filter(|&&hedge| hedge != Hedge::Floor).count(),
            &text.span,
        )?;
        if curve.hedges.last() != Some(&Hedge::Floor) {
            curve.hedges.push(Hedge::Floor);
        }
        let knots = curve.knots_within(written.range.value);
        corners += knots.len();
        limits::OUTPUT_CORNERS.check(corners, &text.span)?;
        if !knots.windows(2).any(|pair| curve.degree(pair[0].midpoint(pair[1])) > 0.0) {
            let error = text.span.error(format!(
                "`{name}` has no area within the range of `{}`, so it has no centroid",
                written.name
            ));
            return Err(error.with_help("widen it, or use `levels` for single values"));
        }
        words.push((curve, text.value.trim().to_owned()));
    }
    Ok(words)
}
