//! Guards and explanations from the sets W(λ).

use super::fit::visible_vars;
use super::{Flaw, Layer, OnSets};
use crate::analyse::supervisor::explain::{Example, LEVELS_SHOWN, Reason, Restriction};
use crate::analyse::supervisor::{Size, Supervisor, Synthesis};
use crate::base::count::Count;
use crate::base::cut_off::CutOff;
use crate::base::degree;
use crate::base::error::Result;
use crate::model::{Demand, Label};
use crate::program::Claim;
use crate::verify::supervisor::diagram::{Diagram, Test};
use crate::verify::symbolic::moves::{History, Way};
use crate::verify::symbolic::set::{Point, Set};

impl Synthesis for OnSets<'_> {
    fn supervisor(&self) -> Result<Supervisor> {
        let (problem, system) = (self.problem, &self.system);
        let layer = self.layer(problem.level);
        if !layer.states.meets(&system.start) {
            let start = self.some(&system.start)?;
            return Err(problem.failure(
                &self.reason(Vec::new(), start.clone())?,
                self.grade_of(&start),
                self.guesses_order,
            ));
        }
        // The level can change at run time, so the guards must be right at the lowest one.
        let states = self.closed_loop(&self.layers[0])?;
        let (mut diagram, mut guards) = (Diagram::default(), Vec::new());
        let (never, visible) = (diagram.leaf(0.0)?, visible_vars(system));
        for (step, label) in self.controllable() {
            let fires = system.fires(step);
            let (mut lower, mut targets) = (states & &fires, Vec::new());
            for layer in self.layers.iter().rev() {
                let leading_in = &lower & &self.moves[step].follow(&layer.states, Way::Backwards);
                if !leading_in.is_empty() {
                    lower = &lower - &leading_in;
                    targets.push((diagram.leaf(layer.grade)?, leading_in));
                }
            }
            targets.push((never, lower));
            // Whether an input fires is simple, and leaves its permit free wherever it does not.
            let near = fires.support();
            let permit = self.fits.fit(system, &mut diagram, targets, &near)?.unwrap_or(never);
            let is_plain = near.iter().all(|var| visible.binary_search(var).is_ok());
            let seen = states.project(|var| !is_plain || near.binary_search(&var).is_ok());
            let all = vec![(never, &seen - &fires), (permit, &seen & &fires)];
            let root = if permit == never {
                None
            } else {
                self.fits.fit(system, &mut diagram, all, &near)?
            };
            guards.push((label, root.unwrap_or(never)));
        }
        Ok(problem.supervisor(diagram, guards, self.size(layer)?, self.guesses_order))
    }

    fn restrictions(&self) -> Result<Vec<Restriction>> {
        /// An example need not be the nearest, so little is spent on that.
        const BREADTH_WORK: u64 = 30_000;
        let (system, layer) = (&self.system, self.layer(self.problem.level));
        let (states, run) = (self.closed_loop(layer)?, system.run(0));
        let mut history =
            History::new(system.start.clone(), &self.moves, Some(&layer.states), &system.vars);
        history.work_left = BREADTH_WORK;
        let restriction = |(step, label): (usize, Label)| {
            let firing = states & &system.fires(step);
            let allowing = &firing & &self.moves[step].follow(&layer.states, Way::Backwards);
            let (refusing, mut diagram) = (&firing - &allowing, Diagram::default());
            let (allowed, refused) = (diagram.leaf(1.0)?, diagram.leaf(0.0)?);
            let root = self.fits.fit(
                system,
                &mut diagram,
                vec![(allowed, allowing.clone()), (refused, refusing.clone())],
                &system.fires(step).support(),
            )?;
            let passes_allowed = |path: &[(Test, bool)]| {
                let passing = |&(test, passed): &(Test, bool)| {
                    run.holds(&if passed { test.to_op() } else { test.to_op().negated() }, false)
                };
                system.sets.all(path.iter().map(passing)).meets(&allowing)
            };
            let (conditions, has_more) = self.problem.conditions(
                &diagram,
                [root.unwrap_or(allowed), refused],
                passes_allowed,
            );
            let example = if refusing.is_empty() {
                None
            } else {
                self.example(&mut history, step, &refusing)?
            };
            let [fires_in, refused_in] =
                [firing, refusing].map(|states| Count(states.count(system.vars.len())));
            system.sets.check()?;
            Ok(Restriction {
                input: self.problem.program.model.label_name(label),
                fires_in,
                refused_in,
                conditions,
                has_more,
                example,
            })
        };
        self.controllable().map(restriction).collect()
    }

    fn sizes_by_level(&self) -> Result<Vec<(f64, Size)>> {
        let lowest = self.closed_loop(&self.layers[0])?;
        let mut layers: Vec<&Layer> = self
            .layers
            .iter()
            .rev()
            .filter(|layer| layer.states.meets(&self.system.start))
            .collect();
        layers.dedup_by(|lower, higher| higher.states.covers(&(&lower.states & lowest)));
        let shown = layers.iter().step_by(layers.len().div_ceil(LEVELS_SHOWN).max(1));
        shown.map(|layer| Ok((layer.grade, self.size(layer)?))).collect()
    }
}

impl OnSets<'_> {
    fn controllable(&self) -> impl Iterator<Item = (usize, Label)> {
        let steps =
            (0..self.system.channels.len()).filter(|&step| self.system.is_controllable(step));
        steps.filter_map(|step| Some((step, self.system.channels[step].first().label()?)))
    }

    fn size(&self, layer: &Layer) -> Result<Size> {
        if let Some(size) = layer.size.get() {
            return Ok(size.clone());
        }
        let (system, states) = (&self.system, self.closed_loop(layer)?);
        let edges = (0..self.moves.len()).map(|step| {
            let firing = &(states & &system.fires(step)) & &system.steps[step].allowed;
            let taken = if system.is_controllable(step) {
                &firing & &self.moves[step].follow(&layer.states, Way::Backwards)
            } else {
                firing
            };
            taken.count(system.vars.len() + system.choices(step))
        });
        let size =
            Size { states: Count(states.count(system.vars.len())), edges: Count(edges.sum()) };
        system.sets.check()?;
        Ok(layer.size.get_or_init(|| size).clone())
    }

    fn grade_of(&self, state: &Point) -> f64 {
        self.layers
            .iter()
            .rfind(|layer| layer.states.contains(state))
            .map_or(0.0, |layer| layer.grade)
    }

    fn some(&self, states: &Set) -> Result<Point> {
        self.system.sets.check()?;
        Ok(states.first().ok_or(CutOff::Share)?)
    }

    /// Each step comes with the state that it leaves, which has its input too.
    fn trace(&self, steps: &[(usize, Point)], skipped: usize) -> Vec<String> {
        let system = &self.system;
        let stimulus = |(step, point): &(usize, Point)| {
            system.channels.get(*step).map(|channel| &channel.0[0][system.choice(*step, point)])
        };
        system.sides[0].machine.trace(steps.iter().map(stimulus), skipped)
    }

    fn example(
        &self,
        history: &mut History<'_>,
        step: usize,
        refusing: &Set,
    ) -> Result<Option<Example>> {
        let Some(mut path) = history.path_to(refusing)? else { return Ok(None) };
        let (trace, machine) = (self.trace(&path.steps, 0), &self.system.sides[0].machine);
        let marking = machine.marking_text(&self.system.packed(0, &path.end));
        let next =
            self.some(&self.moves[step].follow(&self.system.only(&path.end), Way::Forwards))?;
        path.steps.push((step, path.end));
        Ok(Some(Example {
            trace,
            marking,
            permit: self.grade_of(&next),
            reason: self.reason(path.steps, next)?,
        }))
    }

    /// Why the state that some steps lead to has no higher grade.
    fn reason(&self, mut steps: Vec<(usize, Point)>, state: Point) -> Result<Reason> {
        let (system, skipped) = (&self.system, steps.len());
        let Flaw { requirement, failing, lost } =
            self.flaws.iter().find(|flaw| flaw.lost.contains(&state)).ok_or(CutOff::Share)?;
        let forced: Vec<usize> = self.uncontrollable().collect();
        let mut history = History::new(
            system.only(&state),
            forced.iter().map(|&step| &self.moves[step]),
            Some(lost),
            &system.vars,
        );
        let path = history.path_to(failing)?.ok_or(CutOff::Share)?;
        steps.extend(path.steps.into_iter().map(|(index, point)| (forced[index], point)));
        let (machine, end) = (&system.sides[0].machine, system.packed(0, &path.end));
        let is_broken = |claim: &Claim| {
            claim.demand == Demand::Never && !degree::is_positive(machine.merit(&end, claim))
        };
        let requirement = requirement
            .or_else(|| machine.program.claims.iter().position(is_broken))
            .ok_or(CutOff::Share)?;
        Ok(Reason::new(self.trace(&steps, skipped), machine, &end, requirement))
    }
}
