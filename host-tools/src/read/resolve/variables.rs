use std::sync::{Arc, OnceLock};

use super::scope::{Scope, check_text};
use super::{Scopes, cursor};
use crate::base::error::{Diagnostic, Result};
use crate::base::text::{Located, Span};
use crate::base::{degree, exact, limits};
use crate::model::notation::{self, Base};
use crate::model::shape::{Hedge, Shape};
use crate::model::sum::Quantity;
use crate::model::universe::Universe;
use crate::model::{Model, Role, Source, Variable, Word};
use crate::read::builder::{self, Amount, Values};

pub(super) fn add_all(
    model: &mut Model,
    written: &[builder::Variable],
    picks_scales: bool,
) -> Result<()> {
    Scope::new("variable", written.iter().map(|variable| variable.name.clone()))?;
    let universes = written.iter().map(universe).collect::<Result<Vec<_>>>()?;
    let mut values = 0;
    for (variable, universe) in written.iter().zip(&universes) {
        values += universe.len() * (variable.words.len() + variable.more_words.len());
        limits::WORD_VALUES.check(values, &variable.name.span)?;
    }
    for (variable, universe) in written.iter().zip(universes) {
        check_text(&variable.name.span.holding(variable.unit.clone()))?;
        if variable.tails {
            limits::TAILED_VALUES.check(universe.len(), &variable.name.span)?;
        }
        let first = model.words.len();
        let words = words(variable, &universe, model.variables.len(), first)?;
        model.words.extend(words);
        let (scale, offset) = integer_unit(variable, &universe, picks_scales)?;
        let (name, unit) = (variable.name.clone(), variable.unit.clone());
        model.variables.push(Variable {
            name,
            unit,
            universe,
            scale,
            offset,
            words: first..model.words.len(),
            grid: OnceLock::new(),
            source: Source::Input,
            is_numeric: false,
            has_tails: variable.tails,
            is_always_known: false,
            initial: None,
            timeout: variable
                .timeout
                .as_ref()
                .map(|time| super::time(time, "`timeout`"))
                .transpose()?,
        });
        let index = model.variables.len() - 1;
        if variable.numeric
            || variable.initial.is_some()
            || variable.timeout.is_some()
            || variable.is.is_some()
        {
            make_numeric(model, index, &variable.name.span)?;
        }
        variable.initial.iter().try_for_each(|initial| start_at(model, index, initial))?;
    }
    Ok(())
}

fn start_at(model: &mut Model, variable: usize, initial: &Located<f64>) -> Result<()> {
    let variable = &mut model.variables[variable];
    let [low, high] = variable.universe.ends();
    if !initial.value.is_finite() {
        return Err(initial.span.error("`initial` takes a finite number"));
    }
    if !(low..=high).contains(&initial.value) {
        let message =
            format!("{initial} is outside the range of `{}`, and is clamped", variable.name);
        model.warnings.push(Diagnostic::new(message, &initial.span));
    }
    variable.initial = Some(variable.grid().nearest(&exact::decimal(initial.value)));
    Ok(())
}

/// `cause` is where the variable is used as a number.
pub(super) fn make_numeric(model: &mut Model, variable: usize, cause: &Span) -> Result<()> {
    let variable = &mut model.variables[variable];
    let name = &variable.name;
    if !variable.universe.is_numeric() {
        let error =
            cause.error(format!("`{name}` is used as a number, but its values are symbols"));
        return Err(error.with_help("name one of its words instead"));
    }
    if let Some(word) =
        model.words[variable.words.clone()].last().filter(|word| word.role != Role::Label)
    {
        let error = cause.error(format!("`{name}` is numeric, so it cannot have `more_words`"));
        return Err(error.with_help(format!("move `{}` to `words`", word.name)));
    }
    variable.is_numeric = true;
    Ok(())
}

/// Reads each `is`, once every name is known.
pub(super) fn derive(
    model: &mut Model,
    scopes: &Scopes,
    written: &[builder::Variable],
) -> Result<()> {
    for (index, variable) in written.iter().enumerate() {
        let Some(definition) = &variable.is else { continue };
        let initial = variable.initial.as_ref().map(|given| ("initial", &given.span));
        if let Some((key, span)) =
            initial.or(variable.timeout.as_ref().map(|given| ("timeout", &given.span)))
        {
            let error = span.error(format!("`{}` is derived, so it has no `{key}`", variable.name));
            return Err(error.with_help(format!("give `{key}` to the variables in its `is`")));
        }
        let allowed = |quantity| match quantity {
            Quantity::Output(_) => Err("a variable is derived from variables, not outputs"),
            Quantity::Variable(other) if other >= index && written[other].is.is_some() => {
                Err("a variable is derived only from derived ones that come before it")
            }
            Quantity::Variable(_) => Ok(()),
        };
        let sum = cursor::amount(model, scopes, &Amount::Sum(definition.clone()), allowed)?;
        model.variables[index].source = Source::Derived(sum);
    }
    Ok(())
}

fn universe(written: &builder::Variable) -> Result<Universe> {
    let span = &written.values.span;
    let universe = match (&written.values.value, &written.step) {
        (&Values::Range([low, high]), step) => Universe::Range {
            low,
            high,
            step: step
                .as_ref()
                .map_or((high - low) / Universe::DEFAULT_STEPS as f64, |step| step.value),
        },
        (_, Some(step)) => {
            return Err(step.span.error("`step` goes with `range`, not with `values`"));
        }
        (Values::Numbers(numbers), None) => {
            if let Some(number) =
                numbers.iter().find(|number| !number.is_finite() || number.abs() > 1e150)
            {
                return Err(
                    span.error(format!("the value {number:e} is too large, or not a number"))
                );
            }
            let mut numbers = numbers.clone();
            numbers.sort_by(f64::total_cmp);
            if let Some(pair) = numbers.windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(span.error(format!("the value {} is given twice", pair[0])));
            }
            Universe::Numbers(numbers)
        }
        (Values::Symbols(symbols), None) => {
            Scope::new("symbol", symbols.iter().map(|symbol| span.holding(symbol.clone())))?;
            Universe::Symbols(symbols.clone())
        }
    };
    if let Values::Range(range) = written.values.value {
        crate::model::universe::check_range(range, span)?;
    }
    universe.check(written.step.as_ref().map_or(span, |step| &step.span))?;
    Ok(universe)
}

fn integer_unit(
    written: &builder::Variable,
    universe: &Universe,
    picks_scale: bool,
) -> Result<(f64, f64)> {
    let Some(span) = written.scale.as_ref().or(written.offset.as_ref()).map(|given| &given.span)
    else {
        return Ok((if picks_scale { universe.fine_scale(0.0) } else { 1.0 }, 0.0));
    };
    let scale = written.scale.as_ref().map_or(1.0, |scale| scale.value);
    let offset = written.offset.as_ref().map_or(0.0, |offset| offset.value);
    if !universe.is_numeric() {
        return Err(span.error("`scale` and `offset` need a universe of numbers"));
    }
    if scale.is_nan() || scale <= 0.0 {
        return Err(span.error("`scale` must be above 0"));
    }
    let fits =
        |end: f64| (f64::from(i32::MIN)..=f64::from(i32::MAX)).contains(&(end * scale + offset));
    if !universe.ends().into_iter().all(fits) {
        return Err(span.error("with this `scale` and `offset`, readings do not fit 32 bits"));
    }
    Ok((scale, offset))
}

/// `first` is the index that the first of these words will have in the model.
fn words(
    written: &builder::Variable,
    universe: &Universe,
    variable: usize,
    first: usize,
) -> Result<Vec<Word>> {
    let all = || written.words.iter().chain(&written.more_words);
    Scope::new("word", all().map(|(name, _)| name.clone()))?;
    let names: Vec<&str> = all().map(|(name, _)| name.value.as_str()).collect();
    let mut words: Vec<Word> = Vec::new();
    let mut depths: Vec<usize> = Vec::new();
    for (name, text) in all() {
        let notation = notation::parse(text, &names[..words.len()])?;
        let mut depth = notation.hedges.len();
        let mut curved = notation.hedges.iter().any(|hedge| hedge.bends());
        let mut weighted = notation.hedges.iter().any(|hedge| matches!(hedge, Hedge::Times(_)));
        let mut spelling = text.value.trim().to_owned();
        match notation.base {
            Base::Shape(ref shape) => curved |= !matches!(shape, Shape::Polyline(_)),
            Base::Word(base) => {
                depth += depths[base];
                curved |= words[base].curved;
                weighted |= words[base].weighted;
                // An alias stays in `more_words` when the others become labels, out of their reach.
                if let Role::Alias(same) = words[base].role {
                    spelling
                        .replace_range(spelling.len() - names[base].len().., names[same - first]);
                }
            }
            Base::Zadeh(_) => {}
        }
        limits::NESTING.check(depth, &text.span)?;
        let weights: Arc<[f64]> =
            notation.on_grid(text, universe, written.tails, |base| &words[base].weights)?.into();
        let lifted =
            |&weight: &f64| if weight > 0.0 { weight.max(1.0 / degree::FULL_SCALE) } else { 0.0 };
        let degrees: Arc<[f64]> =
            if written.tails { weights.iter().map(lifted).collect() } else { weights.clone() };
        let role = match words.get(..written.words.len()) {
            None => Role::Label,
            Some(labels) => labels
                .iter()
                .position(|label| {
                    label.degrees.iter().zip(&*degrees).all(|(&a, &b)| degree::equal(a, b))
                })
                .map_or(Role::New, |same| Role::Alias(first + same)),
        };
        depths.push(depth);
        words.push(Word {
            name: name.clone(),
            variable,
            text: spelling,
            degrees,
            weights,
            curved,
            weighted,
            role,
        });
    }
    Ok(words)
}

/// Takes every variable to have a value at first, and then strikes out those that can lose it.
pub(super) fn note_always_known(model: &mut Model) {
    let starts_known =
        |of: &Variable| of.timeout.is_none() && (of.initial.is_some() || of.definition().is_some());
    let mut known: Vec<bool> = model.variables.iter().map(starts_known).collect();
    let derived = (0..).zip(&model.variables).filter_map(|(at, of)| Some((at, of.definition()?)));
    let sums: Vec<_> = model
        .transitions
        .iter()
        .flat_map(|of| &of.sets)
        .map(|(at, sum)| (*at, sum))
        .chain(derived)
        .collect();
    while let Some(&(lost, _)) =
        sums.iter().find(|&&(at, sum)| known[at] && sum.variables().any(|named| !known[named]))
    {
        known[lost] = false;
    }
    model
        .variables
        .iter_mut()
        .zip(known)
        .for_each(|(variable, known)| variable.is_always_known = known);
}
