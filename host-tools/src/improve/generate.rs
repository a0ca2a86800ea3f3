//! New tests, from the prover's ways to fire what no test fires.

use crate::analyse;
use crate::api::Built;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::text::{Located, UniqueNames};
use crate::model::Model;
use crate::model::formula::Formula;
use crate::model::operation::Kind;
use crate::model::sum::{Relation, Sum};
use crate::model::world::{Outer, Step, Test, Window};
use crate::testing::Run;
use crate::verify::Verdict;

pub(crate) struct Generated {
    pub(crate) tests: Vec<Test>,
    /// Each transition that still has no test, and why.
    pub(crate) left: Vec<(usize, String)>,
}

pub(crate) fn generate(model: &Model, options: &Options) -> Result<Generated> {
    let built = Built::new(model, &options.clone().checked(false))?;
    let mut fired = vec![false; model.transitions.len()];
    let run = |test: &Test| Run::new(model, built.compiled.net(), test, options)?.finish();
    for test in &model.tests {
        fired.iter_mut().zip(run(test)?.fired).for_each(|(any, own)| *any |= own);
    }
    let wanted: Vec<usize> = (0..fired.len()).filter(|&at| !fired[at]).collect();
    let mut ways: Vec<(usize, Verdict)> = wanted
        .iter()
        .copied()
        .zip(analyse::ways_to_fire(&built.program, built.supervisor.as_ref(), &wanted, options)?)
        .collect();
    // A long way fires much else as it goes.
    ways.sort_by_key(|(_, way)| {
        std::cmp::Reverse(if let Verdict::Violated(trace) = way { trace.len() } else { 0 })
    });
    let mut names: UniqueNames = model.tests.iter().map(|test| test.name.value.as_str()).collect();
    let (mut tests, mut left) = (Vec::new(), Vec::new());
    for (transition, way) in ways {
        let trace = match way {
            _ if fired[transition] => continue,
            Verdict::Violated(trace) => trace,
            Verdict::Proved => {
                left.push((transition, "it can never fire".to_owned()));
                continue;
            }
            Verdict::Unknown(why) => {
                left.push((transition, format!("no way to fire it was found: {why}")));
                continue;
            }
        };
        let has_fired = Formula::comparison(
            Sum::operation(Kind::Outer(Outer::Fired(transition)), Vec::new()),
            Relation::AtLeast,
            Sum::whole(1),
        );
        let steps = trace
            .into_iter()
            .map(|text| (Located::nowhere(text), Step::Give))
            .chain([(Located::default(), Step::Expect(has_fired, Window::Now))]);
        let name =
            Located::nowhere(names.claim(&format!("fires_{}", model.transitions[transition].name)));
        let test = Test { name, steps: steps.collect(), ..Test::default() };
        let result = run(&test)?;
        match result.failure {
            Some(failure) => {
                left.push((transition, format!("on the way to it, {}", failure.message)))
            }
            None => {
                fired.iter_mut().zip(result.fired).for_each(|(any, own)| *any |= own);
                tests.push((transition, test));
            }
        }
    }
    tests.sort_by_key(|&(transition, _)| transition);
    left.retain(|&(transition, _)| !fired[transition]);
    Ok(Generated { tests: tests.into_iter().map(|(_, test)| test).collect(), left })
}
