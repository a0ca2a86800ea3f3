//! Reads expressions. From the loosest: `or`, `and`, `not`, a comparison, `+` and `-`, `*` and `/`.
//!
//! Constants, definitions and arrays end here: each is replaced by what it stands for as it is read.

mod calls;
mod cursor;
mod names;
mod outer;
mod value;

pub(in crate::read) use value::{Site, Value};

use super::Scopes;
use crate::base::error::Result;
use crate::base::text::{Span, parse_duration};
use crate::base::{exact, limits};
use crate::model::Model;
use crate::model::formula::Formula;
use crate::model::operation::Kind;
use crate::model::sum::{Relation, Sum};
use crate::model::universe::Universe;
use crate::read::builder::{Amount, Expression};
use cursor::Cursor;
use value::Spelt;

/// Adds the formula's `held`s to the model, and makes the variables that it compares numeric.
pub(super) fn formula(
    model: &mut Model,
    scopes: &Scopes,
    written: &Expression,
    site: Site,
) -> Result<Formula> {
    let mut parser = Parser::new(model, scopes, written, site);
    if let Some(word) = parser.lone_word()? {
        return Ok(word);
    }
    let formula = parser.whole(Wants::Anything, "`and` or `or`")?.degree()?;
    parser.refuse_division().map(|()| formula)
}

/// A number, or for a variable's `set` or `is` whatever that takes.
pub(super) fn amount(
    model: &mut Model,
    scopes: &Scopes,
    written: &Amount,
    site: Site,
    target: Option<usize>,
) -> Result<Sum> {
    let universe =
        target.map(|at| model.variables[at].universe.clone()).filter(|own| !own.is_of_numbers());
    let text = match (written, &universe) {
        (Amount::Sum(text), _) => text,
        (Amount::Number(number), Some(_)) => {
            return Err(number
                .span
                .error(format!("{number} is a number, which this variable does not hold")));
        }
        (Amount::Number(number), None) if number.value.is_finite() => {
            return Ok(Sum::number(exact::decimal(number.value)));
        }
        (Amount::Number(number), None) => {
            return Err(number.span.error(format!("{number} is not a finite number")));
        }
    };
    if universe == Some(Universe::Boolean) {
        let formula = formula(model, scopes, text, site)?;
        let truth = model.indicator(formula);
        return Ok(Parser::new(model, scopes, text, site).operation(truth));
    }
    let mut parser = Parser::new(model, scopes, text, site);
    parser.symbols = target.filter(|_| universe.is_some());
    let found = parser.whole(Wants::Amount, "`+` or `-`")?;
    let sum = match (&found.value, parser.symbols) {
        (Value::Symbol(sum, own), Some(wanted)) if parser.share_symbols(*own, wanted) => {
            sum.clone()
        }
        (_, Some(wanted)) => {
            return found
                .misplaced(&format!("a symbol of `{}`", parser.model.variables[wanted].name));
        }
        _ => found.number()?,
    };
    if parser.has_shorthand_since(0) && sum.as_number().is_none() {
        parser.model.shorthand.sums.insert(sum.clone(), text.text.value.clone());
    }
    let is_outermost = sum
        .as_operation()
        .is_some_and(|own| matches!(own.kind, Kind::Quotient | Kind::Interpolate));
    let mut divisions = 0;
    sum.for_each_operation(&mut |own| {
        divisions += usize::from(matches!(own.kind, Kind::Quotient | Kind::Interpolate))
    });
    let is_in_condition = sum
        .conditions()
        .into_iter()
        .flat_map(|own| parser.model.atoms(own))
        .flat_map(Formula::sums)
        .any(divides);
    if divisions > usize::from(is_outermost && target.is_some()) || is_in_condition {
        parser.refuse_division()?;
    }
    Ok(sum)
}

fn divides(sum: &Sum) -> bool {
    let mut divides = false;
    sum.for_each_operation(&mut |own| {
        divides |= matches!(own.kind, Kind::Quotient | Kind::Interpolate)
    });
    divides
}

/// A clock's milliseconds, or if they vary the most that they can be, and their expression.
pub(super) fn time(
    model: &mut Model,
    scopes: &Scopes,
    written: &Expression,
    what: &str,
) -> Result<(u32, Option<Sum>)> {
    let text = &written.text;
    if let Some(ms) = plain_time(&text.value, &text.span, what) {
        return ms.map(|ms| (ms, None));
    }
    let mut parser = Parser::new(model, scopes, written, Site::Time);
    let length = parser.whole(Wants::Amount, "`+` or `-`")?.time()?;
    parser.refuse_division().and_then(|()| clock_length(model, length, &text.span, what))
}

/// `None` unless the text is a number and perhaps a unit.
fn plain_time(text: &str, span: &Span, what: &str) -> Option<Result<u32>> {
    let number = text.trim().trim_end_matches(char::is_alphabetic).trim_end();
    let is_plain = !number.is_empty()
        && number.trim_start_matches('-').chars().all(|c| c.is_ascii_digit() || ".,".contains(c));
    (is_plain || parse_duration(text).is_ok()).then(|| {
        match parse_duration(text).map_err(|error| error.or_at(span))? {
            0 => Err(span.error(format!("{what} must be at least 1 ms"))),
            ms => Ok(ms),
        }
    })
}

fn clock_length(model: &Model, length: Sum, span: &Span, what: &str) -> Result<(u32, Option<Sum>)> {
    let [_, longest] = length.extremes(model).map(|end| exact::float(&end.ceil()));
    if longest > f64::from(u32::MAX) {
        let error =
            span.error(format!("{what} could be past the limit of {} ms (49 days)", u32::MAX));
        return Err(error.with_help("narrow the ranges of its variables, or bound it with `min`"));
    }
    Ok(((longest as u32).max(1), length.as_number().is_none().then_some(length)))
}

/// An expression of constants, and perhaps of `i`.
pub(in crate::read) fn constant(scopes: &Scopes, written: &Expression) -> Result<Value> {
    let model = &mut Model::default();
    let found =
        Parser::new(model, scopes, written, Site::Constant).whole(Wants::Amount, "`+` or `-`")?;
    match found.amount()?.as_number() {
        Some(_) => Ok(found.value),
        None => Err(found.span.error(format!("`{}` has no value", found.text))),
    }
}

/// Where a place and a variable share a name, this says which is meant.
#[derive(Clone, Copy, PartialEq)]
enum Wants {
    Anything,
    Amount,
}

/// The innermost `any`, `all`, `count`, `min`, `max` or `sum`.
#[derive(Clone, Copy, Default)]
struct Turn {
    member: usize,
    /// Known once an array has been met in it.
    length: Option<usize>,
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    model: &'a mut Model,
    scopes: &'a Scopes,
    site: Site,
    /// What `i` is.
    index: Option<usize>,
    turn: Option<Turn>,
    /// The variable whose symbols a name is first taken for.
    symbols: Option<usize>,
    /// How many of the definitions may be named.
    definitions: usize,
    /// The `held` or the `before` that it is in.
    within: Option<&'static str>,
    is_in_condition: bool,
    depth: usize,
    /// The first division by what varies, or `interpolate`.
    division: Option<Span>,
    /// How many constants, definitions and functions it has written out.
    shorthands: usize,
}

impl<'a> Parser<'a> {
    fn new(model: &'a mut Model, scopes: &'a Scopes, written: &'a Expression, site: Site) -> Self {
        let (cursor, index, definitions) =
            (Cursor::new(scopes, written), written.index, usize::MAX);
        let (turn, symbols, within, is_in_condition, depth, division) = Default::default();
        Self {
            cursor,
            model,
            scopes,
            site,
            index,
            turn,
            symbols,
            definitions,
            within,
            is_in_condition,
            depth,
            division,
            shorthands: 0,
        }
    }

    fn whole(&mut self, wants: Wants, expected: &str) -> Result<Spelt<'a>> {
        let found = self.or(wants)?;
        self.cursor.finish(expected).map(|()| found)
    }

    /// Only a text that means the same wherever it is shown counts.
    fn has_shorthand_since(&self, before: usize) -> bool {
        self.shorthands > before
            && self.index.is_none()
            && self.turn.is_none()
            && self.cursor.written.renamings.is_empty()
            && !self.site.is_outer()
    }

    fn refuse_division(&self) -> Result<()> {
        self.division.as_ref().filter(|_| !self.site.is_outer()).map_or(Ok(()), |span| {
            let message = "`interpolate`, and a division by what is not constant, can only be the outermost operation of an `is` or a `set`";
            Err(span.error(message).with_help("give it a variable of its own, with `is`"))
        })
    }

    fn operation(&mut self, sum: Sum) -> Sum {
        if !sum.is_linear() && !self.site.is_outer() {
            self.model.unlisted_form.get_or_insert("arithmetic that is not linear");
        }
        sum
    }

    /// One level further in.
    fn nested(&mut self, wants: Wants) -> Result<Spelt<'a>> {
        self.depth += 1;
        let found =
            limits::NESTING.check(self.depth, &self.cursor.span()).and_then(|()| self.or(wants));
        self.depth -= 1;
        found
    }

    fn series(
        &mut self,
        wants: Wants,
        operator: &str,
        operand: fn(&mut Self, Wants) -> Result<Spelt<'a>>,
        join: fn(Vec<Formula>) -> Formula,
    ) -> Result<Spelt<'a>> {
        let (start, first) = (self.cursor.clone(), operand(self, wants)?);
        if self.cursor.word() != operator {
            return Ok(first);
        }
        let mut terms = vec![first.degree()?];
        while self.cursor.eat_word(operator) {
            terms.push(operand(self, Wants::Anything)?.degree()?);
        }
        Ok(self.cursor.since(&start, Value::Degree(join(terms))))
    }

    fn or(&mut self, wants: Wants) -> Result<Spelt<'a>> {
        self.series(
            wants,
            "or",
            |own, wants| own.series(wants, "and", Self::not, Formula::And),
            Formula::Or,
        )
    }

    fn not(&mut self, wants: Wants) -> Result<Spelt<'a>> {
        let start = self.cursor.clone();
        if !self.cursor.eat_word("not") {
            let (before, found) = (self.shorthands, self.comparison(wants)?);
            // A place or a word that a definition only renames keeps its own name.
            if let Value::Degree(formula) = &found.value
                && self.has_shorthand_since(before)
                && formula.as_constant().is_none()
                && !matches!(
                    formula,
                    Formula::Place(_) | Formula::Group(_) | Formula::Word(_) | Formula::Known(_)
                )
            {
                self.model
                    .shorthand
                    .formulas
                    .entry(formula.clone())
                    .or_insert_with(|| found.text.to_owned());
            }
            return Ok(found);
        }
        // `not (..)` is one level, as a reader would count it.
        let levels = usize::from(self.cursor.word() != "(");
        self.depth += levels;
        limits::NESTING.check(self.depth, &self.cursor.span())?;
        let inner = self.not(Wants::Anything)?.degree()?;
        self.depth -= levels;
        Ok(self.cursor.since(&start, Value::Degree(Formula::Not(Box::new(inner)))))
    }

    fn comparison(&mut self, wants: Wants) -> Result<Spelt<'a>> {
        let (start, outer) = (self.cursor.clone(), self.symbols);
        self.symbols = self.compared_symbols().or(outer);
        let left = self.sum(wants)?;
        let Some(relation) =
            Relation::ALL.into_iter().find(|relation| self.cursor.eat(relation.sign()))
        else {
            self.symbols = outer;
            if self.cursor.is_at_habit() && left.value.sum().is_some() && wants == Wants::Anything {
                return Err(self.cursor.unexpected("`<`, `<=`, `>`, `>=`, `==` or `!=`"));
            }
            return Ok(left);
        };
        self.symbols =
            if let Value::Symbol(_, variable) = left.value { Some(variable) } else { None };
        let right = self.sum(Wants::Amount)?;
        self.symbols = outer;
        let formula = match (&left.value, &right.value) {
            (Value::Degree(_), _) => {
                return Err(left
                    .span
                    .error(format!("`{}` is a degree, and degrees cannot be compared", left.text))
                    .with_help("use it alone, or after `not`"));
            }
            (Value::Symbol(..), _) if !matches!(relation, Relation::Equal | Relation::Unequal) => {
                return Err(left
                    .span
                    .error(format!(
                        "`{}` is used as a number, but its values are symbols",
                        left.text
                    ))
                    .with_help("compare it with `==` or `!=`"));
            }
            _ => {
                let [left, right] = self.alike([&left, &right])?.map(Sum::clone);
                Formula::comparison(left, relation, right)
            }
        };
        Ok(self.cursor.since(&start, Value::Degree(formula)))
    }

    /// The sums of two values of one type.
    fn alike<'v>(&self, [first, second]: [&'v Spelt<'a>; 2]) -> Result<[&'v Sum; 2]> {
        match (&first.value, &second.value) {
            (Value::Number(a), Value::Number(b)) | (Value::Time(a), Value::Time(b)) => Ok([a, b]),
            (Value::Symbol(a, own), Value::Symbol(b, other))
                if self.share_symbols(*own, *other) =>
            {
                Ok([a, b])
            }
            (Value::Symbol(_, own), _) => {
                second.misplaced(&format!("a symbol of `{}`", self.model.variables[*own].name))
            }
            (Value::Degree(_), _) => first.misplaced("a number"),
            _ => second.misplaced(first.value.kind()),
        }
    }

    fn share_symbols(&self, first: usize, second: usize) -> bool {
        self.model.variables[first].universe == self.model.variables[second].universe
    }

    fn sum(&mut self, wants: Wants) -> Result<Spelt<'a>> {
        let (start, mut total) = (self.cursor.clone(), self.product(wants)?);
        while let Some(sign) = self.cursor.sign() {
            total.amount()?;
            let next = self.product(Wants::Amount)?;
            let added = self.alike([&total, &next])?[1].scaled(&sign);
            if let Value::Number(sum) | Value::Time(sum) = &mut total.value {
                *sum = std::mem::take(sum).plus(&added);
            }
            total = self.cursor.since(&start, total.value);
        }
        Ok(total)
    }

    fn product(&mut self, wants: Wants) -> Result<Spelt<'a>> {
        const MOST_BITS: u64 = 2_048;
        let (start, mut total) = (self.cursor.clone(), self.signed(wants)?);
        for factors in 1.. {
            let at_sign = self.cursor.span();
            let Some(sign) = ["*", "/"].into_iter().find(|sign| self.cursor.eat(sign)) else {
                break;
            };
            let next = self.signed(Wants::Amount)?;
            let (left, right) = (total.amount()?, next.amount()?);
            let is_linear =
                right.as_number().is_some() || sign == "*" && left.as_number().is_some();
            if !is_linear {
                total.inner().and(next.inner())?;
                limits::NESTING.check(self.depth + factors, &at_sign)?;
                self.division = self.division.take().or((sign == "/").then_some(at_sign));
            }
            let sum =
                self.operation(if sign == "*" { left.times(right) } else { left.over(right) });
            let factors = sum
                .terms
                .iter()
                .map(|term| &term.0)
                .chain(sum.operations.iter().map(|term| &term.0));
            if factors
                .chain([&sum.constant])
                .any(|own| own.numer().bits().max(own.denom().bits()) > MOST_BITS)
            {
                return Err(next.span.error("the number has too many digits"));
            }
            let value = match (&total.value, sign, &next.value) {
                (Value::Time(_), "/", Value::Time(_)) => Value::Number(sum),
                (Value::Number(_), "*", Value::Time(_)) => Value::Time(sum),
                (_, _, Value::Time(_)) => return next.misplaced("a number"),
                (own, ..) => own.like(sum),
            };
            total = self.cursor.since(&start, value);
        }
        Ok(total)
    }

    fn signed(&mut self, wants: Wants) -> Result<Spelt<'a>> {
        let start = self.cursor.clone();
        let is_name = self.symbol_here().is_some();
        let signs = std::iter::from_fn(|| if is_name { None } else { self.cursor.sign() });
        let Some(sign) = signs.reduce(|a, b| a * b) else { return self.operand(wants) };
        let inner = self.operand(Wants::Amount)?;
        Ok(self.cursor.since(&start, inner.value.like(inner.amount()?.scaled(&sign))))
    }

    fn operand(&mut self, wants: Wants) -> Result<Spelt<'a>> {
        let start = self.cursor.clone();
        self.scopes.count_operand(&start.span())?;
        let value = if self.cursor.eat("(") {
            let inner = self.nested(wants)?;
            self.cursor.expect(")").map(|()| inner.value)?
        } else if let Some(called) = self.outer_call()? {
            called
        } else if let Some(called) = self.call(wants)? {
            called
        } else {
            self.named(wants)?
        };
        Ok(self.cursor.since(&start, value))
    }
}
