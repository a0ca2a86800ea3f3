//! The sources' membership functions, in our notation.

use std::sync::Arc;

use super::unsupported;
use crate::base::error::Result;
use crate::base::text::{Located, Source, parse_number};
use crate::read::builder::Name;

#[derive(Clone, Copy)]
enum Kind {
    Triangle,
    Trapezoid,
    Rectangle,
    Ramp,
    Falling,
    Discrete,
    /// One of our shapes, with the source's position of each of its parameters.
    Curve(&'static str, &'static [usize]),
}

/// The shapes that one format knows.
pub(super) struct Dialect {
    is_matlab: bool,
    shapes: &'static [(&'static str, Kind)],
}

pub(super) const FUZZYLITE: Dialect = Dialect {
    is_matlab: false,
    shapes: &[
        ("Triangle", Kind::Triangle),
        ("Trapezoid", Kind::Trapezoid),
        ("Rectangle", Kind::Rectangle),
        ("Ramp", Kind::Ramp),
        ("Discrete", Kind::Discrete),
        ("Gaussian", Kind::Curve("gaussian", &[0, 1])),
        ("Bell", Kind::Curve("bell", &[0, 1, 2])),
        ("Sigmoid", Kind::Curve("sigmoid", &[0, 1])),
    ],
};

pub(super) const MATLAB: Dialect = Dialect {
    is_matlab: true,
    shapes: &[
        ("trimf", Kind::Triangle),
        ("trapmf", Kind::Trapezoid),
        ("rectmf", Kind::Rectangle),
        ("rampmf", Kind::Ramp),
        ("linsmf", Kind::Curve("rising", &[0, 1])),
        ("linzmf", Kind::Falling),
        ("discretemf", Kind::Discrete),
        ("gaussmf", Kind::Curve("gaussian", &[1, 0])),
        ("gbellmf", Kind::Curve("bell", &[2, 0, 1])),
        ("sigmf", Kind::Curve("sigmoid", &[1, 0])),
    ],
};

impl Dialect {
    /// `name` and `parameters` are slices of the source. One number too many is the shape's height,
    /// which fuzzylite writes in both formats. MATLAB ignores what follows a shape's own numbers.
    pub(super) fn word(&self, source: &Arc<Source>, name: &str, parameters: &str) -> Result<Name> {
        let span = source.span_of(name);
        let Some(&(_, kind)) = self.shapes.iter().find(|(known, _)| *known == name) else {
            return Err(unsupported(
                &span,
                "shape",
                name,
                &self.shapes.iter().map(|(known, _)| *known).collect::<Vec<_>>().join(", "),
            ));
        };
        let numbers = numbers(source, parameters)?;
        let count = match kind {
            Kind::Triangle => 3,
            Kind::Trapezoid => 4,
            Kind::Rectangle | Kind::Ramp | Kind::Falling => 2,
            Kind::Discrete => (numbers.len() / 2 * 2).max(2),
            Kind::Curve(_, order) => order.len(),
        };
        let (numbers, height) = match numbers.split_at_checked(count) {
            Some((numbers, [] | [1.0, ..])) => (numbers, String::new()),
            Some((numbers, &[height])) if 0.0 < height && height < 1.0 => {
                (numbers, format!("{height} * "))
            }
            Some((numbers, _)) if self.is_matlab => (numbers, String::new()),
            Some((numbers, [height, ..])) => (numbers, format!("{height} * ")),
            None => {
                return Err(span
                    .error(format!("`{name}` takes {count} numbers, but has {}", numbers.len())));
            }
        };
        let call = |shape: &str, numbers: &[f64]| {
            format!(
                "{shape}({})",
                numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(", ")
            )
        };
        let shape = match (kind, numbers) {
            (Kind::Triangle | Kind::Trapezoid, &[f64::NEG_INFINITY, .., a, b]) => {
                call("falling", &[a, b])
            }
            (Kind::Triangle | Kind::Trapezoid, &[a, b, .., f64::INFINITY]) => {
                call("rising", &[a, b])
            }
            (Kind::Trapezoid, &[a, b, c, d]) if c < b && a <= b && c <= d && a < d => {
                self.crossed_trapezoid([a, b, c, d])
            }
            (Kind::Triangle, _) => call("triangle", numbers),
            (Kind::Rectangle, &[a, b]) => call("trapezoid", &[a, a, b, b]),
            (Kind::Trapezoid | Kind::Rectangle, _) => call("trapezoid", numbers),
            (Kind::Ramp, &[a, b]) if a < b => call("rising", &[a, b]),
            (Kind::Ramp, &[a, b]) if a > b => call("falling", &[b, a]),
            (Kind::Ramp, _) => "polyline(0/0)".to_owned(),
            (Kind::Falling, _) => call("falling", numbers),
            (Kind::Discrete, _) => {
                let points: Vec<_> = numbers
                    .as_chunks()
                    .0
                    .iter()
                    .map(|[x, degree]| format!("{degree}/{x}"))
                    .collect();
                format!("polyline({})", points.join(", "))
            }
            (Kind::Curve(shape, order), _) => {
                let mut numbers: Vec<f64> = order.iter().map(|&at| numbers[at]).collect();
                // The sources square a width, so training may leave it negative.
                if matches!(shape, "gaussian" | "bell") {
                    numbers[1] = numbers[1].abs();
                }
                call(shape, &numbers)
            }
        };
        Ok(span.holding(height + &shape))
    }

    /// MATLAB takes the lesser of the two edges. fuzzylite follows the first to its top, then drops.
    fn crossed_trapezoid(&self, [a, b, c, d]: [f64; 4]) -> String {
        let falling = |x: f64| if x < d { (d - x) / (d - c) } else { 0.0 };
        if self.is_matlab {
            let height = (d - a) / (d - c + b - a);
            let peak = (a + height * (b - a)).min(d);
            return format!("polyline(0/{a}, {height}/{peak}, 0/{d})");
        }
        match b.min(d) {
            top if top == a => format!("polyline(0/{a}, {}/{a}, 0/{d})", falling(a)),
            top if b > d => format!("polyline(0/{a}, {}/{top}, 0/{top})", (d - a) / (b - a)),
            top => format!("polyline(0/{a}, 1/{}, {}/{top}, 0/{d})", top.next_down(), falling(top)),
        }
    }
}

/// Numbers between spaces. A comma may follow one, but a comma within one is ambiguous.
pub(super) fn numbers(source: &Arc<Source>, text: &str) -> Result<Vec<f64>> {
    let number = |token: &str| match token.contains(',') {
        true => Err(source
            .span_of(token)
            .error(format!("`{token}` has a comma in it, which may be a decimal comma"))
            .with_help("write decimals with a point, and put spaces between numbers")),
        false => parse_number(token).map_err(|error| error.or_at(&source.span_of(token))),
    };
    text.split_whitespace()
        .map(|token| token.strip_suffix(',').unwrap_or(token))
        .filter(|token| !token.is_empty())
        .map(number)
        .collect()
}

pub(super) fn range(source: &Arc<Source>, text: &str) -> Result<Located<[f64; 2]>> {
    let ends = numbers(source, text)?
        .try_into()
        .map_err(|_| source.span_of(text).error("a range is two numbers"))?;
    Ok(source.span_of(text).holding(ends))
}

/// A rule's weight.
pub(super) fn weight(source: &Arc<Source>, text: &str) -> Result<f64> {
    match numbers(source, text)?[..] {
        [weight] => {
            crate::base::degree::checked(&source.span_of(text).holding(weight), "the rule's weight")
        }
        _ => Err(source.span_of(text).error("a rule's weight is one number")),
    }
}
