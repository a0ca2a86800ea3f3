//! Runs a model's tests: the device's engine in a loop with a plant.

mod dynamics;
mod history;
#[cfg(feature = "playground")]
mod live;
mod monitor;
mod report;
mod response;
mod run;
mod sensors;
mod steps;
mod term;
mod view;

#[cfg(feature = "playground")]
pub(crate) use live::LivePlant;
pub use report::{Failure, TestReport, TestResult};
pub use response::Response;
pub(crate) use run::{Mirror, Run};
#[cfg(feature = "front-end")]
pub(crate) use term::gaussian;
pub(crate) use view::{Core, View};

use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::model::Model;
use crate::model::world::Test;

pub(crate) fn find<'m>(model: &'m Model, name: &str) -> Result<&'m Test> {
    let unknown = || {
        Error::new(format!("unknown test `{name}`"))
            .suggest(name, model.tests.iter().map(|test| &test.name.value))
    };
    model.tests.iter().find(|test| test.name.value == name).ok_or_else(unknown)
}

/// Of the tests that the options ask for.
pub(crate) fn report<'m>(
    model: &'m Model,
    options: &Options,
    run: impl FnMut(&'m Test) -> Result<TestResult>,
) -> Result<TestReport> {
    options.only.iter().try_for_each(|name| find(model, name).map(drop))?;
    let chosen = model
        .tests
        .iter()
        .filter(|test| options.only.is_empty() || options.only.contains(&test.name.value));
    let tests = chosen.map(run).collect::<Result<Vec<_>>>()?;
    let unfired = model
        .transition_names()
        .enumerate()
        .filter(|&(index, _)| !tests.iter().any(|test| test.fired[index]));
    Ok(TestReport { unfired: unfired.map(|(_, name)| name.to_owned()).collect(), tests })
}
