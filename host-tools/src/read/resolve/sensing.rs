//! Samples, what `valid` guards, and what `keep` keeps.

use super::expression::{self, Site};
use super::{Scopes, variables};
use crate::base::error::Result;
use crate::base::limits;
use crate::model::formula::Formula;
use crate::model::universe::Universe;
use crate::model::{Model, Sample, Source};
use crate::read::builder;

pub(super) fn add_sample(
    model: &mut Model,
    scopes: &Scopes,
    written: &builder::Sample,
) -> Result<()> {
    let name = &written.name;
    if written.reads.is_empty() {
        return Err(name.span.error(format!("the sample `{name}` reads no variable")));
    }
    let timeout =
        written.timeout.as_ref().map(|time| scopes.fixed_time(time, "`timeout`")).transpose()?;
    let mut members = Vec::new();
    for member in &written.reads {
        let index = scopes.variables.find(member)?;
        let variable = &model.variables[index];
        let refusal = match variable.sample {
            Some(other) => Some(format!(
                "it is already in `{}`",
                model.samples.get(other).map_or(name, |own| &own.name)
            )),
            None if scopes.is_derived[index] => {
                Some("it is derived, and follows its `is`".to_owned())
            }
            None if variable.timeout.is_some() => {
                Some("it has a `timeout` of its own; give that to the sample".to_owned())
            }
            None => None,
        };
        if let Some(why) = refusal {
            return Err(member
                .span
                .error(format!("`{member}` cannot be in the sample `{name}`: {why}")));
        }
        variables::make_numeric(model, index, &member.span)?;
        (model.variables[index].sample, model.variables[index].timeout) =
            (Some(model.samples.len()), timeout);
        members.push(index);
    }
    model.unlisted_form.get_or_insert("a sample");
    model.samples.push(Sample { name: name.clone(), variables: members });
    Ok(())
}

/// Once it is known which variables are inputs.
pub(super) fn add_valid(
    model: &mut Model,
    scopes: &Scopes,
    index: usize,
    written: &builder::Variable,
) -> Result<()> {
    let Some(text) = &written.valid else { return Ok(()) };
    if model.variables[index].source != Source::Input {
        return Err(text.text.span.error(format!(
            "`valid` guards an input, but the model gives `{}` its value",
            written.name
        )));
    }
    let valid = expression::formula(model, scopes, text, Site::Valid)?;
    let is_setting = |at: usize| {
        let of = &model.variables[at];
        of.source == Source::Input && of.initial.is_some() && of.timeout.is_none() && !of.may_fail
    };
    if let Some(other) = model.named_by(&valid).into_iter().find(|&at| !is_setting(at)) {
        let message = format!(
            "`valid` names only inputs that have `initial` and cannot lose their value, but `{}` is not one",
            model.variables[other].name
        );
        return Err(text.text.span.error(message));
    }
    model.unlisted_form.get_or_insert("`valid`");
    model.variables[index].valid =
        Some(valid).filter(|valid: &Formula| valid.as_constant() != Some(true));
    Ok(())
}

/// A kept value is saved and restored as an integer reading.
pub(super) fn check_kept(model: &mut Model, index: usize) -> Result<()> {
    let of = &model.variables[index];
    if !of.is_kept {
        return Ok(());
    }
    let survives = |position: usize| {
        let reading = of.reading(of.universe.value(position)).round();
        of.universe.nearest((reading - of.offset) / of.scale) == position
    };
    let is_fine = match of.universe {
        Universe::Range { step, .. } => step * of.scale > 1.0 - 1e-9 && survives(1),
        Universe::Numbers(ref listed) => {
            limits::LISTED_READINGS.check(listed.len(), &of.name.span)?;
            (0..listed.len()).all(survives)
        }
        Universe::Symbols(_) | Universe::Boolean => true,
    };
    let mut sampled = of.sample.iter().flat_map(|&sample| &model.samples[sample].variables);
    let why = match () {
        _ if of.definition().is_some() => "it is derived, and follows its `is`".to_owned(),
        _ if of.timeout.is_some() || of.may_fail => "it can lose its value".to_owned(),
        _ if of.initial.is_none() => "it needs an `initial`, for when nothing is saved".to_owned(),
        _ if !is_fine || !of.fits_readings() => format!(
            "integer readings do not tell its values apart; give it `scale = {}`",
            of.universe.fine_scale(of.offset)
        ),
        _ if let Some(&other) = sampled.find(|&&at| !model.variables[at].is_kept) => {
            format!(
                "its sample is restored whole, and `{}` has no `keep`",
                model.variables[other].name
            )
        }
        _ => {
            if of.source == Source::Stored {
                model.unlisted_form.get_or_insert("`keep` on a variable that is set");
            }
            return Ok(());
        }
    };
    Err(of.name.span.error(format!("`{}` cannot be kept: {why}", of.name)))
}
