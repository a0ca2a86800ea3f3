//! Sums of numbers and names, and comparisons of them.

use std::cmp::Ordering;

use num_traits::{One, Signed, Zero};

use crate::base::exact::{self, Exact};

/// What a name in a sum stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Quantity {
    Variable(usize),
    Output(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sum {
    /// Each name with its factor. One whose factor is 0 must still have a value.
    pub(crate) terms: Vec<(Exact, Quantity)>,
    pub(crate) constant: Exact,
}

impl Sum {
    pub(crate) fn number(constant: Exact) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> + Clone {
        self.terms.iter().filter_map(|(_, name)| match *name {
            Quantity::Variable(variable) => Some(variable),
            Quantity::Output(_) => None,
        })
    }

    pub(crate) fn outputs(&self) -> impl Iterator<Item = usize> + Clone {
        self.terms.iter().filter_map(|(_, name)| match *name {
            Quantity::Output(output) => Some(output),
            Quantity::Variable(_) => None,
        })
    }

    /// All the factors of a name, added up.
    pub(crate) fn factor(&self, name: Quantity) -> Exact {
        self.terms.iter().filter(|(_, own)| *own == name).map(|(factor, _)| factor).sum()
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        let negated = other.terms.iter().map(|(factor, name)| (-factor, *name));
        let terms = self.terms.iter().cloned().chain(negated).collect();
        Self { terms, constant: &self.constant - &other.constant }
    }

    pub(crate) fn text(&self, name: impl Fn(Quantity) -> String) -> String {
        let terms = self.terms.iter().map(|(factor, quantity)| match factor.abs() {
            size if size.is_one() => (factor, name(*quantity)),
            size => (factor, format!("{} * {}", exact::text(&size), name(*quantity))),
        });
        let constant = (self.terms.is_empty() || !self.constant.is_zero())
            .then(|| (&self.constant, exact::text(&self.constant.abs())));
        let signed = |(index, (factor, text)): (usize, (&Exact, String))| {
            let signs = if index == 0 { ["", "-"] } else { [" + ", " - "] };
            let sign = signs[usize::from(factor.is_negative())];
            // A space keeps a leading sign out of the name that follows it.
            let is_name = sign == "-" && !text.starts_with(|c: char| c.is_ascii_digit());
            format!("{sign}{}{text}", if is_name { " " } else { "" })
        };
        terms.chain(constant).enumerate().map(signed).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    Equal,
    Unequal,
    Below,
    Above,
}

impl Relation {
    /// No sign comes after one that starts it.
    pub(crate) const ALL: [Self; 6] =
        [Self::AtMost, Self::AtLeast, Self::Equal, Self::Unequal, Self::Below, Self::Above];

    pub(crate) fn sign(self) -> &'static str {
        ["<=", ">=", "==", "!=", "<", ">"][self as usize]
    }

    pub(crate) fn holds(self, order: Ordering) -> bool {
        match self {
            Self::AtMost => order.is_le(),
            Self::AtLeast => order.is_ge(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
            Self::Below => order.is_lt(),
            Self::Above => order.is_gt(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Comparison {
    pub(crate) left: Sum,
    pub(crate) relation: Relation,
    pub(crate) right: Sum,
}

impl Comparison {
    /// What it compares with 0.
    pub(crate) fn difference(&self) -> Sum {
        self.left.minus(&self.right)
    }
}
