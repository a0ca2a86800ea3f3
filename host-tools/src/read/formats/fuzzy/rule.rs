//! A rule, and the transitions that it becomes.

use std::rc::Rc;

use super::operators::Block;
use super::words::Words;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::text::Span;
use crate::model::SAMPLE;
use crate::model::shape::Hedge;
use crate::read::builder::{Name, Transition};

/// A variable's term under hedges, innermost first.
#[derive(Clone)]
pub(super) struct Proposition {
    pub(super) variable: usize,
    /// `None` matches anything.
    pub(super) term: Option<usize>,
    pub(super) hedges: Vec<Hedge>,
}

pub(super) enum Premise {
    Is(Proposition),
    And(Vec<Self>),
    Or(Vec<Self>),
}

pub(super) struct Rule {
    pub(super) span: Span,
    pub(super) block: Rc<Block>,
    pub(super) premise: Premise,
    pub(super) weight: f64,
    /// Their hedges act on the rule's strength, from there on.
    pub(super) conclusions: Vec<Proposition>,
    /// The positions of the conclusions whose term is complemented.
    pub(super) complemented: Vec<usize>,
}

/// Output places that get the rule's strength under the same hedges.
pub(super) struct Stage {
    hedges: Vec<Hedge>,
    places: Vec<Name>,
}

impl Premise {
    /// Whether it has an `and`, or else whether it has an `or`.
    pub(super) fn joins(&self, is_and: bool) -> bool {
        let (Self::And(parts) | Self::Or(parts)) = self else { return false };
        parts.len() > 1 && matches!(self, Self::And(_)) == is_and
            || parts.iter().any(|part| part.joins(is_and))
    }

    pub(super) fn negated(self) -> Self {
        let each = |parts: Vec<Self>| parts.into_iter().map(Self::negated).collect();
        match self {
            Self::Is(own) => {
                Self::Is(Proposition { hedges: [own.hedges, vec![Hedge::Not]].concat(), ..own })
            }
            Self::And(parts) => Self::Or(each(parts)),
            Self::Or(parts) => Self::And(each(parts)),
        }
    }

    /// Any one of these, each of which needs all its propositions. Min distributes over max.
    fn alternatives(&self, span: &Span) -> Result<Vec<Vec<&Proposition>>> {
        let (is_and, parts) = match self {
            Self::Is(own) => return Ok(vec![vec![own]]),
            Self::And(parts) => (true, parts),
            Self::Or(parts) => (false, parts),
        };
        let mut all = vec![Vec::new(); usize::from(is_and)];
        for part in parts {
            let (own, size) = (part.alternatives(span)?, |side: &[Vec<_>]| {
                side.iter().map(Vec::len).sum::<usize>()
            });
            if is_and && parts.len() > 1 {
                limits::RULE_TERMS.check(size(&all) * own.len() + size(&own) * all.len(), span)?;
            }
            all = match is_and {
                true => all
                    .iter()
                    .flat_map(|left| own.iter().map(move |right| [&left[..], right].concat()))
                    .collect(),
                false => all.into_iter().chain(own).collect(),
            };
            limits::TRANSITIONS.check(all.len(), span)?;
        }
        Ok(all)
    }

    /// The terms of a chain of `and`s.
    pub(super) fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::And(parts) => parts.iter().flat_map(Self::conjuncts).collect(),
            Self::Or(parts) if parts.len() == 1 => parts[0].conjuncts(),
            _ => vec![self],
        }
    }

    pub(super) fn text(&self, word: &mut impl FnMut(&Proposition) -> String) -> String {
        let (parts, joint) = match self {
            Self::Is(own) => return word(own),
            Self::And(parts) => (parts, " and "),
            Self::Or(parts) => (parts, " or "),
        };
        let texts = parts.iter().map(|part| match part {
            Self::Is(_) => part.text(word),
            _ => format!("({})", part.text(word)),
        });
        texts.collect::<Vec<_>>().join(joint)
    }
}

impl Rule {
    pub(super) fn stages(&self, outputs: &mut [Words<'_>]) -> Result<Vec<Stage>> {
        let (mut hedges, mut stages) = (Vec::new(), Vec::<Stage>::new());
        for (index, conclusion) in self.conclusions.iter().enumerate() {
            hedges.extend(&conclusion.hedges);
            limits::NESTING.check(hedges.len(), &self.span)?;
            let on_term = if self.complemented.contains(&index) { &[Hedge::Not][..] } else { &[] };
            let place = conclusion
                .term
                .map(|term| outputs[conclusion.variable].under(Some(term), on_term, 0, &self.span));
            match stages.last_mut() {
                Some(stage) if stage.hedges == hedges => stage.places.extend(place),
                _ => stages
                    .push(Stage { hedges: hedges.clone(), places: place.into_iter().collect() }),
            }
        }
        Ok(stages)
    }

    /// With no name yet, or `None` if it is always 0.
    fn transition(&self, stage: &Stage, when: Vec<Name>, beta: f64) -> Option<Transition> {
        (beta > 0.0).then(|| Transition {
            on: Some(SAMPLE.into()),
            when: when.into_iter().map(Into::into).collect(),
            to: stage.places.iter().map(|place| (place.clone(), self.span.holding(beta))).collect(),
            ..Transition::default()
        })
    }

    /// For min and max. They commute with a weight and with hedges, so what acts on the rule's strength
    /// moves to its premises, as further words.
    pub(super) fn multiplied_out(
        &self,
        stage: &Stage,
        inputs: &mut [Words<'_>],
    ) -> Result<Vec<Transition>> {
        let weight = (self.weight != 1.0).then_some(Hedge::Times(self.weight));
        let outer: Vec<Hedge> = weight.into_iter().chain(stage.hedges.iter().copied()).collect();
        let hedges = |own: &Proposition| [&own.hedges[..], &outer].concat();
        let transition = |alternative: Vec<&Proposition>| {
            let (constants, words): (Vec<_>, Vec<_>) =
                alternative.into_iter().partition(|own| own.term.is_none());
            let beta = constants
                .into_iter()
                .map(|any| Hedge::apply_all(&hedges(any), 1.0))
                .fold(Hedge::apply_all(&outer, 1.0), f64::min);
            let words = words.into_iter().filter(|_| beta > 0.0);
            self.transition(
                stage,
                words
                    .map(|own| inputs[own.variable].under(own.term, &hedges(own), 0, &self.span))
                    .collect(),
                beta,
            )
        };
        Ok(self.premise.alternatives(&self.span)?.into_iter().filter_map(transition).collect())
    }

    /// For outputs with operators, which take the rule as it is.
    pub(super) fn weighed(&self, stage: &Stage, inputs: &mut [Words<'_>]) -> Option<Transition> {
        let mut when: Vec<Name> = Vec::new();
        for conjunct in self.premise.conjuncts() {
            let mut word = |own: &Proposition, copy| {
                inputs[own.variable].under(own.term, &own.hedges, copy, &self.span)
            };
            let text = match conjunct {
                Premise::Is(own)
                    if own.term.is_none() && Hedge::apply_all(&own.hedges, 1.0) == 1.0 =>
                {
                    None
                }
                // A model takes a word that it is given twice only once, but a product does not.
                Premise::Is(own) => (0..)
                    .map(|copy| word(own, copy))
                    .find(|own| when.iter().all(|other| other.value != own.value)),
                _ => Some(self.span.holding(conjunct.text(&mut |own| word(own, 0).value))),
            };
            when.extend(text);
        }
        let hedge = stage.hedges.first().map(|_| self.span.holding(Hedge::prefix(&stage.hedges)));
        self.transition(stage, when, self.weight).map(|own| Transition { hedge, ..own })
    }
}
