//! Integrates a plant's states, and a test's cost, across a stretch in which the controller holds still.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use ivp::dense::{DenseSegment, StepInterpolant};
use ivp::ivp::FirstOrderSystem;
use ivp::matrix::MatrixStorage;
use ivp::methods::{DOPRI5, RADAU, Tolerance};
use ivp::solout::{ControlFlag, SolOut};
use ivp::status::Status;

use super::history::{History, Piece};
use super::term::{Scene, Term};
use super::view::View;
use crate::model::Model;
use crate::model::sum::Sum;
use crate::model::world::Plant;

/// For each step, so that thousands of them stay within a millionth.
const RELATIVE_ERROR: f64 = 1e-9;
const ABSOLUTE_ERROR: f64 = 1e-12;
/// A cost is often not smooth, and is only ever compared with another.
const COST_ERROR: f64 = 1e-8;
/// Far less than a millisecond, and far more than the rounding of a time.
pub(super) const LEAN: f64 = 1e-7;

pub(super) struct Dynamics<'m> {
    plant: &'m Plant,
    /// That of each state, and then the cost.
    rates: Vec<Term>,
    /// The states, and then the cost so far.
    pub(super) values: Vec<f64>,
    pub(super) history: History,
    /// How far back the rates look, and how far anything does.
    delays: Vec<f64>,
    memory: f64,
    /// When stretches began. What the controller changed then reaches the rates one delay later.
    starts: std::collections::VecDeque<f64>,
    is_stiff: bool,
}

/// Why the plant cannot go on, and when.
pub(super) type Fault = (String, f64);

/// Is shown the states at some moments within a stretch.
pub(super) type Observer<'a> = &'a mut dyn FnMut(f64, &[f64], &History);

struct Stretch<'a> {
    rates: &'a [Term],
    scene: Scene<'a>,
    length: f64,
    within_range: RefCell<Vec<f64>>,
    /// The latest rate that had no finite value, and that.
    faulty: Cell<Option<(usize, f64)>>,
}

impl FirstOrderSystem for Stretch<'_> {
    fn derivative(&self, passed: f64, values: &[f64], rates: &mut [f64]) {
        let (ranges, mut states) = (&self.scene.history.ranges, self.within_range.borrow_mut());
        states
            .iter_mut()
            .zip(values)
            .zip(ranges)
            .for_each(|((own, value), &[low, high])| *own = value.clamp(low, high));
        let lean = if 2.0 * passed < self.length { LEAN } else { -LEAN };
        let scene =
            Scene { states: &states, seconds: self.scene.seconds + passed, lean, ..self.scene };
        for (index, (rate, term)) in rates.iter_mut().zip(self.rates).enumerate() {
            *rate = term.value(&scene);
            if !rate.is_finite() && values.iter().all(|value| value.is_finite()) {
                self.faulty.set(Some((index, *rate)));
            }
            if ranges.get(index).is_some_and(|&[low, high]| {
                values[index] <= low && *rate < 0.0 || values[index] >= high && *rate > 0.0
            }) {
                *rate = 0.0;
            }
        }
    }
}

/// How far the solver has come.
struct Progress<'a> {
    ranges: &'a [[f64; 2]],
    /// The length of a step that was not taken, because a state left its range within it.
    strayed: Option<f64>,
    passed: f64,
    values: Vec<f64>,
    curves: Option<Vec<DenseSegment>>,
}

impl Progress<'_> {
    /// A long step can pass over a limit and back, between the points at which it asks for the rates.
    fn strays(&self, curve: &StepInterpolant<'_>, end: f64) -> bool {
        const POINTS: u8 = 16;
        let (length, is_limited) = (end - self.passed, |own: &[f64; 2]| own[0].is_finite());
        if length < 10.0 * LEAN || !self.ranges.iter().any(is_limited) {
            return false;
        }
        let mut values = self.values.clone();
        (1..POINTS).any(|point| {
            curve.interpolate(
                self.passed + length * f64::from(point) / f64::from(POINTS),
                &mut values,
            );
            values.iter().zip(self.ranges).any(|(&value, &[low, high])| {
                (value - value.clamp(low, high)).abs()
                    > 100.0 * RELATIVE_ERROR * value.abs().max(1.0)
            })
        })
    }
}

impl SolOut for Progress<'_> {
    fn solout(
        &mut self,
        _: f64,
        passed: &mut f64,
        values: &mut [f64],
        curve: Option<&StepInterpolant<'_>>,
    ) -> ControlFlag {
        if values.iter().any(|value| !value.is_finite()) {
            return ControlFlag::Interrupt;
        }
        if curve.is_some_and(|curve| self.strays(curve, *passed)) {
            self.strayed = Some(*passed - self.passed);
            return ControlFlag::Interrupt;
        }
        self.passed = *passed;
        self.values.copy_from_slice(values);
        self.curves.iter_mut().for_each(|all| all.extend(curve.map(StepInterpolant::to_segment)));
        ControlFlag::Continue
    }
}

impl<'m> Dynamics<'m> {
    /// `memory` is how far back anything else looks.
    pub(super) fn new(model: &Model, plant: &'m Plant, cost: Option<&Sum>, memory: f64) -> Self {
        let none = Sum::default();
        let rates = plant.states.iter().map(|state| &state.rate).chain([cost.unwrap_or(&none)]);
        let rates: Vec<Term> = rates.map(|sum| Term::of_sum(model, sum)).collect();
        let delays: Vec<f64> = rates.iter().flat_map(Term::delays).collect();
        let ranges = plant
            .states
            .iter()
            .map(|state| state.range.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]))
            .collect();
        Self {
            values: plant.states.iter().map(|state| state.initial).chain([0.0]).collect(),
            history: History { ranges, ..History::default() },
            memory: delays.iter().copied().fold(memory, f64::max),
            starts: Default::default(),
            is_stiff: false,
            plant,
            rates,
            delays,
        }
    }

    pub(super) fn advance(
        &mut self,
        view: &View,
        [mut from, to]: [f64; 2],
        mut observer: Option<Observer<'_>>,
    ) -> Result<(), Fault> {
        let is_still =
            self.rates.iter().all(|rate| matches!(rate, Term::Sum(0.0, terms) if terms.is_empty()));
        if is_still && self.memory == 0.0 && observer.is_none() {
            return Ok(());
        }
        let kept = (self.memory > 0.0).then(|| Rc::new(view.clone()));
        if let Some(kept) = kept.as_ref().filter(|_| self.history.pieces.is_empty()) {
            // Before the start, all is as it was at the start.
            let curve =
                DenseSegment::new(self.values.clone(), 0.0, 0.0, |_, values, start, _, _| {
                    values.copy_from_slice(start)
                });
            self.history.pieces.push_back(Piece { origin: from, curve, view: kept.clone() });
        }
        self.history.forget_before(from - self.memory - 1e-3);
        self.starts.retain(|start| start + self.memory > from);
        self.starts.extend(self.delays.first().map(|_| from));
        let mut horizon = to;
        while to - from > LEAN {
            // The past must be known for the whole of a piece, and have no jump within it.
            let arrival = |delay: &f64| {
                let next = self.starts.partition_point(|start| start + delay <= from + LEAN);
                self.starts.get(next).map_or(from, |start| start.min(from)) + delay
            };
            let until = self
                .delays
                .iter()
                .map(arrival)
                .filter(|&until| until < to - LEAN)
                .fold(horizon, f64::min);
            let (curves, strayed) =
                self.solve(view, [from, until], kept.is_some() || observer.is_some())?;
            for curve in curves {
                if let Some(observe) = &mut observer {
                    self.show(&curve, from, observe);
                }
                self.history.pieces.extend(kept.clone().map(|view| Piece {
                    origin: from,
                    curve,
                    view,
                }));
            }
            (from, horizon) =
                strayed.map_or((until, to), |[start, length]| (start, start + length / 2.0));
        }
        Ok(())
    }

    fn show(&self, curve: &DenseSegment, origin: f64, observe: Observer<'_>) {
        const POINTS: u8 = 4;
        let ((start, end), mut values) = (curve.bounds(), self.values.clone());
        for point in 1..=POINTS {
            let passed = start + (end - start) * f64::from(point) / f64::from(POINTS);
            curve.interpolate(passed, &mut values);
            values
                .iter_mut()
                .zip(&self.history.ranges)
                .for_each(|(own, &[low, high])| *own = own.clamp(low, high));
            observe(origin + passed, &values, &self.history);
        }
    }

    /// By Dormand and Prince's method, or by Radau's where the other needs too many steps. It stops
    /// short of a step that strays, and then gives that one's start and length too.
    fn solve(
        &mut self,
        view: &View,
        [from, to]: [f64; 2],
        keeps_curves: bool,
    ) -> Result<(Vec<DenseSegment>, Option<[f64; 2]>), Fault> {
        const FEW_STEPS: usize = 300;
        const MOST_STEPS: usize = 100_000;
        let (length, count) = (to - from, self.plant.states.len());
        let scene = Scene { seconds: from, ..Scene::of(view, &self.history) };
        let stretch = Stretch {
            rates: &self.rates,
            scene,
            length,
            within_range: vec![0.0; count].into(),
            faulty: None.into(),
        };
        let mut progress = Progress {
            ranges: &self.history.ranges,
            strayed: None,
            passed: 0.0,
            values: self.values.clone(),
            curves: keeps_curves.then(Vec::new),
        };
        let errors = |error: f64| {
            Tolerance::Vector(std::iter::repeat_n(error, count).chain([COST_ERROR]).collect())
        };
        let tries = [(false, FEW_STEPS), (true, MOST_STEPS / 5), (false, MOST_STEPS)];
        let mut is_done = false;
        for (is_implicit, max_steps) in tries.into_iter().skip(self.is_stiff.into()) {
            let (start, values, told) =
                (progress.passed, progress.values.clone(), Some(&mut progress));
            let (relative, absolute) = (errors(RELATIVE_ERROR), errors(ABSOLUTE_ERROR));
            let result = match is_implicit {
                true => {
                    RADAU { max_steps, mass_storage: MatrixStorage::Identity, ..RADAU::default() }
                        .solve(&stretch, start, &values, length, relative, absolute, told)
                }
                false => {
                    DOPRI5 { max_steps, first_step: Some(length - start), ..DOPRI5::default() }
                        .solve(&stretch, start, &values, length, relative, absolute, told)
                }
            };
            is_done = result.as_ref().is_ok_and(|result| result.status == Status::Success);
            if progress.strayed.is_some() {
                is_done = true;
                break;
            }
            if is_done {
                self.is_stiff =
                    is_implicit && result.is_ok_and(|result| result.steps.total < FEW_STEPS / 3);
                break;
            }
        }
        let faulty = stretch.faulty.get();
        self.values = progress.values;
        self.values
            .iter_mut()
            .zip(&self.history.ranges)
            .for_each(|(own, &[low, high])| *own = own.clamp(low, high));
        if is_done {
            Ok((
                progress.curves.unwrap_or_default(),
                progress.strayed.map(|length| [from + progress.passed, length]),
            ))
        } else {
            Err((self.fault(faulty), from + progress.passed))
        }
    }

    fn fault(&self, faulty: Option<(usize, f64)>) -> String {
        /// Where a state that is running away has stopped the solver.
        const HUGE: f64 = 1e9;
        let states = &self.plant.states;
        let largest = (0..states.len())
            .max_by(|&a, &b| self.values[a].abs().total_cmp(&self.values[b].abs()));
        match (largest.filter(|&at| self.values[at].abs() > HUGE), faulty) {
   (Some(state), _) => format!("`{}` becomes infinite", states[state].name),
   (_, Some((index, rate))) => {
    let subject = states.get(index).map_or("the cost".to_owned(), |state| format!("the rate of `{}`", state.name));
    format!("{subject} {}", if rate.is_nan() { "has no value" } else { "is infinite" })
   }
   _ => "the plant cannot be integrated to its accuracy: a rate may be switching back and forth without end".to_owned(),
  }
    }
}
