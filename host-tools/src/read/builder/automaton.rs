//! A fuzzy automaton as it is written, and the net that accepts its language (Proposition 1).

use std::collections::HashSet;

use indexmap::IndexMap;

use super::{ModelBuilder, Name, Place, Transition, Weighted};
use crate::base::error::{Diagnostic, Result};
use crate::base::text::UniqueNames;
use crate::base::{degree, limits};

#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    pub(crate) initial: Name,
    pub(crate) finals: Vec<Weighted>,
    pub(crate) moves: Vec<Move>,
}

#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub(crate) from: Name,
    pub(crate) on: Name,
    pub(crate) to: Vec<Weighted>,
}

impl ModelBuilder {
    /// Takes an automaton, with a place for each state and a transition for each possible move.
    pub(crate) fn with_automaton(mut self, automaton: Automaton) -> Result<Self> {
        let targets = || automaton.moves.iter().flat_map(|step| &step.to);
        let mut places: IndexMap<&str, Place> = IndexMap::new();
        let moved = automaton
            .moves
            .iter()
            .flat_map(|step| [&step.from].into_iter().chain(step.to.iter().map(|(to, _)| to)));
        for name in [&automaton.initial]
            .into_iter()
            .chain(moved)
            .chain(automaton.finals.iter().map(|(name, _)| name))
        {
            places
                .entry(&name.value)
                .or_insert_with(|| Place { name: name.clone(), ..Place::default() });
            limits::PLACES.check(places.len(), &name.span)?;
        }
        places[0].initial.value = 1.0;
        for (name, degree) in &automaton.finals {
            places[name.value.as_str()].final_degree = degree.clone();
        }
        // States are not declared, so a misspelt one shows only as a state that nothing enters.
        let entered: HashSet<&str> = targets().map(|(name, _)| name.value.as_str()).collect();
        for (_, place) in places.iter().skip(1).filter(|(name, _)| !entered.contains(*name)) {
            self.warnings.push(Diagnostic::new(
                format!("no move leads to the state `{}`", place.name),
                &place.name.span,
            ));
        }
        self.places = places.into_values().collect();

        let mut least = 1.0_f64;
        for (_, possibility) in targets() {
            let possibility = degree::checked(possibility, "the move's degree")?;
            least = if possibility > 0.0 { least.min(possibility) } else { least };
        }
        let mut names = UniqueNames::default();
        for step in &automaton.moves {
            for target in
                step.to.iter().filter(|(_, possibility)| degree::is_positive(possibility.value))
            {
                let name = names.claim(&format!(
                    "{}_{}_{}",
                    step.from,
                    step.on.value.replace('.', "_"),
                    target.0
                ));
                self.transitions.push(Transition {
                    name: target.0.span.holding(name),
                    from: vec![(step.from.clone(), step.from.span.holding(1.0))],
                    to: vec![target.clone()],
                    on: Some(step.on.clone()),
                    threshold: Some(target.1.span.holding(least)),
                    ..Transition::default()
                });
            }
        }
        self.automaton = Some(automaton);
        Ok(self)
    }
}
