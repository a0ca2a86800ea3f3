//! What `before` asks for: a latch for each test or number, written at the end of every settling.

use super::execute::Executor;
use crate::program::evaluate::Arithmetic;
use crate::program::ops::{Linear, Test};
use crate::solve::{Bit, Id, Latch, Origin, Sum, Term};

#[derive(Clone, PartialEq)]
pub(super) enum Asked {
    Test(Test),
    Number(Linear),
}

#[derive(Clone)]
pub(super) struct Earlier {
    asked: Asked,
    variable: Id,
    initial: i128,
}

impl Executor<'_> {
    /// A test has no range.
    pub(super) fn recall(&mut self, asked: Asked, range: Option<[i128; 2]>) -> Id {
        if let Some(known) = self.earlier.iter().find(|earlier| earlier.asked == asked) {
            return known.variable;
        }
        let variable = self.terms.variable(
            &format!("before {}", self.earlier.len() + 1),
            Origin::State,
            range,
        );
        self.earlier.push(Earlier {
            asked,
            variable,
            initial: range.map_or(0, |[least, _]| least),
        });
        variable
    }

    fn now(&mut self, asked: &Asked) -> Term {
        match asked {
            Asked::Test(test) => Term::Bit(self.test(test)),
            Asked::Number(sum) => Term::Sum(self.evaluate(sum)),
        }
    }

    pub(super) fn remember(&mut self, has_settled: Bit) -> Vec<Latch> {
        let all = self.earlier.clone();
        let latch = |Earlier { asked, variable, initial }| {
            let (new, old) = (self.now(&asked), self.terms.term(variable));
            Latch { variable, initial, next: self.either(has_settled, new, old) }
        };
        all.into_iter().map(latch).collect()
    }

    /// The ways for a latch to differ from what it remembers, which it does not once all has settled.
    pub(super) fn lapses_of_memory(&mut self) -> Vec<Vec<Bit>> {
        let all = self.earlier.clone();
        let lapses = |Earlier { asked, variable, .. }| match self.now(&asked) {
            Term::Bit(now) => [vec![now, !Bit::of(variable)], vec![!now, Bit::of(variable)]],
            Term::Sum(now) => {
                let old = Sum::of(variable);
                [vec![!self.terms.at_least(&now, &old)], vec![!self.terms.at_least(&old, &now)]]
            }
        };
        all.into_iter().flat_map(lapses).collect()
    }
}
