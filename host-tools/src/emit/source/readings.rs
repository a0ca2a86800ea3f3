//! From a reading to a position on the grid, from that to the words' matches, and back to a value.

use fuzzy_petri::internal::{STEP_BITS, segment_degree};

use super::Writer;
use super::code::{Access, Expr, Stmt, Type, act, degree, flag, helper, local, number, when};
use crate::base::error::Result;
use crate::emit::image::grid::{self, Stretch};
use crate::emit::image::wide;
use crate::emit::image::zones::{self, Zone};
use crate::model::universe::Universe;
use crate::program::ops::Cell;

/// Past this many lines in all its zones, a variable's code is a kilobyte larger than its table.
const MOST_SEGMENTS: usize = 96;

pub(super) fn position() -> Expr {
    local("position", Type::U16)
}

/// Bisects for the last case whose start a value reaches.
fn bisect(value: &Expr, cases: &[(i64, Vec<Stmt>)]) -> Vec<Stmt> {
    let (below @ [_, ..], above) = cases.split_at(cases.len() / 2) else {
        return cases[0].1.clone();
    };
    let test = if above[0].0 == 1 && value.kind() == Type::U16 {
        value.clone().by("==", 0)
    } else {
        value.clone().by("<", above[0].0)
    };
    vec![Stmt::If(test, bisect(value, below), bisect(value, above))]
}

/// `(distance * rate + start) >> STEP_BITS` for distances up to `most`, in 32 bits if that gives the same.
fn steps(distance: Expr, most: u64, &Stretch { rate, start, .. }: &Stretch) -> Expr {
    let exact =
        |distance: u64| (u128::from(distance) * u128::from(rate) + u128::from(start)) >> STEP_BITS;
    // Both rise, so they agree if they do on each side of each step.
    let firsts = (1..=exact(most)).map(|step| {
        ((step << STEP_BITS).saturating_sub(start.into()).div_ceil(rate.max(1).into())) as u64
    });
    let probes: Vec<u64> =
        firsts.flat_map(|first| [first.saturating_sub(1), first]).chain([0, most]).collect();
    for shift in 0..32 {
        let down = STEP_BITS - shift;
        for (factor, offset) in
            [(0, 0), (1, 0), (0, 1)].map(|(a, b)| ((rate >> down) + a, (start >> down) + b))
        {
            let fits = u128::from(most) * u128::from(factor) + u128::from(offset)
                <= u32::MAX.into()
                && factor <= u32::MAX.into();
            if fits
                && probes.iter().all(|&at| u128::from((at * factor + offset) >> shift) == exact(at))
            {
                return distance.by("*", factor as i64).by("+", offset as i64).by(">>", shift);
            }
        }
    }
    distance
        .to(Type::U64)
        .with("*", number(rate as i64, Type::U64))
        .by("+", start as i64)
        .by(">>", STEP_BITS)
}

impl Writer<'_> {
    /// The body of a function of `reading`, which calls `take` with a position.
    pub(super) fn locate(&mut self, variable: usize, take: Expr) -> Vec<Stmt> {
        let of = &self.program.model.variables[variable];
        let (reading, [least, greatest], last) =
            (local("reading", Type::I32), grid::readings(of), (of.universe.len() - 1) as u16);
        let set = |value: Expr| vec![Stmt::Set(position(), value)];
        let within = match grid::stretches(of) {
            _ if least > greatest || last == 0 => Vec::new(),
            Some(stretches) => {
                let ends = stretches
                    .iter()
                    .skip(1)
                    .map(|next| i64::from(next.least) - 1)
                    .chain([greatest.into()]);
                let case = |(own, end): (&Stretch, i64)| {
                    let most = u64::try_from(end - i64::from(own.least)).ok()?;
                    let wide = if most <= i32::MAX as u64 && own.least > i32::MIN {
                        Type::I32
                    } else {
                        Type::I64
                    };
                    let value =
                        steps(reading.clone().to(wide).by("-", own.least).to(Type::U32), most, own)
                            .by("+", own.first as i64);
                    let furthest = own.first as u128
                        + ((u128::from(most) * u128::from(own.rate) + u128::from(own.start))
                            >> STEP_BITS);
                    let value = if furthest > last.into() {
                        helper("limit", [value.to(Type::I32), degree(last)], Type::U16)
                    } else {
                        value.to(Type::U16)
                    };
                    Some((own.least.into(), set(value)))
                };
                bisect(&reading, &stretches.iter().zip(ends).filter_map(case).collect::<Vec<_>>())
            }
            None => {
                let doc = format!("The least reading that goes to each next value of {}.", of.name);
                let table = self.wide_table("READINGS", &of.name.value, doc, &grid::thresholds(of));
                set(helper(
                    "reached",
                    [table, degree(last), reading.clone().to(Type::I64)],
                    Type::U16,
                ))
            }
        };
        let clamped = local("clamped", Type::Flags);
        let outside = |test: Expr, end: u16, otherwise: Vec<Stmt>| {
            vec![Stmt::If(
                test,
                [set(degree(end)), vec![Stmt::Set(clamped.clone(), flag("CLAMPED"))]].concat(),
                otherwise,
            )]
        };
        let within = if greatest < i32::MAX {
            outside(reading.clone().by(">", greatest), last, within)
        } else {
            within
        };
        let within =
            if least > i32::MIN { outside(reading.by("<", least), 0, within) } else { within };
        let start = vec![
            Stmt::Let("position".to_owned(), degree(0)),
            Stmt::Let("clamped".to_owned(), number(0, Type::Flags)),
        ];
        [start, within, vec![Stmt::Return(take.with("|", clamped))]].concat()
    }

    pub(super) fn match_at(&self, variable: usize, position: Expr) -> Vec<Stmt> {
        let has_cells = self.cells.bounds[variable] < self.cells.bounds[variable + 1];
        has_cells
            .then(|| {
                Stmt::Do(Expr::Call(
                    self.matchers[variable].clone(),
                    vec![Expr::Cells, position],
                    Type::Bool,
                ))
            })
            .into_iter()
            .collect()
    }

    /// A reading clears the matches, and works out only those of the words that it touches.
    pub(super) fn add_matcher(&mut self, variable: usize) -> Result<()> {
        let (of, cells) = (
            &self.program.model.variables[variable],
            self.cells.bounds[variable]..self.cells.bounds[variable + 1],
        );
        let (name, zones) = (
            self.claim("match", &of.name.value),
            zones::of(self.program, of, &self.cells, &self.scale, self.program.model.is_wide())?,
        );
        let body = if zones.iter().map(|(_, own)| own.len().max(1)).sum::<usize>() > MOST_SEGMENTS {
            let record =
                [vec![cells.start, cells.len() as u16, 0, 0, 0], zones::record(of, &zones)]
                    .concat();
            vec![act(
                "write_matches",
                [
                    self.table(
                        "CURVES",
                        &of.name.value,
                        format!("The words of {}, as lines.", of.name),
                        record,
                    ),
                    position(),
                ],
            )]
        } else {
            let cases: Vec<_> = zones
                .iter()
                .zip(zones.iter().skip(1).map(|next| next.0).chain([of.universe.len()]))
                .map(|(zone, end)| (zone.0 as i64, self.zone(zone, end)))
                .collect();
            let is_always_written = |cell: u16| {
                zones.iter().all(|(_, own)| own.iter().any(|segment| segment.0 == cell))
            };
            let cleared =
                if cells.clone().all(is_always_written) { Vec::new() } else { self.fill(cells, 0) };
            [cleared, bisect(&position(), &cases)].concat()
        };
        self.add(
            &name,
            format!("How well a position matches each word of {}.", of.name),
            Access::Writes,
            &[("position", Type::U16)],
            body,
        );
        self.matchers.push(name);
        Ok(())
    }

    fn zone(&self, (start, segments): &Zone, end: usize) -> Vec<Stmt> {
        let at = |&(_, first, slope): &zones::Segment, distance| {
            u32::from(segment_degree(first, slope as u32, distance as u16))
        };
        let line = |(index, own @ &(cell, first, slope)): (usize, &zones::Segment)| {
            // Neighbouring words mostly add up to 1, which spares a multiplication.
            let is_complement = |other: &&zones::Segment| {
                slope != 0
                    && (0..end - start)
                        .all(|distance| at(own, distance) + at(other, distance) == 65_535)
            };
            let rise = local("distance", Type::U16).to(Type::U32).by("*", slope.abs());
            let value = number(i64::from(first) << 16 | 0x8000, Type::U32)
                .with(if slope < 0 { "-" } else { "+" }, rise);
            let complement = segments[..index]
                .iter()
                .find(is_complement)
                .map(|other| degree(u16::MAX).with("-", self.constants.cell(other.0)));
            Stmt::Set(
                self.constants.cell(cell),
                complement.unwrap_or(value.by(">>", 16).to(Type::U16)),
            )
        };
        let distance = Stmt::Let("distance".to_owned(), position().by("-", *start as i64));
        let is_sloped = segments.iter().any(|segment| segment.2 != 0);
        is_sloped
            .then_some(distance)
            .into_iter()
            .chain(segments.iter().enumerate().map(line))
            .collect()
    }

    /// For each numeric variable whose grid is even or short, a function that gives its value as a reading.
    pub(super) fn add_values(&mut self) -> Vec<Option<String>> {
        let (model, mut names) = (self.program.model, Vec::new());
        while let Some(of) = model.variables.get(names.len()) {
            let array =
                model.variable_arrays.iter().find(|array| array.members.start == names.len());
            let (name, members) = array.map_or((&of.name, names.len()..names.len() + 1), |own| {
                (&own.name, own.members.clone())
            });
            let each: Option<Vec<Vec<Stmt>>> =
                members.clone().map(|member| self.value(member)).collect();
            let function = each.map(|each| {
                let (index, otherwise) =
                    (local("i", Type::Index), Stmt::Return(local("otherwise", Type::I32)));
                let body = self.for_any_member(&each).unwrap_or_else(|| each[0].clone());
                let check =
                    array.map(|_| when(index.by(">=", members.len() as i64), vec![otherwise]));
                let parameters = [("i", Type::Index), ("otherwise", Type::I32)];
                let (function, doc) = (
                    self.claim("value", &name.value),
                    format!("The value of {name}, as a reading."),
                );
                self.add(
                    &function,
                    doc,
                    Access::Reads,
                    &parameters[usize::from(array.is_none())..],
                    check.into_iter().chain(body).collect(),
                );
                function
            });
            names.resize(members.end, function);
        }
        names
    }

    fn value(&mut self, variable: usize) -> Option<Vec<Stmt>> {
        const LONGEST: usize = 1_024;
        let of = Some(&self.program.model.variables[variable]).filter(|of| of.is_numeric)?;
        let (at, fixed) = (self.cell(Cell::Position(variable)), |position| {
            grid::fixed(of.reading(of.universe.value(position))) as i64
        });
        let value = match of.universe {
            _ if of.is_wide() => {
                let ([factor, added, divisor], base) = wide::to_reading(of);
                let scaled = at.to(Type::I64).by("*", factor).by("+", added);
                let whole = if divisor == 1 {
                    scaled
                } else {
                    helper("quotient", [scaled, number(divisor, Type::I64)], Type::I64)
                };
                whole.by("+", base).to(Type::I32)
            }
            Universe::Range { step, .. } => match [fixed(0), grid::fixed(step * of.scale) as i64] {
                [first, stride]
                    if (first | stride) as u32 == 0
                        && (stride >> 32) * (of.universe.len() as i64) < 1 << 31 =>
                {
                    at.to(Type::I32)
                        .by("*", stride >> 32)
                        .by("+", (first >> 32).max(-i64::from(i32::MAX)))
                }
                [first, stride] => at
                    .to(Type::I64)
                    .by("*", stride >> 2)
                    .by("+", (first >> 2) + (1 << 29))
                    .by(">>", 30)
                    .to(Type::I32),
            },
            _ if of.universe.len() > LONGEST => return None,
            _ => {
                let values: Vec<i64> = (0..of.universe.len())
                    .map(|position| ((fixed(position) >> 31) + 1) >> 1)
                    .collect();
                let table = self.wide_table(
                    "VALUES",
                    &of.name.value,
                    format!("Each value of {}, as a reading.", of.name),
                    &values,
                );
                helper("entry", [table, at], Type::I64).to(Type::I32)
            }
        };
        let is_unknown = self.cell(Cell::Known(variable)).by("==", 0);
        Some(vec![
            when(is_unknown, vec![Stmt::Return(local("otherwise", Type::I32))]),
            Stmt::Return(value),
        ])
    }
}
