//! Turns a log's times into the time that passes between its rows.

use jiff::Timestamp;
use jiff::civil::{DateTime, Time};
use jiff::tz::Offset;

use super::cells::Numbers;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::text::parse_number;

const DAY_MS: i64 = 86_400_000;
/// A slip in a date must not become a million waits.
const LONGEST_GAP_MS: i64 = 3_653 * DAY_MS;

pub(super) fn unit_ms(unit: &str) -> Option<f64> {
    Some(match unit.to_lowercase().as_str() {
        "us" | "µs" | "μs" | "micros" => 0.001,
        "ms" | "msec" | "millis" | "milliseconds" => 1.0,
        "" | "s" | "sec" | "secs" | "second" | "seconds" => 1_000.0,
        "min" | "mins" | "minutes" => 60_000.0,
        "h" | "hr" | "hours" => 3_600_000.0,
        _ => return None,
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    TimeOfDay,
    Local,
    Zoned,
}

pub(super) struct Clock {
    /// From the column's title.
    unit: String,
    last: Option<(Kind, i64)>,
}

impl Clock {
    pub(super) fn new(unit: &str) -> Self {
        Self { unit: unit.to_owned(), last: None }
    }

    /// The milliseconds since the last row. The first row is the start.
    pub(super) fn advance(&mut self, cell: &str, numbers: &mut Numbers) -> Result<u64> {
        let (kind, now) = self.parse(cell, numbers)?;
        let (last_kind, last) = self.last.replace((kind, now)).unwrap_or((kind, now));
        match now.saturating_sub(last) {
            _ if kind != last_kind => {
                Err(Error::new(format!("the time `{cell}` is not written like the one before it")))
            }
            gap @ 0..=LONGEST_GAP_MS => Ok(gap as u64),
            gap if gap > 0 => Err(Error::new(format!(
                "the time `{cell}` is past the limit of ten years between rows"
            ))
            .with_kind(ErrorKind::Limit)),
            gap if kind == Kind::TimeOfDay && (-DAY_MS..-DAY_MS / 2).contains(&gap) => {
                Ok((gap + DAY_MS) as u64)
            }
            _ => Err(Error::new(format!("the time `{cell}` is before that of the row above"))),
        }
    }

    /// A time in milliseconds, to sort by.
    pub(super) fn instant(&self, cell: &str, numbers: &mut Numbers) -> Result<i64> {
        self.parse(cell, numbers).map(|(_, instant)| instant)
    }

    fn parse(&self, cell: &str, numbers: &mut Numbers) -> Result<(Kind, i64)> {
        if !cell.contains(':')
            && cell.matches(['-', '/']).count() + cell.matches('.').count() / 2 * 2 < 2
            || cell.parse::<f64>().is_ok()
        {
            let unit = unit_ms(&self.unit).ok_or_else(|| {
                Error::new(format!("unknown unit of time `{}`", self.unit))
                    .with_help("use ms, s, min or h")
            })?;
            let number = parse_number(&numbers.plain(cell)?)?;
            return Ok((Kind::Number, libm::round(number * unit) as i64));
        }
        if let Some(ms) = time_of_day(cell) {
            return Ok((Kind::TimeOfDay, ms));
        }
        // Only a date that starts with its year can be read one way.
        let iso = cell.replace('/', "-").replace(" UTC", "Z");
        let local = || Offset::UTC.to_timestamp(iso.parse::<DateTime>().ok()?).ok();
        let instant = iso
            .parse::<Timestamp>()
            .ok()
            .map(|instant| (Kind::Zoned, instant))
            .or_else(|| Some((Kind::Local, local()?)));
        instant.map(|(kind, instant)| (kind, instant.as_millisecond())).ok_or_else(|| {
            let is_day_or_month =
                cell.find(['/', '.', '-']).is_some_and(|digits| (1..=2).contains(&digits));
            let cause = if is_day_or_month {
                "is ambiguous: its day and month may be in either order"
            } else {
                "is not a time"
            };
            Error::new(format!("`{cell}` {cause}"))
                .with_help("write seconds, `14:05:30` or `2026-03-04T14:05:30`")
        })
    }
}

/// `14:05`, `14:05:30.5` or `2:05:30 PM`. Hours may pass 24, and `05:30.5` is minutes and seconds.
fn time_of_day(cell: &str) -> Option<i64> {
    if let Some(time) =
        ["%I:%M:%S%.f %p", "%I:%M %p"].iter().find_map(|format| Time::strptime(format, cell).ok())
    {
        return Some(time.duration_since(Time::midnight()).as_millis() as i64);
    }
    let text = cell.replace(',', ".");
    let number = |part: &str| {
        part.parse::<f64>()
            .ok()
            .filter(|_| part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
    };
    let [hours, minutes, seconds] = match text.split(':').map(number).collect::<Option<Vec<_>>>()?[..]
    {
        [minutes, seconds] if text.contains('.') => [0.0, minutes, seconds],
        [hours, minutes] => [hours, minutes, 0.0],
        [hours, minutes, seconds] => [hours, minutes, seconds],
        _ => return None,
    };
    (minutes < 60.0 && seconds < 61.0)
        .then(|| libm::round(((hours * 60.0 + minutes) * 60.0 + seconds) * 1_000.0) as i64)
}
