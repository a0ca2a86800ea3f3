//! Plants one bug at a time, and sees which requirements and tests notice it.

use std::sync::OnceLock;
use std::time::Duration;

use super::slips::Slip;
use crate::analyse;
use crate::api::Built;
use crate::base::cut_off::CutOff;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::options::Options;
use crate::base::stack::for_each_on_all_cores;
use crate::base::text::Span;
use crate::model::Model;
use crate::read::builder::ModelBuilder;
use crate::testing::Run;
use crate::verify::Verdict;

pub(crate) struct Mutant {
    pub(crate) what: String,
    pub(crate) span: Span,
    /// The tests that fail, and the requirements that are violated.
    pub(crate) caught_by: Vec<String>,
}

/// A mutant whose proofs take longer has not been noticed by them.
const PATIENCE: Duration = Duration::from_secs(10);

fn objections(built: &Built<'_>, options: &Options) -> Result<Vec<String>> {
    let (model, mut names) = (built.program.model, Vec::new());
    for test in &model.tests {
        let result = Run::new(model, built.compiled.net(), test, options)?.finish()?;
        names.extend(result.failure.map(|_| result.name));
    }
    let options = Options { began: None, ..options.clone() }.time_limit(PATIENCE).begin();
    let verdicts = analyse::verdicts(&built.program, built.supervisor.as_ref(), &options)?;
    let violated = model
        .requirements
        .iter()
        .zip(verdicts)
        .filter(|(_, verdict)| matches!(verdict, Verdict::Violated(_)));
    Ok(names.into_iter().chain(violated.map(|(of, _)| of.name.value.clone())).collect())
}

/// `on_progress` is told how many mutants there are, each time that one is done.
pub(crate) fn mutate(
    written: &ModelBuilder,
    options: &Options,
    on_progress: &(dyn Fn(usize) + Sync),
) -> Result<Vec<Mutant>> {
    let (model, options) = (written.clone().build()?, &options.clone().checked(false));
    let original = Built::new(&model, options)?;
    if let Some(name) = objections(&original, options)?.first() {
        let error = Error::new(format!("`{name}` fails even with no bug planted"))
            .with_kind(ErrorKind::Refused);
        return Err(error.with_help("`fpn check` and `fpn test` tell how"));
    }
    // What is no model, or is shown to do the same, is no mutant.
    let judge = |slip: &Slip| -> Result<Option<Vec<String>>> {
        CutOff::check_time(options)?;
        let Ok(changed) = slip.planted_in(written.clone()).build() else { return Ok(None) };
        let Ok(built) = Built::new(&changed, options) else { return Ok(None) };
        if built.compiled.image() == original.compiled.image() {
            return Ok(None);
        }
        let caught_by = objections(&built, options)?;
        Ok(Some(caught_by)
            .filter(|names| !names.is_empty() || !is_same([&model, &changed], options)))
    };
    let slips = Slip::all(written);
    let results: Vec<OnceLock<_>> = slips.iter().map(|_| OnceLock::new()).collect();
    for_each_on_all_cores(slips.len(), |index| {
        results[index].get_or_init(|| judge(&slips[index]));
        on_progress(slips.len());
    });
    let mut mutants = Vec::new();
    for (Slip { what, span, .. }, result) in slips.into_iter().zip(results) {
        mutants.extend(result.into_inner().transpose()?.flatten().map(|caught_by| Mutant {
            what,
            span,
            caught_by,
        }));
    }
    Ok(mutants)
}

fn is_same(models: [&Model; 2], options: &Options) -> bool {
    /// Counted, so that the list does not depend on the machine. It is about a second.
    const WORK: u64 = 50_000_000;
    matches!(analyse::difference(models, &Options { max_work: WORK, ..options.clone() }), Ok(None))
}
