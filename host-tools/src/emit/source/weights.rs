//! The weights of rules, for outputs with operators.

use fuzzy_petri::internal::Weight;

use super::Writer;
use super::code::{Expr, Stmt, Table, Type, act, degree, helper, number, stored, when};
use crate::base::error::Result;
use crate::emit::curves;
use crate::emit::inference::{Change, Destination};
use crate::model::inference::{Inference, Method, Operator};
use crate::model::sum::Sum;
use crate::program::ops::{Cell, Grade};

/// The table of curves, which Rust holds in rows of eight words.
pub(crate) const ROWS: &str = "ROWS";

fn constant(Weight(bits): Weight) -> Expr {
    number(bits, Type::Weight)
}

fn variant(kind: &str, name: impl std::fmt::Debug) -> Expr {
    Expr::Name(format!("{kind}::{name:?}"), Type::Flags)
}

fn with(left: Expr, operator: Operator, right: Expr) -> Expr {
    helper("Weight::with", [left, variant("Operator", operator), right], Type::Weight)
}

impl Writer<'_> {
    pub(super) fn add_curves(&mut self) {
        let doc =
            "The curves that weigh rules, and those of outputs' words, as pieces of parabolas."
                .to_owned();
        self.tables.push(Table {
            name: ROWS.to_owned(),
            doc,
            words: self.cells.inferences.rows.as_flattened().to_vec(),
            width: 8,
            picks: None,
        });
    }

    fn first_weight(&self, output: usize) -> usize {
        usize::from(self.cells.kept[output].unwrap_or_default()) + 2
    }

    pub(super) fn empty_weights(&self, output: usize) -> Vec<Stmt> {
        let count = self.cells.inferences.outputs.get(&output).map_or(0, |own| own.cells());
        let first = self.first_weight(output);
        (count > 0).then_some(Stmt::Empty(first..first + count)).into_iter().collect()
    }

    pub(super) fn weigh(&mut self, transition: usize, output: usize) -> Vec<Stmt> {
        let weighing = &self.cells.inferences.outputs[&output];
        let (own, first_slot, votes) =
            (weighing.own, weighing.first_slot(), weighing.votes(self.program, transition, output));
        let (strength, first) = (
            self.strength(&self.program.actions[transition].strength, &own),
            self.first_weight(output),
        );
        let vote = |(changes, destination): (Vec<Change>, Destination)| {
            let weight =
                changes.into_iter().fold(strength.clone(), |weight, change| match change {
                    Change::With(operator, number) => with(weight, operator, constant(number)),
                    Change::Under(hedge) => {
                        helper("Weight::under", [weight, variant("Hedge", hedge)], Type::Weight)
                    }
                });
            match destination {
                Destination::Tally(level) => act("pour", stored(first), [weight, constant(level)]),
                Destination::Slot(slot, operator) => {
                    let cell = first + first_slot + 2 * slot;
                    let joined = if operator == Operator::Second {
                        weight
                    } else {
                        with(Expr::Pair(cell).to(Type::Weight), operator, weight)
                    };
                    act("hold", stored(cell), [joined])
                }
            }
        };
        votes.into_iter().map(vote).collect()
    }

    /// A degree that is its own weight.
    fn plain(&self, grade: &Grade) -> Option<Expr> {
        match *grade {
            Grade::Of(Cell::Match(word)) if self.cells.inferences.tails.contains_key(&word) => None,
            Grade::Of(cell) => Some(self.cell(cell)),
            _ => None,
        }
    }

    fn strength(&mut self, grade: &Grade, own: &Inference) -> Expr {
        let of = |degree: Expr| helper("Weight::degree", [degree], Type::Weight);
        match *grade {
            _ if let Some(degree) = self.plain(grade) => of(degree),
            Grade::Of(cell @ Cell::Match(word)) => {
                let latest = stored(
                    self.cells.tails[self.program.model.words[word].variable].unwrap_or_default(),
                );
                let arguments = [
                    Expr::Name(ROWS.to_owned(), Type::U16),
                    degree(self.cells.inferences.tails[&word]),
                    latest.clone().by("-", 1),
                ];
                latest
                    .by("!=", 0)
                    .choose(helper("curve", arguments, Type::Weight), of(self.cell(cell)))
            }
            Grade::Constant(degree) => constant(curves::weight(degree)),
            Grade::Least(ref parts) | Grade::Greatest(ref parts) => {
                let operator = if matches!(grade, Grade::Least(_)) { own.and } else { own.or };
                let (first, done) = match (operator, self.plain(&parts[0]), self.plain(&parts[1])) {
                    (Operator::Product, Some(a), Some(b)) => {
                        (helper("Weight::product", [a, b], Type::Weight), 2)
                    }
                    _ => (self.strength(&parts[0], own), 1),
                };
                parts[done..].iter().fold(first, |so_far, part| match part {
                    Grade::Crisp(test) if operator == own.and => {
                        self.test(test).choose(so_far, constant(Weight(0)))
                    }
                    _ => with(so_far, operator, self.strength(part, own)),
                })
            }
            _ => of(self.grade(grade)),
        }
    }

    pub(super) fn infer(&mut self, output: usize) -> Result<Vec<Stmt>> {
        let (model, first, weighing) = (
            self.program.model,
            self.first_weight(output),
            &self.cells.inferences.outputs[&output],
        );
        let (of, method, table) = (&model.outputs[output], weighing.own.method, weighing.table);
        let slots = weighing.slots.iter().filter(|_| !of.has_words());
        let levels: Vec<Sum> =
            slots.map(|&(place, _)| weighing.levels[place - of.places.start].0.clone()).collect();
        self.once(output, |this| {
            let (mut body, kept) = (Vec::new(), stored(first - 2));
            for (sum, slot) in levels.iter().zip((first + 6..).step_by(2)) {
                let pour = act(
                    "pour_sum",
                    stored(first),
                    [Expr::Pair(slot).to(Type::Weight), this.level(output, sum)?],
                );
                body.push(when(
                    Expr::Pair(slot).by("!=", 0),
                    vec![pour, Stmt::Set(Expr::Pair(slot), number(0, Type::U32))],
                ));
            }
            if !of.holds && model.may_vanish(output) {
                body.extend(this.write_default(output));
            }
            if of.has_words() {
                body.push(act(
                    "defuzzify",
                    kept,
                    [Expr::Name(ROWS.to_owned(), Type::U16), degree(table)],
                ));
                return Ok(body);
            }
            let mut average = vec![act("average", kept, [variant("Method", method)])];
            if method == Method::WeightedSum {
                let offset = this.level(output, &Sum::default())?;
                average.insert(
                    0,
                    act("pour_sum", stored(first), [constant(curves::weight(1.0)), offset]),
                );
            }
            body.push(when(Expr::Pair(first).by("!=", 0), average));
            Ok(body)
        })
    }
}
