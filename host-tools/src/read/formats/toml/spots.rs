//! The numbers of a model file that tuning may change, and where each is written.

use std::ops::Range;

use super::value::{self, Value};
use super::{additions, keys};
use crate::base::error::Result;
use crate::base::text::{Source, parse_duration, parse_number};
use crate::read::builder::Name;
use crate::read::resolve::constants::Constants;

#[derive(Clone, Debug)]
pub(crate) struct Spot {
    pub(crate) name: String,
    /// Corners of a word that are equal stay so, and are one spot.
    pub(crate) places: Vec<Range<usize>>,
    pub(crate) value: f64,
    pub(crate) range: [f64; 2],
    /// Its value is in milliseconds.
    pub(crate) is_time: bool,
    pub(crate) is_constant: bool,
}

#[derive(Default)]
pub(crate) struct Spots {
    pub(crate) all: Vec<Spot>,
    /// Lists of spots whose values must go on rising.
    pub(crate) chains: Vec<Vec<usize>>,
}

fn table<'a>(of: Value<'a>, key: &str) -> Vec<(Name, Value<'a>)> {
    field(of, key).and_then(|own| own.entries().ok()).unwrap_or_default()
}

fn field<'a>(of: Value<'a>, key: &str) -> Option<Value<'a>> {
    of.entries().ok()?.into_iter().find(|(name, _)| name.value == key).map(|(_, value)| value)
}

/// The least and greatest value of a variable or an output.
fn ends(of: Value<'_>) -> Option<[f64; 2]> {
    let items = field(of, "range").or(field(of, "values"))?.items().ok()?;
    Some([items.first()?.number().ok()?.value, items.last()?.number().ok()?.value])
}

impl Spots {
    /// Each constant with `tune`, and if asked the corners of words and the levels that are numbers.
    pub(crate) fn of(name: &str, text: &str, with_words: bool) -> Result<Self> {
        let source = &Source::new(name, text);
        let (document, none, mut spots) =
            (value::parse(source)?, Constants::new(&[])?, Self::default());
        let constants =
            Constants::new(&additions::constants(Value::root(source, &document, &none), &[])?)?;
        let file = Value::root(source, &document, &constants);
        for (name, constant) in
            table(file, "constants").into_iter().filter(|(_, own)| own.is_table())
        {
            if let [Some(value), Some(range)] =
                constant.fields(keys::CONSTANT.map(|key| key.name))?
            {
                spots.add_constant(&name, value, range)?;
            }
        }
        for (name, of) in [table(file, "variables"), table(file, "outputs")]
            .concat()
            .into_iter()
            .filter(|_| with_words)
        {
            let Some(range) = ends(of) else { continue };
            let peaks = table(of, "words")
                .into_iter()
                .filter_map(|(word, text)| {
                    spots.add_word(&format!("{name}.{word}"), &text.text().ok()?, range)
                })
                .collect();
            let level = |(level, value): (Name, Value<'_>)| {
                Some(spots.add(
                    format!("{name}.{level}"),
                    value.span().bytes(),
                    value.number().ok().filter(|_| !value.is_text())?.value,
                    range,
                ))
            };
            let levels = table(of, "levels").into_iter().filter_map(level).collect();
            spots.keep_order(peaks);
            spots.keep_order(levels);
        }
        Ok(spots)
    }

    fn add(
        &mut self,
        name: String,
        place: Range<usize>,
        value: f64,
        [low, high]: [f64; 2],
    ) -> usize {
        self.all.push(Spot {
            name,
            places: vec![place],
            value,
            range: [low.min(value), high.max(value)],
            is_time: false,
            is_constant: false,
        });
        self.all.len() - 1
    }

    fn keep_order(&mut self, mut chain: Vec<usize>) {
        chain.sort_by(|&a, &b| self.all[a].value.total_cmp(&self.all[b].value));
        self.chains.push(chain);
    }

    fn add_constant(&mut self, name: &Name, value: Value<'_>, range: Value<'_>) -> Result<()> {
        let time = |own: Value<'_>| parse_duration(&own.text().ok()?.value).ok().map(f64::from);
        let number = |own: Value<'_>| match time(value) {
            Some(_) => time(own).ok_or_else(|| own.expected("times, as the constant is one")),
            None => own.number().map(|number| number.value),
        };
        let ends = range.items()?.into_iter().map(number).collect::<Result<Vec<f64>>>()?;
        if ends[0] >= ends[1] {
            return Err(range.span().error("`tune` goes from a low number to a higher one"));
        }
        let (places, is_time) = (vec![value.span().bytes()], time(value).is_some());
        self.all.push(Spot {
            name: name.value.clone(),
            places,
            value: number(value)?,
            range: [ends[0], ends[1]],
            is_time,
            is_constant: true,
        });
        Ok(())
    }

    /// Gives the spot of the word's peak.
    fn add_word(&mut self, name: &str, text: &Name, [low, high]: [f64; 2]) -> Option<usize> {
        let (head, arguments) = text.value.trim_end().strip_suffix(')')?.split_once('(')?;
        // Each argument is a corner, the corner of the peak, a width, or a slope.
        let roles = match head.rsplit([' ', '*']).next()? {
            "triangle" | "trapezoid" | "pi_curve" => "cpcc",
            "rising" | "s_curve" => "cp",
            "falling" | "z_curve" | "rectangle" => "pc",
            "gaussian" | "bell" | "cosine" | "spike" => "pws",
            "two_gaussians" => "pwcw",
            "sigmoid" | "sigmoid_difference" | "sigmoid_product" => "pscs",
            _ => "",
        };
        let (mut corners, mut peak, span) = (Vec::<usize>::new(), None, high - low);
        for (index, (argument, role)) in
            arguments.split(',').zip(roles.chars().chain(std::iter::repeat('c'))).enumerate()
        {
            let argument = argument
                .rsplit('/')
                .next()
                .filter(|_| head.ends_with("polyline"))
                .unwrap_or(argument)
                .trim();
            let (name, place) = (format!("{name}[{index}]"), text.span_of(argument).bytes());
            // One that names a constant is the constant's to change.
            let Some(value) = parse_number(argument).ok().filter(|_| place.len() == argument.len())
            else {
                continue;
            };
            match (role, corners.last()) {
                ('s', _) => {}
                ('w', _) => _ = self.add(name, place, value, [span / 200.0, span]),
                (_, Some(&same)) if self.all[same].value == value => {
                    self.all[same].places.push(place)
                }
                _ => corners.push(self.add(
                    name,
                    place,
                    value,
                    [low - span / 2.0, high + span / 2.0],
                )),
            }
            peak = if role == 'p' { corners.last().copied() } else { peak };
        }
        self.keep_order(corners);
        peak
    }
}
