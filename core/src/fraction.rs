/// The value of an output, as a place in its range: 0 is the low end and 65535 the high end.
///
/// ```
/// use fuzzy_petri::Fraction;
///
/// let quarter = Fraction::from_bits(16384);
/// assert_eq!(quarter.scale(0, 100), 25); // percent
/// assert_eq!(quarter.scale(1000, 2000), 1250); // a servo pulse in microseconds
/// assert_eq!(quarter.scale(100, -100), 50);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Fraction(u16);

impl Fraction {
    /// The fraction `bits / 65535`.
    pub const fn from_bits(bits: u16) -> Self {
        Self(bits)
    }

    /// The fraction times 65535.
    pub const fn to_bits(self) -> u16 {
        self.0
    }

    /// The nearest integer on a scale where the range's low end is `low` and its high end `high`.
    /// If the scale runs through 0, what is within 2⁻¹⁴ of its length from there is 0: no fraction is
    /// exactly there, and a motor that is off must get nothing.
    #[inline]
    pub const fn scale(self, low: i32, high: i32) -> i32 {
        // The span is so many times 65535 and a rest, which spares a division.
        let (span, bits) = (high.abs_diff(low), self.0 as u32);
        let (wholes, rest) = match (span >> 16) + (span & 0xffff) {
            rest @ 65_535.. => ((span >> 16) + 1, rest - 65_535),
            rest => (span >> 16, rest),
        };
        let part = rest * bits + 32_768;
        let distance = wholes * bits + ((part + (part >> 16)) >> 16);
        let scaled = if low <= high {
            low.wrapping_add_unsigned(distance)
        } else {
            low.wrapping_sub_unsigned(distance)
        };
        let is_inner =
            (low < 0) != (high < 0) && scaled != low && scaled != high && low != 0 && high != 0;
        if is_inner && scaled.unsigned_abs() <= span >> 14 { 0 } else { scaled }
    }
}

#[cfg(test)]
mod tests {
    use super::Fraction;

    #[test]
    fn zero_within_a_scale_is_exact() {
        for bits in 32_765..=32_770 {
            assert_eq!(
                [(-100_000, 100_000), (i32::MAX, i32::MIN)]
                    .map(|(low, high)| Fraction(bits).scale(low, high)),
                [0; 2]
            );
        }
        assert_eq!(Fraction(32_777).scale(-65_535, 65_535), 19);
        assert_eq!([0, 1].map(|bits| Fraction(bits).scale(0, 655_350)), [0, 10]);
        assert_eq!(Fraction(0).scale(-1, 1_000_000), -1);
    }

    #[test]
    fn scaling_reaches_both_ends_and_rounds_to_nearest() {
        assert_eq!(Fraction(0).scale(i32::MIN, i32::MAX), i32::MIN);
        assert_eq!(Fraction(u16::MAX).scale(i32::MIN, i32::MAX), i32::MAX);
        for bits in 0..=u16::MAX {
            let exact = f64::from(bits) / 65_535.0 * 1_200.0 - 200.0;
            assert!((f64::from(Fraction(bits).scale(-200, 1_000)) - exact).abs() <= 0.5);
            for span in [1, 65_534, 65_535, 65_536, 131_070, 1_000_003, u32::MAX] {
                let nearest = (u64::from(span) * u64::from(bits) + 32_767) / 65_535;
                let high = i32::MIN.wrapping_add_unsigned(span / 2);
                let half = (u64::from(span / 2) * u64::from(bits) + 32_767) / 65_535;
                assert_eq!(Fraction(bits).scale(i32::MIN, high).abs_diff(i32::MIN), half as u32);
                assert!(span > 1 << 30 || Fraction(bits).scale(0, span as i32) == nearest as i32);
            }
        }
    }
}
