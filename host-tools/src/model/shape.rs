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
}

impl Shape {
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
            Self::Sigmoid { centre, slope } => 1.0 / (1.0 + libm::exp(-slope * (x - centre))),
        }
    }

    /// Values of x between which the shape is smooth and hides no narrow feature.
    pub(crate) fn knots(&self) -> Vec<f64> {
        let around = |centre: f64, width: f64| {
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
        }
    }
}

/// On a vertical edge the degree is the highest that it reaches.
fn polyline_degree(points: &[[f64; 2]], x: f64) -> f64 {
    let first = points.partition_point(|point| point[0] < x);
    let past = points.partition_point(|point| point[0] <= x);
    if first < past {
        return points[first..past].iter().map(|point| point[1]).fold(0.0, f64::max);
    }
    match (points[..first].last(), points.get(first)) {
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
    Times(f64),
    /// What a word does to its computed degrees, before another hedge is applied to it.
    Floor,
}

impl Hedge {
    fn apply(self, degree: f64) -> f64 {
        match self {
            Self::Very => degree * degree,
            Self::Somewhat => libm::sqrt(degree),
            Self::Not => 1.0 - degree,
            Self::Times(factor) => factor * degree,
            Self::Floor => degree::floor(degree),
        }
    }

    /// Applies hedges in order, and drops a result too small to hold.
    pub(crate) fn apply_all(hedges: &[Self], degree: f64) -> f64 {
        degree::floor(
            hedges.iter().fold(degree.clamp(0.0, 1.0), |degree, hedge| hedge.apply(degree)),
        )
    }

    pub(crate) fn bends(self) -> bool {
        matches!(self, Self::Very | Self::Somewhat)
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
