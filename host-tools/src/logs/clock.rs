//! Turns a log's times into the time that passes between its rows.

use super::cells::Numbers;
use super::dates::{self, DateOrder, Misread, Origin};
use super::units::{self, TimeUnit};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::parse_number;

const DAY_MS: i64 = 86_400_000;
/// A slip in a date must not become a million waits.
const LONGEST_GAP_MS: i64 = 3_653 * DAY_MS;

#[derive(Clone, Default)]
pub(super) struct Clock {
    /// From the user, or else from the column's title.
    given_unit: Option<TimeUnit>,
    pub(super) title_unit: String,
    /// For numbers that come with no unit, by the size of the first.
    guessed_unit: Option<TimeUnit>,
    order: Option<DateOrder>,
    last: Option<(Origin, i64)>,
    /// The last row's date, while a column of dates cannot be read.
    unread_date: Option<String>,
    /// How the first time was read.
    pub(super) reading: String,
    /// The numbers were taken for seconds, but they look like a spreadsheet's dates.
    pub(super) may_be_days: bool,
    pub(super) passed_ms: u64,
}

impl Clock {
    pub(super) fn new(given_unit: Option<TimeUnit>, order: Option<DateOrder>) -> Self {
        Self { given_unit, order, ..Self::default() }
    }

    /// Lets a later date, such as `13/04/2026`, say how to read those before it.
    pub(super) fn learn_order(&mut self, dates: impl Iterator<Item = impl AsRef<str>>) {
        dates.for_each(|date| drop(dates::parse(date.as_ref(), &mut self.order)));
    }

    /// Whether cells in this unit could be a log's times: they go forwards, and never back.
    pub(super) fn could_follow(&self, unit: &str, cells: &[String], delimiter: u8) -> bool {
        let mut clock = Self { title_unit: unit.to_owned(), ..self.clone() };
        clock.learn_order(cells.iter());
        let mut numbers = Numbers::new(delimiter);
        let follows = cells.iter().all(|cell| clock.advance(None, cell, &mut numbers).is_ok());
        follows && (clock.passed_ms > 0 || cells.len() == 1)
    }

    /// The milliseconds since the last row. The first row is the start.
    pub(super) fn advance(
        &mut self,
        date: Option<&str>,
        cell: &str,
        numbers: &mut Numbers,
    ) -> Result<u64> {
        let (mut origin, mut now) = self.parse(cell, numbers)?;
        let mut new_date = None;
        if let (Origin::Midnight, Some(date)) = (&origin, date) {
            match dates::parse(date, &mut self.order) {
                Ok((dated, day)) if self.unread_date.is_none() => {
                    (origin, now) = (dated, day + now)
                }
                // The times of day are enough, for as long as the date changes only at midnight.
                _ => {
                    let last = self.unread_date.replace(date.to_owned());
                    new_date = last.filter(|last| last != date).map(|_| date);
                }
            }
        }
        let last = self.last.replace((origin.clone(), now));
        let is_first = last.is_none();
        let (last_origin, last) = last.unwrap_or((origin.clone(), now));
        let gap = match now.saturating_sub(last) {
            _ if origin != last_origin => {
                Err(Error::new(format!("the time `{cell}` is not written like the one before it")))
            }
            gap if origin == Origin::Midnight && (-DAY_MS..-DAY_MS / 2).contains(&gap) => {
                Ok(gap + DAY_MS)
            }
            _ if let Some(date) = new_date => Err(misread(
                date,
                dates::parse(date, &mut None).err().unwrap_or(Misread::DayOrMonth),
            )),
            gap @ 0..=LONGEST_GAP_MS => Ok(gap),
            gap if gap > 0 => Err(Error::new(format!(
                "the time `{cell}` is past the limit of ten years between rows"
            ))
            .with_kind(ErrorKind::Limit)),
            _ => Err(Error::new(format!("the time `{cell}` is before that of the row above"))),
        }? as u64;
        // As days these are the years 2000 to 2050, and the rows are a day apart at most.
        self.may_be_days |= !is_first
            && self.passed_ms == 0
            && self.guessed_unit == Some(TimeUnit::SECONDS)
            && (36_526_000..55_154_000).contains(&now)
            && gap <= 1_000;
        self.passed_ms += gap;
        match origin {
            Origin::Unknown => {}
            Origin::Midnight => self.say("as times of day"),
            Origin::Local(_) | Origin::Utc => self.say("as dates and times"),
        }
        Ok(gap)
    }

    /// A time in milliseconds, to sort by.
    pub(super) fn instant(&mut self, cell: &str, numbers: &mut Numbers) -> Result<i64> {
        self.parse(cell, numbers).map(|(_, instant)| instant)
    }

    fn say(&mut self, reading: &str) {
        if self.reading.is_empty() {
            reading.clone_into(&mut self.reading);
        }
    }

    fn parse(&mut self, cell: &str, numbers: &mut Numbers) -> Result<(Origin, i64)> {
        let (digits, suffix) = units::split(cell);
        let own_unit = TimeUnit::named(suffix);
        let is_date = digits.matches('-').count() >= 2 || digits.matches('.').count() >= 2;
        if digits.is_empty()
            || !suffix.is_empty() && own_unit.is_none()
            || is_date && cell.parse::<f64>().is_err()
        {
            return dates::parse(cell, &mut self.order).map_err(|cause| misread(cell, cause));
        }
        let titled = || {
            let unknown = || Error::new(format!("unknown unit of time `{}`", self.title_unit));
            TimeUnit::named(&self.title_unit).ok_or_else(|| unknown().with_help(TimeUnit::HELP))
        };
        let stated = match own_unit.or(self.given_unit) {
            None if !self.title_unit.is_empty() => Some(titled()?),
            stated => stated,
        };
        let may_be_date = stated.or(self.guessed_unit).is_none();
        if let Some(ms) = dates::compact(digits).filter(|_| may_be_date) {
            return Ok((Origin::Local(String::new()), ms));
        }
        let number = parse_number(&numbers.plain(digits)?)?;
        // Any smaller unit would put a Unix time in 1970, and any larger one past the year 5000.
        let by_size = match number {
            1e17.. => TimeUnit::NANOSECONDS,
            1e14.. => TimeUnit::MICROSECONDS,
            1e11.. => TimeUnit::MILLISECONDS,
            _ => TimeUnit::SECONDS,
        };
        let unit = stated.unwrap_or_else(|| *self.guessed_unit.get_or_insert(by_size));
        if self.reading.is_empty() {
            self.say(&format!(
                "{} {}",
                if stated.is_some() { "in" } else { "taken as" },
                unit.name
            ));
        }
        Ok((Origin::Unknown, libm::round(number * unit.ms) as i64))
    }
}

fn misread(cell: &str, cause: Misread) -> Error {
    match cause {
        Misread::DayOrMonth => {
            Error::new(format!("`{cell}` is ambiguous: its day and month may be in either order"))
                .with_help("say which, with `--date-order dmy` or `--date-order mdy`")
        }
        Misread::NotATime => Error::new(format!("`{cell}` is not a time"))
            .with_help("write seconds, `14:05:30` or `2026-03-04T14:05:30`"),
    }
}
