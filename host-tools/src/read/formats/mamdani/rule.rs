//! A rule, and the transitions that it becomes.
//!
//! Min and max commute with a weight and with `very` and `somewhat`, so what acts on a rule's
//! strength moves to its premises, as further words.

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

pub(super) struct Rule {
    pub(super) span: Span,
    /// Any one of these, each of which needs all its propositions.
    pub(super) alternatives: Vec<Vec<Proposition>>,
    pub(super) weight: f64,
    /// `Not` complements the term. Other hedges act on the rule's strength, from there on.
    pub(super) conclusions: Vec<Proposition>,
}

/// Output places that get the rule's strength under the same hedges.
pub(super) struct Stage {
    hedges: Vec<Hedge>,
    places: Vec<Name>,
}

impl Rule {
    pub(super) fn stages(&self, outputs: &mut [Words<'_>]) -> Result<Vec<Stage>> {
        let mut hedges: Vec<Hedge> =
            (self.weight != 1.0).then_some(Hedge::Times(self.weight)).into_iter().collect();
        let mut stages: Vec<Stage> = Vec::new();
        for conclusion in &self.conclusions {
            let (on_term, on_strength): (Vec<Hedge>, Vec<Hedge>) =
                conclusion.hedges.iter().partition(|&&hedge| hedge == Hedge::Not);
            hedges.extend(on_strength);
            limits::NESTING.check(hedges.len(), &self.span)?;
            let place = conclusion
                .term
                .map(|term| outputs[conclusion.variable].under(term, &on_term, &self.span));
            match stages.last_mut() {
                Some(stage) if stage.hedges == hedges => stage.places.extend(place),
                _ => stages
                    .push(Stage { hedges: hedges.clone(), places: place.into_iter().collect() }),
            }
        }
        Ok(stages)
    }

    /// The transition for one alternative, with no name yet, or `None` if it is always 0.
    pub(super) fn transition(
        &self,
        stage: &Stage,
        alternative: &[Proposition],
        inputs: &mut [Words<'_>],
    ) -> Option<Transition> {
        let hedges = |proposition: &Proposition| [&proposition.hedges[..], &stage.hedges].concat();
        let constants = alternative.iter().filter(|proposition| proposition.term.is_none());
        let beta = constants
            .map(|any| Hedge::apply_all(&hedges(any), 1.0))
            .fold(Hedge::apply_all(&stage.hedges, 1.0), f64::min);
        let word = |proposition: &Proposition| {
            Some(inputs[proposition.variable].under(
                proposition.term?,
                &hedges(proposition),
                &self.span,
            ))
        };
        (beta > 0.0).then(|| Transition {
            on: Some(SAMPLE.into()),
            when: alternative.iter().filter_map(word).map(Into::into).collect(),
            to: stage.places.iter().map(|place| (place.clone(), self.span.holding(beta))).collect(),
            ..Transition::default()
        })
    }
}
