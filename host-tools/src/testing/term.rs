//! Expressions in `f64`, made once and worked out many times. NaN stands for no value.

use std::cell::RefCell;

use super::history::History;
use super::view::View;
use crate::base::degree::FULL_SCALE;
use crate::base::exact;
use crate::model::Model;
use crate::model::formula::Formula;
use crate::model::operation::{DEGREE_PARTS, Kind, Operation, degree_parts};
use crate::model::sum::{Comparison, Quantity, Relation, Sum};
use crate::model::world::{Function, Outer};

pub(super) enum Term {
    Variable(usize),
    Output(usize),
    Place(usize),
    Word(usize),
    Held(usize),
    State(usize),
    Time,
    Fired(Vec<usize>),
    /// A number, and terms with their factors.
    Sum(f64, Vec<(f64, Self)>),
    /// Sides that are no further apart than this are equal.
    Compare(Box<[Self; 2]>, Relation, f64),
    /// By these seconds.
    Delay(Box<Self>, f64),
    Before {
        inner: Box<Self>,
        at_first: f64,
    },
    Apply(Operator, Vec<Self>),
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Product,
    Quotient,
    Least,
    Greatest,
    If,
    Interpolate,
    Thousandths,
    Known,
    Noise,
    Function(Function),
}

/// All that a term can ask for.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub(super) view: &'a View,
    pub(super) states: &'a [f64],
    pub(super) seconds: f64,
    /// Where the past has a jump, this says which side of it is meant: a tiny time, added to the moment.
    pub(super) lean: f64,
    pub(super) history: &'a History,
    pub(super) before: Option<&'a View>,
    /// The milliseconds that each `held` still lacks, if it is counting.
    pub(super) helds: &'a [Option<u32>],
    pub(super) fired: &'a [bool],
    pub(super) noise: Option<&'a RefCell<fastrand::Rng>>,
}

impl<'a> Scene<'a> {
    pub(super) fn of(view: &'a View, history: &'a History) -> Self {
        Self {
            view,
            history,
            states: &[],
            seconds: 0.0,
            lean: 0.0,
            before: None,
            helds: &[],
            fired: &[],
            noise: None,
        }
    }
}

impl Term {
    pub(super) fn of_sum(model: &Model, sum: &Sum) -> Self {
        let named = sum.terms.iter().map(|(factor, name)| {
            (
                factor,
                match *name {
                    Quantity::Variable(at) => Self::Variable(at),
                    Quantity::Output(at) => Self::Output(at),
                },
            )
        });
        let operations =
            sum.operations.iter().map(|(factor, own)| (factor, Self::of_operation(model, own)));
        let mut terms: Vec<(f64, Self)> =
            named.chain(operations).map(|(factor, term)| (exact::float(factor), term)).collect();
        match (exact::float(&sum.constant), &terms[..]) {
            (0.0, [(1.0, _)]) => terms.remove(0).1,
            (constant, _) => Self::Sum(constant, terms),
        }
    }

    fn of_operation(model: &Model, Operation { kind, arguments }: &Operation) -> Self {
        let mut each: Vec<Self> = arguments.iter().map(|sum| Self::of_sum(model, sum)).collect();
        let operator = match *kind {
            Kind::Product => Operator::Product,
            Kind::Quotient => Operator::Quotient,
            Kind::Least => Operator::Least,
            Kind::Greatest => Operator::Greatest,
            Kind::Interpolate => Operator::Interpolate,
            Kind::If(ref condition, _) => {
                each.push(Self::of_formula(model, condition));
                Operator::If
            }
            Kind::Degree { word, .. } => {
                each.push(Self::Word(word));
                Operator::Thousandths
            }
            Kind::Before => {
                return Self::Before { inner: each.remove(0).into(), at_first: f64::NAN };
            }
            Kind::Nothing => return Self::Sum(f64::NAN, Vec::new()),
            Kind::Outer(Outer::Function(function)) => Operator::Function(function),
            Kind::Outer(Outer::Noise) => Operator::Noise,
            Kind::Outer(Outer::State(state, _)) => return Self::State(state),
            Kind::Outer(Outer::Time) => return Self::Time,
            Kind::Outer(Outer::Output(output)) => return Self::Output(output),
            Kind::Outer(Outer::Delay(ms)) => {
                return Self::Delay(each.remove(0).into(), f64::from(ms) / 1e3);
            }
            Kind::Outer(Outer::Fired(transition)) => return Self::Fired(vec![transition]),
            Kind::Outer(Outer::Emitted(command)) => {
                return Self::Fired(
                    (0..model.transitions.len())
                        .filter(|&at| model.transitions[at].emits.contains(&command))
                        .collect(),
                );
            }
        };
        Self::Apply(operator, each)
    }

    pub(super) fn of_formula(model: &Model, formula: &Formula) -> Self {
        let joined = |operator, unit: f64, terms: &mut dyn Iterator<Item = Self>| {
            Self::Apply(operator, terms.chain([Self::Sum(unit, Vec::new())]).collect())
        };
        let inner = |formula: &Formula| Self::of_formula(model, formula);
        match *formula {
            Formula::Place(place) => Self::Place(place),
            Formula::Group(group) => joined(
                Operator::Greatest,
                0.0,
                &mut model.groups[group].members.iter().copied().map(Self::Place),
            ),
            Formula::Word(word) => Self::Word(word),
            Formula::Compare(ref comparison) => Self::of_comparison(model, comparison),
            Formula::Known(variable) => {
                Self::Apply(Operator::Known, vec![Self::Variable(variable)])
            }
            Formula::HasValue(ref sum) => {
                Self::Apply(Operator::Known, vec![Self::of_sum(model, sum)])
            }
            Formula::Before(ref own) => Self::Before { inner: inner(own).into(), at_first: 0.0 },
            Formula::Held(held) => Self::Held(held),
            Formula::Not(ref own) => Self::Sum(1.0, vec![(-1.0, inner(own))]),
            Formula::And(ref terms) => joined(Operator::Least, 1.0, &mut terms.iter().map(inner)),
            Formula::Or(ref terms) => joined(Operator::Greatest, 0.0, &mut terms.iter().map(inner)),
        }
    }

    /// A variable's value is a decimal, which `f64` only nears, and an output has 16 bits.
    fn of_comparison(model: &Model, Comparison { left, relation, right }: &Comparison) -> Self {
        let (sides, mut slack) = ([left, right].map(|sum| Self::of_sum(model, sum)), 0.0_f64);
        sides.iter().for_each(|side| {
            side.for_each(&mut |term| match *term {
                Self::Variable(at) => {
                    slack = model.variables[at]
                        .universe
                        .ends()
                        .iter()
                        .fold(slack, |most, end| most.max(end.abs() * 1e-12))
                }
                Self::Output(at) => {
                    slack = slack.max(
                        (model.outputs[at].range[1] - model.outputs[at].range[0]) * 0.75
                            / FULL_SCALE,
                    )
                }
                _ => {}
            })
        });
        Self::Compare(sides.into(), *relation, slack)
    }

    pub(super) fn for_each<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Sum(_, terms) => terms.iter().for_each(|(_, term)| term.for_each(visit)),
            Self::Compare(sides, ..) => sides.iter().for_each(|term| term.for_each(visit)),
            Self::Delay(inner, _) | Self::Before { inner, .. } => inner.for_each(visit),
            Self::Apply(_, terms) => terms.iter().for_each(|term| term.for_each(visit)),
            _ => {}
        }
    }

    /// How far back each `delay` in it looks, with those around it.
    pub(super) fn delays(&self) -> Vec<f64> {
        let mut all = Vec::new();
        self.for_each(&mut |term| {
            if let Self::Delay(inner, seconds) = term {
                all.extend([0.0].into_iter().chain(inner.delays()).map(|more| seconds + more));
            }
        });
        all
    }

    pub(super) fn holds(&self, scene: &Scene<'_>) -> bool {
        self.value(scene) >= 0.5 - 1e-9
    }

    pub(super) fn value(&self, scene: &Scene<'_>) -> f64 {
        match *self {
            Self::Variable(at) => scene.view.values[at],
            Self::Output(at) => scene.view.outputs[at],
            Self::Place(at) => scene.view.marking[at],
            Self::Word(at) => scene.view.words[at],
            Self::Held(at) => f64::from(scene.helds[at] == Some(0)),
            Self::State(at) => scene.states[at],
            Self::Time => scene.seconds,
            Self::Fired(ref any) => f64::from(any.iter().any(|&at| scene.fired[at])),
            Self::Sum(constant, ref terms) => terms
                .iter()
                .fold(constant, |total, (factor, term)| total + factor * term.value(scene)),
            Self::Compare(ref sides, relation, slack) => {
                let [left, right] = [sides[0].value(scene), sides[1].value(scene)];
                let is_near =
                    (left - right).abs() <= slack.max(left.abs().min(right.abs()) * 1e-12);
                let order = if is_near {
                    Some(std::cmp::Ordering::Equal)
                } else {
                    left.partial_cmp(&right)
                };
                f64::from(order.is_some_and(|order| relation.holds(order)))
            }
            Self::Delay(ref inner, seconds) => {
                scene.history.look(scene, seconds, |then| inner.value(then))
            }
            Self::Before { ref inner, at_first } => {
                scene.before.map_or(at_first, |view| inner.value(&Scene { view, ..*scene }))
            }
            Self::Apply(operator, ref terms) => operator.apply(terms, scene),
        }
    }
}

impl Operator {
    fn apply(self, terms: &[Term], scene: &Scene<'_>) -> f64 {
        let at = |index: usize| terms[index].value(scene);
        let extreme = |pick: fn(f64, f64) -> f64| {
            (1..terms.len())
                .map(at)
                .fold(at(0), |a, b| if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) })
        };
        match self {
            Self::Product => at(0) * at(1),
            Self::Quotient => Some(at(1))
                .filter(|&divisor| divisor != 0.0)
                .map_or(f64::NAN, |divisor| at(0) / divisor),
            Self::Least => extreme(f64::min),
            Self::Greatest => extreme(f64::max),
            Self::If => at(usize::from(!terms[2].holds(scene))),
            Self::Interpolate => interpolated(&(0..terms.len()).map(at).collect::<Vec<_>>()),
            Self::Thousandths => degree_parts(at(0)) as f64 / DEGREE_PARTS as f64,
            Self::Known => f64::from(!at(0).is_nan()),
            Self::Noise => {
                at(0) * scene.noise.map_or(0.0, |random| gaussian(&mut random.borrow_mut()))
            }
            Self::Function(Function::Pow) => libm::pow(at(0), at(1)),
            Self::Function(function) => {
                [libm::exp, libm::log, libm::sqrt, libm::sin, libm::cos][function as usize](at(0))
            }
        }
    }
}

/// Of x, the xs and the ys.
fn interpolated(all: &[f64]) -> f64 {
    let (x, (xs, ys)) = (all[0], all[1..].split_at(all.len() / 2));
    match xs.iter().position(|&own| x < own) {
        _ if all.iter().any(|own| own.is_nan()) => f64::NAN,
        Some(0) => ys[0],
        Some(k) => ys[k - 1] + (ys[k] - ys[k - 1]) * (x - xs[k - 1]) / (xs[k] - xs[k - 1]),
        None => ys[ys.len() - 1],
    }
}

/// By the method of Box and Muller.
pub(crate) fn gaussian(random: &mut fastrand::Rng) -> f64 {
    libm::sqrt(-2.0 * libm::log(1.0 - random.f64()))
        * libm::cos(std::f64::consts::TAU * random.f64())
}
