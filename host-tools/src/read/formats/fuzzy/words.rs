use hashbrown::{HashMap, HashSet};

use super::Variable;
use crate::base::text::{Span, UniqueNames};
use crate::model::shape::Hedge;
use crate::read::builder::Name;

/// A variable's terms, then the words that rules derive from them.
pub(super) struct Words<'a> {
    pub(super) variable: &'a Variable,
    pub(super) words: Vec<(Name, Name)>,
    /// The positions of those that rules use.
    pub(super) used: HashSet<usize>,
    names: UniqueNames,
    derived: HashMap<(Option<usize>, String, usize), usize>,
}

impl<'a> Words<'a> {
    pub(super) fn all(variables: &'a [Variable]) -> Vec<Self> {
        let words = |variable: &'a Variable| {
            let names = variable.terms.iter().map(|term| &term.name.value).collect();
            let words =
                variable.terms.iter().map(|term| (term.name.clone(), term.text.clone())).collect();
            Self { variable, words, names, used: HashSet::new(), derived: HashMap::new() }
        };
        variables.iter().map(words).collect()
    }

    /// The full name of one copy of the word that is a term under some hedges. `None` is 1 everywhere.
    pub(super) fn under(
        &mut self,
        term: Option<usize>,
        hedges: &[Hedge],
        copy: usize,
        span: &Span,
    ) -> Name {
        let prefix = Hedge::prefix(hedges);
        let (name, text) = match term.map(|at| &self.variable.terms[at]) {
            Some(term) => (term.name.value.as_str(), term.text.clone()),
            None => ("any", span.holding("polyline(1/0)".to_owned())),
        };
        let index = match term {
            Some(term) if prefix.is_empty() && copy == 0 => term,
            _ => *self.derived.entry((term, prefix.clone(), copy)).or_insert_with(|| {
                let derived = self.names.claim(&format!(
                    "{}{name}",
                    prefix.replace(" *", "x").replace([' ', '.'], "_")
                ));
                self.words
                    .push((span.holding(derived), text.span.holding(format!("{prefix}{text}"))));
                self.words.len() - 1
            }),
        };
        self.used.insert(index);
        span.holding(format!("{}.{}", self.variable.name, self.words[index].0))
    }
}
