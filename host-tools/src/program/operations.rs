//! From the operations of an expression to those on whole numbers. Each is counted in the largest
//! unit that makes its result whole.

use super::arithmetic::{Form, all_known, common_unit, is_known, order, overflow};
use super::evaluate::{Arithmetic, Ranges};
use super::grades::Grades;
use super::ops::{Bound, Cell, Linear, Operator, Part, Test, Weights};
use crate::base::error::Result;
use crate::base::exact::{self, Exact};
use crate::model::formula::Formula;
use crate::model::operation::{DEGREE_PARTS, Kind, Operation, degree_parts};
use crate::model::sum::{Comparison, Relation, Sum};

impl Grades<'_> {
    pub(super) fn holds(&self, formula: &Formula) -> Result<Test> {
        Ok(self.grade(formula)?.reaches(Bound::AtLeast(0.5)))
    }

    fn compares(&self, left: &Sum, relation: Relation, right: &Sum) -> Result<Test> {
        order(self, &Comparison { left: left.clone(), relation, right: right.clone() })
    }

    pub(super) fn has_value(&self, Operation { kind, arguments }: &Operation) -> Result<Test> {
        let mut each =
            arguments.iter().map(|sum| all_known(self, sum)).collect::<Result<Vec<_>>>()?;
        match kind {
            Kind::If(condition, _) if each[0] != each[1] => {
                let taken = self.holds(condition)?;
                let [then, otherwise] =
                    [taken.clone(), taken.negated()].map(|side| Test::all([side, each.remove(0)]));
                return Ok(Test::any([then, otherwise]));
            }
            Kind::Quotient => {
                each.push(self.compares(&arguments[1], Relation::Unequal, &Sum::default())?)
            }
            Kind::Before => return Ok(Test::Earlier(Box::new(Test::all(each)))),
            Kind::Nothing | Kind::Outer(_) => return Ok(Test::FALSE),
            Kind::If(..)
            | Kind::Product
            | Kind::Least
            | Kind::Greatest
            | Kind::Interpolate
            | Kind::Degree { .. } => {}
        }
        Ok(Test::all(each))
    }

    /// Some sums in the largest unit that makes them all whole, and that unit.
    fn in_one_unit(&self, sums: &[Sum]) -> Result<(Vec<Linear>, Exact)> {
        let forms = sums.iter().map(|sum| Form::lowered(self, sum)).collect::<Result<Vec<_>>>()?;
        let unit =
            common_unit(forms.iter().flat_map(|form| form.factors().chain([&form.constant])));
        Ok((forms.iter().map(|form| form.in_unit(&unit)).collect::<Result<_>>()?, unit))
    }

    pub(super) fn part(&self, operator: Operator, arguments: Vec<Linear>) -> Result<Part> {
        let range = Ranges(self.lasts).operate(&operator, &arguments);
        match range.map(|end| i64::try_from(end.abs()).and(i64::try_from(end))) {
            [Ok(least), Ok(greatest)] => Ok(Part { operator, arguments, range: [least, greatest] }),
            _ => Err(overflow()),
        }
    }

    fn alone(&self, operator: Operator, mut arguments: Vec<Linear>) -> Result<Linear> {
        Ok(match operator {
            Operator::Choice(test) if test == Test::TRUE || test == Test::FALSE => {
                arguments.swap_remove(usize::from(test == Test::FALSE))
            }
            operator => {
                Linear { parts: vec![(1, self.part(operator, arguments)?)], ..Linear::default() }
            }
        })
    }

    /// What an operation comes to where it has a value, and the unit of that.
    pub(super) fn operation(
        &self,
        Operation { kind, arguments }: &Operation,
    ) -> Result<(Linear, Exact)> {
        let operator = match kind {
            Kind::Product => {
                let ((left, first), (right, second)) =
                    (self.in_one_unit(&arguments[..1])?, self.in_one_unit(&arguments[1..])?);
                return Ok((
                    self.alone(Operator::Product, [left, right].concat())?,
                    first * second,
                ));
            }
            Kind::Degree { word, variable } => {
                return Ok((self.degree(*word, *variable)?, exact::whole(DEGREE_PARTS).recip()));
            }
            // A division is only ever a whole sum, which `steps` takes.
            Kind::Nothing | Kind::Outer(_) | Kind::Quotient | Kind::Interpolate => {
                return Ok((Linear::default(), exact::whole(1)));
            }
            Kind::Least => Operator::Least,
            Kind::Greatest => Operator::Greatest,
            Kind::If(condition, _) => Operator::Choice(self.holds(condition)?),
            Kind::Before => Operator::Earlier,
        };
        let (arguments, unit) = self.in_one_unit(arguments)?;
        Ok((self.alone(operator, arguments)?, unit))
    }

    /// How many whole steps a sum is above an origin. Below it, the result is at most 0.
    pub(super) fn steps(&self, sum: &Sum, origin: &Exact, step: &Exact) -> Result<Linear> {
        match sum.as_operation() {
            Some(Operation { kind: Kind::Quotient, arguments }) => {
                let [dividend, divisor] = [&arguments[0], &arguments[1]];
                let is_positive = self.compares(divisor, Relation::AtLeast, &Sum::default())?;
                let signed =
                    [[dividend.clone(), divisor.clone()], [dividend.negated(), divisor.negated()]];
                let each = signed
                    .iter()
                    .map(|operands| self.quotient(operands, origin, step))
                    .collect::<Result<_>>()?;
                self.alone(Operator::Choice(is_positive), each)
            }
            Some(operation @ Operation { kind: Kind::Interpolate, .. }) => {
                let (x, xs, ys) = operation.points();
                (0..xs.len()).rev().try_fold(
                    self.steps(&ys[xs.len() - 1], origin, step)?,
                    |later, k| {
                        let segment = match k.checked_sub(1) {
                            None => self.steps(&ys[0], origin, step)?,
                            Some(j) => {
                                let (run, rise) = (xs[k].minus(&xs[j]), ys[k].minus(&ys[j]));
                                let dividend =
                                    ys[j].times(&run).plus(&rise.times(&x.minus(&xs[j])));
                                self.quotient(&[dividend, run], origin, step)?
                            }
                        };
                        self.alone(
                            Operator::Choice(self.compares(x, Relation::Below, &xs[k])?),
                            vec![segment, later],
                        )
                    },
                )
            }
            _ => self.quotient(&[sum.clone(), Sum::whole(1)], origin, step),
        }
    }

    /// The same for a quotient whose divisor is positive.
    fn quotient(
        &self,
        [dividend, divisor]: &[Sum; 2],
        origin: &Exact,
        step: &Exact,
    ) -> Result<Linear> {
        let (mut both, _) =
            self.in_one_unit(&[dividend.minus(&divisor.scaled(origin)), divisor.scaled(step)])?;
        match [0, 1].map(|at| both[at].as_number()) {
            [_, Some(1)] => Ok(both.swap_remove(0)),
            [Some(dividend), Some(divisor)] => Ok(Linear::number(dividend / divisor.max(1))),
            _ => self.alone(Operator::Quotient, both),
        }
    }

    /// A time in whole milliseconds, rounded up, and at least 1.
    pub(super) fn length(&self, time: &Sum) -> Result<Linear> {
        let (_, unit) = self.in_one_unit(std::slice::from_ref(time))?;
        let origin = exact::whole(unit.denom().clone()).recip() - exact::whole(1);
        let ms = self.steps(time, &origin, &exact::whole(1))?;
        match Ranges(self.lasts).evaluate(&ms) {
            [least, _] if least >= 1 => Ok(ms),
            _ => self.alone(Operator::Greatest, vec![ms, Linear::number(1)]),
        }
    }

    /// A word's degree in thousandths, as lines that give exactly that at every position.
    fn degree(&self, word: usize, variable: usize) -> Result<Linear> {
        let (degrees, mut lines) = (&self.model.words[word].degrees, Vec::new());
        let mut first = 0;
        while first < degrees.len() {
            let tries = [1 << 24, 1 << 10, 1 << 4, 1].map(|divisor| line(degrees, first, divisor));
            let (end, [slope, offset, divisor]) =
                tries.into_iter().max_by_key(|(end, _)| *end).unwrap_or_default();
            let terms =
                (slope != 0).then_some((variable, Weights::Even(slope))).into_iter().collect();
            let shifted = Linear { terms, ..Linear::number(offset) };
            lines.push((
                first,
                if divisor == 1 {
                    shifted
                } else {
                    self.alone(Operator::Quotient, vec![shifted, Linear::number(divisor)])?
                },
            ));
            first = end;
        }
        let found = self.alone(
            Operator::Choice(is_known(self.model, variable)),
            vec![self.bisected(variable, &lines)?, Linear::default()],
        )?;
        // Outside its own stretch a line may go anywhere, but none is followed there.
        Ok(Linear {
            parts: found
                .parts
                .into_iter()
                .map(|(weight, part)| (weight, Part { range: [0, DEGREE_PARTS], ..part }))
                .collect(),
            ..found
        })
    }

    fn bisected(&self, variable: usize, lines: &[(usize, Linear)]) -> Result<Linear> {
        let (below @ [_, ..], above) = lines.split_at(lines.len() / 2) else {
            return Ok(lines[0].1.clone());
        };
        let halves = vec![self.bisected(variable, above)?, self.bisected(variable, below)?];
        self.alone(
            Operator::Choice(Test::From(Cell::Position(variable), above[0].0 as u32)),
            halves,
        )
    }
}

/// Where a line from a position ends, and its slope, offset and divisor.
fn line(degrees: &[f64], first: usize, divisor: i64) -> (usize, [i64; 3]) {
    let rise = degrees.get(first + 1).map_or(0.0, |next| next - degrees[first]);
    let slope = libm::round(rise * (DEGREE_PARTS * divisor) as f64) as i64;
    let (mut end, mut offsets) = (first, [i64::MIN, i64::MAX]);
    while let Some(&degree) = degrees.get(end) {
        let least = degree_parts(degree) * divisor - slope * end as i64;
        let narrower = [offsets[0].max(least), offsets[1].min(least + divisor - 1)];
        if narrower[0] > narrower[1] {
            break;
        }
        (end, offsets) = (end + 1, narrower);
    }
    (end, [slope, offsets[0], divisor])
}
