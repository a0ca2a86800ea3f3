//! Samples, and what `valid` guards.

use super::expression::{self, Site};
use super::{Scopes, variables};
use crate::base::error::Result;
use crate::model::formula::Formula;
use crate::model::{Model, Sample};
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
    if !model.variables[index].is_input() {
        return Err(text.text.span.error(format!(
            "`valid` guards an input, but the model gives `{}` its value",
            written.name
        )));
    }
    let valid = expression::formula(model, scopes, text, Site::Valid)?;
    let is_setting = |at: usize| {
        let of = &model.variables[at];
        of.is_input() && of.initial.is_some() && of.timeout.is_none() && !of.may_fail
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
