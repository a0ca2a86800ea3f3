//! Constants, and the places in a file where an expression of them stands for a number or a time.

use num_traits::ToPrimitive;

use super::Scopes;
use super::expression::{self, Value};
use crate::base::error::Result;
use crate::base::exact::{self, Exact};
use crate::base::text::{Located, format_duration, parse_number};
use crate::model::Model;
use crate::read::builder::{Amount, ConstantText, Expression, ModelBuilder, Name};

#[derive(Clone)]
pub(in crate::read) enum Constant {
    /// A number or a time.
    Single(Value),
    List(Vec<Exact>),
}

/// A model's constants, before anything else of it is known.
pub(crate) struct Constants(pub(super) Scopes);

impl Constants {
    pub(crate) fn new(written: &[(Name, ConstantText)]) -> Result<Self> {
        let mut constants = Self(Scopes::new(&Model::default(), &ModelBuilder::default())?);
        for (name, text) in written {
            let value = match text {
                ConstantText::Single(Amount::Sum(text)) => match constants.list(text) {
                    Some(list) => Constant::List(list.to_vec()),
                    None => Constant::Single(expression::constant(&constants.0, text)?),
                },
                ConstantText::Single(number) => Constant::Single(Value::Number(
                    crate::model::sum::Sum::number(constants.exact(number)?),
                )),
                ConstantText::List(list) if list.is_empty() => {
                    return Err(name.span.error(format!("the list `{name}` has no members")));
                }
                ConstantText::List(list) => Constant::List(
                    list.iter().map(|own| constants.exact(own)).collect::<Result<_>>()?,
                ),
            };
            constants.0.add_constant(name, value)?;
        }
        Ok(constants)
    }

    fn exact(&self, amount: &Amount) -> Result<Exact> {
        let text = match amount {
            Amount::Number(number) => return Ok(exact::decimal(number.value)),
            Amount::Sum(text) => text,
        };
        match expression::constant(&self.0, text)? {
            Value::Number(sum) => Ok(sum.constant),
            _ => Err(text
                .text
                .span
                .error(format!("`{}` is a time, where a number belongs", text.text))),
        }
    }

    pub(crate) fn number(&self, text: &Name) -> Result<Located<f64>> {
        let number = exact::float(&self.exact(&Amount::Sum(text.clone().into()))?);
        match number.is_finite() {
            true => Ok(text.span.holding(number)),
            false => Err(text.span.error(format!("`{text}` is not a finite number"))),
        }
    }

    /// The members of the list that a text names, if it names one.
    pub(crate) fn list(&self, text: &Expression) -> Option<&[Exact]> {
        let index = self.0.constants.get(&text.renamings.own(text.text.value.trim()))?;
        if let Constant::List(list) = &self.0.values[index] { Some(list) } else { None }
    }

    /// The same value with no names in it, for a file that has other constants.
    pub(crate) fn worked_out(&self, written: ConstantText) -> Result<ConstantText> {
        let number = |exact: &Exact| Amount::Sum(Name::nowhere(exact::text(exact)).into());
        Ok(match written {
            ConstantText::List(list) => ConstantText::List(
                list.iter().map(|own| Ok(number(&self.exact(own)?))).collect::<Result<_>>()?,
            ),
            ConstantText::Single(Amount::Sum(text)) => match self.list(&text) {
                Some(list) => ConstantText::List(list.iter().map(number).collect()),
                None => ConstantText::Single(match expression::constant(&self.0, &text)? {
                    Value::Time(ms) => Amount::Sum(
                        Name::nowhere(format!("{} * 1ms", exact::text(&ms.constant))).into(),
                    ),
                    _ => number(&self.exact(&Amount::Sum(text))?),
                }),
            },
            number => number,
        })
    }

    /// A time as a plain one, so that parts can compare theirs.
    pub(crate) fn time(&self, text: &Name, what: &str) -> Result<Name> {
        Ok(text.span.holding(format_duration(self.0.fixed_time(text, what)?)))
    }

    /// The member that a key such as `last[i]` names. `within` is what the key belongs to.
    pub(super) fn member(&self, key: &Name, within: &Expression) -> Result<Name> {
        let Some((array, rest)) = key.value.split_once('[') else { return Ok(key.clone()) };
        let Some((index, word)) = rest.rsplit_once(']') else { return Ok(key.clone()) };
        let text =
            Expression { text: key.span_of(index).holding(index.to_owned()), ..within.clone() };
        let exact = self.exact(&Amount::Sum(text))?;
        let index = exact.to_integer().to_isize().filter(|_| exact.is_integer());
        let index =
            index.ok_or_else(|| key.span.error(format!("the index in `{key}` is not whole")))?;
        Ok(key.span.holding(format!("{array}[{index}]{word}")))
    }

    /// A word's text, with a number for each argument of its shape.
    pub(crate) fn in_shape(&self, text: Name) -> Result<Name> {
        let parts = text.value.trim_end().strip_suffix(')').and_then(|own| own.split_once('('));
        let Some((head, arguments)) = parts else { return Ok(text) };
        let mut depth = 0_i32;
        let ends_argument = |c: char| {
            depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
            c == ',' && depth == 0
        };
        // In a polyline, the first stroke parts a degree from its place.
        let pieces = if head.trim_end().ends_with("polyline") { 2 } else { 1 };
        let arguments: Vec<Vec<&str>> = arguments
            .split(ends_argument)
            .map(|own| own.splitn(pieces, '/').map(str::trim).collect())
            .collect();
        let is_plain = |piece: &&str| {
            parse_number(piece).is_ok()
                || !piece.contains(|c: char| c.is_alphabetic() || "*/+-(".contains(c))
        };
        if arguments.iter().flatten().all(is_plain) {
            return Ok(text);
        }
        let number = |piece: &&str| {
            Ok(self.number(&text.span_of(piece).holding((*piece).to_owned()))?.value.to_string())
        };
        let argument = |pieces: &Vec<&str>| {
            Ok(pieces.iter().map(number).collect::<Result<Vec<_>>>()?.join("/"))
        };
        let arguments = arguments.iter().map(argument).collect::<Result<Vec<_>>>()?;
        Ok(text.span.holding(format!("{head}({})", arguments.join(", "))))
    }
}
