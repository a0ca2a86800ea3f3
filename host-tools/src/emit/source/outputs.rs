//! Outputs' values: centroids in closed form, and averages of sums.

use fuzzy_petri::internal::{FINE_BITS, LEVEL_BITS};

use super::Writer;
use super::code::{Access, Expr, Stmt, Type, degree, helper, local, number, when};
use super::routines::balanced;
use crate::base::degree::{FULL_SCALE, to_bits};
use crate::base::error::Result;
use crate::emit::image::levels::{self, Level};
use crate::emit::image::regions::{self, Fill};
use crate::emit::image::slabs::Slab;
use crate::model::sum::Sum;
use crate::model::{Output, Terms};
use crate::program::ops::Cell;

/// Past this many slabs, an output's table is smaller than its code.
const MOST_SLABS: usize = 32;
/// A word's area must be at least this many units, to be added up without exponents.
const LEAST_AREA: f64 = 2_000.0;

type Regions = Vec<(Fill, Vec<Slab>)>;

fn wide(name: &str) -> Expr {
    local(name, Type::I32)
}

/// What a width of the whole range is, such that no coefficient passes 15 bits and no sum 31.
fn unit(output: &Output, regions: &Regions) -> Option<f64> {
    let area = |slab: &Slab| {
        let top = libm::ldexp(slab.thickness.into(), slab.thickness.leading_zeros() as i32 - 16);
        (slab.width[0] + slab.width[1] * top) * f64::from(slab.thickness) / FULL_SCALE
    };
    let (mut total, mut words) = (0.0, vec![0.0; output.places.len()]);
    for (fill, slabs) in regions.iter().filter(|(fill, _)| matches!(fill, Fill::Greatest(_))) {
        let own: f64 = slabs.iter().map(area).sum();
        total += own;
        fill.words().iter().for_each(|&word| words[word] += own);
    }
    let slabs = || regions.iter().flat_map(|(_, slabs)| slabs);
    let unit = libm::floor(32_000.0 / slabs().map(Slab::magnitude).fold(total, f64::max));
    (slabs().count() <= MOST_SLABS && words.iter().all(|area| area * unit >= LEAST_AREA))
        .then_some(unit)
}

/// Adds a slab that is filled so high.
fn add_slab(slab: &Slab, unit: f64, filled: &Expr) -> Vec<Stmt> {
    let polynomial = |terms: &[f64]| {
        let mut terms: Vec<i64> =
            terms.iter().map(|term| libm::round(term * unit) as i64).collect();
        while terms.len() > 1 && terms.pop_if(|last| last.abs() <= 1).is_some() {}
        let shift = 16 - slab.thickness.leading_zeros();
        let horner = |inner: Expr, &term: &i64| {
            inner.with("*", filled.clone()).by(">>", shift).by("+", term)
        };
        terms.iter().rev().fold(number(0, Type::I32), horner).with("*", filled.clone())
    };
    [("area", &slab.width[..]), ("moment", &slab.lever)]
        .into_iter()
        .map(|(name, terms)| (name, polynomial(terms)))
        .filter(|(_, added)| *added != number(0, Type::I32))
        .map(|(name, added)| Stmt::Set(wide(name), wide(name).with("+", added)))
        .collect()
}

/// Adds a region that is filled to a height above 0.
fn add_region(slabs: &[Slab], unit: f64, height: Expr, name: &str) -> Vec<Stmt> {
    let (mut block, mut bottom) = (Vec::new(), 0_u16);
    for slab in slabs {
        let above = height.clone().by("-", bottom);
        let filled = if bottom + slab.thickness == u16::MAX {
            above
        } else {
            above.lesser(degree(slab.thickness))
        };
        let mut own = add_slab(slab, unit, &wide(name));
        own.splice(
            ..0,
            (!own.is_empty()).then(|| Stmt::Let(name.to_owned(), filled.to(Type::I32))),
        );
        block.extend(if bottom == 0 {
            own
        } else {
            vec![when(height.clone().by(">", bottom), own)]
        });
        bottom += slab.thickness;
    }
    block
}

impl Writer<'_> {
    pub(super) fn add_output(&mut self, index: usize) -> Result<()> {
        let output = &self.program.model.outputs[index];
        let (name, regions) = (
            self.claim("output", &output.name.value),
            if output.is_kept() { Vec::new() } else { regions::of(output)? },
        );
        let body = match (self.cells.kept[index], unit(output, &regions)) {
            (Some(fine), _) => {
                let rounding = self.constants.cell(fine).to(Type::U32).by(">>", FINE_BITS - 1);
                vec![Stmt::Return(
                    self.constants.cell(fine + 1).to(Type::U32).with("+", rounding).to(Type::U16),
                )]
            }
            (None, Some(unit)) => self.closed_form(output, &regions, unit),
            (None, None) => {
                let doc = format!("The area under the words of {}, in slices.", output.name);
                let table = self.table(
                    "REGIONS",
                    &output.name.value,
                    doc,
                    regions::record(output, regions)?,
                );
                vec![Stmt::Return(helper("centroid", [Expr::Cells, table], Type::U16))]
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

    /// Each word adds its area and moment, and each overlap takes its own away.
    fn closed_form(&self, output: &Output, regions: &Regions, unit: f64) -> Vec<Stmt> {
        let place = |word: &usize| self.cell(Cell::Place(output.places.start + word));
        let mut body = ["area", "moment"]
            .map(|name| Stmt::Let(name.to_owned(), number(0, Type::I32)))
            .to_vec();
        let overlaps = |word: usize| {
            regions
                .iter()
                .filter(move |(fill, _)| matches!(fill, Fill::Lesser([first, _]) if *first == word))
        };
        let mut nested = Vec::new();
        for (fill, slabs) in regions.iter().filter(|(fill, _)| matches!(fill, Fill::Greatest(_))) {
            let height = balanced(fill.words().iter().map(place).collect(), Expr::greater);
            let mut block = add_region(slabs, unit, height.clone(), "height");
            if let [word] = *fill.words() {
                nested.push(word);
                for (overlap, slabs) in overlaps(word) {
                    let other = place(&overlap.words()[1]);
                    block.push(when(
                        other.clone().by("!=", 0),
                        add_region(slabs, unit, height.clone().lesser(other), "shared"),
                    ));
                }
            }
            body.push(when(height.by("!=", 0), block));
        }
        for (overlap, slabs) in
            (0..output.places.len()).filter(|word| !nested.contains(word)).flat_map(overlaps)
        {
            let height = balanced(overlap.words().iter().map(place).collect(), Expr::lesser);
            body.push(when(height.clone().by("!=", 0), add_region(slabs, unit, height, "shared")));
        }
        // With many levels the unit is coarse, but a level of 0 alone must come out as 0.
        if let Terms::Levels(levels) = &output.terms
            && output.range[0] < 0.0
            && let Some(level) = levels.iter().position(|&level| level == 0.0)
        {
            let alone = place(&level).to(Type::I32).by("*", unit as i64);
            let is_alone =
                Expr::All(vec![place(&level).by("!=", 0), wide("area").with("==", alone)]);
            body.push(when(
                is_alone,
                vec![Stmt::Return(degree(to_bits(regions::share(output, 0.0))))],
            ));
        }
        let default = degree(to_bits(regions::share(output, output.default)));
        body.push(Stmt::Return(
            wide("area")
                .by(">", 0)
                .choose(helper("share", [wide("moment"), wide("area")], Type::U16), default),
        ));
        body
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
                Some(fine) => vec![
                    (self.constants.cell(fine), weight >> FINE_BITS),
                    (self.constants.cell(fine + 1), weight),
                ],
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
            let [weighted, total] = ["weighted", "total"].map(|name| local(name, Type::I64));
            let mut body = ["weighted", "total"]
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
                this.constants.cell(fine),
                value.clone().by("&", (1 << FINE_BITS) - 1).to(Type::U16),
            ));
            body.push(Stmt::Set(
                this.constants.cell(fine + 1),
                value.by(">>", FINE_BITS).to(Type::U16),
            ));
            Ok(body)
        })
    }
}
