//! The units that logs write beside their numbers.

/// A unit of time: its name in a summary, its milliseconds, and its other spellings.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TimeUnit {
    pub(super) name: &'static str,
    pub(super) ms: f64,
    spellings: &'static str,
}

impl TimeUnit {
    pub(super) const NANOSECONDS: Self = Self::new("nanoseconds", 1e-6, "ns nsec nanos");
    pub(super) const MICROSECONDS: Self = Self::new("microseconds", 1e-3, "us µs μs usec micros");
    pub(super) const MILLISECONDS: Self = Self::new("milliseconds", 1.0, "ms msec msecs millis");
    pub(super) const SECONDS: Self = Self::new("seconds", 1e3, "s sec secs second");
    const ALL: [Self; 7] = [
        Self::NANOSECONDS,
        Self::MICROSECONDS,
        Self::MILLISECONDS,
        Self::SECONDS,
        Self::new("minutes", 6e4, "min mins minute"),
        Self::new("hours", 3.6e6, "h hr hrs hour"),
        Self::new("days", 8.64e7, "d day"),
    ];
    pub(crate) const HELP: &'static str = "use ns, us, ms, s, min, h or d";

    const fn new(name: &'static str, ms: f64, spellings: &'static str) -> Self {
        Self { name, ms, spellings }
    }

    pub(crate) fn named(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        let is_named =
            |unit: &Self| unit.spellings.split(' ').chain([unit.name]).any(|own| own == text);
        Self::ALL.into_iter().find(is_named)
    }
}

/// Whether a word is a unit that sensors are often read in.
pub(super) fn is_common(word: &str) -> bool {
    const UNITS: &str = "C F K degC degF deg Celsius Fahrenheit ℃ ℉ *C *F % %RH RH V mV kV A mA uA µA W mW kW \
        Wh kWh Ah mAh VA Hz kHz rpm RPM Pa hPa kPa MPa bar mbar psi mmHg m cm mm km in ft g kg mg lb N Nm \
        l L ml mL lx lux ppm ppb pH dB dBm ohm Ω rad";
    let is_listed = |word: &str| UNITS.split_whitespace().any(|unit| unit == word);
    let is_one = |word: &str| is_listed(word) || TimeUnit::named(word).is_some();
    word.starts_with(['°', 'º']) || word.split('/').all(is_one)
}

/// A cell's number, and what follows it.
pub(super) fn split(cell: &str) -> (&str, &str) {
    let is_in_number = |&(at, c): &(usize, char)| {
        let is_exponent = || {
            let rest = cell[at + 1..].trim_start_matches(['-', '+']);
            at > 0 && rest.starts_with(|c: char| c.is_ascii_digit())
        };
        c.is_ascii_digit() || "+-−.,\u{a0}\u{202f}".contains(c) || "eE".contains(c) && is_exponent()
    };
    let end = cell.char_indices().find(|own| !is_in_number(own)).map_or(cell.len(), |(at, _)| at);
    (cell[..end].trim_end(), cell[end..].trim())
}

/// Whether a cell is a number, perhaps with a unit.
pub(super) fn is_measure(cell: &str) -> bool {
    let (number, unit) = split(cell);
    number.contains(|c: char| c.is_ascii_digit()) && (unit.is_empty() || is_common(unit))
}

/// Whether two spellings are of one unit.
pub(super) fn are_same(a: &str, b: &str) -> bool {
    let bare = |unit: &str| {
        let spelt = [("celsius", "c"), ("℃", "c"), ("fahrenheit", "f"), ("℉", "f"), ("deg", "")];
        let unit =
            spelt.iter().fold(unit.to_lowercase(), |unit, (from, to)| unit.replace(from, to));
        unit.replace(['°', 'º', '*', ' '], "")
    };
    bare(a) == bare(b) || TimeUnit::named(a).is_some_and(|a| Some(a) == TimeUnit::named(b))
}
