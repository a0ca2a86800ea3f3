//! Requirements and assumptions.

use super::Scopes;
use super::expression::{self, Site};
use crate::base::error::Result;
use crate::model::formula::Formula;
use crate::model::{Demand, Model, Requirement};
use crate::read::builder;

pub(super) fn resolve(
    model: &mut Model,
    scopes: &Scopes,
    written: &builder::Requirement,
) -> Result<Requirement> {
    use builder::Demand::{Always, AtLeast, AtMost, CanAlwaysReach, Never};
    let site =
        if matches!(written.demand, Never | Always) { Site::Never } else { Site::Requirement };
    let mut formula = expression::formula(model, scopes, &written.formula, site)?;
    let mut timed = |text: &builder::Expression, what: &'static str, demand: fn(u32) -> Demand| {
        let (ms, length) = expression::time(model, scopes, text, what)?;
        scopes.note_time(&length, &text.text.span, what);
        Ok::<_, crate::base::error::Error>((demand(ms), length))
    };
    let (demand, length) = match &written.demand {
        Never | Always => (Demand::Never, None),
        CanAlwaysReach => (Demand::CanAlwaysReach, None),
        AtMost(text) => timed(text, "`at_most`", Demand::AtMost)?,
        AtLeast(text) => timed(text, "`at_least`", Demand::AtLeast)?,
    };
    if matches!(written.demand, Always) {
        formula = Formula::Not(Box::new(formula));
    }
    let unless = written.unless.as_ref().map(|text| match demand {
        Demand::AtLeast(_) => expression::formula(model, scopes, text, Site::Requirement),
        _ => Err(text.text.span.error("`unless` goes with `at_least`")),
    });
    let unless = unless.transpose()?;
    if unless.is_some() {
        model.unlisted_form.get_or_insert("`unless`");
    }
    Ok(Requirement { name: written.name.clone(), demand, formula, length, unless })
}

pub(super) fn assumption(
    model: &mut Model,
    scopes: &Scopes,
    written: &builder::Requirement,
) -> Result<Requirement> {
    if matches!(written.demand, builder::Demand::CanAlwaysReach) {
        let name = &written.name;
        return Err(name
            .span
            .error(format!("the assumption `{name}` needs `never`, `always` or `lasts`")));
    }
    // Synthesis ignores it, and so any form that only it has.
    let listed = model.unlisted_form;
    resolve(model, scopes, written).inspect(|_| model.unlisted_form = listed)
}
