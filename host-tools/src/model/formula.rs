//! The formulas of `when` and of requirements, and their text.

use super::sum::{Comparison, Quantity, Sum};
use super::{Label, Model};
use crate::base::text::format_duration;

pub(crate) const KEYWORDS: [&str; 3] = ["and", "or", "not"];
/// What ends a name, unless a longer one is declared.
pub(crate) const SIGNS: [char; 13] =
    ['+', '-', '*', '/', '<', '>', '=', '!', ',', '&', '|', '−', '–'];

pub(crate) fn ends_name(c: char) -> bool {
    c.is_whitespace() || c == '(' || c == ')'
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formula {
    Place(usize),
    Group(usize),
    Word(usize),
    Compare(Box<Comparison>),
    Known(usize),
    /// One of the model's `helds`.
    Held(usize),
    Not(Box<Self>),
    And(Vec<Self>),
    Or(Vec<Self>),
}

#[derive(Clone, Debug)]
pub(crate) struct Held {
    pub(crate) formula: Formula,
    pub(crate) ms: u32,
    /// It is in a `when`. Any other only watches.
    pub(crate) can_be_due: bool,
}

impl Formula {
    /// What its `not`s, `and`s and `or`s join.
    pub(crate) fn atoms(&self) -> Vec<&Self> {
        match self {
            Self::Not(inner) => inner.atoms(),
            Self::And(terms) | Self::Or(terms) => terms.iter().flat_map(Self::atoms).collect(),
            atom => vec![atom],
        }
    }

    /// The terms that must all hold.
    pub(crate) fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::And(terms) => terms.iter().flat_map(Self::conjuncts).collect(),
            term => vec![term],
        }
    }

    pub(crate) fn all(mut terms: Vec<Self>) -> Option<Self> {
        if terms.len() > 1 { Some(Self::And(terms)) } else { terms.pop() }
    }
}

fn quoted(name: &str, is_ambiguous: bool) -> String {
    if is_ambiguous || KEYWORDS.contains(&name) || name.starts_with('`') || name.contains(ends_name)
    {
        return format!("`{}`", name.replace('`', "``"));
    }
    name.to_owned()
}

impl Model {
    /// A formula's atoms, and those inside its `held`s.
    pub(crate) fn atoms<'a>(&'a self, formula: &'a Formula) -> Vec<&'a Formula> {
        let with_inner = |atom: &'a Formula| match atom {
            Formula::Held(held) => [vec![atom], self.helds[*held].formula.atoms()].concat(),
            _ => vec![atom],
        };
        formula.atoms().into_iter().flat_map(with_inner).collect()
    }

    /// The text that parses back to a formula.
    pub(crate) fn formula_text(&self, formula: &Formula) -> String {
        let operand = |term: &Formula| match (formula, term) {
            (Formula::Not(_), Formula::And(_))
            | (Formula::Not(_) | Formula::And(_), Formula::Or(_)) => {
                format!("({})", self.formula_text(term))
            }
            _ => self.formula_text(term),
        };
        let join = |terms: &[Formula], by| terms.iter().map(operand).collect::<Vec<_>>().join(by);
        match formula {
            Formula::Place(place) => quoted(&self.places[*place].name.value, false),
            Formula::Group(group) => quoted(&self.groups[*group].name.value, false),
            Formula::Word(word) => quoted(&self.label_name(Label::Word(*word)), false),
            Formula::Compare(comparison) => self.comparison_text(comparison),
            Formula::Known(variable) => {
                format!("known({})", self.quantity_text(Quantity::Variable(*variable)))
            }
            Formula::Held(held) => {
                let Held { formula, ms, .. } = &self.helds[*held];
                format!("held({}, {})", self.formula_text(formula), format_duration(*ms))
            }
            Formula::Not(inner) => format!("not {}", operand(inner)),
            Formula::And(terms) => join(terms, " and "),
            Formula::Or(terms) => join(terms, " or "),
        }
    }

    pub(crate) fn comparison_text(
        &self,
        Comparison { left, relation, right }: &Comparison,
    ) -> String {
        format!("{} {} {}", self.sum_text(left), relation.sign(), self.sum_text(right))
    }

    pub(crate) fn sum_text(&self, sum: &Sum) -> String {
        sum.text(|quantity| self.quantity_text(quantity))
    }

    fn quantity_text(&self, quantity: Quantity) -> String {
        let name = match quantity {
            Quantity::Variable(variable) => &self.variables[variable].name.value,
            Quantity::Output(output) => &self.outputs[output].name.value,
        };
        quoted(
            name,
            name.contains(SIGNS) || name.starts_with(|c: char| c.is_ascii_digit() || c == '.'),
        )
    }
}
