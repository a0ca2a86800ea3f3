//! The text of a word: hedges on a shape, on an earlier word, or on Zadeh's notation.

use hashbrown::HashMap;

use super::shape::{Hedge, Shape};
use super::universe::Universe;
use crate::base::error::Result;
use crate::base::text::{Located, parse_number};
use crate::base::{degree, limits};

const SHAPES: [(&str, &str); 18] = [
    ("triangle", "a, b, c"),
    ("trapezoid", "a, b, c, d"),
    ("rising", "a, b"),
    ("falling", "a, b"),
    ("gaussian", "mean, sd"),
    ("bell", "centre, width, slope"),
    ("sigmoid", "centre, slope"),
    ("polyline", "degree/x, degree/x, .."),
    ("rectangle", "a, b"),
    ("s_curve", "a, b"),
    ("z_curve", "a, b"),
    ("pi_curve", "a, b, c, d"),
    ("two_gaussians", "mean, sd, mean, sd"),
    ("sigmoid_difference", "centre, slope, centre, slope"),
    ("sigmoid_product", "centre, slope, centre, slope"),
    ("cosine", "centre, width"),
    ("concave", "half, top"),
    ("spike", "centre, width"),
];

pub(crate) struct Notation<'a> {
    /// Innermost first.
    pub(crate) hedges: Vec<Hedge>,
    pub(crate) base: Base<'a>,
}

pub(crate) enum Base<'a> {
    Shape(Shape),
    /// The index of an earlier word.
    Word(usize),
    /// Degrees, each with the text of its value.
    Zadeh(Vec<(f64, &'a str)>),
}

/// `earlier` names the words that the text may refer to.
pub(crate) fn parse<'a>(text: &'a Located<String>, earlier: &[&str]) -> Result<Notation<'a>> {
    let mut hedges = Vec::new();
    let mut rest = text.value.trim();
    let base = loop {
        if let Some(index) = earlier.iter().position(|name| *name == rest) {
            break Base::Word(index);
        }
        let Some((hedge, after)) = hedge(text, rest)? else { break base(text, rest, earlier)? };
        hedges.insert(0, hedge);
        limits::NESTING.check(hedges.len(), &text.span)?;
        rest = after.trim_start();
    };
    Ok(Notation { hedges, base })
}

fn hedge<'a>(text: &Located<String>, rest: &'a str) -> Result<Option<(Hedge, &'a str)>> {
    if let Some((factor, after)) =
        rest.split_once('*').filter(|(factor, _)| parse_number(factor).is_ok())
    {
        return Ok(Some((Hedge::Times(degree_at(text, factor)?), after)));
    }
    let Some((first, after)) = rest.split_once(char::is_whitespace) else { return Ok(None) };
    Ok(Hedge::NAMED.iter().find(|(name, _)| *name == first).map(|&(_, hedge)| (hedge, after)))
}

fn base<'a>(text: &Located<String>, rest: &'a str, earlier: &[&str]) -> Result<Base<'a>> {
    let first = rest.split(|c: char| c.is_whitespace() || c == '(').next().unwrap_or(rest);
    if rest.contains('/') && !rest.starts_with(char::is_alphabetic) {
        return terms(rest)
            .into_iter()
            .map(|term| fraction(text, term))
            .collect::<Result<_>>()
            .map(Base::Zadeh);
    }
    if let Some(arguments) = rest[first.len()..].trim_start().strip_prefix('(') {
        let arguments = arguments.strip_suffix(')');
        let arguments =
            arguments.ok_or_else(|| text.span_of(rest).error("the shape does not end with `)`"))?;
        return shape(text, first, arguments).map(Base::Shape);
    }
    let error =
        text.span_of(first).error(format!("`{first}` is not a shape, a hedge or an earlier word"));
    let known = earlier.iter().copied().chain(Hedge::NAMED.map(|(name, _)| name));
    Err(match SHAPES.iter().find(|(name, _)| *name == first) {
        Some((name, parameters)) => error.with_help(format!("write `{name}({parameters})`")),
        None => error.suggest(first, known.filter(|name| *name != first)),
    })
}

/// Splits a sum at each `+` that is not the sign of an exponent.
fn terms(sum: &str) -> Vec<&str> {
    let mut terms = Vec::new();
    let mut start = 0;
    for (at, _) in sum.match_indices('+') {
        let before = sum[start..at].rsplit('/').next().unwrap_or_default();
        if before
            .strip_suffix(['e', 'E'])
            .is_none_or(|mantissa| mantissa.trim().parse::<f64>().is_err())
        {
            terms.push(&sum[start..at]);
            start = at + 1;
        }
    }
    terms.push(&sum[start..]);
    terms
}

fn fraction<'a>(text: &Located<String>, term: &'a str) -> Result<(f64, &'a str)> {
    let term = term.trim();
    let (degree, value) = term
        .split_once('/')
        .ok_or_else(|| text.span_of(term).error(format!("`{term}` is not `degree/value`")))?;
    Ok((degree_at(text, degree)?, value.trim()))
}

fn number_at(text: &Located<String>, part: &str) -> Result<f64> {
    let span = || text.span_of(part.trim());
    match parse_number(part).map_err(|error| error.or_at(&span()))? {
        number if number.abs() < 1e150 => Ok(number),
        _ => Err(span().error(format!("`{}` is too large a number", part.trim()))),
    }
}

fn degree_at(text: &Located<String>, part: &str) -> Result<f64> {
    degree::checked(&text.span_of(part.trim()).holding(number_at(text, part)?), "this degree")
}

fn shape(text: &Located<String>, name: &str, arguments: &str) -> Result<Shape> {
    let at_name = text.span_of(name);
    let Some((_, parameters)) = SHAPES.iter().find(|(known, _)| *known == name) else {
        return Err(at_name
            .error(format!("unknown shape `{name}`"))
            .suggest(name, SHAPES.map(|(name, _)| name)));
    };
    let mut parts: Vec<&str> = arguments.split(',').map(str::trim).collect();
    let mut degrees = Vec::new();
    if name == "polyline" {
        (degrees, parts) =
            parts.into_iter().map(|part| fraction(text, part)).collect::<Result<_>>()?;
    }
    let numbers = parts.iter().map(|part| number_at(text, part)).collect::<Result<Vec<_>>>()?;
    if let Some(curve) = curved(name, &numbers) {
        return curve.map_err(|(at, must)| {
            text.span_of(parts[at]).error(format!("in `{name}({parameters})`, {must}"))
        });
    }
    let numbers = match (name, &numbers[..]) {
        ("rectangle", &[a, b]) => {
            parts = vec![parts[0], parts[0], parts[1], parts[1]];
            vec![a, a, b, b]
        }
        _ => numbers,
    };
    let degrees: &[f64] = match (name, &numbers[..]) {
        ("rectangle", [_, _, _, _]) if arguments.split(',').count() == 2 => &[0.0, 1.0, 1.0, 0.0],
        ("triangle", [_, _, _]) => &[0.0, 1.0, 0.0],
        ("trapezoid", [_, _, _, _]) => &[0.0, 1.0, 1.0, 0.0],
        ("rising", [_, _]) => &[0.0, 1.0],
        ("falling", [_, _]) => &[1.0, 0.0],
        ("polyline", _) => &degrees,
        ("gaussian", &[mean, sd]) if sd > 0.0 => return Ok(Shape::Gaussian { mean, sd }),
        ("bell", &[centre, width, slope]) if width > 0.0 => {
            return Ok(Shape::Bell { centre, width, slope });
        }
        ("gaussian", [_, _]) | ("bell", [_, _, _]) => {
            return Err(text
                .span_of(parts[1])
                .error(format!("the width of a {name} must be above 0")));
        }
        ("sigmoid", &[centre, slope]) => return Ok(Shape::Sigmoid { centre, slope }),
        _ => {
            let message = format!("`{name}({parameters})` cannot take {} numbers", numbers.len());
            return Err(at_name
                .error(message)
                .with_help("commas separate numbers, and decimals use a point"));
        }
    };
    if let Some(at) = (1..numbers.len()).find(|&at| numbers[at] < numbers[at - 1]) {
        let message = format!(
            "the corners of the {name} are out of order: {} comes after {}",
            parts[at],
            parts[at - 1]
        );
        return Err(text
            .span_of(parts[at])
            .error(message)
            .with_help("give the corners from left to right"));
    }
    Ok(Shape::Polyline(numbers.iter().zip(degrees).map(|(&x, &degree)| [x, degree]).collect()))
}

/// One of the shapes that are made of curves, or which of its numbers is wrong, and why.
fn curved(name: &str, numbers: &[f64]) -> Option<Result<Shape, (usize, &'static str)>> {
    let both = |a: Shape, b: Shape| Shape::Product(Box::new([a, b]));
    let above_0 = |at: &[usize]| {
        at.iter().find(|&&at| numbers[at] <= 0.0).map(|&at| (at, "a width must be above 0"))
    };
    let rising = |at: &[usize]| {
        at.iter()
            .find(|&&at| numbers[at] <= numbers[at - 1])
            .map(|&at| (at, "an edge must end after it starts"))
    };
    let (shape, flaw) = match (name, numbers) {
        ("s_curve", &[foot, top]) => (Shape::Smooth { foot, top }, rising(&[1])),
        ("z_curve", &[top, foot]) => (Shape::Smooth { foot, top }, rising(&[1])),
        ("pi_curve", &[a, b, c, d]) => (
            both(Shape::Smooth { foot: a, top: b }, Shape::Smooth { foot: d, top: c }),
            rising(&[1, 3]),
        ),
        ("two_gaussians", &[a, left, b, right]) => (
            both(Shape::Flank { mean: a, sd: -left }, Shape::Flank { mean: b, sd: right }),
            above_0(&[1, 3]),
        ),
        ("sigmoid_difference", &[a, rise, b, fall]) => {
            (Shape::Difference([[a, rise], [b, fall]]), None)
        }
        ("sigmoid_product", &[a, rise, b, fall]) => (
            both(
                Shape::Sigmoid { centre: a, slope: rise },
                Shape::Sigmoid { centre: b, slope: fall },
            ),
            None,
        ),
        ("cosine", &[centre, width]) => (Shape::Cosine { centre, width }, above_0(&[1])),
        ("spike", &[centre, width]) => (Shape::Spike { centre, width }, above_0(&[1])),
        ("concave", &[half, top]) => {
            (Shape::Concave { half, top }, (half == top).then_some((1, "the two must differ")))
        }
        _ => return None,
    };
    Some(flaw.map_or(Ok(shape), Err))
}

impl Notation<'_> {
    /// The word's degree at each grid value. `earlier` gives those of an earlier word.
    pub(crate) fn on_grid<'w>(
        &self,
        text: &Located<String>,
        (universe, values): (&Universe, &[f64]),
        has_tails: bool,
        earlier: impl FnOnce(usize) -> &'w [f64],
    ) -> Result<Vec<f64>> {
        let mut degrees = match &self.base {
            Base::Shape(_) if !universe.is_numeric() => {
                let error = text.span.error("a shape needs a universe of numbers");
                return Err(error.with_help("for symbols, write `0.5/this + 1/that`"));
            }
            Base::Shape(shape) => shape.degrees(values),
            Base::Word(index) => earlier(*index).to_vec(),
            Base::Zadeh(terms) => zadeh_on_grid(text, terms, universe)?,
        };
        // Degrees that were written out are not computed, so they stand however small.
        if matches!(self.base, Base::Shape(_)) || !self.hedges.is_empty() {
            degrees.iter_mut().for_each(|degree| match has_tails {
                true => *degree = Hedge::apply_finely(&self.hedges, *degree),
                false => *degree = Hedge::apply_all(&self.hedges, *degree),
            });
        }
        Ok(degrees)
    }
}

fn zadeh_on_grid(
    text: &Located<String>,
    terms: &[(f64, &str)],
    universe: &Universe,
) -> Result<Vec<f64>> {
    let symbols: Option<HashMap<&str, usize>> = match universe {
        Universe::Symbols(symbols) => Some(symbols.iter().map(String::as_str).zip(0..).collect()),
        _ => None,
    };
    let mut degrees = vec![None; universe.len()];
    for &(degree, value) in terms {
        let position = match &symbols {
            Some(symbols) => symbols.get(value).copied().ok_or_else(|| universe.outside(value)),
            None => universe.position_of_number(value),
        };
        let position = position.map_err(|error| error.or_at(&text.span_of(value)))?;
        if degrees[position].replace(degree).is_some() {
            return Err(text.span_of(value).error(format!("the value `{value}` is given twice")));
        }
    }
    Ok(degrees.into_iter().map(Option::unwrap_or_default).collect())
}
