use hashbrown::HashMap;

use super::Variable;
use crate::base::text::{Span, UniqueNames};
use crate::model::shape::Hedge;
use crate::read::builder::Name;

/// A variable's terms, then the words that rules derive from them.
pub(super) struct Words<'a> {
    pub(super) variable: &'a Variable,
    pub(super) words: Vec<(Name, Name)>,
    names: UniqueNames,
    derived: HashMap<(usize, String), usize>,
}

impl<'a> Words<'a> {
    pub(super) fn all(variables: &'a [Variable]) -> Vec<Self> {
        let words = |variable: &'a Variable| {
            let names = variable.terms.iter().map(|(name, _)| &name.value).collect();
            Self { variable, words: variable.terms.clone(), names, derived: HashMap::new() }
        };
        variables.iter().map(words).collect()
    }

    /// The full name of the word that is a term under some hedges.
    pub(super) fn under(&mut self, term: usize, hedges: &[Hedge], span: &Span) -> Name {
        let spell = |hedge: &Hedge| match hedge {
            Hedge::Very => "very ".to_owned(),
            Hedge::Somewhat => "somewhat ".to_owned(),
            Hedge::Not => "not ".to_owned(),
            Hedge::Times(factor) => format!("{factor} * "),
            Hedge::Floor => String::new(),
        };
        let prefix: String = hedges.iter().rev().map(spell).collect();
        let (name, text) = &self.variable.terms[term];
        let index = match prefix.is_empty() {
            true => term,
            false => *self.derived.entry((term, prefix.clone())).or_insert_with(|| {
                let derived = self.names.claim(&format!(
                    "{}{name}",
                    prefix.replace(" *", "x").replace([' ', '.'], "_")
                ));
                self.words
                    .push((span.holding(derived), text.span.holding(format!("{prefix}{text}"))));
                self.words.len() - 1
            }),
        };
        span.holding(format!("{}.{}", self.variable.name, self.words[index].0))
    }
}
