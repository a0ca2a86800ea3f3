//! Membership functions over numbers.

use crate::base::degree;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    /// Pairs of x and degree, with x never falling. The end degrees hold beyond the ends.
    Polyline(Vec<[f64; 2]>),
    Gaussian {
        mean: f64,
        sd: f64,
    },
    Bell {
        centre: f64,
        width: f64,
        slope: f64,
    },
    Sigmoid {
        centre: f64,
        slope: f64,
    },
    /// Two parabolas, from 0 at one value to 1 at another, which may be the lesser.
    Smooth {
        foot: f64,
        top: f64,
    },
    /// A Gaussian on the side of its mean that the sign of `sd` gives, and 1 on the other.
    Flank {
        mean: f64,
        sd: f64,
    },
    Cosine {
        centre: f64,
        width: f64,
    },
    Concave {
        half: f64,
        top: f64,
    },
    Spike {
        centre: f64,
        width: f64,
    },
    Product(Box<[Self; 2]>),
    /// Of two sigmoids, each a centre and a slope.
    Difference([[f64; 2]; 2]),
}

fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-x))
}

impl Shape {
    /// At each of some rising values.
    pub(crate) fn degrees(&self, values: &[f64]) -> Vec<f64> {
        let Self::Polyline(points) = self else {
            return values.iter().map(|&x| self.degree(x)).collect();
        };
        let mut next = 0;
        let along = |&x: &f64| {
            while points.get(next).is_some_and(|point| point[0] < x) {
                next += 1;
            }
            polyline_before(points, next, x)
        };
        values.iter().map(along).collect()
    }

    pub(crate) fn degree(&self, x: f64) -> f64 {
        match *self {
            Self::Polyline(ref points) => polyline_degree(points, x),
            Self::Gaussian { mean, sd } => {
                let z = (x - mean) / sd;
                libm::exp(-0.5 * z * z)
            }
            Self::Bell { centre, width, slope } => {
                1.0 / (1.0 + libm::pow(((x - centre) / width).abs(), 2.0 * slope))
            }
            Self::Sigmoid { centre, slope } => logistic(slope * (x - centre)),
            Self::Smooth { foot, top } => {
                Hedge::Extremely.apply(((x - foot) / (top - foot)).clamp(0.0, 1.0))
            }
            Self::Flank { mean, sd } => libm::exp(-0.5 * ((x - mean) / sd).max(0.0).powi(2)),
            Self::Cosine { centre, width } => {
                let inside = (0.5 - ((x - centre) / width).abs()).max(0.0);
                libm::sin(inside * std::f64::consts::PI).powi(2)
            }
            Self::Concave { half, top } => 1.0 / (1.0 + ((x - top) / (half - top)).max(0.0)),
            Self::Spike { centre, width } => libm::exp(-(10.0 * (x - centre) / width).abs()),
            Self::Product(ref both) => both[0].degree(x) * both[1].degree(x),
            Self::Difference(both) => {
                let [a, b] = both.map(|[centre, slope]| slope * (x - centre));
                // Where both are near 1, their complements lose no digits.
                let sign = if a + b > 0.0 { -1.0 } else { 1.0 };
                (logistic(sign * a) - logistic(sign * b)).abs()
            }
        }
    }

    /// Whether it is above 0 everywhere, however little.
    pub(crate) fn is_endless(&self) -> bool {
        match self {
            Self::Polyline(_) | Self::Smooth { .. } | Self::Cosine { .. } => false,
            Self::Product(both) => both[0].is_endless(),
            _ => true,
        }
    }

    /// Values of x between which the shape is smooth and hides no narrow feature.
    pub(crate) fn knots(&self) -> Vec<f64> {
        let around = |centre: f64, width: f64| -> Vec<f64> {
            let offsets = [0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 16.0, 64.0];
            offsets
                .iter()
                .flat_map(|offset| [centre - offset * width, centre + offset * width])
                .collect()
        };
        match *self {
            Self::Polyline(ref points) => points.iter().map(|&[x, _]| x).collect(),
            Self::Gaussian { mean, sd } => around(mean, sd),
            Self::Bell { centre, width, .. } => around(centre, width),
            Self::Sigmoid { centre, slope } => around(centre, 1.0 / slope),
            Self::Smooth { foot, top } => vec![foot, foot.midpoint(top), top],
            Self::Flank { mean, sd } => around(mean, sd),
            Self::Cosine { centre, width } => {
                (-2..=2).map(|at| centre + width * f64::from(at) / 4.0).collect()
            }
            Self::Concave { half, top } => around(top, half - top),
            Self::Spike { centre, width } => around(centre, width / 10.0),
            Self::Product(ref both) => both.iter().flat_map(Self::knots).collect(),
            Self::Difference(both) => {
                both.into_iter().flat_map(|[centre, slope]| around(centre, 1.0 / slope)).collect()
            }
        }
    }
}

/// On a vertical edge the degree is the highest that it reaches.
fn polyline_degree(points: &[[f64; 2]], x: f64) -> f64 {
    polyline_before(points, points.partition_point(|point| point[0] < x), x)
}

/// `next` is the first point that is not left of `x`.
#[inline]
fn polyline_before(points: &[[f64; 2]], next: usize, x: f64) -> f64 {
    match (points[..next].last(), points.get(next)) {
        (_, Some(point)) if point[0] == x => {
            let here = points[next..].iter().take_while(|point| point[0] == x);
            here.map(|point| point[1]).fold(0.0, f64::max)
        }
        (Some(&[x0, y0]), Some(&[x1, y1])) => y0 + (y1 - y0) * ((x - x0) / (x1 - x0)),
        (Some(end), None) | (None, Some(end)) => end[1],
        (None, None) => 0.0,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hedge {
    Very,
    Somewhat,
    Not,
    Extremely,
    Seldom,
    Times(f64),
    /// What a word does to its computed degrees, before another hedge is applied to it.
    Floor,
}

impl Hedge {
    pub(crate) const NAMED: [(&str, Self); 6] = [
        ("very", Self::Very),
        ("somewhat", Self::Somewhat),
        ("almost", Self::Somewhat),
        ("not", Self::Not),
        ("extremely", Self::Extremely),
        ("seldom", Self::Seldom),
    ];

    /// Some hedges as they stand before a word, each with a space after it.
    pub(crate) fn prefix(hedges: &[Self]) -> String {
        let spell = |&hedge: &Self| match hedge {
            Self::Times(factor) => format!("{factor} * "),
            Self::Floor => String::new(),
            _ => format!("{} ", super::inference::name_in(&Self::NAMED, hedge)),
        };
        hedges.iter().rev().map(spell).collect()
    }

    pub(crate) fn apply(self, degree: f64) -> f64 {
        match self {
            Self::Extremely | Self::Seldom if degree > 0.5 => 1.0 - self.bend((1.0 - degree).abs()),
            Self::Extremely | Self::Seldom => self.bend(degree),
            Self::Very => degree * degree,
            Self::Somewhat => libm::sqrt(degree),
            Self::Not => 1.0 - degree,
            Self::Times(factor) => factor * degree,
            Self::Floor => degree::floor(degree),
        }
    }

    /// The lower half of a hedge that is symmetric about 0.5.
    fn bend(self, degree: f64) -> f64 {
        if self == Self::Extremely { 2.0 * degree * degree } else { libm::sqrt(0.5 * degree) }
    }

    /// Applies hedges in order, and drops a result too small to hold.
    #[inline]
    pub(crate) fn apply_all(hedges: &[Self], degree: f64) -> f64 {
        degree::floor(
            hedges.iter().fold(degree.clamp(0.0, 1.0), |degree, hedge| hedge.apply(degree)),
        )
    }

    /// Applies hedges in order, and drops only what `f64` cannot give with several digits.
    pub(crate) fn apply_finely(hedges: &[Self], degree: f64) -> f64 {
        let apply = |degree: f64, hedge: &Self| match hedge {
            Self::Floor => degree,
            Self::Not if degree > 1.0 - 1e-11 => 0.0,
            _ => hedge.apply(degree),
        };
        Some(hedges.iter().fold(degree.clamp(0.0, 1.0), apply))
            .filter(|&fine| fine > 1e-280)
            .unwrap_or(0.0)
    }

    pub(crate) fn bends(self) -> bool {
        matches!(self, Self::Very | Self::Somewhat | Self::Extremely | Self::Seldom)
    }
}

/// A shape under its hedges, innermost first.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curve {
    pub(crate) shape: std::sync::Arc<Shape>,
    pub(crate) hedges: Vec<Hedge>,
}

impl Curve {
    pub(crate) fn degree(&self, x: f64) -> f64 {
        Hedge::apply_all(&self.hedges, self.shape.degree(x))
    }

    /// The degree, however small.
    pub(crate) fn weight(&self, x: f64) -> f64 {
        Hedge::apply_finely(&self.hedges, self.shape.degree(x))
    }

    pub(crate) fn is_straight(&self) -> bool {
        matches!(*self.shape, Shape::Polyline(_)) && !self.hedges.iter().any(|hedge| hedge.bends())
    }

    /// The ends of a range, and the shape's knots between them, in order.
    pub(crate) fn knots_within(&self, [low, high]: [f64; 2]) -> Vec<f64> {
        let mut knots = self.shape.knots();
        knots.retain(|&x| low < x && x < high);
        knots.extend([low, high]);
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        knots
    }
}
