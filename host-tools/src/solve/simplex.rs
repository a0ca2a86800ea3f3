//! Finds whole numbers within linear bounds, or the bounds that cannot all hold: Dutertre and
//! de Moura's simplex, with branch and bound. Rows are kept whole, so there are no fractions.

use num_integer::Integer;

use super::budget::Budget;
use super::terms::Bit;
use crate::base::cut_off::CutOff;

/// A limit, and why it holds. `Bit::TRUE` needs no reason.
pub(super) type Bound = (i128, Bit);

/// A value for each variable, or the reasons that are at odds.
pub(super) type Solution = Result<Vec<i128>, Vec<Bit>>;

const DEEPEST_BRANCH: usize = 400;

/// `divisor` times the basic variable is the sum of the factors times the columns.
#[derive(Clone)]
struct Row {
    basic: usize,
    divisor: i128,
    factors: Vec<i128>,
}

#[derive(Clone)]
pub(super) struct Tableau {
    /// The lower and upper bound of each variable, and then of each sum.
    bounds: Vec<[Bound; 2]>,
    rows: Vec<Row>,
    /// Each variable that is not basic, with its value.
    columns: Vec<(usize, i128)>,
}

fn times(a: i128, b: i128) -> Result<i128, CutOff> {
    // Room is left to add up a row.
    a.checked_mul(b).filter(|product| product.unsigned_abs() < 1 << 112).ok_or(CutOff::Arithmetic)
}

impl Tableau {
    pub(super) fn new(variables: Vec<[Bound; 2]>) -> Self {
        let columns = variables.iter().map(|[(low, _), _]| *low).enumerate().collect();
        Self { bounds: variables, rows: Vec::new(), columns }
    }

    /// Bounds a sum, which has a factor for each variable.
    pub(super) fn add(&mut self, factors: Vec<i128>, bounds: [Bound; 2]) {
        self.rows.push(Row { basic: self.bounds.len(), divisor: 1, factors });
        self.bounds.push(bounds);
    }

    pub(super) fn solve(self, budget: &mut Budget<'_>) -> Result<Solution, CutOff> {
        let is_difference = |row: &Row| {
            row.factors.iter().sum::<i128>() == 0
                && row.factors.iter().map(|by| by.abs()).sum::<i128>() == 2
        };
        // Bromberger and Weidenbach's test: well inside the bounds, any point can be rounded.
        if !self.rows.iter().all(is_difference) {
            let mut inner = self.clone();
            for row in self.rows.iter().filter(|row| !is_difference(row)) {
                let margin = (row.factors.iter().map(|by| by.abs()).sum::<i128>() + 1) / 2;
                let [low, high] = &mut inner.bounds[row.basic];
                low.0 += if low.1 == Bit::TRUE { 0 } else { margin };
                high.0 -= if high.1 == Bit::TRUE { 0 } else { margin };
            }
            if inner.bounds.iter().all(|[low, high]| low.0 <= high.0)
                && inner.relax(budget)?.is_none()
            {
                return Ok(Ok(inner.values(true)?.0));
            }
        }
        self.branch(0, budget)
    }

    /// Each variable's value, rounded down or to the nearest, and the variables that are not whole.
    fn values(&self, is_nearest: bool) -> Result<(Vec<i128>, Vec<usize>), CutOff> {
        let (mut values, mut fractions) = (vec![0; self.bounds.len()], Vec::new());
        self.columns.iter().for_each(|&(variable, value)| values[variable] = value);
        for row in self.rows.iter().filter(|row| row.basic < self.columns.len()) {
            let (whole, rest) = self.total(row)?.div_mod_floor(&row.divisor);
            values[row.basic] = whole + i128::from(is_nearest && 2 * rest >= row.divisor);
            fractions.extend((rest != 0).then_some(row.basic));
        }
        values.truncate(self.columns.len());
        Ok((values, fractions))
    }

    fn branch(mut self, depth: usize, budget: &mut Budget<'_>) -> Result<Solution, CutOff> {
        if let Some(reasons) = self.relax(budget)? {
            return Ok(Err(reasons));
        }
        let (values, fractions) = self.values(false)?;
        // Taking turns keeps two variables from pushing each other along for ever.
        let Some(&variable) = fractions.get(depth % fractions.len().max(1)) else {
            return Ok(Ok(values));
        };
        if depth == DEEPEST_BRANCH {
            return Err(CutOff::Arithmetic);
        }
        let mut reasons = Vec::new();
        for (side, limit) in [(1, values[variable]), (0, values[variable] + 1)] {
            let mut half = self.clone();
            half.bounds[variable][side] = (limit, Bit::TRUE);
            match half.branch(depth + 1, budget)? {
                Ok(values) => return Ok(Ok(values)),
                Err(own) => reasons.extend(own),
            }
            reasons.sort_unstable();
            reasons.dedup();
        }
        Ok(Err(reasons))
    }

    fn total(&self, row: &Row) -> Result<i128, CutOff> {
        let used = row.factors.iter().zip(&self.columns).filter(|(factor, _)| **factor != 0);
        used.map(|(&factor, &(_, value))| times(factor, value)).sum()
    }

    /// Meets the bounds with fractions, or says why not. Taking the first candidate ends any cycle.
    fn relax(&mut self, budget: &mut Budget<'_>) -> Result<Option<Vec<Bit>>, CutOff> {
        loop {
            budget.spend(10 + self.rows.len() * self.columns.len() / 4)?;
            let mut broken: Option<(usize, usize)> = None;
            for (index, row) in self.rows.iter().enumerate() {
                if broken.is_some_and(|(first, _)| self.rows[first].basic < row.basic) {
                    continue;
                }
                let (total, [(low, _), (high, _)]) = (self.total(row)?, self.bounds[row.basic]);
                if total < times(low, row.divisor)? {
                    broken = Some((index, 0));
                } else if total > times(high, row.divisor)? {
                    broken = Some((index, 1));
                }
            }
            let Some((index, side)) = broken else { return Ok(None) };
            let row = &self.rows[index];
            let in_the_way = |column: usize| {
                let must_rise = (row.factors[column] > 0) == (side == 0);
                self.bounds[self.columns[column].0][usize::from(must_rise)]
            };
            let used = (0..self.columns.len()).filter(|&column| row.factors[column] != 0);
            let free = used.clone().filter(|&at| self.columns[at].1 != in_the_way(at).0);
            let (limit, reason) = self.bounds[row.basic][side];
            let Some(column) = free.min_by_key(|&column| self.columns[column].0) else {
                return Ok(Some(used.map(|at| in_the_way(at).1).chain([reason]).collect()));
            };
            self.pivot(index, column, limit)?;
        }
    }

    /// The row's variable becomes a column with this value.
    fn pivot(&mut self, index: usize, column: usize, value: i128) -> Result<(), CutOff> {
        let Row { basic: leaving, divisor, factors } = self.rows[index].clone();
        let sign = factors[column].signum();
        let mut solved = Row {
            basic: std::mem::replace(&mut self.columns[column], (leaving, value)).0,
            divisor: factors[column].abs(),
            factors: factors.iter().map(|factor| -sign * factor).collect(),
        };
        solved.factors[column] = sign * divisor;
        for (at, row) in self.rows.iter_mut().enumerate() {
            let weight = std::mem::take(&mut row.factors[column]);
            if at == index || weight == 0 {
                continue;
            }
            row.divisor = times(row.divisor, solved.divisor)?;
            let mut common = row.divisor;
            for (own, &other) in row.factors.iter_mut().zip(&solved.factors) {
                if *own != 0 || other != 0 {
                    *own = times(*own, solved.divisor)? + times(weight, other)?;
                    common = if common == 1 { 1 } else { common.gcd(own) };
                }
            }
            if common > 1 {
                row.divisor /= common;
                row.factors.iter_mut().for_each(|factor| *factor /= common);
            }
        }
        self.rows[index] = solved;
        Ok(())
    }
}
