use super::scope::{Scope, check_text};
use crate::base::error::Result;
use crate::base::{degree, limits};
use crate::model::notation::{self, Base};
use crate::model::shape::{Hedge, Shape};
use crate::model::universe::Universe;
use crate::model::{Model, Role, Variable, Word};
use crate::read::builder::{self, Values};

pub(super) fn add_all(model: &mut Model, written: &[builder::Variable]) -> Result<()> {
    Scope::new("variable", written.iter().map(|variable| variable.name.clone()))?;
    let universes = written.iter().map(universe).collect::<Result<Vec<_>>>()?;
    let mut values = 0;
    for (variable, universe) in written.iter().zip(&universes) {
        values += universe.len() * (variable.words.len() + variable.more_words.len());
        limits::WORD_VALUES.check(values, &variable.name.span)?;
    }
    for (variable, universe) in written.iter().zip(universes) {
        check_text(&variable.name.span.holding(variable.unit.clone()))?;
        let first = model.words.len();
        let words = words(variable, &universe, model.variables.len(), first)?;
        model.words.extend(words);
        let (scale, offset) = integer_unit(variable, &universe)?;
        let (name, unit) = (variable.name.clone(), variable.unit.clone());
        model.variables.push(Variable {
            name,
            unit,
            universe,
            scale,
            offset,
            words: first..model.words.len(),
        });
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

fn integer_unit(written: &builder::Variable, universe: &Universe) -> Result<(f64, f64)> {
    let Some(span) = written.scale.as_ref().or(written.offset.as_ref()).map(|given| &given.span)
    else {
        return Ok((1.0, 0.0));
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
        let degrees = notation.on_grid(text, universe, |base| &words[base].degrees)?;
        let role = match words.get(..written.words.len()) {
            None => Role::Label,
            Some(labels) => labels
                .iter()
                .position(|label| {
                    label.degrees.iter().zip(&degrees).all(|(&a, &b)| degree::equal(a, b))
                })
                .map_or(Role::New, |same| Role::Alias(first + same)),
        };
        depths.push(depth);
        words.push(Word {
            name: name.clone(),
            variable,
            text: spelling,
            degrees: degrees.into(),
            curved,
            weighted,
            role,
        });
    }
    Ok(words)
}
