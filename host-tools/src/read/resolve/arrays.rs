//! Writes out each item that has a `count` as that many, named `NAME[0]` and so on.

use std::collections::HashSet;

use super::constants::Constants;
use crate::base::error::Result;
use crate::base::limits::{self, Limit};
use crate::base::text::Located;
use crate::model::Array;
use crate::read::builder::{
    Amount, Demand, Expression, ModelBuilder, Name, Requirement, Transition,
};

type Count = Option<Located<f64>>;

/// The members, and the arrays that they form.
fn written_out<T: Clone>(
    items: &[T],
    limit: Limit,
    parts: fn(&mut T) -> (&mut Name, &mut Count),
    number: impl Fn(&mut T, Option<usize>) -> Result<()>,
) -> Result<(Vec<T>, Vec<Array>)> {
    let (mut members, mut arrays) = (Vec::new(), Vec::new());
    for mut item in items.iter().cloned() {
        let (name, count) = parts(&mut item);
        let (name, Some(count)) = (name.clone(), count.take()) else {
            number(&mut item, None)?;
            members.push(item);
            continue;
        };
        if count.value < 1.0 || count.value.fract() != 0.0 {
            return Err(count
                .span
                .error(format!("`count` is a whole number from 1 up, not {count}")));
        }
        let first = members.len();
        limit.check(first.saturating_add(count.value as usize), &count.span)?;
        for index in 0..count.value as usize {
            let mut member = item.clone();
            parts(&mut member).0.value = format!("{name}[{index}]");
            number(&mut member, Some(index))?;
            members.push(member);
        }
        arrays.push(Array { name, members: first..members.len() });
    }
    Ok((members, arrays))
}

fn requirements(written: &[Requirement]) -> Result<Vec<Requirement>> {
    let number = |of: &mut Requirement, index| {
        let time = if let Demand::AtMost(time) | Demand::AtLeast(time) = &mut of.demand {
            Some(time)
        } else {
            None
        };
        [&mut of.formula]
            .into_iter()
            .chain(time)
            .chain(&mut of.unless)
            .for_each(|own| own.index = index);
        Ok(())
    };
    Ok(written_out(written, limits::REQUIREMENTS, |of| (&mut of.name, &mut of.count), number)?.0)
}

/// It gives the arrays of variables, and those of flags by their order among the flags.
pub(super) fn write_out(
    written: &mut ModelBuilder,
    constants: &Constants,
) -> Result<[Vec<Array>; 2]> {
    for variable in &written.variables {
        let count = variable.count.as_ref().map(|count| count.value);
        if let Some(list) =
            variable.initials.as_ref().filter(|list| count != Some(list.value.len() as f64))
        {
            let has =
                count.map_or("is no array".to_owned(), |count| format!("has {count} members"));
            return Err(list.span.error(format!(
                "`initial` lists {} values, but `{}` {has}",
                list.value.len(),
                variable.name
            )));
        }
    }
    let (variables, flags);
    (written.variables, variables) = written_out(
        &written.variables,
        limits::VARIABLES,
        |of| (&mut of.name, &mut of.count),
        |of, index| {
            of.is.iter_mut().chain(&mut of.valid).for_each(|own| own.index = index);
            let listed =
                of.initials.take().zip(index).map(|(list, at)| list.span.holding(list.value[at]));
            of.initial = of.initial.take().or(listed);
            Ok(())
        },
    )?;
    (written.flags, flags) = written_out(
        &written.flags,
        limits::PLACES,
        |of| (&mut of.name, &mut of.count),
        |of, index| {
            [&mut of.raise].into_iter().chain(&mut of.clear).for_each(|own| own.index = index);
            Ok(())
        },
    )?;
    (written.requirements, written.assumptions) =
        (requirements(&written.requirements)?, requirements(&written.assumptions)?);

    // Any other name with brackets in it is just a name.
    let arrays: HashSet<&str> =
        variables.iter().chain(&flags).map(|array| array.name.value.as_str()).collect();
    let is_member =
        |key: &Name| key.value.split_once('[').is_some_and(|(array, _)| arrays.contains(array));
    let number = |of: &mut Transition, index| {
        let within = Expression { index, renamings: of.renamings.clone(), ..Expression::default() };
        let (targets, values): (Vec<_>, Vec<_>) =
            of.set.iter_mut().map(|(name, value)| (name, value)).unzip();
        let arcs = of.from.iter_mut().chain(&mut of.to).map(|(name, _)| name);
        for key in arcs.chain(&mut of.on).chain(targets).filter(|key| is_member(key)) {
            *key = constants.member(key, &within)?;
        }
        let sums = values
            .into_iter()
            .filter_map(|own| if let Amount::Sum(sum) = own { Some(sum) } else { None });
        of.when.iter_mut().chain(&mut of.after).chain(sums).for_each(|own| own.index = index);
        Ok(())
    };
    written.transitions = written_out(
        &written.transitions,
        limits::TRANSITIONS,
        |of| (&mut of.name, &mut of.count),
        number,
    )?
    .0;

    let lists = written.groups.iter_mut().map(|(_, members)| (members, &flags));
    for (list, arrays) in
        lists.chain(written.samples.iter_mut().map(|of| (&mut of.reads, &variables)))
    {
        let members = |name: &Name| match arrays.iter().find(|array| array.name.value == name.value)
        {
            Some(array) => Ok((0..array.members.len())
                .map(|at| name.span.holding(format!("{name}[{at}]")))
                .collect()),
            None if is_member(name) => {
                constants.member(name, &Expression::default()).map(|member| vec![member])
            }
            None => Ok(vec![name.clone()]),
        };
        *list = list.iter().map(members).collect::<Result<Vec<Vec<Name>>>>()?.concat();
    }
    Ok([variables.clone(), flags.clone()])
}
