//! The formulas of `when` and of requirements.

use super::Model;
use super::operation::Kind;
use super::sum::{Comparison, Relation, Sum};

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
    HasValue(Box<Sum>),
    Before(Box<Self>),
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
    /// In milliseconds, if its time varies. `ms` is then the longest.
    pub(crate) length: Option<Sum>,
    /// It is in a `when` or a flag. Any other only watches.
    pub(crate) can_be_due: bool,
}

impl Formula {
    pub(crate) fn constant(holds: bool) -> Self {
        if holds { Self::And(Vec::new()) } else { Self::Or(Vec::new()) }
    }

    pub(crate) fn comparison(left: Sum, relation: Relation, right: Sum) -> Self {
        Self::Compare(Box::new(Comparison { left, relation, right }))
    }

    /// Its value, if no state has a say in that.
    pub(crate) fn as_constant(&self) -> Option<bool> {
        match self {
            Self::Not(inner) => inner.as_constant().map(|holds| !holds),
            Self::Compare(own) => {
                Some(own.relation.holds(own.left.as_number()?.cmp(own.right.as_number()?)))
            }
            Self::And(terms) | Self::Or(terms) => {
                let decisive = matches!(self, Self::Or(_));
                let each: Vec<Option<bool>> = terms.iter().map(Self::as_constant).collect();
                let is_decided = each.contains(&Some(decisive));
                (is_decided || !each.contains(&None)).then_some(is_decided == decisive)
            }
            _ => None,
        }
    }

    /// The expressions that an atom is about.
    pub(crate) fn sums(&self) -> Vec<&Sum> {
        match self {
            Self::Compare(comparison) => vec![&comparison.left, &comparison.right],
            Self::HasValue(sum) => vec![sum],
            _ => Vec::new(),
        }
    }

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

impl Model {
    /// A formula's atoms, and those inside its `held`s, its `before`s and the conditions of its `if`s.
    pub(crate) fn atoms<'a>(&'a self, formula: &'a Formula) -> Vec<&'a Formula> {
        let with_inner = |atom: &'a Formula| {
            let inner = match atom {
                Formula::Held(held) => vec![&self.helds[*held].formula],
                Formula::Before(inner) => vec![&**inner],
                _ => atom.sums().into_iter().flat_map(Sum::conditions).collect(),
            };
            [atom].into_iter().chain(inner.into_iter().flat_map(|own| self.atoms(own)))
        };
        formula.atoms().into_iter().flat_map(with_inner).collect()
    }

    pub(crate) fn looks_back(&self, formula: &Formula) -> bool {
        self.atoms(formula).into_iter().any(|atom| {
            let mut looks_back = matches!(atom, Formula::Before(_));
            for sum in atom.sums() {
                sum.for_each_operation(&mut |own| looks_back |= own.kind == Kind::Before);
            }
            looks_back
        })
    }
}
