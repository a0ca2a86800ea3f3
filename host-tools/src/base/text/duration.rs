use super::parse_number;
use crate::base::error::{Error, ErrorKind, Result};

/// Days are read, but never written, so that a trace is one that any release replays.
pub(crate) const TIME_UNITS: [(&str, u32); 5] =
    [("d", 86_400_000), ("h", 3_600_000), ("min", 60_000), ("s", 1_000), ("ms", 1)];

/// Milliseconds, from text such as `30s` or `1.5 min`.
pub(crate) fn parse_duration(text: &str) -> Result<u32> {
    let text = text.trim();
    let number = text.trim_end_matches(char::is_alphabetic);
    let Some((_, factor)) = TIME_UNITS.iter().find(|(unit, _)| *unit == &text[number.len()..])
    else {
        return Err(Error::new(format!("`{text}` is not a time"))
            .with_help("write a number and one of `ms`, `s`, `min`, `h`, `d`, such as `30s`"));
    };
    let ms = parse_number(number)? * f64::from(*factor);
    if ms < 0.0 {
        return Err(Error::new(format!("`{text}` is a negative time")));
    }
    if ms > f64::from(u32::MAX) {
        let message = format!("`{text}` is past the limit of {} ms (49 days)", u32::MAX);
        return Err(Error::new(message).with_kind(ErrorKind::Limit));
    }
    if (ms - ms.round()).abs() > 1e-5 {
        return Err(Error::new(format!("`{text}` is not a whole number of milliseconds")));
    }
    Ok(ms.round() as u32)
}

pub(crate) fn format_duration(ms: u32) -> String {
    let (unit, factor) = TIME_UNITS[1..]
        .iter()
        .find(|(_, factor)| ms >= *factor && ms.is_multiple_of(*factor))
        .unwrap_or(&TIME_UNITS[4]);
    format!("{}{unit}", ms / factor)
}

/// A moment of a run, for people: `1min 2.5s`.
pub(crate) fn format_moment(ms: u64) -> String {
    let seconds = format!("{}s", (ms % 60_000) as f64 / 1_000.0);
    match (ms / 60_000, ms % 60_000) {
        (0, _) => seconds,
        (minutes, 0) => format!("{minutes}min"),
        (minutes, _) => format!("{minutes}min {seconds}"),
    }
}
