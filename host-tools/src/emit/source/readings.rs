//! From a reading to a position on the grid, from that to the words' matches, and back to a value.

use fuzzy_petri::internal::{STEP_BITS, segment_degree};

use super::Writer;
use super::code::{Access, Expr, Stmt, Type, degree, flag, helper, local, number, stored, when};
use crate::program::ops::Cell;
use crate::quantise::grid::Stretch;
use crate::quantise::notes;
use crate::quantise::straight_zones::{self, StraightZone};
use crate::quantise::variables::{Locator, Value};

/// Past this many lines in all its zones, a variable's code is a kilobyte larger than its table.
const MOST_SEGMENTS: usize = 96;
const FEW_WORDS: usize = 5;

pub(super) fn position() -> Expr {
    local("position", Type::U16)
}

/// Bisects for the last case whose start a value reaches.
fn bisect(
    value: &Expr,
    cases: &[(i64, Vec<Stmt>)],
    note: &dyn Fn(i64) -> Option<String>,
) -> Vec<Stmt> {
    let (below @ [_, ..], above) = cases.split_at(cases.len() / 2) else {
        return cases[0].1.clone();
    };
    let test = if above[0].0 == 1 && value.kind() == Type::U16 {
        value.clone().by("==", 0)
    } else {
        value.clone().with("<", number(above[0].0, value.kind()).noted(note(above[0].0)))
    };
    vec![Stmt::If(test, bisect(value, below, note), bisect(value, above, note))]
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
        let quantised = &self.device.variables[variable];
        let (reading, [least, greatest], last) =
            (local("reading", Type::I32), quantised.readings, quantised.last as u16);
        let set = |value: Expr| vec![Stmt::Set(position(), value)];
        let within = match &quantised.locator {
            _ if least > greatest || last == 0 => Vec::new(),
            Locator::Wide(_) => unreachable!("a wide reading has a function of its own"),
            Locator::Stretches(stretches) => {
                let ends = stretches
                    .iter()
                    .skip(1)
                    .map(|next| i64::from(next.least) - 1)
                    .chain([greatest.into()]);
                let case = |(stretch, end): (&Stretch, i64)| {
                    let most = u64::try_from(end - i64::from(stretch.least)).ok()?;
                    let wide = if most <= i32::MAX as u64 && stretch.least > i32::MIN {
                        Type::I32
                    } else {
                        Type::I64
                    };
                    let value = steps(
                        reading.clone().to(wide).by("-", stretch.least).to(Type::U32),
                        most,
                        stretch,
                    )
                    .by("+", stretch.first as i64);
                    let furthest = stretch.first as u128
                        + ((u128::from(most) * u128::from(stretch.rate)
                            + u128::from(stretch.start))
                            >> STEP_BITS);
                    let value = if furthest > last.into() {
                        helper("limit", [value.to(Type::I32), degree(last)], Type::U16)
                    } else {
                        value.to(Type::U16)
                    };
                    Some((stretch.least.into(), set(value)))
                };
                bisect(
                    &reading,
                    &stretches.iter().zip(ends).filter_map(case).collect::<Vec<_>>(),
                    &|_| None,
                )
            }
            Locator::Thresholds(thresholds) => {
                let doc = format!(
                    "The least reading that goes to each next value of {}.",
                    quantised.name
                );
                let table = self.wide_table("READINGS", &quantised.name.value, doc, thresholds);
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
        let start = vec![
            Stmt::Let("position".to_owned(), degree(0)),
            Stmt::Let("clamped".to_owned(), number(0, Type::Flags)),
        ];
        let end = vec![Stmt::Return(take.with("|", clamped.clone()))];
        // A reading below 0 is a large one without its sign, so one test finds both.
        if least == 0 && (1..i32::MAX).contains(&greatest) {
            let nearest = reading.clone().by("<", 0).choose(degree(0), degree(last));
            let apart = Stmt::Do(helper("keep_apart", [], Type::Bool));
            let clamping =
                [set(nearest), vec![Stmt::Set(clamped, flag("CLAMPED")), apart]].concat();
            return [
                start,
                vec![Stmt::If(reading.to(Type::U32).by(">", greatest), clamping, within)],
                end,
            ]
            .concat();
        }
        let within = if greatest < i32::MAX {
            outside(reading.clone().by(">", greatest), last, within)
        } else {
            within
        };
        let within =
            if least > i32::MIN { outside(reading.by("<", least), 0, within) } else { within };
        [start, within, end].concat()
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
    pub(super) fn add_matcher(&mut self, variable: usize) {
        let (quantised, cells) = (
            &self.device.variables[variable],
            self.cells.bounds[variable]..self.cells.bounds[variable + 1],
        );
        let (name, zones) = (self.claim("match", &quantised.name.value), &quantised.zones);
        let body = if zones.iter().map(|(_, lines)| lines.len().max(1)).sum::<usize>()
            > MOST_SEGMENTS
        {
            // The table counts cells from the variable's first.
            let moved = |&(cell, first, slope): &straight_zones::Segment| {
                (cell - cells.start, first, slope)
            };
            let zones: Vec<StraightZone> = zones
                .iter()
                .map(|(start, lines)| (*start, lines.iter().map(moved).collect()))
                .collect();
            let record = [
                vec![0, cells.len() as u16, 0, 0, 0],
                straight_zones::record(quantised.readings, &zones),
            ]
            .concat();
            let doc = format!("The words of {}, as lines.", quantised.name);
            let table = self.table("CURVES", &quantised.name.value, doc, record);
            vec![Stmt::Do(helper(
                "write_matches",
                [Expr::Rest(cells.start.into()), table, position()],
                Type::Bool,
            ))]
        } else {
            let is_written = |lines: &[straight_zones::Segment], cell: u16| {
                lines.iter().any(|segment| segment.0 == cell)
            };
            // With few words, each zone writes them all.
            let has_few = cells.len() <= FEW_WORDS;
            let case = |(zone, end): (&StraightZone, usize)| {
                let others = cells.clone().filter(|&cell| has_few && !is_written(&zone.1, cell));
                let emptied = others.map(|cell| Stmt::Set(stored(cell), degree(0)));
                // Sharing the last stores among zones would cost each of them their addresses.
                let apart = has_few.then(|| Stmt::Do(helper("keep_apart", [], Type::Bool)));
                (zone.0 as i64, emptied.chain(self.zone(zone, end)).chain(apart).collect())
            };
            let ends = zones.iter().skip(1).map(|next| next.0).chain([quantised.last as usize + 1]);
            let cases: Vec<_> = zones.iter().zip(ends).map(case).collect();
            let is_always_written =
                |cell: u16| zones.iter().all(|(_, lines)| is_written(lines, cell));
            let cleared = if has_few || cells.clone().all(is_always_written) {
                Vec::new()
            } else {
                self.fill(cells, 0)
            };
            [
                cleared,
                bisect(&position(), &cases, &|at| {
                    notes::value(self.program, variable, at as usize)
                }),
            ]
            .concat()
        };
        self.add(
            &name,
            format!("How well a position matches each word of {}.", quantised.name),
            Access::Writes,
            &[("position", Type::U16)],
            body,
        );
        self.matchers.push(name);
    }

    fn zone(&self, (start, segments): &StraightZone, end: usize) -> Vec<Stmt> {
        let at = |&(_, first, slope): &straight_zones::Segment, distance| {
            u32::from(segment_degree(first, slope as u32, distance as u16))
        };
        let line = |(index, segment @ &(cell, first, slope)): (usize, &straight_zones::Segment)| {
            // Neighbouring words mostly add up to 1, which spares a multiplication.
            let is_complement = |other: &&straight_zones::Segment| {
                slope != 0
                    && (0..end - start)
                        .all(|distance| at(segment, distance) + at(other, distance) == 65_535)
            };
            let at_zero = (i64::from(first) << 16 | 0x8000) - slope * *start as i64;
            let [at_zero, rise] =
                [at_zero, slope].map(|constant| number(constant as u32, Type::U32));
            let value = match segments[..index].iter().find(is_complement) {
                Some(other) => degree(u16::MAX).with("-", stored(other.0)),
                None if slope == 0 => degree(first),
                None => helper("on_line", [position(), at_zero, rise], Type::U16),
            };
            Stmt::Set(stored(cell), value)
        };
        segments.iter().enumerate().map(line).collect()
    }

    /// For each numeric variable whose grid is even or short, a function that gives its value as a reading.
    pub(super) fn add_values(&mut self) -> Vec<Option<String>> {
        let (device, mut names) = (self.device, Vec::new());
        while let Some(quantised) = device.variables.get(names.len()) {
            let array =
                device.variable_arrays.iter().find(|array| array.members.start == names.len());
            let (name, members) = array
                .map_or((&quantised.name, names.len()..names.len() + 1), |found| {
                    (&found.name, found.members.clone())
                });
            let each: Option<Vec<Vec<Stmt>>> =
                members.clone().map(|member| self.value(member)).collect();
            let function = each.map(|each| {
                let (index, otherwise) =
                    (local("i", Type::Index), Stmt::Return(local("otherwise", Type::I32)));
                let body = self.for_any_member(&each);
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
        let quantised = &self.device.variables[variable];
        let (value, at) = (quantised.value.as_ref()?, self.cell(Cell::Position(variable)));
        let value = match *value {
            Value::Wide([factor, added, divisor], base) => {
                let scaled = at.to(Type::I64).by("*", factor).by("+", added);
                let whole = match divisor {
                    1 => scaled,
                    _ => helper("quotient", [scaled, number(divisor, Type::I64)], Type::I64),
                };
                whole.by("+", base).to(Type::I32)
            }
            Value::Even { first, stride }
                if (first | stride) as u32 == 0
                    && (stride >> 32) * (i64::from(quantised.last) + 1) < 1 << 31 =>
            {
                at.to(Type::I32)
                    .by("*", stride >> 32)
                    .by("+", (first >> 32).max(-i64::from(i32::MAX)))
            }
            Value::Even { first, stride } => {
                let fine = at.to(Type::I64).by("*", stride >> 2).by("+", (first >> 2) + (1 << 29));
                fine.by(">>", 30).to(Type::I32)
            }
            Value::Listed(ref values) => {
                let doc = format!("Each value of {}, as a reading.", quantised.name);
                let table = self.wide_table("VALUES", &quantised.name.value, doc, values);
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
