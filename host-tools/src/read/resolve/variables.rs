use std::sync::{Arc, OnceLock};

use super::Scopes;
use super::expression::{self, Site};
use super::scope::{Scope, check_text};
use crate::base::error::{Diagnostic, Errors, Result};
use crate::base::text::{Located, Span};
use crate::base::{degree, exact, limits};
use crate::model::notation::{self, Base};
use crate::model::shape::{Hedge, Shape};
use crate::model::universe::Universe;
use crate::model::{Model, Role, Source, Variable, Word};
use crate::read::builder::{self, Amount, Values};

pub(super) fn add_all(
    model: &mut Model,
    constants: &Scopes,
    written: &[builder::Variable],
    picks_scales: bool,
) -> Result<()> {
    Scope::new("variable", written.iter().map(|variable| variable.name.clone()))?;
    let mut errors = Errors::default();
    let universes: Vec<Universe> =
        written.iter().filter_map(|own| errors.note(universe(own))).collect();
    errors.finish()?;
    let mut values = 0_usize;
    for (variable, universe) in written.iter().zip(&universes) {
        values = universe
            .len()
            .saturating_mul(variable.words.len() + variable.more_words.len())
            .saturating_add(values);
        limits::WORD_VALUES.check(values, &variable.name.span)?;
    }
    errors.each(written.iter().zip(universes), |(variable, universe)| {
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
                .map(|time| constants.fixed_time(time, "`timeout`"))
                .transpose()?,
            sample: None,
            may_fail: variable.may_fail,
            valid: None,
            is_kept: variable.keep,
        });
        let index = model.variables.len() - 1;
        if variable.numeric
            || variable.initial.is_some()
            || variable.timeout.is_some()
            || variable.is.is_some()
            || variable.may_fail
            || variable.valid.is_some()
            || model.variables[index].universe == Universe::Boolean
            || model.variables[index].is_wide()
        {
            make_numeric(model, index, &variable.name.span)?;
        }
        let form = [
            (variable.may_fail, "`may_fail`"),
            (model.variables[index].is_wide(), "a grid of more than 65536 values"),
        ];
        model.unlisted_form =
            model.unlisted_form.or(form.into_iter().find(|own| own.0).map(|own| own.1));
        variable.initial.iter().try_for_each(|initial| start_at(model, index, initial))
    });
    errors.finish()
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
    if let Some(word) =
        model.words[variable.words.clone()].last().filter(|word| word.role != Role::Label)
    {
        let error = cause.error(format!("`{name}` is numeric, so it cannot have `more_words`"));
        return Err(error.with_help(format!("move `{}` to `words`", word.name)));
    }
    variable.is_numeric = true;
    Ok(())
}

/// If one member of an array takes only readings, all do.
pub(super) fn take_readings_alike(model: &mut Model) {
    for array in &model.variable_arrays {
        let members = &mut model.variables[array.members.clone()];
        let is_numeric = members.iter().any(|member| member.is_numeric);
        members.iter_mut().for_each(|member| member.is_numeric = is_numeric);
    }
}

/// Reads an `is`, once every name is known.
pub(super) fn derive(
    model: &mut Model,
    scopes: &Scopes,
    index: usize,
    variable: &builder::Variable,
) -> Result<()> {
    let Some(definition) = &variable.is else { return Ok(()) };
    let initial = variable.initial.as_ref().map(|given| ("initial", &given.span));
    let timeout = variable.timeout.as_ref().map(|given| ("timeout", &given.span));
    if let Some((key, span)) =
        initial.or(timeout).or(variable.may_fail.then_some(("may_fail", &variable.name.span)))
    {
        let error = span.error(format!("`{}` is derived, so it has no `{key}`", variable.name));
        return Err(error.with_help(format!("give `{key}` to the variables in its `is`")));
    }
    let sum = expression::amount(
        model,
        scopes,
        &Amount::Sum(definition.clone()),
        Site::Is(index),
        Some(index),
    )?;
    model.variables[index].source = Source::Derived(sum);
    Ok(())
}

/// A clock needs a length whenever it starts.
pub(super) fn check_times(model: &mut Model, scopes: &Scopes) -> Result<()> {
    let mut errors = Errors::default();
    errors.each(scopes.times.take(), |(length, what)| {
        model.unlisted_form.get_or_insert("a time that varies");
        if length.value.may_lack(model, &|at| model.variables[at].is_always_known) {
            let error = length.span.error(format!("{what} could have no value"));
            return Err(error
                .with_help("name only variables that have `initial` and cannot lose their value"));
        }
        Ok(())
    });
    errors.finish()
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
        (Values::Boolean, None) => Universe::Boolean,
    };
    if let Values::Range(range) = written.values.value {
        crate::model::universe::check_range(range, span)?;
    }
    let span = written.step.as_ref().map_or(span, |step| &step.span);
    universe.check(span)?;
    if !written.words.is_empty() || !written.more_words.is_empty() {
        limits::GRID_VALUES.check(universe.len(), span)?;
    }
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
    if !universe.is_of_numbers() {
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
    let values = if names.is_empty() { Vec::new() } else { universe.values() };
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
        let weights: Arc<[f64]> = notation
            .on_grid(text, (universe, &values), written.tails, |base| &words[base].weights)?
            .into();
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
    let starts_known = |of: &Variable| {
        of.timeout.is_none() && !of.may_fail && (of.initial.is_some() || of.definition().is_some())
    };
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
        sums.iter().find(|&&(at, sum)| known[at] && sum.may_lack(model, &|named| known[named]))
    {
        known[lost] = false;
    }
    model
        .variables
        .iter_mut()
        .zip(known)
        .for_each(|(variable, known)| variable.is_always_known = known);
}
