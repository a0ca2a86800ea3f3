//! Sums of numbers and names, and comparisons of them.

use std::cmp::Ordering;

use num_traits::{One, Signed, Zero};

use super::operation::{Kind, Operation};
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
    pub(crate) operations: Vec<(Exact, Operation)>,
    pub(crate) constant: Exact,
}

impl Sum {
    pub(crate) fn number(constant: Exact) -> Self {
        Self { constant, ..Self::default() }
    }

    pub(crate) fn whole(number: usize) -> Self {
        Self::number(exact::whole(number))
    }

    pub(crate) fn of(name: Quantity) -> Self {
        Self { terms: vec![(exact::whole(1), name)], ..Self::default() }
    }

    pub(crate) fn as_number(&self) -> Option<&Exact> {
        (self.terms.is_empty() && self.operations.is_empty()).then_some(&self.constant)
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.operations.is_empty()
    }

    /// Every variable that it names, wherever that is.
    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> + Clone {
        let mut inner = Vec::new();
        self.for_each_operation(&mut |Operation { kind, arguments }| {
            inner.extend(arguments.iter().flat_map(Self::own_variables));
            match kind {
                Kind::If(_, named) => inner.extend(named),
                Kind::Degree { variable, .. } => inner.push(*variable),
                _ => {}
            }
        });
        self.own_variables().chain(inner)
    }

    /// Those outside its operations.
    pub(crate) fn own_variables(&self) -> impl Iterator<Item = usize> + Clone {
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

    pub(crate) fn scaled(&self, by: &Exact) -> Self {
        Self {
            terms: self.terms.iter().map(|(factor, name)| (factor * by, *name)).collect(),
            operations: self
                .operations
                .iter()
                .map(|(factor, own)| (factor * by, own.clone()))
                .collect(),
            constant: &self.constant * by,
        }
    }

    pub(crate) fn plus(mut self, other: &Self) -> Self {
        self.terms.extend_from_slice(&other.terms);
        self.operations.extend_from_slice(&other.operations);
        self.constant += &other.constant;
        self
    }

    pub(crate) fn negated(&self) -> Self {
        self.scaled(&exact::whole(-1))
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.clone().plus(&other.negated())
    }

    pub(crate) fn text(
        &self,
        name: impl Fn(Quantity) -> String,
        operation: impl Fn(&Operation) -> String,
    ) -> String {
        let names = self.terms.iter().map(|(factor, quantity)| (factor, name(*quantity)));
        // A factor before it would otherwise be read as part of its first operand.
        let enclosed = |factor: &Exact, own: &Operation| match own.kind {
            Kind::Product | Kind::Quotient if !factor.is_one() => format!("({})", operation(own)),
            _ => operation(own),
        };
        let operations =
            self.operations.iter().map(|(factor, own)| (factor, enclosed(factor, own)));
        let terms = names.chain(operations).map(|(factor, text)| match factor.abs() {
            size if size.is_one() => (factor, text),
            size => (factor, format!("{} * {text}", exact::text(&size))),
        });
        let constant = (self.as_number().is_some() || !self.constant.is_zero())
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
