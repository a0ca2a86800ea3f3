use core::fmt;

/// A degree of truth from 0 to 1, held in a `u16` with 65535 as 1.
///
/// ```
/// use fuzzy_petri::Degree;
///
/// let half = Degree::from_ratio(1, 2);
/// assert_eq!(half.to_bits(), 32768);
/// assert_eq!(half.min(Degree::ONE), half);
/// assert_eq!(Degree::from_ratio(9, 10).to_string(), "0.9000");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Degree(u16);

impl Degree {
    /// Not at all.
    pub const ZERO: Self = Self(0);
    /// Fully.
    pub const ONE: Self = Self(u16::MAX);

    /// The degree `bits / 65535`.
    pub const fn from_bits(bits: u16) -> Self {
        Self(bits)
    }

    /// The degree nearest to `numerator / denominator`, rounded as the compiler rounds. A ratio
    /// past 1, or over 0, gives 1.
    pub const fn from_ratio(numerator: u16, denominator: u16) -> Self {
        if numerator >= denominator {
            return Self::ONE;
        }
        let scaled = numerator as u32 * u16::MAX as u32 + denominator as u32 / 2;
        Self((scaled / denominator as u32) as u16)
    }

    /// The degree times 65535.
    pub const fn to_bits(self) -> u16 {
        self.0
    }

    /// The units, and four decimal places.
    fn decimal(self) -> (u32, u32) {
        let ten_thousandths = (u32::from(self.0) * 10_000 + 32_767) / 65_535;
        (ten_thousandths / 10_000, ten_thousandths % 10_000)
    }
}

impl fmt::Display for Degree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (units, decimals) = self.decimal();
        write!(f, "{units}.{decimals:04}")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Degree {
    fn format(&self, f: defmt::Formatter<'_>) {
        let (units, decimals) = self.decimal();
        defmt::write!(f, "{=u32}.{=u32:04}", units, decimals);
    }
}
