//! From a way through a circuit to a trace that the reference engine confirms.

use crate::base::cut_off::CutOff;
use crate::model::input::{Input, InputKind};
use crate::reference::Watch;
use crate::solve::Budget;
use crate::verify::Verdict;
use crate::verify::circuit::run::{Runner, Script};
use crate::verify::circuit::{Circuit, Problem};
use crate::verify::prover::Prover;

impl<'m: 'a, 'a> Prover<'m, 'a> {
    pub(super) fn violated(&self, inputs: &[InputKind]) -> Verdict {
        Verdict::Violated(
            inputs.iter().map(|input| self.program.declared.input_text(input)).collect(),
        )
    }

    pub(super) fn for_shortening(&self) -> Budget<'_> {
        const WORK: u64 = 10_000_000;
        Budget::new(WORK.min(self.options.max_work / 50), self.options)
    }

    /// The inputs of a script, without those that it can spare, if they do break the claim.
    pub(super) fn replayed(
        &self,
        problem: Problem<'_>,
        circuit: &Circuit,
        script: Script,
    ) -> Result<Option<Vec<InputKind>>, CutOff> {
        let (mut runner, start) =
            (Runner::new(circuit, circuit.system.bad), circuit.system.initial());
        let unlimited = &mut Budget::new(u64::MAX, self.options);
        if runner.play(&start, &script, unlimited)?.is_none() {
            return Ok(None);
        }
        if !problem.claim.wants_trace {
            return Ok(Some(Vec::new()));
        }
        let mut short = script.clone();
        runner.shorten(&start, &mut short, &mut self.for_shortening());
        for mut script in [short, script] {
            script.moves = runner.play(&start, &script, unlimited)?.unwrap_or_default();
            let mut inputs = circuit.inputs(self.program, &script)?;
            // The reference knows nothing of a lint's claim.
            let Some(requirement) = problem.claim.requirement else { return Ok(Some(inputs)) };
            let Ok(mut watch) = self.program.declared.watch(self.options) else { break };
            let mut taken = 0;
            let is_assumed = |watch: &Watch<'_>| watch.broken_assumptions().next().is_none();
            while !watch.has_broken(requirement) && is_assumed(&watch) && taken < inputs.len() {
                watch.step(&Input(inputs[taken].clone()));
                taken += 1;
            }
            if watch.has_broken(requirement) && is_assumed(&watch) {
                inputs.truncate(taken);
                return Ok(Some(inputs));
            }
        }
        Ok(None)
    }
}
