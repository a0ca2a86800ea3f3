//! Reads constants, flags and samples, and a variable's `initial`.

use super::keys;
use super::read::{amount, each, expression, fixed_time, or_default};
use super::value::Value;
use crate::base::error::Result;
use crate::base::exact;
use crate::base::text::Located;
use crate::read::builder::{ConstantText, Flag, Name, Sample, Values};

/// They are read first, because any number in the file may name them.
pub(super) fn constants(
    file: Value<'_>,
    replaced: &[(Name, ConstantText)],
) -> Result<Vec<(Name, ConstantText)>> {
    let table = file.entries()?.into_iter().find(|(key, _)| key.value == "constants");
    each(table.map(|(_, table)| table), |name, value| {
        let own = constant(value)?;
        let given = replaced.iter().rfind(|(other, _)| other.value == name.value);
        Ok((name, given.map_or(own, |(_, text)| text.clone())))
    })
}

pub(super) fn constant(mut value: Value<'_>) -> Result<ConstantText> {
    if value.is_table() {
        let [own, range] = value.fields(keys::CONSTANT.map(|key| key.name))?;
        if let Some(range) = range.filter(|range| !range.items().is_ok_and(|ends| ends.len() == 2))
        {
            return Err(range.span().error("`tune` is two numbers: `[low, high]`"));
        }
        value = value.require(own, "value")?;
    }
    match value.is_list() {
        true => {
            value.items()?.into_iter().map(amount).collect::<Result<_>>().map(ConstantText::List)
        }
        false => amount(value).map(ConstantText::Single),
    }
}

pub(super) fn sample(name: Name, table: Value<'_>) -> Result<Sample> {
    let [reads, timeout] = table.fields(keys::SAMPLE.map(|key| key.name))?;
    let timeout = timeout.map(|own| fixed_time(own, "`timeout`")).transpose()?;
    Ok(Sample { name, reads: table.require(reads, "reads")?.texts()?, timeout })
}

pub(super) fn flag(name: Name, table: Value<'_>) -> Result<Flag> {
    let [raise, clear, is, count, allow] = table.fields(keys::FLAG.map(|key| key.name))?;
    let ((Some(formula), None) | (None, Some(formula))) = (raise, is) else {
        return Err(name.span.error(format!("the flag `{name}` needs either `raise` or `is`")));
    };
    Ok(Flag {
        name,
        count: count.map(Value::number).transpose()?,
        raise: formula.text()?.into(),
        clear: expression(clear)?,
        is_derived: is.is_some(),
        allow: or_default(allow, Value::texts)?,
    })
}

type Initial = (Option<Located<f64>>, Option<Located<Vec<f64>>>);

/// One value, or one for each member.
pub(super) fn initial(given: Value<'_>, values: &Values) -> Result<Initial> {
    let single = |own: Value<'_>| match values {
        Values::Boolean => own.boolean().map(f64::from),
        Values::Symbols(symbols) => {
            let name = own.text()?;
            let unknown = || {
                name.span
                    .error(format!("`{name}` is not one of the variable's symbols"))
                    .suggest(&name.value, symbols)
            };
            symbols
                .iter()
                .position(|symbol| *symbol == name.value)
                .map(|at| at as f64)
                .ok_or_else(unknown)
        }
        Values::Range(_) | Values::Numbers(_) => Ok(own.number()?.value),
    };
    let named =
        given.text().ok().filter(|_| matches!(values, Values::Range(_) | Values::Numbers(_)));
    let list = match named.and_then(|text| given.constants.list(&text.into())) {
        Some(list) => list.iter().map(exact::float).collect(),
        None if given.is_list() => given.items()?.into_iter().map(single).collect::<Result<_>>()?,
        None => return Ok((Some(given.span().holding(single(given)?)), None)),
    };
    Ok((None, Some(given.span().holding(list))))
}
