//! Averages that are counted in whole numbers.

use super::Writer;
use super::code::{Access, Expr, Stmt, Type, degree, helper, local, number, stored, when};
use crate::quantise::counting::{CoarseLevel, Counting};
use crate::quantise::outputs::KeptMethod;

pub(super) struct Tally<'a> {
    counting: &'a Counting,
    /// The locals that add up the weights, and each times its level.
    total: String,
    moment: String,
    /// Where 65535 is the top of the output's range.
    levels: Vec<Expr>,
    /// The function that gives a level by its index, once a table of rules needs it.
    chooser: Option<String>,
}

impl Writer<'_> {
    pub(super) fn add_tallies(&mut self) {
        for (index, output) in self.device.outputs.iter().enumerate() {
            let Some(KeptMethod::Counted(counting)) = output.kept().map(|kept| &kept.method) else {
                continue;
            };
            let mut level = |CoarseLevel { sum, low_bits }: &CoarseLevel| {
                self.sum(sum, self.kind_of(sum)).by(">>", *low_bits).to(Type::I32)
            };
            let levels = counting.levels.iter().map(&mut level).collect();
            let [total, moment] =
                ["total", "moment"].map(|kind| self.claim(kind, &output.name.value));
            self.tallies.insert(index, Tally { counting, total, moment, levels, chooser: None });
        }
    }

    pub(super) fn declare_tallies(&self) -> Vec<Stmt> {
        let names = self.tallies.values().flat_map(|tally| [&tally.total, &tally.moment]);
        names.map(|name| Stmt::Let(name.clone(), number(0, Type::I64))).collect()
    }

    pub(super) fn empty_tally(&self, output: usize) -> Vec<Stmt> {
        let Tally { total, moment, .. } = &self.tallies[&output];
        [total, moment].map(|name| Stmt::Set(local(name, Type::I64), number(0, Type::I64))).to_vec()
    }

    /// Counts a vote whose weight comes from these degrees.
    pub(super) fn count(&self, output: usize, degrees: &[Expr], level: Expr) -> Vec<Stmt> {
        let Tally { total, moment, counting, .. } = &self.tallies[&output];
        let all = degrees.iter().cloned();
        let product = match (counting.multiplies, degrees) {
            (true, [a, b]) => helper("product", [a.clone(), b.clone()], Type::U32),
            (true, [_, _, _]) => Expr::Helper("triple_product", all.collect(), Type::U32),
            _ => {
                let least = all.reduce(Expr::lesser).unwrap_or(degree(u16::MAX));
                helper("product", [least, degree(u16::MAX)], Type::U32)
            }
        };
        let weight = local("vote", Type::U32);
        let weighted =
            match matches!(level, Expr::Number(0..=0xffff, _)) || level.kind() == Type::U16 {
                true => helper("weighted", [weight.clone(), level.to(Type::U16)], Type::I64),
                false => weight.clone().to(Type::I64).with("*", level.to(Type::I64)),
            };
        let add = |name: &str, added: Expr| {
            Stmt::Set(local(name, Type::I64), local(name, Type::I64).with("+", added))
        };
        let sums = vec![add(total, weight.clone().to(Type::I64)), add(moment, weighted)];
        let counted = match counting.cutoff {
            0 => sums,
            cutoff => vec![when(weight.by(">", cutoff), sums)],
        };
        vec![Stmt::Block([vec![Stmt::Let("vote".to_owned(), product)], counted].concat())]
    }

    pub(super) fn count_rule(
        &self,
        transition: usize,
        output: usize,
        counting: &Counting,
    ) -> Vec<Stmt> {
        let (cells, levels) = &counting.votes[&transition];
        let degrees: Vec<Expr> = cells.iter().map(|&cell| self.cell(cell)).collect();
        let vote = |&level: &usize| {
            self.count(output, &degrees, self.tallies[&output].levels[level].clone())
        };
        levels.iter().flat_map(vote).collect()
    }

    /// The level that an index picks.
    pub(super) fn level_at(&mut self, output: usize, index: Expr) -> Expr {
        let (device, tally) = (self.device, &self.tallies[&output]);
        let (name, levels, chooser) =
            (&device.outputs[output].name, tally.levels.clone(), tally.chooser.clone());
        if let Some(words) = tally.counting.levels.iter().map(CoarseLevel::as_word).collect() {
            let doc = format!("The levels of {name}, where 65535 is the top of its range.");
            if let Expr::Name(table, _) = self.table("LEVELS", &name.value, doc, words) {
                return Expr::Entry(table, levels.len(), index.into());
            }
        }
        let chooser = chooser.unwrap_or_else(|| {
            let chooser = self.claim("level", &name.value);
            let places = &device.names.places[device.outputs[output].places.clone()];
            let case = |((id, name), level): ((u16, &String), Expr)| {
                (id, name.clone(), vec![Stmt::Return(level)])
            };
            let cases = (0..).zip(places).zip(levels).map(case).collect();
            let body = vec![
                Stmt::Switch(local("index", Type::Index), cases),
                Stmt::Return(number(0, Type::I32)),
            ];
            let doc = format!("A level of {name}, where 65535 is the top of its range.");
            self.add(&chooser, doc, Access::Reads, &[("index", Type::Index)], body);
            self.tallies.entry(output).and_modify(|tally| tally.chooser = Some(chooser.clone()));
            chooser
        });
        Expr::Call(chooser, vec![Expr::Cells, index], Type::I32)
    }

    pub(super) fn take_mean(&self, output: usize) -> Vec<Stmt> {
        let (kept, tally) = (self.device.kept(output), &self.tallies[&output]);
        let [total, moment] = [&tally.total, &tally.moment].map(|name| local(name, Type::I64));
        let mean = vec![
            Stmt::Set(stored(kept.cell), degree(0)),
            Stmt::Set(stored(kept.cell + 1), helper("mean", [moment, total.clone()], Type::U16)),
        ];
        let otherwise = if kept.lapses { self.write_default(kept) } else { Vec::new() };
        [vec![Stmt::If(total.by("!=", 0), mean, otherwise)], self.empty_tally(output)].concat()
    }
}
