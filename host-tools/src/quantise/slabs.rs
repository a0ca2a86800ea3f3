//! Slices a region into slabs, in each of which area and moment are polynomials of the height.
//!
//! Between the heights of two corners they are exactly a quadratic and a cubic, so straight
//! shapes get a slab for each stretch between corners, and curves as many as the error needs.

use crate::base::degree::FULL_SCALE;

/// A straight piece of an outline. The area under it counts `sign` times.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) x: [f64; 2],
    pub(crate) y: [f64; 2],
    pub(crate) sign: f64,
}

impl Edge {
    fn at(&self, x: f64) -> f64 {
        self.y[0] + (self.y[1] - self.y[0]) * ((x - self.x[0]) / (self.x[1] - self.x[0]))
    }

    pub(crate) fn over(&self, x: [f64; 2]) -> Self {
        Self { x, y: x.map(|x| self.at(x)), ..*self }
    }

    /// Where two edges cross strictly within a strip.
    pub(crate) fn crossing(&self, other: &Self, strip @ [left, right]: [f64; 2]) -> Option<f64> {
        let [before, after] = strip.map(|x| self.at(x) - other.at(x));
        (before * after < 0.0)
            .then(|| (left + (right - left) * before / (before - after)).clamp(left, right))
    }

    fn below(&self, height: f64) -> [f64; 2] {
        let trapezoid = |[left, right]: [f64; 2], y: [f64; 2]| {
            let (width, [a, b]) = ((right - left) * self.sign, y.map(|y| y.min(height)));
            [width * (a + b) / 2.0, width * (left * (2.0 * a + b) + right * (a + 2.0 * b)) / 6.0]
        };
        match self.crossing(&Self { y: [height; 2], ..*self }, self.x) {
            Some(x) => add(
                trapezoid([self.x[0], x], [self.y[0], height]),
                trapezoid([x, self.x[1]], [height, self.y[1]]),
            ),
            None => trapezoid(self.x, self.y),
        }
    }
}

fn add(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

/// The area and moment under some edges and below a height.
pub(crate) fn below(edges: &[Edge], height: f64) -> [f64; 2] {
    edges.iter().map(|edge| edge.below(height)).fold([0.0; 2], add)
}

/// Filled `f` 65535ths of the way to height 1, a slab adds `f` times its mean width to the area,
/// and `f` times its mean lever to the moment. Both are polynomials of [`Slab::argument`].
pub(crate) struct Slab {
    pub(crate) thickness: u16,
    pub(crate) width: [f64; 2],
    pub(crate) lever: [f64; 3],
}

impl Slab {
    /// A level, at a share of its output's range.
    pub(crate) fn level(position: f64) -> Self {
        Self { thickness: u16::MAX, width: [1.0, 0.0], lever: [position, 0.0, 0.0] }
    }

    /// What a height in it is multiplied by, to use all 16 bits.
    pub(super) fn stretch(&self) -> u16 {
        1 << self.thickness.leading_zeros()
    }

    /// The argument of its polynomials when it is full.
    pub(super) fn top(&self) -> f64 {
        Self::argument(self.thickness, self.thickness.into())
    }

    /// Its area and its moment when it is filled so high, where the range is 1 wide and 1 high.
    pub(super) fn sums(&self, filled: u16) -> [f64; 2] {
        let x = Self::argument(self.thickness, filled.into());
        let at = |terms: &[f64]| terms.iter().rfold(0.0, |inner, term| inner * x + term);
        [at(&self.width), at(&self.lever)].map(|mean| mean * f64::from(filled) / FULL_SCALE)
    }

    /// When it is full.
    pub(super) fn area(&self) -> f64 {
        self.sums(self.thickness)[0]
    }

    /// With its levers from the middle of the range.
    pub(super) fn about_the_middle(&self) -> Self {
        let ([width, slope], [lever, lever_slope, bend]) = (self.width, self.lever);
        Self { lever: [lever - width / 2.0, lever_slope - slope / 2.0, bend], ..*self }
    }

    fn argument(thickness: u16, filled: f64) -> f64 {
        libm::ldexp(filled, thickness.leading_zeros() as i32 - 16)
    }

    /// Interpolates. The top is one of the points, so no error passes on to the next slab.
    fn fit(edges: &[Edge], bottom: u16, thickness: u16) -> Self {
        let base = below(edges, f64::from(bottom) / FULL_SCALE);
        let point = |share: f64, which: usize| {
            let filled = f64::from(thickness) * share;
            let gained =
                below(edges, (f64::from(bottom) + filled) / FULL_SCALE)[which] - base[which];
            [Self::argument(thickness, filled), gained * FULL_SCALE / filled]
        };
        let slope = |[x0, y0]: [f64; 2], [x1, y1]: [f64; 2]| (y1 - y0) / (x1 - x0);

        let (low, top) = (point(0.25, 0), point(1.0, 0));
        let width = [low[1] - slope(low, top) * low[0], slope(low, top)];
        let [a, b, c] = [0.125, 0.6, 1.0].map(|share| point(share, 1));
        let bend = (slope(b, c) - slope(a, b)) / (c[0] - a[0]);
        let lever = [
            a[1] - slope(a, b) * a[0] + bend * a[0] * b[0],
            slope(a, b) - bend * (a[0] + b[0]),
            bend,
        ];
        Self { thickness, width, lever }
    }

    fn is_close(&self, edges: &[Edge], bottom: u16, allowed: &impl Fn(f64) -> f64) -> bool {
        let base = below(edges, f64::from(bottom) / FULL_SCALE);
        let thickness = u32::from(self.thickness);
        let even = (1..16).map(|sixteenths| thickness * sixteenths / 16);
        let near_ends = (5..16)
            .step_by(2)
            .flat_map(|shift| [thickness >> shift, thickness - (thickness >> shift)]);
        even.chain(near_ends).map(f64::from).all(|filled| {
            let (x, height) =
                (Self::argument(self.thickness, filled), (f64::from(bottom) + filled) / FULL_SCALE);
            let means = [
                self.width[0] + self.width[1] * x,
                self.lever[0] + (self.lever[1] + self.lever[2] * x) * x,
            ];
            let (exact, allowed) = (below(edges, height), allowed(height));
            (0..2).all(|which| {
                (base[which] + means[which] * filled / FULL_SCALE - exact[which]).abs()
                    <= allowed + 1e-15
            })
        })
    }

    /// The largest coefficient, or value that the device computes from them.
    pub(crate) fn magnitude(&self) -> f64 {
        let ([a0, a1], [m0, m1, m2]) = (self.width, self.lever);
        let top = self.top();
        let values = [0.0, top, (-m1 / (2.0 * m2)).clamp(0.0, top)]
            .into_iter()
            .flat_map(|x| [a0 + a1 * x, m1 + m2 * x, m0 + (m1 + m2 * x) * x]);
        values.chain([a1, m2]).map(f64::abs).fold(0.0, f64::max)
    }
}

/// One output's slabs. Each has 16-bit coefficients and an exponent, on a scale where the sum of
/// them all still fits 31 bits.
pub(super) fn scaled(slabs: &[&Slab]) -> Vec<super::area::Slab> {
    // With room for rounding.
    const LARGEST: f64 = 32_760.0;
    let mut unit = LARGEST / slabs.iter().map(|slab| slab.magnitude()).fold(0.0, f64::max);
    let total: f64 = slabs.iter().map(|slab| slab.magnitude() * f64::from(slab.thickness)).sum();
    while total * unit > f64::from(1 << 30) {
        unit /= 2.0;
    }
    let scaled = |slab: &&Slab| {
        let exponent = (0..32)
            .rfind(|&exponent| libm::ldexp(slab.magnitude() * unit, exponent) < LARGEST + 1.0)
            .unwrap_or(0);
        let whole = |term: f64| libm::round(libm::ldexp(term * unit, exponent)) as i16 as u16;
        let ([a0, a1], [m0, m1, m2]) = (slab.width.map(whole), slab.lever.map(whole));
        [slab.thickness, slab.stretch(), exponent as u16, a0, a1, m0, m1, m2]
    };
    slabs.iter().map(scaled).collect()
}

/// Slabs from the bottom up, each as thick as it can be. `allowed` is the error at a height.
pub(crate) fn slice(edges: &[Edge], allowed: impl Fn(f64) -> f64) -> Vec<Slab> {
    let highest = edges.iter().flat_map(|edge| edge.y).fold(0.0, f64::max);
    let top = (highest * FULL_SCALE).ceil() as u16;
    let (mut slabs, mut bottom) = (Vec::new(), 0);
    while bottom < top {
        let fit = |thickness| {
            Some(Slab::fit(edges, bottom, thickness))
                .filter(|slab| slab.is_close(edges, bottom, &allowed))
        };
        let slab = fit(top - bottom).unwrap_or_else(|| {
            let (mut thickest, mut too_thick) = (Slab::fit(edges, bottom, 1), top - bottom);
            while too_thick - thickest.thickness > 1 {
                let thickness = thickest.thickness.midpoint(too_thick);
                match fit(thickness) {
                    Some(slab) => thickest = slab,
                    None => too_thick = thickness,
                }
            }
            thickest
        });
        bottom += slab.thickness;
        slabs.push(slab);
    }
    slabs
}
