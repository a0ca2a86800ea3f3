//! The weights of rules, for outputs with operators.

use fuzzy_petri::internal::{Operator, Weight};

use super::Writer;
use super::code::{Expr, Stmt, Table, Type, act, degree, helper, number, stored, when};
use crate::quantise::outputs::Kept;
use crate::quantise::weighing::{Destination, Ending, Strength, Weighing};

/// The table of curves, which Rust holds in rows of eight words.
pub(crate) const ROWS: &str = "ROWS";

fn rows() -> Expr {
    Expr::Name(ROWS.to_owned(), Type::U16)
}

fn constant(Weight(bits): Weight) -> Expr {
    number(bits, Type::Weight)
}

fn variant(kind: &str, name: impl std::fmt::Debug) -> Expr {
    Expr::Name(format!("{kind}::{name:?}"), Type::Flags)
}

fn with(left: Expr, operator: Operator, right: Expr) -> Expr {
    helper("Weight::with", [left, variant("Operator", operator), right], Type::Weight)
}

fn pair(first: u16) -> Expr {
    Expr::Pair(first.into())
}

impl Writer<'_> {
    pub(super) fn add_curves(&mut self) {
        let doc =
            "The curves that weigh rules, and those of outputs' words, as pieces of parabolas.";
        let words = self.device.curves.as_flattened().to_vec();
        self.tables.push(Table {
            name: ROWS.to_owned(),
            doc: doc.to_owned(),
            words,
            width: 8,
            picks: None,
        });
    }

    pub(super) fn weigh(&mut self, kept: &Kept, votes: &[(Strength, Destination)]) -> Vec<Stmt> {
        let vote = |(strength, destination): &(Strength, Destination)| {
            let weight = self.strength(strength);
            match *destination {
                Destination::Tally(level) => {
                    act("pour", stored(kept.votes.start), [weight, constant(level)])
                }
                Destination::Slot(cell, None) => act("hold", stored(cell), [weight]),
                Destination::Slot(cell, Some(operator)) => {
                    act("hold", stored(cell), [with(weight, operator, pair(cell).to(Type::Weight))])
                }
            }
        };
        votes.iter().map(vote).collect()
    }

    fn strength(&mut self, strength: &Strength) -> Expr {
        match *strength {
            Strength::Constant(weight) => constant(weight),
            Strength::Degree(cell) => helper("Weight::degree", [self.cell(cell)], Type::Weight),
            Strength::Product(cells) => {
                helper("Weight::product", cells.map(|cell| self.cell(cell)), Type::Weight)
            }
            Strength::Tail { matched, latest, row } => stored(latest).by("!=", 0).choose(
                helper("curve", [rows(), degree(row), stored(latest).by("-", 1)], Type::Weight),
                self.strength(&Strength::Degree(matched)),
            ),
            Strength::With(ref left, operator, ref right) => {
                with(self.strength(left), operator, self.strength(right))
            }
            Strength::Under(ref inner, hedge) => helper(
                "Weight::under",
                [self.strength(inner), variant("Hedge", hedge)],
                Type::Weight,
            ),
            Strength::If(ref test, ref inner) => {
                self.test(test).choose(self.strength(inner), constant(Weight(0)))
            }
        }
    }

    pub(super) fn infer(&mut self, kept: &Kept, weighing: &Weighing) -> Vec<Stmt> {
        let (tally, value) = (kept.votes.start, stored(kept.cell));
        let lapsing = if kept.lapses { self.write_default(kept) } else { Vec::new() };
        let (method, levels, offset) = match &weighing.ending {
            Ending::Words { table, .. } => {
                return [lapsing, vec![act("defuzzify", value, [rows(), degree(*table)])]].concat();
            }
            Ending::Levels { method, levels, offset } => (method, levels, offset),
        };
        let mut body = Vec::new();
        for (&(slot, _), level) in weighing.slots.iter().zip(levels) {
            let pour =
                act("pour_sum", stored(tally), [pair(slot).to(Type::Weight), self.level(level)]);
            body.push(when(
                pair(slot).by("!=", 0),
                vec![pour, Stmt::Set(pair(slot), number(0, Type::U32))],
            ));
        }
        let pour = |(weight, level): &(Weight, _)| {
            act("pour_sum", stored(tally), [constant(*weight), self.level(level)])
        };
        let average =
            offset.iter().map(pour).chain([act("average", value, [variant("Method", method)])]);
        [body, lapsing, vec![when(pair(tally).by("!=", 0), average.collect())]].concat()
    }
}
