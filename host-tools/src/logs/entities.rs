//! Home Assistant's export: one reading a row, entity by entity.

use indexmap::IndexMap;

use super::Entry;
use super::account::Account;
use super::cells::Numbers;
use super::clock::Clock;
use super::columns::{Role, Titles};
use super::header::Header;
use super::source::Source;
use super::table::Rows;
use crate::base::error::{Error, Result};

/// The rows of the model's entities, in order of time. So these are held in memory.
pub(super) fn entries(
    header: &Header,
    titles: &Titles<'_>,
    source: &mut Source,
    clock: &mut Clock,
    account: &mut Account,
) -> Result<Vec<Entry>> {
    let time = header.position(Role::Time)?.or(header.titled(&["last_changed", "last_updated"]));
    let columns = [header.titled(&["entity_id"]), header.titled(&["state"]), time];
    let (mut rows, mut numbers) = (Rows::new(header, source), Numbers::new(header.delimiter));
    let (mut roles, mut entries) = (IndexMap::<String, Option<Role>>::new(), Vec::new());
    while let Some((mut entry, cells)) = rows.next(source)? {
        let [entity, state, time] =
            columns.map(|at| cells.get(at?).filter(|cell| !cell.is_empty()).cloned());
        let (Some(entity), Some(state)) = (entity, state) else { continue };
        let role = roles.entry(entity).or_insert_with_key(|entity| {
            titles.column(entity).role.or_else(|| titles.column(entity.split_once('.')?.1).role)
        });
        match *role {
            Some(Role::Variable(index)) => entry.readings.push((index, state)),
            Some(Role::Event) => entry.event = Some(state),
            _ => continue,
        }
        let instant = time.as_ref().map(|time| clock.instant(time, &mut numbers)).transpose();
        entries.push((
            instant.map_err(|error| source.lines.at(entry.line, error))?,
            Entry { time, ..entry },
        ));
    }
    let at_header = |error: Error| source.lines.at(header.lines, error);
    for role in titles.required().filter(|&role| role != Role::Time) {
        let found: Vec<&String> =
            roles.keys().filter(|entity| roles[*entity] == Some(role)).collect();
        match found[..] {
            [] => {
                return Err(at_header(titles.missing(
                    role,
                    "entity",
                    roles.keys().map(String::as_str),
                )));
            }
            [a, b, ..] => {
                let error =
                    Error::new(format!("the entities `{a}` and `{b}` stand for the same thing"));
                return Err(at_header(error.with_help("pick one with `--column`")));
            }
            [_] => {}
        }
    }
    account.time = time.map(|position| header.name(position));
    for (entity, role) in roles {
        let is_read = matches!(role, Some(Role::Variable(_) | Role::Event));
        if is_read { &mut account.read } else { &mut account.left_out }.push(format!("`{entity}`"));
    }
    entries.sort_by_key(|&(instant, _)| instant);
    Ok(entries.into_iter().map(|(_, entry)| entry).collect())
}
