//! Dates and times of day, as loggers and spreadsheets write them.

use jiff::civil::Date;
use jiff::tz::Offset;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// How to read `03/04/2026`.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum DateOrder {
    /// The day comes first
    Dmy,
    /// The month comes first
    Mdy,
}

/// What a time counts from. Only times that count alike can be subtracted.
#[derive(Clone, PartialEq)]
pub(super) enum Origin {
    Unknown,
    Midnight,
    /// 1970, in a zone that has only this name, or none.
    Local(String),
    Utc,
}

pub(super) enum Misread {
    NotATime,
    DayOrMonth,
}

/// A time's origin and its milliseconds. A date that can be read only one way teaches `order`.
pub(super) fn parse(text: &str, order: &mut Option<DateOrder>) -> Result<(Origin, i64), Misread> {
    let text = text.trim_matches(['[', ']', ' ']);
    let Some(colon) = text.find(':') else {
        return Ok((Origin::Local(String::new()), midnight(text, order)?));
    };
    let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let rest = &text[before.len()..];
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || ":.,".contains(c));
    let mut ms = time_of_day(&rest[..rest.len() - after.len()]).ok_or(Misread::NotATime)?;
    let (mut date, mut origin) = (before.trim_end_matches('T').to_owned(), None);
    // What JavaScript puts in parentheses repeats the offset.
    for word in after.split(['(', '[']).next().unwrap_or_default().split_whitespace() {
        const HALF_DAY: i64 = 43_200_000;
        match word.replace('.', "").to_uppercase().as_str() {
            half @ ("AM" | "PM") if ms < HALF_DAY + 3_600_000 => {
                ms = ms % HALF_DAY + if half == "PM" { HALF_DAY } else { 0 };
            }
            zone if let Some(offset) = offset_ms(zone) => {
                (ms, origin) = (ms - offset, Some(Origin::Utc));
            }
            year if year.len() == 4 && year.parse::<u16>().is_ok() => {
                date = format!("{date} {year}")
            }
            zone if (3..=5).contains(&zone.len()) && zone.ends_with('T') => {
                origin.get_or_insert(Origin::Local(zone.to_owned()));
            }
            _ => return Err(Misread::NotATime),
        }
    }
    if date.is_empty() {
        return Ok((Origin::Midnight, ms));
    }
    Ok((origin.unwrap_or(Origin::Local(String::new())), midnight(&date, order)? + ms))
}

/// `20260304140530` or `202603041405`.
pub(super) fn compact(digits: &str) -> Option<i64> {
    let full = if digits.len() == 12 { format!("{digits}00") } else { digits.to_owned() };
    let is_recent = full.len() == 14 && (full.starts_with("19") || full.starts_with("20"));
    let time = jiff::civil::DateTime::strptime("%Y%m%d%H%M%S", full).ok().filter(|_| is_recent)?;
    Some(Offset::UTC.to_timestamp(time).ok()?.as_millisecond())
}

/// `Z`, `UTC`, `+01`, `+0100`, `+01:00` or `GMT+1`.
fn offset_ms(zone: &str) -> Option<i64> {
    let rest = ["UTC", "GMT", "Z"].iter().find_map(|name| zone.strip_prefix(name)).unwrap_or(zone);
    if rest.is_empty() {
        return Some(0);
    }
    let digits = rest.strip_prefix(['+', '-'])?.replace(':', "");
    let number = i64::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() > 2 { number / 100 * 60 + number % 100 } else { number * 60 };
    (minutes <= 18 * 60).then_some(if rest.starts_with('-') { -minutes } else { minutes } * 60_000)
}

/// The milliseconds from 1970 to the start of a day.
fn midnight(text: &str, order: &mut Option<DateOrder>) -> Result<i64, Misread> {
    let lower = text.to_lowercase();
    let named = |names: &[&str], word: &str| {
        names.iter().position(|name| word.len() >= 3 && name.starts_with(word))
    };
    let words = lower.split(|c: char| !c.is_alphanumeric());
    let words = words.filter(|word| !word.is_empty() && named(&WEEKDAYS, word).is_none());
    let (months, numbers): (Vec<&str>, Vec<&str>) =
        words.partition(|word| named(&MONTHS, word).is_some());
    let month = months.first().and_then(|word| named(&MONTHS, word)).map(|index| index as i16 + 1);
    let numbers: Result<Vec<i16>, _> = numbers.iter().map(|word| word.parse()).collect();
    let [year, month, day] = match (month, &numbers.map_err(|_| Misread::NotATime)?[..]) {
        (Some(month), &[year @ (100..), day] | &[day, year]) => [year, month, day],
        // Syslog gives no year.
        (Some(month), &[day]) => [1, month, day],
        (None, &[year @ (100..), month, day]) => [year, month, day],
        (None, &[first, second, year]) => {
            // With a year of two digits, even the year may come first.
            let shown = match (first, second) {
                _ if text.contains('.') => Some(DateOrder::Dmy),
                (13.., _) if year >= 100 => Some(DateOrder::Dmy),
                (_, 13..) if year >= 100 => Some(DateOrder::Mdy),
                _ => None,
            };
            *order = order.or(shown);
            match order.ok_or(Misread::DayOrMonth)? {
                DateOrder::Dmy => [year, second, first],
                DateOrder::Mdy => [year, first, second],
            }
        }
        _ => return Err(Misread::NotATime),
    };
    let start = || {
        let year = if year < 100 { year + 2_000 } else { year };
        let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        Offset::UTC.to_timestamp(date.into()).ok()
    };
    start().map(|instant| instant.as_millisecond()).ok_or(Misread::NotATime)
}

/// `14:05` or `14:05:30.5`. Hours may pass 24, and `05:30.5` is minutes and seconds.
fn time_of_day(text: &str) -> Option<i64> {
    // Zephyr puts a comma between the milliseconds and the microseconds.
    let text = text.trim_end_matches(',').replace(',', if text.contains('.') { "" } else { "." });
    let parts: Option<Vec<f64>> = text.split(':').map(|part| part.parse().ok()).collect();
    let [hours, minutes, seconds] = match parts?[..] {
        [minutes, seconds] if text.contains('.') => [0.0, minutes, seconds],
        [hours, minutes] => [hours, minutes, 0.0],
        [hours, minutes, seconds] => [hours, minutes, seconds],
        _ => return None,
    };
    (hours < 1e6 && minutes < 60.0 && seconds < 61.0)
        .then(|| libm::round(((hours * 60.0 + minutes) * 60.0 + seconds) * 1_000.0) as i64)
}

/// Whether a text is a date or a time of day, in whichever order.
pub(super) fn is_time(text: &str) -> bool {
    !matches!(parse(text, &mut None), Err(Misread::NotATime))
}
