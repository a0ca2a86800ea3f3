//! Decides claims on sets of states.

use super::moves::{Closure, Way};
use super::schedule::{self, Beat};
use super::set::Set;
use super::system::{Side, System};
use super::timed::Timed;
use crate::base::count::Count;
use crate::base::cut_off::CutOff;
use crate::model::Demand;
use crate::model::input::{Input, InputKind};
use crate::program::Claim;

use crate::verify::prover::Prover;
use crate::verify::{Focus, Timing, Verdict};

const IN_DOUBT: &str = "it depends on the exact values of outputs, which bounds do not settle";

pub(crate) struct Proof {
    /// `None` where it hangs on the exact value of an output.
    pub(crate) verdicts: Vec<Option<Verdict>>,
    /// The states, if they were all found.
    pub(crate) states: Option<Count>,
}

impl Proof {
    pub(crate) fn in_doubt() -> Verdict {
        Verdict::Unknown(IN_DOUBT.to_owned())
    }
}

impl<'m: 'a, 'a> Prover<'m, 'a> {
    fn system(&self, exact: bool) -> Result<System<'a>, CutOff> {
        let machine = self.machine(
            Focus { claims: self.claims, exact, ..Focus::NOTHING },
            Timing::AnyOrder,
            None,
        );
        System::new(Side { machine, supervisor: self.supervisor }, self.claims, self.options)
    }

    /// Decides the claims that are `wanted`.
    pub(in crate::verify) fn prove_on_sets(&self, wanted: impl Fn(usize) -> bool) -> Proof {
        let unknown = |cut_off: CutOff| Some(Verdict::Unknown(cut_off.to_string()));
        let system = match self
            .system(false)
            .and_then(|system| system.reached().map(drop).map(|()| system))
        {
            Ok(system) => system,
            Err(cut_off) => {
                return Proof { verdicts: vec![unknown(cut_off); self.claims.len()], states: None };
            }
        };
        let decide = |(index, claim): (usize, &Claim)| {
            system.sets.resume();
            let found = self
                .decide_on(&system, Some(claim).filter(|_| wanted(index))?)
                .transpose()
                .or_else(|| {
                    let exact = Prover { claims: std::slice::from_ref(claim), ..*self };
                    exact
                        .system(true)
                        .and_then(|system| self.decide_exactly(&system, claim))
                        .transpose()
                });
            found?.map_or_else(unknown, Some)
        };
        let states = system.reached().ok().map(|states| Count(states.count(system.vars.len())));
        Proof { verdicts: self.claims.iter().enumerate().map(decide).collect(), states }
    }

    /// What holds for the reference's outputs must then hold wherever the device may put them.
    fn decide_exactly(
        &self,
        system: &System<'_>,
        claim: &Claim,
    ) -> Result<Option<Verdict>, CutOff> {
        let (machine, verdict) = (&system.sides[0].machine, self.decide_on(system, claim)?);
        if verdict != Some(Verdict::Proved) || machine.strayed.get().is_none() {
            return Ok(verdict);
        }
        machine.allows_for_device.set(true);
        Ok(self.decide_on(system, claim)?.filter(|verdict| *verdict == Verdict::Proved))
    }

    fn decide_on(&self, system: &System<'_>, claim: &Claim) -> Result<Option<Verdict>, CutOff> {
        let judged = system.judge(std::slice::from_ref(claim))?;
        let (timed, [surely, maybe]) = Timed::watching(system, claim, self.level, &judged);
        let has_doubt = (&timed.doubtful | &(&maybe - &surely)).meets(system.reached()?);
        let violated = |beats: &[Beat]| {
            Verdict::Violated(
                inputs(system, 0, beats)
                    .map(|input| self.program.declared.input_text(&input))
                    .collect(),
            )
        };
        let verdict = if claim.demand == Demand::CanAlwaysReach {
            if has_doubt && !claim.clocks.is_empty() {
                return Ok(None);
            }
            match trace_to_lost(&timed, &maybe)? {
                Some(beats) => Some(violated(&beats)),
                None => (!has_doubt || trace_to_lost(&timed, &surely)?.is_none())
                    .then_some(Verdict::Proved),
            }
        } else if let Some(beats) = if has_doubt { timed.sure().trace(&surely)? } else { None } {
            self.replays(system, claim, &beats).then(|| violated(&beats))
        } else {
            match timed.trace(&maybe)? {
                Some(beats) => self.replays(system, claim, &beats).then(|| violated(&beats)),
                None => Some(Verdict::Proved),
            }
        };
        system.sets.check().map(|()| verdict)
    }

    /// Whether the reference sees a requirement broken. It knows nothing of a lint's claim.
    fn replays(&self, system: &System<'_>, claim: &Claim, beats: &[Beat]) -> bool {
        let Some(requirement) = claim.requirement else { return true };
        self.program.declared.watch(self.options).is_ok_and(|mut watch| {
            inputs(system, 0, beats).for_each(|input| drop(watch.step(&Input(input))));
            watch.has_broken(requirement)
        })
    }
}

/// What one side is given.
pub(crate) fn inputs<'a>(
    system: &'a System<'_>,
    side: usize,
    beats: &'a [Beat],
) -> impl Iterator<Item = InputKind> + 'a {
    beats.iter().flat_map(move |&beat| match beat {
        Beat::Input { channel, choice } => system.channels[channel].0[side]
            .get(choice)
            .map(|stimulus| stimulus.input.clone())
            .into_iter()
            .collect(),
        Beat::Wait(ms) => waits(ms),
    })
}

/// One input cannot pass more than 49 days.
pub(crate) fn waits(ms: u64) -> Vec<InputKind> {
    let whole = vec![InputKind::Elapsed(u32::MAX); ((ms - 1) / u64::from(u32::MAX)) as usize];
    [whole, vec![InputKind::Elapsed(((ms - 1) % u64::from(u32::MAX)) as u32 + 1)]].concat()
}

/// Inputs that lead to a state from which no goal can be reached, if any do.
fn trace_to_lost(timed: &Timed<'_>, goals: &Set) -> Result<Option<Vec<Beat>>, CutOff> {
    let (start, moves) = timed.counted(&[]);
    let reached = match timed.clocks == timed.system.clocks {
        true => timed.system.reached()?.clone(),
        false => Closure::new(start, &moves, Way::Forwards, None).finish()?,
    };
    let may_reach =
        Closure::new(goals & &reached, &moves, Way::Backwards, Some(&reached)).finish()?;
    let found = timed.trace(&(&reached - &may_reach))?;
    if found.is_some() || timed.clocks.is_empty() {
        return Ok(found);
    }
    let steps: Vec<_> = timed.system.steps.iter().map(|step| step.relation.clone()).collect();
    let sure = timed.surely_reaching(goals, &reached, &steps)?;
    if timed.trace(&(&may_reach - &sure))?.is_none() {
        return Ok(None);
    }
    // It hangs on what is left on the clocks.
    let (possible, (_, moves)) = (&reached & &timed.in_range(), timed.counted(&timed.clocks));
    let lost = &possible
        - &Closure::new(&sure & &possible, &moves, Way::Backwards, Some(&possible)).finish()?;
    let path = if lost.is_empty() { None } else { timed.path(&lost, &timed.clocks, true)? };
    path.map(|path| schedule::follow(timed, &path)).transpose()
}
