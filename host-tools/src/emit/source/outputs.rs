//! Outputs' values, and averages of sums.

use fuzzy_petri::internal::{FINE_BITS, LEVEL_BITS};

use super::Writer;
use super::centroids::unit;
use super::code::{Access, Expr, Stmt, Type, helper, local, number, stored, when};
use crate::base::error::Result;
use crate::emit::image::levels::{self, Level};
use crate::emit::image::regions;
use crate::model::Terms;
use crate::model::sum::Sum;
use crate::program::ops::Cell;

impl Writer<'_> {
    pub(super) fn add_output(&mut self, index: usize) -> Result<()> {
        let output = &self.program.model.outputs[index];
        let (name, regions) = (
            self.claim("output", &output.name.value),
            if output.is_kept() { Vec::new() } else { regions::of(output)? },
        );
        let body = match (self.cells.kept[index], unit(output, &regions)) {
            (Some(fine), _) => {
                let rounding = stored(fine).to(Type::U32).by(">>", FINE_BITS - 1);
                vec![Stmt::Return(stored(fine + 1).to(Type::U32).with("+", rounding).to(Type::U16))]
            }
            (None, Some(unit)) => self.closed_form(output, &regions, unit),
            (None, None) => {
                let doc = format!("The area under the words of {}, in slices.", output.name);
                let table = self.table(
                    "REGIONS",
                    &output.name.value,
                    doc,
                    regions::record(output, regions, 0)?,
                );
                vec![Stmt::Return(helper(
                    "centroid",
                    [Expr::Rest(output.places.start), table],
                    Type::U16,
                ))]
            }
        };
        self.add(
            &name,
            format!("The output {}, where 65535 is the top of its range.", output.name),
            Access::Reads,
            &[],
            body,
        );
        self.outputs.push(name);
        Ok(())
    }

    pub(super) fn write_default(&self, output: usize) -> Vec<Stmt> {
        let kept = self.cells.kept[output].unwrap_or_default()..;
        kept.zip(levels::default(&self.program.model.outputs[output]))
            .flat_map(|(cell, value)| self.fill(cell..cell + 1, value))
            .collect()
    }

    /// One of an output's levels, with `FINE_BITS` and `LEVEL_BITS` more bits than its value.
    pub(super) fn level(&mut self, output: usize, sum: &Sum) -> Result<Expr> {
        let level = Level::new(self.program, &self.program.model.outputs[output], sum)?;
        let mut total = self.sum(&level.variables, Type::I64);
        for (named, weight) in level.outputs {
            let terms = match self.cells.kept[named] {
                Some(fine) => vec![(stored(fine), weight >> FINE_BITS), (stored(fine + 1), weight)],
                None => vec![(
                    Expr::Call(self.outputs[named].clone(), vec![Expr::Cells], Type::U16),
                    weight,
                )],
            };
            for (value, weight) in terms {
                total = total.with(
                    if weight < 0 { "-" } else { "+" },
                    value.to(Type::I64).by("*", weight.abs()),
                );
            }
        }
        Ok(total)
    }

    /// Calls a function of the output's own, because several routines may need it.
    pub(super) fn once(
        &mut self,
        output: usize,
        write: impl FnOnce(&mut Self) -> Result<Vec<Stmt>>,
    ) -> Result<Vec<Stmt>> {
        let name = format!("new_{}", self.outputs[output]);
        if self.functions.iter().all(|function| function.name != name) {
            let (doc, body) = (
                format!(
                    "Gives {} the value that its rules have voted for.",
                    self.program.model.outputs[output].name
                ),
                write(self)?,
            );
            self.add(&name, doc, Access::Writes, &[], body);
        }
        Ok(vec![Stmt::Do(Expr::Call(name, vec![Expr::Cells], Type::Bool))])
    }

    pub(super) fn blend(&mut self, index: usize) -> Result<Vec<Stmt>> {
        let output = &self.program.model.outputs[index];
        let Terms::Sums(sums) = &output.terms else { return Ok(Vec::new()) };
        self.once(index, |this| {
            let [weighted, total] = ["summed", "total"].map(|name| local(name, Type::I64));
            let mut body = ["summed", "total"]
                .map(|name| Stmt::Let(name.to_owned(), number(0, Type::I64)))
                .to_vec();
            for (place, sum) in output.places.clone().zip(sums) {
                let weight = this.cell(Cell::Place(place));
                let share = this
                    .level(index, sum)?
                    .by(">>", LEVEL_BITS)
                    .with("*", weight.clone().to(Type::I64));
                let add = |into: &Expr, added: Expr| {
                    (added != number(0, Type::I64))
                        .then(|| Stmt::Set(into.clone(), into.clone().with("+", added)))
                };
                body.push(when(
                    weight.clone().by("!=", 0),
                    [add(&weighted, share), add(&total, weight.to(Type::I64))]
                        .into_iter()
                        .flatten()
                        .collect(),
                ));
            }
            let dividend = weighted.with("+", total.clone().by(">>", 1));
            body.push(Stmt::Let(
                "value".to_owned(),
                helper(
                    "limit_quotient",
                    [dividend, total, number(0xffff << FINE_BITS, Type::U32)],
                    Type::U32,
                ),
            ));
            let (fine, value) =
                (this.cells.kept[index].unwrap_or_default(), local("value", Type::U32));
            body.push(Stmt::Set(
                stored(fine),
                value.clone().by("&", (1 << FINE_BITS) - 1).to(Type::U16),
            ));
            body.push(Stmt::Set(stored(fine + 1), value.by(">>", FINE_BITS).to(Type::U16)));
            Ok(body)
        })
    }
}
