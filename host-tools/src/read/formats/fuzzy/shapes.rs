//! The sources' membership functions, in our notation.

use std::sync::Arc;

use super::{Refusals, Term};
use crate::base::error::Result;
use crate::base::text::{Located, Source, parse_number};
use crate::read::builder::Name;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Triangle,
    Trapezoid,
    Rectangle,
    Ramp,
    Binary,
    Discrete,
    Constant,
    Linear,
    /// One of our shapes, with the source's position of each of its parameters.
    Curve(&'static str, &'static [usize]),
}

/// The shapes that one format knows.
pub(super) struct Dialect {
    is_matlab: bool,
    pub(super) shapes: &'static [(&'static str, Kind)],
}

pub(super) const FUZZYLITE: Dialect = Dialect {
    is_matlab: false,
    shapes: &[
        ("Triangle", Kind::Triangle),
        ("Trapezoid", Kind::Trapezoid),
        ("Rectangle", Kind::Rectangle),
        ("Ramp", Kind::Ramp),
        ("Binary", Kind::Binary),
        ("Discrete", Kind::Discrete),
        ("Gaussian", Kind::Curve("gaussian", &[0, 1])),
        ("GaussianProduct", Kind::Curve("two_gaussians", &[0, 1, 2, 3])),
        ("Bell", Kind::Curve("bell", &[0, 1, 2])),
        ("Sigmoid", Kind::Curve("sigmoid", &[0, 1])),
        ("SigmoidDifference", Kind::Curve("sigmoid_difference", &[0, 1, 3, 2])),
        ("SigmoidProduct", Kind::Curve("sigmoid_product", &[0, 1, 3, 2])),
        ("SShape", Kind::Curve("s_curve", &[0, 1])),
        ("ZShape", Kind::Curve("z_curve", &[0, 1])),
        ("PiShape", Kind::Curve("pi_curve", &[0, 1, 2, 3])),
        ("Cosine", Kind::Curve("cosine", &[0, 1])),
        ("Concave", Kind::Curve("concave", &[0, 1])),
        ("Spike", Kind::Curve("spike", &[0, 1])),
        ("Constant", Kind::Constant),
        ("Linear", Kind::Linear),
    ],
};

/// MATLAB's own come first, and then those that fuzzylite adds to the format.
pub(super) const MATLAB: Dialect = Dialect {
    is_matlab: true,
    shapes: &[
        ("trimf", Kind::Triangle),
        ("trapmf", Kind::Trapezoid),
        ("linsmf", Kind::Curve("rising", &[0, 1])),
        ("linzmf", Kind::Curve("falling", &[0, 1])),
        ("gaussmf", Kind::Curve("gaussian", &[1, 0])),
        ("gauss2mf", Kind::Curve("two_gaussians", &[1, 0, 3, 2])),
        ("gbellmf", Kind::Curve("bell", &[2, 0, 1])),
        ("sigmf", Kind::Curve("sigmoid", &[1, 0])),
        ("dsigmf", Kind::Curve("sigmoid_difference", &[1, 0, 3, 2])),
        ("psigmf", Kind::Curve("sigmoid_product", &[1, 0, 3, 2])),
        ("smf", Kind::Curve("s_curve", &[0, 1])),
        ("zmf", Kind::Curve("z_curve", &[0, 1])),
        ("pimf", Kind::Curve("pi_curve", &[0, 1, 2, 3])),
        ("constant", Kind::Constant),
        ("linear", Kind::Linear),
        ("rectmf", Kind::Rectangle),
        ("rampmf", Kind::Ramp),
        ("binarymf", Kind::Binary),
        ("discretemf", Kind::Discrete),
        ("cosinemf", Kind::Curve("cosine", &[0, 1])),
        ("concavemf", Kind::Curve("concave", &[0, 1])),
        ("spikemf", Kind::Curve("spike", &[0, 1])),
    ],
};

/// jFuzzyLogic's.
pub(super) const FCL: Dialect = Dialect {
    is_matlab: false,
    shapes: &[
        ("trian", Kind::Triangle),
        ("trape", Kind::Trapezoid),
        ("gauss", Kind::Curve("gaussian", &[0, 1])),
        ("gauss2", Kind::Curve("two_gaussians", &[0, 1, 2, 3])),
        ("gbell", Kind::Curve("bell", &[2, 0, 1])),
        ("sigm", Kind::Curve("sigmoid", &[1, 0])),
        ("dsigm", Kind::Curve("sigmoid_difference", &[1, 0, 3, 2])),
    ],
};

pub(super) fn call(shape: &str, numbers: &[f64]) -> String {
    format!("{shape}({})", numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(", "))
}

pub(super) fn polyline(numbers: &[f64]) -> String {
    let points: Vec<_> =
        numbers.as_chunks().0.iter().map(|[x, degree]| format!("{degree}/{x}")).collect();
    format!("polyline({})", points.join(", "))
}

impl Dialect {
    pub(super) fn kind(&self, shape: &str) -> Option<Kind> {
        self.shapes
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(shape))
            .map(|&(_, kind)| kind)
    }

    /// One number too many is the shape's height, which fuzzylite writes in every format. MATLAB ignores
    /// what follows a shape's own numbers. A term that is refused has no text.
    pub(super) fn term(
        &self,
        name: Name,
        shape: &Name,
        numbers: impl FnOnce() -> Result<Vec<f64>>,
        inputs: usize,
        refusals: &Refusals,
    ) -> Result<Term> {
        let span = &shape.span;
        let term = |text: String, level| Ok(Term { name, text: span.holding(text), level });
        let Some(kind) = self.kind(&shape.value) else {
            refusals.named(
                span,
                "shape",
                &shape.value,
                &self.shapes.iter().map(|(known, _)| *known).collect::<Vec<_>>().join(", "),
            );
            return term(String::new(), None);
        };
        let numbers = numbers()?;
        let count = match kind {
            Kind::Triangle => 3,
            Kind::Trapezoid => 4,
            Kind::Rectangle | Kind::Ramp | Kind::Binary => 2,
            Kind::Discrete => (numbers.len() / 2 * 2).max(2),
            Kind::Constant => 1,
            // fuzzylite lets the constant be left out.
            Kind::Linear => inputs + usize::from(numbers.len() != inputs),
            Kind::Curve(_, order) => order.len(),
        };
        let wrong_count =
            || span.error(format!("`{shape}` takes {count} numbers, but has {}", numbers.len()));
        let (numbers, height) = match numbers.split_at_checked(count).ok_or_else(wrong_count)? {
            (_, [_, ..]) if matches!(kind, Kind::Linear) => return Err(wrong_count()),
            (numbers, [] | [1.0, ..]) => (numbers, String::new()),
            (numbers, &[height]) if 0.0 < height && height < 1.0 => {
                (numbers, format!("{height} * "))
            }
            (numbers, _) if self.is_matlab => (numbers, String::new()),
            (numbers, [height, ..]) => (numbers, format!("{height} * ")),
        };
        let shape = match (kind, numbers) {
            (Kind::Constant | Kind::Linear, _)
                if !numbers.iter().all(|number| number.abs() < 1e150) =>
            {
                return Err(span.error(format!("`{shape}` takes finite numbers")));
            }
            (Kind::Constant, _) => return term(String::new(), Some((Vec::new(), numbers[0]))),
            (Kind::Linear, _) => {
                return term(
                    String::new(),
                    Some((numbers[..inputs].to_vec(), numbers.get(inputs).copied().unwrap_or(0.0))),
                );
            }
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
            (Kind::Binary, &[a, towards]) if a != towards => {
                call(if towards > a { "rising" } else { "falling" }, &[a, a])
            }
            (Kind::Ramp | Kind::Binary, _) => "polyline(0/0)".to_owned(),
            (Kind::Discrete, _) => polyline(numbers),
            (Kind::Curve(shape, order), _) => {
                self.curve(shape, order.iter().map(|&at| numbers[at]).collect())
            }
        };
        term(height + &shape, None)
    }

    fn curve(&self, shape: &str, mut numbers: Vec<f64>) -> String {
        // The sources square a width, so training may leave it negative.
        if matches!(shape, "gaussian" | "bell" | "two_gaussians" | "spike") {
            numbers.iter_mut().skip(1).step_by(2).for_each(|width| *width = width.abs());
        }
        // An edge with no length is a step.
        let step = |a: f64, b: f64| [if self.is_matlab { a.midpoint(b) } else { a }; 2];
        let just_before = |top: f64, other: f64| top - (other - top) * 1e-9;
        match (shape, &numbers[..]) {
            ("s_curve", &[a, b]) if a >= b => call("rising", &step(a, b)),
            ("z_curve", &[a, b]) if a >= b => call("falling", &step(a, b)),
            ("pi_curve", &[a, b, c, d]) if (a == b || c == d) && a < d => {
                call(shape, &[a.min(just_before(b, d)), b, c, d.max(just_before(c, a))])
            }
            _ => call(shape, &numbers),
        }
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
