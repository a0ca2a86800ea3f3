//! Outputs' values, and averages of sums.

use fuzzy_petri::internal::{FINE_BITS, LEVEL_BITS};

use super::Writer;
use super::code::{Access, Expr, Stmt, Type, helper, local, number, stored, when};
use crate::program::ops::Cell;
use crate::quantise::levels::{Level, Named};
use crate::quantise::outputs::{Kept, KeptMethod, OutputValue};

impl Writer<'_> {
    pub(super) fn add_output(&mut self, index: usize) {
        let output = &self.device.outputs[index];
        let name = self.claim("output", &output.name.value);
        let value = match &output.value {
            OutputValue::Kept(Kept { cell, .. }) => {
                let rounding = stored(*cell).to(Type::U32).by(">>", FINE_BITS - 1);
                vec![Stmt::Return(stored(cell + 1).to(Type::U32).with("+", rounding).to(Type::U16))]
            }
            OutputValue::Area(area) if area.is_closed_form => {
                self.closed_form(output.places.start, area)
            }
            OutputValue::Area(area) => {
                let doc = format!("The area under the words of {}, in slices.", output.name);
                let table = self.table("REGIONS", &output.name.value, doc, area.record(0));
                vec![Stmt::Return(helper(
                    "centroid",
                    [Expr::Rest(output.places.start), table],
                    Type::U16,
                ))]
            }
        };
        let doc = format!("The output {}, where 65535 is the top of its range.", output.name);
        self.add(&name, doc, Access::Reads, &[], value);
        self.outputs.push(name);
    }

    pub(super) fn write_default(&self, kept: &Kept) -> Vec<Stmt> {
        (kept.cell..)
            .zip(kept.default)
            .flat_map(|(cell, value)| self.fill(cell..cell + 1, value))
            .collect()
    }

    /// What [`Op::Default`](crate::program::ops::Op::Default) does.
    pub(super) fn reset(&self, output: usize) -> Vec<Stmt> {
        let kept = self.device.kept(output);
        let emptying = match kept.method {
            KeptMethod::Blended(_) => Vec::new(),
            KeptMethod::Counted(_) => self.empty_tally(output),
            KeptMethod::Weighed(_) if kept.votes.is_empty() => Vec::new(),
            KeptMethod::Weighed(_) => {
                vec![Stmt::Empty(kept.votes.start.into()..kept.votes.end.into())]
            }
        };
        [self.write_default(kept), emptying].concat()
    }

    pub(super) fn vote(&mut self, transition: usize, output: usize) -> Vec<Stmt> {
        let kept = self.device.kept(output);
        match &kept.method {
            KeptMethod::Blended(_) => Vec::new(),
            KeptMethod::Counted(counting) => self.count_rule(transition, output, counting),
            KeptMethod::Weighed(weighing) => self.weigh(kept, &weighing.votes[&transition]),
        }
    }

    /// Gives an output the value that its rules have voted for.
    pub(super) fn conclude(&mut self, output: usize) -> Vec<Stmt> {
        let device = self.device;
        let (kept, name) = (device.kept(output), format!("new_{}", self.outputs[output]));
        // Several routines may need it, so it is a function of its own.
        if self.functions.iter().all(|function| function.name != name) {
            let body = match &kept.method {
                KeptMethod::Counted(_) => return self.take_mean(output),
                KeptMethod::Blended(levels) => self.blend(output, levels),
                KeptMethod::Weighed(weighing) => self.infer(kept, weighing),
            };
            let doc = format!(
                "Gives {} the value that its rules have voted for.",
                device.outputs[output].name
            );
            self.add(&name, doc, Access::Writes, &[], body);
        }
        vec![Stmt::Do(Expr::Call(name, vec![Expr::Cells], Type::Bool))]
    }

    pub(super) fn level(&mut self, level: &Level) -> Expr {
        let variables = self.sum(&level.variables, Type::I64);
        level.outputs.iter().fold(variables, |total, &(named, weight)| {
            let value = match named {
                Named::Cell(cell) => stored(cell),
                Named::Output(output) => {
                    Expr::Call(self.outputs[output].clone(), vec![Expr::Cells], Type::U16)
                }
            };
            total
                .with(if weight < 0 { "-" } else { "+" }, value.to(Type::I64).by("*", weight.abs()))
        })
    }

    fn blend(&mut self, output: usize, levels: &[Level]) -> Vec<Stmt> {
        const SUMS: [&str; 2] = ["summed", "total"];
        let [weighted, total] = SUMS.map(|name| local(name, Type::I64));
        let mut body = SUMS.map(|name| Stmt::Let(name.to_owned(), number(0, Type::I64))).to_vec();
        for (place, level) in self.device.outputs[output].places.clone().zip(levels) {
            let weight = self.cell(Cell::Place(place));
            let share =
                self.level(level).by(">>", LEVEL_BITS).with("*", weight.clone().to(Type::I64));
            let add = |(into, added): (&Expr, Expr)| {
                (added != number(0, Type::I64))
                    .then(|| Stmt::Set(into.clone(), into.clone().with("+", added)))
            };
            let sums = [(&weighted, share), (&total, weight.clone().to(Type::I64))];
            body.push(when(weight.by("!=", 0), sums.into_iter().filter_map(add).collect()));
        }
        let (dividend, top) =
            (weighted.with("+", total.clone().by(">>", 1)), number(0xffff << FINE_BITS, Type::U32));
        let (fine, value) = (self.device.kept(output).cell, local("value", Type::U32));
        body.extend([
            Stmt::Let(
                "value".to_owned(),
                helper("limit_quotient", [dividend, total, top], Type::U32),
            ),
            Stmt::Set(stored(fine), value.clone().by("&", (1 << FINE_BITS) - 1).to(Type::U16)),
            Stmt::Set(stored(fine + 1), value.by(">>", FINE_BITS).to(Type::U16)),
        ]);
        body
    }
}
