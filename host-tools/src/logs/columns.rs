//! What a title stands for: a column's, a plotted label's or an entity's.

use heck::ToSnakeCase;

use super::units::{self, TimeUnit};
use crate::base::error::{Error, Result};
use crate::model::names::{Intake, Names};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Variable(usize),
    Time,
    Date,
    Event,
}

const FIXED_TITLES: [(&str, Role); 7] = [
    ("time", Role::Time),
    ("timestamp", Role::Time),
    ("datetime", Role::Time),
    ("date_time", Role::Time),
    ("date", Role::Date),
    ("event", Role::Event),
    ("events", Role::Event),
];

/// Titles that often stand for time, but may not.
const LIKELY_TIMES: &str = "t ts time timestamp time_stamp stamp datetime date_time elapsed elapsed_time \
    time_elapsed uptime up_time runtime run_time epoch epoch_time unix unix_time unixtime unix_timestamp \
    clock utc time_utc local_time created created_at recorded_at logged_at received_at last_changed \
    last_updated time_boot";

/// Reads titles by a model's names, and by those that the user gave.
pub(super) struct Titles<'a> {
    pub(super) names: &'a Names,
    pub(super) given: Vec<(Role, String)>,
}

#[derive(Clone)]
pub(super) struct Column {
    pub(super) title: String,
    pub(super) role: Option<Role>,
    pub(super) unit: String,
    /// How loosely the title names its role: 0 is to the letter.
    pub(super) looseness: usize,
}

impl Column {
    /// For a title with no role that suggests time, the unit that it gives, which may be empty.
    pub(super) fn likely_time(&self) -> Option<String> {
        let (bare, unit) = split_unit(self.title.trim_start_matches('#').trim_start());
        let words = bare.to_snake_case();
        let (start, last) = words.rsplit_once('_').unwrap_or(("", &words));
        let (name, unit) = match TimeUnit::named(last) {
            Some(_) if unit.is_empty() => (start.trim_end_matches("_in"), last),
            _ => (words.as_str(), unit),
        };
        // Alone, `T` is a temperature, `min` a minimum, `h` a humidity and `day` a part of a date.
        let is_likely = match name {
            "" => {
                ["ms", "sec", "secs", "msec"].contains(&unit)
                    || unit.len() > 4 && unit.ends_with('s')
            }
            "t" => bare != "T" || !unit.is_empty(),
            _ => LIKELY_TIMES.split_whitespace().any(|likely| likely == name),
        };
        (is_likely && self.role.is_none()).then(|| unit.to_owned())
    }
}

/// A title, and the unit in its brackets or after its slash.
fn split_unit(title: &str) -> (&str, &str) {
    let with_unit = title
        .strip_suffix([')', ']'])
        .and_then(|rest| rest.rsplit_once(['(', '[']))
        .or_else(|| title.split_once('/'));
    with_unit.map_or((title, ""), |(bare, unit)| (bare.trim(), unit.trim()))
}

/// The unit of time that a title ends in, as `uptime_ms` and `TimeUS` do.
fn time_unit_in(title: &str) -> String {
    let words = title.to_snake_case();
    let last = words.rsplit('_').next().filter(|last| TimeUnit::named(last).is_some());
    last.unwrap_or_default().to_owned()
}

fn folded(text: &str) -> String {
    text.to_lowercase().replace([' ', '-', '/'], "_")
}

impl<'a> Titles<'a> {
    /// Each of `given` is `NAME=HEADER` or `NAME=NUMBER`.
    pub(super) fn new(names: &'a Names, given: &[String]) -> Result<Self> {
        let variables = names.variables.iter().map(|variable| variable.name.as_str());
        let is_input = |&(_, role): &(&str, Role)| !matches!(role, Role::Variable(at) if names.variables[at].intake == Intake::Nothing);
        let fixed = [("time", Role::Time), ("event", Role::Event)];
        let known: Vec<(&str, Role)> =
            variables.zip((0..).map(Role::Variable)).filter(is_input).chain(fixed).collect();
        let mut titles = Self { names, given: Vec::new() };
        for text in given {
            let found = known.iter().find_map(|&(name, role)| {
                Some((
                    role,
                    text.trim_start().strip_prefix(name)?.trim_start().strip_prefix('=')?.trim(),
                ))
            });
            let (role, title) = found.ok_or_else(|| match text.split_once('=') {
                Some((name, _)) => {
                    Error::new(format!("`--column {text}` names no variable, `time` or `event`"))
                        .suggest(name, known.iter().map(|(name, _)| name))
                }
                None => {
                    Error::new(format!("`--column {text}` is not `NAME=HEADER` or `NAME=NUMBER`"))
                }
            })?;
            if titles.given.iter().any(|(same, known)| *same == role || known == title) {
                return Err(Error::new(format!("`--column {text}` repeats a name or a header")));
            }
            titles.given.push((role, title.to_owned()));
        }
        Ok(titles)
    }

    pub(super) fn name(&self, role: Role) -> &str {
        match role {
            Role::Variable(index) => &self.names.variables[index].name,
            Role::Time | Role::Date => "time",
            Role::Event => "event",
        }
    }

    /// The columns that the user gave by number, each with its index. A 0 shows that they are headers.
    pub(super) fn numbered(&self) -> Vec<(Role, usize)> {
        let numbers =
            self.given.iter().filter_map(|(role, title)| Some((*role, title.parse().ok()?)));
        let indices =
            numbers.map(|(role, number): (Role, usize)| Some((role, number.checked_sub(1)?)));
        indices.collect::<Option<_>>().unwrap_or_default()
    }

    pub(super) fn is_unit(&self, word: &str) -> bool {
        let is_own = || self.names.variables.iter().any(|variable| variable.unit == word);
        !word.is_empty() && (units::is_common(word) || is_own())
    }

    /// A column that the user has named.
    pub(super) fn column_for(&self, role: Role, title: &str) -> Column {
        let (bare, unit) = split_unit(title);
        let unit = if role == Role::Time && unit.is_empty() {
            time_unit_in(bare)
        } else {
            unit.to_owned()
        };
        Column { title: title.to_owned(), role: Some(role), unit, looseness: 0 }
    }

    /// The roles that a log must have.
    pub(super) fn required(&self) -> impl Iterator<Item = Role> {
        let given = self.given.iter().map(|&(role, _)| role);
        let is_needed = |&at: &usize| {
            matches!(self.names.variables[at].intake, Intake::Anything | Intake::Readings)
        };
        given.chain((0..self.names.variables.len()).filter(is_needed).map(Role::Variable))
    }

    /// The error for a role that none of a log's `titles` has. `kind` is what the log calls them.
    pub(super) fn missing<'t>(
        &self,
        role: Role,
        kind: &str,
        titles: impl Iterator<Item = &'t str>,
    ) -> Error {
        let titles: Vec<&str> = titles.take(200).collect();
        let name = self.name(role);
        if let Some((_, title)) = self.given.iter().find(|(given, _)| *given == role) {
            return Error::new(format!("the log has no {kind} `{title}`, for `{name}`"))
                .suggest(title, titles);
        }
        let likeness = |title: &str| strsim::jaro_winkler(&folded(name), &folded(title));
        let free = titles
            .iter()
            .rev()
            .filter(|title| self.column(title).role.is_none() && title.len() < 100);
        let likeliest =
            free.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or(&"HEADER");
        let flag = crate::base::text::shell_words(&[format!("{name}={likeliest}")]);
        Error::new(format!("the log has no {kind} for `{name}`")).with_help(format!(
            "it has `{}`: name the right one, as in `--column {flag}`",
            titles[..titles.len().min(12)].join("`, `")
        ))
    }

    pub(super) fn column(&self, title: &str) -> Column {
        let whole = title.trim_start_matches('#').trim_start();
        let (bare, unit) = split_unit(whole);
        let given = |is_named: &dyn Fn(&str) -> bool| {
            self.given.iter().find(|(_, title)| is_named(title)).map(|&(role, _)| role)
        };
        // What the user has placed is not looked for elsewhere.
        let is_free = |role: &Role| self.given.iter().all(|(given, _)| given != role);
        let variable = |is_named: &dyn Fn(&str) -> bool| {
            let mut variables = self.names.variables.iter();
            variables
                .position(|variable| variable.intake != Intake::Nothing && is_named(&variable.name))
                .map(Role::Variable)
                .filter(is_free)
        };
        let fixed = |text: &str| {
            let found = FIXED_TITLES.iter().find(|(name, _)| *name == folded(text));
            found.map(|&(_, role)| role).filter(is_free)
        };
        let (plain, plain_bare) = (folded(whole), folded(bare));
        let is_given =
            |known: &str| known == title || [&plain, &plain_bare].contains(&&folded(known));
        if let Some(role) = given(&|known| known == title).or_else(|| given(&is_given)) {
            let looseness = usize::from(given(&|known| known == title).is_none());
            return Column { looseness, ..self.column_for(role, title) };
        }
        let time_unit = time_unit_in(bare);
        let is_clock =
            plain.strip_prefix("time_").is_some_and(|unit| !unit.is_empty() && unit == time_unit)
                || matches!(plain_bare.as_str(), "millis" | "micros");
        let readings = [
            (variable(&|name| name == title), ""),
            (variable(&|name| folded(name) == plain), ""),
            (variable(&|name| name == bare), unit),
            (variable(&|name| folded(name) == plain_bare), unit),
            (fixed(whole).filter(|_| matches!(plain.as_str(), "time" | "event")), ""),
            (fixed(whole), ""),
            (fixed(bare), unit),
            (is_clock.then_some(Role::Time).filter(is_free), &time_unit),
        ];
        let looseness = readings.iter().position(|(role, _)| role.is_some()).unwrap_or(0);
        let (role, unit) = (readings[looseness].0, readings[looseness].1.to_owned());
        Column { title: title.to_owned(), role, unit, looseness }
    }
}
