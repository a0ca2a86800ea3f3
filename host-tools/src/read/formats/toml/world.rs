//! Reads plants and tests.

use super::keys;
use super::read::{amount, amounts, each, fixed_time, or_default, range};
use super::value::Value;
use crate::base::error::Result;
use crate::read::builder::Name;
use crate::read::builder::world::{Plant, State, Test};

pub(super) fn plant(name: Name, table: Value<'_>) -> Result<Plant> {
    let [every, define, states, readings, events] =
        table.fields(keys::PLANT.map(|key| key.name))?;
    Ok(Plant {
        name,
        every: every.map(|own| fixed_time(own, "`every`")).transpose()?,
        definitions: each(define, |name, text| Ok((name, text.text()?.into())))?,
        states: each(states, state)?,
        readings: amounts(readings)?,
        events: or_default(events, Value::texts)?,
    })
}

fn state(name: Name, table: Value<'_>) -> Result<State> {
    let [initial, rate, ends] = table.fields(keys::STATE.map(|key| key.name))?;
    Ok(State {
        name,
        initial: table.require(initial, "initial")?.number()?,
        rate: rate.map(amount).transpose()?,
        range: ends.map(range).transpose()?,
    })
}

pub(super) fn test(name: Name, table: Value<'_>) -> Result<Test> {
    let [plant, cost, response, steps] = table.fields(keys::TEST.map(|key| key.name))?;
    let signals = |own: Value<'_>| -> Result<_> {
        let [of, to] = own.fields(keys::RESPONSE.map(|key| key.name))?;
        Ok([amount(own.require(of, "of")?)?, amount(own.require(to, "to")?)?])
    };
    Ok(Test {
        name,
        plant: plant.map(Value::text).transpose()?,
        cost: cost.map(amount).transpose()?,
        response: response.map(signals).transpose()?,
        steps: table.require(steps, "steps")?.texts()?,
    })
}
