//! Whether two controllers behave alike: the same outputs, and the same places where they share a name.

mod forms;
mod on_sets;

use super::nets::language::{self, Difference};
use super::supervisor;
use crate::base::cut_off::CutOff;
use crate::base::degree;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::options::Options;
use crate::base::text::{Located, format_duration};
use crate::model::sample::NONE;
use crate::model::{Model, Variable};
use crate::program::Program;
use crate::reference::Controller;
use crate::verify::prover::Prover;
use crate::verify::supervisor::Supervisor;
use on_sets::{Outcome, compare};

pub(crate) fn difference(models: [&Model; 2], options: &Options) -> Result<Option<Difference>> {
    match in_behaviour(models, options) {
        Ok(None) => Ok(in_units(models)),
        Err(error) if error.kind() == ErrorKind::Limit => in_units(models).map(Some).ok_or(error),
        found => found,
    }
}

/// All that decides how a model behaves, with its constants and definitions written out.
fn logic(model: &Model) -> String {
    let (name, description, requirements, assumptions, allowed, plants, tests) = Default::default();
    crate::read::formats::to_toml(&Model {
        name,
        description,
        requirements,
        assumptions,
        allowed,
        plants,
        tests,
        ..model.clone()
    })
}

/// The first command that is not given by both, and for each whether it is.
fn in_commands<'m>(
    [a, b]: &[Vec<&'m Located<String>>; 2],
) -> Option<(&'m Located<String>, [f64; 2])> {
    let same = a.iter().zip(b).take_while(|(a, b)| a.value == b.value).count();
    a.get(same).map(|&own| (own, [1.0, 0.0])).or(b.get(same).map(|&own| (own, [0.0, 1.0])))
}

/// What makes firmware pass or get other integers for the same values.
fn in_units([a, b]: [&Model; 2]) -> Option<Difference> {
    let variables = a.variables.iter().filter_map(|own| {
        let other = b.variables.iter().find(|other| other.name.value == own.name.value)?;
        Some([
            (&own.name, "scale", [own.scale, other.scale]),
            (&own.name, "offset", [own.offset, other.offset]),
        ])
    });
    let outputs = a.outputs.iter().filter_map(|own| {
        let other = b.outputs.iter().find(|other| other.name.value == own.name.value)?;
        Some([0, 1].map(|end| (&own.name, "range", [own.range[end], other.range[end]])))
    });
    let (name, key, degrees) = variables.chain(outputs).flatten().find(|(.., [a, b])| a != b)?;
    Some(Difference { trace: Vec::new(), degrees, subject: Some(format!("{name}.{key}")) })
}

fn in_behaviour([a, b]: [&Model; 2], options: &Options) -> Result<Option<Difference>> {
    if a.is_plain() || b.is_plain() {
        return language::difference(a, b, options);
    }
    let programs = [Program::lower(a)?, Program::lower(b)?];
    let supervisors = [
        supervisor::in_force(&programs[0], options)?,
        supervisor::in_force(&programs[1], options)?,
    ];
    let prover = |side: usize| Prover::new(&programs[side], supervisors[side].as_ref(), options);
    let pair = Pair::new([a, b], supervisors.each_ref().map(Option::as_ref))?;
    if let Some(at_start) = pair.replay(&[]) {
        return Ok(Some(at_start));
    }
    if let Some(form) = pair.unlisted_form() {
        if logic(a) == logic(b) {
            return Ok(None);
        }
        let error = Error::new(format!(
            "cannot tell whether the two are equal: no inputs were found that part them, but with {form} only the same program counts as a proof"
        ));
        return pair.wander(&[]).map(Some).ok_or(error.with_kind(ErrorKind::Limit));
    }
    let (provers, mut lead) = ([prover(0)?, prover(1)?], Vec::new());
    // How the outputs are worked out is enough for most refactorings, and far cheaper than their values.
    let is_exact = pair.has_fuzzy_places();
    for way in [[is_exact, true], [false, false], [true, false]]
        .into_iter()
        .filter(|way| way[0] >= is_exact)
    {
        match compare(&pair, provers, way) {
            Ok(Outcome::Same) => return Ok(None),
            Ok(Outcome::MayDiffer(trace)) => lead = trace,
            Err(cut_off) => return pair.wander(&lead).map(Some).ok_or_else(|| cut_off.into()),
        }
        if let Some(found) = pair.replay(&lead).or_else(|| pair.wander(&lead)) {
            return Ok(Some(found));
        }
        CutOff::check_time(options)?;
    }
    let error = Error::new(
        "cannot tell whether the two are equal: they work out an output in different ways, but no inputs were found that give it different values",
    );
    Err(error.with_kind(ErrorKind::Limit))
}

pub(super) struct Pair<'m> {
    pub(super) models: [&'m Model; 2],
    supervisors: [Option<&'m Supervisor>; 2],
    /// The models' own places that share a name, and their outputs.
    pub(super) places: Vec<[usize; 2]>,
    pub(super) outputs: Vec<[usize; 2]>,
}

impl<'m> Pair<'m> {
    fn new(
        models @ [a, b]: [&'m Model; 2],
        supervisors: [Option<&'m Supervisor>; 2],
    ) -> Result<Self> {
        let find =
            |model: &Model, name: &str| model.outputs.iter().position(|of| of.name.value == name);
        let outputs = a.outputs.iter().chain(&b.outputs).map(|of| {
            match models.map(|model| find(model, &of.name.value)) {
                [Some(first), Some(second)] => Ok([first, second]),
                _ => Err(of
                    .name
                    .span
                    .error(format!("the two differ: only one has the output `{}`", of.name))
                    .with_kind(ErrorKind::Refused)),
            }
        });
        let outputs = crate::program::sorted(outputs.collect::<Result<Vec<_>>>()?);
        let own = |model: &'m Model| (0..).zip(&model.places).filter(|(_, of)| of.output.is_none());
        let places = own(a).filter_map(|(first, of)| {
            Some([first, own(b).find(|(_, other)| other.name.value == of.name.value)?.0])
        });
        Ok(Self { models, supervisors, places: places.collect(), outputs })
    }

    /// What decision diagrams cannot compare.
    fn unlisted_form(&self) -> Option<&'static str> {
        self.models
            .iter()
            .find_map(|model| model.unlisted_form.or(model.commands.first().map(|_| "a command")))
    }

    /// A stored or derived variable of both whose values differ. Such a model's firmware reads those too.
    fn in_values(&self, [a, b]: &[Controller<'m>; 2]) -> Option<(&'m Located<String>, [f64; 2])> {
        let own = self.models[0].variables.iter().zip(a.values()).filter(|(of, _)| {
            of.source != crate::model::Source::Input && self.unlisted_form().is_some()
        });
        let others = b.values();
        own.filter_map(|(of, value)| {
            let other = self.models[1]
                .variables
                .iter()
                .position(|other| other.name.value == of.name.value)?;
            (value != others[other])
                .then(|| (&of.name, [value, others[other]].map(|own| own.unwrap_or(f64::NAN))))
        })
        .next()
    }

    fn has_fuzzy_places(&self) -> bool {
        self.models
            .iter()
            .flat_map(|model| &model.places)
            .any(|of| !of.crisp && of.output.is_none())
    }

    /// Whether two values of a pair of outputs count as different.
    pub(super) fn are_apart(&self, output: usize, [a, b]: [f64; 2]) -> bool {
        let [low, high] = self.models[0].outputs[output].range;
        // A centroid is integrated numerically.
        let tolerance = if self.models[0].outputs[output].has_words() { 1e-6 } else { 1e-9 };
        (a - b).abs() > tolerance * (high - low)
    }

    /// The first difference along some inputs, on the reference engine.
    fn replay(&self, trace: &[String]) -> Option<Difference> {
        let mut sides = self.models.map(Controller::new);
        let mut given: [Vec<&Located<String>>; 2] = Default::default();
        for taken in 0..=trace.len() {
            let both = |value: &dyn Fn(usize) -> f64| [value(0), value(1)];
            let places =
                self.places.iter().map(|at| (at[0], both(&|side| sides[side].marking()[at[side]])));
            let mut places = places
                .filter(|(_, [a, b])| !degree::equal(*a, *b))
                .map(|(at, values)| (&self.models[0].places[at].name, values));
            let values = sides.each_ref().map(Controller::outputs);
            let outputs =
                self.outputs.iter().map(|at| (at[0], both(&|side| values[side][at[side]])));
            let mut outputs = outputs
                .filter(|&(at, values)| self.are_apart(at, values))
                .map(|(at, values)| (&self.models[0].outputs[at].name, values));
            if let Some((name, degrees)) = places
                .next()
                .or_else(|| outputs.next())
                .or_else(|| self.in_values(&sides))
                .or_else(|| in_commands(&given))
            {
                return Some(Difference {
                    trace: trace[..taken].to_vec(),
                    degrees,
                    subject: Some(name.value.clone()),
                });
            }
            for ((side, supervisor), given) in
                sides.iter_mut().zip(self.supervisors).zip(&mut given)
            {
                given.clear();
                let Ok(input) = side.model.vocabulary().parse(trace.get(taken)?) else { continue };
                if supervisor.is_none_or(|of| of.allows(of.permit(side, &input))) {
                    let model = side.model;
                    given.extend(
                        side.step(&input)
                            .into_iter()
                            .flat_map(|at| &model.transitions[at].emits)
                            .map(|&at| &model.commands[at]),
                    );
                }
            }
        }
        None
    }

    /// Tries seeded inputs after those that lead near a difference, and then leaves out all that it can.
    fn wander(&self, lead: &[String]) -> Option<Difference> {
        const WALKS: usize = 200;
        const LENGTH: usize = 24;
        let (model, mut rng) = (self.models[0], fastrand::Rng::with_seed(0));
        let labels: Vec<String> =
            model.vocabulary().labels().map(|label| model.label_name(label)).collect();
        let inputs: Vec<_> = model.variables.iter().filter(|of| of.is_input()).collect();
        let reading = |of: &Variable, rng: &mut fastrand::Rng| match of.may_fail && rng.u8(..8) == 0
        {
            true => format!("{}={NONE}", of.name),
            false => format!("{}={}", of.name, of.universe.text(rng.usize(..of.universe.len()))),
        };
        let lengths: Vec<u32> = self
            .models
            .iter()
            .filter(|own| own.unlisted_form.is_some())
            .flat_map(|own| own.times())
            .collect();
        let mut input = || match rng.usize(..=labels.len() + inputs.len()) {
            at if at < labels.len() => labels[at].clone(),
            at if let Some(of) = inputs.get(at - labels.len()) => {
                match of.sample.map(|at| &model.samples[at]) {
                    Some(sample) => {
                        let each: Vec<String> = sample
                            .variables
                            .iter()
                            .map(|&at| reading(&model.variables[at], &mut rng))
                            .collect();
                        format!("{}:{}", sample.name, each.join(","))
                    }
                    None => reading(of, &mut rng),
                }
            }
            _ if !lengths.is_empty() && rng.bool() => {
                format!("+{}", format_duration(lengths[rng.usize(..lengths.len())].min(60_000)))
            }
            _ => format!("+{}", format_duration(1 << rng.u32(..10))),
        };
        let walks = WALKS * LENGTH / (LENGTH + lead.len());
        let mut found = (0..walks).find_map(|_| {
            self.replay(
                &lead
                    .iter()
                    .cloned()
                    .chain(std::iter::repeat_with(&mut input).take(LENGTH))
                    .collect::<Vec<_>>(),
            )
        })?;
        for spared in (lead.len()..found.trace.len()).rev() {
            let fewer = found
                .trace
                .iter()
                .enumerate()
                .filter(|&(at, _)| at != spared)
                .map(|(_, input)| input.clone());
            found = self.replay(&fewer.collect::<Vec<_>>()).unwrap_or(found);
        }
        Some(found)
    }
}
