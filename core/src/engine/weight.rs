//! Weights: numbers from 0 up, in 32 bits, with far more range than a degree has.
//!
//! The high 10 bits are an exponent and the low 22 a fraction, so weights compare as integers do.
//! A product of weights above 0 stays above 0.

use crate::tables::join;

const FRACTION_BITS: u32 = 22;
const UNIT: u32 = 1 << FRACTION_BITS;
/// The exponent of 1.
const BIAS: i32 = 960;

/// How strongly a rule counts towards an output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight(pub u32);

macro_rules! numbered {
    ($(#[$doc:meta])* $kind:ident { $($name:ident = $number:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs)]
        pub enum $kind { $($name = $number),* }

        impl $kind {
            #[inline(always)]
            pub(crate) fn of(number: u16) -> Option<Self> {
                match number { $($number => Some(Self::$name),)* _ => None }
            }
        }
    };
}

numbered! {
    /// What makes one weight of two. `Second` drops the first, and `Cutoff` does so unless it is the greater.
    Operator {
        Second = 0,
        Min = 1,
        Product = 2,
        BoundedProduct = 3,
        EinsteinProduct = 4,
        Max = 5,
        ProbabilisticSum = 6,
        BoundedSum = 7,
        EinsteinSum = 8,
        Sum = 9,
        Cutoff = 10,
    }
}

numbered! {
    /// What changes one weight.
    Hedge {
        Very = 0,
        Somewhat = 1,
        Not = 2,
        Extremely = 3,
        Seldom = 4,
    }
}

numbered! {
    /// How an output's weighted terms become one value.
    Method {
        WeightedAverage = 0,
        WeightedSum = 1,
        Centroid = 2,
        Bisector = 3,
        MeanOfMax = 4,
        MiddleOfFirstMax = 5,
        SmallestOfMax = 6,
        LargestOfMax = 7,
        NearestOfMax = 8,
        FarthestOfMax = 9,
    }
}

impl Weight {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self::power(0);

    /// 2 to a power.
    pub(crate) const fn power(power: i32) -> Self {
        Self(((BIAS + power) as u32) << FRACTION_BITS)
    }

    /// `mantissa` is from `UNIT` to just under twice that.
    #[inline(always)]
    fn pack(mantissa: u32, exponent: i32) -> Self {
        let below = exponent.wrapping_sub(1).clamp(0, 1_022) as u32;
        Self((below << FRACTION_BITS).wrapping_add(mantissa))
    }

    #[inline(always)]
    fn mantissa(self) -> u32 {
        self.0 & (UNIT - 1) | UNIT
    }

    #[inline(always)]
    fn exponent(self) -> i32 {
        (self.0 >> FRACTION_BITS) as i32
    }

    /// A whole number times 2 to a power.
    #[inline(never)]
    pub fn scaled(mut number: u32, mut power: i32) -> Self {
        if number == 0 {
            return Self::ZERO;
        }
        // Cortex-M0 cannot count leading zeros, and most numbers have few.
        while number >> 28 == 0 {
            (number, power) = (number << 4, power.wrapping_sub(4));
        }
        while number >> 31 == 0 {
            (number, power) = (number << 1, power.wrapping_sub(1));
        }
        Self::pack(number >> 9, power.wrapping_add(BIAS + 31))
    }

    /// A degree, where 65535 is 1.
    #[inline]
    pub fn degree(bits: u16) -> Self {
        Self::scaled((join([bits; 2]) >> 2) + u32::from(bits >> 15), -30)
    }

    /// The product of two degrees.
    #[inline]
    pub fn product(a: u16, b: u16) -> Self {
        let product = u32::from(a) * u32::from(b);
        Self::scaled(product + (product >> 15), -32)
    }

    pub(crate) fn wide(number: u64) -> Self {
        Self::scaled((number >> 32) as u32, 32).plus(Self::scaled(number as u32, 0))
    }

    /// Rounded down, and at most 2³¹.
    pub(crate) fn whole(self) -> u32 {
        match BIAS + 30 - self.exponent() {
            ..0 => 1 << 31,
            down => (self.mantissa() << 8).checked_shr(down as u32).unwrap_or(0),
        }
    }

    #[inline(never)]
    pub(crate) fn times(self, other: Self) -> Self {
        if self.0 == 0 || other.0 == 0 {
            return Self::ZERO;
        }
        let (a, b) = (self.mantissa(), other.mantissa());
        let product = (a >> 8) * (b >> 8) + (((a & 0xff) * (b >> 8) + (b & 0xff) * (a >> 8)) >> 8);
        let carry = product >> 29;
        Self::pack(product >> 6 >> carry, self.exponent() + other.exponent() - BIAS + carry as i32)
    }

    #[inline(never)]
    pub(crate) fn plus(self, other: Self) -> Self {
        let (large, small) = if self < other { (other, self) } else { (self, other) };
        let down = (large.exponent() - small.exponent()) as u32;
        if small.0 == 0 || down > FRACTION_BITS {
            return large;
        }
        let sum = large.mantissa() + (small.mantissa() >> down);
        let carry = sum >> (FRACTION_BITS + 1);
        Self::pack(sum >> carry, large.exponent() + carry as i32)
    }

    /// 0 if the other is greater.
    #[inline(never)]
    pub(crate) fn minus(self, other: Self) -> Self {
        if other.0 == 0 || self <= other {
            return if other.0 == 0 { self } else { Self::ZERO };
        }
        let down = self.exponent().abs_diff(other.exponent());
        let taken = (other.mantissa() << 8).checked_shr(down).unwrap_or(0);
        Self::scaled((self.mantissa() << 8).wrapping_sub(taken), self.exponent() - BIAS - 30)
    }

    /// 0 if either is 0.
    #[inline(never)]
    pub(crate) fn over(self, other: Self) -> Self {
        if self.0 == 0 || other.0 == 0 {
            return Self::ZERO;
        }
        let (divisor, borrow) = (other.mantissa(), self.mantissa() < other.mantissa());
        let (mut left, mut quotient) =
            ((self.mantissa() << u32::from(borrow)).wrapping_sub(divisor), 1);
        // Eight bits a round, by a guess from the high bits that is never too large.
        let reciprocal = reciprocal(divisor);
        for bits in [8, 7, 7] {
            let mut digit = ((left >> 8).wrapping_mul(reciprocal)) >> (22 - bits);
            left = (left << bits).wrapping_sub(digit.wrapping_mul(divisor));
            while left >= divisor {
                (left, digit) = (left - divisor, digit.wrapping_add(1));
            }
            quotient = (quotient << bits) + digit;
        }
        Self::pack(quotient, self.exponent() - other.exponent() + BIAS - i32::from(borrow))
    }

    fn root(self) -> Self {
        // Halving the bits halves the exponent. Newton's method does the rest.
        let mut root = Self((self.0 >> 1) + (Self::ONE.0 >> 1));
        for _ in 0..3 {
            root = root.plus(self.over(root)).times(Self::power(-1));
        }
        if self.0 == 0 { self } else { root }
    }

    /// This weight and another as one.
    #[inline(always)]
    pub fn with(self, operator: Operator, other: Self) -> Self {
        let (product, sum) = (|| self.times(other), || self.plus(other));
        match operator {
            Operator::Second => other,
            Operator::Min => self.min(other),
            Operator::Product => product(),
            Operator::BoundedProduct => self
                .min(other)
                .plus(self.max(other).minus(Self::ONE))
                .minus(Self::ONE.minus(self.max(other))),
            Operator::EinsteinProduct => {
                product().over(Self::power(1).plus(product()).minus(sum()))
            }
            Operator::Max => self.max(other),
            Operator::ProbabilisticSum => sum().minus(product()),
            Operator::BoundedSum => sum().min(Self::ONE),
            Operator::EinsteinSum => sum().over(Self::ONE.plus(product())),
            Operator::Sum => sum(),
            Operator::Cutoff if self > other => self,
            Operator::Cutoff => Self::ZERO,
        }
    }

    /// One copy for operators that are known only at run time.
    #[inline(never)]
    pub(crate) fn with_any(self, operator: Operator, other: Self) -> Self {
        self.with(operator, other)
    }

    /// This weight under a hedge. 0 stays 0, because its rule does not count.
    pub fn under(self, hedge: Hedge) -> Self {
        let (rest, half) = (Self::ONE.minus(self), Self::power(-1));
        let near = self.min(rest.max(self.minus(Self::ONE)));
        let bent = match hedge {
            Hedge::Very => return self.times(self),
            Hedge::Somewhat => return self.root(),
            Hedge::Not => return if self.0 == 0 { self } else { rest },
            Hedge::Extremely => near.times(near).times(Self::power(1)),
            Hedge::Seldom => near.times(half).root(),
        };
        if self > half { Self::ONE.minus(bent) } else { bent }
    }

    /// The weight that two cells hold.
    #[inline(always)]
    pub(crate) fn held(cells: [u16; 2]) -> Self {
        Self(join(cells))
    }

    #[inline(always)]
    pub(crate) fn cells(self) -> [u16; 2] {
        [self.0 as u16, (self.0 >> 16) as u16]
    }
}

/// Just under 2³⁰ over a mantissa, from a parabola.
#[inline(always)]
fn reciprocal(mantissa: u32) -> u32 {
    let x = (mantissa >> 14) & 0xff;
    (250 * 256 + ((x * x * 83) >> 8) - x * 207) >> 8
}

#[cfg(test)]
mod tests {
    use super::{BIAS, Hedge, Operator, Weight};

    fn float(weight: Weight) -> f64 {
        let power = weight.exponent() - BIAS - 22;
        if weight.0 == 0 { 0.0 } else { f64::from(weight.mantissa()) * 2_f64.powi(power) }
    }

    #[test]
    fn weights_do_arithmetic() {
        let numbers = (0..400_u32).map(|at| {
            Weight::scaled(at.wrapping_mul(0x9e37_79b9), -32 - at as i32 % 7 * (at as i32 % 5))
        });
        for (a, b) in numbers.clone().flat_map(|a| numbers.clone().map(move |b| (a, b))) {
            let (x, y) = (float(a), float(b));
            for (found, exact) in [
                (a.times(b), x * y),
                (a.plus(b), x + y),
                (a.minus(b), (x - y).max(0.0)),
                (a.over(b), if y == 0.0 { 0.0 } else { x / y }),
                (a.under(Hedge::Somewhat), x.sqrt()),
                (a.with(Operator::EinsteinProduct, b), x * y / (2.0 - x - y + x * y)),
            ] {
                assert!((float(found) - exact).abs() <= exact * 2e-6, "{x}, {y}: {exact}");
            }
        }
        let least = Weight::power(-900);
        assert!(least.times(least) > Weight::ZERO && Weight::degree(u16::MAX) == Weight::ONE);
    }
}
