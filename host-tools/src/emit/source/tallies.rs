//! Sugeno outputs whose weights are products of a few degrees. Those are added up in whole numbers,
//! which is several times quicker than weights with exponents.

use fuzzy_petri::internal::{FINE_BITS, LEVEL_BITS};

use super::Writer;
use super::code::{Access, Expr, Stmt, Type, degree, helper, local, number, stored, when};
use crate::base::degree::FULL_SCALE;
use crate::base::error::Result;
use crate::emit::image::levels::Level;
use crate::model::inference::{Inference, Operator};
use crate::program::ops::{Grade, Linear, Weights};

/// The bits of a [`Level`] below a 65535th of its output's range.
const EXTRA_BITS: u32 = FINE_BITS + LEVEL_BITS;

pub(super) struct Tally {
    /// The locals that add up the weights, and each times its level.
    total: String,
    moment: String,
    inference: Inference,
    /// Where 65535 is the top of the output's range.
    levels: Vec<Expr>,
    /// The function that gives a level by its index, once a table of rules needs it.
    chooser: Option<String>,
}

impl Writer<'_> {
    pub(super) fn add_tallies(&mut self) -> Result<()> {
        for (index, output) in self.program.model.outputs.iter().enumerate() {
            let Some(inference) = output.inference.filter(|_| self.program.is_countable(index))
            else {
                continue;
            };
            let sums = self.cells.inferences.outputs[&index].levels.iter();
            let levels = sums.map(|(sum, _)| Level::new(self.program, output, sum));
            let levels: Vec<Level> = levels.collect::<Result<_>>()?;
            let tally = Tally {
                total: self.claim("total", &output.name.value),
                moment: self.claim("moment", &output.name.value),
                inference,
                levels: levels.iter().map(|level| self.coarse(&level.variables)).collect(),
                chooser: None,
            };
            self.tallies.insert(index, tally);
        }
        Ok(())
    }

    /// A level without its extra bits, worked out in 32 if that keeps it within a few 65535ths.
    fn coarse(&mut self, level: &Linear) -> Expr {
        const MOST_ERROR: u64 = 4 << EXTRA_BITS;
        let rounded = |number: i64, bits: u32| (number + (1 << bits >> 1)) >> bits;
        if let Some(constant) = level.as_number() {
            return number(rounded(constant, EXTRA_BITS), Type::I32);
        }
        let without = |bits: u32| {
            let (mut terms, mut error) = (Vec::new(), 0_u64);
            for (variable, weights) in &level.terms {
                let Weights::Even(weight) = *weights else { return None };
                let steps = self.program.model.variables[*variable].universe.len() as u64;
                let lost = (rounded(weight, bits) << bits).abs_diff(weight);
                error = error.saturating_add(lost.saturating_mul(steps));
                terms.push((*variable, Weights::Even(rounded(weight, bits))));
            }
            let sum = Linear { terms, parts: Vec::new(), constant: rounded(level.constant, bits) };
            (level.parts.is_empty() && error <= MOST_ERROR && self.kind_of(&sum) == Type::I32)
                .then_some((sum, bits))
        };
        let (sum, bits) = (0..=EXTRA_BITS).find_map(without).unwrap_or((level.clone(), 0));
        let kind = self.kind_of(&sum);
        self.sum(&sum, kind).by(">>", EXTRA_BITS - bits).to(Type::I32)
    }

    pub(super) fn declare_tallies(&self) -> Vec<Stmt> {
        let names = self.tallies.values().flat_map(|tally| [&tally.total, &tally.moment]);
        names.map(|name| Stmt::Let(name.clone(), number(0, Type::I64))).collect()
    }

    pub(super) fn empty_tally(&self, output: usize) -> Option<Vec<Stmt>> {
        let Tally { total, moment, .. } = self.tallies.get(&output)?;
        Some(
            [total, moment]
                .map(|name| Stmt::Set(local(name, Type::I64), number(0, Type::I64)))
                .to_vec(),
        )
    }

    /// Counts a vote whose weight comes from these degrees.
    pub(super) fn count(&self, output: usize, degrees: &[Expr], level: Expr) -> Vec<Stmt> {
        let Tally { total, moment, inference, .. } = &self.tallies[&output];
        let all = degrees.iter().cloned();
        let product = match (inference.and, degrees) {
            (Operator::Product, [a, b]) => helper("product", [a.clone(), b.clone()], Type::U32),
            (Operator::Product, [_, _, _]) => {
                Expr::Helper("triple_product", all.collect(), Type::U32)
            }
            _ => {
                let least = all.reduce(Expr::lesser).unwrap_or(degree(u16::MAX));
                helper("product", [least, degree(u16::MAX)], Type::U32)
            }
        };
        let weight = local("vote", Type::U32);
        let weighted = match level {
            Expr::Number(0..=0xffff, _) => {
                helper("weighted", [weight.clone(), level.to(Type::U16)], Type::I64)
            }
            _ if level.kind() == Type::U16 => {
                helper("weighted", [weight.clone(), level], Type::I64)
            }
            _ => weight.clone().to(Type::I64).with("*", level.to(Type::I64)),
        };
        let add = |name: &str, added: Expr| {
            Stmt::Set(local(name, Type::I64), local(name, Type::I64).with("+", added))
        };
        let cutoff = (inference.cutoff * FULL_SCALE * FULL_SCALE) as u32;
        let sums = vec![add(total, weight.clone().to(Type::I64)), add(moment, weighted)];
        let counted = if cutoff > 0 { vec![when(weight.by(">", cutoff), sums)] } else { sums };
        vec![Stmt::Block([vec![Stmt::Let("vote".to_owned(), product)], counted].concat())]
    }

    pub(super) fn count_rule(&mut self, transition: usize, output: usize) -> Vec<Stmt> {
        let (rule, places) =
            (&self.program.actions[transition], &self.program.model.outputs[output].places);
        let degrees: Vec<Expr> = match &rule.strength {
            Grade::Least(parts) => parts.iter().map(|part| self.grade(part)).collect(),
            alone => vec![self.grade(alone)],
        };
        let own = rule.drives.iter().filter(|(place, _)| places.contains(place));
        let level = |place: usize| self.tallies[&output].levels[place - places.start].clone();
        own.flat_map(|&(place, _)| self.count(output, &degrees, level(place))).collect()
    }

    /// The level that an index picks.
    pub(super) fn level_at(&mut self, output: usize, index: Expr) -> Expr {
        let (of, levels) =
            (&self.program.model.outputs[output], self.tallies[&output].levels.clone());
        let word = |level: &Expr| {
            if let Expr::Number(own, _) = *level { own.try_into().ok() } else { None }
        };
        if let Some(words) = levels.iter().map(word).collect::<Option<Vec<u16>>>() {
            let doc = format!("The levels of {}, where 65535 is the top of its range.", of.name);
            if let Expr::Name(table, _) = self.table("LEVELS", &of.name.value, doc, words) {
                return Expr::Entry(table, levels.len(), index.into());
            }
        }
        let name = self.tallies[&output].chooser.clone().unwrap_or_else(|| {
            let name = self.claim("level", &of.name.value);
            let places =
                of.places.clone().map(|place| self.program.model.places[place].name.value.clone());
            let case =
                |((id, name), level): ((u16, String), Expr)| (id, name, vec![Stmt::Return(level)]);
            let cases = (0..).zip(places).zip(levels).map(case).collect();
            let body = vec![
                Stmt::Switch(local("index", Type::Index), cases),
                Stmt::Return(number(0, Type::I32)),
            ];
            let doc = format!("A level of {}, where 65535 is the top of its range.", of.name);
            self.add(&name, doc, Access::Reads, &[("index", Type::Index)], body);
            self.tallies.entry(output).and_modify(|tally| tally.chooser = Some(name.clone()));
            name
        });
        Expr::Call(name, vec![Expr::Cells, index], Type::I32)
    }

    pub(super) fn take_mean(&self, output: usize) -> Vec<Stmt> {
        let (model, tally) = (self.program.model, &self.tallies[&output]);
        let [total, moment] = [&tally.total, &tally.moment].map(|name| local(name, Type::I64));
        let fine = self.cells.kept[output].unwrap_or_default();
        let mean = vec![
            Stmt::Set(stored(fine), degree(0)),
            Stmt::Set(stored(fine + 1), helper("mean", [moment, total.clone()], Type::U16)),
        ];
        let lapses = !model.outputs[output].holds && model.may_vanish(output);
        let otherwise = if lapses { self.write_default(output) } else { Vec::new() };
        let taking = vec![Stmt::If(total.by("!=", 0), mean, otherwise)];
        [taking, self.empty_tally(output).unwrap_or_default()].concat()
    }
}
